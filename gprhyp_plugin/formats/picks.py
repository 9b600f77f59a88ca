"""A user's table of picks: which column is which, and in what unit."""

import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from gprhyp_plugin.formats.table import Table, read_table, to_number
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.picked_curve import PickedCurve
from gprhyp_plugin.model.quantities import METERS, NANOSECONDS

NAMES = {
    "x": {"x", "distance", "dist", "position", "pos", "midpoint", "station", "chainage"},
    "t": {"t", "time", "twt", "twtt", "tt", "traveltime", "delay"},
    "target": {"target", "id", "label", "name", "curve", "hyperbola", "bar", "pipe", "object"},
}
LENGTHS = METERS | {"meter": 1.0, "metre": 1.0, "meters": 1.0, "metres": 1.0, "feet": 0.3048}
LENGTHS |= {"inch": 0.0254, "inches": 0.0254}
TIMES = NANOSECONDS | {
    "nsec": 1.0,
    "nanoseconds": 1.0,
    "μs": 1e3,
    "ms": 1e6,
    "sec": 1e9,
    "seconds": 1e9,
}
UNITS = {"x": LENGTHS, "t": TIMES}
HOW = "use a header such as 'x (m), t (ns)', and 'target' over a column of names"


def words_of(title: str) -> list[str]:
    """With "in" as a unit only at the end: "distance in cm"."""
    joined = r"\b([xt])(mm|cm|m|ft|in|ns|ps|us)\b"
    words = re.findall(r"[^\W\d_]+", re.sub(joined, r"\1 \2", title.casefold()))
    return [word for place, word in enumerate(words) if word != "in" or place == len(words) - 1]


def unit_of(path: Path, title: str, units: Mapping[str, float]) -> float:
    words = words_of(title)
    bracketed = re.search(r"[(\[/]([^)\]]*)", title)
    foreign = {"sample", "samples", "trace", "traces", "scan", "scans", "px", "pixel", "pixels"}
    named = [word for word in (words[1:] or words) if word in units]
    wanted = "two-way times" if units is TIMES else "distances"
    unknown = bracketed and (not named or re.search(r"[0-9]", bracketed[1]))
    other = not named and (set(words[1:]) & {*LENGTHS, *TIMES} or set(words) & foreign)
    if unknown or other or {"one", "way"} <= set(words) or {"oneway", "owt"} & set(words):
        raise InputError(
            f"{path}: the unit in {title!r} cannot be used; convert that column to {wanted} in "
            f"{', '.join(list(units)[:4])}"
        )
    return units[named[-1]] if named else 1.0


def _named_columns(path: Path, header: list[str]) -> dict[str, int]:
    found: dict[str, int] = {}
    for role, names in NAMES.items():
        free = {k: words_of(title) for k, title in enumerate(header) if k not in found.values()}
        columns = [k for k, words in free.items() if names & set(words)]
        if not columns and role in UNITS:  # a header in another language still has its units
            other = NAMES["t" if role == "x" else "x"] | {"depth", "y", "z", "elevation"}
            columns = [
                k for k, w in free.items() if w and w[-1] in UNITS[role] and not other & set(w)
            ]
        if len(columns) > 1:
            titles = " and ".join(repr(header[k]) for k in columns)
            raise InputError(f"{path}: {titles} could each be the {role} column; keep one of them")
        if columns:
            found[role] = columns[0]
    return found


def _columns(path: Path, table: Table) -> dict[str, int]:
    line, rows = min(table.rows), list(table.rows.values())
    found = _named_columns(path, table.header) if table.header else {}
    above = set(words_of(table.above))
    scaled = above & {"cm", "mm", "ft", "in", "ps", "us", "μs", "s", "inch"}
    if table.header is None and scaled and above & (NAMES["x"] | NAMES["t"]):
        raise InputError(
            f"{path}: line {line}: the header {table.above!r} does not split into the "
            f"{len(rows[0])} columns below it; {HOW}, and use decimal points with commas"
        )
    cells = {k: [row[k] for row in rows] for k in range(len(rows[0])) if k not in found.values()}
    numeric = [
        k
        for k, column in cells.items()
        if np.mean([to_number(c) is not None for c in column]) > 0.5
    ]
    missing = [role for role in ("x", "t") if role not in found]
    grouping = [k for k in cells if _groups_rows(cells[k], whole=k in numeric)]
    if table.header is not None:  # there, a column of numbers names targets only if it says so
        grouping = [k for k in grouping if k not in numeric]
    spare = len(set(numeric) - set(grouping)) >= len(missing)
    if "target" not in found and len(grouping) == 1 and spare:
        found["target"] = grouping[0]
        numeric = [k for k in numeric if k != grouping[0]]
    if missing and len(numeric) != len(missing):
        raise InputError(
            f"{path}: line {line}: {len(numeric)} columns of numbers could be "
            f"{' and '.join(missing)} (or commas are both separators and decimal marks); {HOW}"
        )
    return found | dict(zip(missing, numeric, strict=False))


def _groups_rows(column: list[str], whole: bool) -> bool:
    """Whether a column's few values could name targets. Numbers must count 0 or 1, 2, ..."""
    names = set(column)
    if "" in names or len(names) * 4 > len(column):
        return False
    counting = ({str(k + start) for k in range(len(names))} for start in (0, 1))
    return not whole or names in counting


def read_picks(path: Path) -> list[PickedCurve]:
    """One curve for each target, in the order of their first rows."""
    table = read_table(path)
    columns = _columns(path, table)
    scales = [
        unit_of(path, table.header[columns[k]], UNITS[k]) if table.header else 1.0 for k in "xt"
    ]
    loose = set(words_of(table.preamble)) & {"cm", "mm", "ft", "ps", "μs", "inch", "inches"}
    titles = [table.header[columns[role]] for role in "xt"] if table.header else []
    if loose and not {*LENGTHS, *TIMES} & set(words_of(" ".join(titles))):
        raise InputError(f"{path}: the text above the table mentions {min(loose)}; {HOW}")
    groups: dict[str, dict[int, list[float]]] = {}
    for line, row in table.rows.items():
        if row == table.header:  # tables pasted one under another
            continue
        values = [to_number(row[columns[role]]) for role in "xt"]
        for role, value in zip("xt", values, strict=True):
            if value is None:
                raise InputError(
                    f"{path}: line {line}: {row[columns[role]]!r} is no number for {role}; "
                    "mend or delete the row"
                )
        label = row[columns["target"]] if "target" in columns else ""
        if "target" in columns and not label:
            raise InputError(f"{path}: line {line}: the target's name is missing")
        groups.setdefault(label, {})[line] = [value or 0.0 for value in values]
    if len(groups) == len(table.rows) > 1:  # an "id" that numbers the picks, not the targets
        groups = {"": {line: pick for group in groups.values() for line, pick in group.items()}}
    curves = []
    for label, picks in groups.items():
        x, t = (np.array(list(picks.values())) * scales).T
        curves.append(PickedCurve(x, t, label, tuple(picks)))
    return curves
