"""Least squares on the exact ray model, and the rejection of stray picks."""

from dataclasses import replace

import numpy as np

from gprhyp_plugin.fitting.curves import SIZE, Curves
from gprhyp_plugin.fitting.solver import solve
from gprhyp_plugin.model.ground import Ground
from gprhyp_plugin.model.results import USUAL_RATIO
from gprhyp_plugin.model.units import BoolArray, C, FloatArray, IntArray
from gprhyp_plugin.physics.rays.refraction import point_depth

STRAY = 4.5  # robust standard deviations, which Gaussian noise passes once in 150,000 picks
SUSPECT = 2.5  # a curve with no residual beyond so many is not searched for stray picks
FEWEST_TO_SPARE = 8  # picks: twice the parameters of a line's fit
MEDIAN_TO_SIGMA = 1.4826  # of Gaussian noise's absolute values
# A first guess: its apex is no earlier than this share of the earliest pick, its ground lies in
# this range of indexes, and its cover is at least this share of the picks' half-width.
EARLIEST_APEX, GUESSED_INDEXES, SHALLOWEST = 0.7, (1.05, 10), 0.02
GUESS_FROM_AIR = 2.5  # the index, which a curve seen from the air hardly tells
SLOWEST = 0.9  # of the index at which the echo could only just cross the offset


def misfit(curves: Curves, parameters: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Model minus picks and its Jacobian, both 0 at unused picks."""
    times, jacobian = curves.linearized(parameters)
    if curves.slopes is not None:
        jacobian += curves.slopes
    residual = times - curves.settled(parameters).t
    return residual * curves.used, jacobian * curves.used[..., None]


def first_guess(curves: Curves) -> FloatArray:
    """From the parabola through the squared times, which is exact for a point under the antenna."""
    weights = curves.used / curves.counts[:, None]
    middle = np.sum(weights * curves.x, axis=1, keepdims=True)
    half = np.ptp(curves.x, axis=1, keepdims=True) / 2
    powers = ((curves.x - middle) / half)[..., None] ** np.arange(3)
    weighted = (powers * weights[..., None]).transpose(0, 2, 1)
    normal = weighted @ powers + 1e-12 * np.eye(3)
    level, slope, bend = np.linalg.solve(normal, weighted @ curves.t[..., None] ** 2)[..., 0].T
    bend = np.maximum(bend, 1e-6 * np.abs(level) + 1e-12)
    apex = np.clip(-slope / (2 * bend), -2, 2)
    earliest = np.min(np.where(curves.used, curves.t, np.inf), axis=1)
    time = np.sqrt(
        np.maximum(level + slope * apex + bend * apex**2, (EARLIEST_APEX * earliest) ** 2)
    )
    antenna = curves.across
    if curves.permittivity is not None:
        index = np.full(len(curves), np.sqrt(curves.permittivity))
    elif antenna.height:
        index = np.full(len(curves), GUESS_FROM_AIR)
    else:
        slowest = SLOWEST * time * C / np.maximum(np.ravel(antenna.offset), 1e-9)
        index = np.clip(np.minimum(C * np.sqrt(bend) / half[:, 0] / 2, slowest), *GUESSED_INDEXES)
    depth = point_depth(time[:, None], Ground(index[:, None]), antenna)
    cover = np.maximum(depth, SHALLOWEST * half)[:, 0]
    size = np.full(len(curves), np.log1p(USUAL_RATIO))
    return np.column_stack([middle[:, 0] + apex * half[:, 0], np.log(cover), np.log(index), size])


def least_squares(
    curves: Curves,
    start: FloatArray,
    free: BoolArray | None = None,
    weights: FloatArray | None = None,
    tolerance: float = 1e-9,
) -> tuple[FloatArray, FloatArray]:
    """The parameters, and model minus picks."""
    scale = np.ones(curves.x.shape) if weights is None else weights

    def problem(parameters: FloatArray, rows: IntArray) -> tuple[FloatArray, FloatArray]:
        residual, jacobian = misfit(curves.rows(rows), parameters)
        return residual * scale[rows], jacobian * scale[rows, :, None]

    free = curves.free if free is None else free
    best, residual, _ = solve(problem, start, free, curves.bounds, tolerance)
    return best, residual / scale


def usual_size_fit(curves: Curves, start: FloatArray) -> FloatArray:
    """A quick, stable fit in which an unknown radius keeps its starting share of the cover."""
    free = curves.free
    free[SIZE] = False
    return least_squares(curves, start, free, tolerance=1e-3)[0]


def robust_fit(
    curves: Curves, start: FloatArray, allowed: FloatArray
) -> tuple[Curves, FloatArray, FloatArray]:
    """The curves without their stray picks, the least-squares parameters, and model minus picks.

    A residual under each curve's `allowed` time is never a stray one.
    """
    best, residual = least_squares(curves, usual_size_fit(curves, start))
    suspect = np.abs(residual).max(axis=1) > np.maximum(
        allowed, SUSPECT * _spread(curves, residual)
    )
    rows = np.flatnonzero(suspect & (curves.counts >= FEWEST_TO_SPARE))
    if not rows.size:
        return curves, best, residual
    some, trial, left = curves.rows(rows), best[rows], residual[rows]
    for _ in range(5):
        scale = np.maximum(2 * _spread(some, left), allowed[rows] / 4)[:, None]
        cauchy = 1 / np.sqrt(1 + (left / scale) ** 2)
        trial, left = least_squares(some, trial, weights=cauchy, tolerance=1e-3)
    # A fit pulls its residuals in, the more so the fewer they are.
    limit = np.maximum(
        STRAY * _spread(some, left) * (1 + FEWEST_TO_SPARE / some.counts), allowed[rows]
    )
    some = replace(some, used=some.used & (np.abs(left) <= limit[:, None]))
    used = curves.used.copy()
    used[rows] = some.used
    best[rows], residual[rows] = least_squares(some, trial)
    return replace(curves, used=used), best, residual


def _spread(curves: Curves, residual: FloatArray) -> FloatArray:
    ranked = np.sort(np.where(curves.used, np.abs(residual), np.inf), axis=1)
    return MEDIAN_TO_SIGMA * ranked[np.arange(len(curves)), curves.counts // 2]
