"""The exact field of circular cylinders under a flat surface, in cylindrical harmonics."""

import numpy as np
from scipy.special import hankel1, jv

from gprhyp_plugin.model.ground import Ground
from gprhyp_plugin.model.memory import check_memory
from gprhyp_plugin.model.scene import Cylinder, Scene
from gprhyp_plugin.model.units import ComplexArray, FloatArray, IntArray
from gprhyp_plugin.physics.fullwave.halfspace import (
    contour,
    vertical_wavenumber,
    wavenumber,
)


def harmonic_field(
    scene: Scene,
    x: FloatArray,
    frequencies: FloatArray,
    polarization: str = "e",
    digits: float = 5.5,
    ground: Ground | None = None,
) -> ComplexArray:
    """The cylinders' share of the received field, as (frequencies, x).

    Around each cylinder the outgoing harmonics are b = T (a + G b): a comes from the transmitter,
    G b from the other cylinders and from the surface, and T is the cylinder's own response.
    The sums are cut off at about `digits` significant digits. `ground` replaces the scene's.
    """
    cylinders = [cylinder for cylinder in scene.cylinders if cylinder.radius > 0]
    field = np.zeros((frequencies.size, x.size), dtype=complex)
    if not cylinders:
        return field
    k0 = wavenumber(frequencies)
    permittivity = (ground or scene.ground).permittivity_at(frequencies)
    k1 = k0 * np.sqrt(permittivity)
    axes = np.array([(cylinder.x, cylinder.depth) for cylinder in cylinders])
    span = np.concatenate([x - scene.offset / 2, x + scene.offset / 2, axes[:, 0]])
    reach = np.ptp(span) + scene.height + axes[:, 1].max()
    # Low frequencies need a finer path than the rest, and should not impose it on them.
    low = k0 < min(3 * k0.min(), 6 / reach)
    if k0.min() < 3 / reach and not low.all():
        for part in (low, ~low):
            field[part] = harmonic_field(scene, x, frequencies[part], polarization, digits, ground)
        return field
    decay = np.log(10) * digits
    limits = np.hypot(np.abs(k1), decay / min(cylinder.cover for cylinder in cylinders))
    density = (decay + 1.5) / (2 * np.pi)
    nodes_needed = 2 * limits.max() * density / min(k0.min() / 2, 3 / reach)
    unknowns = sum(2 * _last_order(cylinder, np.abs(k1).max()) + 1 for cylinder in cylinders)
    needed = 16.0 * (
        nodes_needed * (3 * x.size + 8 * unknowns) + 4 * unknowns * (unknowns + x.size)
    )
    check_memory(needed, "the harmonic solver", "use a shorter line or fewer positions")
    half, half_weights = contour(k0.min(), limits.max(), reach, density)
    # Interleaved, so that the nodes that a frequency needs come first.
    kappa = np.column_stack([half, -half]).ravel()
    weights = np.repeat(half_weights, 2)
    middle = (span.min() + span.max()) / 2
    from_transmitter = np.exp(-1j * np.outer(kappa, x - scene.offset / 2 - middle))
    to_receiver = np.exp(1j * np.outer(kappa, x + scene.offset / 2 - middle))

    for row in range(frequencies.size):
        used = slice(0, 2 * int(np.searchsorted(half.real, limits[row])))
        k, nodes = k1[row], kappa[used]
        ratio = 1.0 if polarization == "e" else 1 / permittivity[row]
        q0, q1 = vertical_wavenumber(k0[row], nodes), vertical_wavenumber(k, nodes)
        lasts = [_last_order(cylinder, abs(k)) for cylinder in cylinders]
        orders = [np.arange(-last, last + 1) for last in lasts]
        # Where kappa + i q1 cancels, its reciprocal form does not.
        turn = np.where(abs(nodes + 1j * q1) < abs(k), k / (nodes - 1j * q1), (nodes + 1j * q1) / k)
        scales, inward, outward = [], [], []
        for cylinder, m in zip(cylinders, orders, strict=True):
            # Scaled by the root of T on both sides, which keeps the system well conditioned.
            scale = np.sqrt(_response(cylinder, m, k0[row], permittivity[row], polarization))
            waves = scale[:, None] * _powers(turn, m[-1]) * np.exp(1j * q1 * cylinder.depth)
            shift = np.exp(1j * nodes * (cylinder.x - middle))
            scales.append(scale)
            inward.append((1j**m)[:, None] * waves * shift)
            outward.append((1j**-m)[:, None] * waves / shift)
        into, out_of = np.concatenate(inward), np.concatenate(outward)
        surface = weights[used] / (q0 + ratio * q1) / np.pi
        coupling = (into * (surface * (ratio * q1 - q0) / q1)) @ out_of.T
        if len(cylinders) > 1:
            scale = np.concatenate(scales)
            coupling += scale[:, None] * _translation(axes, orders, k) * scale
        through = surface * np.exp(1j * q0 * scene.height)
        incident = 0.5j * (into * through) @ from_transmitter[used]
        received = 2 * ratio * (out_of * through) @ to_receiver[used]
        outgoing = np.linalg.solve(np.eye(len(coupling)) - coupling, incident)
        field[row] = np.sum(received * outgoing, axis=0)
    return field


