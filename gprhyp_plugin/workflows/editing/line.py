"""What each of the user's actions does to a line. Targets are named by their numbers."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from gprhyp_plugin.model.errors import InputError, check_number
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.results import Model, Target
from gprhyp_plugin.workflows.editing import refit
from gprhyp_plugin.workflows.editing.deeds import Deed
from gprhyp_plugin.workflows.editing.editor import Proposal
from gprhyp_plugin.workflows.editing.line_edits import (
    Apex,
    Drilled,
    Edits,
    among,
    apex_of,
    found_on,
    is_cored,
    matches,
    numbers_by_place,
    shifted,
)
from gprhyp_plugin.workflows.editing.line_states import LineStates, on_targets

LIMITS: dict[str, dict[str, float]] = {
    "x": {},
    "cover": {"at_least": 1e-3, "at_most": 1e3},
    "permittivity": {"at_least": 1, "at_most": 100},
    "radius": {"at_least": 0, "at_most": 100},
}
SHORTER, WIDER = 0.7, 1.5  # times the old picks' reach and the old interval, for a worse fit
HAS_A_CORE = "that target has a core, which sets the covers of the others; take the core off first"
Edit = Proposal[Edits]


class LineEditor(LineStates):
    """Each action gives a Proposal, and stores nothing. A place is an x in m along the line, and a
    time in ns from time zero."""

    @property
    def _now(self) -> Edits:
        return self.state.with_lasting_numbers()

    def target(self, number: int) -> Target:
        for one in self.result.targets:
            if one.id == number:
                return one
        raise InputError(f"this line has no target {number} now")

    def core_on(self, target: Target) -> float | None:
        """The measured cover in m, be it entered here or given in the options."""
        return target.cover.value if is_cored(target) else None

    def added(self, place: Apex, trusted: bool = False) -> Edit:
        """The curve at a place, picked and fitted. One that is `trusted` may be faint. A target
        that was rejected gets its number back."""
        state, new = self._now, self._fitted(place, None, trusted)
        numbers, own = state.numbers or (), [one.id for one in (*state.own, *self._aside)]
        (old,) = matches(self.result, [*map(apex_of, state.automatic.targets)], [apex_of(new)])
        number = max([*numbers, *own, self.highest_number]) + 1
        if old is not None and numbers[old] not in own:
            number = numbers[old]
        return self._changed("add", None, replace(new, id=number))

    def moved(self, number: int, place: Apex) -> Edit:
        """The curve at a place, in the stead of that target."""
        old = self.target(number)
        return self._changed("move", old, self._fitted(place, old))

    def refitted(self, number: int) -> Edit:
        old = self.target(number)
        new = self._fitted(apex_of(old), old, trusted=old.method != "manual")
        return self._changed("refit", old, new, self._worse(old, new))

    def accepted(self, number: int) -> Edit:
        """It stays, whatever a later run finds."""
        return self._changed("accept", self.target(number), self.target(number))

    def set_by_eye(self, number: int, values: Mapping[str, Any]) -> Edit:
        old = self.target(number)
        return self._changed("set", old, self.by_eye(old, values))

    def by_eye(self, target: Target, values: Mapping[str, Any]) -> Target:
        """With `values` among x, cover and radius in m, permittivity, and the apex's time in ns.
        A new permittivity keeps that time."""
        line = self.result
        given = {k: check_number(k, values[k], **LIMITS[k]) for k in Model._fields if k in values}
        model = target.model._replace(**given)
        if "time" in values or ("permittivity" in values and "cover" not in values):
            time = check_number("time", values.get("time", target.apex_time))
            self._check_on_the_line((model.x, time))
            model = refit.with_apex(line, model, model.x, time)
        new = refit.set_by_eye(line, target, model)
        self._check_on_the_line(apex_of(new))
        return new

    def rejected(self, number: int) -> Edit:
        if is_cored(target := self.target(number)):
            raise InputError(HAS_A_CORE)
        return self.propose(self._without(target), "reject", [number], **_about(target))

    def dismissed(self, place: Apex) -> Edit:
        """Without the candidate at that place."""
        candidates = [one[:2] for one in self.result.candidates]
        (match,) = matches(self.result, candidates, [place])
        if match is None:
            raise InputError("this line has no candidate there now")
        state = replace(self._now, removed=(*self.state.removed, candidates[match]))
        return self.propose(state, "dismiss", x_m=float(candidates[match][0]))

    def cored(self, number: int, cover: float | None) -> Edit:
        """With a target's measured cover in m, or for None without it."""
        target, action = self.target(number), "uncore" if cover is None else "core"
        state = self._with_core(target, cover)
        return self.propose(state, action, [number], x_m=float(target.model.x), cover_m=cover)

    def checked(self, done: bool = True) -> Edit:
        """Marked as reviewed by the user, which changes no result."""
        return self.propose(replace(self._now, checked=done), "check" if done else "uncheck")

    @property
    def _aside(self) -> list[Target]:
        return [one for one, _ in self.state.aside]

    def _check_on_the_line(self, place: Apex) -> None:
        section, (x, time) = self.result.section, place
        if not section.x[0] - section.spacing <= x <= section.x[-1] + section.spacing:
            raise InputError("that place lies beyond the end of the line")
        if not 0 < time <= section.t[-1]:
            raise InputError("that place lies above the surface, or below the end of the record")

    def _fitted(self, place: Apex, old: Target | None, trusted: bool = False) -> Target:
        self._check_on_the_line(place)
        others = [one for one in self.result.targets if one is not old]
        new = refit.fitted_at(self.result, *place, trusted)
        (same,) = matches(self.result, [*map(apex_of, others)], [apex_of(new)])
        if same is not None:
            raise InputError(f"that curve is already a target, number {others[same].id}")
        self._check_on_the_line(apex_of(new))
        return new

    def _worse(self, old: Target, new: Target) -> Notice | None:
        if old.method == "manual":
            return None
        if not among(self.result, [apex_of(old)], apex_of(new)).any():
            return Notice("refit_other_curve", x_m=new.model.x)
        if (reach := np.ptp(new.picks.x)) < SHORTER * np.ptp(old.picks.x):
            return Notice("refit_fewer_picks", reach_m=reach, before_m=np.ptp(old.picks.x))
        before, now = (one.cover.high - one.cover.low for one in (old, new))
        if not is_cored(old) and now > WIDER * before:
            return Notice("refit_less_sure", times=now / before)
        return None

    def _changed(
        self, action: str, old: Target | None, new: Target, worse: Notice | None = None
    ) -> Edit:
        same = old and among(self.result, [apex_of(old)], apex_of(new)).any()
        if old and is_cored(old) and (new.method == "manual" or not same):
            raise InputError(HAS_A_CORE)
        new = replace(new, id=old.id if old else new.id, edited=True)
        state = self._without(old) if old else self._now
        state = replace(state, own=(*state.own, new))
        return self.propose(state, action, [new.id], worse, **_about(new))

    def _without(self, target: Target) -> Edits:
        state, line = self._now, self.state.automatic
        state = replace(state, own=tuple(one for one in state.own if one.id != target.id))
        if target.method == "manual":  # its place says nothing of any curve
            return state
        found = found_on(line)
        match, *rejected = matches(line, found, [apex_of(target), *state.removed])
        if match is None or match in rejected:
            return state
        return replace(state, removed=(*state.removed, found[match]))

    def _with_core(self, target: Target, cover: float | None) -> Edits:
        if target.method == "manual":
            raise InputError("a core needs a fitted curve; fit this target again first")
        state, before = self._now, self.state.automatic
        apexes = [one.apex or (one.x, target.apex_time) for one in state.cores]
        (mine,) = matches(before, apexes, [apex_of(target)])
        if mine is None and is_cored(target):
            raise InputError(
                "that core is given in the options or the table of cores; change it there"
            )
        if mine is None and cover is None:
            raise InputError("that target has no core")
        cores = [one for k, one in enumerate(state.cores) if k != mine]
        if cover is not None:
            cover = check_number("a core's cover", cover, above=0)
            cores.append(Drilled(round(target.x.likely(), 4), cover, apex_of(target)))
        zero = before.acquisition.time_zero.value
        line = self._concluded(cores, [*map(apex_of, state.own)], zero)
        if cover is not None and cores[-1][:2] not in line.context.cores:
            causes = [text for text in line.left_out if text not in before.left_out]
            raise InputError((causes or line.left_out)[-1])
        later = zero - line.acquisition.time_zero.value
        earlier = [shifted(apex_of(one), later) for one in before.targets]
        used = [self.highest_number, *(one.id for one in (*state.own, *self._aside))]
        return Edits(
            line,
            removed=tuple(shifted(one, later) for one in state.removed),
            own=tuple(self._refitted(line, k, shifted(apex_of(k), later)) for k in state.own),
            cores=on_targets(line, cores, later),
            aside=tuple((one, shifted(apex, later)) for one, apex in state.aside),
            numbers=numbers_by_place(line, earlier, state.numbers or (), used),
            checked=state.checked,
        )

    def _without_deed(self, deed: Deed, before: Edits, after: Edits) -> Edits:
        state, line, before = self._now, self.state.automatic, before.with_lasting_numbers()
        if deed.action in ("check", "uncheck"):
            return replace(state, checked=before.checked)
        if deed.action in ("core", "uncore"):
            then = next(one for one in before.applied().targets if one.id in deed.numbers)
            return self._with_core(self.target(then.id), self.core_on(then))
        later = before.automatic.acquisition.time_zero.value - line.acquisition.time_zero.value
        own = [one for one in before.own if one.id in deed.numbers]
        if [one[:2] for one in before.cores] != [one[:2] for one in state.cores]:
            own = [self._refitted(line, one, shifted(apex_of(one), later)) for one in own]
        own += [one for one in state.own if one.id not in deed.numbers]
        gone = [shifted(one, later) for one in after.removed[len(before.removed) :]]
        back = matches(line, state.removed, gone)
        removed = tuple(one for k, one in enumerate(state.removed) if k not in back)
        return replace(state, own=tuple(own), removed=removed)


def _about(target: Target) -> dict[str, Any]:
    return {"x_m": float(target.model.x), "cover_m": float(target.cover.likely())}
