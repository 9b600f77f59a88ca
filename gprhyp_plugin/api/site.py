"""The Python face of `gprhyp analyze` on a whole site."""

import os
import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from gprhyp_plugin.api.analysis import Analysis
from gprhyp_plugin.api.keywords import settings_from
from gprhyp_plugin.formats.files import ReadOptions
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.holes import Hole
from gprhyp_plugin.model.notices import Notice, for_python
from gprhyp_plugin.model.objects import BuriedObject
from gprhyp_plugin.model.presentation import Presentation
from gprhyp_plugin.model.quantities import Quantity, parsed
from gprhyp_plugin.processing.layout import Arrangement
from gprhyp_plugin.workflows.grid import Line, lines_of
from gprhyp_plugin.workflows.site.jobs import Failure, jobs_of
from gprhyp_plugin.workflows.site.options import SiteOptions
from gprhyp_plugin.workflows.site.run import Run, checked, run_site

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from pandas import DataFrame
    from xarray import DataArray


class SiteAnalysis:
    """What `analyze_site` found. A notebook shows it as its plan and its table.

    Attributes
    ----------
    objects : list of BuriedObject
        With lengths in m. There are none under lines that have no places.
    lines : list of Analysis
        One for each line that could be analyzed, with what the site knows.
    warnings : list of str
        What may make the result wrong, and which files could not be analyzed.
    notices : list of Notice
        The same, each with a code and values.

    Examples
    --------
    >>> import gprhyp_plugin as gh
    >>> site = gh.analyze_site([gh.read(gh.example_file())] * 3, line_spacing="10cm", offset="4cm")
    >>> [target.object for target in site.lines[0].targets]
    [1, 2, 3, 4, 5]
    """

    def __init__(self, run: Run) -> None:
        self._run, self._site = run, run.site

    def __repr__(self) -> str:
        return f"<SiteAnalysis of {len(self.lines)} lines: {len(self.objects)} objects>"

    @property
    def objects(self) -> list[BuriedObject]:
        """The bars and pipes that were found, then the suspected ones, and then the points."""
        return list(self._site.objects)

    @property
    def lines(self) -> list[Analysis]:
        """In the order given, and files in their natural order."""
        own = [(one.result, one.targets) for one in self._site.lines if one.result]
        return [Analysis(replace(result, targets=targets)) for result, targets in own]

    @property
    def warnings(self) -> list[str]:
        """What may make the result wrong. Read them before you use it."""
        return [one.text for one in (*self._site.not_analyzed, *self._site.all_warnings)]

    @property
    def notices(self) -> list[Notice]:
        """The `warnings` with their codes and values. Their texts name keywords, not flags."""
        return for_python((*self._site.not_analyzed, *self._site.all_warnings))

    def to_dict(self) -> dict[str, Any]:
        """The content of `result.json`."""
        return self._site.to_dict()

    def to_dataframe(self) -> "DataFrame":
        """A row for each object, with the columns of `objects.csv`."""
        from gprhyp_plugin.reports.exports import object_rows
        from gprhyp_plugin.reports.notebook import data_frame

        return data_frame(*object_rows([one.to_dict() for one in self.objects]))

    def to_xarray(self) -> "DataArray":
        """The envelope of the migrated echoes as (depth, y, x), in m on the plan. Its largest value
        is 1, and it is NaN where nothing was scanned."""
        from gprhyp_plugin.reports.volumes import volume_array

        return volume_array(self._site)

    def holes(
        self,
        diameter: Quantity,
        depth: Quantity,
        *,
        margin: Quantity | None = None,
        at: Sequence[tuple[Quantity, Quantity]] = (),
        near: tuple[Quantity, Quantity] | None = None,
        count: int = 5,
    ) -> list[Hole]:
        """Judge places for a hole, or propose some, as `gprhyp holes` does.

        Parameters
        ----------
        diameter, depth : float or str
            Of the hole, in m or as text such as "50mm".
        margin : float or str, optional
            Room to spare beside and under it. By default 5 % of the depth, and 10 mm at least.
        at : list of (x, y), optional
            Places on the plan. They are judged in this order, and none is proposed.
        near : (x, y), optional
            Propose clear places near this one, and not those with the most room.
        count : int
            The most places to propose. There may be none.

        Returns
        -------
        list of Hole
            Clear means only that the radar looked there, and showed nothing.
        """
        from gprhyp_plugin.workflows.drilling.holes import Drilling

        return Drilling(self.to_dict(), diameter, depth, margin).answer(at, near, count)

    def _repr_html_(self) -> str | None:
        from gprhyp_plugin.reports.notebook import site_html

        return site_html(self._site, self.notices) if self._site.placed else None

    def plot(self, ax: "Axes | None" = None) -> "Figure":
        """Draw the plan, on `ax` or on a new figure. A site of one line draws its section."""
        from gprhyp_plugin.reports.notebook import plot_plan

        if len(self.lines) == 1:
            return self.lines[0].plot(ax)
        if not self._site.placed:
            raise InputError("a plan needs lines with places: give line_spacing or layout")
        return plot_plan(self._site, ax)

    def save(
        self,
        folder: str | os.PathLike[str],
        *,
        min_cover: Quantity | None = None,
        units: Literal["metric", "imperial"] = "metric",
        pdf: bool = False,
        volume: bool = False,
    ) -> Path:
        """Write what `gprhyp analyze` writes: tables, drawings, maps, and each line's pages.

        Parameters
        ----------
        folder, min_cover, units, pdf
            As for `Analysis.save`.
        volume : bool
            Add `volume.nc`, `volume.vtk` and `objects.vtk`, if the lines have places.
        """
        from gprhyp_plugin.delivery.site import save_run

        shown = Presentation(
            units=units, min_cover=parsed("min_cover", min_cover), pdf=pdf, volume=volume
        )
        save_run(self._run, Path(folder), warnings.warn, shown)
        return Path(folder)


