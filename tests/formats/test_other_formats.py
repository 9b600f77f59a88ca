import contextlib
import re
import tempfile
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
import radar_files
from hypothesis import given, settings
from hypothesis import strategies as st
from radar_files import RAD, WORDS, dt1, mala, segy
from synthetic import places

import gprhyp_plugin as gh
from gprhyp_plugin.model.settings import Settings
from gprhyp_plugin.workflows.description import preview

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


@pytest.mark.parametrize("write", [mala, dt1, segy])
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
        ("SAMPLES:256", "SAMPLES:128", "does not fit"),
        ("SAMPLES:256", "SAMPLES:300", "do not repeat"),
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


DAMAGED = [
    (radar_files.dzt, "line.DZT", (0, 128)),
    (radar_files.dzt, "line.DZG", (0, 900)),
    (radar_files.dzt, "line.DZX", (0, 50)),
    (radar_files.cor, "line.rad", (0, 170)),
    (radar_files.cor, "line.cor", (0, 600)),
    (radar_files.cor, "line.rd3", (0, 64)),
    (dt1, "LINE.HD", (0, 200)),
    (dt1, "LINE.DT1", (0, 32)),
    (segy, "line.sgy", (3212, 3300)),
    (segy, "line.sgy", (3500, 3720)),
]
changes = st.lists(
    st.tuples(
        st.floats(0, 0.999),
        st.sampled_from(list(b"\x00\xff\x7f\x809-,.e \n")) | st.integers(0, 255),
    ),
    max_size=4,
)


@pytest.mark.parametrize(
    ("write", "name", "span"), DAMAGED, ids=[f"{n}{s[0]}" for _, n, s in DAMAGED]
)
@settings(max_examples=40)
@given(changes, st.none() | st.floats(0, 1))
def test_damage_gives_a_result_or_a_clear_error(write, name, span, changes, kept):
    with tempfile.TemporaryDirectory() as folder:
        path, victim = write(Path(folder)), Path(folder, name)
        whole, content = gh.read(path), bytearray(victim.read_bytes())
        start, end = span[0], min(span[1], len(content))
        for place, byte in changes:
            content[start + int(place * (end - start))] = byte
        victim.write_bytes(content if kept is None else content[: int(kept**3 * len(content))])
        tracemalloc.start()
        try:
            profile = gh.read(path)
        except gh.InputError as error:
            assert "line." in str(error).lower()
            assert victim.suffix.lower() not in (".dzg", ".dzx", ".cor")
            return
        finally:
            assert tracemalloc.get_traced_memory()[1] < 5e7
            tracemalloc.stop()
    assert preview(profile, Settings())["status"] == "ok"
    with contextlib.suppress(gh.InputError):
        gh.analyze(profile, methods="fermat").to_dict()
    if not changes or victim != path:
        assert np.array_equal(profile.data, whole.data[:, : profile.traces])
