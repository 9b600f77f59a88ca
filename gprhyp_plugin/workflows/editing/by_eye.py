"""Checks on what the user gives for an object: places, rows, names and a cylinder's values."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from gprhyp_plugin.formats.object_names import LONGEST, color_of
from gprhyp_plugin.model.errors import (
    InputError,
    SettingError,
    check_array,
    check_choice,
    check_number,
)
from gprhyp_plugin.model.ground import Ground
from gprhyp_plugin.model.objects import BAR, PIPE, POINT, UTILITY_COLORS, BuriedObject
from gprhyp_plugin.model.oriented import Axis, cover_of
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.model.units import C, ComplexArray, FloatArray
from gprhyp_plugin.workflows.editing.subsurface import Subsurface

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
MOST_CORNERS = 2000
OFF_THE_AREA = "that would leave the scanned area; keep it between the lines"


def changed(axis: Axis, values: Entry) -> Axis:
    """An Axis with other `values`, which are named as in `LIMITS`.

    Lengths are in m, angles in degrees, and the velocity in m/ns. A new velocity keeps the echo's
    crest where it is.
    """
    for name in values:
        check_choice("a cylinder's value", name, tuple(LIMITS))
    given = {k: check_number(k, values[k], **limits) for k, limits in LIMITS.items() if k in values}
    cover = given.pop("cover", cover_of(axis))
    if velocity := given.pop("velocity", None):
        cover *= axis.ground.index * velocity / C
        axis = axis._replace(ground=Ground(C / velocity))
    plain: dict[str, Any] = {
        k: float(np.radians(v)) if k in ("azimuth", "dip") else v for k, v in given.items()
    }
    axis = axis._replace(**plain)
    return axis._replace(depth=float(cover + axis.radius / np.cos(axis.dip)))


def check_axis(under: Subsurface, axis: Axis, before: Axis) -> None:
    """It must lie under the surface, and no further off the scanned area than it did `before`."""
    new, old = (np.array([one.point(one.start), one.point(one.end)]) for one in (axis, before))
    if new[:, 2].min() - axis.radius / np.cos(axis.dip) <= 0:
        raise InputError(
            "one end would rise above the surface; give a smaller dip, more cover or less length"
        )
    off, allowed = (under.outside(k[:, 0] + 1j * k[:, 1]).max() for k in (new, old))
    if off > max(_margin(under), allowed + 1e-9):
        raise InputError(OFF_THE_AREA)


def _margin(under: Subsurface) -> float:
    """The outermost lines see a little beyond themselves, in m."""
    return max(under.gap, under.wavelength)


def checked_places(under: Subsurface, places: Sequence[complex] | ComplexArray) -> ComplexArray:
    """Without repeats, as a double click makes them."""
    try:
        own = np.array(places, dtype=complex).reshape(-1)
    except (TypeError, ValueError):
        raise SettingError("give places on the plan") from None
    if not 0 < own.size <= MOST_CORNERS or not np.isfinite(own).all():
        raise SettingError(f"give from 1 to {MOST_CORNERS} places on the plan")
    if under.outside(own).max() > _margin(under):
        raise InputError(OFF_THE_AREA)
    return own[np.r_[True, np.abs(np.diff(own)) > under.wavelength / 50]]


def checked_rows(under: Subsurface, rows: object) -> FloatArray:
    own = check_array("a path's x, y and cover", rows)
    if own.ndim != 2 or own.shape[1] != 3:
        raise SettingError("give the path as rows of x, y and cover")
    checked_places(under, own[:, 0] + 1j * own[:, 1])
    if own[:, 2].min() <= 0:
        raise InputError("it would rise above the surface; give a cover over 0")
    return own


def checked_label(one: BuriedObject, given: dict[str, str | None]) -> dict[str, str | None]:
    """None leaves a part as it is, and an empty text clears it. A listed utility brings its color,
    unless the object has one of its own."""
    label = dict[str, str | None]()
    for key, value in given.items():
        if value is None:
            continue
        if not isinstance(value, str) or len(value) > LONGEST:
            raise SettingError(f"the {key} must be a text of up to {LONGEST} letters")
        label[key] = "".join(filter(str.isprintable, " ".join(value.split()))) or None
    if not label:
        raise SettingError("give a name, a utility, a color or a kind")
    if "kind" in label:
        check_choice("the kind", label["kind"], (BAR, PIPE) if one.length else (POINT,))
    if color := label.get("color"):
        label["color"] = color_of(color, "the color")
    if "utility" in label:
        if (listed := (label["utility"] or "").lower()) in UTILITY_COLORS:
            label["utility"] = listed
        if not color and ("color" in label or one.color == UTILITY_COLORS.get(one.utility or "")):
            label["color"] = UTILITY_COLORS.get(listed)
    return label
