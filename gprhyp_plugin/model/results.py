"""What a pass finds, as frozen values that turn into JSON."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from gprhyp_plugin.model.ground import Ground
from gprhyp_plugin.model.notices import Notice, for_python, notice_keys, stored_notices
from gprhyp_plugin.model.units import ComplexArray, FloatArray

FORMAT_VERSION = 1
RESOLVED, UNRESOLVED, FIXED = "resolved", "unresolved", "fixed"
USUAL_RATIO = 0.125  # radius over cover: a 16 mm bar under 64 mm, or a 200 mm pipe under 0.8 m
Z95 = 1.959964  # standard errors in half of a 95 % interval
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
    """A value and its 95 % interval, in the unit of what it estimates.

    The interval holds the errors that gprhyp knows of. A wrong assumption, such as uniform ground,
    can put the truth outside it.

    Attributes
    ----------
    value : float or None
        None if the data only bound it. A target's cover has its best value even then.
    low, high : float
        The interval's ends.
    status : str
        "resolved", "unresolved", or "fixed" if the value was given.

    Examples
    --------
    >>> import gprhyp_plugin as gh
    >>> cover = gh.analyze(gh.example_file(), offset="4cm").targets[0].cover
    >>> cover.status, cover.low < 0.05 < cover.high
    ('resolved', True)
    """

    value: float | None
    low: float
    high: float
    status: str = RESOLVED

    @classmethod
    def fixed(cls, value: float) -> "Estimate":
        return cls(value, value, value, FIXED)

    def likely(self, usual: float | None = None) -> float:
        """The value. If it is unresolved, the nearest to `usual` that the interval allows, or
        else the geometric mean of the interval's ends."""
        if self.value is not None:
            return self.value
        usual = math.sqrt(self.low * self.high) if usual is None else usual
        return min(max(usual, self.low), self.high)

    def to_dict(self, digits: int = 7) -> dict[str, Any]:
        ends = {name: number(getattr(self, name), digits) for name in ("value", "low", "high")}
        return {**ends, "status": self.status}


@dataclass(frozen=True)
class Fit:
    """One method's answer. It has no interval, and its radius mostly follows the noise.

    Attributes
    ----------
    values : dict
        Keyed with units, as in `result.json`: "x_m", "cover_m", "permittivity", "rms_ns" and more.
    reason : str or None
        Why the method failed. Then `status` is "failed" and not "ok", and there are no values.
    caution : str or None
        Which of the method's assumptions the survey breaks.

    Examples
    --------
    >>> import gprhyp_plugin as gh
    >>> fit = gh.analyze(gh.example_file(), offset="4cm").targets[0].fits["direct_lsq"]
    >>> fit.status, fit.caution
    ('ok', 'assumes no offset, but it is 0.04 m')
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
        return {"status": self.status, **values, **{k: str(v) for k, v in texts.items() if v}}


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

    @property
    def ground(self) -> Ground:
        return Ground.of(self.permittivity)


NO_MODEL = Model(math.nan, math.nan, math.nan, math.nan)
MODEL_KEYS = ("x_m", "cover_m", "permittivity", "radius_m")
TRADE_OFF_KEYS = ("radius_m", "lowest_permittivity", "highest_permittivity")


class TradeOff(NamedTuple):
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
    """One pipe or bar on a line.

    Attributes
    ----------
    id : int
        From 1, left to right. Edits change none, so some may be missing or out of order.
    x, cover, radius : Estimate
        Its place on the line, the depth of its top, and its radius, in m.
    permittivity : Estimate
        Of the ground above it; under layers, that which gives the same mean speed.
    apex_time : float
        In ns from time zero.
    confidence : float
        How often such an echo is a buried object's, in simulations. It does not say that the
        object is a pipe: a large stone counts too.
    method : str
        What gave the estimates: "fermat", "waveform", or "manual" for values set by eye.
    model : named tuple
        The fitted cylinder as plain numbers: `x`, `cover`, `permittivity` and `radius`. It is
        complete even where an estimate is unresolved, and there it is a guess, not a result.
    picks : named tuple
        Arrays `x` in m, `t` in ns as fitted, and `measured` before the near-field correction.
    residuals : array of (picks,)
        Picks minus model, in ns.
    trade_off : named tuple or None
        For each `radius` in m, the `low` and `high` permittivity that fit the picks at 95 %.
    fits : dict of Fit
        Each method's own answer.
    cover_errors : dict
        The cover's standard error from each source, in m.
    notes : tuple of str
        What to keep in mind about this target. `notices` gives each with its code and values.
    material : str or None
        From a waveform fit: "metal", "void", "plastic" or "wet filling".
    edited : bool
        Whether it was added or changed in the workbench.
    latitude, longitude : float or None
        In degrees, from the line's GPS track.
    elevation : Estimate or None
        Of its top, in m, where the surface's heights are known.
    bore : Estimate or None
        A water-filled pipe's inner diameter in m, from the echo of its bottom.
    amplitude : float or None
        Its echo's strength in dB against the direct wave, corrected for the spreading with depth.
    crossing_angle : float or None
        In degrees, where a survey's neighboring lines have shown a slant, and it was allowed for.
    object : int or None
        The id of the site's object that it is a sight of.
    can_pass : bool
        False if its cover rests on a guessed time zero. No check against a limit passes then.

    Examples
    --------
    >>> import gprhyp_plugin as gh
    >>> target = gh.analyze(gh.example_file(), offset="4cm").targets[0]
    >>> stored = gh.Target.from_dict(target.to_dict())
    >>> round(stored.model.cover, 2), stored.radius.status
    (0.05, 'unresolved')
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
    model: Model = field(default=NO_MODEL, repr=False)
    residuals: FloatArray = field(default_factory=lambda: np.zeros(0), repr=False)
    trade_off: TradeOff | None = field(default=None, repr=False)
    elevation: Estimate | None = None
    bore: Estimate | None = None
    amplitude: float | None = None
    crossing_angle: float | None = None
    object: int | None = None
    can_pass: bool = True

    def __post_init__(self) -> None:
        if self.model is NO_MODEL:
            cover = self.cover.likely()
            radius = self.radius.likely(USUAL_RATIO * cover)
            model = Model(self.x.likely(), cover, self.permittivity.likely(), radius)
            object.__setattr__(self, "model", model)
        if self.cover.value is None:  # left blank, the shallowest bar might be overlooked
            object.__setattr__(self, "cover", replace(self.cover, value=self.model.cover))

    @property
    def notices(self) -> list[Notice]:
        """Its `notes`, each with a code and values."""
        return for_python(self.notes)

    @classmethod
    def from_dict(cls, entry: Mapping[str, Any]) -> "Target":
        """The inverse of `to_dict`, for an entry of `targets` in any version's `result.json`.

        Version 0.1.0 stored no model. It is then rebuilt from the estimates, with the usual eighth
        of the cover for an unresolved radius, and there are no residuals and no trade-off.
        """
        model, trade_off = entry.get("model"), entry.get("trade_off")
        if model:  # edits.json has its keys without units
            model = Model(*(model.get(key, model.get(key.split("_")[0])) for key in MODEL_KEYS))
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
            notes=stored_notices(entry, "notes"),
            material=entry["material"],
            edited=entry["edited"],
            latitude=entry["latitude"],
            longitude=entry["longitude"],
            elevation=entry.get("elevation_m") and Estimate(**entry["elevation_m"]),
            bore=entry.get("bore_m") and Estimate(**entry["bore_m"]),
            amplitude=entry.get("amplitude_db"),
            crossing_angle=entry.get("crossing_angle_deg"),
            object=entry.get("object"),
            can_pass=entry.get("can_pass", True),
            model=model or NO_MODEL,
            residuals=np.array(entry["picks"].get("residual_ns", ())),
            trade_off=trade_off and TradeOff(*(np.array(trade_off[key]) for key in TRADE_OFF_KEYS)),
        )

    def to_dict(self) -> dict[str, Any]:
        """An entry of `targets` in `result.json`."""
        return {k: v.make() if isinstance(v, Deferred) else v for k, v in brief(self).items()}


