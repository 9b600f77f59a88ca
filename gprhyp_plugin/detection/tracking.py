"""Fit an Echo to what the residual holds around a trial curve."""

from typing import NamedTuple

import numpy as np

from gprhyp_plugin.detection.echo import (
    CORE,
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
from gprhyp_plugin.detection.picking import envelope_tops
from gprhyp_plugin.model.ground import Ground
from gprhyp_plugin.model.section import Section

NEAR_MOVEOUT, FAR_MOVEOUT = 1.5, 6.0  # periods: what sets the curve, and what is subtracted
# Toward the anchor's time, place and index. It tells only where the flanks are too short to.
PULL = np.array([0, 0.02, 0.004])
LEAST_REACH = 2.6  # traces to each side, so that a curve has five
SHARPER = 0.7  # of the usual smoothing, since the phase's changes are what is sought
FAR_WEIGHT = 0.02  # at the end of the moveout: not 0, so that a short line still has weights
OWN_CYCLE = 0.45  # periods from the anchor: further, and the echo would be another
LONGEST_STEP = 0.25  # in log index and in wavelengths, over which the times are near linear
SETTLED = (0.01, 0.015, 0.04)  # steps in place, log index and periods that the picks do not feel
TOP = 0.4  # periods of moveout within which the amplitude is free
APEX_ROOM, FLANK_ROOM = 1.2, 1.25  # factors by which it may rise again beyond, for the beam's lobes


class Anchor(NamedTuple):
    """What is expected of an echo. Its apex stays within `slack` of `x`."""

    x: float
    time: float
    ground: Ground
    slack: float


def _span(section: Section, curve: Curve, periods: float) -> slice:
    """The traces within about so many periods of moveout of the apex."""
    extra = periods * section.wavelength / 2
    lever = curve.depth / curve.ground.index + section.height
    straight = extra if section.height else extra / curve.ground.index
    reach = np.sqrt(2 * lever * extra + straight**2)
    reach = np.hypot(reach, section.offset / 2)
    middle, reach = (
        (curve.x - section.x[0]) / section.spacing,
        max(reach / section.spacing, LEAST_REACH),
    )
    return slice(max(int(np.ceil(middle - reach)), 0), max(int(middle + reach) + 1, 0))


def track(residual: Residual, start: Echo, anchor: Anchor, rounds: int) -> Echo:
    """Move an echo's curve onto the phase of what the residual holds, but not far from `anchor`."""
    section, curve, time = residual.section, start.curve, start.time
    for _ in range(rounds):
        span = _span(section, curve, NEAR_MOVEOUT)
        x = section.x[span]
        if x.size < 4:
            break
        delay, slope, by_index = moveout(section, curve, x)
        gather = residual.gather(span.start, time + delay)
        wavelet = stack(gather, np.exp(-delay / section.period))
        amplitude = smooth(project(gather, wavelet), SHARPER * smoothing_width(section, curve))
        phase = np.angle(amplitude)
        late = -phase / (2 * np.pi)
        purity = np.abs(amplitude) ** 2 / (np.abs(gather) ** 2 @ CORE + 1e-30)
        # What is far out of phase is another event, and must not drag the curve away.
        weights = np.sqrt(np.abs(amplitude) * np.minimum(purity, 1)) * np.cos(phase / 2) ** 4
        weights *= np.clip(3 * (1 - delay / (NEAR_MOVEOUT * section.period)), FAR_WEIGHT, 1)
        if not weights.any():
            break
        in_ground = section.wavelength / curve.ground.index
        design = np.array([np.ones(x.size), -slope * in_ground, by_index]) / section.period
        weighted = design * (weights / weights.sum())
        away = [
            0,
            (anchor.x - curve.x) / in_ground,
            np.log(anchor.ground.index / curve.ground.index),
        ]
        normal = weighted @ design.T + np.diag(PULL + 1e-9)
        _, across, faster = np.linalg.solve(normal, weighted @ late + PULL * away)

        top = envelope_tops(np.abs(wavelet)[None], np.zeros(1))[0] * section.step
        shift = _within(time + top, anchor.time, OWN_CYCLE * section.period) - time
        time += shift
        index = curve.ground.index * np.exp(_within(faster, 0, LONGEST_STEP))
        x_apex = curve.x + _within(across, 0, LONGEST_STEP) * in_ground
        curve = curve_through(section, _within(x_apex, anchor.x, anchor.slack), time, index)
        if np.all(np.abs([across, faster, shift / section.period]) < SETTLED):
            break
    return model(residual, curve, time) or start


def _within(value: float, middle: float, reach: float) -> float:
    return min(max(value, middle - reach), middle + reach)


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
    limit = np.where(delay < TOP * section.period, np.inf, size)
    limit[apex] = APEX_ROOM * size[delay < delay[apex] + TOP * section.period].max()
    limit[apex:] = np.minimum.accumulate(limit[apex:])
    limit[: apex + 1] = np.minimum.accumulate(limit[apex::-1])[::-1]
    amplitude = amplitude * np.minimum(FLANK_ROOM * limit / size, 1)
    return Echo(curve, time, first, time + delay, amplitude, wavelet)
