"""The marks that an operator sets while walking."""

import re
from pathlib import Path

from gprhyp_plugin.formats.text import sidecar_lines


def read_mrk(path: Path, traces: int, warnings: list[str]) -> tuple[int, ...]:
    """MALA's and ImpulseRadar's: rows that start with a trace's number, from 1."""
    found = sidecar_lines(path, ".mrk", warnings)
    if found is None:
        return ()
    rows = [int(row[1]) for line in found[1] if (row := re.match(r"\s*([0-9]{1,10})\b", line))]
    marks = {max(row - 1, 0) for row in rows if row <= traces}
    if beyond := sum(row > traces for row in rows):
        warnings.append(f"{beyond} marks in {found[0]} lie beyond the last trace, and are left out")
    return tuple(sorted(marks))
