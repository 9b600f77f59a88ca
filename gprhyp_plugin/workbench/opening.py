"""What an output folder remembers of the last run or edit on the same files."""

import contextlib
import json
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from gprhyp_plugin.reports.stored import RESULT
from gprhyp_plugin.workflows.config import load_config
from gprhyp_plugin.workflows.editing.history import SAVED, UNSAVED, stored_edits


class Remembered(NamedTuple):
    """`survey` lists the files of a survey that holds all of those asked for."""

    options: dict[str, Any]
    survey: list[Path]


def remembered(folder: Path, paths: Sequence[Path]) -> Remembered:
    options, survey, result = dict[str, Any](), list[Path](), folder / RESULT
    with contextlib.suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
        document = json.loads(result.read_bytes())
        entries = document.get("profiles") or document["lines"]
        sources = list(dict.fromkeys(Path(entry["source"]) for entry in entries))
        if set(map(os.path.realpath, paths)) <= set(map(os.path.realpath, sources)):
            options = load_config(result)
            survey = sources if "cylinders" not in document and len(sources) > 1 else []
    if not survey and (stored := stored_edits(folder)):
        edits = folder / (SAVED if stored[1] else UNSAVED)
        if not options or edits.stat().st_mtime > result.stat().st_mtime:
            options |= stored[0]["options"]
    return Remembered(options, survey)
