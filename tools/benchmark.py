"""Speed and memory, each as a ratio to a baseline measured in the same run.

    python tools/benchmark.py [NAME...]

Run it on an idle machine. A time that is taken several times is their median. With no name,
every benchmark runs.
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import sys
import tempfile
from pathlib import Path

from benchmarks import BENCHMARKS


def main():
    names = sys.argv[1:] or list(BENCHMARKS)
    unknown = set(names) - set(BENCHMARKS)
    if unknown:
        sys.exit(f"unknown: {', '.join(unknown)}; choose from {', '.join(BENCHMARKS)}")
    for name in names:
        print(f"{name}: {BENCHMARKS[name].__doc__}", flush=True)
        with tempfile.TemporaryDirectory() as folder:
            for line in BENCHMARKS[name](Path(folder)):
                print(f"  {line}", flush=True)


if __name__ == "__main__":
    main()
