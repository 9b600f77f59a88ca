"""Properties that need no labels, on real lines and on a drawn one."""

import functools
import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from synthetic import drawn_line

import gprhyp_plugin as gh

LINES = (
    "field/conquest/XLine H.DT1",
    "field/conquest/YLine 3.DT1",
    "field/splash-pad/LINEX18.DT1",
    "field/decks/image127.DZT",
    "field/noggin/LINEY5.DT1",
)


def found(profile):
    """Rows of (x, apex time, cover)."""
    targets = gh.analyze(profile, methods="fermat").targets
    return np.reshape([(t.x.value, t.apex_time, t.model.cover) for t in targets], (-1, 3))


@functools.cache
def as_recorded(path, arguments=""):
    words = arguments.split()
    options = dict(zip(words[::2], words[1::2], strict=True))
    profile = replace(gh.read(path, channel=int(options.get("--channel", 1))), track=None, marks=())
    if spacing := options.get("--trace-spacing"):
        profile = replace(profile, x=float(spacing) * np.arange(profile.traces))
    return profile, found(profile)


def reversed_line(profile):
    mirrored = found(replace(profile, data=profile.data[:, ::-1]))
    return mirrored * [-1, 1, 1] + [profile.x[0] + profile.x[-1], 0, 0]


def less_first_trace(profile):
    return found(replace(profile, data=profile.data[:, 1:], x=profile.x[1:]))


@pytest.mark.parametrize("change", [reversed_line, less_first_trace])
@pytest.mark.slow
def test_real_targets_and_their_covers_stay(shared, change):
    moves, count = [], 0
    cases = json.loads((shared / "data/field.json").read_text())
    for case in (case for case in cases if case["kind"] != "formats"):
        profile, before = as_recorded(shared / "data" / case["file"], case["args"])
        after = change(profile)
        count += max(len(before), len(after))
        for x, time, cover in before:
            same = (np.abs(after[:, 0] - x) < 0.2 * cover) & (np.abs(after[:, 1] / time - 1) < 0.2)
            moves += np.abs(after[same, 2] / cover - 1)[:1].tolist()
    assert count > 200
    assert len(moves) >= 0.97 * count
    assert np.mean(np.less(moves, 0.02)) >= 0.95


@settings(max_examples=6)
@given(st.sampled_from(LINES), st.sampled_from([-1, 1]), st.floats(-12, 12))
def test_sign_and_scale_change_nothing(shared, name, sign, decades):
    profile, before = as_recorded(shared / "data" / name)
    scaled = replace(profile, data=profile.data.astype(float) * sign * 10**decades)
    assert found(scaled) == pytest.approx(before, rel=5e-3, abs=2e-4)


@settings(max_examples=8)
@given(st.lists(st.tuples(st.floats(0.04, 0.12), st.floats(0.5, 1)), min_size=1, max_size=5))
def test_a_drawn_line_and_its_reverse_mirror_each_other(bars):
    line = drawn_line([(0.2 + 0.27 * k, *bar) for k, bar in enumerate(bars)])
    before = found(line)
    assert len(before) == len(bars)
    assert reversed_line(line)[::-1] == pytest.approx(before, rel=5e-3, abs=2e-4)


def test_the_wires_of_a_real_grid_both_ways(shared):
    cylinders = gh.analyze_grid(shared / "data/field/conquest/mesh.gpz").cylinders
    for azimuth, across in ((90, "x"), (0, "y")):
        wires = [one for one in cylinders if abs((one.azimuth.value - azimuth + 90) % 180 - 90) < 8]
        # The sheets lap, so only the wires that pass one section are evenly spaced.
        wires = [
            k for k in wires if np.ptp(np.sign(np.array(k.ends)[:, int(across == "x")] - 0.25))
        ]
        places = sorted(getattr(one, across).value for one in wires if one.cover.value < 0.13)
        assert len(places) >= 7
        assert np.diff(places) == pytest.approx(0.1524, abs=0.02)  # a 6 in mesh
    ends = np.array([one.ends for one in cylinders])[..., :2]
    assert ends.min() > -0.001
    assert ends.max() < 1.2202


def test_curves_lie_on_their_picks_where_time_zero_is_a_guess(shared):
    line = gh.analyze(shared / "data/field/decks/image127.DZT", methods="fermat")
    assert "time zero is a guess" in line.warnings[0]
    assert max(abs(one.residuals.mean()) for one in line.targets) < 0.08  # ns: a tenth of a period


def test_a_real_deck_is_the_same_wherever_its_blocks_end(shared, monkeypatch):
    slab = gh.read(shared / "data/public/charisma/Lab_specimen_data.DZT")
    traces = np.tile(np.hstack([slab.data[:, 21:308], slab.data[:, 307:20:-1]]), 18)[:, :10_000]
    deck = replace(slab, data=traces, x=slab.trace_spacing * np.arange(10_000), marks=())
    results = []
    for block, pixels in ((10**6, 10**7), (3300, 130_000)):
        monkeypatch.setattr("gprhyp_plugin.detection.detect.BLOCK", block)
        monkeypatch.setattr("gprhyp_plugin.detection.network.PIXELS", pixels)
        results.append(found(deck))
    assert len(results[0]) == 418
    assert results[0] == pytest.approx(results[1], abs=1e-5)


def test_each_steel_and_water_pipe_of_a_test_site_is_found_once(shared):
    path = shared / "data/field/tu1208/400MHz-Limestone_2_rev.dzt"
    targets = gh.analyze(path, mark_spacing=1, permittivity=6.1, methods="fermat").targets
    for left, right in ((13.8, 15.6), (16.8, 18.1), (18.8, 19.9)):
        steel, water = (k for k in targets if left < k.x.value < right and k.cover.value > 1)
        assert water.cover.value == pytest.approx(steel.cover.value, rel=0.06)
