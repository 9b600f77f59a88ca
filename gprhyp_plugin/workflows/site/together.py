"""Between the two passes over a site's lines and after them: places, tracing, and the objects."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from gprhyp_plugin.formats.layout import Ends
from gprhyp_plugin.model.errors import InputError, SettingError
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.processing.layout import check_spread
from gprhyp_plugin.runtime.parallel import Report
from gprhyp_plugin.workflows.site.blind_cores import without_blind_cores
from gprhyp_plugin.workflows.site.clutter import with_clutter
from gprhyp_plugin.workflows.site.contexts import contexts_of
from gprhyp_plugin.workflows.site.cores import antennas_of
from gprhyp_plugin.workflows.site.covers import Depths
from gprhyp_plugin.workflows.site.heights import reliefs_of
from gprhyp_plugin.workflows.site.jobs import Failure, Job
from gprhyp_plugin.workflows.site.lines import SiteLine
from gprhyp_plugin.workflows.site.model_study import Origin, are_separate_models
from gprhyp_plugin.workflows.site.objects import objects_of
from gprhyp_plugin.workflows.site.options import SiteOptions
from gprhyp_plugin.workflows.site.places import laid_out, placings
from gprhyp_plugin.workflows.site.record import SITE, STEPS
from gprhyp_plugin.workflows.site.result import Site
from gprhyp_plugin.workflows.site.run import Outcome, Run
from gprhyp_plugin.workflows.site.scans import Scan
from gprhyp_plugin.workflows.site.slices import slices_out_of_reach
from gprhyp_plugin.workflows.site.underground import Underground, explore

NEEDS_PLACES = "a grid needs either --line-spacing, with or without --zigzag, or --layout"


def run_together(
    jobs: list[Job],
    firsts: list[list[Scan | Failure | None]],
    origins: list[Origin],
    options: SiteOptions,
    conclude: Callable[[list[Job]], list[Outcome]],
    report: Report,
) -> Run:
    """`firsts` are each job's lines after the first pass. `conclude` is the second pass, and gets
    the jobs with what the other lines have told them."""
    warnings = list[Notice]()
    listed = [one for own in firsts for one in own]
    scans = {number: one for number, one in enumerate(listed) if isinstance(one, Scan)}
    ends = ends_of(jobs, options, warnings)
    ways = placings(listed, options, warnings, jobs[0].profile is None, ends)
    owners = [owner for owner, own in enumerate(firsts) for _ in own]
    if ways and ways[0].crs:
        read = (k for k, one in enumerate(listed) if not isinstance(one, Failure))
        if lost := [jobs[owners[k]].source for k in read if k not in ways[0].courses]:
            warnings.append(Notice("lines_without_gps", lines=_names(lost)))
    if options.as_grid:
        check_grid(listed, [way.courses for way in ways])
    underground = None
    if ways and len(ways[0].courses) > 1:
        sources = [scans[number].source for number in ways[0].courses]
        check_spread(sources, [*ways[0].courses.values()], options.as_grid, warnings)
    if ways:
        report("Tracing", 0, 1)
        kept = jobs[0].record.folder / STEPS / SITE if jobs[0].record else None
        underground = explore(scans, ways, jobs[0].settings, options, warnings, kept)
        report("Tracing", 1, 1)
    if underground:
        jobs, scans = without_blind_cores(jobs, owners, scans, underground, warnings)
    separate = len(jobs) > 1 and not ways and are_separate_models(origins)
    jobs = _with_contexts(jobs, owners, {} if separate else scans, underground, options, warnings)
    outcomes = conclude(jobs)
    if separate:
        lines = tuple(line for outcome in outcomes for line in outcome.lines)
        site = Site(lines, (), tuple(warnings), options, separate_models=True)
    else:
        site = _assembled(outcomes, owners, scans, underground, options, warnings)
    site = replace(site, places=_places(site, [jobs[k] for k in owners], scans))
    return Run(site, jobs, outcomes)


def ends_of(jobs: Sequence[Job], options: SiteOptions, warnings: list[Notice]) -> dict[str, Ends]:
    """Each line's row in any layout table, by its source."""
    if not (layout := options.arrangement.layout):
        return {}
    paths, former = [job.path for job in jobs], [job.former for job in jobs]
    rows = laid_out(jobs[0].file(layout), paths, former, warnings)
    return {job.source: row for job, row in zip(jobs, rows, strict=True)}


