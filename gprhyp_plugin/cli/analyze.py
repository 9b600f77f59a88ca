"""gprhyp analyze"""

import os
from pathlib import Path
from typing import Annotated, Any

import typer

from gprhyp_plugin.cli import console
from gprhyp_plugin.cli.options import (
    ANALYSIS,
    AsJson,
    Files,
    Given,
    Jobs,
    Output,
    output_folder,
    settings_of,
    with_options,
)

MOST_ROWS = 60


@with_options(ANALYSIS)
def analyze(
    files: Files,
    output: Output = None,
    as_json: AsJson = False,
    jobs: Jobs = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="A Dask cluster.")
    ] = None,
    *,
    given: Given,
) -> int:
    """Find every pipe or bar, and say where it is and how deep.

    Writes targets.csv, result.json, radargram.png and report.html, by default under
    gprhyp-results. With many files, a second run does only what is missing or has changed.
    """
    from gprhyp_plugin.formats.inputs import expand
    from gprhyp_plugin.formats.json_files import json_text
    from gprhyp_plugin.reports.files import LINE_FILES, save_line
    from gprhyp_plugin.reports.output import make_room
    from gprhyp_plugin.reports.survey_index import save_survey
    from gprhyp_plugin.workflows.description import document
    from gprhyp_plugin.workflows.survey.jobs import Writer, plan
    from gprhyp_plugin.workflows.survey.workers import run_jobs

    settings, reading = settings_of(given)
    paths = expand(files, skip=output or Path("gprhyp-results"))
    folder = output_folder(output, paths[0].absolute().stem if len(paths) == 1 else "survey")
    planned = plan(paths, folder, reading, settings, Writer(save_line, LINE_FILES))
    if len(paths) > 1 and any(map(os.path.exists, paths)):
        make_room(folder, [job.source for job in planned], console.warn)
    outcomes, reused = {}, 0
    with console.progress("Analyzing", len(paths)) as advance:
        for number, outcome in run_jobs(planned, jobs, scheduler):
            outcomes[number], reused = outcome.entries, reused + outcome.reused
            report_problems(outcome.entries)
            for notice in outcome.notices:
                console.warn(notice)
            advance(len(outcomes))
    profiles = [entry for number in sorted(outcomes) for entry in outcomes[number]]
    done = [entry for entry in profiles if entry["status"] == "ok"]
    if len(profiles) > 1 and done:
        save_survey(profiles, folder, console.warn)
    warn_of_edits(folder)
    for entry in done:
        if "folder" in entry:
            warn_of_edits(folder / entry["folder"])

    if as_json:
        print(json_text(document(profiles)))
    elif len(profiles) == 1 and done:
        show_line(done[0], folder)
    elif done:
        _show_survey(done, len(profiles) - len(done), reused, folder)
    return int(len(done) < len(profiles))


def warn_of_edits(folder: Path) -> None:
    if any(folder.glob("edits*.json")):
        console.warn(f"these are the automatic results; gprhyp view restores the edits in {folder}")


def report_problems(entries: list[dict[str, Any]]) -> None:
    for entry in entries:
        channel = f"channel {entry['channel']}: " if len(entries) > 1 else ""
        if entry["status"] != "ok":
            console.complain(channel + entry["error"])
        for warning in entry.get("warnings", ()):
            console.warn(f"{entry['source']}: {channel}{warning}")


def show_line(entry: dict[str, Any], folder: Path) -> None:
    from gprhyp_plugin.reports import tables

    targets = entry["targets"]
    console.say(f"{entry['source']}: {len(targets)} target{'s' * (len(targets) != 1)}")
    if targets:
        console.show_table(
            *tables.target_table(targets[:MOST_ROWS], tables.Units.for_targets(targets))
        )
        more = f" The other {len(targets) - MOST_ROWS} are in targets.csv." * (
            len(targets) > MOST_ROWS
        )
        console.say(f"Cover is the depth of the top. Brackets hold 95 % intervals.{more}")
    else:
        console.say("That does not show the ground to be clear: look at radargram.png.")
    if entry.get("layers"):
        console.show_table(*tables.layer_table(entry))
    if "truth" in entry:
        console.say(
            f"Beside the cylinders in {entry['file']['input_file']}, which the fit never sees:"
        )
        console.show_table(*tables.truth_table(entry, tables.Units.for_targets(targets)))
    if count := len(entry["candidates"]):
        doubtful = f"{count} doubtful echo{'es' * (count > 1)}"
        console.say(f"Candidates: {doubtful}, ringed in radargram.png and listed in result.json.")
    for name, value, origin in tables.assumption_rows(entry):
        if origin.startswith("assumed") or (origin.startswith("measured,") and name != "Time zero"):
            console.say(f"{name}: {value}, {origin}.")
    console.say(f"Report: {folder / 'report.html'}")


def _show_survey(done: list[dict[str, Any]], failed: int, reused: int, folder: Path) -> None:
    rows = [[entry["source"], str(entry["channel"]), str(len(entry["targets"]))] for entry in done]
    console.show_table(["Line", "Channel", "Targets"], rows[:MOST_ROWS])
    count = sum(len(entry["targets"]) for entry in done)
    kept = f" {reused} files were already done." * bool(reused)
    console.say(f"{count} targets on {len(done)} lines; {failed} failed.{kept}")
    console.say(f"Index: {folder / 'index.html'}")
