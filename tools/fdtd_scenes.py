"""gprMax scenes with known truth, for what the harmonic solver cannot model or must not judge.

    python tools/fdtd_scenes.py FOLDER [NAME...]

Writes NAME.npz for each scene that FOLDER lacks. The 2-D scenes take one to three minutes each
on one core, and those under the 3-D model of the GSSI 1.5 GHz antenna about half an hour.
"""

import os
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np


@dataclass(frozen=True)
class Model:
    """`targets` are (x, cover, radius, material); `extra` holds more gprMax commands."""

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
    antenna: bool = False


def concrete(name, permittivity, targets, kind="concrete", **changes):
    sizes = {"width": 0.9, "depth": 0.24, "cell": 0.002, "step": 0.01, "offset": 0.04, "window": 6}
    sizes = {"frequency": 1.5, "conductivity": 0.01} | sizes | changes
    return Model(name, kind, permittivity=permittivity, targets=metal(targets), **sizes)


def soil(name, permittivity, targets, kind="utilities", **changes):
    sizes = {"width": 3.2, "depth": 1.2, "cell": 0.008, "step": 0.04, "offset": 0.16, "window": 28}
    sizes = {"frequency": 0.4, "conductivity": 0.003} | sizes | changes
    return Model(name, kind, permittivity=permittivity, targets=metal(targets), **sizes)


def metal(targets):
    return tuple((*target, "pec")[:4] for target in targets)


def gssi(name, permittivity, cover, radius):
    sizes = {"width": 0.56, "depth": cover + 2 * radius + 0.04, "step": 0.012, "offset": 0.06}
    sizes |= {"window": 3.2 + 14 * cover, "antenna": True}
    return concrete(name, permittivity, [(0.28, cover, radius)], "3-D antenna", **sizes)


PATCHES = """#soil_peplinski: 0.7 0.3 2.0 2.66 0.04 0.07 mixture
#fractal_box: 0 0 0 3.2 1.2 0.008 1.5 1 1 1 20 mixture patches {seed}"""
ROUGH = """#fractal_box: 0 0 0 3.2 1.2 0.008 1.5 1 1 1 1 ground rough
#add_surface_roughness: 0 1.2 0 3.2 1.2 0.008 1.5 1 1 1.176 1.224 rough 5"""
LAYERS = """#material: 12 0.005 1 0 clay
#triangle: 0 0 0 3.2 0 0 3.2 0.45 0 0.008 clay
#box: 0 0 0 3.2 0.1 0.008 clay"""
SLAB_BOTTOM = "#box: 0 0 0 0.9 0.06 0.002 free_space"

MODELS = (
    concrete("dense", 7, [(0.15 + 0.1 * k, 0.05, 0.008) for k in range(7)], "dense"),
    concrete("deep_mat", 7, [(0.05 + 0.1 * k, 0.1, 0.008) for k in range(9)], "deep mat"),
    concrete("tight_mat", 8, [(0.18 + 0.076 * k, 0.066, 0.006) for k in range(8)], "deep mat"),
    concrete(
        "two_layers",
        6,
        [(x, 0.04, 0.006) for x in (0.15, 0.35, 0.55, 0.75)]
        + [(x, 0.13, 0.008) for x in (0.23, 0.45, 0.68)],
        "dense",
    ),
    soil("pipes", 9, [(0.8, 0.4, 0.048), (1.6, 0.8, 0.08), (2.4, 0.56, 0.104, "free_space")]),
    soil("layers", 5, [(1.0, 0.48, 0.056), (2.2, 0.32, 0.04)], "layers", extra=LAYERS),
    concrete("slab", 8, [(0.25, 0.07, 0.01), (0.6, 0.1, 0.014)], "layers", extra=SLAB_BOTTOM),
    concrete("air_bars", 6, [(0.3, 0.08, 0.012), (0.62, 0.11, 0.02)], "air", height=0.1),
    concrete("low", 9, [(0.22, 0.06, 0.01), (0.5, 0.1, 0.016), (0.72, 0.08, 0.008)], height=0.01),
    soil("rough", 6, [(1.0, 0.48, 0.064), (2.2, 0.64, 0.08)], "rough", extra=ROUGH, height=0.048),
    soil(
        "patchy", 0, [(1.0, 0.48, 0.064), (2.2, 0.64, 0.08)], "patchy", extra=PATCHES.format(seed=3)
    ),
    soil("patchy_empty", 0, [], "patchy", extra=PATCHES.format(seed=4)),
    concrete("shallow", 5, [(0.2, 0.024, 0.006), (0.45, 0.034, 0.008), (0.7, 0.044, 0.01)]),
    soil("wet", 16, [(1.0, 0.32, 0.048), (2.2, 0.48, 0.072)], frequency=0.3, conductivity=0.01),
    soil("big_pipe", 4, [(1.6, 0.56, 0.2)]),
    concrete("ducts", 6.5, [(0.24, 0.08, 0.02, "free_space"), (0.62, 0.1, 0.024)]),
    concrete("deep_bars", 5.5, [(0.2, 0.12, 0.012), (0.46, 0.15, 0.016), (0.7, 0.1, 0.01)]),
    soil("air_pipes", 7, [(1.1, 0.4, 0.08), (2.1, 0.32, 0.056)], "air", height=0.32),
    gssi("gssi_shallow", 8, 0.036, 0.006),
    gssi("gssi_deep", 5, 0.09, 0.012),
    gssi("gssi_middle", 10, 0.064, 0.01),
)


