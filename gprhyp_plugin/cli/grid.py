"""gprhyp grid"""

from pathlib import Path
from typing import Annotated

import typer

from gprhyp_plugin.cli import console
from gprhyp_plugin.cli.options import (
    ACQUISITION,
    ARRANGEMENT,
    CONSTRAINTS,
    PROCESSING,
    READING,
    REPORT,
    AsJson,
    Given,
    IgnoreEdits,
    Output,
    output_folder,
    presentation_of,
    settings_of,
    site_of,
    switch,
    with_options,
)

HELD = {name: CONSTRAINTS[name] for name in ("permittivity", "radius")} | {
    "joint": switch("--joint/--no-joint", "One permittivity for all cylinders (default: on).")
}
LineFiles = Annotated[
    list[str] | None, typer.Argument(metavar="FILE...", help="Files, a folder or a pattern.")
]


@with_options(
    ARRANGEMENT
    | {k: v for k, v in REPORT.items() if k != "diagnostics"}
    | ACQUISITION
    | HELD
    | READING
    | {k: v for k, v in PROCESSING.items() if k not in ("picker", "gain")}
)
def grid(
    files: LineFiles = None,
    output: Output = None,
    as_json: AsJson = False,
    ignore_edits: IgnoreEdits = False,
    *,
    given: Given,
) -> None:
    """Find pipes at any angle under a grid of lines.

    Files are taken in natural order. With --layout they may be left out. A .gpz project holds its
    own layout.
    """
    from gprhyp_plugin.cli import summary
    from gprhyp_plugin.formats.json_files import json_text
    from gprhyp_plugin.model.errors import InputError
    from gprhyp_plugin.reports.client.grid import cylinder_table, unlisted_text
    from gprhyp_plugin.reports.grid_report import save_grid
    from gprhyp_plugin.reports.units import Units
    from gprhyp_plugin.reports.wording import in_units
    from gprhyp_plugin.workflows.editing.grid import GridEditor
    from gprhyp_plugin.workflows.editing.history import UNSAVED
    from gprhyp_plugin.workflows.grid import run_grid

    arrangement, folder = site_of(given).arrangement, output_folder(output, "grid")
    shown = presentation_of(given)
    if (
        arrangement.layout
        and Path(arrangement.layout).resolve() == (folder / "cylinders.csv").resolve()
    ):
        raise InputError(f"{arrangement.layout}: the results would overwrite it; choose another -o")
    result = run_grid(files or [], arrangement, *settings_of(given, joint=True))
    if not ignore_edits:
        result = GridEditor(result, folder, result.about["data_digest"], {}, reader=True).result
    document = save_grid(result, folder, console.warn, shown)
    units = Units.for_targets(document["cylinders"], shown.units)
    for warning in result.warnings:
        console.warn(in_units(warning, units))
    for line in document["unlisted_lines"]:
        console.warn(unlisted_text(line, units))
    summary.mention_unsaved([folder] * (not ignore_edits and (folder / UNSAVED).is_file()))
    if as_json:
        print(json_text(document, 2))
        return
    counts = f"Cylinders: {len(result.cylinders)}. Compact objects: {len(result.objects)}."
    console.say(f"Lines: {len(result.cube.lines)}. {counts}")
    if result.cylinders:
        console.show_table(*cylinder_table(document["cylinders"], units, intervals=False))
    summary.show_check(document.get("cover_check"), units)
    summary.show_files(folder / "report.html", shown)
