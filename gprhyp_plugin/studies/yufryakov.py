"""Yufryakov and Linnikov: three cylinders in a box of sand, level and dipping."""

import numpy as np

from gprhyp_plugin.formats.files import ReadOptions
from gprhyp_plugin.model.ground import Ground
from gprhyp_plugin.model.oriented import Axis, OrientedCylinder
from gprhyp_plugin.model.settings import Settings
from gprhyp_plugin.processing.layout import Arrangement
from gprhyp_plugin.reports.pictures import Image, cut_image
from gprhyp_plugin.reports.study import Panel, Part
from gprhyp_plugin.simulation.rods import over_rods
from gprhyp_plugin.workflows.grid import GridResult, run_grid
from gprhyp_plugin.workflows.grid_views import Views
from gprhyp_plugin.workflows.site.options import SiteOptions

AZIMUTH, DIPS, RADII = 60.0, {"a": 0.0, "b": 30.0}, (0.02, 0.005, 0.04)  # the paper's
LENGTH, APART, SHALLOW_END, PERMITTIVITY, LINE_SPACING = 0.5, 0.3, 0.15, 4.0, 0.02  # ours
TEXT = (
    "The paper gives the cylinders' radii and angles, but no other size and no table of results. "
    "So the box is ours, and each value stands beside its truth. The echoes are summed over each "
    "cylinder's skin, with 3 % noise and no near field, and are fitted with no operator. A dash "
    "for a radius means that it is unresolved. The panels are those of the paper's figure."
)


def sandbox(dip: float) -> list[Axis]:
    azimuth, tilt = np.radians([AZIMUTH, dip]).tolist()
    cover, ground = SHALLOW_END + LENGTH / 2 * np.sin(tilt), Ground.of(PERMITTIVITY)
    return [
        Axis(
            0.3 + APART * k,
            0.45,
            cover + r / np.cos(tilt),
            azimuth,
            tilt,
            r,
            ground,
            -LENGTH / 2,
            LENGTH / 2,
        )
        for k, r in enumerate(RADII)
    ]


def _row(rod: Axis, found: OrientedCylinder | None) -> dict[str, float | None]:
    truths = {
        ("azimuth", "_deg"): AZIMUTH,
        ("dip", "_deg"): float(np.degrees(rod.dip)),
        ("length", "_m"): LENGTH,
        ("permittivity", ""): PERMITTIVITY,
        ("radius", "_m"): rod.radius,
    }
    row: dict[str, float | None] = {}
    for (name, unit), truth in truths.items():
        row |= {
            f"true_{name}{unit}": truth,
            name + unit: getattr(found, name).value if found else None,
        }
    return row


def _panels(result: GridResult) -> list[Panel]:
    views, axis, panels = Views(result.cube, result.cleaned), result.cylinders[-1].axis, []
    for across, title in (
        (False, "1: section along the axis, S"),
        (True, "2: section across it, U"),
    ):
        cut = views.cut(axis, across)
        image = cut_image(cut.signal, cut.distance, views.cube.whole)
        curve = [("", cut.distance, cut.curve(axis), "r-")]
        panels.append(Panel(title, "Distance (m)", "Time (ns)", curve, image=image))
    axes = [("", x, y, "r-") for x, y, _ in (np.transpose(one.ends) for one in result.cylinders)]
    for title, values in (("3: oblique section", views.oblique(axis)), ("4: plan", views.plan())):
        image = Image(1 - 2 * values[::-1], (views.x[0], views.x[-1]), (views.y[-1], views.y[0]))
        panels.append(Panel(title, "X (m)", "Y (m)", axes, image=image))
    return panels


def yufryakov() -> list[Part]:
    parts, x, y = [], np.linspace(0, 1.4, 94), LINE_SPACING * np.arange(55)
    for letter, dip in DIPS.items():
        rods = sandbox(dip)
        lines = over_rods(rods, x, y, frequency=1.5, offset=0.04, window=10, noise=0.03)
        result = run_grid(
            lines,
            SiteOptions(Arrangement(LINE_SPACING)),
            Settings(joint=True, near_field=False),
            ReadOptions(),
        )
        rows = []
        for rod in rods:
            near = [
                one
                for one in result.cylinders
                if abs(rod.plan(np.array(complex(*one.axis[:2]))).imag) < APART / 3
            ]
            rows.append(_row(rod, near[0] if near else None))
        title = (
            f"Yufryakov and Linnikov, Fig. 3({letter}): cylinders at θ = {AZIMUTH:g}° and φ = "
            f"{dip:g}°"
        )
        panels = _panels(result) if result.cylinders else []
        parts.append(Part(f"yufryakov_figure_3{letter}", title, TEXT, rows, panels))
    return parts
