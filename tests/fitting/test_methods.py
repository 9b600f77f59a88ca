import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gprhyp_plugin as gh
from gprhyp_plugin.fitting.methods.direct_lsq import semi_axes
from gprhyp_plugin.fitting.methods.polynomial import from_series, from_series_at_apex
from gprhyp_plugin.physics.rays.laws import LAWS

KEYS = ("x_m", "cover_m", "radius_m", "permittivity")
truths = st.tuples(st.floats(-5, 5), st.floats(0.1, 1), st.floats(0.01, 0.2), st.floats(2, 20))


def fitted(method, law, truth, height=0.0, offset=0.0, reach=1.5):
    place, cover, radius, permittivity = truth
    scene = gh.Scene(
        permittivity=permittivity,
        height=height,
        offset=offset,
        cylinders=[gh.Cylinder(place, cover, radius)],
    )
    x = place + (cover + height) * reach * np.linspace(-1, 0.9, 31)
    t = gh.travel_time(scene, x, law)
    return gh.fit_picks(x, t, height=height, offset=offset, methods=[method]).fits[method].values


@pytest.mark.parametrize("law", LAWS)
@settings(max_examples=25)
@given(truths, st.sampled_from([0.0, 0.3]), st.sampled_from([0.0, 0.1]))
def test_each_law_recovers_its_own_model(law, truth, height, offset):
    height *= law not in ("ground_coupled", "frontal")
    values = fitted(law, law, truth, height, offset)
    assert [values[key] for key in KEYS] == pytest.approx(truth, rel=2e-3, abs=2e-4)


@pytest.mark.parametrize("method", ["three_point", "pso_simplex"])
@settings(max_examples=10)
@given(truths)
def test_ground_methods_recover_a_cylinder(method, truth):
    values = fitted(method, "ground_coupled", truth)
    assert [values[key] for key in KEYS] == pytest.approx(truth, rel=1e-3, abs=1e-4)


@pytest.mark.parametrize("method", ["direct_lsq", "polynomial"])
@given(truths)
def test_point_methods_recover_a_point(method, truth):
    values = fitted(method, "fermat", (*truth[:2], 0, truth[3]), reach=0.2)
    assert [values[key] for key in KEYS[:2]] == pytest.approx(truth[:2], abs=1e-4)
    assert values["permittivity"] == pytest.approx(truth[3], rel=1e-3)


@pytest.mark.parametrize("offset", [0, 0.02])
def test_the_taylor_hyperbola_recovers_a_hyperbola(offset):
    values = fitted("taylor_hyperbola", "m1_hyperbola", (0, 0.3, 0.1, 4), 0.5, offset, reach=0.03)
    assert [values[key] for key in KEYS] == pytest.approx((0, 0.3, 0.1, 4), abs=0.03)


def test_eq_20_inverts_eq_19():
    a, b, x0, t0 = 0.9, 8.0, 0.05, 1.3
    u = np.hypot(a, x0)
    series = [-t0 + u * b / a, -b * x0 / (a * u), a * b / (2 * u**3), a * b * x0 / (2 * u**5)]
    assert from_series(np.array(series)) == pytest.approx([a, b, x0, t0])
    at_apex = np.array([b - t0, 0, b / (2 * a**2), 0, -b / (8 * a**4)])
    assert from_series_at_apex(at_apex) == pytest.approx([a, b, 0, t0])


def test_the_direct_least_squares_example():
    x = np.linspace(-3, 3, 25)
    t = 49.6444 * np.sqrt(1 + (x / 4.3182) ** 2)
    assert semi_axes(x, t) == pytest.approx((49.6444, 4.3182))
    values = gh.fit_picks(x, t, methods="direct_lsq").fits["direct_lsq"].values
    assert values["velocity_m_per_ns"] == pytest.approx(0.174, abs=5e-4)


def test_ground_formulas_on_air_data_are_flagged():
    x = np.linspace(-0.5, 0.5, 21)
    fits = gh.fit_picks(x, gh.travel_time(gh.scenario(1), x), height=0.5, offset=0.1).fits
    assert fits["ground_coupled"].values["cover_m"] > 2 * 0.3
    assert "on the ground" in fits["ground_coupled"].caution
    assert fits["m1"].caution is None


def test_a_method_that_cannot_fit_says_why_and_the_rest_go_on():
    x = np.linspace(-1, 1, 15)
    fits = gh.fit_picks(x, 10 + x**2 + 0.3 * x**4).fits
    assert "steepen" in fits["taylor_hyperbola"].reason
    assert (fits["three_point"].status, fits["polynomial"].status) == ("failed", "ok")


@settings(max_examples=60)
@given(st.integers(0, 10**6), st.integers(5, 30), st.sampled_from([0.0, 0.05, 0.5]))
@pytest.mark.slow
def test_wild_picks_give_numbers_or_a_clear_error(seed, count, height):
    rng = np.random.default_rng(seed)
    x = rng.uniform(-1, 1, count)
    t = 6 + rng.uniform(0, 20) * x**2 + rng.uniform(0, 3) * rng.random(count)
    try:
        target = gh.fit_picks(x, t, height=height, offset=0.1, methods="default")
    except gh.InputError as error:
        assert "bend the wrong way" in str(error) or "comes near" in str(error)
        return
    for fit in target.fits.values():
        assert fit.reason or np.isfinite(np.hstack(list(fit.values.values()))).all()
    for estimate in (target.x, target.cover, target.permittivity, target.radius):
        assert np.isfinite([estimate.low, estimate.high]).all()
        assert estimate.value is None or estimate.low <= estimate.value <= estimate.high
