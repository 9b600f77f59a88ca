"""The kinds of value that steps take. Each reads a number or its text, and checks it."""

import os
from collections.abc import Callable
from typing import Any

import numpy as np

from gprhyp_plugin.model import quantities
from gprhyp_plugin.model.errors import SettingError, check_choice, check_number
from gprhyp_plugin.model.quantities import Quantity

Kind = Callable[[str, Any], Any]  # from a keyword and its value to the checked value
Span = tuple[Quantity | None, Quantity | None] | str
SWITCHES = {"on": True, "true": True, "yes": True, "off": False, "false": False, "no": False}


def _number(parse: Callable[[str], float]) -> Callable[..., Kind]:
    def kind(**limits: float) -> Kind:
        return lambda key, v: check_number(key, parse(v) if isinstance(v, str) else v, **limits)

    return kind


length, duration = _number(quantities.length), _number(quantities.duration)
frequency, number = _number(quantities.frequency), _number(quantities.plain)


def count(key: str, value: Any) -> int:
    checked = number(at_least=1)(key, value)
    if checked % 1:
        raise SettingError(f"{key} must be a whole number, not {checked:g}")
    return int(checked)


def switch(key: str, value: Any) -> bool:
    if str(value).lower() not in SWITCHES:
        raise SettingError(f"{key} must be on or off, not {value!r}")
    return SWITCHES[str(value).lower()]


def choice(*words: str) -> Kind:
    def kind(key: str, value: Any) -> str:
        check_choice(key, word := str(value).lower(), words)
        return word

    return kind


def span(end: Kind) -> Kind:
    """FROM:TO, of which one may be left out."""

    def kind(key: str, value: Any) -> tuple[float | None, float | None]:
        parts = value.split(":") if isinstance(value, str) else value
        if not isinstance(parts, list | tuple | np.ndarray) or len(parts) != 2:
            raise SettingError(f"{key} must be of the form FROM:TO, not {value!r}")
        low, high = (None if one in (None, "") else end(key, one) for one in parts)
        if low is not None and high is not None and low >= high:
            raise SettingError(f"{key} must rise, and runs from {low:g} to {high:g}")
        return low, high

    return kind


def table(key: str, value: Any) -> Any:
    """A file's name, or the numbers themselves."""
    return os.fspath(value) if isinstance(value, str | os.PathLike) else value
