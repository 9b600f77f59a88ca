"""A user's changes to a grid. They are kept by place, and move with the lines that they lie on."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment

from gprhyp_plugin.model.changes import ADDED, BY_EYE, CONFIRMED, REFITTED, REJECTED, Change
from gprhyp_plugin.model.ground import Ground
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.oriented import Axis, OrientedCylinder, as_given, cover_of
from gprhyp_plugin.model.results import FIXED, Entry, Estimate
from gprhyp_plugin.model.units import FloatArray
from gprhyp_plugin.workflows.grid import GridResult
from gprhyp_plugin.workflows.site.cylinders import numbered

SAME_AZIMUTH = 0.2  # its sine: more than another version's fit of one cylinder would differ by
SAME_GROUND = 0.005  # the share by which its index may change unheeded
NO_MOVE = np.array([[1.0, 0], [0, 1], [0, 0]])
SAME_PLACE = 0.005  # m, by which a line may miss the move that the others share
Places = Mapping[str, Sequence[Sequence[float]]]  # each line's start and end, by its key


@dataclass(frozen=True, eq=False)
class GridEdits:
    """The `cylinders` as the user has left them.

    `missed` are axes that were removed and are not found now. `waiting` are whole stored states
    that could not be applied, since their lines lie otherwise now.
    """

    cylinders: tuple[OrientedCylinder, ...]
    missed: tuple[Axis, ...] = ()
    waiting: tuple[Entry, ...] = ()

    def removed(self, grid: GridResult) -> list[Axis]:
        kept = {one.axis for one in self.cylinders if not one.edited}
        return [*(one.axis for one in grid.cylinders if one.axis not in kept), *self.missed]

    def applied(self, grid: GridResult) -> GridResult:
        left_out = [Notice("removed_cylinder_lost", x_m=one.x, y_m=one.y) for one in self.missed]
        if self.waiting:
            left_out.append(Notice("edits_of_another_order"))
        result = grid.with_cylinders(self.cylinders)
        site = replace(result.site, warnings=(*result.site.warnings, *left_out))
        count = max(len(self.removed(grid)), sum(one.edited for one in self.cylinders))
        changes = self.changes(grid)
        return replace(result, site=site, edits=count, left_out=tuple(left_out), changes=changes)

    def changes(self, grid: GridResult) -> tuple[Change, ...]:
        """A cylinder that was moved away counts as rejected, and added anew."""
        removed, own = self.removed(grid), [one for one in self.cylinders if one.edited]
        gone = [one for one in grid.cylinders if one.axis in removed]
        near = grid.cube.whole.wavelength / 2 / float(grid.ground.index)
        pairs, changes = _paired([k.axis for k in own], [k.axis for k in gone], near), []
        for k, one in enumerate(own):
            old = gone[pairs[k]] if k in pairs else None
            action = ADDED if old is None else CONFIRMED if old.axis == one.axis else REFITTED
            action = BY_EYE if one.cover.status == FIXED else action
            before = old.cover if old else None
            changes.append(Change(action, one.axis.x, one.axis.y, before, one.cover))
        left = (one for k, one in enumerate(gone) if k not in pairs.values())
        changes += [Change(REJECTED, one.axis.x, one.axis.y, one.cover) for one in left]
        return tuple(sorted(changes, key=lambda one: one.x))

    def stored(self, grid: GridResult) -> Entry:
        """The untouched cylinders are listed too, so that no edit is ever taken for one of them."""
        own = [one for one in self.cylinders if one.edited]
        return {
            "removed": list(map(_plain, self.removed(grid))),
            "kept": [_plain(one.axis) for one in self.cylinders if not one.edited],
            "cylinders": [one.to_dict() | {"axis": _plain(one.axis)} for one in own],
            "lines": grid.places,
            "waiting": list(self.waiting),
        }

    @classmethod
    def restored(cls, stored: Entry, grid: GridResult) -> "GridEdits":
        own, removed, kept = list[OrientedCylinder](), list[Axis](), list[Axis]()
        waiting, first = list[Entry](), {k: v for k, v in stored.items() if k != "waiting"}
        for part in (first, *stored.get("waiting", ())):
            move = _move(part["lines"], grid.places) if "lines" in part else NO_MOVE
            if move is None:
                waiting += [part] if part["removed"] or part["cylinders"] else []
                continue
            own += [_cylinder_from(one, move) for one in part["cylinders"]]
            removed += [_moved(_axis_from(one), move) for one in part["removed"]]
            if not kept:
                kept = [_moved(_axis_from(one), move) for one in part.get("kept", ())]
        found, near = [one.axis for one in grid.cylinders], grid.cube.whole.wavelength / 4
        near /= float(grid.ground.index)
        kept = [one for one in kept if not _paired(removed, [one], near / 10)]
        pairs = _paired(found, [*removed, *kept], 2 * near)
        # A later run may cut a cylinder in pieces, join two, or itself find what was added here.
        taken = [*removed, *(one.axis for one in own if one.cover.status != FIXED)]
        joined = [one for k, one in enumerate(kept, len(removed)) if k not in pairs.values()]

        def is_gone(k: int) -> bool:
            if any(_apart(found[k], one, near) < 1 for one in joined):
                return False
            if k in pairs:
                return pairs[k] < len(removed)
            return any(_apart(found[k], one, near) < 1 for one in taken)

        gone = set(filter(is_gone, range(len(found))))
        if "kept" in stored:
            then = [*removed, *kept]
            same = {then[other]: grid.cylinders[k] for k, other in pairs.items()}
            own = [_in_todays_ground(one, same) for one in own]
        met = {pairs.get(k) for k in gone}
        missed = [one for k, one in enumerate(removed) if k not in met]
        left = [one for k, one in enumerate(grid.cylinders) if k not in gone]
        return cls(numbered(left + own), tuple(missed), tuple(waiting))


def _in_todays_ground(
    own: OrientedCylinder, same: Mapping[Axis, OrientedCylinder]
) -> OrientedCylinder:
    """A core or another line may have changed the ground since a cylinder was fitted. `same` holds
    the automatic cylinders of now, by their axes of then."""
    if own.axis in same:  # it was only accepted
        return replace(same[own.axis], edited=True)
    ratios = [
        (now.axis.ground.index / then.ground.index, cover_of(now.axis) / cover_of(then))
        for then, now in same.items()
    ]
    slower, deeper = np.median(ratios or [(1, 1)], axis=0).tolist()
    if own.cover.status == FIXED or abs(slower - 1) < SAME_GROUND:
        return own
    axis = own.axis._replace(ground=Ground(own.axis.ground.index * slower))
    axis = axis._replace(depth=axis.depth + cover_of(axis) * (deeper - 1))
    cover, permittivity = _mapped(own.cover, deeper), _mapped(own.permittivity, slower**2)
    return replace(own, axis=axis, cover=cover, permittivity=permittivity)


def _paired(axes: Sequence[Axis], others: Sequence[Axis], near: float) -> dict[int, int]:
    """The place of each axis's match among the `others`. None serves two."""
    costs = np.reshape([_apart(a, b, near) for a in axes for b in others], (len(axes), len(others)))
    # Capped and concave, so that one exact pair outweighs two loose ones.
    rows, columns = linear_sum_assignment(np.sqrt(np.minimum(costs, 1)))
    return {int(i): int(j) for i, j in zip(rows, columns, strict=True) if costs[i, j] < 1}


