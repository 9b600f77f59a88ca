"""A patch's scene as a vector of unknowns of about equal weight, and its least-squares fit."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from gprhyp_plugin.fitting.waveform.patch import Patch
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.ground import SLOWEST, WATER
from gprhyp_plugin.model.scene import Cylinder, Scene
from gprhyp_plugin.model.units import VACUUM_PERMITTIVITY, BoolArray, C, ComplexArray, FloatArray

# The vector starts with these, and goes on with five for each cylinder.
INDEX, LOSS, HEIGHT, OFFSET, DISPERSION, SCALE, BEAM, GAIN = range(8)
SHARED = 8
PLACE, DELAY, RADIUS, FILLING, WALL = range(5)
EACH = ("place", "delay", "radius", "filling", "wall")
METAL, DRY, WET = "metal", "dry", "wet"  # a dry cylinder may be a void, a rod or an empty pipe
# A wall's share of the radius, as its usual value and standard error. A void has none.
WALLS = {METAL: (0.0, 1.0), DRY: (0.1, 0.1), WET: (0.13, 0.06)}
WATER_ERROR, WATER_CONDUCTIVITY = 0.05, 0.02  # of its log permittivity; of tap water, in S/m
STEP = 2e-3
PRIOR_WEIGHT = 0.005  # a standard error costs at least as much as this share of the amplitude
SURFACE_ERROR = 0.03  # of the log strength of the surface's echo
COHERENT_SAMPLES = 12  # an echo's worth of misfit that is not noise counts as so many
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
    (0, np.log(90)),
    (0, 0.5),
]


class Prior(NamedTuple):
    unknown: int
    value: float
    error: float


@dataclass(frozen=True, eq=False)
class State:
    """Lengths are in wavelengths in air. INDEX, SCALE, RADIUS and FILLING are logarithms, and LOSS
    is the loss tangent. WALL is a share of the radius. DELAY is index times cover, so a new
    index leaves the apex where it is.

    SCALE strengthens the echoes and BEAM their flanks; both are 0 for a true line source.
    GAIN is there to be found out: left unmodeled, it would pass for a larger radius.
    DISPERSION is ten times what `Patch.spectra` takes.
    """

    values: FloatArray
    kinds: tuple[str, ...]
    period: float
    priors: tuple[Prior, ...] = ()
    prior_weight: float = PRIOR_WEIGHT

    def of(self, cylinder: int, unknown: int) -> int:
        return SHARED + len(EACH) * cylinder + unknown

    def changed(self, cylinder: int, kind: str, **values: float) -> "State":
        new = self.values.copy()
        for name, value in values.items():
            new[self.of(cylinder, EACH.index(name))] = value
        kinds = tuple(kind if k == cylinder else old for k, old in enumerate(self.kinds))
        return replace(self, values=new, kinds=kinds)

    def own(self, number: int) -> FloatArray:
        return self.values[self.of(number, 0) : self.of(number + 1, 0)]

    def cylinder(self, number: int) -> Cylinder:
        (place, delay, size, filling, wall), kind = self.own(number).tolist(), self.kinds[number]
        wavelength, index = C * self.period, float(np.exp(self.values[INDEX]))
        radius = float(np.exp(size)) * wavelength
        solid = Cylinder(place * wavelength, delay * wavelength / index, radius)
        if kind == METAL:
            return solid
        conductivity = WATER_CONDUCTIVITY * (kind == WET)
        return replace(
            solid,
            permittivity=float(np.exp(filling)),
            wall=wall * radius,
            conductivity=conductivity,
        )

    def surprises(self) -> list[float]:
        """How far each unknown with a prior lies from it, in standard errors."""
        priors = list(self.priors)
        for number, kind in enumerate(self.kinds):
            priors += [Prior(self.of(number, WALL), *WALLS[kind])] * (kind != METAL)
            priors += [Prior(self.of(number, FILLING), np.log(WATER), WATER_ERROR)] * (kind == WET)
        return [(self.values[k] - usual) / error for k, usual, error in priors]

    def scene(self, only: int | None = None) -> Scene:
        permittivity = float(np.exp(2 * self.values[INDEX]))
        conductor = 2 * np.pi / self.period * VACUUM_PERMITTIVITY * permittivity
        return Scene(
            permittivity=permittivity,
            conductivity=float(self.values[LOSS] * conductor),
            height=float(self.values[HEIGHT] * C * self.period),
            offset=float(self.values[OFFSET] * C * self.period),
            cylinders=[
                self.cylinder(k) for k in (range(len(self.kinds)) if only is None else [only])
            ],
        )

    def spectra(self, patch: Patch, only: int | None = None) -> np.ndarray:
        return patch.spectra(self.scene(only), self.values[DISPERSION] / 10, self.values[GAIN])

    def traces(self, patch: Patch) -> np.ndarray:
        scale, beam, gain = self.values[[SCALE, BEAM, GAIN]]
        return np.exp(scale) * patch.traces(self.spectra(patch), beam, gain)

    def bounds(self) -> tuple[FloatArray, FloatArray]:
        count = len(self.kinds)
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
    imbalance = patch.imbalance(
        state.scene(only=0), state.values[DISPERSION] / 10, state.values[GAIN]
    )
    relative = patch.weights * left / np.linalg.norm(patch.weights * patch.data)
    priors = np.multiply(state.prior_weight, [*state.surprises(), imbalance / SURFACE_ERROR])
    return np.append(relative.ravel().view(float), priors)


def noise_in(left: ComplexArray) -> float:
    """Its variance. Noise differs from trace to trace, where what the model misses does not."""
    return float(np.median(np.mean(np.abs(np.diff(left, 2, axis=1)) ** 2, axis=1))) / 6


def misfit_variance(patch: Patch, solution: Solution) -> float:
    """That of white noise which would move the solution as far as its misfit may have."""
    left, samples = patch.data - solution.state.traces(patch), np.sum(patch.weights**2)
    energy = np.linalg.norm(patch.weights * patch.data) ** 2
    whole = float(np.linalg.norm(patch.weights * left) ** 2 / energy)
    white = min(float(noise_in(left) * samples / energy), whole)
    return float(2 * white / samples + (whole - white) / (COHERENT_SAMPLES * len(patch.masks)))


def solve(
    patch: Patch, state: State, free: BoolArray, steps: int, enough: float = SETTLED
) -> Solution:
    """Levenberg-Marquardt. Each Jacobian takes a solve for every unknown, so it is patched by
    Broyden's rule until it stops helping; scipy's would be renewed at every step."""
    free = free.copy()
    for number, kind in enumerate(state.kinds):
        free[[state.of(number, FILLING), state.of(number, WALL)]] &= kind != METAL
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
