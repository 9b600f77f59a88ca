"""Time zero and its drift. Both rest on the direct wave, as it was before any step changed it."""

from dataclasses import replace

import numpy as np

from gprhyp_plugin.model.acquisition import ASSUMED, FROM_FILE, GIVEN, Fact
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.history import DIRECT_WAVE, TIMES, Step, Timing, named_with
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.profile import Profile
from gprhyp_plugin.model.quantities import Quantity
from gprhyp_plugin.model.settings import Settings
from gprhyp_plugin.model.units import C, ComplexArray
from gprhyp_plugin.physics.antennas import type_in_header
from gprhyp_plugin.processing import filters
from gprhyp_plugin.processing import time_zero as arrivals
from gprhyp_plugin.processing.distance import Distances
from gprhyp_plugin.processing.prepare import Prepared, prepare
from gprhyp_plugin.processing.signal import filtered_signal
from gprhyp_plugin.steps import values
from gprhyp_plugin.steps.base import (
    center_frequency,
    finite,
    has_direct_wave,
    noted,
    rounded,
    step,
)
from gprhyp_plugin.steps.layout import with_samples

OF_TIMING = ("record_blanked", "no_surface_echo", "ground_echo_early", "height_contradicted")
UNSCALED = 20.0  # traces to a wavelength in air, as is usual, for a line with no distances


def prepared_anyhow(profile: Profile, settings: Settings) -> Prepared:
    """As the analysis prepares a line, also if it has no distances."""
    if profile.x is not None and profile.trace_spacing:
        scale = Distances(profile.x, Fact(profile.trace_spacing, FROM_FILE))
    else:
        spacing = C / center_frequency(profile, "time-zero") / UNSCALED
        scale = Distances(spacing * np.arange(profile.traces), Fact(0.0, FROM_FILE))
    return prepare(profile, settings, scale)


def with_timing(profile: Profile, settings: Settings | None = None) -> Profile:
    """With a Timing for its `timing`, unless its direct wave is gone and left none."""
    intact = profile if profile.timing is None and has_direct_wave(profile) else profile.timing
    if not isinstance(intact, Profile):
        return profile
    stated = {key: getattr(profile, key) for key in ("offset", "height", "time_zero")}
    try:
        prepared = prepared_anyhow(replace(intact, **stated), settings or Settings())
    except InputError:  # too short or too plain to time. What matters in that is reported later
        return replace(profile, timing=Timing(float(intact.t[0]), 0.0, ASSUMED))
    used, zero = prepared.acquisition, prepared.acquisition.time_zero
    timing = Timing(zero.value, zero.error, zero.origin, prepared.arrival, drift=used.drift)
    timing = timing._replace(offset=used.offset.value, height=used.height.value)
    modeled = zero.origin != ASSUMED and used.antenna_type.offset is not None
    if used.offset.origin == ASSUMED and prepared.arrival is None and not modeled:
        # Nothing rests on that guess. A guessed time zero stays the same for the surface.
        later = used.antenna.surface_time - 2 * timing.height / C
        timing = timing._replace(offset=0.0, zero=zero.value + later * (zero.origin == ASSUMED))
    remarks = (one for one in prepared.warnings if one.code in OF_TIMING)
    warnings = tuple(dict.fromkeys((*profile.warnings, *remarks)))
    return replace(profile, timing=timing, warnings=warnings)


def timed(profile: Profile, name: str) -> tuple[Profile, Timing]:
    """The line and its timing for the step of this `name`, with a warning if that is a guess."""
    if profile.time_zero is None:
        profile = with_timing(profile)
    timing = profile.timing if isinstance(profile.timing, Timing) else None
    if profile.time_zero is not None and (not timing or timing.zero != profile.time_zero):
        offset = timing.offset if timing else type_in_header(profile.antenna).offset or 0.0
        height = timing.height if timing else 0.0
        timing = Timing(profile.time_zero, 0.0, FROM_FILE, offset=offset, height=height)
    timing = timing or Timing(float(profile.t[0]), 0.0, ASSUMED)
    own = {key: getattr(profile, key) for key in ("offset", "height")}
    timing = timing._replace(**{key: value for key, value in own.items() if value is not None})
    said = any(one.code == "step_guessed_zero" for one in profile.notices)
    if timing.origin == ASSUMED and not said:
        warning = Notice("step_guessed_zero", step=name)
        profile = replace(profile, warnings=(*profile.warnings, warning))
    return profile, timing


