"""Facts that gprhyp leaves in a file's free text: `[gprhyp height=0.5 offset=0.1]`."""

import math
import re

ANTENNA = "gprhyp_antenna"  # the attribute that names a simulated real antenna in an HDF5 file
PREVIEW = "mom simulation of "  # begins the title of a user's model as gprhyp solved it


def format_notes(**facts: float | None) -> str:
    known = (f"{name}={value:.10g}" for name, value in facts.items() if value is not None)
    return f"[gprhyp {' '.join(known)}]"


def parse_notes(text: str) -> dict[str, float]:
    found = re.search(r"\[gprhyp ([^\]]*)\]", text)
    pairs = re.findall(r"(\w+)=(-?[0-9]+\.?[0-9]*(?:e[-+]?[0-9]+)?)\b", found[1] if found else "")
    return {name: float(value) for name, value in pairs if math.isfinite(float(value))}
