"""The engineer's figures, against the covers that the data were made from."""

import statistics
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from drawn_sites import Drawn, Thing
from jobs_on_disk import QUICK, result
from report_text import page_text, sheet_rows
from synthetic import C, as_dzt, drawn_line, exact_line, ricker

import gprhyp_plugin as gh
from gprhyp_plugin.workflows.bar_rows import rows_of_bars

RAYS = ["--offset", 0, "--no-near-field", "--radius", 0, *QUICK]
COVERS = [0.052, 0.048, 0.055, 0.05, 0.031, 0.053, 0.047, 0.056]


def true_figures(covers):
    return {
        "mean_cover_m": statistics.mean(covers),
        "least_cover_m": min(covers),
        "cover_fractile_m": statistics.quantiles(covers, n=20, method="inclusive")[0],
    }


def check_against(group, covers, within):
    for key, truth in true_figures(covers).items():
        assert group[key] == pytest.approx(truth, abs=within), key
    assert group["cover_deviation_m"] == pytest.approx(statistics.stdev(covers), rel=0.1)


def test_a_lines_figures_hold_its_shallow_bar_and_a_core_shrinks_the_shared_error(gprhyp):
    bars = [gh.Cylinder(0.15 + 0.2 * k, cover, 0.008) for k, cover in enumerate(COVERS)]
    scene = gh.Scene(permittivity=7, offset=0.04, cylinders=bars)
    as_dzt(exact_line(scene, np.arange(0, 1.7, 0.01), window=4.0), Path("a.DZT"))
    options = ["a.DZT", "--offset", 0.04, "--min-cover", "42mm", *QUICK, "--json"]
    (plain,) = gprhyp("analyze", *options).json["reinforcement"]["groups"]
    check_against(plain, COVERS, plain["shared_error_m"])
    gprhyp("analyze", *options, "--known", "0.55:55mm", "-o", "out")
    figures = result()["reinforcement"]
    (cored,), (failure,) = figures["groups"], figures["failures"]
    check_against(cored, COVERS, 0.0015)
    assert cored["own_error_m"] < cored["shared_error_m"] < 0.7 * plain["shared_error_m"]
    assert (cored["bars"], cored["spacing_m"]) == (8, pytest.approx(0.2, abs=0.002))
    assert [failure["x_m"], failure["short_by_m"]] == pytest.approx([0.95, 0.011], abs=0.003)
    assert {one["group"] for one in result()["objects"]} == {cored["group"]}

    # An engineer gets the same figures from the spreadsheet's own readings.
    (row,), readings = sheet_rows("out", "Groups"), sheet_rows("out", "Readings")
    covers = [one["Cover (mm)"] for one in readings if one["Bars"] == row["Bars"]]
    shown = [row[k] for k in ("Cover, mean (mm)", "Cover, least (mm)", "5 % fractile (mm)")]
    assert shown == pytest.approx([*true_figures(covers).values()], abs=0.02)
    assert row["Standard deviation (mm)"] == pytest.approx(statistics.stdev(covers), abs=0.02)
    assert [one["Target"] for one in sheet_rows("out", "Failures")] == [5]


def test_a_wrong_speed_is_a_shared_error_that_more_bars_do_not_shrink(gprhyp):
    errors = []
    for count in (6, 24):
        bars = [(0.2 + 0.2 * k, 0.06, 0.5) for k in range(count)]
        as_dzt(drawn_line(bars, length=0.2 * count + 0.2), Path("a.DZT"))
        (group,) = gprhyp("analyze", "a.DZT", *RAYS, "--json").json["reinforcement"]["groups"]
        assert abs(group["mean_cover_m"] - 0.06) < group["shared_error_m"]
        assert group["cover_deviation_m"] < group["shared_error_m"] / 4
        errors.append(group["shared_error_m"])
    assert errors[1] > 0.8 * errors[0]  # independent errors would halve


