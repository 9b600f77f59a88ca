"""One leg of a ray: from an antenna, through the surface, to a point in the ground."""

from typing import NamedTuple

import numpy as np

from gprhyp_plugin.model.units import C, FloatArray, Floats


class Leg(NamedTuple):
    """Path lengths in air and ground, and the ground ray's angle from the vertical."""

    air: FloatArray
    ground: FloatArray
    sine: FloatArray
    cosine: FloatArray

    def time(self, index: Floats) -> FloatArray:
        return (self.air + index * self.ground) / C


def surface_crossing(x: FloatArray, height: float, depth: Floats, index: Floats) -> FloatArray:
    """Where the ray from an antenna at `x` to a point `depth` below x = 0 enters the ground.

    The physical root of Bourlier (2024), eq. 4. It lies between 0 and `x`, and equals `x`
    for an antenna on the ground.
    """
    if not height:
        return x + 0.0 * (depth + index)
    reach = np.abs(x)
    excess = np.maximum(np.square(index) - 1, 1e-12)
    # The reach is concave in the air ray's tangent, so Newton's method from a lower bound rises
    # to the root without overshooting. The bounds are the paraxial ray and the critical one.
    tangent = np.maximum(
        reach / (height + depth / index), (reach - depth / np.sqrt(excess)) / height
    )
    for _ in range(60):
        square = 1 + excess + excess * tangent**2
        lever = depth / np.sqrt(square)
        step = (reach - (height + lever) * tangent) / (height + lever * (1 + excess) / square)
        tangent = tangent + step
        if not np.any(step > 1e-7 * tangent + 1e-12):
            break
    crossing = depth * tangent / np.sqrt(1 + excess + excess * tangent**2)
    return np.copysign(crossing, x)


def leg(x: FloatArray, height: float, depth: Floats, index: Floats) -> Leg:
    """The refracted ray from an antenna at `x` to a point `depth` below x = 0."""
    if not height:
        ground = np.sqrt(x * x + depth * depth)
        return Leg(0 * ground, ground, x / ground, depth / ground)
    crossing = surface_crossing(x, height, depth, index)
    ground = np.sqrt(crossing**2 + np.square(depth))
    air = np.sqrt((x - crossing) ** 2 + np.square(height))
    return Leg(air, ground, crossing / ground, depth / ground)


def point_time(
    x: FloatArray, depth: Floats, index: Floats, height: float, offset: Floats
) -> FloatArray:
    """Round trip to a point `depth` below x = 0, for midpoints `x`."""
    down, up = (leg(x + side * offset, height, depth, index) for side in (-0.5, 0.5))
    return down.time(index) + up.time(index)


def surface_time(height: float, offset: Floats) -> Floats:
    """Round trip of the surface echo."""
    return np.hypot(2 * height, offset) / C


def point_depth(time: Floats, index: Floats, height: float, offset: float) -> FloatArray:
    """Depth of the point under the midpoint whose echo takes `time`; 0 if it is too early."""
    if height == 0:
        return np.sqrt(np.maximum(np.square(time * C / index) - offset**2, 0)) / 2
    below = np.maximum(time - surface_time(height, offset), 0)
    depth = below * C / index / 2 + 1e-9
    for _ in range(5):
        ray = leg(np.asarray(offset / 2), height, depth, index)
        depth = np.maximum(depth - (ray.time(index) - time / 2) * C / (index * ray.cosine), 1e-9)
    return np.where(below > 0, depth, 0.0)
