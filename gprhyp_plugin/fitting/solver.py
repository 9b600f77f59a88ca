"""Levenberg-Marquardt for thousands of small bounded problems at once, which scipy cannot do."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gprhyp_plugin.model.units import BoolArray, FloatArray, IntArray

# From parameters and the rows that they belong to, to residuals and their Jacobian.
Problem = Callable[[FloatArray, IntArray], tuple[FloatArray, FloatArray]]
NUDGE = 1e-6  # of a parameter, for a derivative


class Bounds(NamedTuple):
    """For each parameter: its limits, and the longest step over which the model is near linear."""

    lower: FloatArray
    upper: FloatArray
    step: FloatArray


def linearized(
    times: Callable[[FloatArray], FloatArray], parameters: FloatArray, free: BoolArray
) -> tuple[FloatArray, FloatArray]:
    """A model's times, and their derivatives by the free parameters from finite differences."""
    at = times(parameters)
    jacobian = np.zeros((*at.shape, free.size))
    for column in np.flatnonzero(free):
        moved = parameters + NUDGE * (np.arange(free.size) == column)
        jacobian[..., column] = (times(moved) - at) / NUDGE
    return at, jacobian


def normal_matrix(jacobian: FloatArray, free: BoolArray) -> FloatArray:
    """J'J, made invertible: a held parameter gets a row of the identity."""
    masked = jacobian * free[..., None, :]
    normal = masked.transpose(0, 2, 1) @ masked
    diagonal = np.einsum("bii->bi", normal)
    diagonal[:] = np.where(free, diagonal * (1 + 1e-12) + 1e-30, 1)
    return normal


def solve(
    problem: Problem,
    start: FloatArray,
    free: BoolArray,
    bounds: Bounds,
    tolerance: float = 1e-9,
    steps: int = 60,
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The parameters, residuals and Jacobian at each row's minimum.

    A row stops once a step promises less than `tolerance` of its cost.
    """
    best = np.clip(start, bounds.lower, bounds.upper)
    rows = np.arange(len(best))
    residual, jacobian = problem(best, rows)
    cost, damping = np.sum(residual**2, axis=1), np.full(len(best), 1e-6)
    for _ in range(steps):
        step, promise = _step(
            best[rows], residual[rows], jacobian[rows], free, bounds, damping[rows]
        )
        going = (promise > tolerance * cost[rows] + 1e-24) & (damping[rows] < 1e6)
        rows, step = rows[going], step[going]
        if not rows.size:
            break
        trial = np.clip(best[rows] + step, bounds.lower, bounds.upper)
        new_residual, new_jacobian = problem(trial, rows)
        new_cost = np.sum(new_residual**2, axis=1)
        better = new_cost < cost[rows]
        won = rows[better]
        best[won], cost[won] = trial[better], new_cost[better]
        residual[won], jacobian[won] = new_residual[better], new_jacobian[better]
        damping[rows] = np.where(better, damping[rows] / 20, damping[rows] * 10 + 1e-6)
    return best, residual, jacobian


def _step(
    at: FloatArray,
    residual: FloatArray,
    jacobian: FloatArray,
    free: BoolArray,
    bounds: Bounds,
    damping: FloatArray,
) -> tuple[FloatArray, FloatArray]:
    gradient = (residual[:, None] @ jacobian)[:, 0]
    moving = np.broadcast_to(free, at.shape)
    # A parameter on a bound is held only if the step would push it through.
    for _ in range(3):
        normal = normal_matrix(jacobian, moving)
        np.einsum("bii->bi", normal)[:] *= 1 + damping[:, None]
        step = -np.linalg.solve(normal, (gradient * moving)[..., None])[..., 0]
        blocked = ((at <= bounds.lower) & (step < 0)) | ((at >= bounds.upper) & (step > 0))
        if not blocked.any():
            break
        moving = moving & ~blocked
    promise = -np.sum(step * gradient, axis=1)
    # Shortened as a whole, so that it keeps its direction when it meets a bound.
    room = np.where(step < 0, at - bounds.lower, bounds.upper - at)
    allowed = np.minimum(np.where(room > 0, room * (1 + 1e-12), np.inf), bounds.step)
    share = np.min(allowed / (np.abs(step) + 1e-100), axis=1)
    return step * np.minimum(share, 1)[:, None], promise
