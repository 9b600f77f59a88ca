"""gprhyp's own SEG-Y: revision 1, big-endian, with IEEE floats.

Radar programs put picoseconds where the standard has microseconds, and so nanoseconds where it has
milliseconds. Revision 2 could hold the true interval, but ObsPy does not take it for SEG-Y.
"""

import struct
import textwrap
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from gprhyp_plugin._version import __version__
from gprhyp_plugin.formats import segy_geometry as at
from gprhyp_plugin.formats.files import ReadOptions
from gprhyp_plugin.formats.passport import (
    TAG,
    Passport,
    even_positions,
    passport_text,
    times_of,
    with_passport,
)
from gprhyp_plugin.formats.segy_records import HEADER, TEXT, TRACE_HEADER, Records
from gprhyp_plugin.formats.segy_text import CARD
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.profile import LevelledTrack, Profile, Track
from gprhyp_plugin.model.units import FloatArray

NUMBER, CARDS = 4, 40  # letters that number a card, as in "C12 ", and the cards in the text
IEEE, LARGEST = 5, 32_767  # the samples' format, and the most that a signed short holds
# The first bytes of further fields in a trace's header. The standard leaves the last three free.
IN_FILE, MIDPOINT, KIND, HEIGHTS, HEIGHT_SCALAR = 5, 21, 29, (41, 45), 69
DELAY, SAMPLES, INTERVAL, TIME_SCALAR, ALONG, FLAGS = 109, 115, 117, 215, 233, 237
MARKED, HAS_FIX, HAS_HEIGHT, PRECISE = 1, 2, 4, 8
MILLIMETERS = 1000
# The kinds of EBCDIC differ in brackets, so the passport has angles in their place.
ANGLES, BRACKETS = str.maketrans("[]!^|", "<>???"), str.maketrans("<>", "[]")


def whole_picoseconds(profile: Profile) -> int:
    return max(round(1e3 * profile.sample_interval), 1)


def segy_export(profile: Profile) -> bytes:
    """Source, group and ensemble all lie at a trace's midpoint. That is in UTM if the line has a
    GPS track, on its project's plan if it has one, and else along x."""
    samples, traces = profile.data.shape
    if max(interval := whole_picoseconds(profile), samples) > LARGEST:
        raise InputError(
            f"{profile.source}: SEG-Y holds up to {LARGEST} samples of up to {LARGEST} ps; crop or "
            "resample the line, or write a .nc file"
        )
    rows = np.zeros((traces, TRACE_HEADER + 4 * samples), np.uint8)

    def put(kind: str, byte: int, values: Any) -> None:
        words = np.broadcast_to(np.rint(values), traces).astype(f">{kind}")
        rows[:, byte - 1 : byte - 1 + words.itemsize] = words[:, None].view(np.uint8)

    places, heights, flags, crs = _places(profile)
    scale, along = _scale(np.r_[places.real, places.imag], 2**31), _scale(profile.x, 2**31)
    for byte in (at.IN_LINE, IN_FILE, MIDPOINT):
        put("i4", byte, np.arange(1, traces + 1))
    for byte in (at.SOURCE, at.GROUP, at.MIDDLE):
        put("i4", byte, places.real * scale)
        put("i4", byte + 4, places.imag * scale)
    for byte in HEIGHTS:
        put("i4", byte, heights * MILLIMETERS)
    put("i4", ALONG, 0 if profile.x is None else profile.x * along)
    fine = _scale(profile.t[:1], LARGEST) if profile.t[0] else 1
    shorts = {KIND: 1, HEIGHT_SCALAR: -MILLIMETERS, at.SCALAR: -scale, at.UNITS: 1, FLAGS: flags}
    shorts |= {DELAY: np.clip(profile.t[0] * fine, -LARGEST, LARGEST), TIME_SCALAR: -fine}
    for byte, value in (shorts | {SAMPLES: samples, INTERVAL: interval}).items():
        put("i2", byte, value)
    rows[:, TRACE_HEADER:] = np.ascontiguousarray(profile.data.T, ">f4").view(np.uint8)

    head = bytearray(_text(profile, crs, along).ljust(HEADER, b"\0"))
    struct.pack_into(">3i7h", head, TEXT, 1, 1, 1, 1, 0, interval, interval, samples, samples, IEEE)
    struct.pack_into(">2h", head, 3226, 1, 4)  # a fold of 1, and a stacked section's order
    struct.pack_into(">h", head, 3254, 1)  # meters
    struct.pack_into(">3h", head, 3500, 0x0100, 1, 0)  # the revision, and traces of one length
    return bytes(head) + rows.tobytes()


def _scale(values: FloatArray | None, limit: int) -> int:
    """The largest power of ten that the standard allows, and by which they stay under `limit`."""
    largest = 0 if values is None else np.abs(values).max()
    return next((one for one in (10_000, 1000, 100, 10) if largest * one < limit - 1), 1)


