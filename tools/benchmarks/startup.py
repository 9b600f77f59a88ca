import shutil
import statistics
import sys

from benchmarks.measure import GPRHYP, READ, SLAB, process
from gprhyp_plugin.examples import example_file


def startup(folder):
    """whole processes, against one that only reads the line with readgssi"""
    line = SLAB if SLAB.exists() else example_file()
    commands = {
        "reading alone": [sys.executable, "-c", READ, line],
        "--help": [*GPRHYP, "--help"],
        f"analyze {line.name}": [*GPRHYP, "analyze", line, "-o", folder / "out"],
    }
    rounds = []
    for _ in range(9):  # in turns, so that a slow spell of the machine meets them all
        rounds.append([process(command, 1)[0] for command in commands.values()])
        shutil.rmtree(folder / "out")  # or the next run would reuse its search
    usual = [statistics.median(times) for times in zip(*rounds, strict=True)]
    for name, seconds in zip(commands, usual, strict=True):
        yield f"{name}: {seconds:.2f} s, {seconds / usual[0]:.2f} times the read"
