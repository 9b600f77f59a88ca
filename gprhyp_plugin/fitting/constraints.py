"""Fit a line's curves under what is known on site, and under what they say of each other."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from gprhyp_plugin.fitting.curves import COVER, INDEX, Curves, X
from gprhyp_plugin.fitting.estimates import apex_times, targets
from gprhyp_plugin.fitting.ground_model import (
    SPOT,
    Indexes,
    SharedIndex,
    doubt,
    evidence_of,
    local_index,
    path_shifts,
    reconciled,
    uniform_index,
)
from gprhyp_plugin.fitting.groups import Group, GroupFit
from gprhyp_plugin.fitting.layers.covers import Layering
from gprhyp_plugin.fitting.methods import run_methods
from gprhyp_plugin.fitting.posterior import Posterior
from gprhyp_plugin.model.context import Calibration, Core
from gprhyp_plugin.model.course import Course
from gprhyp_plugin.model.errors import CoreError
from gprhyp_plugin.model.evidence import IndexEvidence
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.results import RESOLVED, Z95, Estimate, Target
from gprhyp_plugin.model.strata import Strata
from gprhyp_plugin.model.units import FloatArray
from gprhyp_plugin.runtime.parallel import spread

DISPUTE = Notice("permittivities_disagree")
OTHER_GROUND = Notice("ground_unlike_cored")
CHANGED = 0.06  # of the log index, from the cores' to a line's: three times what one pour varies by
ENOUGH_ALONE = 0.9  # a curve that gives this share of its permittivity keeps its own
LOOSE = 0.5  # the width of an interval of the log index that is worth a note
NEAR_KNOWN = (0.5, 0.03)  # a known cover's target lies within this share of it, or so many m
POSSIBLE = (0.7, 130)  # permittivities that a known cover may imply: 1 to 81, and a fit's error


@dataclass(frozen=True)
class Constraints:
    """What is known of a line beside its picks.

    Attributes
    ----------
    known : list of (x, cover)
        Its cores, in m.
    joint : bool
        Whether all targets have one permittivity.
    confidence : (curves,) or None
        The detector's, for each curve. Curves without one were picked by a user: they lie in
        uniform ground if they have a core or are `joint`, and are otherwise fitted each alone.
    on_ground : bool
        From the air, each curve's permittivity is mostly the same prior, so curves alone share
        nothing.
    plate : pair or None
        A permittivity that was measured by other means, and its standard error.
    elsewhere : IndexEvidence or None
        From the rest of the site.
    course : Course or None
        The line's, on the plan of `elsewhere`.
    sine : float
        Of the crossing angle that was given. The curves' x count across the cylinders.
    pinned : dict
        For a core that was put on a chosen curve, that curve's number, by the core's own.
    """

    known: Sequence[Core] = ()
    joint: bool = False
    confidence: FloatArray | None = None
    on_ground: bool = True
    plate: tuple[float, float] | None = None
    layering: Layering | None = None
    elsewhere: IndexEvidence | None = None
    course: Course | None = None
    sine: float = 1.0
    pinned: Mapping[int, int] = field(default_factory=dict)


class LineFit(NamedTuple):
    """The targets in the order of the groups' `numbers`, the layers as now known, the cores in
    sum, and what the line's own curves and cores say of the ground."""

    targets: list[Target]
    warnings: list[Notice]
    strata: Strata | None = None
    calibration: Calibration | None = None
    evidence: IndexEvidence | None = None


class _Speeds(NamedTuple):
    """`indexes` runs over the rows of all groups. Without them, each curve stands alone. Where
    they are `binding`, no curve keeps its own."""

    indexes: Indexes | None
    binding: bool
    warnings: list[Notice]
    strata: Strata | None
    calibration: Calibration | None


