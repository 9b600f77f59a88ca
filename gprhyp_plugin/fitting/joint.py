"""One permittivity for a whole line: from all of its curves, or from targets of known cover."""

from dataclasses import dataclass

import numpy as np

from gprhyp_plugin.fitting.curves import INDEX
from gprhyp_plugin.fitting.error_model import SHARED
from gprhyp_plugin.fitting.posterior import Posterior
from gprhyp_plugin.model.units import FloatArray


@dataclass(frozen=True, eq=False)
class LineIndex:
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

    def combined(self, permittivity: float, error: float) -> "LineIndex":
        """The weighted mean with an independent measure."""
        other, spread = np.log(permittivity) / 2, error / permittivity / 2
        apart = abs(other - self.value) / np.hypot(spread, self.error)
        share = spread**2 / (spread**2 + self.error**2)
        shifts = share * self.shifts
        shifts[-1] = np.hypot(shifts[-1], (1 - share) * spread) * max(apart, 1)
        value = share * self.value + (1 - share) * other
        return LineIndex(float(value), shifts, max(self.disagreement, float(apart)))


@dataclass(frozen=True, eq=False)
class IndexErrors:
    """Each target's log index from its own curve, and the variance that is its `own`.

    Its `shifts`, by source, and `valley`, from the unknown radius, are in part `shared`.
    """

    value: FloatArray
    own: FloatArray
    shifts: FloatArray
    valley: FloatArray

    @property
    def shared(self) -> FloatArray:
        return np.sum((self.shifts * SHARED) ** 2, axis=1) + 0.7 * self.valley**2

    @classmethod
    def of(cls, fits: list[Posterior]) -> "IndexErrors":
        value, noise, valley, shifts = (
            np.concatenate([getattr(fit, name)[:, INDEX] for fit in fits])
            for name in ("best", "noise", "along_valley", "shifts")
        )
        # The bars of one line tend to be of one size, so most of the radius's effect is shared.
        own = noise**2 + np.sum(shifts**2 * (1 - SHARED**2), axis=1) + 0.3 * valley**2 + 1e-14
        return cls(value, own, shifts, valley)


def line_index(fits: list[Posterior], variation: float) -> LineIndex:
    """A robust weighted mean. Errors that the targets share do not average out.

    `variation` is how much the ground's log index may differ from place to place.
    """
    known = IndexErrors.of(fits)
    values, own = known.value, known.own + variation**2
    total = own + known.shared
    mean = float(np.median(values))
    for _ in range(8):
        weights = 1 / total / (1 + (values - mean) ** 2 / own / 6)
        weights /= weights.sum()
        mean = float(weights @ values)
    disagreement = 0.0
    if values.size > 1:
        squares = (values - mean) ** 2 / own
        disagreement = float(np.sqrt(np.minimum(squares, 25).sum() / (values.size - 1)))
    independent = np.sum(weights**2 * own) * max(disagreement, 1) ** 2 + variation**2
    independent += 0.7 * (weights @ known.valley) ** 2
    return LineIndex(
        mean, np.append(weights @ known.shifts * SHARED, np.sqrt(independent)), disagreement
    )