def _last_order(cylinder: Cylinder, k: float) -> int:
    """Enough harmonics for the cylinder's size, and more for one close under the surface."""
    size = k * cylinder.radius
    near_surface = min(cylinder.radius / cylinder.cover, 12)
    return int(np.ceil(size + 2.5 * size ** (1 / 3) + 1 + near_surface))


def _powers(base: ComplexArray, last: int) -> ComplexArray:
    rising = np.cumprod(np.broadcast_to(base, (last, base.size)), axis=0)
    falling = np.cumprod(np.broadcast_to(1 / base, (last, base.size)), axis=0)
    return np.concatenate([falling[::-1], np.ones((1, base.size)), rising])


def _response(
    cylinder: Cylinder, m: IntArray, k0: float, ground: complex, polarization: str
) -> ComplexArray:
    """T: the outgoing harmonic that a unit incoming one excites."""

    def with_slope(values: ComplexArray) -> tuple[ComplexArray, ComplexArray]:
        return values[1:-1], (values[:-2] - values[2:]) / 2

    wide = np.arange(-1, m[-1] + 2)
    size = k0 * np.sqrt(ground) * cylinder.radius
    j, j_slope = with_slope(jv(wide, size))
    h, h_slope = with_slope(hankel1(wide, size))
    if cylinder.permittivity is None:
        response = -j / h if polarization == "e" else -j_slope / h_slope
    else:
        contrast = np.sqrt(cylinder.permittivity / ground)
        inner, inner_slope = with_slope(jv(wide, size * contrast))
        inner_slope = inner_slope * (contrast if polarization == "e" else 1 / contrast)
        response = -(j_slope * inner - j * inner_slope) / (h_slope * inner - h * inner_slope)
    return response[np.abs(m)]


def _translation(axes: FloatArray, orders: list[IntArray], k: complex) -> ComplexArray:
    """Graf's addition theorem: each cylinder's outgoing harmonics as seen from the others."""
    ends = np.cumsum([0] + [m.size for m in orders])
    matrix = np.zeros((ends[-1], ends[-1]), dtype=complex)
    for p in range(len(orders)):
        for q in range(p):
            across, up = axes[p, 0] - axes[q, 0], axes[q, 1] - axes[p, 1]
            n = orders[q] - orders[p][:, None]
            values = hankel1(np.arange(n.max() + 1), k * np.hypot(across, up))
            odd = np.where(n % 2, -1, 1)
            waves = values[np.abs(n)] * np.where(n < 0, odd, 1)
            phase = np.exp(1j * n * np.arctan2(up, across))
            matrix[ends[p] : ends[p + 1], ends[q] : ends[q + 1]] = waves * phase
            matrix[ends[q] : ends[q + 1], ends[p] : ends[p + 1]] = (waves / phase).T
    return matrix
