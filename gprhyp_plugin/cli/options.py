"""Options, which mean the same on every command."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gprhyp_plugin.model.errors import InputError, SettingError
from gprhyp_plugin.model.folders import RESULTS
from gprhyp_plugin.model.quantities import TEXT_FORMS, without_velocity

if TYPE_CHECKING:
    from gprhyp_plugin.formats.files import ReadOptions
    from gprhyp_plugin.model.settings import Settings

Files = Annotated[list[str], typer.Argument(metavar="FILE...", help="Files, folders or patterns.")]
Output = Annotated[
    Path | None, typer.Option("-o", "--output", metavar="PATH", help="Output folder.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print the result as JSON, and nothing else.")]
Jobs = Annotated[
    int | None, typer.Option(min=1, metavar="N", help="Processes (default: one a core).")
]
Given = dict[str, Any]


def text(metavar: str, description: str, kind: Any = str) -> Any:
    return Annotated[
        kind | None, typer.Option(metavar=metavar, help=description, show_default=False)
    ]


def switch(flags: str, description: str) -> Any:
    return Annotated[bool | None, typer.Option(flags, help=description, show_default=False)]


READING = {
    "channel": text("N", "One channel or receiver, from 1 (default: all).", int),
    "component": text(
        "NAME", "gprMax field component, such as Ez (default: the one with the signal)."
    ),
    "sample_interval": text("NS", "Time between samples, where a file leaves it unclear."),
    "config": text(
        "FILE", "Settings from TOML or an earlier result.json. Options override it.", Path
    ),
}
GEOMETRY = {
    "height": text("LENGTH|auto", "Antennas above the surface (default 0); auto: from its echo."),
    "offset": text("LENGTH", "Distance from transmitter to receiver."),
}
ACQUISITION = GEOMETRY | {
    "antenna": text("NAME|FILE", "gssi-1500, mala-1200, line-source, ... (default: the header's)."),
    "trace_spacing": text("LENGTH", "Distance between traces."),
    "mark_spacing": text("LENGTH", "Distance between marks, on a line recorded by time."),
    "time_zero": text("NS", "Time of emission on the file's axis (default: from the direct wave)."),
}
CONSTRAINTS = {
    "permittivity": text("VALUE", "Hold the ground's relative permittivity fixed."),
    "velocity": text("M/NS", "The same, as the ground's speed."),
    "radius": text("LENGTH", "Hold the radius fixed."),
    "known": text(
        "X:COVER[:RADIUS]",
        "A known cover calibrates the line, and a radius its --waveform fit. Repeatable.",
        list[str],
    ),
    "joint": switch("--joint/--no-joint", "One permittivity for all targets."),
    "methods": text("NAMES", "default, all (adds pso_simplex), or names with commas."),
}
STEP = "NAME[:KEY=VALUE,...]"
PROCESSING = {
    "step": text(STEP, "Process each line first, as gprhyp process does. Repeatable.", list[str]),
    "frequency": text("GHZ", "Center frequency (default: measured)."),
    "dewow": text("NS|off", "Dewow window (default: two periods)."),
    "band": text(
        "LOW:HIGH|off", "Band-pass edges in GHz (default: 0.45 to 2 times the frequency)."
    ),
    "drift": switch("--drift/--no-drift", "Follow time zero along the line (default: on)."),
    "background": text("KIND|LENGTH", "auto, median, mean, none, or a running median's width."),
    "gain": text("POWER|off", "Gain of the pictures as a power of time (default: automatic)."),
    "picker": text("peak|envelope", "Follow one phase (default), or the envelope's top."),
    "near_field": switch("--near-field/--no-near-field", "Correct picks for it (default: on)."),
    "min_confidence": text("VALUE", "Report targets from this confidence up (default 0.5)."),
}
ONE_LINE = {
    "layer": text(
        "THICKNESS[:EPS]|auto",
        "A layer, from the top down. Repeatable. auto follows its echo.",
        list[str],
    ),
    "elevation": text(
        "FILE|gps|off", "Heights along the line, or on the plan (default: from RTK GPS)."
    ),
    "crossing_angle": text("DEGREES", "Between the line and its targets (default 90)."),
    "waveform": switch("--waveform/--no-waveform", "Fit the traces too, for radius and material."),
    "plate": text("FILE", "A metal plate, recorded from the same height, gives the permittivity."),
}
ARRANGEMENT = {
    "line_spacing": text("LENGTH", "Lines run along x, and file k lies at y = k times this."),
    "zigzag": switch("--zigzag", "Every second line was walked back."),
    "layout": text("FILE", "Or a table of file, start x, start y, end x, end y."),
}
SITE = ARRANGEMENT | {
    "channel_offsets": text("A,B,...", "Each channel's place to the left of the track."),
    "cores": text("FILE", "A table of line, x and cover calibrates all lines."),
    "names": text("FILE", "A table of x, y, name, type and color names the objects there."),
    "slices": text("FROM:TO:THICKNESS", "Depth slices (default: as deep as the objects)."),
}
REPORT = {
    "min_cover": text("LENGTH", "Judge each cover against this limit."),
    "units": text("metric|imperial", "For what people read. JSON stays in meters."),
    "pdf": switch("--pdf/--no-pdf", "Also write report.pdf."),
    "volume": switch("--volume/--no-volume", "Also write a site's volume, as NetCDF and VTK."),
    "diagnostics": switch("--diagnostics", "Draw each target's fit on a long line too."),
}
IgnoreEdits = Annotated[
    bool, typer.Option("--ignore-edits", help="The automatic result, even where edits are saved.")
]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="A Dask cluster.")]
Without = Annotated[
    list[str] | None,
    typer.Option(
        metavar="NAME",
        help="Take an option, such as cores, or an input out of the project. Repeatable.",
        show_default=False,
    ),
]
ANALYSIS = ACQUISITION | CONSTRAINTS | ONE_LINE | READING | PROCESSING


def with_options(options: dict[str, Any]) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Add `options` to a command, which gets those that were given as the dictionary `given`."""

    def decorate(command: Callable[..., Any]) -> Callable[..., Any]:
        @functools.wraps(command)
        def wrapper(**values: Any) -> Any:
            typed = {name: values.pop(name) for name in options}
            given = {name: _parsed(name, v) for name, v in typed.items() if v not in (None, [], ())}
            return command(given=without_velocity(given), **values)

        own = [p for p in inspect.signature(command).parameters.values() if p.name != "given"]
        keyword = inspect.Parameter.KEYWORD_ONLY
        added = [
            inspect.Parameter(k, keyword, default=None, annotation=v) for k, v in options.items()
        ]
        wrapper.__signature__ = inspect.Signature(own + added)  # type: ignore[attr-defined]
        wrapper.__annotations__ = {
            parameter.name: parameter.annotation for parameter in own + added
        }
        return wrapper

    return decorate


def _parsed(name: str, value: Any) -> Any:
    if name not in TEXT_FORMS:
        return value
    try:
        parse = TEXT_FORMS[name]
        return parse(value) if isinstance(value, str) else [parse(item) for item in value]
    except SettingError as error:
        raise SettingError(f"--{name.replace('_', '-')}: {error}") from None


def settings_of(given: Given) -> tuple["Settings", "ReadOptions"]:
    from gprhyp_plugin.workflows.config import settings_in, with_config

    return settings_in(with_config(given))


def output_folder(output: Path | None, name: str) -> Path:
    """The folder to write to, checked before any work is done."""
    folder = output or Path(RESULTS, name)
    nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not nearest.is_dir():
        raise InputError(f"{nearest}: is a file, and -o needs a folder")
    return folder
