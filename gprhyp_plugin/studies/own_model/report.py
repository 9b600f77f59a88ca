"""A check of the user's model as tables, figures and JSON."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from gprhyp_plugin.formats.atomic import digest_of
from gprhyp_plugin.model.notices import Notice, notice_keys
from gprhyp_plugin.model.results import Entry, number
from gprhyp_plugin.reports.pictures import Image
from gprhyp_plugin.reports.study import Panel, Part
from gprhyp_plugin.studies.own_model.check import CANCELLING, Check, Finding
from gprhyp_plugin.studies.own_model.measures import LIMITS
from gprhyp_plugin.studies.own_model.reasons import advised_cell, reasons_for

MOST_FIGURES = 12  # of single waves, those that agree least


def notices(check: Check) -> list[Notice]:
    found = [
        Notice("wave_not_judged", wave=one.event.name, why=one.unjudged)
        for one in check.findings
        if one.unjudged and one.event.kind != "echoes"
    ]
    if check.band.blur:
        found.append(Notice("waveform_smoothed", blur_ns=check.band.blur))
    return found


def explanation(check: Check, finding: Finding, everything: bool = False) -> list[str]:
    """The likely reasons; all of them if none stands out for a failure."""
    reasons = sorted(reasons_for(check, finding), key=lambda one: not one.likely)
    likely = [one for one in reasons if one.likely]
    shown = reasons if everything or (finding.faults and not likely) else likely
    lines = [f"{one.cause[0].upper()}{one.cause[1:]}: {one.text}." for one in shown]
    if CANCELLING in finding.faults:
        lines.append("The solvers agree only because the staircase hides the grid's delay.")
    return lines


def cell_for(check: Check, accuracy: float) -> float | None:
    """For all waves, rounded down to two digits."""
    judged = [one for one in check.findings if one.measures]
    if any(one.event.kind in ("target", "interface") for one in judged):
        judged = [one for one in judged if one.event.kind != "echoes"]  # they have no one path
    cells = [advised_cell(check, one, accuracy) for one in judged]
    if not cells or None in cells:
        return None
    cell = min(one for one in cells if one)
    unit = 10.0 ** (math.floor(math.log10(cell)) - 1)
    return cell if cell == check.model.grid.spacing else round(cell // unit * unit, 12)


def advice(check: Check, accuracy: float) -> str:
    cell, now = cell_for(check, accuracy), check.model.grid.spacing
    wanted = f"a misfit of {100 * accuracy:g} %"
    if cell is None:
        return "No cell size can be advised until the antennas and targets are out of the PML."
    if cell == now:
        return f"The cells of {1e3 * now:g} mm are small enough for {wanted}."
    return f"For {wanted}, use cells of about {1e3 * cell:g} mm in place of {1e3 * now:g} mm."


def _row(check: Check, finding: Finding) -> dict[str, Any]:
    found, several = finding.measures, len(check.model.receivers) > 1
    return {
        "name": finding.event.name,
        **({"receiver": finding.receiver + 1} if several else {}),
        "lag_in_periods": found and round(found.lag, 3) + 0.0,
        "amplitude_ratio": found and round(found.ratio, 3),
        "correlation": found and round(found.correlation, 4),
        "misfit_percent": found and round(100 * found.misfit, 1),
        "passed": finding.passed,
    }


def summary(check: Check, accuracy: float) -> Part:
    grid = check.model.grid
    limits = LIMITS[grid.polarization]
    text = (
        f"{check.traces} of the traces of {check.model.path.name}, in gprMax and by the method of "
        "moments, with no shift or scaling. A solver's echoes are its record less its own record "
        "of the model without them. A wave passes if gprMax's lag is within "
        f"{limits.lag:g} periods at {check.band.frequency:.3g} GHz, its amplitude within "
        f"{limits.decibels:g} dB, and the correlation at least {limits.correlation:g}. The misfit "
        "is the relative L2 distance."
    )
    paragraphs = [text, advice(check, accuracy), *(f"Note: {one}." for one in notices(check))]
    rows = [_row(check, one) for one in check.findings]
    title = "Passed" if check.passed else "Failed"
    return Part("summary", title, "\n\n".join(paragraphs), rows, _scans(check))


def _scans(check: Check) -> list[Panel]:
    whole = [one for one in check.findings if one.event.kind in ("direct", "echoes")][-1]
    if check.traces < 2:
        return []
    t, scale = check.model.grid.t, np.abs(whole.mom).max() or 1.0
    images = {"gprMax": whole.fdtd, "MoM": whole.mom, "difference": whole.fdtd - whole.mom}
    marks = [
        ("", np.flatnonzero(np.isfinite(edge)) + 1.0, edge[np.isfinite(edge)], "r_")
        for one in check.findings
        if one.event.kind == "target" and one.measures
        for edge in (one.event.start, np.minimum(one.event.end, t[-1]))
    ]
    return [
        Panel(
            f"{whole.event.name}: {name}",
            "Trace",
            "Time (ns)",
            marks if name == "MoM" else (),
            image=Image(values / scale, (0.5, check.traces + 0.5), (t[0], t[-1])),
        )
        for name, values in images.items()
    ]


def _overlay(check: Check, finding: Finding) -> Panel:
    event, t, period = finding.event, check.model.grid.t, 1 / check.band.frequency
    trace = event.trace
    near = (t > event.start[trace] - period / 2) & (t < event.end[trace] + period / 2)
    theirs, ours = finding.fdtd[near, trace], finding.mom[near, trace]
    lines = [("gprMax", theirs, "C0-"), ("MoM", ours, "C1--"), ("difference", theirs - ours, "k:")]
    component = check.model.receivers[finding.receiver].component
    return Panel(
        f"Trace {(check.traces - 1) // 2 + 1 if event.kind == 'interface' else trace + 1}",
        "Time (ns)",
        f"{component} ({'V' if component[0] == 'E' else 'A'}/m)",
        [(label, t[near], values, style) for label, values, style in lines],
    )


def convergence(checks: Sequence[Check]) -> Part:
    cells = np.array([1e3 * one.model.grid.spacing for one in checks])
    rows, lines = [], []
    for same in zip(*(one.findings for one in checks), strict=False):
        misfits = [one.measures and round(100 * one.measures.misfit, 2) for one in same]
        if None not in misfits:
            columns = {f"{cell:g} mm": value for cell, value in zip(cells, misfits, strict=True)}
            rows.append({"name": same[0].event.name} | columns)
            lines.append((same[0].event.name, cells, np.array(misfits), "o-"))
    text = (
        f"The misfit in %, on {checks[0].traces} of the traces, with the scene as it was snapped "
        "to the first cells. It falls to a quarter at each step if the grid's dispersion is the "
        "cause, and unevenly, to about a half, for a staircase."
    )
    panel = Panel("gprMax against MoM", "Cell (mm)", "Misfit (%)", lines)
    return Part("convergence", "Smaller cells", text, rows, [panel])


def parts(check: Check, accuracy: float, finer: Sequence[Check] = ()) -> list[Part]:
    drawn = sorted(check.findings, key=lambda one: one.severity)[-MOST_FIGURES:]
    waves = [
        Part(
            f"wave_{k}",
            one.event.name + (f": fails on {', '.join(one.faults)}" if one.faults else ""),
            "\n\n".join(explanation(check, one, everything=True)),
            panels=[_overlay(check, one)] if one.measures and one in drawn else (),
        )
        for k, one in enumerate(check.findings, 1)
    ]
    return [summary(check, accuracy), *([convergence(finer)] if finer else []), *waves]


def facts(check: Check, accuracy: float) -> Entry:
    grid = check.model.grid
    waves = [
        _row(check, one)
        | {
            "kind": one.event.kind,
            "receiver": one.receiver + 1,
            "failed_on": one.faults,
            "not_judged": one.unjudged or None,
            "advised_cell_m": advised_cell(check, one, accuracy),
            "reasons": [
                reason._asdict()
                | {"likely": bool(reason.likely)}
                | {"values": {key: number(value) for key, value in reason.values.items()}}
                for reason in reasons_for(check, one)
            ],
        }
        for one in check.findings
    ]
    return {
        "passed": check.passed,
        "data_digest": digest_of("\n".join(map(str, check.model.commands)).encode()),
        "model": str(check.model.path),
        "traces": check.traces,
        "polarization": grid.polarization,
        "frequency_ghz": check.band.frequency,
        "cell_m": grid.spacing,
        "accuracy": accuracy,
        "advised_cell_m": cell_for(check, accuracy),
        "limits": LIMITS[grid.polarization]._asdict(),
        "reused": [str(path) for path in check.reused],
        "waves": waves,
        **notice_keys(notices(check)),
    }
