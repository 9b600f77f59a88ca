import sys

from benchmarks.measure import GPRHYP, READ, SLAB, process
from gprhyp_plugin.examples import example_file


def startup(folder):
    """whole processes, against one that only reads the line with readgssi"""
    line = SLAB if SLAB.exists() else example_file()
    baseline, _ = process([sys.executable, "-c", READ, line], 5)
    yield f"reading alone {baseline:.2f} s"
    for name, arguments in {
        "--help": ["--help"],
        f"analyze {line.name}": ["analyze", line, "-o", folder],
    }.items():
        seconds, _ = process([*GPRHYP, *arguments], 5)
        yield f"{name}: {seconds:.2f} s, {seconds / baseline:.2f} times that"
