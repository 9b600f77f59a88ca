"""The workbench on a grid: the four panels of Yufryakov and Linnikov's Fig. 3."""

import itertools
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from gprhyp_plugin.delivery.site import Delivery
from gprhyp_plugin.model.errors import check_choice, check_number
from gprhyp_plugin.model.ground import Ground
from gprhyp_plugin.model.oriented import Axis, OrientedCylinder, cover_of
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.model.units import C, FloatArray
from gprhyp_plugin.project.edits import unapplied
from gprhyp_plugin.reports.client.objects import cylinder_table
from gprhyp_plugin.reports.grid_views import Cut, Views
from gprhyp_plugin.reports.maps import slice_title
from gprhyp_plugin.reports.pictures import cut_image
from gprhyp_plugin.reports.units import Units
from gprhyp_plugin.reports.wording import for_operator
from gprhyp_plugin.workbench.session import Session, numbered, picture, points, units_entry
from gprhyp_plugin.workflows.editing.grid import GridEditor
from gprhyp_plugin.workflows.site.slices import depth_slices

ACTIONS = ("add", "accept", "reject", "set", "refit", "undo", "redo")
LIMITS: dict[str, dict[str, float]] = {
    "x": {},
    "y": {},
    "azimuth": {"at_least": 0, "at_most": 180},
    "dip": {"at_least": -80, "at_most": 80},
    "velocity": {"at_least": 0.03, "at_most": C},
    "cover": {"above": 0},
    "radius": {"at_least": 0},
    "start": {"at_most": -1e-3},
    "end": {"at_least": 1e-3},
}


def changed(axis: Axis, values: Entry) -> Axis:
    """Angles are in degrees. A new velocity keeps the echo's crest where it is."""
    given = {k: check_number(k, values[k], **limits) for k, limits in LIMITS.items() if k in values}
    cover = given.pop("cover", cover_of(axis))
    if velocity := given.pop("velocity", None):
        axis, cover = (
            axis._replace(ground=Ground(C / velocity)),
            cover * axis.ground.index * velocity / C,
        )
    plain: dict[str, Any] = {
        k: float(np.radians(v)) if k in ("azimuth", "dip") else v for k, v in given.items()
    }
    axis = axis._replace(**plain)
    return axis._replace(depth=float(cover + axis.radius / np.cos(axis.dip)))


class GridSession(Session):
    kind = "grid"

    def calls(self) -> dict[str, Callable[..., Any]]:
        own = (self.grid, self.plans, self.sections, self.details, self.edit)
        return super().calls() | {call.__name__: call for call in own}

    def _load(self) -> None:
        result, file = self.delivery.found_grid(self._report)
        self.editor, self.views = GridEditor(result, file), Views(result)
        self._cuts = dict[Axis, list[Cut]]()
        self.units = Units.for_targets(
            [one.to_dict() for one in self.editor.cylinders], self.shown.units
        )
        for notice in (*result.failures, *unapplied(self.project.folder, [file], grid=True)):
            self.tell(notice)

    @property
    def unsaved(self) -> bool:
        return self.editor.unsaved

    def _state(self) -> Entry:
        return {"title": self.shown.project or f"A grid of {len(self.editor.cube.lines)} lines"}

    def _save(self, delivery: Delivery) -> None:
        self.editor.refresh()
        delivery.write_grid(self.editor.result, self.editor.file)
        self.editor.refresh()

    def _map(self, values: FloatArray) -> Entry:
        return picture(values, tuple(self.views.x[[0, -1]]), tuple(self.views.y[[0, -1]]))

    def _cylinder(self, number: Any) -> OrientedCylinder:
        return numbered(self.editor.cylinders, number, "cylinder")

    def _cuts_of(self, axis: Axis) -> list[Cut]:
        with self._lock:
            if axis not in self._cuts:
                self._cuts = {axis: [self.views.cut(axis, across) for across in (False, True)]}
            return self._cuts[axis]

    def grid(self) -> Entry:
        with self._lock:
            editor = self.editor
            return {
                "revision": self.revision,
                "units": units_entry(self.units),
                "cylinders": [
                    {
                        "ends": one.ends,
                        "edited": one.edited,
                        "cover": self.units.with_unit(one.cover.value),
                    }
                    for one in editor.cylinders
                ],
                "warnings": [
                    for_operator(one, self.units) for one in editor.result.site.all_warnings
                ],
                "can_undo": editor.can_undo,
                "can_redo": editor.can_redo,
            }

    def plans(self) -> Entry:
        """The strongest echo under each place, and then the depth slices."""
        site = self.editor.automatic.site
        assert site.underground
        (edges, slices), volume = depth_slices(site), site.underground.volume
        names = [
            slice_title(top, bottom, 1, self.units) for top, bottom in itertools.pairwise(edges)
        ]
        sides = tuple(volume.x[[0, -1]]), tuple(volume.y[[0, -1]])
        maps = [picture(one / (one.max() or 1), *sides) for one in np.nan_to_num(slices)]
        return {"names": ["All depths", *names], "pictures": [self._map(self.views.plan()), *maps]}

    def sections(self, number: int) -> Entry:
        axis = self._cylinder(number).axis
        images = [
            cut_image(cut.signal, cut.distance, self.views.cube.whole)
            for cut in self._cuts_of(axis)
        ]
        cuts = [picture(image.values, image.x, image.t) for image in images]
        return {"pictures": [*cuts, self._map(self.views.oblique(axis))]}

    def details(self, number: int, values: Entry | None = None) -> Entry:
        """Of a cylinder, or with its curves as they would be for these `values`."""
        one = self._cylinder(number)
        axis = changed(one.axis, values) if values else one.axis
        head, (row,) = cylinder_table([one.to_dict()], self.units)
        misfit = [["Misfit (ns)", f"{one.rms:.3f}"]] if np.isfinite(one.rms) else []
        model = {
            name: getattr(axis, name) for name in ("x", "y", "radius", "start", "end", "depth")
        }
        model |= {"azimuth": np.degrees(axis.azimuth), "dip": np.degrees(axis.dip)}
        model |= {"velocity": C / axis.ground.index, "cover": cover_of(axis)}
        return {
            "facts": [*map(list, zip(head[1:], row[1:], strict=True)), *misfit],
            "notes": [],
            "model": {name: float(value) for name, value in model.items()},
            "ends": [axis.point(along) for along in (axis.start, axis.end)],
            "curves": [points(cut.distance, cut.curve(axis)) for cut in self._cuts_of(one.axis)],
        }

    def edit(
        self, revision: int, action: str, number: int | None = None, values: Entry | None = None
    ) -> Entry:
        check_choice("action", action, ACTIONS)
        with self._changing(revision):
            one = self._act(action, number, values or {})
        return self.grid() | {"selected": one and one.id}

    def _act(self, action: str, number: int | None, values: Entry) -> OrientedCylinder | None:
        editor = self.editor
        if action in ("undo", "redo"):
            (editor.undo if action == "undo" else editor.redo)()
            return None
        if action == "add":
            guess = editor.guess_at(*(check_number(name, values.get(name)) for name in "xy"))
            return editor.change(
                None,
                editor.set_by_eye(guess)
                if values.get("force")
                else editor.fitted_from(guess, None),
            )
        old = self._cylinder(number)
        if action == "set":
            return editor.change(old, editor.set_by_eye(changed(old.axis, values)))
        if action == "refit":
            return editor.change(old, editor.fitted_from(old.axis, old))
        return editor.change(old, replace(old, edited=True) if action == "accept" else None)
