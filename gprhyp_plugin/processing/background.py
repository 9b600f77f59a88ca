"""What every trace has in common: the direct wave, ringing and flat layers."""

import numpy as np
from scipy import ndimage

from gprhyp_plugin.units import ComplexArray, FloatArray


def background(signal: ComplexArray, kind: str, widths: FloatArray) -> ComplexArray:
    """The background of (traces, samples), by a `kind` of "median", "mean" or "none".

    The median runs over `widths` traces at each sample. Unlike a mean it ignores an apex, and
    follows a step in the surface.
    """
    if kind == "none":
        return np.zeros_like(signal)
    if kind == "mean":
        return np.broadcast_to(signal.mean(axis=0), signal.shape).copy()
    rows = np.stack([signal.real.T, signal.imag.T])
    halves = np.maximum(np.rint(np.minimum(widths, len(signal)) / 2), 4).astype(int)
    whole = 2 * halves >= 0.8 * len(signal)
    rows[:, whole] = np.median(rows[:, whole], axis=2, keepdims=True)
    for half in np.unique(halves[~whole]):
        # End to end, because scipy's fast median is for one dimension.
        mine = np.pad(
            rows[:, ~whole & (halves == half)], ((0, 0), (0, 0), (half, half)), "symmetric"
        )
        medians = ndimage.median_filter(mine.ravel(), 2 * half + 1).reshape(mine.shape)
        rows[:, ~whole & (halves == half)] = medians[..., half:-half]
    return np.ascontiguousarray((rows[0] + 1j * rows[1]).T)


def background_widths(periods: FloatArray, wavelength: float, air_coupled: bool) -> FloatArray:
    """Several times the flat top of an echo that arrives after so many periods."""
    return wavelength * np.maximum(2, (4 if air_coupled else 2.5) * np.sqrt(np.maximum(periods, 0)))
