"""From a Section to the picks of every curve that may be a target.

A network proposes apexes. Their echoes are then modelled by rays, parted and picked.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gprhyp_plugin.detection.echo import Curve
from gprhyp_plugin.detection.neighbors import distinct, rows, same_target
from gprhyp_plugin.detection.network import Apex, propose
from gprhyp_plugin.detection.picking import Arrivals, pick
from gprhyp_plugin.detection.residual import Residual
from gprhyp_plugin.detection.rings import Rings, rings
from gprhyp_plugin.detection.separation import anchors_of, batches, ranked, ranks_of, separate
from gprhyp_plugin.model.context import Crossing
from gprhyp_plugin.model.ground import Ground
from gprhyp_plugin.model.profile import MIN_TRACES
from gprhyp_plugin.model.section import Section
from gprhyp_plugin.model.units import C, ComplexArray, IntArray
from gprhyp_plugin.runtime import large
from gprhyp_plugin.runtime.parallel import spread

BLOCK = 5000  # traces, unless the curves are so wide that the overlaps would dominate
DOUBTFUL = 0.15  # the confidence from which an echo is worth showing
SUBTRACTED = 0.35  # and from which it is taken out of its neighbors' way
BURIED = 0.2  # periods behind the surface's echo: an earlier apex cannot be told from it
CUT_OFF = 0.3  # of the picks' width: an apex this near the line's end has lost a flank
AS_POINT = 0.9  # of the ground's index: a thick cylinder's curve is a point's in faster ground
GRAB = 0.8  # periods, and wavelengths in the ground, from a click to its apex
CROSSING = 3.0  # times their widths together, within which two curves disturb each other
Ends = tuple[float, float]  # of the whole line
SIDES = np.array([-1, 1])


@dataclass(frozen=True)
class Detection:
    """Times count from the section's time zero. `cut` is true where a flank is off the line."""

    arrivals: Arrivals
    curve: Curve
    time: float
    confidence: float
    cut: bool
    rings: Rings = Rings()  # noqa: RUF009
    crossing: Crossing | None = None

    def later(self, delay: float) -> "Detection":
        arrivals = self.arrivals._replace(t=self.arrivals.t + delay)
        return replace(self, arrivals=arrivals, time=self.time + delay)


@dataclass(frozen=True, eq=False)
class Findings:
    """From left to right. `candidates` are too doubtful to be picked, and `early` are apexes
    above the surface. `cleaned` is the section's signal less its background. `proposals` are all
    of the network's, however faint."""

    detections: list[Detection]
    candidates: list[Apex]
    early: list[Apex]
    cleaned: ComplexArray
    proposals: list[Apex]


def detect(section: Section, picker: str, min_confidence: float) -> Findings:
    least = min(DOUBTFUL, min_confidence)
    shallowest = section.surface_time + BURIED * section.period
    proposals = propose(section)
    apexes = [apex for apex in proposals if apex.confidence >= least]
    early = [apex for apex in apexes if apex.time < shallowest]
    apexes = sorted(set(apexes) - set(early), key=lambda apex: (-apex.confidence, apex.x))
    places = np.hstack(anchors_of(section, apexes)[:3]).tolist()
    apexes = [apexes[number] for number in distinct(section, places)]

    cleaned, picked = (
        large.empty(section.signal.shape, section.signal.dtype),
        dict[Apex, Detection](),
    )
    likely = [apex for apex in apexes if apex.confidence >= min(SUBTRACTED, min_confidence)]
    doubtful = sorted(apex for apex in apexes if apex.confidence < min_confidence)
    traces = np.rint((np.array([apex.x for apex in likely]) - section.x[0]) / section.spacing)
    traces, blocks = np.clip(traces, 0, section.x.size - 1), list(_blocks(section))
    doubtful_x, ends = [apex.x for apex in doubtful], (section.x[0], section.x[-1])
    ranks = ranks_of(section, likely)  # of the whole line, so that they do not hang on its blocks

    def task(core: slice, block: slice) -> tuple[Any, ...]:
        inside, own = (
            np.flatnonzero((traces >= s.start) & (traces < s.stop)) for s in (block, core)
        )
        part, wanted = (
            section.part(block),
            {likely[k] for k in own if likely[k].confidence >= min_confidence},
        )
        near = doubtful[
            slice(*np.searchsorted(doubtful_x, part.x[[0, -1]] + SIDES * section.wavelength))
        ]
        return part, [likely[k] for k in inside], ranks[inside], wanted, near, picker, ends

    results = spread("Picking", _picked, itertools.starmap(task, blocks), len(blocks))
    for number, (signal, found) in enumerate(results):
        core, block = blocks[number]
        cleaned[core] = signal[core.start - block.start : core.stop - block.start]
        picked |= found

    # Two proposals can settle on one curve.
    detections = [picked[apex] for apex in apexes if apex in picked]
    places = [(one.curve.x, one.time, one.curve.ground.index) for one in detections]
    detections = [detections[number] for number in distinct(section, places)]
    return Findings(
        sorted(detections, key=lambda one: one.curve.x),
        sorted(apex for apex in apexes if apex not in picked),
        sorted(early),
        cleaned,
        proposals,
    )


