"""The files that sum up many lines."""

from pathlib import Path

from gprhyp_plugin.formats.atomic import Tell
from gprhyp_plugin.model.presentation import Presentation
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.reports.client.printing import printed
from gprhyp_plugin.reports.client.survey import survey_report
from gprhyp_plugin.reports.html import write_page
from gprhyp_plugin.reports.maps import survey_maps
from gprhyp_plugin.reports.output import result_folder
from gprhyp_plugin.reports.units import Units


def save_survey(document: Entry, folder: Path, tell: Tell, shown: Presentation) -> None:
    targets = [target for entry in document["profiles"] for target in entry.get("targets", ())]
    maps = survey_maps(document, folder, Units.for_targets(targets, shown.units), shown.min_cover)
    report = survey_report(document, maps, folder, shown)
    with result_folder(folder, document, tell, maps | printed(report, shown)) as stage:
        write_page(stage / "index.html", "client", report=report)
