import os
import statistics
import subprocess
import sys
import time
from functools import partial

import joblib
import numpy as np

import gprhyp_plugin as gh
from benchmarks.measure import DATA, GPRHYP, process, timed
from gprhyp_plugin.simulation.fdtd.cylinders import lay_out
from gprhyp_plugin.simulation.fdtd.own_runs import open_model
from gprhyp_plugin.simulation.own_model import solve

POSITIONS = 81
TRACE = DATA / "reference/scenario1_trace.in"
PROCESSES = 7
# The clock starts before the names are looked up, since that loads the solver.
FIRST_CALL = f"""
import resource, sys, time
import numpy as np, gprhyp_plugin as gh
x, frequencies = np.linspace(-0.5, 0.5, {POSITIONS}), np.linspace(1.5, 3.5, 41)
start = time.perf_counter()
gh.scattered_field(gh.scenario(1), x, frequencies, sys.argv[1])
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""
DECK_TRACES = 80
DECK = """\
#title: a deck with an overlay
#domain: 0.600 0.300 0.002
#dx_dy_dz: 0.002 0.002 0.002
#time_window: 6e-9
#material: 7 0.01 1 0 concrete
#material: 4.5 0.002 1 0 asphalt
#material: 3 0 1 0 pvc
#waveform: ricker 1 1.5e9 pulse
#hertzian_dipole: z 0.040 0.252 0 pulse
#rx: 0.080 0.252 0
#src_steps: 0.006 0 0
#rx_steps: 0.006 0 0
#box: 0 0.050 0 0.600 0.210 0.002 concrete
#box: 0 0.210 0 0.600 0.250 0.002 asphalt
#cylinder: 0.200 0.162 0 0.200 0.162 0.002 0.008 pec
#cylinder: 0.400 0.120 0 0.400 0.120 0.002 0.020 pvc
#cylinder: 0.400 0.120 0 0.400 0.120 0.002 0.016 free_space
"""


def solvers(folder):
    """scenario 1 at 81 positions and 41 frequencies, against gprMax at 2 mm on all cores"""
    cores = joblib.cpu_count()
    text = (
        TRACE.read_text()
        if TRACE.exists()
        else lay_out(gh.scenario(1), np.zeros(1), 2.5, "e", 0.002).model("trace", "").text
    )
    for core in range(cores):
        (folder / f"trace{core}.in").write_text(text)

    calls = [[sys.executable, "-m", "gprMax", folder / f"trace{k}.in"] for k in range(cores)]
    whole = timed(partial(_side_by_side, calls), 2)[0] * POSITIONS / cores
    model = "the reference" if TRACE.exists() else "our own"
    yield f"gprMax: {whole:.0f} s, scaled from {cores} traces of {model} model"
    for solver in ("mom", "harmonic"):
        runs = [_plain_program(solver) for _ in range(PROCESSES)]
        call, program, memory = map(statistics.median, zip(*runs, strict=True))
        yield (
            f"{solver}: first call {call:.3f} s, {whole / call:.0f} times faster; whole process "
            f"{program:.2f} s, {whole / program:.0f} times faster, {memory:.2f} GB "
            f"(medians of {PROCESSES} fresh processes)"
        )


def _plain_program(solver: str) -> tuple[float, float, float]:
    """The seconds of its first call and of its whole process, and its peak memory in GB."""
    environment = {
        name: value
        for name, value in os.environ.items()
        if not name.endswith("_THREADS") and name != "PYTHONDONTWRITEBYTECODE"
    }
    start = time.perf_counter()
    printed = subprocess.check_output([sys.executable, "-c", FIRST_CALL, solver], env=environment)
    seconds = time.perf_counter() - start
    call, memory = map(float, printed.split())
    return call, seconds, memory / (1e9 if sys.platform == "darwin" else 1e6)


def own_model(folder):
    """a model of an overlay, a slab over air, a bar and a duct, against gprMax on all cores"""
    model = folder / "deck.in"
    model.write_text(DECK)
    opened = open_model(model)
    ours, _ = timed(partial(solve, opened, DECK_TRACES), 5)
    cores = joblib.cpu_count()
    call = [sys.executable, "-m", "gprMax", model, "-n", str(DECK_TRACES)]
    shares = np.array_split(np.arange(1, DECK_TRACES + 1), cores)
    calls = [[*call[:-1], str(len(one)), "-i", str(one[0])] for one in shares]
    theirs, _ = timed(partial(_side_by_side, calls), 1)
    yield f"gprMax: {theirs:.1f} s for {DECK_TRACES} traces at 2 mm, one process a core"
    yield f"mom: {ours:.3f} s, {theirs / ours:.0f} times faster"
    output = ["--traces", DECK_TRACES, "-o", folder / "scan.h5"]
    command, memory = process([*GPRHYP, "simulate", model, *output], 2)
    yield f"gprhyp simulate: {command:.2f} s, {theirs / command:.0f} times faster, {memory:.2f} GB"


def _side_by_side(calls):
    environment = os.environ | {"OMP_NUM_THREADS": "1"}
    running = [subprocess.Popen(call, env=environment, stdout=subprocess.DEVNULL) for call in calls]
    if max(abs(one.wait()) for one in running):
        raise SystemExit("gprMax failed")
