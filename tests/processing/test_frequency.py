from dataclasses import replace

import numpy as np
import pytest
from scipy import ndimage
from synthetic import LEAD_IN, drawn_line, ricker

import gprhyp_plugin as gh
from gprhyp_plugin.model.acquisition import named_frequency
from gprhyp_plugin.model.settings import Settings
from gprhyp_plugin.workflows.description import preview

BARS = [(0.3, 0.06, 1), (0.7, 0.08, 1), (1.1, 0.07, 1)]


def with_slow_clutter(start, size):
    """Patches that ring at a third of the echoes' frequency, from `start` ns on."""
    rng = np.random.default_rng(0)

    def clutter(t, x):
        patches = ndimage.gaussian_filter1d(rng.normal(size=(30, x.size)), 2, axis=1)
        return size * ricker(t - rng.uniform(start, 13, 30), 0.5) @ patches

    return drawn_line(BARS, extra=clutter, window=14)


def measured(line):
    entry = preview(line, Settings())
    return entry["frequency_ghz"], " ".join(entry["warnings"])


def test_gain_on_deep_clutter_does_not_move_the_frequency():
    line = with_slow_clutter(5, 0.05)
    gained = replace(line, data=line.data * (1 + np.maximum(line.t - LEAD_IN, 0)[:, None]) ** 1.7)
    assert measured(gained)[0] == pytest.approx(measured(drawn_line(BARS, window=14))[0], rel=0.15)


def test_a_wrong_name_is_overruled_and_said_to_be():
    frequency, warnings = measured(replace(drawn_line(BARS), antenna="400MHz"))
    assert frequency == pytest.approx(1.5, rel=0.15)
    assert "named as 0.4 GHz" in warnings
    assert measured(replace(drawn_line(BARS), antenna="1.5/1.6GHz"))[1] == ""


def test_the_name_decides_between_echoes_and_clutter():
    line = with_slow_clutter(1.5, 2.0)
    assert measured(line)[0] < 0.85
    frequency, warnings = measured(replace(line, antenna="51600S"))
    assert frequency == pytest.approx(1.5, rel=0.25)
    assert "clutter" in warnings


@pytest.mark.parametrize(
    ("name", "ghz"),
    [("250 MHz shielded", 0.25), ("MALA 1.2GHz", 1.2), ("3101", 0.9), ("SS MINI #454", 1.6)]
    + [(name, None) for name in ("gprMax", "3200MLF", "0MHz", None)],
)
def test_antenna_names(name, ghz):
    assert named_frequency(gh.Profile(np.eye(20), np.arange(20.0), None, antenna=name)) == ghz
