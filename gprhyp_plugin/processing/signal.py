"""The filters that every line goes through, in one pass over blocks of its traces."""

from collections.abc import Iterable

import numpy as np

from gprhyp_plugin.model.section import SAMPLES_PER_PERIOD
from gprhyp_plugin.model.units import ComplexArray, FloatArray
from gprhyp_plugin.processing import filters
from gprhyp_plugin.runtime import large


def filtered_signal(
    blocks: Iterable[FloatArray],
    shape: tuple[int, int],
    step: float,
    frequency: float,
    dewow: float | None,
    band: tuple[float, float] | None,
) -> tuple[ComplexArray, float, float]:
    """The analytic signal after a dewow and a band-pass.

    Parameters
    ----------
    blocks : arrays of (traces, samples)
        Together they have this `shape`. Their samples lie `step` ns apart.
    frequency : float
        That of the echoes in GHz, to which the signal is resampled.
    dewow, band
        The window in ns, and the edges in GHz. None leaves that filter out.

    Returns
    -------
    The signal, its step in ns, and the size by which it was divided. That keeps the squares of
    32-bit counts or of tiny fields within float32.
    """

    def filtered(block: FloatArray) -> tuple[ComplexArray, float]:
        if dewow:
            block = filters.dewow(block, step, dewow)
        if band:
            block = filters.band_pass(block, step, *band)
        return filters.analytic(block, step, 1 / frequency / SAMPLES_PER_PERIOD)

    new_step = filtered(np.zeros((1, shape[1]), dtype=np.float32))[1]
    apply = filters.at_best_speed(lambda block: filtered(block)[0], *shape)
    signal = large.stacked((apply(filters.remove_dc(block)) for block in blocks), shape[0])
    size = float(np.abs(signal).max()) or 1.0
    signal /= np.float32(size)
    return signal, new_step, size
