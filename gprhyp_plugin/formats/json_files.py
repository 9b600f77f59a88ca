"""JSON that people can read too."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from gprhyp_plugin.formats.atomic import replacing
from gprhyp_plugin.model.results import Deferred


def _made(value: Any) -> Any:
    if not isinstance(value, Deferred):
        raise TypeError(f"JSON cannot hold a {type(value).__name__}")
    return value.make()


_flat = json.JSONEncoder(allow_nan=False, default=_made).encode


def _pieces(value: Any, levels: int, indent: str) -> Iterator[str]:
    items = list(value.values()) if isinstance(value, dict) else value
    if (
        not levels
        or not isinstance(items, list)
        or not any(isinstance(v, dict | list) for v in items)
    ):
        yield _flat(value)
        return
    keys = [f"{_flat(key)}: " for key in value] if isinstance(value, dict) else [""] * len(items)
    opening, closing = "{}" if isinstance(value, dict) else "[]"
    for number, (key, item) in enumerate(zip(keys, items, strict=True)):
        yield f"{',' if number else opening}\n{indent} {key}"
        yield from _pieces(item, levels - 1, indent + " ")
    yield f"\n{indent}{closing}"


def json_text(value: Any, levels: int = 4) -> str:
    """Indented down to one line for each target: readable, and quick with thousands of them."""
    return "".join(_pieces(value, levels, ""))


def json_bytes(value: Any, levels: int = 4) -> bytes:
    return (json_text(value, levels) + "\n").encode()


def write_json(path: Path, value: Any, levels: int = 4) -> None:
    with replacing(path) as scratch, scratch.open("w", encoding="ascii", newline="") as file:
        file.writelines(_pieces(value, levels, ""))
        file.write("\n")
