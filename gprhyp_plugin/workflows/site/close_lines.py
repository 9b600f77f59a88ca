"""Straight objects under close lines, fitted to their whole echo as Yufryakov and Linnikov do.

Close lines also see an object's ends and its sides, so its sightings run on past it. The fit of the
whole echo tells where it stops, and takes the place of the paths that it explains.
"""

from dataclasses import dataclass, replace

import numpy as np

from gprhyp_plugin.detection.detect import detect
from gprhyp_plugin.detection.grid.separation import Seed, separate
from gprhyp_plugin.fitting.oriented import fit_cylinders
from gprhyp_plugin.model.antenna import Antenna
from gprhyp_plugin.model.ground import Ground
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.oriented import Axis, OrientedCylinder
from gprhyp_plugin.model.settings import Settings
from gprhyp_plugin.model.units import BoolArray, C, ComplexArray, FloatArray, IntArray
from gprhyp_plugin.physics.rays.oriented import Stations, foot, oriented_time
from gprhyp_plugin.physics.rays.refraction import point_depth
from gprhyp_plugin.processing.cube import Cube
from gprhyp_plugin.tracing.net import Net
from gprhyp_plugin.tracing.paths import Path
from gprhyp_plugin.tracing.points import Point
from gprhyp_plugin.tracing.sightings import Sightings
from gprhyp_plugin.tracing.trace import Tracing, trace

CLOSE = 0.75  # wavelengths in the ground between lines, up to which an echo can be followed across
LENIENCE = 0.6  # of the least confidence: apexes that line up vouch for each other
ON_ITS_ECHO = (-0.6, 1.6)  # periods around a body's times: its echo and that one's ringing
ON_ITS_CREST = 0.5  # periods, for a sighting of the body itself
LEFT_OVER = 2.0  # Fresnel radii of a path that a straight body may leave unexplained
STRAIGHT_RUN = 0.25  # wavelengths in the ground, and periods, by which a sighting may miss a seed
INDEXES, STEEPEST = (1.3, 9), 0.8  # of a first guess: from dry sand to water, and the dip's sine


@dataclass(frozen=True, eq=False)
class Followed:
    """A body whose `axis` gives its echo's times, with the sightings `rows` on that echo. A point
    has no `cylinder`."""

    axis: Axis
    antenna: Antenna
    cylinder: OrientedCylinder | None
    rows: IntArray

    def lag(self, seen: Sightings) -> FloatArray:
        """Of each sighting behind the body's echo at its place, in periods."""
        times = oriented_time(self.axis, Stations(seen.place, seen.heading, self.antenna))[0]
        return (seen.time - times) / seen.period

    def time_at(self, places: ComplexArray) -> FloatArray:
        return oriented_time(self.axis, Stations(places, 0 * places + 1, self.antenna))[0]

    def explains(self, seen: Sightings) -> BoolArray:
        return (ON_ITS_ECHO[0] < (lag := self.lag(seen))) & (lag < ON_ITS_ECHO[1])

    def along_its_side(self, seen: Sightings) -> IntArray:
        """Those of its rows whose echo comes from between its ends."""
        own = seen[self.rows]
        along = foot(self.axis, Stations(own.place, own.heading, self.antenna))
        return self.rows[(along >= self.axis.start) & (along <= self.axis.end)]


def follow_cylinders(
    cube: Cube, tracing: Tracing, settings: Settings, warnings: list[Notice]
) -> tuple[Tracing, list[Followed], Cube, ComplexArray]:
    """The tracing less what the bodies explain, the bodies, the cube with its final time zero, and
    its signal less its background. The bars of a mat echo into each other, and stay as traced."""
    seen, antenna = tracing.seen, cube.stations.antenna
    bars = [_seed(tracing, one.path, antenna).axis for one in tracing.traced if one.mat]
    seeds = [*_seeds(tracing, antenna), *_seeds(_across(cube, settings), antenna)]
    bodies, residual = separate(cube, sorted(seeds, key=lambda seed: -seed.support), bars)
    bodies = [one for one in bodies if one.confidence >= settings.min_confidence]
    bodies = [one for one in bodies if cube.within(one.echo.axis)]
    final, fitted, disputes = fit_cylinders(
        cube, [k for k in bodies if not k.echo.is_point], settings
    )
    warnings += disputes
    shapes = [(body, one) for body, one in fitted if final.within(one.axis)]
    followed = [
        Followed(body.echo.axis, antenna, cylinder, np.zeros(0, dtype=int))
        for body, cylinder in (*shapes, *((one, None) for one in bodies if one.echo.is_point))
    ]
    kept = [one for one in tracing.traced if one.mat or _goes_on(one.path, followed, seen, cube)]
    taken = np.zeros(len(seen), dtype=bool)
    for one in kept:
        taken[one.path.rows] = True
    # A straight piece of a path that bends, or a mat's bar, is no object of its own.
    lags = np.abs(np.reshape([one.lag(seen) for one in followed], (len(followed), len(seen))))
    own = [np.mean(np.r_[taken[lag < ON_ITS_CREST], 0]) < 0.5 for lag in lags]
    followed, lags = [one for one, k in zip(followed, own, strict=True) if k], lags[own]
    explained = [body.explains(seen) & ~taken for body in followed]
    followed = [
        replace(body, rows=np.flatnonzero(explained[number] & (lags.argmin(axis=0) == number)))
        for number, body in enumerate(followed)
    ]
    mats = list(dict.fromkeys(one.mat for one in kept if one.mat))
    rest = trace(seen, tracing.net, mats, np.any([0 * taken, *explained], axis=0))
    return rest, followed, final, cube.whole.signal - residual.background


