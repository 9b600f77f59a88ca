"""What a site knows of its ground, for objects that the user makes or changes."""

import functools
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from gprhyp_plugin.model.objects import FOUND, BuriedObject, TargetName, is_by_eye, places_of
from gprhyp_plugin.model.oriented import Axis, OrientedCylinder, as_given
from gprhyp_plugin.model.results import USUAL_RATIO, Z95, Target
from gprhyp_plugin.model.units import BoolArray, C, ComplexArray, FloatArray
from gprhyp_plugin.tracing.net import REACH, as_points
from gprhyp_plugin.tracing.sightings import Sightings
from gprhyp_plugin.workflows.editing.shapes import along_of, evenly, feet, ways_of
from gprhyp_plugin.workflows.site.covers import LEAST_DEPTH, NEAREST, Depths, surface_over
from gprhyp_plugin.workflows.site.cylinders import as_cylinder, as_object, recalibrated
from gprhyp_plugin.workflows.site.objects import is_calibrated
from gprhyp_plugin.workflows.site.result import Site
from gprhyp_plugin.workflows.site.slices import level_depths

# Two sights of one echo lie within so many wavelengths in the ground on the plan, and within so
# many periods plus a share of their time.
ASIDE, LATE = 0.5, (0.8, 0.1)
PARALLEL = 0.5  # the sine of the angle up to which two paths run together, and do not cross
OWN_TARGET = 0.7  # of that reach, for a target to join an object that it was not on before


class Trail(NamedTuple):
    """An object's `places` as x + iy and `covers` in m, and its echo's `times` in ns there. Objects
    of different runs are compared by their times, which no core changes."""

    places: ComplexArray
    covers: FloatArray
    times: FloatArray

    @property
    def length(self) -> float:
        return float(along_of(self.places)[-1])

    def at(self, distances: FloatArray) -> "Trail":
        along = along_of(self.places)
        covers, times = (np.interp(distances, along, one) for one in (self.covers, self.times))
        return Trail(np.interp(distances, along, self.places), covers, times)


