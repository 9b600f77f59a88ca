"""A table of the surface's height along a line."""

from pathlib import Path

import numpy as np

from gprhyp_plugin.formats.table import Table, is_remark, read_table
from gprhyp_plugin.formats.units import LENGTHS, named_unit, unit_of, words_of
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.units import FloatArray

NEEDED = "x and elevation"
# For each column, the words that name it: those of an earlier set are the surer.
ALONG = ({"distance", "dist", "position", "pos", "chainage", "station", "along"}, {"x", "s"})
UP = (
    {"elevation", "elev", "height", "altitude", "alt", "level", "topo", "topography"},
    {"z", "h"},
    {"y"},
)
ON_A_MAP = {
    "easting",
    "northing",
    "east",
    "north",
    "lat",
    "latitude",
    "lon",
    "long",
    "longitude",
    "y",
}


def read_heights(path: Path) -> tuple[FloatArray, FloatArray]:
    """Rising distances along the line, and the height at each, in m."""
    table = read_table(path, NEEDED)
    order = _named(table, table.header) if table.header else _in_order(table)
    titles = [table.header[k] if table.header else "" for k in order]
    units = [named_unit(title, LENGTHS) for title in titles]
    if None in units and (other := [unit for unit in units if unit and LENGTHS[unit] != 1]):
        raise InputError(
            f"{path}: only one title in the header says {other[0]}; give each its unit"
        )
    x, height = (
        unit_of(path, title, table.around, LENGTHS) * np.array(table.numbers(k, name))
        for k, title, name in zip(order, titles, ("x", "elevation"), strict=True)
    )
    rows = np.unique(np.column_stack([x, height]), axis=0)
    if (twice := rows[1:, 0][np.diff(rows[:, 0]) == 0]).size:
        raise InputError(f"{path}: x = {twice[0]:g} m has two heights; give one line, with x first")
    if len(rows) < 2:
        raise InputError(f"{path}: a surface needs heights at two places or more")
    return rows[:, 0], rows[:, 1]


def _in_order(table: Table) -> list[int]:
    line, row = next(iter(table.rows.items()))
    numeric = [k for k in range(len(row)) if table.is_numeric(k)]
    words = words_of(table.above)
    named = [
        next((k for k, w in enumerate(words) if any(w in s for s in sets)), None)
        for sets in (ALONG, UP)
    ]
    if len(numeric) != 2 or (named[1] is not None and named[1] < (named[0] or 0)):
        raise InputError(
            f"{table.path}: line {line}: a row needs {NEEDED} alone, or a header that names them"
        )
    return numeric


def _named(table: Table, header: list[str]) -> list[int]:
    words = [set() if is_remark(title) else set(words_of(title)) for title in header]
    along, up = (
        next(
            filter(None, ([k for k, own in enumerate(words) if own & names] for names in sets)), []
        )
        for sets in (ALONG, UP)
    )
    if len(along) != 1 or len(up) != 1 or along == up:
        raise InputError(f"{table.path}: the header must name {NEEDED} once, not {table.above!r}")
    mapped = any(own & ON_A_MAP for k, own in enumerate(words) if k != up[0])
    if mapped and not words[along[0]] & ALONG[0]:
        raise InputError(
            f"{table.path}: its x is a map coordinate; add a column 'distance', along the line"
        )
    return [along[0], up[0]]
