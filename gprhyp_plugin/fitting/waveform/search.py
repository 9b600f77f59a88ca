"""The best scene for a patch, guarded against a skipped cycle and a wrong material.

Metal and a void reflect with opposite signs, so each fits the other's echo fairly well half a
cycle away. A local fit cannot cross from one to the other, so all are tried at every delay.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from gprhyp_plugin.fitting.waveform.patch import Patch
from gprhyp_plugin.fitting.waveform.unknowns import (
    DELAY,
    DRY,
    EACH,
    INDEX,
    METAL,
    PLACE,
    RADIUS,
    SCALE,
    SHALLOWEST,
    WALLS,
    WET,
    Solution,
    State,
    misfit_variance,
    solve,
)
from gprhyp_plugin.model.ground import WATER
from gprhyp_plugin.model.units import BoolArray, ComplexArray, FloatArray
from gprhyp_plugin.processing.time_zero import peaks

RADII = (0.04, 0.09, 0.17, 0.3, 0.5)  # wavelengths in the ground
# A water-filled pipe's radius, in wavelengths in air: its resonances lie close together.
WET_RADII, AROUND_BORE = (0.012, 0.018, 0.025, 0.033, 0.042, 0.052, 0.064), (0.84, 0.92, 1.0, 1.08)
# The search stops if no start explains this share of an echo, or if one step leaves the second.
PROMISING, HOPELESS = 0.35, 0.45
SHIFTS = np.arange(-1.25, 1.26, 1 / 16)  # periods
NEGLIGIBLE = 1e-6  # of a mask
OFF_SCALE = 0.05  # the cost of a wrong amplitude, which only breaks ties
HALF_CYCLE = 0.25  # of DELAY, which counts one way
STEPS = 6  # of the whole fit
TRIAL_STEPS, TRIAL_GAIN = 2, 0.02  # of an alternative, which only has to be ranked
CLOSE = 0.15  # a margin under which it is fitted in full, since it then decides the material


class HopelessError(Exception):
    """No start comes near the data. It carries the share of the echoes' energy that is left."""


@dataclass(frozen=True)
class SearchResult:
    """`margins` is, for each cylinder, how much of its echo's energy the best alternative leaves
    beyond what the solution does. An alternative is another material, or another cycle."""

    solution: Solution
    margins: tuple[float, ...]


def _starts(state: State, number: int, sized: bool, bore: float | None) -> Iterator[State]:
    """`bore` is in wavelengths in air, from a ring."""
    solid = np.log(RADII) - state.values[INDEX]
    wet = np.log(np.multiply(AROUND_BORE, bore / 2 / (1 - WALLS[WET][0])) if bore else WET_RADII)
    for kind, radii in ((METAL, solid), (DRY, solid), (WET, wet)):
        filling = np.log(WATER) * (kind == WET)
        for radius in radii if sized else [state.own(number)[RADIUS]]:
            yield state.changed(number, kind, radius=radius, filling=filling, wall=WALLS[kind][0])


class _Shifted:
    """An echo's energy under a mask, and its product with the data, at each of the SHIFTS. Both
    follow from its spectra, without making its traces."""

    def __init__(self, patch: Patch, mask: FloatArray) -> None:
        window, self.columns = patch.window, np.flatnonzero(mask.max(axis=0) > NEGLIGIBLE)
        self.turns = np.exp(2j * np.pi * np.outer(SHIFTS * patch.period, window.frequencies))
        self.data = window.synthesis.T @ (mask * patch.data.conj())[:, self.columns]
        # The frequencies are evenly spaced, so two of them meet under the mask by their distance.
        beats = window.synthesis * window.synthesis[:, :1].conj()
        self.overlaps = beats.T @ mask[:, self.columns]
        self.overlaps[1:] *= 2

    def __call__(self, spectra: ComplexArray) -> tuple[FloatArray, FloatArray]:
        near = spectra[:, self.columns]
        lower, count = near.conj(), len(near)
        beats = [
            np.sum(near[k:] * lower[: count - k], axis=0) @ self.overlaps[k] for k in range(count)
        ]
        energy = (self.turns * self.turns[:, :1].conj()) @ beats
        return energy.real, (self.turns @ np.sum(near * self.data, axis=1)).real


