"""A cylinder's frontal hodograph: its echo followed across the whole grid."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from gprhyp_plugin.detection.echo import smoothing_length
from gprhyp_plugin.detection.grid.geometry_fit import CYLINDER, POINT, fit_geometry
from gprhyp_plugin.detection.picking import envelope_tops, own_frequency
from gprhyp_plugin.detection.residual import LEAD, Residual, energy, project, stack
from gprhyp_plugin.detection.tracking import NEAR_MOVEOUT
from gprhyp_plugin.model.oriented import Axis
from gprhyp_plugin.model.units import C, ComplexArray, FloatArray, IntArray
from gprhyp_plugin.physics.rays.oriented import Stations, oriented_time

MOST_PICKS = 1500  # more cost time, and are not independent
FEWEST_TRACES, FEWEST_PICKS = 12, 8  # to make a wavelet, and to move an axis's five unknowns
CREST_PERCENT = 5  # of the traces, the earliest, which give an echo's strength
BURIED = 1 / 6  # of its depth in the middle: a dipping axis is not followed any higher
GRAZING = 0.1  # the squared cosine of the flattest ray in air
BEYOND_ENDS = 0.1  # the weight in the wavelet of an echo that comes from an end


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
        top = self.delay <= np.percentile(self.delay, CREST_PERCENT)
        return float(np.abs(self.amplitude[top]).mean() * abs(self.wavelet[LEAD]))

    def inner(self, margin: float) -> np.ndarray:
        """Where the echo comes from the cylinder's side rather than from an end."""
        margin = min(margin, (self.axis.end - self.axis.start) / 3)
        return (self.along >= self.axis.start + margin) & (
            self.along <= self.axis.end - margin
        ) | self.is_point


def fresnel(axis: Axis, wavelength: float, height: float) -> float:
    """The half-width of the stretch that reflects a trace's echo."""
    return float(np.sqrt((axis.depth / axis.ground.index + height) * wavelength / 2))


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


def follow(residual: Residual, stations: Stations, axis: Axis, periods: float) -> Hodograph | None:
    """The echo along an Axis's times, out to so many periods behind its crest."""
    section = residual.section
    plan, half = axis.plan(stations.places), max(abs(axis.start), abs(axis.end))
    deepest = axis.depth + min(half, 1e3) * abs(np.sin(axis.dip))
    reach = (
        np.sqrt(periods * section.wavelength * (deepest + stations.antenna.height))
        + periods * section.wavelength / 2
    )
    near = np.flatnonzero(
        (np.abs(plan.imag) < reach)
        & (np.abs(plan.real) < half + reach + deepest + stations.antenna.height)
    )
    if near.size < FEWEST_TRACES:
        return None
    times, along = oriented_time(axis, stations.some(near))
    depth = axis.depth + np.clip(along, axis.start, axis.end) * np.sin(axis.dip)
    buried = depth > max(axis.radius, BURIED * axis.depth)
    if not buried.any():
        return None
    slant = np.sqrt(max(1 - (axis.ground.index * np.sin(axis.dip)) ** 2, GRAZING))
    below = np.hypot(depth / np.cos(axis.dip) - axis.radius, stations.antenna.offset / 2)
    delay = times - 2 * (stations.antenna.height / slant + axis.ground.index * below) / C
    delay -= np.percentile(delay[buried], 1)
    kept = buried & (delay < periods * section.period) & (times < section.t[-1])
    if kept.sum() < FEWEST_TRACES:
        return None
    traces, times, along, delay, across = (
        near[kept],
        times[kept],
        along[kept],
        delay[kept],
        plan.imag[near[kept]],
    )

    gather = residual.gather(traces, times)
    own = np.exp(-delay / section.period) * np.where(
        (along >= axis.start) & (along <= axis.end), 1, BEYOND_ENDS
    )
    width = float(smoothing_length(section, axis.depth, axis.ground))
    widths = (width if axis.start == axis.end else 2 * width, width)
    wavelet = stack(gather, own**2)
    wavelet = stack(gather, own * _smooth(project(gather, wavelet), along, across, widths))
    raw = project(gather, wavelet)
    amplitude = _smooth(raw, along, across, widths)
    power = _smooth(energy(gather), along, across, widths)
    frequency = float(own_frequency(wavelet, section))
    top = envelope_tops(np.abs(wavelet)) * section.step
    phase = np.angle(amplitude) + np.angle(raw * amplitude.conj())
    late, purity = top - phase / (2 * np.pi * frequency), np.abs(amplitude) ** 2 / (power + 1e-30)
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


def track(residual: Residual, stations: Stations, axis: Axis, rounds: int) -> Axis | None:
    """Move an Axis onto the phase of its echo."""
    section = residual.section
    for _ in range(rounds):
        echo = follow(residual, stations, axis, NEAR_MOVEOUT)
        if echo is None:
            return None
        rows = thinned(echo.inner(fresnel(axis, section.wavelength, stations.antenna.height) / 2))
        weights = np.sqrt(np.abs(echo.amplitude) * echo.purity)[rows]
        if rows.size < FEWEST_PICKS or not weights.any():
            return None
        shape = axis if echo.is_point else axis._replace(start=-np.inf, end=np.inf)
        picks, some = (echo.times + echo.late)[rows], stations.some(echo.traces[rows])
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
    residual.add(echo.traces, echo.times, sign * echo.amplitude, echo.wavelet)
