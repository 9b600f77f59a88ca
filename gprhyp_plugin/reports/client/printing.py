"""The files that are handed over beside the page. Their libraries load only if one is wanted."""

from gprhyp_plugin.model.presentation import Presentation
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.reports.client.blocks import Report
from gprhyp_plugin.reports.output import PDF, UNPRINTED
from gprhyp_plugin.reports.units import Units

SPREADSHEET = "tables.xlsx"


def handed_over(
    report: Report, document: Entry, units: Units, shown: Presentation
) -> tuple[Entry, dict[str, bytes]]:
    """The document with what the PDF could not print, and the files by their names. A quick look
    at one line is spared the spreadsheet."""
    files = {}
    if len(document["profiles"]) > 1 or shown.pdf or shown.min_cover:
        from gprhyp_plugin.reports.client.spreadsheet import spreadsheet

        files[SPREADSHEET] = spreadsheet(report, document, units)
    if shown.pdf:
        from gprhyp_plugin.reports.client.pdf import typeset

        files[PDF], missing = typeset(report, letter=shown.units == "imperial")
        document = document | ({UNPRINTED: missing} if missing else {})
    return document, files
