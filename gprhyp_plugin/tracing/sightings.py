"""The apexes of a site's lines, as the tracer takes them."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from gprhyp_plugin.model.course import Course
from gprhyp_plugin.model.ground import USUAL_INDEX
from gprhyp_plugin.model.units import BoolArray, C, ComplexArray, FloatArray, IntArray

# A target's standard error across its object: in Fresnel widths, plus wavelengths in the ground.
ASIDE = (0.04, 0.03)
LATE = (0.05, 0.01)  # and of its time: in periods, plus a share of that time
UNPICKED = 2.0  # times those, for an apex that has no picks


@dataclass(frozen=True, eq=False)
class Sightings:
    """One row for each apex that may be a sight of a buried object.

    Attributes
    ----------
    x, time, period : (rows,)
        Its distance along its line in m, and its time from time zero and its wave's period in ns.
    strength : (rows,)
        The logarithm of its amplitude, corrected for spreading. NaN if it is not known.
    confidence : (rows,)
        The detector's, from 0 to 1.
    index, index_error : (rows,)
        The log index that its curve's width gives at a square crossing, and its standard error.
        A slant lowers it by the logarithm of the angle's sine. NaN if there is no curve.
    target : (rows,) int
        The id of its target on that line, or 0 if it is too doubtful to be one.
    azimuth : (rows,)
        In radians, the direction of the ridge in the migrated volume that showed it, or NaN.
    line, place, heading, line_error : (rows,)
        Its line's number from 0, its place and that line's direction as x + iy, and the standard
        error of that line's place in m.
    """

    x: FloatArray
    time: FloatArray
    period: FloatArray
    strength: FloatArray
    confidence: FloatArray
    index: FloatArray
    index_error: FloatArray
    target: IntArray
    azimuth: FloatArray
    line: IntArray
    place: ComplexArray
    heading: ComplexArray
    line_error: FloatArray

    @classmethod
    def of(cls, x: FloatArray, **values: np.ndarray | float) -> "Sightings":
        """On a line that has no place yet. What is left out is not known."""
        unplaced = {"target": 0, "line": 0, "place": x + 0j, "heading": 1 + 0j, "line_error": 0.0}
        given: dict[str, Any] = (
            {one.name: np.nan for one in fields(cls)} | unplaced | values | {"x": x}
        )
        return cls(**{name: np.broadcast_to(v, x.shape).copy() for name, v in given.items()})

    def __len__(self) -> int:
        return self.x.size

    def __getitem__(self, rows: IntArray | BoolArray) -> "Sightings":
        return Sightings(*(getattr(self, one.name)[rows] for one in fields(self)))

    @classmethod
    def joined(cls, parts: Sequence["Sightings"]) -> "Sightings":
        return cls(*(np.concatenate([getattr(k, one.name) for k in parts]) for one in fields(cls)))

    def placed(self, line: int, course: Course) -> "Sightings":
        return replace(
            self,
            line=np.full(len(self), line),
            place=course.at(self.x),
            heading=course.heading(self.x),
            line_error=np.full(len(self), course.error),
        )

    @property
    def depth(self) -> FloatArray:
        """In a usual ground: a scale for tolerances, and no result."""
        return self.time * C / 2 / USUAL_INDEX

    @property
    def wavelength(self) -> FloatArray:
        """In that ground."""
        return self.period * C / USUAL_INDEX

    @property
    def place_error(self) -> FloatArray:
        own = ASIDE[0] * np.sqrt(self.wavelength * self.depth) + ASIDE[1] * self.wavelength
        return np.hypot(own * np.where(self.target > 0, 1, UNPICKED), self.line_error)

    @property
    def time_error(self) -> FloatArray:
        return LATE[0] * self.period * np.where(self.target > 0, 1, UNPICKED) + LATE[1] * self.time
