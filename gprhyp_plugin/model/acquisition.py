"""How a line was recorded, and how each fact is known."""

import re
from dataclasses import dataclass

from gprhyp_plugin.model.antenna import Antenna, AntennaType
from gprhyp_plugin.model.profile import Profile
from gprhyp_plugin.model.units import C

GIVEN, FROM_FILE, MEASURED, ASSUMED = "given", "from the file", "measured", "assumed"

GSSI_MODELS = {  # in GHz
    r"3207": 0.1,
    r"5106": 0.2,
    r"50270": 0.27,
    r"D?50300": 0.3,
    r"350(HS)?$": 0.35,
    r"5103|50400": 0.4,
    r"3102": 0.5,
    r"D50800": 0.8,
    r"3101": 0.9,
    r"5100|51600|SS MINI(?! ?XT)": 1.6,
    r"4105|42000|62000": 2.0,
    r"62300": 2.3,
    r"52600": 2.6,
    r"SS ?MINI ?XT": 2.7,
}
USUAL_OFFSET = 0.27  # wavelengths in air; gprMax's antenna models lie between 0.22 and 0.30
# Relative standard errors: a model was measured off the instrument, to about a cell at each feed;
# other makers space theirs widely.
MODEL_OFFSET_ERROR, USUAL_OFFSET_ERROR = 0.05, 0.35


@dataclass(frozen=True)
class Fact:
    """A value, where it came from, and its standard error."""

    value: float
    origin: str
    error: float = 0.0
    note: str = ""


@dataclass(frozen=True)
class Acquisition:
    """`time_zero` is on the file's own axis. `model_misfit` is the share of a real antenna's
    direct wave that its table does not explain."""

    frequency: Fact
    height: Fact
    offset: Fact
    time_zero: Fact
    antenna_type: AntennaType
    antenna_origin: str
    band: tuple[float, float] | None
    dewow: float | None
    polarization: str = "e"
    spacing: Fact | None = None
    position_error: float = 0.0
    drift: float = 0.0
    surface_permittivity: Fact | None = None
    model_misfit: float | None = None

    @property
    def antenna(self) -> Antenna:
        return Antenna(self.height.value, self.offset.value, self.polarization, self.antenna_type)

    @property
    def on_ground(self) -> bool:
        return self.antenna.on_ground(self.frequency.value)


def assumed_offset(antenna: AntennaType, frequency: float) -> Fact:
    if antenna.offset is not None:
        note = f"from gprMax's model of the {antenna.name} antenna"
        return Fact(antenna.offset, ASSUMED, MODEL_OFFSET_ERROR * antenna.offset, note)
    offset = float(f"{USUAL_OFFSET * C / frequency:.2g}")
    note = "usual for an antenna of this frequency"
    return Fact(offset, ASSUMED, USUAL_OFFSET_ERROR * offset, note)


def named_frequency(profile: Profile) -> float | None:
    """In GHz: what the header says of the antenna, by a number or by a GSSI model's name."""
    if stated := profile.facts.get("header_frequency_mhz"):
        return float(stated) / 1e3
    return frequency_in(profile.antenna)


def frequency_in(antenna: str | None) -> float | None:
    name = (antenna or "").upper()
    if found := re.search(r"(\d+(?:\.\d+)?) ?([MG])HZ", name):
        return float(found[1]) / (1e3 if found[2] == "M" else 1) or None
    return next((ghz for model, ghz in GSSI_MODELS.items() if re.match(model, name)), None)
