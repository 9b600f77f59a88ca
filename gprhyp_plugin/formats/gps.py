"""GPS tracks in the files beside a line. None of them blocks a read."""

import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np
from scipy import ndimage

from gprhyp_plugin.formats.gps_pauses import overrun, without_pauses
from gprhyp_plugin.formats.nmea import RTK, position
from gprhyp_plugin.formats.table import to_number
from gprhyp_plugin.formats.text import sidecar_lines
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.profile import LevelledTrack, Track
from gprhyp_plugin.model.units import FloatArray, Floats, IntArray

Fix = tuple[float, ...]  # trace from 0, latitude, longitude, and perhaps height and GGA's quality
LONG_GAP, OF_THE_LINE = 5, 0.05  # usual gaps, and the share of the traces: a stretch without fixes
JUMP, JUMP_STEPS = 5.0, 6  # m and steps: a fix this far from its neighbors' median is a bad one
# A DZG counts its traces from 0. A GPS file counts from 1, as does a GP2, on the sentence's line.
NUMBERED = re.compile(r"\s*(?:(\$GSSIS,)|Trace #|(?=[0-9]+,.*\$))([0-9]{1,10})\b", re.IGNORECASE)
ANGLE = r"(-?[0-9]+(?::[0-9]+){0,2}(?:\.[0-9]+)?)"  # degrees, perhaps with minutes and seconds
# A spreadsheet may spell the month out, and the time would then pass for the latitude.
DATE = r"(?>[0-9]+\.? +[^\W\d]+\.? +[0-9]+|[^\W\d]+\.? +[0-9]+\.? +[0-9]+|\S+)"
COR_ROW = re.compile(
    rf"\s*([0-9]{{1,10}})(?:\.0+)?\s+{DATE}\s+\S+(?:\s+[AP]M)?"
    rf"\s+{ANGLE}\s*([NS]?)\s+{ANGLE}\s*([EW]?)(?:\s|$)"
    r"(?:\s*(-?[0-9]+(?:\.[0-9]+)?)\s*M\b)?"
)


def read_nmea(path: Path, suffix: str, traces: int, warnings: list[Notice]) -> Track | None:
    """Each trace's number is followed by that trace's NMEA sentences."""
    found = sidecar_lines(path, suffix, warnings)
    if found is None:
        return None
    fixes, asked, trace = dict[int, Fix](), dict[int, int](), None
    for number, line in enumerate(found[1], 1):
        if numbered := NUMBERED.match(line):
            trace = int(numbered[2]) - (not numbered[1])
            asked.setdefault(trace, number)
        elif "GSSIS" in line.upper():
            trace = None
        for sentence in re.findall(r'\$[^$"]*', line):
            # Of a trace's sentences the first counts, unless only a later one has a height.
            if trace is None or (trace in fixes and not np.isnan(fixes[trace][3])):
                continue
            if (at := position(sentence)) and (trace not in fixes or not np.isnan(at[2])):
                fixes[trace] = (trace, *at)
    rows = {number: fixes.get(trace) for trace, number in asked.items()}
    paused_until = list(asked)[-1] if asked and suffix == ".dzg" else None
    return _track(rows, traces, found[0], warnings, paused_until)


def from_degrees_and_minutes(packed: Floats) -> Floats:
    """DDDMM.MMMM, as NMEA has it."""
    return np.trunc(packed / 100) + np.fmod(packed, 100) / 60


def read_cor(path: Path, traces: int, warnings: list[Notice]) -> Track | None:
    """Rows of trace number from 1, date, time, latitude, N or S, longitude, E or W, height, M."""
    found = sidecar_lines(path, ".cor", warnings)
    if found is None:
        return None
    rows = dict[int, Fix | None]()
    for number, line in enumerate(found[1], 1):
        parted = re.match(r"\s*[0-9]+\s*,", line)  # or else a comma is a decimal mark
        row = line.upper().replace(",", " " if parted else ".").replace(";", " ").replace('"', "")
        if words := COR_ROW.match(row):
            north, east = _angle(words[2], words[3] == "S"), _angle(words[4], words[5] == "W")
            rows[number] = (int(words[1]) - 1.0, north, east, float(words[6] or "nan"))
        elif re.search(r"^\s*[0-9]|[0-9]\.[0-9]{4}", row) or (rows and row.strip()):  # no title
            rows[number] = None
    fixes = {number: fix for number, fix in rows.items() if fix}
    if fixes and np.any(np.median(np.abs(list(fixes.values())), axis=0)[1:3] > (90, 180)):
        for number, (trace, *place, up) in fixes.items():
            rows[number] = (trace, *from_degrees_and_minutes(np.array(place)), up)  # type: ignore[misc]
    return _track(rows, traces, found[0], warnings)


def _angle(text: str, negative: bool) -> float:
    size = sum(abs(float(part)) / 60**k for k, part in enumerate(text.split(":")))
    return -size if negative or text.startswith("-") else size


