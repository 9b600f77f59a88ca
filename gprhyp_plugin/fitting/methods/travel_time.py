"""Any travel-time law, inverted by least squares for position, cover, permittivity and radius."""

import numpy as np

from gprhyp_plugin.fitting.curves import COVER, INDEX, Curves
from gprhyp_plugin.fitting.methods.answers import Answers, at_limit, cylinder_values
from gprhyp_plugin.fitting.ray_fit import first_guess, least_squares
from gprhyp_plugin.fitting.solver import solve
from gprhyp_plugin.model.units import FloatArray, IntArray
from gprhyp_plugin.physics.rays.laws import LAWS, Law

STEP = 1e-6


def law_times(law: Law, curves: Curves, parameters: FloatArray) -> FloatArray:
    x, cover, radius, index = curves.physical(parameters)
    return law(curves.x - x, cover, radius, index, curves.height, curves.offset)


def fit_law(law: Law, curves: Curves, start: FloatArray) -> FloatArray:
    free = np.flatnonzero(curves.free)

    def problem(parameters: FloatArray, rows: IntArray) -> tuple[FloatArray, FloatArray]:
        some = curves.rows(rows)
        times = law_times(law, some, parameters)
        jacobian = np.zeros((*times.shape, 4))
        for column in free:
            moved = parameters + STEP * (np.arange(4) == column)
            jacobian[..., column] = (law_times(law, some, moved) - times) / STEP
        return (times - some.t) * some.used, jacobian * some.used[..., None]

    return solve(problem, start, curves.free, tolerance=1e-7)[0]


def invert_law(name: str, curves: Curves, exact: FloatArray) -> Answers:
    if name == "fermat":
        best = least_squares(curves, exact)[0]
    else:
        start = exact.copy()
        if name in ("ground_coupled", "frontal"):  # they take the air for more ground
            start[:, COVER] = np.log(
                np.exp(start[:, COVER]) + curves.height / np.exp(start[:, INDEX])
            )
        best = fit_law(LAWS[name], curves, start)
        # Where the laws differ much, the exact one's fit can be a start that leads nowhere.
        rows = np.flatnonzero(
            at_limit(curves, best)[0] | at_limit(curves, exact)[0] | (curves.height > 0)
        )
        if rows.size:
            some = curves.rows(rows)
            other = fit_law(LAWS[name], some, first_guess(some))
            old, new = (some.rms(law_times(LAWS[name], some, one)) for one in (best[rows], other))
            best[rows[new < old]] = other[new < old]
    times = law_times(LAWS[name], curves, best)
    return Answers(times, cylinder_values(curves, best), cautions=[at_limit(curves, best)])
