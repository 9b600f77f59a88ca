"""The papers' fitting methods. To add one, write a file with its METHODS and list it here."""

from collections.abc import Sequence

import numpy as np

from gprhyp_plugin.fitting.curves import Curves
from gprhyp_plugin.fitting.methods.method import Method
from gprhyp_plugin.model.errors import check_choice
from gprhyp_plugin.model.registry import registered
from gprhyp_plugin.model.results import Fit
from gprhyp_plugin.model.units import FloatArray

MODULES = [
    "travel_time",
    "pso_simplex",
    "polynomial",
    "direct_lsq",
    "three_point",
]
METHODS: dict[str, Method] = {
    one.name: one for some in registered(__name__, "METHODS", MODULES) for one in some
}


def method_names(setting: str) -> tuple[str, ...]:
    """Those that the `methods` setting asks for, and `fermat`, which every result rests on."""
    sets = {"default": [name for name, one in METHODS.items() if not one.slow], "all": [*METHODS]}
    wanted = {"fermat"}
    for word in setting.split(","):
        check_choice("a method", word, (*sets, *METHODS))
        wanted.update(sets.get(word, [word]))
    return tuple(name for name in METHODS if name in wanted)


def run_methods(curves: Curves, exact: FloatArray, names: Sequence[str]) -> list[dict[str, Fit]]:
    """Each curve's fits by name."""
    columns = {name: _fits(METHODS[name], curves, exact) for name in names}
    return [{name: fits[row] for name, fits in columns.items()} for row in range(len(curves))]


def _fits(method: Method, curves: Curves, exact: FloatArray) -> list[Fit]:
    try:
        # Closed forms meet negative roots on noisy picks; Solutions turns those into reasons.
        with np.errstate(all="ignore"):
            broken = [assumption(curves, exact) for assumption in method.assumes]
            return method.fit(curves, exact).fits(curves, broken)
    except np.linalg.LinAlgError:
        if len(curves) == 1:
            return [Fit(reason="its equations are singular for these picks")]
        rows = (slice(row, row + 1) for row in range(len(curves)))
        return [fit for row in rows for fit in _fits(method, curves.rows(row), exact[row])]
