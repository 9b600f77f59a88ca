"""Travel times for antennas on the ground. Both laws ignore the antenna's height."""

import numpy as np

from gprhyp_plugin.model.antenna import Antenna
from gprhyp_plugin.model.ground import Ground
from gprhyp_plugin.model.units import C, FloatArray, Floats
from gprhyp_plugin.physics.rays.refraction import distance


def ground_coupled_time(
    x: FloatArray, cover: Floats, radius: Floats, ground: Ground, antenna: Antenna
) -> FloatArray:
    """Giannakis et al. (2022), eqs. 1 to 3: the radius off each antenna's distance to the axis."""
    depth, half = cover + radius, antenna.offset / 2
    return (distance(x + half, depth) + distance(x - half, depth) - 2 * radius) * ground.index / C


def frontal_time(
    x: FloatArray, cover: Floats, radius: Floats, ground: Ground, antenna: Antenna
) -> FloatArray:
    """Yufryakov and Linnikov, eqs. 6 and 7: reflection at the point nearest to the midpoint."""
    to_axis = distance(x, cover + radius)
    reach, half = to_axis - radius, antenna.offset / 2
    square, cross = reach**2 + half**2, 2 * reach * half * x / to_axis
    return (np.sqrt(square + cross) + np.sqrt(np.maximum(square - cross, 0))) * ground.index / C