def _picked(
    section: Section,
    apexes: list[Apex],
    ranks: IntArray,
    wanted: set[Apex],
    doubtful: list[Apex],
    picker: str,
    ends: Ends,
) -> tuple[ComplexArray, dict[Apex, Detection]]:
    """One block less its background, and the picks of those of its apexes that are `wanted`."""
    residual = Residual(section)
    apexes, echoes = separate(residual, apexes, ranks)
    cleaned, picked = section.signal - residual.background, dict[Apex, Detection]()
    x, time = echoes.apexes.T[:2]
    # A flank whose apex is off the line has no position that can be trusted.
    sound = (
        (time > section.surface_time + BURIED * section.period) & (ends[0] <= x) & (x <= ends[1])
    )
    chosen = np.array([k for k in np.flatnonzero(sound) if apexes[k] in wanted], dtype=int)
    if not chosen.size:
        return cleaned, picked
    whole, wavelets = residual.with_echoes(), echoes.signed_wavelet()
    members, in_row = rows(section, *np.transpose(apexes)[:2])
    in_row &= members != np.arange(len(apexes))[:, None]
    for batch in batches(ranked(echoes.traces[:, 0], echoes.traces.max(axis=1), 0 * x), chosen):
        some, row = echoes[batch], wavelets[members[batch]] * in_row[batch, :, None]
        some.add_to(residual, +1)
        picks = pick(residual, whole, some, picker, row)
        parallel = rings(residual, some, np.reshape(doubtful, (-1, 4)))
        some.add_to(residual, -1)
        for k, arrivals, own in zip(batch.tolist(), picks, parallel, strict=True):
            if arrivals:
                place, delay, depth, index = echoes.apexes[k].tolist()
                cut = min(place - ends[0], ends[1] - place) < CUT_OFF * np.ptp(arrivals.x)
                curve, confidence = Curve(place, depth, Ground(index)), apexes[k].confidence
                picked[apexes[k]] = Detection(arrivals, curve, delay, confidence, bool(cut), own)
    return cleaned, picked


def detect_at(
    section: Section,
    found: Findings,
    place: tuple[float, float],
    index: float,
    picker: str,
    trusted: bool,
) -> Detection | None:
    """The curve whose apex is near `place`, as (x, time), in ground of about this `index`.

    If one is `trusted` to be there, it need not look like one to the network.
    """
    period, in_ground = section.period, section.wavelength / index
    shallowest = section.surface_time + BURIED * period
    width = np.sqrt(period * max(place[1] + period / 4, period / 4)) * C / 2 / (AS_POINT * index)

    def away(x: float, time: float) -> float:
        return float(np.hypot((x - place[0]) / max(in_ground, width), (time - place[1]) / period))

    reach = 3 * section.wavelength + 3 * width
    first, last = np.searchsorted(section.x, [place[0] - reach, place[0] + reach])
    around = [one for one in found.proposals if abs(one.x - place[0]) < reach]
    near = [one for one in around if away(*one[:2]) < GRAB and one.time > shallowest]
    apex = min(near, key=lambda one: away(*one[:2]) - one.confidence / 2, default=None)
    if apex is None and trusted and shallowest < place[1] < section.t[-1]:
        apex = Apex(*place, 0.0, float(width))
    if apex is None or last - first < MIN_TRACES:
        return None
    sure = [one for one in found.detections if abs(one.curve.x - place[0]) < reach]
    for one in sure:
        if same_target(section, apex[:2], one.curve.x, one.time, index):
            return one

    beside = [
        one
        for one in around
        if one.confidence > apex.confidence
        and abs(one.x - apex.x) < CROSSING * (one.width + apex.width)
        and any(same_target(section, one[:2], k.curve.x, k.time, index) for k in sure)
    ]
    part, apexes = section.part(slice(first, last)), [*beside, apex]
    ends = section.x[0], section.x[-1]
    new = _picked(part, apexes, ranks_of(part, apexes), {apex}, [], picker, ends)[1].get(apex)
    # The user has said which echo is the target's top.
    return new and replace(new, rings=Rings())


def _blocks(section: Section) -> Iterator[tuple[slice, slice]]:
    """Each block's own traces, and those with an overlap of some of the deepest curve's widths."""
    periods, traces = max(section.t[-1] / section.period, 1), section.x.size
    margin = round(3 * np.sqrt(periods) * section.wavelength / section.spacing)
    edges = np.linspace(0, traces, max(1, round(traces / max(BLOCK, 10 * margin))) + 1).astype(int)
    for start, stop in zip(edges[:-1].tolist(), edges[1:].tolist(), strict=True):
        yield slice(start, stop), slice(max(start - margin, 0), min(stop + margin, traces))
