"""Dense rows of bars, where the crossings of flanks can pass for the apexes.

The apexes of such a row merge into a flat band that goes with the background. What is left is
brightest midway between the bars, and curves through those points fit well one by one. Only
the row as a whole tells the readings apart, so each is subtracted to see what it leaves.
"""

import itertools
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import ndimage

from gprhyp_plugin.detection.echo import Echo, Residual, moveout
from gprhyp_plugin.detection.readings import MIMICKED, SHARPER, Seed, foci, uncrossed
from gprhyp_plugin.detection.tracking import USUAL_INDEX, model, track
from gprhyp_plugin.processing.section import Section
from gprhyp_plugin.units import BoolArray, FloatArray

MERGED = 1.2  # periods of moveout midway to a neighbor: with more, an apex stands alone
PLAIN = 0.04  # of the energy: a misread row leaves more, unless it is very dense
PRICE = 0.08  # what an echo must explain, of the energy in one wavelength of the row
# Of what the present reading leaves. Wider curves can mimic a true row, so they must do better.
BETTER, BETTER_IF_WIDER = 0.95, 0.7


def reread_rows(residual: Residual, echoes: list[Echo]) -> list[Echo] | None:
    """The echoes with every misread stretch of a row replaced, or None if there is none."""
    section, fresh = residual.section, list[Seed]()
    if section.height > section.wavelength / 4:
        return None  # from the air, all curves are about equally wide
    visible, tops = _uppermost(section, echoes), np.full(section.x.size, np.inf)
    for row in _rows(section, visible):
        if not _is_buried(section, row) or _is_plain(residual, row):
            continue
        seeds, misread = _better_reading(section, row, visible, echoes)
        fresh += [seed for seed in seeds if tops[_trace(section, seed.curve.x)] == np.inf]
        if seeds:
            tops[misread] = min(seed.time for seed in row) - section.period
    if not fresh:
        return None
    kept = []
    for echo in echoes:
        if echo.time > tops[_trace(section, echo.curve.x)]:
            residual.add(echo, +1)
        else:
            kept.append(echo)
    return kept + _subtract(residual, fresh)


def _trace(section: Section, x: float) -> int:
    return min(max(round((x - section.x[0]) / section.spacing), 0), section.x.size - 1)


def _uppermost(section: Section, echoes: list[Echo]) -> list[Seed]:
    """From left to right, the echoes that nothing as strong lies above."""
    x, time, strength, depth = (
        np.array([(e.curve.x, e.time, e.strength, e.curve.depth) for e in echoes]).reshape(-1, 4).T
    )
    near = np.abs(x - x[:, None]) < np.maximum(depth, depth[:, None])
    above = (time < time[:, None] - section.period) & (strength > 0.3 * strength[:, None])
    hidden = (near & (above | (strength > 4 * strength[:, None]))).any(axis=1)
    return [Seed(echoes[k].curve, echoes[k].time) for k in x.argsort() if not hidden[k]]


def _rows(section: Section, seeds: list[Seed]) -> Iterator[list[Seed]]:
    row: list[Seed] = []
    for seed in seeds:
        if row and _midway_lag(section, row[-1], seed) > MERGED:
            if len(row) > 1:
                yield row
            row = []
        row.append(seed)
    if len(row) > 1:
        yield row


def _midway_lag(section: Section, one: Seed, other: Seed) -> float:
    """How far the crossing of two curves lies behind their apexes, in periods."""
    wider = min(one.curve, other.curve, key=lambda curve: curve.refraction)
    midway = np.array([wider.x + (other.curve.x - one.curve.x) / 2])
    lag = max(moveout(section, wider, midway)[0][0], abs(one.time - other.time))
    return float(lag / section.period)


def _is_buried(section: Section, seeds: list[Seed]) -> bool:
    """Patchy ground ripples the direct wave, and that makes early, wide curves that are no row."""
    time, index = np.median([(seed.time, seed.curve.refraction) for seed in seeds], axis=0)
    return bool(time > section.surface_time + 0.8 * section.period and index > 1.5)


def _is_plain(residual: Residual, row: list[Seed]) -> bool:
    """Whether its curves are alike and leave so little that no other reading can do better."""
    section, indexes = residual.section, [seed.curve.refraction for seed in row]
    if max(indexes) > SHARPER * min(indexes):
        return False
    for one, other in itertools.pairwise(row):
        if _midway_lag(section, one, other) < MERGED / 2:
            return False
        traces = slice(_trace(section, one.curve.x), _trace(section, other.curve.x) + 1)
        near = traces, np.abs(section.t - one.time - 0.6 * section.period) < 1.4 * section.period
        echoes = section.signal[near] - residual.background[near]
        if np.linalg.norm(residual.values[near]) ** 2 > PLAIN * np.linalg.norm(echoes) ** 2:
            return False
    return True


