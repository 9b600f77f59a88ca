"""From the texts of steps to a processed line."""

import difflib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any

from gprhyp_plugin.model.errors import SettingError
from gprhyp_plugin.model.history import Step, split_step
from gprhyp_plugin.model.profile import Profile
from gprhyp_plugin.model.settings import Settings
from gprhyp_plugin.processing.distance import distances
from gprhyp_plugin.steps.automatic import automatic_steps, picture_gain
from gprhyp_plugin.steps.base import BUILT_IN, Definition
from gprhyp_plugin.steps.clock import prepared_anyhow, with_timing
from gprhyp_plugin.steps.plugins import AUTO, defined, plain_name, plugged_steps

Given = str | Callable[..., Profile]
IMAGING = ("migrate", "depth", "topography", "envelope")


def definition(name: str) -> Definition:
    """Other packages are loaded only for a name that gprhyp does not have."""
    if name in BUILT_IN:
        return BUILT_IN[name]
    for steps in (lambda: BUILT_IN, plugged_steps):
        for own, found in steps().items():
            if plain_name(own) == plain_name(name):
                return found
    names = sorted([AUTO, *BUILT_IN, *plugged_steps()])
    nearest = difflib.get_close_matches(name.lower(), names, 1)
    hint = f"did you mean {nearest[0]}? " if nearest else ""
    raise SettingError(f"there is no step {name!r}; {hint}The steps are {', '.join(names)}")


def parsed_step(given: Given) -> tuple[Definition | None, dict[str, Any]]:
    """The step with its checked keywords. None stands for the automatic chain."""
    if callable(given):
        function = getattr(given, "func", given)  # of a functools.partial
        for own in (one for one in BUILT_IN.values() if one.function is function):
            return own, own.checked(getattr(given, "keywords", {}))
        return defined(getattr(function, "__name__", "function").strip("<>"), given), {}
    if not isinstance(given, str):
        raise SettingError(f"a step is text such as 'dewow', or a function, not {given!r}")
    name, values = split_step(given)
    if name.lower() == AUTO:
        if values:
            raise SettingError("step auto takes no keywords; change the steps that it stands for")
        return None, {}
    step = definition(name)
    if "" in values:
        if not step.keywords or step.keywords[0] in values:
            raise SettingError(f"step {step.name}: {values['']!r} is not of the form KEY=VALUE")
        values[step.keywords[0]] = values.pop("")
    return step, step.checked(values)


def check_before_analysis(steps: Iterable[str]) -> None:
    for step, _ in map(parsed_step, steps):
        if step is None:
            raise SettingError("step auto is the analysis's own processing, which always runs")
        if step.name in IMAGING:
            raise SettingError(
                f"step {step.name} leaves no travel times to fit, so it cannot come before an "
                "analysis; use it with gprhyp process"
            )


def packages_of(steps: Iterable[str]) -> list[str]:
    """The names and versions of the plug-ins that they use."""
    return [step.package for step, _ in map(parsed_step, steps) if step and step.package]


def with_settings(profile: Profile, settings: Settings) -> Profile:
    """With what the user says of its recording, for the steps to go by."""
    stated = {key: getattr(settings, key) for key in ("offset", "height", "time_zero")}
    stated = {key: value for key, value in stated.items() if value not in (None, "auto")}
    if "time_zero" in stated and not isinstance(profile.timing, Profile):
        stated["timing"] = None
    if settings.trace_spacing or settings.mark_spacing:
        scale = distances(profile, settings)
        stated |= {"x": scale.x, "warnings": (*profile.warnings, *scale.warnings)}
    profile = replace(profile, **stated) if stated else profile
    # A Profile has no field for these, so they go into its timing now.
    if settings.height == "auto" or settings.antenna or settings.frequency:
        profile = with_timing(profile, settings)
    return profile


def stages(profile: Profile, steps: Iterable[Given], settings: Settings) -> Iterator[Profile]:
    """The line after each step. The `settings` give the speed to a step that has none of its own,
    and steer the automatic chain."""
    for step, keywords in [parsed_step(one) for one in steps]:
        if step is None:
            for stage in stages(profile, automatic_chain(profile, settings), settings):
                yield (profile := stage)
            continue
        needs_speed = step.name in IMAGING and "velocity" in step.keywords
        if needs_speed and not (
            profile.depth_scale or keywords.keys() & {"permittivity", "velocity"}
        ):
            migrated = any(one.name == "migrate" for one in profile.history)
            keywords = keywords | {"permittivity": None if migrated else settings.permittivity}
        yield (profile := step.function(profile, **keywords))


def processed(profile: Profile, steps: Iterable[Given], settings: Settings) -> Profile:
    for stage in stages(profile, steps, settings):
        profile = stage
    return profile


def automatic_chain(profile: Profile, settings: Settings) -> list[Step]:
    """What the analysis would do to this line for its picture."""
    if profile.x is None and profile.track:
        profile = replace(profile, x=distances(profile, settings).x)
    if isinstance(profile.timing, Profile):
        profile = with_timing(profile, settings)
    own = replace(settings, time_zero=None)  # the profile has it, on the axis as it is now
    return [*automatic_steps(profile, prepared_anyhow(profile, own), own), *picture_gain(own)]
