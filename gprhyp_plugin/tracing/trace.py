"""All of a site's sightings, told apart into mats, single bars and pipes, and points."""

from dataclasses import dataclass, replace

import numpy as np

from gprhyp_plugin.model.ground import USUAL_INDEX
from gprhyp_plugin.model.units import BoolArray, FloatArray, IntArray
from gprhyp_plugin.tracing.chains import SHARPEST, Chain, chains_of
from gprhyp_plugin.tracing.mats import Mat, find_mats
from gprhyp_plugin.tracing.net import Net
from gprhyp_plugin.tracing.pairs import (
    INDEX_FLOOR,
    Pairs,
    Scatter,
    by_width,
    delay_per_meter,
    normal,
    pairs_of,
    with_strays,
)
from gprhyp_plugin.tracing.paths import (
    Path,
    between_dives,
    path_through,
    with_ends,
    with_tees,
    without_faint_ends,
)
from gprhyp_plugin.tracing.points import Point, are_points, find_points
from gprhyp_plugin.tracing.sightings import Sightings

# The shares of a path's turns that are straight, bent and elbows, and a bend's spread in radians
# over one gap or depth.
TURNS, BEND = (0.55, 0.42, 0.03), 0.2
SAG, KINKED = 0.05, 0.15  # the change of slope over that length, and the share of turns with more
MOST_STEPS = 24  # the likeliest from each sighting, which bounds the search
LIKE_DEPTH = 0.35  # in log time: sightings within this share their ground
SQUAREST = 0.7  # the quantile of curves' indexes that stands for a square crossing
DOUBTS = (0.4, 0.1)  # that the ground is too fast: before any path has told its angles, and after
SURPRISE = 2.0  # nats that a chain needs, beyond the logarithm of the count of sightings
# Lines are laid out square to a structure. So a chain that crosses them all within this angle's
# sine needs so many nats less, though its start always costs something.
ASKEW, SQUARE, LEAST_START = 0.15, 2.0, 0.3


@dataclass(frozen=True, eq=False)
class Traced:
    """A bar or pipe, with its `evidence` in nats. `mat` is the one that it belongs to."""

    path: Path
    evidence: float
    mat: Mat | None = None


@dataclass(frozen=True, eq=False)
class Tracing:
    """`ground` is a rough log index at each sighting, which allows for the paths' angles."""

    seen: Sightings
    net: Net
    traced: list[Traced]
    points: list[Point]
    ground: FloatArray

    @property
    def evidence(self) -> float:
        return sum(one.evidence for one in self.traced)


def trace(
    seen: Sightings, net: Net, mats: list[Mat] | None = None, taken: BoolArray | None = None
) -> Tracing:
    """Follow every object through the sightings.

    Parameters
    ----------
    seen : Sightings
        Placed on the lines of `net`.
    net : Net
        Two lines or more.
    mats : list of Mat or None
        Those of an earlier tracing of the same first rows, so that they are not sought again.
    taken : (rows,) or None
        The sightings that something else explains.
    """
    if not len(seen):
        return Tracing(seen, net, [], [], np.zeros(0))
    scatter, ground = Scatter.of(seen, net), _ground(seen, [])
    mats = find_mats(seen, net, scatter) if mats is None else mats
    bars = [
        Traced(path_through(seen, bar.rows, ground, net.gap), bar.evidence, mat)
        for mat in mats
        for bar in mat.bars
    ]
    free = np.arange(len(seen)) if taken is None else np.flatnonzero(~taken)
    rest, others = _unused(free, bars), list[Traced]()
    pairs = pairs_of(seen[rest], net, scatter[rest]) if rest.size > 1 else None
    for doubt in DOUBTS if pairs else ():
        assert pairs
        ground = _ground(seen, bars + others)
        chains = _free_chains(seen[rest], pairs, ground[rest], doubt, net)
        others = [
            Traced(
                path_through(seen, without_faint_ends(seen, rows), ground, net.gap),
                one.evidence * rows.size / one.rows.size,
            )
            for one in chains
            if not are_points(seen, rest[one.rows], ground, net)
            for rows in between_dives(seen, rest[one.rows], ground)
            if rows.size == one.rows.size or not are_points(seen, rows, ground, net)
        ]
    traced = bars + others
    ground, alone = _ground(seen, traced), np.array([one.mat is None for one in traced], dtype=bool)
    paths = with_tees([with_ends(one.path, seen, net) for one in traced], alone, seen, net.gap)
    traced = [replace(one, path=path) for one, path in zip(traced, paths, strict=True)]
    return Tracing(seen, net, traced, find_points(seen, _unused(free, traced), ground, net), ground)


