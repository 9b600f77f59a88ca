"""The true shortest path from transmitter to cylinder to receiver."""

from typing import NamedTuple

import numpy as np

from gprhyp_plugin.model.antenna import Antenna
from gprhyp_plugin.model.ground import Ground
from gprhyp_plugin.model.units import C, FloatArray, Floats
from gprhyp_plugin.physics.rays.refraction import Leg, leg

LONGEST_TURN = 0.3  # radians a step, within which Newton's method stays on the lit side


class Path(NamedTuple):
    """A travel time and its derivative by each quantity, the others held."""

    time: FloatArray
    by_x: FloatArray
    by_cover: FloatArray
    by_radius: FloatArray
    by_index: FloatArray
    by_offset: FloatArray


def shortest_path(
    x: FloatArray, cover: Floats, radius: Floats, ground: Ground, antenna: Antenna
) -> Path:
    """The ray that refracts at each interface and reflects specularly on a cylinder under x = 0.

    The time is stationary along it, so its derivatives follow from the ray's angles alone.
    """
    ground = ground.above(cover + radius)
    index, height, offset = ground.index, antenna.height, antenna.offset
    if not np.count_nonzero(offset):  # the ray then heads straight for the axis
        ray = leg(x, cover + radius, ground, antenna)
        twice, buried = 2 * index / C, ray.buried - radius
        time = 2 * ray.air / C + twice * buried
        by_cover = twice * ray.cosine
        return Path(time, twice * ray.sine, by_cover, by_cover - twice, 2 * buried / C, 0 * time)

    def legs(across: Floats, depth: Floats) -> tuple[Leg, Leg]:
        down, up = (leg(x - across + side * offset, depth, ground, antenna) for side in (-0.5, 0.5))
        return down, up

    def defocus(ray: Leg) -> FloatArray:
        """Radius over the wavefront's radius of curvature: how fast the ray turns with the spot."""
        if not height:
            return radius / ray.buried
        return radius / (ray.buried + index * ray.air * (ray.cosine * ray.air / height) ** 2)

    down, up = legs(0.0, cover + radius)
    sine, cosine = _unit(down.sine + up.sine, down.cosine + up.cosine)
    for _ in range(40):
        down, up = legs(radius * sine, cover + radius * (1 - cosine))
        sines, cosines = down.sine + up.sine, down.cosine + up.cosine
        across, along = sines * cosine - cosines * sine, sines * sine + cosines * cosine
        stiffness = along + (defocus(down) + defocus(up)) * (along * along / 4)
        turn = (across / np.maximum(stiffness, 1e-9)).clip(-LONGEST_TURN, LONGEST_TURN)
        # The time's error is second order in the angle's.
        if not (radius * turn * turn > 1e-12).any():
            break
        sine, cosine = _unit(sine + turn * cosine, cosine - turn * sine)
    slowness, buried = index / C, down.buried + up.buried
    return Path(
        time=(down.air + up.air) / C + slowness * buried,
        by_x=slowness * sines,
        by_cover=slowness * cosines,
        by_radius=slowness * (cosines - along),
        by_index=buried / C,
        by_offset=slowness * (up.sine - down.sine) / 2,
    )


def _unit(across: FloatArray, up: FloatArray) -> tuple[FloatArray, FloatArray]:
    length = np.sqrt(across**2 + up**2)
    return across / length, up / length
