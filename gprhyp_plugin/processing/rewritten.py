"""The ends of a record that readgssi has written, which would pass for a direct wave.

It puts zeros for the first samples, which the DZT reader counts. Its band-pass runs forward and
backward over samples that still have their unsigned level, and so rings at both ends.
"""

from dataclasses import replace

import numpy as np

from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.profile import Profile
from gprhyp_plugin.model.units import FloatArray
from gprhyp_plugin.processing.traces import FEWEST_SAMPLES, sampled

RINGS = 24  # samples: its filter has 25 taps
WORDS = 2  # that start a trace, and which the reader has replaced
SYMMETRIC = 0.02  # of the level, to which the filter's taps must mirror each other
LOUD, DIED = 0.1, 0.15  # ringing against the strongest wave, and its end against its start
# An arrival that is over this share of its height at the cut, or that peaks within so many periods
# of it, has lost its front and cannot be timed.
RISEN, WHOLE = 0.6, 0.4
LATE = 2.0  # periods: a later arrival may be an echo that follows a direct wave which was cut off


def real_samples(profile: Profile) -> Profile:
    """Without the zeros and the ringing. Every sample that is left keeps its time."""
    if "zeroed_samples" not in profile.facts:
        return profile
    zeros = int(profile.facts["zeroed_samples"] or 0)
    if profile.samples - zeros < 2 * RINGS + FEWEST_SAMPLES:
        start = zeros if profile.samples - zeros >= FEWEST_SAMPLES else 0
        return replace(profile, data=profile.data[start:], t=profile.t[start:])
    start, data = max(zeros, WORDS), profile.data
    if (ringing := _ringing(sampled(data.T)[:, zeros:].mean(axis=0, dtype=float))) is not None:
        data = data - np.r_[np.zeros(zeros), ringing].astype(data.dtype)[:, None]
    # At a time zero that was chosen, a loud start may be the direct wave's second half.
    if "chosen_zero_sample" not in profile.facts and _rings_at_start(sampled(data.T)[:, start:]):
        start += RINGS
    if start == WORDS and ringing is None:
        return profile
    return replace(profile, data=data[start:], t=profile.t[start:])


def _ringing(mean: FloatArray) -> FloatArray | None:
    """What the filter made of the level, if the end of the `mean` trace shows its taps.

    Read backward, that end is the filter's step response, which settles at the level that is left.
    The start is the same response after the backward pass.
    """
    level = float(mean[-2 * RINGS : -RINGS].mean())
    end = mean[: -RINGS - 1 : -1]
    if np.sqrt(np.mean((end + end[::-1] - level) ** 2)) >= SYMMETRIC * level:
        return None
    step = np.r_[(end + level - end[::-1]) / 2, np.full(RINGS + 1, level)]
    taps = np.diff(step[: RINGS + 1], prepend=0) / level
    start = np.correlate(step, taps)[:RINGS]
    return np.r_[start, np.full(mean.size - 2 * RINGS, level), step[:RINGS][::-1]]


def _rings_at_start(traces: FloatArray) -> bool:
    """A filter that passes little of the level leaves no end to go by. But an instrument's record
    starts quietly, and ringing is over by the filter's length and holds no echo."""
    mean = traces.mean(axis=0, dtype=float)
    size, change = np.abs(mean - np.median(mean)), traces.std(axis=0, dtype=float)
    first = size[: RINGS // 4].max()
    return bool(
        first > LOUD * size.max()
        and size[RINGS - 2 * WORDS : RINGS].max() < DIED * first
        and change[RINGS // 2 : RINGS].max() < change[RINGS:].max() / 2
    )


def surface_guess(recorded: Profile) -> float:
    """The time in ns of the sample that readgssi's user took for time zero, or of the first."""
    return float(recorded.t[int(recorded.facts.get("chosen_zero_sample") or 0)])


def is_whole(profile: Profile, arrival: float, period: float) -> bool:
    """Whether the `real_samples` hold an arrival's front. Both numbers are in ns.

    It is judged before any filter, which would round off a wave that starts at its height.
    """
    mean = sampled(profile.data.T).mean(axis=0, dtype=float)
    size, since = np.abs(mean - np.median(mean)), profile.t - profile.t[0]
    height = size[profile.t <= arrival + period / 2].max()
    return bool(
        arrival - profile.t[0] > WHOLE * period and size[since <= period / 8].max() < RISEN * height
    )


def late_arrival(recorded: Profile, arrival: float, period: float) -> list[Notice]:
    """A warning if time zero rests on an `arrival` long after the zeros. Both are in ns."""
    cut = recorded.t[int(recorded.facts.get("zeroed_samples") or 0)]
    if cut - recorded.t[0] < period / 2 or arrival - cut <= LATE * period:
        return []
    return [Notice("record_blanked", until_ns=cut)]
