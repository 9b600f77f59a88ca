"""The free-space Green function (i/4) H0(k r), and its derivative by the distance r.

scipy's Hankel functions take longer to load than a B-scan takes to solve, and are slow in lossy
ground. These are the series 9.1.10, 9.1.11 and 9.2.7 of Abramowitz and Stegun.
"""

import numpy as np

from gprhyp_plugin.model.units import ComplexArray, FloatArray, IntArray

FAR = 9.0  # |k r| from which the asymptotic series is used; both are good to 1e-7 there
NEAR_TERMS, FAR_TERMS = 24, 12
TABLE_STEP = 0.005  # in the distance's logarithm; fine enough for the slope across a thin wire


def _near_series() -> ComplexArray:
    """For the powers of -z^2 / 4: J0, J1 / (z / 2), and what Y0 and Y1 have beside a logarithm."""
    n = np.arange(1.0, NEAR_TERMS + 1)
    factorials, digamma = np.cumprod(np.r_[1, n]), np.cumsum(np.r_[-np.euler_gamma, 1 / n])
    bessels = 1 / np.array([factorials[:-1] ** 2, factorials[:-1] * factorials[1:]])
    return np.vstack([bessels, bessels * [2 * digamma[:-1], digamma[:-1] + digamma[1:]]]) + 0j


def _far_series() -> ComplexArray:
    """For the powers of 1 / z, in H0 and H1 over exp(i z) / sqrt(z)."""
    n, orders = np.arange(1, FAR_TERMS), np.array([[0], [1]])
    leading = np.sqrt(2 / np.pi) * np.exp(-0.5j * np.pi * (orders + 0.5))
    ratios = 1j * (4 * orders**2 - (2 * n - 1) ** 2) / (8 * n)
    return np.hstack([leading, ratios]).cumprod(axis=1)


_NEAR_SERIES, _FAR_SERIES = _near_series(), _far_series()


def _summed(series: ComplexArray, turn: complex, sizes: FloatArray) -> ComplexArray:
    """Each row's power series at `turn` times `sizes`. The powers are real, which is faster."""
    terms = np.ascontiguousarray((series * turn ** np.arange(series.shape[1])).T)
    return (np.vander(sizes, len(terms), increasing=True) @ terms.view(float)).view(complex).T


def _envelopes(k: complex, distance: FloatArray) -> ComplexArray:
    """Both functions over exp(i k r), as (2, distances)."""
    sizes, turn = abs(k) * distance, k / abs(k)
    near, inverse = np.flatnonzero(sizes < FAR), 1 / np.maximum(sizes, FAR)
    values = np.empty((2, distance.size), complex)
    np.multiply(_summed(_FAR_SERIES / turn**0.5, 1 / turn, inverse), np.sqrt(inverse), out=values)
    if near.size:
        z = turn * sizes[near]
        j0, j1, rest0, rest1 = _summed(_NEAR_SERIES, -(turn**2) / 4, sizes[near] ** 2)
        factor = 1 + 2j / np.pi * np.log(z / 2)
        h0 = factor * j0 - 1j / np.pi * rest0
        h1 = (factor * j1 - 1j / np.pi * rest1) * z / 2 - 2j / np.pi / z
        values[:, near] = np.exp(-1j * z) * [h0, h1]
    return values * [[0.25j], [-0.25j * k]]


def green(k: complex, distance: FloatArray) -> ComplexArray:
    """The function and its derivative, as (2, distances)."""
    return _envelopes(k, distance) * np.exp(1j * k * distance)


def tabulated_green(k: complex, distance: FloatArray) -> ComplexArray:
    """The same for very many distances, in single precision. Without its wave each is so smooth
    that straight lines between a few hundred values will do."""
    least = float(distance.min())
    below, share = _places(distance, least)
    knots = least * np.exp(TABLE_STEP * np.arange(below.max() + 2))
    table = _envelopes(k, knots).astype(np.complex64)
    lines = np.vstack([table[:, :-1], np.diff(table)]).take(below, axis=1, mode="clip")
    values, rises = lines[:2], lines[2:]
    rises *= share
    values += rises
    values *= _wave(k, distance)
    return values


def _places(distance: FloatArray, least: float) -> tuple[IntArray, ComplexArray]:
    """In the table: the knot below, and the share of the way to the next."""
    place = np.log(distance.astype(np.float32) / np.float32(least)) / np.float32(TABLE_STEP)
    whole = np.floor(place)
    return whole.astype(np.intp), (place - whole).astype(np.complex64)


def _wave(k: complex, distance: FloatArray) -> ComplexArray:
    """exp(i k r). Whole turns are taken off first, since single precision cannot hold many."""
    turns = k.real / (2 * np.pi) * distance
    turns -= np.rint(turns)
    angle = turns.astype(np.float32) * np.float32(2 * np.pi)
    wave = np.empty(distance.shape, np.complex64)
    wave.real, wave.imag = np.cos(angle), np.sin(angle)
    if k.imag:
        wave *= np.exp((-k.imag * distance).astype(np.float32))
    return wave
