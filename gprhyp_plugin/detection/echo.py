"""One target's echo as a wavelet that rides along a curve, with a smooth complex amplitude.

Subtracting such models from the section is what separates flanks that cross.
"""

import functools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gprhyp_plugin.model.ground import SLOWEST, Ground
from gprhyp_plugin.model.section import SAMPLES_PER_PERIOD, Section
from gprhyp_plugin.model.units import C, ComplexArray, FloatArray, Floats, IntArray
from gprhyp_plugin.physics.rays.refraction import leg, point_depth
from gprhyp_plugin.processing.background import background_of

# The window around a curve, in samples, and its weights when matching and when subtracting.
LEAD, TAIL = round(1.6 * SAMPLES_PER_PERIOD), round(1.75 * SAMPLES_PER_PERIOD)
OFFSETS = np.arange(-LEAD, TAIL + 1)
CORE = np.exp(-((OFFSETS / (0.55 * SAMPLES_PER_PERIOD)) ** 2)).astype(np.float32)
TAPER = (
    np.sin(np.pi / 2 * np.minimum(np.minimum(OFFSETS + LEAD, TAIL - OFFSETS) / 4, 1)) ** 2
).astype(np.float32)
PAD = OFFSETS.size + 2
NARROWER = 0.55  # of the background's usual window, once the apexes are out of it
SHALLOWEST = 0.125  # wavelengths in the ground: a shallower curve has a corner for its apex
# Near the index at which an echo only just crosses the offset, a curve is a narrow flat top that
# fits any bright spot. Above the index of damp ground, it must stay this factor under that limit.
DAMP, LIMIT_MARGIN = 3.5, 1.7
# In wavelengths in the ground and in depths, whichever is more: enough to average out a crossing
# flank, and too little to hide the antenna's beam.
SMOOTHING = (0.17, 0.1)


class Curve(NamedTuple):
    """The echo of a point at `x` and `depth`, under uniform `ground`."""

    x: float
    depth: float
    ground: Ground


@dataclass(eq=False)
class Echo:
    """`times` and `amplitude` run over the traces from `first`. The wavelet has unit energy."""

    curve: Curve
    time: float
    first: int
    times: FloatArray
    amplitude: ComplexArray
    wavelet: ComplexArray

    @property
    def traces(self) -> slice:
        return slice(self.first, self.first + self.times.size)

    @functools.cached_property
    def signed_wavelet(self) -> ComplexArray:
        """With the phase that it has at the apex."""
        near = self.times <= np.partition(self.times, 2)[2]
        return self.wavelet * np.exp(1j * np.angle(self.amplitude[near].sum()))

    @functools.cached_property
    def strength(self) -> float:
        """The envelope's peak near the apex."""
        near = self.times <= np.partition(self.times, 2)[2]
        return float(np.abs(self.amplitude[near]).mean() * np.abs(self.wavelet[LEAD]))


class Residual:
    """What is left of a section, in baseband, as echoes and background are taken out of it."""

    def __init__(self, section: Section, background: ComplexArray | None = None) -> None:
        self.section = section
        self.omega = 2 * np.pi * section.frequency
        self.carrier = np.exp(1j * self.omega * section.t).astype(np.complex64)
        self._padded = np.zeros((section.x.size, section.t.size + 2 * PAD), dtype=np.complex64)
        self._windows = sliding_window_view(self._padded, OFFSETS.size + 1, 1, writeable=True)
        self.values = self._padded[:, PAD:-PAD]
        self.background = (
            background_of(section, section.signal) if background is None else background
        )
        self.values[:] = (section.signal - self.background) * self.carrier.conj()

    def with_echoes(self) -> "Residual":
        return Residual(self.section, self.background)

    def renew_background(self) -> None:
        """Estimate the background again, now that fewer echoes disturb it.

        With their apexes gone, a narrower window is safe, and follows patches in the surface.
        """
        signal = self.values * self.carrier + self.background
        self.background = background_of(self.section, signal, NARROWER)
        self.values[:] = (signal - self.background) * self.carrier.conj()

    def _place(self, times: FloatArray) -> tuple[IntArray, FloatArray, ComplexArray]:
        place = (times - self.section.t[0]) / self.section.step + (PAD - LEAD)
        place = np.minimum(np.maximum(place, 0), self._windows.shape[1] - 1)
        whole = place.astype(int)
        turn = np.exp(1j * self.omega * times).astype(np.complex64)
        return whole, (place - whole).astype(np.float32)[..., None], turn[..., None]

    def gather(self, first: int, times: FloatArray) -> ComplexArray:
        """The windows around a curve, flattened, as (traces, window)."""
        return self.gather_at(np.arange(first, first + times.size), times)

    def gather_at(self, traces: IntArray, times: FloatArray) -> ComplexArray:
        whole, share, turn = self._place(times)
        cut = self._windows[traces, whole]
        return (cut[..., :-1] + share * (cut[..., 1:] - cut[..., :-1])) * turn

    def add(self, echo: Echo, sign: float) -> None:
        traces = np.arange(echo.first, echo.first + echo.times.size)
        self.add_at(traces, echo.times, sign * echo.amplitude, echo.wavelet)

    def add_at(
        self, traces: IntArray, times: FloatArray, amplitude: ComplexArray, wavelet: ComplexArray
    ) -> None:
        whole, share, turn = self._place(times)
        tapered = np.zeros(OFFSETS.size + 2, dtype=np.complex64)
        tapered[1:-1] = wavelet * TAPER
        shifted = tapered[1:] + share * (tapered[:-1] - tapered[1:])
        scale = amplitude.astype(np.complex64)[:, None] * turn.conj()
        self._windows[traces, whole] += scale * shifted
        self._padded[traces, :PAD] = self._padded[traces, -PAD:] = 0


