"""The wave's speed under a site, as one hierarchical model of the logarithm of its index.

At place p and apex time t, that logarithm is the sum of four independent Gaussian parts:

    site + depth(log t) + across(p) + spot

Every curve, core and plate measures this sum. Each has its own noise, and errors that it shares
with the others, such as time zero's. The estimate at a target is the model's conditional mean, from
the measurements nearest to it (kriging). How much a ground varies is not known beforehand, so three
kinds of ground are tried and mixed by their likelihood. docs/site-fit.md has the equations.
"""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from gprhyp_plugin.fitting.curves import COVER, INDEX
from gprhyp_plugin.fitting.error_model import SHARED
from gprhyp_plugin.fitting.posterior import Posterior
from gprhyp_plugin.model.evidence import IndexEvidence
from gprhyp_plugin.model.ground import USUAL_INDEX
from gprhyp_plugin.model.units import BoolArray, C, ComplexArray, FloatArray, IntArray

USUAL_SPREAD = 0.26  # of the log index in all: 95 % of grounds have a permittivity from 2.4 to 19
SPOT = 0.015 / np.sqrt(2)  # the standard deviation of the part that each target has alone
# Even, usual and mixed ground: the standard deviations across and by depth, and each one's chance.
GROUNDS = np.array([(0.02, 0.025, 0.3), (0.055, 0.11, 0.6), (0.17, 0.22, 0.1)])
FAR_ACROSS, FAR_BELOW = 40.0, 1.0  # those parts' correlation lengths: in depths, and in log time
NEAREST_CURVES, NEAREST_CORES, BESIDE_A_CORE = 24, 4, 6  # measurements in one estimate
ALIKE = 0.7  # of the variance from the radius is shared, since a site's bars tend to be of one size
OUTLYING = 6.0  # squared standard errors from the rest, at which a curve's weight is halved
WORST = 25.0  # the most of those that one curve adds to the scatter
TRUSTED = 3  # curves that the stated errors count for, against the scatter that is seen
MAYBE_RIGHT = 0.04  # the chance that an outlying curve is right, and has a ground of its own
NEGLIGIBLE = 0.1  # a smaller weight of the usual index is dropped, so that it biases no known one
DRIEST = 1.6  # the lowest index of soil or concrete
# What is added to the error of a curve's log index: at a confidence of 0, and at light's speed.
UNCONFIDENT, TOO_FAST = 0.9, 0.6
LEAST_ERROR = 0.03  # of one curve's log index, for a first guess
DISPUTED, CORES_DISAGREE = 2.0, 3.0  # standard errors that are worth a warning
BATCH = 2000  # estimates at a time, which bounds the memory


class Indexes(NamedTuple):
    """Estimates of the log index. `shifts` is (estimates, sources + 1): what each source of error
    does to them, and last their independent standard error. The shares are the weights of the
    target's own curve and of the usual index."""

    value: FloatArray
    shifts: FloatArray
    own_share: FloatArray
    usual_share: FloatArray

    @property
    def error(self) -> FloatArray:
        return np.linalg.norm(self.shifts, axis=1)


@dataclass(frozen=True, eq=False)
class SharedIndex:
    """One log index for all targets, with `shifts` as one row of Indexes has them.
    `disagreement` is the targets' scatter over what their own errors explain."""

    value: float
    shifts: FloatArray
    disagreement: float

    @property
    def error(self) -> float:
        return float(np.linalg.norm(self.shifts))

    @property
    def disputed(self) -> bool:
        return self.disagreement > DISPUTED


def evidence_of(fits: list[Posterior], place: ComplexArray, time: FloatArray) -> IndexEvidence:
    """What these fits say of the index, in the order of their rows, as curves."""
    value, noise, from_radius, shifts = (
        np.concatenate([getattr(fit, name)[:, INDEX] for fit in fits])
        for name in ("best", "noise", "from_radius", "shifts")
    )
    return IndexEvidence(place, time, value, noise**2 + 1e-14, shifts, from_radius, time * np.nan)


