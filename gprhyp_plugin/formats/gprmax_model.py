"""A user's 2-D gprMax model, as gprMax lays it on its grid. Nothing in it is ever executed."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from gprhyp_plugin.formats.gprmax_commands import (
    DIPOLES,
    Command,
    Grid,
    finite,
    named,
    read_commands,
    read_grid,
)
from gprhyp_plugin.formats.gprmax_shapes import Builder, Drawn, read_shapes
from gprhyp_plugin.formats.gprmax_text import InputText
from gprhyp_plugin.formats.gprmax_waveforms import Waveform, read_waveforms
from gprhyp_plugin.model.cross_section import AIR, CrossSection, Material
from gprhyp_plugin.model.errors import InputError, SettingError
from gprhyp_plugin.model.units import ComplexArray, FloatArray


@dataclass(frozen=True, eq=False)
class Antenna:
    """A source or a receiver. `index` is its first cell, and `stride` its step, in cells.
    `component`, such as "Ez", is the field that it drives or that is compared."""

    command: Command
    component: str
    index: np.ndarray
    stride: np.ndarray

    def indices(self, traces: int) -> np.ndarray:
        return self.index + np.arange(traces)[:, None] * self.stride


class Drive(NamedTuple):
    """`start` and `stop` are in ns."""

    waveform: Waveform
    start: float = 0.0
    stop: float = math.inf


@dataclass(frozen=True, eq=False)
class Model:
    """`drives` go with the `sources`. `build` asks gprMax for the cells of a rough box."""

    text: InputText
    commands: list[Command]
    grid: Grid
    drawn: list[Drawn]
    sources: list[Antenna]
    drives: list[Drive]
    receivers: list[Antenna]
    build: Builder

    @property
    def path(self) -> Path:
        return self.text.path

    @property
    def antennas(self) -> list[Antenna]:
        return self.sources + self.receivers

    @property
    def section(self) -> CrossSection:
        corner, bodies = self.grid.corner, tuple(one.body for one in self.drawn)
        return CrossSection((0.0, 0.0, corner.real, corner.imag), bodies, self.grid.polarization)

    @cached_property
    def materials(self) -> list[Material]:
        """Air, and then that of each shape."""
        return [AIR, *(one.body.material for one in self.drawn)]

    @cached_property
    def _outlines(self) -> list[shapely.Geometry]:
        return [one.outline for one in self.drawn]

    def shape_at(self, places: ComplexArray) -> np.ndarray:
        """Which of the `materials` is at each x + iy."""
        found = np.zeros(places.shape, int)
        for number, outline in enumerate(self._outlines, 1):
            found[shapely.intersects_xy(outline, places.real, places.imag)] = number
        return found

    def places(self, antenna: Antenna, traces: int) -> ComplexArray:
        return np.array([self.grid.place(index) for index in antenna.indices(traces)])

    def current(self, source: int, count: int) -> tuple[FloatArray, FloatArray]:
        """The first `count` times in ns at which gprMax drives a source, and its values."""
        drive, steps = self.drives[source], self.grid.step * np.arange(count)
        t = steps + self.grid.step / 2 * (self.sources[source].component[0] == "E")
        on, values = (steps >= drive.start) & (steps <= drive.stop), np.zeros(count)
        values[on] = drive.waveform.at((t[on] - drive.start) * 1e-9)
        return t, values

    def room(self, margin: np.ndarray) -> int | None:
        """How many traces stay short of so many cells at the far sides; None if nothing moves."""
        grid, counts = self.grid, []
        for one, (k, axis) in itertools.product(self.antennas, enumerate(grid.plane)):
            if stride := one.stride[axis]:
                edge = grid.size[axis] - margin[1, k] if stride > 0 else margin[0, k]
                counts.append(max(int((edge - one.index[axis]) // stride) + 1, 1))
        return min(counts, default=None)

    def traces(self, wanted: int | None = None) -> int:
        """Those `wanted`, or else as many as fit before the PML."""
        if wanted is None:
            return self.room(self.grid.pml) or 1
        most = self.room(np.ones((2, 2), int))
        if wanted < 1:
            raise SettingError("--traces must be at least 1")
        if most is None and wanted > 1:
            raise SettingError(f"{self.path} has no #src_steps or #rx_steps, so it has one trace")
        if most and wanted > most:
            raise SettingError(f"--traces {wanted} steps out of the domain, which holds {most}")
        return wanted

    def rewritten(self, commands: Sequence[Command]) -> "Model":
        return _model(self.text, list(commands), self.build)


def read_model(path: Path, build: Builder) -> Model:
    """Raises InputError, with the command and its line, for whatever cannot be followed."""
    if not path.is_file():
        raise InputError(f"{path}: no such file")
    text = InputText(path)
    return _model(text, read_commands(text), build)


def _model(text: InputText, commands: list[Command], build: Builder) -> Model:
    grid = read_grid(commands)
    waveforms = read_waveforms(commands, grid, text.path)
    sources, drives = [], []
    for one in named(commands, *DIPOLES):
        with one.reading() as words:
            component = "EH"[DIPOLES.index(one.name)] + words[0].lower()
            if component not in _components(grid):
                raise one.refusal(f"drives {component}, which this 2-D mode does not have")
            if words[4] not in waveforms:
                raise one.refusal(f"uses {words[4]}, which is no waveform")
            span = finite(words[5:], 2) if words[5:] else []
            drives.append(Drive(waveforms[words[4]], *(1e9 * time for time in span)))
            stride = _stride(commands, "src_steps", grid)
            sources.append(Antenna(one, component, grid.index(words[1:]), stride))
    if not sources or not named(commands, "rx", "rx_array"):
        raise InputError(f"{text.path}: needs a #hertzian_dipole or a #magnetic_dipole, and an #rx")
    receivers = _receivers(commands, grid, sources[0].component)
    for antenna in sources + receivers:
        inside = (antenna.index > 0) & (antenna.index < grid.size)
        if antenna.index[grid.across] != grid.live or not inside[grid.plane].all():
            raise antenna.command.refusal("lies outside the domain, or off the plane of its fields")
    drawn = read_shapes(commands, grid, build)
    model = Model(text, commands, grid, drawn, sources, drives, receivers, build)
    if not any(model.current(k, grid.samples)[1].any() for k in range(len(sources))):
        raise sources[0].command.refusal("sends nothing within the time window")
    return model


def _components(grid: Grid) -> list[str]:
    """The one that points out of the plane comes first."""
    out, within = "EH" if grid.polarization == "e" else "HE"
    return [out + "xyz"[grid.across], *(within + "xyz"[axis] for axis in grid.plane)]


def _stride(commands: list[Command], name: str, grid: Grid) -> np.ndarray:
    for one in named(commands, name):
        with one.reading() as words:
            finite(words, 3)
            if (stride := grid.index(words))[grid.across]:
                raise one.refusal("steps out of the model's plane")
            return stride
    return np.zeros(3, int)


def _receivers(commands: list[Command], grid: Grid, driven: str) -> list[Antenna]:
    stride, found = _stride(commands, "rx_steps", grid), []
    for one in named(commands, "rx"):
        with one.reading() as words:
            kept = [c for c in (driven, *_components(grid)) if c in words[4:] or not words[4:]]
            if not kept:
                raise one.refusal(f"records none of {', '.join(_components(grid))}")
            found.append(Antenna(one, kept[0], grid.index(words), stride))
    for one in named(commands, "rx_array"):
        with one.reading() as words:
            low, high = grid.index(words, 0), grid.index(words[3:], 1)
            step = np.maximum(grid.index(words[6:], 0), 1)
            if math.isinf(float(words[grid.across])):
                low[grid.across] = high[grid.across] = grid.live
            if np.any(high < low) or np.any(low < 0) or np.any(high > grid.size):
                raise ValueError
        cells = itertools.product(*map(range, low, high + 1, step))
        found += [Antenna(one, driven, np.array(index), stride) for index in cells]
    return found