def test_a_sites_figures_hold_the_bar_that_lies_too_shallow(tmp_path):
    along_y = [(0.1 + 0.2 * k, cover) for k, cover in enumerate(COVERS[1:7])]
    bars = [Thing([(x, -0.3, cover), (x, 0.9, cover)], kind="bar") for x, cover in along_y]
    drawn = Drawn((1.2, 0.6), 0.15, bars, depth=0.16, directions="x")
    drawn.analyzed(tmp_path, permittivity=7).save(tmp_path / "out", min_cover="40mm")
    figures = result(tmp_path / "out")["reinforcement"]
    (group,) = figures["groups"]
    assert (group["bars"], group["readings"]) == (6, 30)
    assert group["azimuth_deg"] == pytest.approx(90, abs=2)
    assert group["spacing_m"] == pytest.approx(0.2, abs=0.004)
    check_against(group, COVERS[1:7] * 5, 0.002)
    places = sorted((one["plan_m"] for one in figures["failures"]), key=lambda place: place[1])
    assert np.array(places) == pytest.approx(np.c_[[0.7] * 5, 0.15 * np.arange(5)], abs=0.012)


def test_two_mats_get_figures_each_and_the_slab_its_thickness(gprhyp):
    def underside(t, x):
        return 0.5 * ricker(t - 2 * (0.24 + 0.02 * x) * np.sqrt(6.5) / C)

    top = [(0.15 + 0.3 * k, 0.05, 0.5) for k in range(6)]
    bottom = [(0.3 + 0.3 * k, 0.15, 0.4) for k in range(5)]
    as_dzt(drawn_line(top + bottom, length=1.8, extra=underside), Path("a.DZT"))
    gprhyp("analyze", "a.DZT", *RAYS, "--layer", "auto", "--known", "0.75:50mm", "-o", "out")
    figures, text = result()["reinforcement"], page_text("out/report.html")
    found = [[one[key] for one in figures["groups"]] for key in ("mean_cover_m", "spacing_m")]
    assert np.ravel(found) == pytest.approx([0.05, 0.15, 0.3, 0.3], rel=0.04)
    (slab,) = figures["thickness"]
    assert slab["is_slab"]
    assert abs(slab["mean_m"] - 0.258) < slab["shared_error_m"] < 0.04
    assert slab["greatest_m"] - slab["least_m"] == pytest.approx(0.036, abs=0.008)
    findings = text[: text.index("Radar section")]
    assert f"The slab is {1e3 * slab['mean_m']:.0f} mm thick" in findings
    assert ("Row 2: 5 bars" in findings, "median" in findings) == (True, False)


@pytest.mark.parametrize(
    ("places", "rows"),
    [
        ({0: 50, 2: 50, 4: 50, 6: 20, 8: 50, 10: 50}, [[0, 2, 4, 6, 8, 10]]),
        ({0: 25, 3: 50, 6: 50, 9: 50, 12: 30, 15: 50, 18: 50, 21: 50}, [[*range(0, 22, 3)]]),
        ({0: 50, 2: 50, 3: 75, 4: 50, 6: 50}, [[0, 2, 4, 6]]),  # a conduit between bars
        ({0: 50, 1: 150, 2: 50, 3: 150, 4: 50, 5: 150}, [[0, 2, 4], [1, 3, 5]]),
        ({0: 900, 3: 900, 6: 900, 9: 900}, []),  # ducts in soil
        ({}, []),
    ],
)
def test_rows_take_in_stray_bars_and_nothing_else(places, rows, model):
    """Places are in decimeters, and covers in mm."""
    targets = [
        replace(model, id=x, model=model.model._replace(x=x / 10, cover=cover / 1e3))
        for x, cover in places.items()
    ]
    assert [[one.id for one in row] for row in rows_of_bars(targets)] == rows


@pytest.fixture(scope="module")
def model():
    return gh.analyze(drawn_line([(0.4, 0.06, 0.5)], length=0.8), methods="fermat").targets[0]
