"""gprhyp holes"""

from pathlib import Path
from typing import Annotated

import typer

from gprhyp_plugin.cli import console
from gprhyp_plugin.cli.options import AsJson
from gprhyp_plugin.model.errors import InputError


def holes(
    folder: Annotated[Path, typer.Argument(metavar="OUT", help="The output folder of a site.")],
    diameter: Annotated[str, typer.Option(metavar="LENGTH", help="Of the hole.")],
    depth: Annotated[str, typer.Option(metavar="LENGTH", help="Of the hole.")],
    margin: Annotated[
        str | None,
        typer.Option(
            metavar="LENGTH",
            help="Room to spare beside and under it (default: 5 % of the depth, 10mm at least).",
        ),
    ] = None,
    at: Annotated[
        list[str] | None, typer.Option(metavar="X,Y", help="Judge this place. Repeatable.")
    ] = None,
    near: Annotated[
        str | None, typer.Option(metavar="X,Y", help="Propose places near this one.")
    ] = None,
    count: Annotated[int, typer.Option(min=1, metavar="N", help="Places to propose.")] = 5,
    as_json: AsJson = False,
) -> int:
    """Say where a hole may be drilled or dug, and write a sheet to set it out from.

    Without --at, it proposes the places with the most room. X and Y are those of the site's plan.
    """
    from gprhyp_plugin.delivery.holes import doubts_about, result_in, write_sheet
    from gprhyp_plugin.formats.json_files import json_text
    from gprhyp_plugin.model.notices import notice_keys
    from gprhyp_plugin.project.opening import whole_project
    from gprhyp_plugin.reports.holes.wording import Answer
    from gprhyp_plugin.reports.output import writing
    from gprhyp_plugin.reports.wording import counted
    from gprhyp_plugin.workflows.drilling.holes import Drilling, place_of

    if not folder.is_dir():
        raise InputError(f"{folder}: no such folder; name the output folder of analyze or grid")
    folder = whole_project(folder)
    with writing(folder, console.warn):
        document = result_in(folder)
        drilling = Drilling(document, diameter, depth, margin)
        answer = Answer.of(drilling, drilling.answer(at or (), near, count))
        doubts = doubts_about(folder, document)
        sheet = write_sheet(answer, at or (), near, doubts, folder)
    path, warnings = sheet.path, [*doubts, *sheet.warnings]
    for warning in warnings:
        console.warn(warning)
    if as_json:
        asked = {f"{name}_m": getattr(drilling, name) for name in ("diameter", "depth", "margin")}
        said = {"limits": answer.limits(), **notice_keys(warnings), "sheet": str(path)}
        print(json_text({"holes": [one.to_dict() for one in answer.holes]} | asked | said))
        if not answer.holes:
            console.warn(answer.why_none())
        return 0
    console.say(f"{answer.title}.")
    if answer.holes:
        console.show_table(*answer.table())
    if answer.holes and near:
        away = abs(complex(answer.holes[0].x, answer.holes[0].y) - place_of(near))
        console.say(f"The first lies {answer.units.with_unit(away)} from the wanted place.")
    for text in (answer.origin if answer.holes else answer.why_none(), *answer.limits()):
        console.say(text)
    console.say(f"Sheet: {path}")
    if sheet.others:
        others = counted(sheet.others, "other sheet is", "other sheets are")
        console.say(f"{others} in that folder. Each one's name and heading say what was asked.")
    return 0
