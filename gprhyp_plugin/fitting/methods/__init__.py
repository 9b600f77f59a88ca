"""The papers' fitting methods, one file each, behind one interface and one registry."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from gprhyp_plugin.fitting.curves import Curves
from gprhyp_plugin.fitting.methods.answers import Answers
from gprhyp_plugin.fitting.methods.cautions import cautions
from gprhyp_plugin.fitting.methods.direct_lsq import direct_lsq
from gprhyp_plugin.fitting.methods.polynomial import polynomial, taylor_hyperbola
from gprhyp_plugin.fitting.methods.pso_simplex import pso_simplex
from gprhyp_plugin.fitting.methods.three_point import three_point
from gprhyp_plugin.fitting.methods.travel_time import invert_law
from gprhyp_plugin.model.results import Fit
from gprhyp_plugin.model.units import FloatArray
from gprhyp_plugin.physics.rays.laws import LAWS

# From the picks, and the exact ray model's least-squares parameters as a start.
Method = Callable[[Curves, FloatArray], Answers]

REGISTRY: dict[str, Method] = {
    **{name: partial(invert_law, name) for name in LAWS},
    "pso_simplex": pso_simplex,
    "taylor_hyperbola": taylor_hyperbola,
    "polynomial": polynomial,
    "direct_lsq": direct_lsq,
    "three_point": three_point,
}


def run_methods(curves: Curves, exact: FloatArray, names: Sequence[str]) -> list[dict[str, Fit]]:
    """Each curve's fits by name."""
    columns = {name: _fits(name, curves, exact) for name in names}
    return [{name: fits[row] for name, fits in columns.items()} for row in range(len(curves))]


def _fits(name: str, curves: Curves, exact: FloatArray) -> list[Fit]:
    try:
        # Closed forms meet negative roots on noisy picks; Answers turns those into reasons.
        with np.errstate(all="ignore"):
            return REGISTRY[name](curves, exact).fits(curves, cautions(name, curves, exact))
    except np.linalg.LinAlgError:
        if len(curves) == 1:
            return [Fit(reason="its equations are singular for these picks")]
        rows = (slice(row, row + 1) for row in range(len(curves)))
        return [fit for row in rows for fit in _fits(name, curves.rows(row), exact[row])]
