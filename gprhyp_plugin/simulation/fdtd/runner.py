"""Run a model's traces in gprMax, and keep each finished one."""

import hashlib
import os
import platform
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

import joblib

from gprhyp_plugin.model.errors import InputError, SettingError
from gprhyp_plugin.runtime.memory import check_memory, installed
from gprhyp_plugin.runtime.tether import Tethered

Progress = Callable[[int], None]
TOO_NEW = (3, 14)  # the first Python that gprMax 4 refuses, as setup.cfg has it
# gprMax's threads spin while they wait, so on shared cores two are slower than one.
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
PROBES = [
    "from importlib.metadata import version; print(version('gprMax'))",
    "import gprMax; print(gprMax.__version__)",
]


@dataclass(frozen=True)
class Runner:
    """`python` is the interpreter that has gprMax. `ranks` asks for its MPI task farm."""

    python: str = sys.executable
    jobs: int | None = None
    gpu: bool = False
    ranks: int | None = None

    def version(self) -> str:
        for probe in PROBES:
            try:
                done = subprocess.run([self.python, "-c", probe], capture_output=True, text=True)
            except OSError as error:
                raise InputError(f"{self.python}: cannot be run: {error.strerror}") from None
            if done.returncode == 0 and re.match(r"[0-9]+\.", done.stdout):
                return done.stdout.strip()
        if self.python == sys.executable and sys.version_info >= TOO_NEW:
            raise InputError(
                f"FDTD needs gprMax, which does not install on Python {platform.python_version()}; "
                "install it under Python 3.11 to 3.13, and name that Python with --gprmax-python. "
                "Everything else works without it"
            )
        raise InputError(f"{self.python} has no gprMax; name one that does with --gprmax-python")

    @property
    def executable(self) -> str:
        """Started by relative name from a scratch folder, the interpreter would not be found."""
        return os.path.abspath(shutil.which(self.python) or self.python)

    def command(self, version: str, first: int, count: int) -> list[str]:
        old = version.startswith("3.")
        call = [self.executable, "-m", "gprMax", "trace.in", "-n", str(count)]
        call += ["-restart" if old else "-i", str(first)] + ["-gpu"] * self.gpu
        if self.ranks and count > 1:
            if old:
                return [*call, "-mpi", str(self.ranks)]
            if not shutil.which("mpiexec"):
                raise InputError("--mpi needs mpiexec on the PATH, and mpi4py beside gprMax")
            return ["mpiexec", "-n", str(self.ranks), *call, "--taskfarm"]
        return call + ["--geometry-fixed"] * (count > 1) + ["--hide-progress-bars"] * (not old)


@dataclass(frozen=True)
class Run:
    """An input file and the folder of its traces, which is named after its content."""

    text: str
    traces: int
    folder: Path
    version: str

    def path(self, number: int) -> Path:
        return self.folder / f"trace{number}.{'out' if self.version.startswith('3.') else 'h5'}"

    def missing(self) -> list[int]:
        return [n for n in range(1, self.traces + 1) if not self.path(n).is_file()]


def plan_run(name: str, text: str, traces: int, work: Path, version: str) -> Run:
    if version.startswith("3.") and "#domain_mode" in text:
        raise SettingError(f"H along the axis needs gprMax 4, and this one is {version}")
    digest = hashlib.sha256(f"{version}\n{traces}\n{text}".encode()).hexdigest()[:12]
    return Run(text, traces, work / f"{name}-{digest}", version)


@dataclass
class _Worker:
    """One gprMax process in a scratch folder. A trace leaves that folder only once it is whole."""

    run: Run
    numbers: list[int]
    scratch: Path
    process: Tethered
    left: list[int] = field(init=False)

    def __post_init__(self) -> None:
        self.left = list(self.numbers)

    def collect(self) -> None:
        ended = self.process.poll() == 0
        for number in list(self.left):
            kept = self.run.path(number)
            # A run of one trace may leave its file without a number.
            names = [kept.name] + [f"trace{kept.suffix}"] * (len(self.numbers) == 1)
            found = next((self.scratch / n for n in names if (self.scratch / n).is_file()), None)
            if found and (ended or _is_closed(found)):
                os.replace(found, kept)
                self.left.remove(number)

    def stop(self) -> None:
        self.process.stop()
        shutil.rmtree(self.scratch, ignore_errors=True)


