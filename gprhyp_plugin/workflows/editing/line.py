"""A user's changes to a line. They are kept by place, so they hold whatever is found later."""

import contextlib
import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from gprhyp_plugin.model.context import Context, Core
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.profile import identity
from gprhyp_plugin.model.results import FIXED, Entry, Target, number, numbers
from gprhyp_plugin.model.units import BoolArray
from gprhyp_plugin.workflows.editing import refit
from gprhyp_plugin.workflows.editing.history import Editor, folder_of_edits
from gprhyp_plugin.workflows.line import Examined, LineResult, conclude

Apex = tuple[float, float]  # x and time
ONE_CORE = 0.03  # m, within which a core takes another's place
SAME_ANGLE = 2.0  # degrees
STALE = "it was fitted under other settings, and its curve cannot be followed now"


@dataclass(frozen=True, eq=False)
class Edits:
    """The `automatic` result under these `cores`, less the targets and candidates that were
    `removed`, and with the user's `own` targets."""

    automatic: LineResult
    removed: tuple[Apex, ...] = ()
    own: tuple[Target, ...] = ()
    cores: tuple[Core, ...] = ()

    def applied(self) -> LineResult:
        line = self.automatic
        if not (self.removed or self.own):
            return line
        # A later version may itself find what was added here.
        taken = [*self.removed, *(_apex(one) for one in self.own if one.method != "manual")]
        cored = [one for one in line.targets if one.cover.status == FIXED]
        gone = _among(line, [*map(_apex, line.targets)], taken)
        kept = [one for one, out in zip(line.targets, gone, strict=True) if not out]
        for one in self.own:  # a core's own cover overrules what was fitted before it
            under = [k for k in cored if refit.at_apex(line, _apex(one), *_apex(k))]
            kept.append(replace(under[0], edited=True) if under and one.method != "manual" else one)
        kept.sort(key=lambda target: target.model.x)
        settled = _among(
            line, [one[:2] for one in line.candidates], [*taken, *map(_apex, self.own)]
        )
        return replace(
            line,
            rejected=self.removed,
            targets=tuple(
                one if one.id == k else replace(one, id=k) for k, one in enumerate(kept, 1)
            ),
            candidates=tuple(
                one for one, out in zip(line.candidates, settled, strict=True) if not out
            ),
        )


def _apex(target: Target) -> Apex:
    return target.model.x, target.apex_time


def _among(line: LineResult, apexes: Sequence[Apex], places: Sequence[Apex]) -> BoolArray:
    """Each place stands for the one nearest of the apexes that are the same target as it."""
    (x, time), found = np.reshape(apexes, (-1, 2)).T, np.zeros(len(apexes), dtype=bool)
    for place in places:
        if (near := np.flatnonzero(refit.at_apex(line, place, x, time))).size:
            found[near[np.abs(x[near] - place[0]).argmin()]] = True
    return found


