"""Files that readgssi's own steps and writer make, in the order that its command runs them."""

import struct
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from readgssi import arrayops, translate
from readgssi.dzt import readdzt
from synthetic import C, drawn_line, dzt_bytes

import gprhyp_plugin as gh
from gprhyp_plugin.model.profile import identity

with warnings.catch_warnings():
    warnings.simplefilter("ignore", DeprecationWarning)
    from readgssi import filtering

BARS = [(0.4, 0.06, 1), (1.0, 0.09, 1)]
STEPS = {
    "none": lambda data, header: data,
    "stack": lambda data, header: arrayops.stack(data, header, 2)[1],
    "dewow": lambda data, header: filtering.dewow(data),
    "band": lambda data, header: filtering.triangular(data, header, 750, 3000),
    "narrow": lambda data, header: filtering.triangular(data, header, 1100, 1900),
    "background": lambda data, header: filtering.bgr(data, header),
}


def original(folder, bits=16, channels=1, window=7, lead=0, **fields):
    line = drawn_line(BARS, step=0.005, window=window)
    data = np.roll(line.data, lead, axis=0).T * {8: 50, 16: 4000, 32: 1e6}[bits]
    words = np.repeat(np.rint(data).astype(int)[:, None], channels, 1)
    content = bytearray(dzt_bytes(words, bits, (window,), 200, antenna=b"gprMax", **fields))
    struct.pack_into("<f", content, 62, window * C / 2 / np.sqrt(6))  # its filter goes by this
    (folder / "original.DZT").write_bytes(content)
    return folder / "original.DZT"


def rewritten(path, zero, step="none"):
    header, data, _ = readdzt(str(path), zero=[*zero, None, None, None])
    data = {channel: STEPS[step](samples, header) for channel, samples in data.items()}
    translate.dzt(data, str(path.with_stem("new")), header)
    return path.with_stem("new")


def covers(analysis):
    return [target.cover.value for target in analysis.targets]


def as_before(folder):
    first, second = covers(analyzed(folder / "original.DZT"))
    return pytest.approx([first, second], abs=0.001)


def analyzed(path, channel=1):
    return gh.analyze(gh.read(path, channel=channel), offset=0)


@pytest.fixture
def here(tmp_path, monkeypatch):
    """A relative path, since its writer takes "c1" out of a folder's name too."""
    monkeypatch.chdir(tmp_path)
    return Path()


@pytest.mark.parametrize(
    ("bits", "zero", "step"),
    [
        *((bits, 16, "none") for bits in (8, 16, 32)),
        *((16, zero, step) for zero in (0, 16) for step in ("stack", "dewow", "band")),
        (8, 2, "band"),
    ],
)
def test_the_bars_keep_their_covers(here, bits, zero, step):
    analysis = analyzed(rewritten(original(here, bits), [zero], step))
    assert covers(analysis) == as_before(here)
    assert not analysis.warnings


def test_each_channel_has_its_own_zeros(here):
    path = rewritten(original(here, channels=2), [8, 20])
    for channel, zeros in ((1, 8), (2, 20)):
        assert gh.read(path, channel=channel).facts["zeroed_samples"] == zeros
        assert covers(analyzed(path, channel)) == as_before(here)


def test_a_range_that_was_copied_to_another_antenna_is_warned_of(here):
    content = bytearray((path := original(here, channels=2)).read_bytes())
    content[1024 + 98 : 1024 + 104] = b"50400\0"
    path.write_bytes(content)
    assert not gh.read(path, channel=2).warnings
    assert "own range is lost" in gh.read(rewritten(path, [0, 0]), channel=2).warnings[0]


def test_a_filter_that_passes_no_level_rings_only_at_the_start(here):
    analysis = analyzed(rewritten(original(here, window=40, lead=25), [0], "band"))
    assert covers(analysis) == as_before(here)


def test_ringing_at_a_chosen_zero_is_not_taken_for_the_direct_wave(here):
    analysis = analyzed(rewritten(original(here, window=40, lead=25), [8], "narrow"))
    assert any("time zero is a guess" in text for text in analysis.warnings)


@pytest.mark.parametrize("step", ["none", "background"])
def test_without_a_whole_direct_wave_the_chosen_zero_is_the_guess(here, step):
    analysis = analyzed(rewritten(original(here), [47], step))  # the wave's peak, at 1.3 ns
    assert analysis.to_dict()["profiles"][0]["time_zero_ns"] == pytest.approx(1.3, abs=0.03)
    assert [text for text in analysis.warnings if "time zero is a guess" in text]


def test_a_default_cut_is_no_time_zero(here):
    facts = gh.read(rewritten(original(here, 8, zero=128), [None])).facts
    assert (facts["zeroed_samples"], "chosen_zero_sample" in facts) == (128, False)


def test_a_quiet_start_without_its_background_is_no_topography(here):
    analysis = analyzed(rewritten(original(here, 8), [0], "background"))
    assert not [text for text in analysis.warnings if "shifted" in text]


def test_the_samples_stay_as_stored_since_edits_are_keyed_by_them(here):
    profile = gh.read(path := rewritten(original(here), [16]))
    stored = np.fromfile(path, "<i4", offset=1024).reshape(-1, 256).T
    assert identity([profile]) == identity([replace(profile, data=stored)])
