"""The workbench on one line, or on the lines of a survey."""

import contextlib
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from gprhyp_plugin.delivery.site import Delivery, edits_of
from gprhyp_plugin.formats.reading import read_channels
from gprhyp_plugin.model.course import Course
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.profile import identity
from gprhyp_plugin.model.results import Entry, Target
from gprhyp_plugin.project.edits import unapplied
from gprhyp_plugin.project.manifest import stored_bytes
from gprhyp_plugin.reports.output import writing
from gprhyp_plugin.reports.units import Units
from gprhyp_plugin.reports.wording import line_names, name_of
from gprhyp_plugin.runtime.parallel import with_helpers
from gprhyp_plugin.workbench.open_line import OpenLine
from gprhyp_plugin.workbench.session import Session, numbered, points, units_entry
from gprhyp_plugin.workflows.editing.history import History, UnreadableEditsError
from gprhyp_plugin.workflows.measures import verdict
from gprhyp_plugin.workflows.site.jobs import Failure, Job
from gprhyp_plugin.workflows.site.lines import SiteLine

KEPT_OPEN = 4  # lines, with their sections


class Listed(NamedTuple):
    """`line` is as last saved, and None for a line that is alone."""

    job: Job
    line: SiteLine | Failure | None

    @property
    def unsaved(self) -> bool:
        with contextlib.suppress(UnreadableEditsError):
            if isinstance(self.line, SiteLine):
                return History.read(edits_of(self.job, self.line)).unsaved
        return False


class LinesSession(Session):
    kind = "lines"

    def calls(self) -> dict[str, Callable[..., Any]]:
        own = (self.line, self.plan, self.tile, self.curves, self.details, self.edit)
        return super().calls() | {call.__name__: call for call in own}

    def _load(self) -> None:
        self._listed, self._open, self._alone = list[Listed](), dict[int, OpenLine](), False
        self._paths = list[list[list[float]]]()
        job, *others = self.delivery.jobs
        profiles = [] if others else read_channels(job.path, job.options, shown_as=job.source)
        if len(profiles) == 1:
            self._alone, self._listed = True, [Listed(job, None)]
            with with_helpers(self._processes, self._report):
                editor = job.editor(job.examined(profiles[0]))
                self._open[1] = OpenLine(editor, self.shown)
            for notice in unapplied(self.project.folder, [editor.file], grid=False):
                self.tell(notice)
            return
        with writing(self.folder, self.tell):
            if stored_bytes(self.folder) != self._on_disk:
                self._use(self._reopened())
            self._deliver(self.delivery)
        failures = [one.line for one in self._listed if isinstance(one.line, Failure)]
        if len(failures) == len(self._listed):
            raise InputError(failures[0].error)
        self._opening = None

    def _deliver(self, delivery: Delivery) -> None:
        run = delivery.run(self._report, self._processes)
        self._listed = list(map(Listed, run.owners, run.site.listed))
        self._paths = [one.path.round(4).tolist() for one in run.site.objects if one.length]
        # A line stays open, unless the site now tells it more.
        self._open = {
            number: line
            for number, line in self._open.items()
            for channel in [line.editor.line.profile.channel]
            if line.editor.context.digest == run.owners[number - 1].context(channel).digest
        }

    def _line(self, number: int) -> OpenLine:
        with self._lock:
            job, saved = numbered(self._listed, number, "line")
            if isinstance(saved, Failure):
                raise InputError(saved.error)
            if (line := self._open.pop(number, None)) is None:
                options = replace(job.options, channel=saved.channel)
                (profile,) = read_channels(job.path, options, shown_as=job.source)
                if identity([profile]) != saved.description["data_digest"]:
                    raise InputError(f"{job.source}: holds other data now; press Save to go on")
                line = OpenLine(job.editor(job.examined(profile)), self.shown)
            self._open = dict([*self._open.items(), (number, line)][-KEPT_OPEN:])
            return line

    def _targets(self, number: int) -> tuple[Target, ...]:
        """As they are now."""
        line, saved = self._open.get(number), self._listed[number - 1].line
        return line.editor.result.targets if line else getattr(saved, "targets", ())

    @property
    def unsaved(self) -> bool:
        editors = (line.editor for line in self._open.values())
        return any(editor.unsaved for editor in editors) or any(one.unsaved for one in self._listed)

    def _state(self) -> Entry:
        named = [
            {"source": one.job.source, "channel": one.line and one.line.channel}
            for one in self._listed
        ]
        names, lines = line_names(named), []
        for number, (name, listed) in enumerate(zip(names, self._listed, strict=True), 1):
            line = self._open.get(number)
            lines.append(
                {
                    "name": name,
                    "targets": len(self._targets(number)),
                    "unsaved": line.editor.unsaved if line else listed.unsaved,
                    "error": listed.line.error if isinstance(listed.line, Failure) else None,
                }
            )
        title = self.shown.project or (
            names[0] if self._alone else name_of(str(self._listed[0].job.path.parent))
        )
        return {"title": title, "lines": lines}

    def _save(self, delivery: Delivery) -> None:
        if self._alone:
            self._open[1].editor.refresh()
            delivery.write_line(self._open[1].editor)
        else:
            self._deliver(delivery)
        for line in self._open.values():
            line.editor.refresh()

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
            saved = enumerate((one.line for one in self._listed), 1)
            done = {number: one for number, one in saved if isinstance(one, SiteLine)}
            placed = {number: one.course for number, one in done.items() if one.course}
            abreast = {k: Course.straight(one.extent, 1j * k) for k, one in done.items()}
            lines, limit = [], self.shown.min_cover
            for number, course in (placed or abreast).items():
                own = self._targets(number)
                places = course.at(x := np.array([one.x.likely() for one in own]))
                checks = (verdict(one, limit) if limit else None for one in own)
                marks = zip(points(places.real, places.imag, x), checks, strict=True)
                path = points(course.along, course.places.real, course.places.imag)
                targets = [[*at, check] for at, check in marks]
                lines.append({"number": number, "path": path, "targets": targets})
            units = units_entry(Units.for_targets([], self.shown.units))
            return {"lines": lines, "links": self._paths, "placed": bool(placed), "units": units}
