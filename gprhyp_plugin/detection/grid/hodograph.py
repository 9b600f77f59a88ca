"""A cylinder's frontal hodograph: its echo followed across the whole grid."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from gprhyp_plugin.detection.echo import CORE, LEAD, Residual, project, stack
from gprhyp_plugin.detection.grid.geometry_fit import CYLINDER, POINT, fit_geometry
from gprhyp_plugin.detection.picking import envelope_tops, own_frequency
from gprhyp_plugin.model.oriented import Axis
from gprhyp_plugin.model.units import C, ComplexArray, FloatArray, IntArray
from gprhyp_plugin.physics.rays.oriented import Antennas, oriented_time

MOST_PICKS = 1500


@dataclass(frozen=True, eq=False)
class Hodograph:
    """The traces near an Axis's echo. `delay` counts from the earliest time at the same foot,
    `late` is each trace's pick less `times`, and `purity` the share that the echo explains."""

    axis: Axis
    traces: IntArray
    times: FloatArray
    along: FloatArray
    across: FloatArray
    delay: FloatArray
    raw: ComplexArray
    amplitude: ComplexArray
    wavelet: ComplexArray
    late: FloatArray
    purity: FloatArray
    frequency: float

    @property
    def is_point(self) -> bool:
        return self.axis.start == self.axis.end

    @property
    def strength(self) -> float:
        top = self.delay <= np.percentile(self.delay, 5)
        return float(np.abs(self.amplitude[top]).mean() * abs(self.wavelet[LEAD]))

    def inner(self, margin: float) -> np.ndarray:
        """Where the echo comes from the cylinder's side rather than from an end."""
        margin = min(margin, (self.axis.end - self.axis.start) / 3)
        return (self.along >= self.axis.start + margin) & (
            self.along <= self.axis.end - margin
        ) | self.is_point


def fresnel(axis: Axis, wavelength: float, height: float) -> float:
    """The half-width of the stretch that reflects a trace's echo."""
    return float(np.sqrt((axis.depth / axis.refraction + height) * wavelength / 2))


def _smooth(
    values: np.ndarray, along: FloatArray, across: FloatArray, widths: tuple[float, float]
) -> np.ndarray:
    cells = [
        np.rint((v - v.min()) / (width / 2)).astype(int)
        for v, width in zip((along, across), widths, strict=True)
    ]
    shape = (cells[0].max() + 1, cells[1].max() + 1)
    flat = np.ravel_multi_index(cells, shape)

    def spread(weights: FloatArray) -> FloatArray:
        sums = np.bincount(flat, weights, shape[0] * shape[1]).reshape(shape)
        return ndimage.gaussian_filter(sums, 2, mode="constant").ravel()[flat]

    smoothed = spread(values.real) + (1j * spread(values.imag) if np.iscomplexobj(values) else 0)
    return smoothed / spread(np.ones(flat.size))


def follow(residual: Residual, antennas: Antennas, axis: Axis, periods: float) -> Hodograph | None:
    """The echo along an Axis's times, out to so many periods behind its crest."""
    section = residual.section
    in_ground = section.wavelength / axis.refraction
    plan, half = axis.plan(antennas.places), max(abs(axis.start), abs(axis.end))
    deepest = axis.depth + min(half, 1e3) * abs(np.sin(axis.dip))
    reach = (
        np.sqrt(periods * section.wavelength * (deepest + antennas.height))
        + periods * section.wavelength / 2
    )
    near = np.flatnonzero(
        (np.abs(plan.imag) < reach) & (np.abs(plan.real) < half + reach + deepest + antennas.height)
    )
    if near.size < 12:
        return None
    times, along = oriented_time(axis, antennas.some(near))
    depth = axis.depth + np.clip(along, axis.start, axis.end) * np.sin(axis.dip)
    buried = depth > max(axis.radius, axis.depth / 6)
    if not buried.any():
        return None
    slant = np.sqrt(max(1 - (axis.refraction * np.sin(axis.dip)) ** 2, 0.1))
    below = np.hypot(depth / np.cos(axis.dip) - axis.radius, antennas.offset / 2)
    delay = times - 2 * (antennas.height / slant + axis.refraction * below) / C
    delay -= np.percentile(delay[buried], 1)
    kept = buried & (delay < periods * section.period) & (times < section.t[-1])
    if kept.sum() < 12:
        return None
    traces, times, along, delay, across = (
        near[kept],
        times[kept],
        along[kept],
        delay[kept],
        plan.imag[near[kept]],
    )

    gather = residual.gather_at(traces, times)
    own = np.exp(-delay / section.period) * np.where(
        (along >= axis.start) & (along <= axis.end), 1, 0.1
    )
    width = max(0.17 * in_ground, 0.1 * (axis.depth + antennas.height))
    widths = (width if axis.start == axis.end else 2 * width, width)
    wavelet = stack(gather, own**2)
    wavelet = stack(gather, own * _smooth(project(gather, wavelet), along, across, widths))
    raw = project(gather, wavelet)
    amplitude = _smooth(raw, along, across, widths)
    energy = _smooth(np.abs(gather) ** 2 @ CORE, along, across, widths)
    frequency = own_frequency(wavelet, section)
    top = envelope_tops(np.abs(wavelet)[None], np.zeros(1))[0] * section.step
    phase = np.angle(amplitude) + np.angle(raw * amplitude.conj())
    late, purity = top - phase / (2 * np.pi * frequency), np.abs(amplitude) ** 2 / (energy + 1e-30)
    return Hodograph(
        axis, traces, times, along, across, delay, raw, amplitude, wavelet, late, purity, frequency
    )


def thinned(mask: np.ndarray) -> IntArray:
    rows = np.flatnonzero(mask)
    return (
        rows
        if rows.size <= MOST_PICKS
        else np.sort(np.random.default_rng(0).choice(rows, MOST_PICKS, replace=False))
    )


def track(residual: Residual, antennas: Antennas, axis: Axis, rounds: int) -> Axis | None:
    """Move an Axis onto the phase of its echo."""
    section = residual.section
    for _ in range(rounds):
        echo = follow(residual, antennas, axis, 1.5)
        if echo is None:
            return None
        rows = thinned(echo.inner(fresnel(axis, section.wavelength, antennas.height) / 2))
        weights = np.sqrt(np.abs(echo.amplitude) * echo.purity)[rows]
        if rows.size < 8 or not weights.any():
            return None
        shape = axis if echo.is_point else axis._replace(start=-np.inf, end=np.inf)
        picks, some = (echo.times + echo.late)[rows], antennas.some(echo.traces[rows])
        shape = fit_geometry(
            shape, some, picks, weights, section.period, 2, POINT if echo.is_point else CYLINDER
        )
        axis = shape._replace(start=axis.start, end=axis.end)
    return axis


def coherent_energy(echo: Hodograph, cells: int = 4) -> float:
    """What the wavelet explains if its phase may not stray from the Axis's times."""
    bands = np.searchsorted(np.quantile(echo.delay, np.arange(1, cells) / cells), echo.delay)
    sums = np.bincount(bands, echo.raw.real)
    return float(np.sum(np.maximum(sums, 0) ** 2 / np.maximum(np.bincount(bands), 1)))


def subtract(residual: Residual, echo: Hodograph, sign: float = -1) -> None:
    residual.add_at(echo.traces, echo.times, sign * echo.amplitude, echo.wavelet)
