"""The analysis's processing in its order: from a Profile to a Section."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from gprhyp_plugin.model.acquisition import (
    ASSUMED,
    FROM_FILE,
    GIVEN,
    MEASURED,
    Acquisition,
    Fact,
    assumed_offset,
    named_frequency,
)
from gprhyp_plugin.model.antenna import Antenna
from gprhyp_plugin.model.context import Calibration
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.ground import USUAL_PERMITTIVITY, Ground
from gprhyp_plugin.model.history import CURVES, DIRECT_WAVE, Timing, named_with
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.profile import Profile, check_time_unit
from gprhyp_plugin.model.relief import Relief
from gprhyp_plugin.model.section import Section
from gprhyp_plugin.model.settings import Settings
from gprhyp_plugin.model.strata import Strata
from gprhyp_plugin.model.unit_slips import unit_slips
from gprhyp_plugin.model.units import C, ComplexArray, FloatArray
from gprhyp_plugin.physics.antennas import as_measured, type_in_header, type_named
from gprhyp_plugin.processing import filters, rewritten, time_zero
from gprhyp_plugin.processing.antenna_match import matched
from gprhyp_plugin.processing.contact import Lift, lifts
from gprhyp_plugin.processing.distance import Distances
from gprhyp_plugin.processing.frequency import measure_frequency
from gprhyp_plugin.processing.glitches import gains_along, without_wild_samples
from gprhyp_plugin.processing.scale_check import check_scale
from gprhyp_plugin.processing.signal import filtered_signal
from gprhyp_plugin.processing.statics import without_statics
from gprhyp_plugin.processing.surface_echo import from_direct_wave, guessed_zero, time_origin
from gprhyp_plugin.processing.traces import (
    BLOCK,
    FEWEST_SAMPLES,
    even_grid,
    fill_holes,
    inspect_traces,
    resample,
    resampling,
    sampled,
)
from gprhyp_plugin.runtime import large
from gprhyp_plugin.runtime.parallel import counted

TRACES_PER_WAVELENGTH = 40  # in air; closer traces are averaged
TORN = 1.05  # times the change from trace to trace: following the drift then does harm
RESHAPED = 0.25  # periods, by which a step that changes an echo's shape may move its picks
UNLIKE_SPACING = 0.2  # a given spacing this far from the file's is more than a wheel's error


@dataclass(frozen=True)
class Prepared:
    """`arrival` is the direct wave's time on the file's axis, if time zero rests on it.
    `arrival_error` is what shallow echoes and steps leave uncertain of that, in ns.

    The section's signal has been divided by `scale`. It is `timed_earlier` if steps have changed
    its direct wave.
    """

    section: Section
    acquisition: Acquisition
    arrival: float | None
    warnings: tuple[Notice, ...]
    scale: float
    strata: Strata | None = None
    relief: Relief | None = None
    calibration: Calibration | None = None
    lifts: tuple[Lift, ...] = ()
    arrival_error: float = 0.0
    timed_earlier: bool = False

    @property
    def has_direct_wave(self) -> bool:
        timed = self.acquisition.time_zero.origin != ASSUMED and not self.timed_earlier
        return timed and bool(self.section.t[0] <= 0)

    def for_ground(self, ground: Ground) -> "Prepared":
        """Time zero anew: the direct wave travels partly in the ground."""
        if self.arrival is None:
            return self
        acquisition = self.acquisition
        zero = from_direct_wave(self.arrival, acquisition, ground)
        zero = replace(zero, error=float(np.hypot(zero.error, self.arrival_error)))
        section = replace(self.section, t=self.section.t + acquisition.time_zero.value - zero.value)
        return replace(self, section=section, acquisition=replace(acquisition, time_zero=zero))


def prepare(
    profile: Profile, settings: Settings, scale: Distances, has_direct_wave: bool = True
) -> Prepared:
    """`has_direct_wave` is false once the first arrival has turned out to be a row of bars."""
    check_time_unit(profile)
    recorded, changed = profile, bool(named_with(profile.history, DIRECT_WAVE))
    timing = profile.timing if isinstance(profile.timing, Timing) else None
    if timing and not (changed or profile.time_zero == timing.zero):
        timing = None  # its own direct wave is the better witness
    if timing and timing.arrival is not None and not has_direct_wave:
        timing = None
    has_direct_wave = has_direct_wave and not changed
    profile, shifted = without_statics(rewritten.real_samples(recorded))
    profile, wild = without_wild_samples(profile)
    traces, step, x = profile.data.T, profile.sample_interval, scale.x
    live, damage = inspect_traces(traces)
    warnings = [*scale.warnings, *shifted, *wild, *damage]
    if np.unique(x[live]).size < 2 or profile.samples < FEWEST_SAMPLES:
        raise InputError(f"{profile.source}: holds no signal: its traces are constant or too short")
    if settings.frequency:
        center = Fact(settings.frequency, GIVEN)
    else:
        spacing, named = float(np.ptp(x)) / x.size, stated_frequency(profile, settings)
        center, remarks = measure_frequency(traces, np.flatnonzero(live), step, spacing, named)
        warnings += remarks
    acquisition, frequency = _antennas(profile, settings, center), center.value
    acquisition = replace(acquisition, spacing=scale.spacing, position_error=scale.position_error)
    check_scale(profile, settings, scale, live, frequency)
    grid = even_grid(x[live], C / frequency / TRACES_PER_WAVELENGTH)
    slips = unit_slips(settings, C / frequency)
    warnings += [*spacing_warnings(profile, scale.spacing, C / frequency), *slips]
    signal, step, size = _filtered(traces, step, resampling(x, live, grid), acquisition)
    period = 1 / frequency / step

    arrival = time_zero.first_arrival(np.abs(signal).mean(axis=0), period)
    wavelength = C / frequency / (grid[1] - grid[0])
    gains = gains_along(signal, arrival, period, wavelength) if has_direct_wave else None
    if gains is not None:
        signal /= gains[:, None]
        warnings.append(Notice("gain_changes", ratio=gains.max() / gains.min()))
    direct = has_direct_wave and time_zero.is_direct(signal, arrival, period, wavelength)
    some = fill_holes(traces[sampled(np.flatnonzero(live))])
    direct = direct and not time_zero.is_muted(some, 1 / frequency / profile.sample_interval)
    stated = _stated(settings.time_zero, profile.time_zero)
    if direct and profile.t[0] > recorded.t[0]:
        wave = profile.t[0] + arrival * step, 1 / frequency
        direct = rewritten.is_whole(profile, *wave)
        if direct and not stated:
            warnings += rewritten.late_arrival(recorded, *wave)
    if stated:  # a flat arrival long after the emission is a layer, or the top of a wide curve
        latest = stated.value + (3 * acquisition.offset.value + 2 * acquisition.height.value) / C
        direct = direct and arrival < (latest - profile.t[0]) / step + period
    lifted = lifts(signal, grid, arrival, period, C / frequency) if direct else ()
    if settings.drift and direct:
        delays = time_zero.arrival_delays(signal, arrival, period)
        delays = time_zero.drift(delays, wavelength)
        aligned = _advanced(signal, delays)
        # Where the ground changes the direct wave's shape, following it tears the traces apart.
        if _unevenness(aligned) < TORN * _unevenness(signal):
            signal, acquisition = aligned, replace(acquisition, drift=float(np.ptp(delays)) * step)

    t = profile.t[0] + step * np.arange(signal.shape[1])
    arrival_error = RESHAPED / frequency if named_with(profile.history, CURVES) else 0.0
    if timing and (changed or settings.time_zero is None):
        acquisition, arrival_time = _as_timed(timing, settings, acquisition, warnings)
        arrival_error = float(np.hypot(arrival_error, changed * timing.drift / 12**0.5))
        stated, echo = acquisition.time_zero, None
    elif not direct and (changed or not (stated and settings.height == "auto")):
        zero = stated or guessed_zero(
            rewritten.surface_guess(recorded), t[0] + arrival * step, acquisition
        )
        acquisition, arrival_time, echo = replace(acquisition, time_zero=zero), None, None
        if changed and settings.height == "auto":
            warnings.append(Notice("no_surface_echo"))
    else:
        acquisition, arrival_time, echo, doubt = time_origin(
            stated, settings, acquisition, signal, t, grid[1] - grid[0], warnings
        )
        arrival_error = float(np.hypot(arrival_error, doubt))
    if not stated and not direct:
        warnings.append(Notice("time_zero_guessed"))
    if arrival_error:
        error = float(np.hypot(acquisition.time_zero.error, arrival_error))
        acquisition = replace(acquisition, time_zero=replace(acquisition.time_zero, error=error))
    if echo is not None and settings.drift:
        signal = _advanced(signal, time_zero.arrival_delays(signal, echo, period))
    section = Section(
        signal=signal,
        t=t - acquisition.time_zero.value,
        x=grid,
        frequency=frequency,
        antenna=acquisition.antenna.for_rays(frequency),
        background=settings.background,
    )
    if section.t[-1] < section.surface_time + section.period / 2:
        raise InputError(
            f"{profile.source}: the record ends before any echo from the ground could arrive; "
            "check --height, --offset and --time-zero (lengths are in meters, times in ns)"
            + "".join(f"; {slip}" for slip in slips)
        )
    if section.t[0] > 100 * section.period + np.ptp(t):
        raise InputError(
            f"{profile.source}: time zero lies far before the record; check --offset, in meters, "
            "and --time-zero, in ns" + "".join(f"; {slip}" for slip in slips)
        )
    if direct and acquisition.antenna.follows_table(frequency):
        section, acquisition = matched(section, acquisition, section.t[0] + arrival * step)
    lifted = lifted if acquisition.on_ground else ()
    prepared = Prepared(section, acquisition, arrival_time, tuple(warnings), size, lifts=lifted)
    return replace(prepared, arrival_error=arrival_error, timed_earlier=changed)


def _as_timed(
    timing: Timing, settings: Settings, acquisition: Acquisition, warnings: list[Notice]
) -> tuple[Acquisition, float | None]:
    """With the time zero and the height from before the steps, and the direct wave's time."""
    if acquisition.height.origin == ASSUMED or settings.height == "auto":
        if timing.height:
            height = Fact(timing.height, MEASURED, note="from the surface echo")
            acquisition = replace(acquisition, height=height)
        elif settings.height == "auto":
            warnings.append(Notice("no_surface_echo"))
    if settings.time_zero is not None:
        return replace(acquisition, time_zero=Fact(settings.time_zero, GIVEN)), None
    zero = Fact(timing.zero, timing.origin, timing.error, "from before the steps")
    if timing.arrival is not None:
        ground = Ground.of(settings.permittivity or USUAL_PERMITTIVITY)
        zero = from_direct_wave(timing.arrival, acquisition, ground)
    elif timing.origin == ASSUMED:
        surface = timing.zero + Antenna(timing.height, timing.offset).surface_time
        zero = guessed_zero(surface, surface + 4 * timing.error, acquisition)
        warnings.append(Notice("time_zero_guessed"))
    return replace(acquisition, time_zero=zero), timing.arrival


