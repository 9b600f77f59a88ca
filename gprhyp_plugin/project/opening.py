"""From a command line and what an output folder holds to the project that is to be run.

Callers hold the folder's lock.
"""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from gprhyp_plugin.formats.atomic import Tell, write_bytes
from gprhyp_plugin.formats.earlier import write_keeping
from gprhyp_plugin.formats.inputs import expand, is_radar, natural_key
from gprhyp_plugin.formats.layout import read_layout
from gprhyp_plugin.formats.moves import JOURNAL
from gprhyp_plugin.model.errors import InputError, SettingError
from gprhyp_plugin.model.folders import PROJECT
from gprhyp_plugin.project.contents import Contents
from gprhyp_plugin.project.edits import borrow, bring_in, older_files
from gprhyp_plugin.project.lines import TABLES, lines_at, with_lines, with_names_settled
from gprhyp_plugin.project.manifest import GRID, Named, Project, read_project, relative
from gprhyp_plugin.project.older import SAVED, UNSAVED, project_of_result
from gprhyp_plugin.project.options import keep_logo, reading_of, settled, with_options
from gprhyp_plugin.project.whereabouts import (
    as_argument,
    exists,
    followed,
    located,
    named_from,
    typed,
    whole_path,
)
from gprhyp_plugin.reports.stored import Stored
from gprhyp_plugin.reports.wording import listed
from gprhyp_plugin.workflows.config import KEYS, Options


def is_project(folder: Path) -> bool:
    """Also while its files are being replaced."""
    named = any((folder / name).is_file() for name in (PROJECT, JOURNAL, SAVED, UNSAVED))
    return named or bool(Stored(folder).document)


def whole_project(folder: Path) -> Path:
    """A line's folder stands for its survey's."""
    place = folder.absolute()
    if place.parent.name == "lines" and is_project(folder) and is_project(place.parents[1]):
        return Path(os.path.normpath(folder / ".." / ".."))
    return folder


def default_name(files: Sequence[str]) -> str:
    """Of the output folder of `analyze`."""
    paths = expand(files)
    return paths[0].absolute().stem if len(paths) == 1 else "survey"


def stored(folder: Path, tell: Tell = lambda _: None) -> Project | None:
    """As it was left. The edits of an older folder are brought into today's format, and `tell`
    hears of those that cannot be."""
    project = read_project(folder)
    if project is None and (project := project_of_result(folder)):
        made = (
            f"{PROJECT} is made from the results; name a --config file again, to have it followed"
        )
        project = replace(project, changes=(made,))
        if older_files(folder):
            write_bytes(folder / PROJECT, project.to_bytes(), durable=True)
    bring_in(project or Project(folder, GRID, Path.cwd()), tell)
    return project


def started(folder: Path, command: str, files: Sequence[str], given: Options) -> Project:
    """With these files and options alone. An earlier project only says which line is which."""
    warnings = list[str]()
    earlier, base = stored(folder, warnings.append), Path.cwd()
    inputs = tuple(typed(name, base) for name in files)
    project = with_options(Project(folder, command, base, inputs, from_layout=not files), given)
    contents = Contents(reading_of((earlier or project).options))
    project = replace(settled(project, contents), warnings=tuple(warnings))
    if earlier:
        project = replace(project, lines=earlier.lines, run=earlier.run)
    return replace(_with_inputs(project, earlier, contents, strict=True), changes=())


def continued(
    folder: Path,
    more: Sequence[str] = (),
    given: Options | None = None,
    without: Sequence[str] = (),
    command: str | None = None,
) -> Project:
    """The folder's project, with its inputs as they are now.

    Parameters
    ----------
    more : names of files, folders or patterns
        They join its inputs. These and the files in `given` count from the working folder.
    given : dict
        Options that are laid over its own.
    without : names of options, or of inputs
        These leave the project.
    command : str or None
        In the place of its own.
    """
    warnings = list[str]()
    if (earlier := stored(folder, warnings.append)) is None:
        raise InputError(
            f"{folder}: holds no project; start one with gprhyp analyze FILES -o {folder}"
        )
    contents = Contents(reading_of(earlier.options))
    project = located(replace(earlier, warnings=tuple(warnings)), contents)
    if command and command != project.command:  # --joint has another meaning and default there
        options = {name: value for name, value in project.options.items() if name != "joint"}
        project = replace(project, command=command, options=options)
    project, without = _less_inputs(project, without)
    added = [typed(name, Path.cwd()) for name in more]
    for name in (name for name, one in zip(more, added, strict=True) if not exists(one.path)):
        raise InputError(f"{name}: no such file or folder")
    # New names take the form of the first, so that all sort and read alike.
    like = Path.cwd().anchor if project.inputs and os.path.isabs(project.inputs[0].named) else ""
    added = [named_from(one._replace(named=like), project.base) for one in added]
    inputs = {(one.path, one.pattern): one for one in reversed((*project.inputs, *added))}
    project = replace(project, inputs=tuple(reversed(inputs.values())))
    project = settled(with_options(project, given or {}, without), contents)
    return _with_inputs(project, earlier, contents, strict=False)


