"""Giannakis et al. (2022), eq. 4: a particle swarm, then the simplex, on their eqs. 1 to 3."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from gprhyp_plugin.fitting.curves import Curves
from gprhyp_plugin.fitting.methods.assumptions import on_ground
from gprhyp_plugin.fitting.methods.method import Method, Solutions
from gprhyp_plugin.model.ground import Ground
from gprhyp_plugin.model.units import C, FloatArray
from gprhyp_plugin.physics.rays.coupled import ground_coupled_time

# The paper gives no settings. These are Clerc and Kennedy's constriction weights.
PARTICLES, GENERATIONS, INERTIA, PULL, SEED = 50, 200, 0.7298, 1.4962, 0
WATER = 81  # the highest permittivity searched
FIRST_SIMPLEX = 0.02  # of the searched range: about as near as the swarm gets


def swarm(cost: Callable[[FloatArray], FloatArray], dimensions: int) -> FloatArray:
    """The best place found in the unit cube."""
    rng = np.random.default_rng(SEED)
    places = rng.random((PARTICLES, dimensions))
    speeds, own_best, own_cost = np.zeros_like(places), places.copy(), cost(places)
    for _ in range(GENERATIONS):
        own, shared = PULL * rng.random((2, *places.shape))
        leader = own_best[own_cost.argmin()]
        speeds = INERTIA * speeds + own * (own_best - places) + shared * (leader - places)
        places = np.clip(places + speeds, 0, 1)
        costs = cost(places)
        better = costs < own_cost
        own_best[better], own_cost[better] = places[better], costs[better]
    return own_best[own_cost.argmin()]


def _fit_one(curves: Curves) -> FloatArray:
    """x, cover, radius and permittivity of its only curve."""
    from scipy.optimize import minimize

    x, t, antenna = curves.x[curves.used], curves.t[curves.used], curves.antenna
    antenna = replace(antenna, offset=np.ravel(curves.across.offset).item())
    deepest = C * t.min() / 2
    low = np.array([x[0] - np.ptp(x) / 4, 1e-4, 0, 1])
    high = np.array([x[-1] + np.ptp(x) / 4, deepest, max(deepest, np.ptp(x)), WATER])
    for place, held in ((2, curves.radius), (3, curves.permittivity)):
        if held is not None:
            low[place] = high[place] = held
    free = high > low

    def unpack(unit: FloatArray) -> FloatArray:
        return low + unit @ np.diag(high - low)[free]

    def cost(unit: FloatArray) -> FloatArray:
        x0, cover, radius, permittivity = unpack(unit).T[..., None]
        times = ground_coupled_time(x - x0, cover, radius, Ground.of(permittivity), antenna)
        return np.sum((times - t) ** 2, axis=-1)

    best = swarm(cost, int(free.sum()))
    options = {"xatol": 1e-8, "fatol": 1e-12, "maxfev": 4000, "maxiter": 4000}

    # Folded at the walls rather than clipped: a clipped simplex collapses onto them.
    def fold(unit: FloatArray) -> FloatArray:
        return np.abs((unit + 1) % 2 - 1)

    simplex = best + FIRST_SIMPLEX * np.vstack([np.zeros(best.size), np.eye(best.size)])
    result = minimize(
        lambda unit: cost(fold(unit)),
        best,
        method="Nelder-Mead",
        options=options | {"initial_simplex": simplex},
    )
    return unpack(fold(result.x))


def pso_simplex(curves: Curves, exact: FloatArray) -> Solutions:
    """It searches from nothing, so `exact` is not used."""
    found = np.array([_fit_one(curves.rows(slice(k, k + 1))) for k in range(len(curves))])
    x, cover, radius, permittivity = found.T[..., None]
    times = ground_coupled_time(curves.x - x, cover, radius, Ground.of(permittivity), curves.across)
    values = {"x_m": x, "cover_m": cover, "permittivity": permittivity, "radius_m": radius}
    return Solutions(times, {key: column[:, 0] for key, column in values.items()})


METHODS = [Method("pso_simplex", pso_simplex, [on_ground], slow=True)]
