"""Each benchmark takes a scratch folder and yields lines of text."""

from benchmarks.fitting import fits
from benchmarks.solvers import solvers
from benchmarks.startup import startup

BENCHMARKS = {"startup": startup, "fits": fits, "solvers": solvers}