def path_shifts(fits: list[Posterior]) -> FloatArray:
    """What each source does to the logarithm of each target's cover times its index."""
    return np.concatenate([fit.shifts[:, COVER] + fit.shifts[:, INDEX] for fit in fits])


def doubt(log_index: FloatArray, confidence: FloatArray) -> FloatArray:
    """A further error of the log index, for a curve that may not be a cylinder's at all.

    Its own picks cannot show that. A low confidence does, and so does a speed near that of light.
    """
    too_fast = np.clip((np.log(DRIEST) - log_index) / np.log(DRIEST), 0, 1)
    return np.hypot(UNCONFIDENT * (1 - confidence) ** 2, TOO_FAST * too_fast)


def first_guess_index(log_index: FloatArray, confidence: FloatArray) -> float:
    """A line's log index before any error is known. A doubtful target hardly moves it."""
    values = np.append(log_index, np.log(USUAL_INDEX))
    variance = np.append(doubt(log_index, confidence) ** 2 + LEAST_ERROR**2, USUAL_SPREAD**2)
    mean = np.average(values, weights=1 / variance)
    for _ in range(6):
        mean = np.average(values, weights=1 / (variance + (values - mean) ** 4))
    return float(mean)


def unshared_variance(evidence: IndexEvidence) -> FloatArray:
    unshared = evidence.shifts**2 @ (1 - SHARED**2) + (1 - ALIKE) * evidence.from_radius**2
    return evidence.noise + unshared


def uniform_index(evidence: IndexEvidence, spot: float = SPOT) -> SharedIndex:
    """The model's limit for ground that varies neither across nor by depth: a robust weighted
    mean, in which the errors that the targets share do not average out."""
    values, own = evidence.value, unshared_variance(evidence) + spot**2
    total = own + evidence.shifts**2 @ SHARED**2 + ALIKE * evidence.from_radius**2
    mean = float(np.median(values))
    for _ in range(8):
        weights = 1 / total / (1 + (values - mean) ** 2 / own / OUTLYING)
        weights /= weights.sum()
        mean = float(weights @ values)
    squares = np.minimum((values - mean) ** 2 / own, WORST)
    disagreement = float(np.sqrt(squares.sum() / max(values.size - 1, 1)))
    independent = np.sum(weights**2 * own) * max(disagreement, 1) ** 2 + spot**2
    independent += ALIKE * (weights @ evidence.from_radius) ** 2
    shifts = np.append(weights @ evidence.shifts * SHARED, np.sqrt(independent))
    return SharedIndex(mean, shifts, disagreement)


def _depth(time: FloatArray) -> FloatArray:
    return time * C / 2 / USUAL_INDEX


def _points(place: ComplexArray, time: FloatArray) -> FloatArray:
    """Coordinates in which the nearest measurement is about the most correlated one."""
    return np.column_stack([place.real, place.imag, FAR_ACROSS / FAR_BELOW * _depth(time)])


def _nearest(points: FloatArray, among: IntArray, wanted: FloatArray, count: int) -> IntArray:
    if among.size <= count:
        return np.broadcast_to(among, (len(wanted), among.size))
    from scipy.spatial import KDTree

    return among[KDTree(points[among]).query(wanted, count)[1]]


def neighbors(evidence: IndexEvidence, place: ComplexArray, time: FloatArray) -> IntArray:
    """The rows that go into the estimate at each place, as (places, rows), some of them twice.
    The curves beside a core show how its ground differs from that at the place."""
    points, wanted = _points(evidence.place, evidence.time), _points(place, time)
    curves, cores = np.flatnonzero(~evidence.is_core), np.flatnonzero(evidence.is_core)
    near_cores = _nearest(points, cores, wanted, NEAREST_CORES)
    beside = _nearest(points, curves, points[near_cores.ravel()], BESIDE_A_CORE)
    near = _nearest(points, curves, wanted, NEAREST_CURVES)
    return np.hstack([near, near_cores, beside.reshape(len(wanted), -1)])


