"""A processed line, on the grid that detection works on."""

import functools
from dataclasses import dataclass, replace

import numpy as np

from gprhyp_plugin.processing.background import background, background_widths
from gprhyp_plugin.rays.refraction import surface_time
from gprhyp_plugin.units import C, ComplexArray, FloatArray

SAMPLES_PER_PERIOD = 8


@dataclass(frozen=True, eq=False)
class Section:
    """`signal` is the analytic signal as (traces, samples), with its background still in it.

    `t` counts from time zero. `background` is a kind, or the running median's width in m.
    """

    signal: ComplexArray
    t: FloatArray
    x: FloatArray
    frequency: float
    height: float
    offset: float
    background: str | float = "auto"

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

    @functools.cached_property
    def surface_time(self) -> float:
        return float(surface_time(self.height, self.offset))

    def part(self, traces: slice) -> "Section":
        return replace(self, signal=self.signal[traces], x=self.x[traces])

    def squared(self, sine: float) -> "Section":
        """As if crossed at right angles, by a line that crosses at an angle with this sine."""
        return replace(self, x=self.x * sine, offset=self.offset * sine)

    def background_of(self, signal: ComplexArray, share: float = 1.0) -> ComplexArray:
        """The background of an analytic signal on this grid, over a `share` of the usual width."""
        widths = np.full(self.t.size, np.inf)
        if self.background == "auto":
            air_coupled = self.height > self.wavelength / 4
            widths = share * background_widths(self.t / self.period, self.wavelength, air_coupled)
        elif not isinstance(self.background, str):
            widths[:] = self.background
        kind = self.background if self.background in ("mean", "none") else "median"
        return background(signal, str(kind), widths / self.spacing)
