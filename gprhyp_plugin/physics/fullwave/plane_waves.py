"""The plane waves that carry a cylinder's harmonics to the antennas and to the interfaces.

A cylinder's harmonics are cos(m angle) for m from 0, and then sin(m angle) for m from 1. Waves to
the left and to the right then pair up into standing ones, which halves every sum.
"""

import functools
from typing import NamedTuple

import numpy as np

from gprhyp_plugin.model.ground import Ground
from gprhyp_plugin.model.units import ComplexArray, FloatArray
from gprhyp_plugin.physics.fullwave.halfspace import contour, contour_dip
from gprhyp_plugin.physics.fullwave.stack import SURFACE, Face, Stack

TINY = 1e-15 + 1e-15j  # added, so that no product is a subnormal number, which would be slow
Sides = dict[Face, ComplexArray]  # each as (frequencies, harmonics, nodes)


class Path(NamedTuple):
    """The first `length` nodes of `contour`, and the digits that they are good for."""

    smallest: float
    reach: float
    digits: float
    length: int

    @property
    def density(self) -> float:
        return (np.log(10) * self.digits + 1.5) / (2 * np.pi)

    @property
    def step(self) -> float:
        return contour_dip(self.smallest, self.reach) / self.density

    @property
    def precision(self) -> type[np.complexfloating]:
        return np.complex64 if self.digits < 6 else np.complex128

    def nodes(self) -> tuple[ComplexArray, ComplexArray]:
        return contour(self.smallest, self.length * self.step, self.reach, self.density)

    def standing(self, x: FloatArray) -> ComplexArray:
        """The cosine and the sine of each wave at these places, as (2, nodes, places)."""
        kappa, real = self.nodes()[0][:, None], np.finfo(self.precision).dtype
        turns = kappa.real * x / (2 * np.pi)
        angle, growth = (2 * np.pi * (turns - np.rint(turns))).astype(real), kappa.imag * x
        cosine, sine, growth = np.cos(angle), np.sin(angle), growth.astype(real)
        waves, even, odd = (
            np.empty((2, *angle.shape), self.precision),
            np.cosh(growth),
            np.sinh(growth),
        )
        waves.real, waves.imag = (cosine * even, sine * even), (-sine * odd, cosine * odd)
        return waves


