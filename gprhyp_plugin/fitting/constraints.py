"""Fit a line's curves under what is known on site, and under what they say of each other."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from gprhyp_plugin.fitting.calibration import OTHER_GROUND, carried, learned
from gprhyp_plugin.fitting.curves import COVER, INDEX, Curves, X
from gprhyp_plugin.fitting.estimates import targets
from gprhyp_plugin.fitting.groups import Group, GroupFit
from gprhyp_plugin.fitting.joint import IndexErrors, shared_index
from gprhyp_plugin.fitting.layers.covers import Layering
from gprhyp_plugin.fitting.methods import run_methods
from gprhyp_plugin.fitting.pooling import pool
from gprhyp_plugin.fitting.posterior import Posterior
from gprhyp_plugin.model.context import Calibration
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.parallel import spread
from gprhyp_plugin.model.results import RESOLVED, Estimate, Target
from gprhyp_plugin.model.strata import Strata
from gprhyp_plugin.model.units import FloatArray, Floats

DISPUTE = "the measures of the permittivity disagree: one value may not fit this line"
ENOUGH_ALONE = 0.9  # a curve that gives this share of its pooled permittivity keeps its own
LOOSE = 0.5  # the width of an interval of the log index that is worth a note
NEAR_KNOWN = (0.5, 0.03)  # a known cover's target lies within this share of it, or so many m
POSSIBLE = (0.7, 130)  # permittivities that a known cover may imply: 1 to 81, and a fit's error


@dataclass(frozen=True)
class Constraints:
    """`known` holds (x, cover) pairs. `variation` is the ground's spread in log index.

    `measured` is a permittivity found by other means, with its standard error. Given each one's
    `confidence`, targets pool their permittivities where nothing else gives one. A `calibration`
    stands in for known covers, on a line whose wave has this `period`.
    """

    known: Sequence[tuple[float, float]] = ()
    joint: bool = False
    variation: float = 0.0
    measured: tuple[float, float] | None = None
    confidence: FloatArray | None = None
    layering: Layering | None = None
    calibration: Calibration | None = None
    period: float = 0.0


class LineFit(NamedTuple):
    """The targets in the order of the groups' `numbers`, the layers as now known, and what
    its known covers teach."""

    targets: list[Target]
    warnings: list[str]
    strata: Strata | None = None
    calibration: Calibration | None = None


def fit_line(groups: list[Group], constraints: Constraints, methods: Sequence[str]) -> LineFit:
    fitted, warnings = [GroupFit(group) for group in groups], []
    known = _match_known(fitted, constraints.known)
    cored = [fitted[group].with_cover(row, cover) for (group, row), cover in known.items()]
    free, layering = bool(fitted) and fitted[0].curves.permittivity is None, constraints.layering
    lent = constraints.calibration if free and not cored else None
    shared = bool(cored or lent or (free and (constraints.joint or constraints.measured)))
    strata, indexes = layering.strata if layering else None, list[tuple[Floats, FloatArray]]()
    alone, lesson = _alone(fitted) if shared or layering else [], None
    if shared:
        own = line = shared_index(IndexErrors.of(alone), constraints.variation)
        if cored:
            line = shared_index(IndexErrors.of(cored), constraints.variation)
            lesson = learned(line, own, float(np.median(list(known.values()))))
        elif lent:
            line, changed = carried(lent, own, constraints.period, constraints.variation)
            warnings += [OTHER_GROUND] * changed
        elif constraints.measured:
            line = line.combined(*constraints.measured)
    if layering and fitted:
        if lent:
            strata = layering.calibrated(line, lent.cover, np.vstack([one.best for one in fitted]))
        else:
            strata = layering.learned(cored or alone, constraints.variation)
        if free and (shared or strata.anchored):
            strata = replace(strata, anchored=True)
            # A cored ground's variation has been counted once already.
            variation = constraints.variation * (not (cored or lent))
            indexes = [layering.indexes(strata, one.best, variation) for one in fitted]
    elif shared:
        indexes = [(line.value, line.shifts)] * len(fitted)
        warnings += [DISPUTE] * line.disputed

    found: dict[int, Target] = {}
    reported = [] if indexes else _unconstrained(fitted, constraints.confidence)
    picks = [(one.curves, one.best, methods) for one in fitted]
    given = [
        (one, value, shifts, value - one.best[:, INDEX] if layering else 0.0)
        for one, (value, shifts) in zip(fitted, indexes, strict=False)
    ]
    for place, fit in enumerate(spread("Refitting", GroupFit.with_index, given, len(given))):
        one, value, *_ = given[place]
        held = replace(one.curves, permittivity=None if layering else float(np.exp(2 * value)))
        reported.append(_reported(one, fit))
        picks[place] = held, fit.best, methods
    for place, others in enumerate(spread("Comparing", run_methods, picks, len(picks))):
        one = fitted[place]
        strays = one.group.curves.counts - one.curves.counts
        for row, target in enumerate(reported[place]):
            notes = target.notes + (f"stray picks left out: {strays[row]}",) * bool(strays[row])
            target = replace(target, fits=others[row], notes=notes)
            if (place, row) in known:
                target = replace(target, cover=Estimate.fixed(known[place, row]), cover_errors={})
            found[int(one.group.numbers[row])] = target
    return LineFit([found[number] for number in sorted(found)], warnings, strata, lesson)


def _alone(fitted: list[GroupFit]) -> list[Posterior]:
    return list(spread("Fitting", GroupFit.alone, zip(fitted), len(fitted)))


def _reported(one: GroupFit, fit: Posterior) -> list[Target]:
    return targets(one.curves, fit, one.group.measured)


def _unconstrained(fitted: list[GroupFit], confidence: FloatArray | None) -> list[list[Target]]:
    fits = _alone(fitted)
    found = [_reported(one, fit) for one, fit in zip(fitted, fits, strict=True)]
    if confidence is None or not fitted or not fitted[0].curves.free[INDEX]:
        return found
    times = np.array([target.apex_time for group in found for target in group])
    pooled = pool(fits, times, confidence[np.concatenate([one.group.numbers for one in fitted])])
    edges, given, places = np.cumsum([0, *map(len, found)]), [], []
    for place, (one, fit) in enumerate(zip(fitted, fits, strict=True)):
        rows = slice(*edges[place : place + 2])
        if pooled.own_share[rows].min() <= ENOUGH_ALONE:
            value = pooled.value[rows]
            given.append((one, value, pooled.shifts[rows], value - fit.best[:, INDEX]))
            places.append((place, pooled.own_share[rows], pooled.usual_share[rows]))
    for number, helped in enumerate(spread("Refitting", GroupFit.with_index, given, len(given))):
        place, own, usual = places[number]
        fit, group = fits[place], found[place]
        for row, target in enumerate(_reported(fitted[place], helped)):
            if own[row] <= ENOUGH_ALONE and group[row].radius.status != RESOLVED:
                source = "is only a usual one" if usual[row] > 0.5 else "comes from the line"
                loose = fit.high[row, INDEX] - fit.low[row, INDEX] > LOOSE
                note = f"its curve hardly fixes the permittivity, which {source}"
                group[row] = replace(target, notes=(note,) * bool(loose and own[row] < 0.5))
    return found


def _match_known(
    fitted: list[GroupFit], known: Sequence[tuple[float, float]]
) -> dict[tuple[int, int], float]:
    """Each known cover under its target's (group, row)."""
    places = [(group, row) for group, one in enumerate(fitted) for row in range(len(one.best))]
    rows = np.vstack([np.zeros((0, Curves.bounds.lower.size))] + [one.best for one in fitted])
    matched: dict[tuple[int, int], float] = {}
    for x, cover in known:
        away = np.abs(rows[:, X] - x)
        near = np.flatnonzero(away <= max(NEAR_KNOWN[0] * cover, NEAR_KNOWN[1]))
        if not near.size:
            nearest = (
                f"the nearest is at {rows[away.argmin(), X]:.3f} m" if places else "none was found"
            )
            raise InputError(f"--known {x:g}:{cover:g}: no target lies near x = {x:g} m; {nearest}")
        # Of two layers at one place, the one whose own cover is closer.
        unlike = away[near] / cover + np.abs(rows[near, COVER] - np.log(cover))
        chosen = int(near[unlike.argmin()])
        implied = np.exp(2 * (rows[chosen, INDEX] + rows[chosen, COVER] - np.log(cover)))
        if not POSSIBLE[0] < implied < POSSIBLE[1]:
            raise InputError(
                f"--known {x:g}:{cover:g}: that cover needs a permittivity of {implied:.2g}, which "
                "no ground has; the cover is in meters, or carries a unit (50mm)"
            )
        if places[chosen] in matched:
            raise InputError(f"--known names the target at x = {rows[chosen, X]:.3f} m twice")
        matched[places[chosen]] = cover
    return matched
