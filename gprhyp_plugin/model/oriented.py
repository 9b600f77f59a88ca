"""What a grid's analysis reports of each cylinder."""

import math
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from gprhyp_plugin.model.ground import Ground
from gprhyp_plugin.model.notices import Notice, notice_keys
from gprhyp_plugin.model.results import USUAL_RATIO, Estimate, number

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
    ground: Ground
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
        return (places - (self.x + 1j * self.y)) * np.exp(-1j * self.azimuth)


NO_AXIS = Axis(0, 0, math.nan, 0, 0, 0, Ground(1))


@dataclass(frozen=True, eq=False)
class OrientedCylinder:
    """One pipe or bar under a grid.

    Attributes
    ----------
    id : int
        From 1.
    x, y, cover : Estimate
        The middle of its axis seen from above, and the depth of its top there, in m.
    azimuth : Estimate
        In degrees from +x toward +y, 0 to 180. Its interval may reach past those.
    dip : Estimate
        In degrees, positive where it deepens along its azimuth.
    length, radius : Estimate
        In m.
    permittivity : Estimate
        Of the ground.
    runs_off_grid : bool
        Then `length` is only a lower bound, and the middle is that of the part seen.
    confidence : float
        From 0 to 1.
    rms : float
        The misfit of its picks, in ns.
    edited : bool
        Whether it was added or changed in the workbench.
    axis : named tuple
        The fitted model, complete even where an estimate is unresolved. Its angles are in radians.

    Examples
    --------
    >>> import gprhyp_plugin as gh
    >>> line = gh.read(gh.example_file())
    >>> bar = gh.Profile(line.data[:, :32], line.t, line.x[:32], antenna="line-source")
    >>> grid = gh.analyze_grid([bar] * 6, line_spacing="3cm", offset="4cm")
    >>> found = gh.OrientedCylinder.from_dict(grid.to_dict()["cylinders"][0])
    >>> round(found.cover.value, 2), found.runs_off_grid
    (0.05, True)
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
    axis: Axis = field(default=NO_AXIS, repr=False)

    def __post_init__(self) -> None:
        if self.axis is NO_AXIS:
            cover, half = self.cover.likely(), self.length.likely() / 2
            radius = self.radius.likely(USUAL_RATIO * cover)
            azimuth, dip = np.radians([self.azimuth.likely(), self.dip.likely()]).tolist()
            place = self.x.likely(), self.y.likely(), cover + radius / math.cos(dip)
            ground = Ground.of(self.permittivity.likely())
            object.__setattr__(
                self, "axis", Axis(*place, azimuth, dip, radius, ground, -half, half)
            )

    @property
    def ends(self) -> list[tuple[float, float, float]]:
        """x, y and depth of the axis at each end, in m."""
        return [self.axis.point(along) for along in (self.axis.start, self.axis.end)]

    @classmethod
    def from_dict(cls, entry: dict[str, Any], axis: Axis | None = None) -> "OrientedCylinder":
        """The inverse of `to_dict`, for an entry of `cylinders` in any version's `result.json`."""
        values: dict[str, Any] = {name: Estimate(**entry[key]) for name, key in KEYS.items()}
        if entry["length_is_lower_bound"]:
            values["length"] = replace(values["length"], high=np.inf)
        values |= {
            "runs_off_grid": entry["length_is_lower_bound"],
            "rms": entry["rms_ns"] or np.nan,
        }
        found = cls(entry["id"], **values, confidence=entry["confidence"], edited=entry["edited"])
        if axis is None:  # the ends hold the axis's depth, and with it an unresolved radius
            depth = float(np.mean([end[2] for end in entry["ends_m"]]))
            radius = (depth - found.cover.likely()) * math.cos(found.axis.dip)
            axis = found.axis._replace(depth=depth, radius=found.radius.likely(radius))
        return replace(found, axis=axis)

    def to_dict(self) -> dict[str, Any]:
        """An entry of `cylinders` in `result.json`."""
        entry = {key: getattr(self, name).to_dict(9) for name, key in KEYS.items()}
        return {
            "id": self.id,
            "confidence": round(self.confidence, 3),
            **entry,
            "length_is_lower_bound": self.runs_off_grid,
            "ends_m": np.round(self.ends, 5).tolist(),
            "rms_ns": number(self.rms, 4),
            **notice_keys([Notice("runs_off_grid")] if self.runs_off_grid else [], "notes"),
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
        axis.ground.permittivity,
        axis.radius,
    )
    fixed: dict[str, Any] = {
        name: Estimate.fixed(float(v)) for name, v in zip(KEYS, values, strict=True)
    }
    return OrientedCylinder(
        0, **fixed, runs_off_grid=False, confidence=1.0, rms=rms, edited=True, axis=axis
    )
