"""What the rest of a survey knows about one of its lines."""

from dataclasses import dataclass
from typing import NamedTuple

Core = tuple[float, float]  # x and cover, in m


@dataclass(frozen=True)
class Calibration:
    """What cores teach: the log index that gives their `cover`, with `shifts` as in SharedIndex.

    `own` is the log index that the cored line's curves give alone. Its difference from another
    line's shows a change of ground. One from `elsewhere` gets an allowance for that.
    """

    value: float
    shifts: tuple[float, ...]
    cover: float
    own: float
    own_error: float
    elsewhere: bool = False


class Crossing(NamedTuple):
    """The target with this apex is crossed at `angle` degrees, with that standard `error`."""

    x: float
    time: float
    angle: float
    error: float


@dataclass(frozen=True)
class Context:
    """A line with `cores` of its own takes no `calibration` from others."""

    cores: tuple[Core, ...] = ()
    calibration: Calibration | None = None
    crossings: tuple[Crossing, ...] = ()


ALONE = Context()
