"""The waveform fit of a line: a row by its known bar, and the rest by the direct wave."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from gprhyp_plugin.fitting.mats import in_rows
from gprhyp_plugin.fitting.waveform import unknowns
from gprhyp_plugin.fitting.waveform.assessment import (
    NO_DIRECT_WAVE,
    UNLIKE,
    Assessment,
    left_over,
    refused,
    unlikeness,
)
from gprhyp_plugin.fitting.waveform.bars import by_one_method, sized, with_sizes
from gprhyp_plugin.fitting.waveform.known_bar import fit_row, is_known
from gprhyp_plugin.fitting.waveform.patch import Patch
from gprhyp_plugin.fitting.waveform.search import HopelessError, search
from gprhyp_plugin.fitting.waveform.unknowns import Prior, State
from gprhyp_plugin.model.acquisition import MEASURED, Acquisition
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.profile import MIN_TRACES
from gprhyp_plugin.model.results import FIXED, Model, Target, Traces
from gprhyp_plugin.model.section import Section
from gprhyp_plugin.model.settings import Settings
from gprhyp_plugin.processing.prepare import Prepared

TOGETHER = 4
PATIENCE = 2  # groups that may fail, with none passing, before the rest of a line is given up
FIRST_LOSS = 0.02  # the loss tangent of dry concrete
# The priors' standard errors, in the units of State: wide enough for gprMax's own departures from
# the exact solution, and too narrow to pass a real antenna off as a line source.
DISPERSION_ERROR, COUPLING_ERROR, GAIN_ERROR, HEIGHT_ERROR = 0.05, 0.15, 0.015, 0.02
# Of a real antenna's log strength: its table's own error, and more for a unit unlike its model.
TABLE_ERROR, BY_UNLIKENESS = 0.02, 1.0
USUAL_LOSS = (0.025, 0.02)  # the loss tangent of concrete and soil, and its standard error
BENT = 0.02  # wavelengths in air by which the surface may leave a straight line along a curve
NEEDS_A_BAR = Notice("antenna_unlike_model")


def fit_waveforms(
    prepared: Prepared, targets: Sequence[Target], settings: Settings, facts: Mapping[str, Any]
) -> tuple[list[Target], dict[Model, Traces], list[Notice]]:
    """The targets, the traces around each under its model, and warnings. `facts` are the file's."""
    acquisition = prepared.acquisition
    real = bool(acquisition.antenna_type.skid)
    rows = in_rows(*np.reshape([one.model[:2] for one in targets], (-1, 2)).T)
    obstacles = [_obstacle(prepared, one, facts) for one in targets]
    usable = np.array([obstacle is None for obstacle in obstacles], dtype=bool)
    gain = [float(point) for point in facts.get("header_gain_db", "0").split()]
    compared: dict[int, tuple[Target, Traces | None]] = {}
    for row in {rows[k] for k, one in enumerate(targets) if real and usable[k] and is_known(one)}:
        members = np.flatnonzero(usable & (rows == row)).tolist()
        if len(members) > 1:
            bars = fit_row(prepared, [targets[k] for k in members], gain)
            compared |= dict(zip(members, bars, strict=True))
    if not prepared.has_direct_wave:
        obstacles = [obstacle or NO_DIRECT_WAVE for obstacle in obstacles]
    if real and unlikeness(acquisition) > UNLIKE:
        obstacles = [obstacle or NEEDS_A_BAR for obstacle in obstacles]
    lacking = any(one == NEEDS_A_BAR and k not in compared for k, one in enumerate(obstacles))
    obstacles = ["its row has a known bar" if k in compared else o for k, o in enumerate(obstacles)]
    done, traces = _by_direct_wave(prepared, targets, obstacles, settings, facts.get("cell_m", 0.0))
    done = sized(done) if real else done
    for k, (bar, around) in compared.items():
        done[k], traces[k] = with_sizes(bar), around

    warnings, failed = [], sum(target.method != "waveform" for target in done)
    done = by_one_method(done, targets, rows)
    if failed:
        beside = sum(target.method != "waveform" for target in done) - failed
        warning = Notice("waveform_failed", failed=failed, targets=len(done))
        if beside:
            warning = Notice("waveform_failed_in_rows", failure=warning, others=beside)
        warnings.append(warning)
    if lacking:
        warnings.append(Notice("waveform_needs_known_bar", cause=NEEDS_A_BAR))
    return done, {done[k].model: around for k, around in traces.items() if around}, warnings


