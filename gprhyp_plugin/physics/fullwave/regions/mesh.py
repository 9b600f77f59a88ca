"""Outlines cut into straight segments, which are shorter where the field changes quickly.

An interface that leaves the section goes on into complex coordinates, where its waves fade without
an echo, as in a perfectly matched layer.
"""

import functools
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from gprhyp_plugin.model.cross_section import METAL
from gprhyp_plugin.model.units import ComplexArray, FloatArray, IntArray
from gprhyp_plugin.physics.fullwave.regions.outlines import BESIDE, Outline, Regions, Sizes

GAUSS = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)  # two points on a segment, of equal weight
SHARP, AT_A_CORNER, FEWEST = 0.6, 0.2, 12  # radians; of a usual segment; segments around a body
GROWTH, HALVINGS, NEIGHBORS = 1.6, 5, 12
TAIL_GROWTH, TAIL_ANGLE, TAIL_RAMP = 1.3, 0.95, 4  # a segment; radians, reached after so many


@dataclass(frozen=True, eq=False)
class Mesh:
    """Attributes
    ----------
    ends : complex array of (segments, 2, 2)
        The x and y of each one's start and end, in m. They are real but on the tails.
    tangent : array of (segments, 2)
        The normal lies to its right.
    sides : array of (segments, 2)
        The regions to its left and right.
    flux, field : arrays of (segments,) and (segments, 2)
        The unknowns: each segment's normal flux, and the field at its two ends. -1 stands for one
        that is 0, as on metal. There are `unknowns` in all.
    """

    ends: ComplexArray
    tangent: FloatArray
    sides: IntArray
    flux: IntArray
    field: IntArray
    unknowns: int


class Rim:
    """The segments around one region. `numbers` are its own among all unknowns, the fluxes first.

    The matrices take values at its `points` to integrals against those unknowns' shapes, signed by
    the side on which the region lies. `slopes` gives the field's derivative along each segment.
    """

    def __init__(self, mesh: Mesh, region: int) -> None:
        rows, side = np.nonzero(mesh.sides == region)
        self.start, self.tangent = mesh.ends[rows, 0], mesh.tangent[rows]
        self.length = np.sum((mesh.ends[rows, 1] - self.start) * self.tangent, axis=1)
        self.normal = self.tangent[:, ::-1] * [1, -1]
        self.points = self.at(GAUSS).reshape(-1, 2)
        flux, field, count = mesh.flux[rows], mesh.field[rows], rows.size
        self.numbers = np.unique(np.r_[flux[flux >= 0], field[field >= 0]])
        self.fluxes = int(np.count_nonzero(flux >= 0))
        weight, point = (0.5 - side) * self.length, np.arange(2 * count).reshape(count, 2)
        shapes = np.array([1 - GAUSS, GAUSS])
        self.of_flux = self._matrix(flux[:, None], point, weight[:, None])[: self.fluxes]
        parts = field[:, :, None], point[:, None], weight[:, None, None] * shapes
        self.of_field = self._matrix(*parts)[self.fluxes :]
        rise = (weight / self.length)[:, None, None] * np.array([[-1.0], [1.0]])
        self.of_slope = self._matrix(*parts[:2], rise)[self.fluxes :]

    def at(self, shares: FloatArray) -> ComplexArray:
        """As (segments, shares, x and y)."""
        return (
            self.start[:, None] + (self.length[:, None] * self.tangent)[:, None] * shares[:, None]
        )

    @functools.cached_property
    def normals(self) -> FloatArray:
        """At its `points`."""
        return self.normal.repeat(2, axis=0)

    def _matrix(self, unknown: IntArray, point: IntArray, value: np.ndarray) -> sparse.csr_array:
        unknown, point, value = (one.ravel() for one in np.broadcast_arrays(unknown, point, value))
        rows, kept = np.searchsorted(self.numbers, unknown), unknown >= 0
        shape = self.numbers.size, len(self.points)
        return sparse.csr_array((value[kept], (rows[kept], point[kept])), shape=shape)


def mesh_of(
    regions: Regions, sizes: Sizes, polarization: str, antennas: ComplexArray, tail: float
) -> Mesh:
    """`tail` is how far in m an interface goes on beyond the border."""
    pieces, sides, seeds, shortest = (
        [np.zeros((0, 2), complex)],
        [np.zeros((0, 2), int)],
        [],
        np.inf,
    )
    for outline in regions.outlines:
        longest = sizes.between([regions.materials[k] for k in outline[1:]])
        shortest = min(shortest, longest)
        own, corners = _divided(outline, longest, sizes.refinement, regions.bounds)
        pieces.append(own)
        sides.append(np.tile(outline[1:], (len(own), 1)))
        seeds += corners
    ends, beside = np.vstack(pieces), np.vstack(sides)
    if len(ends):
        seeds += [(one, shortest / 3) for one in antennas]
        ends, beside = _graded(ends, beside, seeds, regions.levels, shortest)
    way = np.exp(1j * np.angle(ends[:, 1] - ends[:, 0]))
    parts: list[tuple[ComplexArray, FloatArray, IntArray]]
    parts = [(np.stack([ends.real, ends.imag], axis=-1) + 0j, np.c_[way.real, way.imag], beside)]
    outward = _outward(ends, regions.bounds)
    for segment, end in zip(*np.nonzero(outward), strict=True):
        pair = beside[segment] if end else beside[segment, ::-1]
        parts.append(_tail(ends[segment, end], outward[segment, end], pair, shortest, tail))
    coordinates, tangent, between = (np.concatenate(one) for one in zip(*parts, strict=True))
    on_metal = np.array([one == METAL for one in regions.materials])[between].any(axis=1)
    return Mesh(coordinates, tangent, between, *_numbered(coordinates, on_metal, polarization))


