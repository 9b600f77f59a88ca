"""Which of the files found now is which line of an earlier run."""

import itertools
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from pathlib import Path

from gprhyp_plugin.formats.inputs import natural_key
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.project.contents import Contents
from gprhyp_plugin.project.manifest import Line, Project
from gprhyp_plugin.project.whereabouts import whole_path
from gprhyp_plugin.reports.wording import counted, listed
from gprhyp_plugin.workflows.site.jobs import folder_names

MOST_GONE = 1000  # lines that are remembered in case they come back
MOST_NAMED = 6
TABLES = ("cores", "layout")  # the options whose tables name lines


def lines_at(sources: Sequence[Path], base: Path, contents: Contents) -> list[Line]:
    """As new lines, whose keys do not tell copies apart yet."""
    return [
        Line(str(source), ((0, whole_path(base / source)),), key, size, whole=whole)
        for source in sources
        for key, size, whole in [contents.of(base / source)]
    ]


def with_lines(project: Project, found: list[Line], contents: Contents) -> Project:
    """The project with the `found` lines in the place of its own, and with what has changed."""
    known = sorted(project.lines, key=lambda line: line.gone)
    same = _same_data(found, known, contents)
    # New data under an old name are that line recorded again: they get its folder and its rows.
    claimed = set(same.values())
    left = {line.path: line for line in known if line not in claimed and not line.gone}
    again = {k: left[one.path] for k, one in enumerate(found) if k not in same and one.path in left}
    before = [same.get(number) or again.get(number) for number in range(len(found))]
    gone = [line for line in known if line not in claimed]
    changes = _changes(found, same, again, gone)
    run = project.run + bool(changes)
    keys = {line.key for line in known}
    names = folder_names([k.source for k in found], [k.name if k else "" for k in before])

    lines = []
    for number, (line, old, name) in enumerate(zip(found, before, names, strict=True)):
        key = same[number].key if number in same else ""
        if not key:
            copies = (f"{line.key}-{k}" for k in itertools.count(2))
            keys.add(key := next(k for k in itertools.chain([line.key], copies) if k not in keys))
        paths = old.paths if old else ()
        if not old or old.path != line.path:
            paths += ((run, line.path),)
        lines.append(replace(line, key=key, name=name, paths=paths))
    replaced = set(again.values())
    gone = [replace(line, gone=True, name="") for line in gone if line not in replaced]
    continues = any(before) or not project.lines
    return replace(
        project,
        lines=(*lines, *(gone[:MOST_GONE] if continues else ())),
        run=run,
        continues=continues,
        changes=(*project.changes, *(changes if project.lines and continues else ())),
        warnings=(*project.warnings, *_moved_on_the_plan(project, lines, before)),
    )


def _same_data(found: list[Line], known: list[Line], contents: Contents) -> dict[int, Line]:
    """For each found line that has one, the known line of its data. Among copies of one file, the
    path decides, and then the name."""
    same = dict[int, Line]()

    def pair(of_found: Callable[[Line], Hashable], of_known: Callable[[Line], Hashable]) -> None:
        claimed, waiting = set(same.values()), defaultdict(list)
        for line in reversed(known):
            if line not in claimed and (mark := of_known(line)):
                waiting[mark].append(line)
        for number, line in enumerate(found):
            if waiting and number not in same and (lines := waiting.get(of_found(line))):
                same[number] = lines.pop()

    for mark in (
        lambda line: (line.content, line.path),
        lambda line: (line.content, line.path.name),
        lambda line: line.content,
    ):
        pair(mark, mark)
    pair(lambda line: contents.samples(line.path), lambda line: not line.key and line.samples)
    return same


def _changes(
    found: list[Line], same: dict[int, Line], again: dict[int, Line], gone: list[Line]
) -> list[str]:
    new = [
        line.source
        for k, line in enumerate(found)
        if k not in again and (k not in same or same[k].gone)
    ]
    elsewhere = [
        (old, found[k])
        for k, old in sorted(same.items())
        if old.path != found[k].path and not old.gone
    ]
    renamed = [f"{a.source} is now {b.source}" for a, b in elsewhere if a.path.name != b.path.name]
    replaced = set(again.values())
    kinds = {
        "new": new,
        "renamed": renamed,
        "in another folder": [b.path.name for a, b in elsewhere if a.path.name == b.path.name],
        "changed": [found[k].source for k in again],
        "gone": [line.source for line in gone if not line.gone and line not in replaced],
    }
    return [f"{kind}: {listed(names, MOST_NAMED)}" for kind, names in kinds.items() if names]


def _moved_on_the_plan(
    project: Project, lines: list[Line], before: list[Line | None]
) -> list[Notice]:
    def places(some: Sequence[Line]) -> dict[str, int]:
        sources = sorted((line.source for line in some), key=lambda k: natural_key(Path(k)))
        return {source: number for number, source in enumerate(sources)}

    then, now = places(project.present), places(lines)
    moved = [
        line.source
        for line, old in zip(lines, before, strict=True)
        if old and not old.gone and then[old.source] != now[line.source]
    ]
    if not moved or "line_spacing" not in project.options:
        return []
    return [
        Notice("lines_moved", count=counted(len(moved), "line"), lines=listed(moved, MOST_NAMED))
    ]


def with_names_settled(project: Project, same_tables: bool) -> Project:
    """A row of the cores or the layout stays with its data when their name passes to another file.
    Once a table has been changed, its names are taken as they are now."""
    now = {line.path: line for line in project.present}

    def passed_on(line: Line, path: Path) -> bool:
        return now.get(path, line) is not line

    names = [
        f"{now[path].source} means {line.source}"
        for line in project.present
        for path in dict.fromkeys(path for _, path in line.paths)
        if passed_on(line, path)
    ]
    tables = " and ".join(project.files[k].named for k in TABLES if k in project.files)
    if same_tables and tables:
        if not names:
            return project
        warning = Notice("rows_follow_data", tables=tables, names=listed(names, MOST_NAMED))
        return replace(project, warnings=(*project.warnings, warning))
    lines = []
    for line in project.lines:
        if any(passed_on(line, path) for _, path in line.paths):
            line = replace(line, paths=((project.run, line.path),))
        lines.append(line)
    warning = Notice("names_taken_as_now", tables=tables)
    warnings = [warning] * bool(names and tables)
    return replace(project, lines=tuple(lines), warnings=(*project.warnings, *warnings))
