"""What engineers ask of a result: a verdict on each cover, bar spacing, and weak echoes.

It works on the JSON's own dictionaries, and adds its keys to them.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from gprhyp_plugin.model.results import Entry, number
from gprhyp_plugin.model.units import FloatArray
from gprhyp_plugin.workflows.survey.cores import instrument_of

VERDICTS = PASS, FAIL, UNCERTAIN = "pass", "fail", "uncertain"
UNDER = (0.65, 3.0)  # a target is under one with this share of its cover, within so many of its own
SOUND = 0.9  # the quantile of the echoes that stands for sound ground
FEWEST, TIME_SPREAD = 30, 0.1  # targets, and their times' range over their median, for a trend
SLOPES = np.linspace(-20, 8, 113)  # dB for each median apex time; gain can make it rise


def rise(target: Entry) -> float:
    """From the middle of a grid's cylinder up to its shallower end."""
    first, last = target.get("ends_m", [[0], [0]])
    return float(abs(first[-1] - last[-1]) / 2)


def verdict(target: Entry, limit: float) -> str:
    """A cover that was set by eye has no interval to judge by."""
    cover, limit = target["cover_m"], limit + rise(target)
    by_eye = target.get("method") == "manual" or ("ends_m" in target and cover["status"] == "fixed")
    if by_eye or cover["low"] < limit <= cover["high"]:
        return UNCERTAIN
    return PASS if cover["low"] >= limit else FAIL


def judge(targets: Sequence[Entry], limit: float) -> Entry:
    """Gives each its `cover_check`, and returns their counts and shares."""
    for target in targets:
        target["cover_check"] = verdict(target, limit)
    counts = Counter(target["cover_check"] for target in targets)
    return {
        "min_cover_m": limit,
        "verdict": next((word for word in (FAIL, UNCERTAIN, PASS) if counts[word]), None),
        "counts": {word: counts[word] for word in VERDICTS},
        "shares": {word: round(counts[word] / max(len(targets), 1), 4) for word in VERDICTS},
    }


def top_layer(entry: Entry) -> list[Entry]:
    """A line's targets, less those of a lower mat or under a slab."""
    targets = entry["targets"]
    x, cover = (np.array([one["model"][key] for one in targets]) for key in ("x_m", "cover_m"))
    firsts, lasts = np.searchsorted(x, [x - UNDER[1] * cover, x + UNDER[1] * cover])
    return [
        one
        for one, own, first, last in zip(targets, cover, firsts, lasts, strict=True)
        if cover[first:last].min(initial=own) > UNDER[0] * own
    ]


def spacings(entry: Entry) -> FloatArray:
    """From each target of the top layer to the next, at right angles to them."""
    top = top_layer(entry)
    given = entry["settings"]["crossing_angle"]
    sines = np.sin(np.radians([one["crossing_angle_deg"] or given for one in top]))
    return np.diff([one["x_m"]["value"] for one in top]) * np.minimum(sines[1:], sines[:-1])


def measure_line(entry: Entry, limit: float | None) -> Entry:
    gaps = spacings(entry)
    entry["spacing_m"] = number(float(np.median(gaps)), 4) if gaps.size else None
    if limit is not None:
        entry["cover_check"] = judge(entry["targets"], limit)
    return entry


def rate_condition(done: Sequence[Entry]) -> None:
    """Gives each target of the top layer its `condition_db`: how much weaker its echo is than the
    strong ones that arrive as late. That takes off the loss of sound ground, and any gain."""
    groups = defaultdict[tuple[str, bool], list[Entry]](list)
    for entry in done:
        kind = instrument_of(entry), entry["assumptions"]["time_zero_ns"]["origin"] == "assumed"
        groups[kind] += [one for one in top_layer(entry) if one["amplitude_db"] is not None]
    for targets in filter(None, groups.values()):
        level, time = (
            np.array([one[k] for one in targets]) for k in ("amplitude_db", "apex_time_ns")
        )
        time /= np.median(time)
        varied = level.size >= FEWEST and np.ptp(np.percentile(time, [10, 90])) > TIME_SPREAD
        trials = (_below_the_sound(level - slope * time) for slope in (SLOPES if varied else [0]))
        best = min(trials, key=lambda left: np.sum(left * (SOUND - (left < 0))))
        for target, decibels in zip(targets, best.tolist(), strict=True):
            target["condition_db"] = round(decibels, 2)


def _below_the_sound(levels: FloatArray) -> FloatArray:
    return levels - np.quantile(levels, SOUND)
