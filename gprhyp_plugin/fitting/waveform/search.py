"""The best scene for a patch, guarded against a skipped cycle and a wrong material.

Metal and a void reflect with opposite signs, so each fits the other's echo fairly well half a
cycle away. A local fit cannot cross from one to the other, so both are tried at every delay.
"""

from dataclasses import dataclass

import numpy as np

from gprhyp_plugin.fitting.waveform.patch import Patch
from gprhyp_plugin.fitting.waveform.unknowns import (
    DELAY,
    INDEX,
    PLACE,
    RADIUS,
    SHALLOWEST,
    Solution,
    State,
    solve,
)
from gprhyp_plugin.model.units import BoolArray

RADII = (0.04, 0.09, 0.17, 0.3, 0.5)  # wavelengths in the ground
SHIFTS = np.arange(-1.25, 1.26, 1 / 16)  # periods
OFF_SCALE = 0.05  # the cost of a wrong amplitude, which only breaks ties
HALF_CYCLE = 0.25  # of DELAY, which counts one way
STEPS = 6  # of the whole fit
TRIAL_STEPS, TRIAL_GAIN = 2, 0.02  # of an alternative, which only has to be ranked


@dataclass(frozen=True)
class SearchResult:
    """`margins` is, for each cylinder, how much of its echo's energy the best alternative leaves
    beyond what the solution does. An alternative is the other material, or another cycle."""

    solution: Solution
    margins: tuple[float, ...]


def candidates(patch: Patch, state: State, number: int, sized: bool) -> list[tuple[float, State]]:
    """Each material's best radius at each cycle, by the energy explained, the best first."""
    index, delay = state.values[INDEX], state.values[state.of(number, DELAY)]
    radii = np.log(RADII) - index if sized else [state.values[state.of(number, RADIUS)]]
    mask = patch.masks[number]
    spectrum = patch.synthesis.conj().T @ (mask * patch.data)
    turns = np.exp(2j * np.pi * np.outer(SHIFTS * patch.period, patch.frequencies))
    best: dict[tuple[bool, int], tuple[float, State]] = {}
    for metal in (True, False):
        for radius in radii:
            trial = state.changed(number, metal, radius=radius, filling=0.0)
            spectra = trial.spectra(patch, only=number)
            spectra = spectra - spectra.mean(axis=1, keepdims=True)
            energy = np.sum(mask * np.abs(patch.synthesis @ spectra) ** 2)
            match = (turns @ np.sum(spectra * spectrum.conj(), axis=1)).real
            # The amplitude is trusted to a factor of two only, until the loss has been fitted.
            scale = np.clip(match / energy, 0.5, 2)
            explained = (
                2 * scale * match - scale**2 * energy - OFF_SCALE * energy * (scale - 1) ** 2
            )
            for k in (
                np.flatnonzero(
                    (explained[1:-1] > explained[:-2]) & (explained[1:-1] >= explained[2:])
                )
                + 1
            ):
                key = metal, round(SHIFTS[k])
                if key not in best or explained[k] > best[key][0]:
                    best[key] = (
                        explained[k],
                        trial.changed(number, metal, delay=max(delay + SHIFTS[k] / 2, SHALLOWEST)),
                    )
    return sorted(best.values(), key=lambda pair: -pair[0])


def search(patch: Patch, start: State, free: BoolArray, judged: range) -> SearchResult:
    """`judged` are the cylinders whose alternatives are tried; the others are only neighbors."""
    sized, state = bool(free[start.of(0, RADIUS)]), start
    for number in range(len(start.metal)):
        state = next(iter(candidates(patch, state, number, sized)), (0, state))[1]
    solution = solve(patch, state, free, STEPS)
    for _ in range(2):
        alternatives = [
            _best_alternative(patch, solution, number, free, sized) for number in judged
        ]
        state = solution.state
        for number, (margin, alternative) in zip(judged, alternatives, strict=True):
            if margin < 0:
                state = _with_cylinder(state, alternative, number)
        if state is solution.state:
            break
        other = solve(patch, state, free, STEPS)
        if other.cost >= solution.cost:
            break
        solution = other
        alternatives = [(abs(margin), alternative) for margin, alternative in alternatives]
    return SearchResult(solution, tuple(margin for margin, _ in alternatives))


def _with_cylinder(state: State, alone: State, number: int) -> State:
    names = ("place", "delay", "radius", "filling")
    values = dict(zip(names, alone.values[alone.of(0, PLACE) :].tolist(), strict=True))
    return state.changed(number, alone.metal[0], **values)


def _best_alternative(
    patch: Patch, solution: Solution, number: int, free: BoolArray, sized: bool
) -> tuple[float, State]:
    """Tried alone, on the data less everything else that the solution explains."""
    state = solution.state
    mine = np.r_[: state.of(0, PLACE), state.of(number, PLACE) : state.of(number + 1, PLACE)]
    alone = State(state.values[mine], (state.metal[number],), state.period)
    own = alone.traces(patch)
    rest = patch.for_one(number, state.traces(patch) - own)
    loose = free[mine]
    loose[: alone.of(0, PLACE) + 1] = False
    delay = alone.values[alone.of(0, DELAY)]
    others = [
        trial
        for _, trial in candidates(rest, alone, 0, sized)
        if trial.metal != alone.metal or abs(trial.values[trial.of(0, DELAY)] - delay) > HALF_CYCLE
    ]
    energy = np.linalg.norm(rest.weights * rest.data) ** 2
    fits = [solve(rest, trial, loose, TRIAL_STEPS, enough=TRIAL_GAIN) for trial in others[:2]]
    if not fits:
        return 1.0, alone
    alternative = min(fits, key=lambda fit: fit.cost)
    left = np.linalg.norm(rest.weights * (rest.data - own)) ** 2
    return float(
        (alternative.cost * energy - left) / np.linalg.norm(rest.weights * own) ** 2
    ), alternative.state
