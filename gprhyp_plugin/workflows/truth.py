"""A simulation's own cylinders, each paired with the target that was found for it."""

from collections.abc import Sequence

import numpy as np

from gprhyp_plugin.model.profile import Profile
from gprhyp_plugin.model.results import Entry, Target, number
from gprhyp_plugin.model.section import Section
from gprhyp_plugin.model.units import FloatArray

NEAR = 0.25  # wavelengths in air beside a cylinder, within which a target may be its own


def beside_truth(
    profile: Profile, x: FloatArray, targets: Sequence[Target], section: Section
) -> list[Entry]:
    """`x` holds the positions that were used, which a given trace spacing starts from 0."""
    places = np.array([one.x for one in profile.truth])
    if profile.x is not None and profile.x[-1] != profile.x[0]:
        places = x[0] + (places - profile.x[0]) * (x[-1] - x[0]) / (profile.x[-1] - profile.x[0])
    pairs = sorted(
        (np.hypot(target.model.x - place, target.model.cover - true.cover), row, target.id)
        for row, (place, true) in enumerate(zip(places, profile.truth, strict=True))
        for target in targets
        if abs(target.model.x - place) < true.radius + NEAR * section.wavelength
    )
    found: dict[int, int] = {}
    for _, row, target_id in pairs:
        if row not in found and target_id not in found.values():
            found[row] = target_id
    return [
        {
            "x_m": number(places[row]),
            "cover_m": true.cover,
            "radius_m": true.radius,
            "permittivity": true.permittivity,
            "material": true.material,
            "target": found.get(row),
        }
        for row, true in enumerate(profile.truth)
    ]
