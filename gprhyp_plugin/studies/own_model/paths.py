"""Rays through a model: when an echo comes, and how late Yee's grid makes it."""

import math
from dataclasses import dataclass

import numpy as np

from gprhyp_plugin.formats.gprmax_model import Model
from gprhyp_plugin.model.cross_section import Material
from gprhyp_plugin.model.units import C, FloatArray

SAMPLES, BENDS = 96, 13  # along each leg of a ray; places tried where it enters the ground


@dataclass(frozen=True)
class Path:
    """Attributes
    ----------
    first, last : float
        The times in ns of the quickest ray and of the straight one. Antennas on a surface send
        along both.
    lag : float
        What the grid adds to the phase's time at 1 GHz, in ns. It grows as the frequency squared.
    index : float
        The largest refractive index on the way.
    """

    first: float
    last: float
    lag: float
    index: float

    def then(self, other: "Path") -> "Path":
        first, last, lag = self.first + other.first, self.last + other.last, self.lag + other.lag
        return Path(first, last, lag, max(self.index, other.index))


def index_of(material: Material, frequency: float) -> float:
    """Metal counts as air, since a wave goes round it."""
    if not material.conductivity < 1e3:
        return 1.0
    square = material.permittivity_at(frequency) * material.permeability_at(frequency)
    return float(np.sqrt(square).real)


def grid_lag(model: Model, index: FloatArray, way: np.ndarray) -> FloatArray:
    """The leading term of Yee's dispersion relation, over each step `way`, as Path has it."""
    grid, length = model.grid, np.abs(way)
    (dx, dy), unit = grid.cell[grid.plane], way / np.maximum(length, 1e-12)
    space = (index / C) ** 2 * (dx**2 * unit.real**4 + dy**2 * unit.imag**4)
    return length * index / C * (2 * math.pi) ** 2 * (space - grid.step**2) / 24


def path_between(model: Model, start: complex, end: complex, along: complex, ghz: float) -> Path:
    """The ray bends once, where the material first changes across the line's direction."""
    indices = np.array([index_of(one, ghz) for one in model.materials])
    shares = (np.arange(SAMPLES) + 0.5) / SAMPLES
    aside = along * ((end - start) / along).real
    down = end - start - aside
    lifted = start - 1e-6 * down  # so that an antenna on a surface is above it
    column = indices[model.shape_at(lifted + (shares - shares[0]) * down)]
    depth = max(int(np.argmax(column != column[0])) - 1, 0) / SAMPLES
    bends = lifted + depth * down + np.r_[depth, np.linspace(0, 1, BENDS)] * aside
    starts, ways = np.stack([0 * bends + lifted, bends]), np.stack([bends - lifted, end - bends])
    index = indices[model.shape_at(starts[..., None] + shares * ways[..., None])]
    steps = ways[..., None] / SAMPLES
    times = (index * np.abs(steps)).sum(axis=(0, 2)) / C
    best = int(times.argmin())
    lag = float(grid_lag(model, index[:, best], steps[:, best]).sum())
    return Path(float(times[best]), float(times[0]), lag, float(index[:, best].max()))
