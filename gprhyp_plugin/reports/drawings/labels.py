"""What is written beside the objects of a plan, and where it finds room."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from gprhyp_plugin.model.objects import BAR, FOUND, BuriedObject, places_of
from gprhyp_plugin.model.units import ComplexArray, FloatArray
from gprhyp_plugin.reports.units import IN_MILLIMETERS, Units
from gprhyp_plugin.reports.wording import users_name
from gprhyp_plugin.tracing.net import as_points

# All in heights of the text.
LETTER, TALL, BESIDE = 0.62, 1.3, 1.1  # a letter's width, a label's height, its middle's offset
APART = 15.0  # between the depths along one object
STEP = 1.5  # between the places that are tried
# A depth is not written this near another object, and this near one it names its own.
ON_ANOTHER, BY_ANOTHER = 0.7, 2.0
OVER_A_BAR = 0.1  # the harm in covering a bar, against that in covering as much of a pipe
GOOD_ENOUGH = 0.25  # the cost of a label that lies across two bars
TRIED, TRIED_ON_A_BAR = 40, 8  # places for one title, at most


class Label(NamedTuple):
    """`text` is centered on `place`, turned by `angle` degrees. It speaks of the object's `spot`,
    which has this `cover`. An object's `title` comes first; the others give the cover there.
    One that does not run along its object needs a `leader` to the spot."""

    object: BuriedObject
    text: str
    title: bool
    spot: complex
    cover: float
    place: complex
    angle: float
    leader: bool = False


def name_of(one: BuriedObject) -> str:
    """Its number, and what the user calls it."""
    return " ".join(filter(None, (f"{one.id}{'*' * one.edited}", users_name(one))))


def _rounded(units: Units, cover: float) -> Units:
    """Millimeters of a depth in soil mean nothing, and crowd the plan."""
    return replace(units, decimals=2) if units.name == "m" and cover >= IN_MILLIMETERS else units


def depth_range(covers: FloatArray, units: Units) -> str:
    units = _rounded(units, float(covers.max()))
    ends = dict.fromkeys(units.length(float(pick(covers))) for pick in (np.min, np.max))
    return f"{' to '.join(ends)} {units.name}"


def title_of(one: BuriedObject, units: Units) -> str:
    doubt = "" if one.status == FOUND else "suspected, "
    return f"#{name_of(one)}: {doubt}{depth_range(one.path[:, 2], units)} deep"


class _Spots(NamedTuple):
    """Places along an object on the page, how far `along` it they are, and their covers."""

    places: ComplexArray
    along: FloatArray
    covers: FloatArray


class Lettering:
    """Labels that keep off each other, and where they can off the `objects`.

    `height` is that of the text along x and along y, in m. They differ on a stretched plan. Labels
    stay inside the `frame`, which is left, right, low and high, if they can.
    """

    def __init__(
        self,
        height: tuple[float, float],
        objects: Sequence[BuriedObject],
        frame: Sequence[float] | None = None,
    ) -> None:
        self._height, self._boxes = height, dict[tuple[int, int], list[shapely.Geometry]]()
        paths = (as_points(self._on_page(places_of(one))) for one in objects)
        self._paths = shapely.STRtree(
            [shapely.LineString(k) if len(k) > 1 else shapely.Point(k).buffer(0.4) for k in paths]
        )
        self._ids = np.array([one.id for one in objects])
        self._is_bar = np.array([one.kind == BAR for one in objects], dtype=bool)
        self._frame = frame and shapely.box(*np.divide(frame, np.repeat(height, 2))[[0, 2, 1, 3]])

    def title(self, one: BuriedObject, *texts: str, size: float = 1.0) -> Label:
        """The first of the `texts` that finds room along it, or else level beside it, or else the
        one least in the way. A bar's lies near an end, since the middle of a mesh is crowded."""
        spots = self._spots(one)
        wanted = 0 if one.kind == BAR else spots.along[-1] / 2
        order = np.argsort(np.abs(spots.along - wanted))
        order = order[:: -(-order.size // (TRIED_ON_A_BAR if one.kind == BAR else TRIED))]
        tried = []
        # A flat frame may have no room for text along a pipe that crosses it.
        for level, text in itertools.product((False, True) if self._frame else (False,), texts):
            tried.append(self._best(one, spots, dict.fromkeys(order, text), size, level))
            if tried[-1][0] < 1:
                break
        _, box, label = min(tried, key=lambda own: own[0])
        self._take(box)
        return label._replace(title=True)

    def tag(self, one: BuriedObject, text: str, size: float = 1.0) -> Label:
        """Upright and on the object itself, near an end: among bars, a number beside one could
        belong to the next."""
        spots, half = self._spots(one), size * LETTER * len(text) / 2 + 0.3
        boxes = [_box(place, 1, half, size) for place in spots.places[:TRIED]]
        row = min(range(len(boxes)), key=lambda k: self._cost(boxes[k]) + 0.03 * abs(k - 1))
        self._take(boxes[row])
        place = self._on_plan(spots.places[row])
        return Label(one, text, True, place, float(spots.covers[row]), place, 0.0)

    def depths(self, one: BuriedObject, units: Units) -> list[Label]:
        """At its shallowest, and evenly along it, wherever there is room."""
        spots, labels, taken = self._spots(one), [], list[float]()
        length = spots.along[-1]
        if length < APART / 2:
            return []
        count = max(round(length / APART), 1)
        for wanted in (
            spots.along[spots.covers.argmin()],
            *(np.arange(count) + 0.5) * length / count,
        ):
            away = np.abs(spots.along - wanted)
            free = np.abs(spots.along[:, None] - taken).min(axis=1, initial=APART) > APART / 2
            rows = (row for row in np.argsort(away)[: round(APART / STEP)] if free[row])
            worded = ((row, self._depth_at(one, spots, row, units)) for row in rows)
            texts = dict(itertools.islice(((k, text) for k, text in worded if text), 3))
            if not texts:
                continue
            cost, box, label = self._best(one, spots, texts, 1.0)
            if cost < 1:
                self._take(box)
                labels.append(label)
                taken.append(spots.along[np.abs(spots.places - self._on_page(label.spot)).argmin()])
        return labels

    def _depth_at(self, one: BuriedObject, spots: _Spots, row: int, units: Units) -> str:
        """Empty where it would be read as another object's. Bars do not count against a pipe."""
        spot = shapely.Point(spots.places[row].real, spots.places[row].imag)
        near = self._paths.query(spot, "dwithin", BY_ANOTHER)
        near = near[(self._ids[near] != one.id) & (~self._is_bar[near] | (one.kind == BAR))]
        if (shapely.distance(self._paths.geometries[near], spot) < ON_ANOTHER).any():
            return ""
        depth = depth_range(spots.covers[[row]], units)
        return f"#{one.id}: {depth}" if near.size else depth

    def _on_page(self, places: ComplexArray | complex) -> ComplexArray:
        own = np.asarray(places)
        return own.real / self._height[0] + 1j * own.imag / self._height[1]

    def _on_plan(self, place: complex) -> complex:
        return complex(place.real * self._height[0], place.imag * self._height[1])

    def _spots(self, one: BuriedObject) -> _Spots:
        places = self._on_page(places_of(one))
        rows = np.r_[0, np.cumsum(np.abs(np.diff(places)))]
        along = np.union1d(np.arange(0, rows[-1], STEP), rows[[one.path[:, 2].argmin(), -1]])
        return _Spots(np.interp(along, rows, places), along, np.interp(along, rows, one.path[:, 2]))

    def _best(
        self,
        one: BuriedObject,
        spots: _Spots,
        texts: dict[int, str],
        size: float,
        level: bool = False,
    ) -> tuple[float, shapely.Geometry, Label]:
        """`texts` are by their spots, the best first. From a cost of 1 up, there is no room."""
        tried = []
        for row, words in texts.items():
            spot, cover = spots.places[row], float(spots.covers[row])
            # Chinese and Japanese letters are about twice as wide.
            half = size * LETTER * sum(1 + (letter > "\u2e7f") for letter in words) / 2 + 0.3
            for middle, way in _beside(spots, row, half, size, level):
                box = _box(middle, way, half, size)
                angle = float(np.angle(self._on_plan(way), deg=True))
                places = self._on_plan(spot), cover, self._on_plan(middle)
                tried.append(
                    (self._cost(box), box, Label(one, words, False, *places, angle, level))
                )
                if tried[-1][0] < GOOD_ENOUGH:
                    return tried[-1]
        return min(tried, key=lambda own: own[0])

    def _cost(self, box: shapely.Geometry) -> float:
        near = [other for cell in _cells(box) for other in self._boxes.get(cell, ())]
        covered = float(shapely.intersects(box, near).sum()) if near else 0.0
        outside = bool(self._frame) and not shapely.contains(self._frame, box)
        crossed = self._paths.query(box, "intersects")
        lengths = shapely.length(shapely.intersection(self._paths.geometries[crossed], box))
        hidden = float(lengths @ np.where(self._is_bar[crossed], OVER_A_BAR, 1))
        return covered + outside + hidden / (1 + hidden)

    def _take(self, box: shapely.Geometry) -> None:
        for cell in _cells(box):
            self._boxes.setdefault(cell, []).append(box)


def _beside(
    spots: _Spots, row: int, half: float, size: float, level: bool
) -> Iterator[tuple[complex, complex]]:
    """The middles and directions that a label of this `half` width may have, at one spot."""
    spot, along = spots.places[row], spots.along[row]
    if level or spots.along[-1] == 0:
        for offset in (half + 0.7, -half - 0.7, 1.3j * size, -1.3j * size):
            yield spot + offset, 1
        return
    start, end = np.interp([along - half, along + half], spots.along, spots.places)
    way = np.exp(1j * np.angle(end - start))
    way = -way if not -85 < np.angle(way, deg=True) <= 95 else way  # never upside down
    margin = min(half, spots.along[-1] / 2)  # so that it does not stand out past an end
    inward = np.clip(along, margin, spots.along[-1] - margin)
    middle = spot + (inward - along) * np.exp(1j * np.angle(end - start))
    for side in (1j, -1j):
        yield middle + side * way * (BESIDE + TALL * (size - 1) / 2), way


def _box(middle: complex, way: complex, half: float, size: float) -> shapely.Geometry:
    corners = half * np.array([-1, 1, 1, -1]) + 0.5j * TALL * size * np.array([-1, -1, 1, 1])
    return shapely.polygons(as_points(middle + way * corners))


def _cells(box: shapely.Geometry) -> list[tuple[int, int]]:
    left, low, right, high = (int(value // APART) for value in box.bounds)
    return [(x, y) for x in range(left, right + 1) for y in range(low, high + 1)]
