"""Travel times to a cylinder of any azimuth and dip (Yufryakov and Linnikov, eqs. 1 and 7)."""

from typing import NamedTuple

import numpy as np

from gprhyp_plugin.rays.refraction import leg
from gprhyp_plugin.units import FloatArray, IntArray


class Axis(NamedTuple):
    """A cylinder whose axis passes `depth` below (x, y). Angles are in radians.

    It deepens along its azimuth if `dip` is positive, and runs from `start` to `end` along it.
    """

    x: float
    y: float
    depth: float
    azimuth: float
    dip: float
    radius: float
    refraction: float
    start: float = -np.inf
    end: float = np.inf

    def point(self, along: float) -> tuple[float, float, float]:
        flat = along * np.cos(self.dip)
        x, y = self.x + flat * np.cos(self.azimuth), self.y + flat * np.sin(self.azimuth)
        return float(x), float(y), float(self.depth + along * np.sin(self.dip))

    def centered(self) -> "Axis":
        """The same cylinder, described from its middle with an azimuth from 0 to pi."""
        x, y, depth = self.point((self.start + self.end) / 2)
        half, turns = (self.end - self.start) / 2, int(self.azimuth // np.pi)
        azimuth, dip = self.azimuth - turns * np.pi, self.dip * (-1) ** turns
        return self._replace(x=x, y=y, depth=depth, azimuth=azimuth, dip=dip, start=-half, end=half)

    def plan(self, places: np.ndarray) -> np.ndarray:
        """Places x + iy as (along the azimuth) + i (across it)."""
        return (places - complex(self.x, self.y)) * np.exp(-1j * self.azimuth)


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
