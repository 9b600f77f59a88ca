"""Which files make up a gprMax B-scan that was not merged."""

import re
from pathlib import Path

from gprhyp_plugin.model.errors import InputError

SUFFIXES = (".h5", ".out", ".hdf5")


def numbered(path: Path) -> tuple[str, int] | None:
    match = re.fullmatch(r"(.*?)([0-9]+)", path.stem)
    return (match[1], int(match[2])) if match else None


def all_series(folder: Path) -> list[dict[int, Path]]:
    """Every series in a folder, each as {trace number: file}."""
    groups: dict[tuple[str, str], dict[str, Path]] = {}
    for path in folder.iterdir():
        parts = numbered(path)
        if parts and path.suffix.lower() in SUFFIXES and path.is_file():
            digits = path.stem[len(parts[0]) :]
            groups.setdefault((parts[0], path.suffix.lower()), {})[digits] = path
    return [series for key in sorted(groups) for series in _split(groups[key])]


def _split(files: dict[str, Path]) -> list[dict[int, Path]]:
    """Allow for models whose own names end in digits: m21, m22, ... m210 are traces of m2."""
    if any(int(digits) == 1 for digits in files) and len({int(d) for d in files}) == len(files):
        return [{int(digits): files[digits] for digits in sorted(files, key=int)}]
    series, left = [], dict(files)
    for first in sorted(files, key=lambda digits: (len(digits), digits)):
        if first in left and first.endswith("1") and len(first) > 1:
            tails = {digits: digits[len(first) - 1 :] for digits in left}
            mine = [d for d in left if d.startswith(first[:-1]) and tails[d][:1] not in ("", "0")]
            series.append({int(tails[d]): left.pop(d) for d in sorted(mine, key=int)})
    if left or not series:  # a run that was started part way: the digits are the trace numbers
        return [{int(digits): files[digits] for digits in sorted(files, key=int)}]
    return series


def series_of(path: Path) -> dict[int, Path]:
    """The series that a single-trace file belongs to."""
    mine = (series for series in all_series(path.parent) if path in series.values())
    return next(mine, {1: path})


def first_file(folder: Path) -> Path:
    """A file that stands for the one B-scan in `folder`."""
    series = all_series(folder)
    names = [next(iter(files.values())) for files in series]
    if not names:
        names = sorted(path for path in folder.iterdir() if path.suffix.lower() in SUFFIXES)
    if not names:
        raise InputError(f"{folder}: no gprMax output (.h5 or .out) in this folder")
    if len(names) > 1:
        listed = ", ".join(path.name for path in names[:4])
        raise InputError(f"{folder}: holds several B-scans ({listed}); name a file of one of them")
    return names[0]


def holds_one_trace(path: Path) -> bool:
    """False for a merged file, and for one that cannot be read."""
    import h5py

    try:
        with h5py.File(path, "r") as file:
            receiver = next(iter(file["rxs"].values()))
            return bool(next(iter(receiver.values())).ndim == 1)
    except (OSError, KeyError, StopIteration, AttributeError):
        return False
