"""Which project `view` opens, and as what."""

from collections.abc import Sequence
from pathlib import Path

from gprhyp_plugin.formats.files import ReadOptions
from gprhyp_plugin.formats.gpz import project_of
from gprhyp_plugin.formats.inputs import expand
from gprhyp_plugin.model.errors import InputError, SettingError
from gprhyp_plugin.model.folders import RESULTS
from gprhyp_plugin.project.contents import Contents
from gprhyp_plugin.project.edits import lone_projects, unapplied
from gprhyp_plugin.project.lines import lines_at, with_lines
from gprhyp_plugin.project.manifest import ANALYZE, GRID, Project, read_project
from gprhyp_plugin.project.older import project_of_result
from gprhyp_plugin.project.opening import (
    continued,
    default_name,
    is_project,
    started,
    stored,
    whole_project,
)
from gprhyp_plugin.project.options import reading_of
from gprhyp_plugin.project.whereabouts import exists, located
from gprhyp_plugin.workflows.config import Options, with_config


def folder_to_view(
    files: list[str], output: Path | None, given: Options, as_grid: bool | None
) -> tuple[Path, list[str]]:
    """The output folder, and the files that are named beside it."""
    if output:
        return whole_project(output), files
    if files and is_project(Path(files[0])):
        return whole_project(Path(files[0])), files[1:]
    lines, grid = Path(RESULTS, default_name(files)), Path(RESULTS, "grid")
    if as_grid is None and files:
        # Earlier releases opened lines with places as a grid, and their edits lie there.
        if {"line_spacing", "layout"} & set(with_config(given)):
            folders = [grid, lines]
        elif lines.name == "survey" or _is_packed(files):
            folders = [lines, grid]
        else:
            folders = [lines, *_before_renaming(files)]
        for folder in folders:
            if _shares_lines(read_project(folder) or project_of_result(folder), files):
                return folder, files
    return grid if _is_a_grid(files, as_grid) else lines, files


def _before_renaming(files: list[str]) -> list[Path]:
    """The default folders of one line under names that it no longer has."""
    line = lines_at(expand(files), Path.cwd(), Contents(ReadOptions()))[0]
    projects = reversed(lone_projects(Path(RESULTS)).get(line.content, []))
    return [one.folder for one in projects if not exists(one.present[0].path)]


def project_to_view(
    folder: Path, files: list[str], given: Options, as_grid: bool | None, without: Sequence[str]
) -> Project:
    """The folder's own, if the files are of it, and else a new one. The caller holds its lock."""
    earlier, command = stored(folder), None if as_grid is None else GRID if as_grid else ANALYZE
    if earlier and (not files or not earlier.lines or _shares_lines(earlier, files)):
        return continued(folder, _not_copies(earlier, files), given, without, command)
    if not files and "layout" not in with_config(given):
        raise SettingError("name an output folder, a file, a folder, or the files of a grid")
    if earlier and unapplied(folder, ()):
        raise InputError(
            f"{folder}: holds edits of other data; choose another -o, or add these lines to its "
            f"project: gprhyp update {folder} FILES"
        )
    return started(folder, GRID if _is_a_grid(files, as_grid) else ANALYZE, files, given)


def _is_a_grid(files: list[str], as_grid: bool | None) -> bool:
    """Only a grid can take its files from the layout alone."""
    return bool(as_grid or not files)


def _is_packed(files: list[str]) -> bool:
    paths = expand(files)
    return len(paths) > 1 and all(map(project_of, paths))


def _shares_lines(project: Project | None, files: list[str]) -> bool:
    if not (project and project.lines):
        return bool(project)
    contents = Contents(reading_of(project.options))
    return with_lines(project, lines_at(expand(files), Path.cwd(), contents), contents).continues


def _not_copies(project: Project, files: list[str]) -> list[str]:
    """To name a copy of a project's lines must not put each of them in twice."""
    if not files:
        return files
    contents = Contents(reading_of(project.options))
    held = [line for line in located(project, contents).present if exists(line.path)]
    keys, paths = {line.content for line in held}, {line.path for line in held}

    def is_a_copy(name: str) -> bool:
        lines = lines_at(expand([name]), Path.cwd(), contents)
        return all(line.key in keys and line.path not in paths for line in lines)

    return [name for name in files if not is_a_copy(name)]