def _less_inputs(project: Project, without: Sequence[str]) -> tuple[Project, list[str]]:
    """With the inputs that are named taken out, and the names of options that remain."""
    options, inputs = [], list(project.inputs)
    for name in without:
        if name.removeprefix("--").replace("-", "_") in (*KEYS, "config"):
            options.append(name)
            continue
        meant = [typed(name, start) for start in (Path.cwd(), project.base)]
        places = {(one.path, one.pattern) for one in meant}
        if not any((one.path, one.pattern) in places for one in inputs):
            raise SettingError(
                f"--without {name}: is neither an option nor one of the project's inputs "
                f"({', '.join(map(as_argument, inputs[:8]))}); to leave out one line of a folder, "
                "move it away"
            )
        inputs = [one for one in inputs if (one.path, one.pattern) not in places]
    return replace(project, inputs=tuple(inputs)), options


def _with_inputs(
    project: Project, earlier: Project | None, contents: Contents, strict: bool
) -> Project:
    """Unless it is `strict`, an input that is missing has been taken away, and is no error."""
    inputs, base, warnings = list(project.inputs), project.base, list(project.warnings)
    if project.from_layout and (layout := project.files.get("layout")):
        start = whole_path(base / layout.named).parent
        paths = [whole_path(path) for path in read_layout(layout.path)]
        named = [Named(str(Path(layout.named).parent / relative(k, start)), k) for k in paths]
        moved = followed(named, project.lines, whole_path(project.folder), contents)
        inputs = [*(named_from(one, base) for one in moved), *inputs]
    elif not inputs:
        if strict:
            raise SettingError("name the lines, or a --layout that lists them")
        raise InputError(f"{project.folder}: does not say which files it is of; name them too")

    names = [as_argument(one) for one in inputs if strict or exists(one.path)]
    sources = expand(names, warnings.append, base)
    for source in (source for source in sources if strict and (base / source / PROJECT).is_file()):
        raise InputError(f"{source}: is an output folder; go on with it by gprhyp update {source}")
    if not strict:  # a folder that is empty now, or a pattern that fits nothing
        sources = [k for k in sources if exists(base / k) and not (base / k).is_dir()]
    if not sources:
        missing = listed([one.named for one in inputs], 4)
        raise InputError(
            f"{project.folder}: none of its inputs is found ({missing}); say where they are now: "
            f"gprhyp update {project.folder} FILES"
        )
    if project.command == GRID and not project.from_layout:
        sources.sort(key=natural_key)
    project = replace(project, warnings=tuple(warnings))
    project = with_lines(project, lines_at(sources, base, contents), contents)

    def tables(one: Project | None) -> list[str]:
        return [one.files[name].digest for name in TABLES if one and name in one.files]

    # An older result knew no digests of its tables.
    same = tables(earlier) == tables(project) or tables(earlier) == [""] * len(tables(project))
    project = with_names_settled(project, same)
    if project.command != GRID:
        project = replace(project, warnings=(*project.warnings, *borrow(project)))
    return replace(project, stamp=earlier.stamp if earlier else None)


def lines_beside(project: Project) -> list[str]:
    """The radar files that lie beside the files which were named one by one, and are no lines."""
    named, ours = {one.path for one in project.inputs}, [line.path for line in project.present]
    folders = {path.parent for path in named.intersection(ours)} if len(ours) > 1 else set()
    files = (path for one in sorted(folders) if one.is_dir() for path in sorted(one.iterdir()))
    known = {path.with_suffix("") for path in (*named, *ours)}
    others = [k for k in files if k.with_suffix("") not in known and k.is_file() and is_radar(k)]
    # Expanded after ours, so that the other files of a gprMax series drop out.
    lines = expand(map(str, [*ours, *others])) if others else []
    return [str(relative(path, Path.cwd())) for path in lines[len(ours) :]]


def remember(project: Project, tell: Tell) -> None:
    """Write its file before it has results. Another project in that place goes to a copy."""
    keep_logo(project)
    if project.continues:
        write_bytes(project.folder / PROJECT, project.to_bytes(), durable=True)
    else:
        write_keeping(project.folder, {PROJECT: project.to_bytes()}, tell, users_work=False)
