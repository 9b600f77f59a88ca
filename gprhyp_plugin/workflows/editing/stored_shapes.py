"""A shape of the user's as it is stored, and as it follows its lines and its ground."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from gprhyp_plugin.model.ground import Ground
from gprhyp_plugin.model.notices import notice_keys, stored_notices
from gprhyp_plugin.model.objects import BuriedObject, is_by_eye, places_of
from gprhyp_plugin.model.oriented import Axis, OrientedCylinder, as_given, cover_of
from gprhyp_plugin.model.results import FIXED, Entry, Estimate
from gprhyp_plugin.model.units import FloatArray
from gprhyp_plugin.tracing.net import as_points
from gprhyp_plugin.workflows.editing.marks import NO_MOVE, Mark, moved
from gprhyp_plugin.workflows.editing.shapes import feet, rows_of, with_rows
from gprhyp_plugin.workflows.site.cylinders import as_object

SAME_GROUND = 0.005  # the share by which covers may change unheeded
# So many objects say how the covers around a shape have changed, if they are no more unlike it
# than the best of them by this much, in log cover.
ALIKE = (5, 0.15)
PLAIN_KEYS = ("kind", "status", "plan_error", "crossing_angle", "angle_error", "unique")


def stored_shape(one: BuriedObject) -> Entry:
    entry = {key: getattr(one, key) for key in PLAIN_KEYS} | notice_keys(one.notes, "notes")
    if one.cylinder:
        return entry | {"cylinder": one.cylinder.to_dict() | {"axis": _plain(one.cylinder.axis)}}
    return entry | {"rows": rows_of(one).tolist()}


def shape_from(entry: Entry, move: FloatArray) -> BuriedObject:
    """`move` takes it to where its lines lie now."""
    if "cylinder" in entry:
        return replace(as_object(_cylinder_from(entry["cylinder"], move)), kind=entry["kind"])
    x, y, cover, low, high = np.array(entry["rows"], dtype=float).T
    path = np.c_[as_points(moved(x + 1j * y, move)), cover]
    plain, notes = {key: entry[key] for key in PLAIN_KEYS}, stored_notices(entry, "notes")
    return BuriedObject(0, path=path, cover_low=low, cover_high=high, notes=notes, **plain)


def in_todays_ground(
    one: BuriedObject, same: Mapping[int, tuple[Mark, Mark]], source: int
) -> BuriedObject:
    """A core or an option may have changed all covers since it was fitted. It changes as the object
    that it came from has, or else as those most like it have. What was set by eye stays.

    `same` holds the automatic objects of then and of now, by their numbers.
    """

    def unlike(pair: tuple[Mark, Mark]) -> float:
        places, covers, _ = pair[0].trail
        own = float(np.median(one.path[:, 2]))
        apart = feet(places_of(one), places).distance.min() / own
        return abs(np.log(np.median(covers) / own)) + apart / 50 + (places.size == 1) / 4

    pairs = [same[source]] if source in same else sorted(same.values(), key=unlike)[: ALIKE[0]]
    if not (pairs := [pair for pair in pairs if unlike(pair) <= unlike(pairs[0]) + ALIKE[1]]):
        return one
    deeper = float(np.median([_deeper(*pair) for pair in pairs]))
    deeper = 1.0 if abs(deeper - 1) < SAME_GROUND else deeper
    widths = [(then.width, now.width) for then, now in pairs if then.width and now.width]
    then, now = np.median(widths or [(1, 1)], axis=0).tolist()
    if deeper == 1 and abs(now - then) < SAME_GROUND:
        return one

    def rescaled(cover: FloatArray, end: FloatArray) -> FloatArray:
        """An interval gains all that the others have gained, but loses only in proportion."""
        side = np.log(np.maximum(end, 1e-5) / cover)
        square = np.maximum(
            side**2 + (now**2 - then**2) / 4 * bool(widths), (side * now / then) ** 2
        )
        return deeper * cover * np.exp(np.sign(side) * np.sqrt(square))

    if cylinder := one.cylinder:
        if cylinder.cover.status == FIXED:
            return one
        axis, old = cylinder.axis, cylinder.cover
        axis = axis._replace(ground=Ground(axis.ground.index / deeper))
        axis = axis._replace(depth=axis.depth + cover_of(axis) * (deeper - 1))
        low, high = rescaled(np.array(old.likely()), np.array([old.low, old.high])).tolist()
        cover = replace(_mapped(old, deeper), low=low, high=high)
        permittivity = _mapped(cylinder.permittivity, deeper**-2)
        cylinder = replace(cylinder, axis=axis, cover=cover, permittivity=permittivity)
        return replace(as_object(cylinder), kind=one.kind)
    rows = rows_of(one)
    fitted = rows[:, 3] < rows[:, 4] if is_by_eye(one) else slice(None)
    rows[fitted, 2:] = rescaled(rows[fitted, 2:3], rows[fitted, 2:])
    return with_rows(one, rows)


def _deeper(then: Mark, now: Mark) -> float:
    """Where both run, since one may be the longer."""
    short, long = sorted((then.trail, now.trail), key=lambda one: one.length)
    ratio = float(np.median(short.covers / long.at(feet(long.places, short.places).along).covers))
    return 1 / ratio if short is then.trail else ratio


def _cylinder_from(stored: Entry, move: FloatArray) -> OrientedCylinder:
    """Its fit holds under a shift. Under any other move it is only as good as set by eye."""
    old = OrientedCylinder.from_dict(stored, axis := axis_from(stored["axis"]))
    if move is NO_MOVE:
        return old
    x, y = np.array([axis.x, axis.y, 1]) @ move
    east, north = np.array([np.cos(axis.azimuth), np.sin(axis.azimuth)]) @ move[:2]
    stretch = float(np.hypot(east, north))
    axis = axis._replace(x=float(x), y=float(y), azimuth=float(np.arctan2(north, east)))
    axis = axis._replace(start=axis.start * stretch, end=axis.end * stretch).centered()
    if not np.allclose(move[:2], np.eye(2), atol=1e-3):
        return as_given(axis, float("nan"))
    shifts = float(x - old.axis.x), float(y - old.axis.y)
    return replace(old, axis=axis, x=_mapped(old.x, 1, shifts[0]), y=_mapped(old.y, 1, shifts[1]))


def _mapped(estimate: Estimate, factor: float, shift: float = 0.0) -> Estimate:
    value = None if estimate.value is None else estimate.value * factor + shift
    low, high = (end * factor + shift for end in (estimate.low, estimate.high))
    return replace(estimate, value=value, low=low, high=high)


def _plain(axis: Axis) -> dict[str, float]:
    values = axis._asdict()
    values["refraction"] = values.pop("ground").index
    return {name: float(value) for name, value in values.items()}


def axis_from(stored: dict[str, Any]) -> Axis:
    values = dict(stored)
    return Axis(ground=Ground(values.pop("refraction")), **values)
