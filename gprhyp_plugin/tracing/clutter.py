"""The ground's own echoes: gravel, roots and aggregate, which no single line can tell apart."""

from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from gprhyp_plugin.model.units import BoolArray, IntArray
from gprhyp_plugin.tracing.judging import is_found
from gprhyp_plugin.tracing.points import find_points
from gprhyp_plugin.tracing.trace import Tracing

FAINTER = np.log(4)  # in amplitude, than the faintest object that the site is known to hold
ALIKE = (1.0, np.log(2))  # in periods, and in log amplitude
CROWD, LINES = 12, 5  # like echoes, and lines that show one
ASKED = 100  # of the likest, which bounds the work on a large site


def clutter_of(tracing: Tracing, bodies: list[IntArray]) -> BoolArray:
    """Which sightings are clutter. `bodies` are the rows of objects that the tracing does not hold.

    Three things must hold together. The echo lies on no path, not even a suspected one. It is far
    fainter than every object that was found, so a site with no such object has no clutter. And it
    is one of a crowd of such echoes, of its own time and strength. What the user has put there is
    never clutter.
    """
    seen, found = tracing.seen, [k.path.rows for k in tracing.traced if is_found(k, tracing)]
    known = [seen.strength[rows][np.isfinite(seen.strength[rows])] for rows in found + bodies]
    faintest = min((np.median(one) for one in known if one.size), default=-np.inf)
    clutter = (seen.strength < faintest - FAINTER) & (seen.confidence < 1)
    for rows in [one.path.rows for one in tracing.traced] + bodies:
        clutter[rows] = False
    if (faint := np.flatnonzero(clutter)).size:
        looks = np.c_[seen.time / seen.period, seen.strength][faint] / ALIKE
        away, near = KDTree(looks).query(looks, ASKED, p=np.inf, distance_upper_bound=1)
        crowds = (faint[some[np.isfinite(far)]] for far, some in zip(away, near, strict=True))
        clutter[faint] = [k.size >= CROWD and np.unique(seen.line[k]).size >= LINES for k in crowds]
    return clutter


def without(tracing: Tracing, clutter: BoolArray) -> Tracing:
    """Its points are gathered anew, since a grain may have taken a stone's echo for its own."""
    if not (clutter.any() and tracing.points):
        return tracing
    rows = np.concatenate([one.rows for one in tracing.points])
    if not (rows := np.sort(rows[~clutter[rows]])).size:
        return replace(tracing, points=[])
    return replace(tracing, points=find_points(tracing.seen, rows, tracing.ground, tracing.net))
