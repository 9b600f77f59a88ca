"""From a line's detections to its targets.

Time zero, the near-field correction and the permittivity depend on each other, so they are
settled together before the final fit.
"""

from dataclasses import dataclass, replace

import numpy as np

from gprhyp_plugin.detection.detect import Detection
from gprhyp_plugin.fitting.constraints import Constraints, Group, fit_line, grouped
from gprhyp_plugin.fitting.curves import COVER, INDEX, Curves, padded, padding_mask
from gprhyp_plugin.fitting.error_model import ErrorModel
from gprhyp_plugin.fitting.near_field import NearField
from gprhyp_plugin.fitting.oblique import on_the_line
from gprhyp_plugin.fitting.pooling import typical_index
from gprhyp_plugin.fitting.ray_fit import first_guess, usual_size_fit
from gprhyp_plugin.model.acquisition import Acquisition
from gprhyp_plugin.model.results import Estimate, Target
from gprhyp_plugin.model.section import Section
from gprhyp_plugin.model.settings import Settings
from gprhyp_plugin.model.units import C, FloatArray, IntArray
from gprhyp_plugin.processing.prepare import Prepared
from gprhyp_plugin.processing.time_zero import SKID

ROUNDS = 4
SHIELDED_SHARE = 0.7  # of a line source's lag; gprMax's GSSI 1.5 GHz model shows about 0.6
GROUND_VARIATION = 0.015  # in log index, from one target to the next


@dataclass(eq=False)
class _Batch:
    numbers: IntArray
    detections: list[Detection]
    curves: Curves
    picked: FloatArray
    measured: FloatArray
    parameters: FloatArray


def interpret(
    prepared: Prepared, detections: list[Detection], settings: Settings
) -> tuple[Prepared, list[Target], list[str]]:
    """The line with its final time zero, its targets in the detections' order, and warnings.

    The detections' x counts across the cylinders, and the targets' along the line.
    """
    first_zero = prepared.acquisition.time_zero.value
    settings = replace(settings, known=tuple((x * settings.sine, d) for x, d in settings.known))
    batches = [
        _batch(numbers, detections, prepared.acquisition, settings)
        for numbers in grouped([found.arrivals.x.size for found in detections])
    ]
    for _ in range(ROUNDS if batches else 0):
        for batch in batches:
            batch.parameters = usual_size_fit(batch.curves, batch.parameters)
        prepared = prepared.for_ground(_line_permittivity(batches, settings))
        later = first_zero - prepared.acquisition.time_zero.value
        for batch in batches:
            batch.measured = batch.picked + later
            batch.curves = _corrected(batch, prepared.acquisition, settings)

    for batch in batches:
        # From here on the correction stays as it is: intervals must not gain from its slopes.
        batch.parameters = usual_size_fit(batch.curves, batch.parameters)
        batch.curves = batch.curves.settled(batch.parameters)
    groups = [
        Group(
            batch.numbers,
            batch.curves,
            batch.measured,
            batch.parameters,
            _errors(batch, prepared, settings),
        )
        for batch in batches
    ]
    surface = prepared.acquisition.surface_permittivity
    measured = (surface.value, surface.error) if surface else None
    # From the air, each curve's permittivity is mostly one and the same prior: nothing to lend.
    confidence = np.array([found.confidence for found in detections])
    lending = confidence if prepared.acquisition.on_ground else None
    constraints = Constraints(settings.known, settings.joint, GROUND_VARIATION, measured, lending)
    targets, warnings = fit_line(groups, constraints, settings.method_names)
    targets = [
        replace(target, id=number, confidence=found.confidence, notes=target.notes + _notes(found))
        for number, (target, found) in enumerate(zip(targets, detections, strict=True), 1)
    ]
    if any(
        (_shortness(one.curves, prepared.section.squared(settings.sine)) > 0.3).any()
        for one in batches
    ):
        warnings.append("the line is too short to tell its curve from the background: extend it")
    if settings.sine < 1:
        targets = [on_the_line(target, settings.sine) for target in targets]
    if error := prepared.acquisition.position_error:
        targets = [replace(target, x=_widened(target, error)) for target in targets]
    return prepared, targets, warnings


def _batch(
    numbers: IntArray, detections: list[Detection], known: Acquisition, settings: Settings
) -> _Batch:
    mine = [detections[number] for number in numbers]
    x = [found.arrivals.x for found in mine]
    picked = padded([found.arrivals.t for found in mine])
    geometry = (
        known.ray_height,
        known.offset.value * settings.sine,
        settings.permittivity,
        settings.radius,
    )
    curves = Curves(padded(x), picked, padding_mask(x), *geometry)
    return _Batch(numbers, mine, curves, picked, picked, first_guess(curves))


