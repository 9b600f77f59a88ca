"""What every trace has in common: the direct wave, ringing and flat layers."""

import numpy as np

from gprhyp_plugin.model.section import Section
from gprhyp_plugin.model.units import ComplexArray, FloatArray
from gprhyp_plugin.processing.running_median import row_medians, running_median

NEARLY_ALL = 0.8  # of the line: so wide a window is the whole line's, which has no edges
# The window in wavelengths in air, for each root of a period. Curves from the air are flatter.
ON_GROUND, FROM_AIR, NARROWEST = 2.5, 4, 2


def background(signal: np.ndarray, kind: str, widths: FloatArray) -> np.ndarray:
    """The background of (traces, samples), by a `kind` of "median", "mean" or "none".

    The median runs over `widths` traces at each sample. Unlike a mean it ignores an apex, and
    follows a step in the surface.
    """
    if kind == "none":
        return np.zeros_like(signal)
    if kind == "mean":
        return np.broadcast_to(signal.mean(axis=0), signal.shape).copy()
    rows = np.ascontiguousarray(signal).view(signal.real.dtype).T.copy()
    halves = np.maximum(np.rint(np.minimum(widths, len(signal)) / 2), 4).astype(int)
    halves = halves.repeat(2 if np.iscomplexobj(signal) else 1)
    whole = 2 * halves >= NEARLY_ALL * len(signal)
    rows[whole] = row_medians(rows[whole])
    rows[~whole] = running_median(rows[~whole], halves[~whole])
    return np.ascontiguousarray(rows.T).view(signal.dtype)


def background_widths(periods: FloatArray, wavelength: float, air_coupled: bool) -> FloatArray:
    """Several times the flat top of an echo that arrives after so many periods."""
    width = FROM_AIR if air_coupled else ON_GROUND
    return wavelength * np.maximum(NARROWEST, width * np.sqrt(np.maximum(periods, 0)))


def background_of(section: Section, signal: ComplexArray, share: float = 1.0) -> ComplexArray:
    """The background of an analytic signal on its grid, over a `share` of the usual width."""
    if section.known_background is not None:
        return np.broadcast_to(section.known_background, signal.shape).copy()
    widths = np.full(section.t.size, np.inf)
    if section.background == "auto":
        air_coupled = section.height > section.wavelength / 4
        widths = share * background_widths(
            section.t / section.period, section.wavelength, air_coupled
        )
    elif not isinstance(section.background, str):
        widths[:] = section.background
    kind = section.background if section.background in ("mean", "none") else "median"
    return background(signal, str(kind), widths / section.spacing)
