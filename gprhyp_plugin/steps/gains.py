"""Steps that make late echoes as easy to see as early ones."""

from dataclasses import replace

import numpy as np
from scipy import ndimage

from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.history import AMPLITUDES, DIRECT_WAVE, Step
from gprhyp_plugin.model.profile import Profile
from gprhyp_plugin.model.quantities import Quantity
from gprhyp_plugin.model.units import FloatArray
from gprhyp_plugin.processing import filters
from gprhyp_plugin.processing.gain import automatic_gain, power_gain
from gprhyp_plugin.processing.traces import sampled
from gprhyp_plugin.steps import values
from gprhyp_plugin.steps.base import (
    by_trace,
    center_frequency,
    check_window,
    finite,
    noted,
    rough_period,
    rounded,
    step,
)
from gprhyp_plugin.steps.clock import timed

GAINED = (DIRECT_WAVE, AMPLITUDES)
AGC_WINDOW = 5.0  # periods: a shorter window flattens the pulse itself
QUIETEST = 1e-5  # of a trace's strongest level: silence is not lifted beyond it
MOST_DECIBELS = 200.0


@step(power=values.number(at_least=0, at_most=5), exponential=values.number(at_least=0))
def gain(
    profile: Profile, *, power: float | None = None, exponential: float | None = None
) -> Profile:
    """Multiply every trace by one curve, which rises with the time t since time zero.

    Without a keyword it is the gain of the analysis's pictures, which makes up for most of the
    decay that the line shows.

    Parameters
    ----------
    profile : Profile
    power : float
        Multiply by t in ns to this power, from 1 ns on. It makes up for spreading.
    exponential : float
        Add so many dB for each ns. It makes up for the ground's loss.
    """
    after = profile
    if power is None and exponential is None:
        signal = filters.analytic(filters.remove_dc(finite(sampled(profile.data.T))), 1.0, 1.0)[0]
        curve = automatic_gain(signal, profile.t, 1 / center_frequency(profile, "gain"))
    else:
        after, timing = timed(profile, "gain")
        t = np.maximum(profile.t - timing.zero, 0)
        if (decibels := (exponential or 0) * t)[-1] > MOST_DECIBELS:
            raise InputError(
                f"{profile.source}: step gain: exponential is in dB/ns, and {exponential:g} gives "
                f"{decibels[-1]:.0f} dB at the record's end"
            )
        curve = power_gain(t, 1.0, power or 0) * 10 ** (decibels / 20)
    done = Step.of("gain", GAINED, power=power, exponential=exponential)
    return noted(profile, _times(after, curve), done)


def _times(profile: Profile, curve: FloatArray) -> Profile:
    return by_trace(profile, lambda traces: traces * curve.astype(traces.dtype))


@step(window=values.duration(above=0))
def agc(profile: Profile, *, window: Quantity | None = None) -> Profile:
    """Divide each sample by the root mean square around it in its own trace.

    Faint and strong echoes then look alike, and so does noise where there are none.

    Parameters
    ----------
    profile : Profile
        Without wow.
    window : time
        In ns. By default it is five periods of the strongest wave.
    """
    if window:
        check_window(profile, "agc", float(window))
    width = float(window or rounded(AGC_WINDOW * rough_period(profile)))
    size = 2 * round(min(width / profile.sample_interval / 2, profile.samples)) + 1

    def leveled(traces: FloatArray) -> FloatArray:
        # To unit size, so that the squares of 32-bit counts or of tiny fields stay in range.
        peaks = np.abs(traces).max(axis=1, keepdims=True)
        traces = traces / np.where(peaks > 0, peaks, 1)
        power = ndimage.uniform_filter1d(traces * traces, size, mode="reflect")
        return np.divide(traces, np.sqrt(np.maximum(power, QUIETEST**2)), out=traces)

    return noted(profile, by_trace(profile, leveled), Step.of("agc", GAINED, window=width))


@step()
def ungain(profile: Profile) -> Profile:
    """Undo the range gain that a DZT's header records.

    Some files record a gain that their samples lack. Look at the result: the noise should be even.

    Parameters
    ----------
    profile : Profile
        With `header_gain_db` among its facts.
    """
    facts = dict(profile.facts)
    if not (points := str(facts.pop("header_gain_db", None) or "").split()):
        raise InputError(f"{profile.source}: step ungain: its header records no range gain to undo")
    knots = np.linspace(profile.t[0], profile.t[-1], len(points))
    curve = 10 ** (-np.interp(profile.t, knots, np.array(points, dtype=float)) / 20)
    return noted(
        profile, replace(_times(profile, curve), facts=facts), Step("ungain", [DIRECT_WAVE])
    )
