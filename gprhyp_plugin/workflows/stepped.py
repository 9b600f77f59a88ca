"""The user's processing steps before a line's analysis, and what the analysis says of them."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gprhyp_plugin.model.acquisition import ASSUMED, FROM_FILE, Fact
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.history import (
    AMPLITUDES,
    CURVES,
    DIRECT_WAVE,
    IMAGE,
    UNKNOWN,
    named_with,
)
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.profile import Profile
from gprhyp_plugin.model.section import Section
from gprhyp_plugin.model.settings import Settings
from gprhyp_plugin.processing.distance import Distances, distances
from gprhyp_plugin.processing.prepare import Prepared, spacing_warnings
from gprhyp_plugin.steps.chain import processed, with_settings
from gprhyp_plugin.steps.clock import shifted, with_timing

LEVELLING = ("background", "fk")  # steps that can take a layer's echo out
SHALLOWEST = 1.0  # periods after the surface's echo: a crop up to here loses no target


class Stepped(NamedTuple):
    """The line as it was `recorded`, by whose samples its edits are kept. `extent` is its first and
    last x then, and `mirrors` are the places about which steps have reversed it, all in m.
    `spacing` is its scale then. Steps made its clock read `earlier` by so many ns."""

    recorded: Profile
    extent: tuple[float, float]
    spacing: Fact
    mirrors: tuple[float, ...] = ()
    earlier: float = 0.0

    @property
    def is_reversed(self) -> bool:
        return len(self.mirrors) % 2 == 1

    def moved(self, places: Iterable[float]) -> list[float]:
        """Where recorded places lie now."""
        for about in self.mirrors:
            places = [2 * about - x for x in places]
        return list(places)


def check_not_an_image(profile: Profile) -> None:
    if steps := named_with(profile.history, IMAGE) or ["depth"] * bool(profile.depth_scale):
        raise InputError(
            f"{profile.source}: it has been through {' and '.join(steps)}, which leaves no travel "
            "times to fit; analyze the line as it was before that"
        )


def stepped(recorded: Profile, settings: Settings) -> tuple[Profile, Distances, Stepped]:
    """The line after the `settings`' steps, on the file's own clock, and its distances."""
    check_not_an_image(recorded)
    profile, scale = recorded, distances(recorded, settings)
    steps = Stepped(recorded, (float(scale.x[0]), float(scale.x[-1])), scale.spacing)
    scaled = replace(settings, trace_spacing=None, mark_spacing=None)
    if settings.step:
        before = with_settings(replace(recorded, x=scale.x), scaled)
        profile = processed(before, settings.step, scaled)
        check_not_an_image(profile)
        own = profile.history[len(recorded.history) :]
        mirrors = tuple(float(one.values["about"]) for one in own if one.name == "reverse")
        earlier = sum(float(one.values["at"]) for one in own if one.name == "time-zero")
        steps = steps._replace(mirrors=mirrors, earlier=earlier)
        profile = shifted(profile, earlier) if earlier else profile
        if len(mirrors) % 2:
            truth = (one._replace(x=steps.moved([one.x])[0]) for one in profile.truth)
            profile = replace(profile, truth=tuple(truth))
        if not np.array_equal(profile.x, scale.x):  # type: ignore[arg-type]
            scale = _rescaled(scale, profile)
    if isinstance(profile.timing, Profile):
        profile = with_timing(profile, scaled)
    return profile, scale, steps


def _rescaled(scale: Distances, profile: Profile) -> Distances:
    """With the steps' positions, and the doubts that the scale had before them."""
    now = distances(replace(profile, track=None), Settings())
    share = scale.spacing.error / scale.spacing.value
    spacing = replace(scale.spacing, value=now.spacing.value, error=share * now.spacing.value)
    return scale._replace(x=now.x, spacing=spacing)


def top_cropped(profile: Profile, section: Section) -> bool:
    cropped = any(one.name == "crop" and DIRECT_WAVE in one.effects for one in profile.history)
    return cropped and bool(section.t[0] > section.surface_time + SHALLOWEST * section.period)


def allowing_for_steps(profile: Profile, prepared: Prepared, steps: Stepped) -> list[Notice]:
    """What the line's history means for its result, whether the steps ran now or before."""
    notices, history = list[Notice](), profile.history
    if steps.recorded is not profile:
        own = spacing_warnings(steps.recorded, steps.spacing, np.inf)
        notices += [one for one in own if one not in prepared.warnings]
    if names := named_with(history, UNKNOWN):
        notices.append(Notice("steps_unknown", steps=names))
    if names := named_with(history, CURVES):
        notices.append(Notice("steps_change_curves", steps=names))
    if names := named_with(history, AMPLITUDES):
        notices.append(Notice("steps_change_amplitudes", steps=names))
    measured = prepared.acquisition.time_zero.origin not in (ASSUMED, FROM_FILE)
    if (names := named_with(history, DIRECT_WAVE)) and measured and profile.timing:
        notices.append(Notice("timed_before_steps", steps=names))
    if names := [*dict.fromkeys(one.name for one in history if one.name in LEVELLING)]:
        notices.append(Notice("layers_removed", steps=names))
    if top_cropped(profile, prepared.section):
        notices.append(Notice("top_cropped", time_ns=prepared.section.t[0]))
    return notices
