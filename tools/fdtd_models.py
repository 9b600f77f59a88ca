"""A gprMax scene with known truth, and how it is run. The scenes are in fdtd_scenes.py."""

import os
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np

WALL = 1 / 6  # of a plastic pipe's radius
FILLINGS = {"water pipe": "water", "empty pipe": "free_space"}
# The function, the case's half length, and how far the feeds' midpoint lies off the case's center.
ANTENNAS = {
    "gssi-1500": ("GSSI.antenna_like_GSSI_1500", 0.086, -0.001),
    "mala-1200": ("MALA.antenna_like_MALA_1200", 0.092, 0.008),
}


@dataclass(frozen=True)
class Model:
    """`targets` are (x, cover, radius, material), and `layers` (thickness, permittivity) from the
    top. `relief` is the surface's slope, and a hill's height and width. `extra` holds commands."""

    name: str
    kind: str
    frequency: float
    permittivity: float
    targets: tuple
    width: float
    depth: float
    cell: float
    step: float
    offset: float
    window: float
    conductivity: float = 0.005
    height: float = 0.0
    extra: str = ""
    antenna: str = ""
    layers: tuple = ()
    relief: tuple = ()

    def surface(self, x):
        slope, hill, width = self.relief or (0, 0, 1)
        away = np.asarray(x) - self.width / 2
        return self.depth + slope * away + hill * np.exp(-((away / width) ** 2))

    def snapped(self, length):
        return np.round(np.rint(length / self.cell) * self.cell, 6)

    @property
    def positions(self):
        """Midpoints. An antenna's scene is symmetric about its bar, so half of it is run."""
        if self.antenna:
            return self.targets[0][0] - self.step * np.arange(9, -1, -1)
        margin = 16 * self.cell + self.offset / 2
        return np.arange(margin, self.width - margin, self.step)


def input_text(model, midpoint):
    cell, width = model.cell, model.width
    columns = np.arange(0, width - cell / 2, cell if model.relief else width)
    tops = model.snapped(model.surface(columns + cell / 2))
    lines = [
        f"#domain: {width:g} {tops.max() + model.height + 22 * cell:g} {cell}",
        f"#dx_dy_dz: {cell} {cell} {cell}",
        f"#time_window: {model.window:g}e-9",
        f"#material: {model.permittivity or 5} {model.conductivity} 1 0 ground",
        "#material: 3 0 1 0 wall",
        "#material: 80 0.02 1 0 water" * any("water" in one[3] for one in model.targets),
    ]
    for start, end, top in zip(columns, [*columns[1:], width], tops, strict=True):
        lines += [f"#box: {start:g} 0 0 {end:g} {top:g} {cell} ground"] * (model.kind != "rough")
    top = model.depth
    for number, (thickness, permittivity) in enumerate(model.layers):
        lines.append(f"#material: {permittivity} {model.conductivity / 2} 1 0 layer{number}")
        lines.append(f"#box: 0 {top - thickness:g} 0 {width:g} {top:g} {cell} layer{number}")
        top -= thickness
    lines.append(model.extra)
    for x, cover, radius, material in model.targets:
        axis = f"{x:g} {model.snapped(model.surface(x)) - cover - radius:g}"
        rings = [(radius, material)]
        if material in FILLINGS:
            rings = [(radius, "wall"), (radius * (1 - WALL), FILLINGS[material])]
        lines += [f"#cylinder: {axis} 0 {axis} {cell} {size:g} {name}" for size, name in rings]
    transmitter, receiver = (
        f"{x:g} {model.snapped(model.surface(x)) + model.height:g} 0"
        for x in (midpoint - model.offset / 2, midpoint + model.offset / 2)
    )
    lines += [
        f"#waveform: ricker 1 {model.frequency:g}e9 pulse",
        f"#hertzian_dipole: z {transmitter} pulse",
        f"#rx: {receiver}",
        f"#src_steps: {model.step:g} 0 0",
        f"#rx_steps: {model.step:g} 0 0",
    ]
    return "\n".join(filter(None, lines)) + "\n"


