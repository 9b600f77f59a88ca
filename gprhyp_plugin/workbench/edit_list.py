"""The user's edits in words, for their list and for Undo and Redo."""

from collections.abc import Sequence
from typing import Any

from gprhyp_plugin.model.results import FIXED, Entry
from gprhyp_plugin.reports.units import Units
from gprhyp_plugin.reports.wording import listed
from gprhyp_plugin.workflows.editing.deeds import EARLIER, TAKE_BACK, Deed
from gprhyp_plugin.workflows.editing.editor import Proposal
from gprhyp_plugin.workflows.editing.journal import OBJECTS, next_to_redo, next_to_undo
from gprhyp_plugin.workflows.editing.site import SiteEditor

PHRASES = {
    "add": "Added {what}",
    "draw": "Drew {what}",
    "accept": "Accepted {what}",
    "reject": "Rejected {what}",
    "move": "Moved {what}",
    "refit": "Fitted {what} again",
    "set": "Set {what} by eye",
    "core": "Put a core of {cover} on {what}",
    "uncore": "Took the core off {what}",
    "dismiss": "Rejected the candidate at {x}",
    "check": "Marked as checked",
    "uncheck": "Marked as not checked",
    "extend": "Extended {what}",
    "reshape": "Reshaped {what}",
    "split": "Split into {what}",
    "join": "Joined {what}",
    "name": "Named {what}",
    EARLIER: "Edited with an earlier version",
}


def in_words(editor: SiteEditor, line: int, deed: Deed, names: Sequence[str], units: Units) -> str:
    """Without a full stop."""
    if deed.action == TAKE_BACK:
        deeds = editor.histories[line].deeds
        taken = next(one for one in deeds if one.order == deed.values["of"])
        return f"Took back “{in_words(editor, line, taken, names, units)}”"
    # Any further numbers of another deed are those of pieces that it took in.
    numbers = deed.numbers if deed.action in ("split", "join") else deed.numbers[:1]
    noun = ("object" if line == OBJECTS else "target") + "s" * (len(numbers) > 1)
    text = PHRASES.get(deed.action, "Changed {what}").format(
        what=f"{noun} {listed([*map(str, numbers)])}" if numbers else "",
        cover=units.limit(deed.values.get("cover_m") or 0),
        x=f"{units.position(deed.values.get('x_m'), 2)} {units.along}",
    )
    return text if line == OBJECTS or len(names) == 1 else f"{names[line - 1]}: {text}"


def outcome(editor: SiteEditor, line: int, proposal: Proposal[Any], units: Units) -> str:
    """What a fit or a core is about to change, where its name does not say. It may be empty."""
    action, numbers = proposal.deed.action, proposal.deed.numbers
    if line == OBJECTS and editor.objects and action == "refit":
        pair = (
            next(k for k in own if k.id in numbers)
            for own in (editor.objects.objects, proposal.state.objects)
        )
        old, new = (
            f"{units.position(one.length)} {units.along} long, and at least "
            f"{units.with_unit(float(one.cover_low.min()))} deep"
            for one in pair
        )
        return f"It is {new}. It was {old}."
    if line == OBJECTS or action not in ("refit", "core"):
        return ""
    was = editor.line(line).target(numbers[0]).cover
    before = f"{units.estimate(was.to_dict())} {units.name}"
    if action == "refit":
        return f"Its cover was {before}."
    if was.status == FIXED or was.low <= proposal.deed.values["cover_m"] <= was.high:
        return ""
    return (
        f"The radar gave {before} there. Check the value and the bar, since all covers follow it."
    )


def edit_list(editor: SiteEditor, names: Sequence[str], units: Units) -> Entry:
    """The newest edit first."""
    histories = editor.histories
    steps = {"undo": next_to_undo(histories), "redo": next_to_redo(histories)}
    edits = [
        {
            "line": line,
            "order": deed.order,
            "action": deed.action,
            "numbers": deed.numbers,
            "text": in_words(editor, line, deed, names, units),
            "standing": standing,
            "saved": saved,
        }
        for line, deed, standing, saved in reversed(editor.journal())
    ]
    named = {key: step and in_words(editor, *step, names, units) for key, step in steps.items()}
    return {"edits": edits, **named}
