"""Lengths so large that they were likely typed in another unit than meters."""

from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.quantities import METERS
from gprhyp_plugin.model.settings import Settings

# The most that is usual, in wavelengths in air: a culvert, a bistatic pair, a drone, a sparse line.
LARGEST = {"radius": 3, "offset": 4, "height": 20, "trace_spacing": 0.5, "mark_spacing": 500}
DEEPEST = 30  # wavelengths in air, of a cover


def unit_slip(option: str, value: object, most: float) -> list[Notice]:
    """
    >>> unit_slip("radius", 8.0, 0.1)
    ['--radius 8 is taken as 8 m, which is implausible here; did you mean 8mm or 8cm?']
    """
    if not isinstance(value, float) or value <= most:
        return []
    units = [unit for unit in ("mm", "cm", "in") if value * METERS[unit] <= most] or ["mm"]
    flag, meant = f"--{option.replace('_', '-')}", [f"{value:g}{unit}" for unit in units]
    return [Notice("unit_slip", option=flag, typed=value, meant=meant)]


def unit_slips(settings: Settings, wavelength: float) -> list[Notice]:
    """Judged by the antenna's `wavelength` in air."""
    lengths = [(name, getattr(settings, name), most) for name, most in LARGEST.items()]
    lengths += [("known cover", core[1], DEEPEST) for core in settings.known]
    return [
        text for name, value, most in lengths for text in unit_slip(name, value, most * wavelength)
    ]
