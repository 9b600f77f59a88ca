"""Verdicts on holes, in the words of their sheet."""

from collections.abc import Sequence

from gprhyp_plugin.model.holes import Hole
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.reports.holes.frame import Frame
from gprhyp_plugin.reports.holes.wording import Answer
from gprhyp_plugin.reports.units import Units
from gprhyp_plugin.reports.wording import sentence
from gprhyp_plugin.workflows.drilling.holes import Drilling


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
                "offsets": [offset.real, offset.imag],
            }
            for one, row in zip(holes, rows, strict=True)
            for offset in [complex(answer.frame.offsets(complex(one.x, one.y)))]
        ],
        "corner": [corner.real, corner.imag],
        "none": None if holes else answer.why_none(),
        "limits": [answer.origin, *answer.limits()],
    }