def _outward(points: ComplexArray, bounds: tuple[float, ...]) -> ComplexArray:
    """The way out of the section for points on its border, and else 0."""
    x, y = (
        1.0 * (values > bounds[axis + 2] - BESIDE) - (values < bounds[axis] + BESIDE)
        for axis, values in enumerate((points.real, points.imag))
    )
    return np.where(x, x, 1j * y)


def _divided(
    outline: Outline, longest: float, refinement: float, bounds: tuple[float, ...]
) -> tuple[ComplexArray, list[tuple[complex, float]]]:
    """Its segments' ends, and its corners and junctions, each with the size that it needs."""
    points = outline.points
    legs, closed = np.diff(points), points[0] == points[-1]
    if closed:
        longest = min(longest, np.abs(legs).sum() / FEWEST / refinement)
    counts = np.ceil(np.abs(legs) / longest - 0.05).astype(int).clip(1)
    steps = np.repeat(legs / counts, counts)
    within = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    nodes = np.r_[np.repeat(points[:-1], counts) + within * steps, points[-1]]
    sharp = np.abs(np.angle(legs / np.roll(legs, 1))) > SHARP
    corners = points[:-1][sharp] if closed else np.r_[points[1:-1][sharp[1:]], points[[0, -1]]]
    corners = corners[_outward(corners, bounds) == 0]
    return np.c_[nodes[:-1], nodes[1:]], [(one, AT_A_CORNER * longest) for one in corners]


def _graded(
    ends: ComplexArray,
    sides: IntArray,
    seeds: list[tuple[complex, float]],
    levels: FloatArray,
    shortest: float,
) -> tuple[ComplexArray, IntArray]:
    """Halves each segment that is long for its distance from a seed, a short one or a level."""
    places, wanted = np.array(seeds).T
    for _ in range(HALVINGS):
        middle, length = ends.mean(axis=1), np.abs(ends[:, 1] - ends[:, 0])
        others, size = np.r_[middle, places], np.r_[length, wanted.real].clip(shortest / 32)
        tree = KDTree(np.c_[others.real, others.imag])
        away, nearest = tree.query(np.c_[middle.real, middle.imag], min(NEIGHBORS, others.size))
        allowed = np.min(size[nearest] + (away - length[:, None] / 2).clip(0), axis=1)
        gap = np.abs(middle.imag[:, None] - levels).min(axis=1, initial=np.inf)
        long = length > GROWTH * np.minimum(allowed, gap)
        if not long.any():
            break
        halves = np.c_[ends[long, 0], middle[long]], np.c_[middle[long], ends[long, 1]]
        ends, sides = (
            np.vstack([ends[~long], *halves]),
            np.vstack([sides[~long], *[sides[long]] * 2]),
        )
    return ends, sides


def _tail(
    start: complex, way: complex, sides: IntArray, first: float, reach: float
) -> tuple[ComplexArray, FloatArray, IntArray]:
    """Its segments grow steadily, so that each frequency fades where they suit it."""
    count = max(int(np.log1p((TAIL_GROWTH - 1) * reach / first) / np.log(TAIL_GROWTH)), 8) + 1
    order = np.arange(count)
    steps = first * TAIL_GROWTH**order * np.exp(1j * TAIL_ANGLE * (order / TAIL_RAMP).clip(0, 1))
    tangent = np.array([way.real, way.imag])
    nodes = np.array([start.real, start.imag]) + np.r_[0, np.cumsum(steps)][:, None] * tangent
    ends = np.stack([nodes[:-1], nodes[1:]], axis=1)
    return ends, np.tile(tangent, (count, 1)), np.tile(sides, (count, 1))


def _numbered(
    ends: ComplexArray, on_metal: np.ndarray, polarization: str
) -> tuple[IntArray, IntArray, int]:
    """On metal E is 0, and so is the flux of H. The field is 0 too where a tail ends."""
    keys = np.rint(ends.reshape(-1, 2).view(float) / BESIDE * 10).astype(np.int64)
    _, node, meeting = np.unique(keys, axis=0, return_inverse=True, return_counts=True)
    node, free = node.reshape(-1, 2), meeting > 1
    if polarization == "e":
        free[node[on_metal]] = False
    has_flux = ~on_metal if polarization == "h" else np.ones(len(ends), dtype=bool)
    flux = np.where(has_flux, np.cumsum(has_flux) - 1, -1)
    field = np.where(free, has_flux.sum() + np.cumsum(free) - 1, -1)
    return flux, field[node], int(has_flux.sum() + free.sum())
