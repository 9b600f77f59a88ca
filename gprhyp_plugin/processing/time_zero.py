"""Time zero, drift and antenna height, from the direct wave and the surface echo.

Arrivals are timed by their envelope, which does not depend on the wavelet's phase.
"""

import numpy as np
from scipy import ndimage

from gprhyp_plugin.model.units import ComplexArray, FloatArray, IntArray
from gprhyp_plugin.processing.filters import advance

SIGNIFICANT = 0.2  # of the strongest arrival: less is a precursor or noise
NEARLY_AS_TALL = 0.85  # of a crest: ripples on a wave's front are lower
JUMP = 1 / 8  # periods, in which no real wave rises that far
PHASE_LAGS = np.array([0, 0.17, 0.25, 0.4])  # wavelengths in air: half of the usual bar spacings
EVERYWHERE = 0.3  # a direct wave's faintest tenth over its strongest, as the coupling changes
STEADY = 0.6  # of the likeness of neighbors, which it keeps over those lags
APART, FAINTEST = 0.9, 0.02  # periods behind the direct wave, and of its strength, for a flat echo
UNEVEN = 0.35  # of its power, by which a flat echo may change
FRONT = 1.5  # periods before an arrival's peak, at which it has not begun
CLOSE_TRACES = 12  # to a wavelength, from which a jump between two is the instrument's
FINE = 32  # samples to a period, at which an envelope is timed or measured exactly


def peaks(envelope: FloatArray) -> IntArray:
    inner = envelope[1:-1]
    return np.flatnonzero((inner > envelope[:-2]) & (inner >= envelope[2:])) + 1


def vertex(before: FloatArray, at: FloatArray, after: FloatArray) -> FloatArray:
    """The top of the parabola through three samples, from the middle one; 0 if it has none."""
    bend = 2 * (before - 2 * at + after)
    return ((before - after) / np.where(bend < 0, bend, np.inf)).clip(-1, 1)


def refine_peak(envelope: FloatArray, index: int) -> float:
    if not 0 < index < envelope.size - 1:
        return float(index)
    return index + float(vertex(*envelope[index - 1 : index + 2]))


def median_trace(signal: ComplexArray) -> ComplexArray:
    """The median over an analytic `signal` of (traces, samples), in which curves drop out."""
    return np.median(signal.real, axis=0) + 1j * np.median(signal.imag, axis=0)


def first_arrival(envelope: FloatArray, period: float, significant: float = SIGNIFICANT) -> float:
    """The first strong peak that is the highest within half a period, in samples."""
    tallest = ndimage.maximum_filter1d(envelope, 2 * round(period / 2) + 1)
    # Noise lifts a mean envelope, and filters turn wow at the record's start into a small peak.
    floor, shares = (
        envelope.min(),
        np.where(np.arange(envelope.size) < period / 2, 0.5, significant),
    )
    least = np.maximum(floor + shares * (envelope.max() - floor), tallest)
    strong = [k for k in peaks(envelope) if envelope[k] >= min(least[k], envelope.max())]
    return refine_peak(envelope, strong[0] if strong else int(envelope.argmax()))


def first_crest(envelope: FloatArray, arrival: float, period: float) -> float:
    """An echo close behind the direct wave can add a second, slightly taller crest to it. This is
    the earliest crest that is nearly as tall as the one at `arrival`, in samples."""
    top = round(arrival)
    earlier = [k for k in peaks(envelope) if top - round(period / 2) <= k < top - 1]
    tall = [k for k in earlier if envelope[k] >= NEARLY_AS_TALL * envelope[top]]
    return refine_peak(envelope, tall[0]) if tall else arrival


def is_muted(traces: FloatArray, period: float) -> bool:
    """Whether the top of the recorded `traces` has been blanked, and their direct wave with it.

    A wave grows out of nothing, or out of noise. A mute ends in a jump.
    """
    top = traces[:, 2:]  # GSSI keeps marks in the first two samples
    level = np.sqrt(np.mean((top - top[:, :1]) ** 2, axis=0, dtype=float))
    onset = int(np.argmax(level > 0))
    soon = level[onset : onset + max(round(JUMP * period), 1)]
    return bool(onset > period / 4 and soon.max() > SIGNIFICANT * level.max())


