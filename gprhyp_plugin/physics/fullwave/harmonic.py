"""The exact field of circular cylinders in flat ground, in cylindrical harmonics."""

import functools
import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from gprhyp_plugin.model.ground import Ground
from gprhyp_plugin.model.memory import check_memory
from gprhyp_plugin.model.scene import Cylinder, Scene
from gprhyp_plugin.model.units import ComplexArray, FloatArray
from gprhyp_plugin.physics.fullwave.bessel import hankels
from gprhyp_plugin.physics.fullwave.cylinder import orders_needed, response
from gprhyp_plugin.physics.fullwave.plane_waves import TINY, Path, PlaneWaves
from gprhyp_plugin.physics.fullwave.stack import Face, wavenumber

MOST_FOR_NEARNESS = 12  # harmonics that are added for a cylinder close to an interface
TERMS = 120_000  # frequencies times nodes times harmonics that are worked on at once
# Rounded up to these, so that scenes which differ little share their plane waves.
REACH_STEP, NODE_STEP = 1.1, 8
Rows = tuple[int, ...]  # of the frequencies


class _Place(NamedTuple):
    """All that a cylinder's harmonics owe nothing to its material for."""

    x: float
    depth: float
    radius: float
    last: int


@dataclass(frozen=True, eq=False)
class _Harmonics:
    """`scales` shrink the higher orders, which keeps the system well conditioned. `antennas` is
    (frequencies, harmonics, transmitters and then receivers)."""

    place: _Place
    medium: int
    scales: FloatArray
    sides: dict[Face, ComplexArray]
    antennas: ComplexArray


def harmonic_field(
    scene: Scene,
    x: FloatArray,
    frequencies: FloatArray,
    polarization: str = "e",
    digits: float = 5.5,
) -> ComplexArray:
    """The cylinders' share of the received field, as (frequencies, x)."""
    return HarmonicSolver(x, frequencies, polarization, digits).field(scene, scene.ground)


