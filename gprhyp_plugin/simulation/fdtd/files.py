"""The files that a gprMax model is handed over in."""

import shlex
from pathlib import Path

from gprhyp_plugin.formats.atomic import write_text
from gprhyp_plugin.formats.json_files import write_json
from gprhyp_plugin.model.results import FORMAT_VERSION, Entry
from gprhyp_plugin.simulation.fdtd.model import Model


def write_model(model: Model, folder: Path) -> Entry:
    """The model, the same without its targets, and a JSON file, whose content is returned."""
    path, empty = (folder / f"{model.name}{ending}.in" for ending in ("", "_empty"))
    write_text(path, model.text)
    write_text(empty, model.empty)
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
    write_json(folder / f"{model.name}.json", {"format_version": FORMAT_VERSION, **entry})
    return entry


def _command(path: Path, traces: int) -> str:
    series = f" -n {traces} --geometry-fixed" * (traces > 1)
    return f"python -m gprMax {shlex.quote(path.as_posix())}{series}"
