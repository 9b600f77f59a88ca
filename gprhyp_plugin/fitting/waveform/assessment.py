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
    METAL,
    PLACE,
    RADIUS,
    SCALE,
    misfit_variance,
    noise_in,
)
from gprhyp_plugin.model.acquisition import Acquisition
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.results import FIXED, UNRESOLVED, Z95, Estimate, Fit, Model, Target, Traces
from gprhyp_plugin.model.units import C, FloatArray
from gprhyp_plugin.physics.rays.laws import travel_time

LEAST_MARGIN = 0.05
UNEXPLAINED = (0.02, 0.15)  # the most of an echo's energy beyond noise: a line source, a real one
STRENGTHS = (0.3, 0.45)  # the most that a fit may strengthen an echo and its flanks, as logarithms
NEEDED = 0.03  # of the model's energy along a curve, which that curve's own cylinder must give
# gprMax makes metal of every edge of a cell whose center is inside, which adds so many cells.
STAIRCASE = 0.4
MOST_GAIN = 0.025  # nepers a period
# What a bar's own shape and the ground's grain do, as standard errors of the logarithm.
FLOORS = {"cover": 0.012, "permittivity": 0.016, "radius": 0.12}
BY_UNLIKENESS = {
    "cover": 0.15,
    "permittivity": 0.25,
    "radius": 0.5,
}  # more, for a unit unlike its model
FROM_AIR = 1.4  # times those, because the angles in the ground are narrower
BY_MISFIT = 2.5  # a wave's front, on which the misfit is measured, shows little of its shape
BORROWED, UNLIKE = 0.3, 0.2  # the least of that for another antenna's table, and what is much
PLACE_FLOOR = 0.01  # wavelengths in the ground
LOSS_FLOOR = 0.25  # of the conductivity, which the spreading of a 3-D source would imitate
MARGIN_OVER_MISFIT = 5  # an alternative must be worse by so many times what is unexplained
AIR_LIKE = 1.8  # a filling's permittivity under that of any plastic
NO_DIRECT_WAVE = "it needs the direct wave, which this record lacks"
NO_TARGET = "the other targets explain its echo, so it may be no target at all"
SHOWN = 0.05  # of an echo's weight, down to which its picture reaches


class Assessment:
    """`cell` is gprMax's cell size in m, if the data are known to be its."""

    def __init__(
        self, patch: Patch, found: SearchResult, acquisition: Acquisition, cell: float
    ) -> None:
        self.real, self.cell = patch.source.radiator is not None, cell
        self.unlike = unlikeness(acquisition) if self.real else 0.0
        widening = 1 if acquisition.on_ground else FROM_AIR
        self.floors = {
            k: np.hypot(widening * FLOORS[k], BY_UNLIKENESS[k] * self.unlike) for k in FLOORS
        }
        self.patch, self.found, self.state = patch, found, found.solution.state
        self.model = self.state.traces(patch)
        left = patch.data - self.model
        self.beyond = np.sum(patch.masks * (np.abs(left) ** 2 - noise_in(left)), axis=(1, 2))
        self.energy = np.sum(patch.masks * np.abs(self.model) ** 2, axis=(1, 2))
        self.unexplained = np.clip(self.beyond / (self.energy + 1e-30), 0, 1)

        solution = found.solution
        self.variance = misfit_variance(patch, solution)
        self.normal, self.covariance = np.zeros((2, solution.free.size, solution.free.size))
        free, normal = np.ix_(solution.free, solution.free), solution.jacobian.T @ solution.jacobian
        self.normal[free] = normal = normal + 1e-12 * np.eye(len(normal))
        self.covariance[free] = self.variance * np.linalg.inv(normal)

    def _own_error(self, number: int) -> float:
        """Of a log radius, if everything that the bars share were known."""
        mine = [
            k
            for k in range(self.state.of(number, 0), self.state.of(number + 1, 0))
            if self.found.solution.free[k]
        ]
        if (place := self.state.of(number, RADIUS)) not in mine:
            return 0.0
        inverse = np.linalg.inv(self.normal[np.ix_(mine, mine)])
        return float(np.sqrt(self.variance * np.abs(np.diag(inverse))[mine.index(place)]))

    def _error(self, weights: dict[int, float]) -> float:
        direction = np.zeros(len(self.covariance))
        direction[list(weights)] = list(weights.values())
        return float(np.sqrt(np.abs(direction @ self.covariance @ direction)))

    def _objection(self, number: int, margin: float) -> str | None:
        share, values = self.unexplained[number], self.state.values
        own = self.patch.traces(self.state.spectra(self.patch, number), *values[[BEAM, GAIN]])
        energy = np.exp(2 * values[SCALE]) * np.sum(self.patch.masks[number] * np.abs(own) ** 2)
        if share > UNEXPLAINED[self.real]:
            return left_over(share, self.real)
        if energy < max(NEEDED * self.energy[number], 2 * self.beyond[number]):
            return NO_TARGET
        if values[GAIN] > MOST_GAIN:
            return "the data carry gain, which hides the echo's true strength"
        causes = "gain does that, or another antenna"
        if abs(values[SCALE]) > STRENGTHS[0] + 2 * self.unlike:
            much = np.exp(abs(values[SCALE]))
            return f"the echo's strength is {much:.2g} times off the model's; {causes}"
        if abs(values[BEAM]) > STRENGTHS[1] + self.unlike:
            return f"the echo's flanks do not fade as the model's; {causes}"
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
        if one.permittivity is None and FIXED not in (target.cover.status, target.radius.status):
            added = min(STAIRCASE * self.cell, one.radius / 2)
            one = replace(one, cover=one.cover + added, radius=one.radius - added)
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
            "wall_m": one.wall if one.permittivity else None,
            "unexplained": float(self.unexplained[number]),
            "radius_error": float(np.hypot(errors["radius"], self.floors["radius"])),
            "radius_scatter": self._own_error(number),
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
        if self.state.kinds[number] == METAL:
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
            patch.window.t[crop[0].ravel()],
            patch.data[crop].conj().T,
            self.model[crop].conj().T,
            1 / patch.period,
        )


def unlikeness(acquisition: Acquisition) -> float:
    """How far a real antenna is from its table, as a share of its waves' amplitude."""
    misfit = 1.0 if acquisition.model_misfit is None else acquisition.model_misfit
    return float(
        np.hypot(BY_MISFIT * np.sqrt(misfit), 0 if acquisition.antenna_type.table else BORROWED)
    )


def left_over(share: float, real: bool) -> str:
    causes = (
        "an antenna unlike its model, " * real
        + "clutter, uneven ground or a target that is not round"
    )
    return (
        f"the model leaves {100 * min(share, 1):.3g} % of the echo unexplained; {causes} does that"
    )


def _unconfirmed(radius: Estimate) -> Estimate:
    """What the waveform cannot confirm is no resolved radius."""
    return radius if radius.status == FIXED else Estimate(None, 0.0, radius.high, UNRESOLVED)


def refused(target: Target, reason: str) -> Target:
    """The ray result stands."""
    radius = _unconfirmed(target.radius)
    note = Notice("waveform_not_used", reason=reason)
    fits = {**target.fits, "waveform": Fit(reason=reason)}
    return replace(target, radius=radius, fits=fits, notes=(*target.notes, note))
