"""Whether a waveform fit may be believed, and with what intervals."""

from dataclasses import replace

import numpy as np

from gprhyp_plugin.fitting.estimates import (
    WIDEST_COVER,
    WIDEST_PERMITTIVITY,
    WIDEST_RADIUS,
    estimate,
)
from gprhyp_plugin.fitting.waveform.patch import Patch
from gprhyp_plugin.fitting.waveform.search import Found
from gprhyp_plugin.fitting.waveform.unknowns import (
    BEAM,
    DELAY,
    FILLING,
    GAIN,
    INDEX,
    LOSS,
    PLACE,
    RADIUS,
    SCALE,
)
from gprhyp_plugin.model.acquisition import Acquisition
from gprhyp_plugin.model.results import FIXED, UNRESOLVED, Estimate, Fit, Model, Target, Traces
from gprhyp_plugin.model.units import C, FloatArray
from gprhyp_plugin.physics.rays.laws import travel_time

# The most that may be left of an echo's energy beyond noise, and the largest scale and beam. A
# real antenna can imitate a line source over another bar, so it has to do so much better.
BARE_LIMITS, SHIELDED_LIMITS = (0.02, 0.3, 0.45), (0.004, 0.12, 0.2)
LEAST_MARGIN = 0.05
MOST_GAIN = 0.025  # nepers a period
# What a bar's own shape and the ground's grain do, as standard errors of the logarithm.
FLOORS = {"cover": 0.012, "permittivity": 0.016, "radius": 0.12}