def is_direct(signal: ComplexArray, arrival: float, period: float, wavelength: float) -> bool:
    """Whether an arrival is in nearly every trace, and its front keeps its phase along the line.

    A lone echo fails the first test, and a row of bars the second. `wavelength` is that in air,
    in traces.
    """
    window = slice(max(round(arrival - period / 2), 0), round(arrival + period / 2) + 1)
    faint, strong = np.percentile(np.abs(signal[:, window]).max(axis=1), [10, 90])
    phase = np.exp(1j * np.angle(signal[:, max(round(arrival - period / 4), 0)]))
    lags = np.clip(np.rint(wavelength * PHASE_LAGS), 1, len(signal) // 2)
    # Against that of neighboring traces, which jitter lowers as much.
    nearest, *kept = (np.mean(phase[k:] * phase[:-k].conj()).real for k in lags.astype(int))
    return bool(faint > EVERYWHERE * strong and min(kept) > STEADY * nearest)


def without_direct(signal: ComplexArray, arrival: float, period: float) -> ComplexArray:
    """The direct wave's tail can hide a weak echo, so the mirror image of its front is taken off.

    The result is moved by under a sample, to put `arrival` on one.
    """
    top = int(np.clip(round(arrival), 0, signal.shape[1] - 1))
    centered = advance(signal, np.full(len(signal), np.clip(arrival - top, -1, 1)))
    front = centered[:, max(top - round(2 * period), 0) : top + 1][:, ::-1]
    front = front[:, : signal.shape[1] - top]
    centered[:, top : top + front.shape[1]] -= np.exp(2j * np.angle(front[:, :1])) * front.conj()
    return centered


def flat_echoes(signal: ComplexArray, arrival: float, period: float) -> list[float]:
    """The strong peaks after the direct wave and apart from it, in samples, the strongest first."""
    top = int(np.clip(round(arrival), 0, signal.shape[1] - 1))
    direct = np.abs(signal[:, top]).mean()
    envelope = np.abs(without_direct(signal, arrival, period)).mean(axis=0)
    later = [
        k for k in peaks(envelope) if k > top + APART * period and envelope[k] > FAINTEST * direct
    ]
    later.sort(key=lambda k: -envelope[k])
    strong = [k for k in later if envelope[k] > SIGNIFICANT * envelope[later[0]]]
    return [refine_peak(envelope, k) + arrival - top for k in strong]


def is_flat(signal: ComplexArray, arrival: float, echo: float, period: float, lag: int) -> bool:
    """Whether an echo keeps its strength and phase over `lag` traces, as a row of bars does not."""
    values = without_direct(signal[:2000], arrival, period)[
        :, min(round(echo), signal.shape[1] - 1)
    ]
    if values.size <= 2 * lag:
        return True
    return bool(
        np.sum(np.abs(values[lag:] - values[:-lag]) ** 2)
        < UNEVEN * np.sum(np.abs(values[lag:]) ** 2)
    )


def arrival_delays(signal: ComplexArray, arrival: float, period: float) -> FloatArray:
    """How late each trace's copy of a flat arrival is, in samples.

    The leading edge is used, because shallow targets disturb the rest. Its envelope gives the
    cycle, and its phase the fraction.
    """
    first = max(round(arrival - FRONT * period), 0)
    window = signal[:, first : round(arrival + period) + 1]
    envelope, rows = np.abs(window), np.arange(len(window))
    half = envelope.max(axis=1) / 2
    after = np.maximum(np.argmax(envelope >= half[:, None], axis=1), 1)
    below, above = envelope[rows, after - 1], envelope[rows, after]
    edge = after - np.clip((above - half) / np.maximum(above - below, 1e-30), 0, 1)
    coarse = np.rint(ndimage.median_filter(edge, 5, mode="nearest") - np.median(edge)).astype(int)
    span = np.median(edge) + period * np.array([-0.25, 0.25])
    columns = np.arange(round(span[0]), round(span[1]) + 1) + coarse[:, None]
    front = window[rows[:, None], np.clip(columns, 0, window.shape[1] - 1)]
    turn = abs(np.angle(np.sum(front[:, 1:] * front[:, :-1].conj())))
    turn = max(turn, np.pi / period)
    delays = coarse - np.angle(front @ front.mean(axis=0).conj()) / turn
    return delays - np.median(delays)


def drift(delays: FloatArray, wavelength: float) -> FloatArray:
    """The instrument's share of `delays`: what is slow, sudden or random from trace to trace.

    What lies between is a shallow target's doing. `wavelength` is that in air, in traces.
    """
    width = min(2 * round(wavelength) + 1, 2 * (delays.size // 2) + 1)
    slow = ndimage.median_filter(delays, width, mode="reflect")
    if wavelength < CLOSE_TRACES:
        return slow
    return slow + delays - ndimage.median_filter(delays, 3, mode="nearest")
