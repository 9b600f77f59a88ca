"""Each trace's distance along the line: from a wheel, from marks, or from GPS."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from gprhyp_plugin.model.acquisition import FROM_FILE, GIVEN, MEASURED, Fact
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.profile import Profile, Track
from gprhyp_plugin.model.settings import Settings
from gprhyp_plugin.model.units import BoolArray, FloatArray
from gprhyp_plugin.processing.traces import BLOCK, sampled

MIN_TRACES = 5
WALKING_ERROR = 0.1  # of the speed between two marks or fixes
STILL = 10  # traces that must look alike to be a stop
CHORD_JITTERS, SHORTEST_CHORD = 20, 0.2  # and m: jitter then adds under 1 % to a chord
QUIETEST = 10  # the percentile of the changes between traces that is noise alone
REPEATED, FEATURE = 1.4, 2.5  # times that noise: no change at all, and an echo worth repeating
MOVING = 0.2  # of the mean step: a shorter one is part of a stop


class Distances(NamedTuple):
    """`spacing` is the usual step. Only a line that was recorded by time has errors."""

    x: FloatArray
    spacing: Fact
    position_error: float = 0.0


def distances(profile: Profile, settings: Settings) -> Distances:
    """Or an error that says how to supply them."""
    if profile.traces < MIN_TRACES:
        held = "a single trace" if profile.traces == 1 else f"only {profile.traces} traces"
        raise InputError(
            f"{profile.source}: holds {held}, and a curve needs {MIN_TRACES} or more; record a "
            "longer line (in gprMax: -n, with #src_steps and #rx_steps)"
        )
    if settings.trace_spacing is not None:
        return Distances(
            np.arange(profile.traces) * settings.trace_spacing, Fact(settings.trace_spacing, GIVEN)
        )
    if settings.mark_spacing is not None:
        marks = np.array(profile.marks, dtype=float)
        marks = marks[np.diff(marks, prepend=-9) > 2]  # a held button marks several traces
        if marks.size < 2:
            raise InputError(
                f"{profile.source}: --mark-spacing needs two marks, and it has {marks.size}"
            )
        return _between(profile, marks, settings.mark_spacing * np.arange(marks.size), "the marks")
    if profile.x is not None and profile.trace_spacing:
        return Distances(profile.x, Fact(profile.trace_spacing, FROM_FILE))
    if profile.track is not None and np.sum(profile.track.traces < profile.traces) >= 2:
        walked = along_track(profile.track)
        if walked[-1] > 0:
            return _between(profile, profile.track.traces, walked, "GPS")
    marked = ", or that between its marks with --mark-spacing" * (len(profile.marks) > 1)
    raise InputError(
        f"{profile.source}: the file has no distance scale (recorded by time, or merged without "
        f"positions); give the distance between traces with --trace-spacing{marked}"
    )


def along_track(track: Track) -> FloatArray:
    """The distance at each fix, measured along chords so long that jitter does not add up."""
    places = track.meters
    jitter = np.median(np.abs(np.diff(places, 2))) / 2 if places.size > 4 else 0.0
    corners = [0]
    for fix in range(1, places.size):
        if abs(places[fix] - places[corners[-1]]) >= max(CHORD_JITTERS * jitter, SHORTEST_CHORD):
            corners.append(fix)
    if len(corners) == 1:
        return np.zeros(places.size)
    chords = np.diff(places[corners])
    chord = np.minimum(
        np.searchsorted(corners, np.arange(places.size), "right") - 1, chords.size - 1
    )
    ahead = ((places - places[corners][chord]) * np.exp(-1j * np.angle(chords[chord]))).real
    walked = np.r_[0, np.cumsum(np.abs(chords))][chord] + ahead
    walked = (np.maximum.accumulate(walked) + np.minimum.accumulate(walked[::-1])[::-1]) / 2
    return walked - walked[0]


def stops(traces: FloatArray) -> BoolArray:
    """Traces that repeat an echo of their own to within the noise. Over featureless ground a
    stop cannot be seen, and none is claimed."""
    if len(traces) < 4 * STILL:
        return np.zeros(len(traces), dtype=bool)
    usual = np.median(np.nan_to_num(sampled(traces)), axis=0)
    near, far, own = (np.zeros(len(traces) - STILL) for _ in range(3))
    for start in range(0, near.size, BLOCK):
        block, rows = (
            np.nan_to_num(traces[start : start + BLOCK + STILL]).astype(float),
            slice(start, start + BLOCK),
        )
        for energy, other in ((near, block[1 : 1 - STILL]), (far, block[STILL:]), (own, usual)):
            energy[rows] = np.sum((block[:-STILL] - other) ** 2, axis=1)
    noise = np.percentile(near, QUIETEST)
    repeats = (far <= REPEATED * noise) & (own > FEATURE * noise)
    alike = ndimage.binary_opening(repeats, np.ones(STILL // 2))
    return np.convolve(alike, np.r_[0, np.ones(STILL)]) > 0


def _between(profile: Profile, traces: FloatArray, walked: FloatArray, origin: str) -> Distances:
    """At an even pace from each anchor to the next, and on past the outer ones, less the stops."""
    paces = np.cumsum(np.where(stops(profile.data.T), 1e-6, 1.0))
    every = np.arange(profile.traces)
    anchors = np.interp(traces, every, paces) + traces - np.clip(traces, 0, every[-1])
    x = np.interp(paces, anchors, walked)
    for end, inner in ((0, 1), (-1, -2)):
        speed = (walked[inner] - walked[end]) / max(abs(anchors[inner] - anchors[end]), 1)
        x -= speed * np.maximum((paces - anchors[end]) * (1 if end else -1), 0)
    steps = np.diff(x)
    usual = float(np.median(steps[steps > MOVING * steps.mean()])) if steps.any() else 0.0
    if not usual:
        raise InputError(f"{profile.source}: the antenna did not move; give --trace-spacing")
    spacing = Fact(usual, MEASURED, WALKING_ERROR * usual, f"from {origin}")
    return Distances(x - x[0], spacing, WALKING_ERROR / 3 * float(np.median(np.diff(walked))))
