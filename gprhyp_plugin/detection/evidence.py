"""What the waves themselves say of each proposed apex, measured along its curve."""

import numpy as np
from scipy import fft, ndimage

from gprhyp_plugin.detection.views import COLUMNS_PER_WAVELENGTH, ROWS_PER_PERIOD
from gprhyp_plugin.units import ComplexArray, FloatArray

# Delays behind the apex, in periods: its top, its shoulders, and its flanks.
TOP, SHOULDER, FLANK = np.linspace(0, 0.4, 8), np.linspace(0.1, 0.8, 12), np.linspace(0.3, 2.2, 20)
WIDTHS = np.geomspace(0.6, 1.4, 11)  # of the network's own, which is rough
LATER = np.arange(-4.5, 5, 1.5)  # rows
ASIDE = np.r_[-3:-0.9:8j, 0.9:3:8j]  # in wavelengths, or in widths of a wider curve
SIDES = np.array([[-1], [1]])
BATCH = 200


class _Wave:
    """A section's analytic signal at any place, and 0 off it."""

    def __init__(self, wave: FloatArray) -> None:
        rows, self.turn = len(wave), np.float32(2 * np.pi / ROWS_PER_PERIOD)
        signal = 2 * fft.ifft(fft.rfft(wave, 2 * rows, axis=0), 2 * rows, axis=0)[:rows]
        # In baseband, where a straight line between two rows is a good enough guess.
        self.values = signal * np.exp(-1j * self.turn * np.arange(rows, dtype=np.float32))[:, None]

    def __call__(self, row: FloatArray, column: FloatArray) -> ComplexArray:
        values = ndimage.map_coordinates(self.values, np.broadcast_arrays(row, column), order=1)
        return values * np.exp(1j * self.turn * row.astype(np.float32))


def evidence(wave: FloatArray, periods: FloatArray, peaks: FloatArray) -> FloatArray:
    """Four measures for each of the network's `peaks` on a levelled `wave`.

    The first three are logarithms of contrasts: of the top and of the weaker shoulder against all
    that lies beside them, and of the weaker flank against what has its dip. The last is the score
    of the two best apexes in a row with it.
    """
    signal = _Wave(wave)
    time = np.maximum(np.interp(peaks[:, 0], np.arange(periods.size), periods), 1)
    parts = [slice(start, start + BATCH) for start in range(0, max(len(peaks), 1), BATCH)]
    contrasts = np.vstack([_contrasts(signal, peaks[part], time[part]) for part in parts])
    return np.column_stack([np.log(contrasts + 0.1), _company(peaks)])


def _contrasts(signal: _Wave, peaks: FloatArray, time: FloatArray) -> FloatArray:
    # Arrays are (peaks, widths or places aside, rows later, sides, points).
    row, column, _, width, time = (v.reshape(-1, 1, 1, 1, 1) for v in (*peaks.T, time))
    aside = np.maximum(width, COLUMNS_PER_WAVELENGTH) * ASIDE.reshape(-1, 1, 1, 1)
    found = []
    for delays in (TOP, SHOULDER, FLANK):
        away = SIDES * width * np.sqrt(delays * (2 * time + delays) / (time + 0.25))
        down = row + delays * ROWS_PER_PERIOD
        every = 1 if delays is FLANK else 2  # only long flanks are particular about the width
        widths = WIDTHS[::every].reshape(-1, 1, 1, 1)
        sums = np.abs(signal(down + LATER[:, None, None], column + away * widths).mean(axis=-1))
        best = (sums.mean(axis=-1) if delays is TOP else sums.min(axis=-1)).max(axis=(1, 2))
        beside = signal(down + LATER[1::2, None, None], column + aside + away)
        if delays is FLANK:
            beside = beside.mean(axis=-1, keepdims=True)
        power = np.abs(beside.reshape(len(peaks), np.prod(beside.shape[1:]))) ** 2
        found.append(best / np.sqrt((power.sum(1) + 0.3) / (np.count_nonzero(power, axis=1) + 1)))
    return np.column_stack(found)


def _company(peaks: FloatArray) -> FloatArray:
    row, column, score, _ = peaks.T
    order, reach = np.argsort(column), 2.2 * COLUMNS_PER_WAVELENGTH
    firsts, lasts = np.searchsorted(column[order], [column - reach, column + reach])
    company = np.zeros(len(peaks))
    for k, (first, last) in enumerate(zip(firsts, lasts, strict=True)):
        near = order[first:last]
        near = near[(np.abs(row[near] - row[k]) < 4) & (np.abs(column[near] - column[k]) > 3)]
        company[k] = np.sort(score[near])[-2:].sum() / 2
    return company
