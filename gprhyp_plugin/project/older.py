"""A folder with no project file, such as versions before 0.1.2 and `save` write, as a project."""

import contextlib
import json
import os
from dataclasses import replace
from pathlib import Path

from gprhyp_plugin.formats.files import ReadOptions
from gprhyp_plugin.formats.gpz import project_of
from gprhyp_plugin.formats.inputs import expand
from gprhyp_plugin.formats.reading import read_channels
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.folders import RESULT
from gprhyp_plugin.model.profile import identity
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.project.contents import Contents
from gprhyp_plugin.project.lines import lines_at, with_lines
from gprhyp_plugin.project.manifest import ANALYZE, GRID, Line, Named, Project
from gprhyp_plugin.project.options import files_in, reading_of
from gprhyp_plugin.project.whereabouts import exists, typed, whole_path
from gprhyp_plugin.reports.stored import UNREADABLE, Stored
from gprhyp_plugin.workflows.config import KEYS, chosen, options_in

SAVED, UNSAVED = "edits.json", "edits.unsaved.json"  # beside a result, in format version 1
FOLDERS_UP = 3  # from the output folder, in which the command may have run


def project_of_result(folder: Path) -> Project | None:
    """None if the folder holds neither a result of `analyze` or `grid`, nor edits."""
    document, options = Stored(folder).document, dict[str, object]()
    entries = document.get("profiles") or document.get("lines") or []
    grid = "cylinders" in document
    with contextlib.suppress(*UNREADABLE):
        options = options_in(document) if entries else {}
    edits = _latest_edits(folder) if grid or len(entries) < 2 else None
    if edits:
        options, grid = options | edits["options"], "cylinders" in edits
    if not (entries or edits):
        return None
    options = chosen({name: options[name] for name in KEYS if name in options}, grid)
    first = {entry["source"]: entry for entry in reversed(entries)}
    sources = list(dict.fromkeys(entry["source"] for entry in entries))
    base = _working_folder(folder, sources)
    files = {name: typed(value, base) for name, value in files_in(options).items()}
    project = Project(folder, GRID if grid else ANALYZE, base, options=options, files=files)

    contents = Contents(reading_of(options))
    found = lines_at([Path(source) for source in sources], base, contents)
    lines = list[Line]()
    for line in with_lines(project, found, contents).lines:
        entry = first[sources[len(lines)]]
        line = replace(line, name=Path(entry.get("folder", "")).name)
        samples = entry.get("data_digest")
        if not line.whole or (samples and contents.samples(line.path) != samples):
            line = replace(line, key="", samples=samples)
        lines.append(line)
    return replace(project, inputs=_inputs(lines, base, folder), lines=tuple(lines), run=1)


def _latest_edits(folder: Path) -> Entry | None:
    """They hold the options of the workbench, which count if they are newer than the result."""
    for path in (folder / UNSAVED, folder / SAVED):
        with contextlib.suppress(*UNREADABLE):
            edits, result = json.loads(path.read_bytes()), folder / RESULT
            newer = not result.exists() or path.stat().st_mtime > result.stat().st_mtime
            return {**edits, "options": {**edits["options"]}} if newer else None
    return None


def _working_folder(folder: Path, sources: list[str]) -> Path:
    """The result does not say where its command ran. It is where most of its files are found."""
    here = Path(os.path.realpath(folder))
    guesses = [*here.parents[:FOLDERS_UP], Path.cwd(), here]
    with contextlib.suppress(OSError):
        guesses += sorted(filter(Path.is_dir, here.parent.iterdir()))[:100]
    return max(guesses, key=lambda base: sum(exists(base / source) for source in sources[:20]))


def _inputs(lines: list[Line], base: Path, folder: Path) -> tuple[Named, ...]:
    """Nor does it say whether files or their folder were named. It was the folder, unless that
    held other lines already."""
    homes = dict[Path, list[Line]]()
    for line in lines:
        packed = next((k for k in Path(line.source).parents if k.suffix.lower() == ".gpz"), None)
        homes.setdefault(packed or Path(line.source).parent, []).append(line)
    if not lines:
        return ()
    written, ours = _last_change(folder / RESULT), {line.path for line in lines}
    inputs = list[Named]()
    for home, own in homes.items():
        others = [k for k in expand([str(home)], base=base) if whole_path(base / k) not in ours]
        older = [k for k in others if k != home and _last_change(base / k) <= written]
        whole = len(lines) > 1 and len(older) <= sum(not line.key for line in own)
        names = [str(home)] if whole else [line.source for line in own]
        inputs += (Named(name, whole_path(base / name)) for name in names)
    return tuple(inputs)


def _last_change(path: Path) -> float:
    with contextlib.suppress(OSError):
        status = (project_of(path) or path).stat()
        return max(status.st_mtime, status.st_ctime)
    return 0.0


def grid_places(project: Project, data: str) -> Entry | None:
    """Where the lines of an older grid lay, by their keys, if they still hold these `data`."""
    with contextlib.suppress(InputError, *UNREADABLE):
        entries, lines = Stored(project.folder).document["lines"], project.present
        channel = project.options.get("channel", 1)
        reading = replace(reading_of(project.options), channel=channel)
        if len(entries) == len(lines) and data == _digest(lines, reading):
            return {
                f"{line.key}_{channel}": [entry["start_m"], entry["end_m"]]
                for line, entry in zip(lines, entries, strict=True)
            }
    return None


def _digest(lines: list[Line], reading: ReadOptions) -> str:
    return identity(profile for line in lines for profile in read_channels(line.path, reading))
