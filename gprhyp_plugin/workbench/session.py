"""What a workbench on lines and one on a grid share: long work, its progress, and the files."""

import base64
import contextlib
import threading
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from gprhyp_plugin.delivery.site import Delivery
from gprhyp_plugin.formats.atomic import Tell
from gprhyp_plugin.model.errors import InputError, SettingError, unexpected
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.model.units import FloatArray
from gprhyp_plugin.project.manifest import Project, stored_bytes
from gprhyp_plugin.project.opening import continued, remember
from gprhyp_plugin.reports.output import failing_to_write, writing
from gprhyp_plugin.reports.stored import Stored
from gprhyp_plugin.reports.units import Units
from gprhyp_plugin.workflows.editing.editor import ChangedElsewhereError, editing

HEADROOM = 4.0  # times a picture's full scale, for less gain


class Session:
    """Subclasses read their data in `_load`, and write their results in `_save`.

    `opening` opens the project as the command line asked. Until an edit is made or a result is
    delivered, the folder knows nothing of the files and options given there.
    """

    kind = ""

    def __init__(
        self,
        project: Project,
        opening: Callable[[], Project],
        tell: Tell,
        processes: int | None = None,
    ) -> None:
        self.folder, self._tell, self._processes = project.folder.absolute(), tell, processes
        self.revision = 0
        self.failure: Exception | None = None
        self._lock, self._notices, self._told = threading.RLock(), list[str](), set[str]()
        self._busy: Entry | None = {"label": "Analyzing", "done": 0, "total": 0}
        self._opening: Callable[[], Project] | None = opening
        self._use(project)
        self.delivery.jobs  # noqa: B018 (a bad table is refused before any page opens)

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

    def calls(self) -> dict[str, Callable[..., Any]]:
        """What the page may ask for."""
        return {"state": self.state, "save": self.save}

    def load(self) -> None:
        try:
            with self._working("Analyzing"):
                self._load()
        except Exception as error:
            self.failure = error
        self._busy = None

    def state(self) -> Entry:
        if self.failure:
            known = isinstance(self.failure, InputError)
            return {"failure": str(self.failure) if known else unexpected(self.failure)}
        if busy := self._busy:
            return {"busy": busy}
        with self._lock:
            notices, self._notices = self._notices, []
            about = {"kind": self.kind, "folder": str(self.folder), "notices": notices}
            return about | {"unsaved": self.unsaved} | self._state()

    def save(self, pdf: bool = False) -> Entry:
        """Writes the edits, and every result that they change."""
        try:
            with self._working("Saving"), writing(self.folder, self.tell), editing(self.folder):
                project, basis = self._reopened(), self.delivery.basis
                if pdf:
                    project = replace(project, options=project.options | {"pdf": True})
                self._use(project)
                if self.delivery.basis != basis:
                    self._load()
                self._save(Delivery(project, self.tell, "latest"))
                self._opening = None
        finally:
            self._busy = None
        return {"files": sorted(name for name in Stored(self.folder).files if "/" not in name)}

    def file(self, name: str) -> Path | None:
        """Only what gprhyp itself has written into the project's folder."""
        path = (self.folder / name).resolve() if name in Stored(self.folder).files else None
        return path if path and path.is_relative_to(self.folder.resolve()) else None

    def tell(self, notice: str) -> None:
        if notice not in self._told:
            self._told.add(notice)
            self._tell(notice)
            self._notices.append(notice)

    @contextlib.contextmanager
    def _working(self, label: str) -> Iterator[None]:
        with self._lock:
            self._busy = {"label": label, "done": 0, "total": 0}
            yield
            self.revision += 1

    def _report(self, label: str, done: int, total: int) -> None:
        self._busy = {"label": label, "done": done, "total": total}

    @contextlib.contextmanager
    def _changing(self, revision: int) -> Iterator[None]:
        """Numbers shift with every edit, so an older page must not act on them."""
        with self._lock:
            if revision != self.revision:
                raise InputError("the result was changed in another tab; it is shown anew")
            self._remember()
            try:
                yield
            except ChangedElsewhereError:
                self.revision += 1
                raise
            except OSError as error:
                raise InputError(f"the edit cannot be stored: {unexpected(error)}") from error
            self.revision += 1

    def _remember(self) -> None:
        """Edits count from the files and options that they were made with."""
        if self._opening and self.project.to_bytes() != stored_bytes(self.folder):
            with writing(self.folder, self.tell), failing_to_write(self.folder):
                remember(self._reopened(), self.tell)
        self._opening = None

    @property
    def unsaved(self) -> bool:
        raise NotImplementedError

    def _load(self) -> None:
        raise NotImplementedError

    def _state(self) -> Entry:
        raise NotImplementedError

    def _save(self, delivery: Delivery) -> None:
        raise NotImplementedError


def units_entry(units: Units) -> Entry:
    return {
        "name": units.name,
        "scale": units.scale,
        "along": units.along,
        "along_scale": units.along_scale,
    }


def numbered(items: Any, number: Any, noun: str) -> Any:
    """The item of that number, from 1."""
    if not isinstance(number, int) or not 0 < number <= len(items):
        raise SettingError(f"select a {noun} first")
    return items[number - 1]


def companded(values: FloatArray) -> bytes:
    """A byte for each value, finest near 0, so that the page can still add gain."""
    return (
        np.rint(127.5 + 127.5 * np.cbrt(np.clip(values / HEADROOM, -1, 1)))
        .astype(np.uint8)
        .tobytes()
    )


def picture(values: FloatArray, x: tuple[float, float], y: tuple[float, float]) -> Entry:
    """`x` and `y` are the edges at the first and the last column and row."""
    pixels = base64.b64encode(companded(values)).decode()
    return {
        "pixels": pixels,
        "columns": values.shape[1],
        "x": [*map(float, x)],
        "y": [*map(float, y)],
    }


def points(*columns: FloatArray) -> list[list[float]]:
    rows = np.column_stack(columns)
    return rows[np.isfinite(rows).all(axis=1)].round(5).tolist()
