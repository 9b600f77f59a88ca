"""The states of a line's edits: how they are stored, and how they come back in a later run."""

import contextlib
import json
import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from gprhyp_plugin.fitting.constraints import unlike_a_core
from gprhyp_plugin.model.context import Context
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.results import Entry, Target, number, numbers
from gprhyp_plugin.workflows.editing import refit
from gprhyp_plugin.workflows.editing.editor import Editor
from gprhyp_plugin.workflows.editing.history import Which
from gprhyp_plugin.workflows.editing.line_edits import (
    Apex,
    Drilled,
    Edits,
    among,
    apex_of,
    is_cored,
    matches,
    numbers_by_place,
    shifted,
)
from gprhyp_plugin.workflows.line import Examined, LineResult, conclude, core_not_used

NEAR_A_CORE = 0.03  # m, within which a core that names no curve may lie on an added one
SAME_ANGLE = 2.0  # degrees
STALE = Notice("fit_outdated")


class LineStates(Editor[Edits]):
    """`options` are those that the line was examined with."""

    def __init__(
        self, line: Examined, context: Context, file: Path, options: Entry, which: Which = "latest"
    ) -> None:
        self.line, self.context, self._options = line, context, json.loads(json.dumps(options))
        self._shown: tuple[Edits, LineResult] | None = None
        super().__init__(file, line.profile.source, which)

    @property
    def result(self) -> LineResult:
        if self._shown is None or self._shown[0] is not self.state:
            result = self.state.applied()
            self._shown = self.state, result if self.history.steps else replace(result, edits=None)
        return self._shown[1]

    def finished(self) -> LineResult:
        """The result for the files, with the papers' methods on the added targets too."""
        line = self.result
        targets = (refit.with_methods(line, one) if one.edited else one for one in line.targets)
        return replace(line, targets=tuple(targets))

    def _concluded(self, cores: Sequence[Drilled], own: Sequence[Apex], zero: float) -> LineResult:
        """The apexes' times count from the time zero `zero`. A core may lie on a curve that was
        not found, which is then picked, and fitted with the rest."""
        line, unused = self.line, list[Notice]()
        if line.settings.permittivity:
            unused = [core_not_used(one[:2], Notice("speed_is_given")) for one in cores]
            cores = ()
        loose = [one[:2] for one in cores if not one.apex]
        context = replace(self.context, cores=(*self.context.cores, *loose))
        places = [core[0] for core in (*line.settings.known, *context.cores)]
        pinned = [(one[:2], one.apex) for one in cores if one.apex]
        wanted = [apex for _, apex in pinned]
        wanted += [apex for apex in own if any(abs(apex[0] - x) < NEAR_A_CORE for x in places)]
        curves = list[int | None]()
        if wanted:
            line, curves = self._with_curves(wanted, zero)
        pairs = [(core, curve) for (core, _), curve in zip(pinned, curves, strict=False)]
        unused += [core_not_used(core, Notice("core_curve_lost")) for core, k in pairs if k is None]
        result = conclude(line, context, [(core, k) for core, k in pairs if k is not None])
        return replace(
            result, warnings=(*result.warnings, *unused), left_out=(*result.left_out, *unused)
        )

    def _with_curves(self, apexes: list[Apex], zero: float) -> tuple[Examined, list[int | None]]:
        """The line with a detection at each apex that can have one, and their numbers."""
        line = self.line
        quick = replace(line.settings, known=(), methods="fermat", waveform=False)
        plain = conclude(replace(line, settings=quick))
        apexes = [shifted(one, zero - plain.acquisition.time_zero.value) for one in apexes]
        detections, found = list(line.found.detections), [*map(apex_of, plain.targets)]
        for apex in apexes:
            if not among(plain, found, apex).any():
                with contextlib.suppress(InputError):
                    new = refit.picked_at(plain, *apex, True)
                    place = new.curve.x / line.settings.sine, new.time
                    if among(plain, [place], apex).any() and not among(plain, found, place).any():
                        detections.append(new.later(-refit.delay(plain)))
                        found.append(place)
        order = list(range(len(detections)))
        if len(detections) > len(line.found.detections):
            order.sort(key=lambda k: detections[k].curve.x)
        line = replace(line, found=replace(line.found, detections=[detections[k] for k in order]))
        return line, matches(plain, [found[k] for k in order], apexes)

    def _refitted(self, line: LineResult, target: Target, apex: Apex) -> Target:
        if target.method == "manual":
            moved = target.model._replace(x=apex[0])
            return target if apex[0] == target.model.x else refit.set_by_eye(line, target, moved)
        with contextlib.suppress(InputError):
            new = refit.fitted_at(line, *apex, trusted=True)
            if among(line, [apex_of(new)], apex).any():  # and not its neighbor
                return replace(new, id=target.id)
        return replace(target, notes=tuple(dict.fromkeys((*target.notes, STALE))))

    def _automatic(self) -> Edits:
        return Edits(self._concluded((), (), 0.0))

    def _stored(self, state: Edits) -> Entry:
        pairs = zip(state.automatic.targets, state.numbers or (), strict=False)
        numbered = [[*(round(float(k), 4) for k in apex_of(one)), number] for one, number in pairs]
        return {
            **({} if state.numbers is None else {"numbers": {"by_apex": numbered}}),
            **({"checked": True} if state.checked else {}),
            "removed": [{"x_m": x, "t_ns": time} for x, time in state.removed],
            "targets": [_as_stored(one) for one in state.own],
            "cores": [{"x_m": x, "cover_m": cover, "apex": apex} for x, cover, apex in state.cores],
            "options": self._options,
            **(
                {"aside": [[_as_stored(k), apex] for k, apex in state.aside]} if state.aside else {}
            ),
            **_frame(state.automatic),
        }

    def _restored(self, stored: Entry) -> Edits:
        """Fitted targets stay as they were stored, unless what they rest on has changed since."""
        now = _extent(self.line)
        then = stored.get("extent_m", now)

        def moved(x: float) -> float:
            return x if then == now else now[0] + (x - then[0]) * np.diff(now)[0] / np.diff(then)[0]

        targets = [_from_stored(entry) for entry in stored["targets"]]
        cores = [
            Drilled(moved(one["x_m"]), one["cover_m"], apex and (moved(apex[0]), apex[1]))
            for one in stored.get("cores", ())
            for apex in [one.get("apex")]
        ]
        apexes = [(moved(one.model.x), one.apex_time) for one in targets]
        in_use = len(targets)
        for entry, (x, time) in stored.get("aside", ()):
            targets.append(_from_stored(entry))
            apexes.append((moved(x), time))
        zero = stored.get("time_zero_ns", self.line.prepared.acquisition.time_zero.value)
        line = self._concluded(cores, apexes, zero)
        frame = _frame(line)
        later = stored.get("time_zero_ns", frame["time_zero_ns"]) - frame["time_zero_ns"]
        changed = any(
            _by_name(self._options.get(key, old)) != _by_name(old)
            for key, old in stored["options"].items()
            if key != "channel"
        )
        unknown = frame["calibration"] if line.settings.known else None  # 0.1.0 stored none
        changed |= stored.get("calibration", unknown) != frame["calibration"]
        other_steps = stored["options"].get("step", []) != self._options.get("step", [])

        own, aside = list[Target](), list[tuple[Target, Apex]]()
        for k, (target, apex) in enumerate(zip(targets, apexes, strict=True)):
            apex = shifted(apex, later)
            if other_steps or k >= in_use:
                if new := self._under_other_steps(line, target, apex):
                    own.append(new)
                else:
                    aside.append((target, apex))
                continue
            angles = [
                one.angle for one in line.context.crossings if refit.at_apex(line, apex, *one[:2])
            ]
            turned = abs((angles or [90])[0] - (target.crossing_angle or 90)) > SAME_ANGLE
            if not target.residuals.size:  # nor these
                fitted = refit.times(line, target, target.model, target.picks.x)
                target = replace(target, residuals=target.picks.t - fitted)
            stale = changed or turned or then != now
            own.append(self._refitted(line, target, apex) if stale else target)
        removed = tuple((moved(one["x_m"]), one["t_ns"] + later) for one in stored["removed"])
        remarks = (
            [Notice("edits_under_other_steps")] if other_steps and (own or removed or cores) else []
        )
        placed = on_targets(line, cores, later)
        state = Edits(line, removed, tuple(own), placed, tuple(aside), tuple(remarks))
        if "numbers" not in stored:
            return state
        rows = stored["numbers"]["by_apex"]
        apexes, used = [(moved(x), time + later) for x, time, _ in rows], [k.id for k in targets]
        lasting = numbers_by_place(line, apexes, [int(row[2]) for row in rows], used)
        return replace(state, numbers=lasting, checked=bool(stored.get("checked")))

    def _under_other_steps(self, line: LineResult, target: Target, apex: Apex) -> Target | None:
        """None if its place is cropped away, or if it has moved and its curve is not there."""
        section = line.section
        if not (
            section.x[0] <= apex[0] <= section.x[-1] and section.t[0] <= apex[1] <= section.t[-1]
        ):
            return None
        new = self._refitted(line, target, apex)
        return None if STALE in new.notes and abs(new.model.x - apex[0]) > section.spacing else new


