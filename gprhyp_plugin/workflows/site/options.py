"""What a user says of a site as a whole."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from gprhyp_plugin.model.errors import SettingError, check_number
from gprhyp_plugin.model.quantities import measured, parsed
from gprhyp_plugin.processing.layout import Arrangement

MOST_SLICES = 60
WIDEST_CART = 5.0  # m to the side: more was typed in mm or cm


@dataclass(frozen=True)
class SiteOptions:
    """Lengths are in m, or text with a unit.

    Attributes
    ----------
    arrangement : Arrangement
        Where the lines lie. Without one, a project's own layout or GPS places them.
    cores : str or None
        The path of a table of cores.
    channel_offsets : tuple of lengths
        Each channel's place to the left of the track.
    slices : (from, to, thickness) or None
        Of the depth slices.
    one_ground : bool
        Whether placed lines share what they know of the wave's speed.
    as_grid : bool
        Every line that is read must then have a place, and all their traces are kept.
    names : str or None
        The path of a table that names objects.
    """

    arrangement: Arrangement = field(default_factory=Arrangement)
    cores: str | None = None
    channel_offsets: tuple[float, ...] = ()
    slices: tuple[float, float, float] | None = None
    one_ground: bool = True
    as_grid: bool = False
    names: str | None = None

    def __post_init__(self) -> None:
        spaced = self.arrangement.line_spacing is not None
        if (spaced and self.arrangement.layout) or (self.arrangement.zigzag and not spaced):
            raise SettingError("give either --line-spacing, with or without --zigzag, or --layout")
        if spaced:
            check_number("line spacing", self.arrangement.line_spacing, at_least=1e-4, at_most=1e3)
        label = "a channel's offset, in meters unless written as 75mm,"
        offsets = tuple(
            measured("x", one, label, at_least=-WIDEST_CART, at_most=WIDEST_CART)
            for one in _listed("channel_offsets", self.channel_offsets or ())
        )
        object.__setattr__(self, "channel_offsets", offsets)
        if self.slices is not None:
            object.__setattr__(self, "slices", _slices(_listed("slices", self.slices)))


def _listed(name: str, value: Any) -> list[Any]:
    values = parsed(name, value)
    if not isinstance(values, list | tuple | np.ndarray):
        raise SettingError(f"{name.replace('_', ' ')} must be a list of lengths, not {value!r}")
    return list(values)


def _slices(values: list[Any]) -> tuple[float, ...]:
    if len(values) != 3:
        raise SettingError("slices must be FROM:TO:THICKNESS, such as 0:30cm:5cm")
    top = measured("cover", values[0], "the first slice's top", at_least=0)
    bottom = measured("cover", values[1], "the last slice's bottom", above=0)
    thickness = measured("cover", values[2], "a slice's thickness", above=0)
    if thickness > bottom - top + 1e-9:
        raise SettingError(
            f"no slice of {thickness:g} m fits between {top:g} and {bottom:g} m; slices must be "
            "FROM:TO:THICKNESS, such as 0:30cm:5cm"
        )
    if (count := (bottom - top) / thickness) > MOST_SLICES + 1e-6:
        raise SettingError(
            f"those are {count:.0f} slices, and at most {MOST_SLICES} are drawn; lengths are in "
            "meters, or carry a unit (5cm)"
        )
    return top, bottom, thickness
