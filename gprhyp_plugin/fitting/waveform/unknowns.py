"""A patch's scene as a vector of unknowns of about equal weight, and its least-squares fit."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from gprhyp_plugin.fitting.waveform.patch import Patch
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.ground import SLOWEST
from gprhyp_plugin.model.scene import Cylinder, Scene
from gprhyp_plugin.model.units import VACUUM_PERMITTIVITY, BoolArray, C, FloatArray

# The vector starts with these, and goes on with four for each cylinder.
INDEX, LOSS, HEIGHT, OFFSET, DISPERSION, SCALE, BEAM, GAIN = range(8)
SHARED = 8
PLACE, DELAY, RADIUS, FILLING = range(4)
STEP = 2e-3
PRIOR_WEIGHT = 0.005  # a standard error costs as much as a misfit of this share of the amplitude
SETTLED = 0.004  # the share of the misfit that a step must remove for another to follow
SHALLOWEST, THINNEST = 0.1, 0.002  # wavelengths: beyond them the solver's sums grow too long
# In the order of the vector. They only keep the solver in range: a fit that ends on one is refused.
SHARED_LIMITS = [
    (0, np.log(SLOWEST)),
    (0, 0.6),
    (0, np.inf),
    (0, np.inf),
    (-0.1, 0.2),
    (-3, 3),
    (-3, 3),
    (0, 0.6),
]
CYLINDER_LIMITS = [
    (-np.inf, np.inf),
    (SHALLOWEST, np.inf),
    (np.log(THINNEST), np.log(1.5)),
    (0, np.log(81)),
]


class Prior(NamedTuple):
    unknown: int
    value: float
    error: float


@dataclass(frozen=True, eq=False)
class State:
    """Lengths are in wavelengths in air. INDEX, SCALE, RADIUS and FILLING are logarithms, and LOSS
    is the loss tangent. DELAY is index times cover, so a new index leaves the apex where it is.

    SCALE strengthens the echoes and BEAM their flanks; both are 0 for a true line source.
    GAIN is there to be found out: left unmodeled, it would pass for a larger radius.
    DISPERSION is ten times what `Patch.spectra` takes.
    """

    values: FloatArray
    metal: tuple[bool, ...]
    period: float
    priors: tuple[Prior, ...] = ()

    def of(self, cylinder: int, unknown: int) -> int:
        return SHARED + 4 * cylinder + unknown

    def changed(self, cylinder: int, metal: bool, **values: float) -> "State":
        new = self.values.copy()
        for name, value in values.items():
            new[self.of(cylinder, ("place", "delay", "radius", "filling").index(name))] = value
        kinds = tuple(metal if k == cylinder else old for k, old in enumerate(self.metal))
        return replace(self, values=new, metal=kinds)

    def cylinder(self, number: int) -> Cylinder:
        place, delay, radius, filling = self.values[self.of(number, 0) :][:4].tolist()
        wavelength, index = C * self.period, float(np.exp(self.values[INDEX]))
        inside = None if self.metal[number] else float(np.exp(filling))
        return Cylinder(
            place * wavelength,
            delay * wavelength / index,
            float(np.exp(radius)) * wavelength,
            inside,
        )

    def scene(self, only: int | None = None) -> Scene:
        permittivity = float(np.exp(2 * self.values[INDEX]))
        conductor = 2 * np.pi / self.period * VACUUM_PERMITTIVITY * permittivity
        return Scene(
            permittivity=permittivity,
            conductivity=float(self.values[LOSS] * conductor),
            height=float(self.values[HEIGHT] * C * self.period),
            offset=float(self.values[OFFSET] * C * self.period),
            cylinders=[
                self.cylinder(k) for k in (range(len(self.metal)) if only is None else [only])
            ],
        )

    def spectra(self, patch: Patch, only: int | None = None) -> np.ndarray:
        return patch.spectra(self.scene(only), self.values[DISPERSION] / 10, self.values[GAIN])

    def traces(self, patch: Patch) -> np.ndarray:
        scale, beam, gain = self.values[[SCALE, BEAM, GAIN]]
        return np.exp(scale) * patch.traces(self.spectra(patch), beam, gain)

    def bounds(self) -> tuple[FloatArray, FloatArray]:
        count = len(self.metal)
        low, high = np.transpose([*SHARED_LIMITS, *CYLINDER_LIMITS * count])
        return low, high


@dataclass(frozen=True, eq=False)
class Solution:
    """`jacobian` is by the `free` unknowns. `cost` is the share of the data's energy left over."""

    state: State
    cost: float
    free: BoolArray
    jacobian: FloatArray


def misfit(patch: Patch, state: State) -> FloatArray:
    try:
        left = patch.data - state.traces(patch)
    except InputError:  # two cylinders have met
        left = 2 * patch.data
    relative = patch.weights * left / np.linalg.norm(patch.weights * patch.data)
    priors = [PRIOR_WEIGHT * (state.values[k] - usual) / error for k, usual, error in state.priors]
    return np.append(relative.ravel().view(float), priors)


def solve(
    patch: Patch, state: State, free: BoolArray, steps: int, enough: float = SETTLED
) -> Solution:
    """Levenberg-Marquardt. Each Jacobian takes a solve for every unknown, so it is patched by
    Broyden's rule until it stops helping; scipy's would be renewed at every step."""
    free = free.copy()
    for number, metal in enumerate(state.metal):
        free[state.of(number, FILLING)] &= not metal
    columns, (low, high) = np.flatnonzero(free), state.bounds()
    state = replace(state, values=np.clip(state.values, low, high))
    residual, damping = misfit(patch, state), 1e-3

    def moved(change: FloatArray) -> State:
        values = state.values.copy()
        values[columns] = np.clip(values[columns] + change, low[columns], high[columns])
        return replace(state, values=values)

    for _ in range(steps):
        before = float(residual @ residual)
        nudges = np.diag(np.where(state.values[columns] + STEP > high[columns], -STEP, STEP))
        jacobian = np.column_stack([(misfit(patch, moved(n)) - residual) / n.sum() for n in nudges])
        patched = jacobian
        for _ in range(5):
            at = state.values[columns]
            trial = moved(
                _step(patched, residual, damping, at <= low[columns], at >= high[columns])
            )
            new, change = misfit(patch, trial), trial.values[columns] - at
            gain = 1 - (new @ new) / (residual @ residual)
            surprise = new - residual - patched @ change
            patched = patched + np.outer(surprise, change) / (change @ change + 1e-30)
            damping *= 0.3 if gain > 0 else 8
            if gain > 0:
                state, residual = trial, new
            if abs(gain) < enough / 4:
                break
        if residual @ residual > (1 - enough) * before:
            break
    return Solution(state, float(residual @ residual), free, jacobian)


def _step(
    jacobian: FloatArray,
    residual: FloatArray,
    damping: float,
    at_low: BoolArray,
    at_high: BoolArray,
) -> FloatArray:
    gradient, normal = jacobian.T @ residual, jacobian.T @ jacobian
    moving = ~((at_low & (gradient > 0)) | (at_high & (gradient < 0)))
    damped = normal + np.diag(damping * np.diag(normal) + 1e-9)
    step = np.zeros(gradient.size)
    step[moving] = -np.linalg.solve(damped[np.ix_(moving, moving)], gradient[moving])
    return step / max(1, np.abs(step).max() / 0.5)
