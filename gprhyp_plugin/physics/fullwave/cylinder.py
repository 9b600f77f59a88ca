"""A cylinder's own response: the outgoing harmonics that incoming ones excite."""

from typing import Any

import numpy as np

from gprhyp_plugin.model.ground import lossy
from gprhyp_plugin.model.scene import Cylinder
from gprhyp_plugin.model.units import ComplexArray, Floats
from gprhyp_plugin.physics.fullwave.bessel import bessels, hankels
from gprhyp_plugin.physics.fullwave.stack import wavenumber


def response(
    cylinder: Cylinder,
    last: int,
    frequencies: Floats,
    outside: Any,
    along: Any = 0.0,
    dispersion: float = 0.0,
) -> ComplexArray:
    """For the orders from 0 to `last`, as (..., orders, 2, 2), acting on E and H along the axis.

    `outside` is the permittivity around it, and `along` the wavenumber along its axis, which
    couples E and H unless it is metal. A negative order couples them with the other sign.
    `dispersion` is the filling's, as a Ground's.
    """
    k0, along = (np.asarray(value)[..., None] for value in (wavenumber(frequencies), along))
    orders = np.arange(last + 1)

    def wave(kind: Any, permittivity: Any, radius: float) -> tuple[ComplexArray, ComplexArray]:
        """Its value, and the matrix from its axial fields to those around the axis."""
        permittivity = np.asarray(permittivity)[..., None]
        across = np.sqrt(k0**2 * permittivity - along**2 + 0j)
        values = kind(last + 1, across[..., 0] * radius)
        slope = orders / radius - across * values[..., 1:] / values[..., :-1]
        twist, turn = np.broadcast_arrays(-along * orders / radius, 1j * k0 * slope)
        matrix = np.stack([twist, -turn, permittivity * turn, twist], axis=-1)
        matrix = (matrix / across[..., None] ** 2).reshape(*turn.shape, 2, 2)
        return values[..., :-1, None, None], matrix

    def reflected(permittivity: Any, radius: float, inside: ComplexArray | None) -> ComplexArray:
        (j, of_j), (h, of_h) = (wave(kind, permittivity, radius) for kind in (bessels, hankels))
        if inside is None:  # metal: no E along the axis, and no slope of H
            both = np.zeros_like(of_j)
            both[..., 0, 0], both[..., 1, 1] = 1, of_j[..., 0, 1] / of_h[..., 0, 1]
            return -j / h * both
        return -j / h * _product(_inverse(of_h - inside), of_j - inside)

    if cylinder.permittivity is None:
        return reflected(outside, cylinder.radius, None)
    bore = cylinder.radius - cylinder.wall
    filling = lossy(cylinder.permittivity, cylinder.conductivity, frequencies)
    inside = wave(bessels, filling * (1 + dispersion * np.square(frequencies)) ** 2, bore)[1]
    if cylinder.wall:
        wall = cylinder.wall_permittivity
        outward = reflected(wall, bore, inside)
        (j, of_j), (h, of_h) = (wave(kind, wall, cylinder.radius) for kind in (bessels, hankels))
        outward = h / j * outward
        inside = _product(of_j + _product(of_h, outward), _inverse(np.eye(2) + outward))
    return reflected(outside, cylinder.radius, inside)


def _product(one: ComplexArray, other: ComplexArray) -> ComplexArray:
    """Of 2 x 2 matrices, for which a call of LAPACK each would take far longer."""
    return one[..., :1] * other[..., :1, :] + one[..., 1:] * other[..., 1:, :]


def _inverse(matrix: ComplexArray) -> ComplexArray:
    determinant = (
        matrix[..., :1, :1] * matrix[..., 1:, 1:] - matrix[..., :1, 1:] * matrix[..., 1:, :1]
    )
    return matrix[..., ::-1, ::-1].swapaxes(-1, -2) * [[1, -1], [-1, 1]] / determinant


def orders_needed(radius: float, k: float) -> float:
    """For a cylinder on its own, in a medium of wavenumber `k`."""
    size = k * radius
    return size + 2.5 * size ** (1 / 3) + 1


def turning(kappa: ComplexArray, vertical: ComplexArray, k: Any) -> ComplexArray:
    """exp(i angle) of a plane wave. Where kappa + i q cancels, its reciprocal form does not."""
    rising = kappa + 1j * vertical
    return np.where(abs(rising) < abs(k), k / (kappa - 1j * vertical), rising / k)


def powers(base: ComplexArray, last: int) -> ComplexArray:
    """From -`last` to `last`, along a new first axis."""
    values, inverse = np.ones((2 * last + 1, *base.shape), dtype=base.dtype), 1 / base
    for order in range(last):
        np.multiply(values[last + order], base, out=values[last + order + 1])
        np.multiply(values[last - order], inverse, out=values[last - order - 1])
    return values
