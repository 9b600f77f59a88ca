"""From a Section to the picks of every curve that may be a target.

A network proposes apexes. Their echoes are then modelled by rays, parted and picked.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from gprhyp_plugin.detection.echo import CORE, Curve, Echo, Residual, curve_through
from gprhyp_plugin.detection.neighbors import (
    distinct,
    rows,
    same_target,
    without_bounces,
    without_rings,
)
from gprhyp_plugin.detection.network import Apex, propose
from gprhyp_plugin.detection.picking import Arrivals, pick
from gprhyp_plugin.detection.rings import Rings, rings
from gprhyp_plugin.detection.separation import index_of, separate
from gprhyp_plugin.detection.tracking import Anchor, model, track
from gprhyp_plugin.model.ground import Ground
from gprhyp_plugin.model.profile import MIN_TRACES
from gprhyp_plugin.model.section import Section
from gprhyp_plugin.model.units import C, ComplexArray

BLOCK = 3000  # traces, unless the curves are so wide that the overlaps would dominate
DOUBTFUL = 0.15  # the confidence from which an echo is worth showing
SUBTRACTED = 0.35  # and from which it is taken out of its neighbors' way
BURIED = 0.2  # periods behind the surface's echo: an earlier apex cannot be told from it
CUT_OFF = 0.3  # of the picks' width: an apex this near the line's end has lost a flank
# For a click, as shares of the line's index: a thick cylinder's curve is that of a point in faster
# ground, and the line's index may itself be off.
AS_POINT, TRIED = 0.9, (0.6, 0.75, 0.9, 1.1, 1.4)
DIPPING, FARTHEST_TOP = (
    0.3,
    1.5,
)  # periods from end to end of the picks; their widths from the middle
SIDES = np.array([-1, 1])
LEAST_EXPLAINED = 0.25  # of the energy around a click: noise gives less


@dataclass(frozen=True)
class Detection:
    """Times count from the section's time zero. `cut` is true where a flank is off the line."""

    arrivals: Arrivals
    curve: Curve
    time: float
    confidence: float
    cut: bool
    rings: Rings = Rings()  # noqa: RUF009


@dataclass(frozen=True, eq=False)
class Findings:
    """From left to right. `candidates` are too doubtful to be picked, and `early` are apexes
    above the surface. `cleaned` is the section's signal less its background."""

    detections: list[Detection]
    candidates: list[Apex]
    early: list[Apex]
    cleaned: ComplexArray


def detect(section: Section, picker: str, min_confidence: float) -> Findings:
    least = min(DOUBTFUL, min_confidence)
    shallowest = section.surface_time + BURIED * section.period
    apexes = [apex for apex in propose(section) if apex.confidence >= least]
    early = [apex for apex in apexes if apex.time < shallowest]
    apexes = sorted(set(apexes) - set(early), key=lambda apex: (-apex.confidence, apex.x))
    places = [(apex.x, apex.time, index_of(section, apex)) for apex in apexes]
    apexes = without_rings([apexes[number] for number in distinct(section, places)], section.period)
    apexes = [apex for apex in without_bounces(section, apexes) if apex.confidence >= least]

    cleaned, picked = np.empty_like(section.signal), dict[Apex, Detection]()
    likely = [apex for apex in apexes if apex.confidence >= min(SUBTRACTED, min_confidence)]
    doubtful = sorted(apex for apex in apexes if apex.confidence < min_confidence)
    doubtful_x = np.array([apex.x for apex in doubtful])
    for core, block in _blocks(section):
        residual = Residual(section.part(block))
        echoes = separate(residual, [apex for apex in likely if _lies_in(section, apex, block)])
        kept = slice(core.start - block.start, core.stop - block.start)
        cleaned[core] = (residual.section.signal - residual.background)[kept]
        whole, found = residual.with_echoes(), list(echoes.values())
        beside = rows(section, *np.reshape([(apex.x, apex.time) for apex in echoes], (-1, 2)).T)
        for (apex, echo), row in zip(echoes.items(), beside, strict=True):
            sure = apex.confidence >= min_confidence and echo.time > shallowest
            # A flank whose apex is off the line has no position that can be trusted.
            sure = sure and section.x[0] <= echo.curve.x <= section.x[-1]
            if sure and _lies_in(section, apex, core):
                arrivals = pick(residual, whole, echo, picker, [found[k] for k in row])
                if _has_apex(arrivals):
                    near = doubtful[
                        slice(*np.searchsorted(doubtful_x, apex.x + apex.width * SIDES))
                    ]
                    plain = _detection(section, arrivals, echo, apex.confidence)
                    picked[apex] = replace(plain, rings=rings(residual, echo, near))

    # Two proposals can settle on one curve.
    detections = [picked[apex] for apex in apexes if apex in picked]
    places = [(one.curve.x, one.time, one.curve.ground.index) for one in detections]
    detections = [detections[number] for number in distinct(section, places)]
    return Findings(
        sorted(detections, key=lambda one: one.curve.x),
        sorted(apex for apex in apexes if apex not in picked),
        sorted(early),
        cleaned,
    )


