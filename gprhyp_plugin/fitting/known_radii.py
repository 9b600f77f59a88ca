"""The radii that were measured together with a cover."""

from collections.abc import Sequence
from dataclasses import replace

from gprhyp_plugin.model.context import Core
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.results import FIXED, Estimate, Target
from gprhyp_plugin.model.settings import Settings

POSSIBLE = (0.002, 1.5)  # wavelengths in air: the range of the waveform fit's solvers


def with_known_radii(
    targets: Sequence[Target], cores: Sequence[Core], settings: Settings, wavelength: float
) -> tuple[list[Target], list[Notice]]:
    """The targets, and warnings. Each core's cover has been fixed on its target already."""
    done, sized = list(targets), [core for core in cores if len(core) > 2]
    low, high = (end * wavelength for end in POSSIBLE)
    for x, cover, radius in sized:
        if settings.radius is not None:
            raise InputError("a known radius and --radius both set that target's size; give one")
        if not low <= radius <= high:
            raise InputError(
                f"the known radius at {x:g} m is {radius:g} m, but this antenna's lie from "
                f"{low:.2g} to {high:.2g} m; it is in meters, or carries a unit (8mm)"
            )
        cored = [k for k, one in enumerate(done) if one.cover.status == FIXED]
        mine = min(cored, key=lambda k: abs(done[k].model.x - x) + abs(done[k].cover.high - cover))
        done[mine] = replace(done[mine], radius=Estimate.fixed(radius))
    if sized and not settings.waveform:
        return done, [Notice("radius_needs_waveform")]
    return done, []
