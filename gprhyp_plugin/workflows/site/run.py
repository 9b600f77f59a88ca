"""A site from end to end: examine each line, place them, trace, and conclude each line."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from gprhyp_plugin.formats.heights import has_spot_heights
from gprhyp_plugin.model.errors import InputError, SettingError
from gprhyp_plugin.model.profile import Profile
from gprhyp_plugin.processing.layout import check_spread
from gprhyp_plugin.runtime.parallel import Report
from gprhyp_plugin.workflows.editing.history import holds_a_core
from gprhyp_plugin.workflows.line import LineResult
from gprhyp_plugin.workflows.site.blind_cores import without_blind_cores
from gprhyp_plugin.workflows.site.contexts import contexts_of
from gprhyp_plugin.workflows.site.cores import antennas_of, cores_of
from gprhyp_plugin.workflows.site.heights import reliefs_of
from gprhyp_plugin.workflows.site.jobs import Failure, Job
from gprhyp_plugin.workflows.site.lines import SiteLine
from gprhyp_plugin.workflows.site.lone import lone_site
from gprhyp_plugin.workflows.site.objects import objects_of
from gprhyp_plugin.workflows.site.options import SiteOptions
from gprhyp_plugin.workflows.site.places import laid_out, placings
from gprhyp_plugin.workflows.site.result import Site
from gprhyp_plugin.workflows.site.scans import Scan, has_a_place, scan
from gprhyp_plugin.workflows.site.slices import slices_out_of_reach
from gprhyp_plugin.workflows.site.underground import Underground, explore
from gprhyp_plugin.workflows.site.workers import Workers, in_this_process

ROOM = 4e8  # bytes, for the sections of all lines together
NEEDS_PLACES = "a grid needs either --line-spacing, with or without --zigzag, or --layout"


class Outcome(NamedTuple):
    """A file's lines, whether they are an earlier run's, and what was kept aside for them."""

    lines: list[SiteLine | Failure]
    reused: bool = False
    notices: tuple[str, ...] = ()


class Run(NamedTuple):
    """Each job carries what the other lines told it."""

    site: Site
    jobs: list[Job]
    outcomes: list[Outcome]

    @property
    def owners(self) -> list[Job]:
        """The job of each of the site's listed lines."""
        return [job for job, one in zip(self.jobs, self.outcomes, strict=True) for _ in one.lines]


# The last step on a file, given its profiles if they have been read. It never raises.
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
            lines.append(keep(job.concluded(job.examined(profile), only), only))
        except Exception as error:
            lines.append(job.failure(error, profile.channel))
    return Outcome(lines)


