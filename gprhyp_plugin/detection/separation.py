"""Part the echoes of known apexes from each other and from the background, in turns."""

import numpy as np

from gprhyp_plugin.detection.echo import Echo, Residual, curve_through, moveout
from gprhyp_plugin.detection.neighbors import rows
from gprhyp_plugin.detection.network import Apex
from gprhyp_plugin.detection.tracking import Anchor, model, track
from gprhyp_plugin.model.ground import USUAL_INDEX, Ground
from gprhyp_plugin.model.section import Section

TURNS = 5
SETTLED = 0.01  # a row whose echoes change by less in one turn is left as it is
SHORT_LINE_TURNS = 20  # an echo that fills its line parts from the background only slowly
FLATTEST = 0.05  # periods of moveout, which bounds one step of the index
INDEXES = (1.2, 9)  # from snow to water
SLACK = 0.25  # of a curve's width: further from the network's apex, it would be a neighbor's


def index_of(section: Section, apex: Apex) -> float:
    """Of the ground in which a point's curve has this apex's width."""
    if section.height:  # from the air, a curve hardly tells
        return USUAL_INDEX
    index = USUAL_INDEX
    for _ in range(3):
        curve = curve_through(section, apex.x, apex.time, index)
        delay = moveout(section, curve, np.array([apex.x + apex.width]))[0][0]
        index = curve.ground.index * np.sqrt(
            0.5 * section.period / max(delay, FLATTEST * section.period)
        )
    return float(np.clip(index, *INDEXES))


def separate(residual: Residual, apexes: list[Apex]) -> dict[Apex, Echo]:
    """Subtract each apex's echo from `residual`. One with too few traces under it is left out."""
    section, echoes, anchors = residual.section, {}, {}
    for apex in sorted(apexes, key=lambda one: one.time):
        index = index_of(section, apex)
        anchors[apex] = Anchor(apex.x, apex.time, Ground(index), SLACK * apex.width)
        if echo := model(residual, curve_through(section, apex.x, apex.time, index), apex.time):
            echoes[apex] = echo
            residual.add(echo, -1)
    found = list(echoes)
    if not found:
        return {}
    beside = rows(section, *np.array([(apex.x, apex.time) for apex in found]).T)
    fills = len(found) < 3 and any(echo.times.size == section.x.size for echo in echoes.values())
    moving = np.ones(len(found), dtype=bool)
    for _ in range(SHORT_LINE_TURNS if fills else TURNS):
        if moving.any():
            residual.renew_background()
        indexes = np.log([echoes[apex].curve.ground.index for apex in found])
        for number in np.flatnonzero(moving).tolist():
            apex, row = found[number], beside[number]
            anchor, before = anchors[apex], echoes[apex]
            if len(row) > 1 and not section.height:  # bars in a row share their ground
                anchor = anchor._replace(ground=Ground(np.exp(indexes[[number, *row]].mean())))
            residual.add(before, +1)
            echoes[apex] = track(residual, before, anchor, rounds=2)
            residual.add(echoes[apex], -1)
            moving[number] = fills or _change(section, before, echoes[apex]) > SETTLED
        moving = np.array([moving[[number, *row]].any() for number, row in enumerate(beside)])
    return echoes


def _change(section: Section, before: Echo, after: Echo) -> float:
    """In periods, wavelengths in the ground, or shares of the index or of the strength."""
    return max(
        abs(after.time - before.time) / section.period,
        abs(after.curve.x - before.curve.x) * after.curve.ground.index / section.wavelength,
        abs(after.curve.ground.index / before.curve.ground.index - 1),
        abs(after.strength - before.strength) / (after.strength + 1e-30) / 3,
    )