class Subsurface:
    """Of a site with placed lines, before any edit of its objects.

    Attributes
    ----------
    gap, wavelength : float
        Between the lines, and in the ground, in m.
    near, shortest : float
        How far to the side two sights of one object may lie, and the least length that counts as a
        piece of an object, in m.
    period : float
        In ns.
    """

    def __init__(self, site: Site) -> None:
        assert site.underground
        self.site, self.underground = site, site.underground
        self.net, self.wavelength = self.underground.tracing.net, self.underground.wavelength
        self.gap, self.scatter = self.net.gap, Z95 * self.underground.placing.error
        self.period = self.wavelength * float(self.underground.ground.index) / C
        slack = Z95 * max(one.error for one in self.net.courses.values())
        self.near = float(np.hypot(ASIDE * self.wavelength, slack))
        self.shortest = max(1.5 * self.gap, self.wavelength)

    @functools.cached_property
    def depths(self) -> Depths:
        found, lines = self.underground, self.site.placed
        targets = {k.number: k.targets for k in lines if k.number is not None}
        return Depths(found.tracing.seen, found.antennas, targets, found.ground, self.gap)

    @functools.cached_property
    def _levels(self) -> tuple[FloatArray, FloatArray]:
        """Times and their depths, as in the slices, and on to twice the deepest."""
        time, depth = self.underground.volume.time, level_depths(self.site)
        return np.r_[0, time, 2 * time[-1]], np.r_[0, depth, 2 * depth[-1]]

    def time_of(self, covers: FloatArray) -> FloatArray:
        return np.interp(covers, *self._levels[::-1])

    def cover_at(self, time: float) -> float:
        return max(float(np.interp(time, *self._levels)), LEAST_DEPTH * self.wavelength)

    def trail(self, one: BuriedObject) -> Trail:
        return Trail(places_of(one), one.path[:, 2], self.time_of(one.path[:, 2]))

    def steps(self, trail: Trail) -> FloatArray:
        """The distances along it at which it is compared with others."""
        return evenly(trail.length, max(self.near, self.gap / 2))

    def away(self, trail: Trail, other: Trail) -> FloatArray:
        """At each of its steps, under 1 where it runs on the other. Crossing is not running on."""
        if not self._may_meet(trail, other):
            return np.full(self.steps(trail).size, np.inf)
        own = trail.at(steps := self.steps(trail))
        distance, along = feet(other.places, own.places)
        ways = ways_of(trail.places, steps, self.near), ways_of(other.places, along, self.near)
        away = np.hypot(distance / self.near, self._late(own.times, other.at(along).times))
        return np.where(np.abs((ways[0] * ways[1].conj()).imag) < PARALLEL, away, np.inf)

    def nearest(self, trail: Trail, others: Sequence[Trail]) -> FloatArray:
        """At each of its steps, the least that it is `away` from any of the others."""
        none = np.full(self.steps(trail).size, np.inf)
        return np.min([none, *(self.away(trail, one) for one in others)], axis=0)

    def _may_meet(self, trail: Trail, other: Trail) -> bool:
        a, b = (as_points(one.places) for one in (trail, other))
        return bool(np.max([a.min(0) - b.max(0), b.min(0) - a.max(0)]) < self.near)

    def _late(self, times: FloatArray, others: FloatArray) -> FloatArray:
        return np.abs(times - others) / np.hypot(LATE[0] * self.period, LATE[1] * times)

    def outside(self, places: ComplexArray) -> FloatArray:
        """How far each lies off the scanned area, in m."""
        return shapely.distance(self.net.outline, shapely.points(as_points(places)))

    @functools.cached_property
    def targets(self) -> dict[TargetName, tuple[complex, Target]]:
        """Those of the placed lines, each with its place."""
        return {
            TargetName(line.source, line.channel, one.id): (complex(place), one)
            for line in self.site.placed
            if line.course
            for place, one in zip(
                line.course.at(np.array([k.x.likely() for k in line.targets])),
                line.targets,
                strict=True,
            )
        }

    def share_out(
        self,
        names: Sequence[TargetName],
        objects: Sequence[BuriedObject],
        handicaps: Sequence[float] | float = 0.0,
        inherited: Collection[TargetName] = (),
    ) -> list[BuriedObject]:
        """Each of these targets goes to the object that it lies on, if there is one.

        Parameters
        ----------
        names : list of TargetName
        objects : list of BuriedObject
        handicaps : list of float
            For each object, the share of the reach by which it must lie nearer than a rival.
        inherited : set of TargetName
            Those that lay on an earlier form of the objects. They may lie further off.
        """
        if not (names and objects):
            return [replace(one, targets=()) for one in objects]
        places = np.array([self.targets[name][0] for name in names])
        own = [self.targets[name][1] for name in names]
        # Its time is right even where a slant has put its cover wrong, and its cover even where
        # the ground is unlike the rest of the site's.
        covers = np.array([one.cover.likely() for one in own])
        times = np.array([[one.apex_time for one in own], self.time_of(covers)])
        aways = []
        for trail in map(self.trail, objects):
            distance, along = feet(trail.places, places)
            late = self._late(times, trail.at(along).times).min(axis=0)
            aways.append(np.hypot(distance / self.near, late))
        reach = np.where([name in inherited for name in names], 2, OWN_TARGET)
        costs = np.where(np.array(aways) < reach, aways + np.reshape(handicaps, (-1, 1)), np.inf)
        owners = np.where(np.isfinite(costs.min(axis=0)), costs.argmin(axis=0), -1)
        return [
            replace(one, targets=tuple(names[k] for k in np.flatnonzero(owners == number).tolist()))
            for number, one in enumerate(objects)
        ]

    def completed(self, one: BuriedObject) -> BuriedObject:
        """With what follows from its path and its targets: its open ends, its heights, and its
        cylinder if it is found and straight."""
        one = replace(one, elevation=self._elevation(one))
        if not one.length:
            return replace(one, open_ends=0)
        places = places_of(one)
        ways = ways_of(places, np.array([0, one.length]), self.gap) * [-1, 1]
        beyond: BoolArray = self.outside(places[[0, -1]] + ways * REACH * self.gap) > 0
        one = replace(one, open_ends=int(beyond.sum()))
        return replace(one, cylinder=self.cylinder_of(one) if one.status == FOUND else None)

    def cylinder_of(self, one: BuriedObject) -> OrientedCylinder | None:
        """Its own, or the straight line through its path. None if that bends."""
        if one.cylinder or not one.length:
            return one.cylinder
        trail, targets = self.trail(one), [self.targets[name][1] for name in one.targets]
        steps = evenly(one.length, self.gap)
        confidence = np.median([k.confidence for k in targets] or [1.0])
        seen = Sightings.of(
            steps, time=trail.at(steps).times, period=self.period, confidence=confidence, target=1
        )
        own_error = float(np.sqrt(max(one.plan_error**2 - self.scatter**2, 0)))
        plain, ground = replace(one, plan_error=own_error), self.underground.ground
        cylinder = as_cylinder(plain, targets, seen, ground, self.net)
        if cylinder is None or not is_by_eye(one):
            return cylinder
        axis: Axis = cylinder.axis
        radius = USUAL_RATIO * cylinder.cover.likely() if not targets else axis.radius
        depth = cylinder.cover.likely() + radius / float(np.cos(axis.dip))
        return as_given(axis._replace(depth=depth, radius=radius), float("nan"))

    def calibrated(self, cylinder: OrientedCylinder) -> OrientedCylinder:
        """The fit of a whole echo knows no core, layer or slope. Where the lines do, it is scaled
        to the covers of the targets on it."""
        (one,) = self.share_out([*self.targets], [as_object(cylinder)])
        if not (one.targets and is_calibrated(self.site.placed)):
            return cylinder
        places, targets = zip(*(self.targets[name] for name in one.targets), strict=True)
        return recalibrated(cylinder, np.array(places), targets)

    def _elevation(self, one: BuriedObject) -> FloatArray | None:
        """The surface is the plane through its heights over the nearest targets."""
        known = [(k, surface_over(own)) for k, own in self.targets.values() if own.elevation]
        if not known:
            return None
        places, heights = np.array([k for k, _ in known]), np.array([k for _, k in known])
        surface = []
        for place in places_of(one):
            rows = np.argsort(np.abs(places - place))[:NEAREST]
            middle, mean = places[rows].mean(), heights[rows].mean()
            # Targets in one row say nothing of the slope across it.
            slope = np.linalg.lstsq(as_points(places[rows] - middle), heights[rows] - mean, 0.05)[0]
            surface.append(mean + as_points(place - middle) @ slope)
        return np.array(surface) - one.path[:, 2]
