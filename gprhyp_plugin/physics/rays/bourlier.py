"""Bourlier (2024): bistatic travel times from antennas above the ground.

In the formulas d is the depth of the axis, z the height, delta half the offset and n the index.
"""

from typing import NamedTuple

import numpy as np

from gprhyp_plugin.model.antenna import Antenna
from gprhyp_plugin.model.ground import Ground
from gprhyp_plugin.model.units import C, FloatArray, Floats
from gprhyp_plugin.physics.rays.refraction import distance, surface_crossing


def approximate_crossing(
    x: FloatArray, depth: Floats, ground: Ground, antenna: Antenna
) -> FloatArray:
    """Eqs. 5 and 9: `surface_crossing` for rays near the vertical."""
    return x * depth / (depth + antenna.height * ground.index)


def reflection_point(
    down: FloatArray, up: FloatArray, depth: Floats, specular: bool
) -> tuple[FloatArray, FloatArray]:
    """The unit vector from the axis to the reflection, given the two surface crossings.

    M1 points at their middle (eq. 8). M2 bisects the angle between them (eq. 11, with d for z).
    """
    first, second = (1 / distance(down, depth), 1 / distance(up, depth)) if specular else (1, 1)
    across, upward = down * first + up * second, depth * (first + second)
    length = distance(across, upward)
    return across / length, upward / length


def two_leg_time(
    x: FloatArray,
    cover: Floats,
    radius: Floats,
    ground: Ground,
    antenna: Antenna,
    *,
    specular: bool,
    exact: bool,
) -> FloatArray:
    """Eqs. 6 and 7. Both rays are aimed at the axis, and then bent to the reflection point."""
    depth, ends = cover + radius, (x - antenna.offset / 2, x + antenna.offset / 2)
    cross = surface_crossing if exact else approximate_crossing
    down, up = (cross(end, depth, ground, antenna) for end in ends)
    across, upward = reflection_point(down, up, depth, specular)
    air = distance(ends[0] - down, antenna.height) + distance(ends[1] - up, antenna.height)
    aside, below = radius * across, depth - radius * upward
    buried = distance(aside - down, below) + distance(aside - up, below)
    return (air + ground.index * buried) / C


class Hyperbola(NamedTuple):
    """t = b sqrt(1 + x^2 / a^2) - shift (eq. 18), in m and ns.

    `series_slope` is eq. 21, corrected. It is of second order in the index less 1, and so strays
    far from `slope` in real ground.
    """

    a: Floats
    b: Floats
    shift: Floats
    series_slope: Floats

    @property
    def apex_time(self) -> Floats:
        return self.b - self.shift

    @property
    def slope(self) -> Floats:
        """Of the asymptotes, in ns/m."""
        return self.b / self.a


def hyperbola(cover: Floats, radius: Floats, ground: Ground, antenna: Antenna) -> Hyperbola:
    """Eqs. 13 and 15: M1 to second order in x and in the offset."""
    d, z, n, delta = cover + radius, antenna.height, ground.index, antenna.offset / 2
    u = n - 1
    lever = (n * z + d) ** 2
    level = 2 * d + z / n * (2 + n**2 * delta**2 / lever) + d**2 * delta**2 / (cover * lever)
    bend = (z * n + d) / lever
    by_offset = delta**2 * (z * cover + d**2) / (4 * cover * (d + z) ** 3)
    by_index = u * z / (d + z) * (1 - u * (d + 2 * z) / (2 * (d + z)))
    return Hyperbola(
        a=np.sqrt(level / (2 * bend)),
        b=level * n / C,
        shift=2 * radius * n / C,
        series_slope=2 * n / C * (1 + by_offset - by_index),
    )


def hyperbola_time(
    x: FloatArray, cover: Floats, radius: Floats, ground: Ground, antenna: Antenna
) -> FloatArray:
    curve = hyperbola(cover, radius, ground, antenna)
    return curve.b * np.sqrt(1 + (x / curve.a) ** 2) - curve.shift
