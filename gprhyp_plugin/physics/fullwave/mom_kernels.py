"""The integrals of the method of moments: pulses on even meshes, matched at their centers.

Only the free-space Green function (i/4) H0(k r) is used. Its own cell takes the value at a
distance of step / (2 pi), which makes the sums accurate to third order in the step.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft, linalg, special

from gprhyp_plugin.model.scene import Cylinder
from gprhyp_plugin.model.units import ComplexArray, FloatArray


def green(k: complex, distance: FloatArray, order: int = 0) -> ComplexArray:
    """(i/4) H(k r). The real functions are ten times faster, where the medium has no loss."""
    if k.imag:
        return 0.25j * special.hankel1(order, k * distance)
    first, second = (special.j1, special.y1) if order else (special.j0, special.y0)
    return 0.25j * first(k.real * distance) - 0.25 * second(k.real * distance)


def own_cell(k: complex, step: float, height: float = 0.0) -> complex:
    """The Green function that stands for a cell, seen from `height` above its center."""
    if height < 1e-9 * step:
        return complex(0.25j - (np.log(k * step / (4 * np.pi)) + np.euler_gamma) / (2 * np.pi))
    nearness = np.log(-np.expm1(-2 * np.pi * height / step)) / (2 * np.pi)
    return complex(green(k, np.array(height)) + nearness)


def line_kernel(k: complex, step: float, count: int, height: float = 0.0) -> ComplexArray:
    """The single layer's first column on a flat mesh, where the matrix is Toeplitz."""
    others = green(k, np.hypot(step * np.arange(1, count), height))
    return step * np.append(own_cell(k, step, height), others)


def solve_toeplitz(column: ComplexArray, rows: ComplexArray) -> ComplexArray:
    """Solve a symmetric Toeplitz system for each row, by Gohberg and Semencul's formula.

    scipy would repeat Levinson's recursion for every right-hand side.
    """
    count = column.size
    first = linalg.solve_toeplitz((column, column), np.eye(1, count)[0])
    size = fft.next_fast_len(2 * count)
    spectrum, total = fft.fft(rows[:, ::-1], size), 0
    for sign, factor in ((1, first), (-1, np.append(0, first[:0:-1]))):
        lower = fft.fft(factor, size)
        upper_part = fft.ifft(spectrum * lower)[:, count - 1 :: -1]
        total = total + fft.fft(upper_part, size) * (sign * lower / first[0])
    return fft.ifft(total)[:, :count]


@dataclass(frozen=True, eq=False)
class Boundary:
    """A meshed cylinder. Points and normals are complex numbers x + iz.

    Its unknown is the combined field du/dn - i eta u of everything else, which has no interior
    resonance. `value` and `slope` turn that into u and du/dn on it, times a cell's length.
    """

    points: ComplexArray
    normals: ComplexArray
    eta: float
    value: ComplexArray
    slope: ComplexArray

    @classmethod
    def of(
        cls, cylinder: Cylinder, count: int, k0: float, ground: complex, polarization: str
    ) -> "Boundary":
        normals = np.exp(2j * np.pi * np.arange(count) / count)
        radius, k = cylinder.radius, k0 * np.sqrt(ground)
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
        cell = 2 * np.pi * radius / count
        matrices = (linalg.circulant(fft.ifft(cell * part / combined)) for part in (value, slope))
        return cls(cylinder.x - 1j * cylinder.depth + radius * normals, normals, eta, *matrices)


def _circle_operators(k: complex, radius: float, count: int) -> tuple[ComplexArray, ...]:
    """Eigenvalues of the single-layer, double-layer and hypersingular matrices, which are
    circulant. The last comes from the first by Maue's identity."""
    angles = 2 * np.pi * np.arange(count) / count
    chords, cell = 2 * radius * np.sin(angles[1:] / 2), 2 * np.pi * radius / count
    single = cell * np.append(own_cell(k, cell), green(k, chords))
    double = -cell / (2 * radius) * np.append(1 / (2 * np.pi), k * chords * green(k, chords, 1))
    turns = fft.fftfreq(count, 1 / count) / radius
    hyper = k**2 * fft.fft(single * np.cos(angles)) - turns**2 * fft.fft(single)
    return fft.fft(single), fft.fft(double), hyper


def to_surface(k: complex, boundary: Boundary, x: FloatArray) -> tuple[ComplexArray, ComplexArray]:
    """The Green function and its normal derivative, as (boundary points, surface points)."""
    apart = boundary.points[:, None] - x
    distance = np.abs(apart)
    facing = (apart * boundary.normals[:, None].conj()).real / distance
    return green(k, distance), -k * green(k, distance, 1) * facing


def between(k: complex, seen: Boundary, source: Boundary, mirrored: bool) -> ComplexArray:
    """The combined field on `seen` that each unknown of `source`, or of its image, radiates."""
    points, normals = source.points, source.normals
    if mirrored:
        points, normals = points.conj(), normals.conj()
    apart = seen.points[:, None] - points
    distance = np.abs(apart)
    at_seen = (apart * seen.normals[:, None].conj()).real / distance
    at_source = (apart * normals.conj()).real / distance
    parallel = (seen.normals[:, None] * normals.conj()).real
    plain, first = green(k, distance), k * green(k, distance, 1)
    both = at_seen * at_source * (k**2 * plain - 2 * first / distance) + parallel * first / distance
    of_value = both - 1j * seen.eta * first * at_source
    of_slope = -first * at_seen - 1j * seen.eta * plain
    return of_value @ source.value - of_slope @ source.slope
