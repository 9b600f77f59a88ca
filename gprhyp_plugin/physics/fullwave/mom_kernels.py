"""The integrals of the method of moments: pulses on even meshes, matched at their centers.

Only the free-space Green function (i/4) H0(k r) is used. Its own cell takes the value at a
distance of step / (2 pi), which makes the sums accurate to third order in the step.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft, linalg, special

from gprhyp_plugin.model.scene import Cylinder
from gprhyp_plugin.model.units import ComplexArray, FloatArray

TABLE_STEP = 0.02  # radians, or shares of the least distance: a straight line then errs by 5e-5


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
        lower = fft.fft(factor, size).astype(spectrum.dtype)
        upper_part = fft.ifft(spectrum * lower)[:, count - 1 :: -1]
        total = total + fft.fft(upper_part, size) * (lower * complex(sign / first[0]))
    return fft.ifft(total)[:, :count]


def times_toeplitz(column: ComplexArray, rows: ComplexArray) -> ComplexArray:
    """Each row times a symmetric Toeplitz matrix, in the rows' own precision."""
    size = fft.next_fast_len(2 * column.size)
    ring = np.r_[column, np.zeros(size - 2 * column.size + 1), column[:0:-1]]
    return fft.ifft(fft.fft(rows, size) * fft.fft(ring).astype(rows.dtype))[:, : column.size]


@dataclass(frozen=True, eq=False)
class Boundary:
    """A meshed cylinder. Points and normals are complex numbers x + iz.

    Its unknowns are the Fourier modes, around it, of the combined field du/dn - i eta u of
    everything else, which has no interior resonance. `value` and `slope` turn each into the same
    mode of u and du/dn on it, times a cell's length.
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
        points = cylinder.x - 1j * cylinder.depth + radius * normals
        return cls(points, normals, eta, cell * value / combined, cell * slope / combined)

    def radiated(self, plain: np.ndarray, normal: np.ndarray) -> ComplexArray:
        """By each mode, from what a source and a dipole at each point radiate. Those are rows."""
        of_slope, of_value = (fft.ifft(one, axis=0, norm="ortho") for one in (plain, normal))
        return self.value[:, None] * of_value - self.slope[:, None] * of_slope

    def sensed(self, field: ComplexArray) -> ComplexArray:
        """The modes of a field that has a row for each point."""
        return fft.fft(field, axis=0, norm="ortho")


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
    plain, first = _tabulated(k, distance)
    return plain, first * facing.astype(np.float32)


def _tabulated(k: complex, distance: FloatArray) -> tuple[ComplexArray, ComplexArray]:
    """The Green function and its derivative by the distance, in single precision, from straight
    lines between far fewer exact values."""
    least = float(distance.min())
    step = TABLE_STEP * min(1 / abs(k), least)
    knots = least + step * np.arange((distance.max() - least) / step + 2)
    if knots.size > distance.size / 2:
        return green(k, distance), -k * green(k, distance, 1)
    place = (distance - least) / step
    below = place.astype(np.intp)
    share = (place - below).astype(np.float32)
    plain, first = (
        table.astype(np.complex64) for table in (green(k, knots), -k * green(k, knots, 1))
    )
    plain, first = (one.take(below) + share * np.diff(one).take(below) for one in (plain, first))
    return plain, first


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
    return seen.sensed(source.radiated(of_slope.T, of_value.T).T)
