"""The one way from picks to a posterior, for the curves of a line and the cylinders of a grid."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gprhyp_plugin.fitting.curves import COVER, INDEX, Curves
from gprhyp_plugin.fitting.error_model import STRETCH, ErrorModel, pick_noise
from gprhyp_plugin.fitting.posterior import Posterior, posterior
from gprhyp_plugin.fitting.ray_fit import robust_fit
from gprhyp_plugin.model.units import FloatArray, Floats, IntArray

MOST_PICKS = 10_000  # in a group, which bounds the memory
# No pick is a stray one within this share of its curve's moveout, or so many times the least noise.
NEAR_MOVEOUT, NEAR_NOISE = 0.02, 8
FREE_SHAPE = 0.5  # a relative error of the moveout that leaves a curve's shape no say


@dataclass(frozen=True, eq=False)
class Group:
    """Curves of about one length, fitted in one call. `numbers` are their places in the survey."""

    numbers: IntArray
    curves: Curves
    measured: FloatArray
    start: FloatArray
    errors: ErrorModel


def grouped(sizes: Sequence[int]) -> list[IntArray]:
    """Curves of like length together, so that little is padded."""
    order, groups, start = np.argsort(sizes, kind="stable"), [], 0
    for end in range(1, order.size + 1):
        if end == order.size or (end + 1 - start) * sizes[order[end]] > MOST_PICKS:
            groups.append(order[start:end])
            start = end
    return groups


class GroupFit:
    """A group at its least-squares fit, without its stray picks, and with its errors weighed."""

    def __init__(self, group: Group) -> None:
        curves, errors, self.group = group.curves, group.errors, group
        near = np.maximum(NEAR_MOVEOUT * np.ptp(curves.t, axis=1), NEAR_NOISE * errors.least_noise)
        self.curves, self.best, residual = robust_fit(curves, group.start, near)
        noise, self.freedom = pick_noise(self.curves, residual, errors.independent)
        floor = np.maximum(errors.least_noise, 1e-8 * np.abs(curves.t).max(axis=1))
        self.noise = np.maximum(noise, floor)

    def alone(self) -> Posterior:
        columns = self.group.errors.columns(self.curves, self.best)
        free = self.curves.free
        by_shape = np.where(
            np.arange(columns.shape[2]) == STRETCH, self.group.errors.own_stretch, 1
        )
        heeded = by_shape if free[INDEX] else self._heeded
        return posterior(
            self.curves, self.best, free, columns, self.noise, self.freedom, None, heeded
        )

    def with_cover(self, row: int, cover: float) -> Posterior:
        rows = slice(row, row + 1)
        start, free = self.best[rows].copy(), self.curves.free
        start[:, INDEX] += start[:, COVER] - np.log(cover)
        start[:, COVER], free[COVER] = np.log(cover), False
        columns = self.group.errors.columns(self.curves, self.best)[rows]
        if self.curves.radius is None:
            # The apex time is what calibrates; a curve that disagrees must not overrule it.
            columns[..., STRETCH] = self._stretched(FREE_SHAPE)[rows]
        return posterior(
            self.curves.rows(rows), start, free, columns, self.noise[rows], self.freedom[rows]
        )

    def with_index(self, value: Floats, shifts: FloatArray, apart: Floats = 0.0) -> Posterior:
        """The log index is held, with `shifts` as in SharedIndex. A curve's own lies `apart`."""
        start, free = self.best.copy(), self.curves.free
        start[:, COVER] += start[:, INDEX] - value
        start[:, INDEX], free[INDEX] = value, False
        columns = self.group.errors.columns(self.curves, self.best)
        shifts = np.broadcast_to(shifts, (len(start), shifts.shape[-1]))
        # Or else the index's own error would pass for a resolved radius.
        loose = 2 * np.hypot(np.linalg.norm(shifts, axis=1), apart)
        columns[..., STRETCH] = np.hypot(columns[..., STRETCH], self._stretched(loose[:, None]))
        heeded = self._heeded
        return posterior(
            self.curves, start, free, columns, self.noise, self.freedom, shifts, heeded
        )

    @property
    def _heeded(self) -> Floats:
        """Only with its radius known does a curve's shape say anything of time zero."""
        return self.group.errors.heeded if self.curves.radius is None else 1.0

    def _stretched(self, share: Floats) -> FloatArray:
        return ErrorModel(stretch=share).columns(self.curves, self.best)[..., STRETCH]
