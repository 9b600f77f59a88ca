"""Eq. 1 fitted to a hodograph, with intervals. As on a line, the fit is repeated over a ladder
of radii, and errors that shift a whole hodograph are unknowns with priors."""

from dataclasses import dataclass, replace

import numpy as np

from gprhyp_plugin.detection.grid.geometry_fit import CYLINDER, INDEX, linearized, moved
from gprhyp_plugin.detection.grid.hodograph import fresnel, thinned
from gprhyp_plugin.detection.grid.separation import Body
from gprhyp_plugin.fitting import estimates
from gprhyp_plugin.fitting.near_field import FAR_ABOVE
from gprhyp_plugin.fitting.posterior import Z95, mixture_quantile, prior_weights
from gprhyp_plugin.model.oriented import Axis, OrientedCylinder, cover_of
from gprhyp_plugin.model.results import UNRESOLVED, Estimate
from gprhyp_plugin.model.settings import Settings
from gprhyp_plugin.model.units import FloatArray
from gprhyp_plugin.physics.near_field.dipole import dipole_lags
from gprhyp_plugin.physics.rays.oriented import Antennas, oriented_time
from gprhyp_plugin.processing.cube import Cube
from gprhyp_plugin.processing.time_zero import SKID

RATIOS = np.r_[0, np.geomspace(0.015, 2.5, 22)]  # radius over cover
STRETCH = 0.04  # the relative error of the moveout
GROUND_FLOOR = 0.012  # of the logarithm of cover and index, for ground that is not quite uniform
ANGLE_FLOOR = np.radians(0.3)


@dataclass(frozen=True, eq=False)
class Picked:
    """`errors` is what one standard error of each shared source adds, as (picks, sources).

    `by_skid` is what an assumed skid adds. It only widens the intervals: if it were fitted,
    it would take up other misfit and pull the permittivity down.
    """

    axis: Axis
    antennas: Antennas
    t: FloatArray
    errors: FloatArray
    by_skid: FloatArray
    independent: float


@dataclass(frozen=True, eq=False)
class Ladder:
    """`means` and `spreads` are (rungs, 5): across, azimuth, dip, log cover and log index."""

    axes: list[Axis]
    chi: FloatArray
    weights: FloatArray
    means: FloatArray
    spreads: FloatArray
    rms: float

    @property
    def best(self) -> Axis:
        return self.axes[int(np.argmax(np.cumsum(self.weights) >= 0.5))]

    @property
    def log_index(self) -> tuple[float, float]:
        mean = self.weights @ self.means[:, 4]
        variance = self.weights @ (self.spreads[:, 4] ** 2 + (self.means[:, 4] - mean) ** 2)
        return float(mean), float(np.sqrt(variance))


def picked(cube: Cube, body: Body, later: float, settings: Settings) -> Picked | None:
    """`later` is how much time zero has moved since the hodograph was followed."""
    echo, section, known = body.echo, cube.whole, cube.acquisition
    axis, blur = echo.axis, fresnel(echo.axis, section.wavelength, section.height)
    clear = echo.inner(blur if body.open_ends != 2 else 0) & (
        np.abs(echo.late) < 0.4 * section.period
    )
    clear &= np.abs(echo.across) < 1.3 * (axis.depth + section.height) + section.offset / 4
    clear &= np.abs(echo.amplitude) > 0.08 * np.percentile(np.abs(echo.amplitude), 98)
    rows = thinned(
        clear & (echo.purity > 0.4 * np.percentile(echo.purity[clear], 80))
        if clear.any()
        else clear
    )
    if rows.size < 10:
        return None
    antennas = cube.antennas.some(echo.traces[rows])
    across, delay, t = echo.across[rows], echo.delay[rows], (echo.times + echo.late)[rows] + later

    # A real antenna shows only part of a dipole's lag: the share is an unknown near a half.
    lag: FloatArray = np.zeros(rows.size)
    by_skid = lag
    if settings.near_field and known.height.value < FAR_ABOVE * section.wavelength:
        height = max(known.height.value, known.shielded * SKID * section.wavelength)
        crest = np.abs(echo.amplitude[rows]) ** 2 * np.exp(-delay / section.period)
        lag = dipole_lags(axis, antennas, crest, echo.frequency, height)
        if height > known.height.value:  # the skid is assumed, and may as well be missing
            by_skid = lag - dipole_lags(axis, antennas, crest, echo.frequency, known.height.value)
    skid = 2 * (known.height.value - section.height) * section.period / section.wavelength
    lag, one = lag - skid * settings.near_field, np.ones(rows.size)
    errors = (
        np.hypot(known.time_zero.error, 0.03 * section.period) * one,
        known.offset.error / (4 * section.wavelength / section.period) * axis.refraction * one,
        STRETCH * delay,
        lag / 2,
        0.03 * section.period * (delay / delay.max()) ** 2,
    )
    area = float(np.ptp(across)) * max(float(np.ptp(echo.along[rows])), blur)
    independent = min(float(rows.size), 8 + 4 * area / (section.wavelength / axis.refraction) ** 2)
    endless = axis._replace(start=-np.inf, end=np.inf)
    return Picked(endless, antennas, t - skid - lag / 2, np.array(errors).T, by_skid, independent)


