"""Arrival times along an echo, on data from which its neighbors have been subtracted."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from gprhyp_plugin.detection.echo import (
    CORE,
    LEAD,
    OFFSETS,
    TAPER,
    Echo,
    Residual,
    project,
    smooth,
    smoothing_width,
    stack,
)
from gprhyp_plugin.model.section import SAMPLES_PER_PERIOD, Section
from gprhyp_plugin.model.units import BoolArray, ComplexArray, FloatArray
from gprhyp_plugin.processing.time_zero import refine_peak

STEEPEST = 1.3  # tangent of the last ray picked: beyond it, waves along the surface take over
LEAST_MOVEOUT = 0.8  # periods, which a shallow target is allowed whatever the angle
FADED = 0.08  # of the apex's amplitude
CLARITIES = (1.0, 0.3, 0.0)  # echo over noise, in turn: a faint target still needs some picks
NEIGHBOR = 3  # times the echo's amplitude: what is left of a stronger neighbor spoils a pick
ENOUGH_PICKS, ENOUGH_MOVEOUT = 7, 0.45  # and periods, which fix a curve's shape
FEWEST_PICKS = 5  # one more than a fit's parameters
ALIKE = (0.4, 0.9)  # correlations at which another's wavelet counts not at all, and in full


class Arrivals(NamedTuple):
    """`frequency` is the wavelet's own, and `clutter` the rest's amplitude over the echo's."""

    x: FloatArray
    t: FloatArray
    frequency: float
    clutter: float


def unwrap_from(phase: FloatArray, start: int) -> FloatArray:
    """Continuous phase, with the value at `start` kept."""
    unwrapped = np.unwrap(phase)
    return unwrapped - unwrapped[start] + phase[start]


def own_frequency(wavelet: ComplexArray, section: Section) -> float:
    """A baseband wavelet's center frequency."""
    turn = np.angle(np.sum(CORE[1:] * wavelet[1:] * wavelet[:-1].conj())) / (
        2 * np.pi * section.step
    )
    return float(np.clip(section.frequency + turn, section.frequency / 2, 2 * section.frequency))


def pick(residual: Residual, whole: Residual, echo: Echo, picker: str, row: list[Echo]) -> Arrivals:
    """Pick an echo that has been subtracted from `residual`; `whole` still holds every echo.

    Those of its `row` that have its wavelet help to time it.

    "peak" follows one phase down both flanks, and is tied to the envelope's top at the apex.
    "envelope" takes the envelope's top in each trace.
    """
    section = residual.section
    residual.add(echo, +1)
    gather = residual.gather(echo.first, echo.times)
    residual.add(echo, -1)
    x, delay = section.x[echo.traces], echo.times - echo.time
    apex, width = int(delay.argmin()), smoothing_width(section, echo.curve)

    wavelet = stack(gather, echo.amplitude * np.exp(-2 * delay / section.period))
    wavelet = _shared_wavelet(wavelet, row)
    raw = project(gather, wavelet)
    trend = smooth(raw, width)
    omega = 2 * np.pi * own_frequency(wavelet, section)
    phase = unwrap_from(np.angle(trend), apex) + np.angle(raw * trend.conj())
    top = envelope_tops(np.abs(wavelet)[None], np.zeros(1))[0] * section.step
    late = top - phase / omega
    if picker == "envelope":
        late = envelope_tops(np.abs(gather), late / section.step) * section.step

    own = np.abs(trend) ** 2
    noise = smooth(np.abs(gather - trend[:, None] * wavelet) ** 2 @ CORE, width)
    neighbors = np.abs(whole.gather(echo.first, echo.times) - gather) ** 2 @ CORE
    steepest = STEEPEST * (echo.curve.depth + section.height) + section.offset / 4
    allowed = (np.abs(x - echo.curve.x) <= steepest) | (delay < LEAST_MOVEOUT * section.period)
    alive = (own > FADED**2 * own[apex]) & (np.abs(late) < 0.5 * section.period)
    for clarity in CLARITIES:
        good = allowed & alive & (own > clarity * noise) & (NEIGHBOR**2 * own > clarity * neighbors)
        kept = _connected(good, apex, gap=round(3 * width))
        if kept.sum() >= ENOUGH_PICKS and delay[kept].max() > ENOUGH_MOVEOUT * section.period:
            break
    if kept.sum() < FEWEST_PICKS:
        kept = delay <= np.sort(delay)[:FEWEST_PICKS][-1]
    # Smoothed along the curve, since what changes from trace to trace shows in the picks anyway.
    rest = gather - trend[:, None] * wavelet
    rest = ndimage.gaussian_filter1d(rest, max(width / 2, 1), axis=0)[kept]
    clutter = np.sqrt(
        np.sum(np.abs(rest) ** 2 @ TAPER) / TAPER.sum() * CORE.sum() / own[kept].sum()
    )
    return Arrivals(x[kept], (echo.times + late)[kept], omega / (2 * np.pi), float(clutter))


def _shared_wavelet(own: ComplexArray, row: list[Echo]) -> ComplexArray:
    """Clutter moves one envelope's top far more than the phase, or the top of a row's mean."""
    wavelets = np.array([own, *(other.signed_wavelet for other in row)])
    likeness = project(wavelets, own).real
    return stack(wavelets, np.interp(likeness, ALIKE, (0, 1)))


def envelope_tops(envelopes: FloatArray, near: FloatArray) -> FloatArray:
    """Each row's top within half a period of `near`, in samples from the curve."""
    window = np.abs(OFFSETS - np.clip(near, -4, 4)[:, None]) <= SAMPLES_PER_PERIOD / 2
    tops = np.where(window, envelopes, 0).argmax(axis=1)
    logs = np.log(envelopes + 1e-30)  # a Gaussian's logarithm is the parabola that is fitted
    return np.array([refine_peak(row, top) for row, top in zip(logs, tops, strict=True)]) - LEAD


def _connected(good: BoolArray, apex: int, gap: int) -> BoolArray:
    """The good traces that can be reached from the apex without a longer run of bad ones."""
    places = np.union1d(np.flatnonzero(good), [apex])
    runs = np.concatenate([[0], np.cumsum(np.diff(places) > gap + 1)])
    kept = np.zeros_like(good)
    kept[places[runs == runs[np.searchsorted(places, apex)]]] = True
    return kept & good
