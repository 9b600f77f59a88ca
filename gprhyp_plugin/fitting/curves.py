"""Many targets' picks in one array, and the parameters that every ray fit works in.

A row of parameters starts with (x, log cover, log index, log(1 + radius / cover)). A larger radius
can be traded against a higher permittivity, and in these terms that trade-off is nearly a straight
line, which Gauss-Newton steps can follow. A subclass may add parameters after these.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from gprhyp_plugin.fitting.solver import Bounds
from gprhyp_plugin.model.antenna import Antenna
from gprhyp_plugin.model.ground import DENSEST, Ground
from gprhyp_plugin.model.units import BoolArray, FloatArray, IntArray
from gprhyp_plugin.physics.rays.fermat import Path, shortest_path

X, COVER, INDEX, SIZE = range(4)
COVERS, LARGEST_RATIO = (1e-4, 1e4), 20.0  # m, and radius over cover: beyond any survey's
LONGEST_STEP = 0.7  # in a logarithm: a factor of two


class Sensitivities(NamedTuple):
    """At each pick: its delay behind the apex, and its derivatives by the offset and by x."""

    moveout: FloatArray
    by_offset: FloatArray
    by_x: FloatArray


@dataclass(frozen=True, eq=False)
class Curves:
    """`x` and `t` are (curves, picks), sorted by x; `used` is false for padding and outliers.

    `permittivity` and `radius` are held fixed unless they are None. Where `t` was corrected for
    the parameters `anchor`, `slopes` says how the correction changes with them. `bars` marks
    the curves that are known to be reinforcing bars'. `sines` is a column with the sine of each
    curve's own crossing angle, if any is slanted.
    """

    bounds: ClassVar[Bounds] = Bounds(
        lower=np.array([-np.inf, np.log(COVERS[0]), 0.0, 0.0]),
        upper=np.array([np.inf, np.log(COVERS[1]), np.log(DENSEST), np.log1p(LARGEST_RATIO)]),
        step=np.array([np.inf, LONGEST_STEP, LONGEST_STEP, LONGEST_STEP]),
    )

    x: FloatArray
    t: FloatArray
    used: BoolArray
    antenna: Antenna
    permittivity: float | None = None
    radius: float | None = None
    slopes: FloatArray | None = None
    anchor: FloatArray | None = None
    bars: BoolArray | None = None
    sines: FloatArray | None = None

    def __len__(self) -> int:
        return len(self.x)

    def rows(self, rows: IntArray | slice) -> Self:
        values: dict[str, Any] = {
            name: value[rows] if isinstance(value, np.ndarray) else value
            for name, value in vars(self).items()
        }
        return type(self)(**values)

    def settled(self, parameters: FloatArray) -> Self:
        """With the correction that belongs to these parameters."""
        if self.slopes is None or self.anchor is None:
            return self
        change = (self.slopes @ (parameters - self.anchor)[..., None])[..., 0]
        return replace(self, t=self.t - change, slopes=None, anchor=None)

    @property
    def across(self) -> Antenna:
        """With the part of the offset that lies across each cylinder, which may be a column."""
        if self.sines is None:
            return self.antenna
        own = self.antenna
        return Antenna(own.height, own.offset * self.sines, own.polarization, own.type)  # type: ignore[arg-type]

    @property
    def counts(self) -> IntArray:
        return self.used.sum(axis=1)

    @property
    def free(self) -> BoolArray:
        free = np.ones(self.bounds.lower.size, dtype=bool)
        free[[INDEX, SIZE]] = self.permittivity is None, self.radius is None
        return free

    def physical(self, parameters: FloatArray) -> tuple[FloatArray, ...]:
        """x, cover, radius and index, each as a column. Any axes before the rows' stay."""
        x, cover, index, size = (parameters[..., k, None] for k in (X, COVER, INDEX, SIZE))
        cover = np.exp(cover)
        radius = cover * np.expm1(size) if self.radius is None else np.full_like(x, self.radius)
        return x, cover, radius, np.exp(index)

    def paths(self, parameters: FloatArray) -> Path:
        x, cover, radius, index = self.physical(parameters)
        return shortest_path(self.x - x, cover, radius, Ground(index), self.across)

    def linearized(self, parameters: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The model's times at the picks, and their derivatives by the parameters."""
        _, cover, radius, index = self.physical(parameters)
        path = self.paths(parameters)
        by_radius = path.by_radius * (self.radius is None)
        columns = (
            -path.by_x,
            cover * path.by_cover + radius * by_radius,
            index * path.by_index,
            (cover + radius) * by_radius,
        )
        return path.time, np.stack(columns, axis=2)

    def sensitivities(self, parameters: FloatArray) -> Sensitivities:
        path = self.paths(parameters)
        earliest = np.min(np.where(self.used, path.time, np.inf), axis=1, keepdims=True)
        return Sensitivities(path.time - earliest, path.by_offset, path.by_x)

    def rms(self, times: FloatArray) -> FloatArray:
        return np.sqrt(np.sum(np.where(self.used, times - self.t, 0) ** 2, axis=1) / self.counts)


def padded(rows: Sequence[FloatArray]) -> FloatArray:
    """Rows of unequal length as one array; each repeats its last value."""
    width = max(row.size for row in rows)
    return np.array([row[np.minimum(np.arange(width), row.size - 1)] for row in rows])


def padding_mask(rows: Sequence[FloatArray]) -> BoolArray:
    sizes = np.array([row.size for row in rows])
    return np.arange(sizes.max()) < sizes[:, None]
