"""A whole run of a project: every line's files, and those that sum them up."""

import contextlib
import functools
import json
import shutil
from collections.abc import Collection, Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from gprhyp_plugin._version import __version__
from gprhyp_plugin.delivery import kept_site
from gprhyp_plugin.delivery.lines import Shared, deliver, written_under
from gprhyp_plugin.formats.atomic import Tell, digest_of, encoded, file_digest, write_bytes
from gprhyp_plugin.model.folders import EDITS, PROJECT, RESULT
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.presentation import Presentation
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.project.edits import files_by_line, unapplied
from gprhyp_plugin.project.manifest import GRID, Project
from gprhyp_plugin.project.opening import is_project, remember
from gprhyp_plugin.project.options import Typed, keep_logo, typed_options
from gprhyp_plugin.reports.files import write_lone_line
from gprhyp_plugin.reports.output import failing_to_write, new_result
from gprhyp_plugin.reports.stored import Stored
from gprhyp_plugin.reports.wording import listed
from gprhyp_plugin.runtime.parallel import Report, with_helpers
from gprhyp_plugin.steps.chain import packages_of
from gprhyp_plugin.workflows.config import REPORT_KEYS, SITE_KEYS, chosen
from gprhyp_plugin.workflows.editing.history import History, UnreadableEditsError, Which, edit_files
from gprhyp_plugin.workflows.editing.line import LineEditor
from gprhyp_plugin.workflows.grid import GridResult, check_all_given, fit_for_a_grid, grid_of
from gprhyp_plugin.workflows.site.jobs import Job, jobs_of
from gprhyp_plugin.workflows.site.lines import SiteLine, edits_of
from gprhyp_plugin.workflows.site.record import SITE, STEPS, Record
from gprhyp_plugin.workflows.site.result import Site
from gprhyp_plugin.workflows.site.run import Run, checked, run_again, run_site
from gprhyp_plugin.workflows.site.workers import process_count, workers

if TYPE_CHECKING:
    from gprhyp_plugin.workflows.editing.objects import ObjectEditor


