"""The position in an NMEA 0183 sentence, from any talker."""

import contextlib
import math
import re
from typing import NamedTuple

RTK = 4  # GGA's quality for a fixed solution, which is good to a few centimeters


class Fields(NamedTuple):
    """Where a sentence has its latitude, its status and its height above the sea, counted from its
    name. Patterns say which statuses are `void` and which `precise`."""

    latitude: int
    status: int
    void: str
    height: int | None = None
    precise: str | None = None


SENTENCES = {
    "..GGA": Fields(2, 6, "0*", 9, "0?4"),
    "..GNS": Fields(2, 6, "N*", 9, ".*R.*"),  # a letter for each system of satellites
    "..RMC": Fields(3, 2, "[^A]*"),
    "..GLL": Fields(1, 6, "V"),
    "..RMA": Fields(2, 1, "[^A]*"),
    # Leica's, Trimble's and u-blox's own. Their heights are above the ellipsoid, and are not used.
    "..GGK": Fields(3, 7, "0*"),
    "PTNL,GGK": Fields(4, 8, "0*"),
    "PUBX,00": Fields(3, 8, "NF|TT|"),
}
KINDS = re.compile("|".join(f"({start})," for start in SENTENCES))
MODES = {"RMC": 12, "GLL": 7}  # a later field, which is N where there is no fix


def position(sentence: str) -> tuple[float, float, float, float] | None:
    """Latitude and longitude in degrees, height in m or NaN, and a quality that may be `RTK`.
    None if the sentence is damaged, or holds no fix."""
    from pynmea2 import NMEASentence

    body, _, checksum = sentence.strip().lstrip("$").partition("*")
    name = body.upper()
    if not (kind := KINDS.match(name)):
        return None
    fields = [*SENTENCES.values()][(kind.lastindex or 0) - 1]
    sums = (f"{NMEASentence.checksum(one):02X}" for one in (body, name))
    if checksum and checksum[:2].upper() not in sums:
        return None
    cells = dict(enumerate(cell.strip() for cell in name.split(",")))
    status = cells.get(fields.status, "")
    if re.fullmatch(fields.void, status) or cells.get(MODES.get(name[2:5], -1)) == "N":
        return None
    north, east = (
        _degrees(cells.get(at, ""), cells.get(at + 1, ""), signs)
        for at, signs in ((fields.latitude, ("N", "S")), (fields.latitude + 2, ("E", "W")))
    )
    if north is None or east is None:
        return None
    height = math.nan
    if fields.height and (name[2:5] != "GGA" or cells.get(fields.height + 1) == "M"):
        with contextlib.suppress(ValueError):
            height = float(cells.get(fields.height, ""))
    return north, east, height, RTK if re.fullmatch(fields.precise or "(?!)", status) else 1


def _degrees(packed: str, side: str, sides: tuple[str, str]) -> float | None:
    found = re.fullmatch(r"([0-9]{1,3})([0-5][0-9]\.[0-9]+)", packed)
    if not found or side not in sides:
        return None
    return (int(found[1]) + float(found[2]) / 60) * (1 if side == sides[0] else -1)
