"""gprhyp info"""

from typing import Any

from gprhyp_plugin.cli import console
from gprhyp_plugin.cli.options import (
    ACQUISITION,
    READING,
    AsJson,
    Files,
    Given,
    settings_of,
    with_options,
)
from gprhyp_plugin.model.errors import InputError


@with_options(ACQUISITION | READING)
def info(files: Files, as_json: AsJson = False, *, given: Given) -> int:
    """Show what a file holds, and what analyze would assume."""
    from gprhyp_plugin.cli.summary import report_problems
    from gprhyp_plugin.formats.inputs import expand
    from gprhyp_plugin.formats.json_files import json_text
    from gprhyp_plugin.formats.reading import read_channels
    from gprhyp_plugin.workflows.description import document, failure, preview

    settings, reading = settings_of(given)
    profiles = []
    for path in expand(files, console.warn):
        try:
            entries = [preview(profile, settings) for profile in read_channels(path, reading)]
        except InputError as error:
            entries = [failure(str(path), str(error))]
        for entry in entries:
            if entry["status"] == "ok" and not as_json:
                _show(entry)
        report_problems(entries)
        profiles += entries
    if as_json:
        print(json_text(document(profiles)))
    return int(any(entry["status"] != "ok" for entry in profiles))


def _show(entry: dict[str, Any]) -> None:
    from gprhyp_plugin.reports.tables import assumption_rows

    step = entry["sample_interval_ns"]
    held = {
        "Traces": entry["traces"],
        "Samples": f"{entry['samples']} every {step:.5g} ns, over {entry['samples'] * step:.4g} ns",
        "Antenna": entry["antenna"],
        "GPS fixes": entry["gps_fixes"] or None,
        "Marks": len(entry["marks"]) or None,
        **{key.replace("_", " ").capitalize(): value for key, value in entry["file"].items()},
    }
    rows = [(name, str(value), "") for name, value in held.items() if value is not None]
    console.say(f"{entry['source']}, channel {entry['channel']}")
    console.show_table(["Quantity", "Value", "Origin"], rows + assumption_rows(entry))
    console.say()
