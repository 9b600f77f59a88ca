"""The seventh word of a DT1's trace headers holds the time window, or the interval in ps."""

import struct

import pytest
from radar_files import LINE, dt1

import gprhyp_plugin as gh


def test_an_interval_in_that_word_overrules_nothing(tmp_path):
    """Taken for a window, it would suit this antenna's name better."""
    window, interval = 256 * LINE.sample_interval, 1e3 * LINE.sample_interval
    path = dt1(
        tmp_path, change=lambda text: "NOMINAL FREQUENCY = 400\n" + text.replace("NOMINAL", "OTHER")
    )
    content = bytearray(path.read_bytes())
    struct.pack_into("<f", content, 24, interval)
    path.write_bytes(content)
    assert gh.read(path).t[1] == pytest.approx(window / 256, rel=1e-3)
    struct.pack_into("<f", content, 24, 1.05 * interval)
    path.write_bytes(content)
    assert gh.read(path).t[1] == pytest.approx(1.05 * interval / 256, rel=1e-3)
