"""GPS logs whose trace numbers run past the end of their line.

A GSSI unit goes on counting scans in its log while the recording is paused, so every later fix has
too high a number. The excess at the end tells how long the pauses were, and the places at which the
receiver stood still tell where.
"""

from typing import NamedTuple

import numpy as np

from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.units import ComplexArray, FloatArray

JITTERS, SHORTEST_LEG = 5, 0.1  # and m: a receiver that has moved this far has not stood still
SLOW = 2  # times as long as a leg takes at the usual pace


class Stand(NamedTuple):
    """Between the fixes `first` and `last`, the walk took `idle` scans longer than its length
    needs."""

    first: int
    last: int
    idle: float


def without_pauses(
    scans: FloatArray, places: ComplexArray, excess: float, name: str, warnings: list[Notice]
) -> FloatArray:
    """The trace of each fix, or NaN for those that were logged at a stop that held a pause.

    Parameters
    ----------
    scans : array of (fixes,)
        As the log counts them, rising.
    places : array of (fixes,)
        As x + iy, in m.
    excess : float
        The scans by which the log runs past the last trace.
    name : str
        The log's, for the `warnings`.
    """
    gap = float(np.median(np.diff(scans)))
    stands = _stands(scans, places, gap)
    at_end = stands.pop().idle if stands and stands[-1].last == scans.size - 1 else 0.0
    # The log may have run on at the end, and its last fix may be up to one gap early.
    least, most, idle = excess - at_end, excess + gap - 1, sum(one.idle for one in stands)
    slack = gap * (1 + len(stands))
    if least <= gap and not stands:
        return scans
    if least <= gap or not stands or idle < least - slack:
        warnings.append(overrun(name, excess))
        return scans
    paused = float(np.clip(idle, least, most))
    sure = idle - least < slack or (len(stands) == 1 and at_end < slack)
    if not sure:
        # One stop of just that length is likelier than a part of each.
        alike = [one for one in stands if abs(one.idle - paused) < 2 * gap]
        stands = alike if len(alike) == 1 else stands
    traces, share, ends = scans.copy(), paused / sum(one.idle for one in stands), []
    for first, last, own in stands:
        traces[first + 1 : last] = np.nan
        traces[last:] -= min(share * own, scans[last] - scans[first] - 1)
        ends.append(round(traces[first]))
    pauses = Notice("gps_paused", file=name, scans=round(excess), traces=ends)
    warnings.append(pauses if sure else Notice("gps_pauses_uncertain", pauses=pauses))
    return traces


def overrun(name: str, excess: float) -> Notice:
    return Notice("gps_overrun", file=name, scans=round(excess))


def _stands(scans: FloatArray, places: ComplexArray, gap: float) -> list[Stand]:
    """The walk is cut into legs too long for jitter to make. A stop adds time, but no legs."""
    moved = places[np.r_[True, np.diff(places) != 0]]
    jitter = np.median(np.abs(np.diff(moved, 2))) / 2 if moved.size > 4 else 0.0
    shortest, ends, listed = max(JITTERS * jitter, SHORTEST_LEG), [0], places.tolist()
    for fix, place in enumerate(listed[1:], 1):
        if abs(place - listed[ends[-1]]) >= shortest or fix == len(listed) - 1:
            ends.append(fix)
    lengths, times = np.abs(np.diff(places[ends])), np.diff(scans[ends])
    if not (walked := lengths >= shortest).any():
        return []
    needed = lengths * np.median(times[walked] / lengths[walked])
    slow = times > np.maximum(SLOW * needed, needed + gap / 2)
    edges = np.flatnonzero(np.diff(np.r_[0, slow, 0])).reshape(-1, 2)
    stands = [Stand(ends[a], ends[b], float(np.sum((times - needed)[a:b]))) for a, b in edges]
    return [one for one in stands if one.idle > gap]
