"""SEG-Y in either byte order, through segyio."""

import re
import struct
import warnings as python_warnings
from pathlib import Path
from typing import Any

import numpy as np

from gprhyp_plugin.formats.files import MAX_SAMPLES, Format, ReadOptions, check_size
from gprhyp_plugin.formats.gps import checked_track
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.profile import BARE_SOURCE, Profile, Track
from gprhyp_plugin.model.quantities import METERS
from gprhyp_plugin.model.units import FloatArray

HEADER_BYTES = 3600
SAMPLE_BYTES = {1: 4, 2: 4, 3: 2, 5: 4, 6: 8, 8: 1}
TIME_UNITS = {"femtoseconds": 1e-6, "picoseconds": 1e-3, "nanoseconds": 1.0}
# GHz. Under a factor of 1000, so no two units can both put a signal inside it.
RADAR_BAND = (0.01, 6.0)
LONGEST_STEP = 50  # m


def read_segy(path: Path, options: ReadOptions) -> list[Profile]:
    import segyio

    options.channels(path, 1)
    with path.open("rb") as file:
        head = file.read(HEADER_BYTES)
    order, warnings = _byte_order(path, head), list[str]()
    try:
        with python_warnings.catch_warnings():
            python_warnings.simplefilter("ignore")
            endian = "little" if order == "<" else "big"
            with segyio.open(path, ignore_geometry=True, endian=endian) as file:
                data = file.trace.raw[:].astype(np.float32)
                fields = {
                    at: file.attributes(at)[:] for at in (71, 73, 77, 81, 85, 89, 117, 181, 185)
                }
    except (RuntimeError, ValueError, IndexError, OSError) as error:
        raise InputError(f"{path}: not SEG-Y, or damaged: {str(error).splitlines()[0]}") from None
    text = max(
        (head[:3200].decode(code, "replace").upper() for code in ("latin-1", "cp037")),
        key=lambda s: s.count(" "),
    )
    step = options.sample_interval or _interval(
        path, head, order, text, fields[117], data, warnings
    )
    feet = struct.unpack_from(f"{order}H", head, 3254)[0] == 2
    x, offset, track = _geometry(fields, METERS["ft"] if feet else 1.0, "GPRMAX" in text, warnings)
    profile = Profile(
        data=data.T,
        t=step * np.arange(data.shape[1]),
        x=x,
        source=str(path),
        offset=offset,
        antenna=BARE_SOURCE if "GPRMAX" in text and not re.search(r"\bEY\b", text) else None,
        track=track,
        facts={"format": f"SEG-Y, {endian}-endian", "channels": 1},
        warnings=tuple(warnings),
    )
    return [profile]


def _byte_order(path: Path, head: bytes) -> str:
    """That in which the sample format is a known one, once the sizes have been checked."""
    orders = [
        o
        for o in "><"
        if len(head) == HEADER_BYTES and struct.unpack_from(f"{o}H", head, 3224)[0] in SAMPLE_BYTES
    ]
    if not orders:
        raise InputError(f"{path}: not a SEG-Y file, or one with an unknown sample format")
    samples, _, code = struct.unpack_from(f"{orders[0]}3H", head, 3220)
    (extended,) = struct.unpack_from(f"{orders[0]}h", head, 3504)
    if not 8 <= samples <= MAX_SAMPLES:
        raise InputError(f"{path}: the header gives {samples} samples, not 8 to {MAX_SAMPLES}")
    traces, rest = divmod(
        path.stat().st_size - HEADER_BYTES - 3200 * extended, 240 + samples * SAMPLE_BYTES[code]
    )
    if traces < 1 or rest or extended < 0:
        raise InputError(
            f"{path}: its size is no whole number of traces of {samples} samples, so it is cut off "
            "or its header is wrong; export or copy it again"
        )
    check_size(path, traces * samples)
    return orders[0]


