"""Which of a model's shapes are its ground, which are its targets, and where its layers meet."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from gprhyp_plugin.formats.gprmax_model import Model
from gprhyp_plugin.formats.gprmax_shapes import Drawn
from gprhyp_plugin.model.cross_section import Material
from gprhyp_plugin.studies.own_model.variants import filled, moved, without

SIMILAR = (
    0.2  # of the larger's area: a shape that overlaps another is then a part of the same thing
)


class Interface(NamedTuple):
    """`level` is in cells, and `side` is 1 or -1 from the antennas. `near` is on their side."""

    level: int
    side: int
    near: Material
    far: Material


@dataclass(frozen=True, eq=False)
class Anatomy:
    """Attributes
    ----------
    along : complex
        The direction of the line, 1 or 1j.
    targets : list of lists
        The shapes that make each, such as a pipe's wall and its filling.
    ground : Model
        The model without them.
    flat, steady : bool
        Whether that is flat layers along the line, and whether all its traces are the same too.
    """

    along: complex
    targets: list[list[Drawn]]
    ground: Model
    flat: bool
    steady: bool

    @classmethod
    def of(cls, model: Model, traces: int) -> "Anatomy":
        grid = model.grid
        places = np.array([model.places(one, traces) for one in model.antennas])
        inner = np.array([grid.pml[0], grid.size[grid.plane] - grid.pml[1]]) * grid.cell[grid.plane]
        middle = places[[0, len(model.sources)]].mean(axis=0)
        ground, things, spans = [], [], np.zeros(2)
        for number, one in enumerate(model.drawn):
            outline = one.outline
            low, high = np.reshape(outline.bounds, (2, 2))
            wide = (low <= inner[0] + 1e-9) & (high >= inner[1] - 1e-9)
            gaps = shapely.distance(outline, shapely.points(middle.real, middle.imag))
            if wide.any() or gaps.max() <= grid.spacing:
                ground.append(one)
                spans += wide
            elif not any(later.outline.covers(outline) for later in model.drawn[number + 1 :]):
                things.append(one)
        strides = np.array([one.stride[grid.plane] for one in model.antennas])
        k = int((np.abs(strides).sum(axis=0) if strides.any() else spans).argmax())
        length = (grid.corner.real, grid.corner.imag)[k]
        flat = all(
            one.outline.equals(one.outline.envelope)
            and one.outline.bounds[k] <= 0
            and one.outline.bounds[k + 2] >= length
            for one in ground
        )
        steady = flat and not np.ptp(strides, axis=0).any() and not strides[:, 1 - k].any()
        bare = without(model, [one for one in model.drawn if one not in ground])
        return cls(1j**k, _grouped(things), bare, flat, steady)

    @property
    def normal(self) -> int:
        """The axis across the layers, among gprMax's three."""
        return self.ground.grid.plane[self.along == 1]

    def at_level(self, place: complex, cells: float | np.ndarray) -> np.ndarray:
        """The points across the layers from `place`, at these levels."""
        levels = np.asarray(cells) * self.ground.grid.cell[self.normal]
        return place.real + 1j * levels if self.along == 1 else levels + 1j * place.imag

    def interfaces(self, trace: int) -> list[Interface]:
        """From the source outward, as far as the first metal; none unless the ground is flat."""
        model, found = self.ground, []
        source, size = model.sources[0].indices(trace + 1)[-1], model.grid.size[self.normal]
        centers = self.at_level(model.grid.place(source), np.arange(size) + 0.5)
        column, start = [model.materials[k] for k in model.shape_at(centers)], source[self.normal]
        for side, levels in ((-1, range(start, 0, -1)), (1, range(start + 1, size))):
            for level in levels if self.flat else ():
                near, far = (column[level - 1], column[level])[::side]
                if near != far:
                    found.append(Interface(level, side, near, far))
                    if math.isinf(far.conductivity):
                        break
        return sorted(found, key=lambda one: abs(one.level - start))

    def short_of(self, interfaces: list[Interface], trace: int) -> Model:
        """One trace of the ground, in which the layers before these interfaces go on for ever."""
        size, nearest = self.ground.grid.size[self.normal], {i.side: i for i in interfaces[::-1]}
        spans = [
            (one.level, size, one.near) if side > 0 else (0, one.level, one.near)
            for side, one in nearest.items()
        ]
        return filled(moved(self.ground, trace), self.normal, spans)


def _grouped(shapes: list[Drawn]) -> list[list[Drawn]]:
    def joined(first: shapely.Geometry, second: shapely.Geometry) -> bool:
        small, large = sorted((first.area, second.area))
        concentric = first.centroid.distance(second.centroid) < 1e-9
        return first.intersects(second) and (concentric or small >= SIMILAR * large)

    outlines, groups = [one.outline for one in shapes], list[list[int]]()
    for k, outline in enumerate(outlines):
        met = [group for group in groups if any(joined(outline, outlines[j]) for j in group)]
        merged = sorted([k, *(j for group in met for j in group)])
        groups = [group for group in groups if group not in met] + [merged]
    return [[shapes[k] for k in group] for group in sorted(groups)]
