"""A gprMax input file with what is known about it."""

import functools
from dataclasses import dataclass
from importlib import resources
from typing import Any

import jinja2

BYTES_PER_CELL = 150  # single-precision fields, material numbers, and room to build them


@dataclass(frozen=True)
class Model:
    """`empty` is the same model without its targets. `facts` are the values as snapped."""

    name: str
    text: str
    empty: str
    traces: int
    cells: int
    facts: dict[str, Any]

    @property
    def bytes(self) -> float:
        return 3e8 + BYTES_PER_CELL * float(self.cells)


def meters(value: float) -> str:
    return f"{round(value, 7) + 0.0:.7f}".rstrip("0").rstrip(".")


@functools.cache
def _template(name: str) -> jinja2.Template:
    environment = jinja2.Environment(
        undefined=jinja2.StrictUndefined, trim_blocks=True, keep_trailing_newline=True
    )
    environment.filters["m"] = meters
    source = resources.files("gprhyp_plugin.input_templates") / f"{name}.in.j2"
    return environment.from_string(source.read_text(encoding="utf-8"))


def render(template: str, **values: Any) -> str:
    return _template(template).render(**values)
