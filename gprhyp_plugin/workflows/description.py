"""A profile's entry in the JSON, less its targets: what the file holds and what was assumed."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from gprhyp_plugin._version import __version__
from gprhyp_plugin.model.acquisition import FROM_FILE, GIVEN, Acquisition, Fact
from gprhyp_plugin.model.changes import Change
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.notices import Notice, notice_keys
from gprhyp_plugin.model.profile import Profile
from gprhyp_plugin.model.results import FORMAT_VERSION, number
from gprhyp_plugin.model.settings import Settings
from gprhyp_plugin.physics.antennas import model_for
from gprhyp_plugin.processing.distance import Distances, distances
from gprhyp_plugin.processing.prepare import prepare, stated_frequency
from gprhyp_plugin.workflows.stepped import check_not_an_image

PROVISIONAL = "for a usual ground: analyze moves it a little, once it has the permittivity"


def document(profiles: list[dict[str, Any]]) -> dict[str, Any]:
    return {"format_version": FORMAT_VERSION, "gprhyp_version": __version__, "profiles": profiles}


def failure(source: str, error: str, channel: int | None = None) -> dict[str, Any]:
    where = {"source": source} | ({} if channel is None else {"channel": channel})
    return where | {"status": "error", "error": error}


def describe(
    profile: Profile, settings: Settings, acquisition: Acquisition | None, warnings: Sequence[str]
) -> dict[str, Any]:
    spacing = settings.trace_spacing or profile.trace_spacing
    origin = GIVEN if settings.trace_spacing else FROM_FILE
    facts: dict[str, Fact | None] = {
        "trace_spacing_m": (Fact(spacing, origin) if spacing else None),
        "frequency_ghz": getattr(acquisition, "frequency", None),
        "time_zero_ns": getattr(acquisition, "time_zero", None),
        "height_m": getattr(acquisition, "height", None),
        "offset_m": getattr(acquisition, "offset", None),
    }
    if acquisition and acquisition.spacing and acquisition.spacing.value:
        facts["trace_spacing_m"] = acquisition.spacing
    if acquisition and acquisition.surface_permittivity:
        facts["surface_permittivity"] = acquisition.surface_permittivity
    entry: dict[str, Any] = {
        "source": profile.source,
        "channel": profile.channel,
        "status": "ok",
        **notice_keys(warnings),
        "samples": profile.samples,
        "traces": profile.traces,
        "sample_interval_ns": number(profile.sample_interval, 10),
        **{name: fact and number(fact.value) for name, fact in facts.items()},
        "antenna": profile.antenna,
        "named_frequency_ghz": stated_frequency(profile, settings),
        "marks": list(profile.marks),
        "gps_fixes": profile.track.traces.size if profile.track else 0,
        "file": dict(profile.facts),
        "assumptions": {
            name: {
                "origin": fact.origin,
                "standard_error": number(fact.error, 3),
                "note": fact.note,
            }
            for name, fact in facts.items()
            if fact
        },
        "settings": {name: _plain(value) for name, value in asdict(settings).items()},
    }
    if acquisition:
        entry["antenna_type"] = {
            "name": acquisition.antenna_type.name,
            "origin": acquisition.antenna_origin,
        }
        if acquisition.antenna.follows_table(acquisition.frequency.value):
            kind, table, scale = model_for(acquisition.antenna_type, acquisition.frequency.value)
            entry["antenna_model"] = {
                "name": kind.name,
                "scale": number(scale, 3),
                "direct_wave_unexplained": number(acquisition.model_misfit, 2),
                "credit": table.credit,
            }
        entry["processing"] = {
            "dewow_ns": number(acquisition.dewow, 4),
            "band_ghz": acquisition.band and [number(edge, 4) for edge in acquisition.band],
            "drift_removed_ns": number(acquisition.drift, 3),
        }
    return entry


def _plain(value: Any) -> Any:
    return [_plain(item) for item in value] if isinstance(value, tuple) else value


def preview(profile: Profile, settings: Settings) -> dict[str, Any]:
    """What `analyze` would assume. What would stop it is a warning here."""
    warnings = list(profile.warnings)
    if history := [*map(str, profile.history)]:
        profile = replace(profile, facts={**profile.facts, "history": " ".join(history)})
    try:
        check_not_an_image(profile)
        scale = distances(profile, settings)
    except InputError as error:
        warnings.append(_will_stop(profile, error))
        # So far apart that none is averaged.
        scale = Distances(np.arange(profile.traces, dtype=float), Fact(0.0, FROM_FILE))
    try:
        prepared = prepare(profile, settings, scale)
    except InputError as error:
        if len(warnings) == len(profile.warnings):
            warnings.append(_will_stop(profile, error))
        stated = {"offset_m": settings.offset or profile.offset, "time_zero_ns": profile.time_zero}
        return describe(profile, settings, None, warnings) | stated
    acquisition = prepared.acquisition
    if prepared.arrival is not None and acquisition.on_ground:
        note = "; ".join(filter(None, (acquisition.time_zero.note, PROVISIONAL)))
        acquisition = replace(acquisition, time_zero=replace(acquisition.time_zero, note=note))
    return describe(profile, settings, acquisition, [*warnings, *prepared.warnings])


def _will_stop(profile: Profile, error: InputError) -> Notice:
    return Notice("analysis_will_stop", error=str(error).removeprefix(f"{profile.source}: "))


def edit_keys(
    edits: int | None, changes: Sequence[Change], left_out: Sequence[str]
) -> dict[str, Any]:
    """The keys that disclose a user's edits. A result that never had any has none."""
    counts = {} if edits is None else {"edits": edits, "changes": [k.to_dict() for k in changes]}
    return counts | ({"edits_left_out": len(left_out)} if left_out else {})
