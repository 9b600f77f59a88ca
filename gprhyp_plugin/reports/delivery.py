"""From the paths of a survey's lines to a folder with all of its results."""

import contextlib
import os
from dataclasses import dataclass, field, replace
from pathlib import Path

from gprhyp_plugin.formats.atomic import Tell
from gprhyp_plugin.formats.files import ReadOptions
from gprhyp_plugin.model.parallel import Report, with_helpers
from gprhyp_plugin.model.presentation import PLAIN, Presentation
from gprhyp_plugin.model.settings import Settings
from gprhyp_plugin.reports.files import LINE_FILES, save_line
from gprhyp_plugin.reports.output import make_room
from gprhyp_plugin.workflows.survey.jobs import Job, Writer, plan
from gprhyp_plugin.workflows.survey.whole import Site, Survey, run_survey, with_cores


@dataclass(frozen=True)
class Delivery:
    """With `edited`, saved edits are applied."""

    paths: list[Path]
    folder: Path
    settings: Settings
    reading: ReadOptions = field(default_factory=ReadOptions)
    site: Site = field(default_factory=Site)
    shown: Presentation = PLAIN
    edited: bool = True

    def jobs(self) -> list[Job]:
        writer = Writer(save_line, LINE_FILES, self.shown)
        jobs = plan(self.paths, self.folder, self.reading, self.settings, writer)
        return with_cores([replace(job, edited=self.edited) for job in jobs], self.site)

    def run(
        self,
        tell: Tell,
        report: Report,
        processes: int | None = None,
        scheduler: str | None = None,
    ) -> Survey:
        """One file has all the processes to itself, and many have one each."""
        jobs, done = self.jobs(), set[int]()
        if len(jobs) > 1 and any(map(os.path.exists, self.paths)):
            make_room(self.folder, [job.source for job in jobs], tell)

        def finished(number: int, notices: tuple[str, ...]) -> None:
            for notice in notices:
                tell(notice)
            done.add(number)
            report("Analyzing", len(done), len(jobs))

        report("Analyzing", 0, len(jobs))
        with with_helpers(processes, report) if len(jobs) == 1 else contextlib.nullcontext():
            survey = run_survey(jobs, self.site, processes, scheduler, finished)
        if "links" in survey.document:
            from gprhyp_plugin.reports.survey_index import save_survey

            save_survey(survey.document, self.folder, tell, self.shown)
        return survey
