"""What `crosscheck` and `simulate` do with a gprMax input file."""

from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gprhyp_plugin.cli import console
from gprhyp_plugin.cli.options import Given, output_folder, switch, text
from gprhyp_plugin.cli.scenes import GPRMAX, runner_of
from gprhyp_plugin.model.errors import SettingError

if TYPE_CHECKING:
    from gprhyp_plugin.formats.gprmax_model import Model

ModelFile = Annotated[
    Path | None,
    typer.Argument(
        metavar="[MODEL.in]", help="A 2-D gprMax model, in place of a scene.", show_default=False
    ),
]
TRACES = {"traces": text("N", "MODEL.in: how many (default: all that fit before the PML).", int)}
CHECKING = {
    "accuracy": text("PERCENT", "MODEL.in: the misfit to advise a cell size for (default 5)."),
    "converge": switch("--converge", "MODEL.in: also run a few traces on smaller cells."),
}


def refuse_without_model(given: Given) -> None:
    for name in given.keys() & (TRACES | CHECKING):
        raise SettingError(f"--{name} needs a gprMax model, as in MODEL.in --{name}")


def _opened(path: Path, given: Given, allowed: Collection[str]) -> tuple["Model", int]:
    from gprhyp_plugin.model.notices import Notice
    from gprhyp_plugin.simulation.fdtd.own_runs import open_model

    for name in sorted(given.keys() - {*allowed, *TRACES}):
        flag = name.replace("_", "-")
        raise SettingError(f"--{flag} cannot be used with {path.name}, which describes the scene")
    model = open_model(path, runner_of(given))
    traces = model.traces(given.get("traces"))
    if "traces" not in given:
        moving = model.room(model.grid.pml) is not None
        why = "all that fit before the PML" if moving else "since the model has no steps"
        console.note(f"{path}: taking {traces} trace{'s' * (traces > 1)}, {why}")
    clear = min(model.grid.clearance(model.places(one, traces)) for one in model.antennas)
    if clear < -0.75:  # a field on the PML's edge may lie half a cell inside
        console.warn(Notice("antennas_in_pml"))
    return model, traces


def _accuracy(given: Given) -> float:
    try:
        percent = float(given.get("accuracy", "5").removesuffix("%"))
    except ValueError:
        percent = 0.0
    if not 0.5 <= percent <= 50:
        raise SettingError("--accuracy is a misfit in percent, from 0.5 to 50")
    return percent / 100


def check_file(path: Path, output: Path | None, as_json: bool, given: Given) -> int:
    from gprhyp_plugin.formats.json_files import json_text
    from gprhyp_plugin.reports.study import save_study
    from gprhyp_plugin.studies.own_model import report
    from gprhyp_plugin.studies.own_model.check import check_model, converge
    from gprhyp_plugin.studies.own_model.variants import check_refinable

    accuracy, folder = _accuracy(given), output_folder(output, f"crosscheck-{path.stem}")
    model, traces = _opened(path, given, GPRMAX | CHECKING)
    runner, work, finer = runner_of(given), folder / "gprmax", []
    if given.get("converge"):
        check_refinable(model)
    with console.progress(f"gprMax, {path.name}", traces) as advance:
        check = check_model(model, traces, runner, work, advance)
    if check.reused:
        more = " and the rest of its series" * (len(check.reused) > 1)
        console.note(f"gprMax's traces are those of {check.reused[0]}{more}")
    if given.get("converge"):
        console.note("Running a few traces on cells of a half and a quarter the size")
        finer = converge(check, runner, work)
    for notice in report.notices(check):
        console.warn(notice)
    parts, title = report.parts(check, accuracy, finer), f"{path.name}: gprMax against MoM"
    result = save_study(title, parts, report.facts(check, accuracy), folder, console.warn)
    if as_json:
        print(json_text(result))
        return int(not check.passed)
    console.say(f"{path}: {parts[0].title.lower()}")
    console.show_table(*parts[0].table)
    for one in check.findings:
        wanted = one.faults or one.event.kind in ("target", "interface")
        if wanted and (lines := report.explanation(check, one)):
            console.say(one.event.name + f" fails on {', '.join(one.faults)}" * bool(one.faults))
            for line in lines:
                console.say(f"  {line}")
    if finer:
        console.say("Misfit in % on smaller cells:")
        console.show_table(*parts[1].table)
    console.say(report.advice(check, accuracy))
    console.say(f"Report: {folder / 'report.html'}")
    return int(not check.passed)


def simulate_file(path: Path, output: Path, as_json: bool, given: Given) -> None:
    from gprhyp_plugin.formats.json_files import json_text
    from gprhyp_plugin.formats.writers import write_scan
    from gprhyp_plugin.model.notices import Notice
    from gprhyp_plugin.model.profile import MIN_TRACES
    from gprhyp_plugin.model.settings import Settings
    from gprhyp_plugin.simulation.own_model import Band, profile_of, solve
    from gprhyp_plugin.workflows.description import describe, document

    model, traces = _opened(path, given, ["gprmax_python"])
    band, entries, files = Band.of(model), [], []
    if band.blur:
        console.warn(Notice("waveform_smoothed", blur_ns=band.blur))
    record = solve(model, traces, band)
    for k in range(len(model.receivers)):
        profile = profile_of(model, record, k)
        name = output.with_stem(f"{output.stem}_rx{k + 1}") if k else output
        written = write_scan(profile, name, console.warn)
        files.append(written)
        if as_json:
            entry = describe(profile, Settings(), None, ()) | {"source": str(written)}
            entry |= {"height_m": profile.height, "offset_m": profile.offset}
            entry |= {"frequency_ghz": band.frequency, "time_zero_ns": profile.time_zero}
            entries.append({key: value for key, value in entry.items() if key != "settings"})
        else:
            size = f"{traces} trace{'s' * (traces > 1)} of {profile.samples} samples"
            console.say(f"{written}: {size} at {band.frequency:.3g} GHz")
    if as_json:
        print(json_text(document(entries)))
    elif traces >= MIN_TRACES:
        console.say(f"Next: gprhyp analyze {files[0]}")
