"""One permittivity for a whole line or grid: from all curves, or from those of known cover."""

from dataclasses import dataclass

import numpy as np

from gprhyp_plugin.fitting.curves import INDEX
from gprhyp_plugin.fitting.error_model import SHARED
from gprhyp_plugin.fitting.posterior import Posterior
from gprhyp_plugin.model.units import BoolArray, FloatArray

# The bars of one site tend to be of one size, so most of the variance from the radius is shared.
ALIKE = 0.7
OUTLYING = 6.0  # a value's squared standard errors from the mean, at which its weight is halved
WORST = 25.0  # the most of those that one value adds to the disagreement
DISPUTED = 2.0  # the disagreement that is worth a warning


@dataclass(frozen=True, eq=False)
class SharedIndex:
    """The logarithm of the index, and what each error source does to it.

    The last of `shifts` is the error that is independent of any one target's picks.
    `disagreement` is the targets' scatter over what their own errors explain.
    """

    value: float
    shifts: FloatArray
    disagreement: float

    @property
    def error(self) -> float:
        return float(np.linalg.norm(self.shifts))

    @property
    def disputed(self) -> bool:
        return self.disagreement > DISPUTED

    def combined(self, permittivity: float, error: float) -> "SharedIndex":
        """The weighted mean with an independent measure."""
        other, spread = np.log(permittivity) / 2, error / permittivity / 2
        apart = abs(other - self.value) / np.hypot(spread, self.error)
        share = spread**2 / (spread**2 + self.error**2)
        shifts = share * self.shifts
        shifts[-1] = np.hypot(shifts[-1], (1 - share) * spread) * max(apart, 1)
        value = share * self.value + (1 - share) * other
        return SharedIndex(float(value), shifts, max(self.disagreement, float(apart)))


@dataclass(frozen=True, eq=False)
class IndexErrors:
    """Each target's log index from its own curve, and the variance that is its `own`.

    Its `shifts`, by source, and its error `from_radius` are in part `shared`.
    """

    value: FloatArray
    own: FloatArray
    shifts: FloatArray
    from_radius: FloatArray

    @property
    def shared(self) -> FloatArray:
        return np.sum((self.shifts * SHARED) ** 2, axis=1) + ALIKE * self.from_radius**2

    def rows(self, rows: BoolArray) -> "IndexErrors":
        return IndexErrors(*(values[rows] for values in vars(self).values()))

    @classmethod
    def of(cls, fits: list[Posterior]) -> "IndexErrors":
        value, noise, from_radius, shifts = (
            np.concatenate([getattr(fit, name)[:, INDEX] for fit in fits])
            for name in ("best", "noise", "from_radius", "shifts")
        )
        own = noise**2 + np.sum(shifts**2 * (1 - SHARED**2), axis=1) + 1e-14
        own += (1 - ALIKE) * from_radius**2
        return cls(value, own, shifts, from_radius)


def shared_index(errors: IndexErrors, variation: float) -> SharedIndex:
    """A robust weighted mean. Errors that the targets share do not average out.

    `variation` is how much the ground's log index may differ between two places; each of them has
    half of that variance.
    """
    values, own = errors.value, errors.own + variation**2 / 2
    total = own + errors.shared
    mean = float(np.median(values))
    for _ in range(8):
        weights = 1 / total / (1 + (values - mean) ** 2 / own / OUTLYING)
        weights /= weights.sum()
        mean = float(weights @ values)
    disagreement = 0.0
    if values.size > 1:
        squares = (values - mean) ** 2 / own
        disagreement = float(np.sqrt(np.minimum(squares, WORST).sum() / (values.size - 1)))
    independent = np.sum(weights**2 * own) * max(disagreement, 1) ** 2 + variation**2 / 2
    independent += ALIKE * (weights @ errors.from_radius) ** 2
    return SharedIndex(
        mean, np.append(weights @ errors.shifts * SHARED, np.sqrt(independent)), disagreement
    )
