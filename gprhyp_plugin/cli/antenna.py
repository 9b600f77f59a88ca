"""gprhyp antenna"""

from pathlib import Path
from typing import Annotated

import typer

from gprhyp_plugin.cli import console
from gprhyp_plugin.cli.options import Given, text, with_options
from gprhyp_plugin.cli.scenes import GPRMAX, runner_of
from gprhyp_plugin.model.errors import SettingError, check_number
from gprhyp_plugin.model.folders import RESULTS

COARSEST = 0.01  # m GHz: three cells to the shortest wave in the slowest ground
OPTIONS = {
    "frequency": text("GHZ", "The antenna's nominal frequency."),
    "cell": text("LENGTH", "The cell size that the model is built for."),
    "credit": text("TEXT", "Who made the model, and its license. It is kept in the table."),
    "jobs": GPRMAX["jobs"],
    "gprmax_python": GPRMAX["gprmax_python"],
}


@with_options(OPTIONS)
def antenna(
    model: Annotated[
        str, typer.Argument(metavar="FILE.py:FUNCTION", help="Or MODULE:FUNCTION. It is run.")
    ],
    output: Annotated[
        Path | None, typer.Option("-o", "--output", metavar="FILE", help="A .npz file.")
    ] = None,
    *,
    given: Given,
) -> None:
    """Compute a real antenna's table from its gprMax model, for --antenna FILE.

    The function takes (x, y, z, resolution) and returns the antenna's parts, as those of gprMax's
    own library do. Twelve runs are needed; finished ones are kept beside the output.
    """
    from gprhyp_plugin.formats.earlier import write_keeping
    from gprhyp_plugin.physics.antennas import TABLE_SUFFIX
    from gprhyp_plugin.simulation.antennas.runs import PORTS, AntennaModel, recordings
    from gprhyp_plugin.simulation.antennas.sheets import tabulate

    if not {"frequency", "cell"} <= set(given):
        raise SettingError("give the antenna's --frequency, and the --cell size of its model")
    frequency = check_number("--frequency (in GHz)", given["frequency"], at_least=1e-3, at_most=100)
    cell = check_number("--cell (in m)", given["cell"], above=0, at_most=COARSEST / frequency)
    path = output or Path(RESULTS, model.rpartition(":")[2] + TABLE_SUFFIX)
    if path.suffix.lower() != TABLE_SUFFIX or path.is_dir():
        raise SettingError(f"-o must name a file that ends in {TABLE_SUFFIX}, not {path}")
    built = AntennaModel(model, frequency, cell)
    with console.progress("gprMax", len(built.indexes) * len(PORTS)) as advance:
        runs = recordings(built, path.with_name(f"{path.stem}_gprmax"), runner_of(given), advance)
    table = tabulate(built, runs, given.get("credit", ""))
    write_keeping(path.parent, {path.name: table.to_bytes()}, console.warn)
    console.say(
        f"{path}: an offset of {table.offset:g} m, and echoes at {table.echo_frequency:.2g} GHz"
    )
    console.say(f"Next: gprhyp analyze FILE --antenna {path}")