def local_index(
    evidence: IndexEvidence,
    place: ComplexArray,
    time: FloatArray,
    own: IntArray | None = None,
    path: FloatArray | None = None,
    plate: tuple[float, float] | None = None,
) -> Indexes:
    """The log index above each of some places.

    Parameters
    ----------
    evidence : IndexEvidence
        All from one antenna, and not empty.
    place, time : (places,)
        On the plan as x + iy in m, and the apex time in ns.
    own : (places,) or None
        The row of `evidence` that holds each place's own curve.
    path : (places, sources) or None
        From `path_shifts`. A core has the same errors, so with it the estimate is the one that
        gives the best cover, and not the best index.
    plate : pair or None
        A log index that holds everywhere, with its standard error.
    """
    rows = np.sort(neighbors(evidence, place, time), axis=1)
    own = np.full(place.size, -1) if own is None else own
    if path is None or not evidence.is_core.any():
        path = np.zeros((place.size, SHARED.size))
    parts = [
        _kriged(evidence, rows[k], place[k], time[k], own[k], path[k], plate)
        for k in (slice(start, start + BATCH) for start in range(0, place.size, BATCH))
    ]
    return Indexes(*map(np.concatenate, zip(*parts, strict=True)))


def _kriged(
    evidence: IndexEvidence,
    rows: IntArray,
    place: ComplexArray,
    time: FloatArray,
    own: IntArray,
    path: FloatArray,
    plate: tuple[float, float] | None,
) -> Indexes:
    near, used = evidence[rows], np.diff(rows, axis=1, prepend=-1) > 0
    is_own, is_curve = (rows == own[:, None]) & used, ~near.is_core & used
    if plate:  # as one more measurement at the place itself, with no shared error
        extra: tuple[Any, ...] = place, time, plate[0], plate[1] ** 2, 0, 0, np.nan
        near = IndexEvidence(*map(_appended, vars(near).values(), extra))
        used, is_own, is_curve = map(_appended, (used, is_own, is_curve), (True, False, False))
    # Row and column 0 of each matrix are the place's own.
    grounds = _covariances(np.c_[place, near.place], np.c_[time, near.time])
    loads = np.dstack([near.shifts * SHARED, np.sqrt(ALIKE) * near.from_radius])
    # How much a shared error moves one curve is itself uncertain. So all curves count as moved
    # alike, or else the estimate would run on to where it seems to move none.
    counts = np.maximum(is_curve.sum(axis=1), 1)[:, None, None]
    mean = np.sum(loads * is_curve[..., None], axis=1, keepdims=True) / counts
    beyond = is_curve * np.maximum(np.sum(loads**2 - mean**2, axis=2), 0)
    loads = np.where(is_curve[..., None], mean, loads)
    loads = np.concatenate([np.pad(path * SHARED, ((0, 0), (0, 1)))[:, None], loads], axis=1)
    shared = loads @ loads.transpose(0, 2, 1)
    values, stated = near.value - np.log(USUAL_INDEX), unshared_variance(near) + beyond

    def inverse(ground: FloatArray, variance: FloatArray) -> FloatArray:
        matrix = (ground + shared)[:, 1:, 1:]
        np.einsum("bii->bi", matrix)[:] += np.where(used, variance + SPOT**2, 1e6)
        return np.linalg.inv(matrix)

    def surprise(precision: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Each measurement less what the others predict, and that one's variance."""
        variance = 1 / np.einsum("bii->bi", precision)
        return (precision @ values[..., None])[..., 0] * variance, variance

    # A lone curve is no outlier for differing from what is usual.
    inflated, checked = stated, is_curve & (used.sum(axis=1, keepdims=True) > 1)
    for _ in range(3):
        miss, variance = surprise(inverse(grounds[1], inflated))
        expected = np.maximum(variance - inflated, 0) + stated
        inflated = stated + checked * miss**2 / OUTLYING * (miss**2 > expected)
    squares = np.minimum(miss**2 / expected, WORST) * checked
    # Where curves scatter more than their errors explain, every one's error is too small.
    scatter = np.maximum((squares.sum(axis=1) + TRUSTED) / (is_curve.sum(axis=1) + TRUSTED), 1)

    weights, logs, unexplained = [], [], []
    for ground, chance in zip(grounds, GROUNDS[:, 2], strict=True):
        precision = inverse(ground, inflated)
        weight = (precision @ ((ground + shared)[:, 1:, 0] + SPOT**2 * is_own)[..., None])[..., 0]
        usual = 1 - weight.sum(axis=1, keepdims=True)
        weight *= (1 - np.maximum(usual - NEGLIGIBLE, 0) / (1 - NEGLIGIBLE)) / (1 - usual + 1e-12)
        contrast = np.c_[np.ones(place.size), -weight]
        spots = np.sum(weight**2, axis=1) + 1 - 2 * np.sum(weight * is_own, axis=1)
        unexplained.append(_quadratic(ground, contrast) + SPOT**2 * spots)
        fit = np.linalg.slogdet(precision)[1] - _quadratic(precision, values)
        logs.append(np.log(chance) + fit / 2)
        weights.append(weight)
    chances = np.exp(logs - np.max(logs, axis=0))
    chances /= chances.sum(axis=0)
    weight = np.einsum("gb,gbn->bn", chances, weights)
    value, each = np.sum(weight * values, axis=1), np.sum(weights * values, axis=2)
    independent = np.sum(chances * (unexplained + (each - value) ** 2), axis=0)
    # Bars in a row are alike, and so are the model's errors on their curves: none averages out.
    whole = np.where(is_curve[..., None], 1, SHARED) * near.shifts
    noise = np.where(is_curve, near.noise * scatter[:, None] + (inflated - stated) / 2, stated)
    independent += np.sum(weight**2 * noise, axis=1) + np.sum(weight * near.from_radius, 1) ** 2
    independent += MAYBE_RIGHT * np.sum(is_own * np.maximum(miss**2 - expected, 0), axis=1)
    return Indexes(
        value + np.log(USUAL_INDEX),
        np.c_[np.einsum("bn,bns->bs", weight, whole), np.sqrt(independent)],
        np.sum(weight * is_own, axis=1),
        1 - weight.sum(axis=1),
    )


def _appended(values: np.ndarray, last: np.ndarray | float) -> np.ndarray:
    column = np.zeros_like(values[:, :1])
    column.T[...] = last
    return np.concatenate([values, column], axis=1)


def _quadratic(matrices: FloatArray, vectors: FloatArray) -> FloatArray:
    return (vectors[:, None] @ matrices @ vectors[..., None])[:, 0, 0]


def _covariances(place: ComplexArray, time: FloatArray) -> list[FloatArray]:
    """Between the columns of each row, for each kind of ground, without the spots' own part."""
    apart = np.abs(place[:, None] - place[..., None]) / _depth(time[:, :1, None])
    apart *= np.sqrt(3) / FAR_ACROSS
    across = (1 + apart) * np.exp(-apart)  # Matérn, of order 3/2
    logs = np.log(np.maximum(time, 1e-6)) / FAR_BELOW
    below = np.exp(-((logs[:, None] - logs[..., None]) ** 2) / 2)
    site = USUAL_SPREAD**2 - np.sum(GROUNDS[1, :2] ** 2)
    return [site + a**2 * across + b**2 * below for a, b, _ in GROUNDS]


def reconciled(evidence: IndexEvidence) -> tuple[IndexEvidence, BoolArray, FloatArray]:
    """The evidence with wider errors for the cores that contradict the others, which rows those
    are, and for each core's row the log index that the others expect there."""
    rows, noise = np.flatnonzero(evidence.is_core), evidence.noise.copy()
    disputed, expected = np.zeros(len(evidence), dtype=bool), evidence.value.copy()
    for row in rows.tolist() if rows.size > 1 else ():
        core, others = evidence[row : row + 1], evidence[np.arange(len(evidence)) != row]
        found = local_index(others, core.place, core.time, path=core.shifts)
        apart = found.shifts[0] - np.append(core.shifts[0] * SHARED, 0)
        miss, expected[row] = core.value[0] - found.value[0], found.value[0]
        if miss**2 > CORES_DISAGREE**2 * (apart @ apart + unshared_variance(core)[0]):
            disputed[row], noise[row] = True, noise[row] + miss**2 / 4
    return replace(evidence, noise=noise), disputed, expected
