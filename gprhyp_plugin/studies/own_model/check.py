"""Run both solvers on a model, and judge each of its waves."""

import math
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from gprhyp_plugin.formats.gprmax_model import Model
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.units import C, FloatArray
from gprhyp_plugin.simulation.fdtd.own_runs import record_all
from gprhyp_plugin.simulation.fdtd.runner import Progress, Runner
from gprhyp_plugin.simulation.own_model import BLUR_REACH, Band, solve
from gprhyp_plugin.studies.own_model.events import Event, Schedule
from gprhyp_plugin.studies.own_model.measures import LIMITS, Measures, measure, window_of
from gprhyp_plugin.studies.own_model.variants import check_refinable, moved, refined

EDGE = 0.25  # periods over which a window fades
FAINT = 1e-4  # of the direct wave's peak: about what a good PML returns, and so a floor for echoes
FEWEST_CELLS = 20  # in a wavelength: ten at twice the frequency, the laxest form of gprMax's rule
CANCELLING = "errors that cancel"
FACTORS, FEW = (1, 2, 4), 3  # of a convergence run: its divisors of the cell, and its traces


@dataclass(frozen=True, eq=False)
class Finding:
    """One wave at the receiver where it agrees least. The arrays are (samples, traces).

    `measures` is None if the wave cannot be judged, and `unjudged` then says why.
    """

    event: Event
    receiver: int
    fdtd: FloatArray
    mom: FloatArray
    measures: Measures | None
    faults: list[str]
    unjudged: str = ""

    @property
    def passed(self) -> bool | None:
        return None if self.measures is None else not self.faults

    @property
    def severity(self) -> tuple[bool, float]:
        return bool(self.faults), self.measures.misfit if self.measures else -1.0


@dataclass(frozen=True, eq=False)
class Check:
    """`reused` are the user's own output files, if those were taken. `seconds` is what each solver
    took in this run, with the models that are subtracted."""

    model: Model
    traces: int
    band: Band
    findings: list[Finding]
    reused: list[Path]
    seconds: dict[str, float]

    @property
    def passed(self) -> bool:
        return not any(one.faults for one in self.findings)


def check_model(
    model: Model, traces: int, runner: Runner, work: Path, progress: Progress | None = None
) -> Check:
    """gprMax runs in `work`, and goes on from the traces that it finds there."""
    band, began = Band.of(model), time.perf_counter()
    schedule = Schedule(model, traces, band)
    # Ours comes first, so that a scene that it refuses costs no hours of gprMax.
    mom = [solve(one, count, band) for one, count in schedule.jobs]
    solved = time.perf_counter()
    advance = progress and (lambda done: progress(min(done, traces)))
    fdtd, reused = record_all(schedule.jobs, runner, work, advance)
    if not all(np.isfinite(record).all() for record in fdtd):
        raise InputError(f"{model.path}: gprMax's fields are not numbers; the model is unstable")
    seconds = {"mom": solved - began, "fdtd": time.perf_counter() - solved}
    fdtd = [band.smoothed(record, model.grid.step) for record in fdtd]
    found = [
        [_judged(model, band, event, receiver, fdtd, mom) for event in schedule.events(receiver)]
        for receiver in range(len(model.receivers))
    ]
    worst = [max(same, key=lambda one: one.severity) for same in zip(*found, strict=True)]
    return Check(model, traces, band, worst, reused, seconds)


def _judged(
    model: Model,
    band: Band,
    event: Event,
    receiver: int,
    fdtd: list[FloatArray],
    mom: list[FloatArray],
) -> Finding:
    grid, period = model.grid, 1 / band.frequency
    theirs, ours = (
        records[event.record][:, receiver]
        - (0 if event.less is None else records[event.less][:, receiver])
        for records in (fdtd, mom)
    )
    window = window_of(grid.t, event.start, event.end, EDGE * period)
    window[grid.t > grid.t[-1] - BLUR_REACH * band.blur] = 0  # smoothing lacks what comes later
    strongest = max(np.abs(window * one).max() for one in (theirs, ours))
    if not event.passed_over:
        why = "no trace passes near it"
    elif np.nanmin(event.start) + period / 2 > grid.t[-1] or not window.any():
        why = "it comes after the time window"
    elif strongest <= FAINT * np.abs(mom[0][:, receiver]).max() or not (window * ours).any():
        why = f"it is over {-20 * math.log10(FAINT):.0f} dB below the direct wave"
    else:
        measures = measure(theirs, ours, window, grid.step, period)
        faults = measures.faults(LIMITS[grid.polarization])
        if not faults and _agree_by_chance(model, band, event, measures):
            faults = [CANCELLING]
        return Finding(event, receiver, theirs, ours, measures, faults)
    return Finding(event, receiver, theirs, ours, None, [], why)


def predicted_lag(band: Band, event: Event, measures: Measures) -> float:
    """Of Yee's grid, in periods."""
    return event.path.lag * measures.frequency**2 * band.frequency


def _agree_by_chance(model: Model, band: Band, event: Event, measures: Measures) -> bool:
    """Coarse cells delay an echo, and their staircase advances it. On cells that break gprMax's
    own rule, the two must keep within the limit when they are added."""
    cells = C / (band.frequency * event.path.index * model.grid.spacing)
    predicted = predicted_lag(band, event, measures)
    lag = abs(predicted) + abs(measures.lag - predicted)
    phase = 2 * math.pi * lag * measures.frequency / band.frequency
    allowed = math.acos(LIMITS[model.grid.polarization].correlation)
    return event.kind == "target" and cells < FEWEST_CELLS and phase > allowed


def converge(check: Check, runner: Runner, work: Path) -> list[Check]:
    """A few traces, from the first target's nearest to the last one's, on ever smaller cells."""
    check_refinable(check.model)
    apexes = [one.event.trace for one in check.findings if one.event.kind == "target"]
    apexes = sorted(set(apexes)) or [(check.traces - 1) // 2]
    count = min(len(apexes), FEW)
    few = moved(check.model, apexes[0], (apexes[-1] - apexes[0]) // max(count - 1, 1))
    return [check_model(refined(few, factor), count, runner, work) for factor in FACTORS]
