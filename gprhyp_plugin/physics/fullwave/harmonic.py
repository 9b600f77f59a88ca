"""The exact field of circular cylinders in flat ground, in cylindrical harmonics."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from gprhyp_plugin.model.ground import Ground
from gprhyp_plugin.model.scene import Cylinder, Scene
from gprhyp_plugin.model.units import ComplexArray, FloatArray
from gprhyp_plugin.physics.fullwave.cylinder import orders_needed, response
from gprhyp_plugin.physics.fullwave.plane_waves import TINY, Path, PlaneWaves, Sides
from gprhyp_plugin.physics.fullwave.stack import wavenumber
from gprhyp_plugin.physics.fullwave.translation import Placed, translation
from gprhyp_plugin.runtime.memory import check_memory

MOST_FOR_NEARNESS = 12  # harmonics that are added for a cylinder close to an interface
TERMS = 120_000  # frequencies times nodes times harmonics that are worked on at once
# Rounded up to these, so that scenes which differ little share their plane waves.
REACH_STEP, NODE_STEP = 1.1, 8
Rows = tuple[int, ...]  # of the frequencies


@dataclass(frozen=True, eq=False)
class _Standing:
    """The standing waves at the transmitters and then the receivers, counted from `origin`."""

    waves: ComplexArray
    origin: float
    alone: bool  # whether that is a lone cylinder's axis


class _Harmonics(NamedTuple):
    """`scales` shrink the higher orders, which keeps the system well conditioned. `antennas` is
    (frequencies, harmonics, transmitters and then receivers)."""

    scales: FloatArray
    sides: Sides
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
        self.x, self.frequencies, self.digits = x, frequencies, digits
        self._waves = lru_cache(memory // 4)(partial(_waves, frequencies, polarization))
        self._standing = lru_cache(memory // 4)(partial(_standing, x))
        self._harmonics = lru_cache(memory)(_harmonics)
        self._response = lru_cache(memory)(partial(_response, frequencies, polarization))

    def field(self, scene: Scene, ground: Ground) -> ComplexArray:
        """As (frequencies, x). `ground` replaces the scene's."""
        cylinders = sorted(
            (one for one in scene.cylinders if one.radius > 0),
            key=lambda one: ground.medium_at(one.depth),
        )
        field = np.zeros((self.frequencies.size, self.x.size), dtype=complex)
        if not cylinders:
            return field
        k = wavenumber(self.frequencies) * np.abs(ground.permittivities_at(self.frequencies)) ** 0.5
        alone = len(cylinders) == 1
        origin = cylinders[0].x if alone else (self.x.min() + self.x.max()) / 2
        for whole, bands in self._bands(scene, cylinders, ground, k.max(axis=0)):
            standing = self._standing(whole, origin, alone, scene.offset)
            for rows, path in bands:
                axes, responses = [], []
                for one in cylinders:
                    medium = ground.medium_at(one.depth)
                    last = _last_order(one, ground, k[medium, rows].max())
                    axes.append(Placed(one.x, one.depth, one.radius, medium + 1, last))
                    material = replace(one, x=0.0, cover=1.0)  # wherever it lies in its medium
                    responses.append(self._response(material, medium, last, rows, ground))
                waves = self._waves(path, rows, ground, scene.height)
                field[list(rows)] = self._solved(waves, standing, axes, np.hstack(responses))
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
            size = self.x.size
            needed = 16.0 * (nodes * (6 * size + 8 * unknowns) + 6 * unknowns * (unknowns + size))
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

    def _solved(
        self, waves: PlaneWaves, standing: _Standing, axes: list[Placed], responses: ComplexArray
    ) -> ComplexArray:
        each = [self._harmonics(waves, axis, standing) for axis in axes]
        scales = np.hstack([one.scales for one in each])
        coupling, own = _from_interfaces(waves, each), responses / scales**2
        if len(axes) > 1:
            k = np.hstack([waves.wavenumber(axis.medium) for axis in axes])
            ratios = [waves.stack.ratios[axis.medium] for axis in axes]
            given = np.hstack([one.scales / ratio for one, ratio in zip(each, ratios, strict=True)])
            coupling = coupling + given[..., None] * translation(axes, k) * scales[:, None]
        system = np.eye(scales.shape[1]) - coupling * own[:, None]
        antennas = _joined([one.antennas for one in each])
        scattering = (own[..., None] * np.linalg.inv(system)).astype(antennas.dtype) + TINY
        outgoing = scattering @ antennas[..., : self.x.size]
        outgoing *= antennas[..., self.x.size :]
        return 0.25j * outgoing.sum(axis=1)


def _waves(
    frequencies: FloatArray,
    polarization: str,
    path: Path,
    rows: Rows,
    ground: Ground,
    height: float,
) -> PlaneWaves:
    return PlaneWaves(path, frequencies[list(rows)], ground, height, polarization)


def _standing(x: FloatArray, path: Path, origin: float, alone: bool, offset: float) -> _Standing:
    places = np.concatenate([x - offset / 2, x + offset / 2])
    return _Standing(path.standing(origin - places), origin, alone)


def _response(
    frequencies: FloatArray,
    polarization: str,
    cylinder: Cylinder,
    medium: int,
    last: int,
    rows: Rows,
    ground: Ground,
) -> ComplexArray:
    frequencies, field = frequencies[list(rows)], int(polarization == "h")
    outside, dispersion = (
        ground.permittivities_at(frequencies)[medium],
        _dispersion(cylinder, ground),
    )
    own = response(cylinder, last, frequencies, outside, 0, dispersion)[..., field, field]
    own[:, 1:] *= 2 * (-1.0) ** np.arange(1, last + 1)
    own = np.concatenate([own, -own[:, 1:]], axis=1)
    return own / outside[:, None] if field else own


def _harmonics(waves: PlaneWaves, axis: Placed, standing: _Standing) -> _Harmonics:
    scales = _scales(waves.wavenumber(axis.medium) * axis.radius, axis.last)
    sides = waves.sides(axis.depth, scales)
    if not standing.alone:
        sides = {face: waves.shifted(one, standing.origin - axis.x) for face, one in sides.items()}
    both = np.hstack([scales, scales[:, 1:]])
    return _Harmonics(both, sides, waves.at_antennas(sides, standing.waves))


def _scales(size: ComplexArray, last: int) -> FloatArray:
    """About 1 / |H(size)| of each order, by Debye's expansion."""
    orders, real = np.arange(last + 1), np.abs(size)
    ratios = real / np.maximum(orders + np.sqrt(np.maximum(orders**2 - real**2, 0)), real)
    return np.cumprod(ratios, axis=1) * np.exp(size.imag)


def _from_interfaces(waves: PlaneWaves, each: list[_Harmonics]) -> ComplexArray:
    """Their share of G."""
    media = []
    for faces, run in itertools.groupby((one.sides for one in each), tuple):
        inside = list(run)
        media.append({face: _joined([sides[face] for sides in inside]) for face in faces})
    return np.block([[waves.returned(one, other) for other in media] for one in media])


def _joined(parts: list[ComplexArray]) -> ComplexArray:
    """Along the harmonics, which come first in memory."""
    if len(parts) == 1:
        return parts[0]
    return np.concatenate([one.swapaxes(0, 1) for one in parts]).swapaxes(0, 1)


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
