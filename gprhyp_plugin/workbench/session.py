"""A project that is open in the workbench: its editor, long work on it, and its files."""

import contextlib
import threading
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

from gprhyp_plugin.delivery.kept_site import Found
from gprhyp_plugin.delivery.site import Delivery
from gprhyp_plugin.formats.atomic import Tell
from gprhyp_plugin.formats.reading import read_channels
from gprhyp_plugin.model.errors import InputError, unexpected
from gprhyp_plugin.model.folders import RESULT
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.project.edits import unapplied
from gprhyp_plugin.project.manifest import GRID, Project, stored_bytes
from gprhyp_plugin.project.opening import continued, remember
from gprhyp_plugin.reports.output import failing_to_write, writing
from gprhyp_plugin.reports.stored import Stored
from gprhyp_plugin.runtime.parallel import with_helpers
from gprhyp_plugin.workflows.editing.editor import editing
from gprhyp_plugin.workflows.editing.site import SiteEditor
from gprhyp_plugin.workflows.site.jobs import Failure


class Session:
    """`opening` opens the project as the command line asked. Until an edit is made or a result is
    delivered, the folder knows nothing of the files and options given there.

    Attributes
    ----------
    editor : SiteEditor
        Once `load` has run without a `failure`. A save puts a new one in its place.
    busy : dict or None
        The `label` of long work, with the parts `done` of its `total`.
    revision : int
        It rises with every change of what the editor holds.
    notices : list of str
        All that has been told of the project, such as edits that could not be applied.
    lock : threading.RLock
        Held by an edit and by long work.
    """

    editor: SiteEditor

    def __init__(
        self,
        project: Project,
        opening: Callable[[], Project],
        tell: Tell,
        processes: int | None = None,
    ) -> None:
        self.folder, self._tell, self._processes = project.folder.absolute(), tell, processes
        self.revision, self.lock, self.notices = 0, threading.RLock(), list[str]()
        self.failure: Exception | None = None
        self.loaded = threading.Event()
        self.busy: Entry | None = {"label": "Analyzing", "done": 0, "total": 0}
        self._opening: Callable[[], Project] | None = opening
        self._use(project)
        self.delivery.jobs  # noqa: B018 (a bad table is refused before any page opens)

    def load(self) -> None:
        with self._working("Analyzing"):
            try:
                self._load()
            except Exception as error:
                self.failure = error
        self.loaded.set()

    @property
    def unsaved(self) -> bool:
        return self.editor.unsaved

    @contextlib.contextmanager
    def changing(self) -> Iterator[SiteEditor]:
        """For one edit, an undo or a redo."""
        with self.lock:
            self._remember()
            try:
                yield self.editor
            except OSError as error:
                raise InputError(f"the edit cannot be stored: {unexpected(error)}") from error
            finally:
                self.revision += 1

    def save(self, pdf: bool = False) -> list[str]:
        """Writes the edits, and every result that they change. Returns the results' names."""
        with self._working("Saving"), writing(self.folder, self.tell), editing(self.folder):
            project, basis = self._reopened(), self.delivery.basis
            if pdf:
                project = replace(project, options=project.options | {"pdf": True})
            self._use(project)
            earlier = self.editor if self.delivery.basis == basis else None
            latest = Delivery(project, self.tell, "latest")
            if editor := self._lone_line(earlier):
                editor.refresh()
                latest.write_line(editor.line(1))
                editor.refresh()
            else:
                if self.editor.objects and self.editor.ahead_of_objects:
                    with failing_to_write(self.folder):
                        self.editor.objects.keep_numbers()
                editor = _editor_of(self._delivered(latest))
                if earlier:
                    editor.keep_open(earlier)
            self.editor, self._opening = editor, None
        return sorted(name for name in Stored(self.folder).files if "/" not in name)

    def file(self, name: str) -> Path | None:
        """Only what gprhyp itself has written into the project's folder."""
        path = (self.folder / name).resolve() if name in Stored(self.folder).files else None
        return path if path and path.is_relative_to(self.folder.resolve()) else None

    def tell(self, notice: str) -> None:
        if notice not in self.notices:
            self.notices.append(notice)
            self._tell(notice)

    def _use(self, project: Project) -> None:
        self.project, self.delivery = project, Delivery(project, self.tell, reminds=False)
        self.shown, self._on_disk = self.delivery.options.shown, stored_bytes(self.folder)
        for notice in (*project.changes, *project.warnings):
            self.tell(notice)

    def _reopened(self) -> Project:
        """As it is now: files come and go, and other commands run, while a workbench is open."""
        project = self._opening() if self._opening else continued(self.project.folder)
        if project.command != self.project.command:
            raise InputError(
                f"{project.command} has written to this folder meanwhile; your edits are kept, so "
                "quit and open it again"
            )
        return project

    def _load(self) -> None:
        self.editor = self._lone_line(None) or _editor_of(self._found())
        for notice in unapplied(self.project.folder, self.editor.files):
            self.tell(notice)

    @property
    def _is_a_grid(self) -> bool:
        return self.project.command == GRID

    def _lone_line(self, earlier: SiteEditor | None) -> SiteEditor | None:
        """None if the project has more than one line."""
        if earlier:
            return earlier if len(earlier.found.listed) == 1 else None
        job, *others = self.delivery.jobs
        if others or self._is_a_grid:
            return None
        profile, *channels = read_channels(job.path, job.options, shown_as=job.source)
        if channels:
            return None
        with with_helpers(self._processes, self._report):
            return SiteEditor.of_a_line(job, job.editor(job.examined(profile)))

    def _found(self) -> Found:
        """From the last run if that still holds. A grid's results wait for the first save."""
        has_results = (self.folder / RESULT).is_file()
        if (has_results or self._is_a_grid) and (found := self.delivery.found_before()):
            return found
        if self._is_a_grid:
            result = self.delivery.found_grid(self._report)
            return Found(result.site, result.owners)
        with writing(self.folder, self.tell):
            if stored_bytes(self.folder) != self._on_disk:
                self._use(self._reopened())
            found = self._delivered(self.delivery)
        self._opening = None
        return found

    def _delivered(self, delivery: Delivery) -> Found:
        """The caller holds the folder's lock."""
        if not self._is_a_grid:
            run = delivery.run(self._report, self._processes)
            return Found(run.found or run.site, run.owners)
        result = delivery.found_grid(self._report)
        delivery.write_grid(result)
        return Found(result.site, result.owners)

    @contextlib.contextmanager
    def _working(self, label: str) -> Iterator[None]:
        with self.lock:
            self._report(label, 0, 0)
            try:
                yield
            finally:
                self.revision, self.busy = self.revision + 1, None

    def _report(self, label: str, done: int, total: int) -> None:
        if label == "Concluding" and done == total:
            label, done, total = "Writing the results", 0, 0
        self.busy = {"label": label, "done": done, "total": total}

    def _remember(self) -> None:
        """Edits count from the files and options that they were made with."""
        if self._opening and self.project.to_bytes() != stored_bytes(self.folder):
            with writing(self.folder, self.tell), failing_to_write(self.folder):
                remember(self._reopened(), self.tell)
        self._opening = None


def _editor_of(found: Found) -> SiteEditor:
    if not found.site.lines:
        raise InputError(next(one.error for one in found.site.listed if isinstance(one, Failure)))
    return SiteEditor(*found)
