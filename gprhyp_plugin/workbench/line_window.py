"""The window on one line."""

from functools import partial
from pathlib import PurePath
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from gprhyp_plugin.model.results import Model, Picks, Target
from gprhyp_plugin.reports import pictures
from gprhyp_plugin.reports.radargram import CURVE, DOUBT, PICKS, draw_image, joined
from gprhyp_plugin.reports.tables import Units
from gprhyp_plugin.workbench.window import Window
from gprhyp_plugin.workflows.editing.line import LineEditor

HELP = """click       on an apex: select it;  elsewhere: add a target there
drag        an apex to move it;  right click: delete it
sliders     permittivity and radius keep the apex; cover moves it
1, 2, 3     raw, processed or migrated view;  +, -  gain
left, right move along the line;  Shift+wheel zooms along it only"""
VIEWS = {
    "raw": pictures.raw_image,
    "processed": pictures.processed_image,
    "migrated": pictures.migrated_image,
}
GRAB_PIXELS, MOST_LABELS = 14, 60


class LineWindow(Window):
    def __init__(self, figure: Figure, editor: LineEditor) -> None:
        super().__init__(figure, editor, HELP)
        self.editor, self.view, self.index = editor, "processed", 0
        self.pending: Target | None = None
        self.dragging, self._shown = False, None
        self.axes = axes = figure.add_axes((0.06, 0.25, 0.87, 0.69))
        image = pictures.processed_image(editor.result)
        draw_image(axes, image)
        self.homes[axes] = image.x, image.t[::-1]
        self.depths = axes.secondary_yaxis("right")
        (self.curves,) = axes.plot([], [], color=CURVE, linewidth=1.1)
        (self.apexes,) = axes.plot([], [], "o", color=CURVE, markersize=5)
        (self.doubtful,) = axes.plot([], [], "o", color=DOUBT, markersize=8, fillstyle="none")
        (self.picks,) = axes.plot([], [], ".", color=PICKS, markersize=4)
        (self.curve,) = axes.plot([], [], color="yellow", linewidth=1.6, animated=True)
        (self.apex,) = axes.plot([], [], "o", color="yellow", markersize=8, animated=True)
        self.moving += [self.curve, self.apex]

        labels = {"permittivity": "Permittivity", "cover": "Cover (m)", "radius": "Radius (m)"}
        for row, (name, label) in enumerate(labels.items()):
            self.add_slider(
                name, label, (0.11, 0.14 - 0.04 * row, 0.42), partial(self._slide, name)
            )
        self.add_slider("gain", "Gain (dB)", (0.7, 0.14, 0.22), self._gain, "%.0f")
        self.set_slider("gain", 0, (-12, 36))
        self.keys |= {
            str(key): partial(setattr, self, "view", view) for key, view in enumerate(VIEWS, 1)
        }
        self.keys |= {
            key: partial(self._nudge_gain, step) for key, step in (("+", 3), ("=", 3), ("-", -3))
        }
        self.keys |= {"left": partial(self._pan, -0.5), "right": partial(self._pan, 0.5)}
        if len(editor.state) > MOST_LABELS:
            axes.set_xlim(image.x[0], editor.state[20].model.x)
        axes.callbacks.connect("xlim_changed", lambda _: self._show_image())
        self.refresh()

    @property
    def selected(self) -> Target | None:
        targets = self.editor.state
        return targets[min(self.index, len(targets) - 1)] if targets else None

    def refresh(self) -> None:
        result, (low, high) = self.editor.result, self.axes.get_xlim()
        self._show_image()
        shown = [one for one in result.targets if low <= one.model.x <= high]
        few = shown if len(shown) <= MOST_LABELS and self.view != "migrated" else []
        self.curves.set_data(
            *(joined([pictures.fitted_curve(one)[k] for one in few]) for k in (0, 1))
        )
        self.doubtful.set_data(*np.reshape(result.candidates, (-1, 3)).T[:2])
        self.apexes.set_data([one.model.x for one in shown], [one.apex_time for one in shown])
        for text in list(self.axes.texts):
            text.remove()
        for one in shown if len(shown) <= MOST_LABELS else ():
            label, at = f"{one.id}{'*' * one.edited}", (one.model.x, one.apex_time)
            self.axes.annotate(
                label,
                at,
                (0, 10),
                textcoords="offset points",
                ha="center",
                color="yellow",
                weight="bold",
            )
        depths, times = pictures.depth_ticks(result, result.section.t[-1])
        self.depths.set_ticks(times, [f"{depth:g}" for depth in depths])
        self.depths.set_ylabel(
            f"Depth (m) at permittivity {result.permittivity:.3g}" if depths.size else ""
        )
        name = PurePath(result.profile.source).name.encode(errors="replace").decode()
        self.axes.set_title(f"{name}, {self.view}", loc="left", parse_math=False)
        target = self.selected
        picks = target.picks if target else Picks(*np.zeros((3, 0)))
        self.picks.set_data(picks.x, picks.measured)
        if target:
            cover = target.model.cover
            self.set_slider("permittivity", target.model.permittivity, (1, 30))
            self.set_slider("cover", cover, (cover / 10, 2.5 * cover))
            self.set_slider("radius", target.model.radius, (0, cover))
        self._follow(target)

    def _show_image(self) -> None:
        wanted = (
            self.view,
            self.axes.get_xlim(),
            self.view == "migrated" and self.editor.result.permittivity,
        )
        if wanted != self._shown:
            self._shown, result = wanted, self.editor.result  # type: ignore[assignment]
            image = VIEWS[self.view](result, wanted[1])
            zero = result.acquisition.time_zero.value * (self.view == "raw")
            self.axes.images[0].set_data(image.values)
            self.axes.images[0].set_extent((*image.x, image.t[1] - zero, image.t[0] - zero))

    def _follow(self, target: Target | None) -> None:
        if target is None:
            self.curve.set_data([], [])
            self.apex.set_data([], [])
            self.say("No target. Click an apex to add one.")
            return
        model, picks = target.model, target.picks
        away = np.linspace(-0.6, 0.6, 61) * np.ptp(picks.x)
        # The near field's lag is put back, so that a good fit lies on the echo.
        lag = np.interp(away, picks.x - picks.x[picks.t.argmin()], picks.measured - picks.t)
        self.curve.set_data(model.x + away, self.editor.times(model, model.x + away) + lag)
        self.apex.set_data([model.x], [target.apex_time])
        entry = target.cover.to_dict()
        units = Units.for_targets([{"cover_m": entry}])
        cover = units.length(model.cover) if target.method == "manual" else units.estimate(entry)
        misfit = np.sqrt(np.mean(target.residuals**2))
        self.say(
            f"Target {target.id}: x {model.x:.3f} m, cover {cover} {units.name}, "
            f"misfit {misfit:.3f} ns."
        )

    def _preview(self, model: Model) -> None:
        if self.selected:
            self.pending = self.editor.set_by_eye(self.selected, model)
            self.set_slider("cover", model.cover)
            self._follow(self.pending)
            self.blit()

    def _slide(self, name: str, value: float) -> None:
        target = self.pending or self.selected
        if target and self.selected:
            model = target.model._replace(**{name: float(value)})
            if name == "permittivity":
                model = self.editor.with_apex(model, model.x, self.selected.apex_time)
            self._preview(model)

    def _gain(self, decibels: float) -> None:
        self.axes.images[0].set_clim(-(10 ** (-decibels / 20)), 10 ** (-decibels / 20))
        self.canvas.draw_idle()

    def _nudge_gain(self, decibels: float) -> None:
        self.sliders["gain"].set_val(np.clip(self.sliders["gain"].val + decibels, -12, 36))

    def _pan(self, widths: float) -> None:
        low, high = self.axes.get_xlim()
        self.axes.set_xlim(low + widths * (high - low), high + widths * (high - low))

    def _select(self, target: Target | None) -> None:
        self.index = target.id - 1 if target else self.index

    def press(self, event: Any) -> None:
        targets = self.editor.state
        apexes = np.reshape([(one.model.x, one.apex_time) for one in targets], (-1, 2))
        pixels = np.hypot(*(self.axes.transData.transform(apexes) - (event.x, event.y)).T)
        if targets and pixels.min() < GRAB_PIXELS:
            self.index, self.dragging = int(pixels.argmin()), event.button == 1
            self._pressed = event.x, event.y
            if event.button == 3:
                self.delete()
        elif event.button == 1:
            self._select(self.editor.change(None, self.editor.fitted_at(event.xdata, event.ydata)))

    def drag(self, event: Any) -> None:
        if self.dragging and self.selected and event.inaxes is self.axes:
            moved = np.hypot(event.x - self._pressed[0], event.y - self._pressed[1])
            if self.pending or moved > 3:  # a click that trembles only selects
                self._preview(self.editor.with_apex(self.selected.model, event.xdata, event.ydata))

    def release(self) -> bool:
        pending, self.pending, self.dragging = self.pending, None, False
        if pending:
            self._select(self.editor.change(self.selected, pending))
        return pending is not None

    def step(self, direction: int) -> None:
        if self.selected:
            self.index = (self.selected.id - 1 + direction) % len(self.editor.state)
            low, high = self.axes.get_xlim()
            if not low < self.selected.model.x < high:
                self._pan((self.selected.model.x - low) / (high - low) - 0.5)

    def delete(self) -> None:
        if self.selected:
            self.editor.change(self.selected, None)

    def refit(self) -> None:
        if old := self.selected:
            self._select(
                self.editor.change(old, self.editor.fitted_at(old.model.x, old.apex_time, old))
            )
