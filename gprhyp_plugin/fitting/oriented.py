"""From the echoes found under a grid to its cylinders. They are fitted as a line's curves are."""

from dataclasses import dataclass, replace

import numpy as np

from gprhyp_plugin.detection.grid.hodograph import Hodograph, fresnel, thinned
from gprhyp_plugin.detection.grid.separation import Body
from gprhyp_plugin.detection.picking import FADED, STEEPEST
from gprhyp_plugin.fitting.curves import COVER, INDEX, padded, padding_mask
from gprhyp_plugin.fitting.ground_model import evidence_of, uniform_index
from gprhyp_plugin.fitting.groups import Group, GroupFit, grouped
from gprhyp_plugin.fitting.hodographs import Hodographs
from gprhyp_plugin.fitting.near_field import NearField
from gprhyp_plugin.fitting.oriented_estimates import cylinder
from gprhyp_plugin.fitting.survey_errors import survey_errors
from gprhyp_plugin.model.ground import Ground
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.oriented import OrientedCylinder, cover_of
from gprhyp_plugin.model.results import USUAL_RATIO
from gprhyp_plugin.model.settings import Settings
from gprhyp_plugin.model.units import FloatArray, IntArray
from gprhyp_plugin.processing.cube import Cube

FEWEST_PICKS = 10  # for six parameters and their noise
LATEST = 0.4  # periods from the followed curve: a later pick may be on another cycle
PURE = 0.4  # of the purity of the clearest fifth of the picks: a pick with less is in clutter
# Picks count as so many independent ones, plus so many for each square wavelength that they span.
INDEPENDENT, INDEPENDENT_DENSITY = 8, 4
AS_POINTS = 1.15  # detection takes cylinders for thin, which lowers the permittivity about so much


@dataclass(frozen=True, eq=False)
class _Picks:
    """`rows` are places in the body's hodograph. `lag` is the near field's, still in `t`."""

    body: Body
    rows: IntArray
    t: FloatArray
    lag: FloatArray


def fit_cylinders(
    cube: Cube, bodies: list[Body], settings: Settings
) -> tuple[Cube, list[tuple[Body, OrientedCylinder]], list[Notice]]:
    """The cube with its final time zero, each body that has enough picks with its cylinder, and
    warnings."""
    if not bodies:
        return cube, [], []
    rough = AS_POINTS * np.median([body.echo.axis.ground.index for body in bodies]) ** 2
    first, cube = cube, cube.for_ground(Ground.of(settings.permittivity or rough))
    later = float(cube.whole.t[0] - first.whole.t[0])
    near_field = NearField(cube.acquisition, settings)
    picks = [one for body in bodies if (one := _picks(cube, body, later, near_field))]
    groups = [
        GroupFit(_group(cube, numbers, picks, settings))
        for numbers in grouped([one.rows.size for one in picks])
    ]
    fits, warnings = [group.alone() for group in groups], []
    if settings.joint and settings.permittivity is None and len(picks) > 1:
        nowhere = np.zeros(len(picks))
        shared = uniform_index(evidence_of(fits, nowhere + 0j, nowhere))
        fits = [group.with_index(shared.value, shared.shifts) for group in groups]
        if shared.disputed:
            warnings.append(Notice("cylinders_disagree"))
    cylinders = []
    for group, fit in zip(groups, fits, strict=True):
        assert isinstance(group.curves, Hodographs)
        rms = group.curves.rms(group.curves.times(group.best)).tolist()
        cylinders += [
            (body, cylinder(cube, body, group.curves, fit, row, rms[row]))
            for row, body in enumerate(picks[number].body for number in group.group.numbers)
        ]
    return cube, cylinders, warnings


def _picks(cube: Cube, body: Body, later: float, near_field: NearField) -> _Picks | None:
    """`later` is how much time zero has moved since the hodograph was followed."""
    echo, section = body.echo, cube.whole
    blur, strength = fresnel(echo.axis, section.wavelength, section.height), np.abs(echo.amplitude)
    clear = echo.inner(blur if body.open_ends != 2 else 0)
    clear &= np.abs(echo.late) < LATEST * section.period
    clear &= (
        np.abs(echo.across) < STEEPEST * (echo.axis.depth + section.height) + section.offset / 4
    )
    clear &= strength > FADED * np.percentile(strength, 98)
    if clear.any():
        clear &= echo.purity > PURE * np.percentile(echo.purity[clear], 80)
    rows = thinned(clear)
    if rows.size < FEWEST_PICKS:
        return None
    crest = strength[rows] ** 2 * np.exp(-echo.delay[rows] / section.period)
    stations = cube.stations.some(echo.traces[rows])
    lag = near_field.oriented_lags(echo.axis, stations, crest, echo.frequency)
    return _Picks(body, rows, (echo.times + echo.late)[rows] + later, lag)


def _group(cube: Cube, numbers: IntArray, picks: list[_Picks], settings: Settings) -> Group:
    mine = [picks[number] for number in numbers]
    axes = [one.body.echo.axis for one in mine]
    stations = [cube.stations.some(one.body.echo.traces[one.rows]) for one in mine]
    plan = padded([axis.plan(at.places) for axis, at in zip(axes, stations, strict=True)])
    turns = np.exp(-1j * np.array([[axis.azimuth] for axis in axes]))
    measured, lags = padded([one.t for one in mine]), padded([one.lag for one in mine])
    curves = Hodographs(
        plan.imag,
        measured - lags,
        padding_mask([one.t for one in mine]),
        cube.stations.antenna,
        settings.permittivity,
        settings.radius,
        along=plan.real,
        directions=padded([at.directions for at in stations]) * turns,
    )
    size = np.log1p(USUAL_RATIO)
    start = np.array(
        [(0, np.log(cover_of(one)), np.log(one.ground.index), size, 0, one.dip) for one in axes]
    )
    if settings.permittivity is not None:
        held = np.log(settings.permittivity) / 2
        start[:, COVER] += start[:, INDEX] - held
        start[:, INDEX] = held
    at_crest = np.take_along_axis(lags, np.abs(plan.imag).argmin(axis=1)[:, None], axis=1)
    errors = survey_errors(cube.first, settings, start, lags - at_crest)
    independent = np.array([_independent(cube, one.body.echo, one.rows) for one in mine])
    return Group(numbers, curves, measured, start, replace(errors, independent=independent))


def _independent(cube: Cube, echo: Hodograph, rows: IntArray) -> float:
    """Picks within a wavelength of each other meet the same clutter."""
    blur = fresnel(echo.axis, cube.whole.wavelength, cube.whole.height)
    area = np.ptp(echo.across[rows]) * max(float(np.ptp(echo.along[rows])), blur)
    in_ground = cube.whole.wavelength / echo.axis.ground.index
    return float(INDEPENDENT + INDEPENDENT_DENSITY * area / in_ground**2)
