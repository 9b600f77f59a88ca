"""The edits of a grid as earlier versions stored them: as cylinders without numbers."""

from collections.abc import Iterator

import numpy as np

from gprhyp_plugin.model.changes import ADDED, REFITTED
from gprhyp_plugin.model.objects import PIPE
from gprhyp_plugin.model.oriented import Axis
from gprhyp_plugin.model.results import FIXED, Entry
from gprhyp_plugin.physics.rays.refraction import point_time
from gprhyp_plugin.workflows.editing.marks import Mark, paired
from gprhyp_plugin.workflows.editing.stored_shapes import axis_from
from gprhyp_plugin.workflows.editing.subsurface import Subsurface, Trail

UNEDITED: Entry = dict.fromkeys(("action", "origin", "into", "shape")) | {"label": {}}


def brought_in(state: Entry, under: Subsurface, spare: Iterator[int]) -> Entry:
    """As a state of today's form, with `spare` numbers. A cylinder that was moved away counts as
    rejected, and added anew."""

    def trail(axis: Axis) -> Trail:
        x, y, depth = np.transpose([axis.point(along) for along in (axis.start, axis.end)])
        covers = np.maximum(depth - axis.radius / np.cos(axis.dip), 1e-4)
        times = point_time(np.zeros(2), covers, axis.ground, under.underground.antenna)
        return Trail(x + 1j * y, covers, times)

    removed, kept = ([*map(axis_from, k)] for k in (state["removed"], state.get("kept", ())))
    marks = [Mark(next(spare), trail(axis), None) for axis in (*removed, *kept)]
    axes = [axis_from(one["axis"]) for one in state["cylinders"]]
    pairs = paired(under, [*map(trail, axes)], [one.trail for one in marks[: len(removed)]])
    edits: dict[int, Entry] = {
        one.number: {"accepted": False, "rejected": True} for one in marks[: len(removed)]
    }
    for k, cylinder in enumerate(state["cylinders"]):
        # Without the untouched ones, nothing says that the ground is still the same.
        accepted = "kept" in state and k in pairs and removed[pairs[k]] == axes[k]
        accepted &= cylinder["cover_m"]["status"] != FIXED
        edits[marks[pairs[k]].number if k in pairs else next(spare)] = {
            "accepted": accepted,
            "rejected": False,
            "action": None if accepted else REFITTED if k in pairs else ADDED,
            "shape": {"kind": PIPE, "cylinder": cylinder},
        }
    return {
        "found": [one.to_dict() for one in marks],
        "edits": [UNEDITED | {"id": number} | edit for number, edit in edits.items()],
        "scaled": "kept" in state,
    }
