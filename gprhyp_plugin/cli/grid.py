"""gprhyp grid"""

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
    switch,
    with_options,
)

HELD = {name: CONSTRAINTS[name] for name in ("permittivity", "velocity", "radius")} | {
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
) -> int:
    """Find pipes at any angle under a grid of lines.

    It finds the objects that analyze does, and also gives each straight one as a cylinder. Files
    are taken in natural order. With --layout they may be left out. A .gpz project, or lines with
    GPS, need no layout.
    """
    from gprhyp_plugin.cli.running import run_project
    from gprhyp_plugin.project.manifest import GRID
    from gprhyp_plugin.project.opening import started
    from gprhyp_plugin.reports.output import writing

    folder = output_folder(output, "grid")
    with writing(folder, console.warn):
        return run_project(started(folder, GRID, files or [], given), as_json, ignore_edits)
