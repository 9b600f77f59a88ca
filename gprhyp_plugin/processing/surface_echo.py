"""Time zero and the antennas' height, from the direct wave and the echo of the ground's surface."""

from dataclasses import replace

import numpy as np
from scipy import ndimage

from gprhyp_plugin.model.acquisition import ASSUMED, MEASURED, Acquisition, Fact
from gprhyp_plugin.model.ground import USUAL_PERMITTIVITY, Ground
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.settings import Settings
from gprhyp_plugin.model.units import C, ComplexArray, FloatArray
from gprhyp_plugin.processing import time_zero
from gprhyp_plugin.processing.direct_wave import direct_delay

GROUND_WAVE_REACH = 0.1  # wavelengths in air: a higher antenna receives next to none
GUESS_ERRORS = (0.25, 1.5)  # periods: from a cut at the wavelet's peak to the longest lead-in
HEIGHT_ERROR = 0.1  # of a stated height
CLEAR_BEHIND = 2.5  # periods after the direct wave, from which its tail no longer moves an echo
SURFACE_ERROR = 0.03  # periods, in timing the surface's echo
# The ground's first echo changes along the line by so many times more than anything before it, and
# by this share of the wave there. It is timed to so many periods.
CHANGING, CHANGED, CHANGE_ERROR = 4.0, 0.03, 0.12
BEFORE_ITS_TIME = 0.35  # periods, by which that echo must come too soon to overrule the direct wave


def from_direct_wave(arrival: float, acquisition: Acquisition, ground: Ground) -> Fact:
    frequency, antenna = acquisition.frequency.value, acquisition.antenna
    delay = direct_delay(frequency, ground, antenna)
    # How much of the ground wave the direct wave holds is not known well.
    blend = antenna.type.ground_wave_error * antenna.offset * (ground.at_surface.index - 1) / C
    touching = antenna.height < GROUND_WAVE_REACH * C / frequency
    error = np.hypot(antenna.type.timing_error / frequency, blend * touching)
    return Fact(arrival - delay, MEASURED, float(error), "from the direct wave")


def guessed_zero(start: float, first_echo: float, acquisition: Acquisition) -> Fact:
    """Programs that remove the direct wave mostly cut the record there, or at the surface.

    If this one did not, time zero is later: the error reaches to the first echo, or to the
    longest lead that instruments record.
    """
    period = 1 / acquisition.frequency.value
    error = np.clip((first_echo - start) / 4, *np.multiply(GUESS_ERRORS, period))
    zero = start - acquisition.antenna.surface_time
    return Fact(zero, ASSUMED, float(error), "the record's start is taken for the surface")


def time_origin(
    stated: Fact | None,
    settings: Settings,
    acquisition: Acquisition,
    signal: ComplexArray,
    t: FloatArray,
    spacing: float,
    warnings: list[Notice],
) -> tuple[Acquisition, float | None, float | None, float]:
    """The acquisition with time zero and height, the direct wave's time, the surface echo's
    sample, and the error in ns that a second crest adds to the direct wave's time."""
    step, period = t[1] - t[0], 1 / acquisition.frequency.value
    sample = signal[:: max(1, len(signal) // 2000)]
    envelope = np.abs(time_zero.median_trace(sample))
    tallest = time_zero.first_arrival(envelope, period / step)
    first = time_zero.first_crest(envelope, tallest, period / step)
    arrival, offset = t[0] + first * step, acquisition.offset.value
    # A surface echo stands apart only from antennas in the air, whose direct wave is an air wave.
    in_air = stated.value if stated else arrival - offset / C
    before = first if stated is None else (in_air + offset / C - t[0]) / step
    echoes = time_zero.flat_echoes(sample, before, period / step)
    lag = max(1, round(period * C / 4 / spacing))
    echoes = [one for one in echoes if time_zero.is_flat(signal, first, one, period / step, lag)]
    change = _first_change(sample, envelope, period / step)
    if change is not None:  # what comes well after that is a layer
        echoes = [one for one in echoes if one < change + period / step] or echoes
    # A plane's echo fades as its way grows, so a far one outweighs the antennas' equal ringing.
    echoes.sort(key=lambda one: -envelope[round(one)] * (t[0] + one * step - in_air))
    echo = echoes[0] if echoes else None
    echo_time = None if echo is None else t[0] + echo * step

    if settings.height == "auto":
        if echo_time is None:
            warnings.append(Notice("no_surface_echo"))
            acquisition = replace(
                acquisition, height=Fact(0.0, ASSUMED, note="no surface echo was found")
            )
        else:
            height = np.sqrt(((echo_time - in_air) * C) ** 2 - offset**2) / 2
            acquisition = replace(
                acquisition, height=Fact(height, MEASURED, note="from the surface echo")
            )
    expected = acquisition.antenna.surface_time
    allowed = 0.5 * period + HEIGHT_ERROR * expected
    if echo_time is None or expected < offset / C + time_zero.APART * period:
        echo = None
    elif (misses := np.abs(t[0] + np.multiply(echoes, step) - in_air - expected))[0] > allowed:
        if misses.min() > allowed:
            seen = np.sqrt(((echo_time - in_air) * C) ** 2 - offset**2) / 2
            warnings.append(
                Notice("height_contradicted", seen_m=seen, given_m=acquisition.height.value)
            )
        echo = None

    # Close behind a stronger direct wave, the echo's envelope is pulled about.
    if echo is not None and echo - first < CLEAR_BEHIND * period / step:
        echo = echo if envelope[round(echo)] > envelope[round(first)] else None
    if stated:
        return replace(acquisition, time_zero=stated), None, echo, 0.0
    if echo is not None and echo_time is not None:
        # Covers then count from the surface as the radar saw it, whatever the height's error.
        zero = Fact(echo_time - expected, MEASURED, SURFACE_ERROR * period, "from the surface echo")
        return replace(acquisition, time_zero=zero), None, echo, 0.0
    zero = from_direct_wave(
        arrival, acquisition, Ground.of(settings.permittivity or USUAL_PERMITTIVITY)
    )
    if change is not None and not acquisition.on_ground:
        # Else echoes would come from above the ground: the direct wave's peak is its ringing.
        latest = t[0] + change * step - expected
        if latest < zero.value - BEFORE_ITS_TIME * period:
            warnings.append(Notice("ground_echo_early", early_ns=zero.value - latest))
            zero = Fact(latest, MEASURED, CHANGE_ERROR * period, "from the ground's first echo")
            return replace(acquisition, time_zero=zero), None, None, 0.0
    return replace(acquisition, time_zero=zero), arrival, None, (tallest - first) * step / 2


def _first_change(signal: ComplexArray, envelope: FloatArray, period: float) -> float | None:
    """The first echo, in samples, that differs from trace to trace along most of the line.

    The antennas' own ringing is the same everywhere, so the ground begins no later than this.
    """
    middle = time_zero.median_trace(signal)
    change = np.percentile(np.abs(signal - middle), 35, axis=0)
    tallest, reach = ndimage.maximum_filter1d(change, round(period / 2) | 1), round(period)
    for k in time_zero.peaks(change):
        earlier = change[max(k - 2 * reach, 0) : max(k - reach, 0)]
        sudden = earlier.size and change[k] > CHANGING * earlier.max()
        if sudden and change[k] >= max(tallest[k], CHANGED * envelope[k]):
            return time_zero.refine_peak(change, k)
    return None
