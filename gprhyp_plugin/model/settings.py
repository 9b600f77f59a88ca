"""Everything that can be set for one pass, checked in one place."""

import math
import os
from dataclasses import dataclass
from typing import Any, Literal

from gprhyp_plugin.model.errors import SettingError, check_choice, check_number
from gprhyp_plugin.model.quantities import layer_values, measured, parsed

BACKGROUNDS = ("auto", "median", "mean", "none")
UNITS = {"frequency": "frequency, in GHz unless written as 400MHz,"}
REPEATED = ("known", "layer")  # lists, whose entries are read one by one
FILES = {"plate": "a radar file", "elevation": "a table of heights, or gps or off"}
PICKERS = ("peak", "envelope")


def _method_list(methods: object) -> str:
    words = list(methods) if isinstance(methods, list | tuple) else str(methods).split(",")
    return ",".join(str(word).strip() for word in words) if words else "fermat"


@dataclass(frozen=True, kw_only=True)
class Settings:
    """None means "from the file, or else from the data". The manual describes each setting.

    A value may also be text, as on the command line.
    """

    height: float | Literal["auto"] | None = None
    offset: float | None = None
    antenna: str | None = None
    trace_spacing: float | None = None
    time_zero: float | None = None
    permittivity: float | None = None
    radius: float | None = None
    known: tuple[tuple[float, ...], ...] = ()
    layer: tuple[tuple[float | None, ...], ...] | Literal["auto"] = ()
    elevation: str | None = None
    joint: bool = False
    crossing_angle: float = 90.0
    mark_spacing: float | None = None
    plate: str | None = None
    waveform: bool = False
    methods: str = "default"
    frequency: float | None = None
    dewow: float | bool = True
    band: tuple[float, float] | bool = True
    drift: bool = True
    background: str | float = "auto"
    gain: float | bool = True
    picker: str = "peak"
    near_field: bool = True
    min_confidence: float = 0.5
    step: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if name not in REPEATED:
                object.__setattr__(self, name, parsed(name, value))
        limits: dict[str, dict[str, float]] = {
            "offset": {"at_least": 0, "at_most": 1e3},
            "trace_spacing": {"at_least": 1e-5, "at_most": 1e3},
            "mark_spacing": {"above": 0, "at_most": 1e4},
            "time_zero": {},
            "permittivity": {"at_least": 1, "at_most": 100},
            "radius": {"at_least": 0, "at_most": 100},
            "frequency": {"above": 0, "at_most": 100},
        }
        for name, bounds in limits.items():
            if getattr(self, name) is not None:
                self._number(name, **bounds)
        self._number("crossing_angle", at_least=10, at_most=170)
        if self.mark_spacing and self.trace_spacing:
            raise SettingError(
                "--mark-spacing and --trace-spacing both set the distances; give one"
            )
        if self.waveform and self.crossing_angle != 90:
            raise SettingError("--waveform needs a square crossing: its solver is 2-D")
        self._number("min_confidence", at_least=0, at_most=1)
        if self.height not in (None, "auto"):
            self._number("height", at_least=0, at_most=1e3)
        if not isinstance(self.dewow, bool):
            self._number("dewow", above=0)
        if not isinstance(self.gain, bool):
            self._number("gain", at_least=0, at_most=5)
        if isinstance(self.background, str):
            check_choice("background", self.background, BACKGROUNDS)
        else:
            self._number("background", above=0)
        check_choice("picker", self.picker, PICKERS)
        for name in ("joint", "waveform", "drift", "near_field"):
            if not isinstance(getattr(self, name), bool):
                raise SettingError(f"{name} must be true or false, not {getattr(self, name)!r}")
        if isinstance(self.antenna, os.PathLike):
            object.__setattr__(self, "antenna", os.fspath(self.antenna))
        if not isinstance(self.antenna, str | None):
            raise SettingError(f"antenna must be a name such as gssi-1500, not {self.antenna!r}")
        for name, kind in FILES.items():
            if (path := getattr(self, name)) is not None:
                if not isinstance(path, str | os.PathLike):
                    raise SettingError(f"{name} must be the path of {kind}, not {path!r}")
                object.__setattr__(self, name, os.fspath(path))
        self._check_steps()
        self._check_layers()
        self._check_band()
        self._check_known()
        object.__setattr__(self, "methods", _method_list(self.methods))

    @property
    def sine(self) -> float:
        return math.sin(math.radians(self.crossing_angle))

    def _number(self, name: str, **bounds: float) -> None:
        number = check_number(
            UNITS.get(name, name.replace("_", " ")), getattr(self, name), **bounds
        )
        object.__setattr__(self, name, number)

    def _check_steps(self) -> None:
        listed = self.step if isinstance(self.step, list | tuple) else [self.step]
        if not all(isinstance(one, str) for one in listed):
            raise SettingError(f"step must be a list of texts such as 'dewow', not {self.step!r}")
        object.__setattr__(self, "step", tuple(str(one).strip() for one in listed))

    def _check_layers(self) -> None:
        listed = self.layer if isinstance(self.layer, list | tuple) else [self.layer]
        if not any(parsed("layer", one) == "auto" for one in listed):
            object.__setattr__(self, "layer", tuple(layer_values(listed, 2)))
        elif len(listed) > 1:
            raise SettingError("--layer auto finds the layers itself; give it alone")
        else:
            object.__setattr__(self, "layer", "auto")

    def _check_known(self) -> None:
        try:
            listed: Any = [self.known] if isinstance(self.known, str) else self.known
            cores = [(x, cover, rest) for x, cover, *rest in (parsed("known", k) for k in listed)]
            if any(len(rest) > 1 for *_, rest in cores):
                raise ValueError
        except SettingError:
            raise
        except (TypeError, ValueError):
            raise SettingError(
                f"known must be a list of (x, cover) or (x, cover, radius), not {self.known!r}"
            ) from None
        checked = tuple(
            (
                measured("x", x, "a known x"),
                measured("cover", cover, "a known cover", above=0),
                *(measured("radius", radius, "a known radius", above=0) for radius in rest),
            )
            for x, cover, rest in cores
        )
        object.__setattr__(self, "known", checked)
        if checked and self.permittivity is not None:
            raise SettingError("--known and --permittivity both set the permittivity; give one")

    def _check_band(self) -> None:
        if isinstance(self.band, bool):
            return
        if not isinstance(self.band, tuple | list) or len(self.band) != 2:
            raise SettingError(f"band must be a low and a high frequency in GHz, not {self.band!r}")
        low = measured("frequency", self.band[0], "the band's low edge", at_least=0)
        high = measured("frequency", self.band[1], "the band's high edge", above=low)
        object.__setattr__(self, "band", (low, high))
