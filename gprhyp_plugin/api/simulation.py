"""The Python face of `gprhyp simulate` and `gprhyp generate`."""

import os
import sys
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from gprhyp_plugin.model.errors import InputError, SettingError, check_choice
from gprhyp_plugin.model.profile import Profile
from gprhyp_plugin.model.quantities import Quantity, measured, parsed
from gprhyp_plugin.model.scene import Scene, check_scene
from gprhyp_plugin.physics.fullwave.solvers import POLARIZATIONS, check_list
from gprhyp_plugin.simulation import bscan
from gprhyp_plugin.simulation.defaults import (
    PAPER_FREQUENCY,
    even_line,
    suited_frequency,
    suited_line,
)
from gprhyp_plugin.simulation.fdtd.cylinders import lay_out
from gprhyp_plugin.simulation.fdtd.files import write_model
from gprhyp_plugin.simulation.fdtd.papers import paper_models
from gprhyp_plugin.simulation.fdtd.runner import Runner


def simulate(
    scene: Scene,
    x: ArrayLike,
    solver: str = "harmonic",
    polarization: str = "e",
    *,
    frequency: Quantity = PAPER_FREQUENCY,
    antenna: str | os.PathLike[str] | None = None,
    band: str = "full",
    direct: bool = True,
    noise: float = 0.0,
    seed: int = 0,
    window: Quantity | None = None,
    sampling: float | None = None,
    surface_length: Quantity | None = None,
    cell: Quantity | None = None,
    work: str | os.PathLike[str] | None = None,
    gprmax_python: str | os.PathLike[str] | None = None,
) -> Profile:
    """A B-scan of a scene: in 2-D for a line source with a Ricker wavelet, or for a real antenna.

    Lengths are in m, times in ns and frequencies in GHz. Single values may be text with a unit.

    Parameters
    ----------
    scene : Scene
    x : array of (traces,)
        Midpoints between transmitter and receiver, in m.
    solver : str
        "harmonic" (exact), "mom" (the method of moments) or "fdtd" (gprMax).
    polarization : str
        The field along the cylinders' axes, "e" or "h".
    frequency : frequency
        The wavelet's center. Leave it out with an antenna that has its own.
    antenna : str or path
        A real antenna on the ground, in 3-D and with its own pulse and offset: "gssi-1500",
        "mala-1200", or a table from `gprhyp antenna`. Waves between two cylinders, and those that
        return from the antenna for a second echo, are left out.
    band : str
        "full", or "paper" for 0.6 to 1.4 times that frequency, as Bourlier has it.
    direct : bool
        Include the direct wave and the surface's echo.
    noise : float
        White noise, as a share of the strongest echo.
    seed : int
        Of that noise.
    window : time or None
        The record's length. By default it holds every echo.
    sampling, surface_length : float, length
        For "mom", as in `scattered_field`.
    cell : length or None
        For "fdtd": gprMax's cell size, to which the scene is snapped.
    work : path or None
        For "fdtd": a folder that keeps finished traces, so that a run can be resumed.
    gprmax_python : path or None
        For "fdtd": the Python that has gprMax, if it is not this one.

    Returns
    -------
    Profile
        Its `data` is (samples, traces), with t = 0 at the wavelet's center.

    Examples
    --------
    >>> import gprhyp_plugin as gh
    >>> scan = gh.simulate(gh.scenario(1), [-0.1, 0, 0.1], frequency="900MHz")
    >>> scan.traces, scan.height
    (3, 0.5)
    """
    return bscan.compute(
        scene,
        x,
        solver,
        polarization,
        frequency=None if frequency is PAPER_FREQUENCY else parsed("frequency", frequency),
        antenna=None if antenna is None else str(antenna),
        band=band,
        direct=direct,
        noise=noise,
        seed=seed,
        window=parsed("window", window),
        sampling=sampling,
        surface_length=parsed("surface_length", surface_length),
        cell=parsed("cell", cell),
        work=work,
        runner=Runner(os.fspath(gprmax_python or sys.executable)),
    )


def generate(
    scene: Scene | str,
    folder: str | os.PathLike[str],
    *,
    x: ArrayLike | None = None,
    frequency: Quantity | None = None,
    polarization: str | None = None,
    cell: Quantity | None = None,
    name: str | None = None,
    dip: float | None = None,
) -> list[dict[str, Any]]:
    """Write gprMax input files for a scene, or for one of the papers' models.

    Parameters
    ----------
    scene : Scene or str
        Or "three-pipes", "six-bars" or "sandbox", which bring their own line and frequency.
    folder : path
        Each model gets NAME.in, NAME_empty.in without its targets, and NAME.json.
    x : array of (traces,) or None
        Evenly spaced midpoints, in m. By default they span every cylinder's curve.
    frequency : frequency or None
        The wavelet's center, in GHz or as text such as "900MHz". By default it suits the cover.
    polarization : str or None
        The field along the cylinders' axes: "e", the default, or "h".
    cell : length or None
        gprMax's cell size, in m or as text such as "2mm". By default it suits the scene.
    name : str or None
        Of a scene's files.
    dip : float or None
        Of the sandbox's cylinders, in degrees.

    Returns
    -------
    list of dict
        Each model's JSON: its `input` file, the `commands` that run it, and its values as they
        were snapped to gprMax's grid. Those, not the scene's, are the truth to compare with.

    Examples
    --------
    >>> import gprhyp_plugin as gh
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     (model,) = gh.generate(gh.scenario(1), folder, x=[0, 0.02, 0.04], cell="4mm")
    >>> model["name"], model["traces"], model["cell_m"]
    ('scene_e', 3, 0.004)
    """
    if isinstance(scene, str):
        options: dict[str, Any] = {
            "x": x,
            "frequency": frequency,
            "polarization": polarization,
            "name": name,
        }
        options |= {"cell": parsed("cell", cell), "dip": dip}
        given = {key: value for key, value in options.items() if value is not None}
        return [write_model(model, Path(folder)) for model in paper_models(scene, given)]
    check_scene(scene)
    check_choice("polarization", field := polarization or "e", POLARIZATIONS)
    if dip is not None:
        raise SettingError("dip applies to the sandbox only")
    if name is not None and (not isinstance(name, str) or Path(name).name != name):
        raise SettingError(f"name must be a file's name without a folder, not {name!r}")
    if not scene.cylinders and (x is None or frequency is None):
        raise InputError("a scene without cylinders needs x and a frequency")
    center = suited_frequency(scene) if frequency is None else frequency
    gigahertz = measured("frequency", center, "frequency (in GHz)", at_least=1e-3, at_most=100)
    positions = even_line(*suited_line(scene, gigahertz)) if x is None else check_list("x", x)
    layout = lay_out(scene, positions, gigahertz, field, parsed("cell", cell))
    model = layout.model(name or f"scene_{field}", "Made by gprhyp generate.")
    return [write_model(model, Path(folder))]