EACH_FILE = """
import gprMax
for number in range(1, {count} + 1):
    gprMax.run(inputfile=f"m{{number}}.in", n=1)
"""
UNDER_ANTENNA = """
import gprMax
from gprMax.toolboxes.GPRAntennaModels import GSSI, MALA
for number, away in enumerate({aways}, 1):
    x = {half} + 0.034
    bar = round(x + {middle} + away, 3)
    width = round(max(2 * x, bar + {radius} + 0.05), 3)
    scene = gprMax.Scene()
    scene.add(gprMax.Domain(p1=(width, 0.2, {top} + 0.078)))
    scene.add(gprMax.Discretisation(p1=(0.002,) * 3))
    scene.add(gprMax.TimeWindow(time={window}e-9))
    scene.add(gprMax.Material(er={permittivity}, se={conductivity}, mr=1, sm=0, id="ground"))
    scene.add(gprMax.Box(p1=(0, 0, 0), p2=(width, 0.2, {top}), material_id="ground"))
    scene.add(gprMax.Cylinder(p1=(bar, 0, {axis}), p2=(bar, 0.2, {axis}), r={radius},
                              material_id="pec"))
    for part in {function}(x, 0.1, {top}, resolution=0.002):
        scene.add(part)
    gprMax.run(scenes=[scene], n=1, outputfile=f"m{{number}}")
"""


def command(model, folder):
    x = model.positions
    if model.antenna:
        function, half, middle = ANTENNAS[model.antenna]
        place, cover, radius, _ = model.targets[0]
        facts = {"top": round(model.depth, 3), "axis": round(model.depth - cover - radius, 3)}
        facts |= {"function": function, "half": half, "radius": radius}
        facts |= {"middle": model.snapped(middle), "aways": (place - x).round(3).tolist()}
        script = UNDER_ANTENNA.format(**vars(model), **facts)
    elif model.relief:
        for number, midpoint in enumerate(x, 1):
            (folder / f"m{number}.in").write_text(input_text(model, midpoint))
        script = EACH_FILE.format(count=x.size)
    else:
        (folder / "m.in").write_text(input_text(model, x[0]))
        return ["-m", "gprMax", "m.in", "-n", str(x.size), "--geometry-fixed"]
    (folder / "m.py").write_text(script)
    return ["m.py"]


def run(model):
    """The B-scan as (data, t, x), with x from the positions that gprMax recorded."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        environment = os.environ | {"OMP_NUM_THREADS": "1"}
        call = [sys.executable, *command(model, folder)]
        done = subprocess.run(call, cwd=folder, env=environment, capture_output=True, text=True)
        if done.returncode:
            raise SystemExit(f"gprMax failed on {model.name}:\n{done.stdout[-600:]}{done.stderr}")
        traces, x = [], []
        for number in range(1, model.positions.size + 1):
            with h5py.File(folder / f"m{number}.h5") as file:
                receiver, step = file["rxs/rx1"], file.attrs["dt"] * 1e9
                traces.append(receiver["Ey" if model.antenna else "Ez"][:])
                x.append((receiver.attrs["Position"] + file["srcs/src1"].attrs["Position"])[0] / 2)
    data, x = np.array(traces).T, np.array(x)
    if model.antenna:  # the antenna stood still, and the bar moved
        _, half, middle = ANTENNAS[model.antenna]
        x = x + model.positions - (half + 0.034 + model.snapped(middle))
        mirrored = 2 * model.targets[0][0] - x[::-1]
        fresh = mirrored > x[-1] + model.step / 2
        data, x = np.hstack([data, data[:, ::-1][:, fresh]]), np.r_[x, mirrored[fresh]]
    return data, step * np.arange(len(data)), x
