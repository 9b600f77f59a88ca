"""Latitude and longitude of a line's targets."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gprhyp_plugin.model.profile import Track
from gprhyp_plugin.model.results import Target
from gprhyp_plugin.model.units import FloatArray

OUTLINE = 60  # fixes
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
    kept = np.unique(np.linspace(0, len(rows) - 1, OUTLINE).round().astype(int))
    return np.round(rows[kept], 9).tolist() if kept.size > 1 else None


def located(targets: Sequence[Target], track: Track | None, x: FloatArray) -> tuple[Target, ...]:
    """By distance between the fixes, so that a stop moves nothing."""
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
    outside = np.abs(wanted - np.clip(wanted, along[0], along[-1]))
    near_fix = (gaps <= max(LONGEST_GAP, 3 * float(usual))) & (
        outside <= 2 * np.minimum(gaps, usual)
    )
    return tuple(
        replace(target, latitude=north, longitude=(east + 180) % 360 - 180)
        if sure
        else replace(
            target, latitude=None, longitude=None, notes=(*target.notes, "no GPS fix is near it")
        )
        for target, (north, east), sure in zip(targets, places.tolist(), near_fix, strict=True)
    )
