"""A site from end to end: examine each line, place them, trace, and conclude each line."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple
from warnings import warn

import numpy as np

from gprhyp_plugin.formats.atomic import Tell
from gprhyp_plugin.formats.heights import has_spot_heights
from gprhyp_plugin.formats.layout import Ends
from gprhyp_plugin.formats.names import Former
from gprhyp_plugin.formats.object_names import read_names
from gprhyp_plugin.model.context import Core
from gprhyp_plugin.model.errors import InputError, SettingError, WriteError
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.profile import Profile
from gprhyp_plugin.processing.layout import check_spread
from gprhyp_plugin.runtime.parallel import Report
from gprhyp_plugin.workflows.line import LineResult
from gprhyp_plugin.workflows.site.blind_cores import without_blind_cores
from gprhyp_plugin.workflows.site.clutter import with_clutter
from gprhyp_plugin.workflows.site.contexts import contexts_of
from gprhyp_plugin.workflows.site.cores import antennas_of, cores_of
from gprhyp_plugin.workflows.site.covers import Depths
from gprhyp_plugin.workflows.site.heights import reliefs_of
from gprhyp_plugin.workflows.site.jobs import Failure, Job
from gprhyp_plugin.workflows.site.lines import SiteLine
from gprhyp_plugin.workflows.site.lone import lone_site
from gprhyp_plugin.workflows.site.model_study import Origin, are_separate_models
from gprhyp_plugin.workflows.site.naming import Naming
from gprhyp_plugin.workflows.site.objects import objects_of
from gprhyp_plugin.workflows.site.options import SiteOptions
from gprhyp_plugin.workflows.site.places import laid_out, placings
from gprhyp_plugin.workflows.site.record import SITE, STEPS
from gprhyp_plugin.workflows.site.result import Site
from gprhyp_plugin.workflows.site.scans import Scan, has_a_place, scan
from gprhyp_plugin.workflows.site.slices import slices_out_of_reach
from gprhyp_plugin.workflows.site.underground import Underground, explore
from gprhyp_plugin.workflows.site.workers import Workers, in_this_process

ROOM = 4e8  # bytes, for the sections of all lines together
NEEDS_PLACES = "a grid needs either --line-spacing, with or without --zigzag, or --layout"


class Outcome(NamedTuple):
    """A file's lines, and whether they are an earlier run's."""

    lines: list[SiteLine | Failure]
    reused: bool = False


class Run(NamedTuple):
    """Each job carries what the other lines told it. Where a project has applied the edits of its
    objects to the `site`, it keeps that as it was `found` too."""

    site: Site
    jobs: list[Job]
    outcomes: list[Outcome]
    found: Site | None = None

    @property
    def owners(self) -> list[Job]:
        """The job of each of the site's listed lines."""
        return [job for job, one in zip(self.jobs, self.outcomes, strict=True) for _ in one.lines]


# The last step on a file, given its profiles if they have been read. It raises only a WriteError.
Finish = Callable[[Job, list[Profile] | None], Outcome]


def conclude_job(
    job: Job,
    profiles: list[Profile] | None = None,
    keep: Callable[[LineResult, bool], SiteLine] = lambda result, _: SiteLine.of(result),
) -> Outcome:
    """`keep` gets each channel's result, and whether that is the site's only line."""
    try:
        profiles = profiles or job.profiles()
    except Exception as error:
        return Outcome([job.failure(error)])
    lines, only = list[SiteLine | Failure](), job.alone and len(profiles) == 1
    for profile in profiles:
        try:
            lines.append(keep(job.concluded(job.examined(profile)), only))
        except WriteError:
            raise
        except Exception as error:
            lines.append(job.failure(error, profile.channel))
    return Outcome(lines)


def checked(
    jobs: Sequence[Job], options: SiteOptions, tell: Tell = warn, gone: Former = ()
) -> list[Job]:
    """With their cores. The site's tables are read here, before any work is done.

    `gone` holds the earlier paths of lines that have left the site. Their cores are reported, and
    do not pass to other lines of the same name.
    """
    elevation, file = jobs[0].settings.elevation, jobs[0].file
    if len(jobs) > 1:
        _ends(jobs, options, [])
    tabled = elevation not in (None, "gps", "off")
    heights = tabled and has_spot_heights(file(str(elevation)))
    if tabled and len(jobs) > 1 and not heights:
        raise SettingError(
            "an --elevation table of distances belongs to one line: analyze that line alone, or "
            "give a table of x, y and elevation on the site's plan"
        )
    if options.names:
        read_names(file(options.names))
    cores: Sequence[tuple[Core, ...]] = [()] * len(jobs)
    if options.cores:
        last, unused, remarks = [earlier[-1] for earlier in gone], list[str](), list[Notice]()
        paths, former = [job.path for job in jobs] + last, [*(job.former for job in jobs), *gone]
        # A row that names no line is a slip of the hand, unless lines have gone.
        cores = cores_of(file(options.cores), paths, former, unused if gone else None, remarks)
        unused += [path.name for path, own in zip(last, cores[len(jobs) :], strict=True) if own]
        if unused:
            remarks.append(Notice("cores_without_line", file=options.cores, lines=unused))
        for remark in remarks:
            tell(remark)
    return [replace(job, cores=own, heights=heights) for job, own in zip(jobs, cores, strict=False)]


def _ends(jobs: Sequence[Job], options: SiteOptions, warnings: list[Notice]) -> dict[str, Ends]:
    """Each line's row in any layout table, by its source."""
    if not (layout := options.arrangement.layout):
        return {}
    paths, former = [job.path for job in jobs], [job.former for job in jobs]
    rows = laid_out(jobs[0].file(layout), paths, former, warnings)
    return {job.source: row for job, row in zip(jobs, rows, strict=True)}


