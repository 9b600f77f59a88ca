import sys

import joblib
import numpy as np

import gprhyp_plugin as gh
from benchmarks.measure import process, timed
from gprhyp_plugin.simulation.fdtd.cylinders import lay_out
from gprhyp_plugin.simulation.fdtd.runner import Runner, execute, plan_run

X, FREQUENCIES = np.linspace(-1, 1, 81), np.linspace(1.5, 3.5, 41)
CALL = (
    "import numpy as np, gprhyp_plugin as gh; gh.scattered_field(gh.scenario(1), "
    "np.linspace(-1, 1, 81), np.linspace(1.5, 3.5, 41), {!r})"
)


def solvers(folder, per_core=2):
    """scenario 1 at 81 positions and 41 frequencies, against gprMax at 2 mm on all cores"""
    model = lay_out(gh.scenario(1), X, 2.5, "e", 0.002).model("scenario_1", "")
    runner, traces = Runner(), per_core * joblib.cpu_count()
    run = plan_run("scene", model.text, traces, folder, runner.version())
    seconds, _ = timed(lambda: execute(runner, [run], model.bytes), 1)
    whole = seconds * X.size / traces
    yield f"gprMax: {whole:.0f} s, scaled from {traces} traces"
    for solver in ("mom", "harmonic"):
        seconds, _ = timed(lambda s=solver: gh.scattered_field(gh.scenario(1), X, FREQUENCIES, s))
        _, memory = process([sys.executable, "-c", CALL.format(solver)], 1)
        yield f"{solver}: {seconds:.3f} s, {whole / seconds:.0f} times faster, {memory:.2f} GB"
