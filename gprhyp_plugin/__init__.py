"""Find pipes and rebar in ground-penetrating radar data. Meters, nanoseconds and gigahertz."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from gprhyp_plugin._version import __version__

if TYPE_CHECKING:
    from gprhyp_plugin.analysis import Analysis, analyze
    from gprhyp_plugin.errors import InputError
    from gprhyp_plugin.fitting.own_picks import fit_picks
    from gprhyp_plugin.fullwave.solvers import scattered_field
    from gprhyp_plugin.grid import GridAnalysis, analyze_grid
    from gprhyp_plugin.profile import Profile
    from gprhyp_plugin.rays.laws import hyperbola, travel_time
    from gprhyp_plugin.readers import read
    from gprhyp_plugin.results import Estimate, Fit, Target
    from gprhyp_plugin.scene import Cylinder, Scene, scenario
    from gprhyp_plugin.simulation import simulate
    from gprhyp_plugin.volume.cylinders import OrientedCylinder

# Loaded on first use, so that `gprhyp --help` needs neither numpy nor scipy.
_HOMES = {
    "Analysis": "analysis",
    "Cylinder": "scene",
    "Estimate": "results",
    "Fit": "results",
    "GridAnalysis": "grid",
    "InputError": "errors",
    "OrientedCylinder": "volume.cylinders",
    "Profile": "profile",
    "Scene": "scene",
    "Target": "results",
    "analyze": "analysis",
    "analyze_grid": "grid",
    "fit_picks": "fitting.own_picks",
    "hyperbola": "rays.laws",
    "read": "readers",
    "scenario": "scene",
    "scattered_field": "fullwave.solvers",
    "simulate": "simulation",
    "travel_time": "rays.laws",
}
__all__ = ["__version__", *_HOMES]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
