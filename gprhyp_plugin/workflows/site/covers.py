"""Covers along a path, from the concluded targets on it or around it."""

import copy
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from gprhyp_plugin.fitting.ground_model import FAR_ACROSS, FAR_BELOW, GROUNDS, USUAL_SPREAD
from gprhyp_plugin.model.antenna import Antenna
from gprhyp_plugin.model.ground import Ground
from gprhyp_plugin.model.results import FIXED, Z95, Target, number
from gprhyp_plugin.model.units import ComplexArray, FloatArray, IntArray
from gprhyp_plugin.physics.rays.refraction import point_depth
from gprhyp_plugin.tracing.paths import SMOOTHING, Path, smoothed
from gprhyp_plugin.tracing.sightings import Sightings

ONE_TARGET = (0.5, 0.7)  # wavelengths and periods, by which the last fit may have moved an apex
WAS_NO_TARGET = 0.3  # of that reach, which a sighting loses if it was only a candidate
NEAREST = 12  # targets, which give the speed to an object that has none of its own
UNPICKED = 0.12  # periods: the standard error of an apex's time that no picks have fixed
LEAST_DEPTH = 0.1  # wavelengths in the ground
OWN_ERROR = 0.01  # of a target's log cover against its neighbors on one object, at least


class Covers(NamedTuple):
    """In m, for each row of a path. `surface` is the height above it, where that is known."""

    cover: FloatArray
    low: FloatArray
    high: FloatArray
    surface: FloatArray | None = None

    def scaled(self, factor: FloatArray) -> "Covers":
        return Covers(self.cover * factor, self.low * factor, self.high * factor, self.surface)

    def rows(self, rows: IntArray) -> "Covers":
        return Covers(*(None if values is None else values[rows] for values in self))  # type: ignore[arg-type]


