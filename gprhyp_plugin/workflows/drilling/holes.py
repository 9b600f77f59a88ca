"""Verdicts on places for a hole, and the best such places."""

import functools
from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np
import shapely

from gprhyp_plugin.model.errors import SettingError, check_number
from gprhyp_plugin.model.holes import (
    AMBIGUOUS,
    BLOCKED,
    CLEAR,
    ONE_WAY,
    OUTSIDE,
    TOO_DEEP,
    UNSEEN,
    Hole,
)
from gprhyp_plugin.model.quantities import Quantity, measured
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.model.units import ComplexArray, FloatArray, IntArray
from gprhyp_plugin.tracing.net import as_points
from gprhyp_plugin.workflows.drilling.hazards import hazards_of
from gprhyp_plugin.workflows.drilling.scanned import Scanned

MARGIN = (0.01, 0.05)  # unless one is given: in m at least, and as a share of the depth
TRIED, BATCH = 40_000, 200  # places among which the best are sought, and so many at a time
ROOMY = 2.0  # near a wanted place, spare room is worth a detour this many times as long
Place = Sequence[Quantity] | str


def place_of(place: Place) -> complex:
    """
    >>> place_of("30cm,1.2"), place_of((0.3, 1.2))
    ((0.3+1.2j), (0.3+1.2j))
    """
    parts = place.split(",") if isinstance(place, str) else place
    if np.ndim(parts) != 1 or len(parts) != 2:
        raise SettingError(f"{place!r} is not a place: give X,Y, such as 0.4,1.2 or 40cm,120cm")
    return complex(*(measured("place", one, "a place's x or y") for one in parts))


