"""The files of `gprhyp fit`."""

from pathlib import Path

from gprhyp_plugin.formats.atomic import Tell, digest_of
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.results import FORMAT_VERSION, Entry, Target
from gprhyp_plugin.model.settings import Settings
from gprhyp_plugin.reports import tables
from gprhyp_plugin.reports.html import write_page
from gprhyp_plugin.reports.output import new_result, result_files
from gprhyp_plugin.reports.target_card import card
from gprhyp_plugin.reports.units import Units

FIT_FILES = ("targets.csv", "report.html", "result.json")


def fit_document(entries: list[Entry]) -> Entry:
    """One target's object, or a list of them under "targets"."""
    return {"format_version": FORMAT_VERSION} | (
        entries[0] if len(entries) == 1 else {"targets": entries}
    )


def save_fit(
    source: Path,
    targets: list[Target],
    entries: list[Entry],
    settings: Settings,
    warnings: list[Notice],
    folder: Path,
    tell: Tell,
) -> None:
    units = Units.for_targets(entries)
    head, rows = tables.target_table(entries, units)
    names = ("height", "offset", "time_zero", "permittivity", "radius", "known", "joint", "methods")
    used = {
        "source": str(source),
        "data_digest": digest_of(source.read_bytes()),
        "settings": {name: getattr(settings, name) for name in names},
    }
    with new_result(folder, tell) as draft, result_files(draft, fit_document(entries) | used):
        write_page(
            draft / "report.html",
            "fit",
            name=source.name,
            settings=settings,
            warnings=warnings,
            units=units,
            table=(head[:-1], [row[:-1] for row in rows]),
            cards=[card(one, entry, units) for one, entry in zip(targets, entries, strict=True)],
        )
