"""Random scenes through the exact solver and through gprMax: the physics that rays leave out."""

import pickle
from dataclasses import dataclass
from pathlib import Path

import fdtd_scenes
import numpy as np
from scipy.interpolate import CubicSpline

from gprhyp_plugin.model.antenna import Antenna
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.ground import Ground
from gprhyp_plugin.model.scene import Cylinder, Scene
from gprhyp_plugin.model.units import C, FloatArray
from gprhyp_plugin.physics.fullwave.halfspace import direct_field
from gprhyp_plugin.physics.fullwave.harmonic import harmonic_field
from gprhyp_plugin.physics.fullwave.synthesis import analytic_traces, ricker_spectrum
from gprhyp_plugin.physics.rays.refraction import point_time

SOURCE = 0.83  # GHz: the Ricker current whose echoes center on 1 GHz
TIMES = np.arange(-3, 16, 1 / 12)


@dataclass(frozen=True)
class Solved:
    """`direct` and `echoes` are sampled at `TIMES`. Each apex is (x, time, whether it is sure)."""

    x: FloatArray
    direct: FloatArray
    echoes: FloatArray
    apexes: list[tuple[float, float, bool]]
    index: float
    height: float
    offset: float


def between(rng: np.random.Generator, low: float, high: float) -> float:
    """Evenly on a logarithmic scale."""
    return float(low * (high / low) ** rng.random())


def _mat(rng: np.random.Generator, width: float, gap: float, cover: float) -> list[FloatArray]:
    """Rows of (x, cover, radius), in wavelengths in the ground."""
    ends = (-gap, width + gap) if rng.random() < 0.5 else (0.12 * width, 0.9 * width)
    x = np.arange(ends[0] + rng.uniform(0, gap), ends[1], gap)[:18]
    x += gap * rng.uniform(0, 0.07) * rng.uniform(-1, 1, x.size)
    covers = cover * (1 + rng.uniform(0, 0.1) * rng.uniform(-1, 1, x.size))
    return list(np.column_stack([x, covers, np.full(x.size, rng.uniform(0.03, 0.14))]))


def _bank(rng: np.random.Generator, width: float) -> list[FloatArray]:
    gap, count = between(rng, 1.8, 5), rng.integers(2, 5)
    x = width * rng.uniform(0.3, 0.7) + gap * (np.arange(count) - (count - 1) / 2)
    covers = between(rng, 0.5, 2.5) * rng.uniform(0.8, 1.25, count)
    return list(np.column_stack([x, covers, np.full(count, between(rng, 0.12, 0.45))]))


def _layout(rng: np.random.Generator, width: float, in_air: bool) -> list[FloatArray]:
    """One or two mats, loose pipes, or pipes under a mat."""
    found, top = [], 0.25
    if rng.random() < (0.35 if in_air else 0.65):
        gap = between(rng, 1.6 if in_air else 0.8, 3.5)
        top = min(between(rng, 0.35, 2.4), 1.3 * gap)
        found = _mat(rng, width, gap, top)
        top += 0.6
        if rng.random() < 0.3:
            found += _mat(rng, width, gap * rng.choice([1, 1, 1.4]), top + rng.uniform(0, 1))
            top += 1.5
    for _ in range(rng.integers(0, 2) if found else rng.integers(1, 5)):
        cover = rng.uniform(top, top + 3.5)
        found.append(np.array([rng.uniform(0, width), cover, between(rng, 0.04, 0.7)]))
    return found


def exact(rng: np.random.Generator) -> Solved:
    index, width = np.sqrt(between(rng, 3.5, 16)), rng.uniform(4.5, 6.5)
    height = rng.choice([0, rng.uniform(0, 0.08), between(rng, 0.2, 2)], p=[0.4, 0.4, 0.2])
    offset, conductivity = rng.uniform(0.12, 0.42), index * between(rng, 0.0004, 0.012)
    # Thick pipes side by side send each other's echoes back up, midway between them.
    thick = height < 0.2 and rng.random() < 0.2
    while True:
        cylinders = [
            Cylinder(*(size * C / index).tolist(), filling)
            for size in (
                _bank(rng, width * index) if thick else _layout(rng, width * index, height > 0.2)
            )
            for filling in [rng.choice([None, None, 1.0, 80.0]) if size[2] > 0.14 else None]
        ]
        try:
            scene = Scene(
                permittivity=index**2,
                cylinders=cylinders,
                height=height * C,
                offset=offset * C,
                conductivity=conductivity,
            )
            break
        except InputError:  # two of them touch
            continue
    x, frequencies = np.arange(0, width, 0.11 / index), np.arange(0.12, 2.5, 1 / 22)
    polarization = "e" if rng.random() < 0.85 else "h"
    antenna = Antenna(height * C, offset * C, polarization)
    echoes = harmonic_field(scene, x * C, frequencies, polarization, digits=3)
    direct = direct_field(frequencies, scene.ground, antenna)
    wavelet = frequencies * ricker_spectrum(frequencies, SOURCE)
    apexes = [
        (
            one.x / C,
            float(point_time(np.zeros(1), one.cover, scene.ground, antenna)[0]),
            True,
        )
        for one in cylinders
    ]
    return Solved(
        x,
        analytic_traces(direct * wavelet, frequencies, TIMES).real,
        analytic_traces(echoes * wavelet[:, None], frequencies, TIMES).real.astype(np.float32),
        apexes,
        index,
        height,
        offset,
    )


