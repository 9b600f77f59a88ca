"""Where a line runs on the plan."""

from dataclasses import dataclass

import numpy as np

from gprhyp_plugin.model.units import ComplexArray, FloatArray, Floats, IntArray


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

    def corners(self, tolerance: float) -> IntArray:
        """Rows between which the course goes straight and evenly, to within `tolerance` in m."""
        kept, legs = {0, self.along.size - 1}, [(0, self.along.size - 1)]
        while legs:
            first, last = legs.pop()
            rows, ends = slice(first, last + 1), [first, last]
            chord = np.interp(self.along[rows], self.along[ends], self.places[ends])
            misses = np.abs(self.places[rows] - chord)
            if misses.max() > tolerance:
                kept.add(worst := first + int(misses.argmax()))
                legs += [(first, worst), (worst, last)]
        return np.array(sorted(kept))

    def beside(self, left: float) -> "Course":
        """The course of an antenna that rides this far to the left, in m, toward rising distances.
        It keeps that distance along each leg, and swings round at the corners."""
        if not left:
            return self
        legs, corners = np.diff(self.along), self.along[1:-1]
        swing = np.minimum(np.minimum(legs[:-1], legs[1:]) / 4, abs(left) / 2)
        along = np.sort(np.r_[self.along[[0, -1]], corners - swing, corners + swing])
        return Course(along, self.at(along) + 1j * left * self.heading(along), self.error)

    @property
    def length(self) -> float:
        return float(self.along[-1] - self.along[0])

    @property
    def chord(self) -> complex:
        return complex(self.places[-1] - self.places[0])