def _is_closed(path: Path) -> bool:
    import h5py

    try:
        # Some file systems have no locks, so the file must also have been left alone for a while.
        if time.time() - path.stat().st_mtime < 0.5:
            return False
        with h5py.File(path, "r") as file:
            return all(
                len(values) == file.attrs["Iterations"] for values in file["rxs/rx1"].values()
            )
    except (OSError, KeyError):
        return False


def _stretches(run: Run, longest: int) -> Iterator[list[int]]:
    stretch: list[int] = []
    for number in run.missing():
        if stretch and (number != stretch[-1] + 1 or len(stretch) == longest):
            yield stretch
            stretch = []
        stretch.append(number)
    if stretch:
        yield stretch


def _start(runner: Runner, run: Run, numbers: list[int]) -> _Worker:
    command = runner.command(run.version, numbers[0], len(numbers))
    run.folder.mkdir(parents=True, exist_ok=True)
    (run.folder / "trace.in").write_text(run.text, encoding="utf-8")
    scratch = Path(tempfile.mkdtemp(prefix=".running-", dir=run.folder))
    shutil.copy(run.folder / "trace.in", scratch)
    process = Tethered(command, scratch, ONE_THREAD, scratch / "log.txt")
    return _Worker(run, numbers, scratch, process)


def _failure(worker: _Worker) -> InputError:
    log = shutil.copy(worker.scratch / "log.txt", worker.run.folder / "failed.log")
    return failure_in(Path(log), worker.process.wait())


def failure_in(log: Path, status: int) -> InputError:
    text = re.sub(r"\x1b\[[0-9;]*[A-Za-z]", "", log.read_text(errors="replace"))
    lines = [line.strip() for line in text.splitlines() if re.search("[A-Za-z]{3}", line)]
    errors = [line for line in lines if re.search(r"(Error|Exception): *\S", line)]
    said = (errors or lines or [f"exit status {status}"])[-1]
    said = said.partition(" For an intentional under-resolved run")[0]  # no option of gprhyp's
    return InputError(f"gprMax failed: {said[:400]} (its whole output is in {log})")


def execute(
    runner: Runner, runs: list[Run], memory: float, progress: Progress | None = None
) -> None:
    """Compute the traces that are missing. `memory` is what one process needs."""
    check_memory(memory, "this gprMax model", "use a larger --cell or a shorter line")
    alone = runner.gpu or runner.ranks
    slots = (
        1
        if alone
        else max(1, min(runner.jobs or joblib.cpu_count(), int(0.8 * installed() / memory)))
    )
    for stale in (path for run in runs for path in run.folder.glob(".running-*")):
        shutil.rmtree(stale, ignore_errors=True)
    missing = sum(len(run.missing()) for run in runs)
    total = sum(run.traces for run in runs)
    queue = [(run, numbers) for run in runs for numbers in _stretches(run, -(-missing // slots))]
    workers: list[_Worker] = []
    try:
        while queue or workers:
            while queue and len(workers) < slots:
                workers.append(_start(runner, *queue.pop(0)))
            time.sleep(0.1)
            for worker in list(workers):
                ended = worker.process.poll() is not None
                worker.collect()
                if ended and worker.left:
                    raise _failure(worker)
                if ended:
                    worker.stop()
                    workers.remove(worker)
            if progress:
                waiting = [numbers for _, numbers in queue] + [worker.left for worker in workers]
                progress(total - sum(map(len, waiting)))
    finally:
        for worker in workers:
            worker.collect()
            worker.stop()