@dataclass(frozen=True)
class Delivery:
    """It `applies` the saved edits, none, or the latest, which it then marks as saved. `tell` hears
    of all that is passed over or kept aside, and if it `reminds`, of unsaved edits. Callers hold
    the folder's lock."""

    project: Project
    tell: Tell
    applies: Which | None = "saved"
    reminds: bool = True

    @functools.cached_property
    def options(self) -> Typed:
        return typed_options(self.project)

    @functools.cached_property
    def jobs(self) -> list[Job]:
        project, (settings, reading, site, _) = self.project, self.options
        lines, folder, alone = project.present, project.folder.absolute(), len(project.present) == 1
        plain = jobs_of([Path(line.source) for line in lines], reading, settings, project.base)
        jobs = []
        for job, line, edits in zip(plain, lines, files_by_line(project), strict=True):
            former = line.former(project.run)
            record = Record(folder, line.key, line.whole, former, edits, self.applies, alone)
            jobs.append(replace(job, name=line.name, record=record))
        gone = [k for line in project.lines if line.gone and (k := line.former(project.run))]
        if project.command == GRID:
            jobs = fit_for_a_grid(jobs, site)
            if site.arrangement.layout and not gone:
                check_all_given(jobs[0].file(site.arrangement.layout), len(jobs))
        return checked(jobs, site, self.tell, gone)

    def run(
        self, report: Report, processes: int | None = None, scheduler: str | None = None
    ) -> Run:
        """As `analyze`. One file has all the processes to itself, and many have one each."""
        jobs, (*_, site, shown), folder = self.jobs, self.options, self.project.folder
        if len(jobs) > 1 and not is_project(folder) and any(k.whole for k in self.project.lines):
            with failing_to_write(folder):
                remember(self.project, self.tell)  # so that update can finish a first run
        finish, kept = functools.partial(deliver, shown, self._shared), self._kept_file
        known = len(jobs) > 1 and all(line.whole for line in self.project.present)
        found = self.found_before() if known else None
        if len(jobs) == 1:
            helpers = with_helpers(processes, report)
        else:  # the lines' workers also share the tracing and the maps
            count = 1 if scheduler else process_count(processes, len(jobs))
            helpers = with_helpers(count, lambda *_: None)
        with self._drafting() as (draft, used), helpers:
            with workers(processes, scheduler) as spread:
                again = found and run_again(*found, spread, finish, report)
                run = again or run_site(jobs, site, spread, finish, report)
            edited, objects = self._with_edited_objects(run.site, used)
            if len(run.site.listed) > 1 and run.site.lines:
                from gprhyp_plugin.reports.site_files import write_site

                write_site(edited, draft, shown, folder, kept.parent)
            used += _files_of_edits(run.site, run.owners)
        if len(run.site.listed) > 1 and run.site.lines and not again:
            kept_site.keep(kept, kept_site.Found(run.site, run.owners))
        _renew_numbers(objects)
        return run._replace(site=edited, found=run.site)

    def _with_edited_objects(
        self, site: Site, used: list[Path | None]
    ) -> tuple[Site, "ObjectEditor | None"]:
        """With their editor, whose file joins those that are `used`."""
        folder = self.project.folder
        if not (self.applies and site.underground and site.placed and (folder / EDITS).is_dir()):
            return site, None
        from gprhyp_plugin.workflows.editing.object_files import objects_file
        from gprhyp_plugin.workflows.editing.objects import ObjectEditor

        editor = ObjectEditor(site, objects_file(folder, site), self.applies)
        used.append(editor.file)
        return editor.applied(site), editor

    @property
    def _kept_file(self) -> Path:
        return kept_site.file_for(self.project.folder, self._basis(REPORT_KEYS), self.jobs)

    @property
    def _shared(self) -> Shared:
        judging = set(REPORT_KEYS) - {"units", "diagnostics"}
        whole = self._digest(leaving=(*SITE_KEYS, "pdf", "volume", "conclusions"))
        return Shared(self._digest(leaving=(*SITE_KEYS, *judging)), whole)

    def found_before(self) -> kept_site.Found | None:
        """The site of an earlier run on the same data, options and edits of lines."""
        return kept_site.kept(self._kept_file, self.jobs)

    def write_line(self, editor: LineEditor) -> None:
        """The results of a project's only line, which is open in the workbench."""
        line = SiteLine.of(editor.finished(), read=asdict(self.options.reading))
        with self._drafting() as (draft, used):
            write_lone_line(line, draft, self.options.shown)
            used.append(editor.file)

    def found_grid(self, report: Report) -> GridResult:
        """The result of `grid`, before any edit of its objects."""
        settings, _, site, _ = self.options
        kept, result = self._kept_file, grid_of(self.jobs, site, settings, report)
        kept_site.keep(kept, kept_site.Found(result.site, result.owners))
        return result

    def write_grid(self, found: GridResult) -> tuple[GridResult, Entry]:
        """Returns it with the edits of its objects, and the content of its `result.json`."""
        from gprhyp_plugin.reports.site_files import write_grid

        with self._drafting() as (draft, used):
            site, objects = self._with_edited_objects(found.site, used)
            result = replace(found, site=site)
            document = write_grid(result, draft, self.options.shown)
            used += _files_of_edits(site, found.owners)
        _renew_numbers(objects)
        return result, document

    def is_up_to_date(self) -> bool:
        folder = self.project.folder
        if not (self.project.stamp and (folder / RESULT).is_file()):
            return False
        return self.project.stamp == self._stamp(folder, folder) and Stored(folder).is_whole()

    @functools.cached_property
    def basis(self) -> str:
        """Stands for all that the automatic result rests on."""
        return self._basis(["pdf"])

    def _basis(self, leaving: Collection[str]) -> str:
        lines = [(line.source, line.key, line.whole) for line in self.project.present]
        return digest_of(encoded(repr((self.project.command, lines, self._digest(leaving)))))

    def _digest(self, leaving: Collection[str]) -> str:
        """Of the version and the options. A logo or an antenna table counts by its content."""
        files = {name: one.digest for name, one in self.project.files.items() if name != "config"}
        options = chosen(self.project.options, self.project.command == GRID)
        options |= {k: files[k] for k in ("logo", "antenna") if k in files}
        if packages := packages_of(self.options.settings.step):
            options["plugins"] = packages
        kept = [{k: v for k, v in one.items() if k not in leaving} for one in (options, files)]
        return digest_of(json.dumps([__version__, kept], sort_keys=True).encode())

    def _stamp(self, folder: Path, results: Path) -> str:
        """Of the result in `results`, with the edits there or else in `folder`."""
        edits = {path.name: path for root in (folder, results) for path, _ in edit_files(root)}
        digests = [file_digest(path) for path in (results / RESULT, *edits.values())]
        options = bool(self.applies), self.options.shown.pdf
        return digest_of(encoded(repr((self.basis, options, digests))))

    @contextlib.contextmanager
    def _drafting(self) -> Iterator[tuple[Path, list[Path | None]]]:
        """Gives the draft, and a list for each line's file of edits, or None if the line failed.
        The project's file and the saved edits are delivered with the results."""
        project, folder, used = self.project, self.project.folder, list[Path | None]()
        with new_result(folder, self.tell) as draft:
            yield draft, used
            if not (draft / RESULT).is_file():
                return
            files = {file for file in used if file}
            warnings = unapplied(folder, files)
            unsaved = dict(unsaved_in(files))
            if self.applies == "latest":
                for file, history in unsaved.items():
                    history.as_saved().write(draft / EDITS / file.name)
                unsaved = {}
            complete = not (None in used or warnings or unsaved)
            if unsaved and self.reminds:
                names = listed([history.source for history in unsaved.values()])
                warnings.append(Notice("unsaved_edits_left_out", folder=folder, lines=names))
            project = replace(project, stamp=self._stamp(folder, draft) if complete else None)
            write_bytes(draft / PROJECT, project.to_bytes(), durable=True)
            keep_logo(project)
        for warning in warnings if self.applies else ():
            self.tell(warning)
        keys = {SITE, *(line.key for line in project.present)}
        for path in folder.glob(f"{STEPS}/*"):
            if path.name.partition("_")[0] not in keys:
                shutil.rmtree(path, ignore_errors=True)