def checked(jobs: Sequence[Job], options: SiteOptions) -> list[Job]:
    """With their cores. The site's tables are read here, before any work is done."""
    paths, elevation = [job.path for job in jobs], jobs[0].settings.elevation
    if options.arrangement.layout and len(paths) > 1:
        laid_out(Path(options.arrangement.layout), paths)
    heights = elevation not in (None, "gps", "off") and has_spot_heights(Path(str(elevation)))
    if elevation not in (None, "gps", "off") and len(jobs) > 1 and not heights:
        raise SettingError(
            "an --elevation table of distances belongs to one line: analyze that line alone, or "
            "give a table of x, y and elevation on the site's plan"
        )
    cores = cores_of(Path(options.cores), paths) if options.cores else [()] * len(jobs)
    return [replace(job, cores=own, heights=heights) for job, own in zip(jobs, cores, strict=True)]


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
    jobs, warnings = list(jobs), list[str]()

    def on_each(step: str, work: Callable[[Job], object]) -> list:
        results = {}
        report(step, 0, len(jobs))
        for number, result in workers(work, jobs):
            results[number] = result
            report(step, len(results), len(jobs))
        return [results[number] for number in range(len(jobs))]

    arrangement = options.arrangement
    shared = bool(arrangement.line_spacing or arrangement.layout or options.channel_offsets)
    shared |= any(job.cores or any(map(holds_a_core, job.edit_files())) for job in jobs)
    room = float("inf") if options.as_grid else ROOM / len(jobs)
    firsts = on_each("Examining", functools.partial(_first_pass, shared, room, finish))
    if isinstance(only := firsts[0], Outcome):
        (line,) = only.lines
        if options.as_grid:
            _check_grid([line], [])
        return Run(lone_site(line) if isinstance(line, SiteLine) else Site((line,)), jobs, [only])

    listed = [one for own in firsts for one in own]
    scans = {number: one for number, one in enumerate(listed) if isinstance(one, Scan)}
    ways = placings(listed, options, warnings, by_name=jobs[0].profile is None)
    if options.as_grid:
        _check_grid(listed, [way.courses for way in ways])
    underground = None
    if ways and len(ways[0].courses) > 1:
        sources = [scans[number].source for number in ways[0].courses]
        check_spread(sources, [*ways[0].courses.values()], options.as_grid, warnings)
    if ways:
        report("Tracing", 0, 1)
        underground = explore(scans, ways, jobs[0].settings, options, warnings)
        report("Tracing", 1, 1)
    owners = [owner for owner, own in enumerate(firsts) for _ in own]
    if underground:
        jobs, scans = without_blind_cores(jobs, owners, scans, underground, warnings)
    jobs = _with_contexts(jobs, owners, scans, underground, options, warnings)
    outcomes: list[Outcome] = on_each("Concluding", functools.partial(_last_pass, finish))
    site = _assembled(outcomes, owners, scans, underground, options, warnings)
    return Run(site, jobs, outcomes)


def _first_pass(
    shared: bool, room: float, finish: Finish, job: Job
) -> Outcome | list[Scan | Failure | None]:
    """A line that is alone is finished at once. One with no place and nothing `shared` waits, as
    None."""
    try:
        profiles = job.profiles()
    except Exception as error:
        return Outcome([job.failure(error)]) if job.alone else [job.failure(error)]
    if job.alone and len(profiles) == 1:
        return finish(replace(job, heights=False), profiles)
    scans = list[Scan | Failure | None]()
    for profile in profiles:
        try:
            wanted = shared or has_a_place(profile)
            scans.append(scan(job, profile, room / len(profiles)) if wanted else None)
        except Exception as error:
            scans.append(job.failure(error, profile.channel))
    return scans


def _last_pass(finish: Finish, job: Job) -> Outcome:
    return finish(job, None)


def _check_grid(listed: Sequence[object], ways: list[dict]) -> None:
    for one in listed:
        if isinstance(one, Failure):
            raise InputError(one.error)
    if len(listed) < 3:
        raise InputError(
            f"a grid needs 3 lines or more, not {len(listed)}; for one line, use analyze"
        )
    if ways and len(ways[0]) == len(listed):
        return
    scans = [one for one in listed if isinstance(one, Scan)]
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
    warnings: list[str],
) -> list[Job]:
    """`owners` holds each line's job."""
    contexts = contexts_of(scans, underground, jobs[0].settings, options.one_ground)
    if jobs[0].heights:
        table = Path(str(jobs[0].settings.elevation))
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
    warnings: list[str],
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
                line = placed[number] = replace(line, course=courses[number])
            listed.append(line)
    lines = [one for one in listed if isinstance(one, SiteLine)]
    antennas = antennas_of([one.instrument for one in lines])
    cored = {antenna for antenna, one in zip(antennas, lines, strict=True) if one.cores}
    if cored and (others := sum(antenna not in cored for antenna in antennas)):
        warnings.append(
            f"{others} of the lines have another antenna than the cored ones, so no core"
        )
    objects = objects_of(underground, scans, placed) if underground else []
    site = Site(tuple(listed), (), tuple(warnings), options, underground).with_objects(objects)
    return replace(site, warnings=site.warnings + slices_out_of_reach(site))
