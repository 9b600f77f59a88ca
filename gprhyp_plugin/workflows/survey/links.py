"""Targets on neighboring lines, linked into straight bars and pipes.

In a regular mat, a bar also lines up with its neighbors' neighbors. So the longest and squarest
links are taken first, and one with an equal rival is not trusted to give an angle.
"""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gprhyp_plugin.model.context import Crossing
from gprhyp_plugin.model.results import Z95, Entry, number
from gprhyp_plugin.model.units import ComplexArray, FloatArray
from gprhyp_plugin.workflows.survey.places import on_the_plan

PARALLEL = np.radians(20)  # lines within this angle are neighbors
SAME_ROW = 0.005  # m across: lines as close go on from one another
FLATTEST, SQUARE = 1 / np.tan(np.radians(28)), 1 / np.tan(np.radians(75))  # slopes along the line
WIDEST_GAP, PAIR_GAP = (25, 10.0), (15, 2.0)  # between two lines: in covers, and in m
SAME_DEPTH = (0.2, 0.25)  # of the apex time, and periods, from one line to the next
# How far a target may lie off its link: in m, as a share of its cover, and of the gap that it
# spans.
ASIDE = (0.015, 0.15, 0.04)
SQUARER = 0.5  # of a rival's slope, under which a link is kept in spite of it
FEWEST = 3  # targets in a row, for an angle
BY_CHANCE = 0.02  # the most, for an angle
SLANTED = 80.0  # degrees: a squarer crossing changes a cover by under 1.5 %
START_ERROR = (0.005, 0.03)  # of a line's start, in m and in covers
CERTAIN = 5.0  # degrees: the largest error of an angle that is used


class Point(NamedTuple):
    """A target, by its line's place in the list."""

    line: int
    target: Entry


@dataclass(frozen=True, eq=False)
class _Row:
    """The targets of one line, by their rising distance `along` the survey's direction."""

    points: list[Point]
    along: FloatArray
    across: FloatArray
    time: FloatArray
    cover: FloatArray
    period: float
    length: float

    def like(self, other: "_Row", k: int, low: float, high: float) -> list[int]:
        """Those between two distances that lie about as deep as the other row's target."""
        near = np.arange(*np.searchsorted(self.along, [low, high]))
        slack = SAME_DEPTH[0] * other.time[k] + SAME_DEPTH[1] * self.period
        return near[np.abs(self.time[near] - other.time[k]) < slack].tolist()


class _Chain(NamedTuple):
    """`members` are (row, target in it). `slope` is along the lines, for each m across them."""

    members: tuple[tuple[int, int], ...]
    slope: float


def link(profiles: Sequence[Entry]) -> tuple[list[Entry], dict[int, tuple[Crossing, ...]]]:
    """The links, and the slanted crossings by the place of their line in `profiles`. Each linked
    target gets its `link`."""
    links, crossings = list[Entry](), dict[int, tuple[Crossing, ...]]()
    for rows in _families(profiles):
        for chain, sure in _chosen([one for one in _chains(rows) if _counts(rows, one)]):
            points = [rows[row].points[k] for row, k in chain.members]
            entry, slanted = _described(
                len(links) + 1, points, profiles, sure and _chance(rows, chain) < BY_CHANCE
            )
            links.append(entry)
            for point, crossing in slanted:
                crossings[point.line] = (*crossings.get(point.line, ()), crossing)
    return links, crossings


def _families(profiles: Sequence[Entry]) -> Iterator[list[_Row]]:
    """The lines of each direction, from one side to the other."""
    left = {
        k: complex(np.diff(on_the_plan(entry, np.array(entry["extent_m"])))[0])
        for k, entry in enumerate(profiles)
        if "path_m" in entry and (entry["channel"] == 1 or "lines" in entry["file"])
    }
    while left:
        way = np.exp(1j * (np.angle(max(left.values(), key=abs) ** 2) / 2))
        family = [
            k for k, chord in left.items() if abs(np.angle((chord / way) ** 2)) <= 2 * PARALLEL
        ]
        side = {
            k: float(
                np.mean(on_the_plan(profiles[k], np.array(profiles[k]["extent_m"])) / way).imag
            )
            for k in family
        }
        family.sort(key=side.__getitem__)
        cuts = np.flatnonzero(np.diff([side[k] for k in family]) > SAME_ROW) + 1
        yield [_row(profiles, lines.tolist(), way) for lines in np.split(family, cuts)]
        left = {k: chord for k, chord in left.items() if k not in side}


def _row(profiles: Sequence[Entry], lines: list[int], way: complex) -> _Row:
    points = [Point(k, one) for k in lines for one in profiles[k]["targets"] if "plan_m" in one]
    points.sort(key=lambda point: (complex(*point.target["plan_m"]) / way).real)
    places = _places(points) / way
    time = np.array([point.target["apex_time_ns"] for point in points])
    cover = np.array([point.target["model"]["cover_m"] for point in points])
    return _Row(
        points,
        places.real,
        places.imag,
        time,
        cover,
        1 / profiles[lines[0]]["frequency_ghz"],
        sum(float(np.ptp(profiles[k]["extent_m"])) for k in lines),
    )


def _places(points: list[Point]) -> ComplexArray:
    return np.array([complex(*point.target["plan_m"]) for point in points], dtype=complex)


def _chains(rows: list[_Row]) -> list[_Chain]:
    """Every straight run of targets that starts with two on neighboring lines."""
    chains, covered = [], set[tuple[tuple[int, int], ...]]()
    for first, (row, after) in enumerate(itertools.pairwise(rows)):
        for k in range(row.along.size if after.along.size else 0):
            gap = _gap(row, k, after)
            if not 0 < gap <= min(WIDEST_GAP[0] * row.cover[k], WIDEST_GAP[1]):
                continue
            for other in after.like(row, k, *(row.along[k] + FLATTEST * gap * np.array([-1, 1]))):
                pair = (first, k), (first + 1, other)
                if pair not in covered:
                    chains.append(_extended(rows, list(pair)))
                    covered.update(zip(chains[-1].members, chains[-1].members[1:], strict=False))
    return chains


