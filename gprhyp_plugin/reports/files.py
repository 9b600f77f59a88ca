"""The files that one line's result is kept in."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from gprhyp_plugin.formats.atomic import write_bytes
from gprhyp_plugin.model.presentation import PLAIN, Presentation
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.reports.output import result_files
from gprhyp_plugin.workflows.description import document
from gprhyp_plugin.workflows.reinforcement import figures
from gprhyp_plugin.workflows.site.lines import SiteLine
from gprhyp_plugin.workflows.site.lone import lone_site
from gprhyp_plugin.workflows.site.result import Site

if TYPE_CHECKING:
    from gprhyp_plugin.reports.report import Drawn

RADARGRAM = "radargram.png"
LINE_FILES = ("targets.csv", RADARGRAM, "report.html", "result.json")
SITE_PAGE = "../../index.html"  # from a line's own folder


def write_lone_line(line: SiteLine, draft: Path, shown: Presentation = PLAIN) -> Entry:
    """As a site of its own. Returns the content of its `result.json`."""
    whole = lone_site(line).to_dict(shown, deferred=True)
    _write(line, whole, draft, shown)
    return whole


def write_line(line: SiteLine, draft: Path, shown: Presentation) -> "Drawn | None":
    """One of a site's lines. The objects and the conclusions are in the site's own files."""
    shown = replace(shown, conclusions=None)
    return _write(line, _in_a_site(line, shown), draft, shown, SITE_PAGE)


def rewrite_line(
    line: SiteLine, drawn: "Drawn", radargram: bytes, draft: Path, shown: Presentation
) -> None:
    """The same files without the line's section, from what `write_line` drew in the same units."""
    from gprhyp_plugin.reports.client.line import line_report
    from gprhyp_plugin.reports.report import write_report
    from gprhyp_plugin.reports.units import Units

    shown = replace(shown, conclusions=None)
    whole = _in_a_site(line, shown)
    (entry,), bars = whole["profiles"], whole["reinforcement"]
    report = line_report(entry, bars, line.spacings, drawn.sections, shown, of_a_site=True)
    units = Units.for_targets(entry["targets"], shown.units)
    with result_files(draft, whole):
        write_bytes(draft / RADARGRAM, radargram)
        write_report(draft, report, entry, units, SITE_PAGE, drawn.fits)


def _in_a_site(line: SiteLine, shown: Presentation) -> Entry:
    whole = document([line.to_dict(shown, deferred=True)])
    return whole | {"reinforcement": figures(Site((replace(line, course=None),)), shown.min_cover)}


def _write(
    line: SiteLine, whole: Entry, draft: Path, shown: Presentation, back: str = ""
) -> "Drawn | None":
    """`back` is the address of its site's report, if it has one."""
    from gprhyp_plugin.reports.client.printing import handed_over
    from gprhyp_plugin.reports.report import LinePages

    assert line.result
    pages = LinePages(line.result, whole["profiles"][0], shown)
    report = pages.report(whole["reinforcement"], of_a_site=bool(back))
    whole, more = (whole, {}) if back else handed_over(report, whole, pages.units, shown)
    with result_files(draft, whole, more):
        write_bytes(draft / RADARGRAM, pages.radargram())
        pages.write(draft, report, back)
    return pages.drawn
