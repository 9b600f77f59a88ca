"""From a posterior to what is reported of each cylinder under a grid."""

from dataclasses import replace

import numpy as np

from gprhyp_plugin.detection.grid.hodograph import fresnel
from gprhyp_plugin.detection.grid.separation import Body
from gprhyp_plugin.fitting.curves import COVER, COVERS, INDEX, X
from gprhyp_plugin.fitting.estimates import (
    WIDEST_COVER,
    WIDEST_PERMITTIVITY,
    WIDEST_RADIUS,
    estimate,
)
from gprhyp_plugin.fitting.hodographs import AZIMUTH, DIP, Hodographs
from gprhyp_plugin.fitting.posterior import Posterior
from gprhyp_plugin.model.oriented import Axis, OrientedCylinder, cover_of
from gprhyp_plugin.model.results import UNRESOLVED, Z95, Estimate
from gprhyp_plugin.physics.rays.oriented import oriented_time
from gprhyp_plugin.processing.cube import Cube

# Standard errors that no number of picks averages out: of the logarithms of cover and index, for
# ground that is not quite uniform, and of the angles, for lines that are not quite where stated.
GROUND_FLOOR, ANGLE_FLOOR = 0.012, np.radians(0.3)
END_BLUR, END_GAP = 0.2, 0.3  # an end's standard error, in Fresnel radii and in line spacings
STEEPEST_RAY = 0.95  # the sine in air, beyond which an end was seen by waves along the surface


def cylinder(
    cube: Cube, body: Body, curves: Hodographs, fit: Posterior, row: int, rms: float
) -> OrientedCylinder:
    fitted = curves.on_site(fit.best, row, body.echo.axis)
    whole = _with_ends(fitted, body.echo.axis, cube)
    axis = (cube.within(whole) or whole).centered()
    open_ends = body.open_ends or axis.end < whole.end - cube.gap / 2
    blur = fresnel(axis, cube.whole.wavelength, cube.whole.height)
    end_error = Z95 * np.hypot(END_BLUR * blur, END_GAP * cube.gap)

    floors = np.zeros(fit.best.shape[1])
    floors[[COVER, INDEX]], floors[[AZIMUTH, DIP]] = Z95 * GROUND_FLOOR, Z95 * ANGLE_FLOOR
    # The middle of a dipping cylinder is only as well known as its ends.
    floors[COVER] = np.hypot(floors[COVER], end_error * np.sin(axis.dip) / axis.depth)
    below, above = (np.hypot(end[row] - fit.best[row], floors) for end in (fit.low, fit.high))
    half = (below + above) / 2
    heading = np.array([np.cos(axis.azimuth), np.sin(axis.azimuth)])
    x_error, y_error = np.hypot(half[X] * heading[::-1], end_error * heading)

    def around(value: float, error: float) -> Estimate:
        return Estimate(float(value), float(value - error), float(value + error))

    def scaled(value: float, column: int, power: int, widest: float) -> Estimate:
        ends = value * np.exp(power * np.array([0, -below[column], above[column]]))
        return estimate(float(ends[0]), float(ends[1]), float(ends[2]), widest)

    length = around(axis.end - axis.start, np.sqrt(2) * end_error)
    if open_ends:
        length = replace(length, high=np.inf, status=UNRESOLVED)
    thinnest, thickest = fit.radius_range[row].tolist()
    return OrientedCylinder(
        id=0,
        x=around(axis.x, x_error),
        y=around(axis.y, y_error),
        cover=scaled(max(cover_of(axis), COVERS[0]), COVER, 1, WIDEST_COVER),
        azimuth=around(np.degrees(axis.azimuth), np.degrees(half[AZIMUTH])),
        dip=around(np.degrees(axis.dip), np.degrees(half[DIP])),
        length=replace(length, low=max(length.low, 0.0)),
        permittivity=scaled(float(axis.ground.permittivity), INDEX, 2, WIDEST_PERMITTIVITY)
        if curves.permittivity is None
        else Estimate.fixed(curves.permittivity),
        radius=estimate(axis.radius, thinnest, thickest, WIDEST_RADIUS)
        if curves.radius is None
        else Estimate.fixed(curves.radius),
        runs_off_grid=bool(open_ends),
        confidence=body.confidence,
        rms=rms,
        axis=axis,
    )


def _with_ends(axis: Axis, old: Axis, cube: Cube) -> Axis:
    """The ends were seen from places on the surface, and stay with those as the dip changes."""
    slant = np.clip(old.ground.index * np.sin(old.dip), -STEEPEST_RAY, STEEPEST_RAY)
    places = []
    for along in (old.start, old.end):
        x, y, depth = old.point(along)
        ahead = depth * np.tan(old.dip) + cube.stations.antenna.height * slant / np.sqrt(
            1 - slant**2
        )
        places.append(complex(x, y) + ahead * np.exp(1j * old.azimuth))
    start, end = oriented_time(
        axis, cube.stations._replace(places=np.array(places), directions=np.ones(2))
    )[1]
    return axis._replace(start=float(start), end=float(end)).centered()
