"""What both layouts share: keys, help, status line, sliders, and redrawing only what moves."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.widgets import Slider

from gprhyp_plugin.model.errors import InputError, unexpected
from gprhyp_plugin.workbench.saving import write_results
from gprhyp_plugin.workflows.editing.history import Editor

COMMON_HELP = """
wheel       zoom at the pointer; 0 shows everything
n, p        next or previous target
f           pick and fit the selected one again, from where it is now
Delete, d   delete it
u, Ctrl+Z   undo;  r, Ctrl+Y  redo
s, Ctrl+S   save the report, tables and edits
q           close; unsaved edits come back next time
h, ?        show or hide this help"""


class Window:
    """Subclasses draw in `refresh`, and list what follows the mouse in `moving`."""

    def __init__(self, figure: Figure, editor: Editor[Any], help_text: str) -> None:
        self.figure, self.canvas, self._editor = figure, figure.canvas, editor
        self.status = figure.text(0.01, 0.012, "", size=10, animated=True, parse_math=False)
        box = {"facecolor": "white", "boxstyle": "round,pad=1"}
        self.help = figure.text(
            0.2,
            0.9,
            help_text + COMMON_HELP,
            va="top",
            family="monospace",
            bbox=box,
            visible=False,
            animated=True,
        )
        self.moving: list[Artist] = []
        self.sliders: dict[str, Slider] = {}
        self.homes: dict[Axes, tuple[tuple[float, float], tuple[float, float]]] = {}
        self.message = "Unsaved edits were restored." if editor.unsaved else ""
        self._still: Any = None
        self._resting: Any = None
        self._drawn: dict[str, float] = {}
        self._turning: set[str] = set()
        self._quiet = False
        self.keys: dict[str, Callable[[], None]] = {}
        for keys, action in (
            ("h ? f1", lambda: self.help.set_visible(not self.help.get_visible())),
            ("u ctrl+z cmd+z", editor.undo),
            ("r ctrl+y cmd+y", editor.redo),
            ("s ctrl+s cmd+s", self._save),
            ("n", lambda: self.step(1)),
            ("p", lambda: self.step(-1)),
            ("d delete backspace", self.delete),
            ("f", self.refit),
            ("0 home", self._zoom_out),
        ):
            self.keys |= dict.fromkeys(keys.split(), action)
        if self.canvas.manager is not None:  # matplotlib's own keys would save a picture on s
            self.canvas.mpl_disconnect(self.canvas.manager.key_press_handler_id or -1)
        # Lambdas, because matplotlib holds bound methods only weakly.
        self.canvas.mpl_connect("draw_event", lambda _: self._on_draw())
        self.canvas.mpl_connect("key_press_event", lambda event: self._on_key(event))
        self.canvas.mpl_connect("scroll_event", lambda event: self._on_scroll(event))
        self.canvas.mpl_connect("button_press_event", lambda event: self._on_press(event))
        self.canvas.mpl_connect("motion_notify_event", lambda event: self.drag(event))
        self.canvas.mpl_connect("button_release_event", lambda _: self._on_release())

    def refresh(self) -> None:
        raise NotImplementedError

    def step(self, direction: int) -> None:
        raise NotImplementedError

    def delete(self) -> None:
        raise NotImplementedError

    def refit(self) -> None:
        raise NotImplementedError

    def press(self, event: Any) -> None:
        raise NotImplementedError

    def drag(self, event: Any) -> None:
        raise NotImplementedError

    def release(self) -> bool:
        """Whether a change was pending."""
        raise NotImplementedError

    def add_slider(
        self,
        name: str,
        label: str,
        place: tuple[float, float, float],
        changed: Callable[[float], None],
        form: str = "%.3g",
    ) -> Slider:
        axes = self.figure.add_axes((*place, 0.025), animated=True)
        slider = Slider(axes, label, 0, 1, valinit=0, valfmt=form, initcolor="none")
        slider.drawon = False
        slider.on_changed(lambda value: None if self._quiet else changed(value))
        self.sliders[name] = slider
        return slider

    def set_slider(
        self, name: str, value: float, limits: tuple[float, float] | None = None
    ) -> None:
        slider, self._quiet = self.sliders[name], True
        if limits:
            slider.valmin, slider.valmax = min(limits[0], value), max(limits[1], value)
            slider.ax.set_xlim(slider.valmin, slider.valmax)
            slider.poly.set_visible(False)  # its left edge would stay at the old limit
        slider.set_val(value)
        self._quiet = False

    def say(self, facts: str) -> None:
        unsaved = "Unsaved." * self._editor.unsaved
        self.status.set_text("   ".join(filter(None, (facts, unsaved, self.message, "h: help"))))

    def blit(self) -> None:
        if self._still is None:
            self.canvas.draw_idle()
            return
        canvas: Any = self.canvas
        turning = {name for name, value in self._drawn.items() if self.sliders[name].val != value}
        # Text is slow to draw, so the sliders that rest become part of the background.
        if self._resting is None or not turning <= self._turning:
            self._turning |= turning
            canvas.restore_region(self._still)
            self._draw_sliders(set(self.sliders) - self._turning)
            self._resting = canvas.copy_from_bbox(self.figure.bbox)
        canvas.restore_region(self._resting)
        self._draw_moving(self._turning)
        canvas.blit(self.figure.bbox)

    def _draw_sliders(self, names: set[str]) -> None:
        for name in names:
            self.figure.draw_artist(self.sliders[name].ax)

    def _draw_moving(self, sliders: set[str]) -> None:
        self._draw_sliders(sliders)
        for artist in (*self.moving, self.status, self.help):
            self.figure.draw_artist(artist)

    def _on_draw(self) -> None:
        canvas: Any = self.canvas
        if not canvas.is_saving():
            self._still = canvas.copy_from_bbox(self.figure.bbox) if canvas.supports_blit else None
            self._drawn = {name: slider.val for name, slider in self.sliders.items()}
            self._resting, self._turning = None, set()
            self._draw_moving(set(self.sliders))

    @contextmanager
    def _acting(self) -> Iterator[None]:
        """What goes wrong is shown in the status line, and the window stays open."""
        self.message = ""
        try:
            yield
        except InputError as error:
            self.message = f"Not done: {error}."
        except OSError as error:
            self.message = f"Not saved: {unexpected(error)}."
        self.redraw()

    def redraw(self) -> None:
        self._still = None
        self.refresh()
        self.canvas.draw_idle()

    def _on_key(self, event: Any) -> None:
        if event.key == "q":
            from matplotlib import pyplot

            pyplot.close(self.figure)
        elif event.key in self.keys:
            with self._acting():
                self.release()
                self.keys[event.key]()

    def _on_press(self, event: Any) -> None:
        toolbar = self.canvas.toolbar
        if event.inaxes in self.homes and not (toolbar and toolbar.mode):
            with self._acting():
                self.press(event)

    def _on_release(self) -> None:
        try:
            if self.release():
                self.redraw()
        except OSError as error:
            self.message = f"Not saved: {unexpected(error)}."
            self.redraw()

    def _on_scroll(self, event: Any) -> None:
        axes, factor = event.inaxes, 0.8**event.step
        if axes in self.homes:
            axes.set_xlim([event.xdata + factor * (end - event.xdata) for end in axes.get_xlim()])
            if event.key != "shift":
                axes.set_ylim(
                    [event.ydata + factor * (end - event.ydata) for end in axes.get_ylim()]
                )
            self.redraw()

    def _zoom_out(self) -> None:
        for axes, (x, y) in self.homes.items():
            axes.set(xlim=x, ylim=y)

    def _save(self) -> None:
        self._editor.save(lambda: write_results(self._editor))
        self.message = f"Saved in {self._editor.folder}."
