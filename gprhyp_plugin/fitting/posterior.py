"""Intervals that allow for the trade-off between radius and permittivity.

The fit is repeated at a series of trial radii. At a fixed radius the misfit is nearly quadratic, so
each trial gives a Gaussian; their mixture is the posterior of all other parameters. Where the picks
do not fix the radius, a broad prior on radius over cover keeps it from dragging the cover along.
The radius's own interval is the profile likelihood's, and owes nothing to the prior.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from gprhyp_plugin.fitting.curves import COVER, INDEX, SIZE, Curves
from gprhyp_plugin.fitting.ray_fit import misfit
from gprhyp_plugin.fitting.solver import normal_matrix, solve
from gprhyp_plugin.model.ground import USUAL_INDEX
from gprhyp_plugin.model.results import USUAL_RATIO, Z95
from gprhyp_plugin.model.units import BoolArray, FloatArray, Floats, IntArray

TRIAL_SIZES = np.log1p([0, 0.08, 0.25, 0.7, 2.0])  # radius over cover, across its prior
AROUND_BEST = np.array([-3.5, -1.6, 0, 1.6, 3.5])  # more trials, in standard errors
USUAL_BAR = 0.008  # m, a radius
BETWEEN = np.arange(6) / 6  # the steps interpolated between two trials
INDEX_SPREAD = 0.55  # a prior on the log index for antennas in the air: permittivity 1 to 58
REGION_95 = 5.99  # chi-square with two degrees of freedom: radius and permittivity together
ODD_TERMS = (0.7977043, 0.03681943, -3.206068e-4)  # by least squares, for `_normal_share`
TOLERANCE, STEPS = 1e-4, 25  # of each trial's fit, far finer than its intervals


@dataclass(frozen=True, eq=False)
class Posterior:
    """One row for each curve, in the fit's parameters.

    `shifts` is what each error source does to them, as (curves, parameters, sources). `noise` and
    `from_radius` are their standard errors from the picks' scatter and from the unknown radius.
    `trade_off` is (curves, steps, 3): radius, and the lowest and highest index, NaN if ruled out.
    """

    best: FloatArray
    low: FloatArray
    high: FloatArray
    radius_range: FloatArray
    shifts: FloatArray
    noise: FloatArray
    from_radius: FloatArray
    trade_off: FloatArray


class _Whitened:
    """The misfit in units of its errors: white noise plus a few whole-curve shifts."""

    def __init__(self, curves: Curves, columns: FloatArray, noise: FloatArray) -> None:
        self.curves, self.noise = curves, noise[:, None, None]
        self.basis, sizes, _ = np.linalg.svd(columns / self.noise, full_matrices=False)
        self.shrink = (1 - 1 / np.sqrt(1 + sizes**2))[..., None]

    def apply(self, values: FloatArray, rows: IntArray) -> FloatArray:
        basis = self.basis[rows]
        shared = basis @ (self.shrink[rows] * (basis.transpose(0, 2, 1) @ values))
        return (values - shared) / self.noise[rows]

    def __call__(self, parameters: FloatArray, rows: IntArray) -> tuple[FloatArray, FloatArray]:
        residual, jacobian = misfit(self.curves.rows(rows), parameters)
        both = np.zeros((rows.size, residual.shape[1] + 1, parameters.shape[1] + 1))
        both[:, :-1] = self.apply(np.dstack([jacobian, residual]), rows)
        if self.curves.antenna.height and self.curves.permittivity is None:
            both[:, -1, INDEX] = 1 / INDEX_SPREAD
            both[:, -1, -1] = (parameters[:, INDEX] - np.log(USUAL_INDEX)) / INDEX_SPREAD
        return both[..., -1].copy(), both[..., :-1].copy()


def posterior(
    curves: Curves,
    start: FloatArray,
    free: BoolArray,
    columns: FloatArray,
    noise: FloatArray,
    freedom: FloatArray,
    index_shifts: FloatArray | None = None,
    heeded: Floats = 1.0,
) -> Posterior:
    """`index_shifts`, for a held index that was itself measured, is what each source does to
    each curve's logarithm; a last entry is its own independent error. Only the `heeded` share of
    each source may move a curve off its picks; all of it goes into the intervals."""
    count, every, bounds = len(curves), np.arange(len(curves)), curves.bounds
    # Student's t, because the noise was measured on these same picks.
    widening = stdtrit(freedom, 0.975) / Z95
    problem = _Whitened(curves, columns * heeded, noise * widening)
    in_trial = free & (np.arange(free.size) != SIZE)
    starts = _trial_starts(problem, start, free) if free[SIZE] else start[:, None]
    owner = np.repeat(every, starts.shape[1])
    fitted, residual, jacobian = solve(
        lambda values, rows: problem(values, owner[rows]),
        starts.reshape(-1, free.size),
        in_trial,
        bounds,
        TOLERANCE,
        STEPS,
    )
    covariance = np.linalg.inv(normal_matrix(jacobian, in_trial))
    gain = covariance @ (jacobian[:, :-1] * in_trial).transpose(0, 2, 1)
    shifts = gain @ problem.apply(columns, every)[owner]
    variance = np.einsum("bii->bi", covariance) * in_trial
    scatter = np.maximum(variance - np.sum((shifts * heeded) ** 2, axis=2), 0)
    if index_shifts is not None:
        follows = -(gain @ jacobian[:, :-1, INDEX, None])
        follows[:, INDEX] = 1
        shifts = np.dstack([shifts, np.zeros_like(follows)]) + follows * index_shifts[owner, None]
    spread = np.sqrt(scatter + np.sum(shifts**2, axis=2))

    def by_curve(values: FloatArray) -> FloatArray:
        return values.reshape(count, -1, *values.shape[1:])

    chi = by_curve(np.sum(residual**2, axis=1))
    distance = _refined(np.sqrt(chi - chi.min(axis=1, keepdims=True)))
    means, spreads = _refined(by_curve(fitted)), _refined(by_curve(spread))
    volume = _refined(by_curve(np.linalg.slogdet(covariance)[1] / 2))
    bars = np.zeros((count, 1), dtype=bool) if curves.bars is None else curves.bars[:, None]
    usual = np.where(bars, USUAL_BAR / np.exp(start[:, COVER, None]), USUAL_RATIO)
    weights = _prior_weights(means[..., SIZE], volume - distance**2 / 2, usual, 2 + 2 * bars)
    middle = np.argmax(np.cumsum(weights, axis=1) >= 0.5, axis=1)
    center = np.sum(weights[..., None] * means, axis=1, keepdims=True)
    trial = np.rint(middle / BETWEEN.size).astype(int)
    radii = np.exp(means[..., COVER]) * np.expm1(means[..., SIZE])
    best = means[every, middle]
    low, high = (_mixture_quantile(weights, means, spreads, share) for share in (0.025, 0.975))
    room = np.sqrt(np.where(distance**2 < REGION_95, REGION_95 - distance**2, np.nan))
    room *= spreads[..., INDEX]
    indexes = np.clip(means[..., INDEX, None] + room[..., None] * [-1, 1], 0, bounds.upper[INDEX])
    return Posterior(
        best=best,
        low=np.clip(np.minimum(low, best), bounds.lower, bounds.upper),
        high=np.clip(np.maximum(high, best), bounds.lower, bounds.upper),
        radius_range=_radius_range(radii, distance, spreads[..., COVER]),
        shifts=by_curve(shifts)[every, trial],
        noise=np.sqrt(by_curve(scatter)[every, trial]),
        from_radius=np.sqrt(np.sum(weights[..., None] * (means - center) ** 2, axis=1)),
        trade_off=np.dstack([radii, np.exp(indexes)]),
    )


def _trial_starts(problem: _Whitened, start: FloatArray, free: BoolArray) -> FloatArray:
    """Starting values for each trial, from the trade-off's direction at the best fit."""
    bounds = problem.curves.bounds
    best, _, jacobian = solve(problem, start, free, bounds, TOLERANCE, STEPS)
    covariance = np.linalg.inv(normal_matrix(jacobian, free))
    variance = np.maximum(np.abs(covariance[:, SIZE, SIZE]), 1e-30)
    near = best[:, SIZE, None] + np.sqrt(variance)[:, None] * AROUND_BEST
    sizes = np.hstack([np.broadcast_to(TRIAL_SIZES, (len(best), TRIAL_SIZES.size)), near])
    sizes = np.sort(np.clip(sizes, 0, bounds.upper[SIZE]), axis=1)
    direction = covariance[:, :, SIZE] / variance[:, None] * free
    direction[:, 1:] = np.clip(direction[:, 1:], -1, 1)
    starts = best[:, None] + (sizes - best[:, SIZE, None])[..., None] * direction[:, None]
    starts[..., SIZE] = sizes
    return starts


