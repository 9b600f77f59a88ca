"""Running a project, and saying what came of it."""

from gprhyp_plugin.cli import console, summary
from gprhyp_plugin.delivery.site import Delivery
from gprhyp_plugin.formats.json_files import json_text
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.project.manifest import GRID, Project


def run_project(
    project: Project,
    as_json: bool,
    ignore_edits: bool,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> int:
    """Returns the exit status. The caller holds the folder's lock."""
    for warning in project.warnings:
        console.warn(warning)
    delivery = Delivery(project, console.warn, None if ignore_edits else "saved")
    if project.command == GRID:
        return _run_grid(delivery, as_json)
    with console.steps() as report:
        run = delivery.run(report, jobs, scheduler)
    site, shown = run.site, delivery.options.shown
    summary.report_run(run, shown.units)
    if shown.volume and not site.underground:
        console.warn(Notice("volume_needs_plan"))
    if as_json:
        print(json_text(site.to_dict(shown, deferred=True)))
    elif len(site.listed) == 1 and site.lines:
        summary.show_line(site.lines[0].to_dict(shown, deferred=True), project.folder, shown)
    elif site.study and site.lines:
        summary.show_study(site, site.study, project.folder, shown)
    elif site.lines:
        summary.show_site(run, project.folder, shown)
    return int(len(site.lines) < len(site.listed))


def _run_grid(delivery: Delivery, as_json: bool) -> int:
    from gprhyp_plugin.reports.client.objects import cylinder_table, doubtful_failures, units_of

    folder, shown = delivery.project.folder, delivery.options.shown
    layout = delivery.project.files.get("layout")
    if layout and layout.path.resolve() == (folder / "cylinders.csv").resolve():
        raise InputError(f"{layout.named}: the results would overwrite it; choose another -o")
    with console.steps() as report:
        found = delivery.found_grid(report)
    result, document = delivery.write_grid(found)
    units = units_of(result.site, shown.units)
    for failure in result.failures:
        console.complain(failure)
    for warning in result.site.all_warnings:
        console.warn(warning.worded("terminal", shown.units))
    if as_json:
        print(json_text(document, 2))
        return int(bool(result.failures))
    console.say(f"Lines: {len(result.site.lines)}. Straight cylinders: {len(result.cylinders)}.")
    if result.cylinders:
        console.show_table(*cylinder_table(document["cylinders"], units, intervals=False))
    summary.show_objects(result.site, folder, units)
    can_pass = all(one.can_pass for one in result.site.targets)
    summary.show_check(document.get("cover_check"), document["cylinders"], units, can_pass)
    if doubt := doubtful_failures(result.site, shown.min_cover, document["cylinders"]):
        console.say(doubt)
    summary.show_files(folder / "report.html", shown)
    return int(bool(result.failures))
