"""The surface's height along a line."""

from dataclasses import dataclass

import numpy as np

from gprhyp_plugin.model.units import ComplexArray, FloatArray, Floats

STEEPEST = 0.9  # the sine of a slope that an antenna can still be pulled up


@dataclass(frozen=True, eq=False)
class Relief:
    """`x` is the distance along the surface, as a wheel measures it, and rises.

    `error` is the standard error of a height, and `slope_error` that of a slope.
    """

    x: FloatArray
    height: FloatArray
    error: float
    slope_error: float

    def place(self, x: Floats) -> ComplexArray:
        """Of the surface: its level distance, plus i times its height."""
        steps, rises = np.diff(self.x), np.diff(self.height)
        level = np.sqrt(np.maximum(steps**2 - rises**2, (1 - STEEPEST**2) * steps**2))
        places = self.x[0] + np.cumsum([0, *level]) + 1j * self.height
        return np.asarray(np.interp(x, self.x, places))

    def direction(self, x: Floats, reach: Floats) -> ComplexArray:
        """Of the surface within `reach` to each side of x, as a complex number of size 1."""
        chord = self.place(x + reach) - self.place(x - reach)
        return np.exp(1j * np.angle(chord))

    def above(self, level: float) -> float:
        """The x whose level distance this is."""
        return float(np.interp(level, self.place(self.x).real, self.x))
