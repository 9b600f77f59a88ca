"""gprhyp view"""

import contextlib
import os
import sys
import threading
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gprhyp_plugin.cli import console
from gprhyp_plugin.cli.grid import LineFiles
from gprhyp_plugin.cli.options import (
    ANALYSIS,
    REPORT,
    SITE,
    Given,
    Jobs,
    Output,
    output_folder,
    presentation_of,
    settings_of,
    site_of,
    with_options,
)
from gprhyp_plugin.model.errors import SettingError
from gprhyp_plugin.model.folders import RESULTS

if TYPE_CHECKING:
    from gprhyp_plugin.workbench.session import Session


@with_options(SITE | REPORT | ANALYSIS)
def view(
    files: LineFiles = None,
    output: Output = None,
    as_grid: Annotated[
        bool | None,
        typer.Option(
            "--grid/--lines", help="Open as grid does, or as analyze does.", show_default=False
        ),
    ] = None,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the address, as for use over SSH.")
    ] = False,
    port: Annotated[
        int,
        typer.Option(
            min=0, max=65535, metavar="N", help="Default: any free one.", show_default=False
        ),
    ] = 0,
    jobs: Jobs = None,
    *,
    given: Given,
) -> None:
    """Check and edit a line, a folder or a grid in your browser.

    It opens with any edits and options that the output folder holds. Lines with places open as a
    grid, unless they have --cores, or analyze has written that folder.
    """
    from gprhyp_plugin.workbench.server import Workbench

    session = open_session(files or [], output, given, as_grid, jobs)
    with Workbench(session, port) as server:
        serving = threading.Thread(target=server.serve_forever, daemon=True)
        serving.start()
        print(f"The workbench is at {server.address}\nPress Ctrl+C to stop it.", flush=True)
        if not no_browser:
            threading.Thread(target=_browse, args=(server.address,), daemon=True).start()
        session.load()
        if session.failure:
            serving.join(0 if no_browser else 2)  # for the page to show it
            server.shutdown()
            raise session.failure
        with contextlib.suppress(KeyboardInterrupt):
            while serving.is_alive():
                serving.join(0.5)
        server.shutdown()
    if session.unsaved:
        console.warn(
            f"the edits are kept in {session.folder}, but not yet in its results: reopen, and save"
        )


def _browse(address: str) -> None:
    import webbrowser

    # Without a display, it would start a text browser in this terminal.
    headless = sys.platform == "linux" and not {"DISPLAY", "WAYLAND_DISPLAY", "BROWSER"} & set(
        os.environ
    )
    if headless or not webbrowser.open(address):
        console.warn("no browser could be started; open that address in one")


def open_session(
    files: list[str],
    output: Path | None,
    given: Given,
    as_grid: bool | None = None,
    jobs: int | None = None,
) -> "Session":
    from gprhyp_plugin.delivery.site import Delivery
    from gprhyp_plugin.formats.gpz import project_of
    from gprhyp_plugin.formats.inputs import expand
    from gprhyp_plugin.workbench.lines import LinesSession
    from gprhyp_plugin.workbench.opening import remembered

    paths = expand(files, skip=output or Path(RESULTS))
    if not paths and "layout" not in given:
        raise SettingError("name a file, a folder, or the files of a grid")
    if as_grid is None:
        # Without -o, a grid and a survey have a folder each.
        of_lines = remembered(output or Path(RESULTS, "survey"), paths)
        known = of_lines if output else remembered(Path(RESULTS, "grid"), paths)
        site = site_of(given, **known.options if len(paths) != 1 else {})
        placed = site.arrangement.line_spacing or site.arrangement.layout
        in_project = len(paths) > 1 and all(map(project_of, paths))
        surveyed = of_lines.survey and (output or not {"line_spacing", "layout"} & set(given))
        as_grid = bool((placed or in_project) and not (site.cores or surveyed))
    if as_grid or not paths:
        return _grid_session(files, paths, output_folder(output, "grid"), given)
    folder = output_folder(output, paths[0].absolute().stem if len(paths) == 1 else "survey")
    earlier, survey = remembered(folder, paths)
    settings, reading = settings_of(given, **earlier)
    site, shown = site_of(given, **earlier), presentation_of(given, **earlier)
    return LinesSession(
        Delivery(survey or paths, folder, settings, reading, site, shown), console.warn, jobs
    )


def _grid_session(files: list[str], paths: list[Path], folder: Path, given: Given) -> "Session":
    from gprhyp_plugin.workbench.grid import GridSession
    from gprhyp_plugin.workbench.opening import remembered
    from gprhyp_plugin.workflows.editing.grid import GridEditor
    from gprhyp_plugin.workflows.grid import run_grid

    earlier, survey = remembered(folder, paths)
    settings, reading = settings_of(
        given, **{"joint": True} | earlier | ({"joint": True} if survey else {})
    )
    site = site_of(given, **earlier)

    def opened() -> GridEditor:
        result = run_grid(files, site, settings, reading)
        options = asdict(settings) | asdict(reading) | asdict(site.arrangement)
        options |= {name: getattr(site, name) for name in ("cores", "channel_offsets", "slices")}
        return GridEditor(result, folder, result.digest, options)

    return GridSession(opened, folder, presentation_of(given, **earlier), console.warn)