class Depths:
    """The step from a sighting's time to a cover. Each target has made that step already, with all
    that its line knows: time zero, cores, layers and the near field. So a path takes it from them.

    `antennas` and `lines` are by the lines' numbers, and `targets` by the rows of their sightings.
    """

    def __init__(
        self,
        seen: Sightings,
        antennas: Mapping[int, Antenna],
        lines: Mapping[int, tuple[Target, ...]],
        ground: Ground,
        gap: float,
    ) -> None:
        self.seen, self.antennas, self.ground, self.gap = seen, antennas, ground, gap
        self.targets = dict[int, Target]()
        for line, targets in lines.items():
            # The site may have made a target of a candidate, but not of a ridge.
            rows = np.flatnonzero((seen.line == line) & np.isnan(seen.azimuth))
            for target in targets if rows.size else ():
                aside = (seen.x[rows] - target.x.likely()) / seen.wavelength[rows] / ONE_TARGET[0]
                late = (seen.time[rows] - target.apex_time) / seen.period[rows] / ONE_TARGET[1]
                away = np.hypot(aside, late) - 1e-3 * (seen.target[rows] == target.id)
                away += WAS_NO_TARGET * (seen.target[rows] == 0)
                same = rows[seen.target[rows] == target.id]
                if away.min() < 1 or (same.size and away[rows == same[0]] < 3):
                    self.targets[int(rows[away.argmin()] if away.min() < 1 else same[0])] = target
        self.rows = np.array(sorted(self.targets), dtype=int)
        # As result.json has them, so that a line which was read from there gives the same objects.
        covers = [self.targets[row].cover for row in self.rows]
        values = [[number(k) for k in (one.likely(), one.low, one.high)] for one in covers]
        self.logs = np.full((len(seen), 3), np.nan)
        self.logs[self.rows] = np.log(np.array(values, dtype=float).reshape(-1, 3).clip(1e-5))
        self.plain = np.zeros(len(seen))
        for line in np.unique(seen.line):
            self.plain[seen.line == line] = self.log_depth(seen.time[seen.line == line], line)

    def log_depth(self, time: FloatArray, line: int) -> FloatArray:
        """In the site's rough ground."""
        own = self.seen.wavelength[(self.seen.line == line) & np.isnan(self.seen.azimuth)]
        least = LEAST_DEPTH * own.min(initial=self.seen.wavelength.max())
        return np.log(np.maximum(point_depth(time, self.ground, self.antennas[line]), least))

    def including(self, more: Sightings, without: IntArray) -> "Depths":
        """With `more` sightings after its own, and `without` the targets of those rows."""
        other = copy.copy(self)
        other.seen, other.rows = (
            Sightings.joined([self.seen, more]),
            np.setdiff1d(self.rows, without),
        )
        other.logs = np.vstack([self.logs, np.full((len(more), 3), np.nan)])
        other.logs[without], plain = np.nan, np.zeros(len(more))
        for line in np.unique(more.line):
            plain[more.line == line] = other.log_depth(more.time[more.line == line], line)
        other.plain = np.r_[self.plain, plain]
        return other

    def own(self, rows: IntArray) -> IntArray:
        """Those that are targets."""
        return rows[np.isfinite(self.logs[rows, 0])]

    def along(self, path: Path) -> Covers:
        """A row for each of its sightings. A core's cover stays as it was measured."""
        rows, seen = path.rows, self.seen
        mine = np.isfinite(self.logs[rows, 0])
        if mine.sum() < max(2, rows.size / 4):
            around = self.at(path.place, path.time, int(seen.line[rows[0]]))
            return around.scaled(1 / np.cos(path.dip))
        logs, own = self.logs[rows[mine]], path.along[mine]
        correction = np.interp(path.along, own, logs[:, 0] - self.plain[rows[mine]])
        errors = np.maximum(seen.time_error[rows] / seen.time[rows], OWN_ERROR)
        width = SMOOTHING * max(self.gap, float(np.median(seen.wavelength[rows])))
        value = smoothed(path.along, self.plain[rows] + correction, errors, width)[0]
        # The middle of three, so that one disturbed curve does not set its neighbors' intervals.
        near = np.clip(np.arange(own.size)[:, None] + [-1, 0, 1], 0, own.size - 1)
        below, above = (
            np.interp(path.along, own, np.median(np.abs(logs[:, k] - logs[:, 0])[near], axis=1))
            for k in (1, 2)
        )
        # Where a target differs from the smooth path, either may be right.
        miss = np.where(
            mine, self.logs[rows, 0] - value, Z95 * UNPICKED * seen.period[rows] / path.time
        )
        covers = np.exp([value, value - np.hypot(below, miss), value + np.hypot(above, miss)])
        covers /= np.cos(path.dip)
        # A hole is planned by the low end, so the object never promises more than its target does.
        covers[1, mine] = np.minimum(covers[1, mine], np.exp(logs[:, 1]))
        for k in np.flatnonzero(mine):
            if self.targets[rows[k]].cover.status == FIXED:
                covers[:, k] = np.exp(self.logs[rows[k]])
        targets = [self.targets[row] for row in rows[mine]]
        if not all(one.elevation for one in targets):
            return Covers(*covers)
        heights = [surface_over(one) for one in targets]
        return Covers(*covers)._replace(surface=np.interp(path.along, own, heights))

    def at(self, place: ComplexArray, time: FloatArray, line: int) -> Covers:
        """From the targets that lie nearest in place and depth, for the antenna of this line."""
        value, seen, rows = self.log_depth(time, line), self.seen, self.rows
        timing = UNPICKED * np.median(seen.period) / time
        if not rows.size:
            half = Z95 * np.hypot(USUAL_SPREAD, timing)
            return Covers(*np.exp([value, value - half, value + half]))
        across = np.abs(place[:, None] - seen.place[rows]) / FAR_ACROSS / np.exp(value[:, None])
        below = np.log(time[:, None] / seen.time[rows]) / FAR_BELOW
        # The variance by which the ground's model lets the two speeds differ.
        apart = 2 * -np.expm1(-(np.dstack([across, below]) ** 2) / 2) @ GROUNDS[1, :2] ** 2
        nearest = np.argsort(apart, axis=1, kind="stable")[:, :NEAREST]
        logs, plain = self.logs[rows[nearest]], self.plain[rows[nearest]]
        value = value + np.median(logs[..., 0] - plain, axis=1)
        others = np.median(logs[..., 2] - logs[..., 1], axis=1) / 2
        more = np.median(np.take_along_axis(apart, nearest, axis=1), axis=1) + timing**2
        half = np.sqrt(others**2 + Z95**2 * more)
        return Covers(*np.exp([value, value - half, value + half]))


def surface_over(target: Target) -> float:
    assert target.elevation
    top = target.elevation
    return round(top.value or (top.low + top.high) / 2, 5) + round(target.cover.likely(), 5)
