"""From an echo's spectrum, less its ray delay, to the lag of its pick."""

import numpy as np
from numpy.polynomial.polynomial import polyval

from gprhyp_plugin.model.units import ComplexArray, FloatArray, IntArray

FREQUENCIES = np.linspace(0.5, 1.5, 7)  # over the wavelet's own
BANDWIDTH = 0.27  # the standard deviation of a filtered echo's power, in the same measure
POWER = np.exp(-0.5 * ((FREQUENCIES - 1) / BANDWIDTH) ** 2)
SHALLOWEST = 0.1  # wavelengths in the ground: nearer the source, its field needs too long a sum


def envelope_lags(spectra: ComplexArray) -> FloatArray:
    """The group delay in periods, of spectra that run along the last axis."""
    turns = (spectra[..., 1:] * spectra[..., :-1].conj()) @ np.sqrt(POWER[1:] * POWER[:-1])
    return np.angle(turns) / (2 * np.pi * (FREQUENCIES[1] - FREQUENCIES[0]))


def peak_lags(
    spectra: ComplexArray, wavelet: ComplexArray, apex: IntArray | None = None
) -> FloatArray:
    """In periods, for a picker that lines each trace's phase up with the `wavelet`'s.

    Given the `apex` of each row of traces, the phase is followed from there across whole cycles.
    """
    relative = spectra / wavelet * POWER
    phase = np.angle(relative.sum(axis=-1))
    if apex is not None:
        phase = np.unwrap(phase)
        phase -= np.take_along_axis(phase, apex, axis=-1)
    lag = phase / (2 * np.pi)
    sizes = np.abs(relative)
    center = sizes @ FREQUENCIES / sizes.sum(axis=-1)
    for _ in range(2):
        # The frequencies are evenly spaced, so their sum is a polynomial in one turn.
        turn = np.exp(-2j * np.pi * (FREQUENCIES[1] - FREQUENCIES[0]) * lag)
        total = polyval(turn, np.moveaxis(relative, -1, 0), tensor=False)
        total *= np.exp(-2j * np.pi * FREQUENCIES[0] * lag)
        lag = lag + np.angle(total) / (2 * np.pi * center)
    return lag + envelope_lags(wavelet)
