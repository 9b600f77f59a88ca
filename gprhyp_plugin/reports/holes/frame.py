"""The corner of a site from which holes are set out."""

from typing import NamedTuple

import numpy as np
import shapely

from gprhyp_plugin.model.units import ComplexArray
from gprhyp_plugin.reports.wording import line_names
from gprhyp_plugin.tracing.net import as_points
from gprhyp_plugin.workflows.drilling.scanned import Scanned


class Frame(NamedTuple):
    """Offsets count from the `corner`, along the `way` of the `line` that starts there, and to
    the left of that. The first two are x + iy on the plan."""

    corner: complex
    way: complex
    line: str

    @classmethod
    def of(cls, scanned: Scanned) -> "Frame":
        """The start of the line that has the most of the site ahead and to its left. A line's
        start can be found again on site, which a corner of its outline cannot."""
        courses = list(scanned.net.courses.values())
        backward = [one["extent_m"][0] > one["extent_m"][1] for one in scanned.lines]
        ends = np.array(
            [k.places[[0, -1]][:: 1 - 2 * b] for k, b in zip(courses, backward, strict=True)]
        )
        ways = np.exp(1j * np.angle(ends[:, 1] - ends[:, 0]))
        seen = (ends.ravel() - ends[:, :1]) / ways[:, None]
        behind = -seen.real.min(axis=1) - seen.imag.min(axis=1)
        best = int(behind.round(3).argmin())
        return cls(complex(ends[best, 0]), complex(ways[best]), line_names(scanned.lines)[best])

    def offsets(self, places: ComplexArray | complex) -> ComplexArray:
        return (np.asarray(places) - self.corner) / self.way

    def shape(self, shape: shapely.Geometry) -> shapely.Geometry:
        return shapely.transform(shape, lambda xy: as_points(self.offsets(xy @ [1, 1j])))
