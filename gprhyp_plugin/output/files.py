"""The files that one line's result is kept in."""

import json
from pathlib import Path
from typing import Any

from gprhyp_plugin.description import document
from gprhyp_plugin.output.atomic import write_bytes, write_text
from gprhyp_plugin.output.tables import Entry, write_targets_csv
from gprhyp_plugin.pipeline import LineResult

LINE_FILES = ("targets.csv", "radargram.png", "report.html", "result.json")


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


def write_json(path: Path, value: Any) -> None:
    write_text(path, json_text(value) + "\n")


def save_line(result: LineResult, folder: Path, extra: Entry | None = None) -> Entry:
    """Returns the line's entry. `result.json` comes last, so it vouches for the other files."""
    from gprhyp_plugin.output.radargram import radargram_png
    from gprhyp_plugin.output.report import write_report

    entry = result.to_dict() | (extra or {})
    write_targets_csv(folder / "targets.csv", [entry])
    write_bytes(folder / "radargram.png", radargram_png(result))
    write_report(result, entry, folder)
    write_json(folder / "result.json", document([entry]))
    return entry
