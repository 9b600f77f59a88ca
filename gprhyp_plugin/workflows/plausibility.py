"""What a line's own targets say against the result, as warnings."""

import numpy as np

from gprhyp_plugin.model.acquisition import ASSUMED, MEASURED, Acquisition
from gprhyp_plugin.model.results import Target
from gprhyp_plugin.model.settings import Settings
from gprhyp_plugin.model.units import C
from gprhyp_plugin.processing.prepare import USUAL_PERMITTIVITY, Prepared
from gprhyp_plugin.processing.time_zero import flat_echoes

RESOLVED = 1.1  # wavelengths in the ground between two bars that are surely told apart
FOR_CONCRETE = 0.7  # GHz: lower antennas mostly survey soil, whose flat echoes are layers
SHEET = 0.25  # of the direct wave: a flat echo that could be metal's


def doubts(prepared: Prepared, targets: list[Target], settings: Settings) -> list[str]:
    known = prepared.acquisition
    return [
        *_assumptions(known, targets, settings),
        *_crowding(known, targets, settings.sine),
        *_unresolved_mesh(prepared, targets),
    ]


def _unresolved_mesh(prepared: Prepared, targets: list[Target]) -> list[str]:
    """Bars too dense to give curves of their own echo like a sheet of metal."""
    section, known = prepared.section, prepared.acquisition
    if prepared.arrival is None or not known.on_ground or section.frequency < FOR_CONCRETE:
        return []
    sample, period = section.signal[:: 1 + section.x.size // 500], section.period / section.step
    direct = (prepared.arrival - known.time_zero.value - section.t[0]) / section.step
    level = np.abs(sample.mean(axis=0))
    first = min([target.apex_time - section.period for target in targets], default=np.inf)
    for echo in flat_echoes(sample, direct, period)[:1]:
        time = section.t[0] + echo * section.step
        strong = level[min(round(echo), level.size - 1)] > SHEET * level[round(direct)]
        if strong and time < min(first, 6 * section.period):
            apart = 0.8 * section.wavelength / np.sqrt(USUAL_PERMITTIVITY)
            return [
                f"the strong flat echo at {time:.2g} ns is a layer, or bars under about "
                f"{apart:.1g} m apart, too close for this antenna to show one by one"
            ]
    return []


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
    own = [t.fits["fermat"].values.get("permittivity") for t in targets if "fermat" in t.fits]
    shape = float(np.median([v for v in (direct if constrained else own) if v] or [fitted]))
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
