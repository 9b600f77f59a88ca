"""The units in which people read a result."""

import statistics
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from gprhyp_plugin.model.quantities import METERS
from gprhyp_plugin.model.results import Entry

IN_MILLIMETERS, IN_INCHES = 0.3, 0.6  # m: up to this deepest cover, and this usual one


@dataclass(frozen=True)
class Units:
    """`name` is that of covers and radii, and `along` that of positions."""

    name: str
    decimals: int
    along: str = "m"

    @classmethod
    def for_targets(cls, targets: Sequence[Entry], system: str = "metric") -> "Units":
        deepest = max((target["cover_m"]["low"] for target in targets), default=0)
        if system == "imperial":
            usual = statistics.median([target["cover_m"]["low"] for target in targets] or [0])
            return cls("in" if usual < IN_INCHES else "ft", 2, "ft")
        return cls("mm", 0) if deepest < IN_MILLIMETERS else cls("m", 3 if deepest < 1 else 2)

    @property
    def scale(self) -> float:
        return 1 / METERS[self.name]

    @property
    def along_scale(self) -> float:
        return 1 / METERS[self.along]

    @property
    def imperial(self) -> bool:
        return self.along == "ft"

    @property
    def system(self) -> str:
        return "imperial" if self.imperial else "metric"

    @property
    def depth(self) -> str:
        """The unit of a picture's depth axis."""
        return self.name if self.imperial else "m"

    def length(self, value: float | None) -> str:
        if value is None:
            return "–"
        finer = self.name == "mm" and 0 < abs(value) < 0.00995
        return f"{value * self.scale:.{self.decimals + finer}f}"

    def with_unit(self, value: float | None) -> str:
        return f"{self.length(value)} {self.name}"

    def limit(self, value: float) -> str:
        """A length that was typed, and so is not rounded."""
        return f"{value * self.scale:.4g} {self.name}"

    def position(self, value: float | None, decimals: int = 3) -> str:
        if value is None:
            return "–"
        return f"{value * self.along_scale:z.{min(decimals, 2) if self.imperial else decimals}f}"

    def estimate(self, estimate: Entry) -> str:
        return with_interval(estimate, self.length)


METRIC = Units("m", 2)


def plain(value: float | None) -> str:
    return "–" if value is None else f"{value:z.1f}" if value < 1e4 else f"{value:.1e}"


def with_interval(estimate: Entry, show: Callable[[float], str] = plain) -> str:
    low, high = show(estimate["low"]), show(estimate["high"])
    if estimate["status"] == "fixed":
        return f"{show(estimate['value'])} (given)"
    if estimate["value"] is None:
        return "unresolved"
    rough = "roughly " * (estimate["status"] == "unresolved")
    return f"{rough}{show(estimate['value'])} ({low} to {high})"
