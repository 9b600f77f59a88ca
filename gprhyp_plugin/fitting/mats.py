"""Targets that stand in a row as the bars of a mat do, and so are of a bar's size, and metal."""

import numpy as np

from gprhyp_plugin.model.units import FloatArray, IntArray

# A mat has so many targets at least, each within so many m of the next, under no more cover.
FEWEST, WIDEST_SPACING, DEEPEST = 5, 0.35, 0.2
LEVEL = 0.2  # the logarithm of one bar's cover over the next one's, at most
ROW_LEVEL = 0.7  # the same in a row, whose bars need not be alike: a second mat lies deeper still


def in_mats(x: FloatArray, cover: FloatArray) -> IntArray:
    """For each target a number that its mat shares, or -1. Each is linked to the next one at its
    own depth, so that two mats are told apart."""
    order, rows = np.argsort(x), np.arange(x.size)
    for place, one in enumerate(order):
        for other in order[place + 1 :]:
            if x[other] - x[one] > WIDEST_SPACING:
                break
            if cover[one] < DEEPEST and abs(np.log(cover[other] / cover[one])) < LEVEL:
                rows[other] = rows[one]
                break
    return np.where(np.bincount(rows, minlength=x.size)[rows] >= FEWEST, rows, -1)


def in_rows(x: FloatArray, cover: FloatArray) -> IntArray:
    """For each target a number that its row shares. A row is looser than a mat, and may be one
    target alone."""
    order, rows = np.argsort(x), np.arange(x.size)
    for place, one in enumerate(order):
        for other in order[place + 1 :]:
            if x[other] - x[one] > WIDEST_SPACING:
                break
            pair = cover[[one, other]]
            if pair.max() < DEEPEST and np.ptp(np.log(pair)) < ROW_LEVEL:
                rows[rows == rows[other]] = rows[one]
    return rows
