"""Another program, run so that it ends with this process even if this one is killed.

This file is also the script of a small process that stands between the two. It holds a pipe from
its parent, which any system closes when the parent dies.
"""

import contextlib
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

import psutil

GRACE = 2.0  # s for a program to end by itself, as mpiexec must to stop its remote ranks


class Tethered:
    """A running program.

    Parameters
    ----------
    command : sequence of str
    folder : Path
        Its working folder.
    variables : mapping
        Added to its environment.
    log : Path
        Receives all that it prints.
    """

    def __init__(
        self, command: Sequence[str], folder: Path, variables: Mapping[str, str], log: Path
    ) -> None:
        with log.open("wb") as output:
            self._keeper = subprocess.Popen(
                [sys.executable, "-P", os.path.abspath(__file__), *command],
                bufsize=0,
                cwd=folder,
                env={**os.environ, **variables},
                stdin=subprocess.PIPE,
                stdout=output,
                stderr=output,
            )

    def poll(self) -> int | None:
        """The exit status, or None while it runs. A signal gives 128 plus its number."""
        return self._keeper.poll()

    def wait(self) -> int:
        """The exit status. If the wait is interrupted, the program is stopped."""
        try:
            return self._keeper.wait()
        finally:
            self.stop()

    def stop(self) -> None:
        """End it and all that it has started, and wait for that."""
        pipe = self._keeper.stdin
        if pipe and not pipe.closed:
            with contextlib.suppress(OSError), pipe:
                if self.poll() is None:
                    pipe.write(b"\n")  # closing is not enough if a fork of ours holds the pipe too
        self._keeper.wait()


def _keep(command: list[str]) -> int:
    over = threading.Event()

    def watch(wait: Callable[[], object]) -> None:
        wait()
        over.set()

    # Its parent says when to stop. Not SIG_IGN, which the program would inherit.
    signal.signal(signal.SIGINT, lambda *_: None)
    signal.signal(signal.SIGTERM, lambda *_: None)
    program = subprocess.Popen(command, stdin=subprocess.DEVNULL)
    for event in (program.wait, lambda: os.read(0, 1)):
        threading.Thread(target=watch, args=(event,), daemon=True).start()
    over.wait()
    if (status := program.returncode) is not None:
        return status if status >= 0 else 128 - status
    family = psutil.Process().children(recursive=True)
    for member in family:
        with contextlib.suppress(psutil.Error):
            member.terminate()
    for member in psutil.wait_procs(family, timeout=GRACE)[1]:
        with contextlib.suppress(psutil.Error):
            member.kill()
    return 128 + signal.SIGTERM


if __name__ == "__main__":
    sys.exit(_keep(sys.argv[1:]))
