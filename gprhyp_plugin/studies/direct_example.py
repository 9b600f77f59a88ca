"""The worked example of the direct least-squares paper (J. Am. Sci. 7(1), 2011)."""

import numpy as np

from gprhyp_plugin.fitting.methods.direct_lsq import semi_axes
from gprhyp_plugin.model.units import C
from gprhyp_plugin.reports.study import Part

A, B, APEX_READ = 49.6444, 4.3182, 30.0


def direct_example() -> list[Part]:
    x = np.linspace(-3, 3, 25)
    a, b = map(float, semi_axes(x, A * np.sqrt(1 + (x / B) ** 2)))
    velocity = 2 * b / a
    rows = (
        ("a (ns)", A, a),
        ("b (m)", B, b),
        ("velocity (m/ns)", 0.174, velocity),
        ("permittivity, c = 0.3 m/ns", 2.973, (0.3 / velocity) ** 2),
        ("permittivity", None, (C / velocity) ** 2),
        ("depth from a 30 ns apex (m)", 2.61, velocity * APEX_READ / 2),
        ("depth from the fitted apex (m)", None, velocity * a / 2),
    )
    text = (
        "The paper does not list its picks, so ours lie on its published hyperbola: a and b only "
        "check the corrected formulas, since the listing's own gives an imaginary b. Its depth "
        "uses an apex read off the radargram, 20 ns earlier than the apex of its own fit."
    )
    table = [dict(zip(("quantity", "published", "computed"), row, strict=True)) for row in rows]
    return [Part("direct_least_squares", "Direct least squares: the worked example", text, table)]