def detect_at(
    section: Section,
    place: tuple[float, float],
    index: float,
    neighbors: list[tuple[float, float]],
    picker: str,
) -> Detection | None:
    """The echo whose apex is near `place`, as (x, time), however little it looks like one."""
    reach = 4 * section.wavelength + C * place[1]
    first, last = np.searchsorted(section.x, [place[0] - reach, place[0] + reach])
    if last - first < MIN_TRACES or not section.surface_time < place[1] < section.t[-1]:
        return None
    residual, in_ground = Residual(section.part(slice(first, last))), section.wavelength / index

    def follow(x: float, time: float, factor: float = AS_POINT) -> Echo | None:
        start = model(residual, curve_through(section, x, time, factor * index), time)
        return start and track(residual, start, Anchor(x, time, Ground(index), in_ground), rounds=6)

    for x, time in sorted(neighbors, key=lambda apex: apex[1]):
        if abs(x - place[0]) < reach and (other := follow(x, time)):
            residual.add(other, -1)
    proposed = propose(residual.section)
    near = [
        apex
        for apex in proposed
        if abs(apex.time - place[1]) < section.period and abs(apex.x - place[0]) < in_ground
    ]
    start = max(near, key=lambda apex: apex.confidence)[:2] if near else place
    tried = filter(None, (follow(*start, factor) for factor in TRIED))
    best = max(tried, key=lambda echo: _explained(residual, echo) * echo.strength, default=None)
    if best is None or _explained(residual, best) < LEAST_EXPLAINED:
        return None
    residual.add(best, -1)
    geometry = best.curve.x, best.time, best.curve.ground.index
    own = [apex.confidence for apex in proposed if same_target(section, apex[:2], *geometry)]
    arrivals = pick(residual, residual.with_echoes(), best, picker, [])
    return _detection(section, arrivals, best, max(own, default=0.0))


def _has_apex(arrivals: Arrivals) -> bool:
    """False for picks that have followed a dipping layer: their top lies far outside them."""
    along = (arrivals.x - arrivals.x.mean()) / np.ptp(arrivals.x)
    bend, slope, _ = np.polyfit(along, arrivals.t, 2)
    drop = abs(slope) * arrivals.frequency
    return bool(drop < DIPPING or abs(slope) < 2 * bend * FARTHEST_TOP)


def _explained(residual: Residual, echo: Echo) -> float:
    """The share of the energy around a curve's top that its echo accounts for."""
    top = echo.times < echo.time + residual.section.period
    energy = np.sum(np.abs(residual.gather(echo.first, echo.times)[top]) ** 2 @ CORE)
    return float(np.abs(echo.amplitude[top].sum()) ** 2 / max(top.sum(), 1) / (energy + 1e-30))


def _detection(section: Section, arrivals: Arrivals, echo: Echo, confidence: float) -> Detection:
    near = np.abs(section.x[[0, -1]] - echo.curve.x) < CUT_OFF * np.ptp(arrivals.x)
    return Detection(arrivals, echo.curve, echo.time, confidence, bool(near.any()))


def _lies_in(section: Section, apex: Apex, traces: slice) -> bool:
    trace = min(max(round((apex.x - section.x[0]) / section.spacing), 0), section.x.size - 1)
    return traces.start <= trace < traces.stop


def _blocks(section: Section) -> Iterator[tuple[slice, slice]]:
    """Each block's own traces, and those with an overlap of some of the deepest curve's widths."""
    periods, traces = max(section.t[-1] / section.period, 1), section.x.size
    margin = round(3 * np.sqrt(periods) * section.wavelength / section.spacing)
    edges = np.linspace(0, traces, max(1, round(traces / max(BLOCK, 10 * margin))) + 1).astype(int)
    for start, stop in zip(edges[:-1].tolist(), edges[1:].tolist(), strict=True):
        yield slice(start, stop), slice(max(start - margin, 0), min(stop + margin, traces))
