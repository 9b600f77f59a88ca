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
    rows = np.ascontiguousarray(signal.T)
    result = np.empty_like(rows)
    for row, out, width in zip(rows, result, widths, strict=True):
        out.real, out.imag = (_running_median(part, width) for part in (row.real, row.imag))
    return np.ascontiguousarray(result.T)


def _running_median(values: FloatArray, width: float) -> FloatArray | float:
    if width >= 0.8 * values.size:
        return float(np.median(values))
    half = max(round(width / 2), 4)
    if 2 * half + 1 >= values.size:
        return float(np.median(values))
    return ndimage.median_filter(np.ascontiguousarray(values), 2 * half + 1, mode="reflect")


def background_widths(periods: FloatArray, wavelength: float, air_coupled: bool) -> FloatArray:
    """Several times the flat top of an echo that arrives after so many periods."""
    return wavelength * np.maximum(2, (4 if air_coupled else 2.5) * np.sqrt(np.maximum(periods, 0)))
