"""The files that one line's result is kept in."""

import warnings
from pathlib import Path

from gprhyp_plugin.formats.atomic import Tell, write_bytes
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.reports.output import result_folder
from gprhyp_plugin.workflows.description import document
from gprhyp_plugin.workflows.line import LineResult

LINE_FILES = ("targets.csv", "radargram.png", "report.html", "result.json")


def save_line(
    result: LineResult, folder: Path, extra: Entry | None = None, tell: Tell = warnings.warn
) -> Entry:
    """Returns the line's entry."""
    from gprhyp_plugin.reports.radargram import radargram_png
    from gprhyp_plugin.reports.report import write_report

    entry = result.to_dict() | (extra or {})
    with result_folder(folder, document([entry]), tell) as stage:
        write_bytes(stage / "radargram.png", radargram_png(result))
        write_report(result, entry, stage)
    return entry
