"""Arrival times along echoes, on data from which their neighbors have been subtracted."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from gprhyp_plugin.detection.echo import Echoes, Smoother, at, smoothing_width
from gprhyp_plugin.detection.residual import (
    CORE,
    LEAD,
    OFFSETS,
    TAPER,
    Residual,
    energy,
    project,
    stack,
)
from gprhyp_plugin.model.section import SAMPLES_PER_PERIOD, Section
from gprhyp_plugin.model.units import BoolArray, ComplexArray, FloatArray, Floats, IntArray
from gprhyp_plugin.processing.time_zero import vertex

STEEPEST = 1.3  # tangent of the last ray picked: beyond it, waves along the surface take over
LEAST_MOVEOUT = 0.8  # periods, which a shallow target is allowed whatever the angle
FADED = 0.08  # of the apex's amplitude
CLARITIES = (1.0, 0.3, 0.0)  # echo over noise, in turn: a faint target still needs some picks
NEIGHBOR = 3  # times the echo's amplitude: what is left of a stronger neighbor spoils a pick
ENOUGH_PICKS, ENOUGH_MOVEOUT = 7, 0.45  # and periods, which fix a curve's shape
FEWEST_PICKS = 5  # one more than a fit's parameters
ALIKE = (0.4, 0.9)  # correlations at which another's wavelet counts not at all, and in full
# Picks have followed a dipping layer if their ends lie so many periods apart, and their top so
# many of their widths from the middle.
DIPPING, FARTHEST_TOP = 0.3, 1.5


class Arrivals(NamedTuple):
    """`frequency` is the wavelet's own, and `clutter` the rest's amplitude over the echo's."""

    x: FloatArray
    t: FloatArray
    frequency: float
    clutter: float


def unwrap_from(phase: FloatArray, start: IntArray) -> FloatArray:
    """Continuous phase along each row, with the value at its place `start` kept."""
    unwrapped = np.unwrap(phase)
    return unwrapped + at(phase - unwrapped, start)


def own_frequency(wavelet: ComplexArray, section: Section) -> FloatArray:
    """A baseband wavelet's center frequency."""
    turn = np.angle((wavelet[..., 1:] * wavelet[..., :-1].conj()) @ CORE[1:]).astype(float)
    frequency = section.frequency + turn / (2 * np.pi * section.step)
    return np.clip(frequency, section.frequency / 2, 2 * section.frequency)


def pick(
    residual: Residual, whole: Residual, echoes: Echoes, picker: str, row: ComplexArray
) -> list[Arrivals | None]:
    """Pick echoes that `residual` holds without their neighbors; `whole` holds every echo. Picks
    that show no apex give None.

    `row` has the wavelets of each one's neighbors, or zeros. Those like its own help to time it.

    "peak" follows one phase down both flanks, and is tied to the envelope's top at the apex.
    "envelope" takes the envelope's top in each trace.
    """
    section, curve, delay = residual.section, echoes.curve, echoes.delay
    gather, x = residual.gather(echoes.traces, echoes.times), section.x[echoes.traces]
    apex, width = delay.argmin(axis=1)[:, None], smoothing_width(section, curve)
    smooth = Smoother(width, echoes.inside)

    wavelet = stack(gather, echoes.amplitude * np.exp(-2 * delay / section.period))
    wavelet = _shared_wavelet(wavelet, row)
    raw = project(gather, wavelet)
    trend, frequency = smooth(raw), own_frequency(wavelet, section)
    phase = unwrap_from(np.angle(trend), apex) + np.angle(raw * trend.conj())
    top = envelope_tops(np.abs(wavelet))[:, None] * section.step
    late = top - phase / (2 * np.pi * frequency[:, None])
    if picker == "envelope":
        late = envelope_tops(np.abs(gather), late / section.step) * section.step

    own, rest = np.abs(trend) ** 2, gather - trend[..., None] * wavelet[:, None]
    noise = smooth(energy(rest))
    neighbors = energy(whole.gather(echoes.traces, echoes.times) - gather)
    steepest = STEEPEST * (curve.depth + section.height) + section.offset / 4
    allowed = (np.abs(x - curve.x) <= steepest) | (delay < LEAST_MOVEOUT * section.period)
    alive = (own > FADED**2 * at(own, apex)) & (np.abs(late) < 0.5 * section.period)
    kept, enough = np.zeros_like(alive), np.zeros(apex.shape, dtype=bool)
    for clarity in CLARITIES:
        good = allowed & alive & (own > clarity * noise) & (NEIGHBOR**2 * own > clarity * neighbors)
        kept = np.where(enough, kept, _connected(good, apex, gap=np.rint(3 * width)))
        far = np.any(kept & (delay > ENOUGH_MOVEOUT * section.period), axis=1, keepdims=True)
        enough = far & (kept.sum(axis=1, keepdims=True) >= ENOUGH_PICKS)
    nearest = echoes.inside & (delay <= np.sort(delay)[:, :FEWEST_PICKS][:, -1:])
    kept = np.where(kept.sum(axis=1, keepdims=True) < FEWEST_PICKS, nearest, kept)

    times, counts = echoes.times + late, echoes.inside.sum(axis=1)
    found: list[Arrivals | None] = [None] * len(echoes)
    for k in np.flatnonzero(_has_apex(x, times * frequency[:, None], kept)):
        mine = np.flatnonzero(kept[k])
        clutter = _clutter(rest[k, : counts[k]], mine, width[k, 0]) / (own[k, mine].sum() + 1e-30)
        found[k] = Arrivals(x[k, mine], times[k, mine], float(frequency[k]), float(clutter) ** 0.5)
    return found


