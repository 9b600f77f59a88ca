"""An interface's echo, followed along the line."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from gprhyp_plugin.detection.detect import Detection
from gprhyp_plugin.model.section import SAMPLES_PER_PERIOD, Section
from gprhyp_plugin.model.units import FloatArray, IntArray
from gprhyp_plugin.processing.time_zero import refine_peak

STRIDE = 0.5  # wavelengths in air, over which traces are summed: flanks cancel, and layers do not
BEHIND = 1.1  # periods after the direct wave or the surface's echo, which hide what comes earlier
AROUND_APEX = (0.8, 1.2)  # periods before and after a target's apex that are its own
TURN = 0.15  # of a typical echo's amplitude: the cost of each sample up or down
STEEPEST = 3  # samples a stride
PEAKED = 1.15  # an echo over the least that lies between it and a period earlier
SEEN = 0.6  # of the line, along which an interface must stand out
ONE_WAVELET = 0.5  # the length of the mean of its phases along the line, as unit vectors
COHERENT = 0.5  # of the traces' power, which their mean keeps where an interface lies


class Followed(NamedTuple):
    """`strength` is the echo's typical amplitude."""

    x: FloatArray
    t: FloatArray
    strength: float


def follow(
    section: Section, first: float, span: tuple[float, float], targets: Sequence[Detection]
) -> Followed | None:
    """The strongest echo within a `span` of times that runs along most of the line.

    `first` is the time of the direct wave, or of the surface's echo.
    """
    period, stride = section.period, max(round(STRIDE * section.wavelength / section.spacing), 1)
    starts = np.arange(0, max(section.x.size - stride // 2, 1), stride)
    counts = np.diff(starts, append=section.x.size)
    x = np.add.reduceat(section.x, starts) / counts
    sums = np.add.reduceat(section.signal, starts) / counts[:, None]
    envelope = np.abs(sums)
    power = np.add.reduceat(np.abs(section.signal) ** 2, starts) / counts[:, None]

    # Only what rises out of the tail of an earlier wave counts.
    width = SAMPLES_PER_PERIOD + 1
    before = ndimage.minimum_filter1d(envelope, width, origin=width // 2, mode="nearest")
    rise = np.maximum(envelope - PEAKED * before, 0)
    rise *= (section.t > max(first + BEHIND * period, span[0])) & (
        section.t < min(span[1], section.t[-1] - period)
    )
    hidden = np.zeros(rise.shape, dtype=bool)
    for one in targets:
        columns = slice(
            *np.searchsorted(
                x, one.arrivals.x[[0, -1]] + STRIDE * section.wavelength * np.array([-0.5, 0.5])
            )
        )
        late = np.interp(x[columns], one.arrivals.x, one.arrivals.t)[:, None]
        hidden[columns] |= (section.t > one.time - AROUND_APEX[0] * period) & (
            section.t < late + AROUND_APEX[1] * period
        )
    rise[hidden] = 0
    typical = float(np.median(rise.max(axis=1)))
    if not typical:
        return None
    path, rows = _best_path(np.minimum(rise / typical, 1.5)), np.arange(x.size)
    near = np.clip(path[:, None] + np.arange(-2, 3), 0, section.t.size - 1)
    tops = near[rows, envelope[rows[:, None], near].argmax(axis=1)]
    seen = (rise[rows, tops] > 0) & (envelope[rows, tops] ** 2 > COHERENT * power[rows, tops])
    seen &= envelope[rows, tops] >= envelope[
        rows[:, None], np.clip(tops[:, None] + [-1, 1], 0, section.t.size - 1)
    ].max(axis=1)
    if seen.sum() < max(SEEN * np.count_nonzero(~hidden[rows, path]), 2, x.size / 4):
        return None
    places = [refine_peak(row, top) for row, top in zip(envelope[seen], tops[seen], strict=True)]
    # A path can be threaded through any noise, but only an echo keeps its wavelet along the way.
    turn = np.angle(np.vdot(sums[:, :-1], sums[:, 1:]))
    phases = np.angle(sums[rows, tops][seen]) + turn * (places - tops[seen])
    if abs(np.exp(1j * phases).mean()) < ONE_WAVELET:
        return None
    t = section.t[0] + section.step * ndimage.median_filter(places, 3, mode="nearest")
    return Followed(x[seen], t, float(np.median(envelope[rows, tops][seen])))


def _best_path(reward: FloatArray) -> IntArray:
    """One sample in each row, with the most reward less the cost of its turns."""
    steps = np.arange(-STEEPEST, STEEPEST + 1)
    sources = np.clip(np.arange(reward.shape[1])[:, None] + steps, 0, reward.shape[1] - 1)
    total, came_from = reward[0], []
    for row in reward[1:]:
        options = total[sources] - TURN * np.abs(steps)
        came_from.append(sources[np.arange(row.size), options.argmax(axis=1)])
        total = options.max(axis=1) + row
    path = [int(total.argmax())]
    for earlier in reversed(came_from):
        path.append(earlier[path[-1]])
    return np.array(path[::-1])
