"""Bourlier's quartic through the picks, and the hyperbola that shares its Taylor series."""

from dataclasses import replace
from functools import partial

import numpy as np
from numpy.polynomial.polynomial import polyvander

from gprhyp_plugin.fitting.curves import Curves, X
from gprhyp_plugin.fitting.methods.assumptions import near_vertical, point
from gprhyp_plugin.fitting.methods.method import Method, Solutions, cylinder_values
from gprhyp_plugin.fitting.methods.travel_time import fit_law
from gprhyp_plugin.model.units import FloatArray
from gprhyp_plugin.physics.rays.bourlier import hyperbola_time

TOO_FEW = "a quartic needs five picks"
NO_APEX = "the quartic has no minimum among the picks"
FROM_NOISE = "its radius rests on the quartic's last term, which a little noise changes many times"
# Shares of the axis's depth: a radius this far from that of the exact rays, or this large.
OFF_THE_PICKS, THICK = 0.1, 0.4
TERMS = 5  # of a quartic


def regression(curves: Curves, origin: FloatArray, degree: int, values: FloatArray) -> FloatArray:
    """The polynomial in x - `origin` through `values`, as (degree + 1, curves, 1), lowest first."""
    scale = np.abs(curves.x - origin).max(axis=1, keepdims=True)
    exponents = np.arange(degree + 1)
    powers = polyvander((curves.x - origin) / scale, degree) * curves.used[..., None]
    scaled = np.linalg.pinv(powers) @ (values * curves.used)[..., None]
    return (scaled[..., 0] / scale**exponents).T[..., None]


def _about_apex(curves: Curves, exact: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The quartic's own apex, and its coefficients about it."""
    guess = exact[:, X, None]
    _, c1, c2, c3, c4 = regression(curves, guess, 4, curves.t)
    u = np.zeros_like(guess)
    for _ in range(12):
        u -= (c1 + u * (2 * c2 + u * (3 * c3 + u * 4 * c4))) / (2 * c2 + u * (6 * c3 + u * 12 * c4))
    half = np.ptp(curves.x, axis=1, keepdims=True)
    apex = guess + np.where(np.abs(u) < half, u, 0)
    return apex, regression(curves, apex, 4, curves.t)


def _has_no_apex(curves: Curves, terms: FloatArray) -> np.ndarray:
    width = np.ptp(curves.x, axis=1)
    return ~(np.abs(terms[1, :, 0]) < 1e-3 * width * terms[2, :, 0])


def _cylinder(curves: Curves, hyperbola: FloatArray, exact: FloatArray) -> dict[str, FloatArray]:
    """Eqs. 13 and 15 read backward: the cylinder whose closed form has these a, b, x0 and t0."""
    usable = np.isfinite(hyperbola).all(axis=0) & (hyperbola[0] > 0)
    a, b, x0, t0 = np.where(usable, hyperbola, np.array([1.0, 10, 0, 0])[:, None, None])
    # A held value leaves a compromise, which should suit the picks' own aperture.
    reach = a if curves.free.all() else np.minimum(a, np.ptp(curves.x, axis=1, keepdims=True) / 2)
    away = reach * np.linspace(-1, 1, 7)
    times = b * np.sqrt(1 + (away / a) ** 2) - t0
    ideal = replace(curves, x=x0 + away, t=times, used=np.ones(times.shape, dtype=bool))
    return cylinder_values(ideal, fit_law(hyperbola_time, ideal, np.hstack([x0, exact[:, 1:]])))


def polynomial(curves: Curves, exact: FloatArray) -> Solutions:
    """A quartic has no cover. The one given is that of a point with its apex and curvature."""
    apex, terms = _about_apex(curves, exact)
    away = curves.x - apex
    alike = np.array([np.sqrt(terms[0] / (2 * terms[2])), terms[0], apex, 0 * apex])
    cylinder = _cylinder(replace(curves, radius=0.0), alike, exact)
    values = {
        "x_m": apex[:, 0],
        "cover_m": cylinder["cover_m"],
        "permittivity": cylinder["permittivity"],
        "apex_time_ns": terms[0, :, 0],
        "coefficients": terms[..., 0].T,
    }
    times = np.sum([term * away**power for power, term in enumerate(terms)], axis=0)
    return Solutions(
        times, values, [(curves.counts < TERMS, TOO_FEW), (_has_no_apex(curves, terms), NO_APEX)]
    )


def from_series(terms: FloatArray) -> FloatArray:
    """Eq. 20: a, b, x0 and t0 of the hyperbola whose series about x = 0 starts with `terms`."""
    alpha0, alpha1, alpha2, alpha3 = terms[0], -terms[1], terms[2], terms[3]
    alpha = alpha1 * alpha3 + 2 * alpha2**2
    a = alpha2**2 / alpha * np.sqrt(2 * alpha1 / alpha3)
    b = alpha1 * alpha2**2 / alpha3 * np.sqrt(2 / alpha)
    return np.array([a, b, alpha1 * alpha2 / alpha, (alpha1 * alpha2 - alpha0 * alpha3) / alpha3])


def from_series_at_apex(terms: FloatArray) -> FloatArray:
    """The limit of eq. 20, which is 0/0 there, for an apex at x = 0."""
    a = np.sqrt(-terms[2] / (4 * terms[4]))
    b = 2 * a**2 * terms[2]
    return np.array([a, b, 0 * a, b - terms[0]])


def taylor_hyperbola(curves: Curves, exact: FloatArray) -> Solutions:
    """Eq. 20 against the receiver's position, as in the paper. Its odd terms are small and so
    drown in noise; the limit at the apex takes over where it fits much better."""

    def times(hyperbola: FloatArray) -> FloatArray:
        a, b, x0, t0 = hyperbola
        return b * np.sqrt(1 + ((curves.x - x0) / a) ** 2) - t0

    apex, terms = _about_apex(curves, exact)
    best = from_series_at_apex(terms)
    best[2] += apex
    if curves.antenna.offset:
        origin = exact[:, X, None] - curves.across.offset / 2
        general = from_series(regression(curves, origin, 4, curves.t))
        general[2] += origin
        misfits = [np.nan_to_num(curves.rms(times(one)), nan=np.inf) for one in (general, best)]
        best = np.where((misfits[0] < 2 * misfits[1])[:, None], general, best)
    a, b, x0, t0 = best[..., 0]
    values = _cylinder(curves, best, exact) | {"x_m": x0, "apex_time_ns": b - t0}
    values |= {"slope_ns_per_m": b / a, "a_m": a, "b_ns": b}
    failures = [
        (curves.counts < TERMS, TOO_FEW),
        (_has_no_apex(curves, terms), NO_APEX),
        (~(b > 0), "the quartic's flanks steepen outward, which no hyperbola's do"),
    ]
    radius, depth = values["radius_m"], values["cover_m"] + values["radius_m"]
    plain = curves.physical(exact)[2][:, 0]
    wild = (np.abs(radius - plain) > OFF_THE_PICKS * depth) | (radius > THICK * depth)
    return Solutions(times(best), values, failures, [(wild & (curves.radius is None), FROM_NOISE)])


METHODS = [
    Method("taylor_hyperbola", taylor_hyperbola, [partial(near_vertical, "m1_hyperbola")]),
    Method("polynomial", polynomial, [point]),
]
