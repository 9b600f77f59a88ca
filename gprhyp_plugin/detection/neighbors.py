"""When two apexes are one target, and when they stand in a row."""

from collections.abc import Sequence

import numpy as np

from gprhyp_plugin.model.section import Section
from gprhyp_plugin.model.units import BoolArray, FloatArray, Floats, IntArray

ROW_REACH, ROW_STEP = 3.0, 0.7  # wavelengths in air along the line, and periods up or down
ALIGNED = 0.3  # of a curve's width, by which its ring may lie aside
SAME_PLACE, SAME_TIME = 0.45, 0.6  # wavelengths in the ground and periods: the antenna's resolution
DEEP = 4  # periods, from which the resolution along the line coarsens


def same_target(
    section: Section, apex: tuple[Floats, Floats], x: Floats, time: Floats, index: Floats
) -> BoolArray:
    """Whether apexes at `x` and `time` are too close to `apex` for the antenna to tell apart.

    That is under half a wavelength in the ground, and more at depth, where curves grow flat.
    """
    blur = (
        SAME_PLACE
        * section.wavelength
        / index
        * np.sqrt(np.maximum(apex[1] / section.period / DEEP, 1))
    )
    return (np.abs(x - apex[0]) < blur) & (np.abs(time - apex[1]) < SAME_TIME * section.period)


def distinct(section: Section, apexes: Sequence[tuple[float, float, float]]) -> list[int]:
    """Which of (x, time, index) to keep so that no target is there twice: the earlier listed."""
    x, time, index = np.reshape(apexes, (-1, 3)).T
    near, close = nearby(x, 2 * section.wavelength)
    close &= same_target(section, (x[:, None], time[:, None]), x[near], time[near], index[near])
    close &= near < np.arange(x.size)[:, None]
    kept = close.sum(axis=1) == 0
    for k in np.flatnonzero(~kept):
        kept[k] = not kept[near[k, close[k]]].any()
    return np.flatnonzero(kept).tolist()


def rows(section: Section, x: FloatArray, time: FloatArray) -> tuple[IntArray, BoolArray]:
    """For each apex, the numbers of those around it, and which of them stand in its row: beside it
    at about its depth. It is among them itself."""
    near, exists = nearby(x, ROW_REACH * section.wavelength)
    return near, exists & (np.abs(time[near] - time[:, None]) < ROW_STEP * section.period)


def nearby(x: FloatArray, reach: Floats) -> tuple[IntArray, BoolArray]:
    """For each, a row of numbers from left to right, and which of them lie within its reach."""
    order = np.argsort(x)
    firsts, lasts = np.searchsorted(x[order], [x - reach, x + reach])[..., None]
    places = firsts + np.arange(np.max(lasts - firsts, initial=1))
    return order[np.minimum(places, x.size - 1)], places < lasts
