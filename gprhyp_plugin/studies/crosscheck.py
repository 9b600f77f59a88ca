"""FDTD against the method of moments, the exact solution and the ray models, on one scene."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from gprhyp_plugin.model.profile import Profile
from gprhyp_plugin.model.results import Target
from gprhyp_plugin.model.scene import Cylinder, Scene
from gprhyp_plugin.model.settings import Settings
from gprhyp_plugin.model.units import C, ComplexArray, FloatArray
from gprhyp_plugin.physics.fullwave.solvers import scattered_field
from gprhyp_plugin.physics.rays.laws import travel_time
from gprhyp_plugin.reports.study import Panel, Part, scan_image
from gprhyp_plugin.simulation.bscan import Band
from gprhyp_plugin.simulation.fdtd.cylinders import Layout
from gprhyp_plugin.simulation.fdtd.response import fdtd_fields
from gprhyp_plugin.simulation.fdtd.runner import Progress, Runner
from gprhyp_plugin.workflows.line import run

SOLVERS = ("fdtd", "mom", "harmonic")
RAYS = ("fermat", "m1", "m1_approx", "m1_hyperbola")
MOM_TOLERANCE = 0.02
Picked = dict[str, Target | None]


@dataclass(frozen=True)
class Comparison:
    """`summary` is one row of the overall table."""

    summary: dict[str, Any]
    parts: list[Part]


def tolerances(layout: Layout) -> tuple[float, float]:
    """The largest mean time difference in ns and the least correlation that pass.

    They are 0.075 periods and 0.98 for E, and 0.15 and 0.92 for H, to which a stepped metal edge
    matters more. Coarse cells get half as much again as the Yee grid's own dispersion predicts.
    """
    scene = layout.scene
    index = np.sqrt(max(one.permittivity for one in scene.ground.media))
    periods = 2 * max(one.cover for one in scene.cylinders) * index / C * layout.frequency
    per_cell = 2 * np.pi * layout.frequency * index / C * layout.cell
    delay = 1.5 * periods * per_cell**2 / 8 * (1 - 0.5 / index**2)
    time, correlation = (0.075, 0.98) if layout.polarization == "e" else (0.15, 0.92)
    turned = np.cos(min(2 * np.pi * delay / 3, np.pi / 2))  # the phase lags a third as much
    time += max(delay - 0.075, 0)
    return float(time / layout.frequency), float(correlation * min(turned / 0.98, 1))


def crosscheck(
    name: str, layout: Layout, runner: Runner, work: Path, progress: Progress | None = None
) -> Comparison:
    band = Band.of("paper", layout.frequency, layout.window - np.sqrt(2) / layout.frequency)
    fields = {
        solver: scattered_field(
            layout.scene, layout.x, band.frequencies, solver, layout.polarization
        )
        for solver in SOLVERS[1:]
    }
    fields["fdtd"] = fdtd_fields(layout, band.frequencies, runner, work, progress)[0]
    return compare(name, layout, band, fields)


def compare(name: str, layout: Layout, band: Band, fields: dict[str, ComplexArray]) -> Comparison:
    scene, x = layout.scene, layout.x
    scans = {
        s: band.profile(band.traces(fields[s]).real, scene, x, s, layout.polarization)
        for s in SOLVERS
    }
    found = {solver: _targets(scan, layout) for solver, scan in scans.items()}
    picked = [{s: _match(found[s], one, layout) for s in SOLVERS} for one in scene.cylinders]
    times = [
        _times(one, targets, layout) for one, targets in zip(scene.cylinders, picked, strict=True)
    ]
    gaps = np.concatenate([one["fdtd"] - one["mom"] for one in times])
    gap = float(np.abs(gaps[np.isfinite(gaps)]).mean()) if np.isfinite(gaps).any() else None
    ours, theirs = scans["fdtd"].data, scans["mom"].data
    correlation = (
        np.sum(ours * theirs, 0) / np.linalg.norm(ours, axis=0) / np.linalg.norm(theirs, axis=0)
    )
    apart = np.linalg.norm(fields["mom"] - fields["harmonic"]) / np.linalg.norm(fields["harmonic"])
    most_time, least_correlation = tolerances(layout)
    passed = gap is not None and gap <= most_time and correlation.mean() >= least_correlation
    summary = {
        "scene": name,
        "polarization": layout.polarization,
        "cell_m": layout.cell,
        "fdtd_from_mom_ns": gap,
        "allowed_ns": most_time,
        "correlation": float(correlation.mean()),
        "least_allowed": least_correlation,
        "mom_from_exact": float(apart),
        "passed": bool(passed and apart <= MOM_TOLERANCE),
    }
    data = [
        {"cylinder": number, "x_m": float(place), "correlation": float(correlation[k])}
        | {f"{key}_ns": float(values[k]) for key, values in one.items()}
        for number, one in enumerate(times, 1)
        for k, place in enumerate(x)
    ]
    part = Part(
        f"{name}_{layout.polarization}".replace(" ", "_"),
        f"{name.capitalize()}, {layout.polarization.upper()} along the axis",
        _description(scene) + " A curve could not be picked in both FDTD and MoM." * (gap is None),
        _fits(scene, picked),
        _panels(scans, times, correlation, layout),
        data,
    )
    return Comparison(summary, [part])


def _targets(scan: Profile, layout: Layout) -> tuple[Target, ...]:
    """By the code that field data go through. These scans have no background to remove."""
    plain: dict[str, Any] = {"background": "none", "dewow": False, "band": False, "drift": False}
    settings = Settings(**plain, frequency=layout.frequency, picker="envelope", methods="fermat")
    return run(scan, settings).targets


def _alone(one: Cylinder, scene: Scene) -> Scene:
    plain = {"permittivity": scene.permittivity, "height": scene.height, "offset": scene.offset}
    return Scene(**plain, cylinders=[one], layers=scene.layers)


def _match(targets: tuple[Target, ...], one: Cylinder, layout: Layout) -> Target | None:
    apex = float(travel_time(_alone(one, layout.scene), one.x))

    def periods_away(target: Target) -> float:
        return float(
            np.hypot(target.apex_time - apex, 4 * (target.model.x - one.x) / C) * layout.frequency
        )

    return min((t for t in targets if periods_away(t) < 2), key=periods_away, default=None)


def _times(one: Cylinder, picked: Picked, layout: Layout) -> dict[str, FloatArray]:
    """Each solver's picks, NaN where it has none, and each ray model's times."""
    times = {solver: np.full(layout.x.size, np.nan) for solver in picked}
    for solver, target in picked.items():
        if target is not None:
            times[solver] = np.interp(
                layout.x, target.picks.x, target.picks.measured, np.nan, np.nan
            )
    # The papers' ray models are for uniform ground.
    alone, rays = _alone(one, layout.scene), RAYS[:1] if layout.scene.layers else RAYS
    return times | {ray: travel_time(alone, layout.x, ray) for ray in rays}


def _description(scene: Scene) -> str:
    layers = "".join(
        f", under {one.thickness:g} m of permittivity {one.permittivity:g}"
        for one in reversed(scene.layers)
    )
    return (
        f"As on gprMax's grid: height {scene.height:g} m, offset {scene.offset:g} m, permittivity "
        f"{scene.permittivity:g}, conductivity {scene.conductivity:g} S/m{layers}. The table "
        "gives the default fit of each solver's picks."
    )


def _fits(scene: Scene, picked: list[Picked]) -> list[dict[str, Any]]:
    rows = []
    for number, (one, targets) in enumerate(zip(scene.cylinders, picked, strict=True), 1):
        values: dict[str, tuple[float | None, ...]] = {
            "true": (one.x, one.cover, one.cover, one.cover, _around(one, scene))
        }
        for solver, t in targets.items():
            values[solver] = (
                (t.x.value, t.cover.value, t.cover.low, t.cover.high, t.permittivity.value)
                if t
                else (None,) * 5
            )
        keys = ("x_m", "cover_m", "cover_low_m", "cover_high_m", "permittivity")
        rows += [
            {"cylinder": number, "from": source}
            | {k: v and round(float(v), 4) + 0.0 for k, v in zip(keys, row, strict=True)}
            for source, row in values.items()
        ]
    return rows


def _around(one: Cylinder, scene: Scene) -> float:
    return scene.ground.media[scene.ground.medium_at(one.depth)].permittivity


def _panels(
    scans: dict[str, Profile],
    times: list[dict[str, FloatArray]],
    correlation: FloatArray,
    layout: Layout,
) -> list[Panel]:
    x, t, period = layout.x, scans["mom"].t, 1 / layout.frequency
    rays = np.array([one["fermat"] for one in times])
    scale, across = float(np.abs(scans["mom"].data).max()), "Position (m)"
    span = (rays.min() - 3 * period, rays.max() + 3 * period)
    panels = [
        Panel(
            f"{solver} B-scan",
            across,
            "Time (ns)",
            [("picks" * (k == 0), x, one[solver], "r.") for k, one in enumerate(times)],
            image=scan_image(scan, *span, scale),
        )
        for solver, scan in scans.items()
    ]
    trace = int(rays.min(axis=0).argmin())
    near = np.abs(t - rays.min()) < 3 * period
    styles = dict(zip(SOLVERS, ("C0-", "C1--", "k:"), strict=True))
    overlay = [(s, t[near], scans[s].data[near, trace] / scale, styles[s]) for s in SOLVERS]
    styles = {"fdtd": "C0o-", "harmonic": "k:", "fermat": "C2-", "m1": "C3--", "m1_approx": "C4-."}
    gaps = [
        (key * (k == 0), x, one[key] - one["mom"], style)
        for k, one in enumerate(times)
        for key, style in styles.items()
        if key in one
    ]
    least = np.full(x.size, tolerances(layout)[1])
    return [
        *panels,
        Panel(f"Traces at x = {x[trace]:g} m, on one scale", "Time (ns)", "Field", overlay),
        Panel("Envelope time less that of MoM", across, "Difference (ns)", gaps),
        Panel(
            "FDTD against MoM, without shifting",
            across,
            "Correlation",
            [("each trace", x, correlation, "o-"), ("least mean that passes", x, least, "r--")],
        ),
    ]
