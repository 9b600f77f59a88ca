import numpy as np
import pytest
from scipy.special import ndtr
from synthetic import exact_line, holds

import gprhyp_plugin as gh
from gprhyp_plugin.fitting.own_picks import fit_tables
from gprhyp_plugin.fitting.posterior import _mixture_quantile
from gprhyp_plugin.model.picked_curve import PickedCurve
from gprhyp_plugin.model.settings import Settings

# Giannakis et al. (2022): cover, radius, permittivity and positions.
STUDIES = {
    "utility": (1.0, 0.1, 10, np.linspace(-1, 1, 41)),
    "rebar": (0.12, 0.01, 8, np.linspace(-0.25, 0.25, 51)),
}


def clean(study):
    cover, radius, permittivity, x = STUDIES[study]
    return x, 2 * (np.hypot(x, cover + radius) - radius) * np.sqrt(permittivity) / 0.299792458


def noisy(study, level, count=1):
    x, t = clean(study)
    return x, t * (1 + np.random.default_rng(5).normal(0, level, (count, x.size)))


@pytest.mark.parametrize("study", STUDIES)
@pytest.mark.parametrize("level", [0.001, 0.005, 0.02])
def test_intervals_hold_the_truth(study, level):
    x, trials = noisy(study, level, 500)
    targets, _ = fit_tables([PickedCurve(x, t) for t in trials], Settings(methods="fermat"), 0)
    cover, radius, permittivity, _ = STUDIES[study]
    for name, truth in {
        "x": 0,
        "cover": cover,
        "radius": radius,
        "permittivity": permittivity,
    }.items():
        assert np.mean([holds(getattr(target, name), truth) for target in targets]) >= 0.9, name
    half_widths = [(target.cover.high - target.cover.low) / 2 for target in targets]
    assert np.median(half_widths) < 0.15 * cover


def test_noise_leaves_the_radius_unresolved_without_spoiling_the_cover():
    x, (t,) = noisy("utility", 0.02)
    target = gh.fit_picks(x, t, methods="fermat")
    assert (target.radius.value, target.radius.status) == (None, "unresolved")
    assert target.cover.value == pytest.approx(1, rel=0.05)


def test_clean_picks_resolve_the_radius():
    assert gh.fit_picks(*clean("rebar"), methods="fermat").radius.value == pytest.approx(
        0.01, rel=1e-4
    )


@pytest.mark.parametrize("held", [{"radius": 0.1}, {"permittivity": 10}, {"cover": 1.0}])
def test_a_held_value_stays_and_narrows_the_rest(held):
    x, (t,) = noisy("utility", 0.005)
    free, target = (
        gh.fit_picks(x, t, methods="fermat"),
        gh.fit_picks(x, t, methods="default", **held),
    )
    ((name, value),) = held.items()
    assert getattr(target, name) == gh.Estimate(value, value, value, "fixed")
    other = "permittivity" if name == "cover" else "cover"
    narrow, wide = getattr(target, other), getattr(free, other)
    assert narrow.high - narrow.low < 0.6 * (wide.high - wide.low)
    assert holds(narrow, 10 if name == "cover" else 1)


def test_stray_picks_are_left_out():
    x, (t,) = noisy("rebar", 0.002)
    t[[3, 20, 21, 44]] += [0.7, -0.6, -0.6, 1.5]
    target = gh.fit_picks(x, t, methods="fermat")
    assert target.picks.x.size == 47
    assert target.cover.value == pytest.approx(0.12, rel=0.02)


def test_a_stated_time_zero_error_widens_the_interval():
    x, t = clean("rebar")
    assert not holds(gh.fit_picks(x, t + 0.1, methods="fermat").cover, 0.12)
    assert holds(gh.fit_picks(x, t + 0.1, time_zero_error=0.1, methods="fermat").cover, 0.12)


@pytest.fixture(scope="module")
def thick_bars():
    bars = [gh.Cylinder(0.2 + 0.3 * k, cover, 0.025) for k, cover in enumerate((0.06, 0.07, 0.09))]
    return exact_line(gh.Scene(permittivity=7, offset=0.04, cylinders=bars), np.arange(0, 1, 0.01))


def test_one_known_cover_calibrates_the_line(thick_bars):
    free, known = (gh.analyze(thick_bars, known=k).targets for k in ([], [(0.49, 0.07)]))
    assert known[1].cover == gh.Estimate(0.07, 0.07, 0.07, "fixed")
    for k, cover in ((0, 0.06), (2, 0.09)):
        assert abs(known[k].cover.value - cover) < min(abs(free[k].cover.value - cover), 0.002)
        assert holds(known[k].cover, cover)
        assert holds(known[k].permittivity, 7)


def test_joint_gives_one_permittivity(thick_bars):
    targets = gh.analyze(thick_bars, joint=True).targets
    assert np.ptp([target.permittivity.value for target in targets]) < 1e-9
    assert all(holds(target.permittivity, 7) for target in targets)


@pytest.mark.parametrize(
    ("known", "cause"), [((0.35, 0.07), "nearest is at"), ((0.5, 70), "in meters")]
)
def test_a_known_cover_that_fits_no_target_is_refused(thick_bars, known, cause):
    with pytest.raises(gh.InputError, match=cause):
        gh.analyze(thick_bars, known=[known])


def test_a_mixtures_quantile_leaves_its_share_below_it():
    rng = np.random.default_rng(0)
    weights, means = rng.dirichlet(np.ones(9), 20), 5000 + rng.normal(0, 0.01, (20, 9, 4))
    spreads = rng.uniform(0.005, 0.02, means.shape)
    for share in (0.025, 0.975):
        found = _mixture_quantile(weights, means, spreads, share)
        below = weights[:, None] @ ndtr((found[:, None] - means) / spreads)
        assert below == pytest.approx(share, abs=2e-4)
