"""The echoes' center frequency. The ground lowers an antenna's own, and headers name it wrongly."""

import numpy as np
from scipy import fft, ndimage

from gprhyp_plugin.model.acquisition import MEASURED, Fact
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.section import SAMPLES_PER_PERIOD
from gprhyp_plugin.model.units import BoolArray, C, FloatArray, IntArray
from gprhyp_plugin.processing.filters import dewow, remove_dc
from gprhyp_plugin.processing.traces import fill_holes

AGREES = (0.55, 1.6)  # of the named frequency: how far real antennas' echoes lie from it
BORNE_OUT = 0.2  # of the recording's strongest power, which a name needs at its own frequency
MOST_TRACES = 1200
FAULTY = 5  # so many of the largest changes between traces may be glitches, and are cut to size
SMOOTHING = 9  # bins of a spectrum that is padded fourfold: two of the record's own
PAIR_STEP = 1 / 16  # wavelengths in air, over which a flank moves by a good part of a cycle
AROUND_ROUGH = (0.4, 2)  # times the whole recording's center, between which its echoes lie
TAPERED = 0.2  # of the record, at its end, whose cut would have every frequency
# Coherence between neighbors: under the first nothing is shared. From the second share of the best
# on, a frequency counts in full, and none counts for less than the third.
INCOHERENT, COHERENT, LEAST_SHARED = 0.2, 0.7, 0.05
ONSET = 0.3  # of the strongest level, at which the record's first wave has begun
FADING = 1.5  # the power of time by which an ungained record fades at the least


def measure_frequency(
    traces: FloatArray, live: IntArray, step: float, spacing: float, named: float | None = None
) -> tuple[Fact, list[Notice]]:
    """The frequency, and a warning if it is far from that `named` by the antenna."""

    def pairs(lag: int) -> tuple[FloatArray, FloatArray]:
        # From the middle outward, so that a line and its reverse use the same traces.
        last = live.size - 1 - lag
        half = np.arange(last // 2, -1, -max(1, live.size // MOST_TRACES))
        first = np.union1d(half, last - half)
        one, other = (remove_dc(fill_holes(traces[live[first + k]])) for k in (0, lag))
        return one, other

    sample, count = pairs(0)[0], traces.shape[1]
    size = np.float32(np.abs(sample).max() or 1)
    sample = sample / size
    frequencies = fft.rfftfreq(4 * count, step)
    # Per octave, so that wow does not win; a wave needs two cycles in the record to count.
    octaves = frequencies * (frequencies * count * step >= 2)
    shared = _shared(np.divide(pairs(1), size), (_power(sample) > 0) & (octaves > 0))
    weights = np.ones(count, dtype=np.float32)
    for _ in range(2):
        whole = ndimage.uniform_filter1d(_power(sample * weights) * octaves * shared, SMOOTHING)
        if whole.max() <= 0:
            return Fact(1 / (SAMPLES_PER_PERIOD * step), MEASURED), []
        rough = _center(np.maximum(whole, 0) ** 2, frequencies)
        weights = _without_gain(sample, 1 / rough / step)

    def echoes(around: float, low: float, high: float) -> float:
        # Flanks change from trace to trace, unlike the slow ringing that pulls the center down.
        lag = int(np.clip(round(PAIR_STEP * C / around / spacing), 1, live.size // 4 + 1))
        changes = dewow(np.subtract(*pairs(lag)) / size, step, 3 / around) * weights
        changes *= np.minimum(np.arange(count) * step * around, 1)  # a step has every frequency
        sizes = np.linalg.norm(changes, axis=1, keepdims=True) + 1e-30
        changes *= np.minimum(np.sort(sizes, axis=0)[-FAULTY:][0] / sizes, 1)
        near = (frequencies > low * around) & (frequencies < high * around)
        # Differencing along a flank favors high frequencies, which the division undoes.
        power = _power(changes) * near * shared / np.maximum(frequencies, 1e-9)
        if power.max() * around**2 <= 1e-9 * whole.max():
            power = np.maximum(whole, 0) * near
        return _center(power, frequencies) if power.any() else around

    found = echoes(rough, *AROUND_ROUGH)
    if named is None or AGREES[0] < found / named < AGREES[1]:
        return Fact(found, MEASURED), []
    if np.interp(named, frequencies, whole, right=0) < BORNE_OUT * whole.max():
        return Fact(found, MEASURED), [
            Notice("frequency_differs", named_ghz=named, echoes_ghz=found)
        ]
    clutter, found = found, echoes(named, *AGREES)
    warning = Notice("frequency_of_clutter", named_ghz=named, echoes_ghz=clutter, used_ghz=found)
    return Fact(found, MEASURED, note="near the antenna's own"), [warning]


def _power(traces: FloatArray) -> FloatArray:
    """The mean power spectrum, less that of white noise."""
    count = traces.shape[1]
    taper = np.sin(np.pi / 2 * np.minimum(np.arange(count)[::-1] / (TAPERED * count), 1))
    spectra = fft.rfft((traces * taper).astype(np.float32), 4 * count)
    spectrum = np.mean(np.abs(spectra) ** 2, axis=0, dtype=float)
    return np.maximum(spectrum - np.median(spectrum[spectrum.size // 2 :]), 0)


def _center(power: FloatArray, frequencies: FloatArray) -> float:
    return float(np.average(frequencies, weights=(power / power.max()) ** 2))


def _shared(neighbors: FloatArray, band: BoolArray) -> FloatArray:
    """1 at the frequencies that neighboring traces share, and 0 where noise or radio rules."""
    one, other = (fft.rfft(rows, 4 * rows.shape[1]) for rows in neighbors)
    both, own = (
        ndimage.uniform_filter1d(np.mean(product.real, axis=0, dtype=float), SMOOTHING)
        for product in (one * other.conj(), (one * one.conj() + other * other.conj()) / 2)
    )
    coherence = both / np.maximum(own, 1e-30)
    best = coherence[band].max(initial=0)
    if best <= INCOHERENT:
        return np.ones(band.size)
    return np.clip(coherence / (COHERENT * best), LEAST_SHARED, 1) ** 2


def _without_gain(traces: FloatArray, period: float) -> FloatArray:
    """Weights that make a record fade as an ungained one does. `period` is in samples.

    Gain lifts the deep, slow clutter until it outweighs the echoes.
    """
    level = np.sqrt(ndimage.gaussian_filter1d(np.mean(traces**2, axis=0), period) + 1e-20)
    onset = int(np.argmax(level > ONSET * level.max()))
    periods = np.maximum((np.arange(level.size) - onset) / period - 2, 0)
    limit = level[: onset + round(3 * period)].max() / (1 + periods / 2) ** FADING
    return np.minimum(limit / level, 1).astype(np.float32)
