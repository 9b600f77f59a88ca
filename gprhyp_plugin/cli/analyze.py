"""gprhyp analyze"""

from pathlib import Path
from typing import Annotated

import typer

from gprhyp_plugin.cli import console
from gprhyp_plugin.cli.options import (
    ANALYSIS,
    REPORT,
    SITE,
    AsJson,
    Files,
    Given,
    IgnoreEdits,
    Jobs,
    Output,
    output_folder,
    presentation_of,
    settings_of,
    site_of,
    with_options,
)
from gprhyp_plugin.model.folders import RESULTS


@with_options(SITE | REPORT | ANALYSIS)
def analyze(
    files: Files,
    output: Output = None,
    as_json: AsJson = False,
    jobs: Jobs = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="A Dask cluster.")
    ] = None,
    ignore_edits: IgnoreEdits = False,
    *,
    given: Given,
) -> int:
    """Find every pipe or bar, and say where it is and how deep.

    Writes targets.csv, result.json and a report, by default under gprhyp-results. Under lines with
    places, each object is traced from line to line and mapped. With many files, a second run does
    only what is missing or has changed.
    """
    from gprhyp_plugin.cli import summary
    from gprhyp_plugin.delivery.site import Delivery
    from gprhyp_plugin.formats.inputs import expand
    from gprhyp_plugin.formats.json_files import json_text
    from gprhyp_plugin.workflows.site.jobs import unsaved_edits

    (settings, reading), shown = settings_of(given), presentation_of(given)
    paths = expand(files, skip=output or Path(RESULTS))
    folder = output_folder(output, paths[0].absolute().stem if len(paths) == 1 else "survey")
    delivery = Delivery(paths, folder, settings, reading, site_of(given), shown, not ignore_edits)
    with console.steps() as report:
        run = delivery.run(console.warn, report, jobs, scheduler)
    summary.report_run(run, shown.units)
    if not ignore_edits:
        summary.mention_unsaved(unsaved_edits(run.jobs))

    site = run.site
    if as_json:
        print(json_text(site.to_dict(shown, deferred=True)))
    elif len(site.listed) == 1 and site.lines:
        summary.show_line(site.lines[0].to_dict(shown, deferred=True), folder, shown)
    elif site.lines:
        summary.show_site(run, folder, shown)
    return int(len(site.lines) < len(site.listed))
