"""When two apexes are one target, when one is another's multiple, and when they stand in a row."""

import itertools
from collections.abc import Sequence

import numpy as np

from gprhyp_plugin.detection.network import Apex
from gprhyp_plugin.model.ground import USUAL_INDEX
from gprhyp_plugin.model.section import Section
from gprhyp_plugin.model.units import BoolArray, C, FloatArray, Floats, IntArray

ROW_REACH, ROW_STEP = 3.0, 0.7  # wavelengths in air along the line, and periods up or down
ALIGNED, CENTERED = 0.3, 0.12  # of the upper curve's width: a ring's offset, and a shadow's
WIDER = (1.3, 1.6)  # times that width: a ring's own at most, close behind and far under
TAIL, TAIL_ASIDE = 2.0, 0.7  # periods behind a target, and its widths to the side
BOUNCE = (-0.7, 0.4)  # periods around a bounce between two points: thick targets shorten its way
RING = 0.35  # the share of its confidence that a ring keeps, however plain it is
SUSPECT = 0.25  # the share of its odds that a curve keeps where a tail or a bounce is due
FAINT = 0.3  # of the two targets' amplitude: a bounce is likelier the more it falls under this
HOP_ERROR = 0.15  # of the way between the two, as its speed is known only roughly
PAIR_REACH = 4  # of a curve's widths, to the targets between which it may have bounced
AS_SURE = 0.2  # the confidence that a target may have less than its own ring
SAME_PLACE, SAME_TIME = 0.45, 0.6  # wavelengths in the ground and periods: the antenna's resolution
DEEP = 4  # periods, from which the resolution along the line coarsens


def same_target(
    section: Section, apex: tuple[Floats, Floats], x: Floats, time: Floats, index: Floats
) -> BoolArray:
    """Whether apexes at `x` and `time` are too close to `apex` for the antenna to tell apart.

    That is under half a wavelength in the ground, and more at depth, where curves grow flat.
    """
    blur = (
        SAME_PLACE
        * section.wavelength
        / index
        * np.sqrt(np.maximum(apex[1] / section.period / DEEP, 1))
    )
    return (np.abs(x - apex[0]) < blur) & (np.abs(time - apex[1]) < SAME_TIME * section.period)


def distinct(section: Section, apexes: Sequence[tuple[float, float, float]]) -> list[int]:
    """Which of (x, time, index) to keep so that no target is there twice: the earlier listed."""
    x, time, index = np.reshape(apexes, (-1, 3)).T
    near, close = _nearby(x, 2 * section.wavelength)
    close &= same_target(section, (x[:, None], time[:, None]), x[near], time[near], index[near])
    close &= near < np.arange(x.size)[:, None]
    kept = close.sum(axis=1) == 0
    for k in np.flatnonzero(~kept):
        kept[k] = not kept[near[k, close[k]]].any()
    return np.flatnonzero(kept).tolist()


def without_rings(apexes: list[Apex], period: float) -> list[Apex]:
    """A curve straight under a target's, and hardly wider, loses most of its confidence.

    It is a multiple, a pipe's bottom, or its shadow on a layer, which may come too late for the
    network to connect the two. Another target down there would have a wider curve. Close behind a
    target, its own tail may peak a little aside, so there only a plain curve counts as another.
    """
    table = np.reshape(apexes, (-1, 4))
    near, above = _nearby(table[:, 0], TAIL_ASIDE * table[:, 3].max(initial=0))
    x, time, confidence, width = table.T[..., None]
    other_x, other_time, other_confidence, other_width = table.T[:, near]
    aside = np.abs(other_x - x) / other_width
    above &= other_time < time - SAME_TIME * period
    above &= other_confidence > np.maximum(0.5, confidence - AS_SURE)
    # Halfway from the upper curve's width to that of another target at this time.
    widest = np.clip((1 + np.sqrt(time.clip(0) / np.maximum(other_time, period))) / 2, *WIDER)
    widest[aside < CENTERED] = WIDER[1]
    ring = np.any(above & (aside < ALIGNED) & (width < widest * other_width), axis=1)
    tail = np.any(above & (aside < TAIL_ASIDE) & (time - other_time < TAIL * period), axis=1)
    own = table[:, 2]
    return _with(apexes, np.select([ring, tail], [RING * own, _doubted(own, SUSPECT)], own))


