"""The Python face of `gprhyp grid`."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gprhyp_plugin.api.analysis import settings_from
from gprhyp_plugin.formats.files import ReadOptions
from gprhyp_plugin.model.oriented import OrientedCylinder
from gprhyp_plugin.workflows.grid import Arrangement, GridResult, Line, run_grid

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class GridAnalysis:
    """The cylinders under a grid. Made by `analyze_grid`."""

    def __init__(self, result: GridResult) -> None:
        self._result = result

    def __repr__(self) -> str:
        return f"<GridAnalysis: {len(self.cylinders)} cylinders>"

    @property
    def cylinders(self) -> list[OrientedCylinder]:
        return list(self._result.cylinders)

    @property
    def warnings(self) -> list[str]:
        return list(self._result.warnings)

    def to_dict(self) -> dict[str, Any]:
        """The content of `result.json`."""
        return self._result.to_dict()

    def plot(self, ax: "Axes | None" = None) -> "Figure":
        """Draw the plan view, on `ax` or on a new figure."""
        from matplotlib import pyplot

        from gprhyp_plugin.reports.grid_report import draw_plan
        from gprhyp_plugin.reports.grid_views import Views

        axes = ax or pyplot.subplots(layout="constrained")[1]
        draw_plan(axes, Views(self._result))
        return axes.figure  # type: ignore[return-value]

    def save(self, folder: str | os.PathLike[str]) -> Path:
        """Write the report, its pictures, `result.json`, and the axes as CSV and DXF."""
        from gprhyp_plugin.reports.grid_report import save_grid

        save_grid(self._result, Path(folder))
        return Path(folder)


def analyze_grid(
    lines: Sequence[Line] | str | os.PathLike[str] = (),
    *,
    line_spacing: float | None = None,
    zigzag: bool = False,
    layout: str | os.PathLike[str] | None = None,
    channel: int = 1,
    **settings: Any,
) -> GridAnalysis:
    """Find the oriented cylinders under a grid of profiles, or of files in natural order.

    Lines run along x, and line k lies at y = k * `line_spacing`; or else `layout` names a table
    of each file's start and end. The settings are those of `analyze`, but `joint` is on unless
    it is set.
    """
    arrangement = Arrangement(line_spacing, zigzag, None if layout is None else os.fspath(layout))
    listed = [lines] if isinstance(lines, str | os.PathLike) else list(lines)
    checked = settings_from({"joint": True} | settings)
    return GridAnalysis(run_grid(listed, arrangement, checked, ReadOptions(channel)))