class Verdict:
    def __init__(self, patch: Patch, found: Found, known: Acquisition) -> None:
        self.limits = SHIELDED_LIMITS if known.shielded else BARE_LIMITS
        self.floors = FLOORS if known.on_ground else {k: 1.4 * size for k, size in FLOORS.items()}
        self.patch, self.found, self.state = patch, found, found.solution.state
        self.model = self.state.traces(patch)
        left = patch.data - self.model
        # Noise differs from trace to trace, where what the model misses does not.
        noise = np.median(np.mean(np.abs(np.diff(left, 2, axis=1)) ** 2, axis=1)) / 6
        beyond = np.sum(patch.masks * (np.abs(left) ** 2 - noise), axis=(1, 2))
        energy = np.sum(patch.masks * np.abs(self.model) ** 2, axis=(1, 2))
        self.unexplained = np.clip(beyond / (energy + 1e-30), 0, 1)

        solution, samples = found.solution, np.sum(patch.weights**2)
        white = min(
            noise * samples / np.linalg.norm(patch.weights * patch.data) ** 2, solution.cost
        )
        # A misfit that is coherent counts as a dozen samples an echo.
        variance = 2 * white / samples + (solution.cost - white) / (12 * len(patch.masks))
        normal = solution.jacobian.T @ solution.jacobian
        self.covariance = np.zeros((solution.free.size,) * 2)
        inverse = np.linalg.inv(normal + 1e-12 * np.eye(len(normal)))
        self.covariance[np.ix_(solution.free, solution.free)] = variance * inverse

    def _error(self, weights: dict[int, float]) -> float:
        direction = np.zeros(len(self.covariance))
        direction[list(weights)] = list(weights.values())
        return float(np.sqrt(np.abs(direction @ self.covariance @ direction)))

    def _objection(self, number: int, margin: float) -> str | None:
        share, values = self.unexplained[number], self.state.values
        if share > self.limits[0]:
            return (
                f"the model leaves {100 * share:.2g} % of the echo unexplained; a real antenna, "
                "gain, or uneven ground does that"
            )
        if abs(values[SCALE]) > self.limits[1] or abs(values[BEAM]) > self.limits[2]:
            return "the echo's strength is not a line source's; a real antenna or gain does that"
        if values[GAIN] > MOST_GAIN:
            return "the data carry gain, which hides the echo's true strength"
        if margin < max(LEAST_MARGIN, 5 * share):
            return "another material or another cycle fits nearly as well"
        low, high = self.state.bounds()
        held = [INDEX, self.state.of(number, DELAY), self.state.of(number, RADIUS)]
        if np.any(((values <= low) | (values >= high))[held] & self.found.solution.free[held]):
            return "the fit stopped at the limit of its search"
        return None

    def applied(self, target: Target, number: int, margin: float) -> Target:
        """The target with the waveform's values, or with the reason why it keeps the rays'."""
        reason, pictures = self._objection(number, margin), self._pictures(number)
        if reason:
            return replace(refused(target, reason), _traces=pictures)
        state, scene = self.state, self.state.scene(only=number)
        one, at = scene.cylinders[0], state.of(number, 0)
        errors = {
            "cover": self._error({at + DELAY: 1 / state.values[at + DELAY], INDEX: -1}),
            "permittivity": self._error({INDEX: 2}),
            "radius": self._error({at + RADIUS: 1}),
        }

        def interval(name: str, value: float, widest: float) -> Estimate:
            if getattr(target, name).status == FIXED:
                return Estimate.fixed(getattr(target, name).value)
            factor = float(np.exp(min(1.96 * np.hypot(errors[name], self.floors[name]), 10)))
            return estimate(value, value / factor, value * factor, widest)

        in_ground = C * state.period / np.sqrt(scene.permittivity)
        across = 1.96 * np.hypot(C * state.period * self._error({at + PLACE: 1}), 0.01 * in_ground)
        loss = scene.conductivity / max(state.values[LOSS], 1e-9) * self._error({LOSS: 1})
        values = {
            "x_m": one.x,
            "cover_m": one.cover,
            "permittivity": scene.permittivity,
            "radius_m": one.radius,
            "conductivity_s_per_m": scene.conductivity,
            "conductivity_error_s_per_m": float(np.hypot(loss, 0.25 * scene.conductivity)),
            "material": self._material(number),
            "filling_permittivity": one.permittivity,
            "unexplained": float(self.unexplained[number]),
        }
        return replace(
            target,
            method="waveform",
            material=self._material(number),
            x=Estimate(one.x, one.x - across, one.x + across),
            cover=interval("cover", one.cover, WIDEST_COVER),
            permittivity=interval("permittivity", scene.permittivity, WIDEST_PERMITTIVITY),
            radius=interval("radius", one.radius, WIDEST_RADIUS),
            fits={**target.fits, "waveform": Fit(values)},
            cover_errors={
                "model": float(one.cover * np.hypot(errors["cover"], self.floors["cover"]))
            },
            apex_time=float(travel_time(replace(scene, height=self.patch.ray_height), one.x)),
            _model=Model(one.x, one.cover, scene.permittivity, one.radius),
            _traces=pictures,
        )

    def _material(self, number: int) -> str:
        if self.state.metal[number]:
            return "metal"
        filling = np.exp(self.state.values[self.state.of(number, FILLING)])
        if filling < 1.8:
            return "void"
        return "plastic" if filling < np.exp(2 * self.state.values[INDEX]) else "wet filling"

    def _pictures(self, number: int) -> Traces:
        patch, mask = self.patch, self.patch.masks[number] > 0.05
        rows, columns = np.flatnonzero(mask.any(axis=1)), np.flatnonzero(mask.any(axis=0))
        crop = np.ix_(np.arange(rows[0], rows[-1] + 1), np.arange(columns[0], columns[-1] + 1))
        x: FloatArray = patch.x[crop[1].ravel()]
        return Traces(
            x,
            patch.t[crop[0].ravel()],
            patch.data[crop].conj().T,
            self.model[crop].conj().T,
            1 / patch.period,
        )


def refused(target: Target, reason: str) -> Target:
    """The ray result stands, but what the waveform cannot confirm is no resolved radius."""
    radius = target.radius
    if radius.status != FIXED:
        radius = Estimate(None, 0.0, radius.high, UNRESOLVED)
    note = f"the waveform fit was not used: {reason}"
    fits = {**target.fits, "waveform": Fit(reason=reason)}
    return replace(target, radius=radius, fits=fits, notes=(*target.notes, note))
