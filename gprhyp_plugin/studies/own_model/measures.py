"""How two records of one wave differ, and the limits within which they agree."""

from typing import NamedTuple

import numpy as np

from gprhyp_plugin.model.units import FloatArray


class Limits(NamedTuple):
    """`lag` is in periods, and `decibels` bounds the amplitude ratio either way."""

    lag: float
    correlation: float
    decibels: float


# The lags and correlations are those for the paper's scenes. A stepped edge matters more to H.
LIMITS = {"e": Limits(0.075, 0.98, 1.0), "h": Limits(0.15, 0.92, 2.0)}


class Measures(NamedTuple):
    """Of gprMax's record against the reference, with no shift or scaling.

    Attributes
    ----------
    lag : float
        By which gprMax is later, in periods.
    ratio, correlation, misfit : float
        Its RMS amplitude over the reference's; the cosine between them; the relative L2 distance.
    frequency : float
        In GHz: that at which a lag that grows as the frequency squared equals the one measured.
    """

    lag: float
    ratio: float
    correlation: float
    misfit: float
    frequency: float

    def faults(self, limits: Limits) -> list[str]:
        most = 10 ** (limits.decibels / 20)
        held = {
            "lag": abs(self.lag) <= limits.lag,
            "amplitude": 1 / most <= self.ratio <= most,
            "correlation": self.correlation >= limits.correlation,
        }
        return [name for name, within in held.items() if not within]


def measure(
    fdtd: FloatArray, reference: FloatArray, window: FloatArray, step: float, period: float
) -> Measures:
    """All are (samples, traces), and `window` weighs each. `step` and `period` are in ns."""
    used = window.any(axis=0)
    fdtd, reference, window = fdtd[:, used], reference[:, used], window[:, used]
    wanted, reach = window * reference, max(round(period / step), 2)
    size, padded = np.linalg.norm(wanted), np.pad(fdtd, ((reach, reach), (0, 0)), "edge")

    def cosine(shift: int) -> float:
        found = window * padded[shift : shift + len(fdtd)]
        return float(np.vdot(found, wanted) / (np.linalg.norm(found) * size or np.inf))

    cosines = np.array([cosine(shift) for shift in range(2 * reach + 1)])
    # Of cycles that fit equally well, as a sine's do, the nearest is meant.
    best = int((cosines - 0.01 * np.abs(np.linspace(-1, 1, cosines.size)) ** 2).argmax())
    best = min(max(best, 1), 2 * reach - 1)
    before, peak, after = cosines[best - 1 : best + 2]
    bend = before - 2 * peak + after
    shift = best - reach + (np.clip((before - after) / (2 * bend), -1, 1) if bend < 0 else 0)
    slope, curve = (np.linalg.norm(window[n:] * np.diff(reference, n, axis=0)) for n in (1, 2))
    return Measures(
        float(shift * step / period),
        float(np.linalg.norm(window * fdtd) / size),
        float(cosines[reach]),
        float(np.linalg.norm(window * fdtd - wanted) / size),
        float(curve / (slope or np.inf) / (2 * np.pi * step)),
    )


def window_of(t: FloatArray, start: FloatArray, end: FloatArray, edge: float) -> FloatArray:
    """(samples, traces): 1 from each trace's `start` to its `end`, fading over `edge` beyond."""
    outside = np.maximum(start - t[:, None], t[:, None] - end)
    return np.where(outside < edge, np.cos(np.pi / 2 * np.clip(outside / edge, 0, 1)) ** 2, 0.0)
