"""One fixed line, whose features show whether the code still measures what was fitted."""

import numpy as np

from gprhyp_plugin.detection.confidence import features
from gprhyp_plugin.detection.network import peaks_in
from gprhyp_plugin.detection.views import views

ROWS, COLUMNS, WALL = 112, 225, 10.0
# (column, periods, strength): a row of bars, a ring, a bounce, a tail, a shadow and a late ring.
CURVES = [(x, 2.0, 1.0) for x in (8, 30, 52, 74)] + [
    (120, 3.0, 1.0),
    (120, 5.0, 0.8),
    (150, 3.0, 1.0),
    (135, 6.3, 0.5),
    (190, 4.0, 1.0),
    (194, 5.6, 0.7),
    (190, WALL, 0.8),
]


def probed() -> dict[str, float]:
    """Each feature's sum over the peaks, weighted by their scores. It holds no random number."""
    t, x = np.arange(ROWS)[:, None] / 8, np.arange(COLUMNS)

    def echo(time: np.ndarray | float) -> np.ndarray:
        return np.cos(2 * np.pi * (t - time)) * np.exp(-4 * (t - time) ** 2)

    image = 3 * echo(0.5) + 0.6 * echo(WALL) + 0.3 * echo(7 + x / 40)
    for column, time, strength in CURVES:
        late = np.hypot(time, (x - column) / 5.5)
        image = image + strength * (time / late) ** 3 * echo(late)
    seen = views(image, t[:, 0])
    peaks = peaks_in(seen)
    # A peak at the threshold may come and go with the processor, so it gets no weight.
    weights = np.maximum(peaks[:, 2] - 0.1, 0)
    return {name: round(float(weights @ v), 4) for name, v in features(seen, peaks).items()}
