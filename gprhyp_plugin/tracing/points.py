"""Compact objects, such as stones. The lines beside one see it too, later the further they are."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from gprhyp_plugin.model.units import C, FloatArray, IntArray
from gprhyp_plugin.tracing.net import Net, as_points
from gprhyp_plugin.tracing.sightings import Sightings

SIDES = np.linspace(-1.5, 1.5, 31)  # gaps beside its strongest sighting, at which one is tried
MOVEOUT_ERROR = 0.12  # of a sighting's delay behind the apex, since the speed is known roughly
MOSTLY = 0.65  # of a chain, which points must explain
WITHIN, STEEPEST = 3.0, 1.5  # standard errors of a sighting, and its distance in depths


class Point(NamedTuple):
    """At `place`, as x + iy, and `time` in ns. `rows` are its sightings, the nearest first."""

    place: complex
    time: float
    rows: IntArray


def _misses(
    seen: Sightings, anchor: int, rows: IntArray, slowness: float, gap: float
) -> tuple[np.ndarray, FloatArray, FloatArray]:
    """Points that would give the anchor's apex, and each row's squared miss of each of them."""
    sides = SIDES * min(gap, 0.6 * seen.time[anchor] / slowness)
    places = seen.place[anchor] + 1j * seen.heading[anchor] * sides
    times = np.sqrt(seen.time[anchor] ** 2 - (slowness * sides) ** 2)
    away = (places[:, None] - seen.place[rows]) / seen.heading[rows]
    due = np.hypot(times[:, None], slowness * away.imag)
    late = np.hypot(seen.time_error[rows], MOVEOUT_ERROR * (due - times[:, None]))
    misses = ((seen.time[rows] - due) / late) ** 2 + (away.real / seen.place_error[rows]) ** 2 / 2
    return places, times, misses


def are_points(seen: Sightings, rows: IntArray, ground: FloatArray, net: Net) -> bool:
    """Whether a chain is one point, or a few that happen to lie in a row."""
    if _is_a_point(seen, rows, ground, net):
        return True
    parts = (rows[np.isin(rows, one.rows)] for one in find_points(seen, rows, ground, net))
    sizes = [own.size for own in parts if own.size > 2 and _is_a_point(seen, own, ground, net)]
    return sum(sizes) >= MOSTLY * rows.size


def _is_a_point(seen: Sightings, rows: IntArray, ground: FloatArray, net: Net) -> bool:
    """Whether one point explains a chain's times better than a straight object does."""
    anchor, times = int(rows[seen.time[rows].argmin()]), seen.time[rows]
    misses = _misses(seen, anchor, rows, 2 * np.exp(ground[anchor]) / C, net.gap)[2]
    along = np.r_[0, np.cumsum(np.abs(np.diff(seen.place[rows])))]
    level = np.polyval(np.polyfit(along, times, min(rows.size - 2, 1)), along)
    straight = np.minimum(((times - level) / seen.time_error[rows]) ** 2, WITHIN**2).sum()
    as_point = np.minimum(misses, WITHIN**2).sum(axis=1).min()
    return bool(as_point < min(straight, rows.size * WITHIN))


def find_points(seen: Sightings, rows: IntArray, ground: FloatArray, net: Net) -> list[Point]:
    """Every target among `rows` goes to one point. `ground` is each sighting's log index."""
    free, points = np.zeros(len(seen), dtype=bool), []
    free[rows] = True
    tree, targets = KDTree(as_points(seen.place[rows])), rows[seen.target[rows] > 0]
    for anchor in targets[np.argsort(seen.time[targets])].tolist():
        if not free[anchor]:
            continue
        slowness = 2 * np.exp(ground[anchor]) / C
        reach = STEEPEST * seen.time[anchor] / slowness + net.gap
        near = rows[tree.query_ball_point(as_points(seen.place[anchor]), reach)]
        near = near[free[near] & ((seen.line[near] != seen.line[anchor]) | (near == anchor))]
        places, times, misses = _misses(seen, anchor, near, slowness, net.gap)
        support = np.maximum(WITHIN**2 - misses, 0) @ seen.confidence[near]
        # With nothing else to go by, it lies under the line that saw it.
        best = int(np.argmax(support - 1e-3 * np.abs(SIDES)))
        own = near[misses[best] < WITHIN**2]
        own = own[np.argsort(seen.time[own])]
        own = own[np.sort(np.unique(seen.line[own], return_index=True)[1])]
        free[own] = False
        points.append(Point(complex(places[best]), float(times[best]), own))
    return points
