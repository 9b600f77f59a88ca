"""Self-contained pages from the templates. Every value is escaped."""

import functools
from pathlib import Path
from typing import Any

import jinja2

from gprhyp_plugin._version import __version__
from gprhyp_plugin.formats.atomic import write_text


@functools.cache
def _environment() -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        auto_reload=False,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def render(template: str, **values: Any) -> str:
    return _environment().get_template(f"{template}.j2").render(version=__version__, **values)


def write_page(path: Path, template: str, **values: Any) -> None:
    write_text(path, render(f"{template}.html", **values))
