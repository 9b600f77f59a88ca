"""Find pipes and rebar in ground-penetrating radar data. Meters, nanoseconds and gigahertz."""

from importlib import import_module

from gprhyp_plugin._version import __version__

# `typing` is slow to load, and until this file has loaded a Ctrl-C gives a traceback.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from gprhyp_plugin import steps
    from gprhyp_plugin.api.analysis import Analysis, analyze
    from gprhyp_plugin.api.grid import GridAnalysis, analyze_grid
    from gprhyp_plugin.api.processing import process
    from gprhyp_plugin.api.simulation import generate, simulate
    from gprhyp_plugin.api.site import SiteAnalysis, analyze_site
    from gprhyp_plugin.examples import example_file
    from gprhyp_plugin.fitting.own_picks import fit_picks
    from gprhyp_plugin.formats.reading import read
    from gprhyp_plugin.model.errors import InputError
    from gprhyp_plugin.model.holes import Hole
    from gprhyp_plugin.model.notices import Notice
    from gprhyp_plugin.model.objects import BuriedObject
    from gprhyp_plugin.model.oriented import OrientedCylinder
    from gprhyp_plugin.model.profile import Profile, Track
    from gprhyp_plugin.model.results import Estimate, Fit, Target
    from gprhyp_plugin.model.scene import Cylinder, Scene, scenario
    from gprhyp_plugin.physics.fullwave.solvers import scattered_field
    from gprhyp_plugin.physics.rays.laws import hyperbola, travel_time

# Loaded on first use, so that `gprhyp --help` needs neither numpy nor scipy.
_HOMES = {
    "Analysis": "api.analysis",
    "BuriedObject": "model.objects",
    "Cylinder": "model.scene",
    "Estimate": "model.results",
    "Fit": "model.results",
    "GridAnalysis": "api.grid",
    "Hole": "model.holes",
    "InputError": "model.errors",
    "Notice": "model.notices",
    "OrientedCylinder": "model.oriented",
    "Profile": "model.profile",
    "Scene": "model.scene",
    "SiteAnalysis": "api.site",
    "Target": "model.results",
    "Track": "model.profile",
    "analyze": "api.analysis",
    "analyze_grid": "api.grid",
    "analyze_site": "api.site",
    "example_file": "examples",
    "fit_picks": "fitting.own_picks",
    "generate": "api.simulation",
    "hyperbola": "physics.rays.laws",
    "process": "api.processing",
    "read": "formats.reading",
    "scenario": "model.scene",
    "scattered_field": "physics.fullwave.solvers",
    "simulate": "api.simulation",
    "travel_time": "physics.rays.laws",
}
__all__ = ["__version__", "steps", *_HOMES]


def __getattr__(name: str) -> "Any":
    if name == "steps":
        return import_module(f"{__name__}.steps")
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
