"""What engineers ask of a result: a verdict on each cover, bar spacing, and weak echoes."""

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from gprhyp_plugin.model.oriented import OrientedCylinder
from gprhyp_plugin.model.results import FIXED, Entry, Estimate, Target, number
from gprhyp_plugin.model.units import BoolArray, FloatArray

VERDICTS = PASS, FAIL, UNCERTAIN = "pass", "fail", "uncertain"
UNDER = (0.65, 3.0)  # a target is under one with this share of its cover, within so many of its own
SOUND = 0.9  # the quantile of the echoes that stands for sound ground
FEWEST, TIME_SPREAD = 30, 0.1  # targets, and their times' range over their median, for a trend
SLOPES = np.linspace(-20, 8, 113)  # dB for each median apex time; gain can make it rise


def _verdict(cover: Estimate, limit: float, by_eye: bool, can_pass: bool) -> str:
    """A cover that was set by eye has no interval to judge by."""
    if by_eye or cover.low < limit <= cover.high:
        return UNCERTAIN
    return FAIL if cover.low < limit else PASS if can_pass else UNCERTAIN


def verdict(target: Target, limit: float) -> str:
    insisted = target.edited and any(k.code == "added_without_echo" for k in target.notices)
    can_pass = target.can_pass and not insisted
    return _verdict(target.cover, limit, target.method == "manual", can_pass)


def cylinder_verdict(cylinder: OrientedCylinder, limit: float, can_pass: bool) -> str:
    """At its shallower end."""
    rise = abs(cylinder.ends[0][2] - cylinder.ends[1][2]) / 2
    return _verdict(cylinder.cover, limit + rise, cylinder.cover.status == FIXED, can_pass)


def cover_check(verdicts: Iterable[str], limit: float) -> Entry:
    """Their counts and shares, as the JSON has them."""
    counts = Counter(verdicts)
    return {
        "min_cover_m": limit,
        "verdict": next((word for word in (FAIL, UNCERTAIN, PASS) if counts[word]), None),
        "counts": {word: counts[word] for word in VERDICTS},
        "shares": {word: round(counts[word] / max(counts.total(), 1), 4) for word in VERDICTS},
    }


def top_layer(targets: Sequence[Target]) -> list[Target]:
    """A line's targets, less those of a lower mat or under a slab."""
    x, cover = np.reshape([one.model[:2] for one in targets], (-1, 2)).T
    return [one for one, top in zip(targets, on_top(x, cover), strict=True) if top]


def on_top(x: FloatArray, cover: FloatArray) -> BoolArray:
    firsts, lasts = np.searchsorted(x, [x - UNDER[1] * cover, x + UNDER[1] * cover])
    above = (cover[a:b].min(initial=own) for own, a, b in zip(cover, firsts, lasts, strict=True))
    return np.fromiter(above, float) > UNDER[0] * cover


def spacings(targets: Sequence[Target], angle: float) -> FloatArray:
    """From each target of a line's top layer to the next, at right angles to them. `angle` is the
    crossing angle that was given, in degrees."""
    return gaps_in_a_row(top_layer(targets), angle)


def gaps_in_a_row(row: Sequence[Target], angle: float) -> FloatArray:
    sines = np.sin(np.radians([one.crossing_angle or angle for one in row]))
    return np.diff([one.x.likely() for one in row]) * np.minimum(sines[1:], sines[:-1])


def conditions(targets: Sequence[Target]) -> list[float]:
    """In dB, how much weaker each echo is than the strong ones that arrive as late. That takes off
    the loss of sound ground, and any gain. All must be of one antenna, and have an amplitude."""
    level, time = np.array([(number(k.amplitude, 4), number(k.apex_time)) for k in targets]).T
    time /= np.median(time)
    varied = level.size >= FEWEST and np.ptp(np.percentile(time, [10, 90])) > TIME_SPREAD
    trials = (_below_the_sound(level - slope * time) for slope in (SLOPES if varied else [0]))
    best = min(trials, key=lambda left: np.sum(left * (SOUND - (left < 0))))
    return [round(decibels, 2) for decibels in best.tolist()]


def _below_the_sound(levels: FloatArray) -> FloatArray:
    return levels - np.quantile(levels, SOUND)