def _apart(axis: Axis, other: Axis, near: float) -> float:
    """Under 1 for two fits of one cylinder. Their ends, and so their middles, may differ."""
    aside = complex(other.plan(np.array(complex(axis.x, axis.y))))
    # Tops are compared by their times, which no core or permittivity changes.
    down = cover_of(axis) * axis.ground.index / other.ground.index
    down -= cover_of(other) + aside.real * np.tan(other.dip)
    half = max(other.end - other.start, axis.end - axis.start) / 2
    turned = abs(np.sin(axis.azimuth - other.azimuth)) / SAME_AZIMUTH
    return float(max(np.hypot(aside.imag, down) / near, abs(aside.real) / (near + half), turned))


def _move(then: Places, now: Places) -> FloatArray | None:
    """The matrix, of 3 x 2, that takes a row of x, y and 1 to where most of the lines lie now.
    None if they have not moved together."""
    shared = [key for key in then if key in now]
    if not shared:
        return NO_MOVE
    old, new = (np.reshape([one[key] for key in shared], (-1, 2)) for one in (then, now))
    rows = np.c_[old, np.ones(len(old))]
    shifted = np.vstack([np.eye(2), np.median(new - old, axis=0)])
    for move in (NO_MOVE, shifted, np.linalg.lstsq(rows, new, rcond=None)[0]):
        agree = np.hypot(*(rows @ move - new).T) < SAME_PLACE
        if agree.mean() > 0.75 and abs(np.linalg.det(move[:2])) > 1e-6:
            return move
    return None


def _moved(axis: Axis, move: FloatArray) -> Axis:
    if move is NO_MOVE:
        return axis
    x, y = np.array([axis.x, axis.y, 1]) @ move
    east, north = np.array([np.cos(axis.azimuth), np.sin(axis.azimuth)]) @ move[:2]
    stretch = float(np.hypot(east, north))
    axis = axis._replace(x=float(x), y=float(y), azimuth=float(np.arctan2(north, east)))
    return axis._replace(start=axis.start * stretch, end=axis.end * stretch).centered()


def _cylinder_from(stored: Entry, move: FloatArray) -> OrientedCylinder:
    """Its fit holds under a shift. Under any other move it is only as good as set by eye."""
    old = OrientedCylinder.from_dict(stored, _axis_from(stored["axis"]))
    if move is NO_MOVE:
        return old
    axis = _moved(old.axis, move)
    if not np.allclose(move[:2], np.eye(2), atol=1e-3):
        return as_given(axis, float("nan"))
    return replace(old, axis=axis, x=_mapped(old.x, 1, move[2, 0]), y=_mapped(old.y, 1, move[2, 1]))


def _mapped(estimate: Estimate, factor: float, shift: float = 0.0) -> Estimate:
    value = None if estimate.value is None else estimate.value * factor + shift
    low, high = (end * factor + shift for end in (estimate.low, estimate.high))
    return replace(estimate, value=value, low=low, high=high)


def _plain(axis: Axis) -> dict[str, float]:
    values = axis._asdict()
    values["refraction"] = values.pop("ground").index
    return {name: float(value) for name, value in values.items()}


def _axis_from(stored: dict[str, Any]) -> Axis:
    values = dict(stored)
    return Axis(ground=Ground(values.pop("refraction")), **values)
