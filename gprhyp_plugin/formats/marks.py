"""The marks that an operator sets while walking."""

import re
from pathlib import Path

from gprhyp_plugin.formats.text import sidecar_lines
from gprhyp_plugin.model.notices import Notice


def read_mrk(path: Path, traces: int, warnings: list[Notice]) -> tuple[int, ...]:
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
        warnings.append(
            Notice("mark_rows_unreadable", rows=len(bad), file=found[0], first_row=bad[0])
        )
    marks = {max(row - 1, 0) for row in rows if row <= traces}
    if beyond := sum(row > traces for row in rows):
        warnings.append(Notice("marks_beyond_line", marks=beyond, file=found[0]))
    return tuple(sorted(marks))
