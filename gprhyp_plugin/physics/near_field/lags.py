"""From an echo's spectrum to the lag of its pick."""

import numpy as np

FREQUENCIES = np.linspace(0.5, 1.5, 7)  # over the wavelet's own


POWER = np.exp(-0.5 * ((FREQUENCIES - 1) / 0.27) ** 2)
