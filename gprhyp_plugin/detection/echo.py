"""A target's echo as a wavelet that rides along a curve, with a smooth complex amplitude.

Subtracting such models from the section is what separates flanks that cross. Many are worked on
at once: each has a row in every array, and its single values stand in columns.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import as_strided

from gprhyp_plugin.detection.residual import LEAD, NO_TRACE, Residual
from gprhyp_plugin.model.ground import SLOWEST, Ground
from gprhyp_plugin.model.section import Section
from gprhyp_plugin.model.units import BoolArray, C, ComplexArray, FloatArray, Floats, IntArray
from gprhyp_plugin.physics.rays.refraction import leg, point_depth

SHALLOWEST = 0.125  # wavelengths in the ground: a shallower curve has a corner for its apex
# Near the index at which an echo only just crosses the offset, a curve is a narrow flat top that
# fits any bright spot. Above the index of damp ground, it must stay this factor under that limit.
DAMP, LIMIT_MARGIN = 3.5, 1.7
# In wavelengths in the ground and in depths, whichever is more: enough to average out a crossing
# flank, and too little to hide the antenna's beam.
SMOOTHING = (0.17, 0.1)
ENDS = np.array([-0.5, 0.5])[:, None, None]  # of the offset


class Curve(NamedTuple):
    """The echo of a point at `x` and `depth`, under uniform `ground`."""

    x: Any  # floats, or columns of them
    depth: Any
    ground: Ground


@dataclass(eq=False)
class Echoes:
    """Each row of `apexes` is x, time, depth and index. `times` and `amplitude` run over the
    `traces`, which end in NO_TRACE where a curve is shorter. The wavelets have unit energy."""

    apexes: FloatArray
    traces: IntArray
    times: FloatArray
    amplitude: ComplexArray
    wavelet: ComplexArray

    def __len__(self) -> int:
        return len(self.apexes)

    def __getitem__(self, rows: IntArray | BoolArray) -> "Echoes":
        along = rows, slice(np.count_nonzero(self.traces[rows].max(0, initial=NO_TRACE) >= 0))
        parts = self.traces[along], self.times[along], self.amplitude[along]
        return Echoes(self.apexes[rows], *parts, self.wavelet[rows])

    def __setitem__(self, rows: IntArray, new: "Echoes") -> None:
        size = new.traces.shape[1]
        for name, filling in (("traces", NO_TRACE), ("times", 0), ("amplitude", 0)):
            values = getattr(self, name)
            if size > values.shape[1]:
                more = (0, 0), (0, size - values.shape[1])
                setattr(self, name, values := np.pad(values, more, constant_values=filling))
            values[rows, :size], values[rows, size:] = getattr(new, name), filling
        self.apexes[rows], self.wavelet[rows] = new.apexes, new.wavelet

    @property
    def curve(self) -> Curve:
        return curve_of(self.apexes)

    @property
    def time(self) -> FloatArray:
        return self.apexes[:, 1:2]

    @property
    def inside(self) -> BoolArray:
        return self.traces != NO_TRACE

    @property
    def delay(self) -> FloatArray:
        """Behind the apex, and endless where there is no trace."""
        return np.where(self.inside, self.times - self.time, np.inf)

    def _top(self) -> BoolArray:
        delay = self.delay
        return delay <= np.partition(delay, 2)[:, 2:3]

    def signed_wavelet(self) -> ComplexArray:
        """With the phase that it has at the apex."""
        top = np.sum(self.amplitude * self._top(), axis=1, keepdims=True)
        return self.wavelet * np.exp(1j * np.angle(top))

    def strength(self) -> FloatArray:
        """The envelope's peak near the apex."""
        top = self._top()
        return (np.abs(self.amplitude) * top).sum(1) / top.sum(1) * np.abs(self.wavelet[:, LEAD])

    def add_to(self, residual: Residual, sign: int) -> None:
        first, last = self.traces[:, 0], self.traces.max(axis=1)
        order = np.argsort(first)
        if np.any(first[order[1:]] <= last[order[:-1]]):
            for every_other in (order[::2], order[1::2]):
                self[every_other].add_to(residual, sign)
        else:
            residual.add(self.traces, self.times, sign * self.amplitude, self.wavelet)


