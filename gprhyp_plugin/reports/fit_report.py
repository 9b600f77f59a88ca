"""The files of `gprhyp fit`."""

from pathlib import Path, PurePath

from gprhyp_plugin.formats.json_files import write_json
from gprhyp_plugin.model.results import FORMAT_VERSION, Entry, Target
from gprhyp_plugin.model.settings import Settings
from gprhyp_plugin.reports import tables
from gprhyp_plugin.reports.html import write_page
from gprhyp_plugin.reports.target_card import card

FIT_FILES = ("targets.csv", "report.html", "result.json")


def fit_document(entries: list[Entry]) -> Entry:
    """One target's object, or a list of them under "targets"."""
    return {"format_version": FORMAT_VERSION} | (
        entries[0] if len(entries) == 1 else {"targets": entries}
    )


def save_fit(
    source: str,
    targets: list[Target],
    entries: list[Entry],
    settings: Settings,
    warnings: list[str],
    folder: Path,
) -> None:
    units = tables.Units.for_targets(entries)
    head, rows = tables.target_table(entries, units)
    tables.write_targets_csv(
        folder / "targets.csv", [{"source": source, "channel": 1, "targets": entries}]
    )
    write_page(
        folder / "report.html",
        "fit",
        name=PurePath(source).name,
        settings=settings,
        warnings=warnings,
        units=units,
        table=(head[:-1], [row[:-1] for row in rows]),
        cards=[card(target, entry, units) for target, entry in zip(targets, entries, strict=True)],
    )
    names = ("height", "offset", "time_zero", "permittivity", "radius", "known", "joint", "methods")
    used = {"source": source, "settings": {name: getattr(settings, name) for name in names}}
    write_json(folder / "result.json", fit_document(entries) | used)
