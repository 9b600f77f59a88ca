"""Fit a line's picks: correct them, weigh their errors, and apply what is known on site."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gprhyp_plugin.fitting.curves import COVER, INDEX, Curves, X
from gprhyp_plugin.fitting.error_model import ErrorModel, pick_noise
from gprhyp_plugin.fitting.estimates import targets
from gprhyp_plugin.fitting.joint import line_index
from gprhyp_plugin.fitting.methods import run_methods
from gprhyp_plugin.fitting.pooling import lend
from gprhyp_plugin.fitting.posterior import Posterior, posterior
from gprhyp_plugin.fitting.ray_fit import robust_fit
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.results import RESOLVED, Estimate, Target
from gprhyp_plugin.model.units import FloatArray, Floats, IntArray

SELF_RELIANT = 0.9  # a curve that gives this share of its own permittivity borrows none
LOOSE = 0.5  # the width of an interval of the log index that is worth a note


@dataclass(frozen=True, eq=False)
class Group:
    """Curves of about one length, fitted in one call. `numbers` are their places on the line."""

    numbers: IntArray
    curves: Curves
    measured: FloatArray
    start: FloatArray
    errors: ErrorModel


@dataclass(frozen=True)
class Constraints:
    """`known` holds (x, cover) pairs. `variation` is the ground's spread in log index.

    `measured` is a permittivity found by other means, with its standard error. Given each one's
    `confidence`, targets lend each other their permittivity where nothing else gives one.
    """

    known: Sequence[tuple[float, float]] = ()
    joint: bool = False
    variation: float = 0.0
    measured: tuple[float, float] | None = None
    confidence: FloatArray | None = None


def grouped(sizes: Sequence[int], most_picks: int = 20_000) -> list[IntArray]:
    """Curves of like length together, so that little is padded and memory stays bounded."""
    order, groups, start = np.argsort(sizes, kind="stable"), [], 0
    for end in range(1, order.size + 1):
        if end == order.size or (end + 1 - start) * sizes[order[end]] > most_picks:
            groups.append(order[start:end])
            start = end
    return groups


class _Fitted:
    """A group at its least-squares fit, with its errors weighed."""

    def __init__(self, group: Group) -> None:
        curves, self.group = group.curves, group
        harmless = np.maximum(0.02 * np.ptp(curves.t, axis=1), 8 * group.errors.least_noise)
        self.curves, self.best, residual = robust_fit(curves, group.start, harmless)
        noise, self.freedom = pick_noise(self.curves, residual)
        floor = np.maximum(group.errors.least_noise, 1e-8 * np.abs(curves.t).max(axis=1))
        self.noise = np.maximum(noise, floor)

    def alone(self) -> Posterior:
        columns = self.group.errors.columns(self.curves, self.best)
        return posterior(
            self.curves, self.best, self.curves.free, columns, self.noise, self.freedom
        )

    def with_cover(self, row: int, cover: float) -> Posterior:
        rows = slice(row, row + 1)
        start, free = self.best[rows].copy(), self.curves.free
        start[:, INDEX] += start[:, COVER] - np.log(cover)
        start[:, COVER], free[COVER] = np.log(cover), False
        columns = self.group.errors.columns(self.curves, self.best)[rows]
        if self.curves.radius is None:
            # The apex time is what calibrates; a curve that disagrees must not overrule it.
            columns[..., 3] = self._stretched(0.5)[rows]
        return posterior(
            self.curves.rows(rows), start, free, columns, self.noise[rows], self.freedom[rows]
        )

    def with_index(self, value: Floats, shifts: FloatArray, strain: Floats = 0.0) -> Posterior:
        """The log index is held, with `shifts` as in LineIndex. A curve may be `strain` off."""
        start, free = self.best.copy(), self.curves.free
        start[:, COVER] += start[:, INDEX] - value
        start[:, INDEX], free[INDEX] = value, False
        columns = self.group.errors.columns(self.curves, self.best)
        shifts = np.broadcast_to(shifts, (len(start), shifts.shape[-1]))
        # Or else the index's own error would pass for a resolved radius.
        loose = 2 * np.hypot(np.linalg.norm(shifts, axis=1), strain)
        columns[..., 3] = np.hypot(columns[..., 3], self._stretched(loose[:, None]))
        return posterior(self.curves, start, free, columns, self.noise, self.freedom, shifts)

    def reported(self, fit: Posterior) -> list[Target]:
        return targets(self.curves, fit, self.group.measured)

    def _stretched(self, share: Floats) -> FloatArray:
        return ErrorModel(stretch=share).columns(self.curves, self.best)[..., 3]


def fit_line(
    groups: list[Group], constraints: Constraints, methods: Sequence[str]
) -> tuple[list[Target], list[str]]:
    """The targets in the order of the groups' `numbers`, and warnings."""
    fitted, warnings = [_Fitted(group) for group in groups], []
    known = _match_known(fitted, constraints.known)
    line = None
    if known:
        fits = [fitted[group].with_cover(row, cover) for (group, row), cover in known.items()]
        line = line_index(fits, constraints.variation)
    elif (
        fitted
        and fitted[0].curves.permittivity is None
        and (constraints.joint or constraints.measured)
    ):
        line = line_index([one.alone() for one in fitted], constraints.variation)
        if constraints.measured:
            line = line.combined(*constraints.measured)
    if line and line.disagreement > 2:
        warnings.append(
            "the measures of the permittivity disagree: one value may not fit this line"
        )

    found: dict[int, Target] = {}
    unconstrained = _unconstrained(fitted, constraints.confidence) if line is None else []
    for place, one in enumerate(fitted):
        if line is None:
            reported, others = unconstrained[place], run_methods(one.curves, one.best, methods)
        else:
            fit = one.with_index(line.value, line.shifts)
            held = replace(one.curves, permittivity=float(np.exp(2 * line.value)))
            reported, others = one.reported(fit), run_methods(held, fit.best, methods)
        strays = one.group.curves.counts - one.curves.counts
        for row, target in enumerate(reported):
            notes = target.notes + (f"stray picks left out: {strays[row]}",) * bool(strays[row])
            target = replace(target, fits=others[row], notes=notes)
            if (place, row) in known:
                target = replace(target, cover=Estimate.fixed(known[place, row]), cover_errors={})
            found[int(one.group.numbers[row])] = target
    return [found[number] for number in sorted(found)], warnings


