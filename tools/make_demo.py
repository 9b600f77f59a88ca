"""Simulate the slab behind `gprhyp demo` with gprMax, and store it as a 16-bit DZT.

    python tools/make_demo.py

Takes about three minutes on one core.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.interpolate import CubicSpline

import gprhyp_plugin as gh
from gprhyp_plugin.formats.writers import dzt_bytes

ROOT = Path(__file__).parents[1]
MODEL = ROOT / "input_templates/demo.in"
EXAMPLES = ROOT / "gprhyp_plugin/examples"
TRACES, SAMPLES, RANGE, LEAD_IN = 138, 256, 6.4, 0.45
NOISE = 0.02  # of the strongest echo


def commands(name):
    lines = MODEL.read_text().splitlines()
    return [line.split()[1:] for line in lines if line.startswith(f"#{name}:")]


def main():
    with tempfile.TemporaryDirectory() as folder:
        shutil.copy(MODEL, folder)
        call = [sys.executable, "-m", "gprMax", MODEL.name, "-n", str(TRACES), "--geometry-fixed"]
        subprocess.run(call, cwd=folder, env=os.environ | {"OMP_NUM_THREADS": "1"}, check=True)
        run = gh.read(folder)

    t = np.arange(SAMPLES) * RANGE / SAMPLES
    data = CubicSpline(run.t, run.data)(np.maximum(t - LEAD_IN, 0))
    echo = np.abs(data - np.median(data, axis=1, keepdims=True)).max()
    data += np.random.default_rng(0).normal(0, NOISE * echo, data.shape)
    # As from an instrument, which does not know these.
    unknown = replace(run, data=data, t=t, x=run.x - run.x[0], offset=None, time_zero=None)
    (EXAMPLES / "simulated_slab.DZT").write_bytes(dzt_bytes(unknown, bits=16))

    surface = float(commands("box")[0][4])
    bars = [(float(words[0]), float(words[1]), float(words[6])) for words in commands("cylinder")]
    truth = {
        "permittivity": float(commands("material")[0][0]),
        "offset_m": run.offset,
        "targets": [
            {"x_m": round(x - run.x[0], 6), "cover_m": round(surface - y - r, 6), "radius_m": r}
            for x, y, r in bars
        ],
    }
    (EXAMPLES / "simulated_slab.json").write_text(json.dumps(truth, indent=1) + "\n")


if __name__ == "__main__":
    main()
