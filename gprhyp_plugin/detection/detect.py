"""From a Section to the picks of every curve that may be a target."""

import bisect
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gprhyp_plugin.detection.echo import Curve, Echo, Residual, curve_through
from gprhyp_plugin.detection.evidence import Evidence, coherence, stored_gain, weigh, weigh_all
from gprhyp_plugin.detection.ghosts import independence, ramp
from gprhyp_plugin.detection.picking import Arrivals, pick
from gprhyp_plugin.detection.pursuit import pursue
from gprhyp_plugin.detection.scan import Scan
from gprhyp_plugin.detection.tracking import track
from gprhyp_plugin.processing.section import Section
from gprhyp_plugin.units import C, ComplexArray

BLOCK = 3000  # traces, unless the curves are so wide that the overlaps would dominate
BELIEVED = 0.4  # the confidence from which an echo can have ghosts


@dataclass(frozen=True)
class Detection:
    """Times count from the section's time zero. `cut` is true where a flank is off the line."""

    arrivals: Arrivals
    curve: Curve
    time: float
    confidence: float
    cut: bool


def detect(
    section: Section, picker: str, min_confidence: float
) -> tuple[list[Detection], ComplexArray]:
    """The detections from left to right, and the section less its background."""
    scan = Scan(section)
    margin = 3 * int(scan.lags.max(initial=1))
    cleaned, found = np.empty_like(section.signal), list[Detection]()
    for core, block in _blocks(section.x.size, margin):
        residual = Residual(section.part(block))
        echoes = pursue(residual, scan)
        whole = residual.with_echoes()
        kept = slice(core.start - block.start, core.stop - block.start)
        cleaned[core] = (residual.section.signal - residual.background)[kept]
        slack = section.wavelength / 4
        low, high = section.x[core.start] - slack, section.x[core.stop - 1] + slack
        fresh = [
            Detection(pick(residual, whole, echo, picker), echo.curve, echo.time, score, cut)
            for echo, score, cut in _rated(residual, echoes)
            if score >= max(min_confidence, 1e-6) and low <= echo.curve.x <= high
        ]
        seam = [old for old in found[-50:] if old.curve.x > low - slack]
        found += [new for new in fresh if not any(_same(section, new, old) for old in seam)]
        found.sort(key=lambda detection: detection.curve.x)
    return found, cleaned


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
    if last - first < 5 or not section.surface_time < place[1] < section.t[-1]:
        return None
    residual = Residual(section.part(slice(first, last)))

    def follow(x: float, time: float, factor: float = 0.9) -> Echo | None:
        return track(residual, curve_through(section, x, time, factor * index), time, rounds=6)

    for x, time in sorted(neighbors, key=lambda apex: apex[1]):
        if abs(x - place[0]) < reach and (other := follow(x, time)):
            residual.add(other, -1)
    tried = [follow(*place, factor) for factor in (0.6, 0.75, 0.9, 1.1, 1.4)]
    near = [
        echo
        for echo in tried
        if echo
        and abs(echo.time - place[1]) < section.period
        and abs(echo.curve.x - place[0]) < section.wavelength / index
        and coherence(residual, echo) > 0.15
    ]
    best = max(near, key=lambda echo: coherence(residual, echo) * echo.strength, default=None)
    if best is None:
        return None
    residual.add(best, -1)
    evidence, arrivals = weigh(residual, best), pick(residual, residual.with_echoes(), best, picker)
    return Detection(
        arrivals, best.curve, best.time, _likeness(section, best, evidence), evidence.sides < 2
    )


def _blocks(traces: int, margin: int) -> Iterator[tuple[slice, slice]]:
    """Each block's own traces, and those with the overlap."""
    edges = np.linspace(0, traces, max(1, round(traces / max(BLOCK, 10 * margin))) + 1).astype(int)
    for start, stop in zip(edges[:-1].tolist(), edges[1:].tolist(), strict=True):
        yield slice(start, stop), slice(max(start - margin, 0), min(stop + margin, traces))


def _same(section: Section, one: Detection, other: Detection) -> bool:
    across = abs(one.curve.x - other.curve.x) * one.curve.refraction / section.wavelength
    return across < 0.45 and abs(one.time - other.time) < 0.6 * section.period


def _rated(residual: Residual, echoes: list[Echo]) -> Iterator[tuple[Echo, float, bool]]:
    """Each echo with its confidence, the strong and early first, since ghosts are neither."""
    section = residual.section
    targets: list[Echo] = []
    gain = stored_gain(residual)
    true = {echo: echo.strength / float(np.interp(echo.time, section.t, gain)) for echo in echoes}
    echoes = sorted(echoes, key=lambda echo: (echo.time + section.period) / true[echo])
    for echo, evidence in zip(echoes, weigh_all(residual, echoes), strict=True):
        confidence = _likeness(section, echo, evidence)
        place = bisect.bisect(targets, echo.curve.x, key=lambda target: target.curve.x)
        if confidence > 0:
            neighbors = targets[max(place - 12, 0) : place + 12]
            confidence *= independence(section, echo, evidence.layer, neighbors, true)
        if confidence >= BELIEVED:
            targets.insert(place, echo)
        # A flank whose apex is off the line has ghosts, but no position that can be trusted.
        if section.x[0] - section.spacing <= echo.curve.x <= section.x[-1] + section.spacing:
            yield echo, confidence, evidence.sides < 2


def _likeness(section: Section, echo: Echo, evidence: Evidence) -> float:
    """A score, not a probability: the product of what a cylinder's echo must show."""
    contrast = evidence.contrast / (1.0 if evidence.sides == 2 else 2.0)
    index = 3.0 if section.height else echo.curve.refraction  # from the air, it hardly shows
    return float(
        contrast**3
        / (contrast**3 + 2.3**3)
        * ramp(evidence.coherence, 0.15, 0.4)
        * ramp(evidence.apex_coherence, 0.35, 0.7)
        * ramp(evidence.flank_share, 3.0, 1.7)
        * ramp(evidence.moveout, 0.15, 0.45)
        * ramp(index, 10.5, 7.0)
        * (0.4 + 0.6 * ramp(index, 1.0, 1.7))
    )
