import contextlib
import io
import time
import warnings

import numpy as np

import gprhyp_plugin as gh
from benchmarks.measure import DATA

LINE = DATA / "data/public/gprpymini/utility_example.rd3"
SPEED = 0.1  # m/ns
LONGER = 10  # times, for a line on which the cost of a call no longer counts
FEW = 60  # traces for Kirchhoff's migration, which ImpDAR does in a time that grows as their square


def _radar_data(line):
    """The same samples, as ImpDAR holds them: times in microseconds, and distances in km."""
    from impdar.lib.RadarData import RadarData

    theirs = RadarData(None)
    theirs.data, (theirs.snum, theirs.tnum) = np.array(line.data), line.data.shape
    theirs.dt, theirs.travel_time = 1e-9 * line.sample_interval, 1e-3 * line.t
    theirs.dist, theirs.trace_int = 1e-3 * line.x, np.full(line.traces, line.trace_spacing)
    return theirs


def _least_time(make, call, budget=0.5):
    """The least processor time in ms of as many calls as fit the `budget`, in seconds."""
    times = []
    while sum(times) < budget and len(times) < 200:
        argument = make()
        with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings(action="ignore"):
            start = time.process_time()
            call(argument)
            times.append(time.process_time() - start)
    return 1e3 * min(times)


def impdar(folder):
    """dewow, background, AGC and migration against ImpDAR's, in processor time"""
    try:
        import impdar as _  # noqa: F401
    except ImportError:
        yield "needs ImpDAR: pip install -e '.[benchmark]'"
        return
    whole = gh.process(LINE, ["time-zero", "resample"])
    few, size = gh.steps.crop(whole, traces=(600, 599 + FEW)), 50
    yield f"{whole.traces} traces of {whole.samples} samples, as {whole.data.dtype}"
    window = float(gh.steps.agc(whole).history[-1].values["window"])
    data = np.tile(whole.data.T, (LONGER, 1)).T
    long = gh.Profile(data, whole.t, whole.trace_spacing * np.arange(data.shape[1]))
    cases = [
        # ImpDAR has no step of that name. Its band-pass is what takes wow out.
        ("dewow", whole, "vertical_band_pass", {"low": 100, "high": 2000}),
        ("background", whole, "horizontalfilt", {"ntr1": 0, "ntr2": whole.traces}),
        ("background", long, "horizontalfilt", {"ntr1": 0, "ntr2": long.traces}),
        (
            f"background:running,window={size * whole.trace_spacing:.3g}",
            whole,
            "winavg_hfilt",
            {"avg_win": size + 1},
        ),
        ("agc", whole, "agc", {"window": round(window / whole.sample_interval)}),
        (f"migrate:velocity={SPEED}", whole, "migrate", {"mtype": "stolt", "vel": 1e9 * SPEED}),
        (
            f"migrate:velocity={SPEED},method=kirchhoff,angle=90",
            few,
            "migrate",
            {"mtype": "kirch", "vel": 1e9 * SPEED},
        ),
    ]
    for step, line, method, keywords in cases:
        ours = _least_time(lambda k=line: k, lambda k, step=step: gh.process(k, step))
        theirs = _least_time(
            lambda k=line: _radar_data(k), lambda k, m=method, w=keywords: getattr(k, m)(**w)
        )
        yield (
            f"{step} on {line.traces} traces: {ours:.3g} ms, and ImpDAR's {method} "
            f"{theirs:.3g} ms, {theirs / ours:.2f} times as long"
        )
