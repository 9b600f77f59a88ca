"""Verdicts on holes, in the words of their sheet."""

from collections import Counter
from collections.abc import Sequence

from gprhyp_plugin.model.holes import Hole
from gprhyp_plugin.model.objects import BAR, FOUND, PIPE
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.reports.holes.frame import Frame
from gprhyp_plugin.reports.holes.wording import Answer
from gprhyp_plugin.reports.units import Units
from gprhyp_plugin.reports.wording import sentence
from gprhyp_plugin.workflows.drilling.holes import Drilling


def _blocking(drilling: Drilling, place: complex) -> list[str]:
    """Pipes come first, since a bar that may be cut must not hide one."""
    objects = {one["id"]: one for one in drilling.document["objects"]}
    near = drilling.in_the_way(place)
    own = sorted((objects[k["object"]] for k in near if k["object"]), key=lambda one: one["id"])
    words = [
        " ".join(
            filter(
                None, (k["status"] != FOUND and "suspected", k["kind"], f"#{k['id']}", k["name"])
            )
        )
        for k in sorted(own, key=lambda one: one["kind"] != PIPE)
        if k["kind"] != BAR
    ]
    for noun, found in (("bar", True), ("suspected bar", False)):
        bars = [f"#{k['id']}" for k in own if k["kind"] == BAR and (k["status"] == FOUND) == found]
        if bars:
            words.append(f"{noun}{'s' * (len(bars) > 1)} {', '.join(bars)}")
    for kind, count in Counter(one["kind"] for one in near if not one["object"]).items():
        words.append(f"{count} {kind}{'s' * (count > 1)}")
    return words


def holes_entry(drilling: Drilling, holes: Sequence[Hole], units: Units, origin: complex) -> Entry:
    answer = Answer(drilling, holes, Frame.of(drilling.scanned), units)
    corner, rows = answer.frame.corner - origin, answer.table()[1]
    return {
        "size": {name: getattr(drilling, name) for name in ("diameter", "depth", "margin")},
        "holes": [
            {
                "at": [one.x - origin.real, one.y - origin.imag],
                "verdict": one.verdict,
                "clearance": one.clearance,
                "seen": one.depth_seen,
                "nearest": one.nearest and one.nearest["object"],
                "remark": sentence(row[-1]),
                "blocking": _blocking(drilling, complex(one.x, one.y)),
                "offsets": [offset.real, offset.imag],
            }
            for one, row in zip(holes, rows, strict=True)
            for offset in [complex(answer.frame.offsets(complex(one.x, one.y)))]
        ],
        "corner": [corner.real, corner.imag],
        "none": None if holes else answer.why_none(),
        "limits": [answer.origin, *answer.limits()],
    }
