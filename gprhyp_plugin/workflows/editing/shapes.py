"""Cutting, turning and comparing the paths of objects. Places are x + iy, and lengths in m."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.objects import BuriedObject, places_of
from gprhyp_plugin.model.units import BoolArray, ComplexArray, FloatArray

SAME_ROW = 2e-4  # m, since result.json and the page round a path
BY_EYE = Notice("set_by_eye")


class Feet(NamedTuple):
    """For each of some places: its `distance` from a path, and how far `along` the path that is."""

    distance: FloatArray
    along: FloatArray


def along_of(path: ComplexArray) -> FloatArray:
    return np.r_[0, np.cumsum(np.abs(np.diff(path)))]


def feet(path: ComplexArray, places: ComplexArray) -> Feet:
    legs, away = np.diff(path, append=path[-1]), places[:, None] - path
    shares = ((away * legs.conj()).real / np.maximum(np.abs(legs) ** 2, 1e-18)).clip(0, 1)
    distances = np.abs(away - shares * legs)
    best = np.arange(places.size), distances.argmin(axis=1)
    return Feet(distances[best], along_of(path)[best[1]] + shares[best] * np.abs(legs[best[1]]))


def ways_of(path: ComplexArray, at: FloatArray, reach: float) -> ComplexArray:
    """Its direction `at` these distances along it, over a `reach` to each side. A point's is 0."""
    before, after = (np.interp(at + side * reach, along_of(path), path) for side in (-1, 1))
    return (after - before) / np.maximum(np.abs(after - before), 1e-12)


def evenly(length: float, step: float) -> FloatArray:
    """From 0 to `length`, at most `step` apart."""
    return np.linspace(0, length, int(np.ceil(length / step)) + 1)


def runs(marked: BoolArray) -> list[tuple[int, int]]:
    """The first and last row of each stretch that is marked.

    >>> runs(np.array([True, False, True, True]))
    [(0, 0), (2, 3)]
    """
    edges = np.flatnonzero(np.diff(np.r_[0, marked, 0])).reshape(-1, 2)
    return [(first, after - 1) for first, after in edges.tolist()]


def rows_of(one: BuriedObject) -> FloatArray:
    """x, y, the cover, and the low and high end of its interval."""
    return np.c_[one.path, one.cover_low, one.cover_high]


def rows_at(one: BuriedObject, at: FloatArray) -> FloatArray:
    along = along_of(places_of(one))
    return np.column_stack([np.interp(at, along, column) for column in rows_of(one).T])


def with_rows(one: BuriedObject, rows: FloatArray) -> BuriedObject:
    """Without what followed from its old path. It is set by eye if a row of the new one is."""
    rows = rows[np.r_[True, np.hypot(*np.diff(rows[:, :2], axis=0).T) > 1e-9]]
    path, low, high = rows[:, :3], rows[:, 3], rows[:, 4]
    notes = tuple(k for k in one.notes if k != BY_EYE or (low == high).any())
    bare = replace(one, cylinder=None, elevation=None, targets=(), notes=notes)
    return replace(bare, path=path, cover_low=low, cover_high=high)


def noted(one: BuriedObject, *notes: str) -> BuriedObject:
    return replace(one, notes=tuple(dict.fromkeys((*one.notes, *notes))))


def part(one: BuriedObject, start: float, end: float) -> BuriedObject:
    """Between these distances along it."""
    along = along_of(places_of(one))
    inner = rows_of(one)[(along > start + SAME_ROW) & (along < end - SAME_ROW)]
    first, last = rows_at(one, np.array([start, end]))
    return with_rows(one, np.vstack([first, inner, last]))


def turned(one: BuriedObject) -> BuriedObject:
    return with_rows(one, rows_of(one)[::-1])


def followed_by(one: BuriedObject, other: BuriedObject) -> BuriedObject:
    """On from the end of one through the other, less any of that which lies behind this end."""
    places, ahead = places_of(one), rows_of(other)
    if one.length:
        way = ways_of(places, np.array([one.length]), min(one.length, other.length or np.inf) / 4)
        beyond = ((places_of(other) - places[-1]) * way.conj()).real > SAME_ROW
        ahead = ahead[beyond.argmax() :] if beyond.any() else ahead
    whole = with_rows(noted(one, *other.notes), np.vstack([rows_of(one), ahead]))
    return replace(whole, plan_error=max(one.plan_error, other.plan_error))
