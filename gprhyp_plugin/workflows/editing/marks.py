"""Where objects lay in an earlier run, and which objects of this run those are."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from gprhyp_plugin.model.objects import BuriedObject
from gprhyp_plugin.model.results import Entry, numbers
from gprhyp_plugin.model.units import ComplexArray, FloatArray
from gprhyp_plugin.tracing.net import as_points
from gprhyp_plugin.workflows.editing.subsurface import Subsurface, Trail

NO_MOVE = np.array([[1.0, 0], [0, 1], [0, 0]])
SAME_PLACE = 0.005  # m, by which a line may miss the move that the others share
MOST_LINES = 0.75  # the share that must have moved together
Places = Mapping[str, Sequence[Sequence[float]]]  # each line's start and end, by its key


class Mark(NamedTuple):
    """An automatic object as it was. `width` is that of its intervals, as a log ratio."""

    number: int
    trail: Trail
    width: float | None

    @classmethod
    def of(cls, one: BuriedObject, under: Subsurface) -> "Mark":
        ratios = one.cover_high / np.maximum(one.cover_low, one.cover_high / 100)
        return cls(one.id, under.trail(one), float(np.log(np.median(ratios))))

    def to_dict(self) -> Entry:
        places, covers, times = self.trail
        rows = numbers(np.c_[as_points(places), covers, times], 6)
        return {"id": self.number, "rows": rows, "width": self.width and round(self.width, 4)}

    @classmethod
    def from_dict(cls, stored: Entry, move: FloatArray) -> "Mark":
        x, y, covers, times = np.array(stored["rows"], dtype=float).T
        trail = Trail(moved(x + 1j * y, move), covers, times)
        return cls(int(stored["id"]), trail, stored["width"])


def moved(places: ComplexArray, move: FloatArray) -> ComplexArray:
    return places if move is NO_MOVE else (as_points(places) @ move[:2] + move[2]) @ [1, 1j]


def move_between(then: Places, now: Places, scatter: float = 0.0) -> FloatArray | None:
    """The matrix, of 3 x 2, that takes a row of x, y and 1 to where most of the lines lie now.

    None if they have not moved together. Lines that were placed by GPS with this `scatter`, in m,
    are shifted a little by every run, each in its own way.
    """
    shared = [key for key in then if key in now]
    if not shared:
        return NO_MOVE
    old, new = (np.reshape([one[key] for key in shared], (-1, 2)) for one in (then, now))
    rows, middle = np.c_[old, np.ones(len(old))], old.mean(axis=0)
    shifted = np.vstack([np.eye(2), np.median(new - old, axis=0)])
    turned = np.linalg.lstsq(old - middle, new - new.mean(axis=0), rcond=None)[0]
    stretched = np.vstack([turned, new.mean(axis=0) - middle @ turned])
    trials = [(move, SAME_PLACE) for move in (NO_MOVE, shifted, stretched)]
    for move, reach in [*trials, (stretched, scatter), (shifted, 2 * scatter)]:
        agree = np.hypot(*(rows @ move - new).T) < reach
        if agree.mean() > MOST_LINES and abs(np.linalg.det(move[:2])) > 1e-6:
            return move
    return None


def neighbors(under: Subsurface, trails: Sequence[Trail], others: Sequence[Trail]) -> np.ndarray:
    """Rows of two places in these lists, for each pair whose bounds on the plan meet."""
    a, b = (
        np.reshape([(k.min(0), k.max(0)) for k in (as_points(t.places) for t in own)], (-1, 2, 2))
        for own in (trails, others)
    )
    apart = np.maximum(a[:, None, 0] - b[:, 1], b[:, 0] - a[:, None, 1])
    return np.argwhere((apart < under.near).all(axis=2) & _may_run_together(trails, others))


def _may_run_together(trails: Sequence[Trail], others: Sequence[Trail]) -> np.ndarray:
    """False for two straight paths that cross squarely, as most pairs on a mesh do."""

    def way(one: Trail) -> complex:
        chord = complex(one.places[-1] - one.places[0])
        return chord / abs(chord) if abs(chord) > 0.995 * one.length > 0 else 0j

    a, b = (np.array([way(one) for one in own], dtype=complex) for own in (trails, others))
    return np.abs((a[:, None] * b.conj()).imag) < 0.9


def _rounded(one: Trail) -> tuple[float, ...]:
    return tuple(numbers(np.r_[one.places.real, one.places.imag, one.times], 6))


def paired(under: Subsurface, trails: Sequence[Trail], others: Sequence[Trail]) -> dict[int, int]:
    """The place of each trail's match among the `others`. None serves two."""
    costs = np.ones((len(trails), len(others)))
    # Most are as they were, which spares comparing them with all around them.
    known = {_rounded(one): j for j, one in enumerate(others)}
    same = {known[key]: i for i, key in enumerate(map(_rounded, trails)) if key in known}
    costs[[*same.values()], [*same]], settled = 0, set(same.values())
    for i, j in neighbors(under, trails, others).tolist():
        if i in settled or j in same:
            continue
        if (trails[i].places.size == 1) == (others[j].places.size == 1):
            both = under.away(trails[i], others[j]), under.away(others[j], trails[i])
            if max(np.mean(one < 1) for one in both) >= 0.5:
                costs[i, j] = np.mean([np.minimum(one, 1).mean() for one in both])
    # Capped and concave, so that one exact pair outweighs two loose ones.
    rows, columns = linear_sum_assignment(np.sqrt(costs))
    return {int(i): int(j) for i, j in zip(rows, columns, strict=True) if costs[i, j] < 1}
