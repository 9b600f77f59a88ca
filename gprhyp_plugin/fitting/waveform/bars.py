"""What the bars of a line share: one method for a row, and one size as far as they agree."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gprhyp_plugin.fitting.estimates import WIDEST_RADIUS, estimate
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.results import FIXED, RESOLVED, Z95, Estimate, Target
from gprhyp_plugin.model.units import IntArray

# Nominal diameters in mm: those of EN 10080 that are in common use, and ASTM A615's by number.
SIZES = {f"{size} mm": float(size) for size in (6, 8, 10, 12, 14, 16, 20, 25, 28, 32, 40)}
SIZES |= {"#3": 9.5, "#4": 12.7, "#5": 15.9, "#6": 19.1, "#7": 22.2, "#8": 25.4, "#9": 28.7}
SIZES |= {"#10": 32.3, "#11": 35.8, "#14": 43.0}
NEAR_SIZE = 1.25  # a diameter further off the nearest size is no bar's
SAME_BAR = 0.08  # how far two bars of one size differ in their log radius, by ribs and coupling
AGREEING, MOST = 2.5, 0.7  # standard errors from the line's size, and the share of bars within them
BY_TIMES = Notice("cover_by_times")


def by_one_method(
    fitted: Sequence[Target], by_rays: Sequence[Target], rows: IntArray
) -> list[Target]:
    """The two methods err differently, so a mix would show steps in a level row. Where one bar of
    a row is refused, the others keep only their radius and material."""
    mixed = {row for row, one in zip(rows, fitted, strict=True) if one.method != "waveform"}
    return [
        replace(
            rays,
            radius=one.radius,
            material=one.material,
            fits=one.fits,
            notes=(*one.notes, BY_TIMES),
        )
        if one.method == "waveform" and row in mixed
        else one
        for one, rays, row in zip(fitted, by_rays, rows, strict=True)
    ]


def sized(targets: list[Target]) -> list[Target]:
    bars = [
        k for k, one in enumerate(targets) if one.material == "metal" and one.radius.status != FIXED
    ]
    done = list(targets)
    for k, radius in _shared([targets[k] for k in bars], bars).items():
        done[k] = replace(
            done[k],
            radius=radius,
            notes=(*done[k].notes, Notice("radius_shared")),
        )
    for k in bars:
        done[k] = with_sizes(done[k])
    return done


def _shared(bars: list[Target], numbers: list[int]) -> dict[int, Estimate]:
    """The loss and the antenna's strength err alike for all of them, and do not average out."""
    if len(bars) < 3:
        return {}
    keys = ("radius_m", "radius_scatter", "radius_error")
    radii, scatter, errors = np.array(
        [[one.fits["waveform"].values[key] for key in keys] for one in bars]
    ).T
    logs, own = np.log(radii), scatter**2 + SAME_BAR**2
    alike = np.abs(logs - np.median(logs)) < AGREEING * np.sqrt(own)
    if alike.mean() < MOST:
        return {}
    weights = alike / own / np.sum(alike / own)
    error = np.sqrt(weights @ np.maximum(errors**2 - scatter**2, 0) + weights**2 @ own)
    radius, factor = float(np.exp(weights @ logs)), float(np.exp(min(Z95 * error, 10)))
    shared = estimate(radius, radius / factor, radius * factor, WIDEST_RADIUS)
    return {
        k: shared
        for k, like, alone in zip(numbers, alike, errors, strict=True)
        if like and error < alone
    }


def with_sizes(target: Target) -> Target:
    """With the standard sizes that its radius allows."""
    if target.radius.status != RESOLVED:
        return target
    low, value, high = (
        2e3 * end for end in (target.radius.low, target.radius.likely(), target.radius.high)
    )
    names = sorted(SIZES, key=lambda name: abs(np.log(SIZES[name] / value)))
    if abs(np.log(SIZES[names[0]] / value)) > np.log(NEAR_SIZE):
        return target
    metric, numbered = (
        next(n for n in names if n.startswith("#") == inch) for inch in (False, True)
    )
    allowed = [name for name in names if low <= SIZES[name] <= high]
    fit = target.fits["waveform"]
    fits = {**target.fits, "waveform": replace(fit, values={**fit.values, "bar_sizes": allowed})}
    note = Notice(
        "bar_sizes", metric=metric, numbered=numbered, diameters_m=(low / 1e3, high / 1e3)
    )
    return replace(target, fits=fits, notes=(*target.notes, note))
