"""The options that describe a scene and how gprMax is run."""

import sys
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from gprhyp_plugin.cli import console
from gprhyp_plugin.cli.options import Given, switch, text
from gprhyp_plugin.model.errors import InputError, SettingError, check_choice, check_number

if TYPE_CHECKING:
    from gprhyp_plugin.model.scene import Scene
    from gprhyp_plugin.model.units import FloatArray
    from gprhyp_plugin.simulation.fdtd.runner import Runner

WIDEST, DEEPEST = 2.0, 15.0  # m: the radius and the cover beyond which a unit is likely missing
SCENE = {
    "scenario": text("N|all", "Bourlier's Table I, 1 to 6. Other options change it."),
    "cylinder": text(
        "X:COVER:RADIUS[:EPS]", "Metal, unless given a permittivity. Repeatable.", list[str]
    ),
    "pipe": text(
        "X:COVER:RADIUS:WALL:FILLING", "A plastic pipe: water, empty or EPS. Repeatable.", list[str]
    ),
    "layer": text("THICKNESS:EPS[:S/M]", "A flat layer, from the top down. Repeatable.", list[str]),
    "cover": text("LENGTH", "With --radius: one metal cylinder at x = 0."),
    "radius": text("LENGTH", "Its radius."),
    "permittivity": text("VALUE", "The ground's relative permittivity, under any layers."),
    "conductivity": text("S/M", "The ground's conductivity (default 0)."),
    "height": text("LENGTH", "Antennas above the surface (default 0)."),
    "offset": text("LENGTH", "Distance from transmitter to receiver (default 0)."),
    "polarization": text("e|h", "The field along the cylinders' axes (default e)."),
    "frequency": text("GHZ", "Center of the Ricker wavelet (default 2.5, or to suit the cover)."),
    "start": text("LENGTH", "First midpoint (default: to suit the scene)."),
    "stop": text("LENGTH", "Last midpoint."),
    "trace_spacing": text("LENGTH", "Distance between traces."),
    "cell": text("LENGTH", "gprMax's cell size (default: to suit the scene)."),
}
GPRMAX = {
    "jobs": text("N", "gprMax processes (default: one a core).", int),
    "gpu": switch("--gpu", "Pass -gpu to gprMax."),
    "mpi": text(
        "RANKS", "Use gprMax's MPI task farm with so many ranks, one of them in charge.", int
    ),
    "gprmax_python": text("PATH", "The Python that has gprMax, if it is not this one."),
}


@dataclass(frozen=True)
class Setup:
    name: str
    scene: "Scene"
    x: "FloatArray"
    frequency: float
    polarization: str


def runner_of(given: Given) -> "Runner":
    from gprhyp_plugin.simulation.fdtd.runner import Runner

    check_number("--jobs", given.get("jobs", 1), at_least=1)
    check_number("--mpi", given.get("mpi", 2), at_least=2)
    python = given.get("gprmax_python", sys.executable)
    return Runner(python, given.get("jobs"), bool(given.get("gpu")), given.get("mpi"))


def setups_of(given: Given, reach: float, step: float, polarization: str = "e") -> list[Setup]:
    """`reach` and `step` give a scenario's line where the options do not."""
    from gprhyp_plugin.physics.antennas import type_named
    from gprhyp_plugin.simulation.defaults import PAPER_FREQUENCY, suited_frequency, suited_line

    wanted, polarization = given.get("scenario"), given.get("polarization", polarization).lower()
    check_choice("--polarization", polarization, ("e", "h", "both"))
    check_choice("--scenario", wanted or "all", (*"123456", "all"))
    setups = []
    for number in [None] if wanted is None else range(1, 7) if wanted == "all" else [int(wanted)]:
        try:
            scene = _scene(given, number)
        except InputError as error:
            raise SettingError(str(error)) from None
        own = type_named(given["antenna"]).frequency if "antenna" in given else None
        usual_frequency = own or (PAPER_FREQUENCY if number else suited_frequency(scene))
        frequency = given.get("frequency", usual_frequency)
        check_number("--frequency (in GHz)", frequency, at_least=1e-3, at_most=100)
        _question_units(scene, frequency, "cylinder " * ("cylinder" in given))
        usual = (-reach, reach, step) if number else suited_line(scene, frequency)
        x, name = _line(given, *usual), f"scenario_{number}" if number else "scene"
        setups += [
            Setup(name, scene, x, frequency, one) for one in polarization.replace("both", "eh")
        ]
    return setups


def _question_units(scene: "Scene", frequency: float, within: str) -> None:
    from gprhyp_plugin.model.unit_slips import LARGEST, unit_slip
    from gprhyp_plugin.model.units import C

    lengths = [(n, getattr(scene, n), LARGEST[n] * C / frequency) for n in ("offset", "height")]
    for one in scene.cylinders:
        lengths += [(f"{within}radius", one.radius, WIDEST), (f"{within}cover", one.cover, DEEPEST)]
    lengths += [("layer", layer.thickness, DEEPEST) for layer in scene.layers]
    for length in lengths:
        for slip in unit_slip(*length):
            console.warn(slip)


def _scene(given: Given, number: int | None) -> "Scene":
    from gprhyp_plugin.model.scene import Cylinder, Scene, scenario

    changes: Given = {
        k: given[k] for k in ("permittivity", "conductivity", "height", "offset") if k in given
    }
    size = {key: given[key] for key in ("cover", "radius") if key in given}
    changes |= {"layers": given["layer"]} if "layer" in given else {}
    listed = [*given.get("cylinder", ()), *given.get("pipe", ())]
    if size and listed:
        raise SettingError("give either --cylinder or --pipe, or --cover and --radius")
    cylinders = [Cylinder(*values) for values in listed]
    if number:
        base = scenario(number)
        return replace(base, cylinders=cylinders or [replace(base.cylinders[0], **size)], **changes)
    if "permittivity" not in changes or not (cylinders or len(size) == 2):
        raise SettingError("give --scenario N, or --permittivity with --cylinder X:COVER:RADIUS")
    return Scene(cylinders=cylinders or [Cylinder(0, **size)], **changes)


def _line(given: Given, start: float, stop: float, step: float) -> "FloatArray":
    from gprhyp_plugin.simulation.defaults import even_line

    step = check_number("--trace-spacing", given.get("trace_spacing", step), above=0)
    return even_line(given.get("start", start), given.get("stop", stop), step)
