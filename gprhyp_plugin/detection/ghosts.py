"""Echoes that are real curves but not targets: ringing, multiples and crossing flanks."""

import itertools
from collections.abc import Mapping, Sequence

import numpy as np

from gprhyp_plugin.detection.echo import Echo, moveout
from gprhyp_plugin.processing.section import Section
from gprhyp_plugin.units import C, FloatArray


def ramp(value: float, nothing: float, full: float) -> float:
    """0 at `nothing`, 1 at `full`, and linear between them on a log scale."""
    share = np.log(max(value, 1e-12) / nothing) / np.log(full / nothing)
    return float(min(max(share, 0.0), 1.0))


def independence(
    section: Section, echo: Echo, layer: float, targets: Sequence[Echo], true: Mapping[Echo, float]
) -> float:
    """1 if no stronger or earlier target accounts for `echo`, falling to 0 if one does.

    `true` holds the strengths without stored gain, which makes a multiple as bright as its parent.
    """
    in_ground = section.wavelength / echo.curve.refraction
    nearby = [
        other
        for other in targets
        if abs(other.curve.x - echo.curve.x)
        < 2 * (max(echo.curve.depth, other.curve.depth) + section.height + in_ground)
    ]
    above = [other for other in nearby if other.time < echo.time + section.period / 4]
    # Waves along the surface and the filters put faint copies ahead of a strong echo.
    precursor = 1.0
    for other in (other for other in nearby if other not in above):
        aside = abs(other.curve.x - echo.curve.x) / in_ground
        lead = (other.time - echo.time) / section.period
        ahead = (aside < 0.35 and lead < 2) or (aside < 0.7 and lead < 0.6)
        limits = (0.25, 0.6) if ahead else (0.08, 0.25)
        precursor = min(precursor, ramp(echo.strength / other.strength, *limits))
    if not above:
        return precursor
    above = sorted(above, key=lambda other: abs(other.curve.x - echo.curve.x))[:6]
    weakness = true[echo] / max(true[other] for other in above)
    near = np.flatnonzero(echo.times <= max(echo.time + section.period, np.sort(echo.times)[3]))
    x, times = section.x[echo.traces][near], echo.times[near]
    curves = [other.time + moveout(section, other.curve, x)[0] for other in above]

    # Every ghost bends more sharply than a target at its time would, so it seems to lie in
    # slower ground. Real ground can get slower with depth, so a strong echo is given leeway.
    reference = float(np.median([other.curve.refraction for other in above]))
    slower = echo.curve.refraction / reference
    leeway = ramp(weakness, 0.1, 1.0)
    verdict = ramp(slower, 1.3 + 0.6 * leeway, 1.1 + 0.4 * leeway)
    verdict *= ramp(slower, 0.45, 0.7) ** (1 - leeway)
    for other, curve in zip(above, curves, strict=True):
        if abs(other.curve.x - echo.curve.x) < 0.35 * section.wavelength / other.curve.refraction:
            verdict = min(
                verdict, _not_ringing(section, echo, other, times - curve, true[echo] / true[other])
            )
            # A target's shadow on a flat layer below it diffracts as well.
            verdict = min(verdict, max(ramp(layer, 1.2, 0.5), ramp(weakness, 0.7, 1.5)))
    for (one, first), (other, second) in itertools.combinations(zip(above, curves, strict=True), 2):
        share = true[echo] / np.sqrt(true[one] * true[other])
        if _is_between(section, one, other, times - (first + second) / 2):
            verdict = min(verdict, ramp(share, 0.25, 0.6))
    apex = int(times.argmin())
    crossing = [abs(curve[apex] - echo.time) < section.period / 2 for curve in curves]
    sides = {other.curve.x < echo.curve.x for other in itertools.compress(above, crossing)}
    if len(sides) == 2:
        verdict = min(verdict, ramp(slower, 1.25, 1.08))
    # In lossy ground a real target is faint too, so this one test goes by what was recorded.
    recorded = echo.strength / max(other.strength for other in above)
    return min(precursor, verdict * ramp(recorded, 0.04, 0.2))


def _not_ringing(
    section: Section, echo: Echo, parent: Echo, lag: FloatArray, share: float
) -> float:
    """Ringing, a void's floor and the bounce off the surface all run parallel to their parent."""
    delay = echo.time - parent.time
    if delay < 2 * section.period:
        return ramp(share, 1.0, 3.0)
    bounce = parent.time - section.surface_time
    if abs(delay - bounce * round(delay / bounce)) < 0.6 * section.period:
        return ramp(share, 0.35, 1.2)
    # A target of its own would be flatter than the parent by about the ratio of their times.
    flatter = (lag.max() - lag.min()) / section.period / (delay / parent.time)
    return max(ramp(flatter, 0.25, 0.7), ramp(share, 0.6, 2.0))


def _is_between(section: Section, one: Echo, other: Echo, lag: FloatArray) -> bool:
    """Whether the lag is the trip from one target to the other, direct or by the surface."""
    if np.std(lag) > 0.16 * section.period:
        return False
    across = one.curve.x - other.curve.x
    slowness = np.sqrt(one.curve.refraction * other.curve.refraction) / C
    rises = one.curve.depth + np.array([-1, 1]) * other.curve.depth
    trips = slowness * np.hypot(across, rises)
    return bool(np.any(np.abs(lag.mean() - trips) < 0.5 * section.period + 0.1 * trips))
