"""A user's table of picks: which column is which, and in what unit."""

import re
from pathlib import Path

import numpy as np

from gprhyp_plugin.formats.table import FAILED, Table, is_remark, read_table
from gprhyp_plugin.formats.units import LENGTHS, TIMES, unit_of, words_of
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.picked_curve import PickedCurve

NAMES = {
    "x": {"x", "distance", "dist", "position", "pos", "midpoint", "station", "chainage"},
    "t": {"t", "time", "twt", "twtt", "tt", "traveltime", "delay"},
    "target": {"target", "id", "label", "name", "curve", "hyperbola", "bar", "pipe", "object"},
}
UNITS = {"x": LENGTHS, "t": TIMES}
HOW = "use a header such as 'x (m), t (ns)', and 'target' over a column of names"


def _named_columns(path: Path, header: list[str]) -> dict[str, int]:
    found: dict[str, int] = {}
    for role, names in NAMES.items():
        free = {k: words_of(title) for k, title in enumerate(header) if k not in found.values()}
        free = {k: words for k, words in free.items() if not is_remark(header[k])}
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
    scaled = {word for word in above if {**LENGTHS, **TIMES}.get(word, 1) != 1}
    time_first = re.search(
        rf"\b({'|'.join(NAMES['t'])})\b.*\b({'|'.join(NAMES['x'])})\b", table.above, re.I
    )
    if table.header is None and (time_first or (scaled and above & (NAMES["x"] | NAMES["t"]))):
        raise InputError(
            f"{path}: line {line}: the header {table.above!r} does not split into the "
            f"{len(rows[0])} columns below it; {HOW}, and use decimal points with commas"
        )
    if any(words_of(title) in (["unit"], ["units"]) for title in table.header or ()):
        raise InputError(f"{path}: a column of units is not read; {HOW}")
    remarks = [k for k, title in enumerate(table.header or ()) if is_remark(title)]
    cells = {
        k: table.column(k) for k in range(len(rows[0])) if k not in (*found.values(), *remarks)
    }
    numeric = [k for k in cells if table.is_numeric(k)]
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


def read_picks(path: Path, warnings: list[Notice] | None = None) -> list[PickedCurve]:
    """One curve for each target, in the order of their first rows."""
    table = read_table(path, "x and t, with their units in the header")
    table.warn(warnings)
    columns = _columns(path, table)
    x, t = (
        unit_of(path, table.header[columns[k]] if table.header else "", table.around, UNITS[k])
        * np.array(table.numbers(columns[k], k))
        for k in "xt"
    )
    lines = np.array(list(table.rows))
    labels = np.array(table.column(columns["target"]) if "target" in columns else [""] * x.size)
    if "target" in columns and "" in labels:
        raise InputError(f"{path}: line {lines[labels == ''][0]}: the target's name is missing")
    for line, label in zip(lines, labels.tolist(), strict=True):
        if FAILED.fullmatch(label):
            raise InputError(f"{path}: line {line}: {label!r} is no name; mend or delete the row")
    if len(set(labels)) == labels.size > 1:  # an "id" that numbers the picks, not the targets
        labels[:] = ""
    return [
        PickedCurve(x[mine], t[mine], label, tuple(lines[mine].tolist()))
        for label in dict.fromkeys(labels.tolist())
        for mine in [labels == label]
    ]
