"""Each signal is sent at an event. PATIENCE only keeps a failure from hanging."""

import contextlib
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest
from synthetic import as_dzt, drawn_line

from gprhyp_plugin.runtime.tether import Tethered

posix = pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
PATIENCE = 120  # s, under the five minutes after which an idle worker ends anyway
INTERRUPTED = "error: interrupted; the same command goes on from what is finished"
ANALYZE = ("analyze", "day", "-o", "out", "--jobs", "2")
# Python runs this as each process starts. A terminal sends Ctrl-C to the whole group.
PRELUDE = """
import os, signal, sys
worker = "popen_loky" in " ".join(sys.orig_argv)
def press():
    os.killpg(0, signal.SIGINT)
def once(event, name, action=press):
    def watch(seen, arguments, left=[action]):
        if left and seen == event and name in str(arguments[0]):
            left.pop()()
    sys.addaudithook(watch)
class Dying:
    def __del__(self):
        press()
        for _ in range(1000): pass
"""


@pytest.fixture
def start(tmp_path):
    for number in range(4):
        as_dzt(drawn_line([(0.7, 0.08, 1)]), tmp_path / f"day/{number}.DZT")
    started = []

    def start(arguments, event=""):
        (tmp_path / "sitecustomize.py").write_text(PRELUDE + event)
        paths = [str(tmp_path), *filter(None, [os.environ.get("PYTHONPATH")])]
        started.append(
            subprocess.Popen(
                [sys.executable, "-m", "gprhyp_plugin", *arguments],
                cwd=tmp_path,
                env=os.environ | {"PYTHONPATH": os.pathsep.join(paths)},
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                text=True,
                start_new_session=True,
                preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
            )
        )
        return started[-1]

    yield start
    for process in started:
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)


def said(process):
    """Less the progress bars. The pipe closes only when every worker has ended too."""
    lines = process.communicate(timeout=PATIENCE)[0].splitlines()
    return [line for line in lines if line.strip() and "%" not in line]


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def ended(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@posix
@pytest.mark.parametrize(
    "event",
    [
        'once("import", "typer")',
        'once("import", "numpy.linalg")',
        'worker or once("open", "0.DZT", Dying)',
        pytest.param("worker and press()", marks=pytest.mark.slow),
        pytest.param('worker and once("open", "2.DZT")', marks=pytest.mark.slow),
        pytest.param('worker and once("os.rename", "result")', marks=pytest.mark.slow),
    ],
)
def test_ctrl_c_is_quiet(start, event):
    process = start(ANALYZE if "worker and" in event else ("info", "day"), event)
    assert (said(process), process.returncode) == ([INTERRUPTED], 130)


@posix
def test_ctrl_c_on_the_way_out_is_quiet(start):
    process = start(["--version"], "import atexit; atexit.register(press)")
    assert ([line.split()[0] for line in said(process)], process.returncode) == (["gprhyp"], 0)


@posix
@pytest.mark.slow
@pytest.mark.parametrize("event", ["kill()", 'once("open", "2.DZT", kill)'])
def test_workers_end_with_a_killed_parent(start, event):
    kill = "def kill(parent=os.getsid(0)): os.kill(parent, signal.SIGKILL)"
    process = start(ANALYZE, f"{kill}\nworker and {event}")
    said(process)
    assert process.returncode == -signal.SIGKILL


@posix
@pytest.mark.gprmax
@pytest.mark.slow
@pytest.mark.parametrize("stop", ["SIGKILL", "SIGINT", "SIGTERM"])
def test_gprmax_ends_with_its_parent(start, tmp_path, stop):
    process = start(
        ["simulate", "--scenario", "1", "--solver", "fdtd", "--jobs", "1", "-o", "a.h5"]
    )
    wait_for(lambda: any(b"gprMax" in log.read_bytes() for log in tmp_path.rglob("log.txt")))
    family = psutil.Process(process.pid).children(recursive=True)
    assert any("trace.in" in member.cmdline() for member in family)
    process.send_signal(getattr(signal, stop))
    lines = said(process)
    wait_for(lambda: all(map(ended, family)))
    assert len(list(tmp_path.rglob("trace*.h5"))) < 3  # it did not run to its end
    if stop != "SIGKILL":
        assert (lines[-1], process.returncode) == (INTERRUPTED, 130)


def test_a_tethered_program_gives_its_output_and_its_status(tmp_path):
    program = "import os; print(os.environ['WORD'], os.listdir()); raise SystemExit(3)"
    running = Tethered([sys.executable, "-c", program], tmp_path, {"WORD": "a"}, tmp_path / "log")
    assert (running.wait(), (tmp_path / "log").read_text()) == (3, "a ['log']\n")


def test_stopping_a_tethered_program_ends_what_it_has_started(tmp_path):
    inner = "import os, time; print(os.getpid(), flush=True); time.sleep(600)"
    outer = f"import subprocess, sys; subprocess.run([sys.executable, '-c', {inner!r}])"
    log = Path(tmp_path, "log")
    running = Tethered([sys.executable, "-c", outer], tmp_path, {}, log)
    wait_for(lambda: log.read_text().endswith("\n"))
    grandchild = psutil.Process(int(log.read_text()))
    running.stop()
    wait_for(lambda: ended(grandchild))
    assert running.poll()
