"""Curves under a surface that slopes or bends.

A curve's apex lies where the surface is nearest to the target, and its time gives the distance at
right angles to the surface. A drill goes straight down, so both are turned to the plumb line.
"""

from dataclasses import replace

import numpy as np

from gprhyp_plugin.fitting.curves import Curves
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.relief import Relief
from gprhyp_plugin.model.results import FIXED, RESOLVED, UNRESOLVED, Z95, Estimate, Target
from gprhyp_plugin.model.units import C, FloatArray

FOOTPRINT = 0.3  # of a target's depth, to each side: the surface that gives the slope over it
NOTICEABLE = 3.0  # degrees of slope that are worth a note


def levelled(curves: Curves, parameters: FloatArray, relief: Relief, sine: float) -> Curves:
    """With the times that a flat surface would have given. Only its bending changes them."""
    if curves.antenna.height:
        return curves
    x, cover, radius, index = curves.physical(parameters)
    depth, t = cover + radius, curves.t
    foot, ahead = relief.place(x / sine), relief.direction(x / sine, FOOTPRINT * depth)
    for end in (curves.x + side * curves.across.offset for side in (-0.5, 0.5)):
        seen = (relief.place(end / sine) - foot) / ahead
        longer = np.hypot(seen.real * sine, depth + seen.imag) - np.hypot(end - x, depth)
        t = t - index / C * longer * ((relief.x[0] <= end / sine) & (end / sine <= relief.x[-1]))
    return replace(curves, t=t)


def at_the_apex(known: tuple[float, ...], relief: Relief) -> tuple[float, float]:
    """A plumb hole's x and cover, as the apex's x and the distance at right angles."""
    x, cover = known[:2]
    ahead = complex(relief.direction(x, FOOTPRINT * cover))
    return x - cover * ahead.imag, cover * ahead.real


def plumb(target: Target, relief: Relief | None) -> Target:
    """With its x and cover those of the point straight above it, and its top's elevation.

    Its `model` keeps the apex and the distance at right angles, from which its curve is drawn.
    """
    if relief is None:
        return target
    x, cover, _, radius = target.model
    ahead = complex(relief.direction(x, FOOTPRINT * (cover + radius)))

    def above(distance: float) -> tuple[float, float, float]:
        """x, cover and elevation."""
        top = complex(relief.place(x)) - 1j * ahead * (distance + radius) + 1j * radius
        place = relief.above(top.real)
        return place, float(relief.place(place).imag) - top.imag, top.imag

    (place, down, elevation), near, far = map(above, (cover, target.cover.low, target.cover.high))
    swing = Z95 * relief.slope_error * (cover + radius)
    aside = float(
        np.linalg.norm([(target.x.high - target.x.low) / 2, (far[0] - near[0]) / 2, swing])
    )
    below, over = (float(np.hypot(end[2] - elevation, Z95 * relief.error)) for end in (far, near))
    resolved, slope = target.cover.value is not None, abs(np.degrees(np.angle(ahead)))
    note = Notice("surface_slopes", slope_deg=slope, apex_m=x)
    return replace(
        target,
        x=Estimate(place, place - aside, place + aside),
        cover=Estimate.fixed(down)
        if target.cover.status == FIXED
        else Estimate(down if resolved else None, near[1], far[1], target.cover.status),
        elevation=Estimate(
            elevation if resolved else None,
            elevation - below,
            elevation + over,
            RESOLVED if resolved else UNRESOLVED,
        ),
        notes=target.notes + (note,) * bool(slope > NOTICEABLE),
    )
