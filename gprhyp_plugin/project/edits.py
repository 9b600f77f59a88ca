"""A project's files of edits: bringing older ones in, and finding those of each line."""

import contextlib
import json
import os
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from dataclasses import replace
from pathlib import Path

from gprhyp_plugin.formats.atomic import Tell
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.folders import EDITS, PROJECT, RESULTS
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.project.manifest import Line, Project, read_project
from gprhyp_plugin.project.older import SAVED, UNSAVED, grid_places
from gprhyp_plugin.workflows.editing.deeds import EARLIER, NOT_SAVED, Deed
from gprhyp_plugin.workflows.editing.editor import editing
from gprhyp_plugin.workflows.editing.history import (
    DAMAGE,
    GRID,
    History,
    Owner,
    UnreadableEditsError,
    edit_files,
)

ORIGINALS = f"{EDITS}/version-1"
NO_LINE = "older"  # the key of edits whose line was not found


def older_files(folder: Path) -> list[Path]:
    """The edits of format version 1, with each saved one before the unsaved one beside it."""
    homes = [folder, *sorted(folder.glob("lines/*"))]
    return [home / name for home in homes for name in (SAVED, UNSAVED) if (home / name).is_file()]


def bring_in(project: Project, tell: Tell) -> None:
    """Add each file of format version 1 to its history, as one step, and keep the original. The
    caller holds the folder's lock. It can be cut off and repeated."""
    folder, named = project.folder, {line.name: line for line in project.present}
    for path in older_files(folder):
        try:
            data, state = _read_older(path)
        except UnreadableEditsError as error:
            tell(Notice("older_edits_unreadable", error=str(error)))
            continue
        name, channel = path.parent.name, state["options"].get("channel") or 1
        if found := re.fullmatch(r"(.+)-channel-([0-9]+)", name):
            name, channel = found[1], int(found[2])
        line = named.get(name) if path.parent != folder else _only(project.present)
        owner = Owner(data, line.key if line and line.key else NO_LINE, channel)
        if "cylinders" in state:
            owner, places = Owner(data, GRID), grid_places(project, data)
            state |= {"lines": places} if places else {}
        with editing(folder):
            history = _with_step(History.read(owner.file_in(folder)), state, path)
            source = line.source if line else "the grid" if owner.key == GRID else name
            replace(history, source=history.source or source).write(owner.file_in(folder))
        original = folder / ORIGINALS / path.relative_to(folder)
        original.parent.mkdir(parents=True, exist_ok=True)
        os.replace(path, original)


def _only(lines: list[Line]) -> Line | None:
    return lines[0] if len(lines) == 1 else None


def _read_older(path: Path) -> tuple[str, Entry]:
    try:
        state = json.loads(path.read_bytes())
        version, data = state.pop("format_version"), state.pop("data")
        lists = state["removed"], state["cylinders" if "cylinders" in state else "targets"]
        channel = state["options"].get("channel") or 1
        if version == 1 and data.isalnum() and isinstance(channel, int):
            json.dumps([[*one] for one in lists] + [state], allow_nan=False)
            return data, state
    except (OSError, *DAMAGE):
        pass
    raise UnreadableEditsError.of(path)


def _with_step(history: History, state: Entry, path: Path) -> History:
    deed = Deed(EARLIER, (), {}, 0 if path.name == SAVED else NOT_SAVED)
    history = history if history.latest == state else history.then(state, deed)
    return history.as_saved() if path.name == SAVED else history


def borrow(project: Project) -> list[str]:
    """In the default results folder, a line takes the edits that were made on its data alone, under
    whatever name, until it is edited in its own project. Returns a line on each that is new."""
    folder, lines = Path(os.path.realpath(project.folder)), project.present
    if folder.parent.name != RESULTS:
        return []
    lenders, copies, said = lone_projects(folder.parent), Counter(k.content for k in lines), []
    for line in lines:
        namesake = folder.with_name(line.path.stem or folder.name)
        others = [one.folder for one in lenders.get(line.content, ()) if copies[line.content] == 1]
        lent = dict[Owner, tuple[Path, History]]()
        for beside in (one for one in (*others, namesake) if one != folder):
            lent |= {owner: (beside, history) for owner, history in _histories_of(beside, line)}
        for owner, (beside, history) in lent.items():
            file = owner._replace(key=line.key).file_in(folder)
            with editing(folder), contextlib.suppress(UnreadableEditsError):
                own = History.read(file)
                same = (own.steps, own.done) == (history.steps, history.done) and not own.unsaved
                if (own.borrowed or not own.steps) and not same:
                    replace(history, borrowed=True).write(file)
                    if not own.steps:
                        said.append(f"{line.source} takes its edits from {RESULTS}/{beside.name}")
    return said


def lone_projects(results: Path) -> dict[str, list[Project]]:
    """The projects of one line in that folder, by the line's content, with the newest last."""
    found = defaultdict[str, list[Project]](list)
    for path in sorted(results.glob(f"*/{PROJECT}"), key=os.path.getmtime):
        with contextlib.suppress(InputError, OSError):
            if (project := read_project(path.parent)) and len(project.present) == 1:
                found[project.present[0].content].append(project)
    return found


def _histories_of(folder: Path, line: Line) -> Iterator[tuple[Owner, History]]:
    older = dict[Owner, History]()
    for path in (folder / name for name in (SAVED, UNSAVED) if (folder / name).is_file()):
        with contextlib.suppress(UnreadableEditsError):
            data, state = _read_older(path)
            owner = Owner(data, line.content, state["options"].get("channel") or 1)
            older[owner] = _with_step(older.get(owner, History(line.source)), state, path)
    yield from older.items()
    for path, owner in edit_files(folder):
        with contextlib.suppress(UnreadableEditsError):
            if owner.key == line.content and not (history := History.read(path)).borrowed:
                yield owner, history


def files_by_line(project: Project) -> list[dict[Owner, Path]]:
    """For each present line: the files of its key, and those of a key that no line has now. A line
    of which the project holds a copy gets only its own."""
    lines, by_key = project.present, defaultdict[str, dict[Owner, Path]](dict)
    for path, owner in edit_files(project.folder):
        by_key[owner.key][owner] = path.absolute()
    claimed, copies = {GRID, *(line.key for line in lines)}, Counter(k.content for k in lines)
    strays = {k: path for key in by_key.keys() - claimed for k, path in by_key[key].items()}
    strays = dict(sorted(strays.items(), key=lambda item: -item[1].stat().st_mtime))
    return [by_key[line.key] | (strays if copies[line.content] == 1 else {}) for line in lines]


def unapplied(folder: Path, used: Collection[Path]) -> list[Notice]:
    """A warning for each file of edits that a run has not `used`."""
    warnings = []
    for path, owner in edit_files(folder):
        if path.absolute() in used:
            continue
        try:
            history = History.read(path)
        except UnreadableEditsError as error:
            warnings.append(Notice("edit_file_unreadable", error=str(error)))
            continue
        cause = "its data are not among the lines"
        if owner.key == GRID:
            cause = "its lines are not among those that have places"
        if (history.latest or history.saved) and not history.borrowed:
            warnings.append(
                Notice("edits_not_applied", line=history.source, cause=cause, file=path)
            )
    return warnings