def _refined(values: FloatArray) -> FloatArray:
    """Linear interpolation between the trials, which run along axis 1."""
    share = BETWEEN.reshape(-1, *(1,) * (values.ndim - 2))
    between = values[:, :-1, None] + share * np.diff(values, axis=1)[:, :, None]
    return np.concatenate([between.reshape(len(values), -1, *values.shape[2:]), values[:, -1:]], 1)


def _prior_weights(
    sizes: FloatArray, log_likelihood: FloatArray, usual: FloatArray, power: IntArray
) -> FloatArray:
    """The prior is log-logistic. In 95 % of cases the radius lies between 0.02 and 0.8 of the
    cover, and that of a bar between 3 and 20 mm."""
    if sizes.shape[1] == 1:
        return np.ones_like(sizes)
    edges = np.expm1(np.hstack([sizes[:, :1], (sizes[:, 1:] + sizes[:, :-1]) / 2, sizes[:, -1:]]))
    mass = np.diff(edges**power / (edges**power + usual**power), axis=1)
    logs = np.log(np.maximum(mass, 1e-300)) + log_likelihood
    weights = np.exp(logs - logs.max(axis=1, keepdims=True))
    return weights / weights.sum(axis=1, keepdims=True)


def _mixture_quantile(
    weights: FloatArray, means: FloatArray, spreads: FloatArray, share: float
) -> FloatArray:
    """Of a mixture of Gaussians, by bisection between its parts' own quantiles."""
    means, spreads = means.transpose(0, 2, 1), np.maximum(spreads, 1e-12).transpose(0, 2, 1)
    own = means + spreads * (Z95 if share > 0.5 else -Z95)
    counted = (weights > 1e-5)[:, None]
    low, high = np.where(counted, own, np.inf).min(2), np.where(counted, own, -np.inf).max(2)
    # From the lower end, so that single precision will do.
    means, steepness = (
        (means - low[..., None]).astype(np.float32, order="C"),
        (1 / spreads).astype(np.float32, order="C"),
    )
    weights, width, passed = weights.astype(np.float32)[..., None], high - low, np.zeros(low.shape)
    for _ in range(11):
        width = width / 2
        trial = (passed + width).astype(np.float32)[..., None]
        passed += width * ((_normal_share((trial - means) * steepness) @ weights)[..., 0] < share)
    return low + passed + width / 2