class HarmonicSolver:
    """Around each cylinder the outgoing harmonics are b = T (a + G b): a comes from the
    transmitter, G b from the other cylinders and from the interfaces, and T is the cylinder's own
    response. The sums are cut off at about `digits` significant digits.

    With a `memory`, it keeps so many of each of these parts for the scenes that follow.
    """

    def __init__(
        self,
        x: FloatArray,
        frequencies: FloatArray,
        polarization: str,
        digits: float,
        memory: int = 0,
    ) -> None:
        self.x, self.frequencies = x, frequencies
        self.polarization, self.digits = polarization, digits
        self._waves = functools.lru_cache(memory // 4)(self._new_waves)
        self._standing = functools.lru_cache(memory // 4)(self._new_standing)
        self._harmonics = functools.lru_cache(memory)(self._new_harmonics)
        self._response = functools.lru_cache(memory)(self._new_response)
        self._coupling = functools.lru_cache(3 * memory)(_coupling)

    def field(self, scene: Scene, ground: Ground) -> ComplexArray:
        """As (frequencies, x). `ground` replaces the scene's."""
        cylinders = [cylinder for cylinder in scene.cylinders if cylinder.radius > 0]
        field = np.zeros((self.frequencies.size, self.x.size), dtype=complex)
        if not cylinders:
            return field
        indexes = np.sqrt(np.abs(ground.permittivities_at(self.frequencies)))
        k, media = (
            wavenumber(self.frequencies) * indexes,
            [ground.medium_at(one.depth) for one in cylinders],
        )
        for whole, bands in self._bands(scene, cylinders, ground, k.max(axis=0)):
            standing = [self._standing(whole, one.x, scene.offset) for one in cylinders]
            for rows, path in bands:
                waves, views, responses = self._waves(path, rows, ground, scene.height), [], []
                for one, medium, own in zip(cylinders, media, standing, strict=True):
                    last = _last_order(one, ground, k[medium, rows].max())
                    views.append(
                        self._harmonics(waves, _Place(one.x, one.depth, one.radius, last), own)
                    )
                    material = replace(one, x=0.0, cover=1.0)
                    responses.append(self._response(material, medium, last, rows, ground))
                field[list(rows)] = self._solved(waves, views, responses)
        return field

    def _bands(
        self, scene: Scene, cylinders: list[Cylinder], ground: Ground, k: FloatArray
    ) -> Iterator[tuple[Path, list[tuple[Rows, Path]]]]:
        """Paths, and groups of like frequencies with as much of that path as they need."""
        places, k0 = [one.x for one in cylinders], wavenumber(self.frequencies)
        ends = [*places, self.x.min() - scene.offset / 2, self.x.max() + scene.offset / 2]
        deepest = max(2 * ground.tops[-1], *(one.depth for one in cylinders))
        reach = max(ends) - min(ends) + scene.height + deepest
        reach = REACH_STEP ** math.ceil(math.log(reach, REACH_STEP))
        nearest = min(_clearance(cylinder, ground) for cylinder in cylinders)
        limits, left = np.hypot(k, np.log(10) * self.digits / nearest), np.argsort(k0)
        while left.size:
            # Low frequencies need a finer path than the rest, and should not impose it on them.
            lowest = k0[left[0]]
            count = np.sum(
                k0[left] < (min(3 * lowest, 6 / reach) if lowest < 3 / reach else np.inf)
            )
            rows, left, path = left[:count], left[count:], Path(lowest, reach, self.digits, 0)
            counts = NODE_STEP * np.ceil(limits[rows] / path.step / NODE_STEP)
            nodes = int(counts.max())
            unknowns = sum(2 * _last_order(one, ground, k[rows].max()) + 1 for one in cylinders)
            if (
                needed := 16.0
                * (
                    nodes * (4 * self.x.size * len(cylinders) + 6 * unknowns)
                    + 4 * unknowns * (unknowns + self.x.size)
                )
            ) > 1e8:
                check_memory(needed, "the harmonic solver", "use a shorter line or fewer positions")
            work = rows.size * unknowns * max(nodes, unknowns, self.x.size // 2)
            parts = np.array_split(np.arange(rows.size), min(rows.size, 1 + work // TERMS))
            yield (
                path._replace(length=nodes),
                [
                    (tuple(rows[part].tolist()), path._replace(length=int(counts[part].max())))
                    for part in parts
                ],
            )

    def _new_waves(self, path: Path, rows: Rows, ground: Ground, height: float) -> PlaneWaves:
        return PlaneWaves(path, self.frequencies[list(rows)], ground, height, self.polarization)

    def _new_standing(self, path: Path, x: float, offset: float) -> "_Standing":
        return _Standing(
            path.standing(x - np.concatenate([self.x - offset / 2, self.x + offset / 2]))
        )

    def _new_harmonics(self, waves: PlaneWaves, place: _Place, standing: "_Standing") -> _Harmonics:
        medium = waves.ground.medium_at(place.depth) + 1
        scales = _scales(waves.wavenumber(medium) * place.radius, place.last)
        sides = waves.sides(place.depth, scales)
        return _Harmonics(
            place, medium, _both(scales), sides, waves.at_antennas(sides, standing.waves)
        )

    def _new_response(
        self, cylinder: Cylinder, medium: int, last: int, rows: Rows, ground: Ground
    ) -> ComplexArray:
        frequencies, field = self.frequencies[list(rows)], int(self.polarization == "h")
        outside, dispersion = (
            ground.permittivities_at(frequencies)[medium],
            _dispersion(cylinder, ground),
        )
        own = response(cylinder, last, frequencies, outside, 0, dispersion)[..., field, field]
        own[:, 1:] *= 2 * (-1.0) ** np.arange(1, last + 1)
        own = np.concatenate([own, -own[:, 1:]], axis=1)
        return own / outside[:, None] if field else own

    def _solved(
        self, waves: PlaneWaves, views: list[_Harmonics], responses: list[ComplexArray]
    ) -> ComplexArray:
        edges = np.cumsum([0, *(one.scales.shape[1] for one in views)]).tolist()
        parts = [slice(*pair) for pair in itertools.pairwise(edges)]
        coupling = np.empty((len(responses[0]), edges[-1], edges[-1]), dtype=complex)
        for p, q in itertools.combinations_with_replacement(range(len(views)), 2):
            block = self._coupling(waves, views[p], views[q])
            coupling[:, parts[p], parts[q]], coupling[:, parts[q], parts[p]] = (
                block,
                block.transpose(0, 2, 1),
            )
        own = np.hstack(responses) / np.hstack([one.scales for one in views]) ** 2
        coupling *= -own[:, None]
        np.einsum("fii->fi", coupling)[:] += 1
        # Joined as they lie in memory.
        laid = [one.antennas.transpose(1, 0, 2) for one in views]
        antennas = (np.concatenate(laid) if laid[1:] else laid[0]).transpose(1, 0, 2)
        scattering = (own[..., None] * np.linalg.inv(coupling)).astype(antennas.dtype) + TINY
        outgoing = scattering @ antennas[..., : self.x.size]
        outgoing *= antennas[..., self.x.size :]
        return 0.25j * outgoing.sum(axis=1)


@dataclass(frozen=True, eq=False)
class _Standing:
    """An array that can be part of a cache's key."""

    waves: ComplexArray


def _scales(size: ComplexArray, last: int) -> FloatArray:
    """About 1 / |H(size)| of each order, by Debye's expansion."""
    orders, real = np.arange(last + 1), np.abs(size)
    ratios = real / np.maximum(orders + np.sqrt(np.maximum(orders**2 - real**2, 0)), real)
    return np.cumprod(ratios, axis=1) * np.exp(size.imag)


def _both(orders: np.ndarray) -> np.ndarray:
    """From a value for each order to one for each harmonic."""
    return np.concatenate([orders, orders[:, 1:]], axis=1)


def _coupling(waves: PlaneWaves, one: _Harmonics, other: _Harmonics) -> ComplexArray:
    """G from another cylinder to this one, or from itself. The other way round it is transposed."""
    block = waves.returned(one.sides, other.sides, one.place.x - other.place.x)
    if one.place == other.place or one.medium != other.medium:
        return block
    direct = _translation(one.place, other.place, waves.wavenumber(one.medium)[:, 0])
    ratio = np.reshape(waves.stack.ratios[one.medium], (-1, 1, 1))
    return block + one.scales[..., None] / ratio * direct * other.scales[:, None]


def _translation(one: _Place, other: _Place, k: ComplexArray) -> ComplexArray:
    """Graf's addition theorem: another cylinder's outgoing harmonics as seen from this one."""
    across, up, last = one.x - other.x, other.depth - one.depth, one.last + other.last
    angles = np.arange(last + 1) * math.atan2(up, across)
    values = hankels(last, k * math.hypot(across, up))
    terms = np.concatenate([values * np.cos(angles), 1j * values * np.sin(angles)], axis=1)
    places, factors = _graf_terms(one.last, other.last)
    return terms[:, places[0]] * factors[0] + terms[:, places[1]] * factors[1]


@functools.lru_cache(maxsize=64)
def _graf_terms(last: int, other_last: int) -> tuple[np.ndarray, FloatArray]:
    """Each pair of harmonics takes two terms, at the difference and the sum of their orders."""
    own, other = (np.r_[: n + 1, 1 : n + 1] for n in (last, other_last))
    is_sine, other_is_sine = np.arange(own.size)[:, None] > last, np.arange(other.size) > other_last
    places, factors = [], []
    for side in (1, -1):
        n = other - side * own[:, None]
        # With orders of either sign, t(-n) is (-1)^n t(n) with its sine turned over.
        odd = (is_sine ^ other_is_sine) ^ ((other + own[:, None]) % 2 == 1)
        places.append(np.abs(n) + odd * (last + other_last + 1))
        mirrored = np.where(n < 0, (-1.0) ** n * np.where(odd, -1, 1), 1)
        factors.append(mirrored * (-1.0) ** other * np.where(is_sine, -side, 1) / 2)
    return np.array(places), np.array(factors)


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
    return math.ceil(orders_needed(cylinder.radius, k) + nearness)
