"""From a posterior to what is reported of each target."""

from dataclasses import replace

import numpy as np

from gprhyp_plugin.fitting.curves import COVER, INDEX, Curves, X
from gprhyp_plugin.fitting.error_model import CALIBRATION, NOISE, RADIUS, SOURCES
from gprhyp_plugin.fitting.posterior import Posterior
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.results import (
    FIXED,
    RESOLVED,
    UNRESOLVED,
    Estimate,
    Model,
    Picks,
    Target,
    TradeOff,
)
from gprhyp_plugin.model.units import C, FloatArray

# The widest intervals, as high over low, whose middle is still worth reporting.
WIDEST_COVER, WIDEST_PERMITTIVITY, WIDEST_RADIUS = 3.0, 9.0, 3.0
SHALLOWEST = 0.1  # of the fitted cover, to which an interval is stretched at most
OUTLINE = 14  # radii at which the trade-off is kept: enough to draw it


def estimate(value: float, low: float, high: float, widest: float) -> Estimate:
    low, high = min(low, value), max(high, value)
    if low > 0 and high <= widest * low:
        return Estimate(value, low, high, RESOLVED)
    return Estimate(None, low, high, UNRESOLVED)


def reaching_up(target: Target, low: float, *notes: str) -> Target:
    """With a cover that may be as little as `low`, unless it was measured."""
    if target.cover.status == FIXED:
        return target
    cover = target.model.cover
    low = min(max(low, SHALLOWEST * cover), target.cover.low)
    stretched = estimate(cover, low, target.cover.high, WIDEST_COVER)
    return replace(target, cover=stretched, notes=(*target.notes, *notes))


def apex_times(curves: Curves, parameters: FloatArray) -> FloatArray:
    return replace(curves, x=parameters[:, X, None]).paths(parameters).time[:, 0]


def targets(curves: Curves, fit: Posterior, measured: FloatArray) -> list[Target]:
    """One Target for each curve, as yet without its number, confidence and other methods."""
    x, cover, radius, index = (column[:, 0].tolist() for column in curves.physical(fit.best))
    residuals = curves.t - curves.paths(fit.best).time
    apex = apex_times(curves, fit.best).tolist()
    low, high = (
        np.column_stack([end[:, X], np.exp(end[:, COVER]), np.exp(2 * end[:, INDEX])]).tolist()
        for end in (fit.low, fit.high)
    )
    errors = {name: (size * cover).tolist() for name, size in _cover_errors(fit).items()}
    found, densest, trade_offs = [], curves.bounds.upper[INDEX], _trade_offs(fit.trade_off)
    for row, used in enumerate(curves.used):
        permittivity, sizes = index[row] ** 2, fit.radius_range[row].tolist()
        plausible = 1e-3 < fit.best[row, INDEX] < densest - 1e-3 or not curves.free[INDEX]
        # Not even in air could its echo have come from further down.
        deepest = min(high[row][1], max(C * apex[row] / 2, 2 * WIDEST_COVER * cover[row]))
        found.append(
            Target(
                id=1,
                x=Estimate(x[row], low[row][0], high[row][0]),
                cover=estimate(cover[row], low[row][1], deepest, WIDEST_COVER),
                permittivity=estimate(permittivity, low[row][2], high[row][2], WIDEST_PERMITTIVITY)
                if curves.permittivity is None
                else Estimate.fixed(curves.permittivity),
                radius=estimate(radius[row], sizes[0], sizes[1], WIDEST_RADIUS)
                if curves.radius is None
                else Estimate.fixed(curves.radius),
                apex_time=apex[row],
                confidence=1.0,
                method="fermat",
                picks=Picks(curves.x[row, used], curves.t[row, used], measured[row, used]),
                fits={},
                cover_errors={name: column[row] for name, column in errors.items()},
                notes=() if plausible else (Notice("permittivity_at_limit"),),
                model=Model(x[row], cover[row], permittivity, radius[row]),
                residuals=residuals[row, used],
                trade_off=trade_offs[row],
            )
        )
    return found


def _trade_offs(steps: FloatArray) -> list[TradeOff]:
    allowed = np.isfinite(steps[..., 1])
    last = allowed.sum(axis=1, keepdims=True) - 1
    stride = np.maximum(last / (OUTLINE - 1), 1)
    places = np.minimum(np.rint(stride * np.arange(OUTLINE)).astype(int), last)
    rows = np.arange(len(steps))[:, None]
    kept = steps[rows, np.argsort(~allowed, axis=1, kind="stable")[rows, places]] ** [1, 2, 2]
    return [TradeOff(*own[: end + 1].T) for own, end in zip(kept, last[:, 0], strict=True)]


def _cover_errors(fit: Posterior) -> dict[str, FloatArray]:
    """Relative standard errors by source."""
    squares = {NOISE: fit.noise[:, COVER] ** 2, RADIUS: fit.from_radius[:, COVER] ** 2}
    for name, shift in zip((*SOURCES, CALIBRATION), fit.shifts[:, COVER].T, strict=False):
        squares[name] = squares.get(name, 0) + shift**2
    return {name: np.sqrt(square) for name, square in squares.items()}
