"""Each line's surface, from one table of heights on the site's plan."""

from pathlib import Path

import numpy as np

from gprhyp_plugin.formats.heights import read_spot_heights
from gprhyp_plugin.model.course import Course
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.relief import STEEPEST, Relief
from gprhyp_plugin.processing.surface import LEVELLED, SPANNED

NODES = 200  # along each line
BEYOND = 0.75  # of the site's size, by which a line may reach past the heights, as from 3 corners
STEEP = 0.3  # a slope that few sites have, and that one mistyped height gives


def reliefs_of(
    table: Path, courses: dict[int, Course], warnings: list[Notice]
) -> dict[int, Relief]:
    """Through a thin-plate spline, which keeps a plane as it is."""
    from scipy.interpolate import RBFInterpolator
    from shapely import MultiPoint, distance, points

    spots, heights = read_spot_heights(table, warnings)
    outline, middle = MultiPoint(spots).convex_hull, spots.mean(axis=0)
    if outline.area < 1e-6 * outline.length**2:
        raise InputError(f"{table}: its heights lie on one straight line, and give no surface")
    surface = RBFInterpolator(spots - middle, heights, neighbors=100 if len(spots) > 500 else None)
    slack = BEYOND * max(max(one.length for one in courses.values()), outline.length / 4)
    reliefs, slopes = {}, list[tuple[float, float, float]]()
    for number, course in courses.items():
        x = np.linspace(course.along[0] - slack / 3, course.along[-1] + slack / 3, NODES)
        places = np.c_[course.at(x).real, course.at(x).imag]
        walked = (x >= course.along[0]) & (x <= course.along[-1])
        if np.mean(distance(outline, points(places[walked])) < slack) < SPANNED:
            east, north = places[walked][0]
            raise InputError(
                f"{table}: no height lies near the line that starts at x, y = {east:.2f}, "
                f"{north:.2f} m; x and y must be the plan's, in m unless their titles name a unit"
            )
        height = surface(places - middle)
        slope = np.abs(np.gradient(height, x)) * walked
        slopes.append((slope.max(), *places[slope.argmax()]))
        if slope.max() > STEEPEST:
            raise InputError(
                f"{table}: the surface would be nearly a wall; check each height, and name each "
                "column's unit, as in 'elevation (cm)'"
            )
        reliefs[number] = Relief(x, height, 0.0, LEVELLED)
    if max(slopes)[0] > STEEP:
        steepest, east, north = max(slopes)
        warnings.append(Notice("slope_steep", percent=100 * steepest, place_m=(east, north)))
    return reliefs
