import csv
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import gprhyp_plugin as gh
from gprhyp_plugin.simulation.bscan import Band
from gprhyp_plugin.simulation.fdtd.cylinders import lay_out
from gprhyp_plugin.studies import crosscheck


@pytest.mark.gprmax
@pytest.mark.slow
def test_the_coarse_crosscheck_passes_with_the_real_gprmax(gprhyp):
    outcome = gprhyp("crosscheck", "--scenario", 4, "--preset", "coarse", "-o", "out", "--json")
    (row,) = outcome.json["parts"][0]["rows"]
    assert (outcome.status, row["passed"]) == (0, True)
    assert 0 < row["fdtd_from_mom_ns"] < row["allowed_ns"]
    assert "data:image/png" in Path("out/report.html").read_text()


@pytest.mark.parametrize(
    ("permittivity", "sign", "passes"), [(4, 1, True), (4.1, 1, False), (4, -1, False)]
)
def test_the_crosscheck_fails_on_a_wrong_solver(permittivity, sign, passes):
    layout = lay_out(gh.scenario(1), np.linspace(-0.48, 0.48, 25), 2.5, "e")
    band = Band.of("paper", 2.5, 10)
    right, wrong = (
        gh.scattered_field(replace(layout.scene, permittivity=e), layout.x, band.frequencies)
        for e in (4, permittivity)
    )
    fields = {"mom": right, "harmonic": right, "fdtd": sign * wrong}
    assert crosscheck.compare("scene", layout, band, fields).summary["passed"] is passes
    assert crosscheck.tolerances(layout) == pytest.approx((0.03, 0.98))


@pytest.mark.slow
def test_reproduce_meets_the_published_values(gprhyp):
    assert gprhyp("reproduce", "-o", "out").status == 0

    def table(name):
        with Path(f"out/{name}.csv").open() as file:
            return list(csv.DictReader(file))

    apexes = [float(row["mom_ns"]) for row in table("bourlier_table_2_apex")]
    assert apexes == pytest.approx([7.39, 4.42, 6.06, 4.72, 7.49, 6.22], abs=0.015)
    gaps = [float(row["x_offset_30_cm"]) for row in table("bourlier_table_2_points")]
    assert gaps[2:] == pytest.approx([0.022, 0.015, 0.011, 0.024], abs=0.001)
    clean, *_, noisy = table("giannakis_figure_4")
    assert float(clean["most_radius_m"]) == pytest.approx(0.01, rel=1e-3)
    assert float(noisy["most_radius_m"]) == pytest.approx(0.06, rel=0.25)
    with open("out/giannakis_figure_2.csv") as file:
        assert float(list(csv.DictReader(file))[-1]["most_radius_m"]) == pytest.approx(
            0.6, rel=0.25
        )
    with open("out/yufryakov_figure_3b.csv") as file:
        found = [(float(row["azimuth_deg"]), float(row["dip_deg"])) for row in csv.DictReader(file)]
    assert np.array(found) == pytest.approx(np.array([[60, 30]] * 3), abs=2)
    assert "M1+App+Hyp" in Path("out/bourlier_figures_4_5.svg").read_text()