def _solve(
    picks: Picked, axis: Axis, unknowns: tuple[int, ...], noise: FloatArray, radius: float | None
) -> tuple[Axis, FloatArray, float, FloatArray, FloatArray]:
    """The fit, its covariance and chi-square, the residuals, and how far the skid moves it."""
    count = len(unknowns)
    prior = np.diag(np.r_[np.full(count, 1.0), np.ones(picks.errors.shape[1])])
    for _ in range(8):
        times, jacobian = linearized(axis, picks.antennas, unknowns)
        design, miss = (
            np.hstack([jacobian, picks.errors]) / noise[:, None],
            (picks.t - times) / noise,
        )
        covariance = np.linalg.inv(design.T @ design + prior)
        step = covariance @ design.T @ miss
        axis = moved(axis, unknowns, step[:count] / max(1, np.abs(step[:count]).max() / 0.3))
        axis = axis if radius is None else axis._replace(radius=min(radius, 0.98 * axis.depth))
        if np.abs(step[:count]).max() < 1e-3:
            break
    left = miss - design @ step
    return (
        axis,
        covariance[:count, :count],
        float(left @ left + step[count:] @ step[count:]),
        left * noise,
        (covariance @ design.T @ (picks.by_skid / noise))[:count],
    )


def ladder(picks: Picked, period: float, index: float | None, radius: float | None) -> Ladder:
    """`index` and `radius` are held unless they are None."""
    unknowns = tuple(k for k in CYLINDER if k != INDEX or index is None)
    axis = picks.axis._replace(radius=min(radius or 0.0, 0.9 * picks.axis.depth))
    if index is not None:
        axis = axis._replace(refraction=index, depth=axis.depth * axis.refraction / index)
    noise = np.full(picks.t.size, period)
    for _ in range(3):  # stray picks get a larger noise
        axis, _, _, left, _ = _solve(picks, axis, unknowns, noise, radius)
        scatter = max(1.48 * float(np.median(np.abs(left))), 0.004 * period)
        noise = np.hypot(scatter, left / 3) * np.sqrt(picks.t.size / picks.independent)

    axes, chi, means, spreads, volumes = [], [], [], [], []
    for ratio in RATIOS if radius is None else [None]:
        if ratio is not None:
            cover = axis.depth - axis.radius
            axis = axis._replace(depth=cover * (1 + ratio), radius=cover * ratio)
        axis, covariance, square, _, by_skid = _solve(picks, axis, unknowns, noise, radius)
        errors = np.r_[np.sqrt(np.diag(covariance) + by_skid**2), 0][:5] * [axis.depth, 1, 1, 1, 1]
        across = picks.axis.plan(np.array(complex(axis.x, axis.y))).imag
        means.append(
            [
                across,
                axis.azimuth,
                axis.dip,
                np.log(max(cover_of(axis), 1e-4)),
                np.log(axis.refraction),
            ]
        )
        axes.append(axis)
        chi.append(square)
        spreads.append(errors)
        volumes.append(np.linalg.slogdet(covariance)[1] / 2)
    excess = np.array(chi) - min(chi)
    weights = prior_weights(
        np.log1p(RATIOS[None, : len(axes)]), (np.array(volumes) - excess / 2)[None]
    )[0]
    return Ladder(axes, excess, weights, np.array(means), np.array(spreads), scatter)


