"""From files and options to an editor and its window."""

import os
import sys
from pathlib import Path

from matplotlib.figure import Figure

from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.workbench.grid_window import GridWindow
from gprhyp_plugin.workbench.line_window import LineWindow
from gprhyp_plugin.workbench.saving import write_results
from gprhyp_plugin.workflows.editing.grid import GridEditor
from gprhyp_plugin.workflows.editing.line import LineEditor

SIZE = (12.5, 7.2)


def window_on(figure: Figure, editor: LineEditor | GridEditor) -> LineWindow | GridWindow:
    return (
        LineWindow(figure, editor) if isinstance(editor, LineEditor) else GridWindow(figure, editor)
    )


def show(editor: LineEditor | GridEditor) -> None:
    """Returns when the window is closed."""
    from matplotlib import pyplot

    try:
        figure = pyplot.figure("gprhyp", figsize=SIZE)
        interactive = figure.canvas.required_interactive_framework is not None
    except Exception:  # each toolkit raises its own error for a display that is not there
        interactive = False
    if not interactive:
        report: Path = editor.folder / "report.html"
        if not editor.unsaved:
            write_results(editor)
        headless = sys.platform == "linux" and not {"DISPLAY", "WAYLAND_DISPLAY"} & set(os.environ)
        cause = (
            "there is no display"
            if headless
            else "no display answers, or neither Tk nor Qt is installed"
        )
        raise InputError(f"no window can be opened: {cause}; see the report instead: {report}")
    window_on(figure, editor)
    pyplot.show()