def without_bounces(section: Section, apexes: list[Apex]) -> list[Apex]:
    """A wave that goes from one target to the next before it returns draws a curve between and
    under the two. Only a plain curve at that place counts as a target."""
    table, period = np.reshape(apexes, (-1, 4)), section.period
    x, time, confidence, width = table.T
    amplitude, shares = _amplitudes(section, x, time), np.ones(x.size)
    near, above = _nearby(x, PAIR_REACH * width)
    above &= confidence[near] > np.maximum(0.5, confidence)[:, None]
    above &= time[near] < time[:, None] - period
    for k in np.flatnonzero(above.sum(axis=1) >= 2):
        some = near[k, above[k]]
        pairs = itertools.product(some[x[some] < x[k]][-2:], some[x[some] > x[k]][:2])
        for pair in map(list, pairs):
            if _is_bounce(section, apexes[k], table[pair]):
                faint = min(amplitude[k] / (FAINT * amplitude[pair].mean()), 1)
                shares[k] = min(shares[k], SUSPECT * faint)
    return _with(apexes, _doubted(confidence, shares))


def _with(apexes: list[Apex], confidence: FloatArray) -> list[Apex]:
    pairs = zip(apexes, confidence.tolist(), strict=True)
    return [Apex(x, time, own, width) for (x, time, _, width), own in pairs]


def _amplitudes(section: Section, x: FloatArray, time: FloatArray) -> FloatArray:
    traces = np.minimum(np.searchsorted(section.x, x), section.x.size - 1)
    samples = np.minimum(np.searchsorted(section.t, time), section.t.size - 1)
    return np.abs(section.signal[traces, samples]).astype(float) + 1e-30


def _is_bounce(section: Section, apex: Apex, pair: FloatArray) -> bool:
    (x, time, _, width), period = pair.T, section.period
    slowness = np.mean(np.sqrt(period * (np.maximum(time, 0) + period / 4)) / width)  # two-way
    # The way down to one and up from the other is shortest where their flanks are equally steep.
    place = x[0] + (x[1] - x[0]) * time[0] / time.sum()
    across = slowness * (x[1] - x[0])
    # From the air, the curves' widths do not tell the ground's speed.
    below = 2 * USUAL_INDEX / C * (x[1] - x[0]) if section.height else across
    hop = np.hypot(below, time[1] - time[0]) / 2
    late = apex.time - np.hypot(across, time.sum()) / 2 - hop
    on_time = BOUNCE[0] * period - HOP_ERROR * hop < late < BOUNCE[1] * period + HOP_ERROR * hop
    return bool(on_time and abs(apex.x - place) < ALIGNED * apex.width)


def _doubted(confidence: FloatArray, share: Floats) -> FloatArray:
    return share * confidence / (share * confidence + 1 - confidence)


def rows(section: Section, x: FloatArray, time: FloatArray) -> tuple[IntArray, BoolArray]:
    """For each apex, the numbers of those around it, and which of them stand in its row: beside it
    at about its depth. It is among them itself."""
    near, exists = _nearby(x, ROW_REACH * section.wavelength)
    return near, exists & (np.abs(time[near] - time[:, None]) < ROW_STEP * section.period)


def _nearby(x: FloatArray, reach: Floats) -> tuple[IntArray, BoolArray]:
    """For each, a row of numbers from left to right, and which of them lie within its reach."""
    order = np.argsort(x)
    firsts, lasts = np.searchsorted(x[order], [x - reach, x + reach])[..., None]
    places = firsts + np.arange(np.max(lasts - firsts, initial=1))
    return order[np.minimum(places, x.size - 1)], places < lasts
