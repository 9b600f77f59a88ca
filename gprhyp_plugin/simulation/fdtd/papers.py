"""The models of Giannakis et al. and of Yufryakov and Linnikov. Each template says what is ours."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np

from gprhyp_plugin.model.errors import SettingError, check_choice, check_number
from gprhyp_plugin.model.scene import Cylinder
from gprhyp_plugin.simulation.fdtd.model import Model, render

# The paper's covers of 0.65, 0.9 and 0.9 m, moved to put the axes on the 9 mm grid.
PIPES = (
    Cylinder(0.999, 0.652, 0.05, 3),
    Cylinder(2.25, 0.899, 0.1, 3),
    Cylinder(3.501, 0.903, 0.15, 3),
)
BARS = tuple(
    Cylinder(round(0.17 + 0.19 * k, 3), round(depth - radius, 4), radius)
    for k, (depth, radius) in enumerate(
        (d, r) for r in (0.0127, 0.0079) for d in (0.06, 0.09, 0.12)
    )
)


def _line(
    name: str, cylinders: tuple[Cylinder, ...], traces: int, cells: int, **facts: float
) -> Model:
    text, empty = (render(name, name=name, cylinders=cylinders, targets=t) for t in (True, False))
    return Model(
        name, text, empty, traces, cells, {"cylinders": list(map(asdict, cylinders)), **facts}
    )


def three_pipes() -> list[Model]:
    return [
        _line("three_pipes", PIPES, 151, 4 * 500 * 194, cell_m=0.009, offset_m=0.036, step_m=0.027)
    ]


def six_bars() -> list[Model]:
    return [_line("six_bars", BARS, 151, 2 * 1300 * 300, cell_m=0.001, offset_m=0.04, step_m=0.008)]


def sandbox(dip: float = 0.0, cell: float = 0.005) -> list[Model]:
    """One model for each line of the grid."""
    check_number("dip", dip, at_least=0, at_most=40)
    check_number("cell", cell, at_least=0.001, at_most=0.01)
    step, offset, length, permittivity = 0.04, 0.04, 0.5, 4
    step, offset = (cell * round(size / cell) for size in (step, offset))
    traces, lines, margin = 26, 21, 15 * cell
    width, breadth = (2 * margin + step * (count - 1) for count in (traces, lines))
    azimuth, tilt = np.radians(60), np.radians(dip)
    along = np.array(
        [np.cos(azimuth) * np.cos(tilt), np.sin(azimuth) * np.cos(tilt), -np.sin(tilt)]
    )
    cover = 0.15 + length / 2 * np.sin(tilt)
    surface = cell * np.ceil((cover + 0.08 + length / 2 * np.sin(tilt) + margin) / cell)
    cylinders, truth = [], []
    for place, radius in ((-0.3, 0.02), (0.0, 0.005), (0.3, 0.04)):
        radius = max(radius, cell)  # a thinner one would fall between the cells
        middle = np.array([(width + offset) / 2 + place, breadth / 2, surface - cover - radius])
        middle[:2] -= cover * np.tan(tilt) * along[:2]  # its echo is seen down the dip
        ends = np.rint((middle + np.outer([-0.5, 0.5], length * along)) / cell) * cell
        cylinders.append((ends.ravel().tolist(), radius))
        truth.append({"ends_m": ends.round(6).tolist(), "radius_m": radius})
    shared: dict[str, Any] = {"dip": dip, "cell": cell, "step": step, "permittivity": permittivity}
    shared |= {
        "width": width + offset,
        "breadth": breadth,
        "surface": surface,
        "top": surface + margin,
    }
    shared |= {"frequency": 1.0, "window": round(2.5 + 16 * (cover + 0.2), 1), "lines": lines}
    shared |= {"transmitter": margin, "receiver": margin + offset, "cylinders": cylinders}
    facts = {"cylinders": truth, "surface_z_m": round(float(surface), 6), "cell_m": cell}
    facts |= {"permittivity": permittivity, "offset_m": offset, "step_m": step}
    cells, models = round((width + offset) * breadth * (surface + margin) / cell**3), []
    for line in range(1, lines + 1):
        name, y = f"sandbox_{line:02}_line", margin + step * (line - 1)
        text, empty = (
            render("sandbox", **shared, name=name, line=line, y=y, targets=t) for t in (True, False)
        )
        models.append(Model(name, text, empty, traces, cells, facts | {"y_m": round(y, 6)}))
    return models


def paper_models(name: str, options: Mapping[str, Any]) -> list[Model]:
    """Only the sandbox has `options`: its dip and cell."""
    makers, name = {"three-pipes": three_pipes, "six-bars": six_bars}, name.replace("_", "-")
    check_choice("--model", name, (*makers, "sandbox"))
    if unused := set(options) - ({"dip", "cell"} if name == "sandbox" else set()):
        raise SettingError(f"--{min(unused).replace('_', '-')} does not apply to --model {name}")
    return makers[name]() if name in makers else sandbox(**options)
