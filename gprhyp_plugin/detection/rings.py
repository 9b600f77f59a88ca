"""Echoes that run parallel to a target's: a water-filled pipe's bottom, or its fainter top."""

from typing import NamedTuple

import numpy as np

from gprhyp_plugin.detection.echo import Echo, Residual
from gprhyp_plugin.detection.neighbors import ALIGNED
from gprhyp_plugin.detection.network import Apex
from gprhyp_plugin.model.section import SAMPLES_PER_PERIOD
from gprhyp_plugin.processing.time_zero import peaks, refine_peak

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


def rings(residual: Residual, echo: Echo, doubtful: list[Apex]) -> Rings:
    """Of an echo that has been subtracted from `residual`. `doubtful` are the apexes near it that
    are no targets."""
    section, near = residual.section, echo.times < echo.time + MOVEOUT * residual.section.period
    if near.sum() < 3:
        return Rings()
    times, traces = echo.times[near, None], echo.first + np.flatnonzero(near)[:, None]
    place = np.clip((times - section.t[0]) / section.step + LAGS, 0, section.t.size - 1.001)
    whole = place.astype(int)
    residual.add(echo, +1)
    early, late = (residual.values[traces, whole + step] for step in (0, 1))
    residual.add(echo, -1)
    gather = (early + (place - whole) * (late - early)) * np.exp(1j * residual.omega * times)
    stack, level = np.abs(gather.mean(axis=0)), np.sqrt(np.mean(np.abs(gather) ** 2, axis=0))
    own = int(np.argmax(stack * (np.abs(LAGS) <= 2)))

    found = {}
    for k in peaks(stack):
        lag = (refine_peak(stack, k) - refine_peak(stack, own)) * section.step
        between = stack[min(k, own) : max(k, own) + 1].min()
        if (
            abs(lag) > APART[0] * section.period
            and stack[k] > max(COHERENT * level[k], STRENGTHS[bool(lag > 0)] * stack[own])
            and between < DIP * min(stack[k], stack[own])
            and echo.time + lag > section.surface_time + section.period
            and abs(lag + section.surface_time - echo.time) > AS_MULTIPLE * section.period
        ):
            found[lag] = stack[k]
    above = [-lag for lag in found if lag < 0] + [
        echo.time - apex.time
        for apex in doubtful
        if APART[0] < (echo.time - apex.time) / section.period < TOP_APART
        and abs(apex.x - echo.curve.x) < ALIGNED * apex.width
    ]
    below = max((lag for lag in found if lag > 0), key=found.__getitem__, default=None)
    return Rings(max(above, default=None), below)
