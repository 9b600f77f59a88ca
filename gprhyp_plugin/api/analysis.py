"""The Python face of `gprhyp analyze`."""

import os
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from gprhyp_plugin.api.keywords import explaining_keywords
from gprhyp_plugin.formats.reading import read
from gprhyp_plugin.model.errors import SettingError
from gprhyp_plugin.model.notices import Notice, for_python
from gprhyp_plugin.model.presentation import Presentation
from gprhyp_plugin.model.profile import Profile
from gprhyp_plugin.model.quantities import Quantity, parsed
from gprhyp_plugin.model.results import Candidate, Target
from gprhyp_plugin.model.strata import FoundLayer
from gprhyp_plugin.workflows.config import checked_settings
from gprhyp_plugin.workflows.line import LineResult, run
from gprhyp_plugin.workflows.sections import automatic_part, section_of
from gprhyp_plugin.workflows.site.lines import SiteLine
from gprhyp_plugin.workflows.site.lone import lone_site

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from pandas import DataFrame


class Analysis:
    """What `analyze` found on one line. A notebook shows it as its picture and its table.

    Attributes
    ----------
    targets : list of Target
        From left to right, with lengths in m.
    candidates : list
        Echoes too doubtful to be targets, each with `x` in m, `apex_time` in ns and `confidence`.
    layers : list
        From the top down, each with the estimates `thickness` in m and `permittivity`.
    warnings : list of str
        What may make the result wrong.
    notices : list of Notice
        The same, each with a code and values.

    Examples
    --------
    >>> import gprhyp_plugin as gh
    >>> line = gh.analyze(gh.example_file(), offset="4cm")
    >>> line.to_dataframe()["x_m"].round(2).tolist()
    [0.14, 0.34, 0.55, 0.77, 0.96]
    """

    def __init__(self, result: LineResult) -> None:
        self._result = result

    def __repr__(self) -> str:
        return f"<Analysis of {self._result.profile.source}: {len(self.targets)} targets>"

    @property
    def targets(self) -> list[Target]:
        """From left to right."""
        return list(self._result.targets)

    @property
    def candidates(self) -> list[Candidate]:
        """Echoes too doubtful to be targets, each with `x`, `apex_time` and `confidence`."""
        return list(self._result.candidates)

    @property
    def layers(self) -> list[FoundLayer]:
        """Those given or found, from the top down, each with `thickness` and `permittivity`."""
        return list(self._result.layers)

    @property
    def warnings(self) -> list[str]:
        """What may make the result wrong. Read them before you use it."""
        return [one.text for one in self._result.warnings]

    @property
    def notices(self) -> list[Notice]:
        """The `warnings` with their codes and values. Their texts name keywords, not flags."""
        return for_python(self._result.warnings)

    @property
    def steps(self) -> list[str]:
        """Any given steps and then the automatic ones, which together led to `section`.
        `process` takes them, changed or as they are. The analysis also fits the background again
        around the curves that it finds, which no step does."""
        line = self._result
        own = line.profile.history[len(line.examined.steps.recorded.history) :]
        return [*own, *automatic_part(line)]

    @property
    def section(self) -> Profile:
        """The processed line in which targets were sought, with no gain and no marks. Its times
        count from time zero, at about eight samples a period."""
        return section_of(self._result)

    def to_dict(self) -> dict[str, Any]:
        """The content of `result.json`."""
        return lone_site(SiteLine.of(self._result)).to_dict()

    def to_dataframe(self) -> "DataFrame":
        """A row for each target, with the columns of `targets.csv`. Unresolved values are NaN."""
        from gprhyp_plugin.reports.notebook import data_frame
        from gprhyp_plugin.reports.tables import target_rows

        return data_frame(*target_rows(self.to_dict()["profiles"]))

    def _repr_html_(self) -> str:
        from gprhyp_plugin.reports.notebook import line_html

        return line_html(self._result)

    def plot(self, ax: "Axes | None" = None, *, picks: bool = True) -> "Figure":
        """Draw the processed section.

        Parameters
        ----------
        ax : matplotlib Axes or None
            Where to draw. By default it is a new figure.
        picks : bool
            Mark the targets, their picks and the candidates.
        """
        from matplotlib import pyplot

        from gprhyp_plugin.reports.radargram import SIZE, draw_result

        axes = ax or pyplot.subplots(figsize=SIZE, layout="constrained")[1]
        draw_result(axes, self._result, picks)
        return axes.figure  # type: ignore[return-value]

    def save(
        self,
        folder: str | os.PathLike[str],
        *,
        min_cover: Quantity | None = None,
        units: Literal["metric", "imperial"] = "metric",
        pdf: bool = False,
    ) -> Path:
        """Write `targets.csv`, `result.json`, `radargram.png` and `report.html` into `folder`.

        Parameters
        ----------
        folder : path
            It is made if need be, and returned.
        min_cover : length or None
            Each cover is judged against it: in m, or text such as "45mm".
        units : str
            Of the report, "metric" or "imperial".
        pdf : bool
            Add `report.pdf`.
        """
        from gprhyp_plugin.reports.files import write_lone_line
        from gprhyp_plugin.reports.output import new_result

        shown = Presentation(units=units, min_cover=parsed("min_cover", min_cover), pdf=pdf)
        with new_result(Path(folder), warnings.warn) as draft:
            write_lone_line(SiteLine.of(self._result), draft, shown)
        return Path(folder)


