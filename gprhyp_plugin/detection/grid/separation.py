"""Take a grid's cylinders and compact objects out of it, one by one."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gprhyp_plugin.detection.grid.extent import Extent, measure_extent
from gprhyp_plugin.detection.grid.hodograph import (
    Hodograph,
    coherent_energy,
    follow,
    fresnel,
    subtract,
    track,
)
from gprhyp_plugin.detection.residual import Residual
from gprhyp_plugin.detection.tracking import NEAR_MOVEOUT
from gprhyp_plugin.model.oriented import Axis
from gprhyp_plugin.processing.cube import Cube

FAR, NEAR = 5.0, 1.0  # periods of moveout that are subtracted: of a pipe, and of a mesh's bar
LEFT = 0.45  # of its strength, which a seed's echo keeps unless it has been subtracted already
SHORT = 2.5  # Fresnel radii of half-length, under which a cylinder may be a compact object
AS_GOOD = 0.9  # of a cylinder's explained energy: the point, being simpler, then wins
LEAST_FLANK = 0.08  # the share of the energy on each flank that a real echo explains
# A leftover shares this much of its crest with a stronger echo, has at most this share of its
# strength, and lags it by at most so many periods, which vary by at most so many.
OVERLAP, WEAKER, RINGING, PARALLEL = 0.7, 0.6, 1.5, 0.4


@dataclass(frozen=True, eq=False)
class Body:
    """A cylinder or a compact object, with its hodograph on data cleaned of the others."""

    echo: Hodograph
    open_ends: int
    confidence: float


class Seed(NamedTuple):
    """A first guess at a body, with the confidence of its apexes and the sum of those."""

    axis: Axis
    confidence: float
    support: float


def separate(cube: Cube, seeds: list[Seed], bars: list[Axis]) -> tuple[list[Body], Residual]:
    """The bodies at the seeds, in turn, once the echoes of a mat's `bars` are out of the way."""
    residual, bodies = Residual(cube.whole), list[Body]()
    whole = residual.with_echoes()
    for bar in bars:
        if echo := follow(residual, cube.stations, bar.centered(), NEAR):
            subtract(residual, echo)
    for seed in seeds:
        before, after = (follow(one, cube.stations, seed.axis, 1.0) for one in (whole, residual))
        if before is None or after is None or after.strength < LEFT * before.strength:
            continue  # another seed has led to it already
        body = grow(cube, residual, seed.axis, seed.confidence, None)
        if body and not any(_is_leftover(cube, body.echo, other.echo) for other in bodies):
            subtract(residual, body.echo)
            bodies.append(body)
    for _ in range(2):
        residual.renew_background()
        old, bodies = bodies, []
        for body in old:
            subtract(residual, body.echo, +1)
            new = grow(cube, residual, body.echo.axis, body.confidence, body.echo.is_point)
            if new:
                subtract(residual, new.echo)
                bodies.append(new)
    return [body for body in bodies if not _is_part(cube, body, bodies)], residual


def _is_part(cube: Cube, body: Body, bodies: list[Body]) -> bool:
    """A cylinder's end diffracts like a point, and is no object of its own."""
    spot = body.echo.axis
    for axis in (other.echo.axis for other in bodies if not other.echo.is_point):
        line = np.array([axis.point(along) for along in np.linspace(axis.start, axis.end, 50)])
        blur = fresnel(axis, cube.whole.wavelength, cube.stations.antenna.height)
        if body.echo.is_point and np.linalg.norm(line - spot.point(0), axis=1).min() < blur:
            return True
    return False


def grow(
    cube: Cube, residual: Residual, axis: Axis, confidence: float, point: bool | None
) -> Body | None:
    """As a cylinder or as a point, whichever explains more, unless `point` says which."""
    extent = None if point else _cylinder(cube, residual, axis)
    middle = (extent.axis if extent else axis).centered()
    blur = fresnel(middle, cube.whole.wavelength, cube.stations.antenna.height)
    if point or (point is None and (extent is None or middle.end < SHORT * blur)):
        spot = track(residual, cube.stations, middle._replace(dip=0.0, start=0.0, end=0.0), 5)
        if spot and (
            extent is None
            or _energy(cube, residual, spot) > AS_GOOD * _energy(cube, residual, middle)
        ):
            extent = Extent(spot, 0)
    echo = extent and follow(residual, cube.stations, extent.axis.centered(), FAR)
    if not extent or not echo:
        return None
    near = echo.inner(0) & (echo.delay < cube.whole.period)
    flanks = [
        near & (echo.delay > cube.whole.period / 4) & (side * echo.across > 0) for side in (-1, 1)
    ]
    shares = [
        float(np.mean((echo.purity * np.cos(np.angle(echo.amplitude)))[one]))
        for one in flanks
        if one.sum() > 3
    ]
    return (
        Body(echo, extent.open_ends, confidence) if shares and min(shares) > LEAST_FLANK else None
    )


def _cylinder(cube: Cube, residual: Residual, axis: Axis) -> Extent | None:
    extent = None
    for rounds in (3, 2):
        tracked = track(residual, cube.stations, axis, rounds)
        extent = tracked and measure_extent(residual, cube.stations, tracked, cube.gap)
        if not extent:
            return None
        axis = extent.axis.centered()
    return extent


def _energy(cube: Cube, residual: Residual, axis: Axis) -> float:
    echo = follow(residual, cube.stations, axis, NEAR_MOVEOUT)
    return coherent_energy(echo) if echo else 0.0


def _is_leftover(cube: Cube, echo: Hodograph, parent: Hodograph) -> bool:
    """What is left of a stronger echo, or its ringing, lies along that echo's own times."""
    crest = echo.inner(0) & (echo.delay < cube.whole.period / 2)
    shared, mine, theirs = np.intersect1d(echo.traces[crest], parent.traces, return_indices=True)
    if shared.size < OVERLAP * crest.sum() or echo.strength > WEAKER * parent.strength:
        return False
    lag = (echo.times[crest][mine] - parent.times[theirs]) / cube.whole.period
    return bool(np.median(np.abs(lag)) < RINGING and np.std(lag) < PARALLEL)