def stated_frequency(profile: Profile, settings: Settings) -> float | None:
    """That of the antenna which the user chose, or else of the one in the header."""
    chosen = type_named(settings.antenna).frequency if settings.antenna else None
    return chosen or named_frequency(profile)


def spacing_warnings(profile: Profile, spacing: Fact, wavelength: float) -> list[Notice]:
    warnings, own = [], profile.trace_spacing
    if spacing.origin == GIVEN and own and abs(spacing.value / own - 1) > UNLIKE_SPACING:
        warnings.append(Notice("spacing_overridden", given_m=spacing.value, file_m=own))
    if spacing.value > wavelength / 2:
        warnings.append(Notice("traces_too_far_apart", wavelengths=spacing.value / wavelength))
    return warnings


def _stated(given: float | None, in_file: float | None) -> Fact | None:
    if given is not None:
        return Fact(given, GIVEN)
    return None if in_file is None else Fact(in_file, FROM_FILE)


def _antennas(profile: Profile, settings: Settings, frequency: Fact) -> Acquisition:
    """Everything but time zero and a measured height, which need the filtered traces."""
    step = profile.sample_interval
    band = filters.default_band(frequency.value) if settings.band is True else settings.band
    if not 1 / (profile.samples * step) <= frequency.value <= 0.5 / step:
        raise InputError(
            f"{profile.source}: its samples cannot hold {frequency.value:g} GHz; --frequency is in "
            "GHz, and is measured if left out"
        )
    if band and not band[0] < frequency.value < band[1]:
        raise InputError(
            f"{profile.source}: the signal lies at {frequency.value:.3g} GHz, outside the --band "
            f"of {band[0]:g} to {band[1]:g} GHz"
        )
    height = _stated(None if settings.height == "auto" else settings.height, profile.height)
    dewow = filters.DEWOW / frequency.value if settings.dewow is True else settings.dewow
    kind = type_named(settings.antenna) if settings.antenna else type_in_header(profile.antenna)
    offset = _stated(settings.offset, profile.offset) or assumed_offset(kind, frequency.value)
    magnetic = profile.facts.get("component") == f"H{profile.facts.get('invariant_axis', 'z')}"
    return Acquisition(
        frequency=frequency,
        height=height or Fact(0.0, ASSUMED, note="antennas on the ground"),
        offset=offset,
        time_zero=Fact(0.0, ASSUMED),
        antenna_type=as_measured(kind, frequency.value, offset.value),
        antenna_origin=GIVEN if settings.antenna else FROM_FILE if kind.header else ASSUMED,
        polarization="h" if magnetic else "e",
        band=band or None,
        dewow=dewow or None,
    )


def _filtered(
    traces: FloatArray, step: float, matrix: sparse.csr_array, used: Acquisition
) -> tuple[ComplexArray, float, float]:
    """On the even grid to which the `matrix` leads."""
    shape = matrix.shape[0], traces.shape[1]
    blocks = (resample(traces, matrix[rows]) for rows in large.in_order(shape[0], BLOCK))
    shown = counted("Filtering", blocks, -(-shape[0] // BLOCK))
    return filtered_signal(shown, shape, step, used.frequency.value, used.dewow, used.band)


def _advanced(signal: ComplexArray, delays: FloatArray) -> ComplexArray:
    blocks = large.in_order(len(signal), BLOCK)
    return large.stacked((filters.advance(signal[k], delays[k]) for k in blocks), len(signal))


def _unevenness(signal: ComplexArray) -> float:
    return sum(
        float(np.linalg.norm(np.diff(signal[start : start + BLOCK + 1], axis=0))) ** 2
        for start in range(0, len(signal), BLOCK)
    )
