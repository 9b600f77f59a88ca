"""The integrals of the method of moments: pulses on even meshes, matched at their centers.

Only the free-space Green function (i/4) H0(k r) is used. Its own cell takes the value at a
distance of step / (2 pi), which makes the sums accurate to third order in the step.
"""

from dataclasses import dataclass

import numpy as np

from gprhyp_plugin.model.scene import Cylinder
from gprhyp_plugin.model.units import ComplexArray, FloatArray, IntArray
from gprhyp_plugin.physics.fullwave.mom_green import green, tabulated_green
from gprhyp_plugin.physics.fullwave.toeplitz import fft


def _own_cell(k: complex, step: float) -> complex:
    """The Green function that stands for a cell, seen from its center."""
    return complex(0.25j - (np.log(k * step / (4 * np.pi)) + np.euler_gamma) / (2 * np.pi))


def line_kernel(k: complex, step: float, count: int, height: float = 0.0) -> ComplexArray:
    """The single layer's first column on a flat mesh, where the matrix is Toeplitz."""
    if height < 1e-9 * step:
        return step * np.append(_own_cell(k, step), green(k, step * np.arange(1, count))[0])
    column = green(k, np.hypot(step * np.arange(count), height))[0]
    column[0] += np.log(-np.expm1(-2 * np.pi * height / step)) / (2 * np.pi)  # for its nearness
    return step * column


@dataclass(frozen=True, eq=False)
class Boundary:
    """A meshed cylinder. Points and normals are complex numbers x + iz.

    Its unknowns are the Fourier modes, around it, of the combined field du/dn - i eta u of
    everything else, which has no interior resonance. By reciprocity a mode radiates in the pattern
    in which its opposite senses, and `response` is how strongly. The `points` are only as many as
    the modes that reach anything else, which are usually far fewer than the cells.
    """

    points: ComplexArray
    normals: ComplexArray
    eta: float
    response: ComplexArray

    @classmethod
    def of(
        cls,
        cylinder: Cylinder,
        count: int,
        modes: int,
        k0: float,
        ground: complex,
        polarization: str,
    ) -> "Boundary":
        normals = np.exp(2j * np.pi * np.arange(modes) / modes)
        radius, k = cylinder.radius, complex(k0 * np.sqrt(ground))
        eta = abs(k) + 1 / radius
        single, double, hyper = _circle_operators(k, radius, count)
        if cylinder.permittivity is None:
            value = np.full(count, polarization == "h", dtype=complex)
            slope = 1 - value
        else:
            inner = _circle_operators(complex(k0 * np.sqrt(cylinder.permittivity)), radius, count)
            jump = 1 if polarization == "e" else cylinder.permittivity / ground
            value, slope = jump * inner[0], 0.5 + inner[1]
        combined = (-hyper - 1j * eta * (0.5 - double)) * value + (
            0.5 + double - 1j * eta * single
        ) * slope
        value, slope = (np.array([value, slope]) / combined)[:, _orders(modes)]
        plain, normal = _passing_field(k, radius, modes)
        response = (value * normal - slope * plain) / (normal - 1j * eta * plain)
        points = cylinder.x - 1j * cylinder.depth + radius * normals
        return cls(points, normals, eta, 2 * np.pi * radius / modes * response)


def _passing_field(k: complex, radius: float, modes: int) -> ComplexArray:
    """The modes of a field and of its normal derivative around a circle, for a source outside.
    Their ratio is the same wherever that lies. This one is just near enough to raise them all."""
    count = 4 * modes  # so that no alias drowns the slight slope around a thin wire
    normals = np.exp(2j * np.pi * np.arange(count) / count)
    apart = radius * (normals - np.exp(8 / modes))
    plain, first = green(k, np.abs(apart))
    return fft([plain, first * (apart * normals.conj()).real / np.abs(apart)])[:, _orders(modes)]


def _orders(count: int) -> IntArray:
    """Of the modes, as the FFT lists them."""
    return (np.arange(count) + count // 2) % count - count // 2


def _circle_operators(k: complex, radius: float, count: int) -> tuple[ComplexArray, ...]:
    """Eigenvalues of the single-layer, double-layer and hypersingular matrices, which are
    circulant. The last comes from the first by Maue's identity."""
    angles = 2 * np.pi * np.arange(count) / count
    chords, cell = 2 * radius * np.sin(angles[1:] / 2), 2 * np.pi * radius / count
    plain, first = green(k, chords)
    single = cell * np.append(_own_cell(k, cell), plain)
    double = cell / (2 * radius) * np.append(-1 / (2 * np.pi), chords * first)
    single, double, turned = np.fft.fft([single, double, single * np.cos(angles)])
    return single, double, k**2 * turned - (_orders(count) / radius) ** 2 * single


def from_surface(k: complex, boundary: Boundary, x: FloatArray) -> ComplexArray:
    """The combined field of a source at each place on the surface, as (modes, places)."""
    points, normals = boundary.points[:, None], boundary.normals[:, None]
    distance = points.real - x
    facing = (distance * normals.real + points.imag * normals.imag).astype(np.float32)
    distance *= distance
    distance += points.imag**2
    np.sqrt(distance, out=distance)
    facing /= distance.astype(np.float32)
    plain, first = tabulated_green(k, distance)
    first *= facing
    plain *= np.complex64(1j * boundary.eta)
    first -= plain
    return fft(first, axis=0)


def between(k: complex, seen: Boundary, source: Boundary, mirrored: bool) -> ComplexArray:
    """The combined field on `seen` of each mode of combined sources on `source` or its image."""
    points, normals = source.points, source.normals
    if mirrored:
        points, normals = points.conj(), normals.conj()
    apart = seen.points[:, None] - points
    distance = np.abs(apart)
    at_seen = (apart * seen.normals[:, None].conj()).real / distance
    at_source = (apart * normals.conj()).real / distance
    parallel = (seen.normals[:, None] * normals.conj()).real
    plain, first = tabulated_green(k, distance)
    both = at_seen * at_source * (k**2 * plain + 2 * first / distance) - parallel * first / distance
    of_value = both + 1j * seen.eta * first * at_source
    of_slope = first * at_seen - 1j * seen.eta * plain
    return fft(fft(of_value - 1j * source.eta * of_slope), axis=0)
