"""A whole run of `analyze`: every line's files, and those that sum them up."""

import contextlib
import functools
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from gprhyp_plugin.delivery.lines import deliver, written_under
from gprhyp_plugin.formats.atomic import Tell
from gprhyp_plugin.formats.files import ReadOptions
from gprhyp_plugin.model.presentation import PLAIN, Presentation
from gprhyp_plugin.model.settings import Settings
from gprhyp_plugin.reports.files import save_lone_line
from gprhyp_plugin.reports.output import make_room
from gprhyp_plugin.runtime.parallel import Report, with_helpers
from gprhyp_plugin.workflows.site.jobs import Job, jobs_of
from gprhyp_plugin.workflows.site.lines import SiteLine
from gprhyp_plugin.workflows.site.options import SiteOptions
from gprhyp_plugin.workflows.site.run import Outcome, Run, checked, run_site
from gprhyp_plugin.workflows.site.workers import Work, workers


@dataclass(frozen=True)
class Delivery:
    """With `edited`, saved edits are applied."""

    paths: list[Path]
    folder: Path
    settings: Settings
    reading: ReadOptions = field(default_factory=ReadOptions)
    options: SiteOptions = field(default_factory=SiteOptions)
    shown: Presentation = PLAIN
    edited: bool = True

    def jobs(self) -> list[Job]:
        jobs = jobs_of(self.paths, self.folder, self.reading, self.settings)
        return checked([replace(job, edited=self.edited) for job in jobs], self.options)

    def run(
        self,
        tell: Tell,
        report: Report,
        processes: int | None = None,
        scheduler: str | None = None,
    ) -> Run:
        """One file has all the processes to itself, and many have one each."""
        jobs = self.jobs()
        if len(jobs) > 1 and any(map(os.path.exists, self.paths)):
            make_room(self.folder, [job.source for job in jobs], tell)
        helpers = with_helpers(processes, report) if len(jobs) == 1 else contextlib.nullcontext()
        with helpers, workers(processes, scheduler) as spread:

            def telling(work: Work, some: Sequence[Job]) -> Iterator[tuple[int, Any]]:
                """At once, so that an interrupted run has said what it kept aside."""
                for number, result in spread(work, some):
                    for notice in result.notices if isinstance(result, Outcome) else ():
                        tell(notice)
                    yield number, result

            finish = functools.partial(deliver, self.shown)
            run = run_site(jobs, self.options, telling, finish, report)
        if len(run.site.listed) > 1 and run.site.lines:
            from gprhyp_plugin.reports.site_files import save_site

            save_site(run.site, self.folder, tell, self.shown)
        return run


def save_run(run: Run, folder: Path, tell: Tell, shown: Presentation) -> None:
    """Write a site that was analyzed in memory, as a Delivery would have."""
    from gprhyp_plugin.reports.site_files import save_site

    if len(run.site.listed) == 1:
        save_lone_line(run.site.lines[0], folder, tell, shown)
        return
    make_room(folder, [job.source for job in run.jobs], tell)
    listed = [
        written_under(folder, job, line, None, tell, shown) if isinstance(line, SiteLine) else line
        for job, line in zip(run.owners, run.site.listed, strict=True)
    ]
    save_site(replace(run.site, listed=tuple(listed)), folder, tell, shown)
