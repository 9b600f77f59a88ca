import os
import shutil
import subprocess
import sys

import h5py
import numpy as np
import pytest

import gprhyp_plugin as gh

MODEL = """#domain: 0.160 0.100 0.002
#dx_dy_dz: 0.002 0.002 0.002
#time_window: 2e-9
#material: 4 0 1 0 sand
#waveform: ricker 1 2e9 pulse
#hertzian_dipole: z 0.030 0.060 0 pulse
#rx: 0.050 0.060 0
#rx: 0.070 0.060 0
#box: 0 0 0 0.160 0.060 0.002 sand
#src_steps: 0.004 0 0
#rx_steps: 0.004 0 0
"""


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    (folder / "m.in").write_text(MODEL)
    call = [sys.executable, "-m", "gprMax", "m.in", "-n", "11"]
    environment = os.environ | {"OMP_NUM_THREADS": "1"}
    subprocess.run(call, cwd=folder, env=environment, check=True, capture_output=True)
    return folder


@pytest.fixture
def series(run, tmp_path):
    return shutil.copytree(run, tmp_path / "series")


@pytest.mark.gprmax
def test_a_series_is_named_by_its_folder_or_any_file(run):
    for name in (run, run / "m10.h5"):
        profile = gh.read(name)
        assert profile.x == pytest.approx(0.04 + 0.004 * np.arange(11))
        assert profile.offset == pytest.approx(0.02)
        assert profile.time_zero == pytest.approx(np.sqrt(2) / 2)
    with h5py.File(run / "m10.h5") as file:
        assert np.array_equal(profile.data[:, 9], file["rxs/rx1/Ez"])
    assert gh.read(run, channel=2).offset == pytest.approx(0.04)


@pytest.mark.gprmax
def test_the_component_can_be_chosen(run):
    assert gh.read(run).facts["component"] == "Ez"
    assert gh.read(run, component="hy").facts["component"] == "Hy"
    with pytest.raises(gh.InputError, match="Ex is missing or all zero"):
        gh.read(run, component="Ex")


@pytest.mark.gprmax
def test_a_gap_is_noticed_and_positions_stay_right(series):
    (series / "m4.h5").unlink()
    profile = gh.read(series)
    assert "lacks trace 4" in profile.warnings[-1]
    assert profile.x[3] == pytest.approx(0.056)


@pytest.mark.gprmax
def test_a_file_cut_off_while_written_is_named(series):
    (series / "m7.h5").write_bytes((series / "m7.h5").read_bytes()[:3000])
    with pytest.raises(gh.InputError, match=r"m7\.h5.*cut off"):
        gh.read(series)


@pytest.mark.gprmax
def test_models_whose_names_end_in_digits_stay_apart(series):
    for number in range(1, 12):
        shutil.copy(series / f"m{number}.h5", series / f"pipe2{number}.h5")
        (series / f"m{number}.h5").rename(series / f"pipe3{number}.h5")
    profile = gh.read(series / "pipe210.h5")
    assert (profile.traces, profile.warnings) == (11, ())
    with pytest.raises(gh.InputError, match="several B-scans"):
        gh.read(series)


def test_other_hdf5_is_refused(tmp_path):
    with h5py.File(tmp_path / "other.h5", "w") as file:
        file["values"] = [1, 2]
    with pytest.raises(gh.InputError, match="not gprMax output"):
        gh.read(tmp_path / "other.h5")


@pytest.mark.parametrize(("version", "suffix"), [("v3", "out"), ("v4", "h5")])
def test_merged_and_unmerged_layouts_agree(shared, version, suffix):
    folder = shared / "data/layouts" / version
    series, merged = gh.read(folder, channel=2), gh.read(folder / f"b_merged.{suffix}", channel=2)
    assert np.array_equal(series.data, merged.data)
    assert series.trace_spacing == pytest.approx(0.004)
    assert merged.x == pytest.approx(series.x)
