"""gprhyp analyze"""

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
    Scheduler,
    output_folder,
    with_options,
)


@with_options(SITE | REPORT | ANALYSIS)
def analyze(
    files: Files,
    output: Output = None,
    as_json: AsJson = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    ignore_edits: IgnoreEdits = False,
    *,
    given: Given,
) -> int:
    """Find every pipe or bar, and say where it is and how deep.

    Writes targets.csv, result.json and a report, by default under gprhyp-results. Under lines with
    places, each object is traced from line to line and mapped. The output folder is a project, with
    which update and view go on.
    """
    from gprhyp_plugin.cli.running import run_project
    from gprhyp_plugin.project.manifest import ANALYZE
    from gprhyp_plugin.project.opening import default_name, started
    from gprhyp_plugin.reports.output import writing

    folder = output_folder(output, "" if output else default_name(files))
    with writing(folder, console.warn):
        project = started(folder, ANALYZE, files, given)
        return run_project(project, as_json, ignore_edits, jobs, scheduler)
