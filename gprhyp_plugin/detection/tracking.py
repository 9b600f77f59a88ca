"""Fit Echoes to what the residual holds around trial curves."""

from typing import NamedTuple

import numpy as np

from gprhyp_plugin.detection.echo import (
    Curve,
    Echoes,
    Smoother,
    apexes_at,
    at,
    curve_of,
    least_so_far,
    moveout,
    smoothing_width,
)
from gprhyp_plugin.detection.picking import envelope_tops
from gprhyp_plugin.detection.residual import NO_TRACE, Residual, energy, project, stack
from gprhyp_plugin.model.section import Section
from gprhyp_plugin.model.units import BoolArray, FloatArray, Floats, IntArray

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
FEWEST_TRACES = 4


class Anchors(NamedTuple):
    """What is expected of echoes, as columns. An apex stays within `slack` of `x`."""

    x: FloatArray
    time: FloatArray
    ground_index: FloatArray
    slack: FloatArray

    def rows(self, rows: IntArray) -> "Anchors":
        return Anchors(*(column[rows] for column in self))


def span(section: Section, curve: Curve, periods: float) -> tuple[FloatArray, FloatArray]:
    """From and to which trace each curve is within about so many periods of its apex."""
    extra = periods * section.wavelength / 2
    lever = curve.depth / curve.ground.index + section.height
    straight = extra if section.height else extra / curve.ground.index
    reach = np.sqrt(2 * lever * extra + straight**2 + section.offset**2 / 4)
    reach = np.maximum(reach / section.spacing, LEAST_REACH)
    middle = (curve.x - section.x[0]) / section.spacing
    return middle - reach, middle + reach


def _along(section: Section, curve: Curve, periods: float) -> tuple[IntArray, FloatArray]:
    """The traces of that span, and their x."""
    left, right = span(section, curve, periods)
    first = np.maximum(np.ceil(left), 0).astype(int)
    traces = _run(first, np.minimum(np.floor(right), section.x.size - 1).astype(int) + 1 - first)
    return traces, np.where(traces == NO_TRACE, curve.x, section.x[traces])


def _run(first: IntArray, count: IntArray) -> IntArray:
    steps = np.arange(count.max(initial=FEWEST_TRACES))
    return np.where(steps < count, first + steps, NO_TRACE)


def track(residual: Residual, start: Echoes, anchors: Anchors, rounds: int) -> Echoes:
    """Move the curves onto the phase of what the residual holds, but not far from their anchors."""
    apexes, rows = start.apexes.copy(), np.arange(len(start))
    for _ in range(rounds):
        apexes[rows], going = _stepped(residual, apexes[rows], anchors.rows(rows))
        if not (rows := rows[going]).size:
            break
    echoes, enough = model(residual, apexes)
    if (lost := np.flatnonzero(~enough)).size:
        echoes[lost] = start[lost]
    return echoes


def _stepped(
    residual: Residual, apexes: FloatArray, anchors: Anchors
) -> tuple[FloatArray, BoolArray]:
    """The apexes after one Gauss-Newton step, and which of them are worth another."""
    section, curve, time = residual.section, curve_of(apexes), apexes[:, 1:2]
    traces, x = _along(section, curve, NEAR_MOVEOUT)
    inside, (delay, slope, by_index) = traces != NO_TRACE, moveout(section, curve, x)
    gather = residual.gather(traces, time + delay)
    wavelet = stack(gather, np.exp(-delay / section.period))
    smooth = Smoother(SHARPER * smoothing_width(section, curve), inside)
    amplitude = smooth(project(gather, wavelet))
    phase, size = np.angle(amplitude), np.abs(amplitude)
    purity = size**2 / (energy(gather) + 1e-30)
    # What is far out of phase is another event, and must not drag the curve away.
    weights = np.sqrt(size * np.minimum(purity, 1)) * np.square(np.cos(phase / 2) ** 2)
    weights = weights * (3 - 3 * delay / (NEAR_MOVEOUT * section.period)).clip(FAR_WEIGHT, 1)
    total = weights.sum(axis=1, keepdims=True)
    usable = (inside.sum(axis=1, keepdims=True) >= FEWEST_TRACES) & (total > 0)

    in_ground = section.wavelength / curve.ground.index
    design = np.stack([np.ones(x.shape), -slope * in_ground, by_index], axis=1) / section.period
    weighted = design * (weights / (total + 1e-300))[:, None]
    faster = np.log(anchors.ground_index / curve.ground.index)
    away = np.concatenate([0 * time, (anchors.x - curve.x) / in_ground, faster], axis=1)
    normal = weighted @ design.transpose(0, 2, 1) + np.diag(PULL + 1e-9)
    wanted = weighted @ (phase / (-2 * np.pi))[..., None] + (PULL * away)[..., None]
    _, across, faster = np.linalg.solve(normal, wanted).transpose(1, 0, 2)

    top = envelope_tops(np.abs(wavelet))[:, None] * section.step
    new_time = _within(time + top, anchors.time, OWN_CYCLE * section.period)
    index = curve.ground.index * np.exp(_within(faster, 0, LONGEST_STEP))
    new_x = curve.x + _within(across, 0, LONGEST_STEP) * in_ground
    new = apexes_at(section, _within(new_x, anchors.x, anchors.slack), new_time, index)
    steps = np.concatenate([across, faster, (new_time - time) / section.period], axis=1)
    return np.where(usable, new, apexes), np.any(usable & (np.abs(steps) >= SETTLED), axis=1)


def _within(value: FloatArray, middle: Floats, reach: Floats) -> FloatArray:
    return np.minimum(np.maximum(value, middle - reach), middle + reach)


def model(residual: Residual, apexes: FloatArray) -> tuple[Echoes, BoolArray]:
    """The wavelets and amplitudes along given curves, and which have enough traces under them."""
    section, curve, time = residual.section, curve_of(apexes), apexes[:, 1:2]
    traces, x = _along(section, curve, FAR_MOVEOUT)
    delay = moveout(section, curve, x)[0]
    recorded = (traces != NO_TRACE) & (time + delay < section.t[-1])
    count = recorded.sum(axis=1, keepdims=True)
    kept = _run(recorded.argmax(axis=1)[:, None], count)
    inside = kept != NO_TRACE
    traces, delay = np.where(inside, at(traces, kept), NO_TRACE), at(delay, kept) * inside
    gather, near = residual.gather(traces, time + delay), np.exp(-delay / section.period)
    # On so short a line, a free amplitude would trade with the background.
    short = delay.max(axis=1, keepdims=True) < section.period
    smooth = Smoother(np.where(short, count, smoothing_width(section, curve)), inside)
    wavelet = stack(gather, near**2)
    wavelet = stack(gather, smooth(project(gather, wavelet)) * near)
    amplitude = smooth(project(gather, wavelet))

    # An echo fades away from its apex: what grows again out there is a neighbor's.
    size = np.abs(amplitude) + np.float32(1e-30)
    apex = np.where(inside, delay, np.inf).argmin(axis=1)[:, None]
    highest = np.max(size * (delay < at(delay, apex) + TOP * section.period), axis=1)
    limit = np.where(inside & (delay < TOP * section.period), np.inf, size)
    limit[np.arange(len(limit)), apex[:, 0]] = APEX_ROOM * highest
    amplitude *= np.minimum(FLANK_ROOM * least_so_far(limit, apex), size) / size
    return Echoes(apexes, traces, time + delay, amplitude, wavelet), count[:, 0] >= FEWEST_TRACES