class Deferred(Mapping[str, Any]):
    """An object of the JSON that is made when it is read. A long line's would fill the memory."""

    __slots__ = ("_maker", "_target")

    def __init__(self, maker: Callable[[Target], Entry], target: Target) -> None:
        self._maker, self._target = maker, target

    def make(self) -> Entry:
        return self._maker(self._target)

    def __getitem__(self, key: str) -> Any:
        return self.make()[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self.make())

    def __len__(self) -> int:
        return len(self.make())

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (self.make(),)


def _picks(target: Target) -> Entry:
    keys = ("x_m", "t_ns", "measured_t_ns", "residual_ns")
    return dict(zip(keys, map(numbers, (*target.picks, target.residuals)), strict=True))


def _trade_off(target: Target) -> Entry:
    return dict(zip(TRADE_OFF_KEYS, map(numbers, target.trade_off or ()), strict=True))


def _fits(target: Target) -> Entry:
    return {name: fit.to_dict() for name, fit in target.fits.items()}


def brief(target: Target) -> Entry:
    """Its entry, with the bulky parts deferred."""
    return {
        "id": target.id,
        "confidence": round(target.confidence, 3),
        "apex_time_ns": number(target.apex_time),
        "method": target.method,
        "material": target.material,
        "edited": target.edited,
        "can_pass": target.can_pass,
        "x_m": target.x.to_dict(10),
        "cover_m": target.cover.to_dict(),
        "permittivity": target.permittivity.to_dict(),
        "radius_m": target.radius.to_dict(),
        "model": dict(zip(MODEL_KEYS, map(number, target.model, (10, 7, 7, 7)), strict=True)),
        "elevation_m": target.elevation and target.elevation.to_dict(9),
        "bore_m": target.bore and target.bore.to_dict(),
        "amplitude_db": number(target.amplitude, 4),
        "crossing_angle_deg": target.crossing_angle,
        "latitude": number(target.latitude, 11),
        "longitude": number(target.longitude, 12),
        "cover_errors_m": {name: number(size, 3) for name, size in target.cover_errors.items()},
        **notice_keys(target.notes, "notes"),
        "picks": Deferred(_picks, target),
        "trade_off": target.trade_off and Deferred(_trade_off, target),
        "fits": Deferred(_fits, target),
    } | ({} if target.object is None else {"object": target.object})