def run_site(
    jobs: Sequence[Job],
    options: SiteOptions,
    workers: Workers = in_this_process,
    finish: Finish = conclude_job,
    report: Report = lambda *_: None,
) -> Run:
    """Analyze lines as one site.

    Parameters
    ----------
    jobs : list of Job
        One for each file, from `checked`.
    options : SiteOptions
    workers : function
        Where the work on single files is done.
    finish : function
        Concludes a file there, and may write its results.
    report : function
        Hears of each step's name, and of the files done and in all.
    """
    jobs, warnings = list(jobs), list[Notice]()

    arrangement = options.arrangement
    shared = bool(arrangement.line_spacing or arrangement.layout or options.channel_offsets)
    shared |= any(job.cores or (job.record and job.record.holds_a_core()) for job in jobs)
    room = float("inf") if options.as_grid else ROOM / len(jobs)
    first_pass = functools.partial(_first_pass, shared, room, finish)
    passes = _on_each("Examining", first_pass, jobs, workers, report)
    firsts, origins = [own for own, _ in passes], [one for _, own in passes for one in own]
    if isinstance(only := firsts[0], Outcome):
        (line,) = only.lines
        if options.as_grid:
            _check_grid([line], [])
        site = lone_site(line) if isinstance(line, SiteLine) else Site((line,))
        return Run(_named(site, jobs[0], options.names), jobs, [only])

    listed = [one for own in firsts for one in own]
    scans = {number: one for number, one in enumerate(listed) if isinstance(one, Scan)}
    ends = _ends(jobs, options, warnings)
    ways = placings(listed, options, warnings, jobs[0].profile is None, ends)
    owners = [owner for owner, own in enumerate(firsts) for _ in own]
    if ways and ways[0].crs:
        read = (k for k, one in enumerate(listed) if not isinstance(one, Failure))
        if lost := [jobs[owners[k]].source for k in read if k not in ways[0].courses]:
            warnings.append(Notice("lines_without_gps", lines=_names(lost)))
    if options.as_grid:
        _check_grid(listed, [way.courses for way in ways])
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
    outcomes = _on_each("Concluding", functools.partial(_last_pass, finish), jobs, workers, report)
    if separate:
        lines = tuple(line for outcome in outcomes for line in outcome.lines)
        site = Site(lines, (), tuple(warnings), options, separate_models=True)
    else:
        site = _assembled(outcomes, owners, scans, underground, options, warnings)
    site = replace(site, places=_places(site, [jobs[k] for k in owners], scans))
    return Run(_named(site, jobs[0], options.names), jobs, outcomes)


def run_again(
    found: Site, owners: Sequence[Job], workers: Workers, finish: Finish, report: Report
) -> Run | None:
    """Only the last step of `run_site`, for a `lean` site that it has found from the same data.
    `owners` are the jobs of its lines. None if one has failed, then or now."""
    jobs = [*{job.name: job for job in owners}.values()]
    if len(found.lines) < len(found.listed):
        return None
    outcomes = _on_each("Concluding", functools.partial(_last_pass, finish), jobs, workers, report)
    lines = [line for one in outcomes for line in one.lines if isinstance(line, SiteLine)]
    if [len(one.targets) for one in lines] != [len(one.targets) for one in found.lines]:
        return None
    listed = tuple(lean.filled_from(own) for lean, own in zip(found.lines, lines, strict=True))
    return Run(replace(found, listed=listed), jobs, outcomes)


def _on_each(
    step: str, work: Callable[[Job], object], jobs: list[Job], workers: Workers, report: Report
) -> list:
    results = {}
    report(step, 0, len(jobs))
    for number, result in workers(work, jobs):
        results[number] = result
        report(step, len(results), len(jobs))
    return [results[number] for number in range(len(jobs))]


def _places(site: Site, jobs: list[Job], scans: dict[int, Scan]) -> dict[str, list[list[float]]]:
    """`jobs` and `scans` are by the lines' numbers."""
    places = {}
    for line in site.placed:
        assert line.course and line.number is not None
        job, ends = jobs[line.number], line.course.at(np.array(scans[line.number].recorded))
        key = job.record.key if job.record else job.source
        places[f"{key}_{line.channel}"] = np.c_[ends.real, ends.imag].round(6).tolist()
    return places


def _named(site: Site, job: Job, table: str | None) -> Site:
    if not table:
        return site
    name, warnings = Path(table).name, [*site.warnings]
    if site.underground is None:
        warnings.append(Notice("names_need_plan", file=name))
        return replace(site, warnings=tuple(warnings))
    naming = Naming(name, read_names(job.file(table), warnings), site.underground.tracing.net.gap)
    return replace(site, warnings=tuple(warnings), naming=naming).with_objects(site.objects)


def _first_pass(
    shared: bool, room: float, finish: Finish, job: Job
) -> tuple[Outcome | list[Scan | Failure | None], list[Origin]]:
    """A line that is alone is finished at once. One with no place and nothing `shared` waits, as
    None. Beside the lines comes the origin of each that could be read."""
    try:
        profiles = job.profiles()
    except Exception as error:
        return Outcome([job.failure(error)]) if job.alone else [job.failure(error)], []
    if job.alone and len(profiles) == 1:
        return finish(replace(job, heights=False), profiles), []
    scans = list[Scan | Failure | None]()
    for profile in profiles:
        try:
            wanted = shared or has_a_place(profile)
            scans.append(scan(job, profile, room / len(profiles)) if wanted else None)
        except Exception as error:
            scans.append(job.failure(error, profile.channel))
    return scans, list(map(Origin.of, profiles))


def _last_pass(finish: Finish, job: Job) -> Outcome:
    return finish(job, None)


def _check_grid(listed: Sequence[object], ways: list[dict]) -> None:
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
