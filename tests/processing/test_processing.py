from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from synthetic import LEAD_IN, drawn_line, exact_line, holds, places, ricker

import gprhyp_plugin as gh
from gprhyp_plugin.processing import filters
from gprhyp_plugin.processing.running_median import running_median

T = np.arange(512) * 0.02
X = np.arange(0, 0.6, 0.01)
BAR = [gh.Cylinder(x=0.3, cover=0.08, radius=0.01)]


def entry(profile, **settings):
    return gh.analyze(profile, **settings).to_dict()["profiles"][0]


def test_dewow_removes_the_trend_and_keeps_the_wavelet():
    wavelet = ricker(T - 5)[None]
    traces = wavelet + 3 + np.cos(np.pi * T / T[-1])
    before = traces.copy()
    assert np.abs(filters.dewow(traces, 0.02, 1.5) - wavelet).max() < 0.06
    assert np.array_equal(traces, before)


def test_the_band_pass_shifts_no_phase():
    traces = (ricker(T - 5) + np.sin(2 * np.pi * 12 * T) * np.hanning(512))[None]
    filtered = filters.band_pass(traces, 0.02, 0.5, 4)[0]
    assert filtered[200:250] == pytest.approx(filtered[300:250:-1], abs=1e-3)
    assert filtered[250] == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("scale", [1, 15])
def test_the_frequency_is_measured_under_wow(scale):
    line = drawn_line([(0.7, 0.08, 1)], extra=lambda t, x: 3 * np.exp(-(t + LEAD_IN) / 2) + 0 * x)
    line = replace(line, t=line.t * scale, x=line.x * scale)
    assert entry(line)["frequency_ghz"] == pytest.approx(1.5 / scale, rel=0.12)


@pytest.mark.parametrize("phase", [0, 1.3, np.pi])
@pytest.mark.parametrize(("height", "offset"), [(0, 0.02), (0, 0.06), (0.01, 0.04), (0.2, 0.1)])
def test_time_zero_allows_for_offset_and_phase(phase, height, offset):
    scene = gh.Scene(permittivity=8, height=height, offset=offset, cylinders=BAR)
    found = entry(exact_line(scene, X, phase=phase), height=height)
    assert found["time_zero_ns"] == pytest.approx(LEAD_IN, abs=0.025)


def test_drift_along_the_line_is_taken_out():
    bars = [gh.Cylinder(x, 0.07, 0.008) for x in (0.2, 0.6, 1.0)]
    x = np.arange(0, 1.2, 0.01)
    scene = gh.Scene(permittivity=6, offset=0.04, cylinders=bars)
    targets = gh.analyze(exact_line(scene, x, delays=0.5 * (x - 0.6))).targets
    assert len(targets) == 3
    assert np.ptp([target.apex_time for target in targets]) < 0.02


@pytest.mark.parametrize("height", [0.15, 0.4])
def test_the_height_is_read_from_the_surface_echo(height):
    scene = gh.Scene(permittivity=6, height=height, offset=0.06, cylinders=BAR)
    found = entry(exact_line(scene, np.arange(-0.3, 0.9, 0.02), window=9), height="auto")
    assert found["height_m"] == pytest.approx(height, abs=0.012)
    assert found["targets"][0]["cover_m"]["value"] == pytest.approx(0.08, rel=0.15)


@pytest.mark.parametrize(("given", "words"), [(None, "--height"), (0.6, "height of 0.3")])
def test_a_missing_or_wrong_height_is_noticed(given, words):
    scene = gh.Scene(permittivity=6, height=0.3, offset=0.06, cylinders=BAR)
    line = exact_line(scene, np.arange(-0.3, 0.9, 0.02), window=9)
    assert words in " ".join(gh.analyze(line, height=given).warnings)


def test_a_curve_that_fills_the_line_keeps_its_apex_time():
    scene = gh.Scene(permittivity=6, offset=0.04, cylinders=BAR)
    (short,), (long,) = (gh.analyze(exact_line(scene, x)).targets for x in (X[23:38], X))
    assert short.apex_time == pytest.approx(long.apex_time, abs=0.02)


def test_a_change_of_surface_is_background():
    line = drawn_line(
        [(0.4, 0.05, 1), (1.5, 0.05, 1)], 2, extra=lambda t, x: ricker(t - 0.6) * (x > 0.9)
    )
    assert places(gh.analyze(line)) == pytest.approx([0.4, 1.5], abs=0.005)


@pytest.mark.parametrize(
    "setting",
    [
        {"dewow": False},
        {"dewow": 3.0},
        {"band": False},
        {"band": (0.5, 3)},
        {"drift": False},
        {"background": "mean"},
        {"background": "median"},
        {"background": 0.6},
        {"picker": "envelope"},
        {"near_field": False},
        {"frequency": 1.8},
        {"time_zero": LEAD_IN},
    ],
    ids=str,
)
def test_each_step_can_be_set_and_changes_the_result_a_little(setting):
    scene = gh.Scene(permittivity=6, offset=0.04, cylinders=BAR)
    line = exact_line(scene, X, delays=0.02 * X)
    (usual,), (changed,) = gh.analyze(line).targets, gh.analyze(line, **setting).targets
    assert changed.cover.value != usual.cover.value
    assert changed.cover.value == pytest.approx(0.08, rel=0.15)


