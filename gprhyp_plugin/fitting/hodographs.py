"""Picks over the surface of a grid, as Curves with two more parameters: azimuth and dip.

The model is Yufryakov and Linnikov's eq. 1. Each cylinder has a frame of its own, which lies along
the first guess at its axis.
"""

from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from gprhyp_plugin.detection.grid.geometry_fit import STEEPEST
from gprhyp_plugin.fitting.curves import LONGEST_STEP, SIZE, Curves, Sensitivities
from gprhyp_plugin.fitting.solver import NUDGE, Bounds, linearized
from gprhyp_plugin.model.ground import Ground
from gprhyp_plugin.model.oriented import Axis
from gprhyp_plugin.model.units import ComplexArray, FloatArray
from gprhyp_plugin.physics.rays.oriented import Stations, oriented_time

AZIMUTH, DIP = SIZE + 1, SIZE + 2


@dataclass(frozen=True, eq=False, kw_only=True)
class Hodographs(Curves):
    """In each frame, `x` counts across the axis and `along` along it. `directions` are those of
    the lines, as along + i across. The azimuth counts from the frame's."""

    bounds: ClassVar[Bounds] = Bounds(
        lower=np.r_[Curves.bounds.lower, -np.inf, -STEEPEST],
        upper=np.r_[Curves.bounds.upper, np.inf, STEEPEST],
        step=np.r_[Curves.bounds.step, LONGEST_STEP / 2, LONGEST_STEP / 2],
    )

    along: FloatArray
    directions: ComplexArray

    def axes(self, parameters: FloatArray) -> Axis:
        """Endless, in their frames, and with a column for each value."""
        across, cover, radius, index = self.physical(parameters)
        azimuth, dip = parameters.T[AZIMUTH:, :, None]
        columns: list[Any] = [
            0 * across,
            across,
            cover + radius / np.cos(dip),
            azimuth,
            dip,
            radius,
        ]
        return Axis._make([*columns, Ground(index), -np.inf, np.inf])

    def times(self, parameters: FloatArray) -> FloatArray:
        stations = Stations(self.along + 1j * self.x, self.directions, self.antenna)
        return oriented_time(self.axes(parameters), stations)[0]

    def linearized(self, parameters: FloatArray) -> tuple[FloatArray, FloatArray]:
        return linearized(self.times, parameters, self.free)

    def sensitivities(self, parameters: FloatArray) -> Sensitivities:
        axes, times = self.axes(parameters), self.times(parameters)
        above = 1j * axes.y + axes.plan(self.along + 1j * self.x).real * np.exp(1j * axes.azimuth)
        wider = replace(self.antenna, offset=self.antenna.offset + NUDGE)
        return Sensitivities(
            times - replace(self, along=above.real, x=above.imag).times(parameters),
            (replace(self, antenna=wider).times(parameters) - times) / NUDGE,
            (replace(self, x=self.x + NUDGE).times(parameters) - times) / NUDGE,
        )

    def on_site(self, parameters: FloatArray, row: int, frame: Axis) -> Axis:
        """One cylinder's endless axis in the grid's own coordinates."""
        axes = self.axes(parameters[row : row + 1])
        across, depth, turn, dip, radius, index = np.ravel([*axes[1:6], axes.ground.index]).tolist()
        place = complex(frame.x, frame.y) + 1j * across * np.exp(1j * frame.azimuth)
        return Axis(place.real, place.imag, depth, frame.azimuth + turn, dip, radius, Ground(index))
