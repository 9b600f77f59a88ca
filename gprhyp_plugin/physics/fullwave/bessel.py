"""Bessel functions of all orders up to a last one, from two of scipy's and their recurrence."""

import numpy as np
from scipy.special import hankel1, jv

from gprhyp_plugin.model.units import ComplexArray


def hankels(last: int, z: ComplexArray) -> ComplexArray:
    """Of the first kind, along a new last axis. They grow with the order, so upward is stable."""
    values, step = [hankel1(0, z), hankel1(1, z)], 2 / z
    for order in range(1, last):
        values.append(order * step * values[-1] - values[-2])
    return np.stack(values[: last + 1], axis=-1)


def bessels(last: int, z: ComplexArray) -> ComplexArray:
    """Likewise, and downward."""
    values, step = [jv(last + 1, z), jv(last, z)], 2 / z
    for order in range(last, 0, -1):
        values.append(order * step * values[-1] - values[-2])
    return np.stack(values[:0:-1], axis=-1)
