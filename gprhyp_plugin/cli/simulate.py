"""gprhyp simulate"""

from pathlib import Path
from typing import Annotated

import typer

from gprhyp_plugin.cli import console, own_model
from gprhyp_plugin.cli.options import AsJson, Given, switch, text, with_options
from gprhyp_plugin.cli.scenes import GPRMAX, SCENE, runner_of, setups_of
from gprhyp_plugin.model.errors import SettingError
from gprhyp_plugin.model.folders import RESULTS

WAVES = {
    "antenna": text("NAME|FILE", "A real antenna, such as gssi-1500 or mala-1200, on the ground."),
    "direct": switch("--direct/--no-direct", "Include the direct and surface waves (default: on)."),
    "noise": text("SHARE", "White noise, as a share of the strongest echo."),
    "seed": text("N", "Seed of the noise (default 0).", int),
    "window": text("NS", "Length of the record (default: to suit the scene)."),
    "sampling": text("N", "mom: points per free-space wavelength."),
    "surface_length": text("LENGTH", "mom: length of the meshed surface."),
}
SUFFIXES = (".h5", ".hdf5", ".out", ".dzt")


def _scan_file(path: Path) -> Path:
    if path.suffix.lower() not in SUFFIXES or path.is_dir():
        raise SettingError(f"-o must name a file that ends in .h5 or .DZT, not {path}")
    return path


@with_options(
    own_model.TRACES
    | SCENE
    | {"scenario": text("N", "Bourlier's Table I, 1 to 6.")}
    | WAVES
    | GPRMAX
)
def simulate(
    model: own_model.ModelFile = None,
    output: Annotated[
        Path | None, typer.Option("-o", "--output", metavar="FILE", help="A .h5 or .DZT file.")
    ] = None,
    solver: Annotated[
        str, typer.Option(metavar="harmonic|mom|fdtd", help="fdtd runs gprMax.")
    ] = "harmonic",
    band: Annotated[
        str, typer.Option(metavar="full|paper", help="paper: 0.6 to 1.4 times the frequency.")
    ] = "full",
    as_json: AsJson = False,
    *,
    given: Given,
) -> None:
    """Compute a B-scan of a gprMax model, a scenario or a scene.

    An interrupted fdtd run goes on from its finished traces, which are kept beside the output.
    """
    if model is not None:
        if solver not in ("harmonic", "mom") or band != "full":
            raise SettingError(f"{model.name} is solved by the method of moments, in its own band")
        path = _scan_file(output or Path(RESULTS, f"{model.stem}_mom.h5"))
        return own_model.simulate_file(model, path, as_json, given)
    own_model.refuse_without_model(given)

    from gprhyp_plugin.formats.json_files import json_text
    from gprhyp_plugin.formats.writers import write_scan
    from gprhyp_plugin.model.settings import Settings
    from gprhyp_plugin.physics.antennas import type_named
    from gprhyp_plugin.simulation import bscan
    from gprhyp_plugin.simulation.fdtd.cylinders import lay_out
    from gprhyp_plugin.simulation.fdtd.response import traces_needed
    from gprhyp_plugin.workflows.description import describe, document

    one, *others = setups_of(given, 1.0 if solver != "fdtd" else 0.5, 0.02)
    if others:
        raise SettingError("simulate makes one B-scan: name one scenario and one polarization")
    path = _scan_file(output or Path(RESULTS, f"{one.name}_{one.polarization}_{solver}.h5"))
    options = {name: given[name] for name in (*WAVES, "cell") if name in given}
    traces, real = 0, type_named(given.get("antenna", "line-source")).skid
    if solver == "fdtd":
        layout = lay_out(one.scene, one.x, one.frequency, one.polarization, given.get("cell"))
        traces = traces_needed(layout)
        options |= {"work": path.with_name(f"{path.stem}_gprmax"), "runner": runner_of(given)}
    elif set(given) & set(GPRMAX) - {"jobs"}:
        raise SettingError("--gpu, --mpi and --gprmax-python belong to --solver fdtd")
    with console.progress("gprMax", traces) as advance:
        profile = bscan.compute(
            one.scene,
            one.x,
            solver,
            one.polarization,
            frequency=given.get("frequency") if real else one.frequency,
            band=band,
            progress=advance,
            **options,
        )
    path = write_scan(profile, path, console.warn)
    if as_json:
        entry = describe(profile, Settings(), None, ())
        facts = {"source": str(path), "height_m": profile.height, "offset_m": profile.offset}
        facts |= {"frequency_ghz": one.frequency, "time_zero_ns": -float(profile.t[0])}
        print(json_text(document([{k: v for k, v in (entry | facts).items() if k != "settings"}])))
    else:
        console.say(
            f"{path}: {profile.traces} traces of {profile.samples} samples at {one.frequency:g} GHz"
        )
        console.say(f"Next: gprhyp analyze {path}")
