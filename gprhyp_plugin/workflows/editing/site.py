"""The one editor of a site. Lines and objects share its Undo and its list of edits."""

import contextlib
import threading
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from gprhyp_plugin.formats.reading import read_channels
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.notices import notice_keys
from gprhyp_plugin.model.profile import identity
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.workflows.drilling.holes import Drilling
from gprhyp_plugin.workflows.editing.deeds import Deed
from gprhyp_plugin.workflows.editing.editor import Editor, Proposal
from gprhyp_plugin.workflows.editing.history import History, UnreadableEditsError
from gprhyp_plugin.workflows.editing.journal import (
    OBJECTS,
    Entered,
    journal,
    next_to_redo,
    next_to_undo,
)
from gprhyp_plugin.workflows.editing.line import LineEditor
from gprhyp_plugin.workflows.editing.object_files import objects_file
from gprhyp_plugin.workflows.editing.objects import ObjectEditor
from gprhyp_plugin.workflows.line import LineResult
from gprhyp_plugin.workflows.site.clutter import SAME_TRACE
from gprhyp_plugin.workflows.site.jobs import Failure, Job
from gprhyp_plugin.workflows.site.lines import SiteLine, edits_of
from gprhyp_plugin.workflows.site.lone import lone_site
from gprhyp_plugin.workflows.site.result import Site

ROOM = 2e7  # samples of the lines that stay open together, at about 30 bytes each
FEWEST_OPEN = 2


class SiteEditor:
    """Edits are proposed by `line(number)` or by `objects`, and stored by `apply`.

    Parameters
    ----------
    found : Site
        With the saved edits of its lines, and its objects as they were traced.
    jobs : list of Job
        One for each of its listed lines, which are numbered from 1.

    `objects` is None unless two or more lines have places.

    Any thread may open a line. Only one at a time may edit.
    """

    def __init__(self, found: Site, jobs: Sequence[Job]) -> None:
        self.found, self.jobs = found, list(jobs)
        self.objects: ObjectEditor | None = None
        if found.underground and found.placed and (record := jobs[0].record):
            file = objects_file(record.folder, found)
            self.objects = ObjectEditor(found, file, "latest", self._placed_results)
        self._files = {
            number: edits_of(job, line)
            for number, (job, line) in enumerate(zip(jobs, found.listed, strict=True), 1)
            if isinstance(line, SiteLine)
        }
        self._open, self._edited = dict[int, LineEditor](), dict[int, SiteLine]()
        self._opening = {number: threading.Lock() for number in self._files}
        self._shelf = threading.Lock()
        self._seen = {number: _modified(file) for number, file in self._files.items()}
        self._histories = {number: _history_in(file) for number, file in self._files.items()}
        self._traced_with = {number: one.saved for number, one in self._histories.items()}
        self._site: Site | None = None
        self._drilled: tuple[Site, object, Drilling] | None = None

    @classmethod
    def of_a_line(cls, job: Job, editor: LineEditor) -> "SiteEditor":
        """For a project's only line, which is open already."""
        own = cls(lone_site(SiteLine.of(editor.result)), [job])
        own._open[1], own._traced_with[1] = editor, editor.history.latest
        return own

    def keep_open(self, earlier: "SiteEditor") -> None:
        """Take over the open lines from before a save, unless the site now tells them more."""
        for number, editor in earlier.open_lines.items():
            context = self.jobs[number - 1].context(editor.line.profile.channel)
            if self._files.get(number) == editor.file and context.digest == editor.context.digest:
                editor.refresh()
                self._open[number] = editor

    def line(self, number: int) -> LineEditor:
        """It is read and examined when it is first wanted."""
        if number not in self._files:
            listed = dict(enumerate(self.found.listed, 1)).get(number)
            raise InputError(listed.error if isinstance(listed, Failure) else "choose a line first")
        with self._opening[number]:
            editor = self._open.get(number) or self._opened(number)
            with self._shelf:
                self._open.pop(number, None)
                self._open[number] = editor
                while len(self._open) > FEWEST_OPEN and self._samples_open() > ROOM:
                    del self._open[next(iter(self._open))]
        return editor

    def _placed_results(self) -> list[LineResult]:
        listed = enumerate(self.found.listed, 1)
        return [
            self.line(k).result for k, one in listed if isinstance(one, SiteLine) and one.course
        ]

    @property
    def open_lines(self) -> dict[int, LineEditor]:
        with self._shelf:
            return dict(self._open)

    @property
    def has_room(self) -> bool:
        """Whether a line can be opened ahead of its use, without closing another."""
        with self._shelf:
            return self._samples_open() < ROOM / 2

    def _samples_open(self) -> int:
        return sum(one.line.profile.data.size for one in self._open.values())

    def _opened(self, number: int) -> LineEditor:
        job, saved = self.jobs[number - 1], self.found.listed[number - 1]
        assert isinstance(saved, SiteLine)
        if saved.channel in job.kept:
            return job.editor(job.kept[saved.channel])
        options = replace(job.options, channel=saved.channel)
        (profile,) = read_channels(job.path, options, shown_as=job.source)
        if identity([profile]) != saved.description["data_digest"]:
            raise InputError(f"{job.source}: holds other data now; press Save to go on")
        return job.editor(replace(job, in_memory=False).examined(profile))

    @property
    def site(self) -> Site:
        """With all edits, saved or not. Objects follow their lines' edits at the next save."""
        if self._site is None:
            ahead, saved = self.ahead_of_objects, enumerate(self.found.listed, 1)
            listed = tuple(self._line_now(k, one) if k in ahead else one for k, one in saved)
            if len(listed) == 1 and isinstance(listed[0], SiteLine):
                self._site = lone_site(listed[0])
            else:
                site = replace(self.found, listed=listed)
                self._site = self.objects.applied(site) if self.objects else site
        return self._site

    def _line_now(self, number: int, saved: SiteLine | Failure) -> SiteLine:
        assert isinstance(saved, SiteLine)  # a line that failed has no edits
        if number not in self._edited:
            self._edited[number] = _as_edited(saved, self.line(number).result)
        return self._edited[number]

    @property
    def ahead_of_objects(self) -> set[int]:
        """The lines with edits through which the objects have not been traced yet."""
        return {
            number
            for number, history in self._histories.items()
            if _findings(history.latest) != _findings(self._traced_with[number])
        }

    @property
    def histories(self) -> dict[int, History]:
        """By the line's number, and under `OBJECTS`."""
        return self._histories | ({OBJECTS: self.objects.history} if self.objects else {})

    @property
    def files(self) -> list[Path]:
        """Those that keep its edits, or would."""
        return [*self._files.values(), *([self.objects.file] if self.objects else [])]

    @property
    def unsaved(self) -> bool:
        return any(one.unsaved for one in self.histories.values())

    def is_checked(self, number: int) -> bool:
        return number in self._histories and bool(self._histories[number].latest.get("checked"))

    def drilling(self, diameter: float, depth: float, margin: float | None = None) -> Drilling:
        """For holes of that size in m, with all edits, saved or not."""
        site, asked = self.site, (diameter, depth, margin)
        before, then, drilling = self._drilled or (None, None, None)
        if drilling is None or before is not site or then != asked:
            document = drilling.document if drilling and before is site else site.to_dict()
            drilling = Drilling(document, *asked)
            self._drilled = site, asked, drilling
        return drilling

    def journal(self) -> list[Entered]:
        return journal(self.histories)

    def apply(self, proposal: Proposal[Any]) -> tuple[int, Deed]:
        """Store it. Returns its line, or `OBJECTS`, and its deed."""
        lines = {file: number for number, file in self._files.items()}
        where = lines.get(proposal.editor.file, OBJECTS)
        with self._changing(where) as editor:
            # Its line may have been closed and opened again since.
            return where, editor.apply(replace(proposal, editor=editor))

    def take_back(self, where: int, order: int) -> tuple[int, Deed]:
        """Any one deed of the `journal`. That is an edit too, and can be undone."""
        return self.apply(self._editor(where).taken_back(order))

    def undo(self) -> tuple[int, Deed] | None:
        if last := next_to_undo(self.histories):
            with self._changing(last[0]) as editor:
                editor.undo()
        return last

    def redo(self) -> tuple[int, Deed] | None:
        if first := next_to_redo(self.histories):
            with self._changing(first[0]) as editor:
                editor.redo()
        return first

    def refresh(self) -> bool:
        """Take up what a save or another window has stored. Says whether there was any."""
        before = self.histories
        for number, file in self._files.items():
            if (seen := _modified(file)) != self._seen[number]:
                self._seen[number], self._histories[number] = seen, _history_in(file)
                if (editor := self._open.get(number)) and editor.history != self._histories[number]:
                    editor.refresh()
                if self._histories[number] != before[number]:
                    self._edited.pop(number, None)
        if self.objects and (seen := _modified(self.objects.file)) != self._seen.get(OBJECTS):
            self._seen[OBJECTS] = seen
            self.objects.refresh()
        if changed := self.histories != before:
            self._site = None
        return changed

    def _editor(self, where: int) -> Editor[Any]:
        return self.objects if where == OBJECTS and self.objects else self.line(where)

    @contextlib.contextmanager
    def _changing(self, where: int) -> Iterator[Editor[Any]]:
        """An edit that fails may still have taken up those of another window."""
        editor = self._editor(where)
        try:
            yield editor
        finally:
            if where != OBJECTS:
                self._histories[where] = editor.history
                self._edited.pop(where, None)
            self._site = None