def _by_direct_wave(
    prepared: Prepared,
    targets: Sequence[Target],
    obstacles: Sequence[str | None],
    settings: Settings,
    cell: float,
) -> tuple[list[Target], dict[int, Traces | None]]:
    """A few neighboring targets at a time. One with an obstacle is refused for it."""
    section, acquisition = prepared.section, prepared.acquisition
    done, failures, traces = list(targets), 0, dict[int, Traces | None]()
    held = settings.permittivity
    if targets and prepared.calibration:
        held = float(np.median([target.model.permittivity for target in targets]))
    for members, judged in _groups(targets):
        passed = [target for target in done if target.method == "waveform"]
        together, numbers = [targets[k] for k in members], [members[k] for k in judged]
        reasons = [obstacles[k] for k in numbers]
        if failures >= PATIENCE and not passed:
            reasons = [one or "it failed on this line's first targets" for one in reasons]
        fitted = [targets[k] for k in numbers]
        if not all(reasons):
            shared = passed[0].model.permittivity if passed and settings.joint else held
            fitted, theirs = _fit_group(section, acquisition, together, judged, shared, cell)
            traces |= dict(zip(numbers, theirs, strict=False))
            failures += 1
        for k, one, reason in zip(numbers, fitted, reasons, strict=True):
            done[k] = refused(targets[k], reason) if reason else one
    return done, traces


def _obstacle(prepared: Prepared, target: Target, facts: Mapping[str, Any]) -> str | None:
    """What is known beforehand to be outside the model."""
    section, acquisition, relief = prepared.section, prepared.acquisition, prepared.relief
    real = acquisition.antenna_type.skid
    if target.apex_time + section.period > section.t[-1]:
        return "the time window ends inside its echo"
    if real and target.picks.x.size < MIN_TRACES:
        return "it needs five traces"
    if target.crossing_angle:
        return "the line crosses it at a slant"
    if real and not acquisition.antenna.follows_table(section.frequency):
        return "there is no model of a real antenna in the air"
    if not real and facts.get("dimensions") == 3:
        return "its bare source is a 2-D one, and this model is 3-D"
    if prepared.strata and target.model.cover > prepared.strata.ground.tops[1]:
        return "it lies under an interface, and the model's ground is uniform"
    if relief:
        left, middle, right = relief.place(np.linspace(target.picks.x[0], target.picks.x[-1], 3))
        if abs(middle - (left + right) / 2) > BENT * section.wavelength:
            return "the surface bends over it, and the model's is flat"
    return None


