"""The PDF, if one is asked for. Its library loads only then."""

from gprhyp_plugin.model.presentation import Presentation
from gprhyp_plugin.reports.client.blocks import Report


def printed(report: Report, shown: Presentation) -> dict[str, bytes]:
    if not shown.pdf:
        return {}
    from gprhyp_plugin.reports.client.pdf import pdf_bytes

    return {"report.pdf": pdf_bytes(report, letter=shown.units == "imperial")}
