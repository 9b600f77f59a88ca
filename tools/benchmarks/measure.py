"""Timing of calls and of whole processes."""

import contextlib
import os
import statistics
import subprocess
import sys
import threading
import time
from pathlib import Path

import psutil

GPRHYP = [sys.executable, "-m", "gprhyp_plugin"]
DATA = Path(os.environ.get("GPRHYP_TEST_DATA", Path(__file__).parents[3] / "shared"))
SLAB = DATA / "data/public/charisma/Lab_specimen_data.DZT"
MESH = DATA / "data/field/conquest/mesh.gpz"
SPLASH_PAD = DATA / "data/field/splash-pad"
READ = "import sys; from readgssi.dzt import readdzt; readdzt(sys.argv[1], zero=[0] * 4)"


def timed(call, repeats=3):
    """The median time in seconds, and the last result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = call()
        times.append(time.perf_counter() - start)
    return statistics.median(times), result


def process(command, repeats=3):
    """The median time in seconds and the peak memory in GB of a whole process, or of its largest
    helper."""

    unusual = ("PYTHONDONTWRITEBYTECODE", "_NUM_THREADS")
    environment = {k: v for k, v in os.environ.items() if not k.endswith(unusual)}

    def run():
        child = subprocess.Popen(
            list(map(str, command)), stdout=subprocess.DEVNULL, env=environment
        )
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
        if child.returncode:
            raise SystemExit(f"failed: {command}")
        return usage.ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)

    return timed(run, repeats)


@contextlib.contextmanager
def memory_together():
    """Gives a list that fills with the memory in GB of all processes under this one. On
    Linux, what they share counts once."""
    seen, done = [0.0], threading.Event()

    def watch():
        while not done.wait(0.5):
            with contextlib.suppress(psutil.Error):
                children = psutil.Process().children(recursive=True)
                sizes = (one.memory_full_info() for one in children)
                seen.append(sum(getattr(size, "pss", size.rss) for size in sizes) / 1e9)

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield seen
    finally:
        done.set()
