import json
import os
import sys

import numpy as np

import gprhyp_plugin as gh
from benchmarks.measure import GPRHYP, MESH, READ, SLAB, memory_together, process
from gprhyp_plugin.formats.writers import dzt_bytes

T = np.arange(512, dtype=np.float32) * 8 / 512
READ_AND_TRANSFORM = (
    "import sys, numpy; from readgssi.dzt import readdzt; "
    "[numpy.fft.fft2(readdzt(name, zero=[0] * 4)[1][0]) for name in sys.argv[1:]]"
)


def ricker(t):
    square = np.minimum((np.pi * 1.5 * t) ** 2, 50)
    return (1 - 2 * square) * np.exp(-square)


def write_line(path, x, echoes, rng):
    """`echoes` are (traces, distance from each to the target, cover), in permittivity 6.5."""
    data = rng.standard_normal((x.size, T.size), dtype=np.float32) * 0.03 + 2 * ricker(T - 1.2)
    for traces, distance, cover in echoes:
        times = 1.2 + 17 * distance[:, None].astype(np.float32)
        data[traces] += (cover / distance[:, None]) ** 2 * ricker(T - times)
    path.write_bytes(dzt_bytes(gh.Profile(data.T, T, x, offset=0.0), bits=16))
    return path


def rebar_line(path, traces):
    rng, x = np.random.default_rng(0), 0.008 * np.arange(traces)
    bars = np.arange(0.1, x[-1] - 0.05, 0.2)
    bars, covers = bars + rng.uniform(-0.02, 0.02, bars.size), rng.uniform(0.045, 0.07, bars.size)
    spans = [slice(max(round(bar / 0.008) - 45, 0), round(bar / 0.008) + 45) for bar in bars]
    rows = zip(spans, bars, covers, strict=True)
    write_line(path, x, ((near, np.hypot(x[near] - bar, d), d) for near, bar, d in rows), rng)
    return bars.size


def deck_line(path, traces):
    """Traces 21 to 307 of the FHWA slab and their mirror image, repeated. Returns its bars."""
    if not SLAB.exists():
        return rebar_line(path, traces)
    stored = SLAB.read_bytes()
    slab = np.frombuffer(stored[1024:], "<u2").reshape(-1, 512)[21:308]
    both = np.vstack([slab, slab[::-1]])
    with path.open("wb") as file:
        file.write(stored[:1024])
        for start in range(0, traces, len(both)):
            file.write(both[: traces - start].tobytes())
    return round(traces * 12 / len(slab))


def _analyzed(folder, traces, repeats=1):
    bars, times = deck_line(folder / "line.DZT", traces), []
    with memory_together() as together:
        for run in range(repeats):  # each into a new folder, or it would reuse the search
            out = folder / f"{traces}-{run}"
            seconds, memory = process([*GPRHYP, "analyze", folder / "line.DZT", "-o", out], 1)
            times.append(seconds)
    seconds = np.median(times)
    found = (out / "targets.csv").read_text().count("\n") - 1
    kind = "real" if SLAB.exists() else "drawn, for want of the slab's file,"
    return (
        seconds,
        f"{traces} {kind} traces: {seconds:.1f} s, {found} targets for {bars} bars, "
        f"{memory:.2f} GB in the largest process and {max(together):.2f} in all",
    )


def long_line(folder):
    """a deck of 512 samples, report included, against reading it with readgssi and one 2-D FFT"""
    seconds = {}
    for traces in (10_000, 100_000):
        seconds[traces], text = _analyzed(folder, traces, 3)
        yield text
    baseline, _ = process([sys.executable, "-c", READ_AND_TRANSFORM, folder / "line.DZT"], 5)
    yield f"{seconds[100_000] / baseline:.1f} times the baseline of {baseline:.1f} s"
    yield f"{seconds[100_000] / seconds[10_000]:.1f} times the shorter line"


def million(folder):
    """a million traces of that deck, against 100,000"""
    (short, text), (long, other) = (_analyzed(folder, traces) for traces in (100_000, 1_000_000))
    yield from (text, other, f"{long / short:.1f} times the shorter line")


def cluster(folder, count=200):
    """200 short lines on two local Dask workers and on two processes, against one process"""
    from distributed import LocalCluster

    (folder / "day").mkdir()
    for number in range(count):
        deck_line(folder / f"day/L{number}.DZT", 200 + number % 7)

    def run(name, *options):
        return process([*GPRHYP, "analyze", folder / "day", "-o", folder / name, *options], 1)[0]

    one, two = run("one", "--jobs", 1), run("two", "--jobs", 2)
    with LocalCluster(n_workers=2, threads_per_worker=1, dashboard_address=None) as workers:
        dask = run("dask", "--scheduler", workers.scheduler_address)
    yield f"one process {one:.0f} s; two are {one / two:.2f} times faster, Dask {one / dask:.2f}"


def conquest(folder):
    """grid on the Conquest project, in processor time, against a process that only reads a slab"""
    if not MESH.exists():
        yield "needs the Conquest project: set GPRHYP_TEST_DATA"
        return
    spent = [sum(os.times()[2:4])]
    for run in range(3):
        process([*GPRHYP, "grid", MESH, "-o", folder / str(run)], 1)
        spent.append(sum(os.times()[2:4]))
    seconds = np.median(np.diff(spent))
    baseline, _ = process([sys.executable, "-c", READ, SLAB])
    yield f"{seconds:.1f} s, {seconds / baseline:.0f} times the baseline"


def grid_files(folder, lines, traces):
    rng, x, files = np.random.default_rng(0), 0.008 * np.arange(traces), []
    for line in range(lines):
        places = x + 0.025j * line - x[-1] / 2 - 0.0125j * lines
        pipes = ((0.1, 60, -0.2), (0.15, 60, 0.3), (0.22, 160, 0))
        echoes = [
            (slice(None), np.hypot((places * np.exp(-1j * np.radians(azimuth))).imag - aside, d), d)
            for d, azimuth, aside in pipes
        ]
        files.append(write_line(folder / f"line{line}.DZT", x, echoes, rng))
    return files


def cube(folder):
    """a grid of 100 lines x 500 traces x 512 samples, against reading and transforming its lines"""
    files, out = grid_files(folder, 100, 500), folder / "out"
    seconds, memory = process([*GPRHYP, "grid", *files, "--line-spacing", 0.025, "-o", out], 1)
    baseline, _ = process([sys.executable, "-c", READ_AND_TRANSFORM, *files], 2)
    found = len(json.loads((out / "result.json").read_text())["cylinders"])
    yield f"{seconds:.0f} s, {seconds / baseline:.0f} times the baseline, {memory:.2f} GB"
    yield f"{found} of 3 pipes"