def read_gec(path: Path, traces: int, warnings: list[Notice]) -> Track | None:
    """IDS's: a UTM zone, and rows of trace number from 1, two local coordinates, east and north."""
    found = sidecar_lines(path, ".gec", warnings)
    if found is None:
        return None
    text = "\n".join(line.strip() for line in found[1]).upper()
    zone = re.search(r"<UTM_ZONE>\s*([0-9]{1,2})\s*,\s*(1|N|S)\b", text)
    if zone is None or not 1 <= int(zone[1]) <= 60:
        warnings.append(Notice("utm_zone_unknown", file=found[0]))
        return None
    from pyproj import Proj

    to_degrees = Proj(proj="utm", zone=int(zone[1]), south=zone[2] == "S", ellps="WGS84")
    above, _, block = text.partition("<VALID_MARKERS_SWEEP>")
    rows = dict[int, Fix | None]()
    for number, line in enumerate(block.partition("<")[0].split("\n"), 1 + above.count("\n")):
        if "," in line or (rows and line):  # a number alone may count the rows below it
            cells = [*line.split(","), "", "", "", ""]
            trace, east, north = (to_number(cells[k].strip()) for k in (0, 3, 4))
            rows[number] = None
            if trace is not None and east and north:
                rows[number] = (trace - 1, *to_degrees(east, north, inverse=True)[::-1])
    return _track(rows, traces, found[0], warnings)


def _track(
    rows: Mapping[int, Fix | None],
    traces: int,
    name: str,
    warnings: list[Notice],
    paused_until: int | None = None,
) -> Track | None:
    """`rows` are by their line in the file. A log that counts on during pauses, as a DZG does, may
    have done so until its last number."""
    fixes = np.reshape([(*(fix or ()), *[np.nan] * 5)[:5] for fix in rows.values()], (-1, 5))
    kept = _sound(fixes)
    fixes, lines, notes = fixes[kept], np.array(list(rows), int), list[Notice]()
    gap = float(np.median(np.diff(fixes[:, 0]))) if len(fixes) > 1 else np.inf
    excess = (paused_until or fixes[:, 0].max(initial=0)) - (traces - 1)
    if paused_until and excess > gap:
        places = Track(*fixes.T[:3]).meters
        fixes[:, 0] = without_pauses(fixes[:, 0], places, excess, name, notes)
    elif excess > LONG_GAP * gap:
        notes.append(overrun(name, excess))
    if gap < np.inf:
        notes += _long_gap(fixes[:, 0], traces, gap, name)
    # A receiver may log on for a while after the last trace, but not for ever.
    track = _as_track(fixes[fixes[:, 0] < 2 * traces + 100], name, warnings)
    if track and (bad := np.delete(lines, kept)).size:
        warnings.append(Notice("gps_rows_bad", bad=bad.size, total=len(rows), file=name, rows=bad))
    warnings += notes if track else []
    return track


def _long_gap(fixed: FloatArray, traces: int, usual: float, name: str) -> list[Notice]:
    edges = np.r_[-1, fixed[fixed < traces], traces]
    k = np.diff(edges).argmax()
    if edges[k + 1] - edges[k] <= max(LONG_GAP * usual + 1, OF_THE_LINE * traces):
        return []
    return [Notice("gps_gap", file=name, first=round(edges[k] + 1), last=round(edges[k + 1] - 1))]


def checked_track(fixes: FloatArray, name: str, warnings: list[Notice]) -> Track | None:
    """From rows of trace, latitude and longitude in degrees, without those that are bad."""
    kept = _sound(fixes)
    track = _as_track(fixes[kept], name, warnings)
    if track and kept.size < len(fixes):
        warnings.append(
            Notice("gps_fixes_bad", bad=len(fixes) - kept.size, total=len(fixes), file=name)
        )
    return track


def _sound(fixes: FloatArray) -> IntArray:
    """The rows that are on the globe, off 0 N 0 E and near their neighbors, by rising trace."""
    kept = np.flatnonzero(
        (np.abs(fixes[:, 1]) <= 90) & (np.abs(fixes[:, 2]) <= 180) & fixes[:, 1:3].any(axis=1)
    )
    kept = kept[np.unique(fixes[kept, 0], return_index=True)[1]]
    if kept.size < 5:
        return kept
    places = Track(*fixes[kept].T[:3]).meters
    usual = ndimage.median_filter(np.c_[places.real, places.imag], (5, 1), mode="mirror") @ [1, 1j]
    reach = max(JUMP, JUMP_STEPS * np.percentile(np.abs(np.diff(places)), 75))
    return kept[np.abs(places - usual) <= reach]


def _as_track(fixes: FloatArray, name: str, warnings: list[Notice]) -> Track | None:
    if len(fixes) < 2:
        warnings.append(Notice("gps_unusable", file=name))
        return None
    if not np.isfinite(fixes[:, 3:4]).any():
        return Track(*fixes.T[:3])
    track = LevelledTrack(*fixes.T[:3])
    track.heights, track.precise = fixes[:, 3], fixes[:, 4] == RTK
    return track
