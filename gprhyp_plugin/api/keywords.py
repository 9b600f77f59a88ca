"""Keywords that a function's signature does not have."""

import difflib
import functools
import inspect
from collections.abc import Callable
from typing import ParamSpec, TypeVar

from gprhyp_plugin.model.errors import SettingError
from gprhyp_plugin.model.settings import Settings
from gprhyp_plugin.workflows.config import checked_settings

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def explaining_keywords(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """An unknown keyword raises an InputError that names the nearest known one.

    A setting that does not apply to the function may be passed at its default, so that the
    `settings` of a stored result can be passed on whole.
    """
    names, defaults = list(inspect.signature(function).parameters), vars(Settings())

    @functools.wraps(function)
    def checked(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        for name in [name for name in keywords if name not in names]:
            if name not in defaults:
                raise _unknown(name, names)
            if getattr(checked_settings({name: keywords.pop(name)}), name) != defaults[name]:
                raise SettingError(f"{name} applies to single lines, not to a grid")
        return function(*arguments, **keywords)

    return checked


def _unknown(name: str, names: list[str]) -> SettingError:
    nearest = difflib.get_close_matches(name, names, 1)
    hint = f"did you mean {nearest[0]!r}?" if nearest else f"use {', '.join(names[1:])}"
    return SettingError(f"{name!r} is not a setting; {hint}")


def settings_from(keywords: dict[str, object], function: Callable[..., object]) -> Settings:
    """For a function that takes the settings as its further keywords."""
    names = [*list(inspect.signature(function).parameters)[:-1], *vars(Settings()), "velocity"]
    for name in keywords.keys() - names:
        raise _unknown(name, names)
    return checked_settings(keywords)
