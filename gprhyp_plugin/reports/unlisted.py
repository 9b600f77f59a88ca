"""Straight lines in the depth slices that are no listed cylinder's, such as conduits under a
mesh."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.model.units import FloatArray
from gprhyp_plugin.reports.grid_views import Views

ANGLES = np.radians(np.arange(0, 180, 2))
STANDS_OUT = 1.7  # a line's level over that on both sides of it
MOSTLY = 35  # the percentile along a line that is its level, so that a row of spots is none
LONGEST = 0.6  # of the grid's shorter side, which a line must span
ALIKE = 0.3  # the sine of the angle within which two lines run together
FAINTEST = 0.08  # of the strongest echoes


class Unlisted(NamedTuple):
    """`ends` are x + iy. It shows best between the depths `top` and `bottom`."""

    level: float
    ends: tuple[complex, complex]
    top: float
    bottom: float

    def to_dict(self) -> Entry:
        ends = [[round(end.real, 3), round(end.imag, 3)] for end in self.ends]
        return {"ends_m": ends, "depths_m": [round(self.top, 3), round(self.bottom, 3)]}


def unlisted(views: Views) -> list[Unlisted]:
    (edges, slices), x, y = views.depth_slices, views.x, views.y
    near = views.cube.whole.wavelength / float(views.result.ground.index)
    step, reach = max(near / 6, float(x[1] - x[0])), np.hypot(np.ptp(x), np.ptp(y)) / 2
    spread, side = np.arange(-reach, reach, step), max(round(0.8 * near / step), 2)
    found = []
    for angle in ANGLES:
        places = complex(x.mean(), y.mean()) + (spread + 1j * spread[:, None]) * np.exp(1j * angle)
        cells = [(places.imag - y[0]) / (y[1] - y[0]), (places.real - x[0]) / (x[1] - x[0])]
        inside = (
            (cells[0] >= 0) & (cells[0] <= y.size - 1) & (cells[1] >= 0) & (cells[1] <= x.size - 1)
        )
        counts = inside.sum(axis=1)
        long = counts * step > LONGEST * min(np.ptp(x), np.ptp(y))
        turned, cells = np.full(inside.shape, np.inf), [part[inside] for part in cells]
        for number, values in enumerate(slices):
            turned[inside] = ndimage.map_coordinates(values, cells, order=1)
            ranked = np.sort(turned)
            level, middle = (_percentile(ranked, counts, share) for share in (MOSTLY, 50))
            beside = np.maximum(np.roll(middle, side), np.roll(middle, -side))
            for row in np.flatnonzero(long & (level > np.maximum(STANDS_OUT * beside, FAINTEST))):
                ends = places[row, inside[row]][[0, -1]].tolist()
                found.append(
                    Unlisted(float(level[row]), tuple(ends), *edges[number : number + 2].tolist())
                )
    taken = [
        (complex(*one.ends[0][:2]), complex(*one.ends[1][:2])) for one in views.result.cylinders
    ]
    kept = []
    for one in sorted(found, key=lambda one: -one.level):
        if not any(_together(one.ends, other, near) for other in taken):
            kept.append(one)
            taken.append(one.ends)
    return kept


def _percentile(ranked: FloatArray, counts: np.ndarray, share: int) -> FloatArray:
    return ranked[np.arange(counts.size), counts * share // 100]


def _together(one: tuple[complex, complex], other: tuple[complex, complex], near: float) -> bool:
    way = np.exp(1j * np.angle(other[1] - other[0]))
    aside = ((np.array(one) - other[0]) / way).imag
    return bool(
        abs(aside.mean()) < near and abs(aside[1] - aside[0]) < ALIKE * abs(one[1] - one[0])
    )
