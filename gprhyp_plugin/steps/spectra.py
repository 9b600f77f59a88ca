"""Steps that filter each trace along time."""

from dataclasses import replace

import numpy as np
from scipy import fft, linalg

from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.history import AMPLITUDES, CURVES, DIRECT_WAVE, IMAGE, SPECTRUM, Step
from gprhyp_plugin.model.profile import Profile, above_ground
from gprhyp_plugin.model.quantities import Quantity
from gprhyp_plugin.model.units import FloatArray
from gprhyp_plugin.processing import filters
from gprhyp_plugin.processing.traces import sampled
from gprhyp_plugin.steps import values
from gprhyp_plugin.steps.base import (
    by_trace,
    center_frequency,
    check_below_nyquist,
    check_window,
    finite,
    noted,
    rough_period,
    rounded,
    step,
)

OPERATOR = 4.0  # periods in a deconvolution's usual filter
MOST_ORDER = 12
FAR_ABOVE = 10.0  # times the samples' highest frequency: such an edge was meant in MHz
NARROW = 2.0  # a band whose edges lie closer than this ratio rings, and hides a pulse's front


@step(window=values.duration(above=0))
def dewow(profile: Profile, *, window: Quantity | None = None) -> Profile:
    """Take each trace's offset and slow trend off it.

    Parameters
    ----------
    profile : Profile
    window : time
        The width at half height of the bell that finds the trend, in ns. By default it is two
        periods of the strongest wave.
    """
    if window:
        check_window(profile, "dewow", float(window))
    width = float(window or rounded(filters.DEWOW * rough_period(profile)))
    after = by_trace(
        profile, lambda one: filters.dewow(filters.remove_dc(one), profile.sample_interval, width)
    )
    return noted(profile, after, Step.of("dewow", [SPECTRUM], window=width))


def _band_rule(given: dict) -> str | None:
    if given.get("order", 0) > MOST_ORDER:
        return f"order must be at most {MOST_ORDER}"
    return "low must lie under high" if given.get("low", 0) >= given.get("high", np.inf) else None


@step(
    _band_rule, low=values.frequency(at_least=0), high=values.frequency(above=0), order=values.count
)
def bandpass(
    profile: Profile,
    *,
    low: Quantity | None = None,
    high: Quantity | None = None,
    order: int | None = None,
) -> Profile:
    """Keep a band of frequencies, with no shift of phase.

    Parameters
    ----------
    profile : Profile
    low, high : frequency
        The edges at half amplitude, in GHz. By default they are 0.45 and 2 times the echoes'
        frequency. A `low` of 0 makes it a low-pass.
    order : int
        That of a Butterworth filter, which is run forward and backward. Without it the edges are
        Gaussian, as in the analysis, and do not ring.
    """
    interval = profile.sample_interval
    for edge in (edge for edge in (low, high) if edge and (order or edge is low or not low)):
        check_below_nyquist(profile, "bandpass", float(edge))
    if high and float(high) > FAR_ABOVE * 0.5 / interval:
        check_below_nyquist(profile, "bandpass", float(high))
    if low is None or high is None:
        usual = filters.default_band(center_frequency(profile, "bandpass"))
        highest = min(usual[1], 0.49 / interval) if order else usual[1]
        low, high = rounded(usual[0]) if low is None else low, high or rounded(highest)
    band = float(low), float(high)
    if band[0] >= band[1]:
        raise InputError(
            f"{profile.source}: step bandpass: its band would run from {band[0]:g} down to "
            f"{band[1]:g} GHz; give both low and high"
        )
    if order:
        from scipy import signal

        edges, kind = (band, "bandpass") if band[0] else (band[1], "lowpass")
        sections = signal.butter(order, edges, kind, fs=1 / interval, output="sos")
        after = _both_ways(profile, sections)
    else:
        after = by_trace(profile, lambda traces: _gaussian(traces, interval, *band))
    rings = order or band[1] < NARROW * band[0]
    effects = [SPECTRUM, DIRECT_WAVE] if rings else [SPECTRUM]
    return noted(profile, after, Step.of("bandpass", effects, low=low, high=high, order=order))


def _gaussian(traces: FloatArray, interval: float, low: float, high: float) -> FloatArray:
    """An offset would ring where the record ends."""
    waves = filters.remove_dc(traces)
    passed = filters.band_pass(waves, interval, low, high)
    return passed if low else passed + (traces - waves)


