"""The exact field of circular cylinders in flat ground, in cylindrical harmonics."""

import itertools
from typing import NamedTuple

import numpy as np
from scipy.special import hankel1

from gprhyp_plugin.model.ground import Ground
from gprhyp_plugin.model.memory import check_memory
from gprhyp_plugin.model.scene import Cylinder, Scene
from gprhyp_plugin.model.units import ComplexArray, FloatArray, IntArray
from gprhyp_plugin.physics.fullwave.cylinder import orders_needed, powers, response, turning
from gprhyp_plugin.physics.fullwave.halfspace import contour
from gprhyp_plugin.physics.fullwave.stack import SURFACE, Face, Stack, wavenumber

SINGLE_DIGITS = 6  # fewer need only single precision
MOST_FOR_NEARNESS = 12  # harmonics that are added for a cylinder close to an interface


class _Side(NamedTuple):
    """The harmonics of one medium's cylinders against the plane waves through one of its faces."""

    face: Face
    rows: slice
    inward: ComplexArray
    outward: ComplexArray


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
    G b from the other cylinders and from the interfaces, and T is the cylinder's own response.
    The sums are cut off at about `digits` significant digits. `ground` replaces the scene's.
    """
    cylinders = [cylinder for cylinder in scene.cylinders if cylinder.radius > 0]
    field = np.zeros((frequencies.size, x.size), dtype=complex)
    if not cylinders:
        return field
    ground, k0 = ground or scene.ground, wavenumber(frequencies)
    cylinders.sort(key=lambda one: ground.medium_at(one.depth))
    k1 = k0 * np.sqrt(np.abs(ground.permittivities_at(frequencies)).max(axis=0))
    axes = np.array([(cylinder.x, cylinder.depth) for cylinder in cylinders])
    span = np.concatenate([x - scene.offset / 2, x + scene.offset / 2, axes[:, 0]])
    reach = np.ptp(span) + scene.height + max(axes[:, 1].max(), 2 * ground.tops[-1])
    # Low frequencies need a finer path than the rest, and should not impose it on them.
    low = k0 < min(3 * k0.min(), 6 / reach)
    if k0.min() < 3 / reach and not low.all():
        for part in (low, ~low):
            field[part] = harmonic_field(scene, x, frequencies[part], polarization, digits, ground)
        return field
    decay = np.log(10) * digits
    limits = np.hypot(k1, decay / min(_clearance(cylinder, ground) for cylinder in cylinders))
    density = (decay + 1.5) / (2 * np.pi)
    nodes_needed = 2 * limits.max() * density / min(k0.min() / 2, 3 / reach)
    unknowns = sum(2 * _last_order(cylinder, ground, k1.max()) + 1 for cylinder in cylinders)
    needed = 16.0 * (
        nodes_needed * (3 * x.size + 8 * unknowns) + 4 * unknowns * (unknowns + x.size)
    )
    check_memory(needed, "the harmonic solver", "use a shorter line or fewer positions")
    half, half_weights = contour(k0.min(), limits.max(), reach, density)
    # Interleaved, so that the nodes that a frequency needs come first.
    kappa = np.column_stack([half, -half]).ravel()
    weights = np.repeat(half_weights, 2)
    middle = (span.min() + span.max()) / 2
    # The waves at the midpoints serve both antennas: those of -kappa are their reciprocals.
    precision = np.complex64 if digits < SINGLE_DIGITS else np.complex128
    waves = np.empty((kappa.size, x.size), dtype=precision)
    waves[::2] = np.exp(1j * np.outer(half, x - middle))
    waves[1::2] = 1 / waves[::2]
    to_antenna = np.exp(0.5j * kappa * scene.offset)

    responses = [_responses(one, ground, frequencies, polarization) for one in cylinders]
    for row, frequency in enumerate(frequencies):
        used = slice(0, 2 * int(np.searchsorted(half.real, limits[row])))
        stack = Stack(frequency, kappa[used] ** 2, ground, polarization)
        own = [one[row] for one in responses]
        sides, coupling = _sides(cylinders, own, ground, stack, kappa[used], middle)
        incident = np.zeros((len(coupling), x.size), dtype=complex)
        received, step = np.zeros_like(incident), weights[used] / np.pi
        in_air = step * np.exp(1j * stack.vertical[0] * scene.height) * to_antenna[used]
        for side in sides:
            through = in_air * stack.passage(side.face, SURFACE)
            mirrored = (side.inward * through)[:, np.arange(used.stop) ^ 1]
            incident[side.rows] += 0.25j * _summed(mirrored, waves[used])
            received[side.rows] += _summed(side.outward * through, waves[used])
            for other in sides:
                between = step * stack.passage(side.face, other.face)
                coupling[side.rows, other.rows] += (side.inward * between) @ other.outward.T
        outgoing = np.linalg.solve(np.eye(len(coupling)) - coupling, incident)
        field[row] = np.sum(received * outgoing, axis=0)
    return field


def _summed(terms: ComplexArray, waves: ComplexArray) -> ComplexArray:
    """In the waves' precision. Terms that it could hold only as subnormal numbers would be slow."""
    terms = terms.astype(waves.dtype, order="C")
    parts = terms.view(terms.real.dtype)
    parts[np.abs(parts) < 1e-25] = 0
    return terms @ waves


