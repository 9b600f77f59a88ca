"""Where a project's inputs and tables are now, after files, folders or the whole job have moved."""

import contextlib
import glob
import itertools
import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from gprhyp_plugin.formats.gpz import project_of
from gprhyp_plugin.project.contents import Contents
from gprhyp_plugin.project.manifest import Line, Named, Project, relative


def whole_path(path: Path) -> Path:
    """Through the real folders, but under the name that the last link has."""
    path = path.absolute()
    if path.name == "..":
        return Path(os.path.realpath(path))
    return Path(os.path.realpath(path.parent), path.name)


def exists(path: Path) -> bool:
    return os.path.lexists(path) or project_of(path) is not None


def typed(argument: str, base: Path) -> Named:
    """A name or a pattern as it was typed in the folder `base`."""
    parts = Path(argument).parts
    if os.path.lexists(base / argument) or not glob.has_magic(argument) or exists(base / argument):
        return Named(str(Path(argument)), whole_path(base / argument))
    plain = len([*itertools.takewhile(lambda part: not glob.has_magic(part), parts)])
    folder = Path(*parts[:plain])
    return Named(str(folder), whole_path(base / folder), "/".join(parts[plain:]))


def as_argument(one: Named) -> str:
    return os.path.join(glob.escape(one.named), one.pattern) if one.pattern else one.named


def named_from(one: Named, base: Path) -> Named:
    """With a name that leads to it from `base`: the one that it has, if that does."""
    if whole_path(base / one.named) == one.path:
        return one
    return one._replace(
        named=str(one.path if os.path.isabs(one.named) else relative(one.path, base))
    )


def located(project: Project, contents: Contents) -> Project:
    """With each input and table where it is now. One that is not found keeps its path."""
    here = Path(os.path.realpath(project.folder))

    def left_behind(path: Path) -> Path:
        return Path(os.path.normpath((project.place or here) / relative(path, here)))

    # What is missing from a job that was copied or moved has been deleted, and not left behind.
    everything = (*project.inputs, *project.files.values())
    came_along = [k.path for k in everything if exists(k.path) and k.path != left_behind(k.path)]
    job = Path(os.path.commonpath([here, *came_along]))

    def place_of(one: Named) -> Named:
        if exists(one.path) or one.path.is_relative_to(job):
            return one
        others = whole_path(project.base / one.named), left_behind(one.path)
        return one._replace(path=next(filter(exists, others), one.path))

    inputs = list(map(place_of, project.inputs))
    moves = {
        a.path: b.path for a, b in zip(project.inputs, inputs, strict=True) if a.path != b.path
    }
    lines = tuple(_carried(line, moves) for line in project.lines)
    inputs = followed(inputs, lines, here, contents)
    files = {option: place_of(one) for option, one in project.files.items()}
    for option, one in files.items():
        near = [*(k.path for k in inputs if k.path.is_dir()), _nearest(one.path), here.parent]
        if not exists(one.path) and (found := contents.find_file(one, near)):
            files[option] = one._replace(path=found)
    now = (*inputs, *files.values())
    changes = [
        f"{old.named} is read from {new.path}"
        for old, new in zip(everything, now, strict=True)
        if new.path not in (old.path, Path(old.named))
        and not any(line.path == old.path for line in project.lines)
    ]

    def names_kept(base: Path) -> int:
        return sum(whole_path(base / one.named) == one.path for one in now)

    bases = filter(Path.is_dir, (project.base, left_behind(project.base), here.parent))
    base = max(bases, key=names_kept)
    return replace(
        project,
        base=base,
        inputs=tuple(named_from(one, base) for one in inputs),
        files={option: named_from(one, base) for option, one in files.items()},
        lines=lines,
        changes=(*project.changes, *changes),
    )


def _carried(line: Line, moves: dict[Path, Path]) -> Line:
    """A line whose input lies elsewhere than its relative path says has not been renamed."""

    def carried(path: Path) -> Path:
        root = next((one for one in (path, *path.parents) if one in moves), None)
        return moves[root] / path.relative_to(root) if root else path

    return (
        replace(line, paths=tuple((k, carried(path)) for k, path in line.paths)) if moves else line
    )


def followed(
    inputs: Sequence[Named], lines: Sequence[Line], folder: Path, contents: Contents
) -> list[Named]:
    """The inputs, with each that is missing where its lines are now."""
    present = {one.path for one in inputs if exists(one.path)}
    missing = {one.path: list[Line]() for one in inputs if one.path not in present}
    for line in (line for line in lines if not line.gone):
        for root in {
            one for _, path in line.paths for one in (path, *path.parents)
        } & missing.keys():
            missing[root].append(line)
    # One of several files that were named can only have been renamed. Else it was taken away.
    stayed = {path.parent for path in present if not path.is_dir()}
    groups = dict[tuple[Path, bool], list[Path]]()
    for root in (root for root in missing if missing[root]):
        deep = root.parent not in stayed
        groups.setdefault((_nearest(root), deep), []).append(root)

    moves = dict[Path, Path]()
    for (near, deep), roots in groups.items():
        wanted = [line for root in roots for line in missing[root]]
        found = iter(contents.find_lines(wanted, [near, *[folder.parent] * deep], deep))
        for root in roots:
            votes = Counter[Path]()
            for line in missing[root]:
                old = next(path for _, path in reversed(line.paths) if path.is_relative_to(root))
                depth = len(old.relative_to(root).parts)
                for path in next(found):
                    places = (path, *path.parents)
                    with contextlib.suppress(IndexError):
                        if present.isdisjoint(places):
                            votes[places[depth]] += 1 + (path.name == old.name)
            if votes:
                moves[root] = votes.most_common(1)[0][0]
                present.add(moves[root])
    return [one._replace(path=moves.get(one.path, one.path)) for one in inputs]


def _nearest(path: Path) -> Path:
    return next(filter(Path.is_dir, path.parents), path.parent)
