"""What all steps share: their list, the checks of their keywords, and the record they leave."""

import difflib
import functools
import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple, ParamSpec

import numpy as np

from gprhyp_plugin.formats.evidence import cycles_per_sample
from gprhyp_plugin.model.errors import InputError, SettingError
from gprhyp_plugin.model.history import DIRECT_WAVE, POSITIONS, Step, named_with
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.profile import Profile, check_time_unit
from gprhyp_plugin.model.settings import Settings
from gprhyp_plugin.model.units import FloatArray
from gprhyp_plugin.processing.distance import distances
from gprhyp_plugin.processing.frequency import measure_frequency
from gprhyp_plugin.processing.prepare import stated_frequency
from gprhyp_plugin.processing.traces import FEWEST_SAMPLES, fill_holes, inspect_traces
from gprhyp_plugin.runtime import large
from gprhyp_plugin.steps.values import Kind

Arguments = ParamSpec("Arguments")
AT_ONCE = 2**17  # samples, which stay in the processor's cache
FEW_TRACES = 64
PADDING_FACTS = ("zeroed_samples", "chosen_zero_sample")  # they hold for untouched samples alone


class Definition(NamedTuple):
    """`checked` reads and checks the keywords for `function`. A plug-in has a `package`."""

    name: str
    function: Callable[..., Profile]
    keywords: tuple[str, ...]
    checked: Callable[[Mapping[str, Any]], dict[str, Any]]
    package: str | None = None


BUILT_IN: dict[str, Definition] = {}


def step(
    rule: Callable[[dict[str, Any]], str | None] = lambda _: None, /, **kinds: Kind
) -> Callable[[Callable[Arguments, Profile]], Callable[Arguments, Profile]]:
    """List a function as a step. It gets each keyword as its `kinds` have read it. The `rule` says
    what is wrong with the given ones together, if anything."""

    def decorate(function: Callable[Arguments, Profile]) -> Callable[Arguments, Profile]:
        name = function.__name__.replace("_", "-")

        def checked(values: Mapping[str, Any]) -> dict[str, Any]:
            check_keywords(name, values, kinds)
            try:
                given = {k: kinds[k](k, v) for k, v in values.items() if v is not None}
                if fault := rule(given):
                    raise SettingError(fault)
            except SettingError as error:
                raise SettingError(f"step {name}: {error}") from None
            return given

        @functools.wraps(function)
        def run(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Profile:
            values: dict[str, Any] = dict(keywords)
            profile = arguments[0] if arguments else values.pop("profile", None)
            if len(arguments) > 1 or not isinstance(profile, Profile):
                raise SettingError(f"step {name} takes a Profile, and then only keywords")
            check_time_unit(profile)
            return function(profile, **checked(values))  # type: ignore[arg-type]

        keywords = tuple(inspect.signature(function).parameters)[1:]
        BUILT_IN[name] = Definition(name, run, keywords, checked)
        return run

    return decorate


def check_keywords(name: str, given: Iterable[str], known: Iterable[str]) -> None:
    names = list(known)
    for key in (key for key in given if key not in names):
        nearest = difflib.get_close_matches(key, names, 1)
        hint = (
            f"did you mean {nearest[0]}?" if nearest else f"it takes {', '.join(names) or 'none'}"
        )
        raise SettingError(f"step {name} has no keyword {key!r}; {hint}")


def noted(before: Profile, after: Profile, done: Step, *notices: Notice, **changes: Any) -> Profile:
    """`after` with any `changes`, and the step in its history. A step that changes the direct wave
    keeps the line as it was `before`, so that time zero can still be measured if it is needed."""
    facts, timing = after.facts, after.timing
    if set(done.effects) - {POSITIONS} and facts.keys() & PADDING_FACTS:
        done = Step(done, (*done.effects, DIRECT_WAVE))
        facts = {key: value for key, value in facts.items() if key not in PADDING_FACTS}
    if DIRECT_WAVE in done.effects and timing is None and has_direct_wave(before):
        timing = before
    warnings = tuple(dict.fromkeys((*after.warnings, *notices)))
    history = (*before.history, done)
    return replace(after, history=history, timing=timing, facts=facts, warnings=warnings, **changes)


def has_direct_wave(profile: Profile) -> bool:
    """As far as steps are concerned."""
    return not named_with(profile.history, DIRECT_WAVE)


def finite(traces: FloatArray) -> FloatArray:
    """(traces, samples) with holes interpolated, and with zeros for a trace that is all holes."""
    traces = traces.astype(np.result_type(traces, np.float32), copy=False)
    if np.isfinite(traces).all():
        return traces
    return fill_holes(np.where(np.isfinite(traces).any(axis=1, keepdims=True), traces, 0))


def by_trace(profile: Profile, work: Callable[[FloatArray], FloatArray]) -> Profile:
    """With `work` done on blocks of (traces, samples), which it must not change."""
    traces, size = profile.data.T, max(AT_ONCE // profile.samples, 1)
    blocks = (np.ascontiguousarray(traces[rows]) for rows in large.in_order(len(traces), size))
    done = large.stacked((work(finite(block)) for block in blocks), len(traces))
    return replace(profile, data=done.T)


def positions(profile: Profile) -> FloatArray:
    """Its own, or else from its GPS track, or an error that says how to give them."""
    if profile.x is not None and profile.trace_spacing:
        return profile.x
    return distances(profile, Settings()).x


def center_frequency(profile: Profile, name: str) -> float:
    """That of the echoes in GHz, measured as the analysis does. `name` is the step that asks."""
    live = np.flatnonzero(inspect_traces(profile.data.T)[0])
    if not live.size:
        raise InputError(f"{profile.source}: step {name}: the traces hold no signal")
    spacing = float(np.ptp(profile.x)) / profile.traces if profile.x is not None else 0
    named, step = stated_frequency(profile, Settings()), profile.sample_interval
    rows = np.repeat(live, 2) if live.size == 1 else live  # it compares pairs of traces
    return measure_frequency(profile.data.T, rows, step, spacing or 1.0, named)[0].value


def rough_period(profile: Profile) -> float:
    """In ns, from the spectrum of a few traces. That will do for a window, in a hundredth of the
    time."""
    if profile.samples < FEWEST_SAMPLES:
        return profile.samples * profile.sample_interval / 2
    some = profile.data.T[:: profile.traces // FEW_TRACES + 1]
    return profile.sample_interval / cycles_per_sample(some)


def rounded(value: float) -> float:
    """A measured value as the history has it, so that the history gives the same again."""
    return float(f"{value:.6g}")


def check_below_nyquist(profile: Profile, name: str, frequency: float) -> None:
    if frequency >= (limit := 0.5 / profile.sample_interval):
        raise InputError(
            f"{profile.source}: step {name}: its samples hold frequencies up to {limit:.3g} GHz, "
            f"not {frequency:g}; frequencies are in GHz unless written as 400MHz"
        )


def check_window(profile: Profile, name: str, window: float) -> None:
    if window < 2 * profile.sample_interval:
        raise InputError(
            f"{profile.source}: step {name}: a window of {window:g} ns is under two samples of "
            f"{profile.sample_interval:.3g} ns"
        )
