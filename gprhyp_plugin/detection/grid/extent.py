"""Where a cylinder ends: at an end its echo has half the strength that it has along its side."""

from typing import NamedTuple

import numpy as np

from gprhyp_plugin.detection.grid.hodograph import follow, fresnel
from gprhyp_plugin.detection.residual import Residual
from gprhyp_plugin.model.oriented import Axis
from gprhyp_plugin.physics.rays.oriented import Stations, foot

THINNING = 7  # one trace in so many is enough to find the grid's extent along an axis
CREST = 0.6  # periods of moveout over which the echo's strength is measured
STEPS_IN_BLUR, STEPS_IN_GAP = 5, 3  # along the axis: to a Fresnel radius, and to a line spacing
KERNEL = np.exp(-0.5 * (np.arange(-4, 5) / 1.2) ** 2)  # smooths over about one line spacing
SEEN = 0.1  # of the usual count of traces near the crest: with fewer, a step has no lines
FEWEST = 5  # steps that make a cylinder's side
MEMORY, END_ZONE = 2.5, 0.7  # Fresnel radii: that set the side's strength, and that an end dims
LEVEL = 0.05  # radians of dip, under which an echo does not fade along the axis
SIDE_PERCENTILE = 65  # above the median, because the stretch before an end is fading already
RECOVERED = 1.5  # times half the strength: the echo has come back, so that was no end


class Extent(NamedTuple):
    """`open_ends` counts those where the grid or the record ends before the cylinder does."""

    axis: Axis
    open_ends: int


def measure_extent(residual: Residual, stations: Stations, axis: Axis, gap: float) -> Extent | None:
    """`gap` is the distance between lines. The Axis's own ends must lie on the cylinder."""
    section = residual.section
    blur = fresnel(axis, section.wavelength, stations.antenna.height)
    feet = foot(axis, stations.some(np.arange(0, stations.places.size, THINNING)))
    echo = follow(
        residual, stations, axis._replace(start=feet.min() - blur, end=feet.max() + blur), CREST
    )
    if echo is None:
        return None
    step = max(blur / STEPS_IN_BLUR, gap / STEPS_IN_GAP)
    cells = np.rint((echo.along - echo.along.min()) / step).astype(int)
    weights = np.exp(-3 * echo.delay / section.period)
    total, sums, near = (
        np.convolve(np.bincount(cells, w), KERNEL)[4:-4]
        for w in (weights, weights * echo.raw.real, weights * (echo.delay < section.period / 4))
    )
    seen = near > SEEN * np.median(near)
    along = (echo.along.min() + step * np.arange(total.size))[seen]
    strength = sums[seen] / total[seen]
    if along.size < FEWEST:
        return None
    inside = (along >= axis.start - step) & (along <= axis.end + step)
    if inside.sum() < 2 or strength[inside].max() <= 0:
        return None

    core = int(
        np.flatnonzero(inside)[np.argmax(np.convolve(strength, np.ones(FEWEST))[2:-2][inside])]
    )
    reach, ahead = max(round(MEMORY * blur / step), 3), max(round(blur / step), 2)
    for _ in range(2):
        (start, open_start), (end, open_end) = (
            _end(along[core::way], strength[core::way], reach, ahead, 3 * (blur + gap))
            for way in (-1, 1)
        )
        # A dipping cylinder's echo fades with depth, which would pull both ends up the slope.
        side = (along > start + END_ZONE * blur) & (along < end - END_ZONE * blur) & (strength > 0)
        if side.sum() < FEWEST or abs(axis.dip) < LEVEL:
            break
        fading = np.polyfit(along[side], np.log(strength[side]), 1)[0]
        strength = strength * np.exp(
            -fading * (np.clip(along, start - blur, end + blur) - along[core])
        )
    return Extent(axis._replace(start=start, end=max(end, start + 1e-6)), open_start + open_end)


def _end(
    along: np.ndarray, strength: np.ndarray, reach: int, ahead: int, leap: float
) -> tuple[float, bool]:
    for k in range(1, along.size):
        if abs(along[k] - along[k - 1]) > leap:  # ground without lines
            return float(along[k - 1]), True
        half = np.percentile(strength[max(k - reach, 0) : k], SIDE_PERCENTILE) / 2
        # A crossing pipe dims the echo for a short way only.
        if strength[k] < half and not np.any(strength[k : k + 2 * ahead] > RECOVERED * half):
            share = np.clip(
                (strength[k - 1] - half) / (strength[k - 1] - strength[k] + 1e-30), 0, 1
            )
            return float(along[k - 1] + share * (along[k] - along[k - 1])), False
    return float(along[-1]), True
