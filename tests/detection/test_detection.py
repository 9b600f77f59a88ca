from dataclasses import replace

import numpy as np
import pytest
from scipy import ndimage, signal
from synthetic import LEAD_IN, C, drawn_line, exact_line, holds, places, ricker

import gprhyp_plugin as gh


def slab(cylinders, length, step=0.01, **options):
    scene = gh.Scene(permittivity=7, offset=0.04, cylinders=cylinders)
    return gh.analyze(exact_line(scene, np.arange(0, length, step), **options))


def test_dense_bars_whose_flanks_cross():
    x = 0.12 + 0.1 * np.arange(6)
    analysis = slab([gh.Cylinder(place, 0.05, 0.008) for place in x], 0.75)
    assert places(analysis) == pytest.approx(x, abs=0.003)
    assert [target.cover.value for target in analysis.targets] == pytest.approx(
        [0.05] * 6, rel=0.08
    )


def test_a_second_layer_partly_under_the_first():
    top = [gh.Cylinder(x, 0.04, 0.006) for x in (0.15, 0.35, 0.55)]
    bars = sorted(
        [*top, gh.Cylinder(0.21, 0.13, 0.008), gh.Cylinder(0.45, 0.13, 0.008)], key=lambda b: b.x
    )
    analysis = slab(bars, 0.7)
    assert places(analysis) == pytest.approx([bar.x for bar in bars], abs=0.006)
    assert all(
        holds(found.cover, bar.cover) for found, bar in zip(analysis.targets, bars, strict=True)
    )


def test_a_void_beside_metal():
    analysis = slab(
        [gh.Cylinder(0.2, 0.09, 0.02, permittivity=1), gh.Cylinder(0.55, 0.08, 0.01)], 0.75
    )
    assert places(analysis) == pytest.approx([0.2, 0.55], abs=0.004)
    assert holds(analysis.targets[0].cover, 0.09)


def test_polarity_and_scale_do_not_matter():
    line = drawn_line([(0.5, 0.07, 1)])
    usual, flipped = (gh.analyze(replace(line, data=line.data * k)).targets[0] for k in (1, -1e-12))
    assert flipped.cover.value == pytest.approx(usual.cover.value, rel=1e-3)


def test_the_same_scene_ten_times_larger_gives_the_same_answer():
    line = drawn_line([(0.5, 0.07, 1)])
    small, large = (
        gh.analyze(replace(line, t=k * line.t, x=k * line.x)).targets[0] for k in (1, 10)
    )
    assert large.cover.value == pytest.approx(10 * small.cover.value, rel=5e-3)


def test_coarse_traces():
    (target,) = slab([gh.Cylinder(0.41, 0.1, 0.01)], 0.8, step=0.03).targets
    assert target.x.value == pytest.approx(0.41, abs=0.004)
    assert holds(target.cover, 0.1)


def test_a_target_cut_by_the_end_of_the_line():
    (target,) = slab([gh.Cylinder(0.025, 0.08, 0.01)], 0.6).targets
    assert holds(target.x, 0.025)
    assert "end of the line" in target.notes[-1]


@pytest.mark.slow
def test_ringing_is_not_a_target():
    line = drawn_line([(0.7, 0.07, 1)])
    rung = line.data - 0.5 * np.roll(line.data, 30, axis=0) + 0.25 * np.roll(line.data, 60, axis=0)
    assert places(gh.analyze(replace(line, data=rung))) == pytest.approx([0.7], abs=0.003)


@pytest.mark.parametrize(
    "layers",
    [
        lambda t, x: 0 * t * x,
        lambda t, x: ricker(t - 2 - 0 * x),
        lambda t, x: ricker(t - 1 - 2 * x),
        lambda t, x: ricker(t - 0.5 - 3 * x) + ricker(t - 5 + 3 * x),
    ],
    ids=["noise", "flat", "dipping", "crossing"],
)
def test_layers_and_noise_are_not_targets(layers):
    assert gh.analyze(drawn_line([], extra=layers, noise=0.03)).targets == []


@pytest.mark.parametrize(("picker", "limit"), [("peak", 0.004), ("envelope", 0.01)])
def test_picks_are_finer_than_a_sample(picker, limit):
    line = drawn_line([(0.703, 0.1, 1)], noise=0.002)
    (target,) = gh.analyze(line, picker=picker, time_zero=LEAD_IN).targets
    true = 2 * np.hypot(target.picks.x - 0.703, 0.1) * np.sqrt(6.5) / C
    assert target.picks.x.size > 20
    assert np.abs(target.picks.measured - true).max() < limit < line.sample_interval / 2


def test_confidence_falls_with_noise():
    clear, noisy = (
        max(
            t.confidence
            for t in gh.analyze(drawn_line([(0.7, 0.1, 1)], noise=n), min_confidence=0.05).targets
        )
        for n in (0.01, 0.4)
    )
    assert noisy < clear