def reported(
    cube: Cube, body: Body, fit: Ladder, settings: Settings, index_error: float
) -> OrientedCylinder:
    """`index_error` is the standard error of the log index, if that was shared and held."""
    old, section = body.echo.axis, cube.whole
    whole = _with_ends(fit.best, old, cube)
    axis = (cube.within(whole) or whole).centered()
    open_ends = body.open_ends or axis.end < whole.end - cube.gap / 2
    blur = fresnel(axis, section.wavelength, section.height)
    floors = [
        0.02 * section.wavelength / axis.refraction,
        ANGLE_FLOOR,
        np.hypot(ANGLE_FLOOR, np.tan(axis.dip) * index_error),
        np.hypot(GROUND_FLOOR, index_error),
        np.hypot(GROUND_FLOOR, index_error),
    ]
    spreads = np.hypot(fit.spreads, floors)
    low, high = (
        mixture_quantile(fit.weights[None], fit.means[None], spreads[None], share)[0]
        for share in (0.025, 0.975)
    )
    half = (high - low) / 2
    end_error = Z95 * np.hypot(0.2 * blur, 0.3 * cube.gap)
    across = np.hypot(
        half[0] * np.array([np.sin(axis.azimuth), np.cos(axis.azimuth)]),
        end_error * np.array([np.cos(axis.azimuth), np.sin(axis.azimuth)]),
    )

    def around(value: float, error: float) -> Estimate:
        return Estimate(float(value), float(value - error), float(value + error))

    length = around(axis.end - axis.start, 1.4 * end_error)
    if open_ends:
        length = replace(length, high=np.inf, status=UNRESOLVED)
    allowed = np.flatnonzero(fit.chi <= Z95**2)
    bounds = [
        fit.axes[k].radius
        for k in (max(allowed[0] - 1, 0), min(allowed[-1] + 1, len(fit.axes) - 1))
    ]
    deeper = np.hypot(half[3], end_error * np.sin(axis.dip) / axis.depth) / half[3]
    center = np.log(max(cover_of(fit.best), 1e-4))
    cover = max(cover_of(axis), 1e-4) * np.exp(
        np.array([0, low[3] - center, high[3] - center]) * deeper
    )
    return OrientedCylinder(
        id=0,
        x=around(axis.x, across[0]),
        y=around(axis.y, across[1]),
        cover=estimates.estimate(
            float(cover[0]), float(cover[1]), float(cover[2]), estimates.WIDEST_COVER
        ),
        azimuth=around(np.degrees(axis.azimuth), np.degrees(half[1])),
        dip=around(np.degrees(axis.dip), np.degrees(half[2])),
        length=replace(length, low=max(length.low, 0.0)),
        permittivity=Estimate.fixed(settings.permittivity)
        if settings.permittivity
        else estimates.estimate(
            axis.refraction**2,
            float(np.exp(2 * low[4])),
            float(np.exp(2 * high[4])),
            estimates.WIDEST_PERMITTIVITY,
        ),
        radius=estimates.estimate(float(axis.radius), bounds[0], bounds[1], estimates.WIDEST_RADIUS)
        if settings.radius is None
        else Estimate.fixed(settings.radius),
        runs_off_grid=bool(open_ends),
        confidence=body.confidence,
        rms=fit.rms,
        _axis=axis,
    )


def _with_ends(axis: Axis, old: Axis, cube: Cube) -> Axis:
    """The ends were seen from places on the surface, and stay with those as the dip changes."""
    slant = np.clip(old.refraction * np.sin(old.dip), -0.95, 0.95)
    places = []
    for along in (old.start, old.end):
        x, y, depth = old.point(along)
        ahead = depth * np.tan(old.dip) + cube.antennas.height * slant / np.sqrt(1 - slant**2)
        places.append(complex(x, y) + ahead * np.exp(1j * old.azimuth))
    start, end = oriented_time(
        axis, cube.antennas._replace(places=np.array(places), directions=np.ones(2))
    )[1]
    return axis._replace(start=float(start), end=float(end)).centered()
