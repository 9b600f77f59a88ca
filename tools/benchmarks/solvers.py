import os
import subprocess
import sys
from functools import partial

import joblib
import numpy as np

import gprhyp_plugin as gh
from benchmarks.measure import DATA, process, timed
from gprhyp_plugin.simulation.fdtd.cylinders import lay_out

X, FREQUENCIES = np.linspace(-1, 1, 81), np.linspace(1.5, 3.5, 41)
TRACE = DATA / "reference/scenario1_trace.in"
CALL = (
    "import numpy as np, gprhyp_plugin as gh; gh.scattered_field(gh.scenario(1), "
    "np.linspace(-1, 1, 81), np.linspace(1.5, 3.5, 41), {!r})"
)


def solvers(folder):
    """scenario 1 at 81 positions and 41 frequencies, against gprMax at 2 mm on all cores"""
    cores = joblib.cpu_count()
    text = (
        TRACE.read_text()
        if TRACE.exists()
        else lay_out(gh.scenario(1), X[40:41], 2.5, "e", 0.002).model("trace", "").text
    )
    for core in range(cores):
        (folder / f"trace{core}.in").write_text(text)

    def on_each_core():
        calls = ([sys.executable, "-m", "gprMax", folder / f"trace{k}.in"] for k in range(cores))
        environment = os.environ | {"OMP_NUM_THREADS": "1"}
        running = [
            subprocess.Popen(call, env=environment, stdout=subprocess.DEVNULL) for call in calls
        ]
        if max(abs(one.wait()) for one in running):
            raise SystemExit("gprMax failed")

    whole = timed(on_each_core, 2)[0] * X.size / cores
    model = "the reference" if TRACE.exists() else "our own"
    yield f"gprMax: {whole:.0f} s, scaled from {cores} traces of {model} model"
    for solver in ("mom", "harmonic"):
        seconds, _ = timed(partial(gh.scattered_field, gh.scenario(1), X, FREQUENCIES, solver), 10)
        _, memory = process([sys.executable, "-c", CALL.format(solver)], 1)
        yield f"{solver}: {seconds:.3f} s, {whole / seconds:.0f} times faster, {memory:.2f} GB"
