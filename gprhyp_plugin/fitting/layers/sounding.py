"""Interfaces from a bare 2-D source's background trace, by fitting its exact field.

That parts an echo from the direct wave, and its strength gives the contrast. A real antenna's
ringing is not known well enough for it.
"""

import functools
from typing import NamedTuple

import numpy as np

from gprhyp_plugin.fitting.solver import Bounds, linearized, normal_matrix, solve
from gprhyp_plugin.model.acquisition import Acquisition
from gprhyp_plugin.model.antenna import Antenna
from gprhyp_plugin.model.ground import USUAL_INDEX, Ground, Layer, lossy
from gprhyp_plugin.model.section import SAMPLES_PER_PERIOD, Section
from gprhyp_plugin.model.strata import Interface
from gprhyp_plugin.model.units import ComplexArray, FloatArray, IntArray
from gprhyp_plugin.physics.fullwave.halfspace import direct_field
from gprhyp_plugin.physics.rays.refraction import point_depth, point_time
from gprhyp_plugin.processing.direct_wave import LEAST_OFFSET
from gprhyp_plugin.processing.filters import response
from gprhyp_plugin.processing.traces import sampled

# The unknowns, each as its usual value, standard error, limits and longest step. The wavelet is
# f^POWER exp(-WIDTH f^2), as every derivative of a Gaussian, and comes DELAY periods late. Each
# interface adds its layer's optical thickness in wavelengths, and its contrast.
DELAY, POWER, WIDTH, INDEX, LOSS = range(5)
SHARED = [
    (0.0, 1.0, -1.0, 1.0, 0.2),
    (3.0, 2.0, 0.0, 8.0, 1.0),
    (1.5, 2.0, 0.2, 8.0, 0.7),
    (np.log(USUAL_INDEX), 0.4, 0.1, 2.2, 0.3),
    (0.02, 0.03, 0.0, 0.3, 0.05),
]
EACH = [(0.0, 1e3, 0.15, 1e3, 0.1), (0.0, 0.6, -1.2, 1.2, 0.3)]
BAND, LEAD, LONGEST = (0.15, 2.6), 2.0, 24  # times the frequency; periods before zero, and after
# What the background may be off by: shares of the echoes that cross it, of itself, of its peak.
UNCERTAIN = (0.5, 0.015, 0.002)
EVIDENT, BETTER = 25.0, 0.5  # the chi-square that an interface must remove, and its share of all
TRUSTED = 6.0  # the chi-square of a period, up to which the model describes the background
TRIED = 0.25  # the contrast from which a search starts, with either sign
# Standard errors beyond the fit's own: of the surface's log index on the ground and from the air,
# of a time in periods, and of a contrast, with a share of it for the loss above it.
SURFACE_ERRORS, TIME_ERROR, CONTRAST_ERRORS = (0.08, 0.025), 0.025, (0.015, 0.1)


class Sounding(NamedTuple):
    """The log index at the surface with its standard error, and the interfaces from the top."""

    surface: float
    error: float
    interfaces: list[Interface]


