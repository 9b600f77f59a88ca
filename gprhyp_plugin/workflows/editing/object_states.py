"""The edits of objects as they are stored, and as a later run takes them up.

They are kept by place, and move with the lines that they lie on. The untouched objects are stored
too, so that they keep their numbers and no edit is ever taken for one of them.
"""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from gprhyp_plugin.model.objects import BuriedObject
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.workflows.editing.marks import (
    Mark,
    move_between,
    neighbors,
    paired,
)
from gprhyp_plugin.workflows.editing.object_edits import UNTOUCHED, Edit, ObjectEdits
from gprhyp_plugin.workflows.editing.older_grids import brought_in
from gprhyp_plugin.workflows.editing.shapes import part, runs
from gprhyp_plugin.workflows.editing.stored_shapes import (
    in_todays_ground,
    shape_from,
    stored_shape,
)
from gprhyp_plugin.workflows.editing.subsurface import Subsurface, Trail
from gprhyp_plugin.workflows.site.objects import in_order

SURELY = 0.5  # of the reach of one echo, for an edit to take an object that is not its match
MOSTLY, WHOLE = 0.75, 0.9  # shares of an object's length
PLAIN_KEYS = ("action", "origin", "into", "accepted", "rejected")


def automatic(under: Subsurface) -> ObjectEdits:
    found = {one.id: one for one in under.site.objects}
    return ObjectEdits(under, found, highest=max(found, default=0))


def stored(state: ObjectEdits) -> Entry:
    marks = [*(Mark.of(one, state.under) for one in state.found.values()), *state.lost.values()]
    edits = []
    for number, edit in sorted(state.edits.items()):
        entry = {"id": number, **{key: getattr(edit, key) for key in PLAIN_KEYS}}
        # What was accepted must stay if a later run does not find it.
        copy = state.found.get(number) if edit.accepted and not edit.takes_its_place else None
        shape = edit.shape or (copy and replace(copy, cylinder=None))
        edits.append(entry | {"label": dict(edit.label), "shape": shape and stored_shape(shape)})
    return {
        "found": [one.to_dict() for one in sorted(marks, key=lambda one: one.number)],
        "edits": edits,
        "highest": state.highest,
        "lines": dict(state.under.site.places),
        "waiting": list(state.waiting),
    }


def restored(state: Entry, under: Subsurface, numbers: Entry | None = None) -> ObjectEdits:
    """`numbers` is a stored state without edits, which numbers what this one does not know."""
    marks, edits, waiting = dict[int, Mark](), dict[int, Edit](), list[Entry]()
    first = {key: value for key, value in state.items() if key != "waiting"}
    parts = [one for one in (first, *state.get("waiting", ())) if one]
    spare, scaled = itertools.count(-1, -1), set[int]()
    for one in parts:
        move = move_between(one.get("lines", {}), under.site.places, under.scatter)
        own = one if "found" in one else brought_in(one, under, spare)
        if move is None:
            waiting += [one] if own["edits"] else []
            continue
        edited = {int(k["id"]): _edit_from(k, move) for k in own["edits"]}
        then = [Mark.from_dict(k, move) for k in own["found"]]
        marks = _merged(under, marks, then, edits | edited)
        edits |= edited
        scaled |= set(edited) if own.get("scaled", True) else set()
    pieces = _pieces(under, marks, edits)
    trails, known = [*map(under.trail, pieces)], [*marks.values()]
    pairs = paired(under, trails, [one.trail for one in known])
    ids = {k: known[other].number for k, other in pairs.items()}
    same = {number: (marks[number], Mark.of(pieces[k], under)) for k, number in ids.items()}
    for number, edit in edits.items():
        if edit.shape and not edit.action and _is_found_whole(under, same.get(number)):
            edits[number] = edit._replace(shape=None)
        elif edit.shape and number in scaled:
            shape = in_todays_ground(edit.shape, same, edit.origin or number)
            edits[number] = edit._replace(shape=shape)

    highest = max(int(one.get("highest", 0)) for one in (*parts, numbers or {}))
    ids |= _by_earlier_numbers(under, trails, ids, {*marks, *edits}, numbers)
    claims = _claims(under, marks, edits, copies=True)
    for k in (k for k in range(len(pieces)) if k not in pairs):
        ids.setdefault(k, next(spare))
        # A later run may cut an object in pieces, or itself find what the user drew.
        older = "found" not in first
        if (pieces[k].cylinder or not older) and (owner := _claimant(under, trails[k], claims)):
            edits[ids[k]] = Edit(rejected=True) if edits[owner].rejected else Edit(into=owner)
    found = {ids[k]: replace(one, id=ids[k]) for k, one in enumerate(pieces)}
    lost = {number: marks[number] for number in edits if number in marks and number not in found}
    return _numbered(ObjectEdits(under, found, edits, lost, tuple(waiting), highest))


def _edit_from(entry: Entry, move: np.ndarray) -> Edit:
    shape = entry["shape"] and shape_from(entry["shape"], move)
    return Edit(shape, **{key: entry[key] for key in PLAIN_KEYS}, label=dict(entry["label"]))


