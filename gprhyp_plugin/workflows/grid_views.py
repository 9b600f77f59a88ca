"""Sections and plan views of a cube, as arrays."""

import functools
from typing import NamedTuple

import numpy as np

from gprhyp_plugin.model.oriented import Axis
from gprhyp_plugin.model.units import ComplexArray, FloatArray
from gprhyp_plugin.physics.rays.oriented import Stations, oriented_time
from gprhyp_plugin.processing.cube import Cube

MOST_CELLS = 240  # along each side of a plan view


class Cut(NamedTuple):
    """A vertical section through `stations`, which lie at `distance` along it."""

    distance: FloatArray
    stations: Stations
    signal: ComplexArray

    def curve(self, axis: Axis) -> FloatArray:
        """The echo's times, and NaN where it comes from beyond the cylinder's ends."""
        times, along = oriented_time(axis, self.stations)
        return np.where((along >= axis.start) & (along <= axis.end), times, np.nan)


class Views:
    """`x` and `y` are the axes of the plan views, which are (y, x). `cleaned` is the cube's signal
    less its background."""

    def __init__(self, cube: Cube, cleaned: ComplexArray) -> None:
        self.cube, self.cleaned = cube, cleaned
        places = self.cube.stations.places
        step = max(
            self.cube.whole.wavelength / 20,
            max(np.ptp(places.real), np.ptp(places.imag)) / MOST_CELLS,
        )
        self.x, self.y = (
            np.linspace(v.min(), v.max(), round(np.ptp(v) / step) + 2)
            for v in (places.real, places.imag)
        )
        self.places = self.x + 1j * self.y[:, None]

    @functools.cached_property
    def signal(self) -> ComplexArray:
        return self.cube.sample(self.cleaned, self.places)

    def plan(self) -> FloatArray:
        """The strongest echo under each place, from 0 to 1."""
        section = self.cube.whole
        buried = section.t > min(section.surface_time + section.period / 2, section.t[-2])
        strongest = np.abs(self.signal[..., buried]).max(axis=2)
        return strongest / (strongest.max() or 1)

    def cut(self, axis: Axis, across: bool) -> Cut:
        """Along the azimuth, or across it through the place that sees the axis's own point."""
        section, heading = self.cube.whole, np.exp(1j * axis.azimuth)
        reach = 2 * (axis.depth + section.height) + section.wavelength / 2
        ahead = axis.depth * np.tan(axis.dip)
        if across:
            distance = np.linspace(-reach, reach, 121)
            places = complex(axis.x, axis.y) + (ahead + 1j * distance) * heading
        else:
            distance = ahead + np.linspace(
                axis.start - reach / 2, axis.end + reach / 2, 161
            ) / np.cos(axis.dip)
            places = complex(axis.x, axis.y) + distance * heading
        directions = self.cube.sample(self.cube.stations.directions[:, None], places)[:, 0]
        stations = Stations(places, np.where(directions == 0, 1, directions), section.antenna)
        return Cut(distance, stations, self.cube.sample(self.cleaned, places))

    def oblique(self, axis: Axis) -> FloatArray:
        """The envelope on the plane that holds the echo's crest, from 0 to 1."""
        section, plan = self.cube.whole, axis.plan(self.places).real
        along = np.linspace(plan.min(), plan.max(), 50)
        places = complex(axis.x, axis.y) + along * np.exp(1j * axis.azimuth)
        crest = self.cube.stations._replace(places=places, directions=np.ones(along.size))
        times = np.interp(
            plan, along, oriented_time(axis._replace(start=-np.inf, end=np.inf), crest)[0]
        )
        samples = np.clip(np.rint((times - section.t[0]) / section.step), 0, section.t.size - 1)
        values = np.abs(
            np.take_along_axis(self.signal, samples.astype(int)[..., None], axis=2)[..., 0]
        )
        return values / (values.max() or 1)
