import re
import struct
from pathlib import Path

import numpy as np
import pytest
from radar_files import RAD, WORDS, dt1, gpz, ids, impulseradar, mala, segy
from synthetic import places

import gprhyp_plugin as gh

SPELLINGS = {
    "as written": str,
    "Windows": lambda text: text.replace("\n", "\r\n"),
    "old Mac": lambda text: text.replace("\n", "\r"),
    "lower case": str.lower,
    "decimal commas": lambda text: re.sub(r"(\d)\.(\d)", r"\1,\2", text),
}


def check(profile, step=7 / 256):
    assert np.array_equal(profile.data, WORDS.T)
    assert (profile.sample_interval, profile.offset) == pytest.approx((step, 0.06))
    assert profile.x == pytest.approx(0.01 * np.arange(120), abs=1e-6)


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize("encoding", ["cp1252", "cp850", "utf-8-sig", "utf-16"])
def test_text_headers_in_any_spelling(tmp_path, spelling, encoding):
    change = SPELLINGS[spelling]
    for suffix in (".rd3", ".rd7"):
        check(gh.read(mala(tmp_path, suffix, change(RAD), encoding)))
    for unit in ("m", "ft"):
        check(gh.read(dt1(tmp_path, unit, change, encoding)))


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize(("interval", "step"), [(27, 0.027), (27344, 0.027344)])
def test_segy_in_either_order_and_unit(tmp_path, order, interval, step):
    profile = gh.read(segy(tmp_path, order, interval))
    check(profile, step)
    assert "names no time unit" in profile.warnings[0]


@pytest.mark.parametrize(
    "options", [{"interval": 0}, {"interval": 5500}, {"text": "DT IN NANOSECONDS"}]
)
def test_an_ambiguous_segy_interval_is_refused(tmp_path, options):
    path = segy(tmp_path, **options)
    with pytest.raises(gh.InputError, match="--sample-interval"):
        gh.read(path)
    check(gh.read(path, sample_interval=0.03), 0.03)


@pytest.mark.parametrize("write", [mala, dt1, segy, ids, impulseradar, gpz])
def test_each_format_gives_the_targets(tmp_path, write):
    assert places(gh.analyze(write(tmp_path))) == pytest.approx([0.3, 0.9], abs=0.003)


@pytest.mark.gprmax
def test_gprmax_own_exports(shared, tmp_path):
    from gprMax.toolboxes.Utilities.outputfiles_dt1 import export_dt1
    from gprMax.toolboxes.Utilities.outputfiles_segy import export_segy

    files = [shared / f"data/layouts/v4/b{k}.h5" for k in (1, 2, 3)]
    export_dt1(files, tmp_path / "b.DT1", 1, "Ez")
    export_segy(files, tmp_path / "b.sgy", 1, "Ez")
    export_segy(files, tmp_path / "whole_ps.sgy", 1, "Ez", profile="gpr")
    original = gh.read(files[0])
    for name in ("b.DT1", "b.sgy", "whole_ps.sgy"):
        profile = gh.read(tmp_path / name)
        assert (profile.trace_spacing, profile.offset) == pytest.approx((0.004, 0.04))
        expected = np.interp(profile.t, original.t, original.data[:, 2])
        assert np.corrcoef(profile.data[:, 2], expected)[0, 1] > 0.9999
        assert (profile.warnings, profile.antenna) == ((), "gprMax")


