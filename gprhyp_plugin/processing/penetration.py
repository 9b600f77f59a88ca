"""How late the ground's echoes still stand out of the noise."""

import numpy as np
from scipy import ndimage

from gprhyp_plugin.model.section import SAMPLES_PER_PERIOD, Section
from gprhyp_plugin.runtime import large

STRETCH = 4000  # traces at a time
NOISY = 0.5  # the noise's share of the power. A pipe echoes more than the ground's own grain
AVERAGED, LASTING = 2, 2  # periods over which that is measured, and for which it must stay higher
WHOLE_ECHO = 1.0  # periods from an echo's peak to its end


def last_echo_time(section: Section) -> float:
    """In ns from time zero, of a section less its background.

    Echoes are alike from one trace to the next, and noise is not. Ground that holds nothing to
    echo cannot be told from ground that the wave does not reach, so it counts as not reached.
    """
    noise, power = np.zeros((2, section.t.size))
    for rows in large.in_order(section.x.size, STRETCH):
        part = section.signal[rows]
        # A second difference has six times the power of white noise, and little of a smooth echo.
        noise += np.linalg.norm(np.diff(part, 2, axis=0), axis=0) ** 2 / 6
        power += np.linalg.norm(part[1:-1], axis=0) ** 2
    share = np.divide(noise, power, out=np.ones_like(power), where=power > 0)
    share = ndimage.uniform_filter1d(share, AVERAGED * SAMPLES_PER_PERIOD)
    width = LASTING * SAMPLES_PER_PERIOD + 1
    best_ahead = ndimage.minimum_filter1d(share, width, origin=-(width // 2))
    # Quiet ground above the first echoes has not stopped the wave.
    first = section.t[share < NOISY].min(initial=np.inf)
    lost = (best_ahead > NOISY) & (
        section.t > (first if np.isfinite(first) else section.surface_time)
    )
    return float(section.t[lost].min(initial=section.t[-1] - WHOLE_ECHO * section.period))
