"""The method of moments over the surface and the cylinders (Bourlier 2024, section III).

On a flat surface the double layers vanish, and the two integral equations reduce to one for the
field's vertical slope. That unknown is eliminated first. What remains is the cylinders' share
alone, so the solution without them never has to be subtracted.
"""

import bisect
import cmath
import functools
import math
import sys
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gprhyp_plugin.model.errors import SettingError
from gprhyp_plugin.model.scene import Cylinder, Scene
from gprhyp_plugin.model.units import VACUUM_PERMITTIVITY, C, ComplexArray, FloatArray
from gprhyp_plugin.physics.fullwave.mom_kernels import Boundary, between, from_surface, line_kernel
from gprhyp_plugin.physics.fullwave.toeplitz import (
    fast_length,
    first_of_inverse,
    solve_toeplitz,
    times_toeplitz,
)
from gprhyp_plugin.runtime.memory import check_memory
from gprhyp_plugin.runtime.threads import in_threads

PER_GROUND_WAVELENGTH = 10  # the paper's 20 points a free-space wavelength, at permittivity 4
SIDE_BY_SIDE = 1e9  # bytes, for all frequencies that are solved at once
NEGLIGIBLE = 1e-3  # of the strongest mode's field outside its cylinder, at the usual sampling
FEWEST = 16  # cells around a cylinder, and modes
STENCIL = np.arange(-4, 6)  # the nodes from which an antenna's field is interpolated
WORTH_THREADS = 4e8  # bytes, summed over the frequencies; less is done before threads would pay
_LAGRANGE = np.linalg.inv(np.vander(STENCIL)).T


@dataclass(frozen=True)
class Mesh:
    """One frequency's. The surface runs from `start` and is tapered over `taper` at each end."""

    start: float
    step: float
    count: int
    taper: float
    around: tuple[int, ...]  # each cylinder's cells
    modes: tuple[int, ...]  # and its unknowns

    @property
    def bytes(self) -> float:
        unknowns = sum(self.modes)
        return 16.0 * (8 * self.count * unknowns + 12 * unknowns**2 + 40 * max(self.around))


def mom_field(
    scene: Scene,
    x: FloatArray,
    frequencies: FloatArray,
    polarization: str = "e",
    sampling: float | None = None,
    surface_length: float | None = None,
) -> ComplexArray:
    """The cylinders' share of the received field, as (frequencies, x).

    `sampling` is in points per free-space wavelength, and `surface_length` in m.
    """
    cylinders = [cylinder for cylinder in scene.cylinders if cylinder.radius > 0]
    field = np.zeros((frequencies.size, x.size), dtype=complex)
    if not cylinders:
        return field
    meshes = [_mesh(scene, cylinders, x, f, sampling, surface_length) for f in frequencies]
    sizes = [mesh.bytes + 128.0 * sum(mesh.modes) * x.size for mesh in meshes]
    largest = max(sizes)
    check_memory(largest, "the method of moments", "use a lower --sampling or the harmonic solver")
    solve = functools.partial(
        _solve, functools.lru_cache(8)(_surface), scene, cylinders, x, polarization
    )
    most = int(SIDE_BY_SIDE / largest) if sum(sizes) > WORTH_THREADS else 1
    # The largest first: the others then fit into its memory, and fresh pages are slow.
    order = np.argsort(sizes)[::-1]
    field[order] = in_threads(solve, frequencies[order], [meshes[n] for n in order], most=most)
    return field


def _ground(scene: Scene, frequency: float) -> complex:
    return complex(
        scene.permittivity, scene.conductivity / (2 * np.pi * frequency * VACUUM_PERMITTIVITY)
    )


def _mesh(
    scene: Scene,
    cylinders: list[Cylinder],
    x: FloatArray,
    frequency: float,
    sampling: float | None,
    length: float | None,
) -> Mesh:
    wavelength, index = C / frequency, abs(_ground(scene, frequency)) ** 0.5
    usual = PER_GROUND_WAVELENGTH * index
    refinement = (sampling or usual) / usual
    step = min(wavelength / usual, min(cylinder.cover for cylinder in cylinders) / 3) / refinement
    low = min(x.min() - scene.offset / 2, *(one.x - one.radius for one in cylinders))
    high = max(x.max() + scene.offset / 2, *(one.x + one.radius for one in cylinders))
    margin = max(cylinder.depth for cylinder in cylinders) + scene.height + 4 * wavelength
    if length is not None:
        margin = (length - (high - low)) / 2
        if margin < 5 * step:
            raise SettingError(
                f"a surface length of {length:g} m does not reach past the antennas and cylinders, "
                f"which span {high - low:g} m"
            )

    k = 2 * np.pi / wavelength * cmath.sqrt(_ground(scene, frequency))
    around, modes = [], []
    for cylinder in cylinders:
        gaps = [
            np.hypot(other.x - cylinder.x, other.depth - cylinder.depth)
            - other.radius
            - cylinder.radius
            for other in cylinders
            if other is not cylinder
        ]
        clearance = min([cylinder.cover, *gaps])
        shortest = wavelength / max(index, np.sqrt(cylinder.permittivity or 1))
        cell = min(shortest / PER_GROUND_WAVELENGTH, clearance / 1.5)
        cells = max(math.ceil(refinement * max(2 * np.pi * cylinder.radius / cell, FEWEST)), 4)
        around.append(cells)
        modes.append(_modes(k, cylinder.radius, clearance, cells, refinement))

    count = int((high - low + 2 * margin) / step) + 1
    if length is None:
        count = fast_length(count, bits=5)  # in coarse steps, which frequencies then share
    start = (low + high - (count - 1) * step) / 2
    return Mesh(start, step, count, 0.6 * margin, tuple(around), tuple(modes))