def finite_difference(rng: np.random.Generator) -> Solved:
    """Rough ground, a pavement, a trench, a back wall, walled pipes, stones and a cover plate."""
    index = np.sqrt(between(rng, 4, 10))
    wavelength = C / index
    cell = round(wavelength / 16, 4)
    width, depth = 236 * cell, 84 * cell
    rough = rng.random() < 0.3
    height = cell * (3 if rough else rng.choice([0, 0, 1, 2, rng.integers(12, 40)]))
    offset = 2 * cell * round(rng.uniform(0.15, 0.36) * C / cell / 2)
    commands: list[str] = []

    def material(permittivity: float, conductivity: float = 0.005) -> str:
        commands.append(f"#material: {permittivity:.3f} {conductivity} 1 0 m{len(commands)}")
        return commands[-1].split()[-1]

    def box(left: float, right: float, top: float, bottom: float, name: str) -> None:
        corners = f"{left:g} {depth - bottom:g} 0 {right:g} {depth - top:g} {cell}"
        commands.append(f"#box: {corners} {name}")

    def cylinder(x: float, axis: float, radius: float, name: str) -> None:
        at = f"{x:g} {depth - axis:g}"
        commands.append(f"#cylinder: {at} 0 {at} {cell} {radius:g} {name}")

    layer, layer_index = 0.0, index
    if rough:
        seed, face = rng.integers(1, 9999), f"0 {depth:g} 0 {width:g} {depth:g} {cell}"
        commands += [
            f"#fractal_box: 0 0 0 {width:g} {depth:g} {cell} 1.5 1 1 1 1 ground rough {seed}",
            f"#add_surface_roughness: {face} 1.5 1 1 {depth - 3 * cell:g} {depth + 2 * cell:g} "
            f"rough {seed}",
        ]
    elif rng.random() < 0.6:
        layer, layer_index = wavelength * rng.uniform(0.4, 1.6), index * rng.uniform(0.6, 1.35)
        box(0, width, 0, layer, material(layer_index**2))
    floor = depth - 14 * cell
    if rng.random() < 0.6:  # a slab's back wall
        floor = cell * int(rng.integers(40, 71))
        other = material(index**2 * rng.uniform(1.3, 2.2))
        box(0, width, floor, depth, rng.choice(["free_space", "free_space", other]))
    if rng.random() < 0.3:
        left = rng.uniform(0.1, 0.6) * width
        bottom = max(rng.uniform(0.6, 0.95) * floor, layer + 8 * cell)
        fill = material(index**2 * rng.uniform(0.8, 1.2))
        box(left, left + rng.uniform(0.15, 0.3) * width, layer + 4 * cell, bottom, fill)

    def apex(x: float, cover: float, sure: bool) -> tuple[float, float, bool]:
        mean = (min(layer, cover) * layer_index + max(cover - layer, 0) * index) / cover
        return (
            x / C,
            float(point_time(np.zeros(1), cover, Ground(mean), Antenna(height, offset))[0]),
            sure,
        )

    apexes = []
    for _ in range(rng.choice([0, 0, 25])):
        stone = material(index**2 * rng.uniform(0.8, 1.2))
        cylinder(rng.uniform(0.05, 0.95) * width, rng.uniform(0.1, 0.8) * depth, 1.5 * cell, stone)
    if rng.random() < 0.08 and not rough:
        left = rng.uniform(0.1, 0.7) * width
        box(left, left + rng.uniform(1.5, 4) * wavelength, 2 * cell, 3 * cell, "pec")
    else:
        # These cells are too coarse for water itself, which the exact solver has.
        water, wall = material(3.5 * index**2, 0.02), material(3, 0)
        for x, cover, radius in np.multiply(_layout(rng, width / wavelength, False), wavelength):
            radius = max(radius, cell)
            if not (14 * cell < x < width - 14 * cell and cover + 2 * radius < floor - cell):
                continue
            filling = rng.choice(["pec", "free_space", water]) if radius > 2.5 * cell else "pec"
            if filling != "pec":
                cylinder(x, cover + radius, radius, wall)
            cylinder(x, cover + radius, radius - cell * (filling != "pec"), filling)
            apexes.append(apex(x, cover, True))

    delay = np.sqrt(2) / SOURCE
    model = fdtd_scenes.Model(
        *("training", "training", SOURCE, index**2, (), width, depth, cell, 3 * cell, offset),
        window=TIMES[-1] + delay + 0.1,
        conductivity=round(index * between(rng, 0.0005, 0.008), 5),
        height=height,
        extra="\n".join(commands),
    )
    data, t, x = fdtd_scenes.run(model)
    data = CubicSpline(t - delay, data)(np.maximum(TIMES, -delay))
    direct = np.median(data, axis=1)
    echoes = (data - direct[:, None]).astype(np.float32)
    return Solved(x / C, direct, echoes, apexes, index, height / C, offset / C)


SOLVERS = {"exact": exact, "gprmax": finite_difference}


def solved(folder: Path, seed: int, solver: str, number: int) -> Solved:
    """One scene, kept in `folder` so that a run can be resumed."""
    path = folder / f"{solver}_{seed}_{number}.pickle"
    if not path.exists():
        scene = SOLVERS[solver](np.random.default_rng([seed, len(solver), number]))
        path.with_suffix(".part").write_bytes(pickle.dumps(scene))
        path.with_suffix(".part").replace(path)
    return pickle.loads(path.read_bytes())