def _gap(row: _Row, k: int, other: _Row) -> float:
    return float(np.interp(row.along[k], other.along, other.across) - row.across[k])


def _extended(rows: list[_Row], members: list[tuple[int, int]]) -> _Chain:
    """It may pass over one line that missed the target."""

    def slope() -> float:
        (a, j), (b, k) = members[0], members[-1]
        across = rows[b].across[k] - rows[a].across[j]
        return float((rows[b].along[k] - rows[a].along[j]) / max(across, SAME_ROW))

    for place in range(members[-1][0] + 1, len(rows)):
        (last, k), row = members[-1], rows[place]
        if place - last > 2:
            break
        cover = rows[last].cover[k]
        gap = _gap(rows[last], k, row) if row.along.size else 0
        if not 0 < gap <= 2 * min(WIDEST_GAP[0] * cover, WIDEST_GAP[1]):
            continue
        due, slack = rows[last].along[k] + slope() * gap, np.dot(ASIDE, (1, cover, gap))
        if near := row.like(rows[last], k, due - slack, due + slack):
            members.append((place, min(near, key=lambda j: abs(row.along[j] - due))))
    return _Chain(tuple(members), slope())


def _counts(rows: list[_Row], chain: _Chain) -> bool:
    """Any two targets lie on a straight line, so a pair must be close, and square if it can."""
    (first, k), (last, _) = chain.members[0], chain.members[-1]
    close = _gap(rows[first], k, rows[last]) <= min(PAIR_GAP[0] * rows[first].cover[k], PAIR_GAP[1])
    return len(chain.members) >= FEWEST or bool(
        close and (len(rows) == 2 or abs(chain.slope) < SQUARE)
    )


def _chosen(chains: list[_Chain]) -> Iterator[tuple[_Chain, bool]]:
    """Each target in one chain at most, and whether that has no rival."""
    through: dict[tuple[int, int], list[_Chain]] = {}
    for chain in chains:
        for member in chain.members:
            through.setdefault(member, []).append(chain)
    taken, chosen = set[tuple[int, int]](), []
    for chain in sorted(chains, key=lambda one: (-len(one.members), abs(one.slope))):
        own, size = set(chain.members), len(chain.members)
        if own & taken:
            continue
        rivals = [
            abs(other.slope)
            for member in chain.members
            for other in through[member]
            if len(other.members) >= size
            and len(own.intersection(other.members)) == 1
            and abs(other.slope - chain.slope) > SQUARE
        ]
        if abs(chain.slope) < SQUARER * min(rivals, default=np.inf):
            taken |= own
            chosen.append((chain, not rivals))
    return iter(sorted(chosen, key=lambda pair: pair[0].members))


def _chance(rows: list[_Row], chain: _Chain) -> float:
    """That as many scattered objects at this depth would line up as well."""
    chance = 1.0
    for step, ((last, k), (place, _)) in enumerate(itertools.pairwise(chain.members)):
        row, gap = rows[place], _gap(rows[last], k, rows[place])
        others = len(row.like(rows[last], k, -np.inf, np.inf)) - 0.5
        reach = np.dot(ASIDE, (1, rows[last].cover[k], gap)) if step else FLATTEST * gap
        chance *= min(2 * reach * others / row.length, 1) * (place - last)
    return float(chance)


def _described(
    name: int, points: list[Point], profiles: Sequence[Entry], sure: bool
) -> tuple[Entry, list[tuple[Point, Crossing]]]:
    places = _places(points)
    away = places - places.mean()
    way = np.exp(0.5j * (np.angle(np.sum(away**2)) % (2 * np.pi)))
    along, aside = (away / way).real, (away / way).imag
    cover = float(np.median([point.target["model"]["cover_m"] for point in points]))
    stated = np.median([one["x_m"]["high"] - one["x_m"]["low"] for _, one in points]) / 2 / Z95
    scatter = np.sqrt(np.sum(aside**2) / max(len(points) - 2, 1))
    each = max(scatter, np.hypot(stated, np.dot(START_ERROR, (1, cover))))
    error = float(np.degrees(each / np.linalg.norm(along)))

    angles, slanted = [], []
    for point in points:
        entry, target = profiles[point.line], point.target
        target["link"], x = name, target["model"]["x_m"]
        heading = np.diff(on_the_plan(entry, x + 2 * cover * np.array([-1, 1])))[0]
        angles.append(float(np.degrees(abs(np.angle((way / heading) ** 2)) / 2)))
        plain = angles[-1] < min(SLANTED, 90 - 2 * Z95 * error) and error < CERTAIN
        if sure and plain and len(points) >= FEWEST and entry["settings"]["crossing_angle"] == 90:
            crossing = Crossing(
                x, target["apex_time_ns"], max(round(angles[-1]), 20), round(error, 1)
            )
            slanted.append((point, crossing))
    described = {
        "id": name,
        "targets": [
            {"source": profiles[k]["source"], "channel": profiles[k]["channel"], "id": one["id"]}
            for k, one in points
        ],
        "path_m": [[*one["plan_m"], one["model"]["cover_m"]] for _, one in points],
        "azimuth_deg": round(float(np.degrees(np.angle(way))), 1) % 180,
        "length_m": number(float(np.ptp(along)), 4),
        "crossing_angle_deg": round(float(np.median(angles)), 1),
        "angle_error_deg": round(error, 1),
        "unique": sure,
    }
    return described, slanted