def _modes(k: complex, radius: float, clearance: float, cells: int, refinement: float) -> int:
    """Most modes vary so quickly around their cylinder that they fade within its clearance.
    These are the others, by the WKB estimate of that fading."""

    def faded(order: int) -> float:
        inner, outer = (
            (order * cmath.acosh(order / size) - cmath.sqrt(order**2 - size**2)).real
            for size in (k * radius, k * (radius + clearance))
        )
        return inner - outer

    # A finer mesh errs less, by the cube, and so must what is left out.
    enough = faded(0) - math.log(NEGLIGIBLE) + 3 * math.log(max(refinement, 1))
    orders = range(min(cells // 2, sys.maxsize))
    last = bisect.bisect(orders, enough, key=faded)
    return min(fast_length(max(2 * last, FEWEST)), cells)


def _surface(phase: float, ground: complex, jump: complex, count: int) -> ComplexArray:
    """The first column of its matrix's inverse, for cells of length 1 and of this `phase` in air.
    Cells usually shrink with the wavelength, so without loss many frequencies have the same."""
    above, below = (line_kernel(phase * cmath.sqrt(one), 1, count) for one in (1, ground))
    return first_of_inverse(above + jump * below)


def _solve(
    surface: Callable[[float, complex, complex, int], ComplexArray],
    scene: Scene,
    cylinders: list[Cylinder],
    x: FloatArray,
    polarization: str,
    frequency: float,
    mesh: Mesh,
) -> ComplexArray:
    ground, k0 = _ground(scene, frequency), 2 * np.pi * frequency / C
    k1 = complex(k0 * np.sqrt(ground))
    jump = 1 if polarization == "e" else ground  # of the slope, from the air into the ground
    nodes = mesh.start + mesh.step * np.arange(mesh.count)
    boundaries = [
        Boundary.of(cylinder, cells, modes, k0, ground, polarization)
        for cylinder, cells, modes in zip(cylinders, mesh.around, mesh.modes, strict=True)
    ]

    mutual = np.block(
        [
            [
                between(k1, seen, source, True)
                + (0 if seen is source else between(k1, seen, source, False))
                for source in boundaries
            ]
            for seen in boundaries
        ]
    )

    # A field that fades out before the surface ends raises no edge waves.
    inside = np.minimum(np.minimum(nodes - nodes[0], nodes[-1] - nodes) / mesh.taper, 1)
    window = (inside - np.sin(2 * np.pi * inside) / (2 * np.pi)).astype(np.float32)
    first = surface(float(f"{k0 * mesh.step:.12g}"), ground, jump, mesh.count) / mesh.step
    sensed = np.vstack([from_surface(k1, one, nodes) for one in boundaries])
    sensed *= window
    slopes = solve_toeplitz(-first, sensed)
    coupling = mutual + 2 * jump * mesh.step * (sensed @ slopes.T)

    upward = -2 * line_kernel(k0, mesh.step, mesh.count, scene.height)
    places = np.concatenate([x - scene.offset / 2, x + scene.offset / 2])
    incident, received = np.hsplit(_at_antennas(upward, slopes, mesh, places), 2)

    # Each mode radiates as its opposite senses.
    turned = np.split(np.arange(len(coupling)), np.cumsum(mesh.modes)[:-1])
    opposite = np.concatenate([np.roll(one[::-1], 1) for one in turned])
    response = np.concatenate([one.response for one in boundaries])
    system = np.eye(response.size) - coupling[:, opposite] * response
    return jump * response @ (received[opposite] * np.linalg.solve(system, incident))


def _at_antennas(
    upward: ComplexArray, slopes: ComplexArray, mesh: Mesh, x: FloatArray
) -> ComplexArray:
    """Each row's field, as (rows, x): by Lagrange's polynomial through that above the nodes."""
    below, share = np.divmod((x - mesh.start) / mesh.step, 1)
    nodes = below.astype(np.intp) + STENCIL[:, None]
    part = range(nodes.min(), nodes.max() + 1)
    aloft = np.ascontiguousarray(times_toeplitz(upward, slopes, part).T)
    weights = (_LAGRANGE @ np.vander(share, STENCIL.size).T).astype(aloft.dtype)
    terms = zip(nodes - part.start, weights[..., None], strict=True)
    return functools.reduce(np.add, (aloft[at] * weight for at, weight in terms)).T.astype(complex)
