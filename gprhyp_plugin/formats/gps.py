"""Positions beside a line: GSSI DZG, Sensors & Software GPS and MALA COR. None blocks a read."""

import re
from pathlib import Path

import numpy as np
from scipy import ndimage

from gprhyp_plugin.formats.files import sidecar
from gprhyp_plugin.formats.table import to_number
from gprhyp_plugin.formats.text import read_text
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.profile import Track
from gprhyp_plugin.model.units import FloatArray

Fix = tuple[float, float, float]  # trace from 0, latitude, longitude
JUMP = 5.0  # m; a fix this far from its neighbors' median, and many steps away, is a bad one


def _lines(path: Path, suffix: str, warnings: list[str]) -> tuple[str, list[str]] | None:
    found = sidecar(path, suffix)
    try:
        return (found.name, read_text(found).split("\n")) if found else None
    except InputError:
        warnings.append(f"its {suffix} file cannot be read, so there are no positions")
        return None


def read_nmea(path: Path, suffix: str, traces: int, warnings: list[str]) -> Track | None:
    """Each line that numbers a trace is followed by that trace's NMEA sentences."""
    found = _lines(path, suffix, warnings)
    if found is None:
        return None
    fixes, asked, trace = dict[int, Fix](), set[int](), None
    for line in found[1]:
        numbered = re.match(r"\s*(?:\$GSSIS,|(Trace #))([0-9]{1,10})\b", line, re.IGNORECASE)
        if numbered:
            trace = int(numbered[2]) - bool(numbered[1])
            asked.add(trace)
        elif "GSSIS" in line.upper():
            trace = None
        elif trace is not None and trace not in fixes and (place := _place(line)):
            fixes[trace] = (trace, *place)
    rows = [fix for fix in fixes.values() if fix[0] < 2 * traces + 100]
    return checked_track(np.reshape(rows, (-1, 3)), len(asked) - len(rows), found[0], warnings)


def _place(line: str) -> tuple[float, float] | None:
    import pynmea2

    try:
        sentence = pynmea2.parse(line.strip().upper())
        if sentence.sentence_type in ("GGA", "RMC") and sentence.is_valid:
            complete = (
                sentence.lat
                and sentence.lon
                and sentence.lat_dir in ("N", "S")
                and sentence.lon_dir in ("E", "W")
            )
            return (sentence.latitude, sentence.longitude) if complete else None
    except (ValueError, AttributeError, TypeError, IndexError, KeyError):
        pass
    return None


def read_cor(path: Path, traces: int, warnings: list[str]) -> Track | None:
    """Rows of trace number from 1, date, time, latitude, N or S, longitude, E or W."""
    found = _lines(path, ".cor", warnings)
    if found is None:
        return None
    rows, fixes = [line.upper().split() for line in found[1] if line.strip()], []
    for words in (words for words in rows if len(words) >= 7):
        trace, north, east = (to_number(words[k]) for k in (0, 3, 5))
        named = words[4] in ("N", "S") and words[6] in ("E", "W")
        if (
            named
            and trace is not None
            and north is not None
            and east is not None
            and 0 <= trace < 2 * traces + 100
        ):
            fixes.append(
                (
                    trace - 1,
                    -abs(north) if words[4] == "S" else north,
                    -abs(east) if words[6] == "W" else east,
                )
            )
    return checked_track(np.reshape(fixes, (-1, 3)), len(rows) - len(fixes), found[0], warnings)


def checked_track(fixes: FloatArray, bad: int, name: str, warnings: list[str]) -> Track | None:
    """Without fixes that are off the globe, at 0 N 0 E, or far from their neighbors."""
    total = len(fixes) + bad
    fixes = fixes[
        (np.abs(fixes[:, 1]) <= 90) & (np.abs(fixes[:, 2]) <= 180) & fixes[:, 1:].any(axis=1)
    ]
    fixes = fixes[np.unique(fixes[:, 0], return_index=True)[1]]
    if len(fixes) >= 5:
        places = Track(*fixes.T).meters
        usual = ndimage.median_filter(places.real, 5, mode="mirror") + 1j * ndimage.median_filter(
            places.imag, 5, mode="mirror"
        )
        fixes = fixes[
            np.abs(places - usual) <= max(JUMP, 6 * np.percentile(np.abs(np.diff(places)), 75))
        ]
    if len(fixes) < 2:
        warnings.append(
            f"{name} holds no usable GPS track, so the targets get no latitude and longitude"
        )
        return None
    if len(fixes) < total:
        warnings.append(f"{total - len(fixes)} of {total} GPS fixes in {name} are missing or bad")
    return Track(*fixes.T)