def curve_of(apexes: FloatArray) -> Curve:
    return Curve(apexes[:, :1], apexes[:, 2:3], Ground(apexes[:, 3:]))


def highest_index(section: Section, time: Floats) -> Floats:
    """In slower ground, no echo could reach the receiver by this time."""
    if section.height:
        return SLOWEST
    path = np.sqrt(np.maximum((time * C) ** 2 - (section.wavelength / 4) ** 2, 0))
    limit = path / max(section.offset, 1e-6)
    return np.minimum(np.maximum(np.minimum(limit, DAMP), limit / LIMIT_MARGIN), SLOWEST)


def apexes_at(section: Section, x: FloatArray, time: FloatArray, index: FloatArray) -> FloatArray:
    """As Echoes holds them, from three columns."""
    index = np.maximum(np.minimum(index, highest_index(section, time)), 1)
    depth = point_depth(time, Ground(index), section.antenna)
    depth = np.maximum(depth, SHALLOWEST * section.wavelength / index)
    return np.concatenate([x, time, depth, index], axis=1)


def moveout(
    section: Section, curve: Curve, x: FloatArray
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The delay behind the apex, its slope, and its derivative by log index at a fixed apex."""
    away = np.concatenate([x, curve.x], axis=1) - curve.x
    rays = leg(away + ENDS * section.offset, curve.depth, curve.ground, section.antenna)
    air, ground, sine, cosine = (down + up for down, up in rays)
    slowness = curve.ground.index / C
    time = air / C + slowness * ground
    by_index = slowness * (ground - cosine * (ground[:, -1:] / cosine[:, -1:]))
    return time[:, :-1] - time[:, -1:], slowness * sine[:, :-1], by_index[:, :-1]


class Smoother:
    """Gaussian averages along each row, over its own `width` in traces, of what is `inside`.
    They do not fade at the ends, and are 0 beyond."""

    def __init__(self, width: FloatArray, inside: BoolArray) -> None:
        width, (rows, count) = np.maximum(width, 0.5).round(1), inside.shape
        half = np.floor(2.5 * width + 1)
        self.margin = min(int(half.max()), count)
        lags = np.minimum(np.abs(np.arange(-self.margin, self.margin + 1)), half + 1)
        kernel = np.exp(-0.5 * (lags / width) ** 2) * (lags <= half)
        self.kernel = kernel.astype(np.complex64)[..., None]
        self.padded = np.zeros((rows, count + 2 * self.margin), dtype=np.complex64)
        down, along = self.padded.strides
        self.windows = as_strided(self.padded, (rows, count, lags.shape[1]), (down, along, along))
        self.scale = inside / np.maximum(self._sums(inside).real, np.float32(0.5))

    def _sums(self, values: np.ndarray) -> ComplexArray:
        self.padded[:, self.margin : -self.margin] = values
        return (self.windows @ self.kernel)[..., 0]

    def __call__(self, values: np.ndarray) -> np.ndarray:
        sums = self._sums(values)
        return (sums if np.iscomplexobj(values) else sums.real) * self.scale


def smoothing_length(section: Section, depth: Floats, ground: Ground) -> Floats:
    in_ground = section.wavelength / ground.index
    return np.maximum(SMOOTHING[0] * in_ground, SMOOTHING[1] * (depth + section.height))


def smoothing_width(section: Section, curve: Curve) -> FloatArray:
    """In traces."""
    return np.divide(smoothing_length(section, curve.depth, curve.ground), section.spacing)


def least_so_far(values: FloatArray, start: IntArray) -> FloatArray:
    """Along each row, outward from its place `start`."""
    away = np.arange(values.shape[1]) - start
    right = np.minimum.accumulate(np.where(away < 0, np.inf, values), axis=1)
    left = np.minimum.accumulate(np.where(away > 0, np.inf, values)[:, ::-1], axis=1)
    return np.minimum(right, left[:, ::-1])


def at(values: np.ndarray, places: IntArray) -> np.ndarray:
    """Of each row, the values at its own places."""
    return values[np.arange(len(values))[:, None], places]
