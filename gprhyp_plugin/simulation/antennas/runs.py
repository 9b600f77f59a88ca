"""Run an antenna's gprMax model on each ground and from each port, and keep every finished run."""

import hashlib
import json
import os
import shutil
import tempfile
from dataclasses import dataclass
from pathlib import Path

import joblib
import numpy as np

from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.units import VACUUM_PERMITTIVITY, FloatArray
from gprhyp_plugin.runtime.tether import Tethered
from gprhyp_plugin.simulation.fdtd.runner import ONE_THREAD, Progress, Runner, failure_in

INDEXES = (1.7, 2.1, 2.5, 3.0, 3.6, 4.4)  # permittivities from 2.9 to 19
PORTS = ("transmitter", "receiver")
RELATIVE_FREQUENCIES = np.arange(1, 35) / 12  # of the antenna's own
LOSS = 0.12  # the permittivity's imaginary part at that frequency: 10 mS/m at 1.5 GHz


@dataclass(frozen=True)
class AntennaModel:
    """`function` is "module:name" or "file.py:name", and is called as gprMax's own models are."""

    function: str
    frequency: float
    cell: float
    indexes: tuple[float, ...] = INDEXES

    @property
    def frequencies(self) -> FloatArray:
        return self.frequency * RELATIVE_FREQUENCIES

    @property
    def conductivity(self) -> float:
        return LOSS * 2 * np.pi * self.frequency * VACUUM_PERMITTIVITY

    def job(self, index: float, port: str) -> str:
        place, _, name = self.function.rpartition(":")
        if not place or (place.endswith(".py") and not Path(place).is_file()):
            raise InputError(f"{self.function}: a model is MODULE:FUNCTION or FILE.py:FUNCTION")
        source = Path(place).read_bytes() if place.endswith(".py") else b""
        return json.dumps(
            {
                "model": f"{os.path.abspath(place) if source else place}:{name}",
                "digest": hashlib.sha256(source).hexdigest(),
                "cell": self.cell,
                "frequency": self.frequency,
                "frequencies": self.frequencies.tolist(),
                "permittivity": index**2,
                "conductivity": self.conductivity,
                "port": port,
            }
        )


def recordings(
    model: AntennaModel, work: Path, runner: Runner, progress: Progress | None = None
) -> list[list[Path]]:
    """The recorded fields' files, by ground and port."""
    if (version := runner.version()).startswith("3."):
        raise InputError(f"antenna models need gprMax 4, and this one is {version}")
    jobs = [model.job(index, port) for index in model.indexes for port in PORTS]
    work.mkdir(parents=True, exist_ok=True)
    threads = joblib.Parallel(runner.jobs or -1, prefer="threads", return_as="generator")
    paths = []
    for path in threads(joblib.delayed(_recorded)(job, work, runner) for job in jobs):
        paths.append(path)
        if progress:
            progress(len(paths))
    return [paths[k : k + len(PORTS)] for k in range(0, len(paths), len(PORTS))]


def _recorded(job: str, work: Path, runner: Runner) -> Path:
    path = work / f"fields-{hashlib.sha256(job.encode()).hexdigest()[:12]}.npz"
    if path.is_file():
        return path
    with tempfile.TemporaryDirectory(prefix=".running-", dir=work) as scratch:
        script = shutil.copy(Path(__file__).with_name("record.py"), Path(scratch).absolute())
        command, log = [runner.executable, str(script), job], Path(scratch, "log.txt")
        if status := Tethered(command, log.parent, ONE_THREAD, log).wait():
            raise failure_in(log.replace(work / "failed.log"), status)
        os.replace(Path(scratch) / "fields.npz", path)
    return path