def _better_reading(
    section: Section, row: list[Seed], visible: list[Seed], echoes: list[Echo]
) -> tuple[list[Seed], BoolArray]:
    """The seeds that explain parts of a row better, and the traces of those parts."""
    places = np.array([seed.curve.x for seed in row])
    gap = max(float(np.median(np.diff(places))), section.spacing)
    margin = 3 * gap + 2 * section.wavelength
    span = slice(_trace(section, places[0] - margin), _trace(section, places[-1] + margin) + 1)
    early = section.t < max(seed.time for seed in row) + 4 * section.period
    part = section.part(span)
    whole = Residual(replace(part, signal=part.signal[:, early], t=part.t[early]))
    x = whole.section.x
    level = np.interp(x, places, ndimage.minimum_filter1d([seed.time for seed in row], 3))
    inside = (x > places[0] - 2.2 * gap) & (x < places[-1] + 2.2 * gap)
    index = float(np.percentile([seed.curve.refraction for seed in row], 10))

    beside = [s for s in visible if x[0] < s.curve.x < x[-1] and s not in row]
    readings = [seeds + beside for seeds in (row, *uncrossed(section, row))]
    for share in (1.0, MIMICKED**-0.5, 1 / MIMICKED):
        seeds = foci(whole, level, inside, share * index)
        if not any(_among(seeds, other, gap) for other in readings):
            readings.append(seeds)
    readings[1:] = [seeds for seeds in readings[1:] if seeds and _is_buried(section, seeds)]
    left = np.array([_leftover(whole, seeds, level) for seeds in readings])
    left = ndimage.gaussian_filter1d(left * inside, 2 * gap / section.spacing, mode="constant")
    for number, seeds in enumerate(readings[1:], 1):
        wider = SHARPER * np.median([seed.curve.refraction for seed in seeds]) < index
        doubted = wider and not _were_seen(section, seeds, echoes, gap)
        left[number] /= BETTER_IF_WIDER if doubted else BETTER
    best = left.argmin(axis=0) * inside
    misread = np.zeros(section.x.size, dtype=bool)
    misread[span] = best > 0
    return [
        seed
        for number, seeds in enumerate(readings[1:], 1)
        for seed in seeds
        if best[_trace(whole.section, seed.curve.x)] == number
    ], misread


def _were_seen(section: Section, seeds: list[Seed], echoes: list[Echo], gap: float) -> bool:
    """Whether the search found most of these curves by itself, however faint."""
    ours, theirs = (
        np.array([(one.curve.x, one.time, np.log(one.curve.refraction)) for one in group])
        for group in (seeds, echoes)
    )
    slack = 0.15 * gap, 0.3 * section.period, np.log(SHARPER)
    return bool((np.abs(ours[:, None] - theirs) < slack).all(axis=2).any(axis=1).mean() > 0.6)


def _among(seeds: list[Seed], others: list[Seed], gap: float) -> bool:
    places = np.array([other.curve.x for other in others])
    return all(np.abs(places - seed.curve.x).min(initial=gap) < 0.15 * gap for seed in seeds)


def _leftover(whole: Residual, seeds: list[Seed], level: FloatArray) -> FloatArray:
    """The energy in each trace, near the row, that these echoes leave, plus their price."""
    section, residual = whole.section, whole.with_echoes()
    after = (section.t - level[:, None]) / section.period
    near = (after > -0.8) & (after < 2)
    in_ground = section.wavelength / USUAL_INDEX / section.spacing
    usual = ndimage.gaussian_filter1d(np.sum(np.abs(whole.values) ** 2 * near, axis=1), in_ground)
    taken = [_trace(section, echo.curve.x) for echo in _subtract(residual, seeds)]
    price = PRICE * usual * in_ground * np.bincount(taken, minlength=usual.size)
    return np.sum(np.abs(residual.values) ** 2 * near, axis=1) + price


def _subtract(residual: Residual, seeds: list[Seed]) -> list[Echo]:
    """Curves are held until the background has let go of the apexes, and only then moved."""
    echoes: list[Echo | None] = [None] * len(seeds)
    for turn in range(5):
        if turn:
            residual.renew_background()
        for k, (seed, old) in enumerate(zip(seeds, echoes, strict=True)):
            if old:
                residual.add(old, +1)
            if old and turn > 1:
                echo = track(residual, old.curve, old.time, rounds=2)
            else:
                echo = model(residual, *seed)
            if echo:
                residual.add(echo, -1)
            echoes[k] = echo
    return [echo for echo in echoes if echo]
