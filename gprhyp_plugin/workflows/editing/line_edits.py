"""A user's changes to a line. They are kept by place, so they hold whatever is found later."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from gprhyp_plugin.model.changes import (
    ADDED,
    BY_EYE,
    CONFIRMED,
    CORED,
    DISMISSED,
    REFITTED,
    REJECTED,
    Change,
)
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.results import FIXED, Estimate, Target
from gprhyp_plugin.model.units import BoolArray
from gprhyp_plugin.workflows.editing import refit
from gprhyp_plugin.workflows.line import LineResult

Apex = tuple[float, float]  # x and time
SAME_X = 0.02  # m, within which a target that was set by eye stands for one that was removed


class Drilled(NamedTuple):
    """A core that was entered on the target with this `apex`. Older edits did not store that."""

    x: float
    cover: float
    apex: Apex | None


@dataclass(frozen=True, eq=False)
class Edits:
    """The `automatic` result under these `cores`, less the targets and candidates that were
    `removed`, and with the user's `own` targets. Those `aside` lie in a part that steps have taken
    away, each with its apex as it would be now.

    `numbers` are those of the automatic targets, and the user's own carry theirs. Without them, as
    in edits from before 0.1.4, all targets are numbered from left to right.
    """

    automatic: LineResult
    removed: tuple[Apex, ...] = ()
    own: tuple[Target, ...] = ()
    cores: tuple[Drilled, ...] = ()
    aside: tuple[tuple[Target, Apex], ...] = ()
    remarks: tuple[Notice, ...] = ()
    numbers: tuple[int, ...] | None = None
    checked: bool = False

    def with_lasting_numbers(self) -> "Edits":
        """With the numbers that it shows now, which no later edit changes."""
        if self.numbers is not None:
            return self
        count = len(self.automatic.targets)
        own = tuple(replace(one, id=k) for k, one in enumerate(self.own, count + 1))
        keyed = replace(self, numbers=tuple(range(1, count + 1)), own=own)
        shown = {one.id: k for k, one in enumerate(keyed.applied().targets, 1)}
        free = itertools.count(len(shown) + 1)
        numbers = tuple(shown.get(k) or next(free) for k in range(1, count + 1))
        return replace(self, numbers=numbers, own=tuple(replace(k, id=shown[k.id]) for k in own))

    def applied(self) -> LineResult:
        line, aside = self.automatic, [Notice("edit_set_aside", x_m=x) for _, (x, _) in self.aside]
        if self.numbers is not None:
            line = replace(
                line, targets=_numbered(line.targets, self.numbers), checked=self.checked
            )
        if aside or self.remarks:
            warnings = (*line.warnings, *self.remarks, *aside)
            line = replace(line, warnings=warnings, left_out=(*line.left_out, *aside))
        if not (self.removed or self.own):
            return replace(line, edits=len(self.cores), changes=self.changes())
        found, fitted = found_on(line), [one for one in self.own if one.method != "manual"]
        rejected = matches(line, found, self.removed)
        # A later version may itself find what was added here.
        taken = {*rejected, *matches(line, found, [*map(apex_of, fitted)])}
        kept = [one for k, one in enumerate(line.targets) if k not in taken]
        cored = [one for one in line.targets if one.cover.status == FIXED]
        for one in self.own:  # a core's own cover overrules what was fitted before it
            under = [k for k in cored if refit.at_apex(line, apex_of(one), *apex_of(k))]
            overruled = under and one.method != "manual"
            kept.append(replace(under[0], id=one.id, edited=True) if overruled else one)
        numbers = _each_once([one.id for one in reversed(kept)], self.numbers or ())[::-1]
        kept = sorted(_numbered(kept, numbers), key=lambda target: target.model.x)
        if self.numbers is None:
            kept = [*_numbered(kept, range(1, len(kept) + 1))]
        own = [*map(apex_of, self.own)]
        gone = [place for place in self.removed if not among(line, own, place).any()]
        missed = [
            Notice("rejected_target_lost", x_m=place[0])
            for place, match in zip(self.removed, rejected, strict=True)
            if match is None and place in gone
        ]
        return replace(
            line,
            rejected=self.removed,
            targets=tuple(kept),
            candidates=tuple(
                one for k, one in enumerate(line.candidates, len(line.targets)) if k not in taken
            ),
            warnings=(*line.warnings, *missed),
            left_out=(*line.left_out, *missed),
            edits=len(gone) + len(self.own) + len(self.cores),
            changes=self.changes(),
        )

    def changes(self) -> tuple[Change, ...]:
        """From left to right. A target that was moved away counts as rejected, and added anew."""
        line, found = self.automatic, found_on(self.automatic)
        covers = {k: one.cover for k, one in enumerate(line.targets)}
        gone = {k for k in matches(line, found, self.removed) if k is not None}
        used = [one for one in self.cores if one[:2] in line.context.cores]
        changes = [Change(CORED, one.x, after=Estimate.fixed(one.cover)) for one in used]
        for one, old in zip(self.own, matches(line, found, [*map(apex_of, self.own)]), strict=True):
            if one.method == "manual":  # its time may have been set anew, and then x alone tells
                above = [k for k in gone if abs(found[k][0] - one.model.x) < SAME_X]
                old = old if old in gone else min(above, default=None)
                action = BY_EYE
            else:
                was = covers.get(-1 if old is None else old, one.cover).likely()
                same = np.isclose(was, one.cover.likely(), rtol=1e-4)
                action = ADDED if old is None else CONFIRMED if same else REFITTED
            gone -= {old}
            before = None if old is None else covers.get(old)
            changes.append(Change(action, one.model.x, before=before, after=one.cover))
        changes += [
            Change(REJECTED if k in covers else DISMISSED, found[k][0], before=covers.get(k))
            for k in sorted(gone)
        ]
        return tuple(sorted(changes, key=lambda one: one.x))


def _numbered(targets: Sequence[Target], numbers: Sequence[int]) -> tuple[Target, ...]:
    pairs = zip(targets, numbers, strict=True)
    return tuple(one if one.id == k else replace(one, id=k) for one, k in pairs)


def _each_once(wanted: Sequence[int | None], used: Sequence[int]) -> list[int]:
    """A number that is missing, or that comes again, gives way to one above all that are `used`."""
    free = itertools.count(max(filter(None, [*wanted, *used]), default=0) + 1)
    given = dict[int, None]()
    for number in wanted:
        given[next(free) if number is None or number in given else number] = None
    return list(given)


def numbers_by_place(
    line: LineResult, apexes: Sequence[Apex], numbers: Sequence[int], used: Sequence[int]
) -> tuple[int, ...]:
    """For the line's targets: the `numbers` of those that lay at these `apexes` before, and for
    any other one a number that has not been `used`."""
    found = matches(line, apexes, [*map(apex_of, line.targets)])
    return tuple(_each_once([None if k is None else numbers[k] for k in found], [*numbers, *used]))


def shifted(apex: Apex, delay: float) -> Apex:
    return apex[0], apex[1] + delay


def is_cored(target: Target) -> bool:
    return target.cover.status == FIXED and target.method != "manual"


def apex_of(target: Target) -> Apex:
    return target.model.x, target.apex_time


def found_on(line: LineResult) -> list[Apex]:
    """Its targets, and then its candidates."""
    return [*map(apex_of, line.targets), *(one[:2] for one in line.candidates)]


def among(line: LineResult, apexes: Sequence[Apex], place: Apex) -> BoolArray:
    """Which apexes are the same target as that at `place`."""
    return refit.at_apex(line, place, *np.reshape(apexes, (-1, 2)).T)


def matches(line: LineResult, apexes: Sequence[Apex], places: Sequence[Apex]) -> list[int | None]:
    """For each place, the nearest of the apexes that are the same target as it, if any is."""
    (x, time), found = np.reshape(apexes, (-1, 2)).T, list[int | None]()
    speed = line.section.wavelength / line.ground.index / line.section.period / 2
    for place in places:
        near = np.flatnonzero(refit.at_apex(line, place, x, time))
        away = np.hypot(x[near] - place[0], speed * (time[near] - place[1]))
        found.append(int(near[away.argmin()]) if near.size else None)
    return found