def _unconstrained(fitted: list[_Fitted], confidence: FloatArray | None) -> list[list[Target]]:
    fits = [one.alone() for one in fitted]
    found = [one.reported(fit) for one, fit in zip(fitted, fits, strict=True)]
    if confidence is None or not fitted or not fitted[0].curves.free[INDEX]:
        return found
    times = np.array([target.apex_time for group in found for target in group])
    lent = lend(fits, times, confidence[np.concatenate([one.group.numbers for one in fitted])])
    edges = np.cumsum([0, *map(len, found)])
    for one, fit, group, first, last in zip(fitted, fits, found, edges, edges[1:], strict=False):
        value, own, usual = (v[first:last] for v in (lent.value, lent.own_share, lent.usual_share))
        if own.min() > SELF_RELIANT:
            continue
        helped = one.with_index(value, lent.shifts[first:last], value - fit.best[:, INDEX])
        for row, target in enumerate(one.reported(helped)):
            if own[row] <= SELF_RELIANT and group[row].radius.status != RESOLVED:
                source = "is only a usual one" if usual[row] > 0.5 else "comes from the line"
                loose = fit.high[row, INDEX] - fit.low[row, INDEX] > LOOSE
                note = f"its curve hardly fixes the permittivity, which {source}"
                group[row] = replace(target, notes=(note,) * bool(loose and own[row] < 0.5))
    return found


def _match_known(
    fitted: list[_Fitted], known: Sequence[tuple[float, float]]
) -> dict[tuple[int, int], float]:
    """Each known cover under its target's (group, row)."""
    places = [(group, row) for group, one in enumerate(fitted) for row in range(len(one.best))]
    rows = np.vstack([np.zeros((0, 4))] + [one.best for one in fitted])
    matched: dict[tuple[int, int], float] = {}
    for x, cover in known:
        away = np.abs(rows[:, X] - x)
        near = np.flatnonzero(away <= np.maximum(0.5 * cover, 0.03))
        if not near.size:
            nearest = (
                f"the nearest is at {rows[away.argmin(), X]:.3f} m" if places else "none was found"
            )
            raise InputError(f"--known {x:g}:{cover:g}: no target lies near x = {x:g} m; {nearest}")
        # Of two layers at one place, the one whose own cover is closer.
        unlike = away[near] / cover + np.abs(rows[near, COVER] - np.log(cover))
        chosen = int(near[unlike.argmin()])
        implied = np.exp(2 * (rows[chosen, INDEX] + rows[chosen, COVER] - np.log(cover)))
        if not 0.7 < implied < 130:
            raise InputError(
                f"--known {x:g}:{cover:g}: that cover needs a permittivity of {implied:.2g}, which "
                "no ground has; the cover is in meters, or carries a unit (50mm)"
            )
        if places[chosen] in matched:
            raise InputError(f"--known names the target at x = {rows[chosen, X]:.3f} m twice")
        matched[places[chosen]] = cover
    return matched