def _groups(targets: Sequence[Target]) -> Iterator[tuple[range, range]]:
    """The targets to model together, and those of them that are reported from this fit."""
    apart = [
        k
        for k in range(1, len(targets))
        if targets[k].picks.x[0] - targets[k - 1].picks.x[-1] > np.ptp(targets[k].picks.x)
    ]
    edges = [0, *apart, len(targets)] if targets else []
    for first, last in itertools.pairwise(edges):
        pieces = 1 if last - first <= TOGETHER + 1 else -(-(last - first) // TOGETHER)
        for piece in np.array_split(np.arange(first, last), pieces):
            members = range(max(piece[0] - 1, first), min(piece[-1] + 2, last))
            yield members, range(piece[0] - members[0], piece[-1] + 1 - members[0])


def _fit_group(
    section: Section,
    acquisition: Acquisition,
    targets: list[Target],
    judged: range,
    held: float | None,
    cell: float,
) -> tuple[list[Target], list[Traces]]:
    span = min(t.picks.x[0] for t in targets), max(t.picks.x[-1] for t in targets)
    patch = Patch.around(section, acquisition, targets, span)
    if patch.x.size < MIN_TRACES:
        return [refused(targets[k], "it needs five traces") for k in judged], []
    bores = [one.bore.likely() / section.wavelength if one.bore else None for one in targets]
    start, free = _start(section, acquisition, targets, held)
    try:
        found = search(patch, start, free, judged, bores)
        assessment = Assessment(patch, found, acquisition, cell)
    except HopelessError as error:
        reason = left_over(error.args[0], patch.source.radiator is not None)
        return [refused(targets[k], reason) for k in judged], []
    except (InputError, np.linalg.LinAlgError) as error:
        return [refused(targets[k], f"its scene cannot be solved: {error}") for k in judged], []
    margins = zip(judged, found.margins, strict=True)
    fitted = [assessment.applied(targets[k], k, margin) for k, margin in margins]
    return fitted, [assessment.traces(k) for k in judged]


def _start(
    section: Section, acquisition: Acquisition, targets: list[Target], held: float | None
) -> tuple[State, np.ndarray]:
    wavelength = section.wavelength
    permittivity = held or float(np.median([target.model.permittivity for target in targets]))
    height, offset = acquisition.height.value / wavelength, acquisition.offset.value / wavelength
    values, free = np.zeros(unknowns.SHARED), np.zeros(unknowns.SHARED, dtype=bool)
    values[[unknowns.INDEX, unknowns.LOSS]] = np.log(permittivity) / 2, FIRST_LOSS
    values[[unknowns.HEIGHT, unknowns.OFFSET]] = height, offset
    free[[unknowns.INDEX, unknowns.LOSS]] = held is None, True

    priors = [Prior(unknowns.DISPERSION, 0.0, DISPERSION_ERROR)]
    if acquisition.antenna_type.skid:
        # In 3-D the echo's strength tells the radius only together with the loss.
        error = float(np.hypot(TABLE_ERROR, BY_UNLIKENESS * unlikeness(acquisition)))
        priors.append(Prior(unknowns.SCALE, 0.0, error))
        priors.append(Prior(unknowns.BEAM, 0.0, error))
        priors.append(Prior(unknowns.LOSS, *USUAL_LOSS))
        if (top := acquisition.surface_permittivity) and held is None:
            priors.append(Prior(unknowns.INDEX, np.log(top.value) / 2, top.error / top.value / 2))
    elif acquisition.on_ground:  # its coupling and beam hang on the first millimeters of the ground
        priors += [
            Prior(unknowns.SCALE, 0.0, COUPLING_ERROR),
            Prior(unknowns.BEAM, 0.0, COUPLING_ERROR),
        ]
    else:  # on the ground, gain only passes for a lower loss and a wider beam
        priors.append(Prior(unknowns.GAIN, 0.0, GAIN_ERROR))
    if acquisition.height.origin == MEASURED:
        values[unknowns.HEIGHT] = max(height, HEIGHT_ERROR)
        priors.append(Prior(unknowns.HEIGHT, values[unknowns.HEIGHT], HEIGHT_ERROR))
    if acquisition.offset.error and not acquisition.antenna_type.table:
        priors.append(Prior(unknowns.OFFSET, offset, acquisition.offset.error / wavelength))
    free[[prior.unknown for prior in priors]] = True

    for target in targets:
        x, cover, own, radius = target.model
        delay = cover * np.sqrt(permittivity if target.cover.status == FIXED else own)
        radius = target.radius.high if target.radius.status == FIXED else radius
        size = np.log(max(radius / wavelength, unknowns.THINNEST))
        values = np.append(values, [x / wavelength, delay / wavelength, size, 0.0, 0.0])
        loose = [one.status != FIXED for one in (target.cover, target.radius)]
        free = np.append(free, [True, *loose, True, True])
    return State(values, (unknowns.METAL,) * len(targets), section.period, tuple(priors)), free
