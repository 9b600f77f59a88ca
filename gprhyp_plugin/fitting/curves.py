"""Many targets' picks in one array, and the parameters that every ray fit works in.

A row of parameters is (x, log cover, log index, log(1 + radius / cover)). In these the long
valley between radius and permittivity is nearly straight, so Gauss-Newton steps can follow it.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gprhyp_plugin.model.units import BoolArray, FloatArray, IntArray

X, COVER, INDEX, SIZE = range(4)
LOWER = np.array([-np.inf, np.log(1e-4), 0.0, 0.0])
UPPER = np.array([np.inf, np.log(1e4), np.log(11.0), np.log(21.0)])
USUAL_RATIO = 0.125  # radius over cover: a 16 mm bar under 64 mm, or a 200 mm pipe under 0.8 m


@dataclass(frozen=True, eq=False)
class Curves:
    """`x` and `t` are (curves, picks), sorted by x; `used` is false for padding and outliers.

    `permittivity` and `radius` are held fixed unless they are None. Where `t` was corrected for
    the parameters `anchor`, `slopes` says how the correction changes with them.
    """

    x: FloatArray
    t: FloatArray
    used: BoolArray
    height: float
    offset: float
    permittivity: float | None = None
    radius: float | None = None
    slopes: FloatArray | None = None
    anchor: FloatArray | None = None

    def __len__(self) -> int:
        return len(self.x)

    def rows(self, rows: IntArray | slice) -> "Curves":
        if self.slopes is None or self.anchor is None:
            held = self.height, self.offset, self.permittivity, self.radius
            return Curves(self.x[rows], self.t[rows], self.used[rows], *held)
        arrays = {
            name: getattr(self, name)[rows] for name in ("x", "t", "used", "slopes", "anchor")
        }
        return replace(self, **arrays)

    def settled(self, parameters: FloatArray) -> "Curves":
        """With the correction that belongs to these parameters."""
        if self.slopes is None or self.anchor is None:
            return self
        change = (self.slopes @ (parameters - self.anchor)[..., None])[..., 0]
        return replace(self, t=self.t - change, slopes=None, anchor=None)

    @property
    def counts(self) -> IntArray:
        return self.used.sum(axis=1)

    @property
    def free(self) -> BoolArray:
        return np.array([True, True, self.permittivity is None, self.radius is None])

    def physical(self, parameters: FloatArray) -> tuple[FloatArray, ...]:
        """x, cover, radius and index, each as a column."""
        x, cover, index, size = parameters.T[..., None]
        cover = np.exp(cover)
        radius = cover * np.expm1(size) if self.radius is None else np.full_like(x, self.radius)
        return x, cover, radius, np.exp(index)

    def rms(self, times: FloatArray) -> FloatArray:
        return np.sqrt(np.sum(np.where(self.used, times - self.t, 0) ** 2, axis=1) / self.counts)


def padded(rows: Sequence[FloatArray]) -> FloatArray:
    """Rows of unequal length as one array; each repeats its last value."""
    width = max(row.size for row in rows)
    return np.array([row[np.minimum(np.arange(width), row.size - 1)] for row in rows])


def padding_mask(rows: Sequence[FloatArray]) -> BoolArray:
    sizes = np.array([row.size for row in rows])
    return np.arange(sizes.max()) < sizes[:, None]
