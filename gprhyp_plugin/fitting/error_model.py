"""The errors that shift a whole curve, and so never show in its residuals."""

from dataclasses import dataclass

import numpy as np

from gprhyp_plugin.fitting.curves import Curves
from gprhyp_plugin.model.units import FloatArray, Floats

NOISE, TIME_ZERO, OFFSET, MODEL = "pick noise", "time zero", "offset", "model"
RADIUS, CALIBRATION = "radius", "calibration"
# What each column of `ErrorModel.columns` counts toward, and whether a line's targets share it.
SOURCES = (TIME_ZERO, OFFSET, MODEL, MODEL, MODEL, MODEL, MODEL)
SHARED = np.array([1.0, 1.0, 0.6, 0.7, 0.9, 0.6, 0.0])  # as a share of the standard error
STRETCH = 3  # that column's place
MOST_CORRELATED = 0.8  # neighboring residuals: a longer run is the model's error, not noise


@dataclass(frozen=True)
class ErrorModel:
    """Standard errors; times are in ns. Arrays have one row for each curve.

    `zero_by_offset` is how much earlier time zero would be for each meter more of offset.
    `apex` is the echo's own delay, `stretch` a relative error of the moveout, `tail` an error at
    its far end, `near_field` that of the correction at each pick, and `shift` one of x, in m.
    However many picks a curve has, they count as no more than `independent` ones. Time zero
    is the whole line's, so one curve may move it by about `own_zero` at most. Of the stretch,
    only `own_stretch` may bend a curve: the rest is the distance scale's, which no shape can tell.
    """

    time_zero: float = 0.0
    offset: float = 0.0
    zero_by_offset: float = 0.0
    apex: Floats = 0.0
    stretch: Floats = 0.0
    tail: Floats = 0.0
    near_field: Floats = 0.0
    shift: Floats = 0.0
    least_noise: float = 0.0
    independent: Floats = np.inf
    own_zero: float = np.inf
    own_stretch: float = 1.0

    @property
    def heeded(self) -> FloatArray:
        """The share of each source that one curve's shape may decide on, once its index is held."""
        zero = min(self.own_zero / self.time_zero, 1) if self.time_zero else 1
        return np.array([zero if source == TIME_ZERO else 1.0 for source in SOURCES])

    def columns(self, curves: Curves, parameters: FloatArray) -> FloatArray:
        """What one standard error of each source adds to the picks, as (curves, picks, sources)."""
        moveout, by_offset, by_x = curves.sensitivities(parameters)
        farthest = np.max(moveout * curves.used, axis=1, keepdims=True) + 1e-12
        one = np.ones_like(moveout)
        columns = (
            self.time_zero * one,
            self.offset * (by_offset - self.zero_by_offset),
            self.apex * one,
            self.stretch * moveout,
            self.near_field * one,
            self.tail * (moveout / farthest) ** 2,
            self.shift * by_x,
        )
        return np.stack(columns, axis=2) * curves.used[..., None]


def pick_noise(
    curves: Curves, residual: FloatArray, independent: Floats
) -> tuple[FloatArray, FloatArray]:
    """The white noise that would spoil a fit as much as these residuals do, and its degrees of
    freedom. Residuals that run in stretches count as fewer picks."""
    freedom = np.maximum(curves.counts - curves.free.sum(), 1)
    energy = np.sum(residual**2, axis=1) + 1e-30
    runs = np.clip(np.sum(residual[:, 1:] * residual[:, :-1], axis=1) / energy, 0, MOST_CORRELATED)
    inflation = np.maximum((1 + runs) / (1 - runs), curves.counts / independent)
    return np.sqrt(energy / freedom * inflation), freedom
