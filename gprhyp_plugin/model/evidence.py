"""What curves and cores say of the wave's speed, each at its own place and depth."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from gprhyp_plugin.model.units import BoolArray, ComplexArray, FloatArray, IntArray


@dataclass(frozen=True, eq=False)
class IndexEvidence:
    """Measurements of the mean refractive index above a target, one in each row.

    Attributes
    ----------
    place : (rows,) complex
        On the plan, as x + iy in m.
    time : (rows,)
        Of the target's apex, in ns.
    value : (rows,)
        The logarithm of the index.
    noise : (rows,)
        The variance of `value` that no other row shares.
    shifts : (rows, sources)
        What one standard error of each source of the error model adds to `value`.
    from_radius : (rows,)
        The standard error that comes from the target's unknown radius.
    cover : (rows,)
        A core's measured cover in m, and NaN where the row is a curve's.
    """

    place: ComplexArray
    time: FloatArray
    value: FloatArray
    noise: FloatArray
    shifts: FloatArray
    from_radius: FloatArray
    cover: FloatArray

    def __len__(self) -> int:
        return self.value.size

    def __getitem__(self, rows: IntArray | BoolArray | slice) -> "IndexEvidence":
        return IndexEvidence(*(getattr(self, one.name)[rows] for one in fields(self)))

    @property
    def is_core(self) -> BoolArray:
        return np.isfinite(self.cover)

    @property
    def cores(self) -> "IndexEvidence":
        return self[self.is_core]

    @classmethod
    def joined(cls, parts: Sequence["IndexEvidence | None"]) -> "IndexEvidence":
        """At least one of the parts must not be None."""
        some = [part for part in parts if part is not None]
        return cls(*(np.concatenate([getattr(k, one.name) for k in some]) for one in fields(cls)))
