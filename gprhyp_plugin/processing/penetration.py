"""How late the ground's echoes still stand out of the noise."""

import numpy as np
from scipy import ndimage

from gprhyp_plugin.model.section import SAMPLES_PER_PERIOD, Section
from gprhyp_plugin.runtime import large

STRETCH = 4000  # traces at a time
PLAIN = 0.8  # the likeness of neighboring traces, where echoes have twice the noise's amplitude
AVERAGED, LASTING = 2, 2  # periods over which that is measured, and for which it must stay lower
WHOLE_ECHO = 1.0  # periods from an echo's peak to its end


def last_echo_time(section: Section) -> float:
    """In ns from time zero, of a section less its background.

    Echoes are alike from one trace to the next, and noise is not. Ground that holds nothing to
    echo cannot be told from ground that the wave does not reach, so it counts as not reached.
    """
    shared, power = np.zeros((2, section.t.size))
    for rows in large.in_order(section.x.size, STRETCH):
        part = section.signal[rows]
        shared += np.einsum("ij,ij->j", part[1:], part[:-1].conj()).real
        power += np.einsum("ij,ij->j", part[1:], part[1:].conj()).real
    likeness = ndimage.uniform_filter1d(shared / (power + 1e-30), AVERAGED * SAMPLES_PER_PERIOD)
    width = LASTING * SAMPLES_PER_PERIOD + 1
    best_ahead = ndimage.maximum_filter1d(likeness, width, origin=-(width // 2))
    lost = (best_ahead < PLAIN) & (section.t > section.surface_time + section.period)
    return float(section.t[lost].min(initial=section.t[-1] - WHOLE_ECHO * section.period))
