"""One leg of a ray: from an antenna, through the surface and any layers, to a buried point."""

import functools
from typing import NamedTuple

import numpy as np

from gprhyp_plugin.model.antenna import Antenna
from gprhyp_plugin.model.ground import Ground
from gprhyp_plugin.model.units import C, FloatArray, Floats


class Leg(NamedTuple):
    """Path lengths above and in the last medium, and the ray's angle there from the vertical.

    `air` counts a layer's length times its index.
    """

    air: FloatArray
    buried: FloatArray
    sine: FloatArray
    cosine: FloatArray

    def time(self, ground: Ground) -> FloatArray:
        return (self.air + ground.index * self.buried) / C


def distance(across: Floats, down: Floats) -> FloatArray:
    """As `np.hypot`, which guards against overflow and so takes five times as long."""
    return np.sqrt(across * across + down * down)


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
    """The refracted ray from one of an antenna's elements, at `x`, to `depth` below x = 0.

    That point must lie under all layers: see `Ground.above`.
    """
    if ground.layers:
        return _layered_leg(x, depth, ground, antenna)
    if not antenna.height:
        buried = np.sqrt(x * x + depth * depth)
        return Leg(0 * buried, buried, x / buried, depth / buried)
    crossing = surface_crossing(x, depth, ground, antenna)
    buried = np.sqrt(crossing**2 + np.square(depth))
    air = np.sqrt((x - crossing) ** 2 + np.square(antenna.height))
    return Leg(air, buried, crossing / buried, depth / buried)


def _layered_leg(x: FloatArray, depth: Floats, ground: Ground, antenna: Antenna) -> Leg:
    media = [(antenna.height, 1.0), *((one.thickness, one.permittivity) for one in ground.layers)]
    media.append((np.maximum(depth - ground.tops[-1], 1e-9), ground.permittivity))
    least = functools.reduce(np.minimum, (np.where(size > 0, own, np.inf) for size, own in media))
    # Each medium's tangent follows from that in the fastest one, in which the reach is concave.
    tangent = np.zeros_like(x + least)
    for _ in range(60):
        squares = [own + np.maximum(own - least, 0) * tangent**2 for _, own in media]
        levers = [size * np.sqrt(least / s) for (size, _), s in zip(media, squares, strict=True)]
        slope = sum(v * own / s for v, (_, own), s in zip(levers, media, squares, strict=True))
        step = (np.abs(x) - sum(levers) * tangent) / slope
        if not np.any(step > 1e-9 * tangent + 1e-12):
            break
        tangent = tangent + step
    *above, buried = (
        np.hypot(size, v * tangent) for (size, _), v in zip(media, levers, strict=True)
    )
    optical = sum((way * np.sqrt(own) for way, (_, own) in zip(above, media, strict=False)), 0 * x)
    return Leg(optical, buried, np.sign(x) * levers[-1] * tangent / buried, media[-1][0] / buried)


def point_time(x: FloatArray, depth: Floats, ground: Ground, antenna: Antenna) -> FloatArray:
    """Round trip to a point `depth` below x = 0, for midpoints `x`."""
    ground = ground.above(depth)
    down, up = (leg(x + side * antenna.offset, depth, ground, antenna) for side in (-0.5, 0.5))
    return down.time(ground) + up.time(ground)


def point_depth(time: Floats, ground: Ground, antenna: Antenna) -> FloatArray:
    """Depth of the point under the midpoint whose echo takes `time`; 0 if it is too early."""
    index = ground.index
    if ground.layers:
        depths = np.linspace(0, C * np.max(time) / 2, 400)[1:]
        times = point_time(0 * depths, depths, ground, antenna)
        return np.asarray(np.interp(time, times, depths, left=0))
    if not antenna.height:
        return np.sqrt(np.maximum(np.square(time * C / index) - antenna.offset**2, 0)) / 2
    below = np.maximum(time - np.hypot(2 * antenna.height, antenna.offset) / C, 0)
    depth = below * C / index / 2 + 1e-9
    for _ in range(5):
        ray = leg(np.asarray(antenna.offset / 2), depth, ground, antenna)
        depth = np.maximum(depth - (ray.time(ground) - time / 2) * C / (index * ray.cosine), 1e-9)
    return np.where(below > 0, depth, 0.0)