def shallowest(section: Section, index: Floats) -> Floats:
    return SHALLOWEST * section.wavelength / index


def highest_index(section: Section, time: Floats) -> Floats:
    """In slower ground, no echo could reach the receiver by this time."""
    if section.height:
        return SLOWEST
    path = np.sqrt(np.maximum((time * C) ** 2 - (section.wavelength / 4) ** 2, 0))
    limit = path / max(section.offset, 1e-6)
    return np.clip(np.maximum(np.minimum(limit, DAMP), limit / LIMIT_MARGIN), 1.0, SLOWEST)


def curve_through(section: Section, x: float, time: float, index: float) -> Curve:
    index = min(max(index, 1.0), float(highest_index(section, time)))
    ground = Ground(index)
    depth = float(point_depth(time, ground, section.antenna))
    return Curve(x, max(depth, float(shallowest(section, index))), ground)


def moveout(
    section: Section, curve: Curve, x: FloatArray
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The delay behind the apex, its slope, and its derivative by log index at a fixed apex."""
    away = np.concatenate([x - curve.x, [0.0]])
    ends = away + np.array([[-0.5], [0.5]]) * section.offset
    rays = leg(ends, curve.depth, curve.ground, section.antenna)
    slowness = curve.ground.index / C
    ground, cosine = rays.buried.sum(axis=0), rays.cosine.sum(axis=0)
    time = rays.air.sum(axis=0) / C + slowness * ground
    by_index = slowness * (ground - cosine * (ground[-1] / cosine[-1]))
    return time[:-1] - time[-1], slowness * rays.sine.sum(axis=0)[:-1], by_index[:-1]


@functools.lru_cache(maxsize=4096)
def _kernel(width: float, size: int) -> tuple[FloatArray, slice, FloatArray]:
    half = int(2.5 * width + 1)
    kernel, kept = (
        np.exp(-0.5 * (np.arange(-half, half + 1) / width) ** 2),
        slice(half, half + size),
    )
    return kernel, kept, np.convolve(np.ones(size), kernel)[kept]


def smooth(values: np.ndarray, width: float) -> np.ndarray:
    """A Gaussian average over `width` traces that does not fade at the ends."""
    kernel, kept, total = _kernel(round(float(max(width, 0.5)), 1), values.size)
    return np.convolve(values, kernel)[kept] / total


def smoothing_length(section: Section, depth: float, ground: Ground) -> float:
    in_ground = section.wavelength / ground.index
    return max(SMOOTHING[0] * in_ground, SMOOTHING[1] * (depth + section.height))


def smoothing_width(section: Section, curve: Curve) -> float:
    """In traces."""
    return smoothing_length(section, curve.depth, curve.ground) / section.spacing


def project(gather: ComplexArray, wavelet: ComplexArray) -> ComplexArray:
    """Each trace's complex amplitude of a wavelet with unit core energy."""
    return gather @ (wavelet.conj() * CORE)


def stack(gather: ComplexArray, weights: np.ndarray) -> ComplexArray:
    wavelet = weights.conj().astype(np.complex64) @ gather
    return wavelet / np.float32(np.sqrt(np.sum(CORE * np.abs(wavelet) ** 2)) + 1e-30)