class PlaneWaves:
    """Along a path, at a few frequencies. The last axis of every array runs over the nodes."""

    def __init__(
        self, path: Path, frequencies: FloatArray, ground: Ground, height: float, polarization: str
    ) -> None:
        self.path, self.ground, (self.kappa, weights) = path, ground, path.nodes()
        self.stack = Stack(frequencies[:, None], self.kappa**2, ground, polarization)
        self.steps, self.height = 2 * weights / np.pi, height
        # Those that have not faded in the air.
        faded = np.hypot(self.stack.k0.max(), np.log(10) * path.digits / max(height, 1e-9))
        self.airborne = min(int(np.searchsorted(self.kappa.real, faded)) + 1, path.length)
        self._harmonics: dict[int, ComplexArray] = {}
        self._weights: dict[tuple[Face, Face], ComplexArray] = {}

    def wavenumber(self, medium: int) -> ComplexArray:
        return self.stack.k0 * np.sqrt(self.stack.permittivities[medium])

    def between(self, one: Face, other: Face) -> ComplexArray:
        """Each wave's weight in a sum from one face to another. SURFACE stands for the antenna."""
        if (one, other) not in self._weights:
            passage = self.steps * self.stack.passage(one, other)
            if other == SURFACE:
                passage *= np.exp(1j * self.stack.vertical[0] * self.height)
            self._weights[one, other] = passage.astype(self.path.precision)[:, None]
        return self._weights[one, other]

    def _by_angle(self, medium: int, last: int) -> ComplexArray:
        """As (orders, cosine and sine, frequencies, nodes), by Chebyshev's recurrence."""
        if len(self._harmonics.get(medium, ())) <= last:
            k, q = self.wavenumber(medium), self.stack.vertical[medium]
            table, twice = np.empty((last + 1, 2, *q.shape), dtype=complex), -2 * q / k
            table[0, 0], table[0, 1], table[1] = 1, 0, (twice / 2, self.kappa / k)
            for order in range(2, last + 1):
                np.multiply(table[order - 1], twice, out=table[order])
                table[order] -= table[order - 2]
            self._harmonics[medium] = table
        return self._harmonics[medium][: last + 1]

    def sides(self, depth: float, scales: FloatArray) -> Sides:
        """The harmonics around an axis of the waves through each face of its medium. Each order is
        multiplied by its own of the `scales`."""
        number, last = self.ground.medium_at(depth), scales.shape[1] - 1
        top, table = self.ground.tops[number], self._by_angle(number + 1, last)
        found, levels = {}, [(False, top), (True, top + self.ground.media[number].thickness)]
        for lower, level in levels[: 1 + np.isfinite(levels[1][1])]:
            way = np.exp(1j * self.stack.vertical[number + 1] * abs(depth - level))
            sign = -1.0 if lower else 1.0  # from below, the angles count from the other side
            # In double precision, as only their product with the table is of a modest size.
            sizes = (scales * sign ** np.arange(last + 1)).T[..., None] * way
            side = np.empty((2 * last + 1, *way.shape), dtype=self.path.precision)
            np.multiply(table[:, 0], sizes, out=side[: last + 1])
            np.multiply(table[1:, 1], -sizes[1:] if lower else sizes[1:], out=side[last + 1 :])
            side += TINY
            found[Face(number + 1, lower)] = side.transpose(1, 0, 2)
        return found

    def shifted(self, side: ComplexArray, x: float) -> ComplexArray:
        """A side against the standing waves that count from `x` beside its axis. The nodes then
        come twice, for cosines and for sines: unshifted, a harmonic meets only its own kind."""
        (cosine, sine), edge = self.path.standing(np.array([x]))[..., 0], (side.shape[1] + 1) // 2
        even, odd = side[:, :edge], side[:, edge:]
        return np.block([[even * cosine, even * sine], [odd * -sine, odd * cosine]])

    def at_antennas(self, sides: Sides, standing: ComplexArray) -> ComplexArray:
        """As (frequencies, harmonics, places), given the `standing` waves at those places."""
        used, terms = self.airborne, []
        for face, side in sides.items():
            halves = side.reshape(*side.shape[:2], -1, self.path.length)[..., :used]
            terms.append(halves * self.between(face, SURFACE)[..., None, :used])
        summed = np.ascontiguousarray(functools.reduce(np.add, terms).swapaxes(0, 1))
        summed += TINY
        flat, edge = summed.reshape(-1, summed[0, 0].size), (len(summed) + 1) // 2 * summed.shape[1]
        sums = np.empty((len(flat), standing.shape[2]), dtype=flat.dtype)
        if summed.shape[2] == 1:
            np.matmul(flat[:edge], standing[0, :used], out=sums[:edge])
            np.matmul(flat[edge:], standing[1, :used], out=sums[edge:])
        else:
            np.matmul(flat, standing[:, :used].reshape(2 * used, -1), out=sums)
        return sums.reshape(*summed.shape[:2], -1).swapaxes(0, 1)

    def returned(self, one: Sides, other: Sides) -> ComplexArray:
        """The harmonics that the interfaces send to some axes for each of those around others, as
        (frequencies, harmonics, harmonics)."""
        blocks = []
        for face, side in one.items():
            halves = side.shape[2] // self.path.length
            parts = (far * np.tile(self.between(face, its), halves) for its, far in other.items())
            blocks.append(side @ functools.reduce(np.add, parts).swapaxes(1, 2))
        block = functools.reduce(np.add, blocks)
        if halves == 1:
            edge = (block.shape[1] + 1) // 2
            block[:, :edge, edge:] = block[:, edge:, :edge] = 0
        return block
