"""A B-scan with its axes and what its file says about the acquisition."""

import hashlib
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.history import Step, Timing
from gprhyp_plugin.model.notices import Notice, for_python
from gprhyp_plugin.model.quantities import Quantity, measured
from gprhyp_plugin.model.units import BoolArray, FloatArray
from gprhyp_plugin.runtime import large

if TYPE_CHECKING:
    from types import ModuleType

    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from xarray import DataArray, Dataset

BARE_SOURCE, LINE_SOURCE = "gprMax", "line source"  # antennas that are no more than a current
EARTH_RADIUS, ECCENTRICITY_SQUARED = 6_378_137.0, 0.00669438  # WGS 84
MIN_TRACES = 5  # of a line: one more than a curve's parameters
HASHED_TRACES = 4096  # at a time, which bounds the memory
# No radar records for under 0.1 ns. Spans below these are in the unit named, more likely.
MISTAKEN_UNITS = {1e-3: ("seconds", "1e9"), 0.1: ("microseconds", "1000")}


class Track(NamedTuple):
    """A line's GPS fixes.

    Parameters
    ----------
    traces : array of (fixes,)
        The trace of each, counted from 0 and rising.
    latitude, longitude : array of (fixes,)
        In degrees north and east, in WGS 84.

    Examples
    --------
    >>> import numpy as np, gprhyp_plugin as gh
    >>> track = gh.Track(np.array([0, 99]), np.array([43.6, 43.60001]), np.array([-79.6, -79.6]))
    >>> gh.Profile(np.zeros((64, 100)), np.arange(64) / 10, None, track=track).track.traces.size
    2
    """

    traces: FloatArray
    latitude: FloatArray
    longitude: FloatArray

    @property
    def fresh(self) -> "Track":
        """Without the fixes that only repeat the last, as a slow receiver's do."""
        moved = np.r_[True, (np.diff(self.latitude) != 0) | (np.diff(self.longitude) != 0)]
        return Track(*(part[moved] for part in self))

    @property
    def meters(self) -> np.ndarray:
        """East + i north, from the first fix."""
        north, east = np.radians(self.latitude), np.unwrap(np.radians(self.longitude))
        middle = (north[1:] + north[:-1]) / 2
        flat = 1 - ECCENTRICITY_SQUARED * np.sin(middle) ** 2
        steps = (
            np.diff(east) * np.cos(middle) + 1j * np.diff(north) * (1 - ECCENTRICITY_SQUARED) / flat
        )
        return np.r_[0, np.cumsum(steps * EARTH_RADIUS / np.sqrt(flat))]


class LevelledTrack(Track):
    """With each fix's height in m, NaN where it has none. `precise` fixes are RTK ones."""

    heights: FloatArray
    precise: BoolArray

    @classmethod
    def of(cls, *parts: np.ndarray) -> "LevelledTrack":
        """From traces, latitude, longitude, heights and precise."""
        track = cls(*parts[:3])
        track.heights, track.precise = parts[3:]
        return track


class DepthScale(NamedTuple):
    """The `velocity` in m/ns by which a line's times are depths. With topography, these count from
    a level `datum`, and `surface` is each trace's height, both in m."""

    velocity: float
    datum: float | None = None
    surface: FloatArray | None = None


class TrueCylinder(NamedTuple):
    """One of a gprMax model's cylinders. `permittivity` is that of uniform ground above it."""

    x: float
    cover: float
    radius: float
    material: str
    permittivity: float | None


class TrueScene(NamedTuple):
    """What else a gprMax input file says of the ground under a line.

    `delays` holds the time straight down through the ground to each true cylinder and back, in ns.
    `other_shapes` says whether things are buried that are not among those cylinders.
    """

    delays: tuple[float, ...]
    other_shapes: bool


