"""Adding, moving and deleting a line's targets."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from gprhyp_plugin.detection.detect import detect_at
from gprhyp_plugin.detection.neighbors import same_target
from gprhyp_plugin.fitting.detected import interpret
from gprhyp_plugin.fitting.relief import plumb
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.ground import USUAL_PERMITTIVITY
from gprhyp_plugin.model.results import Estimate, Model, Target
from gprhyp_plugin.model.units import FloatArray
from gprhyp_plugin.physics.rays.fermat import shortest_path
from gprhyp_plugin.physics.rays.refraction import point_depth
from gprhyp_plugin.workflows.editing.history import Editor
from gprhyp_plugin.workflows.line import LineResult
from gprhyp_plugin.workflows.locations import located

Targets = tuple[Target, ...]


class LineEditor(Editor[Targets]):
    def __init__(
        self, result: LineResult, folder: Path, data: str, options: dict[str, Any]
    ) -> None:
        self.automatic, self.sine = result, result.settings.sine
        self.antenna = result.section.at_right_angles(self.sine).antenna
        super().__init__(result.targets, folder, data, options)

    @property
    def result(self) -> LineResult:
        added = [one for one in self.state if one.edited]
        open_ones = tuple(
            one
            for one in self.automatic.candidates
            if not any(self._same(target, one.x, one.apex_time) for target in added)
        )
        return replace(self.automatic, targets=self.state, candidates=open_ones)

    def times(self, model: Model, x: FloatArray) -> FloatArray:
        away = (x - model.x) * self.sine
        return shortest_path(away, model.cover, model.radius, model.ground, self.antenna).time

    def with_apex(self, model: Model, x: float, time: float) -> Model:
        """The model moved, with the cover that gives this apex time."""
        cover = float(point_depth(time, model.ground, self.antenna))
        return model._replace(x=x, cover=max(cover, 1e-3))

    def set_by_eye(self, target: Target, model: Model) -> Target:
        """It has no intervals, and keeps its picks to measure the misfit against."""
        fixed: dict[str, Any] = {k: Estimate.fixed(float(v)) for k, v in model._asdict().items()}
        return replace(
            target,
            **fixed,
            method="manual",
            edited=True,
            material=None,
            bore=None,
            cover_errors={},
            notes=("set by eye",),
            apex_time=float(self.times(model, np.array([model.x]))[0]),
            model=model,
            residuals=target.picks.t - self.times(model, target.picks.x),
            trade_off=None,
        )

    def fitted_at(self, x: float, time: float, ignored: Target | None = None) -> Target:
        """Pick and fit the echo near a place, as the automatic pass would have."""
        result, settings = self.automatic, self.automatic.settings
        others = [one for one in self.state if one is not ignored]
        usual = self.result.permittivity or USUAL_PERMITTIVITY
        neighbors = [(one.model.x * self.sine, one.apex_time) for one in others]
        section = result.prepared.section.at_right_angles(self.sine)
        found = detect_at(
            section, (x * self.sine, time), np.sqrt(usual), neighbors, settings.picker
        )
        if found is None:
            raise InputError("no curve can be followed from there; click closer to its apex")
        shared = bool((settings.known or settings.joint or settings.plate) and others)
        shared = shared and not result.prepared.strata  # its layers carry the line's value
        alone = replace(settings, known=(), permittivity=usual if shared else settings.permittivity)
        (target,) = interpret(replace(result.prepared, arrival=None), [found], alone)[1]
        if any(self._same(one, target.model.x, target.apex_time) for one in others):
            raise InputError("that curve is already a target")
        if shared and not settings.permittivity:  # it takes the line's value with its error
            like = min(others, key=lambda one: abs(one.model.x - x))
            ends = (
                np.array([like.cover.low, like.cover.high]) / like.model.cover * target.model.cover
            )
            cover = replace(
                target.cover,
                low=min(ends[0], target.cover.low),
                high=max(ends[1], target.cover.high),
            )
            target = replace(target, cover=cover, permittivity=like.permittivity)
        return replace(target, edited=True)

    def change(self, old: Target | None, new: Target | None) -> Target | None:
        """Add, replace or delete. Returns the new target as it is numbered."""
        line = self.automatic
        added = (
            located([plumb(new, line.prepared.relief)], line.profile.track, line.x) if new else ()
        )
        self.commit(_numbered([one for one in (*self.state, *added) if one is not old]))
        return next((one for one in self.state if new and one.model is new.model), None)

    def _same(self, target: Target, x: float, time: float) -> bool:
        section = self.automatic.section
        index = np.sqrt(target.model.permittivity) * self.sine
        return bool(same_target(section, (x, time), target.model.x, target.apex_time, index))

    def _edits(self) -> dict[str, Any]:
        kept = {one.model for one in self.state if not one.edited}
        gone = [one for one in self.automatic.targets if one.model not in kept]
        return {
            "removed": [{"x_m": one.model.x, "t_ns": one.apex_time} for one in gone],
            "targets": [
                one.to_dict() | {"model": one.model._asdict()} for one in self.state if one.edited
            ],
        }

    def _restored(self, edits: dict[str, Any]) -> Targets:
        own = []
        for entry in edits["targets"]:
            target = Target.from_dict(entry)
            if not target.residuals.size:  # 0.1.0 stored none
                fitted = self.times(target.model, target.picks.x)
                target = replace(target, residuals=target.picks.t - fitted)
            own.append(target)
        taken = [(one["x_m"], one["t_ns"]) for one in edits["removed"]]
        # A later version may itself find what was added here.
        taken += [(one.model.x, one.apex_time) for one in own if one.method != "manual"]
        found = [
            one for one in self.automatic.targets if not any(self._same(one, *at) for at in taken)
        ]
        return _numbered(found + own)


def _numbered(targets: list[Target]) -> Targets:
    ordered = sorted(targets, key=lambda target: target.model.x)
    return tuple(one if one.id == k else replace(one, id=k) for k, one in enumerate(ordered, 1))