def _merged(
    under: Subsurface, marks: dict[int, Mark], more: list[Mark], edits: Mapping[int, Edit]
) -> dict[int, Mark]:
    """With those of a state that has waited. What it edited was not untouched after all."""
    if not marks:
        return {one.number: one for one in more}
    kept, more = [k for k in marks.values() if k.number not in edits], [*more]
    more = [one for one in more if one.number in edits]
    twice = paired(under, [one.trail for one in kept], [one.trail for one in more])
    gone = {kept[k].number for k in twice}
    return {one.number: one for one in (*marks.values(), *more) if one.number not in gone}


def _claims(
    under: Subsurface, marks: Mapping[int, Mark], edits: Mapping[int, Edit], copies: bool = False
) -> list[tuple[int, Trail]]:
    """Where no automatic object belongs, each with the number of the edit that says so."""
    claims = [(k, marks[k].trail) for k, one in edits.items() if one.takes_its_place and k in marks]
    return claims + [
        (number, under.trail(one.shape))
        for number, one in edits.items()
        if one.shape
        and (one.action or copies)
        and (one.shape.cover_low < one.shape.cover_high).all()
    ]


def _claimant(under: Subsurface, trail: Trail, claims: Sequence[tuple[int, Trail]]) -> int | None:
    on = [(under.away(trail, other) < SURELY, number) for number, other in claims]
    if on and np.any([marked for marked, _ in on], axis=0).mean() >= MOSTLY:
        return max(on, key=lambda pair: pair[0].sum())[1]
    return None


def _pieces(
    under: Subsurface, marks: Mapping[int, Mark], edits: Mapping[int, Edit]
) -> list[BuriedObject]:
    """The automatic objects. One that now runs on from an edited stretch is cut there, so that no
    edit takes what the user has left alone or has never seen."""
    objects, claims = list(under.site.objects), _claims(under, marks, edits)
    trails = [*map(under.trail, objects)]
    kept = [one.trail for k, one in marks.items() if not edits.get(k, UNTOUCHED).takes_its_place]
    pieces, near = list[BuriedObject](), neighbors(under, trails, [trail for _, trail in claims])
    for k, (one, trail) in enumerate(zip(objects, trails, strict=True)):
        own = [claims[j] for j in near[near[:, 0] == k, 1]]
        claimed = under.nearest(trail, [other for _, other in own])
        if one.length < 2 * under.shortest or not np.any(claimed < SURELY):
            pieces.append(one)
            continue
        spared = under.nearest(trail, [kept[j] for _, j in neighbors(under, [trail], kept)])
        taken, steps = claimed < np.minimum(spared, 1), under.steps(trail)
        free = [(a, b) for a, b in runs(~taken) if steps[b] - steps[a] >= under.shortest]
        # More lines show more of an object, and it is still the one that was rejected.
        goes_on = all(edits[number].rejected for number, _ in own) and taken.mean() >= 0.5
        if goes_on and not np.any(~taken & (spared < 1)):
            free = []
        cuts = [
            (steps[k - 1] + steps[k]) / 2 for a, b in free for k in (a, b + 1) if 0 < k < steps.size
        ]
        cuts = [cut for cut in cuts if under.shortest / 2 < cut < one.length - under.shortest / 2]
        if not cuts:
            pieces.append(one)
            continue
        parts = [part(one, *ends) for ends in itertools.pairwise([0, *cuts, one.length])]
        pieces += map(under.completed, under.share_out(one.targets, parts, 0.0, one.targets))
    return pieces


def _is_found_whole(under: Subsurface, pair: tuple[Mark, Mark] | None) -> bool:
    return bool(pair and np.mean(under.away(pair[0].trail, pair[1].trail) < 1) >= WHOLE)


def _by_earlier_numbers(
    under: Subsurface,
    trails: Sequence[Trail],
    ids: Mapping[int, int],
    used: set[int],
    numbers: Entry | None,
) -> dict[int, int]:
    """For the trails that have none of the `ids` yet."""
    if not numbers or len(ids) == len(trails):
        return {}
    if (move := move_between(numbers["lines"], under.site.places, under.scatter)) is None:
        return {}
    marks = [Mark.from_dict(k, move) for k in numbers["found"] if k["id"] not in used]
    rest = [k for k in range(len(trails)) if k not in ids]
    pairs = paired(under, [trails[k] for k in rest], [one.trail for one in marks])
    return {rest[k]: marks[other].number for k, other in pairs.items()}


def _numbered(state: ObjectEdits) -> ObjectEdits:
    """With new numbers for the negative ones, in the order in which a run numbers its objects."""
    every = [*dict.fromkeys([*state.found, *state.edits])]
    if min(every, default=1) > 0:
        return state
    shown = [one.id for one in in_order(state.objects)]
    new = [k for k in dict.fromkeys([*shown, *every]) if k < 0]
    ids = {k: k for k in every} | dict(zip(new, itertools.count(state.highest + 1), strict=False))
    edits = {
        ids[k]: one._replace(
            origin=ids.get(one.origin or 0, one.origin), into=ids.get(one.into or 0, one.into)
        )
        for k, one in state.edits.items()
    }
    found = {ids[k]: replace(one, id=ids[k]) for k, one in state.found.items()}
    lost = {ids[k]: one._replace(number=ids[k]) for k, one in state.lost.items()}
    return replace(state, found=found, edits=edits, lost=lost, highest=state.highest + len(new))
