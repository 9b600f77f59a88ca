"""The true shortest path from transmitter to cylinder to receiver."""

from typing import NamedTuple

import numpy as np

from gprhyp_plugin.rays.refraction import Leg, leg
from gprhyp_plugin.units import C, FloatArray, Floats


class Path(NamedTuple):
    """A travel time and its derivative by each quantity, the others held."""

    time: FloatArray
    by_x: FloatArray
    by_cover: FloatArray
    by_radius: FloatArray
    by_index: FloatArray
    by_offset: FloatArray


def shortest_path(
    x: FloatArray, cover: Floats, radius: Floats, index: Floats, height: Floats, offset: Floats
) -> Path:
    """The ray that refracts at the surface and reflects specularly on a cylinder under x = 0.

    The time is stationary along it, so its derivatives follow from the ray's angles alone.
    """

    def legs(across: Floats, depth: Floats) -> tuple[Leg, Leg]:
        return (
            leg(x - offset / 2 - across, height, depth, index),
            leg(x + offset / 2 - across, height, depth, index),
        )

    def defocus(ray: Leg) -> FloatArray:
        """Radius over the wavefront's radius of curvature: how fast the ray turns with the spot."""
        spread = index * ray.air * (ray.cosine * ray.air / np.maximum(height, 1e-12)) ** 2
        return radius / (ray.ground + spread)

    down, up = legs(0.0, cover + radius)
    sine, cosine = _unit(down.sine + up.sine, down.cosine + up.cosine)
    for _ in range(40):
        down, up = legs(radius * sine, cover + radius * (1 - cosine))
        across = (down.sine + up.sine) * cosine - (down.cosine + up.cosine) * sine
        along = (down.sine + up.sine) * sine + (down.cosine + up.cosine) * cosine
        stiffness = along + (defocus(down) + defocus(up)) * (along / 2) ** 2
        turn = np.clip(across / np.maximum(stiffness, 1e-9), -0.3, 0.3)
        # The time's error is second order in the angle's.
        if not np.any(radius * turn**2 > 1e-13):
            break
        sine, cosine = _unit(sine + turn * cosine, cosine - turn * sine)
    slowness = index / C
    return Path(
        time=down.time(index) + up.time(index),
        by_x=slowness * (down.sine + up.sine),
        by_cover=slowness * (down.cosine + up.cosine),
        by_radius=slowness * (down.cosine + up.cosine - along),
        by_index=(down.ground + up.ground) / C,
        by_offset=slowness * (up.sine - down.sine) / 2,
    )


def _unit(across: FloatArray, up: FloatArray) -> tuple[FloatArray, FloatArray]:
    length = np.sqrt(across**2 + up**2)
    return across / length, up / length
