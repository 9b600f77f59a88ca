"""Filters along time. Arrays are (traces, samples), and no filter shifts a phase."""

import numpy as np
from scipy import fft, ndimage

from gprhyp_plugin.processing.traces import fill_holes
from gprhyp_plugin.units import BoolArray, C, ComplexArray, FloatArray, IntArray


def remove_dc(traces: FloatArray) -> FloatArray:
    return traces - np.median(traces[:, :: max(1, traces.shape[1] // 64)], axis=1, keepdims=True)


def dewow(traces: FloatArray, step: float, window: float) -> FloatArray:
    """Subtract the trend that a bell-shaped window, about `window` ns at half height, sees."""
    width = min(2 * round(0.7 * window / step / 2) + 1, 2 * traces.shape[1] + 1)
    trend = traces
    for _ in range(4):  # fewer passes leave side lobes, which echo the direct wave
        trend = ndimage.uniform_filter1d(trend, max(width, 3), mode="reflect")
    return traces - trend


def default_band(frequency: float) -> tuple[float, float]:
    """Wide, because a narrow band rings, and ringing looks like a second target."""
    return 0.45 * frequency, 2.0 * frequency


def band_response(frequencies: FloatArray, low: float, high: float) -> FloatArray:
    """Half amplitude at `low` and `high`, with Gaussian edges that do not ring."""
    rise = 1 - 0.5 ** ((frequencies / low) ** 2) if low else 1.0
    return rise * 0.5 ** ((frequencies / high) ** 4)


def band_pass(traces: FloatArray, step: float, low: float, high: float) -> FloatArray:
    size = fft.next_fast_len(round(1.5 * traces.shape[1]), real=True)
    response = band_response(fft.rfftfreq(size, step), low, high).astype(traces.dtype)
    return fft.irfft(fft.rfft(traces, size) * response, size)[:, : traces.shape[1]]


def analytic(traces: FloatArray, step: float, wanted_step: float) -> tuple[ComplexArray, float]:
    """The analytic signal resampled to about `wanted_step`, and that step."""
    size = fft.next_fast_len(round(1.5 * traces.shape[1]), real=True)
    new_size = fft.next_fast_len(round(size * step / wanted_step))
    spectrum = fft.rfft(traces, size)[:, :new_size]
    spectrum[:, 0] /= 2
    new_step = size * step / new_size
    kept = int((traces.shape[1] - 1) * step / new_step) + 1
    signal = fft.ifft(spectrum, new_size)[:, :kept] * (2 * new_size / size)
    return signal.astype(np.complex64), new_step


def advance(signal: ComplexArray, samples: FloatArray) -> ComplexArray:
    """Move each trace of an analytic signal earlier by its own, fractional, number of samples."""
    size = fft.next_fast_len(round(1.3 * signal.shape[1]))
    # Its band lies above 0, so the spectrum's seam is put well away from it.
    frequencies = (np.arange(size) / size + 0.25) % 1 - 0.25
    turns = np.outer(samples, frequencies).astype(np.float32)
    return fft.ifft(fft.fft(signal, size) * np.exp(2j * np.pi * turns))[:, : signal.shape[1]]


def _shared(traces: FloatArray, neighbors: FloatArray, band: BoolArray) -> FloatArray:
    """1 at the frequencies that neighboring traces share, and 0 where noise or radio rules."""
    one, other = (fft.rfft(rows, 4 * rows.shape[1]) for rows in (traces, neighbors))
    both, own = (
        ndimage.uniform_filter1d(np.mean(product.real, axis=0), 9)
        for product in (one * other.conj(), one * one.conj())
    )
    coherence = both / np.maximum(own, 1e-300)
    best = coherence[band].max(initial=0)
    return np.clip(coherence / (0.7 * best), 0.05, 1) ** 2 if best > 0.2 else np.ones(band.size)


def measure_frequency(traces: FloatArray, live: IntArray, step: float, spacing: float) -> float:
    """The echoes' center frequency. Headers name it wrongly, and the ground lowers it."""
    chosen = np.arange(0, live.size, max(1, live.size // 400))
    sample = remove_dc(fill_holes(traces[live[chosen]]).astype(float))
    beside = fill_holes(traces[live[np.minimum(chosen + 1, live.size - 1)]])
    beside, count = remove_dc(beside.astype(float)), sample.shape[1]
    ramp = np.minimum(np.arange(count)[::-1] / (0.2 * count), 1)
    frequencies = fft.rfftfreq(4 * count, step)

    def power(rows: FloatArray) -> FloatArray:
        spectrum = np.mean(np.abs(fft.rfft(rows * np.sin(np.pi / 2 * ramp), 4 * count)) ** 2, 0)
        return np.maximum(spectrum - np.median(spectrum[spectrum.size // 2 :]), 0)

    def center(weights: FloatArray) -> float:
        weights = (weights / weights.max()) ** 2
        return float(np.sum(weights * frequencies) / weights.sum())

    # Per octave, so that wow does not win; a wave needs two cycles in the record to count.
    whole = power(sample) * frequencies * (frequencies * count * step >= 2)
    if not whole.any():
        return 1 / (8 * step)
    whole *= _shared(sample, beside, whole > 0)
    rough = frequencies[np.argmax(ndimage.uniform_filter1d(whole, 9))]
    near = (frequencies > 0.4 * rough) & (frequencies < 2 * rough)
    if not np.any(whole * near):
        return center(whole)
    # Flanks change from trace to trace, unlike the slow ringing that would pull the center down.
    lag = int(np.clip(round(C / rough / 16 / spacing), 1, live.size // 4 + 1))
    further = fill_holes(traces[live[np.minimum(chosen + lag, live.size - 1)]])
    changes = dewow(remove_dc(sample - further), step, 3 / rough)
    changes *= np.minimum(np.arange(count) * step * rough, 1)  # a step there has every frequency
    # Differencing along a flank favors high frequencies, which the division undoes.
    echoes = power(changes) * near / np.maximum(frequencies, 1e-9)
    return center(echoes if echoes.max() * rough**2 > 1e-9 * whole.max() else whole * near)
