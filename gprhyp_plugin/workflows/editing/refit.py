"""One target of a finished line, fitted anew from a place or set by eye."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from gprhyp_plugin.detection.detect import Detection, detect_at
from gprhyp_plugin.detection.neighbors import same_target
from gprhyp_plugin.fitting.amplitude import with_amplitudes
from gprhyp_plugin.fitting.curves import Curves
from gprhyp_plugin.fitting.detected import interpret
from gprhyp_plugin.fitting.layers.covers import with_cautions
from gprhyp_plugin.fitting.methods import method_names, run_methods
from gprhyp_plugin.fitting.oblique import on_the_line
from gprhyp_plugin.fitting.ray_fit import first_guess, least_squares
from gprhyp_plugin.fitting.relief import plumb
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.evidence import IndexEvidence
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.results import Estimate, Model, Target
from gprhyp_plugin.model.units import BoolArray, FloatArray, Floats
from gprhyp_plugin.physics.rays.fermat import shortest_path
from gprhyp_plugin.physics.rays.refraction import point_depth
from gprhyp_plugin.workflows.line import LineResult, crossed
from gprhyp_plugin.workflows.locations import located
from gprhyp_plugin.workflows.plausibility import with_doubts

NO_CURVE = "there is no curve at that place; choose the top of an arch"
NO_ECHO = 0.02  # the confidence under which the detector sees nothing at all


def at_apex(line: LineResult, place: tuple[float, float], x: Floats, time: Floats) -> BoolArray:
    """Whether these apexes are the same target as that at `place`."""
    index = line.ground.index * line.settings.sine
    return same_target(line.section, place, x, time, index)


def times(line: LineResult, target: Target, model: Model, x: FloatArray) -> FloatArray:
    """Of rays to the model, under the angle at which the line crosses this target."""
    sine = _sine(line, target)
    antenna = replace(line.section.antenna, offset=line.section.offset * sine)
    return shortest_path(
        (x - model.x) * sine, model.cover, model.radius, model.ground, antenna
    ).time


def with_apex(line: LineResult, model: Model, x: float, time: float) -> Model:
    """The model moved, with the cover that gives this apex time."""
    antenna = replace(line.section.antenna, offset=line.section.offset * line.settings.sine)
    return model._replace(x=x, cover=max(float(point_depth(time, model.ground, antenna)), 1e-3))


def set_by_eye(line: LineResult, target: Target, model: Model) -> Target:
    """It has no intervals, and keeps its picks to measure the misfit against."""
    fixed: dict[str, Any] = {k: Estimate.fixed(float(v)) for k, v in model._asdict().items()}
    target = replace(
        target,
        **fixed,
        method="manual",
        edited=True,
        material=None,
        bore=None,
        amplitude=None,
        cover_errors={},
        notes=(Notice("set_by_eye"),),
        apex_time=float(times(line, target, model, np.array([model.x]))[0]),
        model=model,
        residuals=target.picks.t - times(line, target, model, target.picks.x),
        trade_off=None,
    )
    return _placed(line, target)


def delay(line: LineResult) -> float:
    """What the final time zero adds to the times of the examined line."""
    return line.examined.prepared.acquisition.time_zero.value - line.acquisition.time_zero.value


def picked_at(line: LineResult, x: float, time: float, trusted: bool) -> Detection:
    """The curve whose apex is near a place. One that is `trusted` to be there may be faint."""
    sine, examined, index = line.settings.sine, line.examined, float(line.ground.index)
    section, place = examined.prepared.section.at_right_angles(sine), (x * sine, time - delay(line))
    found = detect_at(section, examined.found, place, index, line.settings.picker, trusted)
    if found is None:
        raise InputError(NO_CURVE)
    return found.later(delay(line))


def fitted_at(line: LineResult, x: float, time: float, trusted: bool = False) -> Target:
    """Pick and fit the curve near a place, as the automatic pass would have. The papers' methods
    take most of the time, and wait for `with_methods`."""
    found, section, context = picked_at(line, x, time, trusted), line.section, line.context
    if own := line.evidence:  # less what this same curve has said already
        place = found.curve.x / line.settings.sine
        away = np.abs(own.place - (context.course.at(place) if context.course else place))
        others = own[own.is_core | ~at_apex(line, (0, found.time), away, own.time)]
        context = replace(context, evidence=IndexEvidence.joined([others, context.evidence]))
    # Time zero stays the line's, and its cores count as evidence.
    prepared, settings = replace(line.prepared, arrival=None), replace(line.settings, known=())
    detections = crossed([found], context.crossings, section)
    (target,) = interpret(
        prepared, detections, replace(settings, methods="fermat"), context
    ).targets
    (target,) = with_amplitudes([replace(target, edited=True)], line.prepared, section.signal)
    if target.confidence < NO_ECHO:
        target = replace(target, notes=(*target.notes, Notice("added_without_echo")))
    return _placed(line, with_doubts(target, line.prepared))


def with_methods(line: LineResult, target: Target) -> Target:
    settings, names = line.settings, method_names(line.settings.methods)
    if target.method == "manual" or set(names) <= set(target.fits):
        return target
    sine, origin = _sine(line, target), target.model.x
    x, t = (origin + (target.picks.x - origin) * sine)[None], target.picks.t[None]
    antenna = replace(line.section.antenna, offset=line.section.offset * sine)
    held = (
        target.model.permittivity
        if line.prepared.calibration or settings.joint
        else settings.permittivity
    )
    curves = Curves(x, t, np.ones(x.shape, dtype=bool), antenna, held, settings.radius)
    (fits,) = run_methods(curves, least_squares(curves, first_guess(curves))[0], names)
    fits = dict(on_the_line(replace(target, fits=fits), sine, origin).fits)
    target = replace(target, fits=fits | dict(target.fits))
    return with_cautions(target, line.prepared.strata) if line.prepared.strata else target


def _sine(line: LineResult, target: Target) -> float:
    return line.settings.sine * math.sin(math.radians(target.crossing_angle or 90))


def _placed(line: LineResult, target: Target) -> Target:
    return located([plumb(target, line.prepared.relief)], line.profile, line.x, line.context)[0]
