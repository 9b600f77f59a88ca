"""A processed line, on the grid that detection works on."""

import functools
from dataclasses import dataclass, replace

from gprhyp_plugin.model.antenna import Antenna
from gprhyp_plugin.model.units import C, ComplexArray, FloatArray

SAMPLES_PER_PERIOD = 8


@dataclass(frozen=True, eq=False)
class Section:
    """`signal` is the analytic signal as (traces, samples), with its background still in it.

    `t` counts from time zero, and `antenna` stands where its rays start. `background` is a kind,
    or the running median's width in m. A `known_background` is one trace, and takes its place.
    """

    signal: ComplexArray
    t: FloatArray
    x: FloatArray
    frequency: float
    antenna: Antenna
    background: str | float = "auto"
    known_background: ComplexArray | None = None

    @functools.cached_property
    def period(self) -> float:
        return 1 / self.frequency

    @functools.cached_property
    def wavelength(self) -> float:
        """In air."""
        return C / self.frequency

    @functools.cached_property
    def step(self) -> float:
        return float(self.t[1] - self.t[0])

    @functools.cached_property
    def spacing(self) -> float:
        return float(self.x[1] - self.x[0])

    @property
    def height(self) -> float:
        return self.antenna.height

    @property
    def offset(self) -> float:
        return self.antenna.offset

    @property
    def surface_time(self) -> float:
        return self.antenna.surface_time

    def part(self, traces: slice) -> "Section":
        return replace(self, signal=self.signal[traces], x=self.x[traces])

    def at_right_angles(self, sine: float) -> "Section":
        """As if crossed at right angles, by a line that crosses at an angle with this sine."""
        antenna = replace(self.antenna, offset=self.offset * sine)
        return replace(self, x=self.x * sine, antenna=antenna)