def _goes_on(path: Path, followed: list[Followed], seen: Sightings, cube: Cube) -> bool:
    """Whether too much of a path lies on no body's echo."""
    own, left = seen[path.rows], np.ones(path.rows.size, dtype=bool)
    for one in followed:
        left &= ~one.explains(own)
    blur = np.sqrt(np.median(own.depth * own.wavelength) / 2)
    return bool(left.all() or np.gradient(path.along)[left].sum() > LEFT_OVER * blur)


def _across(cube: Cube, settings: Settings) -> Tracing | None:
    """Of sections cut across the lines: a pipe that runs along the lines shows only in those."""
    courses, parts = {}, []
    for number, (section, course) in enumerate(cube.cross_sections(settings.background)):
        found = detect(section, "peak", LENIENCE * settings.min_confidence).detections
        rows = [(k.curve.x, k.time, k.confidence, np.log(k.curve.ground.index)) for k in found]
        x, time, confidence, index = np.reshape(rows, (-1, 4)).T
        own = Sightings.of(
            x,
            time=time,
            period=section.period,
            confidence=confidence,
            index=index,
            index_error=0.1,
            target=1,
        )
        courses[number] = course
        parts.append(own.placed(number, course))
    return trace(Sightings.joined(parts), Net(courses)) if len(parts) > 1 else None


def _seeds(tracing: Tracing | None, antenna: Antenna) -> list[Seed]:
    if tracing is None:
        return []
    paths = [_seed(tracing, one.path, antenna) for one in tracing.traced if not one.mat]
    return paths + [_spot(tracing, one, antenna) for one in tracing.points if one.rows.size > 2]


def _confidence(seen: Sightings, rows: IntArray) -> float:
    """Of its better half. Faint apexes only fill a path's gaps, and do not count against it."""
    return float(np.percentile(seen.confidence[rows], 75))


def _spot(tracing: Tracing, point: Point, antenna: Antenna) -> Seed:
    """As a short cylinder across its nearest line, which it may yet turn out to be."""
    seen, first = tracing.seen, point.rows[0]
    ground = Ground(float(np.clip(np.exp(tracing.ground[first]), *INDEXES)))
    depth = max(float(point_depth(point.time, ground, antenna)), 1e-3)
    azimuth, half = float(np.angle(1j * seen.heading[first])), tracing.net.gap
    axis = Axis(point.place.real, point.place.imag, depth, azimuth, 0, 0, ground, -half, half)
    return Seed(axis, _confidence(seen, point.rows), point.rows.size / 2)


def _seed(tracing: Tracing, path: Path, antenna: Antenna) -> Seed:
    """From the longest straight run of a path's sightings."""
    own = tracing.seen[path.rows]
    # Each pair of sightings some way apart proposes a run.
    first = np.arange(len(own) - (apart := max(len(own) // 4, 1)))[:, None]
    step = own.place[first + apart] - own.place[first]
    plan = (own.place - own.place[first]) / (step + 1e-12)
    late = own.time - own.time[first] - plan.real * (own.time[first + apart] - own.time[first])
    misses = np.maximum(np.abs(plan.imag * step) / own.wavelength, np.abs(late) / own.period)
    rows = path.rows[(near := misses < STRAIGHT_RUN)[np.argmax(near @ own.confidence)]]
    run = tracing.seen[rows]
    middle = complex(run.place.mean())
    way = np.exp(0.5j * np.angle(np.sum((run.place - middle) ** 2)))
    rate, time = np.polyfit(((run.place - middle) / way).real, run.time, 1)
    # A slanted crossing makes the ground seem faster by the sine of its angle.
    index, dip = float(np.exp(np.median(tracing.ground[rows]))), 0.0
    for _ in range(3):
        if (known := np.isfinite(run.index)).any():
            sines = np.sqrt(1 - ((way / run.heading).real * np.cos(dip)) ** 2).clip(0.2)
            index = float(np.median((np.exp(run.index) / sines)[known]))
        index = float(np.clip(index, *INDEXES))
        dip = float(np.arcsin(np.clip(rate * C / index / 2, -STEEPEST, STEEPEST)))
    depth = max(float(point_depth(time, Ground(index), antenna)), 1e-3) / np.cos(dip)
    axis = Axis(middle.real, middle.imag, depth, float(np.angle(way)), dip, 0.0, Ground(index))
    along = foot(axis, Stations(run.place, run.heading, antenna))
    axis = axis._replace(start=float(along.min()), end=float(along.max()))
    return Seed(axis, _confidence(tracing.seen, rows), float(run.confidence.sum()))
