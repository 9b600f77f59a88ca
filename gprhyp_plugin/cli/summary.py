"""A result in a few lines of the terminal."""

import os
from collections.abc import Iterable
from pathlib import Path

from gprhyp_plugin.cli import console
from gprhyp_plugin.model.presentation import Presentation
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.reports import tables
from gprhyp_plugin.reports.units import Units
from gprhyp_plugin.reports.wording import counted, in_units, line_names
from gprhyp_plugin.workflows.survey.whole import Survey

MOST_ROWS = 60


def mention_unsaved(folders: Iterable[Path]) -> None:
    for folder in folders:
        console.warn(
            f"the unsaved edits in {os.path.relpath(folder)} are left out; save them in gprhyp view"
        )


def report_problems(entries: list[Entry], system: str = "metric") -> None:
    for entry in entries:
        channel = f"channel {entry['channel']}: " if len(entries) > 1 else ""
        if entry["status"] != "ok":
            console.complain(channel + entry["error"])
        for warning in entry.get("warnings", ()):
            console.warn(
                f"{entry['source']}: {channel}{in_units(warning, Units.for_targets([], system))}"
            )


def show_check(summary: Entry | None, units: Units) -> None:
    if summary and summary["verdict"]:
        parts = (
            f"{n} {word} ({100 * summary['shares'][word]:.0f} %)"
            for word, n in summary["counts"].items()
        )
        console.say(
            f"Against a minimum cover of {units.limit(summary['min_cover_m'])}: {', '.join(parts)}."
        )


def show_files(page: Path, shown: Presentation) -> None:
    console.say(f"Report: {page}" + f" and {page.with_name('report.pdf')}" * shown.pdf)


def show_line(entry: Entry, folder: Path, shown: Presentation) -> None:
    targets = entry["targets"]
    units = Units.for_targets(targets, shown.units)
    console.say(f"{entry['source']}: {counted(len(targets), 'target')}")
    if targets:
        console.show_table(*tables.target_table(targets[:MOST_ROWS], units))
        more = f" The other {len(targets) - MOST_ROWS} are in targets.csv." * (
            len(targets) > MOST_ROWS
        )
        edited = " A star marks an edit." * any(one["edited"] for one in targets)
        console.say(f"Cover is the depth of the top. Brackets hold 95 % intervals.{edited}{more}")
    else:
        console.say("That does not show the ground to be clear: look at radargram.png.")
    show_check(entry.get("cover_check"), units)
    if entry.get("layers"):
        console.show_table(*tables.layer_table(entry, shown.units))
    if "truth" in entry:
        console.say(
            f"Beside the cylinders in {entry['file']['input_file']}, which the fit never sees:"
        )
        console.show_table(*tables.truth_table(entry, units))
    if count := len(entry["candidates"]):
        doubtful = counted(count, "doubtful echo", "doubtful echoes")
        console.say(f"Candidates: {doubtful}, ringed in the report and listed in result.json.")
    for name, value, origin in tables.assumption_rows(entry, units):
        if origin.startswith("assumed") or (origin.startswith("measured,") and name != "Time zero"):
            console.say(f"{name}: {value}, {origin}.")
    show_files(folder / "report.html", shown)


def show_survey(survey: Survey, folder: Path, shown: Presentation) -> None:
    from gprhyp_plugin.reports.client.survey import line_table

    document = survey.document
    done = [entry for entry in document["profiles"] if entry["status"] == "ok"]
    targets = [target for entry in done for target in entry["targets"]]
    units = Units.for_targets(targets, shown.units)
    head, rows = line_table(done, line_names(done), units)
    console.show_table(head, rows[:MOST_ROWS])
    kept = f" {survey.reused} files were already done." * bool(survey.reused)
    failed = len(document["profiles"]) - len(done)
    console.say(f"{len(targets)} targets on {len(done)} lines; {failed} failed.{kept}")
    show_check(document.get("cover_check"), units)
    if document["plan"]:
        linked = counted(len(document["links"]), "bar or pipe", "bars or pipes")
        console.say(f"Linked across lines: {linked}. Map: {folder / 'cover_map.png'}")
    else:
        console.say("For maps, say where the lines lie: --line-spacing or --layout.")
    show_files(folder / "index.html", shown)
