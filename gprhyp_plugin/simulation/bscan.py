"""B-scans from any of the three solvers, with one wavelet, time origin and scale."""

import contextlib
import os
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from gprhyp_plugin.model.antenna import Antenna
from gprhyp_plugin.model.errors import SettingError, check_choice, check_number
from gprhyp_plugin.model.memory import check_memory
from gprhyp_plugin.model.profile import LINE_SOURCE, Profile
from gprhyp_plugin.model.scene import Scene, check_scene
from gprhyp_plugin.model.units import C, ComplexArray, FloatArray
from gprhyp_plugin.physics.fullwave.halfspace import direct_field
from gprhyp_plugin.physics.fullwave.solvers import POLARIZATIONS, check_list, scattered_field
from gprhyp_plugin.physics.fullwave.synthesis import analytic_traces, ricker_spectrum
from gprhyp_plugin.physics.rays.laws import latest_echo
from gprhyp_plugin.simulation.fdtd.cylinders import lay_out
from gprhyp_plugin.simulation.fdtd.response import fdtd_fields
from gprhyp_plugin.simulation.fdtd.runner import Progress, Runner

SOLVERS = ("harmonic", "mom", "fdtd")
SAMPLES_PER_PERIOD = 40  # the paper's 0.01 ns at 2.5 GHz
LEAD_IN = 2  # periods recorded before the emission
PAPER_BAND, FULL_BAND = (0.6, 1.4), (0.04, 3.1)  # of the center; a Ricker is under 1 % outside
REPEATS = 1.3  # records, after which the sum of frequencies repeats


@dataclass(frozen=True, eq=False)
class Band:
    """The frequencies to solve at, and the times to synthesize, counted from the emission."""

    center: float
    frequencies: FloatArray
    t: FloatArray

    @classmethod
    def of(cls, name: str, center: float, window: float) -> "Band":
        check_choice("band", name, ("full", "paper"))
        periods = window * center + LEAD_IN
        check_memory(
            16.0 * SAMPLES_PER_PERIOD * 5 * periods**2,
            "this record",
            "shorten the line or --window",
        )
        if name == "paper":  # Bourlier's 41, or more where the traces would otherwise repeat
            relative = np.linspace(*PAPER_BAND, 40 * int(np.ceil(periods / 50)) + 1)
        else:
            relative = np.arange(*FULL_BAND, 1 / (REPEATS * periods + 4))
        samples = np.arange(-LEAD_IN * SAMPLES_PER_PERIOD, window * center * SAMPLES_PER_PERIOD)
        return cls(center, center * relative, samples / (SAMPLES_PER_PERIOD * center))

    def traces(self, field: ComplexArray) -> ComplexArray:
        """Analytic traces for a Ricker source."""
        wavelet = ricker_spectrum(self.frequencies, self.center)[:, None]
        return analytic_traces(field * wavelet, self.frequencies, self.t)

    def profile(
        self, data: FloatArray, scene: Scene, x: FloatArray, name: str, polarization: str
    ) -> Profile:
        return Profile(
            data=data,
            t=self.t,
            x=x,
            source=f"{name} simulation",
            offset=scene.offset,
            height=scene.height,
            time_zero=0.0,
            antenna=LINE_SOURCE,
            facts={"format": f"{name} simulation", "component": f"{polarization.upper()}z"},
        )


def compute(
    scene: Scene,
    x: ArrayLike,
    solver: str = "harmonic",
    polarization: str = "e",
    *,
    frequency: float = 2.5,
    band: str = "full",
    direct: bool = True,
    noise: float = 0.0,
    seed: int = 0,
    window: float | None = None,
    sampling: float | None = None,
    surface_length: float | None = None,
    cell: float | None = None,
    work: str | os.PathLike[str] | None = None,
    runner: Runner | None = None,
    progress: Progress | None = None,
) -> Profile:
    """The public `simulate` describes the arguments. `runner` and `progress` are for gprMax."""
    check_scene(scene)
    check_choice("solver", solver, SOLVERS)
    check_choice("polarization", polarization, POLARIZATIONS)
    check_number("frequency (in GHz)", frequency, at_least=1e-3, at_most=100)
    check_number("noise", noise, at_least=0)
    check_number("seed", seed, at_least=0)
    if (solver != "mom" and (sampling or surface_length)) or (solver != "fdtd" and (cell or work)):
        raise SettingError("sampling and surface length belong to mom; cell and work to fdtd")
    positions = check_list("x", x)
    record = latest_echo(scene, positions) + 4 / frequency if window is None else window
    grid = Band.of(band, frequency, check_number("window", record, at_least=1 / frequency))
    check_memory(48.0 * grid.t.size * positions.size, "this B-scan", "use fewer positions")

    if solver == "fdtd":
        layout = lay_out(scene, positions, frequency, polarization, cell, record)
        scene, positions = layout.scene, layout.x
        with contextlib.nullcontext(work) if work else tempfile.TemporaryDirectory() as folder:
            how = runner or Runner()
            echoes, rest = fdtd_fields(layout, grid.frequencies, how, Path(folder), progress)
    else:
        mesh = {"sampling": sampling, "surface_length": surface_length}
        echoes = scattered_field(scene, positions, grid.frequencies, solver, polarization, **mesh)
        rest = _without_cylinders(scene, grid, polarization) if direct else 0 * echoes[:, :1]

    data = grid.traces(echoes).real
    background = grid.traces(rest).real * direct
    level = noise * (np.abs(data).max() or np.abs(background).max())
    data = data + background + np.random.default_rng(int(seed)).normal(0, level, data.shape)
    return grid.profile(data, scene, positions, solver, polarization)


def _without_cylinders(scene: Scene, grid: Band, polarization: str) -> ComplexArray:
    # The field is infinite on the source itself, so a monostatic receiver stands just beside it.
    offset = max(scene.offset, C / grid.center / 100)
    antenna = Antenna(scene.height, offset, polarization)
    parts = np.array_split(grid.frequencies, [3, 12])  # the lowest need the finest path
    fields = [direct_field(part, scene.ground, antenna) for part in parts if part.size]
    return np.concatenate(fields)[:, None]
