"""The report on a study of gprMax models."""

from dataclasses import replace
from urllib.parse import quote

from gprhyp_plugin.model.presentation import Presentation
from gprhyp_plugin.reports import model_study
from gprhyp_plugin.reports.client import passages
from gprhyp_plugin.reports.client.blocks import Block, Picture, Report, Table, Text, heading, quiet
from gprhyp_plugin.reports.units import Units
from gprhyp_plugin.workflows.site.lines import SiteLine
from gprhyp_plugin.workflows.site.model_study import ModelStudy, StudiedModel
from gprhyp_plugin.workflows.site.result import Site

APART = (
    "Each model was analyzed by itself. The true values are from its input file, and play no part "
    "in finding or fitting the targets."
)
METHODS = (
    "The default is the result that gprhyp reports, and alone has intervals. It gives no value "
    "where the data only bound one, while the other methods always answer. truth.csv has every "
    "method's error on every cylinder, and the assumptions that a model breaks."
)


def study_report(
    site: Site, study: ModelStudy, plot: bytes | None, units: Units, shown: Presentation
) -> Report:
    lead, *others = model_study.findings(study)
    links = [_link(model) for model in study.models for _ in model.cases or [None]]
    blocks: list[Block] = [
        heading(passages.FINDINGS),
        Text(lead, "lead"),
        *passages.items(others),
        *passages.warnings(site.all_warnings, units),
        *passages.conclusions(shown.conclusions),
        *([Picture(plot, "The errors, by model and by method")] if plot else []),
        heading("By model"),
        Table(*model_study.truth_table(study, units), links, words=(0, 1)),
        quiet(f"{model_study.ERRORS} Values in brackets are a target's own. {APART}"),
    ]
    if study.scores:
        blocks += [
            heading("By method"),
            Table(*model_study.method_table(study, units)),
            quiet(f"{model_study.SCORES} {METHODS}"),
        ]
    report = Report.of("Study of gprMax models", shown, blocks)
    facts = [("Date" if name == "Surveyed" else name, value) for name, value in report.facts]
    return replace(report, facts=facts)


def _link(model: StudiedModel) -> str:
    if not isinstance(model.line, SiteLine):
        return ""
    return quote(f"{model.line.description['folder']}/report.html")
