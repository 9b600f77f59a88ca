"""gprMax's record of a user's model: run in a folder of ours, or taken from matching output."""

import functools
import tempfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from gprhyp_plugin.formats.atomic import digest_of, write_bytes
from gprhyp_plugin.formats.gprmax_input import InputFile, Mismatch
from gprhyp_plugin.formats.gprmax_model import Antenna, Model, read_model
from gprhyp_plugin.formats.gprmax_output import Output, read_output, text_of
from gprhyp_plugin.formats.gprmax_waveforms import excitation_path
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.units import BoolArray, FloatArray
from gprhyp_plugin.runtime.tether import Tethered
from gprhyp_plugin.simulation.fdtd.runner import (
    ONE_THREAD,
    Progress,
    Run,
    Runner,
    execute,
    failure_in,
    plan_run,
)

START_BYTES, CELL_BYTES = 2e8, 400  # of one gprMax process; a 2-D model has two or three planes


def open_model(path: Path, runner: Runner | None = None) -> Model:
    """gprMax is started only if the model has a rough surface, to build that."""
    return read_model(path, functools.cache(functools.partial(filled_cells, runner or Runner())))


def filled_cells(runner: Runner, text: str) -> BoolArray:
    """Which cells are not air, in a model that writes its geometry as `cells`."""
    import h5py

    runner.version()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "rough.in").write_text(text, encoding="utf-8")
        command = [runner.executable, "-m", "gprMax", "rough.in", "--geometry-only"]
        process = Tethered(command, folder, ONE_THREAD, folder / "log.txt")
        try:
            status = process.wait()
        finally:
            process.stop()
        if status or not (folder / "cells.h5").is_file():
            said = str(failure_in(folder / "log.txt", status))
            raise InputError(said.rpartition(" (its whole output")[0])
        with h5py.File(folder / "cells.h5", "r") as file:
            if "material_keys" not in file:  # gprMax 3, which numbers air 1
                return np.asarray(file["data"]) != 1
            air = np.array([key.endswith(b"_free_space") for key in file["material_keys"]])
            return ~air[np.asarray(file["data"])]


def _plan(model: Model, traces: int, work: Path, version: str) -> Run:
    """The commands as the user wrote them. Traces are kept whatever their number."""
    lines = []
    for one in model.commands:
        if one.name == "excitation_file":
            content = excitation_path(one, model.path).read_bytes()
            name = f"excitation-{digest_of(content)[:12]}.txt"
            work.mkdir(parents=True, exist_ok=True)
            write_bytes(work / name, content)
            one = one.saying(f"../../{name}", *one.words[1:])  # from a worker's scratch folder
        lines.append(f"{one}\n")
    if version.startswith("3.") and model.grid.polarization == "e":
        lines = [line for line in lines if not line.startswith("#domain_mode")]
    return replace(plan_run("model", "".join(lines), 0, work, version), traces=traces)


def record_all(
    jobs: Sequence[tuple[Model, int]],
    runner: Runner,
    work: Path,
    progress: Progress | None = None,
) -> tuple[list[FloatArray], list[Path]]:
    """So many traces of each model, as (samples, receivers, traces). The first model is the
    user's own: the files beside it are returned too, if they were used in place of a run."""
    version = runner.version()
    own, files = _users_own(*jobs[0], version)
    left = jobs[1:] if files else jobs
    runs = [_plan(model, traces, work, version) for model, traces in left]
    distinct = {run.folder: run for run in sorted(runs, key=lambda run: run.traces)}
    cells = max(int(np.prod(model.grid.size)) for model, _ in jobs)
    execute(runner, list(distinct.values()), START_BYTES + CELL_BYTES * cells, progress)
    records = [own] if files else []
    for (model, traces), run in zip(left, runs, strict=True):
        try:
            outputs = [read_output(run.path(n + 1)) for n in range(traces)]
            records.append(_record(model, outputs, traces))
        except Mismatch as why:
            raise InputError(f"{run.folder}: is not the model as gprhyp read it: {why}") from None
    return records, files


def _record(model: Model, outputs: list[Output], traces: int) -> FloatArray:
    def lies(antenna: Antenna, places: FloatArray | None, first: int) -> bool:
        if places is None:
            return False
        cells = places / model.grid.cell - antenna.indices(first + len(places))[first:]
        return bool(np.abs(cells[:, model.grid.plane]).max() < 0.01)

    blocks, done = [], 0
    for output in outputs:
        if len(output.sources) != len(model.sources) or not all(
            any(lies(one, stored.places, done) for stored in output.sources)
            for one in model.sources
        ):
            raise Mismatch("their sources differ")
        columns = []
        for one in model.receivers:
            there = (r for r in output.receivers if lies(one, r.places, done))
            found = next((r for r in there if one.component in r.fields), None)
            if found is None:
                raise Mismatch("their receivers differ")
            columns.append(found.fields[one.component])
            if (
                len(columns[-1]) != model.grid.samples
                or abs(found.step / model.grid.step - 1) > 1e-5
            ):
                raise Mismatch("their time steps differ")
        blocks.append(np.stack(columns, axis=1))
        done += blocks[-1].shape[2]
    if done < traces:
        raise Mismatch("it has too few traces")
    return np.concatenate(blocks, axis=2)[..., :traces].astype(float)


def _users_own(model: Model, traces: int, version: str) -> tuple[FloatArray, list[Path]]:
    """Output beside the model that is newer than all its files, and agrees in all that it stores.
    It must be of this version of gprMax, since runs of ours are subtracted from it."""
    tables = [excitation_path(c, model.path) for c in model.commands if c.name == "excitation_file"]
    changed = max(path.stat().st_mtime for path in (*model.text.files, *tables))
    for suffix in (".h5", ".out"):
        for endings in (["_merged"], range(1, traces + 1), [""]):
            files = [model.path.with_name(f"{model.path.stem}{end}{suffix}") for end in endings]
            if not all(file.is_file() and file.stat().st_mtime > changed for file in files):
                continue
            try:
                outputs = [read_output(file) for file in files]
                for stored in (output.stored for output in outputs):
                    InputFile(model.text).check_against(stored, model.grid.samples)
                    size = stored.get("nx_ny_nz", model.grid.size)
                    if text_of(stored.get("gprMax", "")) != version or any(size != model.grid.size):
                        raise Mismatch("their versions or domains differ")
                return _record(model, outputs, traces), files
            except (Mismatch, InputError):
                continue
    return np.empty(0), []
