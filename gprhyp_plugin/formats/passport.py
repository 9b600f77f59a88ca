"""What an export carries of its line beyond its format's own fields: JSON in the free text.

Its history must arrive even where the rest cannot, so that no image is taken for a recording.
"""

import json
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.history import DIRECT_WAVE, Step, Timing
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.profile import DepthScale, Profile

TAG = "gprhyp-export"
Passport = dict[str, Any]
STATED = ("offset", "height", "time_zero", "antenna")
# Those that an analysis goes by. The others describe a file that is left behind.
FACTS = (
    "component",
    "dimensions",
    "invariant_axis",
    "cell_m",
    "header_frequency_mhz",
    "start_m",
    "end_m",
    "grid",
    "zeroed_samples",
    "chosen_zero_sample",
    "header_gain_db",
)
ESCAPES = {code: f"\\u{code:04x}" for code in b" <>!^|"}  # which not every text header keeps
DAMAGE = (ValueError, LookupError, TypeError, AttributeError, RecursionError)


def passport_of(profile: Profile) -> Passport:
    """Plain values. A `timing` that has not been measured yet is left out."""
    timing, scale = profile.timing, profile.depth_scale
    passport = {
        "shape": profile.data.shape,
        "t": [profile.t[0], profile.sample_interval],
        **{key: getattr(profile, key) for key in STATED},
        "timing": timing if isinstance(timing, Timing) else None,
        "depth": scale and scale[:2],
        "facts": {key: profile.facts[key] for key in FACTS if key in profile.facts} or None,
        "history": [[one, *one.effects] for one in profile.history],
    }
    return {key: _plain(value) for key, value in passport.items() if value is not None}


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _plain(one) for key, one in value.items()}
    if isinstance(value, tuple | list):
        return [_plain(one) for one in value]
    value = value.item() if isinstance(value, np.generic) else value
    return float(f"{value:.12g}") if isinstance(value, float) else value


def passport_text(profile: Profile, room: int, **more: Any) -> str:
    """In ASCII, with no spaces and at most `room` letters. A history that is too long loses its
    values, and then its order, but never its effects."""
    whole = passport_of(profile) | more
    texts = (TAG + json.dumps(one, separators=(",", ":")) for one in _shorter(whole))
    fitting = (text for one in texts if len(text := one.translate(ESCAPES)) <= room)
    return next(fitting)


def _shorter(passport: Passport) -> Iterator[Passport]:
    yield passport
    facts = {k: v for k, v in passport.get("facts", {}).items() if k != "header_gain_db"}
    yield (passport := passport | {"facts": facts})
    history = [[text.partition(":")[0], *effects] for text, *effects in passport["history"]]
    full = passport["history"]
    for count in range(1, len(history) + 1):
        yield passport | {"history": history[:count] + full[count:]}
    lean = {key: value for key, value in passport.items() if key not in ("facts", "antenna")}
    for count in range(2, len(history) + 1):
        effects = sorted({effect for _, *own in history[:count] for effect in own})
        shortened = {"history": [["earlier-steps", *effects], *history[count:]]}
        yield passport | shortened
    yield lean | {"history": [["earlier-steps", *sorted({k for _, *own in history for k in own})]]}


def passport_in(text: str, source: str) -> Passport | None:
    """None if the `text` is not that of an export."""
    if (start := text.find(TAG + "{")) < 0:
        return None
    try:
        passport: Passport = json.JSONDecoder().raw_decode(text[start + len(TAG) :])[0]
        samples, traces = map(int, passport["shape"])
        with_passport(Profile(np.zeros((2, 1)), np.arange(2.0), None), passport)
        times_of(passport, 2)
    except DAMAGE:
        raise InputError(
            f"{source}: gprhyp wrote it, but its record of the processing is damaged; "
            "export it again"
        ) from None
    return passport | {"shape": [samples, traces]}


def times_of(passport: Passport, samples: int) -> np.ndarray:
    start, step = map(float, passport["t"])
    return start + step * np.arange(samples)


def even_positions(passport: Passport, traces: int) -> np.ndarray:
    first, last = map(float, passport["x"])
    return np.linspace(first, last, traces)


def history_of(passport: Passport) -> tuple[Step, ...]:
    return tuple(Step(text, effects) for text, *effects in passport["history"])


def with_passport(profile: Profile, passport: Passport) -> Profile:
    """With all that it says but the axes."""
    stated: dict[str, Any] = {k: float(passport[k]) for k in STATED[:3] if k in passport}
    timing = Timing(*passport["timing"]) if "timing" in passport else None
    if timing and not np.isfinite([*timing[:2], timing.arrival or 0, *timing[4:]]).all():
        raise ValueError("timing")
    velocity, datum = passport.get("depth", (None, None))
    return replace(
        profile,
        **stated,
        antenna=passport.get("antenna") and str(passport["antenna"]),
        facts={**profile.facts, **passport.get("facts", {})},
        history=history_of(passport),
        timing=timing,
        depth_scale=velocity and DepthScale(float(velocity), datum and float(datum)),
    )


def with_history_alone(profile: Profile, passport: Passport) -> Profile:
    """For an export that another program has cut or resampled since."""
    history = (*history_of(passport), Step("another-program", [DIRECT_WAVE]))
    warnings = (*profile.warnings, Notice("export_changed_since"))
    return replace(profile, history=history, warnings=warnings)


def restored(profile: Profile, passport: Passport) -> Profile:
    """A line from an exported DZT, with its own axes and its own unit again."""
    step = times_of(passport, 2) @ [-1, 1]
    same = [*profile.data.shape] == passport["shape"] and "zeroed_samples" not in profile.facts
    if not same or abs(profile.sample_interval / step - 1) > 1e-5:
        return with_history_alone(profile, passport)
    x, count = profile.x, np.float32(passport.get("count", 1))
    if "x" in passport and x is not None:
        own = even_positions(passport, profile.traces)
        x = own if abs(np.ptp(own) - np.ptp(x)) <= 1e-5 * np.ptp(x) else x  # or it was set anew
    data = profile.data if count == 1 else profile.data * count
    return with_passport(
        replace(profile, data=data, t=times_of(passport, profile.samples), x=x), passport
    )
