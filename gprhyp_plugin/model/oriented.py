"""What a grid's analysis reports of each cylinder."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from gprhyp_plugin.model.results import Estimate, number

KEYS = {
    "x": "x_m",
    "y": "y_m",
    "cover": "cover_m",
    "azimuth": "azimuth_deg",
    "dip": "dip_deg",
    "length": "length_m",
    "permittivity": "permittivity",
    "radius": "radius_m",
}


class Axis(NamedTuple):
    """A cylinder whose axis passes `depth` below (x, y). Angles are in radians.

    It deepens along its azimuth if `dip` is positive, and runs from `start` to `end` along it.
    """

    x: float
    y: float
    depth: float
    azimuth: float
    dip: float
    radius: float
    refraction: float
    start: float = -np.inf
    end: float = np.inf

    def point(self, along: float) -> tuple[float, float, float]:
        flat = along * np.cos(self.dip)
        x, y = self.x + flat * np.cos(self.azimuth), self.y + flat * np.sin(self.azimuth)
        return float(x), float(y), float(self.depth + along * np.sin(self.dip))

    def centered(self) -> "Axis":
        """The same cylinder, described from its middle with an azimuth from 0 to pi."""
        x, y, depth = self.point((self.start + self.end) / 2)
        half, turns = (self.end - self.start) / 2, int(self.azimuth // np.pi)
        azimuth, dip = self.azimuth - turns * np.pi, self.dip * (-1) ** turns
        return self._replace(x=x, y=y, depth=depth, azimuth=azimuth, dip=dip, start=-half, end=half)

    def plan(self, places: np.ndarray) -> np.ndarray:
        """Places x + iy as (along the azimuth) + i (across it)."""
        return (places - complex(self.x, self.y)) * np.exp(-1j * self.azimuth)


@dataclass(frozen=True, eq=False)
class OrientedCylinder:
    """`x` and `y` are the middle of its axis seen from above, and `cover` the depth of its top
    there. `azimuth` runs from +x toward +y, and `dip` is positive where it deepens along it.

    With `runs_off_grid`, `length` is what the grid shows: a lower bound, and the middle is that
    of the part seen. An azimuth's interval may reach past 0 or 180 degrees.
    """

    id: int
    x: Estimate
    y: Estimate
    cover: Estimate
    azimuth: Estimate
    dip: Estimate
    length: Estimate
    permittivity: Estimate
    radius: Estimate
    runs_off_grid: bool
    confidence: float
    rms: float
    edited: bool = False
    _axis: Axis = field(default=Axis(0, 0, 1, 0, 0, 0, 1), repr=False)

    @property
    def ends(self) -> list[tuple[float, float, float]]:
        """x, y and depth of the axis at each end."""
        return [self._axis.point(along) for along in (self._axis.start, self._axis.end)]

    @classmethod
    def from_dict(cls, entry: dict[str, Any], axis: Axis) -> "OrientedCylinder":
        """The inverse of `to_dict`."""
        values: dict[str, Any] = {name: Estimate(**entry[key]) for name, key in KEYS.items()}
        if entry["length_is_lower_bound"]:
            values["length"] = replace(values["length"], high=np.inf)
        values |= {
            "runs_off_grid": entry["length_is_lower_bound"],
            "rms": entry["rms_ns"] or np.nan,
        }
        return cls(
            entry["id"],
            **values,
            confidence=entry["confidence"],
            edited=entry["edited"],
            _axis=axis,
        )

    def to_dict(self) -> dict[str, Any]:
        entry = {key: getattr(self, name).to_dict(9) for name, key in KEYS.items()}
        return {
            "id": self.id,
            "confidence": round(self.confidence, 3),
            **entry,
            "length_is_lower_bound": self.runs_off_grid,
            "ends_m": np.round(self.ends, 5).tolist(),
            "rms_ns": number(self.rms, 4),
            "notes": ["it runs off the grid, so its length is a lower bound"] * self.runs_off_grid,
            "edited": self.edited,
        }


def cover_of(axis: Axis) -> float:
    return float(axis.depth - axis.radius / np.cos(axis.dip))


def as_given(axis: Axis, rms: float) -> OrientedCylinder:
    """A cylinder that a user set by eye, which has no intervals."""
    axis = axis.centered()
    angles = np.degrees([axis.azimuth, axis.dip]).tolist()
    values = (
        axis.x,
        axis.y,
        cover_of(axis),
        *angles,
        axis.end - axis.start,
        axis.refraction**2,
        axis.radius,
    )
    fixed: dict[str, Any] = {
        name: Estimate.fixed(float(v)) for name, v in zip(KEYS, values, strict=True)
    }
    return OrientedCylinder(
        0, **fixed, runs_off_grid=False, confidence=1.0, rms=rms, edited=True, _axis=axis
    )
