"""What runs under a site."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from gprhyp_plugin.model.notices import Notice, for_python, notice_keys, stored_notices
from gprhyp_plugin.model.oriented import OrientedCylinder
from gprhyp_plugin.model.results import Entry, number, numbers
from gprhyp_plugin.model.units import ComplexArray, FloatArray

BAR, PIPE, POINT = "bar", "pipe", "point"
FOUND, SUSPECTED = "found", "suspected"
LABEL_KEYS = ("name", "utility", "color")
# The colors in which utilities are marked on the ground in North America.
UTILITY_COLORS = {
    "electric": "#e00000",
    "gas": "#ffd400",
    "telecom": "#ff8000",
    "water": "#0060ff",
    "reclaimed": "#a020f0",
    "sewer": "#00a040",
    "unknown": "#ff69b4",
}


class TargetName(NamedTuple):
    """A target, by its line's file and channel and its own id there."""

    source: str
    channel: int
    id: int


class NameRow(NamedTuple):
    """What a user calls the object at a `place`, as x + iy, and perhaps under a `cover`, in m.
    `row` is its line in the table."""

    row: int
    place: complex
    cover: float | None
    name: str | None
    utility: str | None
    color: str | None


@dataclass(frozen=True, eq=False)
class BuriedObject:
    """One bar, pipe or compact object under a site.

    Attributes
    ----------
    id : int
        From 1. Once a site has been edited, its objects keep their ids, and some may be missing.
    kind : str
        "bar", "pipe" or "point". A pipe may also be a conduit, a cable or a tendon. The kind comes
        from the object's shape and its neighbors, and says nothing of its material.
    status : str
        "found", or "suspected" for what shows but could not be fitted. Keep a drill away from both.
    path : array of (rows, 3)
        x and y on the plan and the cover of its top, in m. A point has one row, and so has a bar or
        pipe that only one line could see.
    cover_low, cover_high : array of (rows,)
        The ends of each row's 95 % interval, in m.
    plan_error : float
        How far the path may lie to the side, at 95 %, in m. It holds the scatter of GPS fixes, but
        no error that they all share.
    targets : tuple of named tuples
        The `source`, `channel` and `id` of each target that saw it.
    group : int or None
        Shared by parallel bars or pipes at one depth, such as one direction of a mat.
    open_ends : int
        At how many ends it leaves the scanned area, and so may go on.
    edited : bool
        Whether it or one of its targets was changed in the workbench.
    notes : tuple of str
        What to keep in mind about it.
    elevation : array of (rows,) or None
        Of its top in m, where the surface's heights are known.
    crossing_angle, angle_error : float or None
        In degrees: the usual angle at which the lines cross it, and its direction's standard error.
    unique : bool
        False if its mat's bars line up about as well in another direction.
    cylinder : OrientedCylinder or None
        The same object as a straight cylinder, if it is one.
    name, utility, color : str or None
        From the user's table of names, or the workbench. The color is written as "#rrggbb".

    Examples
    --------
    >>> import gprhyp_plugin as gh
    >>> site = gh.analyze_site([gh.read(gh.example_file())] * 3, line_spacing="10cm", offset="4cm")
    >>> bar = gh.BuriedObject.from_dict(site.to_dict()["objects"][0])
    >>> bar.status, round(bar.length, 2), bar.path[0].round(2).tolist()
    ('found', 0.2, [0.14, 0.0, 0.05])
    """

    id: int
    kind: str
    status: str
    path: FloatArray = field(repr=False)
    cover_low: FloatArray = field(repr=False)
    cover_high: FloatArray = field(repr=False)
    plan_error: float = 0.0
    targets: tuple[TargetName, ...] = field(default=(), repr=False)
    group: int | None = None
    open_ends: int = 0
    edited: bool = False
    notes: tuple[str, ...] = ()
    elevation: FloatArray | None = field(default=None, repr=False)
    crossing_angle: float | None = None
    angle_error: float | None = None
    unique: bool = True
    cylinder: OrientedCylinder | None = field(default=None, repr=False)
    name: str | None = None
    utility: str | None = None
    color: str | None = None

    @property
    def length(self) -> float:
        """Of the part seen, on the plan, in m."""
        return float(np.abs(np.diff(places_of(self))).sum())

    @property
    def notices(self) -> list[Notice]:
        """Its `notes`, each with a code and values."""
        return for_python(self.notes)

    def to_dict(self) -> dict[str, Any]:
        """An entry of `objects` in `result.json`."""
        return {
            "id": self.id,
            "kind": self.kind,
            "status": self.status,
            "group": self.group,
            **{key: getattr(self, key) for key in LABEL_KEYS},
            "edited": self.edited,
            "length_m": round(self.length, 4),
            "open_ends": self.open_ends,
            "plan_error_m": number(self.plan_error, 2),
            "crossing_angle_deg": number(self.crossing_angle, 3),
            "angle_error_deg": number(self.angle_error, 2),
            "unique": self.unique,
            **notice_keys(self.notes, "notes"),
            "path_m": numbers(self.path, 4),
            "cover_low_m": numbers(self.cover_low, 4),
            "cover_high_m": numbers(self.cover_high, 4),
            "elevation_m": None if self.elevation is None else numbers(self.elevation, 4),
            "targets": [one._asdict() for one in self.targets],
        }

    @classmethod
    def from_dict(cls, entry: Mapping[str, Any]) -> "BuriedObject":
        """The inverse of `to_dict`. A grid's `cylinders` are stored apart."""
        plain = ("id", "kind", "status", "group", "edited", "open_ends", "unique")
        return cls(
            **{key: entry[key] for key in plain},
            **{key: entry[key] for key in LABEL_KEYS if key in entry},
            path=np.array(entry["path_m"]),
            cover_low=np.array(entry["cover_low_m"]),
            cover_high=np.array(entry["cover_high_m"]),
            plan_error=entry["plan_error_m"],
            targets=tuple(TargetName(**one) for one in entry["targets"]),
            notes=stored_notices(entry, "notes"),
            elevation=entry["elevation_m"] and np.array(entry["elevation_m"]),
            crossing_angle=entry["crossing_angle_deg"],
            angle_error=entry["angle_error_deg"],
        )


def places_of(one: BuriedObject) -> ComplexArray:
    """Its path on the plan, as x + iy."""
    return one.path[:, 0] + 1j * one.path[:, 1]


def is_by_eye(one: BuriedObject) -> bool:
    """Whether the user has set any of its rows with no fit. Those have no interval."""
    return any(note.code == "set_by_eye" for note in one.notices)


def azimuth_of(one: BuriedObject) -> float:
    """Of its main direction, in degrees from +x toward +y, from 0 to 180."""
    away = places_of(one) - places_of(one).mean()
    return float(np.angle(np.sum(away**2), deg=True) / 2 % 180)


def as_link(one: BuriedObject) -> Entry:
    """An entry of `links`."""
    whole = one.to_dict()
    shared = ("id", "targets", "path_m", "length_m", "crossing_angle_deg", "angle_error_deg")
    azimuth = round(azimuth_of(one), 1) % 180
    return {key: whole[key] for key in shared} | {"azimuth_deg": azimuth, "unique": one.unique}
