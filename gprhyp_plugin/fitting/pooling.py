"""Each target's permittivity pooled with its neighbors', by their distance and their errors."""

from dataclasses import dataclass

import numpy as np

from gprhyp_plugin.fitting.curves import COVER, X
from gprhyp_plugin.fitting.joint import OUTLYING, IndexErrors
from gprhyp_plugin.fitting.posterior import Posterior
from gprhyp_plugin.model.ground import USUAL_INDEX
from gprhyp_plugin.model.units import FloatArray

NEIGHBORS = 16  # on each side
# How far the log index may differ: between any two targets, far along the line, and at another
# depth, which may be another layer.
BESIDE, ALONG, BELOW = 0.015, 0.08, 0.15
FAR_ALONG, FAR_BELOW = 40.0, 0.6  # in covers, and in log apex time
USUAL_SPREAD = 0.26  # in log index: 95 % of grounds have a permittivity from 2.4 to 19
DRIEST = 1.6  # the lowest index of soil or concrete
# What is added to the error of the log index: at a confidence of 0, and at the speed of light.
UNCONFIDENT, TOO_FAST = 0.9, 0.6
LEAST_ERROR = 0.03  # of one curve's log index
COUNTING = 0.1  # of the weightiest neighbor's weight: less, and a neighbor is not one's own row
USUAL_YIELDS = 0.25  # how far the usual value gives way to a target's own curve


@dataclass(frozen=True, eq=False)
class Pooled:
    """For each target: its log index, that one's `shifts` as in SharedIndex, and the shares that
    come from its own curve and from what is usual. The rest comes from its neighbors."""

    value: FloatArray
    shifts: FloatArray
    own_share: FloatArray
    usual_share: FloatArray


def extra_error(log_index: FloatArray, confidence: FloatArray) -> FloatArray:
    """A further error of the log index, for a curve that may not be a point's at all.

    Its own picks cannot show that. A low confidence does, and so does a speed near that of light.
    """
    too_fast = np.clip((np.log(DRIEST) - log_index) / np.log(DRIEST), 0, 1)
    return np.hypot(UNCONFIDENT * (1 - confidence) ** 2, TOO_FAST * too_fast)


def typical_index(log_index: FloatArray, confidence: FloatArray) -> float:
    """A line's log index, which does not jump as a doubtful target comes or goes."""
    values = np.append(log_index, np.log(USUAL_INDEX))
    variance = np.append(extra_error(log_index, confidence) ** 2 + LEAST_ERROR**2, USUAL_SPREAD**2)
    mean = np.average(values, weights=1 / variance)
    for _ in range(6):
        mean = np.average(values, weights=1 / (variance + (values - mean) ** 4))
    return float(mean)


def pool(fits: list[Posterior], times: FloatArray, confidence: FloatArray) -> Pooled:
    """In the order of the fits' rows, whose apex `times` and `confidence` are given."""
    errors, best = IndexErrors.of(fits), np.vstack([fit.best for fit in fits])
    count, order = len(best), np.argsort(best[:, X])
    places = np.argsort(order)[:, None] + np.r_[-NEIGHBORS:0, 1 : NEIGHBORS + 1]
    others, exists = order[np.clip(places, 0, count - 1)], (places >= 0) & (places < count)
    covers = np.exp((best[:, COVER, None] + best[others, COVER]) / 2)
    along = ALONG * np.tanh((best[others, X] - best[:, X, None]) / covers / FAR_ALONG)
    below = BELOW * np.tanh(np.log(times[others] / times[:, None]) / FAR_BELOW) ** 2
    extra = extra_error(errors.value, confidence)
    apart = np.sqrt(BESIDE**2 + along**2 + below**2 + extra[others] ** 2)

    # What is usual is one more neighbor, and the only one where a target is alone.
    values = np.column_stack([errors.value[others], np.full(count, np.log(USUAL_INDEX))])
    apart = np.column_stack([apart, np.full(count, USUAL_SPREAD)])
    own, shared = (np.pad(part[others], ((0, 0), (0, 1))) for part in (errors.own, errors.shared))
    trust = np.column_stack([exists, np.ones(count)]) / (own + shared + apart**2)
    # Neighbors in the target's own row make those of another layer needless, however many they are.
    trust *= (
        np.min(np.where(trust > COUNTING * trust.max(1)[:, None], apart, 1), 1)[:, None] / apart
    )
    weights = trust / trust.sum(axis=1, keepdims=True)
    for _ in range(6):
        squares = (values - np.sum(weights * values, axis=1)[:, None]) ** 2 / (own + apart**2)
        weights = trust / (1 + squares / OUTLYING)
        weights /= weights.sum(axis=1, keepdims=True)
    mean = np.sum(weights * values, axis=1)
    # Where neighbors scatter more than their errors explain, every curve's error is too small.
    scatter = np.maximum(np.sum(weights * squares, axis=1), 1)
    variance = scatter * np.sum(weights**2 * own, axis=1) + np.sum(weights * apart, axis=1) ** 2

    unshared = scatter * errors.own + extra**2
    mine = unshared + np.maximum(errors.shared - np.sum(weights * shared, axis=1), 0)
    # Of the two that disagree, the less certain one is wrong.
    excess = 1 + (errors.value - mean) ** 2 / (mine + variance) / OUTLYING
    share = 1 / (1 + mine / variance * excess ** np.tanh(np.log(mine / variance) + 1))
    # What is merely usual must not pull at a curve that knows fairly well.
    share = np.minimum(share / (1 - USUAL_YIELDS * weights[:, -1]), 1)

    def mixed(part: FloatArray) -> FloatArray:
        theirs = np.einsum("tn,tn...->t...", weights[:, :-1], part[others])
        return (share * part.T + (1 - share) * theirs.T).T

    alone = share**2 * unshared + (1 - share) ** 2 * variance * excess
    # Bars in a row are alike, and so are the model's errors on them: none of those averages out.
    shifts = np.column_stack(
        [mixed(errors.shifts), np.sqrt(alone + mixed(errors.from_radius) ** 2)]
    )
    return Pooled(
        share * errors.value + (1 - share) * mean, shifts, share, (1 - share) * weights[:, -1]
    )
