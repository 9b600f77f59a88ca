"""From the places and marks that a walk left, to distances along its line."""

from collections.abc import Sequence

import numpy as np

from gprhyp_plugin.model.units import FloatArray

CHORD_JITTERS, SHORTEST_CHORD = 20, 0.2  # and m: jitter then adds under 1 % to a chord
SAME_MARK = 0.25  # of the usual gap: nobody walks a whole one four times as fast


def distance_along(places: np.ndarray) -> FloatArray:
    """Of places x + iy, measured along chords so long that jitter does not add up."""
    jitter = np.median(np.abs(np.diff(places, 2))) / 2 if places.size > 4 else 0.0
    corners, shortest = [0], max(CHORD_JITTERS * jitter, SHORTEST_CHORD)
    listed = places.tolist()
    for fix, place in enumerate(listed):
        if abs(place - listed[corners[-1]]) >= shortest:
            corners.append(fix)
    if len(corners) == 1:
        return np.zeros(places.size)
    chords = np.diff(places[corners])
    chord = np.searchsorted(corners, np.arange(places.size), "right") - 1
    chord = np.minimum(chord, chords.size - 1)
    ahead = ((places - places[corners][chord]) * np.exp(-1j * np.angle(chords[chord]))).real
    walked = np.r_[0, np.cumsum(np.abs(chords))][chord] + ahead
    walked = (np.maximum.accumulate(walked) + np.minimum.accumulate(walked[::-1])[::-1]) / 2
    return walked - walked[0]


def usual_gap(marks: Sequence[int]) -> float:
    """The gap that a typical trace lies in, which a cluster of marks does not pull down."""
    gaps = np.sort(np.diff(marks))
    return float(gaps[np.searchsorted(np.cumsum(gaps), gaps.sum() / 2)]) if gaps.size else 0.0


def distinct_marks(marks: Sequence[int], most_apart: float = np.inf) -> tuple[int, ...]:
    """One for each cluster, from a button that was held or pressed again: the one that keeps the
    pace most even. Marks over `most_apart` traces apart stay."""
    ordered = np.unique(marks).astype(int)
    usual = usual_gap(ordered.tolist())
    near = np.diff(ordered) <= max(min(SAME_MARK * usual, most_apart), 2)
    clusters = np.split(ordered, np.flatnonzero(~near) + 1) if ordered.size else []
    kept = []
    for k, cluster in enumerate(clusters):
        beside = [other.mean() for other in clusters[max(k - 1, 0) : k + 2] if other is not cluster]
        uneven = np.sum((np.abs(cluster[:, None] - beside) - usual) ** 2, axis=1)
        kept.append(int(cluster[uneven.argmin()]))
    return tuple(kept)
