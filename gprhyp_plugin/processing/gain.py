"""Gain, for the pictures. Detection compares each echo with its own surroundings instead."""

import numpy as np
from scipy import ndimage

from gprhyp_plugin.model.units import ComplexArray, FloatArray

ECHOES = 95  # the percentile along the line that shows the echoes, and not the quiet between them
MADE_UP = 0.7  # of the decay in decibels, so that deep still looks fainter than shallow


def power_gain(t: FloatArray, period: float, power: float) -> FloatArray:
    return np.maximum(t / period, 1) ** power


def automatic_gain(echoes: ComplexArray, t: FloatArray, period: float) -> FloatArray:
    """Make up for part of the decay that the line shows, without lifting noise to full scale."""
    level = np.percentile(np.abs(echoes[:: max(1, len(echoes) // 1000)]), ECHOES, axis=0)
    level = np.maximum.accumulate(level[::-1])[::-1]
    level = ndimage.gaussian_filter1d(level, period / (t[1] - t[0]), mode="nearest")
    if not level.any():
        return np.ones_like(t)
    return (level.max() / np.maximum(level, max(1e-3 * level.max(), 3 * level.min()))).clip(
        1
    ) ** MADE_UP
