"""The work behind a Profile's methods for figures, files and other libraries."""

import os
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gprhyp_plugin.delivery.exports import check_no_input, export, measured_for_export
from gprhyp_plugin.formats import neighbors, netcdf
from gprhyp_plugin.formats.neighbors import from_readgssi
from gprhyp_plugin.formats.netcdf import from_xarray
from gprhyp_plugin.model.errors import SettingError
from gprhyp_plugin.model.profile import Profile
from gprhyp_plugin.model.quantities import Quantity, measured

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from xarray import DataArray

__all__ = ["from_obspy", "from_readgssi", "from_xarray", "plot", "save", "to_xarray"]


def plot(profile: Profile, ax: "Axes | None", picks: Any, **style: Any) -> "Figure":
    from matplotlib import pyplot

    from gprhyp_plugin.reports.section_figures import SIZE, draw_profile, draw_targets

    if picks not in (None, False) and not hasattr(picks, "_result"):
        raise SettingError("picks must be the Analysis of this line, from analyze")
    axes = ax or pyplot.subplots(figsize=SIZE, layout="constrained")[1]
    draw_profile(axes, profile, **style)
    if picks:
        line = picks._result  # noqa: SLF001
        analyzed = line.examined.steps.recorded
        zero = line.acquisition.time_zero.value + _shift(analyzed) - _shift(profile)
        draw_targets(axes, profile, line.targets, zero)
    return axes.figure  # type: ignore[return-value]


def _shift(profile: Profile) -> float:
    """By how many ns steps have put its clock back."""
    return sum(float(k.values.get("at", 0)) for k in profile.history if k.name == "time-zero")


def save(profile: Profile, path: str | os.PathLike[str]) -> Path:
    check_no_input([Path(path)], [Path(profile.source)])
    export(profile, Path(path), lambda text: warnings.warn(text, stacklevel=2))
    return Path(path)


def to_xarray(profile: Profile) -> "DataArray":
    return netcdf.to_xarray(measured_for_export(profile))


def from_obspy(
    stream: Sequence[Any], sample_interval: Quantity | None, trace_spacing: Quantity | None
) -> Profile:
    step, spacing = (
        None if value is None else measured(name, value, above=0)
        for name, value in (("sample_interval", sample_interval), ("trace_spacing", trace_spacing))
    )
    return neighbors.from_obspy(stream, step, spacing)
