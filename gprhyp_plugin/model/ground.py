"""The ground, as the physics takes it."""

import itertools
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from gprhyp_plugin.model.units import VACUUM_PERMITTIVITY, ComplexArray, FloatArray, Floats

USUAL_PERMITTIVITY = 6.0  # of dry concrete or damp sand: used until the targets have given one
USUAL_INDEX = 2.6  # the middle of the grounds that radar is used on, in the logarithm
DENSEST = 11.0  # the highest index that a fit may reach; water has 9
SLOWEST = 10.0  # the highest that a first guess may have, so that the fit has room beyond it
WATER, PLASTIC = 80.0, 3.0  # permittivities: of cool fresh water, and of PVC


class Layer(NamedTuple):
    """A flat layer, with its thickness in m and its conductivity in S/m."""

    thickness: Any  # for rays, it and the permittivity may be arrays
    permittivity: Any
    conductivity: float = 0.0


@dataclass(frozen=True, slots=True)
class Ground:
    """Flat `layers`, from the surface down, on uniform ground.

    `index` is that ground's refractive index, the root of its relative permittivity. For rays it
    may be an array, which stands for many grounds at once. Only full waves feel the `conductivity`,
    in S/m, and the `dispersion`: each index's relative rise with the squared frequency in GHz.
    """

    index: Any  # a float, or an array of them
    conductivity: float = 0.0
    dispersion: float = 0.0
    layers: tuple[Layer, ...] = ()

    @classmethod
    def of(cls, permittivity: Floats, conductivity: float = 0.0) -> "Ground":
        return cls(np.sqrt(permittivity), conductivity)

    @property
    def permittivity(self) -> Floats:
        return self.index**2

    @property
    def media(self) -> tuple[Layer, ...]:
        """The layers, and the ground under them as one that has no end."""
        return (*self.layers, Layer(np.inf, self.permittivity, self.conductivity))

    @property
    def tops(self) -> list[Any]:
        """The depth at which each medium begins."""
        return list(itertools.accumulate((one.thickness for one in self.layers), initial=0.0))

    @property
    def at_surface(self) -> "Ground":
        """As if the top layer had no end."""
        top = self.media[0]
        return Ground(np.sqrt(top.permittivity), top.conductivity, self.dispersion)

    def medium_at(self, depth: float) -> int:
        """From 0 at the top."""
        return sum(depth >= top for top in self.tops[1:])

    def above(self, depth: Floats) -> "Ground":
        """For rays: without what lies under the medium at this depth, or at each of many."""
        if not self.layers:
            return self
        permittivity, layers = self.layers[0].permittivity, []
        for layer, below, bottom in zip(self.layers, self.media[1:], self.tops[1:], strict=True):
            crossed = np.greater_equal(depth, bottom)
            layers.append(layer._replace(thickness=layer.thickness * crossed))
            permittivity = np.where(crossed, below.permittivity, permittivity)
        return Ground(np.sqrt(permittivity), layers=tuple(layers))

    def mean_index(self, depth: Floats) -> Floats:
        """Of the uniform ground in which a wave takes as long to go straight down to `depth`."""
        optical = sum(
            np.clip(depth - top, 0, one.thickness) * np.sqrt(one.permittivity)
            for one, top in zip(self.media, self.tops, strict=True)
        )
        return optical / depth

    def shape(self, depths: FloatArray) -> "Shape":
        """Of the layers that lie wholly above each depth."""
        own = self.above(depths)
        shares = [one.thickness / depths for one in own.layers]
        ratios = [
            np.log(one.permittivity / own.permittivity) / 2 * (one.thickness > 0)
            for one in own.layers
        ]
        return Shape(np.column_stack(shares), np.column_stack(ratios))

    def depth_at(self, optical: Floats) -> Floats:
        """Where the depth times `mean_index` reaches `optical`."""
        depth = 0.0
        for one in self.media:
            part = np.clip(optical / np.sqrt(one.permittivity), 0, one.thickness)
            depth, optical = depth + part, optical - part * np.sqrt(one.permittivity)
        return depth

    def permittivities_at(self, frequencies: Floats) -> list[ComplexArray]:
        """Of each medium. They are complex, for the time dependence exp(-i omega t)."""
        rise = (1 + self.dispersion * np.square(frequencies)) ** 2
        return [lossy(one.permittivity, one.conductivity, frequencies) * rise for one in self.media]


class Shape(NamedTuple):
    """Layers over targets, whatever their scale, as (targets, layers): each one's share of the
    depth, and its log index less that at the target."""

    shares: FloatArray
    ratios: FloatArray

    def ground(self, depth: Floats, index: Floats) -> Ground:
        """That whose mean index down to `depth` is `index`. Many targets' values are columns."""
        shares, ratios = (np.moveaxis(part, -1, 0) for part in self)
        if self.shares.ndim > 1:
            shares, ratios = shares[..., None], ratios[..., None]
        last = index / (1 + np.sum(shares * np.expm1(ratios), axis=0))
        layers = map(Layer, shares * depth, np.maximum(last * np.exp(ratios), 1) ** 2)
        return Ground(np.maximum(last, 1), layers=tuple(layers))


def lossy(permittivity: Floats, conductivity: float, frequencies: Floats) -> Any:
    return permittivity + 1j * conductivity / (2 * np.pi * frequencies * VACUUM_PERMITTIVITY)
