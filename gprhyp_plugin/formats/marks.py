"""The marks that an operator sets while walking."""

import re
from pathlib import Path

from gprhyp_plugin.formats.text import sidecar_lines


def read_mrk(path: Path, traces: int, warnings: list[str]) -> tuple[int, ...]:
    """MALA's and ImpulseRadar's: rows that start with a trace's number, from 1."""
    found = sidecar_lines(path, ".mrk", warnings)
    if found is None:
        return ()
    rows, bad = list[int](), list[int]()
    for number, line in enumerate(found[1], 1):
        if row := re.match(r"\s*([0-9]{1,10})\b", line):
            rows.append(int(row[1]))
        elif re.search(r"[!?]|\s[0-9]+\s*$", line) or (rows and line.strip()):  # no title
            bad.append(number)
    if bad:
        warnings.append(f"{len(bad)} rows of {found[0]} name no trace (the first is line {bad[0]})")
    marks = {max(row - 1, 0) for row in rows if row <= traces}
    if beyond := sum(row > traces for row in rows):
        warnings.append(f"{beyond} marks in {found[0]} lie beyond the last trace, and are left out")
    return tuple(sorted(marks))
