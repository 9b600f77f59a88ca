"""Where each line of a grid lies."""

import csv
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from gprhyp_plugin.errors import InputError, SettingError, check_number
from gprhyp_plugin.profile import Profile
from gprhyp_plugin.quantities import METERS
from gprhyp_plugin.readers.picks import unit_of, words_of
from gprhyp_plugin.readers.table import to_number
from gprhyp_plugin.text import read_text
from gprhyp_plugin.units import FloatArray

COLUMNS = ("file", "start x", "start y", "end x", "end y")
WHEEL_ERROR = 0.1  # a line further than this from its stated length is not stretched to it
Ends = tuple[complex, complex]


@dataclass(frozen=True, eq=False)
class Placed:
    """A line's traces lie at `origin` + `direction` * x, in the plane x + iy."""

    origin: complex
    direction: complex


def parallel(positions: Sequence[FloatArray], spacing: float, zigzag: bool) -> list[Placed]:
    """Line k at y = k * spacing. In a zigzag every second one comes back from the far edge."""
    check_number("line spacing", spacing, at_least=1e-4, at_most=1e3)
    far = max(float(x.max()) for x in positions[::2])
    return [
        Placed(complex(far + x.min(), k * spacing), -1)
        if zigzag and k % 2
        else Placed(1j * k * spacing, 1)
        for k, x in enumerate(positions)
    ]


def between(name: str, x: FloatArray, ends: Ends, warnings: list[str]) -> Placed:
    stated, recorded = abs(ends[1] - ends[0]), float(np.ptp(x))
    if not stated:
        raise SettingError(f"the layout gives {name} the same start and end")
    scale = stated / recorded
    if abs(scale - 1) > WHEEL_ERROR:
        warnings.append(
            f"{name} is {recorded:.3g} m long, not {stated:.3g} m as in the layout; it keeps its "
            "own length from the layout's start"
        )
        scale = 1.0
    direction = scale * (ends[1] - ends[0]) / stated
    return Placed(ends[0] - direction * float(x.min()), direction)


def check_spread(
    profiles: Sequence[Profile],
    positions: Sequence[FloatArray],
    places: Sequence[Placed],
    warnings: list[str],
) -> None:
    """Refuse lines that lie on one another, and point out one that lies far from the rest."""
    ends = np.array(
        [at.origin + at.direction * x[[0, -1]] for at, x in zip(places, positions, strict=True)]
    )
    length = np.abs(np.diff(ends)).max()
    if np.ptp((ends / places[0].direction).imag) < 1e-3 * length:
        raise InputError("all lines of the layout lie on one straight line; check their x and y")
    apart = np.abs(ends.mean(axis=1) - ends.mean(axis=1)[:, None]) + np.diag(
        np.full(len(ends), np.inf)
    )
    nearest = apart.min(axis=1)
    for k in np.flatnonzero(nearest > max(length, 20 * np.median(nearest))).tolist():
        warnings.append(
            f"{profiles[k].source} lies {nearest[k]:.3g} m from any other line; check the layout"
        )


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
