"""gprhyp fit"""

from pathlib import Path
from typing import Annotated

import typer

from gprhyp_plugin.cli import console
from gprhyp_plugin.cli.options import (
    CONSTRAINTS,
    GEOMETRY,
    AsJson,
    Given,
    Output,
    output_folder,
    text,
    with_options,
)
from gprhyp_plugin.model.errors import InputError, SettingError
from gprhyp_plugin.model.notices import Notice

OPTIONS = {
    "height": text("LENGTH", "Antennas above the surface (default 0)."),
    "offset": GEOMETRY["offset"],
    "time_zero": text("NS", "Time of emission on the picks' axis (default 0)."),
    "time_zero_error": text("NS", "Its standard error, for the intervals (default 0)."),
} | CONSTRAINTS


@with_options(OPTIONS)
def fit(
    picks: Annotated[Path, typer.Argument(metavar="PICKS", help="A table of x and t.")],
    output: Output = None,
    as_json: AsJson = False,
    *,
    given: Given,
) -> None:
    """Run every method on your own picks.

    The table holds x in m and two-way time in ns, unless its header gives other units, and may
    have a column that names the target. Files are written only with -o.
    """
    from gprhyp_plugin.fitting.own_picks import fit_tables
    from gprhyp_plugin.formats.json_files import json_text
    from gprhyp_plugin.formats.picks import read_picks
    from gprhyp_plugin.reports import tables
    from gprhyp_plugin.reports.fit_report import FIT_FILES, fit_document, save_fit
    from gprhyp_plugin.reports.units import Units
    from gprhyp_plugin.workflows.config import checked_settings

    if given.get("height") == "auto":
        raise SettingError("--height auto needs traces; with picks, give the height itself")
    error = given.pop("time_zero_error", 0.0)
    given.setdefault("methods", "all")
    settings = checked_settings(given)
    if output and picks.resolve() in [(output / name).resolve() for name in FIT_FILES]:
        raise InputError(f"{picks}: the results would overwrite it; choose another -o")
    folder = output and output_folder(output, "")
    passed_over = list[Notice]()
    curves = read_picks(picks, passed_over)
    for warning in passed_over:
        console.warn(warning)
    try:
        targets, warnings = fit_tables(curves, settings, error)
    except InputError as problem:
        raise type(problem)(f"{picks}: {problem}") from None
    for warning in warnings:
        console.warn(f"{picks}: {warning}")
    entries: list[tables.Entry] = [
        target.to_dict() | ({"label": curve.label} if curve.label else {})
        for target, curve in zip(targets, curves, strict=True)
    ]
    if folder:
        save_fit(picks, targets, entries, settings, warnings, folder, console.warn)
    if as_json:
        print(json_text(fit_document(entries), 2))
        return

    units = Units.for_targets(entries)
    head, rows = tables.target_table(entries, units)
    console.show_table(head[:-1], [row[:-1] for row in rows])
    console.say("Cover is the depth of the top. Brackets hold 95 % intervals.")
    for entry in entries:
        label = f" ({entry['label']})" if "label" in entry else ""
        console.say()
        console.say(
            "; ".join(
                [
                    f"Target {entry['id']}{label}: {len(entry['picks']['x_m'])} picks",
                    *entry["notes"],
                ]
            )
        )
        console.show_table(*tables.method_table(entry, units))
    if folder:
        console.say(f"Report: {folder / 'report.html'}")
