"""A simulation's own cylinders, each paired with the target that was found for it."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from gprhyp_plugin.model.profile import Profile
from gprhyp_plugin.model.results import Entry, Target, number
from gprhyp_plugin.model.section import Section
from gprhyp_plugin.model.units import C, FloatArray

NEAR = 0.25  # wavelengths in air beside a cylinder, within which a target may be its own
# A target is not a cylinder's if it misses the time of its echo by this many periods and by this
# share too. Both are wide, so that a poor fit counts as an error, and not as a miss.
OFF_PERIODS, OFF_SHARE = 1.5, 0.3
FOUND, MISSED, OFF_LINE, OFF_RECORD = "found", "missed", "outside the line", "beyond the record"
FALSE, UNMATCHED = "false", "unmatched"  # the second may be the echo of another shape


def is_simulated(facts: Mapping[str, Any]) -> bool:
    """Whether a line with these facts is gprMax's output, or was written in its layout."""
    return str(facts.get("format", "")).startswith("gprMax")


def outcome_of(true: Entry) -> str:
    """Of an entry in a line's `truth`. Earlier versions stored only its target."""
    return str(true.get("outcome", MISSED if true["target"] is None else FOUND))


def stray_outcome(line: Entry) -> str:
    """What a target of this line is called that belongs to no cylinder."""
    return UNMATCHED if line.get("other_shapes") else FALSE


def truth_keys(
    profile: Profile, x: FloatArray, targets: Sequence[Target], section: Section
) -> Entry:
    """For a line's JSON. There are none if the truth is unknown, but a model may be known to be
    empty."""
    if not (profile.truth or profile.scene):
        return {}
    truth = beside_truth(profile, x, targets, section)
    paired = {one["target"] for one in truth}
    return {
        "truth": truth,
        "false_targets": [one.id for one in targets if one.id not in paired],
        "other_shapes": bool(profile.scene and profile.scene.other_shapes),
    }


def beside_truth(
    profile: Profile, x: FloatArray, targets: Sequence[Target], section: Section
) -> list[Entry]:
    """`x` holds the positions that were used, which a given trace spacing starts from 0."""
    places, times = np.array([one.x for one in profile.truth]), _apex_times(profile, section)
    if profile.x is not None and profile.x[-1] != profile.x[0]:
        places = x[0] + (places - profile.x[0]) * (x[-1] - x[0]) / (profile.x[-1] - profile.x[0])
    slack = np.maximum(OFF_PERIODS * section.period, OFF_SHARE * times)
    pairs = sorted(
        (np.hypot(target.model.x - place, target.model.cover - true.cover), row, target.id)
        for row, (place, true) in enumerate(zip(places, profile.truth, strict=True))
        for target in targets
        if abs(target.model.x - place) < true.radius + NEAR * section.wavelength
        and not abs(target.apex_time - times[row]) > slack[row]  # an unknown time bars none
    )
    found: dict[int, int] = {}
    for _, row, target_id in pairs:
        if row not in found and target_id not in found.values():
            found[row] = target_id

    def outcome(row: int) -> str:
        if row in found:
            return FOUND
        if not x.min() <= places[row] <= x.max():
            return OFF_LINE
        return OFF_RECORD if times[row] > section.t[-1] else MISSED

    return [
        {
            "x_m": number(places[row]),
            "cover_m": true.cover,
            "radius_m": true.radius,
            "permittivity": true.permittivity,
            "material": true.material,
            "target": found.get(row),
            "outcome": outcome(row),
        }
        for row, true in enumerate(profile.truth)
    ]


def _apex_times(profile: Profile, section: Section) -> FloatArray:
    """When each cylinder's echo is due, in ns from time zero, or NaN. The offset is allowed for at
    the RMS speed of the air and the ground."""
    if not profile.scene or len(profile.scene.delays) != len(profile.truth):
        return np.full(len(profile.truth), np.nan)
    in_ground, in_air = np.array(profile.scene.delays), 2 * section.height / C
    speed = 2 * np.array([one.cover for one in profile.truth]) / in_ground
    squared_speed = (C**2 * in_air + speed**2 * in_ground) / (in_air + in_ground)
    return np.sqrt((in_air + in_ground) ** 2 + section.offset**2 / squared_speed)
