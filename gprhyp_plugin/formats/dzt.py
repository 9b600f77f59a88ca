"""GSSI DZT files. readgssi parts their samples into channels."""

import math
import re
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from gprhyp_plugin.formats.dzt_header import WORDS, Header, read_headers
from gprhyp_plugin.formats.dzt_rewritten import copied_range, zeroed_facts
from gprhyp_plugin.formats.files import Format, ReadOptions, check_size, sidecar
from gprhyp_plugin.formats.gps import read_nmea
from gprhyp_plugin.formats.passport import passport_in, restored
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.profile import Profile
from gprhyp_plugin.model.units import IntArray
from gprhyp_plugin.runtime import large

BLOCK_BYTES = 2**24  # at a time, since readgssi makes a 32-bit copy of what it is given
MIDPOINT = {8: 2**7, 16: 2**15, 32: 0}


def read_dzt(path: Path, options: ReadOptions) -> list[Profile]:
    warnings = list[Notice]()
    headers = read_headers(path, warnings)
    first = headers[0]
    channels = options.channels(path, first.channels)
    scans, rest = divmod(path.stat().st_size - first.data_start, first.scan_bytes)
    check_size(path, scans * first.samples * len(channels))
    warnings += [Notice("last_trace_cut", bytes=rest)] * bool(rest)
    warnings += [Notice("antennas_in_plane")] * bool(first.notes.get("in_plane"))

    data = large.empty((len(channels), scans, first.samples), np.float32)
    words = np.empty((first.channels, scans, 2), dtype=np.int64)
    for rows, block in _decode(path, first, scans):
        words[:, rows] = [block[k][:2].T for k in range(first.channels)]
        for slot, channel in enumerate(channels):
            data[slot, rows] = block[channel - 1].T - MIDPOINT[first.bits]
        data[:, rows, :2] = data[:, rows, 2:3]  # a counter and the marks, not signal
    marks = marked_traces(words[0, :, 1]) | _sidecar_marks(path, scans, warnings)

    track = read_nmea(path, ".dzg", scans, warnings)

    scaled = 1e-3 <= first.scans_per_meter <= 1e5
    x = np.arange(scans) / _as_typed(first.scans_per_meter) if scaled else None
    if x is not None:
        x += first.notes.get("start", 0.0)
    elif first.scans_per_meter > 0:
        warnings.append(Notice("scale_impossible", traces_per_meter=first.scans_per_meter))
    profiles = [
        Profile(
            data=data[slot].T,
            t=np.arange(first.samples) * _as_typed(header.range) / first.samples,
            x=x,
            source=str(path),
            channel=channel,
            offset=first.notes.get("offset"),
            height=first.notes.get("height"),
            time_zero=first.notes.get("time_zero"),
            antenna=header.antenna or None,
            marks=tuple(sorted(marks)),
            track=track,
            facts={**_facts(first, header), **zeroed_facts(first, words[channel - 1], data[slot])},
            warnings=(*warnings, *copied_range(first, header)),
        )
        for slot, channel in enumerate(channels)
        for header in [headers[channel - 1]]
    ]
    if (passport := passport_in(first.text, str(path))) is None:
        return profiles
    return [restored(one, passport) for one in profiles]


def _decode(path: Path, header: Header, scans: int) -> Iterator[tuple[slice, dict[int, IntArray]]]:
    """Blocks of scans, each with an array of (samples, scans) for every channel from 0.

    readgssi's `readdzt` always prints, and fails on ordinary headers and sidecars. So only its
    last step is called.
    """
    from readgssi.dzt import arraylist

    layout = {
        "rh_nchan": header.channels,
        "rh_nsamp": header.samples,
        "timezero": [0] * header.channels,
    }
    with path.open("rb") as source:
        source.seek(header.data_start)
        for rows in large.in_order(scans, max(1, BLOCK_BYTES // header.scan_bytes)):
            count = rows.stop - rows.start
            content = source.read(count * header.scan_bytes)
            if len(content) < count * header.scan_bytes:
                raise InputError(f"{path}: the file shrank while it was read; try again")
            words = np.frombuffer(content, WORDS[header.bits]).reshape(count, -1)
            yield rows, arraylist(layout, words.T)


def _as_typed(value: float) -> float:
    """The shortest decimal that a header's 32-bit float stands for."""
    return float(str(np.float32(value)))


def marked_traces(words: IntArray) -> set[int]:
    """A mark changes a word that is otherwise constant. Some files keep signal there instead."""
    values, counts = np.unique(words, return_counts=True)
    usual = values[counts.argmax()]
    if counts.max() < 0.6 * words.size or values.size > 4:
        return set()
    return set(np.flatnonzero(np.abs(words - usual) >= 16).tolist())


def _sidecar_marks(path: Path, scans: int, warnings: list[Notice]) -> set[int]:
    """Those that newer units keep in the DZX. A Combo is a user's mark that also has a distance."""
    found = sidecar(path, ".dzx")
    if found is None:
        return set()
    try:
        points = ElementTree.parse(found).iterfind(".//{*}WayPt")
        marked = (
            point for point in points if re.search("User|Combo", point.findtext("{*}mark") or "")
        )
        marks = {int(point.findtext("{*}scan") or "") for point in marked}
    except (ElementTree.ParseError, ValueError, LookupError, OSError):
        warnings.append(Notice("marks_damaged", file=found.name))
        return set()
    return {mark for mark in marks if 0 <= mark < scans}


def _facts(first: Header, header: Header) -> dict[str, str | float | None]:
    numbers = {
        "header_permittivity": header.permittivity,
        "header_position_ns": header.position,
        "scans_per_second": first.scans_per_second,
        "meters_per_mark": first.meters_per_mark,
    }
    stated = {key: _as_typed(value) for key, value in numbers.items() if math.isfinite(value)}
    field = {"component": "Hz"} if first.notes.get("magnetic") else {}
    if header.gain:
        field["header_gain_db"] = " ".join(f"{point:.3g}" for point in header.gain)
    return {"format": "GSSI DZT", "bits": first.bits, "channels": first.channels, **stated, **field}


FORMAT = Format(read_dzt, (".dzt",), (".dzx", ".dzg"))
