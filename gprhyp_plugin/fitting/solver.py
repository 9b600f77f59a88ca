"""Levenberg-Marquardt for thousands of small bounded problems at once, which scipy cannot do."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gprhyp_plugin.model.units import BoolArray, FloatArray, Floats, IntArray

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
    return _held(jacobian.transpose(0, 2, 1) @ jacobian, free)


def _held(product: FloatArray, free: BoolArray, damping: Floats = 0.0) -> FloatArray:
    normal = np.where(free[..., None] & free[..., None, :], product, 0.0)
    diagonal = np.einsum("bii->bi", normal)
    diagonal[:] = np.where(free, diagonal * (1 + 1e-12 + damping) + 1e-30, 1)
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
    sums, damping = _sums(residual, jacobian), np.full((len(best), 1), 1e-6)
    for _ in range(steps):
        at, own, damped = best[rows], sums[rows], damping[rows]
        step, promise = _step(at, own, free, bounds, damped)
        going = (promise > tolerance * own[:, -1, -1] + 1e-24) & (damped[:, 0] < 1e6)
        rows, damped = rows[going], damped[going]
        if not rows.size:
            break
        trial = np.minimum(np.maximum((at + step)[going], bounds.lower), bounds.upper)
        new_residual, new_jacobian = problem(trial, rows)
        new_sums = _sums(new_residual, new_jacobian)
        better = new_sums[:, -1, -1] < own[going, -1, -1]
        won = rows[better]
        best[won], sums[won] = trial[better], new_sums[better]
        residual[won], jacobian[won] = new_residual[better], new_jacobian[better]
        damping[rows] = np.where(better[:, None], damped / 20, damped * 10 + 1e-6)
    return best, residual, jacobian


def _sums(residual: FloatArray, jacobian: FloatArray) -> FloatArray:
    """J'J, with the gradient J'r as a last row and the cost r'r in the corner."""
    rows, _, size = jacobian.shape
    sums = np.zeros((rows, size + 1, size + 1))
    sums[:, :-1, :-1] = jacobian.transpose(0, 2, 1) @ jacobian
    sums[:, -1:, :-1] = residual[:, None] @ jacobian
    sums[:, -1:, -1:] = residual[:, None] @ residual[..., None]
    return sums


def _step(
    at: FloatArray, sums: FloatArray, free: BoolArray, bounds: Bounds, damping: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Each row's step, and the fall in cost that it promises."""
    product, gradient, moving = sums[:, :-1, :-1], sums[:, -1, :-1], free
    below, above = at - bounds.lower, bounds.upper - at
    # A parameter on a bound is held only if the step would push it through.
    for _ in range(3):
        downhill = np.where(moving, -gradient, 0.0)[..., None]
        step = np.linalg.solve(_held(product, moving, damping), downhill)[..., 0]
        room = np.where(step < 0, below, above)
        blocked = (room <= 0) & (step != 0)
        if not np.count_nonzero(blocked):
            break
        moving = moving & ~blocked
    # Shortened as a whole, so that it keeps its direction when it meets a bound.
    allowed = np.minimum(np.where(room > 0, room * (1 + 1e-12), np.inf), bounds.step)
    share = (allowed / (np.abs(step) + 1e-100)).min(axis=1, keepdims=True, initial=1)
    return step * share, -(step * gradient).sum(axis=1)
