"""The method of moments over the surface and the cylinders (Bourlier 2024, section III).

On a flat surface the double layers vanish, and the two integral equations reduce to one for the
field's vertical slope. That unknown is eliminated first. What remains is the cylinders' share
alone, so the solution without them never has to be subtracted.
"""

import functools
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import joblib
import numpy as np
from scipy import linalg
from scipy.interpolate import make_interp_spline

from gprhyp_plugin.model.errors import SettingError
from gprhyp_plugin.model.scene import Cylinder, Scene
from gprhyp_plugin.model.units import VACUUM_PERMITTIVITY, C, ComplexArray, FloatArray
from gprhyp_plugin.physics.fullwave.mom_kernels import (
    Boundary,
    between,
    line_kernel,
    solve_toeplitz,
    times_toeplitz,
    to_surface,
)
from gprhyp_plugin.runtime.memory import check_memory

PER_GROUND_WAVELENGTH = 10  # the paper's 20 points a free-space wavelength, at permittivity 4
SIDE_BY_SIDE = 1e9  # bytes, for all frequencies that are solved at once
NEGLIGIBLE = 1e-4  # of the strongest mode's field outside its cylinder


@dataclass(frozen=True)
class Mesh:
    """One frequency's. The surface runs from `start` and is tapered over `taper` at each end."""

    start: float
    step: float
    count: int
    taper: float
    around: tuple[int, ...]

    @property
    def bytes(self) -> float:
        unknowns = sum(self.around)
        return 16.0 * (22 * self.count * unknowns + 8 * unknowns**2)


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
    largest = max(mesh.bytes + 64.0 * sum(mesh.around) * x.size for mesh in meshes)
    check_memory(largest, "the method of moments", "use a lower --sampling or the harmonic solver")
    solve = functools.partial(_solve, scene, cylinders, x, polarization)
    with ThreadPoolExecutor(
        min(joblib.cpu_count(), max(int(SIDE_BY_SIDE / largest), 1))
    ) as threads:
        return np.array(list(threads.map(solve, frequencies, meshes)))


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

    def around(cylinder: Cylinder) -> int:
        gaps = [
            np.hypot(other.x - cylinder.x, other.depth - cylinder.depth)
            - other.radius
            - cylinder.radius
            for other in cylinders
            if other is not cylinder
        ]
        shortest = wavelength / max(index, np.sqrt(cylinder.permittivity or 1))
        cell = min(shortest / PER_GROUND_WAVELENGTH, min([cylinder.cover, *gaps]) / 1.5)
        return int(np.ceil(refinement * max(2 * np.pi * cylinder.radius / cell, 16)))

    count = int((high - low + 2 * margin) / step) + 1
    start = (low + high - (count - 1) * step) / 2
    return Mesh(start, step, count, 0.6 * margin, tuple(max(around(one), 4) for one in cylinders))


def _solve(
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
        Boundary.of(cylinder, count, k0, ground, polarization)
        for cylinder, count in zip(cylinders, mesh.around, strict=True)
    ]

    # What each unknown radiates onto the surface, and how it senses a source there.
    pairs = [(one, *to_surface(k1, one, nodes)) for one in boundaries]
    radiated = np.vstack([one.radiated(plain, normal) for one, plain, normal in pairs])
    sensed = np.vstack([one.sensed(normal - 1j * one.eta * plain) for one, plain, normal in pairs])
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
    # Most modes vary so quickly around their cylinder that they reach nothing else.
    reach = [np.linalg.norm(one, axis=1) for one in (radiated, mutual.T)]
    kept = np.any([one > NEGLIGIBLE * one.max() for one in reach], axis=0)
    radiated, sensed, mutual = radiated[kept], sensed[kept], mutual[np.ix_(kept, kept)]

    # A field that fades out before the surface ends raises no edge waves.
    inside = np.minimum(np.minimum(nodes - nodes[0], nodes[-1] - nodes) / mesh.taper, 1)
    window = inside - np.sin(2 * np.pi * inside) / (2 * np.pi)
    column = line_kernel(k0, mesh.step, mesh.count) + jump * line_kernel(k1, mesh.step, mesh.count)
    slopes = -solve_toeplitz(column, (np.vstack([radiated, sensed]) * window).astype(np.complex64))

    upward = line_kernel(k0, mesh.step, mesh.count, scene.height)
    aloft = -2 * times_toeplitz(upward, slopes).T
    near = np.abs(nodes - (x.min() + x.max()) / 2) < (np.ptp(x) + scene.offset) / 2 + 8 * mesh.step
    at_antenna = make_interp_spline(nodes[near], aloft[near], k=5, check_finite=False)
    unknowns = len(radiated)
    received = at_antenna(x + scene.offset / 2)[:, :unknowns]
    incident = jump * at_antenna(x - scene.offset / 2)[:, unknowns:]  # by reciprocity

    coupling = 2 * jump * mesh.step * (sensed * window) @ slopes[:unknowns].T
    coupling += mutual
    combined = linalg.solve(np.eye(unknowns) - coupling, incident.T)
    return np.sum(received * combined.T, axis=1)
