from dataclasses import replace

import numpy as np
import pytest
import radar_files
from radar_files import LINE, RAD
from synthetic import as_dzt, drawn_line

import gprhyp_plugin as gh
from gprhyp_plugin.formats.writers import hdf5_bytes


def dzt(folder, step):
    return as_dzt(LINE, folder / "a.DZT", spm=1 / step)


def mala(folder, step):
    return radar_files.mala(folder, text=RAD.replace("0.010000", f"{step:f}"))


def gprmax(folder, step):
    (folder / "a.h5").write_bytes(hdf5_bytes(replace(LINE, x=step * np.arange(LINE.traces))))
    return folder / "a.h5"


@pytest.mark.parametrize("write", [dzt, mala, gprmax])
@pytest.mark.parametrize(("step", "fault"), [(10, "too far"), (2e-5, "too close")])
def test_a_wrong_scale_in_a_file_is_refused_until_the_option_sets_it(tmp_path, write, step, fault):
    path = write(tmp_path, step)
    with pytest.raises(gh.InputError, match=f"file's own.* {step:g} m .*{fault}.*--trace-spacing"):
        gh.analyze(path)
    assert len(gh.analyze(path, trace_spacing=0.01).targets) == 2


@pytest.mark.parametrize(
    ("given", "said"),
    [
        ({"trace_spacing": 10}, "by --trace-spacing 10,.*too far.*10mm"),
        ({"trace_spacing": 1e-5}, "by --trace-spacing 1e-05,.*too close"),
        ({"mark_spacing": 500}, "by --mark-spacing 500,.*too far.*with --mark-spacing"),
        ({"mark_spacing": 5e-4}, "by --mark-spacing 0.0005,.*too close"),
    ],
)
def test_a_wrong_option_is_named(given, said):
    with pytest.raises(gh.InputError, match=said):
        gh.analyze(replace(LINE, marks=(10, 60, 110)), **given)


def test_a_header_beyond_any_scale_is_quoted(tmp_path):
    with pytest.raises(gh.InputError, match=r"--trace-spacing.*header's 1e\+07 traces a meter"):
        gh.analyze(dzt(tmp_path, 1e-7))


def test_info_still_shows_a_file_with_a_wrong_scale(tmp_path, gprhyp):
    outcome = gprhyp("info", dzt(tmp_path, 10), "--json")
    assert (outcome.status, outcome.json["profiles"][0]["traces"]) == (0, 120)
    assert "analyze will stop" in outcome.out + outcome.err


@pytest.mark.parametrize(("trace", "place"), [(0, -30), (50, 30), (119, 1e12)])
def test_a_wild_position_is_named(trace, place):
    x = np.where(np.arange(LINE.traces) == trace, place, LINE.x)
    with pytest.raises(gh.InputError, match=f"trace {trace + 1} lies .* off the line"):
        gh.analyze(replace(LINE, x=x))


def test_a_leap_in_the_middle_is_named():
    with pytest.raises(gh.InputError, match=r"mostly gaps, with 1000 m after trace 60"):
        gh.analyze(replace(LINE, x=LINE.x + 1000 * (np.arange(LINE.traces) >= 60)))


def test_very_close_traces_pass_only_if_they_change_as_slowly():
    slow_walk = drawn_line([(0.3, 0.06, 1)], length=0.6, step=1e-4)
    assert [one.x.value for one in gh.analyze(slow_walk).targets] == pytest.approx([0.3], abs=0.005)
    long_line = replace(slow_walk, data=np.tile(LINE.data, 50))
    with pytest.raises(gh.InputError, match="too close"):
        gh.analyze(long_line)
