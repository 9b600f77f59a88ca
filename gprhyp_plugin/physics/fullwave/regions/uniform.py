"""The integrals of a uniform medium's Green function, (i/4) H0(k r), over the rim of a region.

It is split into -ln(r) / (2 pi) and a smooth rest. The first is integrated once, and exactly where
it is near its source. Only the rest changes with the frequency, and comes from a table.
"""

import numpy as np
from scipy import special

from gprhyp_plugin.model.units import ComplexArray, FloatArray, IntArray
from gprhyp_plugin.physics.fullwave.regions.mesh import GAUSS, Rim

NEAR = 1.6  # times the sum of two segments' lengths
TABLE_STEP = 0.06  # radians: a straight line then errs by 5e-4 at the highest frequency
FAR, FADED = 6.0, 18.0  # the argument from which Hankel's series holds, and nepers to nothing
_nodes, _weights = np.polynomial.legendre.leggauss(10)
FINE = (_nodes + 1) / 2
# Integrals against these stand in for the values at the two Gauss points.
FINE_WEIGHTS = _weights * (FINE - GAUSS[::-1, None]) / (GAUSS - GAUSS[::-1])[:, None]


def hankels(z: ComplexArray) -> ComplexArray:
    """H0 and H1 of the first kind. Hankel's series is ten times as fast as scipy, to 3e-5."""
    both = np.zeros((2, z.size), dtype=complex)
    near = np.abs(z) < FAR
    far = ~near & (z.imag < FADED)
    both[:, near] = special.hankel1([[0], [1]], z[near])
    inverse = 0.125j / z[far]
    wave = np.sqrt(2 / np.pi / z[far]) * np.exp(1j * (z[far] - np.pi / 4))
    for order, square in enumerate((0, 4)):
        total = np.ones_like(inverse)
        for term in range(5, 0, -1):
            total = 1 + total * inverse * ((square - (2 * term - 1) ** 2) / term)
        both[order, far] = (-1j) ** order * wave * total
    return both


def smooth_parts(k: complex, distance: np.ndarray) -> ComplexArray:
    """The Green function and its derivative by the distance, each less that of the logarithm."""
    same = distance == 0
    apart = np.where(same, 1, distance)
    parts = hankels(k * apart) * np.array([[0.25j], [-0.25j * k]])
    parts += np.array([np.log(apart), 1 / apart]) / (2 * np.pi)
    parts[:, same] = [[0.25j - (np.log(k / 2) + np.euler_gamma) / (2 * np.pi)], [0]]
    return parts


class Kernel:
    """The Green function from a rim's points to those of `observers`, and its normal derivative.

    `step` is that of the table, in m. Without observers they are the rim's own points.
    """

    def __init__(self, rim: Rim, step: float, observers: ComplexArray | None = None) -> None:
        points: np.ndarray = rim.points if observers is None else observers
        sources: np.ndarray = rim.points
        self._stretched = np.any(points.imag, axis=1)[:, None] | np.any(sources.imag, axis=1)
        if not self._stretched.any():
            points, sources = points.real, sources.real
        x, y = (sources[:, axis] - points[:, axis, None] for axis in (0, 1))
        distance = np.sqrt(x**2 + y**2)
        apart = np.where(distance == 0, 1, distance)
        self._facing = (x * rim.normals[:, 0] + y * rim.normals[:, 1]) / apart
        self._plain, self._normal = (
            -np.log(apart) / (2 * np.pi),
            -self._facing / apart / (2 * np.pi),
        )
        if observers is None:
            self._near_segments(rim)
        else:
            self._near_points(rim, observers)
        place = np.where(self._stretched, 0, distance.real) / step
        self._below = place.astype(np.int32)
        self._share, self._distances = place - self._below, distance[self._stretched]
        self.knots = int(self._below.max()) + 2

    def at(self, k: complex, table: ComplexArray) -> tuple[ComplexArray, ComplexArray]:
        """`table` holds the `smooth_parts` at multiples of the step."""
        plain, slope = (
            one.take(self._below) + self._share * np.diff(one).take(self._below) for one in table
        )
        if self._distances.size:
            plain[self._stretched], slope[self._stretched] = smooth_parts(k, self._distances)
        plain += self._plain
        slope *= self._facing
        slope += self._normal
        return plain, slope

    def _near_points(self, rim: Rim, points: ComplexArray) -> None:
        away = np.linalg.norm(points[:, None] - rim.at(np.array([0.5]))[:, 0], axis=-1)
        point, segment = np.nonzero(away < 2 * NEAR * np.abs(rim.length))
        columns = 2 * segment[:, None] + np.arange(2)
        self._replace((point[:, None], columns), *_exactly(points[point], rim, segment))

    def _near_segments(self, rim: Rim) -> None:
        middle, size = rim.at(np.array([0.5]))[:, 0], np.abs(rim.length)
        away = np.linalg.norm(middle[:, None] - middle, axis=-1)
        seen, source = np.nonzero(away < NEAR * (size[:, None] + size))
        inner = _exactly(rim.at(FINE)[seen].reshape(-1, 2), rim, source.repeat(FINE.size))
        plain, normal = (FINE_WEIGHTS @ one.reshape(seen.size, FINE.size, 2) for one in inner)
        rows, columns = (2 * one[:, None] + np.arange(2) for one in (seen, source))
        self._replace((rows[:, :, None], columns[:, None]), plain, normal)
        self._plain = (self._plain + self._plain.T) / 2

    def _replace(self, where: tuple, plain: ComplexArray, normal: ComplexArray) -> None:
        for own, exact in ((self._plain, plain), (self._normal, normal)):
            own[where] = exact if np.iscomplexobj(own) else exact.real


