"""gprMax's traces of a Layout, brought to the frequency-domain solvers' source and units."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from gprhyp_plugin.formats.reading import read
from gprhyp_plugin.model.units import (
    VACUUM_PERMEABILITY,
    VACUUM_PERMITTIVITY,
    ComplexArray,
    FloatArray,
)
from gprhyp_plugin.physics.fullwave.synthesis import ricker_spectrum
from gprhyp_plugin.simulation.fdtd.cylinders import Layout
from gprhyp_plugin.simulation.fdtd.runner import Progress, Run, Runner, execute, plan_run


def first_needed(layout: Layout) -> int:
    """The first position to run: a symmetric scene needs only the second half of its line."""
    middle, cylinders = layout.x[0] + layout.x[-1], layout.scene.cylinders
    mirrored = {replace(one, x=round(middle - one.x, 9) + 0.0) for one in cylinders}
    return layout.x.size // 2 if mirrored == set(cylinders) else 0


def traces_needed(layout: Layout) -> int:
    return layout.x.size - first_needed(layout) + 1


def fdtd_fields(
    layout: Layout, frequencies: FloatArray, runner: Runner, work: Path, progress: Progress | None
) -> tuple[ComplexArray, ComplexArray]:
    """The cylinders' share as (frequencies, x), and the field without them as (frequencies, 1)."""
    first, version = first_needed(layout), runner.version()
    model = layout.model("scene", "Written by gprhyp simulate.", first)
    runs = [
        plan_run("scene", model.text, model.traces, work, version),
        plan_run("empty", model.empty, 1, work, version),
    ]
    execute(runner, runs, model.bytes, progress)
    (whole, t), (empty, _) = (_traces(run, layout) for run in runs)
    echoes = whole - empty
    echoes = np.hstack([echoes[:, ::-1][:, :first], echoes])

    # The source is a current: the field of a unit line source is the trace over i omega mu, or
    # for a magnetic dipole's moment over i omega epsilon and the cell that it spans.
    omega = 2 * np.pi * frequencies
    strength = (
        VACUUM_PERMEABILITY if layout.polarization == "e" else VACUUM_PERMITTIVITY / layout.cell
    )
    source = 1j * omega * strength * ricker_spectrum(frequencies, layout.frequency)
    fade = np.sin(np.pi / 2 * np.minimum((t[-1] - t) * layout.frequency, 1)) ** 2
    transform = np.exp(1j * np.outer(omega, t)) * fade * (t[1] - t[0]) / source[:, None]
    return transform @ echoes, transform @ empty


def _traces(run: Run, layout: Layout) -> tuple[FloatArray, FloatArray]:
    """The traces, and their times from the wavelet's center."""
    profile = read(run.path(1), component=f"{layout.polarization}z")
    # H is sampled half a step early, and version 3 feeds its sources half a step late.
    early = layout.polarization == "h" or run.version.startswith("3.")
    return profile.data, profile.t - np.sqrt(
        2
    ) / layout.frequency - early * profile.sample_interval / 2
