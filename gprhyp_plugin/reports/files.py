"""The files that one line's result is kept in."""

from pathlib import Path

from gprhyp_plugin.formats.atomic import write_bytes
from gprhyp_plugin.model.presentation import PLAIN, Presentation
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.reports.output import result_files
from gprhyp_plugin.workflows.description import document
from gprhyp_plugin.workflows.site.lines import SiteLine
from gprhyp_plugin.workflows.site.lone import lone_site

LINE_FILES = ("targets.csv", "radargram.png", "report.html", "result.json")


def write_lone_line(line: SiteLine, draft: Path, shown: Presentation = PLAIN) -> Entry:
    """As a site of its own. Returns the content of its `result.json`."""
    whole = lone_site(line).to_dict(shown, deferred=True)
    _write(line, whole, draft, shown)
    return whole


def write_line(line: SiteLine, draft: Path, shown: Presentation) -> None:
    """One of a site's lines. The objects are in the site's own files."""
    _write(line, document([line.to_dict(shown, deferred=True)]), draft, shown)


def _write(line: SiteLine, whole: Entry, draft: Path, shown: Presentation) -> None:
    from gprhyp_plugin.reports.client.printing import printed
    from gprhyp_plugin.reports.report import LinePages

    assert line.result
    pages = LinePages(line.result, whole["profiles"][0], shown)
    with result_files(draft, whole, printed(pages.report, shown)):
        write_bytes(draft / "radargram.png", pages.radargram())
        pages.write(draft)