def candidates(
    patch: Patch, state: State, number: int, sized: bool, bore: float | None
) -> list[tuple[float, State]]:
    """Each material's best radius at each cycle, by the share of the echo's energy that it
    explains, the best first."""
    delay, mask = state.own(number)[DELAY], patch.masks[number]
    whole, shifted = np.sum(mask * np.abs(patch.data) ** 2), _Shifted(patch, mask)
    best: dict[tuple[str, int], tuple[float, State]] = {}
    for trial in _starts(state, number, sized, bore):
        kind = trial.kinds[number]
        spectra = trial.spectra(patch, only=number) * np.exp(state.values[SCALE])
        energy, match = shifted(spectra - spectra.mean(axis=1, keepdims=True))
        # The amplitude is trusted to a factor of two only, until the loss has been fitted.
        scale = np.clip(match / energy, 0.5, 2)
        explained = 2 * scale * match - energy * (scale**2 + OFF_SCALE * (scale - 1) ** 2)
        for k in peaks(explained):
            key, moved = (kind, round(SHIFTS[k])), max(delay + SHIFTS[k] / 2, SHALLOWEST)
            if key not in best or explained[k] / whole > best[key][0]:
                best[key] = explained[k] / whole, trial.changed(number, kind, delay=moved)
    return sorted(best.values(), key=lambda pair: -pair[0])


def search(
    patch: Patch, start: State, free: BoolArray, judged: range, bores: list[float | None]
) -> SearchResult:
    """`judged` are the cylinders whose alternatives are tried; the others are only neighbors."""
    state, shares = start, []
    for number in range(len(start.kinds)):
        sized = bool(free[start.of(number, RADIUS)])
        share, state = next(
            iter(candidates(patch, state, number, sized, bores[number])), (0, state)
        )
        shares.append(share)
        if len(shares) >= min(2, len(start.kinds)) and max(shares) < PROMISING:
            raise HopelessError(1 - max(*shares, 0))
    solution = solve(patch, state, free, 1)
    if solution.cost > HOPELESS:
        raise HopelessError(solution.cost)
    solution = solve(patch, solution.state, free, STEPS - 1)
    for _ in range(2):
        alternatives = [
            _best_alternative(patch, solution, number, free, bores[number]) for number in judged
        ]
        state = solution.state
        for number, (margin, alone) in zip(judged, alternatives, strict=True):
            if margin < 0:
                own = dict(zip(EACH, alone.own(0).tolist(), strict=True))
                state = state.changed(number, alone.kinds[0], **own)
        if state is solution.state:
            break
        other = solve(patch, state, free, STEPS)
        if other.cost >= solution.cost:
            break
        solution = other
        alternatives = [(abs(margin), alternative) for margin, alternative in alternatives]
    # The less the data can be trusted, the more the priors count.
    if (error := float(np.sqrt(misfit_variance(patch, solution)))) > 1.2 * state.prior_weight:
        solution = solve(patch, replace(solution.state, prior_weight=error), free, TRIAL_STEPS)
    return SearchResult(solution, tuple(margin for margin, _ in alternatives))


def _best_alternative(
    patch: Patch, solution: Solution, number: int, free: BoolArray, bore: float | None
) -> tuple[float, State]:
    """Tried alone, on the data less everything else that the solution explains."""
    state = solution.state
    mine = np.r_[: state.of(0, PLACE), state.of(number, PLACE) : state.of(number + 1, PLACE)]
    alone = replace(state, values=state.values[mine], kinds=(state.kinds[number],), priors=())
    own = alone.traces(patch)
    rest = patch.for_one(number, state.traces(patch) - own)
    loose = free[mine]
    loose[: alone.of(0, PLACE) + 1] = False
    others = [
        trial
        for _, trial in candidates(rest, alone, 0, bool(loose[alone.of(0, RADIUS)]), bore)
        if trial.kinds != alone.kinds or abs(trial.own(0)[DELAY] - alone.own(0)[DELAY]) > HALF_CYCLE
    ]
    energy = np.linalg.norm(rest.weights * rest.data) ** 2
    fits = [solve(rest, trial, loose, TRIAL_STEPS, enough=TRIAL_GAIN) for trial in others[:2]]
    if not fits:
        return 1.0, alone
    alternative = min(fits, key=lambda fit: fit.cost)
    left = np.linalg.norm(rest.weights * (rest.data - own)) ** 2

    def margin(fit: Solution) -> float:
        return float((fit.cost * energy - left) / np.linalg.norm(rest.weights * own) ** 2)

    if 0 < margin(alternative) < CLOSE:
        alternative = solve(rest, alternative.state, loose, STEPS)
    return margin(alternative), alternative.state
