"""Yufryakov and Linnikov's closed form from three picks: exact if clean, wild if noisy."""

import numpy as np

from gprhyp_plugin.fitting.curves import Curves, X
from gprhyp_plugin.fitting.methods.assumptions import (
    free_permittivity,
    free_radius,
    no_offset,
    on_ground,
)
from gprhyp_plugin.fitting.methods.method import Method, Solutions
from gprhyp_plugin.model.units import C, FloatArray


def three_point(curves: Curves, exact: FloatArray) -> Solutions:
    """Eqs. 3 to 5, with the square that eq. 4 lacks, on the picks nearest to the apex, farthest
    from it and halfway. Distances count from the first, so it need not lie on the apex."""
    away = np.abs(curves.x - exact[:, X, None])
    rows = np.arange(len(curves))
    top = np.where(curves.used, away, np.inf).argmin(axis=1)
    far = np.where(curves.used, away, -1).argmax(axis=1)
    halfway = (away[rows, top] + away[rows, far])[:, None] / 2
    middle = np.where(curves.used, np.abs(away - halfway), np.inf).argmin(axis=1)
    t0, u0 = curves.t[rows, top], away[rows, top] ** 2
    u1, u2 = (away[rows, pick] ** 2 - u0 for pick in (middle, far))
    t1, t2 = (curves.t[rows, pick] - t0 for pick in (middle, far))

    velocity = 2 * np.sqrt((u2 / t2 - u1 / t1) / (t2 - t1))
    to_axis = (u1 * t2**2 - u2 * t1**2) / (
        2 * np.sqrt((t2 - t1) * (u2 * t1**2 * t2 - u1 * t2**2 * t1))
    )
    radius, depth = to_axis - velocity * t0 / 2, np.sqrt(to_axis**2 - u0)
    values = {
        "x_m": exact[:, X],
        "cover_m": depth - radius,
        "permittivity": (C / velocity) ** 2,
        "radius_m": radius,
        "velocity_m_per_ns": velocity,
    }
    sound = (t1 > 0) & (t2 > t1) & (to_axis > 0) & (depth > radius)
    return Solutions(
        2 * (np.hypot(away, depth[:, None]) - radius[:, None]) / velocity[:, None],
        values,
        [(~sound, "no cylinder's hyperbola passes through its three picks")],
        [(radius < -1e-6, "its radius is negative: three picks are too few against the noise")],
    )


METHODS = [
    Method("three_point", three_point, (on_ground, no_offset, free_radius, free_permittivity))
]
