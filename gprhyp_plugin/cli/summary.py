"""A result in a few lines of the terminal."""

from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from gprhyp_plugin.cli import console
from gprhyp_plugin.model.notices import stored_notices
from gprhyp_plugin.model.presentation import Presentation
from gprhyp_plugin.model.results import FIXED, Entry
from gprhyp_plugin.reports import tables
from gprhyp_plugin.reports.units import Units
from gprhyp_plugin.reports.wording import counted, line_names
from gprhyp_plugin.workflows.measures import UNCERTAIN
from gprhyp_plugin.workflows.site.jobs import Failure
from gprhyp_plugin.workflows.site.model_study import ModelStudy
from gprhyp_plugin.workflows.site.result import Site
from gprhyp_plugin.workflows.site.run import Run

MOST_ROWS, MOST_OBJECTS = 60, 20


def report_problems(entries: list[Entry], system: str = "metric") -> None:
    for entry in entries:
        channel = f"channel {entry['channel']}: " if len(entries) > 1 else ""
        if entry["status"] != "ok":
            console.complain(channel + entry["error"])
        for notice in stored_notices(entry):
            console.warn(f"{entry['source']}: {channel}{notice.worded('terminal', system)}")


def report_run(run: Run, system: str) -> None:
    for outcome in run.outcomes:
        entries = [k.to_dict() if isinstance(k, Failure) else k.description for k in outcome.lines]
        report_problems(entries, system)
    for warning in run.site.warnings:
        console.warn(warning.worded("terminal", system))


def _why_uncertain(one: Entry, limit: float, can_pass: bool) -> str:
    if one["cover_m"]["status"] == FIXED:
        return "what is set by eye has no interval"
    if one["cover_m"]["low"] >= limit and not one.get("can_pass", can_pass):
        return "time zero is a guess, so no cover passes; give --time-zero"
    return "the 95 % interval reaches both sides of the minimum; a core narrows it"


def show_check(
    summary: Entry | None, judged: Iterable[Entry], units: Units, can_pass: bool = True
) -> None:
    """`judged` are the targets or cylinders. `can_pass` is for those that do not say it."""
    if summary and summary["verdict"]:
        parts = (
            f"{n} {word} ({100 * summary['shares'][word]:.0f} %)"
            for word, n in summary["counts"].items()
        )
        console.say(
            f"Against a minimum cover of {units.limit(summary['min_cover_m'])}: {', '.join(parts)}."
        )
        unsure = (one for one in judged if one["cover_check"] == UNCERTAIN)
        reasons = Counter(_why_uncertain(one, summary["min_cover_m"], can_pass) for one in unsure)
        for reason, count in reasons.most_common():
            console.say(f"{counted(count, 'cover is', 'covers are')} uncertain: {reason}.")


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
    show_check(entry.get("cover_check"), targets, units)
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


def show_objects(site: Site, folder: Path, units: Units) -> None:
    from gprhyp_plugin.reports.client import objects

    console.say(objects.census(site.objects))
    by_gps = bool(site.underground and site.underground.placing.crs)
    for text in objects.group_sentences(site.objects, units, by_gps):
        console.say(text)
    if shown := objects.worth_a_row(site.objects, MOST_OBJECTS):
        console.show_table(*objects.object_table(shown, units))
    for text in objects.cautions(site, units):
        console.say(text)
    console.say(f"Every object is in {folder / 'objects.csv'}, beside plan.png and slices.png.")


def show_study(site: Site, study: ModelStudy, folder: Path, shown: Presentation) -> None:
    from gprhyp_plugin.reports import model_study
    from gprhyp_plugin.reports.client.objects import units_of

    units = units_of(site, shown.units)
    head, rows = model_study.truth_table(study, units)
    console.show_table(head, rows[:MOST_ROWS])
    if len(rows) > MOST_ROWS:
        console.say(f"The other {len(rows) - MOST_ROWS} rows are in the report.")
    console.say(model_study.ERRORS)
    if study.scores:
        console.show_table(*model_study.method_table(study, units))
        console.say(model_study.SCORES)
    for text in model_study.findings(study):
        console.say(text)
    targets = (one for line in site.lines for one in line.to_dict(shown, deferred=True)["targets"])
    show_check(site.cover_check(shown.min_cover), targets, units)
    console.say("If these are lines over one model, place them: --line-spacing or --layout.")
    if study.scores:
        console.say(f"Every method's errors are in {folder / 'truth.csv'}, beside truth.png.")
    show_files(folder / "index.html", shown)


def show_site(run: Run, folder: Path, shown: Presentation) -> None:
    from gprhyp_plugin.reports.client.objects import doubtful_failures, units_of
    from gprhyp_plugin.reports.client.site import line_table

    site, units = run.site, units_of(run.site, shown.units)
    done = [line.to_dict(shown, deferred=True) for line in site.lines]
    if len(done) <= MOST_OBJECTS or not site.placed:
        head, rows = line_table(done, line_names(done), units)
        console.show_table(head, rows[:MOST_ROWS])
    text = f"{counted(len(site.targets), 'target')} on {counted(len(done), 'line')}."
    if unread := len(site.listed) - len(done):
        text += f" {counted(unread, 'more line')} could not be analyzed."
    reused = sum(outcome.reused for outcome in run.outcomes)
    console.say(f"{text} {reused} files were already done." if reused else text)
    written = zip(site.targets, (one for entry in done for one in entry["targets"]), strict=True)
    targets = (one for target, one in written if site.judges(target))
    show_check(site.cover_check(shown.min_cover), targets, units)
    if doubt := doubtful_failures(site, shown.min_cover):
        console.say(doubt)
    if site.placed:
        show_objects(site, folder, units)
    else:
        console.say("To trace objects across the lines, place them: --line-spacing or --layout.")
    show_files(folder / "index.html", shown)
