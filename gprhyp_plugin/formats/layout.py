"""A table of where each line of a grid starts and ends."""

import csv
from pathlib import Path

import numpy as np

from gprhyp_plugin.formats.picks import unit_of, words_of
from gprhyp_plugin.formats.table import to_number
from gprhyp_plugin.formats.text import read_text
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.quantities import METERS

COLUMNS = ("file", "start x", "start y", "end x", "end y")


Ends = tuple[complex, complex]


def read_layout(path: Path) -> dict[Path, Ends]:
    """Rows of file, start x, start y, end x and end y. Files count from the table's folder."""
    lines = dict(enumerate(read_text(path).split("\n"), 1))
    lines = {
        n: s.strip()
        for n, s in lines.items()
        if s.strip(" \t,;") and not s.lstrip().startswith("#")
    }
    last = lines[max(lines)] if lines else ""
    mark = next(
        (mark for mark in "\t;" if last.count(mark) >= 4),
        "," if (last.count(",") >= 4 and len(last.split()) != 5) or ", " in last else " ",
    )
    rows = {
        n: [
            c.strip()
            for c in next(csv.reader([s], delimiter=mark, skipinitialspace=True))
            if c.strip()
        ]
        for n, s in lines.items()
    }
    order, scales, layout = list(range(5)), [1.0] * 4, dict[Path, Ends]()
    for line, cells in rows.items():
        if not layout and sum(to_number(cell) is not None for cell in cells) < 2:
            if len(cells) == 5:
                order = _order(path, line, cells)
                scales = [unit_of(path, cells[k], METERS) for k in order[1:]]
            elif {"cm", "mm", "ft", "in"} & set(words_of(lines[line])):
                raise InputError(f"{path}: line {line}: this header has units but not five columns")
            continue
        values = [to_number(cells[k]) for k in order[1:]] if len(cells) == 5 else [None]
        if None in values:
            raise InputError(
                f"{path}: line {line}: a row needs {', '.join(COLUMNS)}, not {lines[line]!r}"
            )
        x0, y0, x1, y1 = np.multiply(values, scales)  # type: ignore[arg-type]
        file = path.parent / cells[order[0]].replace("\\", "/")
        if file in layout:
            raise InputError(f"{path}: line {line}: {cells[order[0]]} is listed twice")
        layout[file] = complex(x0, y0), complex(x1, y1)
    if not layout:
        raise InputError(f"{path}: no row holds {', '.join(COLUMNS)}")
    return layout


def _order(path: Path, line: int, header: list[str]) -> list[int]:
    """The columns of COLUMNS. Of two that share an axis the first is the start, unless named."""
    words = [set(words_of(title)) for title in header]
    axes = [
        [
            k
            for k in range(5)
            if any(word in (a, f"start{a}", f"end{a}", f"{a}start", f"{a}end") for word in words[k])
        ]
        for a in "xy"
    ]
    if not any(axes):
        return list(range(5))
    if [len(columns) for columns in axes] != [2, 2] or set(axes[0]) & set(axes[1]):
        raise InputError(f"{path}: line {line}: the header must name {', '.join(COLUMNS)}")
    for columns in axes:
        columns.sort(
            key=lambda k: any("end" in word or word in ("stop", "to") for word in words[k])
        )
    (name,) = set(range(5)) - {*axes[0], *axes[1]}
    return [name, axes[0][0], axes[1][0], axes[0][1], axes[1][1]]
