"""gprhyp generate"""

from typing import TYPE_CHECKING

from gprhyp_plugin.cli import console
from gprhyp_plugin.cli.options import AsJson, Given, Output, output_folder, text, with_options
from gprhyp_plugin.cli.scenes import SCENE, setups_of
from gprhyp_plugin.model.errors import SettingError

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

    Each model comes with a copy that has no targets, and a JSON file of its values as snapped to
    the grid.
    """
    from gprhyp_plugin.formats.json_files import json_text
    from gprhyp_plugin.model.results import FORMAT_VERSION
    from gprhyp_plugin.simulation.fdtd.files import write_model

    folder = output_folder(output, "models")
    entries = [write_model(model, folder, console.warn) for model in _models(given)]
    if as_json:
        print(json_text({"format_version": FORMAT_VERSION, "models": entries}, 3))
    else:
        for command in (command for entry in entries for command in entry["commands"]):
            console.say(command)
        console.say(f"# The values as snapped to the grid are in the .json files in {folder}.")
        console.say("# Then: gprhyp analyze, on any one output file of a model.")


def _models(given: Given) -> list["Model"]:
    from gprhyp_plugin.simulation.fdtd.cylinders import lay_out
    from gprhyp_plugin.simulation.fdtd.papers import paper_models

    if name := given.pop("model", ""):
        return paper_models(name, given)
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
