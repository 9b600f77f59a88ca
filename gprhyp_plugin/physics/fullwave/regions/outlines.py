"""From bodies that cover each other to regions, and the outlines that part them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from gprhyp_plugin.model.cross_section import AIR, METAL, CrossSection, Disc, Material
from gprhyp_plugin.model.units import C, ComplexArray, FloatArray, IntArray

SNAP, BESIDE = 1e-9, 1e-7  # m: the grid of all corners, and the step to one side of an outline
PER_WAVELENGTH, FEWEST_AROUND = 10, 24  # segments, and those around a disc
AS_METAL = 2e4  # the size of a permittivity from which next to no field enters
LEAST_GAP = 0.2  # segments: a body that comes nearer to a flat interface has that meshed too
THIN_WALL = 0.75  # the ratio of two radii from which their polygons must be alike


class Outline(NamedTuple):
    """Corners as x + iy in m, with the regions to the left and to the right of their order."""

    points: ComplexArray
    left: int
    right: int


class Sizes(NamedTuple):
    """How finely to mesh: for waves up to a `frequency` in GHz, and then `refinement` times so."""

    frequency: float
    refinement: float

    def is_metal(self, material: Material) -> bool:
        if material.conductivity == np.inf:
            return True
        return abs(material.permittivity_at(self.frequency)) > AS_METAL

    def between(self, materials: Sequence[Material]) -> float:
        """The longest segment in m."""
        squares = [
            abs(one.permittivity_at(self.frequency) * one.permeability_at(self.frequency))
            for one in materials
            if not self.is_metal(one)
        ]
        return (
            C / self.frequency / max(squares, default=1) ** 0.5 / PER_WAVELENGTH / self.refinement
        )


@dataclass(frozen=True, eq=False)
class Regions:
    """Attributes
    ----------
    materials : list of Material
        One for each region. A region may be in several pieces.
    levels : array
        The rising y of flat interfaces that nothing touches. They need no outline, and the first
        regions are then the layers from the bottom up. If it is empty, all interfaces have one.
    mirrored : bool
        Whether x and y have been exchanged, to make upright interfaces level.
    """

    materials: list[Material]
    outlines: list[Outline]
    levels: FloatArray
    bounds: tuple[float, ...]
    mirrored: bool
    painting: "_Painting"

    def placed(self, points: ComplexArray) -> tuple[ComplexArray, IntArray]:
        """Points in these coordinates, and their regions. One on an outline moves just off it."""
        points = points + BESIDE * (0.37 + 1j)
        material = self.painting.at(points)
        points = _mirror(points) if self.mirrored else points
        return points, self.of(material, points.imag)

    def of(self, material: IntArray, y: FloatArray) -> IntArray:
        """The regions of these numbers of the painting's materials, at those heights."""
        if not self.levels.size:
            return material
        count, layer = self.levels.size + 1, np.searchsorted(self.levels, y)
        own = np.array([self.painting.materials.index(one) for one in self.materials[:count]])
        return np.where(own[layer] == material, layer, count + material)


class _Painting:
    """The bodies as polygons, and the number of the material at any place."""

    def __init__(self, section: CrossSection, sizes: Sizes) -> None:
        own = [METAL if sizes.is_metal(one.material) else one.material for one in section.bodies]
        self.materials = [*dict.fromkeys([AIR, *own])]
        self._numbers = [self.materials.index(one) for one in own]
        self.shapes = [one.shape for one in section.bodies]
        discs = {k: one for k, one in enumerate(self.shapes) if isinstance(one, Disc)}
        counts = {k: self._corners_of(one, sizes) for k, one in discs.items()}
        for number, disc in discs.items():
            alike = [
                counts[k]
                for k, other in discs.items()
                if abs(other.center - disc.center) < SNAP
                and THIN_WALL * disc.radius < other.radius < disc.radius / THIN_WALL
            ]
            self.shapes[number] = _polygon(disc, max(alike, default=FEWEST_AROUND))

    def at(self, points: ComplexArray) -> IntArray:
        numbers = np.zeros(points.size, dtype=int)
        for shape, number in zip(self.shapes, self._numbers, strict=True):
            if isinstance(shape, Disc):
                numbers[np.abs(points - shape.center) < shape.radius] = number
            else:
                numbers[shapely.contains_xy(shape, points.real, points.imag)] = number
        return numbers

    def _corners_of(self, disc: Disc, sizes: Sizes) -> int:
        ring = np.exp(2j * np.pi * np.arange(16) / 16)
        beside = disc.center + np.outer(disc.radius + np.array([-BESIDE, BESIDE]), ring)
        longest = sizes.between([self.materials[k] for k in set(self.at(beside.ravel()))])
        count = max(2 * np.pi * disc.radius / longest, FEWEST_AROUND * sizes.refinement, 8)
        return 4 * int(np.ceil(count / 4))


