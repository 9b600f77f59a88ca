"""What a workbench on lines and one on a grid share: long work, its progress, and the files."""

import base64
import contextlib
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from gprhyp_plugin.formats.atomic import Tell
from gprhyp_plugin.model.errors import InputError, SettingError, unexpected
from gprhyp_plugin.model.presentation import Presentation
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.model.units import FloatArray
from gprhyp_plugin.reports.stored import Stored
from gprhyp_plugin.reports.units import Units

HEADROOM = 4.0  # times a picture's full scale, for less gain


class Session:
    """Subclasses read their data in `_load`, and write their results in `_save`."""

    kind = ""

    def __init__(self, folder: Path, shown: Presentation, tell: Tell) -> None:
        self.folder, self.shown, self._tell = folder.absolute(), shown, tell
        self.revision = 0
        self.failure: Exception | None = None
        self._lock, self._notices = threading.RLock(), list[str]()
        self._busy: Entry | None = {"label": "Analyzing", "done": 0, "total": 0}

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
            with self._working("Saving"):
                self._save(bool(pdf) or self.shown.pdf or "report.pdf" in Stored(self.folder).files)
        finally:
            self._busy = None
        return {"files": sorted(name for name in Stored(self.folder).files if "/" not in name)}

    def file(self, name: str) -> Path | None:
        """Only what gprhyp itself has written into the survey's folder."""
        stored, (folder, _, rest) = Stored(self.folder), name.partition("/")
        line = f"{folder}/{rest.partition('/')[0]}"
        listed = (
            stored.files
            if line not in stored.lines
            else {f"{line}/{own}" for own in Stored(self.folder / line).files}
        )
        path = (self.folder / name).resolve() if name in listed else None
        return path if path and path.is_relative_to(self.folder.resolve()) else None

    def tell(self, notice: str) -> None:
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
            yield
            self.revision += 1

    @property
    def unsaved(self) -> bool:
        raise NotImplementedError

    def _load(self) -> None:
        raise NotImplementedError

    def _state(self) -> Entry:
        raise NotImplementedError

    def _save(self, pdf: bool) -> None:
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