def _line_permittivity(batches: list[_Batch], settings: Settings) -> float:
    parameters = np.vstack([batch.parameters for batch in batches])
    index = parameters[:, INDEX]
    if settings.known:
        rows = [np.abs(parameters[:, 0] - x).argmin() for x, _ in settings.known]
        covers = np.log([cover for _, cover in settings.known])
        index = index[rows] + parameters[rows, COVER] - covers
    elif settings.permittivity is None:
        confidence = [found.confidence for batch in batches for found in batch.detections]
        index = np.array([typical_index(index, np.array(confidence))])
    return float(np.clip(np.exp(2 * np.median(index)), 1, 100))


def _corrected(batch: _Batch, known: Acquisition, settings: Settings) -> Curves:
    curves = replace(batch.curves, t=batch.measured, slopes=None, anchor=None)
    if settings.sine < 1:
        # The part of the offset that lies along the cylinder lengthens the path as well.
        _, cover, _, index = curves.physical(batch.parameters)
        along = known.offset.value**2 - curves.offset**2
        slower = index**2 * (cover + known.ray_height / index) / (cover + known.ray_height * index)
        curves = replace(
            curves, t=np.sqrt(np.maximum(curves.t**2 - along * slower / C**2, curves.t**2 / 4))
        )
    if not settings.near_field:
        return replace(curves, t=curves.t - 2 * (known.height.value - known.ray_height) / C)
    height = max(known.height.value, known.shielded * SKID * C / known.frequency.value)
    near_field = NearField(
        frequency=np.array([[found.arrivals.frequency] for found in batch.detections]),
        height=height,
        ray_height=known.ray_height,
        offset=curves.offset,
        picker=settings.picker,
        polarization=known.polarization,
        share=SHIELDED_SHARE if known.shielded and known.height.value < height else 1.0,
    )
    return near_field.corrected(curves, batch.parameters)


def _shortness(curves: Curves, section: Section) -> FloatArray:
    """0 unless a curve fills the line with under a period of moveout. Then it is hard to tell
    from the background, and comes out too sharp."""
    fills = (np.ptp(curves.x, axis=1) > 0.6 * np.ptp(section.x)) & (section.background != "none")
    return fills * np.maximum((0.9 - np.ptp(curves.t, axis=1) / section.period) / 0.5, 0)


def _errors(batch: _Batch, prepared: Prepared, settings: Settings) -> ErrorModel:
    """The sizes are set so that intervals hold on the scorecard's tuning lines."""
    known = prepared.acquisition
    period, offset = 1 / known.frequency.value, known.offset.value
    in_ground = period * C / np.exp(batch.parameters[:, INDEX, None])
    # Distance wheels are off by a percent or two, and the moveout goes with its square.
    stretch = 0.05 if known.shielded else 0.03
    if not known.on_ground and not known.shielded:
        stretch /= 2
    elif known.on_ground and not settings.near_field:
        stretch = 0.2
    elif known.polarization == "h":  # a thin cylinder then scatters unevenly with the angle
        stretch = 0.08
    if known.spacing:
        stretch = np.hypot(stretch, 2 * known.spacing.error / known.spacing.value)
    if settings.permittivity is not None:
        stretch = np.hypot(stretch, 0.1)  # a stated permittivity is seldom better known
    short = _shortness(batch.curves, prepared.section.squared(settings.sine))[:, None]
    apex = np.abs(batch.curves.x - batch.parameters[:, :1]).argmin(axis=1)
    lags = batch.measured - batch.curves.t
    flanks = lags - np.take_along_axis(lags, apex[:, None], axis=1)
    arrival = prepared.arrival
    clutter = np.array([[found.arrivals.clutter] for found in batch.detections])
    return ErrorModel(
        time_zero=known.time_zero.error,
        offset=known.offset.error,
        zero_by_offset=(arrival - known.time_zero.value) / offset if arrival and offset else 0.0,
        apex=period * np.hypot(0.02 if known.polarization == "e" else 0.08, 0.1 * short),
        stretch=np.hypot(stretch, 0.4 * short),
        tail=np.hypot(0.03, 0.25 * np.maximum(clutter - 0.2, 0)) * period,
        near_field=(0.5 if known.shielded else 0.12) * flanks,
        shift=0.01 * (in_ground + np.exp(batch.parameters[:, COVER, None])),
        least_noise=0.005 * period,
    )


def _widened(target: Target, error: float) -> Estimate:
    x, half = target._model.x, float(np.hypot((target.x.high - target.x.low) / 2, 1.96 * error))
    return Estimate(x, x - half, x + half)


def _notes(found: Detection) -> tuple[str, ...]:
    return ("one flank runs off the end of the line",) if found.cut else ()
