"""Where along a line the antennas lost their contact with the ground, from the direct wave."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from gprhyp_plugin.model.units import ComplexArray, FloatArray
from gprhyp_plugin.processing.filters import advance
from gprhyp_plugin.processing.time_zero import arrival_delays, median_trace

# By how much a stretch's direct wave differs from the line's, at least: as a share of that wave,
# and over what is usual on this line. Rough ground changes it all along.
UNLIKE, UNUSUAL = 0.15, 5.0
# Wavelengths in air by which a cover comes out too deep, at most: for each share of difference,
# and in all. Both are the exact solver's, for lifts of up to half a wavelength.
DEEPER, DEEPEST = 0.35, 0.45
SHORTEST = 0.5  # wavelengths in air: a shorter change is a joint's or a shallow target's
LARGE = 0.25  # of the line: beside so long a stretch, the rest may be the one that was lifted


class Lift(NamedTuple):
    """From `start` to `end` along the line, covers may be `deeper` by up to so much. All in m."""

    start: float
    end: float
    deeper: float


def lifts(
    signal: ComplexArray, x: FloatArray, arrival: float, period: float, wavelength: float
) -> tuple[Lift, ...]:
    """`arrival` and `period` are in samples, and `wavelength` is that in air, in m.

    Drift only delays the direct wave. A lift changes its shape, and brings it earlier.
    """
    width = 2 * round(SHORTEST * wavelength / (x[1] - x[0])) + 1
    if len(signal) < 2 * width:
        return ()
    top = signal[:, : round(arrival + 3 * period)]
    delays = ndimage.median_filter(arrival_delays(top, arrival, period), width, mode="mirror")
    front = advance(top, delays)[:, max(round(arrival - period), 0) : round(arrival) + 1]
    usual = median_trace(front)

    def unlike(wave: ComplexArray) -> FloatArray:
        shares = np.linalg.norm(front - wave, axis=1) / (np.linalg.norm(wave) + 1e-30)
        return ndimage.median_filter(shares, width, mode="mirror")

    shares = unlike(usual)
    least = max(UNLIKE, UNUSUAL * float(np.percentile(shares, 40)))
    odd = shares > least
    if odd.mean() > LARGE and np.median(delays[odd]) > np.median(delays[~odd]):
        shares, odd = unlike(front[odd].mean(axis=0)), ~odd
    parts = [k for (k,) in ndimage.find_objects(ndimage.label(odd)[0]) if x[k].size > width / 2]
    return tuple(
        Lift(x[k][0], x[k][-1], wavelength * min(DEEPER * shares[k].max(), DEEPEST)) for k in parts
    )
