"""GPS tracks in the files beside a line. None of them blocks a read."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from scipy import ndimage

from gprhyp_plugin.formats.table import to_number
from gprhyp_plugin.formats.text import sidecar_lines
from gprhyp_plugin.model.profile import LevelledTrack, Track
from gprhyp_plugin.model.units import FloatArray, Floats

Fix = tuple[float, ...]  # trace from 0, latitude, longitude, and perhaps height and GGA's quality
RTK = 4  # that quality for a fixed solution, which is good to a few centimeters
JUMP, JUMP_STEPS = 5.0, 6  # m and steps: a fix this far from its neighbors' median is a bad one
# A DZG counts its traces from 0. A GPS file counts from 1, as does a GP2, on the sentence's line.
NUMBERED = re.compile(r"\s*(?:(\$GSSIS,)|Trace #|(?=[0-9]+,.*\$))([0-9]{1,10})\b", re.IGNORECASE)
ANGLE = r"(-?[0-9]+(?::[0-9]+){0,2}(?:\.[0-9]+)?)"  # degrees, perhaps with minutes and seconds
COR_ROW = re.compile(
    rf"\s*([0-9]{{1,10}})\s+\S+\s+\S+(?:\s+[AP]M)?\s+{ANGLE}\s*([NS]?)\s+{ANGLE}\s*([EW]?)(?:\s|$)"
    r"(?:\s*(-?[0-9]+(?:\.[0-9]+)?)\s*M\b)?"
)


def read_nmea(path: Path, suffix: str, traces: int, warnings: list[str]) -> Track | None:
    """Each trace's number is followed by that trace's NMEA sentences."""
    found = sidecar_lines(path, suffix, warnings)
    if found is None:
        return None
    fixes, asked, trace = dict[int, Fix](), set[int](), None
    for line in found[1]:
        if numbered := NUMBERED.match(line):
            trace = int(numbered[2]) - (not numbered[1])
            asked.add(trace)
        elif "GSSIS" in line.upper():
            trace = None
        sentence = re.search(r'\$(?!GSSIS)[^"]*', line, re.IGNORECASE)
        if (
            sentence
            and trace is not None
            and len(fixes.get(trace, ())) < 4
            and (at := _place(sentence[0]))
        ):
            fixes[trace] = (*fixes.get(trace, (trace, *at))[:3], *at[2:])
    return _track(list(fixes.values()), len(asked), traces, found[0], warnings)


def _place(line: str) -> tuple[float, ...] | None:
    import pynmea2

    try:
        one = pynmea2.parse(line.strip().upper())
        # pynmea2 knows only the qualities up to 5; receivers with corrections also write 9.
        valid = one.gps_qual if one.sentence_type == "GGA" else one.is_valid
        placed = one.lat and one.lon and one.lat_dir in ("N", "S") and one.lon_dir in ("E", "W")
        height = (
            getattr(one, "altitude", None) if getattr(one, "altitude_units", "") == "M" else None
        )
        level = (height, valid) if isinstance(height, float) and isinstance(valid, int) else ()
        return (one.latitude, one.longitude, *level) if valid and placed else None
    except (ValueError, AttributeError, TypeError, IndexError, KeyError):
        return None


def from_degrees_and_minutes(packed: Floats) -> Floats:
    """DDDMM.MMMM, as NMEA has it."""
    return np.trunc(packed / 100) + np.fmod(packed, 100) / 60


def read_cor(path: Path, traces: int, warnings: list[str]) -> Track | None:
    """Rows of trace number from 1, date, time, latitude, N or S, longitude, E or W, height, M."""
    found = sidecar_lines(path, ".cor", warnings)
    if found is None:
        return None
    rows, fixes = [line.upper() for line in found[1] if re.match(r"\s*[0-9]", line)], []
    for row in rows:
        parted = re.match(r"\s*[0-9]+\s*,", row)  # or else a comma is a decimal mark
        if words := COR_ROW.match(row.replace(",", " " if parted else ".").replace(";", " ")):
            north, east = _angle(words[2], words[3] == "S"), _angle(words[4], words[5] == "W")
            fixes.append((int(words[1]) - 1.0, north, east, float(words[6] or "nan")))
    if fixes and np.any(np.median(np.abs(fixes), axis=0)[1:3] > (90, 180)):
        fixes = [(k, *from_degrees_and_minutes(np.array(place)), up) for k, *place, up in fixes]  # type: ignore[misc]
    return _track(fixes, len(rows), traces, found[0], warnings)


def _angle(text: str, negative: bool) -> float:
    size = sum(abs(float(part)) / 60**k for k, part in enumerate(text.split(":")))
    return -size if negative or text.startswith("-") else size


def read_gec(path: Path, traces: int, warnings: list[str]) -> Track | None:
    """IDS's: a UTM zone, and rows of trace number from 1, two local coordinates, east and north."""
    found = sidecar_lines(path, ".gec", warnings)
    if found is None:
        return None
    text = "\n".join(line.strip() for line in found[1]).upper()
    zone = re.search(r"<UTM_ZONE>\s*([0-9]{1,2})\s*,\s*(1|N|S)\b", text)
    if zone is None or not 1 <= int(zone[1]) <= 60:
        warnings.append(f"{found[0]} names no UTM zone and hemisphere that can be read")
        return None
    from pyproj import Proj

    to_degrees = Proj(proj="utm", zone=int(zone[1]), south=zone[2] == "S", ellps="WGS84")
    block = text.partition("<VALID_MARKERS_SWEEP>")[2].partition("<")[0]
    rows, fixes = [line.split(",") for line in block.split("\n") if line.count(",") >= 4], []
    for row in rows:
        trace, east, north = (to_number(row[k].strip()) for k in (0, 3, 4))
        if trace is not None and east and north:
            fixes.append((trace - 1, *to_degrees(east, north, inverse=True)[::-1]))
    return _track(fixes, len(rows), traces, found[0], warnings)


