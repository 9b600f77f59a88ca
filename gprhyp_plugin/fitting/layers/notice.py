"""A line's layers before its curves are fitted: from the settings, and from flat echoes."""

from dataclasses import replace

import numpy as np

from gprhyp_plugin.detection.detect import Detection, Findings
from gprhyp_plugin.detection.interfaces import follow
from gprhyp_plugin.fitting.error_model import SOURCES
from gprhyp_plugin.fitting.ground_model import USUAL_SPREAD
from gprhyp_plugin.fitting.layers.sounding import Sounding, sound
from gprhyp_plugin.model.ground import USUAL_INDEX, Ground
from gprhyp_plugin.model.section import Section
from gprhyp_plugin.model.settings import Settings
from gprhyp_plugin.model.strata import (
    Interface,
    Measure,
    Strata,
    contrast,
    log_index,
    log_thickness,
)
from gprhyp_plugin.model.units import C
from gprhyp_plugin.physics.fullwave.real_antenna import Radiator
from gprhyp_plugin.physics.rays.refraction import point_depth, point_time
from gprhyp_plugin.processing.prepare import Prepared

MOST = 2  # interfaces that are looked for, unless more layers are given
# Of the log index across an interface: where nothing tells it, and where its echo's strength does.
CONTRAST_SPREADS = (0.3, 1.0)
GIVEN_ERRORS = (0.01, 0.005)  # of a given log thickness, and of a given log index
SAME_INTERFACE = 0.55  # the logarithm of a given depth over a found one, at most
TIME_ERROR = 0.1  # periods, of an echo that was followed
UNEVEN = 0.2  # periods, over which a followed echo's time must range for it not to be flat
# An echo that was only followed is taken for an interface from this share of the targets' echoes.
# A flat one may be the antenna's ringing, and needs the second share.
NOTICEABLE = (0.25, 0.6)
MESH = 0.7  # wavelengths in air: three bars this close together echo like an interface
BELOW = 0.3  # periods: an interface that is no earlier than this before an apex is not over it


def notice(
    prepared: Prepared, found: Findings, settings: Settings, flat_world: bool
) -> Strata | None:
    """None if the ground counts as uniform. In a `flat_world` the source may be a 2-D one."""
    section, acquisition = prepared.section, prepared.acquisition
    given = () if settings.layer == "auto" else settings.layer
    last = max((one.time for one in found.detections), default=-np.inf) - BELOW * section.period
    end = np.inf if settings.layer else last + section.period
    sounding = None
    if flat_world and not acquisition.antenna_type.skid and settings.background != "none":
        end_of_plain = min(end, _mesh_time(section, found.detections))
        sounding = sound(section, found.cleaned, acquisition, end_of_plain, max(MOST, len(given)))
    interfaces = sounding.interfaces if sounding else []
    if sounding is None or (settings.layer and not interfaces) or settings.layer == "auto":
        interfaces = _with_followed(interfaces, prepared, found.detections, settings, last)
    if not settings.layer:
        interfaces = [one for one in interfaces if one.time < last]
    if not (interfaces or given):
        return None
    return _strata(section, given, interfaces, sounding, prepared)


def _mesh_time(section: Section, detections: list[Detection]) -> float:
    """From when the mean echo of a tight row of bars lies in the background."""
    x, time = np.reshape([(one.curve.x, one.time) for one in detections], (-1, 2)).T
    close = (np.diff(x) < MESH * section.wavelength) & (np.abs(np.diff(time)) < section.period)
    return float(time[1:-1][close[1:] & close[:-1]].min(initial=np.inf)) - 0.7 * section.period