@explaining_keywords
def analyze(
    profile: Profile | str | os.PathLike[str],
    *,
    height: Quantity | None = None,
    offset: Quantity | None = None,
    antenna: str | os.PathLike[str] | None = None,
    trace_spacing: Quantity | None = None,
    mark_spacing: Quantity | None = None,
    time_zero: Quantity | None = None,
    permittivity: float | None = None,
    radius: Quantity | None = None,
    known: Sequence[tuple[Quantity, ...] | str] = (),
    layer: Quantity | Sequence[Quantity | tuple[Quantity, float]] = (),
    elevation: str | os.PathLike[str] | None = None,
    joint: bool = False,
    crossing_angle: float = 90.0,
    plate: str | os.PathLike[str] | None = None,
    waveform: bool = False,
    methods: str | Sequence[str] = "default",
    frequency: Quantity | None = None,
    dewow: Quantity | bool = True,
    band: tuple[Quantity, Quantity] | str | bool = True,
    drift: bool = True,
    background: Quantity = "auto",
    gain: float | bool = True,
    picker: Literal["peak", "envelope"] = "peak",
    near_field: bool = True,
    min_confidence: float = 0.5,
    step: Sequence[str] = (),
    velocity: Quantity | None = None,
) -> Analysis:
    """Find, pick and fit every pipe or bar on one line.

    Lengths are in m, times in ns and frequencies in GHz, unless they are text with a unit, such as
    "4cm" or "400MHz". None means: from the file, or else from the data.

    Parameters
    ----------
    profile : Profile or path
        A B-scan, or a radar file, of which the first channel is read.
    height : length or "auto"
        Of the antennas above the surface; 0 if nothing says. "auto" takes it from the surface echo.
    offset : length
        From transmitter to receiver.
    antenna : str
        "gssi-400", "gssi-1500", "gssi-2000", "mala-1200", "shielded" for any other real antenna,
        "line-source" for a bare simulated one, or a table from `gprhyp antenna`.
    trace_spacing, mark_spacing : length
        Between traces, or between the marks of a line that was recorded by time. Give only one.
    time_zero : time
        Of the emission, on the file's own axis.
    permittivity : float
        The ground's relative permittivity, held fixed.
    radius : length
        Of every target, held fixed.
    known : list of (x, cover) or (x, cover, radius)
        Targets whose cover was measured. They calibrate the whole line. With a bar's radius,
        `waveform` sizes the other bars of its row.
    layer : list of thickness or (thickness, permittivity), or "auto"
        Flat layers from the surface down, as in `["60mm:4.5", "0.2m"]`. "auto" follows an
        interface's echo along the line.
    elevation : path, "gps" or "off"
        A table of x and the surface's height. By default, heights come from a GPS with RTK fixes.
    joint : bool
        Give all targets one permittivity.
    crossing_angle : float
        Between the line and its targets, in degrees.
    plate : path
        A recording of a metal plate from the survey's height, for antennas in the air.
    waveform : bool
        Fit the traces too, for radius and material.
    methods : str or list of str
        Those run beside the main fit: "default", "all", or their names.
    frequency : frequency
        The echoes' center frequency.
    dewow : time or bool
        The window of the filter that removes slow drift. True is two periods.
    band : (low, high) or bool
        The band-pass filter's edges. True is 0.45 to 2 times the frequency.
    drift : bool
        Follow time zero along the line.
    background : str or length
        "auto", "median", "mean", "none", or the width of a running median.
    gain : float or bool
        A power of time, for the pictures alone. True is automatic.
    picker : str
        "peak" follows one phase, and "envelope" each trace's strongest moment.
    near_field : bool
        Correct the picks for the waves that run along the surface.
    min_confidence : float
        From 0 to 1. Echoes under it are candidates, not targets.
    step : list of str
        Processing steps as for `process`, which run before the analysis's own.
    velocity : float
        The ground's speed in m/ns, in place of `permittivity`.

    Returns
    -------
    Analysis
        An empty result does not mean that the ground is clear.

    Examples
    --------
    >>> import gprhyp_plugin as gh
    >>> line = gh.analyze(gh.example_file(), offset="4cm")
    >>> [round(target.cover.value, 2) for target in line.targets]
    [0.05, 0.07, 0.1, 0.08, 0.06]
    """
    settings = checked_settings({k: v for k, v in locals().items() if k != "profile"})
    if not isinstance(profile, Profile | str | os.PathLike):
        raise SettingError("analyze takes one path, or a Profile(data, t, x) made of your arrays")
    return Analysis(run(profile if isinstance(profile, Profile) else read(profile), settings))
