"""The method of moments over the surface and the cylinders (Bourlier 2024, section III).

On a flat surface the double layers vanish, and the two integral equations reduce to one for the
field's vertical slope. That unknown is eliminated first. What remains is the cylinders' share
alone, so the solution without them never has to be subtracted.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg
from scipy.interpolate import make_interp_spline

from gprhyp_plugin.model.errors import SettingError
from gprhyp_plugin.model.memory import check_memory
from gprhyp_plugin.model.scene import Cylinder, Scene
from gprhyp_plugin.model.units import VACUUM_PERMITTIVITY, C, ComplexArray, FloatArray
from gprhyp_plugin.physics.fullwave.mom_kernels import (
    Boundary,
    between,
    line_kernel,
    solve_toeplitz,
    to_surface,
)

PER_GROUND_WAVELENGTH = 10  # the paper's 20 points a free-space wavelength, at permittivity 4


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
    for row, (frequency, mesh) in enumerate(zip(frequencies, meshes, strict=True)):
        field[row] = _solve(scene, cylinders, x, frequency, polarization, mesh)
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
    frequency: float,
    polarization: str,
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
    radiated = np.vstack(
        [one.value.T @ normal - one.slope.T @ plain for one, plain, normal in pairs]
    )
    sensed = np.vstack([normal - 1j * one.eta * plain for one, plain, normal in pairs])
    # A field that fades out before the surface ends raises no edge waves.
    inside = np.minimum(np.minimum(nodes - nodes[0], nodes[-1] - nodes) / mesh.taper, 1)
    window = inside - np.sin(2 * np.pi * inside) / (2 * np.pi)
    column = line_kernel(k0, mesh.step, mesh.count) + jump * line_kernel(k1, mesh.step, mesh.count)
    slopes = -solve_toeplitz(column, np.vstack([radiated, sensed]) * window)

    upward = line_kernel(k0, mesh.step, mesh.count, scene.height)
    aloft = -2 * linalg.matmul_toeplitz((upward, upward), slopes.T)
    near = np.abs(nodes - (x.min() + x.max()) / 2) < (np.ptp(x) + scene.offset) / 2 + 8 * mesh.step
    at_antenna = make_interp_spline(nodes[near], aloft[near], k=5)
    unknowns = len(radiated)
    received = at_antenna(x + scene.offset / 2)[:, :unknowns]
    incident = jump * at_antenna(x - scene.offset / 2)[:, unknowns:]  # by reciprocity

    coupling = 2 * jump * mesh.step * (sensed * window) @ slopes[:unknowns].T
    coupling += np.block(
        [
            [
                between(k1, seen, source, True)
                + (0 if seen is source else between(k1, seen, source, False))
                for source in boundaries
            ]
            for seen in boundaries
        ]
    )
    combined = linalg.solve(np.eye(unknowns) - coupling, incident.T)
    return np.sum(received * combined.T, axis=1)
