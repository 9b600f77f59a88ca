"""Values as they are typed: numbers with units, and words such as "auto" and "off"."""

import math
import re
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

from gprhyp_plugin.model.errors import SettingError, check_number

Quantity = float | str  # in m, ns or GHz, or text with its unit: "4cm", "400MHz"

METERS = {"m": 1.0, "cm": 0.01, "mm": 0.001, "km": 1000.0, "in": 0.0254, "ft": 0.3048}
NANOSECONDS = {"ns": 1.0, "ps": 1e-3, "us": 1e3, "s": 1e9}
GIGAHERTZ = {"ghz": 1.0, "mhz": 1e-3}
SPEEDS = {"m/ns": 1.0, "cm/ns": 0.01, "mm/ns": 1e-3, "m/us": 1e-3, "m/s": 1e-9}
SPEEDS |= {"ft/ns": METERS["ft"], "in/ns": METERS["in"]}
LIGHT = 0.299792458  # m/ns. The module of units loads numpy, which --help does without
AMOUNT = r"((?:[0-9]{1,9}[ -]+)?[0-9]{1,9}/[1-9][0-9]{0,8}|[0-9]{0,12}\.[0-9]+|[0-9]{1,12}\.?)"
# A tablet's keyboard curls its quotes.
SPELLINGS = {"''|[\"\u2033\u201c\u201d]|inch(es)?": "in", "['\u2032\u2018’]|f(oo|ee)t": "ft"}
SPELLINGS |= {",": ".", "−": "-", "¼": " 1/4", "½": " 1/2", "¾": " 3/4"}


def quantity(text: str, units: Mapping[str, float], kind: str) -> float:
    """A bare number is in the first of `units`."""
    match = re.fullmatch(r"\s*([-+]?[0-9.]+(?:e[-+]?[0-9]+)?)\s*([a-z/]*)\s*", text.lower())
    try:
        value = float(match[1]) * (units[match[2]] if match[2] else 1.0) if match else math.nan
    except (ValueError, KeyError):
        value = math.nan
    if not math.isfinite(value):
        raise SettingError(f"{text!r} is not {kind}")
    return float(f"{value:.12g}")


def length(text: str) -> float:
    """
    >>> length("40mm"), length("2in"), length("0.5")
    (0.04, 0.0508, 0.5)
    """
    return quantity(text, METERS, "a length: give meters (0.04), or add mm, cm, in or ft (40mm)")


def typed_length(text: str, unit: str) -> float:
    """In m, as people write it into a box. A bare number is in the box's `unit`.

    >>> [typed_length(text, "mm") for text in ("45", "4,5 cm", '2"', "1' 6", "1¾ in")]
    [0.045, 0.045, 0.0508, 0.4572, 0.04445]
    >>> typed_length("1 3/4", "in"), typed_length("-1 ft 6", "m")
    (0.04445, -0.4572)
    """
    if unit == "mm" and re.fullmatch(r"\s*[1-9][0-9]?,[0-9]{3}\s*(mm)?\s*", text):
        raise SettingError(f"{text!r} can be read in two ways; write it without the comma")
    tidy = text.strip().lower()
    for written, meant in SPELLINGS.items():
        tidy = re.sub(written, meant, tidy)
    match = re.fullmatch(rf"([-+]?) *(?:{AMOUNT} *ft[ -]*(?=[0-9.]))?{AMOUNT} *([a-z]*)", tidy)
    sign, feet, amount, own = match.groups() if match else ("", None, "", "?")
    own = own or ("in" if feet else unit)
    if own not in METERS or (feet and own != "in"):
        raise SettingError(
            f"{text!r} is not a length: give {unit}, or add a unit, as in 4.5 cm or 1 3/4 in"
        )
    meters = _amount(feet or "0") * METERS["ft"] + _amount(amount) * METERS[own]
    return float(f"{sign}{meters:.12g}")


def _amount(text: str) -> float:
    """A number, a fraction, or both."""
    return float(sum(map(Fraction, re.split("[ -]+", text))))


def duration(text: str) -> float:
    return quantity(text, NANOSECONDS, "a time: give nanoseconds (1.2), or add ps or us")


def frequency(text: str) -> float:
    return quantity(text, GIGAHERTZ, "a frequency: give gigahertz (1.5), or add MHz (400MHz)")


def speed(text: str) -> float:
    return quantity(text, SPEEDS, "a speed: give m/ns (0.1), or add cm/ns, m/us, ft/ns or m/s")


def permittivity_at(velocity: object) -> float:
    """The relative permittivity of ground with this speed, in m/ns or as text.

    >>> round(permittivity_at("10cm/ns"), 2)
    8.99
    """
    value = check_number("velocity", speed(velocity) if isinstance(velocity, str) else velocity)
    if not 0.0999 * LIGHT <= value <= 0.3:
        raise SettingError(
            f"velocity must lie between 0.03 and 0.3 m/ns, not {value:g}; it is in m/ns unless "
            "written as 10cm/ns or 1e8m/s"
        )
    return min(max(float(f"{(LIGHT / value) ** 2:.8g}"), 1.0), 100.0)


