"""What other packages add through entry points. One that is broken costs a warning."""

import warnings
from collections.abc import Callable
from typing import Any, Generic, NamedTuple, TypeVar

from gprhyp_plugin.model.notices import Notice

FORMATS, STEPS = "gprhyp.formats", "gprhyp.steps"
Value = TypeVar("Value")
FAILURES = (Exception, SystemExit)  # a module may end the program as it loads


class PluginWarning(UserWarning):
    """Its one argument is a Notice."""


class Plugin(NamedTuple, Generic[Value]):
    """`package` is the name and version of the distribution that brings it."""

    name: str
    package: str
    value: Value


def plugins(group: str, accepted: Callable[[str, Any], Value]) -> list[Plugin[Value]]:
    """`accepted` gets each one's name and object, and raises an error if that cannot be used."""
    from importlib.metadata import entry_points

    found = list[Plugin[Value]]()
    try:
        points = sorted(entry_points(group=group), key=lambda one: (one.name, one.value))
    except FAILURES as error:  # some package's list of entry points is damaged
        _pass_over(group, "an installed package", error)
        return found
    for point in points:
        package = f"{point.dist.name} {point.dist.version}" if point.dist else point.value
        try:
            found.append(Plugin(point.name, package, accepted(point.name, point.load())))
        except FAILURES as error:
            _pass_over(point.name, package, error)
    return found


def cause_of(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}".splitlines()[0]


def _pass_over(name: str, package: str, error: BaseException) -> None:
    notice = Notice("plugin_broken", name=name, package=package, error=cause_of(error))
    warnings.warn(PluginWarning(notice), stacklevel=2)
