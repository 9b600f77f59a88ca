"""Travel times to a cylinder of any azimuth and dip (Yufryakov and Linnikov, eqs. 1 and 7)."""

from typing import NamedTuple

import numpy as np

from gprhyp_plugin.model.oriented import Axis
from gprhyp_plugin.model.units import FloatArray, IntArray
from gprhyp_plugin.physics.rays.refraction import leg


class Antennas(NamedTuple):
    """Midpoints as x + iy, and the unit vector from transmitter to receiver at each."""

    places: np.ndarray
    directions: np.ndarray
    height: float
    offset: float

    def some(self, rows: IntArray) -> "Antennas":
        return self._replace(places=self.places[rows], directions=self.directions[rows])


def foot(axis: Axis, antennas: Antennas) -> FloatArray:
    """Where along an endless axis each midpoint's ray meets it, which is at a right angle."""
    plan, sine, cosine = axis.plan(antennas.places), np.sin(axis.dip), np.cos(axis.dip)
    along = plan.real * cosine - axis.depth * sine
    if not antennas.height:
        return along

    def slant(along: FloatArray) -> FloatArray:
        flat, depth = plan - along * cosine, np.maximum(axis.depth + along * sine, 1e-4)
        ray = leg(np.abs(flat), antennas.height, depth, axis.refraction)
        return ray.sine * flat.real / (np.abs(flat) + 1e-12) * cosine - ray.cosine * sine

    step = 1e-4 * (axis.depth + antennas.height)
    for _ in range(5):
        value = slant(along)
        slope = np.minimum((slant(along + step) - value) / step, -1e-3)
        along = along - np.clip(value / slope, -2 * antennas.height, 2 * antennas.height)
    return along


def oriented_time(axis: Axis, antennas: Antennas) -> tuple[FloatArray, FloatArray]:
    """Round trips, and `foot`. Beyond its ends the cylinder's echo comes from the nearer one.

    As in eq. 7, both rays go to the point that reflects the midpoint's own.
    """
    along = foot(axis, antennas)
    inside = np.clip(along, axis.start, axis.end)
    flat = axis.plan(antennas.places) - inside * np.cos(axis.dip)
    depth = np.maximum(axis.depth + inside * np.sin(axis.dip), axis.radius + 1e-4)
    ray = leg(np.abs(flat), antennas.height, depth, axis.refraction)
    flat = flat * (1 - axis.radius * ray.sine / (np.abs(flat) + 1e-12))
    depth = depth - axis.radius * ray.cosine
    half = antennas.directions * np.exp(-1j * axis.azimuth) * antennas.offset / 2
    down, up = (
        leg(np.abs(flat + side), antennas.height, depth, axis.refraction) for side in (-half, half)
    )
    return down.time(axis.refraction) + up.time(axis.refraction), along
