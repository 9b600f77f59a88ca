"""gprhyp reproduce"""

from typing import Annotated

import typer

from gprhyp_plugin.cli import console
from gprhyp_plugin.cli.options import AsJson, Given, Output, output_folder, with_options
from gprhyp_plugin.cli.scenes import GPRMAX, runner_of
from gprhyp_plugin.model.errors import check_choice

PAPERS = ("bourlier", "giannakis", "yufryakov", "direct-lsq")


@with_options(GPRMAX)
def reproduce(
    papers: Annotated[
        list[str] | None,
        typer.Argument(metavar="[PAPER]...", help=f"{', '.join(PAPERS)} (default: all)."),
    ] = None,
    output: Output = None,
    fdtd: Annotated[
        bool, typer.Option("--fdtd", help="Add Giannakis's three pipes in gprMax.")
    ] = False,
    swarm: Annotated[
        bool, typer.Option("--swarm", help="Fit by pso_simplex: the same, slowly.")
    ] = False,
    as_json: AsJson = False,
    *,
    given: Given,
) -> None:
    """Compute the papers' tables and figures, beside the published values."""
    from gprhyp_plugin.formats.json_files import json_text
    from gprhyp_plugin.reports.study import save_study
    from gprhyp_plugin.simulation.fdtd.papers import three_pipes
    from gprhyp_plugin.studies.bourlier import bourlier
    from gprhyp_plugin.studies.direct_example import direct_example
    from gprhyp_plugin.studies.giannakis import giannakis, three_pipe_study
    from gprhyp_plugin.studies.yufryakov import yufryakov

    for name in papers or ():
        check_choice("a paper", name, (*PAPERS, "all"))
    wanted = [name for name in PAPERS if not papers or {name, "all"} & set(papers)]
    folder, runner, parts = output_folder(output, "reproduce"), runner_of(given), []
    method = "pso_simplex" if swarm else "ground_coupled"
    studies = dict(
        zip(PAPERS, (bourlier, lambda: giannakis(method), yufryakov, direct_example), strict=True)
    )
    with console.progress("Papers", len(wanted)) as advance:
        for done, name in enumerate(wanted, 1):
            parts += studies[name]()
            advance(done)
    if fdtd:
        with console.progress("gprMax", three_pipes()[0].traces) as advance:
            parts.append(three_pipe_study(runner, folder / "gprmax", advance))

    result = save_study("The papers, reproduced", parts, {}, folder, console.warn)
    if as_json:
        print(json_text(result))
        return
    for part in (part for part in parts if part.rows):
        console.say(part.title)
        console.show_table(*part.table)
        console.say()
    console.say(f"Report, with the reasons for each difference: {folder / 'report.html'}")
