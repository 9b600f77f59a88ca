"""A Profile from what readgssi or ObsPy has read."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from gprhyp_plugin.formats import positions
from gprhyp_plugin.formats.dzt import MIDPOINT, marked_traces
from gprhyp_plugin.formats.evidence import RADAR_BAND, cycles_per_sample
from gprhyp_plugin.formats.passport import (
    Passport,
    even_positions,
    passport_in,
    restored,
    times_of,
    with_history_alone,
    with_passport,
)
from gprhyp_plugin.formats.segy_export import cards_of
from gprhyp_plugin.formats.segy_text import TIME_UNITS
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.history import DIRECT_WAVE, TIMES, Step
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.profile import Profile
from gprhyp_plugin.model.quantities import METERS
from gprhyp_plugin.model.units import FloatArray

WORDS = 2  # that start a DZT's trace: a counter and the marks
SLOWEST = 1e-7  # s: a longer interval is no radar's, so it is a SEG-Y header's count
UNITS_OF_LENGTH = (0, 1)  # SEG-Y's codes for coordinates that are not angles


def from_readgssi(header: Mapping[str, Any], arrays: Any, channel: int) -> Profile:
    """readgssi cuts its `timezero` samples off the top. Those that are left keep their times."""
    try:
        samples, window = int(header["rh_nsamp"]), float(header["rhf_range"])
        source, per_meter = str(header.get("infile", "readgssi")), float(header.get("rhf_spm") or 0)
    except (LookupError, TypeError, ValueError, AttributeError):
        raise InputError(
            "from_readgssi takes readgssi's header first, and then its arrays"
        ) from None
    listed = {channel - 1: arrays} if isinstance(arrays, np.ndarray) else arrays
    if channel - 1 not in (listed if isinstance(listed, Mapping) else range(len(listed))):
        raise InputError(f"{source}: there is no channel {channel}; they count from 1")
    words = np.asarray(listed[channel - 1])
    if words.ndim != 2 or not WORDS < len(words) <= samples:
        raise InputError(
            f"{source}: its array must be (samples, traces), of up to {samples} samples"
        )
    cut, data = samples - len(words), words.astype(np.float32)
    signal = data[max(WORDS - cut, 0) :]
    if signal.min() >= 0:  # no filter has taken the unsigned level off yet
        signal -= MIDPOINT.get(header.get("rh_bits", 32), 0)
    data[: len(data) - len(signal)] = signal[0]
    name = (header.get("rh_ant") or [None] * channel)[channel - 1]
    t = (cut + np.arange(len(data))) * window / samples
    profile = Profile(
        data,
        t,
        np.arange(data.shape[1]) / per_meter if 1e-3 <= per_meter <= 1e5 else None,
        source,
        channel,
        antenna=str(name or "").strip() or None,
        marks=tuple(sorted(marked_traces(words[1 - cut].astype(np.int64)))) if cut < WORDS else (),
        facts={"format": "GSSI DZT, through readgssi", "channels": len(listed)},
    )
    if channel > 1:
        profile = replace(profile, warnings=(Notice("range_copied", range_ns=window),))
    if passport := passport_in(bytes(header.get("INFOAREA", b"")).decode("latin-1"), source):
        return restored(profile, passport)
    if cut > WORDS:  # the direct wave may have lost its front
        return replace(profile, history=(Step.of("crop", [TIMES, DIRECT_WAVE], t=(t[0], None)),))
    return profile


def from_obspy(stream: Sequence[Any], step: float | None, spacing: float | None) -> Profile:
    """A given `step` is in ns, and a `spacing` in m."""
    try:
        shapes = {(trace.stats.npts, trace.stats.delta) for trace in stream}
    except (AttributeError, TypeError):
        raise InputError("from_obspy takes an ObsPy Stream, or a list of its traces") from None
    if len(shapes) != 1:
        raise InputError("the stream needs traces that all have one length and one sample interval")
    ((samples, delta),), warnings = shapes, list[Notice]()
    traces = np.array([np.ma.filled(trace.data.astype(float), np.nan) for trace in stream])
    stats = getattr(stream, "stats", {})
    passport = passport_in(cards_of(bytes(stats.get("textual_file_header", b""))), "stream")
    same = bool(passport) and _as_exported(passport or {}, traces, delta)
    x = spacing * np.arange(len(traces)) if spacing else _positions(stream, stats, warnings)
    if passport and same and not step:
        x = even_positions(passport, len(traces)) if "x" in passport and not spacing else x
        profile = Profile(traces.T, times_of(passport, samples), x, "stream", warnings=(*warnings,))
        return with_passport(profile, passport)
    t = (step or _interval(traces, delta, warnings)) * np.arange(samples)
    profile = Profile(traces.T, t, x, "stream", warnings=tuple(warnings))
    return with_history_alone(profile, passport) if passport else profile


def _as_exported(passport: Passport, traces: FloatArray, delta: float) -> bool:
    return [*traces.T.shape] == passport["shape"] and abs(1e6 * delta - 1e3 * passport["t"][1]) < 1


def _interval(traces: FloatArray, delta: float, warnings: list[Notice]) -> float:
    """In ns. ObsPy takes a SEG-Y header's count for microseconds, whatever its writer meant."""
    if delta < SLOWEST:
        return 1e9 * delta
    count, cycles = 1e6 * delta, cycles_per_sample(traces)
    for name, unit in TIME_UNITS.items():
        if RADAR_BAND[0] < cycles / (count * unit) < RADAR_BAND[1]:
            warnings.append(Notice("time_unit_guessed", interval=round(count), unit=name))
            return count * unit
    raise InputError(
        f"the stream's sample interval of {delta:g} s is no radar's; give sample_interval, in ns"
    )


def _positions(stream: Sequence[Any], stats: Any, warnings: list[Notice]) -> FloatArray | None:
    if all("distance" in trace.stats for trace in stream):
        return np.array([trace.stats.distance for trace in stream], dtype=float)
    headers = [trace.stats.get("segy", {}).get("trace_header") for trace in stream]
    if any(one is None for one in headers) or headers[0].coordinate_units not in UNITS_OF_LENGTH:
        return None
    ends = [
        np.array([complex(*(getattr(k, f"{end}_coordinate_{a}") for a in "xy")) for k in headers])
        for end in ("source", "group")
    ]
    scalars = np.array([one.scalar_to_be_applied_to_all_coordinates or 1 for one in headers], float)
    feet = stats.get("binary_file_header", {}).get("measurement_system") == 2
    scale = np.abs(scalars) ** np.sign(scalars) * (METERS["ft"] if feet else 1)
    given = [one for one in ends if one.any()]
    return positions.along_line(np.mean(given, axis=0) * scale, warnings) if given else None
