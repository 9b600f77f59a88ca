"""Mats: straight bars side by side, judged as one hypothesis.

In a regular mat a bar also lines up with its neighbors on the next lines, in directions in which
nothing runs. So each likely direction is traced as a whole, and the sightings go to the best.
"""

import itertools
from collections import Counter
from dataclasses import dataclass, replace
from statistics import median
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from gprhyp_plugin.model.units import FloatArray, IntArray
from gprhyp_plugin.runtime.parallel import meanwhile
from gprhyp_plugin.tracing.chains import Chain, chains_of
from gprhyp_plugin.tracing.net import Net
from gprhyp_plugin.tracing.pairs import SEEN_FROM, Pairs, Scatter, pairs_of, with_strays
from gprhyp_plugin.tracing.sightings import Sightings

FEWEST_BARS, FEWEST_SIGHTINGS = 4, 3  # of a mat, and of most of its bars
WIDEST = 12.0  # wavelengths in the ground, from a bar to the next
LEVEL = (0.3, 0.12)  # and their times' difference at most: periods, plus a share of the time
UNEVEN = 2.0  # standard errors, by which most of its times differ from one line to the next at most
REGULAR, UNEVEN_GAPS = 0.3, 2.0  # the share of its targets between two gaps within this factor
SPARSE = 1.7  # times the usual distance between a bar's sightings, at most
CROOKED, TRIED = np.radians(2.5), 8  # a bar's direction against its mat's, and directions tried
IN_A_MAT, NEW_BAR = 1.0, 3.0  # nats: for each step, since bars go on, and against each start
TIED = 0.8  # of the best direction's evidence: the lines cannot tell it from one with more
FALSE = 2.0  # times a mat's evidence: where other chains make more of its sightings, it is none
BARS_SEEN_FROM = np.sin(np.radians([30, 55]))  # a thin bar answers only to the field along it
MANY = 10_000  # steps, from which other processes trace the directions
AT_RIGHT_ANGLES = np.radians(4)
LAP = (0.15, 4.0)  # a step in time between two sheets: in periods, and times a bar's usual one


@dataclass(frozen=True, eq=False)
class Mat:
    """`azimuth` is in radians. A `rival` is another that fits the lines about as well."""

    bars: list[Chain]
    azimuth: float
    rival: float | None = None

    @property
    def evidence(self) -> float:
        return sum(bar.evidence for bar in self.bars)

    @property
    def rows(self) -> IntArray:
        return np.concatenate([bar.rows for bar in self.bars])


class _Trial(NamedTuple):
    """The chains in one direction: their mat, if they form one, and each sighting's share of their
    evidence."""

    mat: Mat | None
    evidence: FloatArray


def find_mats(seen: Sightings, net: Net, scatter: Scatter) -> list[Mat]:
    """Of one direction each, so a mesh gives two."""
    mats, free = list[Mat](), np.ones(len(seen), dtype=bool)
    pairs, tried = pairs_of(seen, net, scatter, BARS_SEEN_FROM), dict[float, _Trial]()
    while True:
        pairs = pairs.where(free[pairs.first] & free[pairs.second])
        directions = _directions(pairs)
        new = [(seen, pairs, k, len(net.courses)) for k in directions if k not in tried]
        trials = meanwhile(_traced, new) if len(pairs) > MANY else itertools.starmap(_traced, new)
        tried |= {task[2]: trial for task, trial in zip(new, trials, strict=True)}
        tried = {azimuth: tried[azimuth] for azimuth in directions}
        found = [
            mat
            for mat, _ in tried.values()
            if mat
            and max(k.evidence[mat.rows].sum() for k in tried.values()) < FALSE * mat.evidence
        ]
        if not found:
            # A direction in which another mat does run is no rival.
            ways = np.exp(1j * np.array([mat.azimuth for mat in mats]))
            return [
                replace(mat, rival=None)
                if mat.rival is not None
                and np.abs(off_azimuth(ways, mat.rival)).min() < 2 * CROOKED
                else mat
                for mat in mats
            ]
        mats.append(best := _chosen(seen, found, mats))
        free[best.rows] = False
        tried = {k: one for k, one in tried.items() if not one.mat or free[one.mat.rows].all()}


def _directions(pairs: Pairs) -> list[float]:
    """Those in which the most steps run, in radians."""
    degrees = np.rint(np.angle(pairs.step, deg=True)).astype(int) % 180
    weights = np.exp(np.minimum(pairs.evidence + pairs.by_delay, 0)) / np.abs(pairs.step)
    votes = ndimage.gaussian_filter1d(np.bincount(degrees, weights, 180) * 1.0, 1.5, mode="wrap")
    peaks = np.flatnonzero((votes == ndimage.maximum_filter1d(votes, 7, mode="wrap")) & (votes > 0))
    return np.radians(peaks[np.argsort(-votes[peaks])[:TRIED]]).tolist()


