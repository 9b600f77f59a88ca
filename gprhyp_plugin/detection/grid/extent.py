"""Where a cylinder ends: at an end its echo has half the strength that it has along its side."""

from typing import NamedTuple

import numpy as np

from gprhyp_plugin.detection.echo import Residual
from gprhyp_plugin.detection.grid.hodograph import follow, fresnel
from gprhyp_plugin.model.oriented import Axis
from gprhyp_plugin.physics.rays.oriented import Antennas, foot


class Extent(NamedTuple):
    """`open_ends` counts those where the grid or the record ends before the cylinder does."""

    axis: Axis
    open_ends: int


def measure_extent(residual: Residual, antennas: Antennas, axis: Axis, gap: float) -> Extent | None:
    """`gap` is the distance between lines. The Axis's own ends must lie on the cylinder."""
    section = residual.section
    blur = fresnel(axis, section.wavelength, antennas.height)
    feet = foot(axis, antennas.some(np.arange(0, antennas.places.size, 7)))
    echo = follow(
        residual, antennas, axis._replace(start=feet.min() - blur, end=feet.max() + blur), 0.6
    )
    if echo is None:
        return None
    step = max(blur / 5, gap / 3)
    cells = np.rint((echo.along - echo.along.min()) / step).astype(int)
    weights = np.exp(-3 * echo.delay / section.period)
    kernel = np.exp(-0.5 * (np.arange(-4, 5) / 1.2) ** 2)
    total, sums, near = (
        np.convolve(np.bincount(cells, w), kernel)[4:-4]
        for w in (weights, weights * echo.raw.real, weights * (echo.delay < section.period / 4))
    )
    seen = near > 0.1 * np.median(near)
    along = (echo.along.min() + step * np.arange(total.size))[seen]
    strength = sums[seen] / total[seen]
    if along.size < 5:
        return None
    inside = (along >= axis.start - step) & (along <= axis.end + step)
    if inside.sum() < 2 or strength[inside].max() <= 0:
        return None

    core = int(np.flatnonzero(inside)[np.argmax(np.convolve(strength, np.ones(5))[2:-2][inside])])
    reach, ahead = max(round(2.5 * blur / step), 3), max(round(blur / step), 2)
    for _ in range(2):
        (start, open_start), (end, open_end) = (
            _end(along[core::way], strength[core::way], reach, ahead, 3 * (blur + gap))
            for way in (-1, 1)
        )
        # A dipping cylinder's echo fades with depth, which would pull both ends up the slope.
        side = (along > start + 0.7 * blur) & (along < end - 0.7 * blur) & (strength > 0)
        if side.sum() < 5 or abs(axis.dip) < 0.05:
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
        half = np.percentile(strength[max(k - reach, 0) : k], 65) / 2
        # A crossing pipe dims the echo for a short way only.
        if strength[k] < half and not np.any(strength[k : k + 2 * ahead] > 1.5 * half):
            share = np.clip(
                (strength[k - 1] - half) / (strength[k - 1] - strength[k] + 1e-30), 0, 1
            )
            return float(along[k - 1] + share * (along[k] - along[k - 1])), False
    return float(along[-1]), True
