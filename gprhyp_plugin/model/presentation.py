"""How results are shown and judged. None of it changes what is found."""

import datetime
import os
from dataclasses import dataclass

from gprhyp_plugin.model.errors import SettingError, check_choice
from gprhyp_plugin.model.quantities import measured

SYSTEMS = ("metric", "imperial")
HEADING = ("project", "client", "site", "operator", "date")
DEEPEST_LIMIT = 5.0  # m: a larger one was typed in mm or cm


@dataclass(frozen=True, kw_only=True)
class Presentation:
    units: str = "metric"
    min_cover: float | None = None
    pdf: bool = False
    diagnostics: bool = False
    volume: bool = False
    project: str | None = None
    client: str | None = None
    site: str | None = None
    operator: str | None = None
    date: str | None = None
    logo: str | None = None
    conclusions: str | None = None

    def __post_init__(self) -> None:
        check_choice("units", self.units, SYSTEMS)
        for name in ("pdf", "diagnostics", "volume"):
            if not isinstance(getattr(self, name), bool):
                raise SettingError(f"{name} must be true or false, not {getattr(self, name)!r}")
        if self.min_cover is not None:
            label = "the minimum cover, in meters unless written as 45mm,"
            limit = measured("cover", self.min_cover, label, above=0, at_most=DEEPEST_LIMIT)
            object.__setattr__(self, "min_cover", limit)
        for name in (*HEADING, "conclusions"):
            value = getattr(self, name)
            if not isinstance(value, str | int | datetime.date | None):
                raise SettingError(f"{name} must be text, not {value!r}")
            object.__setattr__(self, name, None if value is None else str(value))
        if not isinstance(self.logo, str | os.PathLike | None):
            raise SettingError(f"logo must be the path of a picture, not {self.logo!r}")
        object.__setattr__(self, "logo", self.logo and os.path.abspath(self.logo))


PLAIN = Presentation()