def _by_name(value: Any) -> Any:
    """A file that has moved with its job is the same setting."""
    return os.path.basename(value) if isinstance(value, str) else value


def on_targets(line: LineResult, cores: Sequence[Drilled], later: float) -> tuple[Drilled, ...]:
    """With their apexes on the line's own clock. One that had none gets that of its target."""
    cored = [one for one in line.targets if is_cored(one)]
    x, cover = np.reshape([one.model[:2] for one in cored], (-1, 2)).T

    def apex(core: Drilled) -> Apex | None:
        if core.apex:
            return shifted(core.apex, later)
        used = core[:2] in line.context.cores
        return apex_of(cored[unlike_a_core(core[:2], x, cover).argmin()]) if used else None

    return tuple(one._replace(apex=apex(one)) for one in cores)


def _as_stored(target: Target) -> Entry:
    """With the cautions of its fits as notices, so that its page can give them in any units."""
    cautions = {
        k: v.caution.to_dict() for k, v in target.fits.items() if isinstance(v.caution, Notice)
    }
    return target.to_dict() | {"model": target.model._asdict(), "cautions": cautions}


def _from_stored(entry: Entry) -> Target:
    target = Target.from_dict(entry)
    fits = {
        name: replace(target.fits[name], caution=Notice.from_dict(caution))
        for name, caution in entry.get("cautions", {}).items()
    }
    return replace(target, fits={**target.fits, **fits})


def _extent(line: Examined) -> list[Any]:
    """Where the first and the last recorded trace lie now. A crop moves neither, and so no edit."""
    return numbers(np.array(line.steps.moved(line.steps.extent)))


def _frame(line: LineResult) -> dict[str, Any]:
    """What the edits' places and covers count from."""
    calibration = line.prepared.calibration
    return {
        "extent_m": _extent(line.examined),
        "time_zero_ns": line.acquisition.time_zero.value,
        "calibration": calibration and number(calibration.value, 3),
    }
