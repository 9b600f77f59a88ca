"""A transmitter and receiver pair, as the physics takes it."""

import math
from dataclasses import dataclass, replace
from pathlib import Path

from gprhyp_plugin.model.units import C

# Under this height, in wavelengths in air, an antenna couples through its near field, where waves
# do not bend as rays.
COUPLED = 0.33


@dataclass(frozen=True, kw_only=True)
class AntennaType:
    """How one make of antenna behaves. The defaults are those of a bare line source.

    Errors are standard errors, set so that intervals hold on the scorecard's tuning lines.
    """

    name: str = "line-source"
    header: str = ""  # a pattern for what instruments call it, in any letter case
    frequency: float | None = None  # GHz
    offset: float | None = None  # m
    # A real one's table, if it has a model of its own. Without one it borrows the nearest.
    table: Path | None = None
    skid: float = 0.0  # wavelengths in air from its dipoles to its underside; 0 for a bare source
    spreading: float = 0.5  # the power of the distance by which its wave fades
    lag_error: float = 0.12  # of the near-field correction, as a share of it
    # Relative, on the ground and in the air. Distance wheels are off by a percent or two, and the
    # moveout goes with the square of that.
    moveout_errors: tuple[float, float] = (0.03, 0.015)
    ground_wave_error: float = 0.06  # of the direct wave, as a share of the ground wave's delay
    timing_error: float = 0.02  # periods, of the direct wave


@dataclass(frozen=True, slots=True)
class Antenna:
    """`height` is that of both elements above the surface and `offset` the distance between them,
    in m. `polarization` names the field along the cylinders, "e" or "h"."""

    height: float = 0.0
    offset: float = 0.0
    polarization: str = "e"
    type: AntennaType = AntennaType()

    @property
    def surface_time(self) -> float:
        """The round trip of the surface's echo, in ns."""
        return math.hypot(2 * self.height, self.offset) / C

    def on_ground(self, frequency: float) -> bool:
        return self.height < COUPLED * C / frequency

    def follows_table(self, frequency: float) -> bool:
        """A real antenna does on the ground. Lifted off it, it acts like a bare source."""
        return bool(self.type.skid) and self.height <= 2 * self.type.skid * C / frequency

    def for_rays(self, frequency: float) -> "Antenna":
        """Rays from an antenna that couples to the ground start at the surface."""
        return replace(self, height=0.0) if self.on_ground(frequency) else self

    def on_its_skid(self, frequency: float) -> "Antenna":
        """At the height from which a line source would send the same waves."""
        return replace(self, height=max(self.height, self.type.skid * C / frequency))
