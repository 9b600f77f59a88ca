"""A cylinder's own response: the outgoing harmonics that incoming ones excite."""

from typing import Any

import numpy as np
from scipy.special import hankel1, jv

from gprhyp_plugin.model.ground import lossy
from gprhyp_plugin.model.scene import Cylinder
from gprhyp_plugin.model.units import ComplexArray, Floats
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
        values = kind(np.arange(last + 2), across * radius)
        slope = orders / radius - across * values[..., 1:] / values[..., :-1]
        twist, turn = np.broadcast_arrays(-along * orders / radius, 1j * k0 * slope)
        matrix = np.stack([twist, -turn, permittivity * turn, twist], axis=-1)
        matrix = (matrix / across[..., None] ** 2).reshape(*turn.shape, 2, 2)
        return values[..., :-1, None, None], matrix

    def reflected(permittivity: Any, radius: float, inside: ComplexArray | None) -> ComplexArray:
        (j, of_j), (h, of_h) = (wave(kind, permittivity, radius) for kind in (jv, hankel1))
        if inside is None:  # metal: no E along the axis, and no slope of H
            both = np.zeros_like(of_j)
            both[..., 0, 0], both[..., 1, 1] = 1, of_j[..., 0, 1] / of_h[..., 0, 1]
            return -j / h * both
        return -j / h * np.linalg.solve(of_h - inside, of_j - inside)

    if cylinder.permittivity is None:
        return reflected(outside, cylinder.radius, None)
    bore = cylinder.radius - cylinder.wall
    filling = lossy(cylinder.permittivity, cylinder.conductivity, frequencies)
    inside = wave(jv, filling * (1 + dispersion * np.square(frequencies)) ** 2, bore)[1]
    if cylinder.wall:
        wall = cylinder.wall_permittivity
        outward = reflected(wall, bore, inside)
        (j, of_j), (h, of_h) = (wave(kind, wall, cylinder.radius) for kind in (jv, hankel1))
        outward = h / j * outward
        inside = (of_j + of_h @ outward) @ np.linalg.inv(np.eye(2) + outward)
    return reflected(outside, cylinder.radius, inside)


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
    rising = np.cumprod(np.broadcast_to(base, (last, *base.shape)), axis=0)
    falling = np.cumprod(np.broadcast_to(1 / base, (last, *base.shape)), axis=0)
    return np.concatenate([falling[::-1], np.ones_like(base)[None], rising])
