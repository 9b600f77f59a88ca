"""Pairs of sightings that may follow one another on one object, and the evidence that they do.

Evidence is the logarithm of a likelihood ratio. The rival hypothesis is always the same: that the
two are unrelated stones, scattered as the site's sightings are.
"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree

from gprhyp_plugin.model.ground import USUAL_INDEX
from gprhyp_plugin.model.units import BoolArray, C, ComplexArray, FloatArray, Floats, IntArray
from gprhyp_plugin.tracing.net import Net, as_points
from gprhyp_plugin.tracing.sightings import Sightings

SHORTEST = (0.4, 0.5)  # a step, in gaps and in wavelengths: a shorter one has no direction
LONGEST = (4.2, 3.0)  # and at most: over three lines that missed the object
WIDEST = (60, 10.0)  # in depths and in m: nothing is followed over a wider gap
NEIGHBORS, FLATTEST = 80, np.sin(np.radians(12))  # of a sighting, and the sine of its crossing
DIPS = ((0.6, 0.03), (0.34, 0.12), (0.06, 0.4))  # the shares of objects, and their slopes' spread
STRAY = (0.06, 3.0)  # the share of sightings that miss their object by so many times their error
STRENGTH_STEP, TURNED_STEP = 0.3, 0.6  # in log amplitude, to a parallel line and to a cross line
SEEN, SEEN_FROM = 0.8, np.sin(np.radians([15, 45]))  # a crossing's chance to show, by its sine
TIME_BLUR, STRENGTH_BLUR = 0.6, 0.4  # in periods and log amplitude, for the density of sightings
GRADES = (0.5, 0.85)  # of one less the confidence: targets, candidates, and fainter apexes
UNSURE = 0.4  # nats for each factor of e by which a confidence is under 1
INDEX_FLOOR, ANY_INDEX = 0.07, 0.6  # a curve's least error, and the density of wrong curves
ROUND_STONES = 0.6  # the share of unrelated curves that have a point's width
RIDGE_ERROR = np.radians(12)  # of a ridge's direction in the migrated volume


def normal(value: Floats, error: Floats) -> FloatArray:
    return np.exp(-0.5 * (value / error) ** 2) / (np.sqrt(2 * np.pi) * error)


def with_strays(value: Floats, error: Floats, spread: Floats = 0.0) -> FloatArray:
    """The density of a measured difference that also has a true `spread`."""
    share, factor = STRAY
    wide = normal(value, np.hypot(factor * error, spread))
    return (1 - share) * normal(value, np.hypot(error, spread)) + share * wide


@dataclass(frozen=True, eq=False)
class Scatter:
    """For each sighting, how many that are about as confident or more lie at its time in each m of
    line and each ns, and the density of its strength among all at its time."""

    by_time: FloatArray
    by_strength: FloatArray

    def __getitem__(self, rows: IntArray) -> "Scatter":
        return Scatter(self.by_time[rows], self.by_strength[rows])

    @classmethod
    def of(cls, seen: Sightings, net: Net) -> "Scatter":
        step, known = TIME_BLUR * float(np.median(seen.period)) / 2, np.isfinite(seen.strength)
        rows = np.rint(seen.time / step).astype(int).clip(0)
        strength = np.nan_to_num(seen.strength - np.nanmin(np.r_[seen.strength, 0]))
        columns = np.rint(strength / (STRENGTH_BLUR / 2)).astype(int)
        counts = np.zeros((rows.max() + 1, columns.max() + 1))
        np.add.at(counts, (rows[known], columns[known]), 1)
        counts = ndimage.gaussian_filter1d(counts, 2, axis=0, mode="constant")
        share = ndimage.gaussian_filter1d(counts, 2, axis=1, mode="constant")[rows, columns]
        share /= counts.sum(axis=1)[rows] + 1e-12
        times = np.zeros((rows.max() + 1, len(GRADES) + 1))
        np.add.at(times, (rows, grades := np.searchsorted(GRADES, 1 - seen.confidence)), 1)
        times = ndimage.gaussian_filter1d(times.cumsum(axis=1), 2, axis=0, mode="constant")
        return cls(times[rows, grades] / step / net.length, share / (STRENGTH_BLUR / 2))


@dataclass(frozen=True, eq=False)
class Pairs:
    """Steps from the sightings `first` to `second`. Each is there in both directions, and row k is
    the reverse of row k + half of their number.

    `step` is x + iy in m, and `delay` its change in time in ns. `error` and `delay_error` are their
    standard errors, across the step and in time. `evidence` leaves out the step's direction and its
    delay, which a path predicts better than one sighting can; `by_delay` is that of the delay
    alone.
    """

    first: IntArray
    second: IntArray
    step: ComplexArray
    error: FloatArray
    delay: FloatArray
    delay_error: FloatArray
    evidence: FloatArray
    by_delay: FloatArray

    def __len__(self) -> int:
        return self.first.size

    def where(self, kept: BoolArray) -> "Pairs":
        """Those whose rows are marked in either direction."""
        kept = np.tile(kept.reshape(2, -1).any(axis=0), 2)
        return Pairs(*(values[kept] for values in vars(self).values()))


def shortest_step(seen: Sightings, net: Net) -> FloatArray:
    return np.maximum(SHORTEST[0] * net.gap, SHORTEST[1] * seen.wavelength)


def longest_step(seen: Sightings, net: Net) -> FloatArray:
    wanted = np.maximum(LONGEST[0] * net.gap, LONGEST[1] * seen.wavelength)
    return np.minimum(wanted, np.minimum(WIDEST[0] * seen.depth, WIDEST[1]))


def delay_per_meter(slope: Floats) -> Floats:
    return slope * 2 * USUAL_INDEX / C


def pairs_of(seen: Sightings, net: Net, scatter: Scatter, sines: FloatArray = SEEN_FROM) -> Pairs:
    """Every step between two sightings that is near and level enough to be worth weighing. Between
    the two `sines`, a crossing goes from never showing to showing as well as it can."""
    first, second = _near(seen, net)
    step, delay = seen.place[second] - seen.place[first], seen.time[second] - seen.time[first]
    length = np.abs(step)
    error, late = (np.hypot(k[first], k[second]) for k in (seen.place_error, seen.time_error))
    by_delay = sum(
        share * with_strays(delay, late, delay_per_meter(dip) * length) for share, dip in DIPS
    )
    evidence = _missed(seen, net, first, second, sines)
    turned = np.abs((seen.heading[first] / seen.heading[second]).imag)
    change = STRENGTH_STEP + (TURNED_STEP - STRENGTH_STEP) * turned
    alike = with_strays(seen.strength[second] - seen.strength[first], change)
    for end in (first, second):  # each is one half of the step
        sine = np.abs((step / seen.heading[end]).imag) / length
        by_strength = np.log(0.9 * alike / (scatter.by_strength[end] + 1e-9) + 0.1)
        off_ridge = np.angle((step * np.exp(-1j * seen.azimuth[end])) ** 2) / 2
        by_ridge = np.log(0.85 * np.pi * normal(off_ridge, RIDGE_ERROR) + 0.15)
        own = np.log(sine / length / scatter.by_time[end]) + UNSURE * np.log(seen.confidence[end])
        evidence += (own + np.nan_to_num(by_strength) + np.nan_to_num(by_ridge)) / 2
    both = [(first, second), (second, first), (step, -step), (error, error), (delay, -delay)]
    both += [(values, values) for values in (late, evidence, np.log(by_delay + 1e-300))]
    return Pairs(*map(np.concatenate, both))


def _near(seen: Sightings, net: Net) -> tuple[IntArray, IntArray]:
    # A change in depth counts three times, since objects run nearly level.
    points = np.c_[as_points(seen.place), 3 * seen.depth]
    near = KDTree(points).query(points, np.arange(1, min(NEIGHBORS, len(seen)) + 1))[1]
    own = np.arange(len(seen))[:, None]
    codes = np.unique(np.minimum(own, near) * len(seen) + np.maximum(own, near))
    first, second = np.divmod(codes, len(seen))
    step = seen.place[second] - seen.place[first]
    length, delay = np.abs(step), np.abs(seen.time[second] - seen.time[first])
    kept = (length >= shortest_step(seen, net)[first]) & (length <= longest_step(seen, net)[first])
    kept &= delay < delay_per_meter(2 * DIPS[-1][1]) * length + seen.period[first] / 2
    for end in (first, second):
        kept &= np.abs((step / seen.heading[end]).imag) > FLATTEST * length
    return first[kept], second[kept]


def _missed(
    seen: Sightings, net: Net, first: IntArray, second: IntArray, sines: FloatArray
) -> FloatArray:
    """The evidence against each step from the lines that cross it and show nothing there."""
    crossed = net.crossings(seen.place[first], seen.place[second])
    start, end = first[crossed.segment], second[crossed.segment]
    time = seen.time[start] + crossed.share * (seen.time[end] - seen.time[start])
    aside, late = (5 * float(np.median(k)) for k in (seen.place_error, seen.time_error))
    points = np.c_[10 * seen.line, seen.x / aside, seen.time / late]
    wanted = np.c_[10 * crossed.line, crossed.x / aside, time / late]
    empty = np.isinf(KDTree(points).query(wanted, distance_upper_bound=1)[0])
    empty &= (crossed.line != seen.line[start]) & (crossed.line != seen.line[end])
    chance = np.interp(crossed.sine, sines, (0, SEEN)) * empty
    return np.bincount(crossed.segment, np.log1p(-chance), first.size) * 1.0


def by_width(seen: Sightings, pairs: Pairs, ground: FloatArray, doubt: float) -> FloatArray:
    """The evidence that each step's two curves are as wide as its crossing angles make them.

    `ground` is the log index at each sighting. With the chance `doubt`, it was itself taken from
    slanted curves, and so is too low.
    """
    length, evidence = np.abs(pairs.step), np.zeros(len(pairs))
    for end in (pairs.first, pairs.second):
        angle = np.abs(np.angle((pairs.step / seen.heading[end]) ** 2)) / 2
        error, own = np.hypot(seen.index_error[end], INDEX_FLOOR), seen.index[end] - ground[end]
        slanted = np.hypot(error, pairs.error / length / np.tan(angle))
        square = normal(own, error)
        on_it = (1 - doubt) * normal(own - np.log(np.sin(angle)), slanted) + doubt * square
        unrelated = ROUND_STONES * square + (1 - ROUND_STONES) * ANY_INDEX
        evidence += np.nan_to_num(np.log((0.8 * on_it + 0.2 * ANY_INDEX) / unrelated)) / 2
    return evidence
