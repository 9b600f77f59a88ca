import csv

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize_scalar
from synthetic import DATA

import gprhyp_plugin as gh
from gprhyp_plugin.model.antenna import Antenna
from gprhyp_plugin.model.ground import Ground
from gprhyp_plugin.physics.rays.fermat import shortest_path
from gprhyp_plugin.physics.rays.laws import LAWS
from gprhyp_plugin.physics.rays.refraction import leg, surface_crossing

C = 0.299792458
X = np.linspace(-1, 1, 21)


def sometimes(edge, low, high):
    return st.just(edge) | st.floats(low, high)


scenes = st.builds(
    lambda cover, radius, **rest: gh.Scene(cylinders=[gh.Cylinder(0, cover, radius)], **rest),
    cover=st.floats(0.02, 2),
    radius=sometimes(0.0, 0.001, 0.5),
    permittivity=sometimes(1.0, 1.01, 40),
    height=sometimes(0.0, 0.001, 2),
    offset=sometimes(0.0, 0.001, 0.5),
)


@pytest.mark.parametrize("method", ["m1", "m1_approx", "fermat"])
def test_reference_times(method):
    with (DATA / "table1_times.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) > 50
    for row in rows:
        time = gh.travel_time(gh.scenario(int(row["scenario"])), float(row["x_m"]), method)
        assert time == pytest.approx(float(row[f"{method}_ns"]), abs=1e-5)


@pytest.mark.parametrize(
    ("number", "apex", "slope"),
    [
        (1, 7.35, 0.0909),
        (2, 4.37, 0.1234),
        (3, 6.02, 0.0909),
        (4, 4.68, 0.0818),
        (5, 7.45, 0.0915),
        (6, 6.17, 0.0778),
    ],
)
def test_bourlier_table_2(number, apex, slope):
    curve, rounded_c = gh.hyperbola(gh.scenario(number)), C / 0.3
    assert curve.apex_time * rounded_c == pytest.approx(apex, abs=0.01)
    assert curve.slope / 100 * rounded_c == pytest.approx(slope, abs=1e-4)


def test_the_series_of_eq_21_holds_near_free_space_only():
    thin = gh.Scene(permittivity=1.02, height=0.5, offset=0.1, cylinders=gh.scenario(1).cylinders)
    assert gh.hyperbola(thin).series_slope == pytest.approx(gh.hyperbola(thin).slope, rel=5e-5)
    assert gh.hyperbola(gh.scenario(1)).series_slope == pytest.approx(11.7, abs=0.05)


@given(st.floats(0.001, 2), st.floats(0.01, 2), st.floats(1, 9))
def test_snell_and_the_quartic(height, depth, index):
    crossing = surface_crossing(X, depth, Ground(index), Antenna(height))
    in_air = (X - crossing) / np.hypot(X - crossing, height)
    assert in_air == pytest.approx(index * crossing / np.hypot(crossing, depth), abs=1e-7)
    e = index**2
    terms = [
        depth**2 * X**2,
        -2 * depth**2 * X,
        depth**2 + X**2 - e * (height**2 + X**2),
        2 * X * (e - 1),
        1 - e,
    ]
    assert sum(c * crossing**k for k, c in enumerate(terms)) == pytest.approx(0, abs=1e-7)


@given(scenes)
def test_every_law_is_finite_and_symmetric(scene):
    for method in LAWS:
        times = gh.travel_time(scene, X, method)
        assert np.isfinite(times).all()
        assert times == pytest.approx(times[::-1], abs=1e-7)


@given(scenes)
def test_no_path_is_shorter_than_fermats(scene):
    shortest = gh.travel_time(scene, X)
    for method in ("m1", "m2", "m1_approx", "m2_approx"):
        assert (shortest <= gh.travel_time(scene, X, method) + 1e-7).all()


@given(scenes, st.floats(-1, 1))
def test_fermat_is_the_minimum_over_the_cylinder(scene, x):
    pipe, ground = scene.cylinders[0], scene.ground

    def time(angle):
        ends = x - pipe.radius * np.sin(angle) + np.array([-0.5, 0.5]) * scene.offset
        depth = pipe.depth - pipe.radius * np.cos(angle)
        return leg(ends, depth, ground, scene.antenna).time(ground).sum()

    best = minimize_scalar(time, bounds=(-1.6, 1.6), options={"xatol": 1e-9})
    assert gh.travel_time(scene, x) == pytest.approx(best.fun, abs=1e-6)


@pytest.mark.parametrize("method", LAWS)
def test_monostatic_on_the_ground_is_the_textbook_hyperbola(method):
    scene = gh.Scene(permittivity=9, cylinders=[gh.Cylinder(0.2, 0.3, 0.1)])
    assert gh.travel_time(scene, X, method) == pytest.approx(6 / C * (np.hypot(X - 0.2, 0.4) - 0.1))


@pytest.mark.parametrize("method", ["fermat", "m1", "m2", "m1_approx", "m2_approx", "m1_hyperbola"])
def test_ground_of_permittivity_1_is_air(method):
    scene = gh.Scene(permittivity=1, height=0.5, cylinders=[gh.Cylinder(0, 0.3, 0.1)])
    assert gh.travel_time(scene, X, method) == pytest.approx(2 / C * (np.hypot(X, 0.9) - 0.1))


def test_derivatives_match_finite_differences():
    values = {"x": X, "cover": 0.3, "radius": 0.1, "index": 2.0, "offset": 0.15}

    def traced(x, cover, radius, index, offset):
        return shortest_path(x, cover, radius, Ground(index), Antenna(0.2, offset))

    path = traced(**values)
    for name in ("x", "cover", "radius", "index", "offset"):
        up, down = (traced(**values | {name: values[name] + h}).time for h in (1e-5, -1e-5))
        assert getattr(path, f"by_{name}") == pytest.approx((up - down) / 2e-5, abs=1e-4)


@pytest.mark.parametrize("method", LAWS)
def test_candidates_broadcast(method):
    covers = np.array([0.1, 0.3])[:, None, None]
    times = gh.travel_time(gh.scenario(1), X, method, cover=covers, permittivity=[[2], [4], [9]])
    assert times.shape == (2, 3, 21)
    assert times[1, 1] == pytest.approx(gh.travel_time(gh.scenario(1), X, method))


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: gh.Cylinder(0, -0.01, 0.1), "reaches the surface"),
        (lambda: gh.Cylinder(0, 0.1, -0.1), "radius must be at least 0"),
        (lambda: gh.Scene(permittivity=0.5), "at least 1"),
        (lambda: gh.Scene(permittivity=4, height=np.nan), "finite"),
        (lambda: gh.Scene(permittivity=4, cylinders=[gh.Cylinder(0, 1, 0.1)] * 2), "overlap"),
        (lambda: gh.travel_time(gh.scenario(1), X, "m3"), "one of fermat"),
        (lambda: gh.travel_time(gh.scenario(1), X, cover=[[0.1], [0]]), "cover"),
        (lambda: gh.scenario(7), "1 to 6"),
    ],
)
def test_impossible_scenes_are_refused(make, cause):
    with pytest.raises(gh.InputError, match=cause):
        make()
