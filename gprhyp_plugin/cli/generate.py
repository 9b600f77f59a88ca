"""gprhyp generate"""

import shlex
from pathlib import Path
from typing import TYPE_CHECKING

from gprhyp_plugin.cli import console
from gprhyp_plugin.cli.options import AsJson, Given, Output, output_folder, text, with_options
from gprhyp_plugin.cli.scenes import SCENE, setups_of
from gprhyp_plugin.model.errors import SettingError, check_choice

if TYPE_CHECKING:
    from gprhyp_plugin.simulation.fdtd.model import Model

OPTIONS = SCENE | {
    "polarization": text(
        "e|h|both", "The field along the axes (default: both for a scenario, else e)."
    ),
    "model": text("NAME", "A paper's model: three-pipes, six-bars or sandbox."),
    "dip": text("DEGREES", "Of the sandbox's cylinders (default 0; the paper also has 30)."),
}


@with_options(OPTIONS)
def generate(output: Output = None, as_json: AsJson = False, *, given: Given) -> None:
    """Write gprMax input files for a scenario, a scene or a paper's model.

    Each model comes with its twin without targets, and a JSON file of its values as snapped to
    the grid.
    """
    from gprhyp_plugin.formats.atomic import write_text
    from gprhyp_plugin.formats.json_files import json_text, write_json
    from gprhyp_plugin.model.results import FORMAT_VERSION

    folder, entries = output_folder(output, "models"), []
    for model in _models(given):
        path, empty = (folder / f"{model.name}{ending}.in" for ending in ("", "_empty"))
        write_text(path, model.text)
        write_text(empty, model.empty)
        # Patchy soil differs along the line, so its twin needs every trace too.
        twin = model.traces if "#fractal_box" in model.empty else 1
        commands = [_command(path, model.traces), _command(empty, twin)]
        entry = {"name": model.name, "input": str(path), "empty": str(empty), "commands": commands}
        entries.append(entry | {"traces": model.traces} | model.facts)
        write_json(folder / f"{model.name}.json", {"format_version": FORMAT_VERSION} | entries[-1])
        for command in () if as_json else commands:
            console.say(command)
    if as_json:
        print(json_text({"format_version": FORMAT_VERSION, "models": entries}, 3))
    else:
        console.say(f"# The values as snapped to the grid are in the .json files in {folder}.")
        console.say("# Then: gprhyp analyze, on any one output file of a model.")


def _command(path: Path, traces: int) -> str:
    return f"python -m gprMax {shlex.quote(path.as_posix())}" + f" -n {traces} --geometry-fixed" * (
        traces > 1
    )


def _models(given: Given) -> list["Model"]:
    from gprhyp_plugin.simulation.fdtd import papers
    from gprhyp_plugin.simulation.fdtd.cylinders import lay_out

    name = given.pop("model", "").replace("_", "-")
    if name:
        makers = {"three-pipes": papers.three_pipes, "six-bars": papers.six_bars}
        check_choice("--model", name, (*makers, "sandbox"))
        unused = set(given) - ({"dip", "cell"} if name == "sandbox" else set())
        if unused:
            raise SettingError(
                f"--{min(unused).replace('_', '-')} does not apply to --model {name}"
            )
        return makers[name]() if name in makers else papers.sandbox(**given)
    if "dip" in given:
        raise SettingError("--dip applies to --model sandbox only")
    models = []
    for one in setups_of(given, 0.5, 0.02, "both" if "scenario" in given else "e"):
        layout = lay_out(one.scene, one.x, one.frequency, one.polarization, given.get("cell"))
        origin = (
            "After Bourlier (2024), Table I." if "scenario" in given else "Made by gprhyp generate."
        )
        models.append(layout.model(f"{one.name}_{one.polarization}", origin))
    return models
