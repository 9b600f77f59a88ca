"""B-scans from any of the three solvers, with one wavelet, time origin and scale."""

import contextlib
import os
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from gprhyp_plugin.model.acquisition import assumed_offset
from gprhyp_plugin.model.antenna import Antenna, AntennaType
from gprhyp_plugin.model.errors import SettingError, check_choice, check_number
from gprhyp_plugin.model.profile import LINE_SOURCE, Profile
from gprhyp_plugin.model.scene import Scene, check_scene
from gprhyp_plugin.model.units import C, ComplexArray, FloatArray
from gprhyp_plugin.physics.antennas import type_named
from gprhyp_plugin.physics.fullwave.halfspace import direct_field
from gprhyp_plugin.physics.fullwave.real_antenna import Radiator
from gprhyp_plugin.physics.fullwave.solvers import POLARIZATIONS, check_list, scattered_field
from gprhyp_plugin.physics.fullwave.synthesis import analytic_traces, ricker_spectrum
from gprhyp_plugin.physics.rays.laws import latest_echo
from gprhyp_plugin.runtime.memory import check_memory
from gprhyp_plugin.simulation.defaults import PAPER_FREQUENCY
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
    frequency: float | None = None,
    antenna: str | None = None,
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
    kind = type_named(LINE_SOURCE if antenna is None else antenna)
    if frequency is not None:
        check_number("frequency (in GHz)", frequency, at_least=1e-3, at_most=100)
    radiator = None
    if kind.skid:
        radiator = _radiator(kind, scene, frequency, (solver, polarization, band))
        scene = replace(scene, offset=radiator.offset)
        frequency = radiator.table.echo_frequency / radiator.scale
    frequency = frequency or PAPER_FREQUENCY
    check_number("noise", noise, at_least=0)
    check_number("seed", seed, at_least=0)
    if (solver != "mom" and (sampling or surface_length)) or (solver != "fdtd" and (cell or work)):
        raise SettingError("sampling and surface length belong to mom; cell and work to fdtd")
    positions = check_list("x", x)
    record = latest_echo(scene, positions) + 4 / frequency if window is None else window
    grid = Band.of(band, frequency, check_number("window", record, at_least=1 / frequency))
    check_memory(48.0 * grid.t.size * positions.size, "this B-scan", "use fewer positions")

    if radiator:
        echoes, rest = radiator.fields(scene, positions, grid.frequencies)
    elif solver == "fdtd":
        layout = lay_out(scene, positions, frequency, polarization, cell, record)
        scene, positions = layout.scene, layout.x
        with contextlib.nullcontext(work) if work else tempfile.TemporaryDirectory() as folder:
            how = runner or Runner()
            echoes, rest = fdtd_fields(layout, grid.frequencies, how, Path(folder), progress)
    else:
        mesh = {"sampling": sampling, "surface_length": surface_length}
        echoes = scattered_field(scene, positions, grid.frequencies, solver, polarization, **mesh)
        rest = _without_cylinders(scene, grid, polarization) if direct else 0 * echoes[:, :1]

    data, background = (
        (analytic_traces(field, grid.frequencies, grid.t) if radiator else grid.traces(field)).real
        for field in (echoes, rest * direct)
    )
    level = noise * (np.abs(data).max() or np.abs(background).max())
    data = data + background + np.random.default_rng(int(seed)).normal(0, level, data.shape)
    profile = grid.profile(data, scene, positions, solver, polarization)
    if radiator:  # like an instrument, it does not tell its time zero
        facts = {**profile.facts, "component": "Ey", "antenna_model": radiator.table.credit}
        return replace(profile, antenna=kind.name, time_zero=None, facts=facts)
    return profile


def _radiator(
    kind: AntennaType, scene: Scene, frequency: float | None, choices: tuple[str, str, str]
) -> Radiator:
    if choices != ("harmonic", "e", "full"):
        raise SettingError(
            "a real antenna needs the harmonic solver, polarization e and the full band"
        )
    center = frequency or kind.frequency
    if center is None or (kind.table and center != kind.frequency):
        own = (
            f"has {kind.frequency:g} GHz; leave the frequency out"
            if kind.table
            else "needs a frequency"
        )
        raise SettingError(f"the {kind.name} antenna {own}")
    antenna = Antenna(scene.height, scene.offset or assumed_offset(kind, center).value, type=kind)
    if not antenna.follows_table(center):
        raise SettingError("a real antenna's table holds it on the ground; leave the height out")
    if kind.table and abs(antenna.offset / (kind.offset or 1) - 1) > 0.01:
        raise SettingError(
            f"the {kind.name} antenna has an offset of {kind.offset:g} m; leave it out"
        )
    return Radiator.of(antenna, center)


def _without_cylinders(scene: Scene, grid: Band, polarization: str) -> ComplexArray:
    # The field is infinite on the source itself, so a monostatic receiver stands just beside it.
    offset = max(scene.offset, C / grid.center / 100)
    antenna = Antenna(scene.height, offset, polarization)
    parts = np.array_split(grid.frequencies, [3, 12])  # the lowest need the finest path
    fields = [direct_field(part, scene.ground, antenna) for part in parts if part.size]
    return np.concatenate(fields)[:, None]
