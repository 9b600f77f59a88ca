"""gprhyp view"""

from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING

from gprhyp_plugin.cli import console
from gprhyp_plugin.cli.grid import ARRANGEMENT, LineFiles, arrangement_of
from gprhyp_plugin.cli.options import (
    ANALYSIS,
    Given,
    Output,
    output_folder,
    settings_of,
    with_options,
)
from gprhyp_plugin.model.errors import SettingError

if TYPE_CHECKING:
    from gprhyp_plugin.workflows.editing.grid import GridEditor
    from gprhyp_plugin.workflows.editing.line import LineEditor


@with_options(ARRANGEMENT | ANALYSIS)
def view(files: LineFiles = None, output: Output = None, *, given: Given) -> None:
    """Check and edit a line or a grid in a window.

    It opens on the automatic result, with any edits and options that the output folder holds.
    Press h in the window for help.
    """
    from gprhyp_plugin.workbench.opening import show

    editor = open_editor(files or [], output, given)
    for warning in editor.automatic.warnings:
        console.warn(warning)
    show(editor)
    if editor.unsaved:
        console.warn(
            f"the edits are kept in {editor.folder}, but not yet in its report: reopen, and press s"
        )


def open_editor(files: list[str], output: Path | None, given: Given) -> "LineEditor | GridEditor":
    from gprhyp_plugin.formats.inputs import expand
    from gprhyp_plugin.formats.reading import read_channels
    from gprhyp_plugin.model.profile import identity
    from gprhyp_plugin.workflows.editing.grid import GridEditor
    from gprhyp_plugin.workflows.editing.history import stored_edits
    from gprhyp_plugin.workflows.editing.line import LineEditor
    from gprhyp_plugin.workflows.grid import load, run_grid
    from gprhyp_plugin.workflows.line import run

    paths = expand(files)
    if not paths and "layout" not in given:
        raise SettingError("name a file, or the files of a grid")
    one_line = len(paths) == 1 and not set(given) & set(ARRANGEMENT)
    folder = output_folder(output, paths[0].absolute().stem if one_line else "grid")
    stored = stored_edits(folder)
    earlier = dict(stored[0]["options"]) if stored else {}
    arranged = {name: earlier.pop(name) for name in ARRANGEMENT if name in earlier}
    given = given if set(given) & set(ARRANGEMENT) or one_line else arranged | given
    arrangement = arrangement_of(given)
    settings, reading = settings_of(given, **{"joint": not one_line} | earlier)
    reading = replace(reading, channel=reading.channel or 1)
    options = asdict(settings) | asdict(reading)
    if one_line:
        (profile,) = read_channels(paths[0], reading)
        return LineEditor(run(profile, settings), folder, identity([profile]), options)
    profiles = load(files, arrangement, reading)[0]
    result = run_grid(profiles, arrangement, settings, reading)
    return GridEditor(result, folder, identity(profiles), options | asdict(arrangement))
