"""A table of the surface's height: along a line, or at spots on a site's plan."""

from pathlib import Path

import numpy as np

from gprhyp_plugin.formats.layout import AXES
from gprhyp_plugin.formats.table import Table, is_remark, read_table
from gprhyp_plugin.formats.units import LENGTHS, named_unit, unit_of, words_of
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.notices import Notice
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


def read_heights(path: Path, warnings: list[Notice] | None = None) -> tuple[FloatArray, FloatArray]:
    """Rising distances along the line, and the height at each, in m."""
    table = read_table(path, NEEDED)
    table.warn(warnings)
    order = _named(table, table.header) if table.header else _in_order(table)
    x, height = _lengths(table, order, ("x", "elevation"))
    rows = np.unique(np.column_stack([x, height]), axis=0)
    if (twice := rows[1:, 0][np.diff(rows[:, 0]) == 0]).size:
        raise InputError(f"{path}: x = {twice[0]:g} m has two heights; give one line, with x first")
    if len(rows) < 2:
        raise InputError(f"{path}: a surface needs heights at two places or more")
    return rows[:, 0], rows[:, 1]


def has_spot_heights(path: Path) -> bool:
    """Whether its header names x, y and a height, and no distance along a line."""
    return _spot_columns(read_table(path, NEEDED)) is not None


def _spot_columns(table: Table) -> list[int] | None:
    words = [set() if is_remark(title) else set(words_of(title)) for title in table.header or ()]
    wanted = (*AXES, UP[0] | UP[1])
    columns = [[k for k, own in enumerate(words) if own & names] for names in wanted]
    if any(own & ALONG[0] for own in words) or any(len(found) != 1 for found in columns):
        return None
    order = [found[0] for found in columns]
    return order if len(set(order)) == len(wanted) else None


def read_spot_heights(
    path: Path, warnings: list[Notice] | None = None
) -> tuple[FloatArray, FloatArray]:
    """Rows of x and y, and the height at each, in m."""
    table = read_table(path, "x, y and elevation")
    table.warn(warnings)
    if not table.header or (order := _spot_columns(table)) is None:
        raise InputError(f"{path}: the header must name x, y and elevation")
    rows = np.unique(np.column_stack(_lengths(table, order, ("x", "y", "elevation"))), axis=0)
    if (twice := rows[1:][~np.diff(rows[:, :2], axis=0).any(axis=1)]).size:
        raise InputError(f"{path}: x, y = {twice[0, 0]:g}, {twice[0, 1]:g} m has two heights")
    if len(rows) < 3:
        raise InputError(f"{path}: a site's surface needs heights at three places or more")
    return rows[:, :2], rows[:, 2]


def _lengths(table: Table, order: list[int], names: tuple[str, ...]) -> list[FloatArray]:
    """These columns, in m."""
    titles = [table.header[k] if table.header else "" for k in order]
    units = [named_unit(title, LENGTHS) for title in titles]
    if None in units and (other := [unit for unit in units if unit and LENGTHS[unit] != 1]):
        raise InputError(
            f"{table.path}: only one title in the header says {other[0]}; give each its unit"
        )
    return [
        unit_of(table.path, title, table.around, LENGTHS) * np.array(table.numbers(k, name))
        for k, title, name in zip(order, titles, names, strict=True)
    ]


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
