"""Pictures and points, as they travel to the page."""

import base64

import numpy as np

from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.model.units import FloatArray
from gprhyp_plugin.workflows.site.result import Site

HEADROOM = 4.0  # times a picture's full scale, for less gain
FAR = 1e3  # m: a plan that lies further from its zero, as GPS has it, counts from its own corner


def companded(values: FloatArray) -> bytes:
    """A byte for each value, finest near 0, so that the page can still add gain."""
    roots = np.cbrt(np.clip(values / HEADROOM, -1, 1))
    return np.rint(127.5 + 127.5 * roots).astype(np.uint8).tobytes()


def picture(values: FloatArray, x: tuple[float, float], y: tuple[float, float]) -> Entry:
    """`x` and `y` are the edges at the first and the last column and row."""
    return {
        "pixels": base64.b64encode(companded(values)).decode(),
        "columns": values.shape[1],
        "x": [*map(float, x)],
        "y": [*map(float, y)],
    }


def edges(middles: FloatArray, start: float = 0.0) -> tuple[float, float]:
    """The outer ones of evenly spaced cells, counted from `start`."""
    half = (middles[1] - middles[0]) / 2
    return float(middles[0] - half - start), float(middles[-1] + half - start)


def points(*columns: FloatArray) -> list[list[float]]:
    rows = np.column_stack(columns).astype(float)
    return rows[np.isfinite(rows).all(axis=1)].round(5).tolist()


def origin_of(site: Site) -> complex:
    """The page counts all places from here, as the plan in the report does."""
    if not site.underground:
        return 0j
    places = np.concatenate([one.course.places for one in site.placed if one.course])
    corner = complex(np.floor(places.real.min()), np.floor(places.imag.min()))
    return corner if abs(corner) > FAR else 0j