def positions(model):
    """Midpoints. An antenna scene is symmetric about its bar, so half of it is run."""
    if model.antenna:
        return model.targets[0][0] - model.step * np.arange(13, -1, -1)
    margin = 16 * model.cell + model.offset / 2
    return np.arange(margin, model.width - margin, model.step)


def input_text(model):
    cell, top, first = model.cell, model.depth, positions(model)[0]
    thick, width = (0.16, 0.4) if model.antenna else (cell, model.width)
    air = 0.07 if model.antenna else model.height + 22 * cell
    lines = [
        f"#domain: {width:g} {top + air:g} {thick:g}",
        f"#dx_dy_dz: {cell} {cell} {cell}",
        f"#time_window: {model.window:g}e-9",
        f"#material: {model.permittivity or 5} {model.conductivity} 1 0 ground",
        f"#box: 0 0 0 {width:g} {top:g} {thick:g} ground" * ("rough" not in model.extra),
        model.extra,
    ]
    for x, cover, radius, material in model.targets:
        axis = f"{x:g} {top - cover - radius:g}"
        lines.append(f"#cylinder: {axis} 0 {axis} {thick:g} {radius:g} {material}")
    lines += [
        f"#waveform: ricker 1 {model.frequency:g}e9 pulse",
        f"#hertzian_dipole: z {first - model.offset / 2:g} {top + model.height:g} 0 pulse",
        f"#rx: {first + model.offset / 2:g} {top + model.height:g} 0",
        f"#src_steps: {model.step:g} 0 0",
        f"#rx_steps: {model.step:g} 0 0",
    ]
    return "\n".join(filter(None, lines)) + "\n"


ANTENNA_SCRIPT = """
import gprMax
from gprMax.toolboxes.GPRAntennaModels.GSSI import antenna_like_GSSI_1500
for number, x in enumerate({positions}, 1):
    scene = gprMax.Scene()
    scene.add(gprMax.Domain(p1=(0.4, 0.16, {top} + 0.07)))
    scene.add(gprMax.Discretisation(p1=(0.002,) * 3))
    scene.add(gprMax.TimeWindow(time={window}e-9))
    scene.add(gprMax.Material(er={permittivity}, se=0.01, mr=1, sm=0, id="ground"))
    scene.add(gprMax.Box(p1=(0, 0, 0), p2=(0.4, 0.16, {top}), material_id="ground"))
    scene.add(gprMax.Cylinder(p1=(0.28, 0, {axis}), p2=(0.28, 0.16, {axis}), r={radius},
                              material_id="pec"))
    for part in antenna_like_GSSI_1500(x, 0.08, {top}, resolution=0.002):
        scene.add(part)
    gprMax.run(scenes=[scene], n=1, outputfile=f"m{{number}}")
"""


def command(model, folder):
    x = positions(model)
    if not model.antenna:
        (folder / "m.in").write_text(input_text(model))
        return ["-m", "gprMax", "m.in", "-n", str(x.size), "--geometry-fixed"]
    _, cover, radius, _ = model.targets[0]
    facts = {"top": round(model.depth, 3), "axis": round(model.depth - cover - radius, 3)}
    facts |= {"window": model.window, "permittivity": model.permittivity, "radius": radius}
    (folder / "m.py").write_text(ANTENNA_SCRIPT.format(positions=x.round(3).tolist(), **facts))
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
        for number in range(1, positions(model).size + 1):
            with h5py.File(folder / f"m{number}.h5") as file:
                receiver, step = file["rxs/rx1"], file.attrs["dt"] * 1e9
                traces.append(receiver["Ey" if model.antenna else "Ez"][:])
                x.append((receiver.attrs["Position"] + file["srcs/src1"].attrs["Position"])[0] / 2)
    data, x = np.array(traces).T, np.array(x)
    if model.antenna:
        # The receiver and transmitter do not straddle the case's center: mirror about the bar.
        left = x < model.targets[0][0] + 1e-6
        data, x = data[:, left], x[left]
        mirrored = 2 * model.targets[0][0] - x[::-1]
        fresh = mirrored > x[-1] + 1e-6
        data, x = np.hstack([data, data[:, ::-1][:, fresh]]), np.r_[x, mirrored[fresh]]
    return data, step * np.arange(len(data)), x


def main():
    folder, names = Path(sys.argv[1]), sys.argv[2:]
    folder.mkdir(parents=True, exist_ok=True)
    for model in MODELS:
        path = folder / f"{model.name}.npz"
        if not path.exists() and (not names or model.name in names):
            data, t, x = run(model)
            np.savez(path, data=data, t=t, x=x)
            print(path, flush=True)


if __name__ == "__main__":
    main()
