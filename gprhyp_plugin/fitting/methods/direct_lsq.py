"""Direct least squares for a point's hyperbola (J. Am. Sci. 7(1), 2011)."""

import numpy as np

from gprhyp_plugin.fitting.curves import Curves, X
from gprhyp_plugin.fitting.methods.assumptions import free_permittivity, no_offset, on_ground, point
from gprhyp_plugin.fitting.methods.method import Method, Solutions
from gprhyp_plugin.fitting.methods.polynomial import regression
from gprhyp_plugin.model.units import C, FloatArray


def semi_axes(x: FloatArray, t: FloatArray) -> tuple[FloatArray, FloatArray]:
    """a in ns and b in m of t^2/a^2 - x^2/b^2 = 1, with x from the apex.

    The paper's listing has TR - T^2 for b's numerator, which makes b imaginary.
    """
    p, q, r, s, cross = (np.sum(v, axis=-1) for v in (x**2, t**2, x**4, t**4, (x * t) ** 2))
    determinant = r * s - cross**2
    return np.sqrt(determinant / (r * q - cross * p)), np.sqrt(determinant / (q * cross - p * s))


def direct_lsq(curves: Curves, exact: FloatArray) -> Solutions:
    # The paper reads the apex off the radargram. Its model makes t^2 a parabola, which gives it.
    _, slope, bend = regression(curves, exact[:, X, None], 2, curves.t**2)
    apex = exact[:, X, None] - slope / (2 * bend)
    a, b = semi_axes((curves.x - apex) * curves.used, curves.t * curves.used)
    velocity = 2 * b / a
    values = {
        "x_m": apex[:, 0],
        "cover_m": velocity * a / 2,
        "permittivity": (C / velocity) ** 2,
        "velocity_m_per_ns": velocity,
        "apex_time_ns": a,
    }
    return Solutions(
        a[:, None] * np.sqrt(1 + ((curves.x - apex) / b[:, None]) ** 2),
        values,
        [(~(a * b > 0), "the best conic through the picks is not a hyperbola of a buried point")],
        [(velocity > C * 1.000001, "its velocity exceeds that of light")],
    )


METHODS = [Method("direct_lsq", direct_lsq, (on_ground, no_offset, point, free_permittivity))]