def without_velocity(options: Mapping[str, Any]) -> dict[str, Any]:
    """With the permittivity that any `velocity` among the options stands for."""
    others = {name: value for name, value in options.items() if name != "velocity"}
    if options.get("velocity") is None:
        return others
    if options.get("permittivity") is not None:
        raise SettingError("--velocity and --permittivity both set the speed; give one")
    return others | {"permittivity": permittivity_at(options["velocity"])}


def plain(text: str) -> float:
    return quantity(text, {}, "a number")


def pair(
    first: Callable[[str], float], second: Callable[[str], float], form: str
) -> Callable[[str], Any]:
    def parse(text: str) -> tuple[float, float]:
        if text.count(":") != 1:
            raise SettingError(f"{text!r} is not of the form {form}")
        before, after = text.split(":")
        return first(before), second(after)

    return parse


def core(text: str) -> tuple[float, ...]:
    if text.count(":") not in (1, 2):
        raise SettingError(
            f"{text!r} is not of the form X:COVER, such as 0.48:55mm, or X:COVER:RADIUS"
        )
    return tuple(map(length, text.split(":")))


def cylinder(text: str) -> list[float]:
    parts = text.split(":")
    if len(parts) not in (3, 4):
        raise SettingError(f"{text!r} is not of the form X:COVER:RADIUS, such as 0.2:50mm:8mm")
    return [*map(length, parts[:3]), *map(plain, parts[3:])]


def layer(text: str) -> list[float]:
    thickness, *rest = text.split(":")
    return [length(thickness), *map(plain, rest)]


def pipe(text: str) -> list[float]:
    """As the arguments of a Cylinder."""
    parts = text.split(":")
    if len(parts) != 5:
        raise SettingError(
            f"{text!r} is not of the form X:COVER:RADIUS:WALL:FILLING, such as 1:0.6:55mm:5mm:water"
        )
    filling = or_word(plain, empty=1.0, air=1.0, water=80.0)(parts[4])
    return [*map(length, parts[:3]), filling, length(parts[3])]


def or_word(parse: Callable[[str], Any], **words: Any) -> Callable[[str], Any]:
    def either(text: str) -> Any:
        try:
            return words[text.lower()] if text.lower() in words else parse(text)
        except SettingError as error:
            raise SettingError(f"{error}; or one of {', '.join(words)}") from None

    return either


TEXT_FORMS: dict[str, Callable[[str], Any]] = {
    "height": or_word(length, auto="auto"),
    "offset": length,
    "trace_spacing": length,
    "time_zero": duration,
    "time_zero_error": duration,
    "permittivity": plain,
    "radius": length,
    "known": core,
    "frequency": frequency,
    "dewow": or_word(duration, auto=True, off=False),
    "band": or_word(pair(frequency, frequency, "LOW:HIGH, such as 0.5:3"), auto=True, off=False),
    "background": or_word(
        length, auto="auto", median="median", mean="mean", none="none", off="none"
    ),
    "gain": or_word(plain, auto=True, off=False),
    "min_confidence": plain,
    "cylinder": cylinder,
    "pipe": pipe,
    "layer": or_word(layer, auto="auto"),
    "min_cover": length,
    "channel_offsets": lambda text: tuple(map(length, text.split(","))),
    "slices": lambda text: tuple(map(length, text.split(":"))),
    "window": duration,
    "sample_interval": duration,
    **dict.fromkeys(
        ("x", "cover", "start", "stop", "cell", "surface_length", "line_spacing", "mark_spacing"),
        length,
    ),
    **dict.fromkeys(("diameter", "depth", "margin", "place"), length),
    **dict.fromkeys(("conductivity", "noise", "sampling", "dip", "crossing_angle"), plain),
}


def parsed(name: str, value: Any) -> Any:
    """Text read as the option of that name is on the command line; anything else as it is."""
    if not isinstance(value, str) or name not in TEXT_FORMS:
        return value
    try:
        return TEXT_FORMS[name](value)
    except SettingError as error:
        raise SettingError(f"{name}: {error}") from None


def layer_values(listed: Any, most: int) -> list[tuple[float | None, ...]]:
    """Each layer's thickness, and as many of permittivity and conductivity as it has."""
    layers = []
    for one in listed if isinstance(listed, list | tuple) else [listed]:
        values = parsed("layer", one)
        values = values if isinstance(values, list | tuple) else [values]
        if not 1 <= len(values) <= most or values[0] == "auto":
            form = ":".join(["THICKNESS", "PERMITTIVITY", "CONDUCTIVITY"][:most])
            raise SettingError(f"a layer is {form}, such as 60mm:4.5, not {one!r}")
        limits = [("permittivity", 1, 100), ("conductivity", 0, 1e3)]
        rest = (
            value
            if value is None
            else measured(name, value, f"a layer's {name}", at_least=low, at_most=high)
            for value, (name, low, high) in zip(values[1:], limits, strict=False)
        )
        layers.append((measured("cover", values[0], "a layer's thickness", above=0), *rest))
    return layers


def measured(name: str, value: object, label: str = "", **limits: float) -> float:
    """A number or text with a unit, as a float within the limits. Messages call it `label`."""
    return check_number(label or name.replace("_", " "), parsed(name, value), **limits)
