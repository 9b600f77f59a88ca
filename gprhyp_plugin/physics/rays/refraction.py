"""One leg of a ray: from an antenna, through the surface, to a point in the ground."""

from typing import NamedTuple

import numpy as np

from gprhyp_plugin.model.antenna import Antenna
from gprhyp_plugin.model.ground import Ground
from gprhyp_plugin.model.units import C, FloatArray, Floats


class Leg(NamedTuple):
    """Path lengths in air and ground, and the ground ray's angle from the vertical."""

    air: FloatArray
    buried: FloatArray
    sine: FloatArray
    cosine: FloatArray

    def time(self, ground: Ground) -> FloatArray:
        return (self.air + ground.index * self.buried) / C


def surface_crossing(x: FloatArray, depth: Floats, ground: Ground, antenna: Antenna) -> FloatArray:
    """Where the ray from an antenna at `x` to a point `depth` below x = 0 enters the ground.

    The physical root of Bourlier (2024), eq. 4. It lies between 0 and `x`, and equals `x`
    for an antenna on the ground.
    """
    height, index = antenna.height, ground.index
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


def leg(x: FloatArray, depth: Floats, ground: Ground, antenna: Antenna) -> Leg:
    """The refracted ray from one of an antenna's elements, at `x`, to `depth` below x = 0."""
    if not antenna.height:
        buried = np.sqrt(x * x + depth * depth)
        return Leg(0 * buried, buried, x / buried, depth / buried)
    crossing = surface_crossing(x, depth, ground, antenna)
    buried = np.sqrt(crossing**2 + np.square(depth))
    air = np.sqrt((x - crossing) ** 2 + np.square(antenna.height))
    return Leg(air, buried, crossing / buried, depth / buried)


def point_time(x: FloatArray, depth: Floats, ground: Ground, antenna: Antenna) -> FloatArray:
    """Round trip to a point `depth` below x = 0, for midpoints `x`."""
    down, up = (leg(x + side * antenna.offset, depth, ground, antenna) for side in (-0.5, 0.5))
    return down.time(ground) + up.time(ground)


def point_depth(time: Floats, ground: Ground, antenna: Antenna) -> FloatArray:
    """Depth of the point under the midpoint whose echo takes `time`; 0 if it is too early."""
    index = ground.index
    if not antenna.height:
        return np.sqrt(np.maximum(np.square(time * C / index) - antenna.offset**2, 0)) / 2
    below = np.maximum(time - antenna.surface_time, 0)
    depth = below * C / index / 2 + 1e-9
    for _ in range(5):
        ray = leg(np.asarray(antenna.offset / 2), depth, ground, antenna)
        depth = np.maximum(depth - (ray.time(ground) - time / 2) * C / (index * ray.cosine), 1e-9)
    return np.where(below > 0, depth, 0.0)
