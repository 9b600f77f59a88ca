"""gprhyp grid"""

from pathlib import Path
from typing import Annotated

import typer

from gprhyp_plugin.cli import console
from gprhyp_plugin.cli.options import (
    ACQUISITION,
    CONSTRAINTS,
    ONE_LINE,
    PROCESSING,
    READING,
    REPORT,
    SITE,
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
    "joint": switch("--joint/--no-joint", "The lines share one ground (default: on).")
}
LineFiles = Annotated[
    list[str] | None, typer.Argument(metavar="FILE...", help="Files, a folder or a pattern.")
]


@with_options(
    SITE
    | {name: ONE_LINE[name] for name in ("layer", "elevation")}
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

    It finds the objects that analyze does, and also gives each straight one as a cylinder. Files
    are taken in natural order. With --layout they may be left out. A .gpz project, or lines with
    GPS, need no layout.
    """
    from gprhyp_plugin.cli import summary
    from gprhyp_plugin.formats.json_files import json_text
    from gprhyp_plugin.model.errors import InputError
    from gprhyp_plugin.reports.client.objects import cylinder_table, units_of
    from gprhyp_plugin.reports.site_files import save_grid
    from gprhyp_plugin.reports.wording import in_units
    from gprhyp_plugin.workflows.editing.grid import GridEditor
    from gprhyp_plugin.workflows.editing.history import UNSAVED
    from gprhyp_plugin.workflows.grid import run_grid

    options, folder, shown = site_of(given), output_folder(output, "grid"), presentation_of(given)
    arrangement = options.arrangement
    if (
        arrangement.layout
        and Path(arrangement.layout).resolve() == (folder / "cylinders.csv").resolve()
    ):
        raise InputError(f"{arrangement.layout}: the results would overwrite it; choose another -o")
    with console.steps() as report:
        result = run_grid(files or [], options, *settings_of(given, joint=True), report)
    if not ignore_edits:
        result = GridEditor(result, folder, result.digest, {}, reader=True).result
    document, units = (
        save_grid(result, folder, console.warn, shown),
        units_of(result.site, shown.units),
    )
    for warning in result.site.all_warnings:
        console.warn(in_units(warning, units))
    summary.mention_unsaved([folder] * (not ignore_edits and (folder / UNSAVED).is_file()))
    if as_json:
        print(json_text(document, 2))
        return
    console.say(f"Lines: {len(result.site.lines)}. Straight cylinders: {len(result.cylinders)}.")
    if result.cylinders:
        console.show_table(*cylinder_table(document["cylinders"], units, intervals=False))
    summary.show_objects(result.site, folder, units)
    summary.show_check(document.get("cover_check"), units)
    summary.show_files(folder / "report.html", shown)
