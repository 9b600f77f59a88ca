"""Filters along time. Arrays are (traces, samples), and no filter shifts a phase."""

from collections.abc import Callable

import numpy as np
from scipy import fft, ndimage

from gprhyp_plugin.model.units import ComplexArray, FloatArray
from gprhyp_plugin.physics.phasors import phasor
from gprhyp_plugin.processing.running_median import row_medians

BAND = (0.45, 2.0)  # times the frequency: a narrow band rings, which looks like a second target
DEWOW = 2.0  # periods in the usual window
BOX = 0.7  # four running means of this share of a window make a bell as wide as it
FILTER_PADDING, SHIFT_PADDING = 1.5, 1.3  # so that a record's end does not wrap onto its start
LONGEST_AS_MATRIX = 2048  # samples, beyond which transforms are quicker
Filter = Callable[[FloatArray], ComplexArray]


def remove_dc(traces: FloatArray) -> FloatArray:
    return traces - row_medians(traces[:, :: max(1, traces.shape[1] // 64)])


def dewow(traces: FloatArray, step: float, window: float) -> FloatArray:
    """Subtract the trend that a bell-shaped window, about `window` ns at half height, sees."""
    width = min(2 * round(BOX * window / step / 2) + 1, 2 * traces.shape[1] + 1)
    trend = traces
    for _ in range(4):  # fewer passes leave side lobes, which echo the direct wave
        trend = ndimage.uniform_filter1d(trend, max(width, 3), mode="reflect")
    return traces - trend


def response(
    frequencies: FloatArray, band: tuple[float, float] | None, window: float | None
) -> FloatArray:
    """Of a band-pass and a dewow together; None is one that was left out."""
    passed = band_response(frequencies, *band) if band else np.ones(frequencies.size)
    return passed * (1 - np.sinc(BOX * window * frequencies) ** 4 if window else 1)


def default_band(frequency: float) -> tuple[float, float]:
    return BAND[0] * frequency, BAND[1] * frequency


def band_response(frequencies: FloatArray, low: float, high: float) -> FloatArray:
    """Half amplitude at `low` and `high`, with Gaussian edges that do not ring."""
    rise = 1 - 0.5 ** ((frequencies / low) ** 2) if low else 1.0
    return rise * 0.5 ** ((frequencies / high) ** 4)


def band_pass(traces: FloatArray, step: float, low: float, high: float) -> FloatArray:
    size = fft.next_fast_len(round(FILTER_PADDING * traces.shape[1]), real=True)
    response = band_response(fft.rfftfreq(size, step), low, high).astype(traces.dtype)
    return fft.irfft(fft.rfft(traces, size) * response, size)[:, : traces.shape[1]]


def analytic(traces: FloatArray, step: float, wanted_step: float) -> tuple[ComplexArray, float]:
    """The analytic signal resampled to about `wanted_step`, and that step."""
    size = fft.next_fast_len(round(FILTER_PADDING * traces.shape[1]), real=True)
    new_size = fft.next_fast_len(round(size * step / wanted_step))
    spectrum = fft.rfft(traces, size)[:, :new_size]
    spectrum[:, 0] /= 2
    new_step = size * step / new_size
    kept = int((traces.shape[1] - 1) * step / new_step) + 1
    signal = fft.ifft(spectrum, new_size)[:, :kept] * (2 * new_size / size)
    return signal.astype(np.complex64), new_step


def at_best_speed(linear: Filter, traces: int, samples: int) -> Filter:
    """The same filter. For many short traces, it is one product with its impulse responses."""
    if samples > LONGEST_AS_MATRIX or traces < 4 * samples:
        return linear
    responses = np.ascontiguousarray(linear(np.eye(samples, dtype=np.float32))).view(np.float32)
    return lambda block: (block @ responses).view(np.complex64)


def advance(signal: ComplexArray, samples: FloatArray) -> ComplexArray:
    """Move each trace of an analytic signal earlier by its own, fractional, number of samples."""
    size = fft.next_fast_len(round(SHIFT_PADDING * signal.shape[1]))
    # Its band lies above 0, so the spectrum's seam is put well away from it.
    frequencies = (np.arange(size) / size + 0.25) % 1 - 0.25
    turns = np.outer(samples, frequencies).astype(np.float32)
    spectrum = fft.fft(signal, size)
    spectrum *= phasor(turns)  # With `*`, numpy may swap the two, which changes the last bit.
    return fft.ifft(spectrum)[:, : signal.shape[1]]
