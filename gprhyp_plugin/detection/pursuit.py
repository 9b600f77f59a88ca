"""Take the echoes out of a section one by one, the strongest first."""

import numpy as np
from scipy import ndimage

from gprhyp_plugin.detection.echo import Echo, Residual, curve_through
from gprhyp_plugin.detection.evidence import coherence
from gprhyp_plugin.detection.rows import reread_rows
from gprhyp_plugin.detection.scan import Candidate, Scan
from gprhyp_plugin.detection.tracking import track
from gprhyp_plugin.processing.section import SAMPLES_PER_PERIOD, Section
from gprhyp_plugin.units import FloatArray

# The coherence that each round asks for. A poor echo taken out early would rob a good one.
ROUNDS = (0.28, 0.28, 0.22)
TURNS = 12  # at most: crossing flanks and the background settle only in turns
DYNAMIC_RANGE = 0.04  # of the strongest echo nearby: what subtracting it leaves behind


class Apexes:
    """The places taken. A second echo in one of them would only split the first in two."""

    def __init__(self, section: Section, echoes: list[Echo]) -> None:
        self.section = section
        self.cells: dict[int, list[Echo]] = {}
        for echo in echoes:
            self.claim(echo)

    def claim(self, echo: Echo) -> bool:
        section = self.section
        cell = round(echo.curve.x / section.wavelength)
        for other in (e for near in (cell - 1, cell, cell + 1) for e in self.cells.get(near, ())):
            across = abs(other.curve.x - echo.curve.x) * other.curve.refraction / section.wavelength
            if across < 0.45 and abs(other.time - echo.time) < 0.6 * section.period:
                return False
        self.cells.setdefault(cell, []).append(echo)
        return True


def clutter_level(residual: Residual) -> FloatArray:
    """The usual amplitude around each sample, over about the area that one curve spans."""
    section = residual.section
    across = min(round(4 * section.wavelength / section.spacing), section.x.size)
    size = (max(across, 9), 3 * SAMPLES_PER_PERIOD + 1)
    return ndimage.uniform_filter(np.abs(residual.values), size, mode="reflect")


def _floor(residual: Residual) -> FloatArray:
    """The weakest echo that can be told from the remains of its neighbors."""
    section = residual.section
    across = min(round(2 * section.wavelength / section.spacing), section.x.size)
    size = (max(across, 3), 8 * SAMPLES_PER_PERIOD + 1)
    nearby = ndimage.maximum_filter(np.abs(residual.values), size)
    # Rounding errors and a solver's edge reflections are as coherent as any target.
    return np.maximum(DYNAMIC_RANGE * nearby, 2e-5 * np.abs(section.signal).max())


def pursue(residual: Residual, scan: Scan) -> list[Echo]:
    if not scan.rows.size:
        return []
    floor = _floor(residual)
    echoes = _search(residual, scan, floor, [])
    for _ in range(2):  # a row that was half misread may need a second look
        if not (reread := reread_rows(residual, echoes)):
            break
        fresh = [echo for echo in reread if echo not in echoes]
        echoes = _search(residual, scan, floor, _settle(residual, reread, fresh))
    strongest = max(echoes, key=lambda echo: echo.strength, default=None)
    if strongest and strongest.times.size == residual.section.x.size:
        # An echo that fills the line parts from the background only slowly.
        for _ in range(4 if np.ptp(strongest.times) > residual.section.period else 16):
            echoes = _refit(residual, echoes, echoes)
    return echoes


def _search(residual: Residual, scan: Scan, floor: FloatArray, echoes: list[Echo]) -> list[Echo]:
    """`echoes`, and those that can be found in what they leave."""
    tried: dict[tuple[float, ...], float] = {}
    for least in ROUNDS:
        clutter = clutter_level(residual)
        # With few traces on a flank, noise alone lines up often.
        chance = np.clip(6 / np.sqrt(np.median(scan.lags[..., -1])), 1.0, 1.7)
        noise = chance * np.percentile(clutter[::4, scan.rows], 10)
        threshold = np.maximum(np.maximum(floor, noise), 0.9 * clutter)
        fresh, apexes = [], Apexes(residual.section, echoes)
        for candidate in scan.candidates(residual.values, residual.section.x, threshold):
            attempt = (round(10 * np.log(candidate.score)), *candidate[1:])
            if tried.get(attempt, 1.0) < least:
                continue
            echo = _try(residual, candidate)
            tried[attempt] = 0.0 if echo is None else _merit(residual, echo)
            if echo is not None and tried[attempt] >= least and apexes.claim(echo):
                residual.add(echo, -1)
                fresh.append(echo)
        if fresh:
            echoes = _settle(residual, echoes + fresh, fresh)
        elif least == ROUNDS[-1] or not any(merit > ROUNDS[-1] for merit in tried.values()):
            break
    return echoes


def _settle(residual: Residual, echoes: list[Echo], changed: list[Echo]) -> list[Echo]:
    for _ in range(TURNS):
        echoes = _refit(residual, echoes, changed)
        changed = [echo for echo in echoes if echo.moved]
    return echoes


def _merit(residual: Residual, echo: Echo) -> float:
    """Coherence, halved for a curve so wide that it can string unrelated events together."""
    wide = echo.curve.refraction < 1.5 and not residual.section.height
    return coherence(residual, echo) / (2 if wide else 1)


def _try(residual: Residual, candidate: Candidate) -> Echo | None:
    section = residual.section
    trace = round((candidate.x - section.x[0]) / section.spacing)
    sample = round((candidate.time - section.t[0]) / section.step)
    if abs(residual.values[trace, sample]) < 0.5 * candidate.score:
        return None  # it was part of an echo that has been taken out since
    curve = curve_through(section, candidate.x, candidate.time, candidate.refraction)
    return track(residual, curve, candidate.time, rounds=4)


def _refit(residual: Residual, echoes: list[Echo], changed: list[Echo]) -> list[Echo]:
    """Each echo that a changed one bears on again, with the others out of its way."""
    if not changed:
        return echoes
    residual.renew_background()
    stirred = np.zeros(residual.section.x.size)
    for one in changed:
        np.maximum(stirred[one.traces], np.abs(one.amplitude), out=stirred[one.traces])
    kept, apexes = [], Apexes(residual.section, [])
    for old in echoes:
        old.moved = False
        near = old.times < old.time + 1.5 * residual.section.period
        if stirred[old.traces][near].max(initial=0) < 0.25 * np.abs(old.amplitude).max():
            apexes.claim(old)
            kept.append(old)
            continue
        residual.add(old, +1)
        echo = track(residual, old.curve, old.time, rounds=2)
        if echo is not None and _merit(residual, echo) > ROUNDS[-1] and apexes.claim(echo):
            residual.add(echo, -1)
            late = abs(echo.time - old.time) * residual.section.frequency
            echo.moved = late > 0.01 or abs(echo.strength / old.strength - 1) > 0.04
            kept.append(echo)
    return kept
