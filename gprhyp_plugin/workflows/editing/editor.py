"""Making, undoing and redoing edits. Each is on the disk before it shows."""

import contextlib
import json
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Generic, TypeVar

from gprhyp_plugin.formats.atomic import holds, write_bytes
from gprhyp_plugin.formats.moves import unfinished
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.folders import WORK
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.runtime.lock import locked
from gprhyp_plugin.workflows.editing.history import DAMAGE, History, UnreadableEditsError, Which

State = TypeVar("State")
KEPT_STATES = 20  # in memory, so that undoing the last edits fits nothing again


class ChangedElsewhereError(InputError):
    pass


@contextlib.contextmanager
def editing(folder: Path) -> Iterator[None]:
    """Be the only one who changes the edits in an output folder."""
    (folder / WORK).mkdir(exist_ok=True)  # and not the folder itself, which may have moved
    with locked(folder / WORK / "edits.lock"):
        yield


class Editor(Generic[State]):
    """The edits in `file`, applied. A run shows `which` state is wanted, and the workbench the
    latest. `source` is what the data are called now."""

    def __init__(self, file: Path, source: str, which: Which = "latest") -> None:
        self.file, self.source, self._which = file, source, which
        self._states = dict[str, State]()
        self.refresh()

    @property
    def unsaved(self) -> bool:
        return self.history.unsaved

    @property
    def can_undo(self) -> bool:
        return self.history.done > 0

    @property
    def can_redo(self) -> bool:
        return self.history.done < len(self.history.steps)

    def refresh(self) -> None:
        """Take up what a save, or another window, has written."""
        self._written = b"?"  # as it wrote the file, which spares reading it again
        self._show(History.read(self.file))

    def commit(self, state: State) -> None:
        history = self.history.then(self._stored(state))
        self._states[json.dumps(history.latest)] = state
        self._change(history)

    def undo(self) -> None:
        if self.can_undo:
            self._change(replace(self.history, done=self.history.done - 1))

    def redo(self) -> None:
        if self.can_redo:
            self._change(replace(self.history, done=self.history.done + 1))

    def _change(self, history: History) -> None:
        self._state_of(history.latest)  # so that what cannot be shown is not stored
        with editing(folder := self.file.parents[1]):
            if any(goal.endswith(self.file.name) for _, goal in unfinished(folder)):
                raise InputError("a save in another window was cut off; save here, and try again")
            found = self.history
            if not holds(self.file, self._written):
                found = History.read(self.file)
                if (found.steps, found.done) != (self.history.steps, self.history.done):
                    self.refresh()
                    raise ChangedElsewhereError(
                        "the edits were changed in another window, and are shown anew; try again"
                    )
            history = replace(history, source=self.source, saved=found.saved, borrowed=False)
            write_bytes(self.file, written := history.to_bytes(), durable=True)
        self._written = written
        self._show(history)

    def _show(self, history: History) -> None:
        self.state = self._state_of(history.state(self._which))
        self.history = history

    def _state_of(self, stored: Entry) -> State:
        key = json.dumps(stored)
        if key in self._states:
            state = self._states.pop(key)
        elif not stored:
            state = self._automatic()
        else:
            try:
                state = self._restored(stored)
            except InputError:
                raise
            except DAMAGE:
                raise UnreadableEditsError.of(self.file) from None
        self._states = dict([*self._states.items(), (key, state)][-KEPT_STATES:])
        return state

    def _automatic(self) -> State:
        raise NotImplementedError

    def _stored(self, state: State) -> Entry:
        raise NotImplementedError

    def _restored(self, stored: Entry) -> State:
        raise NotImplementedError