def off_azimuth(direction: np.ndarray | complex, azimuth: float) -> FloatArray:
    """The angle from a direction to an azimuth, either way along it."""
    return np.angle((direction * np.exp(-1j * azimuth)) ** 2) / 2


def _traced(seen: Sightings, pairs: Pairs, azimuth: float, lines: int) -> _Trial:
    error = pairs.error / np.abs(pairs.step)
    by_direction = np.log(with_strays(off_azimuth(pairs.step, azimuth), error, CROOKED) + 1e-300)
    # A line that runs along the bars shows those that cross them.
    crossed = np.abs(np.sin(off_azimuth(seen.heading, azimuth))) > SEEN_FROM[0]
    pairs = replace(pairs, evidence=pairs.evidence + pairs.by_delay + by_direction + IN_A_MAT)
    pairs = pairs.where((by_direction > -2) & crossed[pairs.first] & crossed[pairs.second])
    angle, error = np.angle(pairs.step), pairs.error / np.abs(pairs.step)

    def turns(before: IntArray, after: IntArray) -> FloatArray:
        """A bar does not zigzag between its neighbors."""
        turn = np.pi - np.abs(np.pi - np.abs(angle[after] - angle[before]))
        return -0.5 * (turn / (error[before] + error[after] + CROOKED)) ** 2

    chains = chains_of(seen, pairs, pairs.evidence, turns, NEW_BAR)
    bars = _side_by_side(seen, chains, azimuth, min(FEWEST_SIGHTINGS, lines))
    evidence = np.zeros(len(seen))
    for one in chains:
        evidence[one.rows] = one.evidence / one.rows.size
    if not bars:
        return _Trial(None, evidence)
    chords = np.array([np.diff(seen.place[bar.rows[[0, -1]]])[0] for bar in bars])
    mean = float(np.angle(np.sum(chords**2)) / 2 % np.pi)
    return _Trial(Mat(_sheets(seen, bars), mean), evidence)


def _sheets(seen: Sightings, bars: list[Chain]) -> list[Chain]:
    """Where one sheet laps onto another, its wires all step up between the same two lines. Each
    part of a wire is then an object of its own."""
    steps = [_lasting_steps(seen, bar.rows) for bar in bars]
    lines = [list(itertools.pairwise(seen.line[bar.rows].tolist())) for bar in bars]
    plain = Counter(
        frozenset(pair)
        for own, pairs in zip(steps, lines, strict=True)
        for step, pair in zip(own, pairs, strict=True)
        if step > 1
    )
    parts = []
    for bar, own, pairs in zip(bars, steps, lines, strict=True):
        laps = [plain[frozenset(pair)] >= FEWEST_SIGHTINGS for pair in pairs]
        for rows in np.split(bar.rows, 1 + np.flatnonzero(np.array(laps) & (own > 0.3))):
            if rows.size > 1:
                parts.append(Chain(rows, bar.evidence * rows.size / bar.rows.size))
    return parts


def _lasting_steps(seen: Sightings, rows: IntArray) -> FloatArray:
    """From each sighting of a bar to the next, the change in time that the next ones keep, over
    the least that shows a lap."""
    times, steps = seen.time[rows].tolist(), np.diff(seen.time[rows])
    sides = [
        median(times[k : k + FEWEST_SIGHTINGS]) - median(times[max(k - FEWEST_SIGHTINGS, 0) : k])
        for k in range(1, rows.size)
    ]
    least = max(LAP[0] * seen.period[rows[0]], LAP[1] * float(np.median(np.abs(steps))))
    # A bar that sags goes on in the same sense before or after the step.
    around = np.pad(steps, 1)
    slope = np.maximum(np.sign(steps) * around[:-2], np.sign(steps) * around[2:]).clip(0)
    return (np.minimum(np.abs(steps), np.sign(steps) * sides) - slope) / least


