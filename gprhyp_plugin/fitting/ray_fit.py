"""Least squares on the exact ray model, and the rejection of stray picks."""

from dataclasses import replace

import numpy as np

from gprhyp_plugin.fitting.curves import SIZE, USUAL_RATIO, Curves
from gprhyp_plugin.fitting.solver import solve
from gprhyp_plugin.model.units import BoolArray, C, FloatArray, IntArray
from gprhyp_plugin.physics.rays.fermat import Path, shortest_path
from gprhyp_plugin.physics.rays.refraction import point_depth

STRAY = 4.5  # robust standard deviations


def paths(curves: Curves, parameters: FloatArray) -> Path:
    x, cover, radius, index = curves.physical(parameters)
    return shortest_path(curves.x - x, cover, radius, index, curves.height, curves.offset)


def misfit(curves: Curves, parameters: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Model minus picks and its Jacobian, both 0 at unused picks."""
    _, cover, radius, index = curves.physical(parameters)
    path = paths(curves, parameters)
    by_radius = path.by_radius * (curves.radius is None)
    columns = (
        -path.by_x,
        cover * path.by_cover + radius * by_radius,
        index * path.by_index,
        (cover + radius) * by_radius,
    )
    jacobian = np.stack(columns, axis=2)
    if curves.slopes is not None:
        jacobian += curves.slopes
    return (path.time - curves.settled(parameters).t) * curves.used, jacobian * curves.used[
        ..., None
    ]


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
    time = np.sqrt(np.maximum(level + slope * apex + bend * apex**2, (0.7 * earliest) ** 2))
    if curves.permittivity is not None:
        index = np.full(len(curves), np.sqrt(curves.permittivity))
    elif curves.height:
        index = np.full(len(curves), 2.5)
    else:
        fastest = 0.9 * time * C / max(curves.offset, 1e-9)
        index = np.clip(np.minimum(C * np.sqrt(bend) / half[:, 0] / 2, fastest), 1.05, 10)
    cover = np.maximum(point_depth(time, index, curves.height, curves.offset), 0.02 * half[:, 0])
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

    best, residual, _ = solve(problem, start, curves.free if free is None else free, tolerance)
    return best, residual / scale


def usual_size_fit(curves: Curves, start: FloatArray) -> FloatArray:
    """A quick, stable fit in which an unknown radius keeps its starting share of the cover."""
    free = curves.free
    free[SIZE] = False
    return least_squares(curves, start, free, tolerance=1e-3)[0]


def robust_fit(
    curves: Curves, start: FloatArray, harmless: FloatArray
) -> tuple[Curves, FloatArray, FloatArray]:
    """The curves without their stray picks, the least-squares parameters, and model minus picks.

    A residual under each curve's `harmless` time is never a stray one.
    """
    best, residual = least_squares(curves, usual_size_fit(curves, start))
    suspect = np.abs(residual).max(axis=1) > np.maximum(harmless, 2.5 * _spread(curves, residual))
    rows = np.flatnonzero(suspect & (curves.counts >= 8))
    if not rows.size:
        return curves, best, residual
    some, trial, left = curves.rows(rows), best[rows], residual[rows]
    for _ in range(5):
        scale = np.maximum(2 * _spread(some, left), harmless[rows] / 4)[:, None]
        cauchy = 1 / np.sqrt(1 + (left / scale) ** 2)
        trial, left = least_squares(some, trial, weights=cauchy, tolerance=1e-3)
    # A fit pulls its residuals in, the more so the fewer they are.
    limit = np.maximum(STRAY * _spread(some, left) * (1 + 8 / some.counts), harmless[rows])
    some = replace(some, used=some.used & (np.abs(left) <= limit[:, None]))
    used = curves.used.copy()
    used[rows] = some.used
    best[rows], residual[rows] = least_squares(some, trial)
    return replace(curves, used=used), best, residual


def _spread(curves: Curves, residual: FloatArray) -> FloatArray:
    ranked = np.sort(np.where(curves.used, np.abs(residual), np.inf), axis=1)
    return 1.4826 * ranked[np.arange(len(curves)), curves.counts // 2]