def _normal_share(z: FloatArray) -> FloatArray:
    """The normal distribution function to within 3e-5, and far quicker than scipy's."""
    z = z.clip(-6, 6)
    square = z * z
    return 0.5 + 0.5 * np.tanh(z * (ODD_TERMS[0] + square * (ODD_TERMS[1] + square * ODD_TERMS[2])))


def _radius_range(radii: FloatArray, distance: FloatArray, scale_error: FloatArray) -> FloatArray:
    """Where the profile likelihood crosses its 95 % level, on either side."""
    rows, last = np.arange(len(radii)), radii.shape[1] - 1
    inside = distance <= Z95
    ends = []
    for inner, side in ((inside.argmax(axis=1), -1), (last - inside[:, ::-1].argmax(axis=1), 1)):
        outer = np.clip(inner + side, 0, last)
        rise = np.maximum(distance[rows, outer] - distance[rows, inner], 1e-12)
        share = np.minimum((Z95 - distance[rows, inner]) / rise, 1)
        end = radii[rows, inner] + share * (radii[rows, outer] - radii[rows, inner])
        # A trial fixes radius over cover, so the cover's own error adds to the radius's.
        ends.append(end * np.exp(side * np.minimum(scale_error[rows, inner], 1)))
    return np.column_stack(ends)
