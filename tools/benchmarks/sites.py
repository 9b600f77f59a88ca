import json
import sys

import numpy as np

from benchmarks.measure import GPRHYP, SPLASH_PAD, memory_together, process
from benchmarks.scale import write_line

READ_AND_TRANSFORM = (
    "import sys, numpy, gprhyp_plugin as gh; "
    "[numpy.fft.fft2(gh.read(name).data) for name in sys.argv[1:]]"
)
LINE_SPACING, TRACES = 0.25, 250


def site(folder):
    """splash-pad's 42 lines with maps, against a process that reads each and takes its 2-D FFT"""
    if not SPLASH_PAD.exists():
        yield "needs splash-pad: set GPRHYP_TEST_DATA"
        return
    read = [sys.executable, "-c", READ_AND_TRANSFORM, *sorted(SPLASH_PAD.glob("*.DT1"))]
    rounds = []
    for out in (folder / str(run) for run in range(3)):
        commands = (
            [*GPRHYP, "analyze", SPLASH_PAD, "-o", out],
            [*GPRHYP, "update", out],
            [*GPRHYP, "update", out, "--min-cover", "10cm"],
        )
        rounds.append([process(read)[0], *(process(command, 1)[0] for command in commands)])
    baseline, first, same, limit = np.median(rounds, axis=0)
    yield f"the baseline: {baseline:.2f} s"
    yield f"the first run: {first:.1f} s, {first / baseline:.0f} times the baseline"
    for name, seconds in (("nothing new", same), ("a new cover limit", limit)):
        yield f"update, {name}: {seconds:.1f} s, {seconds / first:.2f} of the first run"


def write_deck(folder, count):
    """Ten bars run along it and wander a little. Every 5 m a pipe crosses under them at 45°."""
    rng, x = np.random.default_rng(0), 0.008 * np.arange(TRACES)
    folder.mkdir()
    for line in range(count):
        y, bars = LINE_SPACING * line, np.arange(10)
        places = 0.1 + 0.2 * bars + 0.01 * np.sin(y / 2 + bars)
        covers = 0.055 + 0.008 * np.sin(y / 3 + bars / 4)
        echoes = [(np.hypot(x - at, d), d) for at, d in zip(places, covers, strict=True)]
        echoes.append((np.hypot((x - (y % 5 - 1.5)) / np.sqrt(2), 0.16), 0.16))
        write_line(folder / f"L{line:03}.DZT", x, [(slice(None), *one) for one in echoes], rng)


def large_site(folder):
    """a drawn deck of 400 lines against one of 40, traced and mapped; and the latter on Dask"""
    from distributed import LocalCluster

    def run(count, out, *options):
        lines = folder / f"deck{count}", "--line-spacing", LINE_SPACING, "--no-near-field"
        with memory_together() as together:
            seconds, _ = process([*GPRHYP, "analyze", *lines, "-o", folder / out, *options], 1)
        objects = json.loads((folder / out / "result.json").read_text())["objects"]
        return seconds, max(together), objects

    results = {}
    for count in (40, 400):
        write_deck(folder / f"deck{count}", count)
        seconds, memory, objects = results[count] = run(count, f"out{count}")
        found = sum(one["status"] == "found" for one in objects)
        yield (
            f"{count} lines: {seconds:.0f} s, {memory:.2f} GB in all processes, "
            f"{found} objects found of {10 + count // 20}"
        )
    yield f"{results[400][0] / results[40][0]:.1f} times as long for 10 times the lines"
    with LocalCluster(n_workers=2, threads_per_worker=1, dashboard_address=None) as workers:
        seconds, _, objects = run(40, "dask", "--scheduler", workers.scheduler_address)
    verdict = "the same objects" if objects == results[40][2] else "OTHER OBJECTS"
    yield f"40 lines on Dask: {seconds:.0f} s, {verdict}"
