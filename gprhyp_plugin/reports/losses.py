"""In what a new result is less than the one whose place it takes."""

import contextlib
from collections import Counter
from collections.abc import Collection

from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.reports.stored import UNREADABLE, Input, inputs_of
from gprhyp_plugin.reports.wording import listed
from gprhyp_plugin.workflows.config import chosen, flag_of, options_in


def lost_inputs(earlier: Entry, new: Entry) -> list[Input]:
    """Those of the earlier document whose data the new one lacks, under whatever name."""
    inputs = inputs_of(new)
    unclaimed = Counter(one.digest for one in inputs)
    unclaimed[new.get("data_digest")] += "cylinders" in new
    sizes, lost = {(one.source, one.size) for one in inputs}, []
    for one in inputs_of(earlier):
        if one.digest and unclaimed[one.digest] > 0:
            unclaimed[one.digest] -= 1
        elif one.digest or (one.source, one.size) not in sizes:
            lost.append(one)
    return lost


def is_unrelated(earlier: Entry, new: Entry) -> bool:
    return len(lost_inputs(earlier, new)) == len(inputs_of(earlier))


def losses(earlier: Entry, new: Entry, vanished: Collection[str], set_for: Entry) -> list[str]:
    """Each as a clause for the user.

    Parameters
    ----------
    earlier, new : dict
        The contents of the two `result.json`.
    vanished : names
        The earlier files that the new result does not have.
    set_for : dict
        The options of the folder's project, which may be newer than its result.
    """
    lost = [one.source for one in lost_inputs(earlier, new)]
    if is_unrelated(earlier, new):
        return [f"the earlier results here are of another input ({listed(lost)})"]
    clauses = [f"the results no longer hold the earlier data of {listed(lost)}"] if lost else []
    now = _options(new)
    if dropped := [flag_of(name) for name in _options(earlier) | set_for if name not in now]:
        clauses.append(f"this run has dropped {listed(dropped, len(dropped))}")
    if _shows_fewer_edits(earlier, new):
        clauses.append("edits or cores that the results showed are left out")
    if vanished:
        clauses.append(f"there is no new {listed(sorted(vanished), len(vanished))}")
    return clauses


def _options(document: Entry) -> Entry:
    with contextlib.suppress(*UNREADABLE):
        return chosen(options_in(document), "cylinders" in document)
    return {}


def _shows_fewer_edits(earlier: Entry, new: Entry) -> bool:
    """An edit that the user has undone is no loss: its line still has its count of edits."""
    now = {one.get("data_digest"): one for one in new.get("profiles", ())}
    pairs = [(one, now.get(one.get("data_digest"))) for one in earlier.get("profiles", ())]
    for before, after in [*pairs, (earlier, new)]:
        if after is None:
            continue
        things = (*before.get("targets", ()), *before.get("cylinders", ()))
        edited = before.get("edits") or any(one.get("edited") for one in things)
        if edited and "edits" not in after:
            return True
        if after.get("edits_left_out", 0) > before.get("edits_left_out", 0):
            return True
    return False