def _interval(
    path: Path, head: bytes, order: str, text: str, own: Any, data: FloatArray, warnings: list[str]
) -> float:
    """In ns. The standard's whole microseconds are too long, so each writer has its own unit."""
    (exact,) = struct.unpack_from(f"{order}d", head, 3272)
    if head[3500] == 2 and 1e-8 < exact < 1:
        return float(exact * 1e3)
    counts = {
        int(count) % 2**16
        for count in (*struct.unpack_from(f"{order}H", head, 3216), *np.unique(own))
    } - {0}
    ask = "give the time between samples with --sample-interval"
    if len(counts) != 1:
        stated = " and ".join(map(str, sorted(counts)[:3])) or "0"
        raise InputError(f"{path}: its headers give the sample interval as {stated}; {ask}")
    (count,) = counts
    some = np.nan_to_num(data[:: len(data) // 200 + 1].astype(float), posinf=0, neginf=0)
    power = np.mean(np.abs(np.fft.rfft(some - some.mean(axis=1, keepdims=True))) ** 2, axis=0)
    cycles = (np.argmax(power[2:]) + 2) / data.shape[1]
    possible = [
        name
        for name, unit in TIME_UNITS.items()
        if RADAR_BAND[0] < cycles / (count * unit) < RADAR_BAND[1]
    ]
    named = [name for name in TIME_UNITS if name[:7].upper() in text]
    if not possible or (len(named) == 1 and named != possible):
        raise InputError(f"{path}: the unit of its sample interval of {count} is ambiguous; {ask}")
    if not named:
        warnings.append(
            f"the file names no time unit; its sample interval of {count} is read in "
            f"{possible[0]}, the only usual unit that gives a radar frequency "
            "(--sample-interval overrides)"
        )
    return count * TIME_UNITS[possible[0]]


def _geometry(
    fields: dict[int, Any], unit: float, model: bool, warnings: list[str]
) -> tuple[FloatArray | None, float | None, Track | None]:
    source, group, middle = (fields[at] + 1j * fields[at + 4] for at in (73, 81, 181))
    both = source.any() and group.any()
    places = (source + group) / 2 if both else next((p for p in (source, group) if p.any()), middle)
    scalar, kind = float(np.median(fields[71])) or 1.0, int(np.median(fields[89]))
    scale = scalar if scalar > 0 else -1 / scalar
    if kind in (2, 3):  # seconds of arc, or degrees
        degrees = places * scale / (3600 if kind == 2 else 1)
        fixes = np.column_stack([np.arange(places.size), degrees.imag, degrees.real])
        fresh = np.r_[True, np.diff(places) != 0]
        return None, None, checked_track(fixes[fresh], 0, "the trace headers", warnings)
    steps = np.abs(np.diff(places))
    if kind == 4 or not steps.any():
        return None, None, None
    usual = float(np.median(steps[steps > 0]))
    if usual * scale > LONGEST_STEP and scalar > 1 and usual / scalar <= LONGEST_STEP:
        scale = 1 / scalar
        warnings.append(
            f"its coordinate scalar of {scalar:g} gives impossible distances, so it divides"
        )
    if usual * scale > LONGEST_STEP or np.mean(steps > 0) < 0.5:
        warnings.append("its coordinates are too coarse or too far apart to be used")
        return None, None, None
    places, chord = places * scale * unit, (places[-1] - places[0]) * scale * unit
    x = np.r_[0, np.cumsum(np.abs(np.diff(places)))]
    straight = (places - places[0]) * np.exp(-1j * np.angle(chord))
    if np.abs(straight.imag).max() < 0.02 * abs(chord):  # a sum of steps would add up their jitter
        x = straight.real
    if model and not np.ptp(places.imag):
        x = places.real
    offset = float(np.median(np.abs(group - source))) * scale * unit if both else 0
    return np.asarray(x).round(9), round(offset, 9) if 0 < offset < 100 else None, None


FORMAT = Format(read_segy, (".sgy", ".segy"))
