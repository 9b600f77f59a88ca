"""Latitude and longitude of a line's targets."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from gprhyp_plugin.model.context import Context
from gprhyp_plugin.model.course import Course
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.profile import Profile, Track
from gprhyp_plugin.model.results import Target
from gprhyp_plugin.model.units import ComplexArray, FloatArray

OUTLINE, CUT = 60, 0.1  # evenly spread fixes, and more where they would cut a corner by this, in m
LONGEST_GAP = 25.0  # m without a fix, over which a line need not have stayed straight


def fixes_along(track: Track, x: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Each fix's distance, rising, and its latitude and longitude. `x` is each trace's."""
    track = track.fresh
    beyond = (track.traces - np.clip(track.traces, 0, x.size - 1)) * (x[-1] - x[0]) / (x.size - 1)
    along, kept = np.unique(
        np.round(np.interp(track.traces, np.arange(x.size), x) + beyond, 4), return_index=True
    )
    return along, np.column_stack([track.latitude, np.unwrap(track.longitude, period=360)])[kept]


def outline(track: Track | None, x: FloatArray) -> list[list[float]] | None:
    """Enough rows of x, latitude and longitude to draw the line on a map."""
    if track is None:
        return None
    rows = np.column_stack(fixes_along(track, x))
    if len(rows) < 2:
        return None
    places = Track(*rows.T).meters
    jitter = np.median(np.abs(np.diff(places, 2))) if len(rows) > OUTLINE else 0.0
    corners = Course(rows[:, 0], places).corners(max(CUT, 2 * float(jitter)))
    kept = np.linspace(0, len(rows) - 1, OUTLINE).round().astype(int)
    return np.round(rows[np.union1d(kept, corners)], 9).tolist()


def in_degrees(places: ComplexArray, crs: str) -> FloatArray:
    """Rows of latitude and longitude, for places x + iy on a plan in this coordinate system."""
    return np.column_stack(_to_degrees(crs)(places.real.tolist(), places.imag.tolist())[::-1])


@functools.cache
def _to_degrees(crs: str) -> Callable[..., tuple[list[float], list[float]]]:
    import pyproj

    return pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True).transform


def located(
    targets: Sequence[Target], profile: Profile, x: FloatArray, context: Context
) -> tuple[Target, ...]:
    """By distance between the fixes, so that a stop moves nothing. A line that a site has placed
    by GPS follows its course there instead."""
    track = profile.track
    if track is None or not targets:
        return tuple(targets)
    along, degrees = fixes_along(track, x)
    if along.size < 2:
        return tuple(targets)
    wanted = np.array([target.x.likely() for target in targets])

    after = np.clip(np.searchsorted(along, wanted), 1, along.size - 1)
    gaps, usual = along[after] - along[after - 1], np.median(np.diff(along))
    share = ((wanted - along[after - 1]) / gaps)[:, None]
    places = (1 - share) * degrees[after - 1] + share * degrees[after]
    if context.course and context.crs:
        places = in_degrees(context.course.at(wanted), context.crs)
    outside = np.abs(wanted - np.clip(wanted, along[0], along[-1]))
    near_fix = (gaps <= max(LONGEST_GAP, 3 * float(usual))) & (
        outside <= 2 * np.minimum(gaps, usual)
    )
    return tuple(
        replace(target, latitude=north, longitude=(east + 180) % 360 - 180)
        if sure
        else replace(
            target, latitude=None, longitude=None, notes=(*target.notes, Notice("no_gps_fix"))
        )
        for target, (north, east), sure in zip(targets, places.tolist(), near_fix, strict=True)
    )
