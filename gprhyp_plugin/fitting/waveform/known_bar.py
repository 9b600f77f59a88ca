"""The covers and radii of a row's bars, from one whose cover and size are known."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gprhyp_plugin.fitting.estimates import (
    WIDEST_COVER,
    WIDEST_PERMITTIVITY,
    WIDEST_RADIUS,
    estimate,
)
from gprhyp_plugin.fitting.waveform.assessment import (
    FLOORS,
    NEEDED,
    NO_DIRECT_WAVE,
    NO_TARGET,
    UNEXPLAINED,
    left_over,
    refused,
)
from gprhyp_plugin.fitting.waveform.row import FADING, INDEX, Row, RowSolution, of
from gprhyp_plugin.fitting.waveform.view import direct_strength
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.results import FIXED, Z95, Estimate, Fit, Target, Traces
from gprhyp_plugin.model.units import VACUUM_PERMITTIVITY
from gprhyp_plugin.processing.prepare import Prepared

BY_RADIUS = 0.4  # the power of a bar's radius by which its echo grows
EVENED_ERROR = 0.5  # of what the direct wave corrects: it and the echo take different ways
ALONG_A_ROW = 0.03  # by which the speed may change from the known bar to another
MOVEOUT_ERROR = 0.05  # of the speed, from the curves under an antenna unlike its model
COMPARED = Notice("sized_by_known_bar")
MEASURE = Notice("known_bar")
NO_MEASURE = "the known bar of its row is no measure: "


def is_known(target: Target) -> bool:
    return target.cover.status == target.radius.status == FIXED and target.radius.high > 0


def fit_row(
    prepared: Prepared, bars: Sequence[Target], gain: Sequence[float]
) -> list[tuple[Target, Traces | None]]:
    """Each bar with the traces around it. At least one of them `is_known`. `gain` is the header's,
    in dB at even steps over the record."""
    known = [number for number, one in enumerate(bars) if is_known(one)]
    if (direct := direct_strength(prepared.section)) is None:
        return [(refused(one, NO_DIRECT_WAVE), None) for one in bars]
    try:
        row = Row(prepared, bars, known, direct)
        found = row.solve()
    except (InputError, np.linalg.LinAlgError, RuntimeError) as error:  # the last if it is singular
        return [(refused(one, f"its scene cannot be solved: {error}"), None) for one in bars]
    reasons = [_objection(row, found, number) for number in range(len(bars))]
    if spoiled := next(filter(None, (reasons[k] for k in known)), None):
        reasons = [reasons[k] if k in known else None for k in range(len(bars))]
        reasons = [reason or NO_MEASURE + spoiled for reason in reasons]
    t, apexes = prepared.section.t, [one.picks.measured.min() for one in bars]
    # The samples may or may not carry that gain, so all of it counts as an error.
    gained = np.interp(apexes, np.linspace(t[0], t[-1], len(gain)), gain) * np.log(10) / 20
    evened = EVENED_ERROR * np.log([view.coupling for view in row.views])
    doubts = np.hypot(*(one - one[known].mean() for one in (gained, evened)))
    return [
        (
            refused(bar, reason) if reason else _applied(bar, row, found, number, doubts[number]),
            Traces(view.x, row.t, view.data.conj().T, model.conj().T, 1 / row.period),
        )
        for number, (bar, reason, view, model) in enumerate(
            zip(bars, reasons, row.views, found.traces, strict=True)
        )
    ]


def _objection(row: Row, found: RowSolution, number: int) -> str | None:
    view = row.views[number]
    if (share := view.unexplained(found.traces[number])) > UNEXPLAINED[True]:
        return left_over(share, True)
    shifted = view.weighed(found.own[number])
    own = shifted[len(shifted) // 2]
    if np.linalg.norm(own) ** 2 < max(NEEDED, 2 * share):
        return NO_TARGET
    # A void's echo is about a bar's turned over, and so passes for one half a cycle away.
    echo = view.weighed(view.data - found.traces[number]) + own
    matches = (shifted.conj() @ echo).real / np.linalg.norm(shifted, axis=1)
    if -matches.min() > matches.max():
        return "its echo is more like a void's than like the known bar's"
    return "the fit did not settle within the limits of its search" if found.stuck[number] else None


def _applied(bar: Target, row: Row, found: RowSolution, number: int, doubt: float) -> Target:
    """`doubt` is the error of its echo's log strength against the known bar's.

    The place stays that of the rays."""
    x, cover, size = found.values[of(number)].tolist()
    _, cover_error, size_error = found.errors[of(number)].tolist()
    view, radius = row.views[number], float(np.exp(size))
    radius_error = float(np.linalg.norm([size_error, FLOORS["radius"], doubt / BY_RADIUS]))
    cover_errors = {
        "model": float(np.hypot(cover_error, FLOORS["cover"] * cover)),
        "calibration": ALONG_A_ROW * cover,
    }

    def interval(given: Estimate, value: float, error: float, widest: float) -> Estimate:
        factor = float(np.exp(min(Z95 * error, 10)))
        held = given.status == FIXED
        return given if held else estimate(value, value / factor, value * factor, widest)

    permittivity = float(np.exp(2 * found.values[INDEX]))
    speed_error = float(np.hypot(found.errors[INDEX], MOVEOUT_ERROR))
    per_neper = 2 * VACUUM_PERMITTIVITY * permittivity / row.period
    values = {
        "x_m": x,
        "cover_m": cover,
        "permittivity": permittivity,
        "radius_m": radius,
        "conductivity_s_per_m": float(per_neper * max(found.values[FADING], 0)),
        "conductivity_error_s_per_m": float(per_neper * found.errors[FADING]),
        "material": "metal",
        "unexplained": view.unexplained(found.traces[number]),
        "radius_error": radius_error,
    }
    relative = float(np.hypot(*cover_errors.values())) / cover
    return replace(
        bar,
        method="waveform",
        material="metal",
        notes=(*bar.notes, MEASURE if is_known(bar) else COMPARED),
        cover=interval(bar.cover, cover, relative, WIDEST_COVER),
        permittivity=interval(bar.permittivity, permittivity, 2 * speed_error, WIDEST_PERMITTIVITY),
        radius=interval(bar.radius, radius, radius_error, WIDEST_RADIUS),
        fits={**bar.fits, "waveform": Fit(values)},
        cover_errors={} if bar.cover.status == FIXED else cover_errors,
        model=bar.model._replace(cover=cover, permittivity=permittivity, radius=radius),
    )
