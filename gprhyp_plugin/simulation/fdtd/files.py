"""The files that a gprMax model is handed over in."""

import shlex
import warnings
from pathlib import Path

from gprhyp_plugin.formats.atomic import Tell, encoded
from gprhyp_plugin.formats.earlier import write_keeping
from gprhyp_plugin.formats.json_files import json_bytes
from gprhyp_plugin.model.results import FORMAT_VERSION, Entry
from gprhyp_plugin.simulation.fdtd.model import Model


def write_model(model: Model, folder: Path, tell: Tell = warnings.warn) -> Entry:
    """The model, the same without its targets, and a JSON file, whose content is returned."""
    path, empty = (folder / f"{model.name}{ending}.in" for ending in ("", "_empty"))
    # Patchy soil differs along the line, so the model without targets needs every trace too.
    empty_traces = model.traces if "#fractal_box" in model.empty else 1
    commands = [_command(path, model.traces), _command(empty, empty_traces)]
    entry: Entry = {
        "name": model.name,
        "input": str(path),
        "empty": str(empty),
        "commands": commands,
    }
    entry |= {"traces": model.traces, **model.facts}
    files = {path.name: encoded(model.text), empty.name: encoded(model.empty)}
    files[f"{model.name}.json"] = json_bytes({"format_version": FORMAT_VERSION, **entry})
    write_keeping(folder, files, tell)
    return entry


def _command(path: Path, traces: int) -> str:
    series = f" -n {traces} --geometry-fixed" * (traces > 1)
    return f"python -m gprMax {shlex.quote(path.as_posix())}{series}"
