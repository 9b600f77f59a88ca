"""The likeliest chains of steps, by dynamic programming. Each sighting goes into one at most."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import shapely

from gprhyp_plugin.model.units import BoolArray, FloatArray, IntArray
from gprhyp_plugin.tracing.net import as_points
from gprhyp_plugin.tracing.pairs import FLATTEST, Pairs
from gprhyp_plugin.tracing.sightings import Sightings

# Steps that are looked ahead, and what each further one counts for. Without that discount, a chain
# would leave its own object for any longer one.
HORIZON, DISCOUNT = 8, 0.7
SHARPEST = np.radians(105)  # turn, from one step to the next
HOPELESS = -6.0  # nats: where steps cost more in a row, two objects are likelier than one
ON_THE_PATH = (3.0, 3.5)  # standard errors in place and time, for a sighting that was stepped over
# From the rows of two steps that follow one another, to the evidence of the turn between them.
Turns = Callable[[IntArray, IntArray], FloatArray]


class Chain(NamedTuple):
    """`rows` are sightings in their order along it. `evidence` is in nats, net of its start."""

    rows: IntArray
    evidence: float


class _Search:
    """Steps with their `gain`, and the turns that lead from each to the next."""

    def __init__(self, pairs: Pairs, gain: FloatArray, turns: Turns, count: int) -> None:
        self.pairs, self.gain = pairs, gain
        order = np.argsort(pairs.first, kind="stable")
        starts = np.searchsorted(pairs.first[order], np.arange(count + 1))
        sizes = np.diff(starts)[pairs.second]
        before = np.repeat(np.arange(len(pairs)), sizes)
        within = np.arange(before.size) - np.repeat(np.cumsum(sizes) - sizes, sizes)
        after = order[starts[pairs.second[before]] + within]
        way = pairs.step / np.abs(pairs.step)
        onward = (way[after] * way.conj()[before]).real > np.cos(SHARPEST)
        before, after = before[onward], after[onward]
        worth = turns(before, after) + gain[after]
        self.before, self.after, self.worth = (k[worth > HOPELESS] for k in (before, after, worth))

    def look_ahead(self, free: BoolArray) -> FloatArray:
        """Each step's evidence with the best way on from both its ends, over `free` sightings."""
        usable = free[self.pairs.first] & free[self.pairs.second]
        kept = usable[self.before] & usable[self.after]
        self.before, self.after, self.worth = self.before[kept], self.after[kept], self.worth[kept]
        self.starts = np.searchsorted(self.before, np.arange(len(self.pairs) + 1))
        self.ahead, leads = np.zeros(len(self.pairs)), np.flatnonzero(np.diff(self.starts))
        for _ in range(HORIZON if leads.size else 0):
            best = np.maximum.reduceat(self.worth + self.ahead[self.after], self.starts[leads])
            self.ahead[leads] = DISCOUNT * np.maximum(best, 0)
        half = len(self.pairs) // 2
        whole = self.gain[:half] + self.ahead[:half] + self.ahead[half:]
        return np.where(usable[:half], whole, -np.inf)

    def follow(self, step: int, visited: set[int]) -> tuple[list[int], float]:
        """The sightings after a step, as far as they add to the evidence, and what they add."""
        rows, total, most, count = list[int](), 0.0, 0.0, 0
        while True:
            first, last = self.starts[step : step + 2].tolist()
            after = self.after[first:last]
            values = self.worth[first:last] + self.ahead[after]
            for turn in (-values).argsort()[: np.count_nonzero(values > 0)].tolist():
                if (row := int(self.pairs.second[after[turn]])) not in visited:
                    break
            else:
                return rows[:count], most
            step, total = int(after[turn]), total + float(self.worth[first + turn])
            if total < most + HOPELESS:
                return rows[:count], most
            rows.append(row)
            visited.add(row)
            if total > most:
                most, count = total, len(rows)


def chains_of(
    seen: Sightings, pairs: Pairs, gain: FloatArray, turns: Turns, start: float
) -> list[Chain]:
    """The best first. `gain` is each step's evidence, and `start` what a new chain costs."""
    search, free = _Search(pairs, gain, turns, len(seen)), np.ones(len(seen), dtype=bool)
    points, chains = shapely.STRtree(shapely.points(as_points(seen.place))), list[Chain]()
    half, errors = len(pairs) // 2, (seen.place_error, seen.time_error)
    failed = np.zeros(half, dtype=bool)
    while True:
        whole = np.where(failed, -np.inf, search.look_ahead(free))
        if not np.any(whole > start / 2):
            return chains
        # Many chains are taken from one look ahead. One that meets another waits for the next.
        waiting, least = np.zeros(len(seen), dtype=bool), max(start / 2, 0.6 * whole.max())
        for step in np.argsort(-whole)[: np.count_nonzero(whole > least)].tolist():
            ends = [int(pairs.first[step]), int(pairs.second[step])]
            if not free[ends].all() or waiting[ends].any():
                continue
            visited = set(ends)
            (on, more), (back, less) = (search.follow(k, visited) for k in (step, step + half))
            rows, evidence = np.array([*back[::-1], *ends, *on]), gain[step] + more + less - start
            if not free[rows].all():
                waiting[rows] = True
            elif evidence <= 0:
                failed[step] = True
            else:
                rows = _with_those_between(seen, rows, points, free, errors)
                free[rows] = False
                chains.append(Chain(rows, float(evidence)))


def _with_those_between(
    seen: Sightings,
    rows: IntArray,
    points: shapely.STRtree,
    free: BoolArray,
    errors: tuple[FloatArray, FloatArray],
) -> IntArray:
    """A step passes over sightings that are too near to give a direction, as where lines cross."""
    path, (aside, late) = shapely.LineString(as_points(seen.place[rows])), errors
    near = points.query(path, "dwithin", 2 * ON_THE_PATH[0] * aside[rows].max())
    near = np.setdiff1d(near[free[near]], rows)
    along = np.r_[0, np.cumsum(np.abs(np.diff(seen.place[rows])))]
    at = shapely.line_locate_point(path, points.geometries[near])
    away = shapely.distance(path, points.geometries[near]) / aside[near] / ON_THE_PATH[0]
    delay = (seen.time[near] - np.interp(at, along, seen.time[rows])) / late[near] / ON_THE_PATH[1]
    step = np.diff(seen.place[rows])[np.searchsorted(along, at).clip(1, rows.size - 1) - 1]
    # A line that runs along the object sees those that cross it.
    away[np.abs(np.sin(np.angle(step / seen.heading[near]))) < FLATTEST] = np.inf
    misfit = np.hypot(away, delay)
    order = np.argsort(misfit)[: np.count_nonzero(misfit < np.sqrt(2))]
    near, at, every = near[order], at[order], np.r_[rows, near[order]]
    # A line sees an object once at each place.
    twice = (seen.line[every] == seen.line[near, None]) & (
        np.abs(seen.x[every] - seen.x[near, None]) < 2 * seen.wavelength[near, None]
    )
    taken = np.arange(every.size) < rows.size
    for k in np.flatnonzero(~twice[:, : rows.size].any(axis=1)):
        taken[rows.size + k] = not twice[k, taken].any()
    return every[taken][np.argsort(np.r_[along, at][taken], kind="stable")]
