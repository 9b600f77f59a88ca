"""Which files make up a gprMax B-scan that was not merged."""

import functools
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gprhyp_plugin.formats.gprmax_output import recorded, recorders
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.notices import Notice

SUFFIXES = (".h5", ".out", ".hdf5")
HDF5_SIGNATURE = b"\x89HDF"
SETUP = ("Iterations", "dt", "nrx", "dx_dy_dz", "nx_ny_nz", "srcsteps", "rxsteps")
LONG_BEFORE = 120  # s: no copying of one folder takes so long between two files


class Stamp(NamedTuple):
    """What tells one run's trace from another's. `place` is its first receiver's."""

    title: str
    setup: str
    place: np.ndarray | None
    single: bool


def stamp_of(path: Path) -> Stamp | None:
    """None for an HDF5 file that holds no traces, such as a geometry or a snapshot."""
    try:
        status = path.stat()
        return _stamp(path.absolute(), status.st_mtime_ns, status.st_size)
    except (OSError, KeyError, ValueError, TypeError, RuntimeError, AttributeError, StopIteration):
        return Stamp("", "", None, single=False)  # its reader reports what is wrong


@functools.lru_cache(maxsize=100_000)
def _stamp(path: Path, changed: int, size: int) -> Stamp | None:
    import h5py

    with h5py.File(path, "r") as file:
        items = recorders(file)
        if not items:
            return None
        item = next(item for item in items if recorded(file, item))
        first, values = file[item], next(iter(recorded(file, item).values()))
        setup = repr([np.asarray(file.attrs.get(name)).tolist() for name in SETUP])
        place = np.asarray(first.attrs["Position"], float) if "Position" in first.attrs else None
        return Stamp(str(file.attrs.get("Title", "")), setup, place, values.ndim == 1)


def is_output(path: Path) -> bool:
    """Whether a file found in a folder should be read. Many programs name their logs .out."""
    try:
        with path.open("rb") as file:
            if path.suffix.lower() == ".out" and file.read(4) != HDF5_SIGNATURE:
                return False
    except OSError:
        return path.is_file()
    return stamp_of(path) is not None


def holds_one_trace(path: Path) -> bool:
    """False for a merged file, and for one that cannot be read."""
    stamp = stamp_of(path)
    return bool(stamp and stamp.single)


def all_series(folder: Path) -> list[dict[int, Path]]:
    """Every series in a folder, each as {trace number: file}."""
    groups: dict[tuple[str, str], dict[str, Path]] = {}
    for path in folder.iterdir():
        parts = re.fullmatch(r"(.*?)([0-9]+)", path.stem)
        if parts and path.suffix.lower() in SUFFIXES and path.is_file():
            stamp = stamp_of(path)
            if stamp and (stamp.single or not stamp.setup):
                groups.setdefault((parts[1], path.suffix.lower()), {})[parts[2]] = path
    return [series for key in sorted(groups) for series in _split(groups[key])]


def _split(files: dict[str, Path]) -> list[dict[int, Path]]:
    """Allow for models whose own names end in digits: m21, m22, ... m210 may be traces of m2."""
    whole = [{int(digits): files[digits] for digits in sorted(files, key=int)}]
    if any(digits.startswith("0") for digits in files) and len(whole[0]) == len(files):
        padded = len({len(digits) for digits in files}) == 1
        if padded and 1 in whole[0] and len(files) > max(whole[0]) / 2:
            return whole
    stamps = {
        digits: stamp_of(path) or Stamp("", "", None, False) for digits, path in files.items()
    }

    def number(name: str, digits: str) -> int:
        tail = digits.removeprefix(name)
        return int(tail) if digits.startswith(name) and tail[:1] not in ("", "0") else 0

    def follows(name: str, digits: str) -> bool:
        """Whether a file lies where that trace of the model with this name would."""
        places = [
            stamps[key].place if key in stamps else None for key in (f"{name}1", f"{name}2", digits)
        ]
        first, second, own = places
        if first is None or second is None or own is None:
            return True
        way = (second - first) * (number(name, digits) - 1)
        return bool(np.linalg.norm(own - first - way) <= np.linalg.norm(way) / 4)

    def belongs(name: str, digits: str) -> bool:
        unbroken = f"{name}{number(name, digits) - 1}" in files
        alike = stamps[digits][:2] == stamps[f"{name}1"][:2] or not stamps[digits].setup
        return bool(number(name, digits)) and follows(name, digits) and (alike or unbroken)

    names: list[str] = []
    for digits in sorted(files, key=lambda digits: (len(digits), digits)):
        if digits.endswith("1") and not any(belongs(name, digits) for name in names):
            names.append(digits[:-1])
    series: dict[str, dict[int, Path]] = {name: {} for name in names}
    for digits in sorted(files, key=int):
        possible = [name for name in names if number(name, digits)]
        if not possible:  # a run that was started part way: the digits are the trace numbers
            return whole
        name = max(possible, key=lambda name: (belongs(name, digits), len(name)))
        series[name][number(name, digits)] = files[digits]
    return list(series.values())


def series_of(path: Path) -> dict[int, Path]:
    """The series that a single-trace file belongs to."""
    mine = (series for series in all_series(path.parent) if path in series.values())
    return next(mine, {1: path})


def model_name(series: dict[int, Path]) -> str:
    number, path = next(iter(series.items()))
    return path.stem.removesuffix(str(number))


def latest_run(series: dict[int, Path], warnings: list[Notice]) -> dict[int, Path]:
    """A run with fewer traces than the one before leaves that one's last files in place."""
    numbers = list(series)
    stamps = [stamp_of(path) or Stamp("", "", None, False) for path in series.values()]
    titled = len({stamp.title for stamp in stamps}) < len(stamps)  # a script may number its titles
    runs = [(stamp.title * titled, stamp.setup) for stamp in stamps]
    if not all(setup for _, setup in runs):
        return series
    other = [run != runs[0] for run in runs]
    if any(other):
        cut = other.index(True)
        if not all(other[cut:]) or cut < 2:
            raise InputError(
                f"{series[numbers[cut]]}: its title, time axis or receivers differ from "
                f"{series[numbers[0]].name}'s, so it is from another model; move one of them away"
            )
        warnings.append(Notice("traces_of_another_model", first=numbers[cut], last=numbers[-1]))
        return {number: series[number] for number in numbers[:cut]}
    times = np.array([path.stat().st_mtime for path in series.values()])
    before = np.minimum.accumulate(times)[:-1] - np.maximum.accumulate(times[::-1])[::-1][1:]
    if before.size and before.max() > LONG_BEFORE:
        warnings.append(
            Notice("traces_older", first=numbers[before.argmax() + 1], last=numbers[-1])
        )
    return series


def first_file(folder: Path) -> Path:
    """A file that stands for the one B-scan in `folder`."""
    names = [next(iter(files.values())) for files in all_series(folder)]
    if not names:
        found = (path for path in folder.iterdir() if path.suffix.lower() in SUFFIXES)
        names = sorted(filter(is_output, found))
    if len(names) > 1:
        listed = ", ".join(path.name for path in names[:4])
        raise InputError(f"{folder}: holds several B-scans ({listed}); name a file of one of them")
    return names[0]
