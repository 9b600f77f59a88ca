"""The page's units, and the values that a user gives in them."""

from collections.abc import Mapping
from typing import Any

from gprhyp_plugin.model.errors import SettingError, check_choice, check_number
from gprhyp_plugin.model.quantities import plain, typed_length
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.reports.units import Units

UNITS = {
    one.name: one
    for one in (
        *(Units("mm", 0), Units("cm", 1), Units("m", 3)),
        *(Units("in", 2, "ft"), Units("ft", 2, "ft")),
    )
}
DEPTHS = ("cover", "radius", "depth", "diameter", "margin")  # in the unit of covers
POSITIONS = ("x", "y", "start", "end")
MAY_BE_ZERO = ("radius", "margin")


def units_named(name: str) -> Units:
    check_choice("units", name, tuple(UNITS))
    return UNITS[name]


def value_of(name: str, given: Any, units: Units) -> float:
    """In m, ns and degrees. Text is as it was typed into the box of that `name`. A number is the
    page's own, and has those units already."""
    if isinstance(given, str) and name in (*DEPTHS, *POSITIONS):
        given = typed_length(given, units.name if name in DEPTHS else units.along)
    elif isinstance(given, str):
        given = plain(given.replace(",", ".").replace("−", "-").strip(" °"))
        given /= units.along_scale if name == "velocity" else 1
    value = check_number(name, given)
    if name in DEPTHS and (value < 0 or (value == 0 and name not in MAY_BE_ZERO)):
        raise SettingError(f"a {name} cannot be {units.limit(value)}")
    return value


def values_of(given: Mapping[str, Any], units: Units) -> Entry:
    return {name: value_of(name, value, units) for name, value in given.items()}


def place_of(given: Any, units: Units, origin: complex) -> complex:
    """On the site's own plan, from x and y on the page's."""
    if not isinstance(given, list) or len(given) < 2:
        raise SettingError("choose a place on the plan first")
    return origin + complex(value_of("x", given[0], units), value_of("y", given[1], units))
