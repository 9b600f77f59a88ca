"""The workbench on one line, or on the lines of a survey."""

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from gprhyp_plugin.formats.atomic import Tell
from gprhyp_plugin.formats.reading import read_channels
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.parallel import with_helpers
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.reports.delivery import Delivery
from gprhyp_plugin.reports.files import save_line
from gprhyp_plugin.reports.units import Units
from gprhyp_plugin.reports.wording import line_names, name_of
from gprhyp_plugin.workbench.open_line import OpenLine
from gprhyp_plugin.workbench.session import Session, numbered, points, units_entry
from gprhyp_plugin.workflows.editing.history import SAVED, UNSAVED, folder_of_edits
from gprhyp_plugin.workflows.survey.jobs import Job
from gprhyp_plugin.workflows.survey.places import on_the_plan

KEPT_OPEN = 4  # lines, with what can be undone on them


class Listed(NamedTuple):
    """`entry` is as last saved, and holds only the source of a line that is alone."""

    job: Job
    entry: Entry

    @property
    def edits(self) -> Path | None:
        if "data_digest" not in self.entry:
            return None
        return folder_of_edits(
            self.job.edit_folders(self.entry["channel"]), self.entry["data_digest"]
        )

    @property
    def unsaved(self) -> bool:
        return bool(self.edits and (self.edits / UNSAVED).is_file())


class LinesSession(Session):
    kind = "lines"

    def __init__(self, delivery: Delivery, tell: Tell, processes: int | None = None) -> None:
        super().__init__(delivery.folder, delivery.shown, tell)
        self.delivery, self._processes, self._jobs = delivery, processes, delivery.jobs()
        self._listed, self._open, self._links = list[Listed](), dict[int, OpenLine](), list[Entry]()
        self._alone = False

    def calls(self) -> dict[str, Callable[..., Any]]:
        own = (self.line, self.plan, self.tile, self.curves, self.details, self.edit)
        return super().calls() | {call.__name__: call for call in own}

    def _load(self) -> None:
        job = self._jobs[0]
        if len(self._jobs) == 1:
            profiles = read_channels(job.path, job.options, shown_as=job.source)
            if len(profiles) == 1:
                self._alone, self._listed = (
                    True,
                    [Listed(job, {"source": job.source, "status": "ok"})],
                )
                with with_helpers(self._processes, self._report):
                    self._open[1] = OpenLine(job.editor(profiles[0], True, False), self.shown)
                return
        self._deliver(self.delivery)
        if all(one.entry["status"] != "ok" for one in self._listed):
            raise InputError(self._listed[0].entry["error"])

    def _deliver(self, delivery: Delivery) -> None:
        survey = delivery.run(self.tell, self._report, self._processes)
        jobs = [
            job for job, one in zip(survey.jobs, survey.outcomes, strict=True) for _ in one.entries
        ]
        self._listed = list(map(Listed, jobs, survey.document["profiles"]))
        self._links = survey.document.get("links", [])
        self._open = {
            number: line
            for number, line in self._open.items()
            if line.editor.context == jobs[number - 1].context(line.editor.line.profile)
        }

    def _line(self, number: int) -> OpenLine:
        with self._lock:
            job, entry = numbered(self._listed, number, "line")
            if entry["status"] != "ok":
                raise InputError(entry["error"])
            if (line := self._open.pop(number, None)) is None:
                options = replace(job.options, channel=entry["channel"])
                (profile,) = read_channels(job.path, options, shown_as=job.source)
                line = OpenLine(job.editor(profile, False, False), self.shown)
            self._open = dict([*self._open.items(), (number, line)][-KEPT_OPEN:])
            return line

    @property
    def unsaved(self) -> bool:
        editors = (line.editor for line in self._open.values())
        return any(editor.unsaved for editor in editors) or any(one.unsaved for one in self._listed)

    def _state(self) -> Entry:
        names, lines = line_names([one.entry for one in self._listed]), []
        for number, (name, listed) in enumerate(zip(names, self._listed, strict=True), 1):
            line = self._open.get(number)
            count = len(line.editor.result.targets if line else listed.entry.get("targets", ()))
            unsaved = line.editor.unsaved if line else listed.unsaved
            lines.append(
                {
                    "name": name,
                    "targets": count,
                    "unsaved": unsaved,
                    "error": listed.entry.get("error"),
                }
            )
        title = self.shown.project or (
            names[0] if self._alone else name_of(str(self._jobs[0].path.parent))
        )
        return {"title": title, "lines": lines}

    def _save(self, pdf: bool) -> None:
        shown = replace(self.shown, pdf=pdf)
        if self._alone:
            editor, read = self._open[1].editor, {"read": vars(self.delivery.reading)}
            editor.save(lambda: save_line(editor.finished(), self.folder, read, self.tell, shown))
            return
        for line in self._open.values():
            if line.editor.unsaved:
                line.editor.save(lambda: None)
        for listed in self._listed:
            if listed.unsaved and (folder := listed.edits):
                os.replace(folder / UNSAVED, folder / SAVED)
        self._deliver(replace(self.delivery, shown=shown))

    def line(self, line: int) -> Entry:
        with self._lock:
            return self._line(line).overview() | {"revision": self.revision}

    def tile(self, line: int, view: str, level: int, index: int) -> bytes:
        return self._line(line).tiles.tile(view, level, index)

    def curves(self, line: int, start: float, end: float) -> Entry:
        return {"curves": self._line(line).curves(start, end)}

    def details(self, line: int, number: int, values: Entry | None = None) -> Entry:
        return self._line(line).details(number, values)

    def edit(
        self,
        line: int,
        revision: int,
        action: str,
        number: int | None = None,
        values: Entry | None = None,
    ) -> Entry:
        with self._changing(revision):
            target = self._line(line).act(action, number, values or {})
        return self.line(line) | {"selected": target and target.id}

    def plan(self) -> Entry:
        """Lines without places lie side by side."""
        with self._lock:
            done = {
                k: one.entry for k, one in enumerate(self._listed, 1) if "extent_m" in one.entry
            }
            placed = {k: entry for k, entry in done.items() if "path_m" in entry}
            lines = []
            for number, entry in (placed or done).items():
                if line := self._open.get(number):
                    marks = [
                        (one.x.likely(), line.check(one)) for one in line.editor.result.targets
                    ]
                else:
                    marks = [
                        (one["x_m"]["value"], one.get("cover_check")) for one in entry["targets"]
                    ]
                path = entry["path_m"] if placed else [[x, x, number] for x in entry["extent_m"]]
                places = on_the_plan({"path_m": path}, np.array([x for x, _ in marks]))
                targets = [
                    [*at, *mark]
                    for at, mark in zip(points(places.real, places.imag), marks, strict=True)
                ]
                lines.append({"number": number, "path": path, "targets": targets})
            units = units_entry(Units.for_targets([], self.shown.units))
            links = [one["path_m"] for one in self._links]
            return {"lines": lines, "links": links, "placed": bool(placed), "units": units}
