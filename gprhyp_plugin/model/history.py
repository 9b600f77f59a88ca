"""What has been done to a Profile: its steps, and what they have done to its times and sizes."""

import re
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from gprhyp_plugin.model.errors import SettingError

POSITIONS = "positions"  # traces are dropped, merged or moved, and x says where they lie now
TIMES = "times"  # the time axis is cut or shifted, and time zero follows it
SPECTRUM = "spectrum"  # filtered without a shift of phase, so echoes keep their times
DIRECT_WAVE = "direct_wave"  # it can no longer be timed
AMPLITUDES = "amplitudes"  # echoes no longer compare in strength
CURVES = "curves"  # the time or the shape of an echo may have changed
IMAGE = "image"  # a picture of the ground, with no travel times left to fit
UNKNOWN = "unknown"  # a plug-in that does not say
EFFECTS = (POSITIONS, TIMES, SPECTRUM, DIRECT_WAVE, AMPLITUDES, CURVES, IMAGE, UNKNOWN)
FORM = "NAME[:KEY=VALUE,...], such as crop:x=0:5,t=0:40"


class Step(str):
    """A step that has run, as the text that runs it again.

    Attributes
    ----------
    name : str
    values : dict
        Its keywords as text, with those that it measured.
    effects : tuple of str
        What it did to times and amplitudes.

    Examples
    --------
    >>> step = Step.of("crop", [POSITIONS], x=(0.0, 2.5), t=None)
    >>> step, step.name, step.values, step.effects
    ('crop:x=0:2.5', 'crop', {'x': '0:2.5'}, ('positions',))
    """

    effects: tuple[str, ...]

    def __new__(cls, text: str, effects: Iterable[str] = (UNKNOWN,)) -> "Step":
        step, named = super().__new__(cls, text), set(effects)
        named |= {UNKNOWN} if named - set(EFFECTS) else set()
        step.effects = tuple(one for one in EFFECTS if one in named)
        return step

    @classmethod
    def of(cls, name: str, effects: Iterable[str], /, **values: Any) -> "Step":
        return cls(step_text(name, values), effects)

    @property
    def name(self) -> str:
        return self.partition(":")[0]

    @property
    def values(self) -> dict[str, str]:
        return split_step(self)[1]


class Timing(NamedTuple):
    """What the direct wave told before steps changed it. Times are in ns on the profile's axis.

    `zero` is the emission, with its standard `error` and its `origin`. `arrival` is the direct
    wave's time, if time zero rests on it. `offset` and `height` are those that went into it, in m,
    and `drift` is the range of the delays that are still in the traces.
    """

    zero: float
    error: float
    origin: str
    arrival: float | None = None
    offset: float = 0.0
    height: float = 0.0
    drift: float = 0.0


def step_text(name: str, values: Mapping[str, Any]) -> str:
    given = [f"{key}={_text(value)}" for key, value in values.items() if value is not None]
    return f"{name}:{','.join(given)}" if given else name


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, tuple | list):
        return ":".join("" if one is None else _text(one) for one in value)
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def split_step(text: str) -> tuple[str, dict[str, str]]:
    """A step's name, and its values by keyword. A first value that has none is under "".

    >>> split_step("background:median,window=2m")
    ('background', {'': 'median', 'window': '2m'})
    """
    name, _, rest = (part.strip() for part in text.partition(":"))
    if not re.fullmatch(r"[\w.-]+", name):
        raise SettingError(f"a step is {FORM}, not {text!r}")
    values = dict[str, str]()
    for part in re.split(r",(?=\s*[\w-]+\s*=)", rest) if rest else ():
        key, value = part.split("=", 1) if "=" in part else ("", part)
        if (key := key.strip().replace("-", "_")) in values:
            raise SettingError(f"step {text!r} gives {key} twice")
        values[key] = value.strip()
    return name, values


def named_with(history: Iterable[Step], *effects: str) -> list[str]:
    """The names of the steps that had any of these effects, each once."""
    return [*dict.fromkeys(one.name for one in history if set(effects) & set(one.effects))]
