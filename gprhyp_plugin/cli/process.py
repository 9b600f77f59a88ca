"""gprhyp process"""

import inspect
from pathlib import Path
from typing import Annotated, Any

import typer

from gprhyp_plugin.cli import console
from gprhyp_plugin.cli.options import (
    ACQUISITION,
    READING,
    STEP,
    AsJson,
    Given,
    text,
    with_options,
)
from gprhyp_plugin.model.errors import SettingError

OPTIONS = {
    "step": text(STEP, "Repeatable, in order. auto is the analysis's own chain.", list[str]),
    "permittivity": text("VALUE", "The ground's, for steps that need it and do not give it."),
    "velocity": text("M/NS", "The same, as the ground's speed."),
}
STYLE = {
    "cmap": text("NAME", "The figures' color map, from matplotlib (default: gray)."),
    "clip": text("PERCENT", "The percentile at which their colors end (default 99).", float),
}


@with_options(OPTIONS | ACQUISITION | READING | STYLE)
def process(
    files: Annotated[
        list[str] | None, typer.Argument(metavar="FILE...", help="Files, folders or patterns.")
    ] = None,
    output: Annotated[
        list[Path] | None,
        typer.Option(
            "-o",
            "--output",
            metavar="OUT",
            help="A .sgy, .DZT, .nc, .png, .svg or .pdf file. {name} in it is each line's. A "
            "folder gets a .sgy and a .png of each. Repeatable.",
            show_default=False,
        ),
    ] = None,
    draw_steps: Annotated[
        Path | None, typer.Option(metavar="FIGURE", help="Draw each step's before and after.")
    ] = None,
    list_steps: Annotated[
        bool, typer.Option("--list-steps", help="List the steps, with those of plug-ins.")
    ] = False,
    as_json: AsJson = False,
    *,
    given: Given,
) -> int:
    """Run processing steps on lines, and export or draw them.

    For example: gprhyp process LINE.DZT --step dewow --step background --step agc -o line.png

    Without --step the lines are written as they are. Without -o the steps are only printed, with
    the values that they measured: --step auto then shows the analysis's own chain.
    """
    from gprhyp_plugin.cli.summary import report_problems
    from gprhyp_plugin.delivery.batch import Batch
    from gprhyp_plugin.delivery.exports import FIGURES, check_suffix
    from gprhyp_plugin.formats.inputs import expand
    from gprhyp_plugin.formats.json_files import json_text
    from gprhyp_plugin.formats.reading import all_formats
    from gprhyp_plugin.model.settings import Settings
    from gprhyp_plugin.steps.chain import parsed_step
    from gprhyp_plugin.steps.plugins import plugged_steps
    from gprhyp_plugin.workflows.config import settings_in, with_config
    from gprhyp_plugin.workflows.description import document

    all_formats(), plugged_steps()  # so that a broken one is reported, whatever is asked for
    if list_steps:
        return _list_steps()
    style = {name: given.pop(name) for name in STYLE if name in given}
    options = with_config(given)
    steps = Settings(step=options.pop("step", ())).step
    for one in steps:
        parsed_step(one)
    if not files or not (steps or output):
        raise SettingError("name the files, and give a --step or an output with -o (see --help)")
    if draw_steps:
        check_suffix(draw_steps, FIGURES)
        if not steps:
            raise SettingError("--draw-steps needs a --step")
    if style:
        from gprhyp_plugin.reports.section_figures import CLIP, check_style

        check_style(style.get("cmap"), style.get("clip", CLIP))
    paths, entries = expand(files, console.warn), []
    batch = Batch(paths, steps, *settings_in(options), _outputs(output or []), draw_steps, style)
    for entry in batch.run():
        report_problems([entry])
        if entry["status"] == "ok" and not as_json:
            _show(entry)
        entries.append(entry)
    if as_json:
        print(json_text(document(entries)))
    return int(any(entry["status"] != "ok" for entry in entries))


def _outputs(named: list[Path]) -> list[Path]:
    from gprhyp_plugin.delivery.batch import NAME
    from gprhyp_plugin.delivery.exports import check_suffix

    outputs = []
    for path in named:
        if path.is_dir() or not path.suffix:
            outputs += [path / f"{NAME}.sgy", path / f"{NAME}.png"]
        else:
            check_suffix(path)
            outputs.append(path)
    return outputs


def _show(entry: dict[str, Any]) -> None:
    import shlex

    channel = f", channel {entry['channel']}" if entry["channel"] > 1 else ""
    console.say(
        f"{entry['source']}{channel}: {entry['traces']} traces of {entry['samples']} samples"
    )
    for step in entry["history"]:
        console.say(f"  --step {shlex.quote(step)}")
    if entry["files"]:
        console.say(f"  Written: {', '.join(entry['files'])}")


def _list_steps() -> int:
    from gprhyp_plugin.steps.base import BUILT_IN
    from gprhyp_plugin.steps.plugins import AUTO, plugged_steps

    console.say(AUTO)
    console.say("    The analysis's own chain, and the gain of its pictures.")
    for name, step in [*sorted(BUILT_IN.items()), *plugged_steps().items()]:
        keywords = f": {', '.join(step.keywords)}" if step.keywords else ""
        console.say(name + keywords + (f" (from {step.package})" if step.package else ""))
        console.say("    " + (inspect.getdoc(step.function) or "").partition("\n")[0])
    return 0