@pytest.mark.parametrize(
    ("name", "facts"),
    [
        ("gprpy/XLINE00.DT1", (531, 1500, 0.8, 0.6096, 0)),
        ("gprpymini/utility_example.rd3", (1287, 528, 0.152166, 0.008688, 0)),
        ("impdar/ten_col.rd3", (10, 512, 0.412169, None, 3)),
        ("impdar/test_gssi.DZT", (345, 2048, 1.123047, None, 0)),
        ("rgpr/test.sgy", (223, 1000, 0.4, 0.25, 0)),
    ],
)
def test_info_on_field_files(gprhyp, shared, name, facts):
    (entry,) = gprhyp("info", shared / "data/public" / name, "--json").json["profiles"]
    keys = ("traces", "samples", "sample_interval_ns", "trace_spacing_m", "gps_fixes")
    assert tuple(entry[key] and round(entry[key], 6) for key in keys) == facts


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("SAMPLES:256", "SAMPLES:999999999", "not a number from 8"),
        ("SAMPLES:256", "", "has no SAMPLES"),
        ("OPERATOR:Jörg", "FREQUENCY:5000", "twice"),
    ],
)
def test_a_header_that_lies_is_refused(tmp_path, old, new, message):
    with pytest.raises(gh.InputError, match=message):
        gh.read(mala(tmp_path, text=RAD.replace(old, new)))


def test_a_missing_header_is_named(tmp_path):
    path = mala(tmp_path)
    (tmp_path / "line.rad").unlink()
    with pytest.raises(gh.InputError, match=r"line\.rad is missing"):
        gh.read(path)


def test_a_count_that_the_data_contradict_gives_way(tmp_path):
    for wrong in ("SAMPLES:128", "SAMPLES:300"):
        profile = gh.read(mala(tmp_path, text=RAD.replace("SAMPLES:256", wrong)))
        check(profile)
        assert "repeat every 256" in profile.warnings[0]
    profile = gh.read(dt1(tmp_path, change=lambda text: text.replace("= 256", "= 250")))
    check(profile)
    assert "bears out 256" in profile.warnings[0]


@pytest.mark.parametrize(
    ("name", "wrong"), [("FREQUENCY", "160"), ("FREQUENCY", "18285.7"), ("TIMEWINDOW", "70")]
)
def test_of_two_time_scales_the_antenna_decides(tmp_path, name, wrong):
    profile = gh.read(mala(tmp_path, text=re.sub(f"{name}:.*", f"{name}:{wrong}", RAD)))
    check(profile)
    assert "contradicts" in profile.warnings[0]


@pytest.mark.parametrize("bits", [16, 32])
def test_impulseradar(tmp_path, bits):
    profile = gh.read(impulseradar(tmp_path, bits))
    check(profile)
    assert (profile.marks, profile.warnings) == ((30, 90), ())


def test_ids(tmp_path):
    profile = gh.read(ids(tmp_path))
    check(profile)
    assert (profile.marks, profile.warnings) == ((30,), ())
    # Zone 10's own meridian is 123 W, and 47.5 N lies 5,260.7 km up it.
    assert profile.track.longitude == pytest.approx(-123)
    assert profile.track.latitude == pytest.approx(47.5024, abs=2e-4)


def patched(path, at, kind, value):
    content = bytearray(path.read_bytes())
    struct.pack_into(kind, content, at, value)
    path.write_bytes(content)
    return path


def test_segy_whose_counts_are_off(tmp_path):
    check(gh.read(patched(segy(tmp_path), 3220, ">H", 512)), 0.027)
    check(gh.read(patched(segy(tmp_path), 3504, ">h", 3)), 0.027)
    path = segy(tmp_path)
    whole = path.read_bytes()
    path.write_bytes(whole[:3600] + b"@" * 3200 + whole[3600:])  # a text that is not announced
    check(gh.read(path), 0.027)
    path.write_bytes(whole[:-100])
    assert (gh.read(path).traces, "cut off" in gh.read(path).warnings[0]) == (119, True)


def test_a_folder_with_nothing_readable_says_what_it_holds(gprhyp, tmp_path):
    for name in ("a.gpr", "b.gpr", "notes.txt"):
        Path("day").mkdir(exist_ok=True)
        Path("day", name).write_text("x")
    outcome = gprhyp("analyze", "day")
    assert (outcome.status, "2 .gpr, 1 .txt" in outcome.err) == (1, True)