@dataclass(frozen=True, eq=False)
class Profile:
    """One channel of one line. `read` makes one, or make it from your own arrays.

    Parameters
    ----------
    data : array of (samples, traces)
        In any unit.
    t : array of (samples,)
        The evenly spaced time of each sample, in ns.
    x : array of (traces,) or None
        The midpoint between transmitter and receiver of each trace, in m.
    source : str
        Its name in messages and reports.
    channel : int
        From 1.
    offset, height : length or None
        From transmitter to receiver, and of both above the surface: in m, or text such as "4cm".
    time_zero : time or None
        Of the emission, in ns on the axis `t`.
    antenna : str or None
        The header's name for it. "gprMax" and "line-source" stand for a bare simulated source.
    marks : tuple of int
        The traces that the operator marked, from 0.
    track : named tuple or None
        GPS fixes: arrays `traces`, `latitude` and `longitude` in degrees.
    facts : dict
        Header entries worth showing.
    warnings : tuple of str
        What the reader found amiss. `notices` gives each with its code and values.
    truth : tuple of named tuples
        A simulation's own cylinders, in m. They are shown beside the result, and never used.
    history : tuple of str
        The steps that it has been through. Each has a `name`, `values` and `effects`.
    timing, depth_scale
        Steps set these, for later ones: what is known of time zero, and the speed behind `depth`.
    scene, model_digest
        From a gprMax input file: what lies around its `truth`, and a digest that is the same for
        all lines over one model.

    Examples
    --------
    >>> import gprhyp_plugin as gh
    >>> import numpy as np
    >>> line = gh.Profile(np.zeros((256, 100)), np.arange(256) * 0.03, np.arange(100) * 0.01)
    >>> line.traces, line.trace_spacing
    (100, 0.01)
    """

    data: FloatArray = field(repr=False)
    t: FloatArray = field(repr=False)
    x: FloatArray | None = field(repr=False)
    source: str = "profile"
    channel: int = 1
    offset: float | None = None
    height: float | None = None
    time_zero: float | None = None
    antenna: str | None = None
    marks: tuple[int, ...] = ()
    track: Track | None = field(default=None, repr=False)
    facts: Mapping[str, str | float | None] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    truth: tuple[TrueCylinder, ...] = ()
    history: tuple[Step, ...] = ()
    # A Profile here is the line before a step changed its direct wave, and is timed when needed.
    timing: "Timing | Profile | None" = field(default=None, repr=False)
    depth_scale: DepthScale | None = field(default=None, repr=False)
    scene: TrueScene | None = field(default=None, repr=False)
    model_digest: str | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        data = np.asarray(self.data)
        if data.ndim != 2 or data.dtype.kind not in "fiu":
            raise InputError(f"{self.source}: data must be real numbers, as (samples, traces)")
        object.__setattr__(self, "data", data if data.dtype.kind == "f" else data.astype(float))
        object.__setattr__(self, "t", self._axis("t", self.t, data.shape[0]))
        if self.x is not None:
            object.__setattr__(self, "x", self._axis("x", self.x, data.shape[1]))
        for name in ("offset", "height", "time_zero"):
            if isinstance(getattr(self, name), str):
                object.__setattr__(self, name, measured(name, getattr(self, name)))
        history = (one if isinstance(one, Step) else Step(str(one)) for one in self.history)
        object.__setattr__(self, "history", tuple(history))
        steps = self.t[1:] - self.t[:-1]
        least = steps.min() if steps.size else 0
        if least <= 0 or steps.max() - least > 1e-2 * self.sample_interval:
            raise InputError(f"{self.source}: t must hold two or more times that rise evenly")

    def _axis(self, name: str, values: FloatArray, size: int) -> FloatArray:
        axis = np.asarray(values, dtype=float)
        if axis.shape != (size,) or not np.isfinite(axis).all():
            raise InputError(f"{self.source}: {name} must hold {size} finite values to match data")
        return axis

    @property
    def notices(self) -> list[Notice]:
        """Its `warnings`, each with a code and values."""
        return for_python(self.warnings)

    @property
    def samples(self) -> int:
        """The number of samples in a trace, which are the rows of `data`."""
        return self.data.shape[0]

    @property
    def traces(self) -> int:
        """The number of traces, which are the columns of `data`."""
        return self.data.shape[1]

    @property
    def sample_interval(self) -> float:
        """The time between two samples, in ns."""
        return float((self.t[-1] - self.t[0]) / (self.samples - 1))

    @property
    def trace_spacing(self) -> float | None:
        """The usual distance between neighboring traces in m; None without a distance scale."""
        if self.x is None:
            return None
        steps = np.diff(np.unique(self.x))
        return float(f"{np.median(steps):.10g}") if steps.size else None

    @property
    def depth(self) -> FloatArray | None:
        """Of each sample in m, after the step "depth". With topography it counts from the top."""
        return self.depth_scale.velocity * self.t / 2 if self.depth_scale else None

    @property
    def elevation(self) -> FloatArray | None:
        """Of each sample in m, after the step "topography"."""
        scale = self.depth_scale
        return (
            scale.datum - scale.velocity * self.t / 2 if scale and scale.datum is not None else None
        )

    def plot(self, ax: "Axes | None" = None, *, picks: Any = None, **style: Any) -> "Figure":
        """Draw the section, on `ax` or on a new figure.

        Parameters
        ----------
        ax : matplotlib Axes or None
        picks : Analysis or None
            Its targets are drawn too: as picks and curves, or on an image as their places.
        **style
            `cmap`, a color map's name; `clip`, the percentile of the amplitudes at which the colors
            end (99); `colorbar` (True); and `title`.
        """
        return _outside().plot(self, ax, picks, **style)

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write a .sgy, .DZT or .nc file, or a .png, .svg or .pdf figure, by the suffix."""
        return _outside().save(self, path)

    def to_xarray(self) -> "DataArray":
        """As (t, x), or (depth, x) or (elevation, x). Without distances, x is `trace`."""
        return _outside().to_xarray(self)

    @staticmethod
    def from_xarray(array: "DataArray | Dataset") -> "Profile":
        """The inverse of `to_xarray`. Any other `array` needs a coordinate t or time, in ns unless
        its `units` say otherwise, and may have x in m."""
        return _outside().from_xarray(array)

    @staticmethod
    def from_readgssi(header: Mapping[str, Any], arrays: Any, channel: int = 1) -> "Profile":
        """From the `header` and `arrays` that readgssi returns. `channel` counts from 1."""
        return _outside().from_readgssi(header, arrays, channel)

    @staticmethod
    def from_obspy(
        stream: Sequence[Any],
        *,
        sample_interval: Quantity | None = None,
        trace_spacing: Quantity | None = None,
    ) -> "Profile":
        """From an ObsPy `stream` with one trace for each position.

        `sample_interval` in ns and `trace_spacing` in m replace what its headers say.
        """
        return _outside().from_obspy(stream, sample_interval, trace_spacing)


def _outside() -> "ModuleType":
    """A Profile's ways to files, figures and other libraries lie in the layers above it."""
    from gprhyp_plugin.api import exchange

    return exchange


def above_ground(profile: Profile) -> BoolArray | None:
    """Which of its (samples, traces) lie in the air, if it has its topography."""
    scale, levels = profile.depth_scale, profile.elevation
    if scale is None or scale.surface is None or levels is None:
        return None
    return levels[:, None] > scale.surface + scale.velocity * profile.sample_interval / 4


def check_time_unit(profile: Profile) -> None:
    span = float(profile.t[-1] - profile.t[0])
    for limit, (unit, factor) in MISTAKEN_UNITS.items():
        if span < limit:
            raise InputError(
                f"{profile.source}: its time axis spans only {span:.3g}, so it seems to be in "
                f"{unit}; t must be in nanoseconds: multiply it by {factor}, or give the true "
                "--sample-interval"
            )


def identity(profiles: Iterable[Profile]) -> str:
    """The same for the same samples, wherever their files have been moved."""
    digest = hashlib.sha256()
    for profile in profiles:
        for traces in large.in_order(profile.traces, HASHED_TRACES):
            block = profile.data[2:, traces]
            digest.update(np.ascontiguousarray(block.T, dtype="<f4").data)
    return digest.hexdigest()[:32]
