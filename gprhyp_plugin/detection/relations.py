"""How each of the network's peaks stands to the others: in their row, or where their echoes ring.

Peaks are rows of (row, column, score, width), in the pixels of the views. Each measure runs from 0
to 1, and only describes; what it is worth is fitted.
"""

import numpy as np

from gprhyp_plugin.detection.neighbors import ALIGNED, SAME_TIME, nearby
from gprhyp_plugin.detection.rings import APART
from gprhyp_plugin.detection.views import COLUMNS_PER_WAVELENGTH, ROWS_PER_PERIOD
from gprhyp_plugin.model.units import FloatArray

SURE = 0.45  # a score that only a plain apex reaches
SURER = 0.1  # above that, from which a peak counts in full
ROW_REACH = 3 * COLUMNS_PER_WAVELENGTH
LEVEL = 0.6  # periods up or down, within which two peaks are in one row
TRENCH = (0.4, 0.9)  # the same for pipes in one trench: from surely so, to not at all
FREE_PLACE = (0.55, 0.75)  # of the row's spacing: a peak midway between two bars is a crossing
TAIL, TAIL_ASIDE = (1.5, 2.5), (0.5, 1.0)  # periods behind a target, and its widths to the side
STRONGER = (3.0, 6.0)  # times its first echo, which not even a pipe's focused bottom exceeds
BOUNCE = (-0.15, 0.55)  # periods behind a bounce between two points, give or take
HOP_ERROR = 0.15  # of the way between the two, as its speed is known only roughly
PAIR_REACH = 4  # of a curve's widths, to the targets between which it may have bounced


def among_the_peaks(
    peaks: FloatArray, time: FloatArray, amplitude: FloatArray, wall: FloatArray
) -> dict[str, FloatArray]:
    """`time` is in periods. `amplitude` and `wall` are those of `on_the_waves`.

    A `ring` lies straight under a curve and is hardly wider, as a multiple or a pipe's bottom is,
    while another target down there would be wider. A `tail` lies close behind one, a little aside.
    A `shadow` lies under one and on a flat echo.
    """
    near, exists = nearby(peaks[:, 1], np.minimum(TAIL_ASIDE[1] * peaks[:, 3], ROW_REACH))
    row, column, score, width = peaks.T[..., None]
    other_row, other_column, other_score, other_width = peaks.T[:, near]
    lag = (row - other_row) / ROWS_PER_PERIOD
    aside = np.abs(other_column - column) / np.minimum(width, other_width)
    aligned = exists * _falling(aside, ALIGNED / 2, 1.5 * ALIGNED)
    # An echo speaks against what lies under it as far as it is sure itself, and no less sure.
    weight = np.minimum(other_score / SURE, 1) * np.minimum(other_score / score, 1)
    weight *= exists * (1 - _falling(lag, SAME_TIME / 2, SAME_TIME))
    weight *= _falling(amplitude[:, None] / amplitude[near], *STRONGER)
    grown = np.sqrt(time[:, None] / time[near])
    narrow = _falling(width / other_width, np.maximum(grown**0.5, 1.2), np.maximum(grown, 1.6))
    soon = _falling(lag, APART[1], APART[1] + 1)
    tail = _falling(aside, *TAIL_ASIDE) * _falling(lag, *TAIL)
    pairs = {
        "ring": weight * aligned * narrow * soon,
        "late_ring": weight * aligned * narrow * (1 - soon),
        "tail": weight * tail,
        "shadow": weight * aligned * np.minimum(wall, 1)[:, None],
    }
    measures = {name: values.max(axis=1, initial=0) for name, values in pairs.items()}
    return measures | {"row": _row_support(peaks), "bounce": _bounces(peaks, time, amplitude)}


def _falling(values: FloatArray, start: FloatArray | float, end: FloatArray | float) -> FloatArray:
    """From 1 to 0."""
    return np.clip((end - values) / (end - start), 0, 1)