def shifted(profile: Profile, later: float) -> Profile:
    """With a clock that reads so many ns later. Its `timing` must have been measured."""
    timing = profile.timing
    if isinstance(timing, Timing):
        arrival = None if timing.arrival is None else timing.arrival + later
        timing = timing._replace(zero=timing.zero + later, arrival=arrival)
    zero = None if profile.time_zero is None else profile.time_zero + later
    return replace(profile, t=profile.t + later, time_zero=zero, timing=timing)


@step(at=values.duration(), error=values.duration(at_least=0), cut=values.switch)
def time_zero(
    profile: Profile, *, at: Quantity | None = None, error: Quantity = 0.0, cut: bool = True
) -> Profile:
    """Count times from the emission, which is a little before the direct wave arrives.

    Parameters
    ----------
    profile : Profile
    at : time
        Of the emission, in ns on the profile's axis. By default it is measured as in the analysis.
    error : time
        The standard error of a given `at`, which a later fit allows for.
    cut : bool
        Drop the samples before it. No sample is interpolated, so the first may lie just after 0.
    """
    if profile.depth_scale:
        raise InputError(f"{profile.source}: step time-zero must come before depth")
    if at is None:
        after, timing = timed(profile, "time-zero")
        timing = timing._replace(zero=rounded(timing.zero))
    else:
        # The antennas stay those of a measured time zero, so that a history gives the same depths.
        known = timed(profile, "time-zero")[1] if profile.offset is None else profile.timing
        after, timing = profile, Timing(float(at), float(error), GIVEN)
        if isinstance(known, Timing):
            timing = timing._replace(offset=known.offset, height=known.height)
    if timing.zero >= profile.t[-2]:
        raise InputError(
            f"{profile.source}: step time-zero: {timing.zero:g} ns lies beyond the record, which "
            f"ends at {profile.t[-1]:.4g} ns"
        )
    after = shifted(replace(after, time_zero=timing.zero, timing=timing), -timing.zero)
    first = int(np.searchsorted(after.t, -1e-6 * after.sample_interval)) if cut else 0
    if first:
        after = with_samples(after, after.data[first:], after.t[first:])
    effects = [TIMES, DIRECT_WAVE] if first else [TIMES]
    uncertain, kept = rounded(timing.error) or None, None if cut else False
    done = Step.of("time-zero", effects, at=timing.zero, error=uncertain, cut=kept)
    return noted(profile, after, done)


def direct_wave(profile: Profile, name: str) -> tuple[ComplexArray, float, float, float, float]:
    """The filtered analytic signal, the first arrival and the period in its samples, the wavelength
    in air in traces, and its step in ns."""
    if changed := named_with(profile.history, DIRECT_WAVE):
        raise InputError(
            f"{profile.source}: step {name} needs the direct wave; put it before {changed[0]}"
        )
    frequency, interval = center_frequency(profile, name), profile.sample_interval
    traces, band = finite(profile.data.T), filters.default_band(frequency)
    signal, interval, _ = filtered_signal(
        [traces], traces.shape, interval, frequency, filters.DEWOW / frequency, band
    )
    period, spacing = 1 / frequency / interval, profile.trace_spacing
    arrival = arrivals.first_arrival(np.abs(signal).mean(axis=0), period)
    return signal, arrival, period, C / frequency / spacing if spacing else UNSCALED, interval


@step()
def drift(profile: Profile) -> Profile:
    """Shift each trace so that the direct wave comes at one time along the line.

    It follows slow drift, jumps and jitter, and not what a shallow target does to that wave.

    Parameters
    ----------
    profile : Profile
        With its direct wave still in it.
    """
    signal, arrival, period, wavelength, interval = direct_wave(profile, "drift")
    if not arrivals.is_direct(signal, arrival, period, wavelength):
        return noted(profile, profile, Step("drift", ()), Notice("drift_not_followed"))
    delays = arrivals.drift(arrivals.arrival_delays(signal, arrival, period), wavelength)
    traces = finite(profile.data.T)
    waves = filters.remove_dc(traces)
    samples = delays * interval / profile.sample_interval
    moved = filters.advance(filters.analytic(waves, 1.0, 1.0)[0], samples).real + (traces - waves)
    timing = profile.timing._replace(drift=0.0) if isinstance(profile.timing, Timing) else None
    return noted(profile, replace(profile, data=moved.T, timing=timing), Step("drift", [TIMES]))
