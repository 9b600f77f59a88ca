"""What a pass finds, as frozen values that turn into JSON."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from gprhyp_plugin.model.units import ComplexArray, FloatArray

FORMAT_VERSION = 1
RESOLVED, UNRESOLVED, FIXED = "resolved", "unresolved", "fixed"
Entry = dict[str, Any]  # an object of the JSON


def number(value: float | None, digits: int = 7) -> float | None:
    """For JSON: never NaN, and without digits that mean nothing."""
    if value is None or not math.isfinite(value):
        return None
    return float(f"{value:.{digits}g}")


def numbers(values: FloatArray, decimals: int = 6) -> list[float]:
    return np.round(np.asarray(values, dtype=float), decimals).tolist()


@dataclass(frozen=True)
class Estimate:
    """A value inside its 95 % interval.

    `status` is "resolved", "fixed" (it was given), or "unresolved": the data only bound it, and
    `value` is None.
    """

    value: float | None
    low: float
    high: float
    status: str = RESOLVED

    @classmethod
    def fixed(cls, value: float) -> "Estimate":
        return cls(value, value, value, FIXED)

    def to_dict(self, digits: int = 7) -> dict[str, Any]:
        ends = {name: number(getattr(self, name), digits) for name in ("value", "low", "high")}
        return {**ends, "status": self.status}


@dataclass(frozen=True)
class Fit:
    """One method's answer, with no interval. `values` is keyed as in the JSON (`cover_m`, ...).

    `reason` says why a fit failed, and `caution` which of its assumptions the survey breaks.
    """

    values: Mapping[str, Any] = field(default_factory=dict)
    reason: str | None = None
    caution: str | None = None

    @property
    def status(self) -> str:
        return "ok" if self.reason is None else "failed"

    def to_dict(self) -> dict[str, Any]:
        values = {
            key: number(value, 10 if key == "x_m" else 7) if isinstance(value, float) else value
            for key, value in self.values.items()
        }
        texts = {"reason": self.reason, "caution": self.caution}
        return {"status": self.status, **values, **{k: v for k, v in texts.items() if v}}


class Candidate(NamedTuple):
    """An echo too doubtful to be a target. `x` is in m, and `apex_time` in ns from time zero."""

    x: float
    apex_time: float
    confidence: float

    def to_dict(self) -> dict[str, Any]:
        return {
            "x_m": number(self.x, 10),
            "apex_time_ns": number(self.apex_time),
            "confidence": round(self.confidence, 3),
        }


class Picks(NamedTuple):
    """`t` is what the methods fit. `measured` is the same before the near-field correction."""

    x: FloatArray
    t: FloatArray
    measured: FloatArray


class Model(NamedTuple):
    """The likeliest cylinder, complete even where a value is unresolved."""

    x: float
    cover: float
    permittivity: float
    radius: float


class Valley(NamedTuple):
    """For each radius, the permittivities that the picks allow at 95 %."""

    radius: FloatArray
    low: FloatArray
    high: FloatArray


class Traces(NamedTuple):
    """Analytic signals around a target as (traces, samples), both less their background."""

    x: FloatArray
    t: FloatArray
    data: ComplexArray
    model: ComplexArray
    frequency: float


@dataclass(frozen=True, eq=False)
class Target:
    """One pipe or bar. Lengths are in m, and times in ns from time zero.

    `confidence` is the chance that the echo is a buried object's, as calibrated on simulations.
    `cover_errors` holds each source's standard error of the cover, in m.
    `material` comes from a waveform fit: "metal", "void", "plastic" or "wet filling".
    """

    id: int
    x: Estimate
    cover: Estimate
    permittivity: Estimate
    radius: Estimate
    apex_time: float
    confidence: float
    method: str
    picks: Picks = field(repr=False)
    fits: Mapping[str, Fit] = field(repr=False)
    cover_errors: Mapping[str, float] = field(repr=False)
    notes: tuple[str, ...] = ()
    material: str | None = None
    edited: bool = False
    latitude: float | None = None
    longitude: float | None = None
    _model: Model = field(default=Model(0, 1, 1, 0), repr=False)
    _residuals: FloatArray = field(default_factory=lambda: np.zeros(0), repr=False)
    _valley: Valley | None = field(default=None, repr=False)
    _traces: Traces | None = field(default=None, repr=False)

    @classmethod
    def from_dict(cls, entry: Mapping[str, Any]) -> "Target":
        """The inverse of `to_dict`."""
        picks = (np.array(entry["picks"][key]) for key in ("x_m", "t_ns", "measured_t_ns"))
        texts = ("status", "reason", "caution")
        fits = {
            name: Fit(
                {k: v for k, v in fit.items() if k not in texts},
                fit.get("reason"),
                fit.get("caution"),
            )
            for name, fit in entry["fits"].items()
        }
        return cls(
            id=entry["id"],
            x=Estimate(**entry["x_m"]),
            cover=Estimate(**entry["cover_m"]),
            permittivity=Estimate(**entry["permittivity"]),
            radius=Estimate(**entry["radius_m"]),
            apex_time=entry["apex_time_ns"],
            confidence=entry["confidence"],
            method=entry["method"],
            picks=Picks(*picks),
            fits=fits,
            cover_errors=entry["cover_errors_m"],
            notes=tuple(entry["notes"]),
            material=entry["material"],
            edited=entry["edited"],
            latitude=entry["latitude"],
            longitude=entry["longitude"],
        )

    def to_dict(self) -> dict[str, Any]:
        return {
            "id": self.id,
            "confidence": round(self.confidence, 3),
            "apex_time_ns": number(self.apex_time),
            "method": self.method,
            "material": self.material,
            "edited": self.edited,
            "x_m": self.x.to_dict(10),
            "cover_m": self.cover.to_dict(),
            "permittivity": self.permittivity.to_dict(),
            "radius_m": self.radius.to_dict(),
            "latitude": number(self.latitude, 11),
            "longitude": number(self.longitude, 12),
            "cover_errors_m": {name: number(size, 3) for name, size in self.cover_errors.items()},
            "notes": list(self.notes),
            "picks": {
                "x_m": numbers(self.picks.x),
                "t_ns": numbers(self.picks.t),
                "measured_t_ns": numbers(self.picks.measured),
            },
            "fits": {name: fit.to_dict() for name, fit in self.fits.items()},
        }
