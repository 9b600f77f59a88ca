"""A site from end to end: examine each line, place them, trace, and conclude each line.

What only several lines need is loaded when there are several, so that one line starts sooner.
"""

import functools
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple
from warnings import warn

from gprhyp_plugin.formats.atomic import Tell
from gprhyp_plugin.formats.heights import has_spot_heights
from gprhyp_plugin.formats.names import Former
from gprhyp_plugin.formats.object_names import read_names
from gprhyp_plugin.model.context import Core
from gprhyp_plugin.model.errors import SettingError, WriteError
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.profile import Profile
from gprhyp_plugin.runtime.parallel import Report
from gprhyp_plugin.workflows.line import LineResult
from gprhyp_plugin.workflows.site.cores import cores_of
from gprhyp_plugin.workflows.site.jobs import Failure, Job
from gprhyp_plugin.workflows.site.lines import SiteLine
from gprhyp_plugin.workflows.site.lone import lone_site
from gprhyp_plugin.workflows.site.model_study import Origin
from gprhyp_plugin.workflows.site.naming import Naming
from gprhyp_plugin.workflows.site.options import SiteOptions
from gprhyp_plugin.workflows.site.result import Site
from gprhyp_plugin.workflows.site.workers import Workers, in_this_process

if TYPE_CHECKING:
    from gprhyp_plugin.workflows.site.scans import Scan

ROOM = 4e8  # bytes, for the sections of all lines together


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
        from gprhyp_plugin.workflows.site.together import ends_of

        ends_of(jobs, options, [])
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
    jobs, arrangement = list(jobs), options.arrangement
    shared = bool(arrangement.line_spacing or arrangement.layout or options.channel_offsets)
    shared |= any(job.cores or (job.record and job.record.holds_a_core()) for job in jobs)
    room = float("inf") if options.as_grid else ROOM / len(jobs)
    first_pass = functools.partial(_first_pass, shared, room, finish)
    passes = _on_each("Examining", first_pass, jobs, workers, report)
    firsts, origins = [own for own, _ in passes], [one for _, own in passes for one in own]
    if isinstance(only := firsts[0], Outcome):
        (line,) = only.lines
        if options.as_grid:
            from gprhyp_plugin.workflows.site.together import check_grid

            check_grid([line], [])
        site = lone_site(line) if isinstance(line, SiteLine) else Site((line,))
        return Run(_named(site, jobs[0], options.names), jobs, [only])

    from gprhyp_plugin.workflows.site.together import run_together

    def conclude(told: list[Job]) -> list[Outcome]:
        return _on_each("Concluding", functools.partial(_last_pass, finish), told, workers, report)

    run = run_together(jobs, firsts, origins, options, conclude, report)
    return run._replace(site=_named(run.site, jobs[0], options.names))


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
) -> tuple["Outcome | list[Scan | Failure | None]", list[Origin]]:
    """A line that is alone is finished at once. One with no place and nothing `shared` waits, as
    None. Beside the lines comes the origin of each that could be read."""
    try:
        profiles = job.profiles()
    except Exception as error:
        return Outcome([job.failure(error)]) if job.alone else [job.failure(error)], []
    if job.alone and len(profiles) == 1:
        return finish(replace(job, heights=False), profiles), []
    from gprhyp_plugin.workflows.site.scans import Scan, has_a_place, scan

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