def beside(seen: Sightings, chains: list[Chain], azimuth: float) -> IntArray:
    """A label for each of these parallel chains, which those share that lie side by side at one
    depth, directly or through others."""
    from scipy.sparse.csgraph import connected_components

    turned = [seen.place[one.rows] * np.exp(-1j * azimuth) for one in chains]
    start, end, across = np.array([(k.real.min(), k.real.max(), k.imag.mean()) for k in turned]).T
    time, period, scale = (
        np.array([np.median(values[one.rows]) for one in chains])
        for values in (seen.time, seen.period, seen.wavelength)
    )
    near = np.abs(across - across[:, None]) < WIDEST * scale
    near &= (start < end[:, None]) & (end > start[:, None])
    near &= np.abs(time - time[:, None]) < LEVEL[0] * period + LEVEL[1] * time
    return connected_components(near, directed=False)[1]


def _side_by_side(seen: Sightings, chains: list[Chain], azimuth: float, fewest: int) -> list[Chain]:
    """The chains of every row that has enough bars which the lines themselves have picked."""
    if len(chains) < FEWEST_BARS:
        return []
    labels = beside(seen, chains, azimuth)
    picked = np.array([_is_a_bar(seen[one.rows], fewest) for one in chains])
    counts = np.bincount(labels, picked)
    enough = (counts >= FEWEST_BARS) & (counts >= np.bincount(labels) / 2)
    rows = (
        _well_seen(seen, [chains[k] for k in np.flatnonzero(labels == label)])
        for label in np.flatnonzero(enough)
    )
    return [bar for row in rows if _is_regular(seen, row) for bar in row]


def _well_seen(seen: Sightings, bars: list[Chain]) -> list[Chain]:
    """Without those that far fewer lines show than the rest. Such a chain runs between the bars,
    from one of those that cross them to the next."""
    sizes = np.array([bar.rows.size for bar in bars])
    steps = np.array([abs(np.diff(seen.place[bar.rows[[0, -1]]])[0]) for bar in bars]) / (sizes - 1)
    steps /= [seen.confidence[bar.rows].mean() for bar in bars]  # a faint sight counts for less
    usual = np.median(np.repeat(steps, [max(round(bar.evidence), 1) for bar in bars]))
    return [bar for bar, step in zip(bars, steps, strict=True) if step < SPARSE * usual]


def _is_regular(seen: Sightings, bars: list[Chain]) -> bool:
    """Whether the lines mostly cross these bars one after another, level and about evenly spaced.
    Pipes and stones that happen to run alike are not."""
    own = seen[np.concatenate([bar.rows for bar in bars])]
    own = own[np.lexsort((own.x, own.line))]
    gaps, on_one = np.diff(own.x), np.diff(own.line) == 0
    level = np.abs(np.diff(own.time)) < LEVEL[0] * own.period[1:] + LEVEL[1] / 2 * own.time[1:]
    follows = on_one & level & (own.target[1:] > 0) & (own.target[:-1] > 0)
    even = np.maximum(gaps[1:], gaps[:-1]) < UNEVEN_GAPS * np.minimum(gaps[1:], gaps[:-1])
    return bool(np.sum(follows[1:] & follows[:-1] & even) >= REGULAR * np.count_nonzero(own.target))


def _is_a_bar(seen: Sightings, fewest: int) -> bool:
    """The lines beside a stone also see it in a row, but ever later."""
    steps = np.abs(np.diff(seen.time)) / seen.time_error[1:]
    return bool(np.count_nonzero(seen.target) >= fewest and np.median(steps) < UNEVEN)


def _chosen(seen: Sightings, found: list[Mat], earlier: list[Mat]) -> Mat:
    """Of directions that the lines cannot tell apart, one at right angles to another mat's is
    taken, and then the one that crosses the lines most squarely."""

    def rivals(one: Mat, other: Mat) -> bool:
        return bool(np.isin(other.rows, one.rows).mean() > 0.5)

    best = max(found, key=lambda mat: mat.evidence)
    tied = [one for one in found if one.evidence >= TIED * best.evidence and rivals(best, one)]
    others = [*earlier, *(one for one in found if not rivals(best, one))]

    def rank(mat: Mat) -> tuple[bool, float]:
        crossed = any(
            abs(off_azimuth(1j * np.exp(1j * one.azimuth), mat.azimuth)) < AT_RIGHT_ANGLES
            for one in others
        )
        sines = np.abs(np.sin(off_azimuth(seen.heading[mat.rows], mat.azimuth)))
        return crossed, float(np.median(sines))

    chosen = max(tied, key=rank)
    rest = [
        k for k in tied if abs(off_azimuth(np.exp(1j * k.azimuth), chosen.azimuth)) > 2 * CROOKED
    ]
    # Lines are laid out square to a structure, and a false direction is so only by chance.
    square = rank(chosen)[1] > np.cos(CROOKED)
    return replace(chosen, rival=max(rest, key=rank).azimuth if rest and not square else None)
