"""gprhyp update"""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gprhyp_plugin.cli import console
from gprhyp_plugin.cli.options import (
    ANALYSIS,
    REPORT,
    SITE,
    AsJson,
    Given,
    IgnoreEdits,
    Jobs,
    Scheduler,
    Without,
    with_options,
)
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.folders import RESULT
from gprhyp_plugin.model.notices import Notice

if TYPE_CHECKING:
    from gprhyp_plugin.project.manifest import Project


@with_options(SITE | REPORT | ANALYSIS)
def update(
    folder: Annotated[Path, typer.Argument(metavar="OUT", help="The output folder of a run.")],
    files: Annotated[
        list[str] | None, typer.Argument(metavar="[FILE...]", help="More files or folders.")
    ] = None,
    without: Without = None,
    as_json: AsJson = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    ignore_edits: IgnoreEdits = False,
    *,
    given: Given,
) -> int:
    """Go on with a project: its inputs, options and saved edits.

    It picks up new, renamed and removed files, and does only what has changed. Files and options
    that are given here join the project.
    """
    from gprhyp_plugin.cli.running import run_project
    from gprhyp_plugin.delivery.site import Delivery
    from gprhyp_plugin.project.opening import continued, lines_beside, whole_project
    from gprhyp_plugin.reports.output import writing

    if not folder.is_dir():
        cause = "is a file" if folder.exists() else "no such folder"
        raise InputError(f"{folder}: {cause}; name the output folder of analyze or grid first")
    folder = whole_project(folder)
    with writing(folder, console.warn):
        project = continued(folder, files or (), given, without or ())
        for change in project.changes:
            console.note(change)
        if others := lines_beside(project):
            console.warn(Notice("lines_not_named", files=others))
        if not ignore_edits and Delivery(project, console.warn).is_up_to_date():
            return _as_it_stands(project, as_json)
        return run_project(project, as_json, ignore_edits, jobs, scheduler)


def _as_it_stands(project: "Project", as_json: bool) -> int:
    from gprhyp_plugin.formats.json_files import json_text
    from gprhyp_plugin.project.manifest import stored_bytes
    from gprhyp_plugin.project.opening import remember

    for warning in project.warnings:
        console.warn(warning)
    if project.to_bytes() != stored_bytes(project.folder):
        remember(project, console.warn)
    if as_json:
        document = json.loads((project.folder / RESULT).read_bytes())
        print(json_text({key: value for key, value in document.items() if key != "files"}))
    else:
        console.say(f"Nothing has changed: the results in {project.folder} are up to date.")
    return 0
