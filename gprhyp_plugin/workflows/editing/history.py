"""Undo, and the files that keep a user's edits."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any, Generic, TypeVar

from gprhyp_plugin.formats.json_files import write_json
from gprhyp_plugin.model.errors import InputError

EDITS_VERSION = 1
SAVED, UNSAVED = "edits.json", "edits.unsaved.json"
State = TypeVar("State")


def stored_edits(folder: Path) -> tuple[dict[str, Any], bool] | None:
    """The latest edits in a folder, and whether they were saved."""
    for name in (UNSAVED, SAVED):
        path = folder / name
        if path.is_file():
            try:
                edits = json.loads(path.read_bytes())
                newer = edits["format_version"] > EDITS_VERSION
                edits["data"], edits["options"]
            except (ValueError, KeyError, TypeError):
                raise InputError(
                    f"{path}: is damaged; move it away, or choose another -o"
                ) from None
            if newer:
                raise InputError(f"{path}: was saved by a later gprhyp; upgrade to open it")
            return edits, name == SAVED
    return None


class Editor(Generic[State]):
    """Every change is written to disk at once, so closing or crashing loses nothing.

    `data` identifies the input, and `options` are those that the window was opened with.
    """

    def __init__(self, state: State, folder: Path, data: str, options: dict[str, Any]) -> None:
        self.folder, self._header = folder, {"data": data, "options": options}
        self._states, self._undone = [state], list[State]()
        self._saved: State | None = state
        stored = stored_edits(folder)
        if stored and stored[0]["data"] != data:
            raise InputError(f"{folder}: holds edits of other data; choose another -o")
        if stored:
            try:
                self._states.append(self._restored(stored[0]))
            except (KeyError, TypeError, ValueError, IndexError):
                raise InputError(f"{folder}: its edits are damaged; choose another -o") from None
            self._saved = self.state if stored[1] else None

    @property
    def state(self) -> State:
        return self._states[-1]

    @property
    def unsaved(self) -> bool:
        return self.state is not self._saved

    def commit(self, state: State) -> None:
        self._states.append(state)
        self._undone.clear()
        self._keep()

    def undo(self) -> None:
        if len(self._states) > 1:
            self._undone.append(self._states.pop())
            self._keep()

    def redo(self) -> None:
        if self._undone:
            self._states.append(self._undone.pop())
            self._keep()

    def save(self, write_results: Callable[[], None]) -> None:
        """The edits count as saved only once the results that show them are written too."""
        self._write(SAVED)
        write_results()
        self._saved = self.state
        self._keep()

    def _keep(self) -> None:
        if self.unsaved:
            self._write(UNSAVED)
        else:
            (self.folder / UNSAVED).unlink(missing_ok=True)

    def _write(self, name: str) -> None:
        write_json(
            self.folder / name, {"format_version": EDITS_VERSION, **self._header, **self._edits()}
        )

    def _edits(self) -> dict[str, Any]:
        raise NotImplementedError

    def _restored(self, edits: dict[str, Any]) -> State:
        raise NotImplementedError
