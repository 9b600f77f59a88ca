"""Part the echoes of known apexes from each other and from the background, in turns."""

from collections.abc import Sequence

import numpy as np

from gprhyp_plugin.detection.echo import Echoes, apexes_at, curve_of, moveout
from gprhyp_plugin.detection.neighbors import ROW_STEP, rows
from gprhyp_plugin.detection.network import Apex
from gprhyp_plugin.detection.residual import NO_TRACE, OFFSETS, Residual
from gprhyp_plugin.detection.tracking import FAR_MOVEOUT, Anchors, model, span, track
from gprhyp_plugin.model.ground import USUAL_INDEX
from gprhyp_plugin.model.section import Section
from gprhyp_plugin.model.units import FloatArray, IntArray

TURNS = 5
SETTLED = 0.01  # a row whose echoes change by less in one turn is left as it is
SHORT_LINE_TURNS = 20  # an echo that fills its line parts from the background only slowly
FLATTEST = 0.05  # periods of moveout, which bounds one step of the index
INDEXES = (1.2, 9)  # from snow to water
SLACK = 0.25  # of a curve's width: further from the network's apex, it would be a neighbor's


def anchors_of(section: Section, apexes: Sequence[Apex]) -> Anchors:
    """Each in the ground in which a point's curve has its width."""
    x, time, _, width = np.reshape(apexes, (-1, 4)).T[..., None]
    index = np.full(x.shape, USUAL_INDEX)
    for _ in range(0 if section.height else 3):  # from the air, a curve hardly tells
        curve = curve_of(apexes_at(section, x, time, index))
        periods = moveout(section, curve, x + width)[0] / section.period
        index = curve.ground.index * np.sqrt(0.5 / np.maximum(periods, FLATTEST))
    return Anchors(x, time, np.clip(index, *INDEXES), SLACK * width)


def ranks_of(section: Section, apexes: Sequence[Apex]) -> IntArray:
    """The order in which their echoes are taken out. Those of one rank are taken together."""
    x, time, index, _ = anchors_of(section, apexes)
    first, last = span(section, curve_of(apexes_at(section, x, time, index)), FAR_MOVEOUT)
    return ranked(first[:, 0], last[:, 0], time[:, 0] / section.period)


def ranked(first: np.ndarray, last: np.ndarray, periods: FloatArray) -> IntArray:
    """The lowest ranks with which no two curves of one rank share a trace, and a curve comes after
    those of a higher row that it crosses."""
    order, ranks = np.argsort(first), np.full(first.size, -1)
    widest = np.max(last - first, initial=0)
    starts = np.searchsorted(first[order], first - widest)
    stops = np.searchsorted(first[order], last, side="right")
    for k in np.argsort(periods, kind="stable").tolist():
        near = order[starts[k] : stops[k]]
        near = near[last[near] >= first[k]]
        taken = ranks[near]
        rank = taken[periods[near] < periods[k] - ROW_STEP].max(initial=-1) + 1
        used = set(taken.tolist())
        while rank in used:
            rank += 1
        ranks[k] = rank
    return ranks


def batches(ranks: IntArray, chosen: IntArray) -> list[IntArray]:
    return [chosen[ranks[chosen] == rank] for rank in np.unique(ranks[chosen])]


def separate(residual: Residual, apexes: list[Apex], ranks: IntArray) -> tuple[list[Apex], Echoes]:
    """Subtract each apex's echo from `residual`. One with too few traces under it is left out."""
    section, count = residual.section, len(apexes)
    anchors, found = anchors_of(section, apexes), np.zeros(count, dtype=bool)
    echoes = Echoes(
        apexes_at(section, *anchors[:3]),
        np.full((count, 1), NO_TRACE),
        np.zeros((count, 1)),
        np.zeros((count, 1), dtype=np.complex64),
        np.zeros((count, OFFSETS.size), dtype=np.complex64),
    )
    for batch in batches(ranks, np.arange(count)):
        echoes[batch], found[batch] = model(residual, echoes.apexes[batch])
        if found[batch].any():
            echoes[batch[found[batch]]].add_to(residual, -1)
    kept = np.flatnonzero(found)
    echoes = echoes[kept]
    if kept.size:
        _settle(residual, echoes, anchors.rows(kept), ranks[kept])
    return [apexes[k] for k in kept], echoes


def _settle(residual: Residual, echoes: Echoes, anchors: Anchors, ranks: IntArray) -> None:
    section = residual.section
    members, exists = rows(section, anchors.x[:, 0], anchors.time[:, 0])
    # Bars in a row share their ground.
    shared = (exists.sum(axis=1, keepdims=True) > 2) & (not section.height)
    fills = len(echoes) < 3 and bool(np.any(echoes.inside.sum(axis=1) == section.x.size))
    moving, strength = np.ones(len(echoes), dtype=bool), echoes.strength()
    for _ in range(SHORT_LINE_TURNS if fills else TURNS):
        # Also once all have settled, or it would matter whether a far one in the block still moves.
        residual.renew_background()
        if not moving.any():
            break
        indexes = np.log(echoes.apexes[members, 3]) * exists
        of_row = np.exp(indexes.sum(axis=1) / exists.sum(axis=1))[:, None]
        expected = anchors._replace(ground_index=np.where(shared, of_row, anchors.ground_index))
        earlier = echoes.apexes.copy()
        for batch in batches(ranks, np.flatnonzero(moving)):
            (before := echoes[batch]).add_to(residual, +1)
            echoes[batch] = after = track(residual, before, expected.rows(batch), rounds=2)
            after.add_to(residual, -1)
        former, strength = strength, echoes.strength()
        change = np.abs(strength - former) / (strength + 1e-30) / 3
        moved = np.maximum(change, _change(section, earlier, echoes.apexes)) > SETTLED
        moving = np.any(moved[members] & exists, axis=1) | fills


def _change(section: Section, before: FloatArray, after: FloatArray) -> FloatArray:
    """In wavelengths in the ground, periods, or shares of the index."""
    x, time, _, index = np.abs(after - before).T
    steps = x * after[:, 3] / section.wavelength, time / section.period, index / before[:, 3]
    return np.max(steps, axis=0)
