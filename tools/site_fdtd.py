"""Trace a small slab that 3-D gprMax has simulated, with its shadows and multiples.

    python tools/site_fdtd.py FOLDER [--jobs N]

Five bars cross over a conduit that bends, and the slab has air under it. The twelve lines take
over an hour on one core, and the run resumes.
"""

import argparse
import itertools
from dataclasses import replace
from pathlib import Path

import numpy as np
from site_scorecard import Drawn, Thing, print_table, scored

import gprhyp_plugin as gh
from gprhyp_plugin.simulation.fdtd.runner import Runner, execute, plan_run

CELL, MARGIN, SIDE, SURFACE, BACK_WALL = 0.01, 0.12, 0.96, 0.45, 0.11  # m
PERMITTIVITY, FREQUENCY, OFFSET, STEP, LINE_SPACING = 5, 0.9, 0.04, 0.03, 0.16
# Each object's kind, its radius, and its path as x, y and cover.
OBJECTS = [
    *(("bar", 0.01, [(x, -0.11, 0.06), (x, 1.07, 0.06)]) for x in (0.16, 0.46, 0.79)),
    *(("bar", 0.01, [(-0.11, y, 0.08), (1.07, y, 0.08)]) for y in (0.3, 0.65)),
    ("pipe", 0.02, [(-0.1, 0.98, 0.18), (0.5, 0.58, 0.18), (0.85, -0.1, 0.2)]),
]


def lines():
    """Each one's name, start and end, as x + iy."""
    for k, across in enumerate(np.arange(LINE_SPACING / 2, SIDE, LINE_SPACING)):
        yield f"X{k}", 1j * across, SIDE + 1j * across
        yield f"Y{k}", complex(across), across + 1j * SIDE


def model(start, end):
    def at(place, z):
        return f"{place.real + MARGIN:.3f} {place.imag + MARGIN:.3f} {z:.3f}"

    way, width = (end - start) / SIDE, SIDE + 2 * MARGIN
    rows = [
        f"#title: slab [gprhyp surface={SURFACE}]",
        f"#domain: {width:.2f} {width:.2f} {SURFACE + 0.12:.2f}",
        f"#dx_dy_dz: {CELL} {CELL} {CELL}",
        "#time_window: 8e-9",
        "#pml_cells: 7",
        f"#material: {PERMITTIVITY} 0.005 1 0 concrete",
        f"#box: 0 0 {BACK_WALL} {width:.2f} {width:.2f} {SURFACE} concrete",
    ]
    for _, radius, path in OBJECTS:
        points = [at(complex(x, y), SURFACE - cover - radius) for x, y, cover in path]
        rows += [f"#cylinder: {a} {b} {radius} pec" for a, b in itertools.pairwise(points)]
    steps = f"{STEP * way.real:.2f} {STEP * way.imag:.2f} 0"
    across = "y" if way.real > 0.5 else "x"
    rows += [
        f"#waveform: ricker 1 {FREQUENCY}e9 pulse",
        f"#hertzian_dipole: {across} {at(start - way * OFFSET / 2, SURFACE)} pulse",
        f"#rx: {at(start + way * OFFSET / 2, SURFACE)}",
        f"#src_steps: {steps}",
        f"#rx_steps: {steps}",
    ]
    return "\n".join(rows) + "\n"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--jobs", type=int)
    options = parser.parse_args()
    runner, traces = Runner(jobs=options.jobs), round(SIDE / STEP) + 1
    version = runner.version()
    runs = [
        plan_run(name, model(start, end), traces, options.folder, version)
        for name, start, end in lines()
    ]
    execute(runner, runs, 5e8)

    things = [Thing(path, kind=kind) for kind, _, path in OBJECTS]
    truth = Drawn((SIDE, SIDE), LINE_SPACING, things, FREQUENCY, PERMITTIVITY)
    profiles = [
        replace(gh.read(run.path(1)), source=k[0]) for run, k in zip(runs, lines(), strict=True)
    ]
    rows = (f"{name},{a.real},{a.imag},{b.real},{b.imag}" for name, a, b in lines())
    (options.folder / "layout.csv").write_text("\n".join(rows))
    site = gh.analyze_site(profiles, layout=options.folder / "layout.csv")
    site.save(options.folder / "result")
    print(site.to_dataframe().iloc[:, :16].round(3).to_string(index=False))
    print_table({"3-D gprMax": [scored(truth, site.objects)]})


if __name__ == "__main__":
    main()