class LineEditor(Editor[Edits]):
    """Its edits lie in the first of `folders` that has any for this line, or else in the first."""

    def __init__(
        self,
        line: Examined,
        context: Context,
        folders: Sequence[Path],
        options: Entry,
        reader: bool = False,
    ) -> None:
        self.line, self.context, data = line, context, identity([line.profile])
        self._shown: tuple[Edits, LineResult] | None = None
        super().__init__(folder_of_edits(folders, data), data, options, reader)

    @property
    def result(self) -> LineResult:
        if self._shown is None or self._shown[0] is not self.state:
            self._shown = self.state, self.state.applied()
        return self._shown[1]

    def finished(self) -> LineResult:
        """The result for the files, with the papers' methods on the added targets too."""
        line = self.result
        targets = (refit.with_methods(line, one) if one.edited else one for one in line.targets)
        return replace(line, targets=tuple(targets))

    def add(self, place: Apex, old: Target | None = None, trusted: bool = False) -> Target:
        """Pick and fit the curve at a place, perhaps in the stead of an `old` target."""
        others = tuple(one for one in self.result.targets if one is not old)
        new = refit.fitted_at(self.result, *place, trusted)
        if _among(self.result, [*map(_apex, others)], [_apex(new)]).any():
            raise InputError("that curve is already a target")
        return self.change(old, new)

    def change(self, old: Target | None, new: Target) -> Target:
        """Returns the new target as it is numbered."""
        state = self._without(old) if old else self.state
        self.commit(replace(state, own=(*state.own, replace(new, edited=True))))
        return min(
            self.result.targets, key=lambda one: np.hypot(*np.subtract(_apex(one), _apex(new)))
        )

    def reject(self, target: Target) -> None:
        if target.cover.status == FIXED and target.method != "manual":
            raise InputError("that target has a core; take the core off first")
        self.commit(self._without(target))

    def dismiss(self, candidate: Apex) -> None:
        self.commit(replace(self.state, removed=(*self.state.removed, candidate)))

    def _without(self, target: Target) -> Edits:
        state, line = self.state, self.state.automatic
        mine = _among(line, [*map(_apex, state.own)], [_apex(target)] * target.edited)
        own = tuple(one for one, out in zip(state.own, mine, strict=True) if not out)
        by_eye = target.method == "manual"  # its place says nothing of any curve
        return replace(state, own=own, removed=(*state.removed, *[_apex(target)] * (not by_eye)))

    def core(self, target: Target, cover: float | None) -> None:
        """Enter a target's measured cover, or with None take it off."""
        x = target.x.likely()
        if any(
            abs(x - at) < ONE_CORE for at, _ in (*self.line.settings.known, *self.context.cores)
        ):
            raise InputError(
                "that core is given in the options or the table of cores; change it there"
            )
        if target.method == "manual":
            raise InputError("a core needs a fitted curve; fit this target again first")
        cores = [one for one in self.state.cores if abs(one[0] - x) >= ONE_CORE]
        if cover is None and len(cores) == len(self.state.cores):
            raise InputError("that target has no core")
        cores += [(round(x, 4), cover)] if cover is not None else []
        line = self._concluded(tuple(cores), self.state.own)
        own = tuple(self._refitted(line, one, _apex(one)) for one in self.state.own)
        self.commit(Edits(line, self.state.removed, own, tuple(cores)))

    def _concluded(self, cores: tuple[Core, ...], own: Sequence[Target]) -> LineResult:
        """A core may lie on a curve that the user added, which is then fitted with the rest."""
        context, line = replace(self.context, cores=(*self.context.cores, *cores)), self.line
        places = [x for x, _ in (*line.settings.known, *context.cores)]
        wanted = [
            _apex(one) for one in own if any(abs(one.x.likely() - x) < ONE_CORE for x in places)
        ]
        if wanted:
            plain = conclude(replace(line, settings=replace(line.settings, known=())))
            added = [
                refit.picked_at(plain, *apex, True).later(-refit.delay(plain))
                for apex in wanted
                if not _among(plain, [*map(_apex, plain.targets)], [apex]).any()
            ]
            detections = sorted([*line.found.detections, *added], key=lambda one: one.curve.x)
            line = replace(line, found=replace(line.found, detections=detections))
        return conclude(line, context)

    def _refitted(self, line: LineResult, target: Target, apex: Apex) -> Target:
        if target.method == "manual":
            moved = target.model._replace(x=apex[0])
            return target if apex[0] == target.model.x else refit.set_by_eye(line, target, moved)
        with contextlib.suppress(InputError):
            return refit.fitted_at(line, *apex, trusted=True)
        return replace(target, notes=tuple(dict.fromkeys((*target.notes, STALE))))

    def _automatic(self) -> Edits:
        return Edits(self._concluded((), ()))

    def _edits(self) -> Entry:
        state = self.state
        return {
            "removed": [{"x_m": x, "t_ns": time} for x, time in state.removed],
            "targets": [one.to_dict() | {"model": one.model._asdict()} for one in state.own],
            "cores": [{"x_m": x, "cover_m": cover} for x, cover in state.cores],
            **_frame(state.automatic),
        }

    def _restored(self, edits: Entry) -> Edits:
        """Fitted targets stay as they were stored, unless what they rest on has changed since."""
        now = numbers(self.line.x[[0, -1]])
        then = edits.get("extent_m", now)

        def moved(x: float) -> float:
            return x if then == now else now[0] + (x - then[0]) * np.diff(now)[0] / np.diff(then)[0]

        stored = [Target.from_dict(entry) for entry in edits["targets"]]
        cores = tuple((moved(one["x_m"]), one["cover_m"]) for one in edits.get("cores", ()))
        line = self._concluded(cores, stored)
        frame = _frame(line)
        later = edits.get("time_zero_ns", frame["time_zero_ns"]) - frame["time_zero_ns"]
        options = json.loads(json.dumps(self._header["options"]))
        changed = any(
            options.get(key, old) != old
            for key, old in edits["options"].items()
            if key != "channel"
        )
        unknown = frame["calibration"] if line.settings.known else None  # 0.1.0 stored none
        changed |= edits.get("calibration", unknown) != frame["calibration"]

        own = []
        for target in stored:
            apex = moved(target.model.x), target.apex_time + later
            angles = [
                one.angle for one in line.context.crossings if refit.at_apex(line, apex, *one[:2])
            ]
            turned = abs((angles or [90])[0] - (target.crossing_angle or 90)) > SAME_ANGLE
            if not target.residuals.size:  # nor these
                fitted = refit.times(line, target, target.model, target.picks.x)
                target = replace(target, residuals=target.picks.t - fitted)
            own.append(self._refitted(line, target, apex) if changed or turned else target)
        removed = tuple((moved(one["x_m"]), one["t_ns"] + later) for one in edits["removed"])
        return Edits(line, removed, tuple(own), cores)


def _frame(line: LineResult) -> dict[str, Any]:
    """What the edits' places and covers count from."""
    calibration = line.prepared.calibration
    return {
        "extent_m": numbers(line.x[[0, -1]]),
        "time_zero_ns": line.acquisition.time_zero.value,
        "calibration": calibration and number(calibration.value, 3),
    }