def _responses(
    cylinder: Cylinder, ground: Ground, frequencies: FloatArray, polarization: str
) -> list[ComplexArray]:
    """At each frequency, for the orders from 0 to the last that it needs."""
    outside = ground.permittivities_at(frequencies)[ground.medium_at(cylinder.depth)]
    lasts = [
        _last_order(cylinder, ground, k) for k in wavenumber(frequencies) * np.abs(outside) ** 0.5
    ]
    found, field, dispersion = [], int(polarization == "h"), _dispersion(cylinder, ground)
    for last, run in itertools.groupby(range(frequencies.size), lasts.__getitem__):
        rows = list(run)
        found += [
            *response(cylinder, last, frequencies[rows], outside[rows], 0, dispersion)[
                ..., field, field
            ]
        ]
    return found


def _sides(
    cylinders: list[Cylinder],
    responses: list[ComplexArray],
    ground: Ground,
    stack: Stack,
    kappa: ComplexArray,
    middle: float,
) -> tuple[list[_Side], ComplexArray]:
    """The sides, and the coupling of cylinders that see each other within one medium."""
    sides, blocks, first, left = [], [], 0, iter(responses)
    for number, top in enumerate(ground.tops):
        inside = [one for one in cylinders if ground.medium_at(one.depth) == number]
        if not inside:
            continue
        permittivity, q = stack.permittivities[number + 1], stack.vertical[number + 1]
        k, bottom = stack.k0 * np.sqrt(permittivity), top + ground.media[number].thickness
        # Scaled by the root of T on both sides, which keeps the system well conditioned.
        scales = [
            np.sqrt(np.concatenate([t[:0:-1], t])) for t in itertools.islice(left, len(inside))
        ]
        lasts = [scale.size // 2 for scale in scales]
        orders = [np.arange(-last, last + 1) for last in lasts]
        scale, turns = np.concatenate(scales), powers(turning(kappa, q, k), max(lasts))
        rows, first = slice(first, first + scale.size), first + scale.size
        for lower, depth in [(False, top), (True, bottom)][: 1 + np.isfinite(bottom)]:
            inward, outward = [], []
            for one, m, own in zip(inside, orders, scales, strict=True):
                waves = own[:, None] * turns[max(lasts) + (-m if lower else m)]
                waves *= np.exp(1j * q * abs(one.depth - depth))
                shift = np.exp(1j * kappa * (one.x - middle))
                inward.append((1j**m)[:, None] * waves * shift)
                outward.append((1j**-m)[:, None] * waves * (stack.ratios[number + 1] / shift))
            face = Face(number + 1, lower)
            sides.append(_Side(face, rows, np.concatenate(inward), np.concatenate(outward)))
        axes = np.array([(one.x, one.depth) for one in inside])
        blocks.append((rows, scale[:, None] * _translation(axes, orders, k) * scale))
    coupling = np.zeros((first, first), dtype=complex)
    for rows, block in blocks:
        coupling[rows, rows] = block
    return sides, coupling


def _dispersion(cylinder: Cylinder, ground: Ground) -> float:
    """Its filling's, if gprMax's cells cause it: they slow shorter waves more."""
    return max(ground.dispersion, 0) * (cylinder.permittivity or 0) / float(ground.permittivity)


def _clearance(cylinder: Cylinder, ground: Ground) -> float:
    """From the surface, or from the nearest interface. An interface reflects weakly, so a
    cylinder that nearly touches one needs no longer sums than one half a radius away."""
    gaps = [abs(cylinder.depth - top) - cylinder.radius for top in ground.tops[1:]]
    return min([cylinder.cover, *(max(gap, cylinder.radius / 2) for gap in gaps)])


def _last_order(cylinder: Cylinder, ground: Ground, k: float) -> int:
    nearness = min(cylinder.radius / _clearance(cylinder, ground), MOST_FOR_NEARNESS)
    return int(np.ceil(orders_needed(cylinder.radius, k) + nearness))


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
