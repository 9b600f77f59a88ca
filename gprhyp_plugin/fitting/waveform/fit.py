"""The waveform fit of a line, a few neighboring targets at a time."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from gprhyp_plugin.fitting.waveform import unknowns
from gprhyp_plugin.fitting.waveform.assessment import (
    UNLIKE,
    Assessment,
    left_over,
    refused,
    unlikeness,
)
from gprhyp_plugin.fitting.waveform.bars import sized
from gprhyp_plugin.fitting.waveform.patch import Patch
from gprhyp_plugin.fitting.waveform.search import HopelessError, search
from gprhyp_plugin.fitting.waveform.unknowns import Prior, State
from gprhyp_plugin.model.acquisition import MEASURED, Acquisition
from gprhyp_plugin.model.errors import InputError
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
ANY_STRENGTH = 1.5  # the same, where the direct wave is no measure of the echoes
USUAL_LOSS = (0.025, 0.02)  # the loss tangent of concrete and soil, and its standard error
BENT = 0.02  # wavelengths in air by which the surface may leave a straight line along a curve


def fit_waveforms(
    prepared: Prepared, targets: Sequence[Target], settings: Settings, facts: Mapping[str, Any]
) -> tuple[list[Target], dict[Model, Traces], list[str]]:
    """The targets, the traces around each under its model, and warnings. `facts` are the file's."""
    section, acquisition = prepared.section, prepared.acquisition
    done, failures, traces = list(targets), 0, dict[Model, Traces]()
    held = settings.permittivity
    if targets and prepared.calibration:
        held = float(np.median([target.model.permittivity for target in targets]))
    for members, judged in _groups(targets):
        passed = [target for target in done if target.method == "waveform"]
        together = [targets[k] for k in members]
        obstacles = [_obstacle(prepared, together[k], facts) for k in judged]
        if failures >= PATIENCE and not passed:
            obstacles = [one or "it failed on this line's first targets" for one in obstacles]
        fitted = [together[k] for k in judged]
        if not all(obstacles):
            shared = passed[0].model.permittivity if passed and settings.joint else held
            cell = facts.get("cell_m", 0.0)
            fitted, theirs = _fit_group(section, acquisition, together, judged, shared, cell)
            traces |= {one.model: around for one, around in zip(fitted, theirs, strict=False)}
            failures += 1
        fitted = [
            refused(together[k], obstacle) if obstacle else one
            for k, one, obstacle in zip(judged, fitted, obstacles, strict=True)
        ]
        for k, target in zip(judged, fitted, strict=True):
            done[members[k]] = target
    kept = sum(target.method != "waveform" for target in done)
    warning = (
        f"the waveform model does not explain {kept} of {len(done)} targets; they keep their ray "
        "results, with the radius unresolved"
    )
    return sized(done) if acquisition.antenna_type.skid else done, traces, [warning] * bool(kept)


def _obstacle(prepared: Prepared, target: Target, facts: Mapping[str, Any]) -> str | None:
    """What is known beforehand to be outside the model."""
    section, acquisition, relief = prepared.section, prepared.acquisition, prepared.relief
    real = acquisition.antenna_type.skid
    if not prepared.has_direct_wave:
        return "it needs the direct wave, which this record lacks"
    if target.apex_time + section.period > section.t[-1]:
        return "the time window ends inside its echo"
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
    calibrated = not acquisition.antenna_type.skid or unlikeness(acquisition) <= UNLIKE
    patch = Patch.around(section, acquisition, targets, span, calibrated)
    if patch.x.size < MIN_TRACES:
        return [refused(targets[k], "it needs five traces") for k in judged], []
    bores = [one.bore.likely() / section.wavelength if one.bore else None for one in targets]
    start, free = _start(section, acquisition, targets, held, calibrated)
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
    section: Section,
    acquisition: Acquisition,
    targets: list[Target],
    held: float | None,
    calibrated: bool,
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
        priors.append(Prior(unknowns.SCALE, 0.0, error if calibrated else ANY_STRENGTH))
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
        size = np.log(max(radius / wavelength, unknowns.THINNEST))
        values = np.append(values, [x / wavelength, delay / wavelength, size, 0.0, 0.0])
        by_strength = calibrated and target.radius.status != FIXED
        free = np.append(free, [True, target.cover.status != FIXED, by_strength, True, True])
    return State(values, (unknowns.METAL,) * len(targets), section.period, tuple(priors)), free
