"""Where each line lies, from what the user or a project states."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gprhyp_plugin.formats.layout import Ends
from gprhyp_plugin.model.course import Course
from gprhyp_plugin.model.errors import InputError, SettingError, check_number
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.units import FloatArray

WHEEL_ERROR = 0.1  # a line further than this from its stated length is not stretched to it
STATED = (0.003, 0.003)  # the standard error of a stated place: in m, and of the length walked
FAR_OFF = 20  # usual gaps between lines: more is likely a slipped decimal point


@dataclass(frozen=True)
class Arrangement:
    """Either parallel lines `line_spacing` apart, a `layout` table, or a project's own."""

    line_spacing: float | None = None
    zigzag: bool = False
    layout: str | None = None


@dataclass(frozen=True, eq=False)
class Placed:
    """A line's traces lie at `origin` + `direction` * x, in the plane x + iy."""

    origin: complex
    direction: complex


def stated_error(length: float) -> float:
    return float(np.hypot(STATED[0], STATED[1] * length))


def course_of(placed: Placed, extent: tuple[float, float]) -> Course:
    course = Course.straight(extent, placed.origin, placed.direction)
    return Course(course.along, course.places, stated_error(course.length))


def parallel(positions: Sequence[FloatArray], spacing: float, zigzag: bool) -> list[Placed]:
    """Line k at y = k * spacing. In a zigzag every second one comes back from the far edge,
    unless its own positions already count the other way."""
    check_number("line spacing", spacing, at_least=1e-4, at_most=1e3)
    way = _way(positions[0])
    far = way * max(float(np.max(way * x)) for x in positions[::2])
    return [
        Placed(complex(far + way * np.min(way * x), k * spacing), -1)
        if zigzag and k % 2 and _way(x) == way
        else Placed(1j * k * spacing, 1)
        for k, x in enumerate(positions)
    ]


def _way(x: FloatArray) -> int:
    return -1 if x[-1] < x[0] else 1


def between(name: str, x: FloatArray, ends: Ends, warnings: list[Notice]) -> Placed:
    stated, recorded = abs(ends[1] - ends[0]), float(np.ptp(x))
    if not stated:
        raise SettingError(f"the layout gives {name} the same start and end")
    scale = stated / recorded
    if abs(scale - 1) > WHEEL_ERROR:
        warnings.append(
            Notice("length_unlike_layout", file=name, recorded_m=recorded, layout_m=stated)
        )
        scale = 1.0
    way = _way(x)  # the start is that of the walk, however the positions count
    direction = way * scale * (ends[1] - ends[0]) / stated
    return Placed(ends[0] - direction * way * float(np.min(way * x)), direction)


def check_spread(
    sources: Sequence[str], courses: Sequence[Course], as_grid: bool, warnings: list[Notice]
) -> None:
    """Point out a line that lies far from the rest. A grid's must not all lie on one another."""
    ends = np.array([one.places[[0, -1]] for one in courses])
    length = np.abs(np.diff(ends)).max()
    if as_grid and np.ptp((ends * np.exp(-1j * np.angle(courses[0].chord))).imag) < 1e-3 * length:
        raise InputError("all lines of the layout lie on one straight line; check their x and y")
    apart = np.abs(ends.mean(axis=1) - ends.mean(axis=1)[:, None]) + np.diag(
        np.full(len(ends), np.inf)
    )
    nearest = apart.min(axis=1)
    for k in np.flatnonzero(nearest > max(length, FAR_OFF * np.median(nearest))).tolist():
        warnings.append(Notice("line_far_from_others", file=sources[k], distance_m=nearest[k]))
