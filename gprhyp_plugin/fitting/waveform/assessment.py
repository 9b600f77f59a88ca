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
from gprhyp_plugin.fitting.waveform.search import SearchResult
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
from gprhyp_plugin.model.results import FIXED, UNRESOLVED, Z95, Estimate, Fit, Model, Target, Traces
from gprhyp_plugin.model.units import C, FloatArray
from gprhyp_plugin.physics.rays.laws import travel_time

LEAST_MARGIN = 0.05
MOST_GAIN = 0.025  # nepers a period
# What a bar's own shape and the ground's grain do, as standard errors of the logarithm.
FLOORS = {"cover": 0.012, "permittivity": 0.016, "radius": 0.12}
FROM_AIR = 1.4  # times those, because the angles in the ground are narrower
PLACE_FLOOR = 0.01  # wavelengths in the ground
LOSS_FLOOR = 0.25  # of the conductivity, which the spreading of a 3-D source would imitate
COHERENT_SAMPLES = 12  # an echo's worth of misfit that is not noise counts as so many
MARGIN_OVER_MISFIT = 5  # an alternative must be worse by so many times what is unexplained
AIR_LIKE = 1.8  # a filling's permittivity under that of any plastic
SHOWN = 0.05  # of an echo's weight, down to which its picture reaches


class Assessment:
    def __init__(self, patch: Patch, found: SearchResult, acquisition: Acquisition) -> None:
        self.limits = acquisition.antenna_type.waveform_limits
        self.floors = (
            FLOORS if acquisition.on_ground else {k: FROM_AIR * size for k, size in FLOORS.items()}
        )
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
        variance = 2 * white / samples + (solution.cost - white) / (
            COHERENT_SAMPLES * len(patch.masks)
        )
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
        if share > self.limits.unexplained:
            return (
                f"the model leaves {100 * share:.2g} % of the echo unexplained; a real antenna, "
                "gain, or uneven ground does that"
            )
        if abs(values[SCALE]) > self.limits.scale or abs(values[BEAM]) > self.limits.beam:
            return "the echo's strength is not a line source's; a real antenna or gain does that"
        if values[GAIN] > MOST_GAIN:
            return "the data carry gain, which hides the echo's true strength"
        if margin < max(LEAST_MARGIN, MARGIN_OVER_MISFIT * share):
            return "another material or another cycle fits nearly as well"
        low, high = self.state.bounds()
        held = [INDEX, self.state.of(number, DELAY), self.state.of(number, RADIUS)]
        if np.any(((values <= low) | (values >= high))[held] & self.found.solution.free[held]):
            return "the fit stopped at the limit of its search"
        return None

    def applied(self, target: Target, number: int, margin: float) -> Target:
        """The target with the waveform's values, or with the reason why it keeps the rays'."""
        if reason := self._objection(number, margin):
            return refused(target, reason)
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
            factor = float(np.exp(min(Z95 * np.hypot(errors[name], self.floors[name]), 10)))
            return estimate(value, value / factor, value * factor, widest)

        in_ground = C * state.period / np.sqrt(scene.permittivity)
        across = Z95 * np.hypot(
            C * state.period * self._error({at + PLACE: 1}), PLACE_FLOOR * in_ground
        )
        loss = scene.conductivity / max(state.values[LOSS], 1e-9) * self._error({LOSS: 1})
        values = {
            "x_m": one.x,
            "cover_m": one.cover,
            "permittivity": scene.permittivity,
            "radius_m": one.radius,
            "conductivity_s_per_m": scene.conductivity,
            "conductivity_error_s_per_m": float(np.hypot(loss, LOSS_FLOOR * scene.conductivity)),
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
            apex_time=float(travel_time(replace(scene, height=self.patch.antenna.height), one.x)),
            model=Model(one.x, one.cover, scene.permittivity, one.radius),
        )

    def _material(self, number: int) -> str:
        if self.state.metal[number]:
            return "metal"
        filling = np.exp(self.state.values[self.state.of(number, FILLING)])
        if filling < AIR_LIKE:
            return "void"
        return "plastic" if filling < np.exp(2 * self.state.values[INDEX]) else "wet filling"

    def traces(self, number: int) -> Traces:
        """Data and model around one echo."""
        patch, mask = self.patch, self.patch.masks[number] > SHOWN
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
