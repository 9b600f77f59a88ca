"""The waveform fit of a line, a few neighboring targets at a time."""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from gprhyp_plugin.fitting.waveform import unknowns
from gprhyp_plugin.fitting.waveform.patch import Patch
from gprhyp_plugin.fitting.waveform.search import search
from gprhyp_plugin.fitting.waveform.unknowns import Prior, State
from gprhyp_plugin.fitting.waveform.verdict import Verdict, refused
from gprhyp_plugin.model.acquisition import ASSUMED, MEASURED, Acquisition
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.results import FIXED, Target
from gprhyp_plugin.model.section import Section
from gprhyp_plugin.model.settings import Settings

TOGETHER = 4
PATIENCE = 2  # groups that may fail, with none passing, before the rest of a line is given up


def fit_waveforms(
    section: Section, known: Acquisition, targets: Sequence[Target], settings: Settings
) -> tuple[list[Target], list[str]]:
    """`section` must still hold its direct wave. Returns the targets and warnings."""
    done, failures = list(targets), 0
    held = settings.permittivity
    if targets and settings.known:
        held = targets[0]._model.permittivity
    for members, judged in _groups(targets):
        passed = [target for target in done if target.method == "waveform"]
        if failures >= PATIENCE and not passed:
            fitted = [
                refused(targets[members[k]], "it failed on this line's first targets")
                for k in judged
            ]
        else:
            shared = passed[0]._model.permittivity if passed and settings.joint else held
            fitted = _fit_group(section, known, [targets[k] for k in members], judged, shared)
            failures += 1
        for k, target in zip(judged, fitted, strict=True):
            done[members[k]] = target
    kept = sum(target.method != "waveform" for target in done)
    warning = (
        f"the waveform model does not explain {kept} of {len(done)} targets; they keep their ray "
        "results, with the radius unresolved"
    )
    return done, [warning] * bool(kept)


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
    section: Section, known: Acquisition, targets: list[Target], judged: range, held: float | None
) -> list[Target]:
    span = min(t.picks.x[0] for t in targets), max(t.picks.x[-1] for t in targets)
    patch = Patch.around(section, targets, span, known.polarization)
    if patch.x.size < 5 or patch.t[0] > 0:
        return [refused(targets[k], "it needs five traces, and their direct wave") for k in judged]
    start, free = _start(section, known, targets, held)
    try:
        found = search(patch, start, free, judged)
        verdict = Verdict(patch, found, known)
    except (InputError, np.linalg.LinAlgError) as error:
        return [refused(targets[k], f"its scene cannot be solved: {error}") for k in judged]
    margins = zip(judged, found.margins, strict=True)
    return [verdict.applied(targets[k], k, margin) for k, margin in margins]


def _start(
    section: Section, known: Acquisition, targets: list[Target], held: float | None
) -> tuple[State, np.ndarray]:
    wavelength = section.wavelength
    permittivity = held or float(np.median([target._model.permittivity for target in targets]))
    height, offset = known.height.value / wavelength, known.offset.value / wavelength
    values, free = np.zeros(unknowns.SHARED), np.zeros(unknowns.SHARED, dtype=bool)
    values[[unknowns.INDEX, unknowns.LOSS]] = np.log(permittivity) / 2, 0.02
    values[[unknowns.HEIGHT, unknowns.OFFSET]] = height, offset
    free[[unknowns.INDEX, unknowns.LOSS]] = held is None, True

    priors = [Prior(unknowns.DISPERSION, 0.0, 0.05)]
    if known.on_ground:  # its coupling and beam hang on the first millimeters of the ground
        priors += [Prior(unknowns.SCALE, 0.0, 0.15), Prior(unknowns.BEAM, 0.0, 0.15)]
    else:  # on the ground, gain only passes for a lower loss and a wider beam
        priors.append(Prior(unknowns.GAIN, 0.0, 0.015))
    if known.height.origin == MEASURED or (known.height.origin == ASSUMED and known.shielded):
        values[unknowns.HEIGHT] = max(height, 0.02)
        priors.append(Prior(unknowns.HEIGHT, values[unknowns.HEIGHT], 0.02))
    if known.offset.error:
        priors.append(Prior(unknowns.OFFSET, offset, known.offset.error / wavelength))
    free[[prior.unknown for prior in priors]] = True

    for target in targets:
        x, cover, own, radius = target._model
        delay = cover * np.sqrt(permittivity if target.cover.status == FIXED else own)
        size = np.log(max(radius / wavelength, 0.002))
        values = np.append(values, [x / wavelength, delay / wavelength, size, 0.0])
        free = np.append(
            free, [True, target.cover.status != FIXED, target.radius.status != FIXED, True]
        )
    return State(values, (True,) * len(targets), section.period, tuple(priors)), free
