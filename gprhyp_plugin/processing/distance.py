"""Each trace's distance along the line: from a wheel, from marks, or from GPS."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from gprhyp_plugin.model.acquisition import FROM_FILE, GIVEN, MEASURED, Fact
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.notices import Notice, as_notices
from gprhyp_plugin.model.profile import MIN_TRACES, Profile
from gprhyp_plugin.model.settings import Settings
from gprhyp_plugin.model.units import BoolArray, FloatArray
from gprhyp_plugin.model.walk import distance_along, distinct_marks
from gprhyp_plugin.processing.traces import BLOCK, sampled

WALKING_ERROR = 0.1  # of the speed between two marks or fixes
STILL = 10  # traces that must look alike to be a stop
MISSED = 1.7  # usual gaps between marks: a longer one may be two
TELLING, CONTRADICTS = 10, 1.5  # m over which plain GPS can check a wheel, and to what factor
PLACEHOLDERS = (1.0, 0.3048)  # m: one unit a trace
QUIETEST = 10  # the percentile of the changes between traces that is noise alone
REPEATED, FEATURE = 1.4, 2.5  # times that noise: no change at all, and an echo worth repeating
MOVING = 0.2  # of the mean step: a shorter one is part of a stop
# The notices that say why a file has no distance scale.
NO_SCALE = (
    "scale_impossible",
    "antennas_never_move",
    "input_lacks_geometry",
    "last_positions_repeated",
)


class Distances(NamedTuple):
    """`spacing` is the usual step. Only a line that was recorded by time has errors."""

    x: FloatArray
    spacing: Fact
    position_error: float = 0.0
    warnings: tuple[Notice, ...] = ()


def distances(profile: Profile, settings: Settings) -> Distances:
    """Or an error that says how to supply them."""
    if profile.traces < MIN_TRACES:
        held = "a single trace" if profile.traces == 1 else f"only {profile.traces} traces"
        raise InputError(
            f"{profile.source}: holds {held}, and a curve needs {MIN_TRACES} or more; record a "
            "longer line (in gprMax: -n, with #src_steps and #rx_steps)"
        )
    if settings.trace_spacing is not None:
        return _evenly(profile, settings.trace_spacing)
    if settings.mark_spacing is not None:
        return _by_marks(profile, settings.mark_spacing)
    if profile.x is not None and profile.trace_spacing:
        return _checked_by_gps(
            profile, Distances(profile.x, Fact(profile.trace_spacing, FROM_FILE))
        )
    if by_gps := _by_gps(profile):
        return by_gps
    marked = ", or that between its marks with --mark-spacing" * (len(profile.marks) > 1)
    cause = "".join(f"; {one}" for one in as_notices(profile.warnings) if one.code in NO_SCALE)
    raise InputError(
        f"{profile.source}: the file has no distance scale (recorded by time, or merged without "
        f"positions); give the distance between traces with --trace-spacing{marked}{cause}"
    )


def _evenly(profile: Profile, spacing: float) -> Distances:
    """A stop stays in: with nothing else to measure by, it cannot be told from a pipe or a plate
    that runs along the line."""
    x, warnings = spacing * np.arange(profile.traces), []
    if profile.x is None and (still := stops(profile.data.T)).any():
        warnings.append(
            Notice(
                "antenna_stood_still",
                traces=still.sum(),
                from_m=x[still][0],
                error_m=spacing * still.sum(),
            )
        )
    return Distances(x, Fact(spacing, GIVEN), warnings=tuple(warnings))


def _by_marks(profile: Profile, spacing: float) -> Distances:
    marks, warnings = distinct_marks(profile.marks), []
    if len(marks) < 2:
        raise InputError(
            f"{profile.source}: --mark-spacing needs two marks, and it has {len(marks)}"
        )
    if extra := len(set(profile.marks)) - len(marks):
        warnings.append(Notice("marks_too_close", marks=extra))
    paces = np.diff(_paces(profile)[np.minimum(marks, profile.traces - 1)])
    if (slow := np.flatnonzero(paces > MISSED * np.median(paces))).size:
        warnings.append(Notice("mark_late", trace=marks[slow[0] + 1]))
    scale = _between(profile, np.array(marks, float), spacing * np.arange(len(marks)), "the marks")
    return scale._replace(warnings=tuple(warnings))


def _by_gps(profile: Profile) -> Distances | None:
    track = profile.track and profile.track.fresh
    if track is None or np.sum(track.traces < profile.traces) < 2:
        return None
    walked = distance_along(track.meters)
    return _between(profile, track.traces, walked, "GPS") if walked[-1] > 0 else None


def _checked_by_gps(profile: Profile, scale: Distances) -> Distances:
    """Some units write a step even where they recorded by time."""
    track = profile.track and profile.track.fresh
    if track is None or (on_line := track.traces < profile.traces).sum() < 2:
        return scale
    ends = track.traces[on_line][[0, -1]]
    own = float(np.ptp(np.interp(ends, np.arange(profile.traces), scale.x)))
    walked = distance_along(track.meters[on_line])[-1]
    if not walked or max(own, walked) < TELLING or 1 / CONTRADICTS < own / walked < CONTRADICTS:
        return scale
    if scale.spacing.value in PLACEHOLDERS and (by_gps := _by_gps(profile)):
        return by_gps._replace(
            warnings=(Notice("gps_replaces_positions", file_m=own, gps_m=walked),)
        )
    return scale._replace(warnings=(Notice("gps_contradicts_positions", file_m=own, gps_m=walked),))


def _paces(profile: Profile) -> FloatArray:
    return np.cumsum(np.where(stops(profile.data.T), 1e-6, 1.0))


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
    paces = _paces(profile)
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
