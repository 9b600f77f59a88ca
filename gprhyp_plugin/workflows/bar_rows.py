"""Which targets of one line stand in a row, as the bars of one mat do.

A bar that lies far too shallow is the one that an engineer looks for, so it must stay in its row.
Rows are first made of bars at one level, and then take in whatever fills their gaps.
"""

from collections.abc import Sequence

import numpy as np

from gprhyp_plugin.model.results import Target
from gprhyp_plugin.model.units import FloatArray, IntArray

FEWEST, WIDEST_SPACING, DEEPEST = 3, 0.5, 0.4  # bars in a row; m; m
LEVEL = 0.2  # the logarithm of one bar's cover over the next one's, at most
GAP = (0.7, 2.2)  # spacings from a row's nearest bar, between which another one continues it
ASTRAY = (0.3, 1.6)  # of its neighbors' cover, between which it may lie


def continues(
    across: FloatArray, cover: float, row: FloatArray, usual: float, spacing: float
) -> bool:
    """Whether bars at `across` fill gaps in a `row` of bars under a `usual` cover, or carry it on.
    All is in m, and the places are sorted."""
    after = np.searchsorted(row, across)
    beside = row[np.clip([after - 1, after], 0, row.size - 1)]
    nearest = np.abs(beside - across).min() / spacing
    return bool(GAP[0] < nearest < GAP[1] and ASTRAY[0] < cover / usual < ASTRAY[1])


def rows_of_bars(targets: Sequence[Target]) -> list[list[Target]]:
    """The shallowest row first, and each from left to right."""
    x, cover = np.reshape([one.model[:2] for one in targets], (-1, 2)).T
    return [[targets[k] for k in row] for row in rows_in(x, cover)]


def rows_in(x: FloatArray, cover: FloatArray) -> list[IntArray]:
    """The same, as the places in these arrays of positions and covers in m."""
    order = np.argsort(x, kind="stable")
    order = order[cover[order] < DEEPEST]
    x, cover = x[order], cover[order]
    labels = _at_one_level(x.tolist(), np.log(cover.clip(1e-4)).tolist())
    members: dict[int, list[int]] = {}
    for k, label in enumerate(labels.tolist()):
        members.setdefault(label, []).append(k)
    # The lower quartile, since a row that has skipped a bar holds double gaps.
    spacings = {
        label: max(float(np.quantile(np.diff(x[own]), 0.25)), 1e-3)
        for label, own in members.items()
        if len(own) >= FEWEST
    }
    count = 0
    while count != len(members):
        count = len(members)
        for label in sorted(members, key=lambda label: len(members[label])):
            own = np.sort(members[label])
            host = _host(own, x, cover, labels, spacings)
            if host is not None and len(members[host]) >= own.size:
                labels[own] = host
                members[host] += members.pop(label)
    rows = [sorted(own) for label, own in members.items() if label in spacings]
    return [order[own] for own in sorted(rows, key=lambda k: np.median(cover[k]))]


def _at_one_level(x: list[float], log_cover: list[float]) -> IntArray:
    labels = list(range(len(x)))
    for one in range(len(x)):
        for other in range(one + 1, len(x)):
            if x[other] - x[one] > WIDEST_SPACING:
                break
            if abs(log_cover[other] - log_cover[one]) < LEVEL and labels[other] == other:
                labels[other] = labels[one]
                break
    return np.array(labels, dtype=int)


def _host(
    own: IntArray, x: FloatArray, cover: FloatArray, labels: IntArray, spacings: dict[int, float]
) -> int | None:
    """Of the rows that these targets continue, that of the most like cover."""
    reach, level = GAP[1] * WIDEST_SPACING, float(np.median(cover[own]))
    near = np.arange(*np.searchsorted(x, [x[own[0]] - reach, x[own[-1]] + reach]))
    hosts = {}
    for label in set(labels[near].tolist()) - {labels[own[0]]}:
        if label in spacings:
            row = near[labels[near] == label]
            usual = float(np.median(cover[row]))
            # A whole row at another level is another mat, and no stray bar.
            apart = abs(np.log(level / usual))
            if own.size >= FEWEST and apart > np.log(ASTRAY[1]):
                continue
            if continues(x[own], level, x[row], usual, spacings[label]):
                hosts[label] = apart
    return min(hosts, key=hosts.__getitem__, default=None)
