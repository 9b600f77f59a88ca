"""The Python face of `gprhyp grid`."""

import os
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from gprhyp_plugin.api.keywords import explaining_keywords
from gprhyp_plugin.formats.files import ReadOptions
from gprhyp_plugin.model.notices import Notice, for_python
from gprhyp_plugin.model.objects import BuriedObject
from gprhyp_plugin.model.oriented import OrientedCylinder
from gprhyp_plugin.model.presentation import Presentation
from gprhyp_plugin.model.quantities import Quantity, parsed
from gprhyp_plugin.model.settings import Settings
from gprhyp_plugin.processing.layout import Arrangement
from gprhyp_plugin.workflows.config import checked_settings
from gprhyp_plugin.workflows.grid import GridResult, Line, run_grid
from gprhyp_plugin.workflows.site.options import SiteOptions

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from pandas import DataFrame
    from xarray import DataArray


class GridAnalysis:
    """What `analyze_grid` found. A notebook shows it as its plan and its table.

    Attributes
    ----------
    cylinders : list of OrientedCylinder
        The straight bars and pipes that were found, with lengths in m and angles in degrees.
    objects : list of BuriedObject
        Everything under the grid: also what bends, what is only suspected, and compact objects.
    warnings : list of str
        What may make the result wrong.
    notices : list of Notice
        The same, each with a code and values.

    Examples
    --------
    >>> import gprhyp_plugin as gh
    >>> line = gh.read(gh.example_file())
    >>> bar = gh.Profile(line.data[:, :32], line.t, line.x[:32], antenna="line-source")
    >>> grid = gh.analyze_grid([bar] * 6, line_spacing="3cm", offset="4cm")
    >>> grid.to_dataframe()["x_m"].round(2).tolist()
    [0.14]
    """

    def __init__(self, result: GridResult) -> None:
        self._result = result

    def __repr__(self) -> str:
        return f"<GridAnalysis: {len(self.cylinders)} cylinders>"

    @property
    def cylinders(self) -> list[OrientedCylinder]:
        """In the order of x, and then of y."""
        return list(self._result.cylinders)

    @property
    def objects(self) -> list[BuriedObject]:
        """As `analyze_site` gives them."""
        return list(self._result.site.objects)

    @property
    def warnings(self) -> list[str]:
        """What may make the result wrong. Read them before you use it."""
        return [one.text for one in self._result.site.all_warnings]

    @property
    def notices(self) -> list[Notice]:
        """The `warnings` with their codes and values. Their texts name keywords, not flags."""
        return for_python(self._result.site.all_warnings)

    def to_dict(self) -> dict[str, Any]:
        """The content of `result.json`."""
        return self._result.to_dict()

    def to_dataframe(self) -> "DataFrame":
        """A row for each cylinder, with the columns of `cylinders.csv`."""
        from gprhyp_plugin.reports.exports import cylinder_rows
        from gprhyp_plugin.reports.notebook import data_frame

        return data_frame(*cylinder_rows(self.to_dict()["cylinders"]))

    def to_xarray(self) -> "DataArray":
        """The migrated volume, as `SiteAnalysis.to_xarray` gives it."""
        from gprhyp_plugin.reports.volumes import volume_array

        return volume_array(self._result.site)

    def _repr_html_(self) -> str:
        from gprhyp_plugin.reports.notebook import site_html

        return site_html(self._result.site, self.notices)

    def plot(self, ax: "Axes | None" = None) -> "Figure":
        """Draw the plan view, on `ax` or on a new figure."""
        from gprhyp_plugin.reports.notebook import plot_plan

        return plot_plan(self._result.site, ax)

    def save(
        self,
        folder: str | os.PathLike[str],
        *,
        min_cover: Quantity | None = None,
        units: Literal["metric", "imperial"] = "metric",
        pdf: bool = False,
        volume: bool = False,
    ) -> Path:
        """Write the report, its pictures, `result.json`, and the axes as CSV and DXF.

        The keywords are those of `SiteAnalysis.save`.
        """
        from gprhyp_plugin.reports.output import new_result
        from gprhyp_plugin.reports.site_files import write_grid

        shown = Presentation(
            units=units, min_cover=parsed("min_cover", min_cover), pdf=pdf, volume=volume
        )
        with new_result(Path(folder), warnings.warn) as draft:
            write_grid(self._result, draft, shown)
        return Path(folder)


@explaining_keywords
def analyze_grid(
    lines: Sequence[Line] | str | os.PathLike[str] = (),
    *,
    line_spacing: Quantity | None = None,
    zigzag: bool = False,
    layout: str | os.PathLike[str] | None = None,
    channel: int = 1,
    height: Quantity | None = None,
    offset: Quantity | None = None,
    antenna: str | None = None,
    trace_spacing: Quantity | None = None,
    mark_spacing: Quantity | None = None,
    time_zero: Quantity | None = None,
    permittivity: float | None = None,
    radius: Quantity | None = None,
    joint: bool = True,
    frequency: Quantity | None = None,
    dewow: Quantity | bool = True,
    band: tuple[Quantity, Quantity] | str | bool = True,
    drift: bool = True,
    background: Quantity = "auto",
    gain: float | bool = True,
    near_field: bool = True,
    min_confidence: float = 0.5,
    cores: str | os.PathLike[str] | None = None,
    layer: Quantity | Sequence[Quantity | tuple[Quantity, float]] = (),
    elevation: str | os.PathLike[str] | None = None,
    names: str | os.PathLike[str] | None = None,
    slices: tuple[Quantity, Quantity, Quantity] | str | None = None,
    step: Sequence[str] = (),
    velocity: Quantity | None = None,
) -> GridAnalysis:
    """Find pipes and bars at any azimuth and dip under a grid of lines.

    Lengths are in m, or text with a unit, such as "5cm".

    Parameters
    ----------
    lines : list of Profile or of paths, or one folder, pattern or .gpz project
        Files are taken in natural order: L2 before L10.
    line_spacing : length
        The lines run along x, and line k lies at y = k times this.
    zigzag : bool
        Every second line was walked back.
    layout : path
        In place of a spacing: a table of each file's start and end.
    channel : int
        Of each file, from 1.
    joint : bool
        Let the lines share what they know of the ground. Without it, each stands alone.
    cores, names, layer, elevation, slices
        As for `analyze_site`.
    height, offset, antenna, trace_spacing, mark_spacing, time_zero, permittivity, radius
        As for `analyze`.
    frequency, dewow, band, drift, background, gain, near_field, min_confidence, step, velocity
        As for `analyze`.

    Returns
    -------
    GridAnalysis
        A pipe that runs along widely spaced lines can be missing from it.

    Examples
    --------
    >>> import gprhyp_plugin as gh
    >>> line = gh.read(gh.example_file())
    >>> bar = gh.Profile(line.data[:, :32], line.t, line.x[:32], antenna="line-source")
    >>> grid = gh.analyze_grid([bar] * 6, line_spacing="3cm", offset="4cm")
    >>> [round(one.azimuth.value) for one in grid.cylinders]
    [90]
    """
    given = {k: v for k, v in locals().items() if k in vars(Settings())}
    settings = checked_settings(given | {"velocity": velocity})
    table, cored, named = (None if k is None else os.fspath(k) for k in (layout, cores, names))
    arrangement = Arrangement(parsed("line_spacing", line_spacing), zigzag, table)
    listed = [lines] if isinstance(lines, str | os.PathLike) else list(lines)
    options = SiteOptions(arrangement, cored, slices=slices, names=named)  # type: ignore[arg-type]
    return GridAnalysis(run_grid(listed, options, settings, ReadOptions(channel)))
