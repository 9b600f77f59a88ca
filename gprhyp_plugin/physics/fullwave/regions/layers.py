"""What flat interfaces add to the Green function, as a sum of plane waves.

Each interface has a face toward the layer below it and one toward that above. A wave is
cos(kappa x) or sin(kappa x), times its decay from a face. The sum then splits into a factor for
each of its two points, so that all pairs of points are one matrix product.
"""

from collections.abc import Mapping

import numpy as np
from scipy import sparse, special

from gprhyp_plugin.model.units import ComplexArray, FloatArray, IntArray
from gprhyp_plugin.physics.fullwave.halfspace import contour
from gprhyp_plugin.physics.fullwave.plane_waves import TINY
from gprhyp_plugin.physics.fullwave.regions.mesh import Rim

DECAY = 6.0  # nepers, at which a sum over evanescent waves stops
CYCLES = 50.0  # radians between two antennas on an interface, where none decays
ECHOES = 2.4  # over the damping in air: how far off the images lie that an even step makes


class Layers:
    """Parameters
    ----------
    levels : array
        The interfaces' rising y, in m.
    rims : dict
        By layer, the segments in it.
    points, layer : arrays
        The antennas as x + iy, and the layer of each. One of -1 lies within a body.
    pairs : array of (pairs, 2)
        The numbers of a source and its receiver among them.
    wavenumbers : complex array of (frequencies, layers)
        Metal's are NaN.
    damping : float
        The imaginary part of the wavenumber in air. It allows longer steps in the sum.
    """

    def __init__(
        self,
        levels: FloatArray,
        rims: Mapping[int, Rim],
        points: ComplexArray,
        layer: IntArray,
        pairs: IntArray,
        wavenumbers: ComplexArray,
        damping: float,
    ) -> None:
        self.levels, self.rims, self._points, self._layer = levels, rims, points, layer
        x = np.concatenate([points.real, *(one.points[:, 0].real for one in rims.values())])
        heights = np.concatenate([np.zeros(0), *(k.points[:, 1].real for k in rims.values())])
        gap = self._gap(heights).min(initial=np.inf)
        self._fading = DECAY / (gap + min(gap, self._gap(points.imag).min()))
        self._unique_pairs(pairs)
        sizes, reach = np.abs(wavenumbers), float(np.ptp(x))
        last = np.hypot(1.3 * np.nanmax(sizes), max(self._fading, self._ending.max(initial=0)))
        if damping:
            first = 3 * 2 * np.pi / (reach + ECHOES / damping)
        else:
            first, index = np.nanmin(sizes), np.nanmax(sizes[0]) / np.nanmin(sizes[0])
            reach += 2 * index * np.ptp(np.r_[levels, heights, points.imag])
        # Its step is a third of the first wavenumber that it must keep clear of.
        self.kappa, self._weights = contour(first, last, max(reach, 1e-3))
        near = self.kappa[: self._nodes(np.nanmax(sizes), self._fading)]
        middle = (x.min() + x.max()) / 2
        self._standing = {n: _standing(k.points[:, 0].real - middle, near) for n, k in rims.items()}
        self._at_antennas = _standing(points.real - middle, near)
        self._integrals = {
            number: sparse.vstack(
                [rim.of_flux, *(rim.of_field * rim.normals[:, axis] for axis in (0, 1))], "csr"
            ).real
            for number, rim in rims.items()
        }

    def _gap(self, y: FloatArray) -> FloatArray:
        return np.abs(y[:, None] - self.levels).min(axis=1)

    def _unique_pairs(self, pairs: IntArray) -> None:
        """Along a line most pairs are alike, and share their direct wave."""
        self._in_layers = (self._layer[pairs] >= 0).all(axis=1)
        own = self._points[pairs[self._in_layers]]
        keys = np.c_[np.abs(np.diff(own.real)), own.imag].round(9)
        self._keys, self._key_of = np.unique(keys, axis=0, return_inverse=True)
        heights = self._gap(self._keys[:, 1]) + self._gap(self._keys[:, 2])
        rates = np.maximum(self._keys[:, 0] / CYCLES, heights / DECAY / 2)
        self._ending = 1 / np.maximum(rates, 1e-4)

    def _nodes(self, largest: float, fading: float) -> int:
        return int(np.searchsorted(self.kappa.real, np.hypot(1.3 * largest, fading))) + 1

    def _faces(self, layer: int) -> list[int]:
        return [face for face in (2 * layer - 1, 2 * layer) if 0 <= face < 2 * self.levels.size]

    def _decay(self, face: int, y: FloatArray, vertical: ComplexArray) -> ComplexArray:
        """As (points, nodes), given each layer's `vertical` wavenumbers."""
        away, own = np.abs(y - self.levels[face // 2]), vertical[(face + 1) // 2]
        turn, fall = (np.outer(away, one).astype(np.float32) for one in (own.real, own.imag))
        size, waves = np.exp(-fall.clip(None, 4 * DECAY)), np.empty(turn.shape, complex)
        waves.real, waves.imag = size * np.cos(turn), size * np.sin(turn)
        return waves

    def _passages(self, vertical: ComplexArray, p: ComplexArray) -> ComplexArray:
        """The wave that leaves each face for one from a source that reaches each, as (nodes, faces,
        faces), with the weight of its node."""
        admittance, count = vertical * p[:, None], 2 * self.levels.size
        below, faces = np.arange(0, count, 2), np.arange(count)
        back = ((admittance[:-1] - admittance[1:]) / (admittance[:-1] + admittance[1:])).T
        scatter = np.zeros((len(back), count, count), dtype=complex)
        scatter[:, below, below], scatter[:, below + 1, below + 1] = back, -back
        scatter[:, below + 1, below], scatter[:, below, below + 1] = 1 + back, 1 - back
        across = np.exp(1j * vertical[1:-1].T * np.diff(self.levels))
        returning = np.zeros_like(scatter)
        returning[..., below[1:]] = scatter[..., below[:-1] + 1] * across[:, None]
        returning[..., below[:-1] + 1] = scatter[..., below[1:]] * across[:, None]
        echoing = np.abs(across).max(axis=1, initial=0) > np.exp(-DECAY)
        scatter[echoing] = np.linalg.solve(np.eye(count) - returning[echoing], scatter[echoing])
        source = 0.5j / np.pi * self._weights[: len(back)] / admittance[(faces + 1) // 2]
        return scatter * source.T[:, None]

    def at(
        self, k: ComplexArray, p: ComplexArray, unknowns: int
    ) -> tuple[ComplexArray, ComplexArray, ComplexArray]:
        """Their share of the matrix, of what the unknowns radiate to the antennas, and of the field
        from each source at its receiver. `k` and `p` are by layer. Metal's `k` is NaN."""
        largest = np.nanmax(np.abs(k))
        near = self._nodes(largest, self._fading)
        kappa = self.kappa[: max(near, self._nodes(largest, self._ending.max(initial=0)))]
        vertical = np.sqrt(k[:, None] ** 2 - kappa**2)
        vertical = np.where(vertical.imag < 0, -vertical, vertical)
        vertical[np.isnan(k)] = 1e9j
        passages = self._passages(vertical, p)
        direct = self._direct(passages, vertical, largest)
        matrix, radiated = (np.zeros((unknowns, n), complex) for n in (unknowns, self._points.size))
        if not self.rims:
            return matrix, radiated, direct
        vertical, passages = vertical[:, :near], passages[:near].astype(np.complex64)
        faces = sorted(face for layer in self.rims for face in self._faces(layer))
        sensed = self._sensed(faces, vertical, p, unknowns)
        left = sensed.reshape(unknowns, -1) + TINY

        def passed(waves: Mapping[int, ComplexArray]) -> ComplexArray:
            parts = [sum(passages[:, to, k] * one for k, one in waves.items()) for to in faces]
            return np.stack(parts, axis=1).reshape(-1, left.shape[1]) + TINY

        sent = {}
        for layer in set(self._layer.tolist()) - {-1}:
            for face in self._faces(layer):
                decay = self._decay(face, self._points.imag, vertical)
                decay[self._layer != layer] = 0
                sent[face] = (self._at_antennas[..., :near] * decay[:, None]).astype(np.complex64)
        matrix += left @ passed(dict(zip(faces, sensed.swapaxes(0, 1), strict=True))).T
        if sent:
            radiated += left @ passed(sent).T
        return matrix, radiated, direct

    def _sensed(
        self, faces: list[int], vertical: ComplexArray, p: ComplexArray, unknowns: int
    ) -> ComplexArray:
        """Each wave against each unknown's shape, as (unknowns, faces, cosine and sine, nodes)."""
        count = vertical.shape[1]
        sensed = np.zeros((unknowns, len(faces), 2, count), dtype=np.complex64)
        for layer, rim in self.rims.items():
            for face in self._faces(layer):
                decay = self._decay(face, rim.points[:, 1].real, vertical)
                waves = (self._standing[layer][..., :count] * decay[:, None]).reshape(
                    len(decay), -1
                )
                sums = (self._integrals[layer] @ waves.view(float)).view(complex)
                sums = sums.reshape(-1, 2, count)
                across, upward = np.split(sums[rim.fluxes :], 2)
                slope = across[:, ::-1] * (self.kappa[:count] * [[-1], [1]])
                slope += upward * (vertical[layer] * (1j if face % 2 else -1j))
                own = np.concatenate([sums[: rim.fluxes], -p[layer] * slope])
                sensed[rim.numbers, faces.index(face)] = own
        return sensed

    def _direct(
        self, passages: ComplexArray, vertical: ComplexArray, largest: float
    ) -> ComplexArray:
        kappa, sums = self.kappa[: len(passages)], []
        for (apart, *heights), ending in zip(self._keys, self._ending, strict=True):
            layers = np.searchsorted(self.levels, heights)
            first, second = (
                {face: self._decay(face, np.array([y]), vertical)[0] for face in self._faces(layer)}
                for y, layer in zip(heights, layers, strict=True)
            )
            terms = sum(
                a * passages[:, i, j] * b for i, a in first.items() for j, b in second.items()
            )
            # A sum that only oscillates converges under a smooth taper.
            beyond = np.sqrt(np.maximum(kappa.real**2 - (1.3 * largest) ** 2, 0)) / ending
            sums.append(
                np.sum(terms * np.cos(kappa * apart) * special.erfc(6.5 * (beyond - 0.6)) / 2)
            )
        direct = np.zeros(self._in_layers.size, dtype=complex)
        direct[self._in_layers] = np.array(sums)[self._key_of.ravel()] if sums else 0
        return direct


def _standing(x: FloatArray, kappa: ComplexArray) -> ComplexArray:
    """As (points, cosine and sine, nodes)."""
    angles = np.outer(x, kappa)
    return np.stack([np.cos(angles), np.sin(angles)], axis=1)
