"""gprhyp view"""

import contextlib
import functools
import os
import sys
import threading
from collections.abc import Sequence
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
    Without,
    output_folder,
    with_options,
)
from gprhyp_plugin.model.notices import Notice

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
    without: Without = None,
    *,
    given: Given,
) -> None:
    """Check and edit a project, a line, a folder or a grid in your browser.

    Name an output folder to go on with its inputs, options and edits. Otherwise lines open as
    analyze finds them, unless grid has written that folder.
    """
    from gprhyp_plugin.workbench.server import Workbench

    session = open_session(files or [], output, given, as_grid, jobs, without or ())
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
        console.warn(Notice("edits_not_saved", folder=session.project.folder))


def _browse(address: str) -> None:
    import webbrowser

    # Without a display, it would start a text browser in this terminal.
    headless = sys.platform == "linux" and not {"DISPLAY", "WAYLAND_DISPLAY", "BROWSER"} & set(
        os.environ
    )
    if headless or not webbrowser.open(address):
        console.warn(Notice("no_browser"))


def open_session(
    files: list[str],
    output: Path | None,
    given: Given,
    as_grid: bool | None = None,
    jobs: int | None = None,
    without: Sequence[str] = (),
) -> "Session":
    from gprhyp_plugin.project.viewing import folder_to_view, project_to_view
    from gprhyp_plugin.reports.output import writing
    from gprhyp_plugin.workbench.session import Session

    folder, files = folder_to_view(files, output, given, as_grid)
    opening = functools.partial(project_to_view, folder, files, given, as_grid, without)
    with writing(output_folder(folder, ""), console.warn):
        project = opening()
    return Session(project, opening, console.warn, jobs)
