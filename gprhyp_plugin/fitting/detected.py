"""From a line's detections to its targets.

Time zero, the near-field correction and the permittivity depend on each other, so they are
settled together before the final fit.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from gprhyp_plugin.detection.detect import Detection
from gprhyp_plugin.fitting.constraints import Constraints, fit_line, unlike_a_core
from gprhyp_plugin.fitting.curves import COVER, INDEX, Curves, X, padded, padding_mask
from gprhyp_plugin.fitting.error_model import ErrorModel
from gprhyp_plugin.fitting.ground_model import first_guess_index, uniform_index
from gprhyp_plugin.fitting.groups import Group, GroupFit, grouped
from gprhyp_plugin.fitting.layers.covers import Layering, with_cautions
from gprhyp_plugin.fitting.mats import in_mats
from gprhyp_plugin.fitting.methods import method_names
from gprhyp_plugin.fitting.near_field import NearField
from gprhyp_plugin.fitting.oblique import on_the_line
from gprhyp_plugin.fitting.pipes import as_pipe, if_too_sharp
from gprhyp_plugin.fitting.ray_fit import first_guess, usual_size_fit
from gprhyp_plugin.fitting.relief import at_the_apex, levelled
from gprhyp_plugin.fitting.survey_errors import survey_errors
from gprhyp_plugin.model.acquisition import Acquisition
from gprhyp_plugin.model.antenna import Antenna
from gprhyp_plugin.model.context import ALONE, Context
from gprhyp_plugin.model.evidence import IndexEvidence
from gprhyp_plugin.model.ground import SLOWEST, Ground
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.relief import Relief
from gprhyp_plugin.model.results import Z95, Estimate, Target
from gprhyp_plugin.model.section import Section
from gprhyp_plugin.model.settings import Settings
from gprhyp_plugin.model.units import C, FloatArray, IntArray
from gprhyp_plugin.processing.prepare import Prepared

PASSES, SETTLED = 4, 0.04  # over the layers, until no logarithm of theirs moves by more
ROUNDS = 4  # after which time zero moves by less than a pick's noise
# A curve blends with the background if it spans this share of its line. Its shortness is 0 and 1
# at these moveouts in periods, and is worth a warning from the last number on.
FILLING, SHORT_MOVEOUTS, TOO_SHORT = 0.6, (0.9, 0.4), 0.3


@dataclass(eq=False)
class _Batch:
    numbers: IntArray
    detections: list[Detection]
    curves: Curves
    picked: FloatArray
    measured: FloatArray
    parameters: FloatArray


class Interpreted(NamedTuple):
    """The line with its final time zero and layers, and its targets in the detections' order.
    `evidence` has a row for each of them, and then one for each core."""

    prepared: Prepared
    targets: list[Target]
    warnings: list[Notice]
    evidence: IndexEvidence | None


def interpret(
    prepared: Prepared,
    detections: list[Detection],
    settings: Settings,
    context: Context = ALONE,
    pinned: Mapping[int, int] | None = None,
) -> Interpreted:
    """The detections' x counts across the cylinders, and the targets' along the line. Of the
    `context`, only the evidence and the course count: the cores are in `settings`. `pinned` has
    the number of a core's detection, by the core's own, where the user has chosen one."""
    first_zero, before, relief = (
        prepared.acquisition.time_zero.value,
        prepared.strata,
        prepared.relief,
    )
    known = [at_the_apex(one, relief) if relief else one for one in settings.known]
    settings = replace(settings, known=tuple((x * settings.sine, d) for x, d in known))
    antenna, held = prepared.section.at_right_angles(settings.sine).antenna, None
    if before and settings.layer:  # then it is one medium's, and no curve's mean
        held, settings = settings.permittivity, replace(settings, permittivity=None)
    sizes = [found.arrivals.x.size for found in detections]
    batches = [_batch(numbers, detections, antenna, settings) for numbers in grouped(sizes)]
    if before and held:
        starts = np.vstack([np.zeros((0, 4)), *(batch.parameters for batch in batches)])
        before = Layering(before, antenna, settings.sine).holding(starts, held)
    surface = prepared.acquisition.surface_permittivity
    elsewhere = context.evidence
    constraints = Constraints(
        known=settings.known,
        pinned=pinned or {},
        joint=settings.joint,
        confidence=np.array([found.confidence for found in detections]),
        on_ground=prepared.acquisition.on_ground,
        plate=(surface.value, surface.error) if surface else None,
        elsewhere=elsewhere,
        course=context.course,
        sine=settings.sine,
    )
    cored = uniform_index(elsewhere.cores).value if elsewhere and elsewhere.cores else None

    strata = before
    for _ in range(PASSES):
        layering = Layering(strata, antenna, settings.sine, before) if strata else None
        prepared, groups = _settled(
            prepared, batches, first_zero, settings, layering, cored, constraints.pinned
        )
        fit = fit_line(
            groups, replace(constraints, layering=layering), method_names(settings.methods)
        )
        earlier, strata = strata, fit.strata
        if not (earlier and strata) or np.abs(strata.mean - earlier.mean).max() < SETTLED:
            break
    prepared, targets, warnings = replace(prepared, strata=strata), fit.targets, fit.warnings
    prepared = replace(prepared, calibration=fit.calibration)
    if strata:
        targets = [with_cautions(target, strata) for target in targets]
    targets = [
        replace(target, id=number, confidence=found.confidence, notes=target.notes + _notes(found))
        for number, (target, found) in enumerate(zip(targets, detections, strict=True), 1)
    ]
    if any(
        (_shortness(one.curves, prepared.section.at_right_angles(settings.sine)) > TOO_SHORT).any()
        for one in batches
    ):
        warnings.append(Notice("curve_like_background"))
    if prepared.acquisition.on_ground and (settings.permittivity or held or prepared.calibration):
        for group in groups:
            unheld = replace(group, curves=replace(group.curves, permittivity=None))
            for number, least in zip(
                group.numbers, GroupFit(unheld).alone().low[:, INDEX], strict=True
            ):
                targets[number] = if_too_sharp(targets[number], float(np.exp(2 * least)))
    bars = {int(k) for group in groups for k in group.numbers[group.curves.bars]}
    targets = [
        target if k in bars else as_pipe(target, found.rings, prepared.section.period)
        for k, (target, found) in enumerate(zip(targets, detections, strict=True))
    ]
    targets = list(map(_as_crossed, targets, detections))
    if settings.sine < 1:
        targets = [on_the_line(target, settings.sine) for target in targets]
    if error := prepared.acquisition.position_error:
        targets = [replace(target, x=_widened(target, error)) for target in targets]
    return Interpreted(prepared, targets, warnings, fit.evidence)


def _settled(
    prepared: Prepared,
    batches: list[_Batch],
    first_zero: float,
    settings: Settings,
    layering: Layering | None,
    cored: float | None,
    pinned: Mapping[int, int],
) -> tuple[Prepared, list[Group]]:
    """`cored` is the log index of any cores on other lines."""
    relief = prepared.relief
    for _ in range(ROUNDS if batches else 0):
        for batch in batches:
            batch.parameters = _quick_fit(batch, prepared.acquisition)
        anchored = layering and layering.strata.anchored and layering.strata.ground
        prepared = prepared.for_ground(anchored or _line_ground(batches, settings, cored, pinned))
        later = first_zero - prepared.acquisition.time_zero.value
        for batch in batches:
            batch.measured = batch.picked + later
            batch.curves = _corrected(batch, prepared.acquisition, settings, layering, relief)
    groups, places = [], np.zeros((sum(len(batch.curves) for batch in batches), 2))
    for batch in batches:
        places[batch.numbers] = batch.parameters[:, [X, COVER]]
    bars = in_mats(places[:, 0], np.exp(places[:, 1])) >= 0
    for batch in batches:
        # From here on the correction stays as it is: intervals must not gain from its slopes.
        batch.parameters = _quick_fit(batch, prepared.acquisition)
        batch.curves = replace(batch.curves.settled(batch.parameters), bars=bars[batch.numbers])
        errors = _errors(batch, prepared, settings)
        if layering:
            errors = replace(
                errors, stretch=np.hypot(errors.stretch, layering.stretch(batch.parameters))
            )
        groups.append(Group(batch.numbers, batch.curves, batch.measured, batch.parameters, errors))
    return prepared, groups


def _quick_fit(batch: _Batch, acquisition: Acquisition) -> FloatArray:
    """Where the direct wave has told the permittivity, the corrections are those for it."""
    curves, start, top = batch.curves, batch.parameters.copy(), acquisition.surface_permittivity
    if top and acquisition.on_ground and curves.permittivity is None:
        curves, start[:, INDEX] = replace(curves, permittivity=top.value), np.log(top.value) / 2
    return usual_size_fit(curves, start)


def _batch(
    numbers: IntArray, detections: list[Detection], antenna: Antenna, settings: Settings
) -> _Batch:
    mine = [detections[number] for number in numbers]
    sines = np.array([_sine(one) for one in mine])
    x = [
        one.curve.x + sine * (one.arrivals.x - one.curve.x) if one.crossing else one.arrivals.x
        for one, sine in zip(mine, sines, strict=True)
    ]
    picked = padded([found.arrivals.t for found in mine])
    curves = Curves(
        padded(x), picked, padding_mask(x), antenna, settings.permittivity, settings.radius
    )
    if np.any(sines < 1):
        curves = replace(curves, sines=sines[:, None])
    return _Batch(numbers, mine, curves, picked, picked, first_guess(curves))


def _line_ground(
    batches: list[_Batch], settings: Settings, cored: float | None, pinned: Mapping[int, int]
) -> Ground:
    parameters = np.vstack([batch.parameters for batch in batches])
    index = parameters[:, INDEX]
    if settings.known:
        numbers = [int(number) for batch in batches for number in batch.numbers]
        rows = [
            numbers.index(pinned[k])
            if k in pinned
            else int(unlike_a_core(core, parameters[:, X], np.exp(parameters[:, COVER])).argmin())
            for k, core in enumerate(settings.known)
        ]
        covers = np.log([cover for _, cover in settings.known])
        index = index[rows] + parameters[rows, COVER] - covers
    elif cored is not None:
        index = np.array([cored])
    elif settings.permittivity is None:
        confidence = [found.confidence for batch in batches for found in batch.detections]
        index = np.array([first_guess_index(index, np.array(confidence))])
    return Ground(np.clip(np.exp(np.median(index)), 1, SLOWEST))


def _corrected(
    batch: _Batch,
    acquisition: Acquisition,
    settings: Settings,
    layering: Layering | None,
    relief: Relief | None,
) -> Curves:
    curves = replace(batch.curves, t=batch.measured, slopes=None, anchor=None)
    if settings.sine < 1 or curves.sines is not None:
        # The part of the offset that lies along the cylinder lengthens the path as well.
        _, cover, _, index = curves.physical(batch.parameters)
        along = acquisition.offset.value**2 - curves.across.offset**2
        height = curves.antenna.height
        slower = index**2 * (cover + height / index) / (cover + height * index)
        curves = replace(
            curves, t=np.sqrt(np.maximum(curves.t**2 - along * slower / C**2, curves.t**2 / 4))
        )
    frequency = np.array([[found.arrivals.frequency] for found in batch.detections])
    if relief:
        curves = levelled(curves, batch.parameters, relief, settings.sine)
    if layering:
        curves = layering.straightened(curves, batch.parameters)
    shapes = layering.shapes(batch.parameters) if layering else None
    return NearField(acquisition, settings).corrected(curves, batch.parameters, frequency, shapes)


def _shortness(curves: Curves, section: Section) -> FloatArray:
    """0 unless a curve fills the line with under a period of moveout. Then it is hard to tell
    from the background, and comes out too sharp."""
    fills = (np.ptp(curves.x, axis=1) > FILLING * np.ptp(section.x)) & (
        section.background != "none" and section.known_background is None
    )
    enough, short = SHORT_MOVEOUTS
    moveout = np.ptp(curves.t, axis=1) / section.period
    return fills * np.maximum((enough - moveout) / (enough - short), 0)


def _errors(batch: _Batch, prepared: Prepared, settings: Settings) -> ErrorModel:
    short = _shortness(batch.curves, prepared.section.at_right_angles(settings.sine))[:, None]
    apex = np.abs(batch.curves.x - batch.parameters[:, :1]).argmin(axis=1)
    lags = batch.measured - batch.curves.t
    flanks = lags - np.take_along_axis(lags, apex[:, None], axis=1)
    clutter = np.array([[found.arrivals.clutter] for found in batch.detections])
    errors = survey_errors(prepared, settings, batch.parameters, flanks, clutter, short)
    if any(crossings := [found.crossing for found in batch.detections]):
        slants = [(one.angle, one.error) if one else (90, 0) for one in crossings]
        angle, error = np.radians(slants).T[..., None]
        errors = replace(errors, stretch=np.hypot(errors.stretch, 2 * error / np.tan(angle)))
    return errors


def _sine(found: Detection) -> float:
    return float(np.sin(np.radians(found.crossing.angle))) if found.crossing else 1.0


def _as_crossed(target: Target, found: Detection) -> Target:
    if not found.crossing:
        return target
    note = Notice("crossed_at_slant", angle_deg=found.crossing.angle)
    target = on_the_line(target, _sine(found), found.curve.x)
    return replace(target, crossing_angle=found.crossing.angle, notes=(*target.notes, note))


def _widened(target: Target, error: float) -> Estimate:
    x, half = target.model.x, float(np.hypot((target.x.high - target.x.low) / 2, Z95 * error))
    return Estimate(x, x - half, x + half)


def _notes(found: Detection) -> tuple[Notice, ...]:
    return (Notice("flank_cut"),) if found.cut else ()