def _places(site: Site, jobs: list[Job], scans: dict[int, Scan]) -> dict[str, list[list[float]]]:
    """`jobs` and `scans` are by the lines' numbers."""
    places = {}
    for line in site.placed:
        assert line.course and line.number is not None
        job, ends = jobs[line.number], line.course.at(np.array(scans[line.number].recorded))
        key = job.record.key if job.record else job.source
        places[f"{key}_{line.channel}"] = np.c_[ends.real, ends.imag].round(6).tolist()
    return places


def check_grid(listed: Sequence[object], ways: list[dict]) -> None:
    scans = [one for one in listed if isinstance(one, Scan)]
    failed = [one for one in listed if isinstance(one, Failure)]
    count = len(listed) - len(failed)
    if failed and (count < 3 or not ways):
        raise InputError(failed[0].error)
    if count < 3:
        raise InputError(f"a grid needs 3 lines or more, not {count}; for one line, use analyze")
    if ways and len(ways[0]) == count:
        return
    if len(grids := {one.grid for one in scans if one.grid}) > 1:
        folders = ", ".join(sorted(f"{project}/{grid}" for project, grid in grids))
        raise InputError(
            f"these are {len(grids)} grids, each with its own origin; name one: {folders}"
        )
    raise SettingError(f"one of the lines has no place of its own, so {NEEDS_PLACES}")


def _with_contexts(
    jobs: list[Job],
    owners: list[int],
    scans: dict[int, Scan],
    underground: Underground | None,
    options: SiteOptions,
    warnings: list[Notice],
) -> list[Job]:
    """`owners` holds each line's job."""
    contexts = contexts_of(scans, underground, jobs[0].settings, options.one_ground)
    if jobs[0].heights:
        table = jobs[0].file(str(jobs[0].settings.elevation))
        if underground is None:
            raise SettingError(f"{table}: heights on a plan need lines with places: give --layout")
        for number, relief in reliefs_of(table, underground.placing.courses, warnings).items():
            contexts[number] = replace(contexts[number], relief=relief)
    told = [dict(job.contexts) for job in jobs]
    for number, context in contexts.items():
        told[owners[number]][scans[number].channel] = replace(
            context, cores=jobs[owners[number]].cores
        )
    return [replace(job, contexts=own) for job, own in zip(jobs, told, strict=True)]


def _assembled(
    outcomes: list[Outcome],
    owners: list[int],
    scans: dict[int, Scan],
    underground: Underground | None,
    options: SiteOptions,
    warnings: list[Notice],
) -> Site:
    numbers = {(owners[number], one.channel): number for number, one in scans.items()}
    courses = underground.placing.courses if underground else {}
    listed, placed = list[SiteLine | Failure](), dict[int, SiteLine]()
    for owner, outcome in enumerate(outcomes):
        for line in outcome.lines:
            if (
                isinstance(line, SiteLine)
                and (number := numbers.get((owner, line.channel))) in courses
            ):
                line = placed[number] = replace(line, course=courses[number], number=number)
            listed.append(line)
    lines = [one for one in listed if isinstance(one, SiteLine)]
    antennas = antennas_of([one.instrument for one in lines])
    cored = {antenna for antenna, one in zip(antennas, lines, strict=True) if one.cores}
    others = [one.source for kind, one in zip(antennas, lines, strict=True) if kind not in cored]
    if cored and others:
        warnings.append(Notice("lines_without_core", lines=_names(others)))
    objects = []
    if underground:
        tracing, targets = underground.tracing, {k: line.targets for k, line in placed.items()}
        depths = Depths(
            tracing.seen, underground.antennas, targets, underground.ground, tracing.net.gap
        )
        objects = objects_of(underground, depths, placed)
        sifted = {line: with_clutter(line, k, underground, depths) for k, line in placed.items()}
        listed = [sifted.get(one, one) if isinstance(one, SiteLine) else one for one in listed]
        if count := sum(len(line.clutter) for line in sifted.values()):
            warnings.append(Notice("clutter_set_aside", echoes=count))
    site = Site(tuple(listed), (), tuple(warnings), options, underground).with_objects(objects)
    return replace(site, warnings=site.warnings + slices_out_of_reach(site))


def _names(sources: Sequence[str]) -> list[str]:
    return [*dict.fromkeys(Path(source).name for source in sources)]
