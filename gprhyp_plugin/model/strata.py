"""What is known of a line's layers, as a Gaussian that each new fact narrows."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from gprhyp_plugin.model.ground import DENSEST, Ground, Layer
from gprhyp_plugin.model.results import Z95, Entry, Estimate, number, numbers
from gprhyp_plugin.model.units import FloatArray, Floats

NUDGE, ROUNDS = 1e-4, 4  # for derivatives, and to follow a measure that is not linear
CONFLICT = 2.0  # standard errors, beyond which two facts that disagree both count for less
Measure = Callable[[Ground], Floats]


class Interface(NamedTuple):
    """A flat echo: its time from time zero, and if its strength tells that, the `contrast`: the
    log index below it less that above. `course` is x and the time there, where it was followed."""

    time: float
    time_error: float
    contrast: float | None = None
    contrast_error: float = 0.0
    course: tuple[FloatArray, FloatArray] | None = None


@dataclass(frozen=True, eq=False)
class Strata:
    """`mean` holds each medium's log index, and then each layer's log thickness.

    `shifts` is what each source of error in the picks does to them, within `covariance`. They are
    `anchored` if anything but the curves has told an index. `conflict` is the largest
    disagreement between the facts so far, in standard errors.
    """

    mean: FloatArray
    covariance: FloatArray
    shifts: FloatArray
    given: tuple[tuple[float | None, ...], ...]
    interfaces: tuple[Interface | None, ...]
    anchored: bool = False
    conflict: float = 0.0

    @property
    def count(self) -> int:
        return self.mean.size // 2

    @property
    def ground(self) -> Ground:
        """With each layer at its usual thickness."""
        return self._ground(self.mean)

    def _ground(self, values: FloatArray) -> Ground:
        indexes, thicknesses = np.split(np.exp(values), [self.count + 1])
        indexes = np.clip(indexes, 1, DENSEST).tolist()
        layers = (Layer(size, n**2) for size, n in zip(thicknesses.tolist(), indexes, strict=False))
        return Ground(indexes[-1], layers=tuple(layers))

    def linearized(self, measure: Measure) -> tuple[FloatArray, FloatArray]:
        """A measure's values, and their derivatives along a last axis."""
        value = np.asarray(measure(self.ground))
        moved = [measure(self._ground(self.mean + step)) for step in NUDGE * np.eye(self.mean.size)]
        return value, np.stack([(one - value) / NUDGE for one in moved], axis=-1)

    def error(self, measure: Measure) -> FloatArray:
        slope = self.linearized(measure)[1]
        return np.sqrt(np.abs(np.sum(slope @ self.covariance * slope, axis=-1)))

    def told(self, measure: Measure, value: float, error: float, shifts: Floats = 0.0) -> "Strata":
        """With one more fact. `shifts` are the parts of its error that come from the picks."""
        at = self
        for _ in range(ROUNDS):
            expected, slope = at.linearized(measure)
            surprise = value - expected - slope @ (self.mean - at.mean)
            variance = float(slope @ self.covariance @ slope + error**2)
            gain = self.covariance @ slope / variance
            at = replace(self, mean=self.mean + gain * surprise)
        apart = float(abs(surprise) / np.sqrt(variance))
        covariance = self.covariance - np.outer(gain, gain) * variance
        # Either may be the wrong one, so the result could lie anywhere between them.
        doubt = min(2 * error**2 / variance, 1) * max((apart / CONFLICT) ** 2 - 1, 0)
        covariance += doubt * np.outer(gain, gain) * variance
        moved = self.shifts + np.outer(gain, shifts - slope @ self.shifts)
        return replace(at, covariance=covariance, shifts=moved, conflict=max(self.conflict, apart))

    def estimate(self, measure: Measure, given: float | None = None) -> Estimate:
        """Of what `measure` gives the logarithm of."""
        if given is not None:
            return Estimate.fixed(given)
        value, factor = (
            float(np.exp(measure(self.ground))),
            float(np.exp(Z95 * self.error(measure))),
        )
        return Estimate(value, value / factor, value * factor)


def log_index(medium: int) -> Measure:
    return lambda ground: np.log(ground.media[medium].permittivity) / 2


def log_thickness(layer: int) -> Measure:
    return lambda ground: np.log(ground.layers[layer].thickness)


def contrast(layer: int) -> Measure:
    """Across its bottom."""
    return lambda ground: log_index(layer + 1)(ground) - log_index(layer)(ground)


@dataclass(frozen=True, eq=False)
class FoundLayer:
    """A layer of a line, with its thickness in m.

    `origin` is "given" or "measured". `time` is that of its bottom's echo in ns, if that was seen.
    Where the echo was followed, `along` holds x, its time and the thickness, as three arrays.
    """

    thickness: Estimate
    permittivity: Estimate
    origin: str
    time: float | None
    along: tuple[FloatArray, FloatArray, FloatArray] | None

    def to_dict(self) -> Entry:
        keys = ("x_m", "t_ns", "thickness_m")
        return {
            "thickness_m": self.thickness.to_dict(),
            "permittivity": self.permittivity.to_dict(),
            "origin": self.origin,
            "echo_time_ns": number(self.time),
            "along": self.along and dict(zip(keys, map(numbers, self.along), strict=True)),
        }
