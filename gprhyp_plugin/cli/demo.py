"""gprhyp demo"""

import json
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from gprhyp_plugin.cli import console
from gprhyp_plugin.cli.options import AsJson, Output, output_folder
from gprhyp_plugin.examples import example_file
from gprhyp_plugin.model.presentation import Presentation

if TYPE_CHECKING:
    from gprhyp_plugin.workflows.site.run import Run


def demo(output: Output = None, as_json: AsJson = False) -> None:
    """Analyze a simulated slab: found beside true values. Then survey a small deck."""
    from gprhyp_plugin.cli import summary
    from gprhyp_plugin.formats.atomic import write_bytes
    from gprhyp_plugin.formats.json_files import json_text
    from gprhyp_plugin.formats.reading import read
    from gprhyp_plugin.model.settings import Settings
    from gprhyp_plugin.reports import tables
    from gprhyp_plugin.reports.files import write_lone_line
    from gprhyp_plugin.reports.output import new_result
    from gprhyp_plugin.reports.units import Units
    from gprhyp_plugin.workflows.line import run
    from gprhyp_plugin.workflows.site.lines import SiteLine

    example = example_file()
    truth = json.loads(example.with_suffix(".json").read_text())
    folder = output_folder(output, "demo")
    profile = replace(read(example), source=example.name)
    line = SiteLine.of(run(profile, Settings(offset=truth["offset_m"])))
    with new_result(folder, console.warn) as draft:
        document = write_lone_line(line, draft)
    (entry,) = document["profiles"]
    copy = folder / example.name
    if not copy.exists():
        write_bytes(copy, example.read_bytes())
    survey = _survey(folder)
    if as_json:
        print(json_text(document))
        return

    units, rows = Units.for_targets(entry["targets"]), []
    for found, row in zip(
        entry["targets"], tables.target_table(entry["targets"], units)[1], strict=True
    ):
        bar = min(truth["targets"], key=lambda bar: abs(bar["x_m"] - found["x_m"]["value"]))
        x, cover = f"{bar['x_m']:z.3f}", units.length(bar["cover_m"])
        rows.append([row[0], row[1], x, row[2], cover, row[3], f"{truth['permittivity']:g}"])
    console.say(f"A concrete slab with {len(truth['targets'])} steel bars, simulated with gprMax.")
    head = ["#", "x (m)", "True", f"Cover ({units.name})", "True", "Permittivity", "True"]
    console.show_table(head, rows)
    console.say("Brackets hold 95 % intervals. Travel times alone seldom fix a bar's radius.")
    console.say(f"Report: {folder / 'report.html'}")
    console.say()
    console.say("A bridge deck of six lines with one core, simulated with gprhyp's own solver.")
    summary.show_site(survey, folder / "survey", Presentation(pdf=True))
    console.say(f"Next: gprhyp view {folder / 'survey'}, or a line of your own")


def _survey(folder: Path) -> "Run":
    from gprhyp_plugin.delivery.site import Delivery
    from gprhyp_plugin.examples import deck
    from gprhyp_plugin.project.manifest import ANALYZE
    from gprhyp_plugin.project.opening import started
    from gprhyp_plugin.reports.output import writing
    from gprhyp_plugin.studies.demo_deck import write_deck

    write_deck(folder / "deck", console.warn)
    options = {
        "line_spacing": deck.LINE_SPACING,
        "cores": str(folder / "deck" / "cores.csv"),
        "min_cover": deck.MIN_COVER,
        "pdf": True,
        "project": "Demo",
        "site": "A simulated deck",
    }
    with writing(folder / "survey", console.warn), console.steps() as report:
        project = started(folder / "survey", ANALYZE, [str(folder / "deck")], options)
        return Delivery(project, console.warn).run(report, processes=1)
