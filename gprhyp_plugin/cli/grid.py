"""gprhyp grid"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gprhyp_plugin.cli import console
from gprhyp_plugin.cli.options import (
    ACQUISITION,
    CONSTRAINTS,
    PROCESSING,
    READING,
    AsJson,
    Given,
    Output,
    output_folder,
    settings_of,
    switch,
    text,
    with_options,
)

if TYPE_CHECKING:
    from gprhyp_plugin.workflows.grid import Arrangement

ARRANGEMENT = {
    "line_spacing": text("LENGTH", "Lines run along x, and file k lies at y = k times this."),
    "zigzag": switch("--zigzag", "Every second line was walked back."),
    "layout": text("FILE", "Or a table of file, start x, start y, end x, end y."),
}
HELD = {name: CONSTRAINTS[name] for name in ("permittivity", "radius")} | {
    "joint": switch("--joint/--no-joint", "One permittivity for all cylinders (default: on).")
}
LineFiles = Annotated[
    list[str] | None, typer.Argument(metavar="FILE...", help="Files, a folder or a pattern.")
]


def arrangement_of(given: Given) -> "Arrangement":
    """Takes its options out of `given`."""
    from gprhyp_plugin.workflows.config import load_config
    from gprhyp_plugin.workflows.grid import Arrangement

    values = {name: given.pop(name) for name in ARRANGEMENT if name in given}
    if not values and "config" in given:
        values = {k: v for k, v in load_config(given["config"]).items() if k in ARRANGEMENT}
    return Arrangement(**values)


@with_options(
    ARRANGEMENT
    | ACQUISITION
    | HELD
    | READING
    | {k: v for k, v in PROCESSING.items() if k not in ("picker", "gain")}
)
def grid(
    files: LineFiles = None, output: Output = None, as_json: AsJson = False, *, given: Given
) -> None:
    """Find pipes at any angle under a grid of lines.

    Files are taken in natural order. With --layout they may be left out. A .gpz project holds its
    own layout.
    """
    from gprhyp_plugin.cli.analyze import warn_of_edits
    from gprhyp_plugin.formats.json_files import json_text
    from gprhyp_plugin.model.errors import InputError
    from gprhyp_plugin.reports.grid_report import cylinder_table, save_grid
    from gprhyp_plugin.workflows.grid import run_grid

    arrangement, folder = arrangement_of(given), output_folder(output, "grid")
    if (
        arrangement.layout
        and Path(arrangement.layout).resolve() == (folder / "cylinders.csv").resolve()
    ):
        raise InputError(f"{arrangement.layout}: the results would overwrite it; choose another -o")
    result = run_grid(files or [], arrangement, *settings_of(given, joint=True))
    document = save_grid(result, folder, console.warn)
    for warning in result.warnings:
        console.warn(warning)
    warn_of_edits(folder)
    if as_json:
        print(json_text(document, 2))
        return
    counts = f"Cylinders: {len(result.cylinders)}. Compact objects: {len(result.objects)}."
    console.say(f"Lines: {len(result.cube.lines)}. {counts}")
    if result.cylinders:
        console.show_table(*cylinder_table(document["cylinders"], intervals=False))
    console.say(f"Report, with every interval: {folder / 'report.html'}")