def _renew_numbers(objects: "ObjectEditor | None") -> None:
    if objects and objects.keeps_numbers:
        with contextlib.suppress(OSError):  # the next run then gives the same new numbers again
            objects.refresh()
            objects.keep_numbers()


def _files_of_edits(site: Site, owners: Sequence[Job]) -> list[Path | None]:
    pairs = zip(owners, site.listed, strict=True)
    return [edits_of(job, line) if isinstance(line, SiteLine) else None for job, line in pairs]


def unsaved_in(files: Collection[Path]) -> Iterator[tuple[Path, History]]:
    for file in sorted(files):
        with contextlib.suppress(UnreadableEditsError):  # its line has the warning
            if (history := History.read(file)).unsaved:
                yield file, history


def save_run(run: Run, folder: Path, tell: Tell, shown: Presentation) -> None:
    """Write a site that was analyzed in memory, as a Delivery would have."""
    from gprhyp_plugin.reports.site_files import write_site

    with new_result(folder, tell) as draft:
        if len(run.site.listed) == 1:
            write_lone_line(run.site.lines[0], draft, shown)
            return
        listed = [
            written_under(draft, job, line, None, shown) if isinstance(line, SiteLine) else line
            for job, line in zip(run.owners, run.site.listed, strict=True)
        ]
        write_site(replace(run.site, listed=tuple(listed)), draft, shown, folder)
