"""Which line each core belongs to, and what the cored lines teach the others."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from gprhyp_plugin.fitting.calibration import combined
from gprhyp_plugin.formats.cores import read_cores
from gprhyp_plugin.model.context import Calibration, Core
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.results import Entry


def cores_of(table: Path, paths: Sequence[Path]) -> list[tuple[Core, ...]]:
    """For each path. A row names its line by the end of its path, with or without the suffix."""
    found: list[tuple[Core, ...]] = [() for _ in paths]
    for core in read_cores(table):
        name = Path(core.line.replace("\\", "/"))
        lines = [
            k for k, path in enumerate(paths) if path.resolve() == (table.parent / name).resolve()
        ]
        lines = lines or [k for k, path in enumerate(paths) if _is_called(path, name)]
        if len(lines) != 1:
            cause = f"{len(lines)} lines; add its folder" if lines else "none of the lines given"
            raise InputError(f"{table}: line {core.row}: {core.line!r} names {cause}")
        found[lines[0]] += ((core.x, core.cover),)
    return found


def _is_called(path: Path, name: Path) -> bool:
    wanted = [part.lower() for part in name.parts]
    return any(
        [part.lower() for part in one.absolute().parts[-len(wanted) :]] == wanted
        for one in (path, path.with_suffix(""))
    )


def instrument(antenna: str | None, channel: int, is_a_line: bool) -> str:
    """A core says nothing of another antenna's time zero. In some files, channels are lines."""
    return f"{(antenna or '').strip().lower()}, channel {1 if is_a_line else channel}"


def instrument_of(entry: Entry) -> str:
    return instrument(entry["antenna"], entry["channel"], "lines" in entry["file"])


def lessons(entries: Sequence[Entry]) -> dict[str, Calibration]:
    """By instrument."""
    taught = defaultdict(list)
    for entry in entries:
        if entry.get("cores") and (stored := entry["calibration"]):
            lesson = Calibration(**stored | {"shifts": tuple(stored["shifts"])})
            taught[instrument_of(entry)].append(lesson)
    return {name: combined(own) for name, own in sorted(taught.items())}