def fit_line(groups: list[Group], constraints: Constraints, methods: Sequence[str]) -> LineFit:
    """Each curve is fitted alone, and then again with the index that the ground's model gives."""
    fitted, layering = [GroupFit(group) for group in groups], constraints.layering
    known = _match_known(fitted, constraints)
    if not fitted:
        return LineFit([], [], layering.strata if layering else None)
    alone = list(spread("Fitting", GroupFit.alone, zip(fitted), len(fitted)))
    evidence = _evidence(fitted, alone, known, constraints)
    speeds = _speeds(fitted, alone, evidence, constraints)
    edges = np.cumsum([0, *(len(one.best) for one in fitted)])
    fits, picks = list(alone), [(one.curves, one.best, methods) for one in fitted]
    if indexes := speeds.indexes:
        parts = [
            Indexes(*each)
            for each in zip(*(np.split(k, edges[1:-1]) for k in indexes), strict=False)
        ]
        given = [
            (one, part.value, part.shifts, (part.value - fit.best[:, INDEX]) * own_ground)
            for one, part, fit in zip(fitted, parts, alone, strict=True)
            for own_ground in [bool(layering) or not speeds.binding]
        ]
        fits = list(spread("Refitting", GroupFit.with_index, given, len(given)))
        for place, (one, part) in enumerate(zip(fitted, parts, strict=True)):
            if speeds.binding:  # the papers' methods take one permittivity for a whole group
                held = None if layering else float(np.exp(2 * np.median(part.value)))
                picks[place] = replace(one.curves, permittivity=held), fits[place].best, methods

    found: dict[int, Target] = {}
    for place, others in enumerate(spread("Comparing", run_methods, picks, len(picks))):
        one = fitted[place]
        reported = targets(one.curves, fits[place], one.group.measured)
        if indexes and not speeds.binding:
            reported = _own_where_enough(reported, one, alone[place], parts[place])
        strays = one.group.curves.counts - one.curves.counts
        for row, target in enumerate(reported):
            notes = target.notes + (Notice("stray_picks", picks=strays[row]),) * bool(strays[row])
            target = replace(target, fits=others[row], notes=notes)
            if (place, row) in known:
                target = replace(target, cover=Estimate.fixed(known[place, row]), cover_errors={})
            found[int(one.group.numbers[row])] = target
    order = np.argsort(np.concatenate([one.group.numbers for one in fitted]))
    return LineFit(
        [found[number] for number in sorted(found)],
        speeds.warnings,
        speeds.strata,
        speeds.calibration,
        evidence[np.r_[order, order.size : len(evidence)]],
    )


def _evidence(
    fitted: list[GroupFit],
    alone: list[Posterior],
    known: dict[tuple[int, int], float],
    constraints: Constraints,
) -> IndexEvidence:
    """A row for each curve in the order of the groups, and then one for each core."""
    times = [apex_times(one.curves, fit.best) for one, fit in zip(fitted, alone, strict=True)]
    course = constraints.course or Course.straight((0, 1))
    places = [course.at(fit.best[:, X] / constraints.sine) for fit in alone]
    parts = [evidence_of(alone, np.concatenate(places), np.concatenate(times))]
    if constraints.confidence is not None:
        confidence = constraints.confidence[np.concatenate([one.group.numbers for one in fitted])]
        parts[0] = replace(parts[0], noise=parts[0].noise + doubt(parts[0].value, confidence) ** 2)
    for (group, row), cover in known.items():
        fit = fitted[group].with_cover(row, cover)
        core = evidence_of([fit], places[group][[row]], times[group][[row]])
        parts.append(replace(core, cover=np.array([cover])))
    return IndexEvidence.joined(parts)


def _speeds(
    fitted: list[GroupFit], alone: list[Posterior], own: IndexEvidence, constraints: Constraints
) -> _Speeds:
    layering, curves, cored = constraints.layering, own[~own.is_core], own.is_core.any()
    best, spot = np.vstack([one.best for one in alone]), SPOT * (constraints.confidence is not None)
    strata = layering.learned(curves, best, spot) if layering else None
    if fitted[0].curves.permittivity is not None:
        return _Speeds(None, False, [], strata, None)
    evidence, disputed, expected = reconciled(IndexEvidence.joined([own, constraints.elsewhere]))
    rows = np.flatnonzero(disputed[: len(own)])
    places = _at_the_cores(own, best)[rows - len(curves), X] / constraints.sine
    warnings = [
        _dispute(own.cover[row], x, own.value[row], expected[row])
        for row, x in zip(rows, places, strict=True)
    ]
    calibration = _calibration(evidence.cores, curves, spot, not cored)
    calibration = calibration and replace(calibration, disputed=bool(disputed.any()))
    plate = constraints.plate and (np.log(constraints.plate[0]) / 2, _log_error(*constraints.plate))
    binding = bool(calibration or constraints.joint or plate)
    if constraints.joint or (binding and constraints.confidence is None):
        line = uniform_index(evidence.cores or _with_plate(evidence, plate), spot)
        indexes = _everywhere(line, len(curves))
        warnings += [DISPUTE] * line.disputed
    elif binding or (constraints.confidence is not None and constraints.on_ground):
        rows, path = np.arange(len(curves)), path_shifts(alone)
        indexes = local_index(evidence, curves.place, curves.time, rows, path, plate)
    else:
        indexes = None
    if indexes and calibration:
        # The target that lies most nearly as deep as the cores stands for the line.
        like = int(np.abs(best[:, COVER] - np.log(calibration.cover)).argmin())
        line = SharedIndex(float(indexes.value[like]), indexes.shifts[like], 0.0)
        if calibration.elsewhere and abs(line.value - calibration.value) > CHANGED:
            warnings.append(OTHER_GROUND)
        if layering and cored:
            strata = layering.learned(own.cores, _at_the_cores(own, best), spot)
        elif layering:
            strata = layering.calibrated(line, calibration.cover, best)
    if layering and strata and (binding or strata.anchored):
        strata = replace(strata, anchored=True)
        # A cored ground's variation has been counted once already.
        value, shifts = layering.indexes(strata, best, spot * (not calibration))
        indexes, binding = Indexes(value, shifts, 0 * value, 0 * value), True
    return _Speeds(indexes, binding, warnings, strata, calibration)


