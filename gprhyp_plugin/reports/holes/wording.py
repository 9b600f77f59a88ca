"""The holes' table and its limits, for the terminal and for the sheet alike."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gprhyp_plugin.model.holes import AMBIGUOUS, BLOCKED, ONE_WAY, OUTSIDE, TOO_DEEP, Hole
from gprhyp_plugin.model.objects import SUSPECTED
from gprhyp_plugin.reports.holes.frame import Frame
from gprhyp_plugin.reports.units import Units
from gprhyp_plugin.reports.wording import counted, name_of
from gprhyp_plugin.workflows.drilling.hazards import CANDIDATE, THICKEST, THICKEST_BAR
from gprhyp_plugin.workflows.drilling.holes import Drilling

SLAB = 0.15  # m: a wave that is shorter in the ground is for concrete
UNSEEN_FOR = {
    OUTSIDE: "not wholly inside the scanned area",
    ONE_WAY: "no lines near it show every direction",
    AMBIGUOUS: "the mat's bars may run another way",
}


class Answer(NamedTuple):
    drilling: Drilling
    holes: Sequence[Hole]
    frame: Frame
    units: Units

    @classmethod
    def of(cls, drilling: Drilling, holes: Sequence[Hole]) -> "Answer":
        system = drilling.scanned.lines[0]["report"]["units"]
        in_a_slab = drilling.scanned.wavelength < SLAB
        units = Units.for_targets([{"cover_m": {"low": 0 if in_a_slab else 1}}], system)
        return cls(drilling, holes, Frame.of(drilling.scanned), units)

    @property
    def title(self) -> str:
        asked, limit = self.drilling, self.units.limit
        return (
            f"Holes {limit(asked.diameter)} wide, {limit(asked.depth)} deep, margin "
            f"{limit(asked.margin)}"
        )

    @property
    def origin(self) -> str:
        return (
            f"Corner A is the antenna's middle at the start of line {self.frame.line}. Measure "
            "along that line, and then square to its left."
        )

    def table(self) -> tuple[list[str], list[list[str]]]:
        units, rows = self.units, []
        for number, one in enumerate(self.holes, 1):
            offset = complex(self.frame.offsets(complex(one.x, one.y)))
            rows.append(
                [
                    *(str(number), one.verdict),
                    *(units.position(k) for k in (offset.real, offset.imag)),
                    *(f"{k:z.3f}" for k in (one.x, one.y)),
                    units.length(one.clearance),
                    units.length(one.depth_seen or None),
                    self._remark(one),
                ]
            )
        head = ["Hole", "Verdict", f"Along ({units.along})", f"Left ({units.along})"]
        head += ["x (m)", "y (m)", f"Clearance ({units.name})", f"Seen to ({units.name})", "Remark"]
        return head, rows

    def _remark(self, hole: Hole) -> str:
        if hole.unseen and hole.verdict != BLOCKED:
            return UNSEEN_FOR.get(hole.unseen, "deeper than the radar saw")
        if not (near := hole.nearest):
            return "nothing was seen so shallow"
        if near["object"] is None:
            what = "a doubtful echo" if near["kind"] == CANDIDATE else "a target"
            what += f" on {name_of(near['source'])}"
        else:
            what = f"{'suspected ' * (near['status'] == SUSPECTED)}object {near['object']}"
            what += f", {near['name']}" if near.get("name") else ""
        if hole.verdict != BLOCKED:
            return f"nearest is {what}"
        return f"{'within the margin of' if (hole.clearance or 0) > 0 else 'by'} {what}"

    def why_none(self) -> str:
        """For proposals that have come to nothing."""
        cause = {
            None: "something may lie within the margin everywhere; try a smaller hole",
            OUTSIDE: "no scanned area is wide enough for it; scan several lines, both ways",
            ONE_WAY: "the lines do not show every direction; add lines across them",
            TOO_DEEP: "the radar did not see so deep",
            AMBIGUOUS: "the mat's bars may run another way than drawn; scan closer lines",
        }
        return f"No place is clear: {cause[self.drilling.obstacle()]}."

    def limits(self) -> list[str]:
        scanned, units = self.drilling.scanned, self.units
        least, usual = (units.with_unit(float(k)) for k in np.percentile(scanned.depths, [0, 50]))
        bar = units.limit(2 * THICKEST_BAR)
        texts = [
            f"On a usual line, echoes stand out of the noise down to about {usual}"
            + f", and on the worst to {least}" * (least != usual)
            + ". That is the most that it saw: a weak target is lost sooner, and so is one under "
            "bars, whose ringing can pass for echoes.",
            "Clear means only that the radar looked there and showed nothing. It can miss plastic, "
            "a thin wire, a short piece between two lines, and what lies close under metal. Check "
            "for live cables by other means.",
            "Clearance allows for each object's errors of place and depth, and for its size. Where "
            f"that is not known, a bar counts as {bar} thick, and anything else as "
            f"{200 * THICKEST:g} % of its cover.",
        ]
        if count := sum(len(line.get("clutter", ())) for line in scanned.lines):
            texts.append(
                f"{counted(count, 'faint echo', 'faint echoes')} of the ground itself, such as "
                "gravel gives, do not block a hole. Nor would a short object that is as faint."
            )
        if scanned.left_out:
            lines = counted(scanned.left_out, "line has", "lines have")
            texts.append(f"{lines} no place or no result. What lies under those is not known here.")
        if (self.drilling.document.get("plan") or {}).get("crs"):
            texts.append(
                "GPS placed this plan, which can be off as a whole by meters without RTK. Set out "
                "from corner A, and not by x and y."
            )
        return texts