def _places(profile: Profile) -> tuple[np.ndarray, FloatArray, np.ndarray, int | None]:
    """Each trace's x + iy and height in m, its flags, and the EPSG code of any UTM zone."""
    every, x, facts, crs = np.arange(profile.traces), profile.x, profile.facts, None
    places = np.zeros(every.size) if x is None else x + 0j
    heights: FloatArray = np.zeros(every.size)
    flags = MARKED * np.isin(every, profile.marks)
    if "start_m" in facts and x is not None and x[-1] != x[0]:
        start, end = (complex(*facts[key]) for key in ("start_m", "end_m"))  # type: ignore[misc]
        places = start + (end - start) * (x - x[0]) / (x[-1] - x[0])
    if track := profile.track:
        crs = (32601 if track.latitude[0] >= 0 else 32701) + int(
            (track.longitude[0] + 180) % 360 // 6
        )
        fresh = track.fresh
        east, north = _transformer(crs).transform(fresh.longitude.tolist(), fresh.latitude.tolist())
        places = np.interp(every, fresh.traces, np.add(east, np.multiply(1j, north)))
        flags |= HAS_FIX * ((every >= track.traces[0]) & (every <= track.traces[-1]))
        if isinstance(track, LevelledTrack) and (known := np.isfinite(track.heights)).any():
            heights = np.interp(every, track.traces[known], track.heights[known])
            flags |= HAS_HEIGHT | PRECISE * (np.interp(every, track.traces, track.precise) == 1)
    if profile.depth_scale and profile.depth_scale.surface is not None:
        heights = profile.depth_scale.surface
    return places, heights, flags, crs


def _transformer(crs: int) -> Any:
    import pyproj

    return pyproj.Transformer.from_crs("EPSG:4326", f"EPSG:{crs}", always_xy=True)


def _text(profile: Profile, crs: int | None, along: int) -> bytes:
    """For people first, and then the passport. It is in EBCDIC, as revision 1 asks."""
    width, scale, x = CARD - NUMBER, profile.depth_scale, profile.x
    lines = [
        f"Ground-penetrating radar, written by gprhyp {__version__}",
        f"Sample interval {1e3 * profile.sample_interval:.9g} picoseconds",
        "Headers hold it in whole picoseconds, and the delay in 1000 times that unit",
        f"Coordinates are midpoints in m, {f'in EPSG:{crs}' if crs else 'local'}",
        f"Bytes 233-236 hold the distance along the line in m, times {along}",
    ]
    if profile.offset:
        lines.append(f"Antenna separation {profile.offset:.6g} m")
    if scale:
        top = "the surface" if scale.datum is None else f"an elevation of {scale.datum:.3f} m"
        lines.append(
            f"Depth section: {scale.velocity * profile.sample_interval / 2:.6g} m a row, from {top}"
        )
    more: dict[str, Any] = {"crs": crs} if crs else {}
    if x is not None:
        even = np.allclose(x, np.linspace(x[0], x[-1], x.size), rtol=0, atol=1e-8)
        more |= {"x": [x[0], x[-1]]} if even else {"along": along}
    passport = passport_text(profile, (CARDS - 2 - len(lines)) * width, **more)
    cards = [passport[start : start + width] for start in range(0, len(passport), width)]
    history = textwrap.wrap("History: " + (" ".join(profile.history) or "none"), width)
    if len(lines) + len(history) + len(cards) <= CARDS - 2:
        lines += history
    lines = [*(lines + cards + [""] * CARDS)[: CARDS - 2], "SEG Y REV1", "END TEXTUAL HEADER"]
    text = "".join(f"C{k:2} {line:{width}.{width}}" for k, line in enumerate(lines, 1))
    return text.translate(ANGLES).encode("ascii", "replace").decode().encode("cp037")


def cards_of(head: bytes) -> str:
    """An export's text without the cards' numbers. Other programs may have turned it into ASCII."""
    for code in ("cp037", "latin-1"):
        text = head[:TEXT].decode(code).translate(BRACKETS)
        if TAG in text:
            return "".join(text[start + NUMBER : start + CARD] for start in range(0, TEXT, CARD))
    return ""


def read_export(
    path: Path, records: Records, passport: Passport, options: ReadOptions
) -> Profile | None:
    """None if another program has changed its size or its sample interval."""
    traces, samples = records.data.shape
    t, flags = times_of(passport, samples), records.column("i2", FLAGS).astype(int)
    profile = Profile(records.data.T, t, None, str(path), options.channels(path, 1)[0])
    if [samples, traces] != passport["shape"] or records.stated("H", 3217) != whole_picoseconds(
        profile
    ):
        return None
    x = even_positions(passport, traces) if "x" in passport else None
    if "along" in passport:
        x = records.column("i4", ALONG) / passport["along"]
    heights, track = records.column("i4", HEIGHTS[0]) / MILLIMETERS, None
    if "crs" in passport and (fixes := np.flatnonzero(flags & HAS_FIX)).size > 1:
        scale = np.abs(records.column("i2", at.SCALAR)).clip(1)
        east, north = (
            (records.column("i4", at.MIDDLE + k) / scale)[fixes].tolist() for k in (0, 4)
        )
        degrees = np.array(
            _transformer(passport["crs"]).transform(east, north, direction="INVERSE")
        )
        track = Track(fixes.astype(float), degrees[1], degrees[0])
        if (flags & HAS_HEIGHT).all():
            track = LevelledTrack.of(*track, heights[fixes], flags[fixes] & PRECISE > 0)
    marks = tuple(np.flatnonzero(flags & MARKED).tolist())
    facts: dict[str, Any] = {"format": "SEG-Y, from gprhyp", "channels": 1}
    profile = with_passport(replace(profile, x=x, marks=marks, track=track, facts=facts), passport)
    if profile.depth_scale and profile.depth_scale.datum is not None:
        return replace(profile, depth_scale=profile.depth_scale._replace(surface=heights))
    return profile
