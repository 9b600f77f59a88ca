"""From fields per frequency to traces in time."""

import numpy as np

from gprhyp_plugin.model.units import ComplexArray, FloatArray


def ricker_spectrum(frequencies: FloatArray, center: float) -> FloatArray:
    """The Fourier transform of a unit Ricker wavelet centered on t = 0 (Bourlier, eq. 17)."""
    return (
        2 * frequencies**2 / (np.sqrt(np.pi) * center**3) * np.exp(-((frequencies / center) ** 2))
    )


def analytic_traces(spectra: ComplexArray, frequencies: FloatArray, t: FloatArray) -> ComplexArray:
    """Traces whose real part is the signal and whose modulus is its envelope.

    `frequencies` are evenly spaced, and the traces repeat with the inverse of their step.
    """
    step = frequencies[1] - frequencies[0]
    return 2 * step * np.exp(-2j * np.pi * np.outer(t, frequencies)) @ spectra
