"""Levenberg-Marquardt for thousands of small bounded problems at once, which scipy cannot do."""

from collections.abc import Callable

import numpy as np

from gprhyp_plugin.fitting.curves import LOWER, UPPER
from gprhyp_plugin.model.units import BoolArray, FloatArray, IntArray

# From parameters and the rows that they belong to, to residuals and their Jacobian.
Problem = Callable[[FloatArray, IntArray], tuple[FloatArray, FloatArray]]


def normal_matrix(jacobian: FloatArray, free: BoolArray) -> FloatArray:
    """J'J, made invertible: a held parameter gets a row of the identity."""
    masked = jacobian * free[..., None, :]
    normal = masked.transpose(0, 2, 1) @ masked
    diagonal = np.einsum("bii->bi", normal)
    diagonal[:] = np.where(free, diagonal * (1 + 1e-12) + 1e-30, 1)
    return normal


def solve(
    problem: Problem, start: FloatArray, free: BoolArray, tolerance: float = 1e-9, steps: int = 60
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The parameters, residuals and Jacobian at each row's minimum.

    A row stops once a step promises less than `tolerance` of its cost.
    """
    best = np.clip(start, LOWER, UPPER)
    rows = np.arange(len(best))
    residual, jacobian = problem(best, rows)
    cost, damping = np.sum(residual**2, axis=1), np.full(len(best), 1e-6)
    for _ in range(steps):
        step, promise = _step(best[rows], residual[rows], jacobian[rows], free, damping[rows])
        going = (promise > tolerance * cost[rows] + 1e-24) & (damping[rows] < 1e6)
        rows, step = rows[going], step[going]
        if not rows.size:
            break
        trial = np.clip(best[rows] + step, LOWER, UPPER)
        new_residual, new_jacobian = problem(trial, rows)
        new_cost = np.sum(new_residual**2, axis=1)
        better = new_cost < cost[rows]
        won = rows[better]
        best[won], cost[won] = trial[better], new_cost[better]
        residual[won], jacobian[won] = new_residual[better], new_jacobian[better]
        damping[rows] = np.where(better, damping[rows] / 20, damping[rows] * 10 + 1e-6)
    return best, residual, jacobian


def _step(
    at: FloatArray, residual: FloatArray, jacobian: FloatArray, free: BoolArray, damping: FloatArray
) -> tuple[FloatArray, FloatArray]:
    gradient = (residual[:, None] @ jacobian)[:, 0]
    moving = np.broadcast_to(free, at.shape)
    # A parameter on a bound is held only if the step would push it through.
    for _ in range(3):
        normal = normal_matrix(jacobian, moving)
        np.einsum("bii->bi", normal)[:] *= 1 + damping[:, None]
        step = -np.linalg.solve(normal, (gradient * moving)[..., None])[..., 0]
        blocked = ((at <= LOWER) & (step < 0)) | ((at >= UPPER) & (step > 0))
        if not blocked.any():
            break
        moving = moving & ~blocked
    promise = -np.sum(step * gradient, axis=1)
    # Shortened as a whole, so that it stays in the valley when it meets a bound.
    room = np.where(step < 0, at - LOWER, UPPER - at)[:, 1:]
    lengths = np.abs(step[:, 1:]) + 1e-100
    share = np.min(np.minimum(np.where(room > 0, room * (1 + 1e-12), 0.7), 0.7) / lengths, axis=1)
    return step * np.minimum(share, 1)[:, None], promise