def _dispute(cover: float, x: float, value: float, expected: float) -> Notice:
    return Notice(
        "core_disputed",
        cover_m=cover,
        x_m=x,
        permittivity=np.exp(2 * value),
        expected=np.exp(2 * expected),
    )


def _log_error(permittivity: float, error: float) -> float:
    return error / permittivity / 2


def _with_plate(evidence: IndexEvidence, plate: tuple[float, float] | None) -> IndexEvidence:
    if not plate:
        return evidence
    row, (value, error) = evidence[:1], np.array(plate)[:, None]
    row = replace(row, value=value, noise=error**2, shifts=0 * row.shifts, from_radius=0 * error)
    return IndexEvidence.joined([evidence, row])


def _everywhere(line: SharedIndex, count: int) -> Indexes:
    none = np.zeros(count)
    return Indexes(none + line.value, np.tile(line.shifts, (count, 1)), none, none)


def _at_the_cores(own: IndexEvidence, best: FloatArray) -> FloatArray:
    """The parameters of each core's target, with its measured cover."""
    cores, curves = own.cores, own[~own.is_core]
    same = (curves.place == cores.place[:, None]) & (curves.time == cores.time[:, None])
    parameters = best[same.argmax(axis=1)]
    parameters[:, COVER], parameters[:, INDEX] = np.log(cores.cover), cores.value
    return parameters


def _calibration(
    cores: IndexEvidence, curves: IndexEvidence, spot: float, elsewhere: bool
) -> Calibration | None:
    if not cores:
        return None
    cored, own = uniform_index(cores, spot), uniform_index(curves, spot)
    cover, error = float(np.median(cores.cover)), float(own.shifts[-1])
    return Calibration(cored.value, (*cored.shifts.tolist(),), cover, own.value, error, elsewhere)


def _own_where_enough(
    helped: list[Target], one: GroupFit, alone: Posterior, indexes: Indexes
) -> list[Target]:
    """A curve that fixes its permittivity or its radius by itself keeps its own fit, unless that
    contradicts the ground around it."""
    found = targets(one.curves, alone, one.group.measured)
    reach = Z95 * indexes.error
    apart = np.maximum(alone.low[:, INDEX] - indexes.value, indexes.value - alone.high[:, INDEX])
    for row, (own, usual) in enumerate(zip(indexes.own_share, indexes.usual_share, strict=True)):
        if apart[row] > reach[row] and usual < 0.5:
            cover, permittivity = found[row].model[1:3]
            note = Notice("curve_contradicted", permittivity=permittivity, cover_m=cover)
            found[row] = replace(helped[row], notes=(note,))
        elif own <= ENOUGH_ALONE and found[row].radius.status != RESOLVED:
            loose = alone.high[row, INDEX] - alone.low[row, INDEX] > LOOSE
            note = Notice("permittivity_usual") if usual > 0.5 else Notice("permittivity_borrowed")
            found[row] = replace(helped[row], notes=(note,) * bool(loose and own < 0.5))
    return found


def unlike_a_core(core: Core, x: FloatArray, covers: FloatArray) -> FloatArray:
    """How badly each echo at `x` and under `covers` suits a core's x and cover, all in m. It is
    infinite for one that lies too far. Of two layers at one place, the cover decides."""
    away, cover = np.abs(x - core[0]), core[1]
    near = away <= max(NEAR_KNOWN[0] * cover, NEAR_KNOWN[1])
    return np.where(near, away / cover + np.abs(np.log(covers / cover)), np.inf)


def _match_known(fitted: list[GroupFit], constraints: Constraints) -> dict[tuple[int, int], float]:
    """Each known cover under its target's (group, row)."""
    places = [(group, row) for group, one in enumerate(fitted) for row in range(len(one.best))]
    rows = np.vstack([np.zeros((0, Curves.bounds.lower.size))] + [one.best for one in fitted])
    curves = [int(number) for one in fitted for number in one.group.numbers]
    matched: dict[tuple[int, int], float] = {}
    for number, (x, cover, *_) in enumerate(constraints.known):
        unlike = unlike_a_core((x, cover), rows[:, X], np.exp(rows[:, COVER]))
        if number in constraints.pinned:
            chosen = curves.index(constraints.pinned[number])
        elif np.isfinite(unlike).any():
            chosen = int(unlike.argmin())
        else:
            if not places:
                raise CoreError(Notice("core_without_targets", x_m=x), number)
            nearest = rows[np.abs(rows[:, X] - x).argmin(), X]
            raise CoreError(Notice("core_off_target", x_m=x, nearest_m=nearest), number)
        implied = np.exp(2 * (rows[chosen, INDEX] + rows[chosen, COVER] - np.log(cover)))
        if not POSSIBLE[0] < implied < POSSIBLE[1]:
            raise CoreError(Notice("core_impossible", permittivity=implied), number)
        if places[chosen] in matched:
            raise CoreError(Notice("core_named_twice", x_m=rows[chosen, X]), number)
        matched[places[chosen]] = cover
    return matched
