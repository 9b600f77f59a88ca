"""Graf's addition theorem: each cylinder's outgoing harmonics as seen from the others."""

import functools
from typing import NamedTuple

import numpy as np

from gprhyp_plugin.model.units import ComplexArray, FloatArray, IntArray
from gprhyp_plugin.physics.fullwave.bessel import hankels


class Placed(NamedTuple):
    """A cylinder without its material, with its medium as a Stack counts and its last order."""

    x: float
    depth: float
    radius: float
    medium: int
    last: int


def translation(axes: list[Placed], k: ComplexArray) -> ComplexArray:
    """As (frequencies, harmonics, harmonics), given `k` around each axis as (frequencies, axes).

    It is 0 between cylinders in different media.
    """
    x, depth, _, medium, lasts = np.transpose(axes)
    last, (one, other) = 2 * int(lasts.max()), np.triu_indices(len(axes), 1)
    apart = x[one] - x[other] + 1j * (depth[other] - depth[one])
    angles = np.angle(apart)[:, None] * np.arange(last + 1)
    factors = np.stack([np.cos(angles), 1j * np.sin(angles)], axis=1)
    # Thin cylinders that lie close do not use the orders of a thick one, which may overflow.
    with np.errstate(over="ignore", invalid="ignore"):
        terms = hankels(last, k[:, one] * np.abs(apart))[:, :, None] * factors
    terms[:, medium[one] != medium[other]] = 0
    places, signs = _terms(tuple(axis.last for axis in axes))
    flat = terms.reshape(len(k), -1)
    return flat[:, places[0]] * signs[0] + flat[:, places[1]] * signs[1]


@functools.lru_cache(maxsize=4)
def _terms(lasts: tuple[int, ...]) -> tuple[IntArray, FloatArray]:
    """Each pair of harmonics takes two terms, at the difference and the sum of their orders."""
    orders = np.concatenate([np.r_[: last + 1, 1 : last + 1] for last in lasts])
    is_sine = np.concatenate([np.arange(2 * last + 1) > last for last in lasts])
    owner, count = np.repeat(np.arange(len(lasts)), 2 * np.array(lasts) + 1), 2 * max(lasts) + 1
    pairs = np.zeros((len(lasts), len(lasts)), dtype=int)
    pairs[np.triu_indices(len(lasts), 1)] = np.arange(len(lasts) * (len(lasts) - 1) // 2)
    takes_sine = (is_sine[:, None] ^ is_sine) ^ ((orders[:, None] + orders) % 2 == 1)
    starts, above = (2 * pairs[owner[:, None], owner] + takes_sine) * count, owner[:, None] < owner
    places, signs = [], []
    for side in (1, -1):
        n = orders - side * orders[:, None]
        # A negative order has the sign of its parity, and its sine is turned over.
        turned = ((n < 0) & ((n % 2 == 1) ^ takes_sine)) ^ (orders % 2 == 1)
        place = (starts + np.abs(n)) * above
        sign = (0.5 - (turned ^ (is_sine[:, None] & (side > 0)))) * above
        places.append(place + place.T)
        signs.append(sign + sign.T)
    return np.array(places), np.array(signs)