def _unused(rows: IntArray, traced: list[Traced]) -> IntArray:
    used = np.concatenate([np.zeros(0, dtype=int), *(one.path.rows for one in traced)])
    return np.setdiff1d(rows, used)


def _ground(seen: Sightings, traced: list[Traced]) -> FloatArray:
    """By depth. Curves of unknown angle stand for the ground only at their squarest."""
    known = np.flatnonzero((seen.target > 0) & np.isfinite(seen.index))
    if not known.size:
        return np.full(len(seen), np.log(USUAL_INDEX))
    index, linked = seen.index.copy(), np.zeros(len(seen))
    for path in (one.path for one in traced):
        sines = np.maximum(path.sines(seen), 0.2)
        index[path.rows], linked[path.rows] = index[path.rows] - np.log(sines), sines**2
    known = known[np.argsort(index[known])]
    trust = seen.confidence[known] / np.hypot(seen.index_error[known], INDEX_FLOOR) ** 2
    trust *= 0.2 + linked[known]
    logs = np.log(seen.time)
    levels = np.linspace(logs.min(), logs.max(), 24)[:, None]
    weights = trust * (np.exp(-(((logs[known] - levels) / LIKE_DEPTH) ** 2) / 2) + 1e-3)
    weights /= weights.sum(axis=1, keepdims=True)
    share = SQUAREST - (SQUAREST - 0.5) * (weights @ (linked[known] > 0))
    chosen = np.argmax(np.cumsum(weights, axis=1) >= share[:, None], axis=1)
    return np.interp(logs, levels[:, 0], index[known][chosen])


def _free_chains(
    seen: Sightings, pairs: Pairs, ground: FloatArray, doubt: float, net: Net
) -> list[Chain]:
    """Paths of any shape. Each step is expected to go on as the one before it did."""
    gain = pairs.evidence + pairs.by_delay + by_width(seen, pairs, ground, doubt)
    order = np.lexsort((-gain, pairs.first))
    ranks = np.arange(order.size) - np.searchsorted(pairs.first[order], pairs.first[order])
    pairs = pairs.where(np.isin(np.arange(order.size), order[ranks < MOST_STEPS]))
    gain = pairs.evidence + pairs.by_delay + by_width(seen, pairs, ground, doubt)
    length, scale = (
        np.abs(pairs.step),
        np.maximum(np.maximum(seen.depth, 2 * seen.wavelength), net.gap),
    )

    def turns(before: IntArray, after: IntArray) -> FloatArray:
        def between(errors: FloatArray) -> FloatArray:
            """The error of a change of slope, to which the middle sighting adds on both sides."""
            back, on = errors[before] / length[before], errors[after] / length[after]
            return np.sqrt(back**2 + on**2 + back * on)

        turn, error = np.angle(pairs.step[after] / pairs.step[before]), between(pairs.error)
        room = np.sqrt((length[before] + length[after]) / 2 / scale[pairs.second[before]])
        by_turn = TURNS[0] * normal(turn, error) + TURNS[1] * with_strays(turn, error, BEND * room)
        change = pairs.delay[after] / length[after] - pairs.delay[before] / length[before]
        smooth = with_strays(change, between(pairs.delay_error), delay_per_meter(SAG) * room)
        # Against the mean of what the two delays counted alone, so that a chain has no direction.
        alone = np.exp((pairs.by_delay[before] + pairs.by_delay[after]) / 2) + 1e-300
        by_slope = (1 - KINKED) * smooth / np.sqrt(length[before] * length[after]) / alone + KINKED
        return np.log((by_turn + TURNS[2] / (2 * SHARPEST)) * by_slope)

    # A chain may start at any sighting, in any direction. A few lines cannot give much evidence,
    # so a chain that every one of them shows needs less.
    start, more = np.log(np.pi * len(seen) / len(net.courses)), np.log(len(net.courses)) + SURPRISE
    start, chains = max(float(start), 1), []
    eased = min(SQUARE, start - LEAST_START)
    for one in chains_of(seen, pairs, gain, turns, start - eased):
        own, evidence = seen[one.rows], one.evidence - eased
        square = np.abs(np.cos(np.angle(np.diff(own.place) / own.heading[1:]))).max() < ASKEW
        if evidence > more or (is_on_every_line(own, net) and (square or evidence > 0)):
            chains.append(Chain(one.rows, max(evidence - more, 0)))
    return chains


def is_on_every_line(seen: Sightings, net: Net) -> bool:
    """Whether these are all targets, and on all lines that run as the first one's does."""
    return bool(seen.target.all()) and len(seen) >= net.count_along(complex(seen.heading[0])) > 1
