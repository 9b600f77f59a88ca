"""A table of cores: the line, the place on it, the cover there, and perhaps the bar's radius."""

import re
import unicodedata
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from gprhyp_plugin.formats.table import FAILED, Table, is_number, is_remark, read_table
from gprhyp_plugin.formats.text import read_text
from gprhyp_plugin.formats.units import LENGTHS, named_unit, unit_of, words_of
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.notices import Notice

NEEDED = "line, x and cover"
# For each column, the words that name it: those of an earlier set are the surer.
NAMES = {
    "line": ({"file", "filename", "path"}, {"line", "profile", "scan"}, {"name"}),
    "x": ({"x", "distance", "dist", "position", "pos", "chainage", "station", "along"},),
    "cover": ({"cover"}, {"depth"}),
}
# A number with its unit, alone in a cell.
WITH_UNIT = re.compile(
    rf"(?i)(?<![^\s,;|\"])([-+]?[0-9]+(?:[.,][0-9]+)?) ?({'|'.join(LENGTHS)})(?![^\s,;|\"])"
)
DEEPEST = 10.0  # m: a deeper core was typed in mm or cm
THICKEST = 2.0  # m, of a radius, likewise


class CoreRow(NamedTuple):
    """`row` is its line in the table. Lengths are in m."""

    row: int
    line: str
    x: float
    cover: float
    radius: float | None = None


def read_cores(path: Path, warnings: list[Notice] | None = None) -> list[CoreRow]:
    """A unit may stand in a column's title, or in each cell, as in "50 mm"."""
    text = unicodedata.normalize("NFKC", read_text(path))
    table = read_table(path, NEEDED, WITH_UNIT.sub(r"\1", text))
    table.warn(warnings)
    order = _named(table, table.header) if table.header else _in_order(table)
    typed = text.split("\n")
    x, cover = (
        _lengths(table, k, name, typed) for k, name in zip(order[1:], ("x", "cover"), strict=True)
    )
    names = [_with_units(row[order[0]], typed[line - 1]) for line, row in table.rows.items()]
    radii = _radii(table, typed)
    rows = zip(table.rows, names, x, cover, strict=True)
    cores = [CoreRow(*row, radii.get(row[0])) for row in rows]
    for core in cores:
        if FAILED.fullmatch(core.line):
            raise InputError(
                f"{path}: line {core.row}: {core.line!r} is no line; mend or delete the row"
            )
        if not core.line or not 0 < core.cover < DEEPEST:
            cause = (
                f"a cover of {core.cover:g} m; give its unit, as in 50 mm"
                if core.line
                else "no line"
            )
            raise InputError(f"{path}: line {core.row}: {cause}")
    return cores


def _radii(table: Table, typed: list[str]) -> dict[int, float]:
    """By line of the table. A diameter is not read: in a core log it is often the drill's."""
    titled = [
        k
        for k, words in enumerate(map(set, map(words_of, table.header or ())))
        if "radius" in words and not words & {"core", "drill", "hole"}
    ]
    if len(titled) > 1:
        raise InputError(f"{table.path}: the header names a radius twice: {table.above!r}")
    rows = {n: row for k in titled for n, row in table.rows.items() if row[k].strip("- ")}
    if not rows:
        return {}
    values = _lengths(replace(table, rows=rows), titled[0], "radius", typed)
    for line, radius in zip(rows, values, strict=True):
        if not 0 < radius < THICKEST:
            raise InputError(
                f"{table.path}: line {line}: a radius of {radius:g} m; give its unit, as in 8 mm, "
                "or leave the cell empty"
            )
    return dict(zip(rows, values, strict=True))


def _with_units(name: str, line: str) -> str:
    """A name such as "pier 3 m" as it was typed, before the units were taken off all numbers."""
    unit = f"(?: ?(?i:{'|'.join(LENGTHS)}))?"
    pattern = re.sub(r"(?<=[0-9])(?=\\ |$)", lambda _: unit, re.escape(name))
    found = re.search(rf"(?<![^\s,;|\"]){pattern}(?![^\s,;|\"])", line)
    return found[0] if found and not is_number(name) else name


def _lengths(table: Table, column: int, name: str, typed: list[str]) -> list[float]:
    title, own = table.header[column] if table.header else "", []
    for line, row in table.rows.items():
        # The same number may stand in an earlier cell too.
        earlier, cell = row[:column].count(row[column]), re.escape(row[column])
        found = re.findall(
            rf"(?i)(?<![^\s,;|\"]){cell}(?: ?({'|'.join(LENGTHS)}))?(?![^\s,;|\"])", typed[line - 1]
        )
        own.append(found[earlier].lower() if earlier < len(found) else "")
    titled = named_unit(title, LENGTHS)
    if any(own) and not all(own) and not titled:
        raise InputError(f"{table.path}: only some values of {name} have a unit; give each its own")
    size = 1.0 if all(own) else unit_of(table.path, title, table.around, LENGTHS)
    values = zip(table.numbers(column, name), own, strict=True)
    return [float(f"{value * LENGTHS.get(unit, size):.12g}") for value, unit in values]


def _in_order(table: Table) -> list[int]:
    line, row = next(iter(table.rows.items()))
    words = words_of(table.above)
    x, cover = (
        next((k for k, w in enumerate(words) if w in NAMES[n][0]), None) for n in ("x", "cover")
    )
    swapped = x is not None and cover is not None and cover < x
    if swapped or len(row) < len(NAMES) or any(map(table.is_numeric, range(len(NAMES), len(row)))):
        raise InputError(
            f"{table.path}: line {line}: a row needs {NEEDED}, or a header that names them"
        )
    return [0, 1, 2]


def _named(table: Table, header: list[str]) -> list[int]:
    words, order = [set() if is_remark(title) else set(words_of(title)) for title in header], []
    for name in ("cover", "x", "line"):  # "distance along the line" names no line
        choices = (
            [k for k, own in enumerate(words) if own & names and k not in order]
            for names in NAMES[name]
        )
        found = next(filter(None, choices), [])
        if len(found) != 1:
            raise InputError(
                f"{table.path}: the header must name {NEEDED} once, not {table.above!r}"
            )
        order += found
    return order[::-1]
