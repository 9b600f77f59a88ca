"""Making, undoing and redoing edits. Each is on the disk before it shows."""

import contextlib
import json
import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Generic, TypeVar

from gprhyp_plugin.formats.atomic import holds, write_bytes
from gprhyp_plugin.formats.moves import unfinished
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.folders import WORK
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.runtime.lock import locked
from gprhyp_plugin.workflows.editing.deeds import EARLIER, TAKE_BACK, Deed, built_on, in_force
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


@dataclass(frozen=True, eq=False)
class Proposal(Generic[State]):
    """An edit that has been worked out, and is not stored yet.

    It leads its `editor` from the state `base` to `state`. `worse` says why a fit should be offered
    to the user, and not simply applied.
    """

    editor: "Editor[State]"
    base: Entry
    state: State
    deed: Deed
    worse: Notice | None = None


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

    def propose(
        self,
        state: State,
        action: str,
        numbers: Iterable[int] = (),
        worse: Notice | None = None,
        **values: Any,
    ) -> Proposal[State]:
        """`action`, `numbers` and `values` are those of its Deed, and must be fit for JSON."""
        deed = Deed(action, tuple(map(int, numbers)), values)
        return Proposal(self, self.history.latest, state, deed, worse)

    def apply(self, proposal: Proposal[State]) -> Deed:
        if proposal.editor is not self or proposal.base != self.history.latest:
            raise InputError("other edits have been made since that was offered; ask for it again")
        deed = proposal.deed._replace(order=time.time_ns() // 1000)
        history = self.history.then(self._stored(proposal.state), deed)
        self._states[json.dumps(history.latest)] = proposal.state
        self._change(history)
        return history.deeds[-1]

    def taken_back(self, order: int) -> Proposal[State]:
        """Without the deed of that `order`, and with all that came after it."""
        history = self.history
        deeds = history.deeds[: history.done]
        deed = next((one for one in in_force(deeds) if one.order == order), None)
        if deed is None:
            raise InputError("that edit has been taken back already")
        if built_on(deed, deeds):
            raise InputError("a later edit builds on that one; take the later one back first")
        step = deeds.index(deed)
        state = self._state_of(history.steps[step - 1] if step else {})
        if deed.action != EARLIER:
            state = self._without_deed(deed, state, self._state_of(history.steps[step]))
        return self.propose(state, TAKE_BACK, deed.numbers, of=order)

    @property
    def highest_number(self) -> int:
        """Of those that its deeds name. A number is never given twice."""
        return max((k for deed in self.history.deeds for k in deed.numbers), default=0)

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
            history = replace(history, saved=found.saved, saved_deeds=found.saved_deeds)
            history = replace(history, source=self.source, borrowed=False)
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

    def _without_deed(self, deed: Deed, before: State, after: State) -> State:
        """The present state, less what the `deed` changed from `before` to `after`. No later deed
        has touched its numbers."""
        raise NotImplementedError
