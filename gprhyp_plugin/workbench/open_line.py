"""One line under the user's hands: what the page shows of it, and what each action does."""

from typing import Any

import numpy as np

from gprhyp_plugin.model.errors import SettingError, check_choice, check_number
from gprhyp_plugin.model.presentation import Presentation
from gprhyp_plugin.model.quantities import METERS, measured
from gprhyp_plugin.model.results import FIXED, Entry, Model, Target
from gprhyp_plugin.reports import pictures
from gprhyp_plugin.reports.units import Units, with_interval
from gprhyp_plugin.reports.wording import for_operator
from gprhyp_plugin.workbench.session import numbered, points, units_entry
from gprhyp_plugin.workbench.tiles import Tiles
from gprhyp_plugin.workflows.editing import refit
from gprhyp_plugin.workflows.editing.line import LineEditor
from gprhyp_plugin.workflows.measures import verdict

MOST_CURVES = 80
ACTIONS = ("add", "accept", "reject", "move", "set", "refit", "core", "undo", "redo")
LIMITS: dict[str, dict[str, float]] = {
    "x": {},
    "cover": {"at_least": 1e-3, "at_most": 1e3},
    "permittivity": {"at_least": 1, "at_most": 100},
    "radius": {"at_least": 0, "at_most": 100},
}


class OpenLine:
    def __init__(self, editor: LineEditor, shown: Presentation) -> None:
        self.editor, self.limit, self.tiles = editor, shown.min_cover, Tiles(editor.result)
        covers = [{"cover_m": one.cover.to_dict()} for one in editor.result.targets]
        self.units = Units.for_targets(covers, shown.units)

    def check(self, target: Target) -> str | None:
        return verdict(target, self.limit) if self.limit else None

    def overview(self) -> Entry:
        editor, result, units = self.editor, self.editor.result, self.units
        depths, times = pictures.depth_ticks(result, result.section.t[-1], units.name, 80)
        span = float(result.section.x[0]), float(result.section.x[-1])
        return {
            "section": self.tiles.geometry(),
            "units": units_entry(units),
            "depths": depths.tolist(),
            "times": times.tolist(),
            "permittivity": result.permittivity,
            "targets": [
                [
                    one.model.x,
                    one.apex_time,
                    one.edited,
                    self.check(one),
                    one.cover.status == FIXED and one.method != "manual",
                ]
                for one in result.targets
            ],
            "candidates": [[*map(float, one)] for one in result.candidates],
            "interfaces": [points(*course) for course in pictures.interface_courses(result, span)],
            "warnings": [for_operator(one, units) for one in result.warnings],
            "can_undo": editor.can_undo,
            "can_redo": editor.can_redo,
        }

    def curves(self, start: float, end: float) -> list[list[list[float]]]:
        shown = [one for one in self.editor.result.targets if start <= one.model.x <= end]
        return [self._curve(one) for one in shown] if len(shown) <= MOST_CURVES else []

    def _curve(self, target: Target) -> list[list[float]]:
        if target.method != "manual":
            return points(*pictures.fitted_curve(target))
        model, picks = target.model, target.picks
        away = np.linspace(-0.6, 0.6, 61) * np.ptp(picks.x)
        # The near field's lag is put back, so that a good fit lies on the echo.
        lag = np.interp(away, picks.x - picks.x[picks.t.argmin()], picks.measured - picks.t)
        return points(
            model.x + away, refit.times(self.editor.result, target, model, model.x + away) + lag
        )

    def details(self, number: int, values: Entry | None = None) -> Entry:
        """Of a target, or of what it would be if it were set to these `values` by eye."""
        target, units = numbered(self.editor.result.targets, number, "target"), self.units
        target = self._by_eye(target, values) if values else target
        facts = {
            f"Position ({units.along})": units.position(target.x.value),
            f"Cover ({units.name})": units.estimate(target.cover.to_dict()),
            "Check": self.check(target),
            "Permittivity": with_interval(target.permittivity.to_dict()),
            f"Radius ({units.name})": units.estimate(target.radius.to_dict()),
            "Material": target.material,
            "Confidence": f"{target.confidence:.2f}",
            "Misfit (ns)": f"{np.sqrt(np.mean(target.residuals**2)):.3f}",
        }
        return {
            "facts": [[name, value] for name, value in facts.items() if value],
            "notes": [for_operator(note, units) for note in target.notes],
            "model": target.model._asdict(),
            "cover": target.cover.value,
            "apex": [target.model.x, target.apex_time],
            "curve": self._curve(target),
            "picks": points(target.picks.x, target.picks.measured),
        }

    def _by_eye(self, target: Target, values: Entry) -> Target:
        """A new permittivity keeps the apex where it is, and a `time` moves it there."""
        line = self.editor.result
        changes = {k: check_number(k, values[k], **LIMITS[k]) for k in Model._fields if k in values}
        model = target.model._replace(**changes)
        if "time" in values or "permittivity" in values:
            time = check_number("time", values.get("time", target.apex_time))
            model = refit.with_apex(line, model, model.x, time)
        return refit.set_by_eye(line, target, model)

    def act(self, action: str, number: int | None, values: Entry) -> Target | None:
        """Returns the target to select. A `number` under 0 is a candidate's."""
        check_choice("action", action, ACTIONS)
        editor, result = self.editor, self.editor.result
        if action in ("undo", "redo"):
            (editor.undo if action == "undo" else editor.redo)()
            return None
        if action == "add":
            return editor.add(_place(values), trusted=bool(values.get("force")))
        if isinstance(number, int) and number < 0:
            x, time, _ = numbered(result.candidates, -number, "candidate")
            if action == "reject":
                editor.dismiss((x, time))
                return None
            if action in ("accept", "refit", "move"):
                return editor.add(
                    (_place(values) if action == "move" else (x, time)), trusted=action != "move"
                )
            raise SettingError("accept this candidate first")
        target = numbered(result.targets, number, "target or a candidate")
        if action == "reject":
            editor.reject(target)
        elif action == "core":
            editor.core(target, self._cover(values.get("cover")))
            return min(
                editor.result.targets,
                key=lambda one: abs(
                    complex(one.model.x - target.model.x, one.apex_time - target.apex_time)
                ),
            )
        elif action in ("accept", "set"):
            return editor.change(
                target, self._by_eye(target, values) if action == "set" else target
            )
        else:
            place = _place(values) if action == "move" else (target.model.x, target.apex_time)
            return editor.add(place, old=target)
        return None

    def _cover(self, typed: Any) -> float | None:
        """A bare number is in the unit that the page shows."""
        text = str(typed or "").strip().replace(",", ".")
        if not text:
            return None
        bare = not text.lower().endswith(tuple(METERS))
        return measured("cover", text + self.units.name * bare, "a core's cover", above=0)


def _place(values: Entry) -> tuple[float, float]:
    return check_number("x", values.get("x")), check_number("time", values.get("time"))
