"""Faults of the instrument that would spoil a whole line: wild samples, and a change of gain."""

from dataclasses import replace

import numpy as np
from scipy import ndimage

from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.profile import Profile
from gprhyp_plugin.model.units import ComplexArray, FloatArray, IntArray
from gprhyp_plugin.processing.time_zero import is_direct
from gprhyp_plugin.processing.traces import BLOCK, sampled
from gprhyp_plugin.runtime import large

WILD = 3.0  # times the peak of its neighbors, and of the rest of its own trace
NEIGHBORS = 11  # traces, among which one that is unlike them stands out
MOST_WILD = 0.02  # of a trace's samples: more are a signal
# An antenna's contact with the ground changes its direct wave slowly, by up to about twice. A gain
# changes it by more, or in a jump: by this ratio at least, and by so many times its other changes.
CONTACT, JUMP, SUDDEN = 2.5, 1.15, 5.0
FOLLOWS = 0.35  # the share of that change, in logarithms, by which the echoes' may differ from it
WIDEST_GAIN = 100.0  # beyond this, the first arrival is missing from a part of the line


def without_wild_samples(profile: Profile) -> tuple[Profile, list[Notice]]:
    """A wave rises and falls over several samples and traces. A wild sample stands alone in both
    directions, and is replaced by the values beside it in time."""
    traces = profile.data.T
    blocks = (traces[rows] for rows in large.in_order(len(traces), BLOCK))
    with np.errstate(invalid="ignore"):  # a trace may be infinite throughout
        peaks = np.concatenate([np.nan_to_num(np.ptp(k, axis=1)) for k in blocks]).astype(float)
    usual = ndimage.median_filter(peaks, NEIGHBORS, mode="mirror")
    suspects = np.flatnonzero((peaks > WILD / 2 * usual) & (usual > 0))
    wild = {row: at for row in suspects if (at := _wild_in(traces[row], usual[row] / 2)).size}
    if not wild:
        return profile, []
    blocks = (traces[rows].astype(np.float32) for rows in large.in_order(len(traces), BLOCK))
    mended, times = large.stacked(blocks, len(traces)), np.arange(profile.samples)
    for row, at in wild.items():
        mended[row, at] = np.interp(at, np.delete(times, at), np.delete(mended[row], at))
    count = sum(at.size for at in wild.values())
    warning = Notice("wild_samples", samples=count, first_trace=min(wild) + 1)
    return replace(profile, data=mended.T), [warning]


def _wild_in(trace: FloatArray, usual_peak: float) -> IntArray:
    size = np.abs(trace.astype(float) - np.median(trace))
    order = np.argsort(-size)[: max(round(MOST_WILD * size.size), 1) + 1]
    apart = size[order[:-1]] > WILD * np.maximum(size[order[1:]], usual_peak)
    return order[: np.flatnonzero(apart)[-1] + 1] if apart.any() else order[:0]


def gains_along(
    signal: ComplexArray, arrival: float, period: float, wavelength: float
) -> FloatArray | None:
    """Each trace's gain over the line's usual one, or None if it is even or cannot be told.

    A gain scales the direct wave and the echoes alike, whereas the ground changes each in its own
    way. `arrival` and `period` are in samples, and `wavelength` is that in air, in traces.
    """
    first, later = max(round(arrival - period), 0), round(arrival + period)
    if len(signal) < NEIGHBORS or later >= signal.shape[1]:
        return None
    front = np.linalg.norm(signal[:, first : round(arrival) + 1], axis=1)
    # A median keeps a jump sharp, and passes over the dip that a shallow target makes.
    width = min(max(round(wavelength), NEIGHBORS // 2), len(front) // 4)
    gains = ndimage.median_filter(front, 2 * width + 1, mode="mirror")
    if not gains.max() < WIDEST_GAIN * gains.min():
        return None
    logs, order = np.log(gains), np.argsort(gains)
    steps = np.abs(logs[2:] - logs[:-2])
    jump, ends = int(steps.argmax()), max(len(order) // 20, 1)
    changes = []  # each as the traces before it and those after it
    if steps[jump] > max(np.log(JUMP), SUDDEN * np.percentile(steps, 90)):
        changes.append(([jump], [jump + 2]))
    if np.ptp(np.percentile(logs, [2, 98])) > np.log(CONTACT):
        changes.append((order[:ends].tolist(), order[-ends:].tolist()))

    def scales_all(before: list[int], after: list[int]) -> bool:
        """Judged at each time, so that a few strong echoes do not decide."""
        one, other = (
            np.abs(signal[sampled(np.array(k)), later:]).mean(axis=0) for k in (before, after)
        )
        echoes = np.median(np.log((other + 1e-30) / (one + 1e-30)))
        return bool(abs(echoes / (logs[after].mean() - logs[before].mean()) - 1) < FOLLOWS)

    if not any(scales_all(*change) for change in changes):
        return None
    gains = (gains / np.median(gains)).astype(np.float32)
    return (
        gains
        if is_direct(signal[:, :later] / gains[:, None], arrival, period, wavelength)
        else None
    )