def _polygon(disc: Disc, count: int) -> shapely.Geometry:
    """Of the same area. Its top and bottom are flat, so as not to cross what it touches."""
    angle = 2 * np.pi / count
    ring = np.exp(1j * angle * (np.arange(count) + 0.5)) * np.sqrt(angle / np.sin(angle))
    corners = disc.center + disc.radius * ring
    return shapely.Polygon(np.c_[corners.real, corners.imag])


def _mirror(points: ComplexArray) -> ComplexArray:
    return 1j * points.conj()


def regions_of(section: CrossSection, sizes: Sizes) -> Regions:
    painting, bounds = _Painting(section, sizes), section.bounds
    ends, sides = _edges(painting, bounds)
    at_side, at_top = (_on_border(ends, bounds, axis).any() for axis in (0, 1))
    if mirrored := bool(at_top and not at_side):
        ends, sides, bounds = _mirror(ends), sides[:, ::-1], (*bounds[1::-1], *bounds[:1:-1])
    levels, flat = _flat_interfaces(ends, sides, bounds, LEAST_GAP * sizes.between([AIR]) / 3)
    layers = []
    for number, level in enumerate(levels):
        edge = np.flatnonzero(flat & (np.abs(ends[:, 0].imag - level) < BESIDE))[0]
        above, below = sides[edge] if np.diff(ends[edge])[0].real > 0 else sides[edge, ::-1]
        layers += [below, above] if number == 0 else [above]
    materials = [*(painting.materials[k] for k in layers), *painting.materials]
    regions = Regions(materials, [], levels, bounds, mirrored, painting)
    ends, heights = ends[~flat], ends[~flat].imag.mean(axis=1)
    regions.outlines.extend(_joined(ends, *(regions.of(k, heights) for k in sides[~flat].T)))
    return regions


def _edges(painting: _Painting, bounds: tuple[float, ...]) -> tuple[ComplexArray, IntArray]:
    """The ends of each straight piece between two materials, and those on its left and right."""
    box = shapely.box(*bounds)
    inside = shapely.get_parts([box & shapely.make_valid(one) for one in painting.shapes])
    areas = [one for one in inside if one.area > 0]
    lines = shapely.get_parts(shapely.union_all(shapely.boundary(areas), grid_size=SNAP))
    corners, line = shapely.get_coordinates(lines, return_index=True)
    points = corners @ np.array([1, 1j])
    ends = np.c_[points[:-1], points[1:]][line[:-1] == line[1:]]
    middle, way = ends.mean(axis=1), np.exp(1j * np.angle(ends[:, 1] - ends[:, 0]))
    sides = np.c_[tuple(painting.at(middle + side * BESIDE * way) for side in (1j, -1j))]
    along_border = _on_border(middle, bounds, 0) | _on_border(middle, bounds, 1)
    kept = (sides[:, 0] != sides[:, 1]) & ~along_border
    return ends[kept], sides[kept]


def _on_border(points: ComplexArray, bounds: tuple[float, ...], axis: int) -> np.ndarray:
    values = points.imag if axis else points.real
    return (values < bounds[axis] + BESIDE) | (values > bounds[axis + 2] - BESIDE)


def _flat_interfaces(
    ends: ComplexArray, sides: IntArray, bounds: tuple[float, ...], gap: float
) -> tuple[FloatArray, np.ndarray]:
    """Their levels, and which edges lie on them. There are none unless all that reaches the border
    is such an interface, with nothing else within `gap` of it."""
    none = np.zeros(0), np.zeros(len(ends), dtype=bool)
    levels = np.unique(ends[_on_border(ends, bounds, 0)].imag.round(8))
    if not levels.size or _on_border(ends, bounds, 1).any():
        return none
    away = np.abs(ends.imag[..., None] - levels)
    on = (away < BESIDE).all(axis=1)
    widths = np.abs(ends[:, 1] - ends[:, 0]) @ on
    whole = np.allclose(widths, bounds[2] - bounds[0], rtol=0, atol=10 * BESIDE)
    flat = on.any(axis=1)
    return (levels, flat) if whole and away[~flat].min(initial=np.inf) > gap else none


def _joined(ends: ComplexArray, left: IntArray, right: IntArray) -> list[Outline]:
    """An outline runs on until a third region meets it."""
    turned = left > right
    ends, pairs = np.where(turned[:, None], ends[:, ::-1], ends), np.sort(np.c_[left, right])
    outlines = []
    for pair in np.unique(pairs, axis=0):
        own = ends[(pairs == pair).all(axis=1)]
        pieces = shapely.MultiLineString(list(np.stack([own.real, own.imag], axis=-1)))
        for line in shapely.get_parts(shapely.line_merge(pieces, directed=True)):
            corners = shapely.get_coordinates(shapely.simplify(line, 2 * SNAP))
            outlines.append(Outline(corners @ np.array([1, 1j]), *pair.tolist()))
    return outlines
