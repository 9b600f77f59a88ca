"""How much an echo looks like a cylinder's: an apex, and two flanks that stand out of clutter."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from gprhyp_plugin.detection.echo import CORE, LEAD, Echo, Residual, project
from gprhyp_plugin.processing.section import SAMPLES_PER_PERIOD
from gprhyp_plugin.units import FloatArray, IntArray

CLEAR = 4.5  # a contrast that clutter does not reach by chance
FADED = 0.25  # of the amplitude at the apex
SHIFTS = np.array([-4, -3, -2, -1.4, -0.7, 0, 0.7, 1.4, 2, 3, 4])[:, None]  # in flank lengths


class Evidence(NamedTuple):
    """`contrast` is the weaker flank's amplitude over that of clutter with the same dip.

    `layer` is the background's amplitude at the apex over the echo's own.
    """

    contrast: float
    coherence: float
    apex_coherence: float
    flank_share: float
    moveout: float
    sides: int
    layer: float


def _reach(residual: Residual, echo: Echo) -> float:
    """The moveout to judge by, in periods. A shallow target leaves a narrow beam before one."""
    section = residual.section
    steep = max(0.55, 0.5 * echo.time / section.period)  # 48 degrees from the vertical
    # Patchy ground ripples the direct wave in short arcs too, but wide ones.
    if steep >= 1 or echo.curve.refraction < 2:
        return 1.0
    delay, size = (echo.times - echo.time) / section.period, np.abs(echo.amplitude)
    faded = delay[size < FADED * size[delay.argmin()]]
    return min(max(float(faded.min(initial=1)), steep), 1.0)


def _zones(
    residual: Residual, echo: Echo, periods: float
) -> tuple[IntArray, list[IntArray], float]:
    """The apex's traces, each flank's that the line holds, and their moveout in periods."""
    section = residual.section
    delay = (echo.times - echo.time) / section.period
    near = delay <= max(periods, np.sort(delay)[:5][-1])
    moveout = float(delay[near].max())
    flank = near & (delay > 0.25 * moveout)
    left = section.x[echo.traces] < echo.curve.x
    flanks = [np.flatnonzero(flank & side) for side in (left, ~left)]
    longest = max(side.size for side in flanks)
    held = [side for side in flanks if side.size > 0.3 * longest]
    return np.flatnonzero(near & ~flank), held, moveout


def _semblances(
    residual: Residual, echo: Echo, zones: list[IntArray]
) -> tuple[list[float], list[complex]]:
    gather = residual.gather(echo.first, echo.times)
    raw, energy = project(gather, echo.wavelet), np.abs(gather) ** 2 @ CORE
    means = [complex(raw[zone].sum()) / zone.size for zone in zones]
    shares = [
        abs(m) ** 2 * z.size / (float(energy[z].sum()) + 1e-30)
        for m, z in zip(means, zones, strict=True)
    ]
    return shares, means


def coherence(residual: Residual, echo: Echo) -> float:
    """The least share of energy that the wavelet explains, among apex and flanks."""
    apex, flanks, _ = _zones(residual, echo, _reach(residual, echo))
    if not apex.size or not flanks:
        return 0.0
    return min(_semblances(residual, echo, [apex, *flanks])[0])


def stored_gain(residual: Residual) -> FloatArray:
    """The gain that the instrument applied at each sample, to a factor: noise shows it."""
    rough = np.abs(np.diff(residual.values[:1000], min(3, len(residual.values) - 1), axis=0))
    noise = ndimage.uniform_filter1d(np.median(rough, axis=0), SAMPLES_PER_PERIOD, mode="nearest")
    # Echoes can only add to it, and filters fade the last samples.
    noise[-SAMPLES_PER_PERIOD // 2 :] = noise[-SAMPLES_PER_PERIOD:].max()
    gain = np.minimum.accumulate(noise[::-1])[::-1]
    return np.maximum(gain, 0.01 * gain[-1]) + 1e-30


def weigh_all(residual: Residual, echoes: list[Echo]) -> list[Evidence]:
    """The evidence for each echo. Doubtful ones are put back, to count as each other's clutter."""
    evidence = [weigh(residual, echo) for echo in echoes]
    doubtful = [k for k, found in enumerate(evidence) if found.contrast < CLEAR * (3 - found.sides)]
    for k in doubtful:
        residual.add(echoes[k], +1)
    for k in doubtful:
        residual.add(echoes[k], -1)
        evidence[k] = weigh(residual, echoes[k])
        residual.add(echoes[k], +1)
    for k in doubtful:
        residual.add(echoes[k], -1)
    return evidence


def weigh(residual: Residual, echo: Echo) -> Evidence:
    """The evidence for an echo that has been subtracted from `residual`."""
    apex, flanks, moveout = _zones(residual, echo, _reach(residual, echo))
    long_flanks = _zones(residual, echo, 2.0)[1]
    clutter = [_clutter(residual, echo, flank) for flank in flanks + long_flanks]
    residual.add(echo, +1)
    shares, means = _semblances(residual, echo, [apex, *flanks, *long_flanks])
    residual.add(echo, -1)
    contrasts = np.abs(means[1:]) * abs(echo.wavelet[LEAD]) / clutter
    sides = len(flanks)
    far = contrasts[sides:].min() if len(long_flanks) == sides else 0
    top = echo.first + apex[apex.size // 2], int(np.abs(residual.section.t - echo.time).argmin())
    return Evidence(
        contrast=float(max(contrasts[:sides].min(), far)),
        coherence=min(shares[1 : 1 + sides]),
        apex_coherence=shares[0],
        flank_share=max(map(abs, means[1 : 1 + sides])) / (abs(means[0]) + 1e-30),
        moveout=moveout,
        sides=sides,
        layer=float(abs(residual.background[top])) / echo.strength,
    )


def _clutter(residual: Residual, echo: Echo, flank: IntArray) -> float:
    """What the same flank stacks to when it is moved along the line and in time."""
    traces = echo.first + flank + np.rint(SHIFTS * max(flank.size, 2)).astype(int)
    inside = (traces.min(axis=1) >= 0) & (traces.max(axis=1) < residual.section.x.size)
    stacks = residual.gather_at(traces[inside], echo.times[flank]).mean(axis=1)
    return 1.13 * float(np.abs(stacks).mean()) + 1e-30  # the rms, were it Gaussian noise
