"""Fit an Echo to what the residual holds around a trial curve."""

import numpy as np

from gprhyp_plugin.detection.echo import (
    CORE,
    LEAD,
    Curve,
    Echo,
    Residual,
    curve_through,
    moveout,
    project,
    smooth,
    smoothing_width,
    stack,
)
from gprhyp_plugin.processing.section import SAMPLES_PER_PERIOD, Section
from gprhyp_plugin.processing.time_zero import refine_peak
from gprhyp_plugin.units import ComplexArray, FloatArray

USUAL_INDEX = 2.6
NEAR_MOVEOUT, FAR_MOVEOUT = 1.5, 6.0  # periods: what sets the curve, and what is subtracted


def _span(section: Section, curve: Curve, periods: float) -> slice:
    """The traces within about so many periods of moveout of the apex."""
    extra = periods * section.wavelength / 2
    lever = curve.depth / curve.refraction + section.height
    straight = extra if section.height else extra / curve.refraction
    reach = np.sqrt(2 * lever * extra + straight**2)
    reach = np.hypot(reach, section.offset / 2)
    middle, reach = (curve.x - section.x[0]) / section.spacing, max(reach / section.spacing, 2.6)
    return slice(max(int(np.ceil(middle - reach)), 0), max(int(middle + reach) + 1, 0))


def track(residual: Residual, curve: Curve, time: float, rounds: int) -> Echo | None:
    """Move the curve onto the phase of the echo near it. None if there is nothing to hold on to."""
    section = residual.section
    best = (0.0, curve, time)
    for _ in range(rounds):
        span = _span(section, curve, NEAR_MOVEOUT)
        x = section.x[span]
        if x.size < 4:
            return None
        delay, slope, by_index = moveout(section, curve, x)
        gather = residual.gather(span.start, time + delay)
        wavelet = stack(gather, np.exp(-delay / section.period))
        raw = project(gather, wavelet)
        flanks = _flank_amplitude(raw, delay)
        if flanks < 0.85 * best[0]:  # drawn off its flanks by clutter at the apex
            _, curve, time = best
            break
        best = max(best, (flanks, curve, time))
        amplitude = smooth(raw, 0.7 * smoothing_width(section, curve))
        phase = np.angle(amplitude)
        late = -phase / residual.omega
        purity = np.abs(amplitude) ** 2 / (np.abs(gather) ** 2 @ CORE + 1e-30)
        # What is far out of phase is another event, and must not drag the curve away.
        weights = np.sqrt(np.abs(amplitude) * np.minimum(purity, 1)) * np.cos(phase / 2) ** 4
        if not weights.any():
            return None
        in_ground = section.wavelength / curve.refraction
        design = np.array([np.ones(x.size), -slope * in_ground, by_index]) / section.period
        weighted = design * (weights / weights.sum())
        normal = weighted @ design.T + np.diag([1e-9, 2e-3, 5e-4])
        # From the air the curve hardly tells the index, which is then drawn to a usual one.
        pull = np.array([0, 0, 2e-4 * np.log(USUAL_INDEX / curve.refraction)])
        _, across, faster = np.linalg.solve(normal, weighted @ late / section.period + pull)

        envelope = np.abs(wavelet)
        near = slice(LEAD - SAMPLES_PER_PERIOD // 2, LEAD + SAMPLES_PER_PERIOD // 2 + 1)
        shift = (
            refine_peak(envelope, near.start + int(envelope[near].argmax())) - LEAD
        ) * section.step
        time += shift
        index = curve.refraction * np.exp(min(max(faster, -0.25), 0.25))
        x_apex = curve.x + min(max(across, -0.25), 0.25) * in_ground
        curve = curve_through(section, x_apex, time, index)
        if abs(across) < 0.01 and abs(faster) < 0.015 and abs(shift) < 0.04 * section.period:
            break
    return model(residual, curve, time)


def _flank_amplitude(raw: ComplexArray, delay: FloatArray) -> float:
    outer = delay > 0.4 * delay.max()
    return abs(complex(raw[outer].sum())) / max(int(outer.sum()), 1)


def model(residual: Residual, curve: Curve, time: float) -> Echo | None:
    """The wavelet and amplitudes along a given curve."""
    section = residual.section
    span = _span(section, curve, FAR_MOVEOUT)
    delay = moveout(section, curve, section.x[span])[0]
    recorded = np.flatnonzero(time + delay < section.t[-1])
    if recorded.size < 4:
        return None
    first, delay = span.start + int(recorded[0]), delay[recorded]
    gather = residual.gather(first, time + delay)
    width, near = smoothing_width(section, curve), np.exp(-delay / section.period)
    if delay.max() < section.period:
        width = delay.size  # on so short a line, a free amplitude would trade with the background
    wavelet = stack(gather, near**2)
    wavelet = stack(gather, smooth(project(gather, wavelet), width) * near)
    amplitude = smooth(project(gather, wavelet), width)
    # An echo fades away from its apex: what grows again out there is a neighbor's.
    size, apex = np.abs(amplitude) + 1e-30, int(delay.argmin())
    limit = np.where(delay < 0.4 * section.period, np.inf, size)
    limit[apex] = 1.2 * size[delay < delay[apex] + 0.4 * section.period].max()
    limit[apex:] = np.minimum.accumulate(limit[apex:])
    limit[: apex + 1] = np.minimum.accumulate(limit[apex::-1])[::-1]
    amplitude = amplitude * np.minimum(1.25 * limit / size, 1)
    return Echo(curve, time, first, time + delay, amplitude, wavelet)
