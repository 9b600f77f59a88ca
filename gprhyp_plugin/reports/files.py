"""The files that one line's result is kept in."""

import warnings
from dataclasses import asdict
from pathlib import Path

from gprhyp_plugin.formats.atomic import Tell, write_bytes
from gprhyp_plugin.model.presentation import PLAIN, Presentation
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.reports.envelope import ENVELOPE, envelope_bytes
from gprhyp_plugin.reports.output import result_folder
from gprhyp_plugin.workflows.description import document
from gprhyp_plugin.workflows.line import LineResult
from gprhyp_plugin.workflows.measures import measure_line

MANY = 200  # targets
LINE_FILES = ("targets.csv", "radargram.png", "report.html", "result.json", ENVELOPE)


def line_entry(result: LineResult, shown: Presentation = PLAIN) -> Entry:
    return measure_line(result.to_dict(deferred=len(result.targets) > MANY), shown.min_cover) | {
        "report": asdict(shown)
    }


def save_line(
    result: LineResult,
    folder: Path,
    extra: Entry | None = None,
    tell: Tell = warnings.warn,
    shown: Presentation = PLAIN,
) -> Entry:
    """Returns the line's entry. A survey's line has its `folder` among the `extra` keys."""
    from gprhyp_plugin.reports.client.printing import printed
    from gprhyp_plugin.reports.report import LinePages

    entry = line_entry(result, shown) | (extra or {})
    pages = LinePages(result, entry, shown)
    more = {ENVELOPE: envelope_bytes(result)} if "folder" in entry else {}
    with result_folder(
        folder, document([entry]), tell, more | printed(pages.report, shown)
    ) as stage:
        write_bytes(stage / "radargram.png", pages.radargram())
        pages.write(stage)
    return entry
