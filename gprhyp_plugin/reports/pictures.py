"""What a picture of a line shows, apart from how it is drawn."""

from dataclasses import dataclass, replace

import numpy as np

from gprhyp_plugin.model.quantities import METERS
from gprhyp_plugin.model.results import Target, Traces
from gprhyp_plugin.model.section import Section
from gprhyp_plugin.model.units import ComplexArray, FloatArray
from gprhyp_plugin.physics.rays.refraction import point_depth, point_time
from gprhyp_plugin.processing.filters import remove_dc
from gprhyp_plugin.processing.gain import automatic_gain, power_gain
from gprhyp_plugin.processing.traces import fill_holes
from gprhyp_plugin.workflows.line import LineResult

COLUMNS = 2000  # more than a page can show
MOST_CURVES = 120  # beyond this many, an overview shows apexes alone
Span = tuple[float, float]


@dataclass(frozen=True, eq=False)
class Image:
    """`values` is (rows, columns) from -1 to 1; `x` and `t` are its outer edges."""

    values: FloatArray
    x: Span
    t: Span


def nice_ticks(low: float, high: float, most: int = 7) -> FloatArray:
    rough = max(high - low, 1e-12) / most
    decade = 10 ** np.floor(np.log10(rough))
    step = decade * next(factor for factor in (1, 2, 5, 10) if decade * factor >= rough * 0.999)
    return np.round(np.arange(np.ceil(low / step - 1e-9), high / step + 1e-9) * step, 12) + 0.0


def label_step(targets: int) -> int:
    """Every so many targets of an overview get their number."""
    return 1 if targets <= 45 else targets // 20


def _edges(axis: FloatArray) -> Span:
    half = (axis[-1] - axis[0]) / max(axis.size - 1, 1) / 2
    return float(axis[0] - half), float(axis[-1] + half)


def _scaled(values: FloatArray, percentile: float) -> FloatArray:
    limit = np.percentile(np.abs(values[:, :: max(1, values.shape[1] // 300)]), percentile)
    return np.clip(values / (limit or 1), -1, 1)


def _columns(x: FloatArray, span: Span | None) -> slice:
    first, last = np.searchsorted(x, span) if span else (0, x.size)
    first = max(min(first, x.size - 2), 0)
    return slice(first, max(last, first + 2), max(1, (last - first) // COLUMNS))


def gain_of(section: Section, gain: float | bool) -> FloatArray:
    if gain is True:
        return automatic_gain(section.signal, section.t, section.period)
    return power_gain(section.t, section.period, float(gain))


def fine_signal(signal: ComplexArray, t: FloatArray, frequency: float) -> FloatArray:
    """An analytic signal's real part as (times, traces), finely enough to show its cycles."""
    count = min(round(24 * np.ptp(t) * frequency) + 2, max(1500, t.size))
    fine = np.linspace(0, t.size - 1, count)
    whole, turn = np.minimum(fine.astype(int), t.size - 2), 2j * np.pi * frequency
    slow = signal * np.exp(-turn * t)
    smooth = slow[:, whole] + (fine - whole) * (slow[:, whole + 1] - slow[:, whole])
    return (smooth * np.exp(turn * np.linspace(t[0], t[-1], count))).real.T


def section_image(section: Section, signal: ComplexArray, clip: float = 99.7) -> Image:
    rows = section.t > -0.75 * section.period
    values = fine_signal(signal[:, rows], section.t[rows], section.frequency)
    return Image(_scaled(values, clip), _edges(section.x), (section.t[rows][0], section.t[-1]))


def cut_image(signal: ComplexArray, distance: FloatArray, section: Section) -> Image:
    return section_image(replace(section, x=distance), signal)


def waveform_images(traces: Traces) -> list[Image]:
    """Data, model and residual, on one scale."""
    parts = (traces.data, traces.model, traces.data - traces.model)
    values = [fine_signal(part, traces.t, traces.frequency) for part in parts]
    scale, span = np.abs(values[0]).max(), (traces.t[0], traces.t[-1])
    return [Image(np.clip(part / scale, -1, 1), _edges(traces.x), span) for part in values]


def processed_image(
    result: LineResult, span: Span | None = None, gain: FloatArray | None = None
) -> Image:
    section = result.section
    gain = gain_of(section, result.settings.gain) if gain is None else gain
    columns = _columns(section.x, span)
    if columns.step > 1:
        whole = slice(columns.start, columns.stop)
        x, signal = _averaged(section.x[whole], section.signal[whole])
        return section_image(replace(section, x=x, signal=signal), signal * gain)
    part = section.part(columns)
    return section_image(part, part.signal * gain)


def _averaged(x: FloatArray, signal: ComplexArray) -> tuple[FloatArray, ComplexArray]:
    """In COLUMNS traces, each a triangular mean. Every tenth trace of a regular mat would show a
    few wide arches that are not there."""
    from scipy.sparse import csr_array

    place = np.linspace(0, COLUMNS - 1, x.size)
    left = np.minimum(place.astype(int), COLUMNS - 2)
    columns, shares = np.r_[left, left + 1], np.r_[left + 1 - place, place - left]
    shares = (shares / np.bincount(columns, shares)[columns]).astype(signal.real.dtype)
    weights = csr_array((shares, (columns, np.tile(np.arange(x.size), 2))))
    return np.linspace(x[0], x[-1], COLUMNS), weights @ signal


def raw_traces(result: LineResult, x: FloatArray) -> FloatArray:
    """Those recorded nearest to x, as (times, traces)."""
    profile, order = result.profile, np.argsort(result.x, kind="stable")
    nearest = np.rint(np.interp(x, result.x[order], np.arange(order.size))).astype(int)
    traces = profile.data.T[order[nearest]][:, :: max(1, profile.samples // 1000)]
    return remove_dc(
        fill_holes(np.where(np.isfinite(traces).any(axis=1, keepdims=True), traces, 0))
    ).T


def raw_image(result: LineResult, span: Span | None = None) -> Image:
    """On the file's own time axis."""
    x = result.section.x[_columns(result.section.x, span)]
    return Image(_scaled(raw_traces(result, x), 98.5), _edges(x), _edges(result.profile.t))


def fitted_curve(target: Target) -> tuple[FloatArray, FloatArray]:
    """The fit where the echo is: with the near field's lag put back."""
    return target.picks.x, target.picks.measured - target.residuals


def depth_ticks(
    result: LineResult, latest: float, unit: str = "m", most: int = 7
) -> tuple[FloatArray, FloatArray]:
    """Round depths in this unit, and their times. Empty if the line gives no permittivity."""
    if result.permittivity is None:
        return np.zeros(0), np.zeros(0)
    geometry = result.ground, result.section.antenna
    depths = nice_ticks(0, float(point_depth(latest, *geometry)) / METERS[unit], most)
    meters = np.maximum(depths * METERS[unit], 1e-9)
    return depths, point_time(np.zeros(depths.size), meters, *geometry)


def interface_courses(result: LineResult, span: Span) -> list[tuple[FloatArray, FloatArray]]:
    """x and t of each layer's bottom, where its echo was seen."""
    x = np.linspace(*span, 400)
    return [
        (x, np.interp(x, *layer.along[:2]) if layer.along else np.full(x.size, layer.time))
        for layer in result.layers
        if layer.time is not None
    ]
