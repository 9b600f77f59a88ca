"""Undo, and the files that keep a user's edits."""

import contextlib
import json
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, Generic, TypeVar

from gprhyp_plugin.formats.json_files import write_json
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.results import Entry

EDITS_VERSION = 1
SAVED, UNSAVED = "edits.json", "edits.unsaved.json"
State = TypeVar("State")


class UnreadableEditsError(InputError):
    pass


def stored_edits(
    folder: Path, names: Sequence[str] = (UNSAVED, SAVED)
) -> tuple[Entry, bool] | None:
    """The latest edits in a folder, and whether they were saved."""
    for name in names:
        path = folder / name
        if path.is_file():
            try:
                edits = json.loads(path.read_bytes())
                newer = edits["format_version"] > EDITS_VERSION
                edits["data"], edits["options"]
            except (ValueError, KeyError, TypeError):
                raise _damaged(path) from None
            if newer:
                raise UnreadableEditsError(
                    f"{path}: was saved by a later gprhyp; upgrade to open it"
                )
            return edits, name == SAVED
    return None


def holds_a_core(path: Path) -> bool:
    with contextlib.suppress(OSError, ValueError, AttributeError):
        return bool(json.loads(path.read_bytes()).get("cores"))
    return False


def _damaged(path: Path) -> InputError:
    return UnreadableEditsError(f"{path}: is damaged; move it away, or choose another -o")


def folder_of_edits(folders: Sequence[Path], data: str) -> Path:
    """The first that holds edits of these data, or else the first of all."""
    for folder in folders:
        for name in (UNSAVED, SAVED):
            with contextlib.suppress(OSError, ValueError, LookupError, TypeError):
                if json.loads((folder / name).read_bytes())["data"] == data:
                    return folder
    return folders[0]


class Editor(Generic[State]):
    """Every change is written to disk at once, so closing or crashing loses nothing.

    `data` identifies the input, and `options` are those that it was opened with. A `reader` only
    applies what was saved for these data, and leaves any other edits alone.
    """

    def __init__(self, folder: Path, data: str, options: Entry, reader: bool = False) -> None:
        self.folder, self._header = folder, {"data": data, "options": options}
        stored = stored_edits(folder, (SAVED,) if reader else (UNSAVED, SAVED))
        if stored and stored[0]["data"] != data:
            if not reader:
                raise InputError(f"{folder}: holds edits of other data; choose another -o")
            stored = None
        try:
            state = self._restored(stored[0]) if stored else self._automatic()
        except InputError:
            raise
        except (KeyError, TypeError, ValueError, IndexError):
            if not stored:
                raise
            raise _damaged(folder / (SAVED if stored[1] else UNSAVED)) from None
        self._states, self._undone = [state], list[State]()
        self._saved = state if not stored or stored[1] else None
        self._from_disk = bool(stored)

    @property
    def state(self) -> State:
        return self._states[-1]

    @property
    def unsaved(self) -> bool:
        return self.state is not self._saved

    @property
    def can_undo(self) -> bool:
        return len(self._states) > 1 or self._from_disk

    @property
    def can_redo(self) -> bool:
        return bool(self._undone)

    def commit(self, state: State) -> None:
        self._states.append(state)
        self._undone.clear()
        self._keep()

    def undo(self) -> None:
        """Edits from an earlier day go back in one step."""
        if len(self._states) == 1 and self._from_disk:
            self._states, self._from_disk = [self._automatic(), self.state], False
        if len(self._states) > 1:
            self._undone.append(self._states.pop())
            self._keep()

    def redo(self) -> None:
        if self._undone:
            self._states.append(self._undone.pop())
            self._keep()

    def save(self, write_results: Callable[[], object]) -> None:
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

    def _automatic(self) -> State:
        raise NotImplementedError

    def _edits(self) -> dict[str, Any]:
        raise NotImplementedError

    def _restored(self, edits: dict[str, Any]) -> State:
        raise NotImplementedError
