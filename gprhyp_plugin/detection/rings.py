"""Echoes that run parallel to a target's: a water-filled pipe's bottom, or its fainter top."""

from typing import NamedTuple

import numpy as np

from gprhyp_plugin.detection.echo import Echoes, at, least_so_far
from gprhyp_plugin.detection.neighbors import ALIGNED
from gprhyp_plugin.detection.residual import NO_TRACE, Residual
from gprhyp_plugin.model.section import SAMPLES_PER_PERIOD
from gprhyp_plugin.model.units import FloatArray
from gprhyp_plugin.processing.time_zero import vertex

# Periods from a pipe's top to its bottom, within which the two are apart and are looked for. At
# 400 MHz those are bores of 45 to 190 mm.
APART = (1.1, 4.5)
TOP_APART = 3.5  # the most for a top that was missed: a wider pipe's bottom is no stronger than it
LAGS = np.arange(-round(TOP_APART * SAMPLES_PER_PERIOD), round(APART[1] * SAMPLES_PER_PERIOD) + 1)
MOVEOUT = 0.8  # periods, out to which traces are summed along the curve
COHERENT = 0.75  # their sum's amplitude over their own, for an echo that follows the curve
STRENGTHS = (0.2, 0.5)  # of the target's echo: the least for a top, and for a ring
DIP = 0.7  # of the weaker of two echoes, to which the envelope falls between them
AS_MULTIPLE = 0.5  # periods around twice the apex time, where the surface sends an echo back


class Rings(NamedTuple):
    """In ns: how long `before` a target's echo a parallel one comes, and how long `after`."""

    before: float | None = None
    after: float | None = None


def rings(residual: Residual, echoes: Echoes, doubtful: FloatArray) -> list[Rings]:
    """Of echoes that `residual` holds without their neighbors. `doubtful` has a row for each Apex
    that is no target."""
    section, near = residual.section, echoes.delay < MOVEOUT * residual.section.period
    count = near.sum(axis=1, keepdims=True)
    chosen = np.argsort(~near, axis=1, kind="stable")[:, : count.max(initial=1)]
    traces = np.where(at(near, chosen), at(echoes.traces, chosen), NO_TRACE)
    gather = residual.around(traces, at(echoes.times, chosen), LAGS)
    stack = np.abs(gather.sum(axis=1))
    level = np.sqrt(count * np.sum(gather.real**2 + gather.imag**2, axis=1))
    own = np.argmax(stack * (np.abs(LAGS) <= 2), axis=1)[:, None]

    before, inner, after, strength = stack[:, :-2], stack[:, 1:-1], stack[:, 2:], at(stack, own)
    places = LAGS + np.pad(vertex(before, inner, after), ((0, 0), (1, 1)))
    lag, period = (places - at(places, own)) * section.step, section.period
    found = np.pad((inner > before) & (inner >= after), ((0, 0), (1, 1)))
    found &= (
        (np.abs(lag) > APART[0] * period)
        & (stack > np.maximum(COHERENT * level, np.take(STRENGTHS, lag > 0) * strength))
        & (least_so_far(stack, own) < DIP * np.minimum(stack, strength))
        & (echoes.time + lag > section.surface_time + period)
        & (np.abs(lag + section.surface_time - echoes.time) > AS_MULTIPLE * period)
    )
    x, time, _, width = doubtful.T
    sooner = echoes.time - time
    tops = (APART[0] * period < sooner) & (sooner < TOP_APART * period)
    tops &= np.abs(x - echoes.curve.x) < ALIGNED * width
    above = np.hstack([-lag * found, sooner * tops]).max(axis=1)
    below = at(lag * found, np.argmax(stack * (found & (lag > 0)), axis=1)[:, None])[:, 0]
    lags = np.column_stack([above, below]) * (count >= 3)
    return [Rings(*(one if one > 0 else None for one in pair)) for pair in lags.tolist()]
