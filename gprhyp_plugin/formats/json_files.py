"""JSON that people can read too."""

import json
from pathlib import Path
from typing import Any

from gprhyp_plugin.formats.atomic import write_bytes


def json_text(value: Any, levels: int = 4, indent: str = "") -> str:
    """Indented down to one line for each target: readable, and quick with thousands of them."""
    items = list(value.values()) if isinstance(value, dict) else value
    if (
        not levels
        or not isinstance(items, list)
        or not any(isinstance(v, dict | list) for v in items)
    ):
        return json.dumps(value, allow_nan=False)
    keys = (
        [f"{json.dumps(key)}: " for key in value] if isinstance(value, dict) else [""] * len(items)
    )
    inner = indent + " "
    lines = [inner + k + json_text(v, levels - 1, inner) for k, v in zip(keys, items, strict=True)]
    opening, closing = "{}" if isinstance(value, dict) else "[]"
    return f"{opening}\n" + ",\n".join(lines) + f"\n{indent}{closing}"


def json_bytes(value: Any, levels: int = 4) -> bytes:
    return (json_text(value, levels) + "\n").encode()


def write_json(path: Path, value: Any, levels: int = 4) -> None:
    write_bytes(path, json_bytes(value, levels))
