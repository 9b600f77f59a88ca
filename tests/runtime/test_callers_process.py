import subprocess
import sys

PROGRAM = """
import gc, logging, os, signal, sys, threading, warnings

# As they load, these add filters for their own warnings, and joblib sets KMP_INIT_AT_FORK.
import joblib, matplotlib.figure, numpy, readgssi.dzt, scipy.sparse, scipy.special

def state():
    return {
        "environment": dict(os.environ),
        "filters": list(warnings.filters),
        "signals": [signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)],
        "hooks": (sys.stdout, sys.stderr, sys.excepthook, sys.unraisablehook),
        "collector": (gc.isenabled(), gc.get_threshold(), gc.get_freeze_count()),
        "logging": (logging.root.level, list(logging.root.handlers)),
        "threads": threading.enumerate(),
        "numpy": (numpy.geterr(), numpy.get_printoptions()),
        "matplotlib": dict(dict.items(matplotlib.rcParams)),
    }

before = state()
import gprhyp_plugin as gh
import gprhyp_plugin.cli.app
from gprhyp_plugin.runtime import large

large.LARGE = 1000
gh.analyze(gh.example_file()).save(sys.argv[1], pdf=True)
sys.exit(", ".join(name for name, value in state().items() if value != before[name]) or None)
"""


def test_an_analysis_changes_nothing_in_its_process_and_prints_nothing(tmp_path, monkeypatch):
    for name in ("ORT_DISABLE_TELEMETRY", "OPENBLAS_NUM_THREADS", "MPLBACKEND"):
        monkeypatch.delenv(name, raising=False)
    done = subprocess.run([sys.executable, "-c", PROGRAM, tmp_path], capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
    assert (tmp_path / "result.json").is_file()
