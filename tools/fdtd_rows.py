"""Rows of unlike bars under gprMax's 3-D antenna models.

    python tools/fdtd_rows.py FOLDER [NAME...]

Writes NAME.npz for each row that FOLDER lacks, in about 20 minutes each on one core. Every trace
is kept as it is finished, so a run that was stopped goes on.
"""

import os
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np
from fdtd_models import ANTENNAS

STEP, BEYOND = 0.016, 0.096  # m between traces, and from the outer bars to the line's ends
HALF, ABSORBING = 0.16, 0.014  # m: half the domain, which moves with the antenna, and its rim
SCRIPT = """
import gprMax
from gprMax.toolboxes.GPRAntennaModels import GSSI, MALA
scene, size = gprMax.Scene(), (2 * {half}, 0.148, {top} + 0.066)
scene.add(gprMax.Domain(p1=size))
scene.add(gprMax.Discretisation(p1=(0.002,) * 3))
scene.add(gprMax.PMLThickness(thickness=6))
scene.add(gprMax.TimeWindow(time={window}e-9))
scene.add(gprMax.Material(er={permittivity}, se={conductivity}, mr=1, sm=0, id="ground"))
scene.add(gprMax.Box(p1=(0, 0, 0), p2=(*size[:2], {top}), material_id="ground"))
for x, z, radius in {near}:
    scene.add(gprMax.Cylinder(p1=(x, 0, z), p2=(x, size[1], z), r=radius, material_id="pec"))
for part in {function}({half} - {middle}, size[1] / 2, {top}, resolution=0.002):
    scene.add(part)
gprMax.run(scenes=[scene], n=1, outputfile="m", hide_progress_bars=True)
"""


@dataclass(frozen=True)
class Row:
    """`bars` are (x, cover, radius) in whole cells of 2 mm."""

    antenna: str
    permittivity: float
    conductivity: float
    window: float
    bars: tuple[tuple[float, float, float], ...]

    @property
    def x(self) -> np.ndarray:
        return np.arange(self.bars[0][0] - BEYOND, self.bars[-1][0] + BEYOND + STEP / 2, STEP)


ROWS = {
    "mala_row": Row(
        "mala-1200",
        7.0,
        0.015,
        5.0,
        ((0.096, 0.05, 0.008), (0.256, 0.064, 0.014), (0.416, 0.04, 0.004), (0.576, 0.044, 0.012)),
    ),
    "gssi_row": Row(
        "gssi-1500",
        5.8,
        0.025,
        4.0,
        ((0.096, 0.046, 0.01), (0.256, 0.06, 0.006), (0.416, 0.036, 0.006), (0.576, 0.056, 0.016)),
    ),
}


def trace(row: Row, midpoint: float) -> tuple[np.ndarray, float]:
    """The receiver's field, and its time step in ns."""
    function, _, middle = ANTENNAS[row.antenna]
    top = round(max(cover + 2 * radius for _, cover, radius in row.bars) + 0.02, 3)
    near = [
        (round(HALF + x - midpoint, 3), round(top - cover - radius, 3), radius)
        for x, cover, radius in row.bars
        if abs(x - midpoint) + radius < HALF - ABSORBING
    ]
    facts = {"half": HALF, "top": top, "near": near, "function": function}
    script = SCRIPT.format(**vars(row), **facts, middle=0.002 * round(middle / 0.002))
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "m.py").write_text(script)
        call, environment = [sys.executable, "m.py"], os.environ | {"OMP_NUM_THREADS": "1"}
        done = subprocess.run(call, cwd=folder, env=environment, capture_output=True, text=True)
        if done.returncode:
            raise SystemExit(f"gprMax failed:\n{done.stdout[-600:]}{done.stderr}")
        with h5py.File(Path(folder, "m.h5")) as file:
            return file["rxs/rx1/Ey"][:], file.attrs["dt"] * 1e9


def simulated(name: str, folder: Path) -> Path:
    """The file with the row's `data`, `t` and `x`."""
    row, path = ROWS[name], folder / f"{name}.npz"
    if path.exists():
        return path
    (folder / name).mkdir(parents=True, exist_ok=True)
    parts = [folder / name / f"{number}.npz" for number in range(row.x.size)]
    for part, midpoint in zip(parts, row.x.tolist(), strict=True):
        if not part.exists():
            field, step = trace(row, midpoint)
            np.savez(part.with_stem("unfinished"), field=field, step=step)
            part.with_stem("unfinished").replace(part)
    data = np.array([np.load(part)["field"] for part in parts]).T[::4]
    np.savez(path, data=data, t=4 * np.load(parts[0])["step"] * np.arange(len(data)), x=row.x)
    return path


if __name__ == "__main__":
    for one in sys.argv[2:] or ROWS:
        print(simulated(one, Path(sys.argv[1])), flush=True)
