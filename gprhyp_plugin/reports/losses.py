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
    for one in inputs_of(earlier) if earlier else ():
        if one.digest and unclaimed[one.digest] > 0:
            unclaimed[one.digest] -= 1
        elif one.digest or (one.source, one.size) not in sizes:
            lost.append(one)
    return lost


def is_unrelated(earlier: Entry, new: Entry) -> bool:
    return bool(earlier) and 0 < len(lost_inputs(earlier, new)) == len(inputs_of(earlier))


def losses(
    earlier: Entry, new: Entry, vanished: Collection[str], given: tuple[Entry, Entry]
) -> list[str]:
    """Each as a clause for the user.

    Parameters
    ----------
    earlier, new : dict
        The contents of the two `result.json`. The first is empty if it cannot be read.
    vanished : names
        The earlier files that the new result does not have.
    given : pair of dict
        The options of the earlier project and of the new one. The first may be newer than its
        result, and the second has those that were set back to their defaults on purpose.
    """
    lost = [one.source for one in lost_inputs(earlier, new)]
    if is_unrelated(earlier, new):
        return [f"the earlier results here are of another input ({listed(lost)})"]
    clauses = [f"the results no longer hold the earlier data of {listed(lost)}"] if lost else []
    then, now = (
        _options(earlier) | chosen(given[0], "cylinders" in earlier),
        _options(new) | given[1],
    )
    if dropped := [flag_of(name) for name in then if name not in now]:
        clauses.append(f"this run has dropped {listed(dropped, len(dropped))}")
    if unplaced := _lose_their_places(earlier, new):
        clauses.append(f"the positions of {listed(unplaced)} are gone")
    if _shows_fewer_edits(earlier, new):
        clauses.append("edits or cores that the results showed are left out")
    if vanished:
        clauses.append(f"there is no new {listed(sorted(vanished), len(vanished))}")
    return clauses


def _options(document: Entry) -> Entry:
    with contextlib.suppress(*UNREADABLE):
        return chosen(options_in(document), "cylinders" in document)
    return {}


def _same_lines(earlier: Entry, new: Entry) -> list[tuple[Entry, Entry]]:
    """Pairs of entries with the same data. Of several copies, the one of the same name is taken."""
    lines = [one for one in new.get("profiles", ()) if "data_digest" in one]
    by_data = {one["data_digest"]: one for one in lines}
    by_name = {(one["data_digest"], one["source"], one["channel"]): one for one in lines}
    return [
        (one, by_name.get((data, one["source"], one["channel"]), by_data[data]))
        for one in earlier.get("profiles", ())
        if (data := one.get("data_digest")) in by_data
    ]


def _lose_their_places(earlier: Entry, new: Entry) -> list[str]:
    return [
        after["source"]
        for before, after in _same_lines(earlier, new)
        if (before.get("track") and not after.get("track"))
        or (before.get("path_m") and not after.get("path_m") and new.get("plan"))
    ]


def _shows_fewer_edits(earlier: Entry, new: Entry) -> bool:
    """An edit that the user has undone is no loss: its line still has its count of edits."""
    for before, after in [*_same_lines(earlier, new), (earlier, new)]:
        things = (*before.get("targets", ()), *before.get("cylinders", ()))
        edited = before.get("edits") or any(one.get("edited") for one in things)
        if edited and "edits" not in after:
            return True
        if after.get("edits_left_out", 0) > before.get("edits_left_out", 0):
            return True
    return False