def test_the_near_field_correction_removes_the_bias_of_rays():
    scene = gh.Scene(permittivity=7, offset=0.04, cylinders=[gh.Cylinder(0.3, 0.06, 0.008)])
    line = exact_line(scene, np.arange(0, 0.6, 0.01))
    corrected, plain = (gh.analyze(line, near_field=on).targets[0] for on in (True, False))
    assert corrected.cover.value == pytest.approx(0.06, rel=0.03)
    assert corrected.fits["fermat"].values["cover_m"] == pytest.approx(0.06, rel=0.03)
    assert plain.fits["fermat"].values["cover_m"] > 1.1 * 0.06
    assert holds(plain.cover, 0.06)


@pytest.mark.parametrize("half", [0.04, 0.05, 0.07])
def test_a_short_line_gives_a_wide_interval_rather_than_a_wrong_one(half):
    scene = gh.Scene(permittivity=6, offset=0.04, cylinders=[gh.Cylinder(0, 0.1, 0.01)])
    analysis = gh.analyze(gh.simulate(scene, np.arange(-half, half + 1e-6, 0.005), frequency=1.5))
    (target,) = analysis.targets
    assert holds(target.cover, 0.1)
    assert half > 0.06 or "too short" in analysis.warnings[0]


@pytest.mark.parametrize("radius", [0.005, 0.02])
def test_h_along_the_axis_has_its_own_near_field(radius):
    scene = gh.Scene(permittivity=6, offset=0.04, cylinders=[gh.Cylinder(0, 0.1, radius)])
    line = gh.simulate(scene, np.arange(-0.25, 0.25, 0.01), polarization="h", frequency=1.5)
    (target,) = gh.analyze(line).targets
    assert holds(target.cover, 0.1)
    assert target.cover.value == pytest.approx(0.1, rel=0.1)


@pytest.mark.parametrize(
    ("spacing", "cover", "bars", "start"),
    [(0.1, 0.07, 8, 0), (0.1, 0.1, 7, 0), (0.075, 0.065, 6, 0), (0.125, 0.12, 9, 0.3)],
)
def test_a_deep_mat_is_not_read_at_the_crossings_between_its_bars(spacing, cover, bars, start):
    x = 0.12 + spacing * np.arange(bars)
    scene = gh.Scene(
        permittivity=7, offset=0.04, cylinders=[gh.Cylinder(place, cover, 0.008) for place in x]
    )
    end = x[-1] + 0.13 - start
    analysis = gh.analyze(exact_line(scene, np.arange(start, end, 0.01)))
    assert places(analysis) == pytest.approx(x[(x > start) & (x < end)], abs=0.004)
    assert all(holds(target.cover, cover) for target in analysis.targets)


def test_bars_too_close_for_the_antenna_are_warned_of():
    close, apart = (
        slab([gh.Cylinder(0.2 + gap * k, 0.035, 0.005) for k in range(3)], 0.6)
        for gap in (0.06, 0.1)
    )
    assert any("do not drill between" in warning for warning in close.warnings)
    assert apart.warnings == []


def test_shallow_bars_under_a_narrow_beam():
    x = 0.1 + 0.1 * np.arange(9)

    def bars(t, along):
        distances = [np.hypot(along - place, 0.04) for place in x]
        return sum(-((0.04 / r) ** 6) * ricker(t - 2 * r * np.sqrt(7) / C) for r in distances)

    analysis = gh.analyze(drawn_line([], 1.0, 0.008, noise=0.05, extra=bars))
    assert places(analysis) == pytest.approx(x, abs=0.005)


def test_a_deep_mat_reads_alike_whatever_frequency_is_measured():
    x = 0.05 + 0.1 * np.arange(9)
    scene = gh.Scene(permittivity=7, offset=0.04, cylinders=[gh.Cylinder(k, 0.1, 0.008) for k in x])
    line = exact_line(scene, np.arange(0, 0.88, 0.01), noise=0.03)
    for frequency in np.arange(1.5, 1.9, 0.03):
        found = np.array(places(gh.analyze(line, frequency=frequency, methods="fermat")))
        assert np.abs(found[:, None] - x).min(axis=1).max() < 0.01
        assert np.abs(found[:, None] - x[1:-1]).min(axis=0).max() < 0.01


def test_ripples_of_the_direct_wave_hide_no_pipe():
    pipes = [gh.Cylinder(x, 0.15, 0.015) for x in (0.3, 0.7)]
    line = exact_line(gh.Scene(permittivity=7, offset=0.04, cylinders=pipes), np.arange(100) / 100)
    direct = signal.hilbert(np.median(line.data, axis=1))
    for seed in range(10):
        patches = ndimage.gaussian_filter1d(np.random.default_rng(seed).normal(size=(2, 100)), 3)
        ripples = 0.3 * np.outer(direct, [1, 1j] @ patches / patches.std()).real
        analysis = gh.analyze(replace(line, data=line.data + ripples), methods="fermat")
        assert places(analysis) == pytest.approx([0.3, 0.7], abs=0.01)