def _bounces(peaks: FloatArray, time: FloatArray, amplitude: FloatArray) -> FloatArray:
    """A wave that goes from one target to the next before it returns draws a faint curve between
    and under the two."""
    _, column, score, width = peaks.T
    sure = np.flatnonzero(score > SURE)
    sure = sure[np.argsort(column[sure])]
    if sure.size < 2:
        return np.zeros(len(peaks))
    # Arrays are (peaks, those to the left, those to the right).
    first, steps = np.searchsorted(column[sure], column)[:, None, None], np.arange(4)
    left, right = (
        sure[k.clip(0, sure.size - 1)] for k in (first - 1 - steps[:, None], first + steps)
    )
    own = np.arange(len(peaks))[:, None, None]
    possible = (column[left] < column[own]) & (column[right] > column[own])
    possible &= np.maximum(time[left], time[right]) < time[own] - 1
    gap, both = column[right] - column[left], time[left] + time[right]
    possible &= gap < 2 * PAIR_REACH * width[own]
    slowness = np.sqrt(time + 0.25) / width  # two-way, in periods to a column
    across = (slowness[left] + slowness[right]) / 2 * gap
    hop = np.hypot(across, time[right] - time[left]) / 2
    late = time[own] - np.hypot(across, both) / 2 - hop
    miss = np.abs(late - BOUNCE[0]) / (BOUNCE[1] + HOP_ERROR * hop)
    # The way down to one and up from the other is shortest where their flanks are equally steep.
    aside = np.abs(column[left] + gap * time[left] / both - column[own]) / width[own]
    faint = _falling(2 * amplitude[own] / (amplitude[left] + amplitude[right]), 0, 1.5)
    fits = _falling(miss, 0.7, 1.3) * _falling(aside, ALIGNED / 2, 1.5 * ALIGNED)
    return (possible * fits * faint).max(axis=(1, 2), initial=0)


def beside_a_sure_one(peaks: FloatArray, own: FloatArray) -> FloatArray:
    """From 0 to 1, whether each peak is level with a sure one, as pipes in one trench are.

    Each counts as far as it is its `own` target's echo, since two pipes' rings are level too.
    """
    near, exists = nearby(peaks[:, 1], ROW_REACH)
    row, column, _, width = peaks.T[..., None]
    other_row, other_column, other_score, _ = peaks.T[:, near]
    level = _falling(np.abs(row - other_row) / ROWS_PER_PERIOD, *TRENCH)
    sure = 1 - _falling(other_score, SURE - SURER, SURE + SURER)
    apart = exists & (np.abs(column - other_column) > width)
    return own * np.max(apart * level * sure * own[near], axis=1, initial=0)


def _row_support(peaks: FloatArray) -> FloatArray:
    """From 0 to 1, whether each peak takes a free place in a top row of sure ones.

    Bars in a row do not stand out of each other. Lower rows get no support, since the multiples
    and crossings of the top row form rows as well.
    """
    row, column, score, _ = peaks.T
    sure = np.flatnonzero(score > SURE)
    sure = sure[np.argsort(column[sure])]
    weight = np.minimum((score - SURE) / SURER, 1)
    firsts, lasts = np.searchsorted(column[sure], [column - ROW_REACH, column + ROW_REACH])
    support = np.zeros(len(peaks))
    for k in np.flatnonzero(lasts - firsts >= 2):
        near = sure[firsts[k] : lasts[k]]
        near = near[near != k]
        higher = (row[k] - row[near]) / ROWS_PER_PERIOD
        level, above = near[np.abs(higher) < LEVEL], near[higher > 1]
        if level.size < 2:
            continue
        gaps = np.sort(np.diff(column[level]))
        room = np.abs(column[level] - column[k]).min() / (gaps[(gaps.size - 1) // 2] + 1)
        beside, over = (np.sort(weight[some])[-2:].sum() / 2 for some in (level, above))
        support[k] = beside * (1 - over) * np.interp(room, FREE_PLACE, (0, 1))
    return support
