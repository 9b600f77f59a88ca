"""A second opinion on the network's peaks, measured on the waves themselves.

Peaks are rows of (row, column, score, width), in the pixels of the views.
"""

import numpy as np
from scipy import fft

from gprhyp_plugin.detection.views import COLUMNS_PER_WAVELENGTH, ROWS_PER_PERIOD
from gprhyp_plugin.model.units import BoolArray, ComplexArray, FloatArray
from gprhyp_plugin.physics.phasors import phasor

TOP, FLANK = np.linspace(0, 0.4, 8), np.linspace(0.3, 2.2, 20)  # periods behind the apex
WIDTHS = np.geomspace(0.6, 1.4, 11)  # of the network's own, which is rough
LATER = np.arange(-4.5, 5, 1.5)  # rows
ASIDE = np.r_[-3:-0.9:8j, 0.9:3:8j]  # in wavelengths, or in widths of a wider curve
SIDES = np.array([[-1], [1]])
ARMS = np.outer([1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j], np.linspace(0.5, 2.5, 12))  # periods + i aside
SLOPES = np.geomspace(0.5, 2.5, 16)  # widths to a period
CROSSED = 0.7  # the weakest arm's sum over the level of all four; targets stay under 0.6
BATCH = 24  # peaks, whose samples stay in the processor's cache
SURE = 0.45  # a score that only a plain apex reaches
ROW_REACH = 3 * COLUMNS_PER_WAVELENGTH
SURER = 0.1  # above that, from which a peak counts in full
LEVEL = 0.6  # periods up or down, within which two peaks are in one row
FREE_PLACE = (0.55, 0.75)  # of the row's spacing: a peak midway between two bars is a crossing
LEAST_RATIO = 0.1  # keeps the logarithm of a blank stretch finite
USUAL_CLUTTER = 0.3  # levelled power, counted in once: a short line has little beside a curve


class Wave:
    """A section's analytic signal at any place, and 0 off it."""

    def __init__(self, wave: FloatArray) -> None:
        self.rows, self.columns = rows, columns = wave.shape
        signal = 2 * fft.ifft(fft.rfft(wave, 2 * rows, axis=0), 2 * rows, axis=0)[:rows]
        # In baseband, where a straight line between two rows is a good enough guess.
        self.values = np.zeros((columns + 1, rows + 1), dtype=np.complex64)
        self.values[:-1, :-1] = signal.T * phasor(-np.arange(rows) / ROWS_PER_PERIOD)
        self.steps = np.diff(self.values, axis=0, append=np.complex64(0))

    def __call__(self, row: FloatArray, column: FloatArray) -> ComplexArray:
        """Quick where the two are much smaller than what they broadcast to."""
        turn = phasor(row / ROWS_PER_PERIOD) * ((row >= 0) & (row <= self.rows - 1))
        row = row.clip(0, self.rows - 1)
        column = np.where((column >= 0) & (column <= self.columns - 1), column, self.columns)
        above, left = row.astype(int), column.astype(int)
        down, across = (row - above).astype(np.float32), (column - left).astype(np.complex64)
        cells, parts = left * (self.rows + 1) + above, []
        for below, weight in enumerate((1 - down, down)):
            part = self.steps.ravel()[below:].take(cells)
            part *= across
            part += self.values.ravel()[below:].take(cells)
            parts.append(np.multiply(part, weight * turn, out=part))
        return parts[0] + parts[1]


def contrast(signal: Wave, periods: FloatArray, peaks: FloatArray) -> FloatArray:
    """How far each curve stands out of a levelled `signal`, as a logarithm.

    It is the better of two ratios: of its top to all that lies beside it, and of its weaker flank
    to what has the same dip.
    """
    time = np.maximum(np.interp(peaks[:, 0], np.arange(periods.size), periods), 1)
    ratios = np.zeros(len(peaks))
    for start in range(0, len(peaks), BATCH):
        part = slice(start, start + BATCH)
        top, flank = (_ratio(signal, peaks[part], time[part], delays) for delays in (TOP, FLANK))
        ratios[part] = np.maximum(top, flank)
    return np.log(ratios + LEAST_RATIO)


def _ratio(signal: Wave, peaks: FloatArray, time: FloatArray, delays: FloatArray) -> FloatArray:
    # Arrays are (peaks, widths or places aside, rows later, sides, points).
    row, column, _, width, time = (v.reshape(-1, 1, 1, 1, 1) for v in (*peaks.T, time))
    away = SIDES * width * np.sqrt(delays * (2 * time + delays) / (time + 0.25))
    down = row + delays * ROWS_PER_PERIOD
    widths = WIDTHS[:: 1 if delays is FLANK else 2].reshape(-1, 1, 1, 1)
    sums = np.abs(signal(down + LATER[:, None, None], column + away * widths).mean(axis=-1))
    best = (sums.min(axis=-1) if delays is FLANK else sums.mean(axis=-1)).max(axis=(1, 2))
    aside = np.maximum(width, COLUMNS_PER_WAVELENGTH) * ASIDE.reshape(-1, 1, 1, 1)
    beside = signal(down + LATER[1::2, None, None], column + aside + away)
    if delays is FLANK:
        beside = beside.mean(axis=-1)
    power = np.abs(beside.reshape(len(peaks), -1)) ** 2
    return best / np.sqrt(
        (power.sum(axis=1) + USUAL_CLUTTER) / (np.count_nonzero(power, axis=1) + 1)
    )


def is_crossing(signal: Wave, peaks: FloatArray) -> BoolArray:
    """Whether both flanks are straight and go on upward, as where two layers cross."""
    shares = np.zeros(len(peaks))
    for start in range(0, len(peaks), BATCH):
        # Arrays are (peaks, slopes, rows later, arms, points).
        row, column, _, width = (v.reshape(-1, 1, 1, 1, 1) for v in peaks[start : start + BATCH].T)
        row, away = row + LATER[2:5, None, None], width * SLOPES.reshape(-1, 1, 1, 1)
        arms = signal(row + ARMS.real * ROWS_PER_PERIOD, column + ARMS.imag * away)
        weakest = np.abs(arms.mean(axis=-1)).min(axis=-1)
        level = np.sqrt(np.mean(np.abs(arms) ** 2, axis=(-2, -1)))
        shares[start : start + BATCH] = (weakest / (level + LEAST_RATIO)).max(axis=(1, 2))
    return shares > CROSSED


def row_support(peaks: FloatArray) -> FloatArray:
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