def _both_ways(profile: Profile, sections: FloatArray) -> Profile:
    from scipy import signal

    short = profile.samples <= 3 * (2 * len(sections) + 1)  # than scipy's own padding
    padding = profile.samples - 1 if short else None
    return by_trace(
        profile, lambda one: signal.sosfiltfilt(sections, one, padlen=padding).astype(one.dtype)
    )


@step(
    lambda given: None if "frequency" in given else "give its frequency, as in frequency=900MHz",
    frequency=values.frequency(above=0),
    width=values.frequency(above=0),
)
def notch(profile: Profile, *, frequency: Quantity, width: Quantity | None = None) -> Profile:
    """Take out one frequency, such as a transmitter's nearby, with no shift of phase.

    Parameters
    ----------
    profile : Profile
    frequency : frequency
        In GHz.
    width : frequency
        Between the points of half amplitude, in GHz. By default it is a tenth of the frequency.
    """
    from scipy import signal

    center, wide = float(frequency), float(width or rounded(float(frequency) / 10))
    check_below_nyquist(profile, "notch", max(center, wide))
    section = np.concatenate(signal.iirnotch(center, center / wide, 1 / profile.sample_interval))
    done = Step.of("notch", [SPECTRUM, DIRECT_WAVE], frequency=center, width=wide)
    return noted(profile, _both_ways(profile, section[None]), done)


@step(gap=values.duration(above=0), length=values.duration(above=0), noise=values.number(above=0))
def deconvolve(
    profile: Profile,
    *,
    gap: Quantity | None = None,
    length: Quantity | None = None,
    noise: float = 0.01,
) -> Profile:
    """Take out what each sample's past predicts of it: ringing, and a pulse's tail.

    One Wiener filter serves the whole line. It assumes a pulse of minimum phase, which a radar's
    is only roughly, so echoes may move by a part of a period.

    Parameters
    ----------
    profile : Profile
        Without wow.
    gap : time
        How far ahead it predicts, in ns. That much of a pulse is left alone. By default it is one
        sample, which turns the pulse into a spike.
    length : time
        Of the filter, in ns. By default it is four periods.
    noise : float
        White noise that steadies the filter, as a share of the traces' power.
    """
    interval = profile.sample_interval
    span = float(length or rounded(OPERATOR * rough_period(profile)))
    ahead, taps = max(round(float(gap or 0) / interval), 1), max(round(span / interval), 1)
    if ahead + taps >= profile.samples:
        raise InputError(
            f"{profile.source}: step deconvolve: gap and length together must be shorter than "
            f"the record's {np.ptp(profile.t):.4g} ns"
        )
    size = fft.next_fast_len(profile.samples + ahead + taps, real=True)
    some = filters.remove_dc(finite(sampled(profile.data.T)).astype(float))
    lags = fft.irfft(np.mean(np.abs(fft.rfft(some, size)) ** 2, axis=0), size)
    if not lags[0]:
        raise InputError(f"{profile.source}: step deconvolve: the traces hold no signal")
    steadied = np.r_[lags[0] * (1 + noise), lags[1:taps]]
    predictor = linalg.solve_toeplitz(steadied, lags[ahead : ahead + taps])
    response = fft.rfft(np.r_[1, np.zeros(ahead - 1), -predictor], size)

    def filtered(traces: FloatArray) -> FloatArray:
        spectrum = fft.rfft(filters.remove_dc(traces), size) * response
        return fft.irfft(spectrum, size)[:, : profile.samples].astype(traces.dtype)

    effects = [SPECTRUM, DIRECT_WAVE, AMPLITUDES, CURVES]
    done = Step.of("deconvolve", effects, gap=gap, length=span, noise=noise)
    return noted(profile, by_trace(profile, filtered), done)


@step()
def envelope(profile: Profile) -> Profile:
    """Replace each trace by the size of its analytic signal: an echo's strength, without cycles.

    Parameters
    ----------
    profile : Profile
        Without wow.
    """
    after = by_trace(profile, lambda traces: np.abs(filters.analytic(traces, 1.0, 1.0)[0]))
    if (above := above_ground(profile)) is not None:
        after = replace(after, data=after.data * ~above)
    return noted(profile, after, Step("envelope", [DIRECT_WAVE, IMAGE]))
