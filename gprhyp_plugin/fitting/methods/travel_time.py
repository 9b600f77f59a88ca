"""Any travel-time law, inverted by least squares for position, cover, permittivity and radius."""

from collections.abc import Callable
from functools import partial

import numpy as np

from gprhyp_plugin.fitting.curves import COVER, INDEX, Curves
from gprhyp_plugin.fitting.methods.assumptions import near_vertical, on_ground
from gprhyp_plugin.fitting.methods.method import (
    Method,
    Remark,
    Solutions,
    at_limit,
    cylinder_values,
)
from gprhyp_plugin.fitting.ray_fit import first_guess, least_squares
from gprhyp_plugin.fitting.solver import NUDGE, solve
from gprhyp_plugin.model.ground import Ground
from gprhyp_plugin.model.units import FloatArray, IntArray
from gprhyp_plugin.physics.rays.laws import LAWS, Law

ON_GROUND = ("ground_coupled", "frontal")


def law_times(law: Law, curves: Curves, parameters: FloatArray) -> FloatArray:
    x, cover, radius, index = curves.physical(parameters)
    return law(curves.x - x, cover, radius, Ground(index), curves.across)


def fit_law(law: Law, curves: Curves, start: FloatArray) -> FloatArray:
    free = curves.free
    # A law costs little more for five sets of parameters than for one.
    nudges = NUDGE * np.vstack([np.zeros(free.size), np.eye(free.size)[free]])[:, None]

    def problem(parameters: FloatArray, rows: IntArray) -> tuple[FloatArray, FloatArray]:
        some = curves.rows(rows)
        times = law_times(law, some, parameters + nudges)
        jacobian = np.zeros((free.size, *some.t.shape))
        jacobian[free] = (times[1:] - times[0]) * (some.used / NUDGE)
        return (times[0] - some.t) * some.used, jacobian.transpose(1, 2, 0)

    return solve(problem, start, free, curves.bounds, tolerance=1e-7)[0]


def invert_law(name: str, curves: Curves, exact: FloatArray) -> Solutions:
    if name == "fermat":
        best = least_squares(curves, exact)[0]
    else:
        start = exact.copy()
        if name in ON_GROUND:  # they take the air for more ground
            start[:, COVER] = np.log(
                np.exp(start[:, COVER]) + curves.antenna.height / np.exp(start[:, INDEX])
            )
        best = fit_law(LAWS[name], curves, start)
        # Where the laws differ much, the exact one's fit can be a start that leads nowhere.
        rows = np.flatnonzero(
            at_limit(curves, best)[0] | at_limit(curves, exact)[0] | (curves.antenna.height > 0)
        )
        if rows.size:
            some = curves.rows(rows)
            other = fit_law(LAWS[name], some, first_guess(some))
            old, new = (some.rms(law_times(LAWS[name], some, one)) for one in (best[rows], other))
            best[rows[new < old]] = other[new < old]
    times = law_times(LAWS[name], curves, best)
    return Solutions(times, cylinder_values(curves, best), cautions=[at_limit(curves, best)])


ASSUMED: dict[str, list[Callable[[Curves, FloatArray], Remark]]] = {
    **{name: [on_ground] for name in ON_GROUND},
    **{name: [partial(near_vertical, name)] for name in ("m1_approx", "m2_approx", "m1_hyperbola")},
}
METHODS = [Method(name, partial(invert_law, name), ASSUMED.get(name, ())) for name in LAWS]
