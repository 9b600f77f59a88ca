"""Travel times to a cylinder of any azimuth and dip (Yufryakov and Linnikov, eqs. 1 and 7)."""

from typing import NamedTuple

import numpy as np

from gprhyp_plugin.model.antenna import Antenna
from gprhyp_plugin.model.oriented import Axis
from gprhyp_plugin.model.units import FloatArray, IntArray
from gprhyp_plugin.physics.rays.refraction import leg


class Stations(NamedTuple):
    """Where an antenna stood: midpoints as x + iy, and unit vectors toward its receiver."""

    places: np.ndarray
    directions: np.ndarray
    antenna: Antenna

    def some(self, rows: IntArray) -> "Stations":
        return self._replace(places=self.places[rows], directions=self.directions[rows])


def foot(axis: Axis, stations: Stations) -> FloatArray:
    """Where along an endless axis each midpoint's ray meets it, which is at a right angle."""
    plan, sine, cosine = axis.plan(stations.places), np.sin(axis.dip), np.cos(axis.dip)
    along = plan.real * cosine - axis.depth * sine
    height = stations.antenna.height
    if not height:
        return along

    def slant(along: FloatArray) -> FloatArray:
        flat, depth = plan - along * cosine, np.maximum(axis.depth + along * sine, 1e-4)
        ray = leg(np.abs(flat), depth, axis.ground, stations.antenna)
        return ray.sine * flat.real / (np.abs(flat) + 1e-12) * cosine - ray.cosine * sine

    step = 1e-4 * (axis.depth + height)
    for _ in range(5):
        value = slant(along)
        slope = np.minimum((slant(along + step) - value) / step, -1e-3)
        along = along - np.clip(value / slope, -2 * height, 2 * height)
    return along


def oriented_time(axis: Axis, stations: Stations) -> tuple[FloatArray, FloatArray]:
    """Round trips, and `foot`. Beyond its ends the cylinder's echo comes from the nearer one.

    As in eq. 7, both rays go to the point that reflects the midpoint's own.
    """
    along = foot(axis, stations)
    inside = np.clip(along, axis.start, axis.end)
    flat = axis.plan(stations.places) - inside * np.cos(axis.dip)
    depth = np.maximum(axis.depth + inside * np.sin(axis.dip), axis.radius + 1e-4)
    ray = leg(np.abs(flat), depth, axis.ground, stations.antenna)
    flat = flat * (1 - axis.radius * ray.sine / (np.abs(flat) + 1e-12))
    depth = depth - axis.radius * ray.cosine
    half = stations.directions * np.exp(-1j * axis.azimuth) * stations.antenna.offset / 2
    down, up = (
        leg(np.abs(flat + side), depth, axis.ground, stations.antenna) for side in (-half, half)
    )
    return down.time(axis.ground) + up.time(axis.ground), along