def _exactly(points: ComplexArray, rim: Rim, segment: IntArray) -> list[ComplexArray]:
    """The logarithm's kernel and its normal derivative, from each point to its segment, as the
    values at the Gauss points that give the exact integrals."""
    offset, length = points - rim.start[segment], rim.length[segment]
    along, aside = (np.sum(offset * k[segment], axis=1) / length for k in (rim.tangent, rim.normal))
    in_line = np.abs(aside) < 1e-9
    # The squared distance is the product of t - root over both roots, for t from 0 to 1.
    roots = along + np.array([[1j], [-1j]]) * np.where(in_line, 1e-9, aside)
    logs = np.log((roots - 1) / roots)
    last = np.log(np.sqrt(length**2 * (1 - roots).prod(axis=0)))
    first = 1 + roots * logs
    plain = last - first.mean(axis=0), (last - (0.5 + roots * first).mean(axis=0)) / 2
    normal = [np.where(in_line, 0, (one[1] - one[0]) / 2j / length) for one in (logs, first)]
    return [_at_gauss_points(*moments) / (-2 * np.pi) for moments in (plain, normal)]


def _at_gauss_points(mean: ComplexArray, moment: ComplexArray) -> ComplexArray:
    """Of the straight line with that mean and that integral against t."""
    slope: FloatArray = 12 * (GAUSS - 0.5)
    return mean[:, None] + (moment - mean / 2)[:, None] * slope


class Uniform:
    """One region's share of the equations, as if its medium filled all space.

    `antennas` are the points in it, as rows of x and y. `largest` is its greatest wavenumber.
    """

    def __init__(self, rim: Rim, antennas: ComplexArray, largest: float) -> None:
        self.rim, self._step = rim, TABLE_STEP / largest
        self._own = Kernel(rim, self._step)
        self._seen = Kernel(rim, self._step, antennas) if len(antennas) else None
        self._parallel = rim.normals @ rim.normals.T

    def at(self, k: complex, p: complex) -> tuple[ComplexArray, ComplexArray | None]:
        """Its matrix, and what each unknown radiates to each antenna, as (unknowns, antennas).

        `k` is the wavenumber, and `p` takes the field's normal derivative to its flux.
        """
        rim, knots = self.rim, max(one.knots for one in (self._own, self._seen) if one)
        table = smooth_parts(k, self._step * np.arange(knots))
        plain, normal = self._own.at(k, table)
        single = rim.of_flux @ (rim.of_flux @ plain).T
        double = -(rim.of_field @ (rim.of_flux @ normal).T)
        # Maue's identity takes the derivatives off the most singular kernel.
        hyper = k**2 * (rim.of_field @ (rim.of_field @ (plain * self._parallel)).T)
        hyper -= rim.of_slope @ (rim.of_slope @ plain).T
        matrix = np.block([[single / p, double.T], [double, p * hyper]])
        if self._seen is None:
            return matrix, None
        plain, normal = self._seen.at(k, table)
        return matrix, np.vstack([rim.of_flux @ plain.T / p, -(rim.of_field @ normal.T)])
