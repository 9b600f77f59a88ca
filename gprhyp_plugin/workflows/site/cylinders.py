"""A straight object as an oriented cylinder, and such a cylinder as an object."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from gprhyp_plugin.fitting.estimates import WIDEST_COVER, WIDEST_PERMITTIVITY, estimate
from gprhyp_plugin.fitting.oriented_estimates import ANGLE_FLOOR, END_GAP
from gprhyp_plugin.model.ground import Ground
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.objects import FOUND, PIPE, BuriedObject, places_of
from gprhyp_plugin.model.oriented import OrientedCylinder, cover_of
from gprhyp_plugin.model.results import FIXED, RESOLVED, UNRESOLVED, Z95, Estimate, Target
from gprhyp_plugin.model.units import ComplexArray
from gprhyp_plugin.tracing.net import Net, as_points
from gprhyp_plugin.tracing.sightings import Sightings

STRAIGHT = 0.3  # wavelengths in the ground, by which a cylinder's path may leave its axis


def numbered(cylinders: Sequence[OrientedCylinder]) -> tuple[OrientedCylinder, ...]:
    ordered = sorted(cylinders, key=lambda one: (round(one.axis.x, 2), one.axis.y))
    return tuple(replace(one, id=number) for number, one in enumerate(ordered, 1))


def as_object(cylinder: OrientedCylinder) -> BuriedObject:
    """As yet without its id and its targets."""
    ends, cover = np.array(cylinder.ends), cylinder.cover
    ends[:, 2] += cover_of(cylinder.axis) - cylinder.axis.depth
    covers = ends[:, 2] = np.maximum(ends[:, 2], 1e-4)
    swing = np.radians(cylinder.dip.high - cylinder.dip.low) * cylinder.length.likely() / 4
    below, above = (
        np.hypot(covers * (end / cover.likely() - 1), swing) for end in (cover.low, cover.high)
    )
    return BuriedObject(
        id=0,
        kind=PIPE,
        status=FOUND,
        path=ends,
        cover_low=np.maximum(covers - below, 0),
        cover_high=covers + above,
        plan_error=min(one.high - one.low for one in (cylinder.x, cylinder.y)) / 2,
        open_ends=int(cylinder.runs_off_grid),
        edited=cylinder.edited,
        notes=(Notice("set_by_eye"),) if cover.status == FIXED else (),
        angle_error=(cylinder.azimuth.high - cylinder.azimuth.low) / 2 / Z95,
        cylinder=cylinder,
    )


def _usual(estimates: Sequence[Estimate], widest: float) -> Estimate:
    """Of the targets on one object. Their errors are mostly shared, so they do not average out."""
    value, low, high = np.median([(k.likely(), k.low, k.high) for k in estimates], axis=0).tolist()
    if all(one.status == FIXED for one in estimates):
        return Estimate.fixed(value)
    resolved = np.mean([one.status != UNRESOLVED for one in estimates]) > 0.5
    return estimate(value, low, high, widest if resolved else 0)


def _around(value: float, error: float) -> Estimate:
    return Estimate(float(value), float(value - error), float(value + error))


def as_cylinder(
    one: BuriedObject, targets: Sequence[Target], seen: Sightings, ground: Ground, net: Net
) -> OrientedCylinder | None:
    """The straight line through its path, if that has no bend. `seen` are its sightings."""
    places, covers = places_of(one), one.path[:, 2]
    way = np.exp(0.5j * (np.angle(np.sum((places - places.mean()) ** 2)) % (2 * np.pi)))
    plan = (places - places.mean()) / way
    ends = np.array([plan.real.min(), plan.real.max()])
    # A bar that grazes the outline would run out of the scanned area.
    inside = shapely.LineString(as_points(places.mean() + ends * way)) & net.outline
    if inside.length > np.ptp(ends) / 2:
        ends = ((shapely.get_coordinates(inside) @ [1, 1j] - places.mean()) / way).real
    middle, span = (ends.max() + ends.min()) / 2, float(np.ptp(ends))
    slope, cover = np.polyfit(plan.real - middle, covers, 1)
    sag = covers - cover - slope * (plan.real - middle)
    if np.hypot(plan.imag, sag).max() > STRAIGHT * np.median(seen.wavelength) + one.plan_error / 2:
        return None
    center, dip = places.mean() + middle * way, np.arctan(slope)
    end_error = Z95 * END_GAP * span / (len(seen) - 1)
    aside = np.hypot(one.plan_error / np.sqrt(len(seen)), Z95 * np.std(plan.imag))
    turn, tilt = (
        np.degrees(Z95 * np.hypot(size / np.linalg.norm(plan.real), ANGLE_FLOOR))
        for size in (one.plan_error / Z95, np.median(seen.time_error / seen.time) * cover)
    )
    # The path's own intervals, and what the straight line misses it by.
    low, high = (
        np.hypot(np.median(ends - covers), Z95 * np.std(sag))
        for ends in (one.cover_low, one.cover_high)
    )
    length = _around(span / np.cos(dip), np.sqrt(2) * end_error)
    length = replace(length, low=max(length.low, 0.0))
    # Without targets, the permittivity is as unsure as the cover that rests on it.
    shares = cover / np.array([cover, cover + high, max(cover - low, cover / 2)])
    likely, least, most = (ground.permittivity * shares**2).tolist()
    rough = estimate(likely, least, most, WIDEST_PERMITTIVITY)
    residuals = np.concatenate([np.zeros(0), *(target.residuals for target in targets)])
    return OrientedCylinder(
        id=0,
        x=_around(center.real, np.hypot(aside * way.imag, end_error * way.real)),
        y=_around(center.imag, np.hypot(aside * way.real, end_error * way.imag)),
        cover=estimate(
            float(cover), float(max(cover - low, 1e-4)), float(cover + high), WIDEST_COVER
        ),
        azimuth=_around(np.angle(way, deg=True), turn),
        dip=_around(np.degrees(dip), tilt),
        length=replace(length, high=np.inf, status=UNRESOLVED) if one.open_ends else length,
        permittivity=_usual([k.permittivity for k in targets], WIDEST_PERMITTIVITY)
        if targets
        else rough,
        radius=_usual([k.radius for k in targets], 3.0)
        if targets
        else Estimate(None, 0.0, float(cover), UNRESOLVED),
        runs_off_grid=bool(one.open_ends),
        confidence=float(np.median(seen.confidence)),
        rms=float(np.sqrt(np.mean(residuals**2))) if residuals.size else np.nan,
    )


def recalibrated(
    cylinder: OrientedCylinder, places: ComplexArray, targets: Sequence[Target]
) -> OrientedCylinder:
    """Scaled in depth to the covers of its targets, which lie at these `places`."""
    axis, usual = cylinder.axis, _usual([one.cover for one in targets], WIDEST_COVER)
    # A target's cover is its distance from the cylinder, at right angles to that.
    own = (axis.depth + axis.plan(places).real * np.tan(axis.dip)) * np.cos(axis.dip) - axis.radius
    scale = float(np.median([one.cover.likely() for one in targets] / own))
    cover, permittivity = (
        scale * cover_of(axis),
        _usual([k.permittivity for k in targets], WIDEST_PERMITTIVITY),
    )
    dip = float(np.arcsin(np.clip(scale * np.sin(axis.dip), -0.99, 0.99)))
    low, high = (cover * end / usual.likely() for end in (usual.low, usual.high))
    return replace(
        cylinder,
        cover=Estimate(cover, min(low, 0.999 * cover), max(high, 1.001 * cover), RESOLVED),
        permittivity=permittivity,
        dip=_around(np.degrees(dip), (cylinder.dip.high - cylinder.dip.low) / 2),
        axis=axis._replace(
            depth=cover + axis.radius / np.cos(dip),
            dip=dip,
            ground=Ground.of(permittivity.likely()),
        ),
    )
