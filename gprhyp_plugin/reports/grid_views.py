"""Sections, slices and plan views of a cube, as arrays."""

import functools
from typing import NamedTuple

import numpy as np

from gprhyp_plugin.model.oriented import Axis
from gprhyp_plugin.model.units import ComplexArray, FloatArray
from gprhyp_plugin.physics.rays.oriented import Stations, oriented_time
from gprhyp_plugin.physics.rays.refraction import point_depth
from gprhyp_plugin.processing.migration import migrate
from gprhyp_plugin.workflows.grid import GridResult

MOST_CELLS = 240  # along each side of a plan view
FAINTEST = 0.15  # of the strongest echoes: the slices go down, and are brightened, this far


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
    """`x` and `y` are the axes of the plan views, which are (y, x)."""

    def __init__(self, result: GridResult) -> None:
        self.result, self.cube = result, result.cube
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
        self.signal = self.cube.sample(result.cleaned, self.places)

    def plan(self) -> FloatArray:
        """The strongest echo under each place, from 0 to 1."""
        section = self.cube.whole
        buried = section.t > min(section.surface_time + section.period / 2, section.t[-2])
        strongest = np.abs(self.signal[..., buried]).max(axis=2)
        return strongest / (strongest.max() or 1)

    @functools.cached_property
    def depth_slices(self) -> tuple[FloatArray, FloatArray]:
        """The slices' edges in depth, and the migrated envelope in each, from 0 to 1."""
        section, ground = self.cube.whole, self.result.ground
        ends = [depth for one in self.result.cylinders for *_, depth in one.ends]
        ends += [depth for *_, depth in self.result.objects]
        # As deep as echoes reach, since pipes under a mesh can show where none was found.
        level = np.percentile(np.abs(self.result.cleaned[:: 1 + section.x.size // 5000]), 98, 0)
        last = section.t[level >= FAINTEST * level.max()][-1]
        reached, recorded = point_depth(np.array([last, section.t[-1]]), ground, section.antenna)
        bottom = min(1.2 * max([*ends, reached]), recorded) or recorded
        count = 6 if bottom < 3.5 * section.wavelength / ground.index else 12
        edges = np.linspace(0, bottom, count + 1)
        each = int(np.clip(np.ceil(edges[1] * 5 * ground.index / section.wavelength), 2, 8))
        depths = (np.arange(count * each) + 0.5) * edges[1] / each
        spacings = (self.y[1] - self.y[0], self.x[1] - self.x[0])
        image = np.abs(migrate(self.signal, section.t, spacings, ground, section.antenna, depths))
        slices = image.reshape(*image.shape[:2], count, each).max(axis=3)
        return edges, np.moveaxis(slices, 2, 0) / (slices.max() or 1)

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
        return Cut(distance, stations, self.cube.sample(self.result.cleaned, places))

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
