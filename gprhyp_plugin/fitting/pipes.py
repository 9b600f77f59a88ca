"""What a pipe's wall and filling do to its cover. Each makes it too deep, the dangerous error."""

from dataclasses import replace

import numpy as np

from gprhyp_plugin.detection.rings import Rings
from gprhyp_plugin.fitting.estimates import reaching_up
from gprhyp_plugin.model.ground import WATER
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.results import Estimate, Target
from gprhyp_plugin.model.units import C

# An empty pipe echoes from between its top and its bottom, and a full one from under its wall. Of
# the usual pipe, that is up to this share of the cover, and no more than so many periods.
INSIDE = (0.03, 0.25)
BORE_RANGE = (0.8, 1.2)  # for warm or cold water, the wall, and a ring that overlaps its echo
SHARPER = 1.1  # the least permittivity that a curve allows over the ground's, if it is too sharp


def as_pipe(target: Target, rings: Rings, period: float) -> Target:
    """With the allowance for an unknown material, and with what its `rings` show."""
    cover, by_time = target.model.cover, C / 2 / np.sqrt(target.model.permittivity)
    inside = min(INSIDE[0] * cover, INSIDE[1] * period * by_time)
    target = reaching_up(target, cover - float(np.hypot(cover - target.cover.low, inside)))
    if rings.before:
        note = Notice("echo_above", earlier_ns=rings.before)
        target = reaching_up(target, target.cover.low * (1 - rings.before * by_time / cover), note)
    elif rings.after:
        bore = rings.after * C / 2 / np.sqrt(WATER)
        note = Notice("pipe_rings", later_ns=rings.after, bore_m=bore)
        ends = (float(bore * share) for share in (1, *BORE_RANGE))
        target = replace(target, bore=Estimate(*ends), notes=(*target.notes, note))  # type: ignore[arg-type]
    return target


def if_too_sharp(target: Target, least: float) -> Target:
    """`least` is the lowest permittivity that its curve alone allows.

    An echo from a pipe's bottom comes late, but keeps the shape that belongs to the top.
    """
    if least < SHARPER * target.permittivity.high:
        return target
    note = Notice("curve_too_sharp")
    return reaching_up(target, target.cover.low * target.permittivity.high / least, note)
