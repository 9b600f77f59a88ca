"""Steps from other packages. Each is a function from a Profile and keywords to a Profile."""

import contextlib
import functools
import inspect
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from gprhyp_plugin.model import plugins
from gprhyp_plugin.model.errors import InputError, SettingError
from gprhyp_plugin.model.history import EFFECTS, UNKNOWN, Step
from gprhyp_plugin.model.profile import Profile
from gprhyp_plugin.steps.base import BUILT_IN, Definition, check_keywords, noted
from gprhyp_plugin.steps.values import SWITCHES

AUTO = "auto"  # stands for the automatic chain


def plain_name(name: str) -> str:
    """So that band-pass, band_pass and bandpass are one step."""
    return name.lower().replace("-", "").replace("_", "")


@functools.cache
def plugged_steps() -> dict[str, Definition]:
    taken = set(map(plain_name, [AUTO, *BUILT_IN]))

    def accepted(name: str, function: Any) -> Callable[..., Any]:
        if plain_name(name) in taken:
            raise ValueError("another step has that name")
        if not callable(function) or not inspect.signature(function).parameters:
            raise TypeError("it is not a function of a Profile")
        if unknown := set(getattr(function, "effects", ())) - set(EFFECTS):
            raise ValueError(f"its effects must be among {', '.join(EFFECTS)}, not {unknown}")
        taken.add(plain_name(name))
        return function

    found = plugins.plugins(plugins.STEPS, accepted)
    return {one.name: defined(one.name, one.value, one.package) for one in found}


def defined(name: str, function: Callable[..., Any], package: str | None = None) -> Definition:
    """A function of someone else's as a step, which records itself and whose failure is named."""
    parameters = list(inspect.signature(function).parameters.values())[1:]
    named = {k.name: k for k in parameters if k.kind not in (k.VAR_KEYWORD, k.VAR_POSITIONAL)}
    label = f"step {name}" + (f" of {package}" if package else "")

    def checked(values: Mapping[str, Any]) -> dict[str, Any]:
        if not any(one.kind is one.VAR_KEYWORD for one in parameters):
            check_keywords(name, values, named)
        if missing := [
            k for k, one in named.items() if one.default is one.empty and k not in values
        ]:
            raise SettingError(f"step {name} needs {', '.join(missing)}")
        return {key: _read(text, named.get(key)) for key, text in values.items()}

    def run(profile: Profile, **keywords: Any) -> Profile:
        x = None if profile.x is None else profile.x.copy()  # it may work in place
        own = replace(profile, data=profile.data.copy(), t=profile.t.copy(), x=x)
        try:
            after = function(own, **keywords)
        except InputError:
            raise
        except plugins.FAILURES as error:
            raise InputError(
                f"{profile.source}: {label} failed: {plugins.cause_of(error)}"
            ) from error
        if not isinstance(after, Profile):
            raise InputError(f"{profile.source}: {label} gave {type(after).__name__}, no Profile")
        # What gprhyp's own steps did inside it counts too.
        inner = [effect for one in after.history[len(profile.history) :] for effect in one.effects]
        effects = (*getattr(function, "effects", [UNKNOWN]), *inner)
        if after.history[: len(profile.history)] != profile.history or after.source != own.source:
            after = _with_the_rest(after, profile)
        if isinstance(after.timing, Profile) and after.timing is not profile.timing:
            after = replace(after, timing=profile)
        return noted(profile, after, Step.of(name, effects, **keywords))

    run.__doc__ = function.__doc__
    return Definition(name, run, tuple(named), checked, package)


def _with_the_rest(bare: Profile, before: Profile) -> Profile:
    """A Profile that was made anew gets what is known of its line, as far as its axes are alike."""
    kept = ["offset", "height", "antenna"]
    if np.array_equal(bare.t, before.t):
        kept += ["time_zero", "timing"]
    if bare.traces == before.traces and np.array_equal(bare.x, before.x):  # type: ignore[arg-type]
        kept += ["marks", "track", "facts", "truth", "scene", "model_digest"]
        kept += ["depth_scale"] if "timing" in kept else []
    known = {key: getattr(before, key) for key in kept if getattr(bare, key) in (None, (), {})}
    warnings = (*before.warnings, *bare.warnings)
    return replace(bare, source=before.source, channel=before.channel, warnings=warnings, **known)


def _read(text: Any, parameter: inspect.Parameter | None) -> Any:
    """Text as a number, a switch or a tuple where it is one, unless the function asks for text."""
    wanted = parameter and (
        parameter.annotation in (str, "str") or isinstance(parameter.default, str)
    )
    if wanted or not isinstance(text, str):
        return text
    for number in (int, float):
        with contextlib.suppress(ValueError):
            return number(text)
    parts = [_read(part, None) for part in text.split(":")] if ":" in text else [text]
    if not any(isinstance(part, str) for part in parts):
        return tuple(parts)
    return SWITCHES.get(text.lower(), text)