def _clutter(rest: ComplexArray, kept: IntArray, width: float) -> float:
    """The energy beside the echo in the `kept` traces. It is smoothed along the curve, since what
    changes from trace to trace shows in the picks anyway."""
    sigma = max(width / 2, 1)
    first, stop = max(kept[0] - int(4 * sigma + 1), 0), kept[-1] + int(4 * sigma + 2)
    parts = ndimage.gaussian_filter1d(rest[first:stop].view(np.float32), sigma, axis=0)
    squares = np.square(parts[kept - first]).sum(axis=0)
    return float((squares[::2] + squares[1::2]) @ TAPER / TAPER.sum() * CORE.sum())


def _has_apex(x: FloatArray, periods: FloatArray, kept: BoolArray) -> BoolArray:
    middle = np.mean(x, axis=1, where=kept, keepdims=True)
    along = (x - middle) * kept
    powers = (along / np.ptp(along, axis=1, keepdims=True))[:, None] ** np.arange(3)[:, None]
    weighted = powers * kept[:, None]
    normal = weighted @ powers.transpose(0, 2, 1)
    _, slope, bend = np.linalg.solve(normal, weighted @ periods[..., None])[..., 0].T
    return (np.abs(slope) < DIPPING) | (np.abs(slope) < 2 * bend * FARTHEST_TOP)


def _shared_wavelet(own: ComplexArray, row: ComplexArray) -> ComplexArray:
    """Clutter moves one envelope's top far more than the phase, or the top of a row's mean."""
    wavelets = np.concatenate([own[:, None], row], axis=1)
    return stack(wavelets, np.interp(project(wavelets, own).real, ALIKE, (0, 1)))


def envelope_tops(envelopes: FloatArray, near: Floats = 0.0) -> FloatArray:
    """Each window's top within half a period of `near`, in samples from the curve."""
    window = np.abs(OFFSETS - np.asarray(near).clip(-4, 4)[..., None]) <= SAMPLES_PER_PERIOD / 2
    tops = (envelopes * window).argmax(axis=-1)
    # A Gaussian's logarithm is the parabola that is fitted.
    three = at(envelopes.reshape(-1, OFFSETS.size), tops.reshape(-1, 1) + np.arange(-1, 2))
    return tops - LEAD + vertex(*np.log(three.T + 1e-30)).reshape(tops.shape)


def _connected(good: BoolArray, apex: IntArray, gap: FloatArray) -> BoolArray:
    """The good traces that can be reached from the apex without a longer run of bad ones."""
    places = np.arange(good.shape[1])
    last = np.maximum.accumulate(np.where(good | (places == apex), places, -1), axis=1)
    runs = np.cumsum(np.diff(last, prepend=-1) > gap + 1, axis=1)
    return good & (runs == at(runs, apex))
