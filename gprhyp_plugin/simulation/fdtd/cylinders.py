"""A 2-D gprMax model of any Scene, sized from the scene and snapped to its grid."""

import math
from dataclasses import asdict, dataclass, replace

import numpy as np

from gprhyp_plugin.model.errors import InputError, SettingError, check_number
from gprhyp_plugin.model.scene import Scene
from gprhyp_plugin.model.units import C, FloatArray
from gprhyp_plugin.physics.rays.laws import latest_echo
from gprhyp_plugin.simulation.fdtd.model import Model, render

HIGHEST = 2.4  # times the center frequency, where a Ricker is down to 5 %
CELLS_PER_WAVELENGTH, ABSORBING_CELLS = 12, 10
CLEAR_CELLS = 15  # between anything and the absorbing layer, as gprMax's manual advises
FEWEST_CELLS = 3.5  # to the shortest wavelength; gprMax refuses under 3


def shortest_wavelength(scene: Scene, frequency: float) -> float:
    fillings = [one.permittivity or 1 for one in scene.cylinders]
    slowest = max([*fillings, *(one.permittivity for one in scene.ground.media)])
    return C / (HIGHEST * frequency * math.sqrt(slowest))


def cell_size(scene: Scene, frequency: float) -> float:
    """A round size that resolves the shortest wave and the thinnest cylinder, wall or layer."""
    wave = shortest_wavelength(scene, frequency) / CELLS_PER_WAVELENGTH
    sizes = [min(one.radius / 3, one.wall / 2 or math.inf) for one in scene.cylinders]
    sizes += [one.thickness / 2 for one in scene.layers]
    limit = min([wave, *(max(size, wave / 4) for size in sizes)])
    decade = 10 ** math.floor(math.log10(limit))
    return round(
        decade * max(step for step in (1, 2, 4, 5, 8) if step * decade <= limit * 1.0001), 12
    )


@dataclass(frozen=True, eq=False)
class Layout:
    """A scene and its positions as they lie on the grid. Time `window` starts with the source."""

    scene: Scene
    x: FloatArray
    frequency: float
    polarization: str
    cell: float
    window: float

    def model(self, name: str, description: str, first: int = 0) -> Model:
        """The model of the positions from `first` on. The domain holds all of them."""
        scene, cell, magnetic = self.scene, self.cell, self.polarization == "h"
        margin = cell * (ABSORBING_CELLS + max(CLEAR_CELLS, round(C / self.frequency / 2 / cell)))

        def whole_cells(length: float) -> float:
            return cell * math.ceil(length / cell - 1e-6)

        left = min([self.x[0] - scene.offset / 2, *(one.x - one.radius for one in scene.cylinders)])
        right = max(
            [self.x[-1] + scene.offset / 2, *(one.x + one.radius for one in scene.cylinders)]
        )
        origin = whole_cells(margin - left)
        width = origin + whole_cells(right + margin)
        surface = whole_cells(
            margin + max([*scene.ground.tops, *(one.depth + one.radius for one in scene.cylinders)])
        )
        top, node = surface + whole_cells(scene.height + margin), magnetic * cell / 2
        values = {
            **vars(self),
            "name": name,
            "description": description,
            "component": "Hz" if magnetic else "Ez",
            "cells_per_wavelength": shortest_wavelength(scene, self.frequency) / cell,
            "thickness": "inf" if magnetic else f"{cell:g}",
            "plane": "inf" if magnetic else "0",
            "origin": origin,
            "width": width,
            "surface": surface,
            "top": top,
            "antenna": surface + scene.height - node,
            "step": self.x[1] - self.x[0] if self.x.size > 1 else 0.0,
        }

        def text(midpoint: float, targets: bool) -> str:
            ends = origin + midpoint - node + np.array([-0.5, 0.5]) * scene.offset
            return render(
                "cylinders", **values, targets=targets, transmitter=ends[0], receiver=ends[1]
            )

        facts = {
            "scene": asdict(scene),
            "x_m": self.x[first:].tolist(),
            "x_origin_m": round(origin, 9),
            "cell_m": cell,
            "frequency_ghz": self.frequency,
            "polarization": self.polarization,
            "time_window_ns": self.window,
            "time_zero_ns": math.sqrt(2) / self.frequency,
        }
        cells = round(width * top / cell**2) * (3 if magnetic else 2)
        middle = self.x[self.x.size // 2]
        return Model(
            name, text(self.x[first], True), text(middle, False), self.x.size - first, cells, facts
        )


def lay_out(
    scene: Scene,
    x: FloatArray,
    frequency: float,
    polarization: str,
    cell: float | None = None,
    window: float | None = None,
) -> Layout:
    """Snap everything to the grid, as gprMax would without saying so."""
    size = (
        cell_size(scene, frequency) if cell is None else check_number("cell", cell, at_least=1e-6)
    )
    if size > shortest_wavelength(scene, frequency) / FEWEST_CELLS:
        raise SettingError(
            f"cells of {size:g} m are too coarse for {frequency:g} GHz in this ground; leave "
            f"--cell out to get {cell_size(scene, frequency):g} m"
        )

    def snap(length: float, unit: float = size, shift: float = 0.0) -> float:
        return round(math.floor((length - shift) / unit + 0.5 + 1e-9) * unit + shift, 9)

    steps = np.diff(x)
    if steps.size and (steps.min() <= 0 or np.ptp(steps) > 1e-6 * steps.mean()):
        raise SettingError("gprMax moves its antennas in equal steps: x must rise evenly")
    step = snap(float(steps.mean())) if steps.size else size
    if not step:
        raise SettingError(
            f"a trace spacing of {steps.mean():g} m is under half a cell of {size:g} m"
        )
    # About the middle, so that a symmetric line stays symmetric.
    first = snap((x[0] + x[-1]) / 2 - step * (x.size - 1) / 2)
    cylinders = []
    for one in scene.cylinders:
        cover = round(snap(one.depth) - one.radius, 9)
        if one.radius < size or cover < size:
            raise InputError(
                f"cells of {size:g} m cannot draw a cylinder of radius {one.radius:g} m under a "
                f"cover of {one.cover:g} m; use a smaller --cell"
            )
        cylinders.append(replace(one, x=snap(one.x), cover=cover))
    tops = [snap(top) for top in scene.ground.tops]
    thinnest = min([*np.diff(tops), *(one.wall for one in cylinders if one.wall)], default=size)
    if thinnest < size * (1 - 1e-6):
        raise InputError(
            f"cells of {size:g} m cannot draw so thin a wall or layer; use a smaller --cell"
        )
    # Hz lies at cell centers, so its antennas are an odd number of half cells from the nodes.
    half = size / 2 * (polarization == "h")
    snapped = replace(
        scene,
        cylinders=cylinders,
        layers=[
            one._replace(thickness=round(bottom - top, 9))
            for one, top, bottom in zip(scene.layers, tops, tops[1:], strict=False)
        ],
        height=snap(scene.height, size, half),
        offset=snap(scene.offset, 2 * size, 2 * half),
    )
    positions = np.round(first + step * np.arange(x.size), 9)
    record = window or latest_echo(snapped, positions) + 4 / frequency
    return Layout(
        snapped,
        positions,
        frequency,
        polarization,
        size,
        float(f"{record + math.sqrt(2) / frequency:.4g}"),
    )