def mesh(gap, cover=0.06, length=0.9, more=()):
    x = np.arange(-0.07, length + 0.1, gap)
    bars = [gh.Cylinder(place, cover, 0.004) for place in x]
    scene = gh.Scene(permittivity=7, offset=0.04, cylinders=[*bars, *more], conductivity=0.01)
    return exact_line(scene, np.arange(0, length, 0.008)), x[(x > 0.02) & (x < length - 0.03)]


def inner(analysis, x):
    return [one for one in analysis.targets if x[0] - 0.02 < one.x.value < x[-1] + 0.02]


@pytest.mark.parametrize("gap", [0.06, 0.075, 0.1])
def test_a_mesh_that_fills_the_line(gap):
    line, x = mesh(gap)
    bars = inner(gh.analyze(line), x)
    assert [one.x.value for one in bars] == pytest.approx(x, abs=0.006)
    assert all(holds(one.cover, 0.06) for one in bars)


def test_a_mesh_too_dense_to_separate_is_not_passed_over_in_silence():
    analysis = gh.analyze(mesh(0.03, length=0.5)[0])
    assert any("too close" in warning for warning in analysis.warnings)


def test_a_pipe_under_a_mesh():
    line, _ = mesh(0.13, more=[gh.Cylinder(0.47, 0.19, 0.03)])
    (pipe,) = [one for one in gh.analyze(line).targets if one.apex_time > 2]
    assert pipe.x.value == pytest.approx(0.47, abs=0.01)
    assert holds(pipe.cover, 0.19)


@pytest.mark.parametrize("gap", [0.075, 0.15])
@pytest.mark.parametrize("cut", [0, 1.3])
def test_bars_are_not_taken_for_a_direct_wave_that_was_removed(gap, cut):
    x = np.arange(0.05, 1.46, gap)
    line = drawn_line([(place, 0.07, 1) for place in x])
    data = line.data - 2 * ricker(line.t - LEAD_IN)[:, None]
    line = replace(line, data=data[line.t >= cut], t=line.t[line.t >= cut] - cut)
    analysis = gh.analyze(line, near_field=False, radius=0)
    assert "no direct wave" in analysis.warnings[0]
    assert places(analysis) == pytest.approx(x, abs=0.006)
    assert all(holds(target.cover, 0.07) for target in analysis.targets)


def test_a_curve_with_no_flanks_takes_the_permittivity_of_the_line():
    def stub(t, x):
        away = x - 0.75
        return np.exp(-((away / 0.03) ** 2)) * ricker(t - 2 * np.hypot(away, 0.1) * 6.5**0.5 / C)

    line = drawn_line([(x, 0.1, 1) for x in (0.2, 0.45, 1.05, 1.3)], extra=stub)
    plain, _, short, *_ = gh.analyze(line, min_confidence=0.3).targets
    assert short.x.value == pytest.approx(0.75, abs=0.01)
    assert short.permittivity.value == pytest.approx(plain.permittivity.value, rel=0.1)
    assert short.cover.value == pytest.approx(plain.cover.value, rel=0.05)
    assert short.cover.high - short.cover.low > 0.9 * (plain.cover.high - plain.cover.low)


def test_what_falls_short_of_the_confidence_is_a_candidate():
    line = drawn_line([(0.7, 0.1, 1)])
    (target,) = gh.analyze(line).targets
    analysis = gh.analyze(line, min_confidence=1.0)
    (entry,) = analysis.to_dict()["profiles"][0]["candidates"]
    assert (analysis.targets, len(analysis.candidates)) == ([], 1)
    assert entry["confidence"] == pytest.approx(target.confidence, abs=1e-3)
    assert entry["x_m"] == pytest.approx(0.7, abs=0.005)
    assert entry["apex_time_ns"] == pytest.approx(target.apex_time, abs=0.15)


@pytest.mark.parametrize("number", [1, 2, 5])
def test_the_multiple_of_a_thick_pipe_is_a_candidate_at_most(number):
    scan = gh.simulate(gh.scenario(number), np.linspace(-0.8, 0.8, 65), frequency=1.5, noise=0.01)
    analysis = gh.analyze(scan, methods="fermat")
    (pipe,) = analysis.targets
    assert len(analysis.candidates) <= 1
    assert all(one.apex_time > pipe.apex_time for one in analysis.candidates)


def test_a_bounce_between_two_bars_is_doubted():
    analysis = slab([gh.Cylinder(0.2, 0.06, 0.025), gh.Cylinder(0.5, 0.07, 0.025)], 0.7)
    echoes = [(one.x.value, one.confidence) for one in analysis.targets]
    echoes += [(one.x, one.confidence) for one in analysis.candidates]
    assert [x for x, sure in echoes if sure > 0.7] == pytest.approx([0.2, 0.5], abs=0.003)
    assert any(abs(x - 0.35) < 0.02 for x, _ in echoes)