def _findings(state: Entry) -> list[Any]:
    """The parts of a line's stored edits that change its targets, as a mark of review does not."""
    return [state.get(key, []) for key in ("removed", "targets", "cores")]


def _modified(file: Path) -> tuple[int, int] | None:
    with contextlib.suppress(OSError):
        found = file.stat()
        return found.st_mtime_ns, found.st_size
    return None


def _history_in(file: Path) -> History:
    """Damage is reported where the line is opened."""
    with contextlib.suppress(UnreadableEditsError):
        return History.read(file)
    return History()


def _as_edited(saved: SiteLine, now: LineResult) -> SiteLine:
    """What the site has set aside as clutter stays so, unless the user has made it a target."""
    untouched = {one.id for one in now.targets if not one.edited}
    echoes = [one.echo.x for one in saved.clutter if one.target is None]

    def is_among(x: float, others: Sequence[float]) -> bool:
        return any(abs(x - other) < SAME_TRACE for other in others)

    left = [one.x for one in now.candidates]
    clutter = (
        one
        for one in saved.clutter
        if (is_among(one.echo.x, left) if one.target is None else one.target in untouched)
    )
    return replace(
        saved,
        targets=now.targets,
        candidates=tuple(one for one in now.candidates if not is_among(one.x, echoes)),
        clutter=tuple(clutter),
        cores=(*now.settings.known, *now.context.cores),
        warnings=now.warnings,
        description=saved.description | notice_keys(now.warnings),
        result=None,
    )
