"""Distortions that the network is never trained on.

Real lines differ from any simulation in ways that nobody has listed, and the network is less
right on them. So the confidence is fitted where it is a stranger too. Never train on these.
"""

import numpy as np
from scipy import fft, ndimage

from gprhyp_plugin.detection.views import ROWS_PER_PERIOD
from gprhyp_plugin.model.units import ComplexArray, FloatArray
from training.solved import between


def estranged(rng: np.random.Generator, section: ComplexArray) -> ComplexArray:
    """Of analytic echoes as (rows, columns)."""
    rows, columns = section.shape

    def patches(down: float, along: float) -> FloatArray:
        field = ndimage.gaussian_filter(rng.normal(size=(rows, columns)), (down, along))
        return field / field.std()

    # An antenna with a spectrum of its own, and rings: of its case, a filling or the surface.
    frequencies = np.abs(fft.fftfreq(2 * rows, 1 / ROWS_PER_PERIOD))
    knots = np.linspace(0, 2.5, 9)
    gains = rng.uniform(0, 0.6) * (rng.normal(size=knots.size) + 1j * rng.normal(size=knots.size))
    shaped = np.exp(np.interp(frequencies, knots, gains))
    spectra = fft.fft(section, 2 * rows, axis=0) * shaped[:, None]
    section = fft.ifft(spectra, axis=0)[:rows]
    if rng.random() < 0.5:
        lag = round(between(rng, 1.2, 9) * ROWS_PER_PERIOD)
        share = rng.uniform(0.3, 1.2) * np.exp(2j * np.pi * rng.random())
        ring = share * np.clip(patches(20, between(rng, 15, 60)), 0, 1.3) * section
        section = section + np.pad(ring, ((lag, 0), (0, 0)))[:rows]
    # Patchy ground delays and weakens each part of a curve differently.
    late = rng.uniform(0, 0.1) * patches(between(rng, 4, 20), between(rng, 2, 10))
    weaker = rng.uniform(0, 0.45) * patches(between(rng, 4, 20), between(rng, 2, 10))
    return section * np.exp(weaker - 2j * np.pi * late)