def analyze_site(
    lines: Sequence[Line] | Line = (),
    *,
    line_spacing: Quantity | None = None,
    zigzag: bool = False,
    layout: str | os.PathLike[str] | None = None,
    channel_offsets: Sequence[Quantity] | str = (),
    cores: str | os.PathLike[str] | None = None,
    names: str | os.PathLike[str] | None = None,
    slices: tuple[Quantity, Quantity, Quantity] | str | None = None,
    channel: int | None = None,
    **settings: Any,
) -> SiteAnalysis:
    """Trace every bar and pipe under a site.

    Lengths are in m, or text with a unit, such as "5cm". The lines are placed by `line_spacing` or
    `layout`, or else by their project or their GPS tracks.

    Parameters
    ----------
    lines : list of Profile or of paths, or one folder, pattern or .gpz project
        Files are taken in natural order: L2 before L10. With a `layout`, they may be left out.
    line_spacing : length
        The lines run along x, and line k lies at y = k times this.
    zigzag : bool
        Every second line was walked back.
    layout : path
        In place of a spacing: a table of each file's start and end.
    channel_offsets : list of lengths
        Each channel's place to the left of the track, for a cart with several antennas.
    cores : path
        A table of line, x and measured cover.
    names : path
        A table of x and y on the plan, with a name, a utility type or a color for the object there.
    slices : (from, to, thickness)
        Of the depth slices that `save` draws. Without it they reach as deep as the objects do.
    channel : int
        One channel of each file, from 1. Without it, all are taken.
    **settings
        As for `analyze`. `elevation` may be a table of x, y and elevation on the plan.

    Returns
    -------
    SiteAnalysis
        A place without an object is not shown to be clear.

    Examples
    --------
    >>> import gprhyp_plugin as gh
    >>> site = gh.analyze_site([gh.read(gh.example_file())] * 3, line_spacing="10cm", offset="4cm")
    >>> site.to_dataframe()["least_cover_m"].round(2).tolist()
    [0.05, 0.07, 0.1, 0.08, 0.06]
    """
    table, cored, named = (None if k is None else os.fspath(k) for k in (layout, cores, names))
    arrangement = Arrangement(parsed("line_spacing", line_spacing), zigzag, table)
    options = SiteOptions(arrangement, cored, channel_offsets, slices, names=named)  # type: ignore[arg-type]
    given = lines_of(lines if isinstance(lines, list | tuple) else [lines], table)  # type: ignore[list-item]
    jobs = jobs_of(given, ReadOptions(channel), settings_from(settings, analyze_site))
    run = run_site(checked(jobs, options), options)
    if not run.site.lines:
        raise InputError(next(one.error for one in run.site.listed if isinstance(one, Failure)))
    return SiteAnalysis(run)