class _Background:
    def __init__(
        self, section: Section, cleaned: ComplexArray, acquisition: Acquisition, end: float
    ) -> None:
        period, self.section = section.period, section
        rows = (section.t > -LEAD * period) & (
            section.t < min(end, section.surface_time + LONGEST * period)
        )
        self.t, echoes = section.t[rows], sampled(cleaned)[:, rows]
        flat = sampled(section.signal)[:, rows] - echoes
        self.data = np.median(flat.real, axis=0) - 1j * np.median(flat.imag, axis=0)
        sizes = np.median(np.abs(echoes), axis=0), np.abs(self.data), np.abs(self.data).max()
        spread = np.sqrt(
            sum((share * size) ** 2 for share, size in zip(UNCERTAIN, sizes, strict=True))
        )
        self.weights = 1 / spread / np.sqrt(SAMPLES_PER_PERIOD)

        self.relative = np.arange(*BAND, period / (np.ptp(self.t) + 4 * period))
        self.frequencies = self.relative / period
        self.synthesis = np.exp(-2j * np.pi * np.outer(self.t, self.frequencies))
        self.synthesis *= response(self.frequencies, acquisition.band, acquisition.dewow)
        stated = acquisition.antenna
        offset = max(stated.offset, LEAST_OFFSET * section.wavelength)
        self.antenna = Antenna(stated.height, offset, stated.polarization)
        self.field = functools.cache(
            lambda ground: direct_field(self.frequencies, ground, self.antenna)
        )

    def ground(self, values: FloatArray) -> Ground:
        optical, contrasts = values[len(SHARED) :].reshape(-1, 2).T
        indexes = np.maximum(np.exp(values[INDEX] + np.cumsum([0, *contrasts])), 1).tolist()
        conductivity = values[LOSS] * indexes[0] ** 2 / lossy(0, 1, self.section.frequency).imag
        layers = (
            Layer(size * self.section.wavelength / n, n**2, conductivity)
            for size, n in zip(optical, indexes, strict=False)
        )
        return Ground(indexes[-1], conductivity, layers=tuple(layers))

    def left(self, values: FloatArray) -> ComplexArray:
        """Data less model, in standard errors."""
        f = self.relative
        wavelet = f ** values[POWER] * np.exp(
            -values[WIDTH] * f**2 + 2j * np.pi * values[DELAY] * f
        )
        model = self.weights * (self.synthesis @ (wavelet * self.field(self.ground(values))))
        data = self.weights * self.data
        return data - model * (np.vdot(model, data) / np.vdot(model, model))

    def fit(self, start: FloatArray, free: int, steps: int) -> tuple[float, FloatArray, FloatArray]:
        """The chi-square, the unknowns and their covariance, with the first `free` of them free."""
        usual, errors, *limits = np.transpose(SHARED + EACH * ((start.size - len(SHARED)) // 2))
        moving = np.arange(start.size) < free

        def misfit(rows: FloatArray) -> FloatArray:
            return np.append(self.left(rows[0]).view(float), (rows[0] - usual) / errors)[None]

        def problem(rows: FloatArray, _: IntArray) -> tuple[FloatArray, FloatArray]:
            return linearized(misfit, rows, moving)

        best, left, jacobian = solve(problem, start[None], moving, Bounds(*limits), 0.02, steps)
        return float(np.sum(left**2)), best[0], np.linalg.inv(normal_matrix(jacobian, moving))[0]

    def with_interface(self, values: FloatArray) -> tuple[float, FloatArray, FloatArray]:
        """The best fit with one more, near the largest echo that is left."""
        section, ground, left = self.section, self.ground(values), np.abs(self.left(values))
        time = self.t[np.argmax(left * (self.t > section.surface_time + section.period / 2))]
        depth = max(float(point_depth(time, ground, section.antenna)), 1e-6)
        optical = depth * ground.mean_index(depth) / section.wavelength
        thicknesses, contrasts = values[len(SHARED) :].reshape(-1, 2).T
        trials = []
        for shift in (-1 / 8, 0, 1 / 8):
            for contrast in (-TRIED, TRIED):
                depths, steps = np.transpose(
                    sorted(
                        [
                            *zip(np.cumsum(thicknesses), contrasts, strict=True),
                            (optical + shift, contrast),
                        ]
                    )
                )
                pairs = np.column_stack([np.diff(depths, prepend=0), steps]).ravel()
                trials.append(self.fit(np.r_[values[: len(SHARED)], pairs], INDEX, 2))
        trials.sort(key=lambda trial: trial[0])
        return min((self.fit(one[1], one[1].size, 7) for one in trials[:2]), key=lambda one: one[0])


def sound(
    section: Section, cleaned: ComplexArray, acquisition: Acquisition, end: float, most: int
) -> Sounding | None:
    """Up to `most` interfaces before the time `end`. None if flat layers do not explain the
    background. `cleaned` is the section's signal without it."""
    if section.t[0] > -section.period / 2 or end < section.surface_time + section.period:
        return None
    background = _Background(section, cleaned, acquisition, end)
    start = background.fit(np.array(SHARED)[:, 0], INDEX, 6)[1]
    chi, values, covariance = background.fit(start, LOSS, 6)
    for _ in range(most):
        if chi < EVIDENT:
            break
        trial = background.with_interface(values)
        if chi - trial[0] < max(EVIDENT, BETTER * chi):
            break
        chi, values, covariance = trial
    misfit = chi / float(np.ptp(background.t)) * section.period
    if misfit > TRUSTED:
        return None
    errors, ground = np.sqrt(np.diag(covariance) * max(misfit, 1)), background.ground(values)
    interfaces = []
    for number, depth in enumerate(ground.tops[1:]):
        at = len(SHARED) + 2 * number
        floor = np.hypot(CONTRAST_ERRORS[0], CONTRAST_ERRORS[1] * values[at + 1])
        interfaces.append(
            Interface(
                float(point_time(np.zeros(1), depth, ground, section.antenna)[0]),
                float(np.hypot(TIME_ERROR, 2 * errors[at]) * section.period),
                float(values[at + 1]),
                float(np.hypot(floor, errors[at + 1])),
            )
        )
    # From the air the surface's echo is weighed against the direct wave, which the offset sets.
    by_offset = acquisition.offset.error / background.antenna.offset / 2
    floor = np.hypot(SURFACE_ERRORS[not acquisition.on_ground], by_offset)
    return Sounding(float(values[INDEX]), float(np.hypot(floor, errors[INDEX])), interfaces)
