"""The antennas that gprhyp knows. To add one, write a file with its TYPE and list it here."""

import re

from gprhyp_plugin.model.antenna import AntennaType
from gprhyp_plugin.model.errors import check_choice
from gprhyp_plugin.model.registry import registered

MODULES = [
    "gssi_400",
    "gssi_1500",
    "gssi_2000",
    "mala_1200",
    "line_source",
    "shielded",  # last, because it matches every header
]
TYPES: dict[str, AntennaType] = {one.name: one for one in registered(__name__, "TYPE", MODULES)}


def type_named(name: str) -> AntennaType:
    key = re.sub(r"[ _]", "-", name.strip().lower())
    check_choice("antenna", key, tuple(TYPES))
    return TYPES[key]


def type_in_header(text: str | None) -> AntennaType:
    """The first type that a file's name for its antenna matches."""
    name = (text or "").strip()
    matching = (one for one in TYPES.values() if re.search(one.header, name, re.IGNORECASE))
    return TYPES.get(name.lower()) or next(matching)
