"""A second opinion on the network's peaks, measured on the waves themselves.

Peaks are rows of (row, column, score, width), in the pixels of the views.
"""

import numpy as np
from scipy import fft

from gprhyp_plugin.detection.views import (
    COLUMNS_PER_WAVELENGTH,
    ROWS_PER_PERIOD,
    flat_part,
    levelled,
)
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
AROUND = np.arange(-3.0, 4.0, 1.5)  # rows
BATCH = 24  # peaks, whose samples stay in the processor's cache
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


def on_the_waves(seen: FloatArray, peaks: FloatArray) -> dict[str, FloatArray]:
    """What the views show at each peak.

    `top` is the logarithm of its top over all that lies beside it, and `flank` that of its weaker
    flank over what has the same dip. `amplitude` is its own before the views were levelled, and
    `wall` that of a flat echo at its time, over its own.
    """
    wave, periods, level = levelled(seen)
    signal = Wave(wave)
    time = np.maximum(np.interp(peaks[:, 0], np.arange(periods.size), periods), 1)
    top, flank = np.zeros((2, len(peaks)))
    row, column = peaks.T[:2]
    own = np.abs(signal(row[:, None] + AROUND, column[:, None])).max(axis=1) + LEAST_RATIO
    for start in range(0, len(peaks), BATCH):
        part = slice(start, start + BATCH)
        top[part], flank[part] = (_ratio(signal, peaks[part], time[part], k) for k in (TOP, FLANK))
    rows, columns = (
        np.clip(np.rint(v), 0, n - 1).astype(int) for v, n in zip(peaks.T, wave.shape, strict=False)
    )
    flat = Wave(flat_part(seen[..., columns]))(
        row[:, None] + AROUND, np.arange(len(peaks), dtype=float)[:, None]
    )
    return {
        "top": np.log(top + LEAST_RATIO),
        "flank": np.log(flank + LEAST_RATIO),
        "amplitude": own * level[rows, columns],
        "wall": np.abs(flat).max(axis=1) / own,
        "time": time,
    }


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


def is_crossing(seen: FloatArray, peaks: FloatArray) -> BoolArray:
    """Whether both flanks are straight and go on upward, as where two layers cross."""
    signal, shares = Wave(levelled(seen)[0]), np.zeros(len(peaks))
    for start in range(0, len(peaks), BATCH):
        # Arrays are (peaks, slopes, rows later, arms, points).
        row, column, _, width = (v.reshape(-1, 1, 1, 1, 1) for v in peaks[start : start + BATCH].T)
        row, away = row + LATER[2:5, None, None], width * SLOPES.reshape(-1, 1, 1, 1)
        arms = signal(row + ARMS.real * ROWS_PER_PERIOD, column + ARMS.imag * away)
        weakest = np.abs(arms.mean(axis=-1)).min(axis=-1)
        level = np.sqrt(np.mean(np.abs(arms) ** 2, axis=(-2, -1)))
        shares[start : start + BATCH] = (weakest / (level + LEAST_RATIO)).max(axis=(1, 2))
    return shares > CROSSED
