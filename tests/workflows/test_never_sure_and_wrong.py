"""Lines that invite a wrong value with a tight interval."""

from dataclasses import replace

import numpy as np
import pytest
from synthetic import C, drawn_line, exact_line, holds, ricker

import gprhyp_plugin as gh
from gprhyp_plugin.workflows.measures import verdict

X = np.arange(0, 1.6, 0.01)
BARS = [gh.Cylinder(x, 0.05, 0.006) for x in np.arange(0.2, 1.5, 0.2)]
ROW = [(0.2 + 0.25 * k, 0.08, 1) for k in range(5)]


def slab(height):
    return exact_line(gh.Scene(permittivity=6.5, cylinders=BARS, height=height, offset=0.05), X)


@pytest.mark.parametrize(
    ("lift", "start", "end"), [(0.005, 0.7, 1.1), (0.02, 0.7, 1.1), (0.04, 0.5, 2)]
)
def test_covers_under_a_lifted_antenna_keep_the_truth_in_their_intervals(lift, start, end):
    """In the last case most of the line is lifted, so the usual direct wave is the wrong one."""
    line = slab(0)
    data = np.where((start < X) & (end > X), slab(lift).data, line.data)
    found = gh.analyze(replace(line, data=data), methods="fermat")
    assert len(found.targets) == len(BARS)
    assert any("antenna is lifted" in text for text in found.warnings)
    for one in found.targets:
        assert holds(one.cover, 0.05)
        assert any("lifted" in note for note in one.notes) == (start < one.x.value < end)


def test_drift_is_no_lift():
    scene = gh.Scene(permittivity=6.5, cylinders=BARS, offset=0.05)
    line = exact_line(scene, X, delays=0.2 * (X > 0.9) + 0.05 * X)
    assert gh.analyze(line, methods="fermat").warnings == []


def test_no_cover_passes_where_time_zero_is_a_guess():
    line = drawn_line(ROW)
    bare = replace(line, data=line.data - drawn_line([], noise=0).data)
    guessed = gh.analyze(bare, methods="fermat").targets
    assert min(one.cover.low for one in guessed) > 0.02
    assert {verdict(one, 0.02) for one in guessed} == {"uncertain"}
    assert {verdict(one, 0.9) for one in guessed} == {"fail"}
    assert not gh.Target.from_dict(guessed[0].to_dict()).can_pass
    told = gh.analyze(bare, methods="fermat", time_zero=1.3).targets
    assert {verdict(one, 0.02) for one in told} == {"pass"}
    cored = gh.analyze(bare, methods="fermat", known=[(0.2, 0.08)]).targets
    assert [verdict(one, 0.02) for one in cored] == ["pass", *["uncertain"] * 4]


def test_a_wide_interval_still_has_its_best_cover():
    entry = gh.analyze(drawn_line(ROW), methods="fermat").targets[0].to_dict()
    entry["cover_m"] = {"value": None, "low": 0.01, "high": 0.2, "status": "unresolved"}
    cover = gh.Target.from_dict(entry).cover
    assert (cover.value, cover.status) == (entry["model"]["cover_m"], "unresolved")


def test_a_real_bar_is_fitted_in_the_concrete_of_its_row(shared):
    targets = gh.analyze(shared / "data/field/oko/rebar.seg", offset=0.05, methods="fermat").targets
    upper = [one for one in targets if one.apex_time < 2.5]
    assert len(upper) == 3
    assert [one.cover.value for one in upper] == pytest.approx([upper[1].cover.value] * 3, rel=0.15)
    assert any("contradict" in note for note in upper[0].notes)


def ringing_horn(height, rough):
    """The antenna's ringing outdoes the surface, whose echo varies by `rough` ns along the line."""

    def surface_and_ringing(t, x):
        uneven = rough * np.random.default_rng(4).normal(size=x.size)
        return 0.8 * ricker(t - 2 * height / C - uneven) + 1.2 * ricker(t - 1.6 + 0 * x)

    return drawn_line([], window=14, noise=0.002, extra=surface_and_ringing)


@pytest.mark.parametrize("height", [0.6, 1.0, 1.4])
@pytest.mark.parametrize("rough", [0, 0.01])
def test_a_horns_own_ringing_is_not_the_surface(height, rough):
    found = gh.analyze(ringing_horn(height, rough), height="auto", methods="fermat")
    assert found.to_dict()["profiles"][0]["height_m"] == pytest.approx(height, abs=0.02)


def test_the_ground_does_not_echo_before_its_surface(shared):
    path = shared / "data/field/arrays/wagner50ps.DZT"
    found = gh.analyze(path, height=0.2159, offset=0.06, permittivity=5, methods="fermat")
    surface = found.to_dict()["profiles"][0]["time_zero_ns"] + np.hypot(0.4318, 0.06) / C
    assert surface == pytest.approx(3.05, abs=0.3)  # where its traces begin to differ
    assert any("check --height" in text for text in found.warnings)


@pytest.mark.parametrize("seed", range(4))
def test_streaky_noise_is_no_layer(seed):
    def streaks(t, x):
        rng = np.random.default_rng(seed)
        spots = zip(
            rng.uniform(2, 9, 500), rng.uniform(0, 3, 500), rng.normal(0, 0.1, 500), strict=True
        )
        return sum(a * ricker(t - at) * np.exp(-(((x - on) / 0.05) ** 2)) for at, on, a in spots)

    line = replace(drawn_line([], length=3, window=11, extra=streaks), antenna="5100")
    assert not gh.analyze(line, layer="auto", methods="fermat").to_dict()["profiles"][0]["layers"]


def test_a_bar_is_surer_on_a_site_than_on_its_own_line():
    line = drawn_line(ROW[:1], length=0.6, noise=0.03)
    (alone,) = gh.analyze(line, methods="fermat").targets
    (heard,) = gh.analyze_site([line] * 4, line_spacing=0.1, methods="fermat").lines[1].targets
    assert alone.confidence < heard.confidence < 1