def test_dead_traces_nans_and_clipping_give_warnings_and_a_result():
    line = drawn_line([(0.7, 0.08, 1)])
    data = np.clip(line.data, -1.5, 1.5)
    data[:, [20, 68]], data[:, 100], data[90, 72] = 0, np.nan, np.inf
    analysis = gh.analyze(replace(line, data=data))
    assert places(analysis) == pytest.approx([0.7], abs=0.005)
    assert all(word in " ".join(analysis.warnings) for word in ("3 dead", "NaN", "clipped"))


def test_uneven_and_reversed_positions_give_the_same_target():
    x = np.sort(np.random.default_rng(0).uniform(0, 0.6, 90))[::-1]
    (target,) = gh.analyze(
        exact_line(gh.Scene(permittivity=6, offset=0.04, cylinders=BAR), x)
    ).targets
    assert target.x.value == pytest.approx(0.3, abs=0.003)
    assert target.cover.value == pytest.approx(0.08, rel=0.06)


def test_a_row_of_bars_is_not_taken_for_the_surface():
    bars = np.arange(0.1, 1.5, 0.2)
    analysis = gh.analyze(drawn_line([(x, 0.06, 1) for x in bars]), height="auto")
    assert places(analysis) == pytest.approx(bars, abs=0.005)
    assert "no surface echo" in analysis.warnings[0]


def test_a_trace_spacing_that_is_too_wide_for_a_curve_is_noticed():
    warnings = gh.analyze(drawn_line([(0.7, 0.06, 1)]), trace_spacing=0.15).warnings
    assert ("the file says 0.01 m" in warnings[0], "wavelengths apart" in warnings[1]) == (
        True,
        True,
    )


def spoiled(change):
    """The covers of three bars, and the measured frequency, once `change` has been made."""
    bars = [gh.Cylinder(x, 0.06, 0.008) for x in (0.15, 0.35, 0.55)]
    line = exact_line(
        gh.Scene(permittivity=7, cylinders=bars, offset=0.04), np.arange(0, 0.7, 0.008), noise=0.02
    )
    analysis = gh.analyze(replace(line, data=change(line.data, line.t[:, None])))
    return [target.cover.value for target in analysis.targets], analysis._result.section.frequency


@pytest.mark.parametrize(
    "change",
    [
        lambda data, t: data + 1.5 * np.abs(data).max() * np.exp(-t / 2) * (1 - np.exp(-2.5 * t)),
        lambda data, t: (
            data + 0.03 * np.abs(data).max() * np.cos(20 * t + 7.0 * np.arange(data.shape[1]) ** 2)
        ),
    ],
    ids=["wow from the first sample", "a radio tone"],
)
def test_interference_adds_no_target_and_moves_none(change):
    covers, frequency = spoiled(change)
    assert covers == pytest.approx([0.06] * 3, rel=0.08)
    assert frequency == pytest.approx(spoiled(lambda data, t: data)[1], rel=0.1)


def test_stored_gain_adds_no_target_and_moves_none():
    # 35 dB. It favors the late, slow flanks, so the frequency of what was recorded does change.
    covers, _ = spoiled(lambda data, t: data * 10 ** (t / 4))
    assert covers == pytest.approx(spoiled(lambda data, t: data)[0], rel=0.02)
    assert len(covers) == 3


@pytest.mark.parametrize("noise", [0, 0.02])
@pytest.mark.slow
def test_a_layer_under_a_muted_top_is_not_the_direct_wave(noise):
    def layers(t, x):
        return ricker(t - 1.1 - 0 * x) + 0.7 * ricker(t - 3.5 - 0 * x)

    line = drawn_line([(0.7, 0.12, 1)], extra=layers, noise=noise)
    blanked = [np.where(line.t[:, None] < LEAD_IN + end, 0, line.data) for end in (-0.7, 0.85)]
    padded, muted = (gh.analyze(replace(line, data=data)) for data in blanked)
    assert not any("no direct wave" in warning for warning in padded.warnings)
    assert "no direct wave" in muted.warnings[0]
    assert holds(muted.targets[0].cover, 0.12)


@given(st.integers(1, 150), st.lists(st.integers(1, 80), max_size=6), st.sampled_from([3, 1000]))
def test_the_running_median_is_exact(count, halves, levels):
    rows = np.random.default_rng(count).integers(levels, size=(len(halves), count)).astype("f4")
    found = running_median(rows, np.array(halves, dtype=int))
    for row, half, own in zip(rows, halves, found, strict=True):
        padded = np.pad(row, half, "symmetric")
        assert own.tolist() == [np.median(padded[k : k + 2 * half + 1]) for k in range(count)]


def test_a_long_lines_filter_matrix_does_what_the_filters_do():
    def chain(block):
        passed = filters.band_pass(filters.dewow(block, 0.02, 1.3), 0.02, 0.7, 3)
        return filters.analytic(passed, 0.02, 0.08)[0]

    traces = np.random.default_rng(0).standard_normal((5, 512), dtype=np.float32)
    quick = filters.at_best_speed(chain, 100_000, 512)
    assert quick is not chain
    assert np.abs(quick(traces) - chain(traces)).max() < 1e-5
