"""The lines of a result on their plan: what they could see, in which directions and how deep."""

import functools
from typing import NamedTuple

import numpy as np
import shapely

from gprhyp_plugin.model.antenna import Antenna
from gprhyp_plugin.model.course import Course
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.ground import USUAL_INDEX, Ground
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.model.units import BoolArray, C, ComplexArray, FloatArray, IntArray
from gprhyp_plugin.physics.rays.refraction import point_depth
from gprhyp_plugin.tracing.net import Net, as_points

DIRECTIONS = np.exp(1j * np.radians(np.arange(7.5, 180, 15)))
SHOWN = 0.5  # the sine of the flattest angle at which a line surely shows what it crosses
FURTHEST = 8.0  # wavelengths in the ground, to the lines that vouch for a place between them
WETTEST = 19.0  # the permittivity that few grounds exceed, where no target tells it
LIKE_IN_TIME, CAUTIOUS = 12, 75  # targets that give an echo its speed; a percentile of theirs
BATCH = 2000  # places at a time


class Sight(NamedTuple):
    """For each place: whether it is `inside` the scanned area, whether lines show `every_way`
    through it, and the `depth` that they reached, in m."""

    inside: BoolArray
    every_way: BoolArray
    depth: FloatArray


class Scanned:
    """`lines` are the entries of those that have places, and `net` has them by the same numbers."""

    def __init__(self, document: Entry) -> None:
        done = [one for one in document.get("profiles", ()) if one["status"] == "ok"]
        if not done or "objects" not in document or any("time_seen_ns" not in k for k in done):
            raise InputError(
                "this result does not say how deep its lines saw; if an earlier version made it, "
                "run gprhyp update on its folder"
            )
        if len(document["profiles"]) == 1:
            self.lines, courses = done, [Course.straight(done[0]["extent_m"])]
        else:
            self.lines = [one for one in done if "path_m" in one]
            rows = [np.array(sorted(one["path_m"])) for one in self.lines]
            courses = [Course(k[:, 0], k[:, 1] + 1j * k[:, 2]) for k in rows]
        if not self.lines:
            raise InputError(
                "these lines have no places, so there is no plan to put a hole on; run gprhyp "
                "update with --line-spacing or --layout"
            )
        self.net = Net(dict(enumerate(courses)))
        self.left_out = len(document["profiles"]) - len(self.lines)
        targets = [target for one in self.lines for target in one["targets"]]
        self._times = np.array([one["apex_time_ns"] for one in targets])
        self._slowest = np.array([one["permittivity"]["high"] for one in targets], dtype=float)
        frequency = np.median([one["frequency_ghz"] for one in self.lines])
        fitted = [one["model"]["permittivity"] for one in targets]
        self.wavelength = float(C / frequency / np.sqrt(np.median(fitted or [USUAL_INDEX**2])))

    def least_depth(self, line: Entry, time: float) -> float:
        """In m, of an echo at this time, in ground as slow as the targets at like times allow."""
        like = self._slowest[np.argsort(np.abs(self._times - time))[:LIKE_IN_TIME]]
        measured = np.percentile(like, CAUTIOUS) if like.size else WETTEST
        ground = Ground.of(line["settings"]["permittivity"] or float(measured))
        antenna = Antenna(line["height_m"], line["offset_m"])
        return max(float(point_depth(time, ground, antenna)), 0.0)

    @functools.cached_property
    def depths(self) -> FloatArray:
        """That each line reached, in m."""
        return np.array([self.least_depth(one, one["time_seen_ns"]) for one in self.lines])

    def sight(self, places: ComplexArray, radius: float) -> Sight:
        """Of holes with this radius, in m."""
        inner = self.net.outline.buffer(-radius)
        inside = shapely.contains_xy(inner, *as_points(places).T)
        every_way, depth = np.zeros(places.size, dtype=bool), np.zeros(places.size)
        rows = np.flatnonzero(inside)
        for some in (rows[start : start + BATCH] for start in range(0, rows.size, BATCH)):
            every_way[some], depth[some] = self._around(places[some])
        return Sight(inside, every_way, depth)

    def _around(self, places: ComplexArray) -> tuple[BoolArray, FloatArray]:
        """A straight object through a place must cross a line steeply enough on both sides of it.
        It is seen as deep as the better of the two nearest such lines saw."""
        ways = np.r_[DIRECTIONS, -DIRECTIONS] * FURTHEST * self.wavelength
        start = np.repeat(places, ways.size)
        met = self.net.crossings(start, start + np.tile(ways, places.size))
        usable = np.flatnonzero((met.sine >= SHOWN) & ~self._is_blind(met.line, met.x))
        usable = usable[np.argsort(met.share[usable])]
        rays, nearest = np.unique(met.segment[usable], return_index=True)
        depth = np.full(start.size, np.nan)
        depth[rays] = self.depths[met.line[usable[nearest]]]
        depth = depth.reshape(places.size, 2, -1).max(axis=1).min(axis=1)
        return np.isfinite(depth), np.nan_to_num(depth)

    def _is_blind(self, line: IntArray, x: FloatArray) -> BoolArray:
        blind = np.zeros(x.size, dtype=bool)
        for number, entry in enumerate(self.lines):
            for start, end in entry["lifted_m"]:
                blind |= (line == number) & (x >= start) & (x <= end)
        return blind
