"""The echo of a level cylinder that is crossed at right angles, from tables of a line source.

A dipole parallel to the cylinder bends the curve alike, so this is the quick case of `dipole`. The
dipole's whole echo comes earlier, by 0.04 periods at about a wavelength's depth, and less below.
"""

import functools

import numpy as np

from gprhyp_plugin.model.antenna import Antenna
from gprhyp_plugin.model.ground import Shape
from gprhyp_plugin.model.units import C, ComplexArray, FloatArray, IntArray
from gprhyp_plugin.physics.fullwave.halfspace import transmitted_field
from gprhyp_plugin.physics.near_field.lags import FREQUENCIES
from gprhyp_plugin.physics.rays.refraction import leg

NODES = 40
TABLE_STEP = 0.08  # the tables are made for depths and indexes this far apart in their logarithms
REACH, BEYOND = 1.6, 0.7  # a table spans so many depths and then wavelengths: more than any picks
LOW = 0.1  # wavelengths in air: under this height the lag changes fast, and tables lie closer
SHAPE_STEP = 0.04  # to which layers are rounded, so that like curves share their tables


def square_spectra(
    x: FloatArray,
    keys: IntArray,
    shapes: Shape | None,
    frequency: FloatArray,
    antenna: Antenna,
    in_air: bool,
) -> ComplexArray:
    """Less their ray delays, as (curves, picks, frequencies), at `x` wavelengths from the apex.

    Each curve has a `frequency`, and `keys`: its log depth in wavelengths and its mean log index,
    in table steps. Rays start at the surface unless the antenna is `in_air`.
    """
    lifts = antenna.height * frequency[:, 0] / C
    lifts = np.where(lifts < LOW, np.round(lifts / 2, 3) * 2, np.round(lifts, 2)).tolist()
    layers = [()] * len(x) if shapes is None else map(_rounded, *shapes)
    found = [
        _one_way(depth, index, shape, lift, in_air, antenna.polarization)
        for (depth, index), shape, lift in zip(keys.tolist(), layers, lifts, strict=True)
    ]
    steps, tables = np.array([[step] for step, _ in found]), np.array([t for _, t in found])
    rows, half = np.arange(len(x))[:, None], antenna.offset / 2 * frequency / C

    def one_way(distance: FloatArray) -> ComplexArray:
        place = np.minimum(np.abs(distance) / steps, NODES - 1 - 1e-3)
        whole = place.astype(int)
        before, after = tables[rows, whole], tables[rows, whole + 1]
        return before + (place - whole)[..., None] * (after - before)

    return one_way(x - half) * one_way(x + half)


def _rounded(shares: FloatArray, ratios: FloatArray) -> tuple[tuple[float, float], ...]:
    bottoms = np.minimum(np.rint(np.cumsum(shares) / SHAPE_STEP), 1 / SHAPE_STEP - 1)
    steps = SHAPE_STEP * np.column_stack(
        [np.diff(bottoms, prepend=0), np.rint(ratios / SHAPE_STEP)]
    )
    return tuple((share, ratio) for share, ratio in steps.tolist() if share and steps[:, 1].any())


@functools.lru_cache(maxsize=4096)
def _one_way(
    depth_key: int,
    index_key: int,
    shape: tuple[tuple[float, float], ...],
    height: float,
    in_air: bool,
    polarization: str,
) -> tuple[float, ComplexArray]:
    """The node spacing in wavelengths, and the field less its ray delay as (nodes, frequencies)."""
    depth = np.exp(depth_key * TABLE_STEP)
    ground = Shape(*np.reshape(shape, (-1, 2)).T).ground(C * depth, np.exp(index_key * TABLE_STEP))
    x = np.linspace(0, REACH * (depth + height) + BEYOND, NODES)
    antenna = Antenna(C * height, polarization=polarization)
    field = transmitted_field(C * x, C * depth, FREQUENCIES, ground, antenna)
    ray = leg(C * x, C * depth, ground, antenna if in_air else Antenna()).time(ground)
    return float(x[1]), field.T * np.exp(-2j * np.pi * np.outer(ray, FREQUENCIES))
