"""How a package lists its formats, methods or antennas: one module each, and one line."""

from importlib import import_module
from typing import Any


def registered(package: str, name: str, modules: list[str]) -> list[Any]:
    """The value called `name` in each of the package's `modules`."""
    return [getattr(import_module(f"{package}.{module}"), name) for module in modules]
