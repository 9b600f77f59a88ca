"""The Python face of `gprhyp analyze`."""

import os
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gprhyp_plugin.formats.reading import read
from gprhyp_plugin.model.errors import SettingError
from gprhyp_plugin.model.profile import Profile
from gprhyp_plugin.model.results import Candidate, Target
from gprhyp_plugin.model.settings import Settings
from gprhyp_plugin.workflows.description import document
from gprhyp_plugin.workflows.line import LineResult, run

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class Analysis:
    """The targets of one profile, from left to right. Made by `analyze`."""

    def __init__(self, result: LineResult) -> None:
        self._result = result

    def __repr__(self) -> str:
        return f"<Analysis of {self._result.profile.source}: {len(self.targets)} targets>"

    @property
    def targets(self) -> list[Target]:
        return list(self._result.targets)

    @property
    def candidates(self) -> list[Candidate]:
        """Echoes too doubtful to be targets, each with `x`, `apex_time` and `confidence`."""
        return list(self._result.candidates)

    @property
    def warnings(self) -> list[str]:
        return list(self._result.warnings)

    def to_dict(self) -> dict[str, Any]:
        """The content of `result.json`."""
        return document([self._result.to_dict()])

    def plot(self, ax: "Axes | None" = None) -> "Figure":
        """Draw the processed section with its picks and curves, on `ax` or on a new figure."""
        from matplotlib import pyplot

        from gprhyp_plugin.reports.radargram import SIZE, draw_result

        axes = ax or pyplot.subplots(figsize=SIZE, layout="constrained")[1]
        draw_result(axes, self._result)
        return axes.figure  # type: ignore[return-value]

    def save(self, folder: str | os.PathLike[str]) -> Path:
        """Write `targets.csv`, `result.json`, `radargram.png` and `report.html` into `folder`."""
        from gprhyp_plugin.reports.files import save_line

        save_line(self._result, Path(folder))
        return Path(folder)


def settings_from(options: dict[str, Any]) -> Settings:
    names = [field.name for field in fields(Settings)]
    for name in options:
        if name not in names:
            raise SettingError(f"{name!r} is not a setting; the settings are {', '.join(names)}")
    return Settings(**options)


def analyze(profile: Profile | str | os.PathLike[str], **settings: Any) -> Analysis:
    """Find, pick and fit every target of a profile, or of a file's first channel.

    The settings are the options of `gprhyp analyze` with underscores: `height`, `offset`,
    `trace_spacing`, `time_zero`, `permittivity`, `radius`, `known`, `joint`, and the rest.
    Covers assume uniform ground and a line that crosses its targets at right angles. An empty
    result does not mean that the ground is clear.
    """
    checked = settings_from(settings)
    if not isinstance(profile, Profile | str | os.PathLike):
        raise SettingError("analyze takes one path, or a Profile(data, t, x) made of your arrays")
    return Analysis(run(profile if isinstance(profile, Profile) else read(profile), checked))
