"""Writing the results as they have been edited."""

import sys
from typing import Any

from gprhyp_plugin.reports.files import save_line
from gprhyp_plugin.reports.grid_report import save_grid
from gprhyp_plugin.workflows.editing.grid import GridEditor
from gprhyp_plugin.workflows.editing.history import Editor
from gprhyp_plugin.workflows.editing.line import LineEditor


def _tell(notice: str) -> None:
    print(f"warning: {notice}", file=sys.stderr)


def write_results(editor: Editor[Any]) -> None:
    if isinstance(editor, LineEditor):
        save_line(editor.result, editor.folder, tell=_tell)
    elif isinstance(editor, GridEditor):
        save_grid(editor.result, editor.folder, tell=_tell)
