"""The window on a grid: the four panels of Yufryakov and Linnikov's Fig. 3."""

from functools import partial
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from gprhyp_plugin.model.ground import Ground
from gprhyp_plugin.model.oriented import Axis, OrientedCylinder, cover_of
from gprhyp_plugin.model.units import C
from gprhyp_plugin.reports.grid_report import draw_map
from gprhyp_plugin.reports.grid_views import Views
from gprhyp_plugin.reports.pictures import cut_image
from gprhyp_plugin.reports.radargram import CURVE, draw_image, joined
from gprhyp_plugin.workbench.window import Window
from gprhyp_plugin.workflows.editing.grid import GridEditor

HELP = """drag        in a lower panel: move the measuring point, and the cylinder with it
a           then click in a lower panel: add a cylinder there
right click in a lower panel: select the nearest cylinder
sliders     the curves follow at once, and the sections when you let go"""
LABELS = {
    "x": "Point x (m)",
    "y": "Point y (m)",
    "azimuth": "Azimuth (°)",
    "dip": "Dip (°)",
    "velocity": "Velocity (m/ns)",
    "cover": "Cover (m)",
    "radius": "Radius (m)",
    "start": "Start (m)",
    "end": "End (m)",
    "threshold": "Threshold",
}


class GridWindow(Window):
    def __init__(self, figure: Figure, editor: GridEditor) -> None:
        super().__init__(figure, editor, HELP)
        self.editor, self.views, self.index = editor, Views(editor.automatic), 0
        self.pending: Axis | None = None
        self.dragging = self.adding = False
        self.plan = self.views.plan()
        places = ((0.05, 0.59), (0.4, 0.59), (0.05, 0.11), (0.4, 0.11))
        self.panels = [figure.add_axes((*corner, 0.3, 0.36)) for corner in places]
        self.along, self.across, self.oblique, self.top = self.panels
        self._shown: Axis | None = None
        for axes in (self.oblique, self.top):
            draw_map(axes, self.views, self.plan)
            self.homes[axes] = axes.get_xlim(), axes.get_ylim()
        (self.others,) = self.top.plot([], [], color=CURVE, linewidth=1.5)
        titles = (
            "Section along the axis",
            "Section across it",
            "Oblique slice",
            "Plan, above the threshold",
        )
        self.lines = []
        for axes, title in zip(self.panels, titles, strict=True):
            axes.set_title(title, loc="left", size=10)
            color = "yellow" if axes in self.panels[:2] else "black"
            self.lines += axes.plot([], [], color=color, linewidth=1.6, animated=True)
        self.moving += self.lines
        for row, (name, label) in enumerate(LABELS.items()):
            self.add_slider(name, label, (0.81, 0.9 - 0.07 * row, 0.14), partial(self._slide, name))
        self.set_slider("threshold", 0.3, (0, 1))
        self.keys["a"] = self._start_adding
        self.refresh()

    @property
    def selected(self) -> OrientedCylinder | None:
        cylinders = self.editor.state
        return cylinders[min(self.index, len(cylinders) - 1)] if cylinders else None

    def refresh(self) -> None:
        self._threshold()
        ends = [np.transpose(one.ends) for one in self.editor.state]
        self.others.set_data(*(joined([one[k] for one in ends]) for k in (0, 1)))
        if self.selected is None:
            for line in self.lines:
                line.set_data([], [])
            self.say("No cylinder. Press a, then click on one in the plan.")
            return
        axis, views = self.selected.axis, self.views
        if axis is not self._shown:
            self._show_sections(axis)
        size = max(np.ptp(views.x), np.ptp(views.y))
        ranges = {
            "x": (axis.x, (views.x[0], views.x[-1])),
            "y": (axis.y, (views.y[0], views.y[-1])),
            "azimuth": (np.degrees(axis.azimuth), (0, 180)),
            "dip": (np.degrees(axis.dip), (-60, 60)),
            "velocity": (C / axis.ground.index, (0.04, C)),
            "cover": (cover_of(axis), (axis.depth / 20, 2.5 * axis.depth)),
            "radius": (axis.radius, (0, axis.depth)),
            "start": (axis.start, (-size, -0.005)),
            "end": (axis.end, (0.005, size)),
        }
        for name, (value, limits) in ranges.items():
            self.set_slider(name, value, limits)
        self._follow(axis, f", misfit {self.selected.rms:.3f} ns")

    def _show_sections(self, axis: Axis) -> None:
        self._shown, self.cuts = axis, [self.views.cut(axis, across) for across in (False, True)]
        for axes, cut, label in zip(
            self.panels, self.cuts, ("Along the azimuth (m)", "Across the axis (m)"), strict=False
        ):
            for old in list(axes.images):
                old.remove()
            draw_image(axes, cut_image(cut.signal, cut.distance, self.views.cube.whole))
            axes.set(xlabel=label, ylabel="Time (ns)")
            self.homes[axes] = axes.get_xlim(), axes.get_ylim()
        self.oblique.images[0].set_data(self.views.oblique(axis))

    def _threshold(self) -> None:
        self.top.images[0].set_data(
            np.where(self.plan >= self.sliders["threshold"].val, self.plan, 0)
        )

    def _follow(self, axis: Axis, misfit: str = "") -> None:
        for line, cut in zip(self.lines, self.cuts, strict=False):
            line.set_data(cut.distance, cut.curve(axis))
        # The axis, and a tick across it at the measuring point.
        (x0, y0, _), (x1, y1, _) = axis.point(axis.start), axis.point(axis.end)
        tick = complex(axis.x, axis.y) + np.array([-0.4j, 0.4j]) * axis.depth * np.exp(
            1j * axis.azimuth
        )
        for line in self.lines[2:]:
            line.set_data([x0, x1, np.nan, *tick.real], [y0, y1, np.nan, *tick.imag])
        number = self.selected.id if self.selected else 0
        self.say(
            f"Cylinder {number}: length {axis.end - axis.start:.2f} m, "
            f"permittivity {axis.ground.permittivity:.1f}{misfit}."
        )

    def _slide(self, name: str, value: float) -> None:
        if name == "threshold":
            self._threshold()
            self.canvas.draw_idle()
        elif self.selected:
            axis = self.pending or self.selected.axis
            cover = float(value) if name == "cover" else cover_of(axis)
            if name == "velocity":  # the crest stays where it is
                axis, cover = (
                    axis._replace(ground=Ground(C / value)),
                    cover * axis.ground.index * value / C,
                )
            elif name != "cover":
                change: Any = float(np.radians(value) if name in ("azimuth", "dip") else value)
                axis = axis._replace(**{name: change})
            self._preview(axis._replace(depth=cover + axis.radius / np.cos(axis.dip)))

    def _preview(self, axis: Axis) -> None:
        self.pending = axis
        for name, value in (("x", axis.x), ("y", axis.y), ("cover", cover_of(axis))):
            self.set_slider(name, value)
        self._follow(axis)
        self.blit()

    def _start_adding(self) -> None:
        self.adding, self.message = True, "Click on the cylinder in a lower panel."

    def _select(self, cylinder: OrientedCylinder | None) -> None:
        self.index = cylinder.id - 1 if cylinder else self.index

    def press(self, event: Any) -> None:
        if event.inaxes not in (self.oblique, self.top):
            return
        place = np.array(complex(event.xdata, event.ydata))
        if self.adding:
            self.adding, guess = False, self.editor.guess_at(event.xdata, event.ydata)
            self._select(self.editor.change(None, self.editor.set_by_eye(guess)))
            self.refit()
        elif event.button == 3:
            self._select(
                min(self.editor.state, key=lambda one: abs(one.axis.plan(place).imag), default=None)
            )
        else:
            self.dragging = True

    def drag(self, event: Any) -> None:
        if self.dragging and self.selected and event.inaxes in (self.oblique, self.top):
            self._preview(self.selected.axis._replace(x=event.xdata, y=event.ydata))

    def release(self) -> bool:
        pending, self.pending, self.dragging = self.pending, None, False
        if pending:
            self._select(self.editor.change(self.selected, self.editor.set_by_eye(pending)))
        return pending is not None

    def step(self, direction: int) -> None:
        if self.selected:
            self.index = (self.selected.id - 1 + direction) % len(self.editor.state)

    def delete(self) -> None:
        if self.selected:
            self.editor.change(self.selected, None)

    def refit(self) -> None:
        if old := self.selected:
            self._select(self.editor.change(old, self.editor.fitted_from(old.axis, old)))
