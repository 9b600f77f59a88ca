"""The lines of a site as a net on the plan: how close they are, and what crosses them."""

import functools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from gprhyp_plugin.model.course import Course
from gprhyp_plugin.model.units import ComplexArray, FloatArray, IntArray

PARALLEL = 0.4  # the sine of the angle within which two lines are neighbors
ON_ONE_TRACK = 1e-3  # of their length: lines as close are the channels of one antenna
REACH = 0.6  # gaps to each side, for which a line stands


class Crossings(NamedTuple):
    """For each: the `segment` and the `line` that cross, the `share` of the segment before that
    place, its distance `x` along the line, and the `sine` of their angle."""

    segment: IntArray
    line: IntArray
    share: FloatArray
    x: FloatArray
    sine: FloatArray


def as_points(places: ComplexArray) -> FloatArray:
    return np.stack([places.real, places.imag], axis=-1)


@dataclass(frozen=True, eq=False)
class Net:
    """`courses` are by the line's number."""

    courses: dict[int, Course]

    @functools.cached_property
    def length(self) -> float:
        return sum(one.length for one in self.courses.values())

    @functools.cached_property
    def _legs(self) -> tuple[np.ndarray, ...]:
        """Each straight piece's line, its first and last x, and its start and end on the plan."""
        legs = [
            (np.full(one.along.size - 1, k), *_ends(one.along), *_ends(one.places))
            for k, one in self.courses.items()
        ]
        return tuple(map(np.concatenate, zip(*legs, strict=True)))

    @functools.cached_property
    def _tree(self) -> shapely.STRtree:
        return shapely.STRtree(_segments(*self._legs[3:]))

    @functools.cached_property
    def gap(self) -> float:
        """The usual distance from a line to the next one that does not cross it, in m."""
        chords = np.array([one.chord for one in self.courses.values()])
        middles = np.array([one.at(one.along.mean()) for one in self.courses.values()])
        ways, length = np.exp(1j * np.angle(chords)), self.length / chords.size
        aside = np.abs(((middles - middles[:, None]) / ways[:, None]).imag)
        others = np.abs((ways / ways[:, None]).imag) > PARALLEL
        aside[others | (aside < ON_ONE_TRACK * length)] = np.inf
        nearest = aside.min(axis=1)
        nearest = nearest[np.isfinite(nearest)]
        return float(np.median(nearest)) if nearest.size else length / 10

    def count_along(self, way: complex) -> int:
        """Of the lines that run in this direction, as x + iy."""
        ways = np.angle([one.chord / way for one in self.courses.values()])
        return int(np.count_nonzero(np.abs(np.sin(ways)) <= PARALLEL))

    @property
    def has_cross_lines(self) -> bool:
        return self.count_along(next(iter(self.courses.values())).chord) < len(self.courses)

    @functools.cached_property
    def outline(self) -> shapely.Geometry:
        """The scanned area: the lines, and the ground between those that are neighbors."""
        lines = shapely.MultiLineString([as_points(one.places) for one in self.courses.values()])
        wide = shapely.union_all(shapely.buffer(lines.geoms, 2 * REACH * self.gap, quad_segs=2))
        return shapely.intersection(wide, lines.convex_hull.buffer(1e-6 * self.gap, quad_segs=1))

    def crossings(self, start: ComplexArray, end: ComplexArray) -> Crossings:
        """Of the segments between these places with the lines."""
        segment, leg = self._tree.query(_segments(start, end))
        line, first, last, begins, ends = (one[leg] for one in self._legs)
        ahead, along = (end - start)[segment], ends - begins
        apart, area = begins - start[segment], (ahead.conj() * along).imag
        area = np.where(area == 0, 1e-300, area)
        with np.errstate(over="ignore"):
            share, part = ((apart.conj() * other).imag / area for other in (along, ahead))
        kept = (share >= 0) & (share <= 1) & (part >= 0) & (part < 1)
        x = (first + part * (last - first))[kept]
        sine = np.abs(area[kept]) / np.abs(ahead[kept] * along[kept])
        return Crossings(segment[kept], line[kept], share[kept], x, sine)


def _ends(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return values[:-1], values[1:]


def _segments(start: ComplexArray, end: ComplexArray) -> np.ndarray:
    return shapely.linestrings(as_points(np.stack([start, end], axis=1)))
