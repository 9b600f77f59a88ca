"""Check the grid analysis on a coarse 3-D gprMax model of Yufryakov and Linnikov's sandbox.

    python tools/sandbox_fdtd.py FOLDER [--dip 30] [--every 2] [--jobs N]

With 1 cm cells and every second line it takes about 90 minutes on one core, and resumes.
"""

import argparse
from pathlib import Path

import numpy as np

import gprhyp_plugin as gh
from gprhyp_plugin.simulation.fdtd.papers import sandbox
from gprhyp_plugin.simulation.fdtd.runner import Runner, execute, plan_run


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--dip", type=float, default=30)
    parser.add_argument("--every", type=int, default=2)
    parser.add_argument("--jobs", type=int)
    options = parser.parse_args()
    models, runner = sandbox(options.dip, 0.01)[:: options.every], Runner(jobs=options.jobs)
    version, facts = runner.version(), models[0].facts
    runs = [plan_run(one.name, one.text, one.traces, options.folder, version) for one in models]
    execute(runner, runs, models[0].bytes)

    lines = [gh.read(run.path(1)) for run in runs]
    grid = gh.analyze_grid(lines, line_spacing=models[1].facts["y_m"] - facts["y_m"])
    grid.save(options.folder / "result")
    print(f"{len(grid.cylinders)} cylinders found; found / true:")
    for found in grid.cylinders:
        true = min(
            facts["cylinders"], key=lambda one: abs(np.mean(one["ends_m"], 0)[0] - found.x.value)
        )
        ends = np.array(true["ends_m"])
        dx, dy, dz = ends[1] - ends[0]
        dip = np.arctan2(-dz, np.hypot(dx, dy))
        pairs = {
            "azimuth": (found.azimuth, np.degrees(np.arctan2(dy, dx))),
            "dip": (found.dip, np.degrees(dip)),
            "length": (found.length, np.linalg.norm([dx, dy, dz])),
            "cover": (
                found.cover,
                facts["surface_z_m"] - ends[:, 2].mean() - true["radius_m"] / np.cos(dip),
            ),
            "permittivity": (found.permittivity, facts["permittivity"]),
        }
        print(
            ", ".join(
                f"{k} {ours.value or np.nan:.3g} / {value:.3g}"
                for k, (ours, value) in pairs.items()
            )
        )


if __name__ == "__main__":
    main()
