"""The files that one line's result is kept in."""

from pathlib import Path

from gprhyp_plugin.formats.atomic import write_bytes
from gprhyp_plugin.formats.json_files import write_json
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.reports.map_layers import write_layers
from gprhyp_plugin.reports.tables import write_targets_csv
from gprhyp_plugin.workflows.description import document
from gprhyp_plugin.workflows.line import LineResult

LINE_FILES = ("targets.csv", "radargram.png", "report.html", "result.json")


def save_line(result: LineResult, folder: Path, extra: Entry | None = None) -> Entry:
    """Returns the line's entry. `result.json` comes last, so it vouches for the other files."""
    from gprhyp_plugin.reports.radargram import radargram_png
    from gprhyp_plugin.reports.report import write_report

    entry = result.to_dict() | (extra or {})
    write_targets_csv(folder / "targets.csv", [entry])
    write_layers(folder, [entry])
    write_bytes(folder / "radargram.png", radargram_png(result))
    write_report(result, entry, folder)
    write_json(folder / "result.json", document([entry]))
    return entry
