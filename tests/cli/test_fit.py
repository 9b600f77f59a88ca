from pathlib import Path

import numpy as np
import pytest

import gprhyp_plugin as gh

X = np.linspace(-0.5, 0.5, 21)
AIR = ["--height", "50cm", "--offset", "0.1"]


def table(x, t, name="picks.csv"):
    order = np.random.default_rng(0).permutation(len(x))
    Path(name).write_text("x,t\n" + "".join(f"{x[k]:.9f},{t[k]:.9f}\n" for k in order))
    return name


def test_fit_prints_one_target_with_every_method(gprhyp):
    name = table(X, gh.travel_time(gh.scenario(1), X) + 2)
    target = gprhyp("fit", name, *AIR, "--time-zero", 2, "--json", "-o", "out").json
    assert target["cover_m"]["value"] == pytest.approx(0.3, abs=1e-3)
    assert len(target["fits"]) == 13
    assert "pso_simplex" in Path("out/report.html").read_text()
    assert "assumes antennas on the ground" in gprhyp("fit", name, *AIR).out


def test_several_targets_share_a_known_cover(gprhyp):
    rows = [
        f"{label};{place + x};{2 * np.hypot(x, cover) * 3 / 0.299792458}\n"
        for label, place, cover in (("gas", 1, 0.5), ("water", 3, 0.8))
        for x in X
    ]
    Path("two.csv").write_text("target;x;t\n" + "".join(rows))
    gas, water = gprhyp("fit", "two.csv", "--known", "1:0.55", "--methods", "m1", "--json").json[
        "targets"
    ]
    assert (gas["label"], gas["cover_m"]["status"]) == ("gas", "fixed")
    assert water["permittivity"]["value"] == pytest.approx(9 / 1.1**2, rel=0.01)


@pytest.mark.parametrize(
    ("x", "t", "message"),
    [
        (X[:4], 5 + X[:4] ** 2, "lines 2 to 5: 4 distinct positions are too few"),
        (X, 5 - X**2, "lines 2 to 22: the picks are straight or bend the wrong way"),
        (X, 5 + X, "straight"),
        (X, 1e-8 * (1 + X**2), "times must be in ns"),
        (100 * X, 2 * np.hypot(X, 0.1) * 8, "x must be in m"),
        (X, np.where(X == 0, -1, 5 + X**2), "-1 ns is earlier"),
    ],
)
def test_picks_that_cannot_be_fitted_name_the_cause(gprhyp, x, t, message):
    outcome = gprhyp("fit", table(x, t))
    assert (outcome.status, message in outcome.err, "picks.csv" in outcome.err) == (1, True, True)


def test_the_results_never_overwrite_the_picks(gprhyp):
    outcome = gprhyp("fit", table(X, 5 + X**2, "targets.csv"), "-o", ".")
    assert (outcome.status, Path("targets.csv").read_text()[:3]) == (1, "x,t")
