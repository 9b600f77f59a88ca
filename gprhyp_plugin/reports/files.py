"""The files that one line's result is kept in."""

from dataclasses import replace
from pathlib import Path

from gprhyp_plugin.formats.atomic import write_bytes
from gprhyp_plugin.model.presentation import PLAIN, Presentation
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.reports.output import result_files
from gprhyp_plugin.workflows.description import document
from gprhyp_plugin.workflows.reinforcement import figures
from gprhyp_plugin.workflows.site.lines import SiteLine
from gprhyp_plugin.workflows.site.lone import lone_site
from gprhyp_plugin.workflows.site.result import Site

LINE_FILES = ("targets.csv", "radargram.png", "report.html", "result.json")
SITE_PAGE = "../../index.html"  # from a line's own folder


def write_lone_line(line: SiteLine, draft: Path, shown: Presentation = PLAIN) -> Entry:
    """As a site of its own. Returns the content of its `result.json`."""
    whole = lone_site(line).to_dict(shown, deferred=True)
    _write(line, whole, draft, shown)
    return whole


def write_line(line: SiteLine, draft: Path, shown: Presentation) -> None:
    """One of a site's lines. The objects and the conclusions are in the site's own files."""
    shown, alone = replace(shown, conclusions=None), Site((replace(line, course=None),))
    whole = document([line.to_dict(shown, deferred=True)])
    _write(
        line, whole | {"reinforcement": figures(alone, shown.min_cover)}, draft, shown, SITE_PAGE
    )


def _write(line: SiteLine, whole: Entry, draft: Path, shown: Presentation, back: str = "") -> None:
    """`back` is the address of its site's report, if it has one."""
    from gprhyp_plugin.reports.client.printing import handed_over
    from gprhyp_plugin.reports.report import LinePages

    assert line.result
    pages = LinePages(line.result, whole["profiles"][0], shown)
    report = pages.report(whole["reinforcement"], of_a_site=bool(back))
    whole, more = (whole, {}) if back else handed_over(report, whole, pages.units, shown)
    with result_files(draft, whole, more):
        write_bytes(draft / "radargram.png", pages.radargram())
        pages.write(draft, report, back)
