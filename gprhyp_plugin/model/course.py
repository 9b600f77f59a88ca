"""Where a line runs on the plan."""

from dataclasses import dataclass

import numpy as np

from gprhyp_plugin.model.units import ComplexArray, FloatArray, Floats


@dataclass(frozen=True, eq=False)
class Course:
    """The distances `along` a line, rising, and its `places` there as x + iy, all in m.

    `error` is the standard error of its place against the lines beside it.
    """

    along: FloatArray
    places: ComplexArray
    error: float = 0.0

    @classmethod
    def straight(
        cls, extent: tuple[float, float], origin: complex = 0j, direction: complex = 1 + 0j
    ) -> "Course":
        along = np.sort(extent)
        return cls(along, origin + direction * along)

    def _leg(self, x: Floats) -> tuple[np.ndarray, ComplexArray]:
        before = np.clip(np.searchsorted(self.along, x), 1, self.along.size - 1) - 1
        return before, (np.diff(self.places) / np.diff(self.along))[before]

    def at(self, x: Floats) -> ComplexArray:
        """Beyond its ends, the line goes straight on."""
        before, rate = self._leg(x)
        return np.asarray(self.places[before] + (x - self.along[before]) * rate)

    def heading(self, x: Floats) -> ComplexArray:
        """Toward rising distances, as a complex number of size 1."""
        return np.asarray(np.exp(1j * np.angle(self._leg(x)[1])))

    @property
    def length(self) -> float:
        return float(self.along[-1] - self.along[0])

    @property
    def chord(self) -> complex:
        return complex(self.places[-1] - self.places[0])
