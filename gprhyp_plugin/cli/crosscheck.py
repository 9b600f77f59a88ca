"""gprhyp crosscheck"""

from typing import Annotated

import typer

from gprhyp_plugin.cli import console, own_model
from gprhyp_plugin.cli.options import AsJson, Given, Output, output_folder, text, with_options
from gprhyp_plugin.cli.scenes import GPRMAX, SCENE, runner_of, setups_of
from gprhyp_plugin.model.errors import SettingError, check_choice

HOW = (
    "All solvers run the scene as it lies on gprMax's grid, with one wavelet, time origin and "
    "scale, in the band from 0.6 to 1.4 times the center frequency. Envelope times are picked by "
    "the code that field data go through. A scene passes if FDTD's mean distance from MoM and "
    "their mean correlation are within the limits shown, and MoM is within 0.02 of the exact "
    "solution (relative L2). The limits widen with the grid's predicted dispersion."
)


@with_options(
    own_model.TRACES
    | own_model.CHECKING
    | SCENE
    | {"polarization": text("e|h|both", "The field along the axes (default e).")}
    | GPRMAX
)
def crosscheck(
    model: own_model.ModelFile = None,
    output: Output = None,
    preset: Annotated[
        str, typer.Option(metavar="fine|coarse", help="coarse doubles the cell size.")
    ] = "fine",
    coarse: Annotated[bool, typer.Option("--coarse", help="The same as --preset coarse.")] = False,
    as_json: AsJson = False,
    *,
    given: Given,
) -> int:
    """Check gprMax against the method of moments, on your model or on a scene.

    Exit status 1 means that they disagree. An interrupted run goes on from its finished traces.
    """
    if model is not None:
        preset_given = {"preset": preset} if coarse or preset != "fine" else {}
        return own_model.check_file(model, output, as_json, {**given, **preset_given})
    own_model.refuse_without_model(given)

    from gprhyp_plugin.formats.atomic import digest_of
    from gprhyp_plugin.formats.json_files import json_text
    from gprhyp_plugin.model.profile import MIN_TRACES
    from gprhyp_plugin.reports.study import Part, save_study
    from gprhyp_plugin.simulation.fdtd.cylinders import cell_size, lay_out
    from gprhyp_plugin.simulation.fdtd.response import traces_needed
    from gprhyp_plugin.studies import crosscheck as study

    check_choice("--preset", preset, ("fine", "coarse"))
    factor = 2 if coarse or preset == "coarse" else 1
    runner, folder, comparisons = runner_of(given), output_folder(output, "crosscheck"), []
    models = []
    for one in setups_of(given, 0.48, 0.04):
        if one.x.size < MIN_TRACES:
            raise SettingError(f"picking needs a line of {MIN_TRACES} traces or more")
        cell = given.get("cell", factor * cell_size(one.scene, one.frequency))
        layout = lay_out(one.scene, one.x, one.frequency, one.polarization, cell)
        name = one.name.replace("_", " ")
        models.append(layout.model(name, "").text)
        with console.progress(
            f"gprMax, {name}, {one.polarization}", traces_needed(layout)
        ) as advance:
            comparisons.append(study.crosscheck(name, layout, runner, folder / "gprmax", advance))

    passed = all(one.summary["passed"] for one in comparisons)
    summary = Part(
        "summary", "Passed" if passed else "Failed", HOW, [one.summary for one in comparisons]
    )
    parts = [summary, *(part for one in comparisons for part in one.parts)]
    facts = {"passed": passed, "data_digest": digest_of("".join(models).encode())}
    result = save_study("FDTD against the method of moments", parts, facts, folder, console.warn)
    if as_json:
        print(json_text(result))
    else:
        console.show_table(*summary.table)
        console.say(f"Report: {folder / 'report.html'}")
    return int(not passed)
