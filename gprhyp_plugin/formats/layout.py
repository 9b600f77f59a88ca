"""A table of where each line of a grid starts and ends."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gprhyp_plugin.formats.names import on_disk, typed_path
from gprhyp_plugin.formats.table import FAILED, Table, is_remark, read_table
from gprhyp_plugin.formats.units import LENGTHS, named_unit, unit_of, words_of
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.notices import Notice

COLUMNS = ("file", "start x", "start y", "end x", "end y")
NEEDED = ", ".join(COLUMNS)
AXES = ({"x", "east", "easting", "e"}, {"y", "north", "northing", "n"})
STARTS, ENDS = {"start", "from", "begin", "first"}, {"end", "ende", "stop", "to", "last", "finish"}
FILES = ({"file", "filename", "path"}, {"name", "line", "profile"})  # the first is the surer

Ends = tuple[complex, complex]


class LayoutRow(NamedTuple):
    """`row` is its line in the table, and `line` the file's name as typed."""

    row: int
    line: str
    ends: Ends


def read_layout(path: Path) -> dict[Path, Ends]:
    """By file. Names count from the table's folder."""
    rows = layout_rows(path)
    files = on_disk(path.parent / typed_path(row.line) for row in rows)
    return {file: row.ends for file, row in zip(files, rows, strict=True)}


def layout_rows(path: Path, warnings: list[Notice] | None = None) -> list[LayoutRow]:
    """Rows of file, start x, start y, end x and end y."""
    table = read_table(path, NEEDED)
    table.warn(warnings)
    order = _named(table, table.header) if table.header else _in_order(table)
    units = [named_unit(table.header[k], LENGTHS) for k in order[1:]] if table.header else []
    if None in units and (other := [unit for unit in units if unit and LENGTHS[unit] != 1]):
        raise InputError(
            f"{path}: only some titles in the header say {other[0]}; give each its unit"
        )
    x0, y0, x1, y1 = (
        unit_of(path, table.header[k] if table.header else "", table.around, LENGTHS)
        * np.array(table.numbers(k, name))
        for k, name in zip(order[1:], COLUMNS[1:], strict=True)
    )
    rows = dict[Path, LayoutRow]()
    for k, (line, name) in enumerate(zip(table.rows, table.column(order[0]), strict=True)):
        if FAILED.fullmatch(name):
            raise InputError(f"{path}: line {line}: {name!r} is no file; mend or delete the row")
        if typed_path(name) in rows or not name:
            raise InputError(
                f"{path}: line {line}: {name + ' is listed twice' if name else 'no file'}"
            )
        ends = complex(x0[k], y0[k]), complex(x1[k], y1[k])
        rows[typed_path(name)] = LayoutRow(line, name, ends)
    return list(rows.values())


def _words(title: str) -> set[str]:
    ends = "|".join(STARTS | ENDS)
    return set(words_of(re.sub(rf"(?i)\b([xy])({ends})|({ends})([xy])\b", r"\1\3 \2\4", title)))


def _in_order(table: Table) -> list[int]:
    """Without a header, only the five columns in their usual order will do."""
    line, row = next(iter(table.rows.items()))
    axes = "".join(
        a for w in words_of(table.above) for a, names in zip("xy", AXES, strict=True) if w in names
    )
    if len(axes) == 4 and axes != "xyxy":
        raise InputError(
            f"{table.path}: the header {table.above!r} does not split into the columns below it; "
            "part them with commas"
        )
    if len(row) < len(COLUMNS) or any(map(table.is_numeric, range(len(COLUMNS), len(row)))):
        raise InputError(
            f"{table.path}: line {line}: a row needs {NEEDED}, or a header that names them"
        )
    return list(range(len(COLUMNS)))


def _named(table: Table, header: list[str]) -> list[int]:
    """The columns of COLUMNS. Of two that share an axis the first is the start, unless named."""
    words = [set() if is_remark(title) else _words(title) for title in header]
    if any(own & {"lat", "latitude", "lon", "long", "longitude"} for own in words):
        raise InputError(
            f"{table.path}: its header names degrees; a layout needs x and y as lengths"
        )
    axes = [[k for k, own in enumerate(words) if own & names] for names in AXES]
    if [len(columns) for columns in axes] != [2, 2] or set(axes[0]) & set(axes[1]):
        raise InputError(f"{table.path}: the header must name {NEEDED}, not {table.above!r}")
    for columns in axes:
        columns.sort(
            key=lambda k: (
                bool(words[k] & ENDS) - bool(words[k] & STARTS),
                re.findall("[0-9]", header[k]),
            )
        )
    others = [
        k for k in range(len(header)) if k not in (*axes[0], *axes[1]) and not is_remark(header[k])
    ]
    choices = [[k for k in others if words[k] & names] for names in FILES]
    choices += [[k for k in others if not table.is_numeric(k)], others]
    names = next(filter(None, choices), [])
    if len(names) != 1:
        raise InputError(f"{table.path}: the header must name one column as the file")
    return [names[0], axes[0][0], axes[1][0], axes[0][1], axes[1][1]]
