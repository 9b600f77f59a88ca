"""All that may lie under a site, as strips on its plan that are as wide as its errors make it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely

from gprhyp_plugin.model.objects import BAR, FOUND, POINT, BuriedObject, is_by_eye, places_of
from gprhyp_plugin.model.results import UNRESOLVED, Entry
from gprhyp_plugin.model.units import ComplexArray, FloatArray
from gprhyp_plugin.tracing.net import as_points
from gprhyp_plugin.workflows.drilling.scanned import Scanned

CANDIDATE, TARGET = "candidate", "target"
# Where the radar gives no radius: a bar's at the most in m, and anything else's as a share of its
# cover. A 300 mm pipe under 0.6 m is the largest for its depth that this allows for.
THICKEST_BAR, THICKEST = 0.016, 0.25
BEYOND = 0.5  # gaps between lines: an object is drawn to end halfway to the next, and may reach it
UNPICKED = (0.2, 0.25)  # a candidate's error: wavelengths along its line, and periods in time
BY_EYE = (
    0.5,
    0.5,
)  # what was set by eye may lie so many wavelengths aside, at this share of its cover


class Hazard(NamedTuple):
    """A strip that reaches `width` to each side of its `places`, whose top may be as shallow as
    `covers` there. All are in m. `about` names it, for the JSON."""

    places: ComplexArray
    covers: FloatArray
    width: float
    about: Entry

    def above(self, depth: float) -> shapely.Geometry:
        """The legs that may reach up to this depth."""
        points, shallow = as_points(self.places), self.covers <= depth
        if len(points) == 1:
            return shapely.MultiPoint(points[shallow])
        legs = np.stack([points[:-1], points[1:]], axis=1)[shallow[:-1] | shallow[1:]]
        return shapely.MultiLineString(list(legs))


def hazards_of(document: Entry, scanned: Scanned) -> list[Hazard]:
    """Objects, whether found or suspected; each target where its line saw it; and candidates.
    What the site has shown to be clutter is none of these, nor is what the user has rejected."""
    targets = {
        (line["source"], line["channel"], one["id"]): one
        for line in scanned.lines
        for one in line["targets"]
    }
    hazards, radii = [], dict[int, float]()
    for one in map(BuriedObject.from_dict, document["objects"]):
        own = [targets[name] for name in one.targets if name in targets]
        given = scanned.lines[0]["settings"]["radius"]
        usual = THICKEST_BAR if one.kind == BAR else THICKEST * float(np.median(one.path[:, 2]))
        radii[one.id] = usual if given is None else given
        if known := [k["radius_m"]["high"] for k in own if k["radius_m"]["status"] != UNRESOLVED]:
            measured = float(np.median(known))
            radii[one.id] = measured if len(known) > len(own) / 2 else max(measured, radii[one.id])
        hazards.append(_of_an_object(one, radii[one.id], scanned))
    for number, line in enumerate(scanned.lines):
        hazards += _on_a_line(line, number, radii, scanned)
    return hazards


def _of_an_object(one: BuriedObject, radius: float, scanned: Scanned) -> Hazard:
    places, covers, gap = places_of(one), one.cover_low, scanned.net.gap
    if is_by_eye(one):
        covers = np.where(covers < one.cover_high, covers, BY_EYE[1] * covers)
        radius += BY_EYE[0] * scanned.wavelength
    if places.size > 1 and one.kind != POINT:
        beyond = BEYOND * gap * (1 if one.status == FOUND else 2)
        first, last = np.exp(1j * np.angle(places[[0, -1]] - places[[1, -2]]))
        places = np.r_[places[0] + beyond * first, places, places[-1] + beyond * last]
        covers = np.pad(covers, 1, mode="edge")
    about = {"object": one.id, "kind": one.kind, "status": one.status, "name": one.name}
    return Hazard(places, covers, radius + one.plan_error, about)


def _on_a_line(
    line: Entry, number: int, radii: dict[int, float], scanned: Scanned
) -> Iterator[Hazard]:
    course, about = scanned.net.courses[number], {"object": None, "source": line["source"]}
    clutter = {one["target"] for one in line.get("clutter", ())}
    for one in (k for k in line["targets"] if k["id"] not in clutter and not k.get("rejected")):
        x, cover = one["x_m"], one["cover_m"]
        if (owner := one.get("object")) in radii:
            # Its object's path is smooth, and may pass beside it.
            named = about | {"object": owner, "kind": TARGET, "status": FOUND}
            yield Hazard(
                course.at(np.array([x["value"]])), np.array([cover["low"]]), radii[owner], named
            )
        else:
            width = THICKEST * cover["high"] + (x["high"] - x["low"]) / 2
            named = about | {"kind": TARGET, "status": FOUND}
            yield _across(scanned, number, x["value"], cover["low"], width, named)
    for one in line["candidates"]:
        time = one["apex_time_ns"] - UNPICKED[1] / line["frequency_ghz"]
        width, named = UNPICKED[0] * scanned.wavelength, about | {"kind": CANDIDATE, "status": None}
        yield _across(scanned, number, one["x_m"], scanned.least_depth(line, time), width, named)


def _across(
    scanned: Scanned, number: int, x: float, cover: float, width: float, about: Entry
) -> Hazard:
    """What one line alone has seen may reach halfway to the lines beside it."""
    course = scanned.net.courses[number]
    aside = 1j * course.heading(x) * BEYOND * scanned.net.gap * np.array([-1, 1])
    return Hazard(course.at(x) + aside, np.full(2, cover), width, about)
