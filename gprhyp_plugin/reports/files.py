"""The files that one line's result is kept in."""

import warnings
from pathlib import Path

from gprhyp_plugin.formats.atomic import Tell, write_bytes
from gprhyp_plugin.model.presentation import PLAIN, Presentation
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.reports.output import result_folder
from gprhyp_plugin.workflows.description import document
from gprhyp_plugin.workflows.site.lines import SiteLine
from gprhyp_plugin.workflows.site.lone import lone_site

LINE_FILES = ("targets.csv", "radargram.png", "report.html", "result.json")


def save_lone_line(
    line: SiteLine, folder: Path, tell: Tell = warnings.warn, shown: Presentation = PLAIN
) -> Entry:
    """As a site of its own. Returns the content of its `result.json`."""
    whole = lone_site(line).to_dict(shown, deferred=True)
    _save(line, whole, folder, tell, shown)
    return whole


def save_line(line: SiteLine, folder: Path, tell: Tell, shown: Presentation) -> None:
    """One of a site's lines. The objects are in the site's own files."""
    _save(line, document([line.to_dict(shown, deferred=True)]), folder, tell, shown)


def _save(line: SiteLine, whole: Entry, folder: Path, tell: Tell, shown: Presentation) -> None:
    from gprhyp_plugin.reports.client.printing import printed
    from gprhyp_plugin.reports.report import LinePages

    assert line.result
    pages = LinePages(line.result, whole["profiles"][0], shown)
    with result_folder(folder, whole, tell, printed(pages.report, shown)) as stage:
        write_bytes(stage / "radargram.png", pages.radargram())
        pages.write(stage)
