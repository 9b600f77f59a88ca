"""The edits of a whole site, in the order in which they were made."""

from collections.abc import Mapping
from typing import NamedTuple

from gprhyp_plugin.workflows.editing.deeds import TAKE_BACK, Deed, in_force
from gprhyp_plugin.workflows.editing.history import History

OBJECTS = 0  # in the place of a line's number
IN_FORCE, TAKEN_BACK, UNDONE = "in force", "taken back", "undone"


class Entered(NamedTuple):
    """A deed on the `line` of that number, or on the `OBJECTS`. It is `saved` if the results agree
    with its `standing`. So one that was saved and then undone is listed, as unsaved."""

    line: int
    deed: Deed
    standing: str
    saved: bool


def journal(histories: Mapping[int, History]) -> list[Entered]:
    """The oldest first."""
    entries = []
    for line, history in histories.items():
        done = history.deeds[: history.done]
        now, saved = ({k.order: k for k in in_force(one)} for one in (done, history.saved_deeds))
        made = {one.order: one for one in done if one.action != TAKE_BACK}
        for order, deed in (saved | made).items():
            standing = IN_FORCE if order in now else TAKEN_BACK if order in made else UNDONE
            agrees = (order in now) == (order in saved) or not history.unsaved
            entries.append(Entered(line, deed, standing, agrees))
    return sorted(entries, key=lambda one: one.deed.order)


def next_to_undo(histories: Mapping[int, History]) -> tuple[int, Deed] | None:
    """The newest deed, with its line."""
    last = [(line, one.deeds[one.done - 1]) for line, one in histories.items() if one.done]
    return max(last, key=lambda pair: pair[1].order, default=None)


def next_to_redo(histories: Mapping[int, History]) -> tuple[int, Deed] | None:
    """The oldest one that was undone, unless an edit has been made since."""
    newest = next_to_undo(histories)
    undone = [(line, deed) for line, one in histories.items() for deed in one.deeds[one.done :][:1]]
    undone = [pair for pair in undone if not newest or pair[1].order >= newest[1].order]
    return min(undone, key=lambda pair: pair[1].order, default=None)
