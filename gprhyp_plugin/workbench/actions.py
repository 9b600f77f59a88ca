"""From an action on the page to the edit that it proposes."""

from collections.abc import Callable
from typing import Any

from gprhyp_plugin.model.errors import InputError, SettingError, check_choice
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.reports.units import Units
from gprhyp_plugin.workbench.packing import origin_of
from gprhyp_plugin.workbench.typed import place_of, value_of, values_of
from gprhyp_plugin.workflows.editing.editor import Proposal
from gprhyp_plugin.workflows.editing.journal import OBJECTS
from gprhyp_plugin.workflows.editing.line import LineEditor
from gprhyp_plugin.workflows.editing.site import SiteEditor

Actions = dict[str, Callable[[], Proposal[Any]]]
NO_OBJECTS = "these lines have no places, so they have no objects to edit"
LABELS = ("name", "utility", "color", "kind")


def proposed(
    editor: SiteEditor, action: str, line: int, number: int, values: Entry, units: Units
) -> Proposal[Any]:
    """`number` is that of a target on the `line`, or that of an object."""
    if not isinstance(values, dict):
        raise SettingError("an action's values must have names")
    if line == OBJECTS:
        actions = _on_objects(editor, number, values, units)
    else:
        actions = _on_a_line(editor.line(line), number, values, units)
    check_choice("action", action, tuple(actions))
    return actions[action]()


def _on_a_line(line: LineEditor, number: int, values: Entry, units: Units) -> Actions:
    def value(name: str) -> float:
        return value_of(name, values.get(name), units)

    def place() -> tuple[float, float]:
        return value("x"), value("time")

    return {
        "add": lambda: line.added(place(), trusted=bool(values.get("insist"))),
        "dismiss": lambda: line.dismissed(place()),
        "move": lambda: line.moved(number, place()),
        "accept": lambda: line.accepted(number),
        "reject": lambda: line.rejected(number),
        "refit": lambda: line.refitted(number),
        "set": lambda: line.set_by_eye(number, _some(values, units)),
        "core": lambda: line.cored(number, value("cover")),
        "uncore": lambda: line.cored(number, None),
        "check": lambda: line.checked(True),
        "uncheck": lambda: line.checked(False),
    }


def _on_objects(editor: SiteEditor, number: int, values: Entry, units: Units) -> Actions:
    if not (objects := editor.objects):
        raise InputError(NO_OBJECTS)
    origin, snap = origin_of(editor.found), bool(values.get("snap"))

    def listed(name: str) -> list[Any]:
        if not isinstance(given := values.get(name), list) or not given:
            raise SettingError("choose a place on the plan first")
        return given

    def places() -> list[complex]:
        return [place_of(one, units, origin) for one in listed("places")]

    def rows() -> list[tuple[float, float, float]]:
        covers = [value_of("cover", one, units) for one in listed("covers")]
        return [(k.real, k.imag, cover) for k, cover in zip(places(), covers, strict=False)]

    def depths() -> tuple[float, float] | None:
        if values.get("depths") is None:
            return None
        top, bottom = (value_of("margin", one, units) for one in listed("depths"))
        return top, bottom

    def labels() -> Entry:
        return {key: values[key] for key in LABELS if key in values}

    return {
        "draw": lambda: objects.drawn(places(), depths(), snap=snap),
        "extend": lambda: objects.extended(number, places(), snap=snap),
        "reshape": lambda: objects.reshaped(number, rows(), snap=snap),
        "split": lambda: objects.split(number, places()[0]),
        "join": lambda: objects.joined(number, values.get("other", 0)),
        "name": lambda: objects.named(number, **labels()),
        "accept": lambda: objects.accepted(number),
        "reject": lambda: objects.rejected_one(number),
        "refit": lambda: objects.refitted(number),
        "set": lambda: objects.set_by_eye(number, on_the_plan(_some(values, units), origin)),
    }


def on_the_plan(values: Entry, origin: complex) -> Entry:
    """With any x and y counted from the site's own zero, and not from the page's."""
    shifts = {"x": origin.real, "y": origin.imag}
    return {name: value + shifts.get(name, 0) for name, value in values.items()}


def _some(values: Entry, units: Units) -> Entry:
    if not values:
        raise SettingError("change a value first")
    return values_of(values, units)