class Drilling:
    """Holes of one `diameter` and `depth` in the site of a `document`, as in `result.json`.

    Nothing may lie within the `margin`, beside the hole or under it. Lengths are in m, or are text
    with a unit.
    """

    def __init__(
        self, document: Entry, diameter: Quantity, depth: Quantity, margin: Quantity | None = None
    ) -> None:
        self.diameter = measured("diameter", diameter, above=0)
        self.depth = measured("depth", depth, above=0)
        usual = max(MARGIN[0], MARGIN[1] * self.depth)
        self.margin = usual if margin is None else measured("margin", margin, at_least=0)
        self.document, self.scanned = document, Scanned(document)
        reach = self.depth + self.margin
        self.hazards = [k for k in hazards_of(document, self.scanned) if k.covers.min() <= reach]
        self.shapes = np.array([one.above(reach) for one in self.hazards], dtype=object)

    @functools.cached_property
    def _ambiguous(self) -> shapely.Geometry:
        """Where the bars of a mat may run another way than drawn."""
        mats = defaultdict[int, list[list[float]]](list)
        for one in self.document["objects"]:
            if not one["unique"] and min(one["cover_low_m"]) <= self.depth + self.margin:
                mats[one["group"]] += [row[:2] for row in one["path_m"]]
        hulls = [shapely.MultiPoint(points).convex_hull for points in mats.values()]
        return shapely.union_all(hulls).buffer(self.scanned.net.gap) if hulls else shapely.Polygon()

    def _clearances(self, places: ComplexArray) -> tuple[FloatArray, IntArray]:
        """Infinite where nothing lies so shallow; and the number of the nearest hazard."""
        points, widths = (
            shapely.points(as_points(places)),
            np.array([k.width for k in self.hazards]),
        )
        if not (widths.size and places.size):
            return np.full(places.size, np.inf), np.zeros(places.size, dtype=int)
        tree = shapely.STRtree(self.shapes)
        (_, first), away = tree.query_nearest(points, all_matches=False, return_distance=True)
        # A wider one that lies further off may still reach nearer.
        hole, other = tree.query(points, "dwithin", away - widths[first] + widths.max() + 1e-9)
        gaps = shapely.distance(points[hole], self.shapes[other]) - widths[other]
        order = np.argsort(gaps, kind="stable")
        best = order[np.unique(hole[order], return_index=True)[1]]
        return gaps[best] - self.diameter / 2, other[best]

    def judged(self, places: ComplexArray) -> list[Hole]:
        """`places` are x + iy on the plan, in m."""
        clearance, nearest = self._clearances(places)
        sight = self.scanned.sight(places, self.diameter / 2)
        doubts = {
            OUTSIDE: ~sight.inside,
            ONE_WAY: ~sight.every_way,
            TOO_DEEP: sight.depth < self.depth,
            AMBIGUOUS: shapely.contains_xy(self._ambiguous, *as_points(places).T),
        }
        holes = []
        for k, (place, room) in enumerate(zip(places.tolist(), clearance.tolist(), strict=True)):
            unseen = next((word for word, applies in doubts.items() if applies[k]), None)
            verdict = BLOCKED if room < self.margin else UNSEEN if unseen else CLEAR
            hazard = self.hazards[nearest[k]] if self.hazards else None
            about = hazard and hazard.about | {"cover_low_m": round(float(hazard.covers.min()), 4)}
            seen = float(sight.depth[k])
            holes.append(Hole(place.real, place.imag, verdict, about and room, about, seen, unseen))
        return holes

    def in_the_way(self, place: complex) -> list[Entry]:
        """All that blocks a hole there, with each object once. A verdict names only the nearest."""
        gaps = shapely.distance(shapely.Point(place.real, place.imag), self.shapes)
        pairs = zip(self.hazards, gaps - self.diameter / 2, strict=True)
        near = [one.about for one, gap in pairs if gap - one.width < self.margin]
        own = {one["object"]: one for one in reversed(near) if one["object"] is not None}
        return [*reversed(own.values()), *(one for one in near if one["object"] is None)]

    def proposed(self, count: int, near: complex | None = None) -> list[Hole]:
        """Up to `count` clear places that lie apart: the roomiest, or those `near` a wanted one."""
        places, clearance = self._free_places()
        edge = shapely.distance(
            self.scanned.net.outline.boundary, shapely.points(as_points(places))
        )
        # Nothing is known beyond the edge, so room toward it is no room.
        room = np.minimum(clearance, edge - self.diameter / 2)
        enough = self.margin + self.diameter / 2
        cost = -room if near is None else np.abs(places - near) - ROOMY * np.minimum(room, enough)
        order = np.argsort(cost, kind="stable")
        places, room = places[order], room[order]
        chosen = list[Hole]()
        while places.size and len(chosen) < count:
            tried = self.judged(places[:BATCH])
            if (
                first := next((k for k, one in enumerate(tried) if one.verdict == CLEAR), None)
            ) is None:
                kept = np.arange(places.size) >= len(tried)
            else:
                chosen.append(tried[first])
                apart = self.diameter + 2 * (
                    enough if near is not None else max(room[first], enough)
                )
                kept = (np.arange(places.size) > first) & (np.abs(places - places[first]) > apart)
            places, room = places[kept], room[kept]
        return chosen

    def obstacle(self) -> str | None:
        """Why the places that nothing blocks are unseen, mostly; None if all are blocked."""
        if self.scanned.net.outline.buffer(-self.diameter / 2).is_empty:
            return OUTSIDE
        places = self._free_places()[0]
        causes = Counter(one.unseen for one in self.judged(places[:: places.size // BATCH + 1]))
        return max(causes, key=causes.__getitem__, default=None)

    def _free_places(self) -> tuple[ComplexArray, FloatArray]:
        """On a grid of round numbers, with their clearances."""
        area = self.scanned.net.outline.buffer(-self.diameter / 2)
        if area.is_empty:
            return np.zeros(0, dtype=complex), np.zeros(0)
        left, bottom, right, top = area.bounds
        step = np.ceil(1e3 * np.sqrt((right - left) * (top - bottom) / TRIED)) / 1e3
        x, y = (
            step * np.arange(a // step, b // step + 1) for a, b in ((left, right), (bottom, top))
        )
        places = (x[:, None] + 1j * y).ravel()
        places = places[shapely.contains_xy(area, *as_points(places).T)]
        clearance = self._clearances(places)[0]
        return places[clearance >= self.margin], clearance[clearance >= self.margin]

    def answer(
        self, at: Sequence[Place] = (), near: Place | None = None, count: int = 5
    ) -> list[Hole]:
        """The places `at` in their order, or else proposals."""
        if len(at) and near is not None:
            raise SettingError("--at judges places and --near proposes some; give one of the two")
        if len(at):
            return self.judged(np.array([place_of(one) for one in at]))
        wanted = None if near is None else place_of(near)
        return self.proposed(int(check_number("count", count, at_least=1)), wanted)
