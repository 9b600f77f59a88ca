"""What a core teaches, and how it carries to a line that has none.

Most of what a core corrects is the same on every line: the antenna's time zero, the bars' size and
the model's errors. The ground may change, and a line's own curves show by how much.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gprhyp_plugin.fitting.joint import SharedIndex
from gprhyp_plugin.model.context import Calibration
from gprhyp_plugin.model.units import C

# From line to line, as standard errors: the log index of one pour or fill, and time zero in periods
# once each line's own direct wave has set it.
GROUND_CHANGE, ZERO_CHANGE = 0.02, 0.015
CHANGED = 2.5  # standard errors, from which two lines' curves show another ground
OTHER_GROUND = "its curves show another ground than the cored line's, so a core here would help"


def learned(cored: SharedIndex, own: SharedIndex, cover: float) -> Calibration:
    return Calibration(
        cored.value, tuple(cored.shifts.tolist()), cover, own.value, float(own.shifts[-1])
    )


def combined(lessons: Sequence[Calibration]) -> Calibration:
    """Of several cored lines, for the others. What they differ by does not average out."""
    values, shifts = (np.array([getattr(one, k) for one in lessons]) for k in ("value", "shifts"))
    weights = 1 / (shifts[:, -1] ** 2 + GROUND_CHANGE**2)
    weights /= weights.sum()
    mean, count = weights @ shifts, len(lessons)
    scatter = weights @ (values - weights @ values) ** 2 * count / max(count - 1, 1)
    mean[-1] = np.sqrt(max(mean[-1] ** 2, scatter))
    cover, own, error = (
        float(weights @ [getattr(one, k) for one in lessons]) for k in ("cover", "own", "own_error")
    )
    return Calibration(float(weights @ values), tuple(mean.tolist()), cover, own, error, True)


def carried(
    calibration: Calibration, own: SharedIndex, period: float, variation: float
) -> tuple[SharedIndex, bool]:
    """The line's index, and whether its `own` curves show another ground. The ground's `variation`
    within a line is in the calibration's error already."""
    line = SharedIndex(calibration.value, np.array(calibration.shifts), 0.0)
    if not calibration.elsewhere:
        return line, False
    change, noise = own.value - calibration.own, own.shifts[-1] ** 2 + calibration.own_error**2
    expected = max(GROUND_CHANGE**2 - variation**2, change**2 - noise)
    share = expected / (expected + noise)
    by_zero = ZERO_CHANGE * period * C / (2 * calibration.cover * np.exp(calibration.value))
    shifts = np.append(line.shifts[:-1], np.sqrt(line.shifts[-1] ** 2 + share * noise + by_zero**2))
    changed = abs(change) > CHANGED * np.sqrt(GROUND_CHANGE**2 + noise)
    return replace(line, value=float(line.value + share * change), shifts=shifts), bool(changed)
