"""What a line's own targets say against the result, as warnings."""

import numpy as np

from gprhyp_plugin.acquisition import ASSUMED, MEASURED, Acquisition
from gprhyp_plugin.results import Target
from gprhyp_plugin.settings import Settings
from gprhyp_plugin.units import C

RESOLVED = 1.1  # wavelengths in the ground between two bars that are surely told apart


def doubts(known: Acquisition, targets: list[Target], settings: Settings) -> list[str]:
    return _assumptions(known, targets, settings) + _crowding(known, targets, settings.sine)


def _crowding(known: Acquisition, targets: list[Target], sine: float) -> list[str]:
    if len(targets) < 2:
        return []
    x, time, permittivity = np.array(
        [(target._model.x, target.apex_time, target._model.permittivity) for target in targets]
    ).T
    frequency = known.frequency.value
    least = RESOLVED * C / frequency / np.sqrt(np.median(permittivity)) / sine
    close = np.flatnonzero((np.diff(x) < least) & (np.abs(np.diff(time)) < 0.8 / frequency))
    if not close.size:
        return []
    return [
        f"between {x[close[0]]:.2f} and {x[close[-1] + 1]:.2f} m, some targets are under "
        f"{least:.2g} m apart, too close for this antenna: one may be missed, or be a crossing of "
        "two flanks; do not drill between them"
    ]


def _assumptions(known: Acquisition, targets: list[Target], settings: Settings) -> list[str]:
    if not targets:
        doubt = "the flat echo that gave the height may be a layer; on the ground, leave it out"
        return [doubt] * (known.height.origin == MEASURED)
    if settings.radius and settings.radius > 10 * max(target.cover.high for target in targets):
        return [f"a --radius of {settings.radius:g} m dwarfs every cover; it is in meters"]
    direct = [
        t.fits["direct_lsq"].values.get("permittivity") for t in targets if "direct_lsq" in t.fits
    ]
    fitted = float(np.median([target._model.permittivity for target in targets]))
    constrained = settings.permittivity is not None or bool(settings.known)
    shape = float(np.median([v for v in direct if v] or [fitted])) if constrained else fitted
    if known.height.origin == ASSUMED and shape < 2.6:
        return [
            f"the curves give a permittivity of {shape:.2g}, too low for soil or concrete; if the "
            "antennas were above the ground, every cover is wrong: give --height, or --height auto"
        ]
    if constrained and known.on_ground and not 0.35 < shape / fitted < 1.4:
        return [
            f"the curves' shape suggests a permittivity near {shape:.2g}, not {fitted:.2g}; check "
            "the value given, the trace spacing, and that the line crosses the targets squarely"
        ]
    if not constrained and fitted > 45:
        return [f"a permittivity of {fitted:.2g} needs nearly pure water; check the trace spacing"]
    return []
