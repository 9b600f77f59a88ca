"""The waveform fit of a line, a few neighboring targets at a time."""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from gprhyp_plugin.fitting.waveform import unknowns
from gprhyp_plugin.fitting.waveform.assessment import Assessment, refused
from gprhyp_plugin.fitting.waveform.patch import Patch
from gprhyp_plugin.fitting.waveform.search import search
from gprhyp_plugin.fitting.waveform.unknowns import Prior, State
from gprhyp_plugin.model.acquisition import ASSUMED, MEASURED, Acquisition
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.profile import MIN_TRACES
from gprhyp_plugin.model.results import FIXED, Model, Target, Traces
from gprhyp_plugin.model.section import Section
from gprhyp_plugin.model.settings import Settings

TOGETHER = 4
PATIENCE = 2  # groups that may fail, with none passing, before the rest of a line is given up
FIRST_LOSS = 0.02  # the loss tangent of dry concrete
# The priors' standard errors, in the units of State: wide enough for gprMax's own departures from
# the exact solution, and too narrow to pass a real antenna off as a line source.
DISPERSION_ERROR, COUPLING_ERROR, GAIN_ERROR, HEIGHT_ERROR = 0.05, 0.15, 0.015, 0.02


def fit_waveforms(
    section: Section, acquisition: Acquisition, targets: Sequence[Target], settings: Settings
) -> tuple[list[Target], dict[Model, Traces], list[str]]:
    """`section` must still hold its direct wave.

    Returns the targets, the traces around each under its model, and warnings.
    """
    done, failures, traces = list(targets), 0, dict[Model, Traces]()
    held = settings.permittivity
    if targets and settings.known:
        held = targets[0].model.permittivity
    for members, judged in _groups(targets):
        passed = [target for target in done if target.method == "waveform"]
        if failures >= PATIENCE and not passed:
            fitted = [
                refused(targets[members[k]], "it failed on this line's first targets")
                for k in judged
            ]
        else:
            shared = passed[0].model.permittivity if passed and settings.joint else held
            together = [targets[k] for k in members]
            fitted, theirs = _fit_group(section, acquisition, together, judged, shared)
            traces |= {one.model: around for one, around in zip(fitted, theirs, strict=False)}
            failures += 1
        for k, target in zip(judged, fitted, strict=True):
            done[members[k]] = target
    kept = sum(target.method != "waveform" for target in done)
    warning = (
        f"the waveform model does not explain {kept} of {len(done)} targets; they keep their ray "
        "results, with the radius unresolved"
    )
    return done, traces, [warning] * bool(kept)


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
) -> tuple[list[Target], list[Traces]]:
    span = min(t.picks.x[0] for t in targets), max(t.picks.x[-1] for t in targets)
    patch = Patch.around(section, targets, span)
    if patch.x.size < MIN_TRACES or patch.t[0] > 0:
        reason = "it needs five traces, and their direct wave"
        return [refused(targets[k], reason) for k in judged], []
    start, free = _start(section, acquisition, targets, held)
    try:
        found = search(patch, start, free, judged)
        assessment = Assessment(patch, found, acquisition)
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
    if acquisition.on_ground:  # its coupling and beam hang on the first millimeters of the ground
        priors += [
            Prior(unknowns.SCALE, 0.0, COUPLING_ERROR),
            Prior(unknowns.BEAM, 0.0, COUPLING_ERROR),
        ]
    else:  # on the ground, gain only passes for a lower loss and a wider beam
        priors.append(Prior(unknowns.GAIN, 0.0, GAIN_ERROR))
    if acquisition.height.origin == MEASURED or (
        acquisition.height.origin == ASSUMED and acquisition.antenna_type.skid
    ):
        values[unknowns.HEIGHT] = max(height, HEIGHT_ERROR)
        priors.append(Prior(unknowns.HEIGHT, values[unknowns.HEIGHT], HEIGHT_ERROR))
    if acquisition.offset.error:
        priors.append(Prior(unknowns.OFFSET, offset, acquisition.offset.error / wavelength))
    free[[prior.unknown for prior in priors]] = True

    for target in targets:
        x, cover, own, radius = target.model
        delay = cover * np.sqrt(permittivity if target.cover.status == FIXED else own)
        size = np.log(max(radius / wavelength, unknowns.THINNEST))
        values = np.append(values, [x / wavelength, delay / wavelength, size, 0.0])
        free = np.append(
            free, [True, target.cover.status != FIXED, target.radius.status != FIXED, True]
        )
    return State(values, (True,) * len(targets), section.period, tuple(priors)), free
