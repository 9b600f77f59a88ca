"""gprhyp demo"""

import json
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from gprhyp_plugin.cli import console
from gprhyp_plugin.cli.options import AsJson, Output, output_folder
from gprhyp_plugin.examples import deck, example_file, floor

if TYPE_CHECKING:
    from gprhyp_plugin.model.results import Entry
    from gprhyp_plugin.reports.holes.wording import Answer
    from gprhyp_plugin.workflows.site.run import Run


def demo(output: Output = None, as_json: AsJson = False) -> None:
    """Go from a folder of simulated lines to traced objects, a hole and a report.

    It also leaves a single line and a deck to try. --json gives the single line's result.
    """
    from gprhyp_plugin.formats.json_files import json_text

    folder = output_folder(output, "demo")
    slab = _slab(folder)
    _deck(folder)
    run = _floor(folder)
    answer, sheet = _holes(folder / "site")
    if as_json:
        print(json_text(slab))
        return
    _show_floor(run, folder)
    console.say()
    console.say(f"{answer.title}: the place that was wanted, and the nearest one that is clear.")
    console.show_table(*answer.table())
    console.say(f"Sheet: {sheet}")
    console.say()
    console.say("Two more results are there to look at:")
    console.say(f"one line simulated with gprMax, in {folder / 'report.html'};")
    console.say(f"a deck with a core and a check of its cover, in {folder / 'survey/index.html'}.")
    console.say(f"Next: gprhyp view {folder / 'site'}, or lines of your own")


def _show_floor(run: "Run", folder: Path) -> None:
    from gprhyp_plugin.cli import summary
    from gprhyp_plugin.model.presentation import Presentation
    from gprhyp_plugin.reports.client.objects import units_of

    (along_x, upper), (along_y, lower) = floor.BARS.values()
    console.say(
        f"A floor was simulated with gprhyp's own solver, and scanned on {len(run.site.lines)} "
        f"lines, which are in {folder / 'floor'}. In truth it has {len(along_x)} bars under "
        f"{1e3 * upper:.0f} mm, {len(along_y)} across them under {1e3 * lower:.0f} mm, and a "
        f"conduit under {1e3 * floor.CONDUIT_COVER:.0f} mm. Anything else that is suspected is an "
        "echo that has bounced between two bars."
    )
    summary.show_objects(run.site, folder / "site", units_of(run.site, "metric"))
    summary.show_files(folder / "site/index.html", Presentation(pdf=True))


def _slab(folder: Path) -> "Entry":
    from gprhyp_plugin.formats.atomic import write_bytes
    from gprhyp_plugin.formats.reading import read
    from gprhyp_plugin.model.settings import Settings
    from gprhyp_plugin.reports.files import write_lone_line
    from gprhyp_plugin.reports.output import new_result
    from gprhyp_plugin.workflows.line import run
    from gprhyp_plugin.workflows.site.lines import SiteLine

    example = example_file()
    truth = json.loads(example.with_suffix(".json").read_text())
    profile = replace(read(example), source=example.name)
    line = SiteLine.of(run(profile, Settings(offset=truth["offset_m"])))
    with new_result(folder, console.warn) as draft:
        document = write_lone_line(line, draft)
    if not (copy := folder / example.name).exists():
        write_bytes(copy, example.read_bytes())
    return document


def _deck(folder: Path) -> None:
    from gprhyp_plugin.studies.demo_deck import write_deck

    write_deck(folder / "deck", console.warn)
    options = {
        "line_spacing": deck.LINE_SPACING,
        "cores": str(folder / "deck" / "cores.csv"),
        "min_cover": deck.MIN_COVER,
        "site": "A simulated deck",
    }
    _analyzed(folder / "deck", folder / "survey", options)


def _floor(folder: Path) -> "Run":
    from gprhyp_plugin.studies.demo_floor import LAYOUT, write_floor

    write_floor(folder / "floor", console.warn)
    options = {"layout": str(folder / "floor" / LAYOUT), "site": "A simulated floor"}
    return _analyzed(folder / "floor", folder / "site", options)


def _analyzed(lines: Path, folder: Path, options: "Entry") -> "Run":
    from gprhyp_plugin.delivery.site import Delivery
    from gprhyp_plugin.project.manifest import ANALYZE
    from gprhyp_plugin.project.opening import started
    from gprhyp_plugin.reports.output import writing

    with writing(folder, console.warn), console.steps() as report:
        project = started(folder, ANALYZE, [str(lines)], options | {"pdf": True, "project": "Demo"})
        return Delivery(project, console.warn).run(report)


def _holes(folder: Path) -> tuple["Answer", Path]:
    from gprhyp_plugin.delivery.holes import doubts_about, result_in, write_sheet
    from gprhyp_plugin.reports.holes.wording import Answer
    from gprhyp_plugin.reports.output import writing
    from gprhyp_plugin.workflows.drilling.holes import Drilling

    with writing(folder, console.warn):
        document, wanted = result_in(folder), "{},{}".format(*floor.HOLE_AT)
        drilling = Drilling(document, floor.HOLE_DIAMETER, floor.HOLE_DEPTH, None)
        nearest = [f"{one.x},{one.y}" for one in drilling.answer((), wanted, 1)]
        answer = Answer.of(drilling, drilling.answer(at := [wanted, *nearest], None, 1))
        doubts = doubts_about(folder, document)
        sheet = write_sheet(answer, at, None, doubts, folder)
    for warning in (*doubts, *sheet.warnings):
        console.warn(warning)
    return answer, sheet.path