def _track(
    fixes: Sequence[Fix], rows: int, traces: int, name: str, warnings: list[str]
) -> Track | None:
    # A receiver may log on for a while after the last trace, but not for ever.
    near = [(*fix, np.nan, np.nan)[:5] for fix in fixes if fix[0] < 2 * traces + 100]
    return checked_track(np.reshape(near, (-1, 5)), rows - len(near), name, warnings)


def checked_track(fixes: FloatArray, bad: int, name: str, warnings: list[str]) -> Track | None:
    """Without fixes that are off the globe, at 0 N 0 E, or far from their neighbors."""
    total = len(fixes) + bad
    fixes = fixes[
        (np.abs(fixes[:, 1]) <= 90) & (np.abs(fixes[:, 2]) <= 180) & fixes[:, 1:3].any(axis=1)
    ]
    fixes = fixes[np.unique(fixes[:, 0], return_index=True)[1]]
    if len(fixes) >= 5:
        places = Track(*fixes.T[:3]).meters
        usual = ndimage.median_filter(places.real, 5, mode="mirror") + 1j * ndimage.median_filter(
            places.imag, 5, mode="mirror"
        )
        fixes = fixes[
            np.abs(places - usual)
            <= max(JUMP, JUMP_STEPS * np.percentile(np.abs(np.diff(places)), 75))
        ]
    if len(fixes) < 2:
        warnings.append(
            f"{name} holds no usable GPS track, so the targets get no latitude and longitude"
        )
        return None
    if len(fixes) < total:
        warnings.append(f"{total - len(fixes)} of {total} GPS fixes in {name} are missing or bad")
    if not np.isfinite(fixes[:, 3:4]).any():
        return Track(*fixes.T[:3])
    track = LevelledTrack(*fixes.T[:3])
    track.heights, track.precise = fixes[:, 3], fixes[:, 4] == RTK
    return track
