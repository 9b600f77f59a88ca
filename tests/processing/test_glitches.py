"""Wild samples, a change of gain and a stop must not pass for the ground's doing."""

from dataclasses import replace

import numpy as np
import pytest
from synthetic import drawn_line

import gprhyp_plugin as gh

LINE = drawn_line([(x, 0.06, 0.5) for x in (0.25, 0.55, 0.85, 1.15)], step=0.005)
SLAB = "data/public/charisma/Lab_specimen_data.DZT"
GAINS = {
    "down": lambda share: np.where(share > 0.53, 0.1, 1),
    "up": lambda share: np.where(share > 0.3, 4, 1),
    "a patch": lambda share: np.where(np.abs(share - 0.4) < 0.1, 0.3, 1),
    "a ramp": lambda share: 5**share,
}


def analyzed(line, data=None):
    found = gh.analyze(line if data is None else replace(line, data=data), methods="fermat")
    return [one.cover.likely() for one in found.targets], " ".join(found.warnings)


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize("gain", GAINS)
def test_a_change_of_gain_leaves_the_covers(request, gain, real):
    line = gh.read(request.getfixturevalue("shared") / SLAB) if real else LINE
    data = (line.data - np.median(line.data)) * GAINS[gain](np.linspace(0, 1, line.traces))
    (even, quiet), (covers, said) = analyzed(line), analyzed(line, data)
    assert covers == pytest.approx(even, rel=0.03)
    assert ("change of gain" in said, "change of gain" in quiet) == (True, False)


def test_a_direct_wave_that_changes_alone_is_no_gain():
    data, direct = LINE.data.copy(), np.median(LINE.data, axis=1)
    data[:, 170:] += 0.8 * direct[:, None]
    assert "change of gain" not in analyzed(LINE, data)[1]


@pytest.mark.parametrize("size", [5, -1e4])
def test_wild_samples_change_nothing(size):
    data = LINE.data.copy()
    data[150, [40, 41, 200]] = data[90:92, 120] = size * np.abs(data).max()
    covers, said = analyzed(LINE, data)
    assert covers == pytest.approx(analyzed(LINE)[0], rel=0.002)
    assert "wild samples are interpolated: 5, the first in trace 41" in said


def test_a_strong_echo_in_one_trace_is_not_wild():
    data = LINE.data.copy()
    data[:, 100] *= 8
    assert "wild" not in analyzed(LINE, data)[1]


def test_a_stop_on_a_line_recorded_by_time_is_pointed_out():
    clean = drawn_line([(0.3, 0.06, 0.5), (0.9, 0.06, 0.5)], step=0.005, noise=0).data
    for still, expected in ((60, True), (1, False)):
        data = np.repeat(clean, np.where(np.arange(clean.shape[1]) == 66, still, 1), axis=1)
        data = data + np.random.default_rng(0).normal(0, 0.01, data.shape)
        found = gh.analyze(gh.Profile(data, LINE.t, None), trace_spacing=0.005, methods="fermat")
        assert any("stood still" in text for text in found.warnings) == expected