def _with_followed(
    flat: list[Interface],
    prepared: Prepared,
    targets: list[Detection],
    settings: Settings,
    last: float,
) -> list[Interface]:
    section, acquisition = prepared.section, prepared.acquisition
    period, span = section.period, (0.0, np.inf if settings.layer else last)
    if flat:
        span = flat[0].time - period, flat[0].time + period
    elif settings.layer not in ((), "auto"):
        depths = float(settings.layer[0][0] or 0) * np.exp([-SAME_INTERFACE, SAME_INTERFACE])
        early, late = point_time(0 * depths, depths, Ground(USUAL_INDEX), section.antenna)
        span = early, late
    direct = (prepared.arrival or 0) - acquisition.time_zero.value
    echo = follow(section, max(direct, section.surface_time), span, targets)
    if echo is None:
        return flat
    time, uneven = (
        float(np.median(echo.t)),
        np.ptp(np.percentile(echo.t, [10, 90])) > UNEVEN * period,
    )
    if flat:
        return [flat[0]._replace(course=(echo.x, echo.t - time + flat[0].time)), *flat[1:]]
    if settings.layer != "auto" and targets:
        apexes = [
            (
                np.searchsorted(section.x[:-1], one.curve.x),
                np.searchsorted(section.t[:-1], one.time),
            )
            for one in targets
        ]
        if echo.strength < NOTICEABLE[not uneven] * np.median(
            [abs(section.signal[at]) for at in apexes]
        ):
            return []
    lag = 0.0 if section.height else 2 * acquisition.height.value / C
    if acquisition.antenna.follows_table(section.frequency):
        radiator = Radiator.of(acquisition.antenna, section.frequency)
        lag = float(
            radiator.lag(np.zeros(1), C * time / 2 / USUAL_INDEX, USUAL_INDEX, "envelope")[0]
        )
    error = float(np.hypot(TIME_ERROR * period, acquisition.time_zero.error))
    return [Interface(time - lag, error, course=(echo.x, echo.t - lag))]


def _strata(
    section: Section,
    given: tuple[tuple[float | None, ...], ...],
    interfaces: list[Interface],
    sounding: Sounding | None,
    prepared: Prepared,
) -> Strata:
    usual = Ground(np.exp(sounding.surface) if sounding else USUAL_INDEX)
    least = section.wavelength / 100
    seen = {
        max(float(point_depth(one.time, usual, section.antenna)), least): one for one in interfaces
    }
    bottoms = np.cumsum([layer[0] or 0 for layer in given]).tolist()
    matched: list[Interface | None] = [None] * len(given)
    pairs = sorted(
        (abs(np.log(depth / bottom)), k, depth)
        for depth in seen
        for k, bottom in enumerate(bottoms)
    )
    for apart, k, depth in pairs:
        if apart < SAME_INTERFACE and matched[k] is None and depth in seen:
            matched[k] = seen.pop(depth)
    for depth in sorted(seen):
        if depth > max(bottoms, default=0):
            bottoms.append(depth)
            matched.append(seen[depth])

    count = len(bottoms)
    spreads = [CONTRAST_SPREADS[bool(one and one.contrast)] for one in matched]
    variances = np.cumsum(np.square([USUAL_SPREAD, *spreads]))
    covariance = np.eye(2 * count + 1)
    covariance[: count + 1, : count + 1] = np.minimum.outer(variances, variances)
    mean = np.log(np.r_[[USUAL_INDEX] * (count + 1), np.diff(bottoms, prepend=0)])
    strata = Strata(mean, covariance, np.zeros((mean.size, len(SOURCES))), given, tuple(matched))

    anchors: list[tuple[Measure, float, float]] = []
    for k, (thickness, *rest) in enumerate(given):
        strata = strata.told(log_thickness(k), np.log(thickness or 0), GIVEN_ERRORS[0])
        anchors += [(log_index(k), np.log(one) / 2, GIVEN_ERRORS[1]) for one in rest if one]
    if sounding:
        anchors.append((log_index(0), sounding.surface, sounding.error))
    if plate := prepared.acquisition.surface_permittivity:
        anchors.append((log_index(0), np.log(plate.value) / 2, plate.error / plate.value / 2))
    for anchor in anchors:
        strata = strata.told(*anchor)
    for k, one in enumerate(matched):
        if one:
            strata = strata.told(_log_time(k, section), np.log(one.time), one.time_error / one.time)
        if one and one.contrast is not None:
            strata = strata.told(contrast(k), one.contrast, one.contrast_error)
    return replace(strata, anchored=bool(anchors or given))


def _log_time(layer: int, section: Section) -> Measure:
    """Of the echo from its bottom."""

    def measure(ground: Ground) -> float:
        depth = ground.tops[layer + 1] * (1 - 1e-9)
        return float(np.log(point_time(np.zeros(1), depth, ground, section.antenna)[0]))

    return measure
