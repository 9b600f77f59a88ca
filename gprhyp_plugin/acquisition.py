"""How a line was recorded, and how each fact is known."""

import re
from dataclasses import dataclass

from gprhyp_plugin.units import C

GIVEN, FROM_FILE, MEASURED, ASSUMED = "given", "from the file", "measured", "assumed"

# Offsets in m of gprMax's antenna models, by the names that instruments write.
ANTENNA_OFFSETS = {
    r"^(5100|51600|1\.[56](/1\.6)? ?GHZ|1[56]00 ?MHZ)": 0.059,
    r"PALM|^62000": 0.040,
    r"^(5103|50400|400 ?MHZ)": 0.162,
}
USUAL_OFFSET = 0.27  # wavelengths in air; those antennas lie between 0.22 and 0.30


@dataclass(frozen=True)
class Fact:
    """A value, where it came from, and its standard error."""

    value: float
    origin: str
    error: float = 0.0
    note: str = ""


@dataclass(frozen=True)
class Acquisition:
    """`time_zero` is on the file's own axis. A `shielded` antenna is a real one, or its model."""

    frequency: Fact
    height: Fact
    offset: Fact
    time_zero: Fact
    shielded: bool
    band: tuple[float, float] | None
    dewow: float | None
    polarization: str = "e"
    spacing: Fact | None = None
    position_error: float = 0.0
    drift: float = 0.0
    surface_permittivity: Fact | None = None

    @property
    def on_ground(self) -> bool:
        """So low an antenna couples through its near field, where waves do not bend as rays."""
        return self.height.value < 0.33 * C / self.frequency.value

    @property
    def ray_height(self) -> float:
        return 0.0 if self.on_ground else self.height.value


def assumed_offset(antenna: str | None, frequency: float) -> Fact:
    for pattern, offset in ANTENNA_OFFSETS.items():
        if re.search(pattern, (antenna or "").upper()):
            note = f"from gprMax's model of an antenna like {antenna}"
            return Fact(offset, ASSUMED, 0.1 * offset, note)
    offset = float(f"{USUAL_OFFSET * C / frequency:.2g}")
    return Fact(offset, ASSUMED, 0.35 * offset, "usual for an antenna of this frequency")
