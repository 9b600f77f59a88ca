import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import gprhyp_plugin as gh
from gprhyp_plugin.model.acquisition import GIVEN, Fact
from gprhyp_plugin.model.settings import Settings
from gprhyp_plugin.processing.prepare import _antennas
from gprhyp_plugin.simulation.fdtd.own_runs import open_model
from gprhyp_plugin.simulation.own_model import Band
from gprhyp_plugin.studies.own_model.events import Schedule
from gprhyp_plugin.studies.own_model.measures import LIMITS, measure
from gprhyp_plugin.studies.own_model.variants import refined

BAR = """#title: bar
#domain: 0.24 0.2 0.002
#dx_dy_dz: 0.002 0.002 0.002
#time_window: 3e-9
#material: 6 0.005 1 0 soil
#waveform: ricker 1 1.5e9 w
#hertzian_dipole: z 0.096 0.156 0 w
#rx: 0.132 0.156 0
#src_steps: 0.006 0 0
#rx_steps: 0.006 0 0
#box: 0 0 0 0.24 0.156 0.002 soil
#cylinder: 0.12 0.078 0 0.12 0.078 0.002 0.012 pec
"""
# Across y, with a dipole on the surface, a late magnetic one from a file, and three components.
TE = """#domain_mode: TE
#domain: 0.16 inf 0.14
#dx_dy_dz: 0.002 0.003 0.002
#time_window: 2.6e-9
#material: 4 0.005 1 0 soil
#waveform: ricker 1 1.2e9 w
#excitation_file: pulse.txt
#hertzian_dipole: x 0.06 inf 0.1 w
#magnetic_dipole: y 0.07 inf 0.108 v 1e-10 1
#rx: 0.1 inf 0.1
#rx: 0.1 inf 0.106 b Hy
#rx: 0.1 inf 0.08 a Ez
#box: 0 0 0 0.16 inf 0.1 soil
"""
TE_LINE = """#domain_mode: TE
#domain: 0.16 inf 0.14
#dx_dy_dz: 0.002 0.002 0.002
#time_window: 2.6e-9
#material: 4 0.005 1 0 soil
#waveform: ricker 1 1.2e9 w
{source} 0.06 inf 0.1 w
#rx: 0.1 inf 0.1 r {heard}
#src_steps: 0.004 0 0
#rx_steps: 0.004 0 0
#box: 0 0 0 0.16 inf 0.1 soil
"""
ROUGH = """#domain: 0.16 0.13 0.002
#dx_dy_dz: 0.002 0.002 0.002
#time_window: 3e-9
#material: 4 0.005 1 0 soil
#add_dispersion_debye: 1 1.5 1e-10 soil
#dispersive_averaging: y
#waveform: sine 1 1e9 w
#hertzian_dipole: z 0.06 0.09 0 w
#rx: 0.06 0.09 0
#rx: 0.1 0.08 0 h Hx
#fractal_box: 0 0 0 0.16 0.06 0.002 1.5 1 1 1 1 soil g 3 y
#add_surface_roughness: 0 0.06 0 0.16 0.06 0.002 1.5 1 1 0.05 0.07 g 7
"""


def written(text, folder):
    (folder / "mine").mkdir(exist_ok=True)
    (folder / "mine/m.in").write_text(text)
    return folder / "mine/m.in"


def waves(outcome):
    return {one["kind"]: one for one in outcome.json["waves"]}


@pytest.mark.parametrize(
    ("scale", "late", "faults"),
    [
        (1.05, 0.01, []),
        (1.2, 0, ["amplitude"]),
        (1, 0.05, ["correlation"]),
        (1, -0.2, ["lag", "correlation"]),
    ],
)
def test_a_known_lag_and_scale_are_measured(scale, late, faults):
    t = np.arange(0, 8, 0.01)[:, None]
    theirs, ours = (np.exp(-((t - at) ** 2)) * np.sin(2 * np.pi * (t - at)) for at in (4 + late, 4))
    found = measure(scale * theirs, ours, np.ones_like(t), 0.01, 1.0)
    assert (found.lag, found.ratio) == pytest.approx((late, scale), abs=1e-3)
    assert found.faults(LIMITS["e"]) == faults


def test_every_target_and_interface_gets_its_own_window(tmp_path):
    more = (
        "#box: 0 0 0 0.24 0.03 0.002 pec\n#material: 3 0 1 0 pvc\n"
        "#cylinder: 0.18 0.12 0 0.18 0.12 0.002 0.012 pvc\n"
        "#cylinder: 0.18 0.12 0 0.18 0.12 0.002 0.004 free_space\n"
    )
    model = open_model(written(BAR + more, tmp_path))
    *_, wall, bar, duct = Schedule(model, 14, Band.of(model)).events(0)
    assert wall.name == "Interface at y = 0.03 m, soil to pec"
    assert wall.path.last == pytest.approx(2 * np.hypot(0.126, 0.018) * 6**0.5 / 0.2998, rel=0.02)
    assert (len(bar.shapes), len(duct.shapes)) == (1, 2)
    assert abs(bar.trace - 1) <= 1 and abs(duct.trace - 11) <= 1


def test_finer_cells_keep_the_scene_as_it_was_snapped(tmp_path):
    model = open_model(written(BAR.replace("0.12 0.078", "0.1209 0.0771"), tmp_path))
    finer = refined(model, 4)
    assert finer.grid.spacing == 0.0005
    assert finer.drawn[1].body.shape == model.drawn[1].body.shape
    assert finer.grid.t[-1] == pytest.approx(model.grid.t[-1])


@pytest.mark.parametrize(
    "arguments",
    [
        ("crosscheck", "--traces", 3),
        ("crosscheck", "MODEL", "--permittivity", 4),
        ("crosscheck", "MODEL", "--accuracy", "much"),
        ("simulate", "MODEL", "--solver", "fdtd"),
        ("simulate", "MODEL", "--traces", 0),
    ],
)
def test_options_that_do_not_go_together_are_wrong_usage(gprhyp, tmp_path, arguments):
    path = written(BAR, tmp_path)
    assert gprhyp(*(path if one == "MODEL" else one for one in arguments)).status == 2


@pytest.mark.parametrize("x, warned", [("0.01", True), ("0.02", False)])
def test_antennas_in_the_pml_are_warned_of(gprhyp, tmp_path, x, warned):
    path = written(BAR.replace("z 0.096", f"z {x}"), tmp_path)
    outcome = gprhyp("simulate", path, "-o", "scan.h5")
    assert outcome.status == 0
    assert ("inside the PML" in outcome.err) == warned


def test_the_next_step_names_the_first_receiver(gprhyp, tmp_path):
    outcome = gprhyp("simulate", written(BAR + "#rx: 0.11 0.156 0\n", tmp_path), "-o", "scan.h5")
    assert "Next: gprhyp analyze scan.h5" in outcome.out


@pytest.mark.gprmax
@pytest.mark.slow
def test_too_coarse_a_grid_is_not_answered_with_an_option_of_gprmax(gprhyp, tmp_path):
    path = written(BAR.replace("#material: 6", "#material: 400"), tmp_path)
    outcome = gprhyp("crosscheck", path, "--traces", "1", "--jobs", "1")
    assert "Insufficient spatial resolution" in outcome.err
    assert "--allow" not in outcome.err


def codes(profile):
    return [one.code for one in profile.warnings]


def test_a_preview_is_not_taken_for_output_of_the_model_beside_it(gprhyp, tmp_path):
    path = written(BAR, tmp_path)
    assert gprhyp("simulate", path, "-o", path.with_suffix(".h5")).status == 0
    profile = gh.read(path.with_suffix(".h5"))
    assert (profile.height, codes(profile)) == (0, [])


@pytest.mark.parametrize(
    "source, heard, name, warned",
    [
        ("#hertzian_dipole: x", "Ex", "scan.h5", True),
        ("#hertzian_dipole: x", "Hy", "scan.DZT", True),
        ("#magnetic_dipole: y", "Ex", "scan.h5", True),
        ("#magnetic_dipole: y", "Hy", "scan.h5", False),
    ],
)
def test_a_preview_with_antennas_in_the_plane_warns(gprhyp, tmp_path, source, heard, name, warned):
    path = written(TE_LINE.format(source=source, heard=heard), tmp_path)
    assert gprhyp("simulate", path, "-o", name).status == 0
    assert codes(gh.read(name)) == ["antennas_in_plane"] * warned


@pytest.mark.gprmax
@pytest.mark.slow
@pytest.mark.parametrize("source", ["#hertzian_dipole: x", "#magnetic_dipole: y"])
def test_te_output_across_y_is_magnetic_and_warns_of_antennas_in_the_plane(tmp_path, source):
    path = written(TE_LINE.format(source=source, heard="Ex Ez Hy"), tmp_path)
    call = [sys.executable, "-m", "gprMax", path, "-n", "3"]
    subprocess.run(call, env=os.environ | {"OMP_NUM_THREADS": "1"}, capture_output=True, check=True)
    profile = gh.read(path.with_name("m1.h5"))
    assert codes(profile) == ["antennas_in_plane"] * ("hertzian" in source)
    assert _antennas(profile, Settings(), Fact(1.2, GIVEN)).polarization == "h"
    assert codes(gh.read(path.with_name("m1.h5"), component="Ex")) == ["antennas_in_plane"]


@pytest.mark.slow
def test_analyze_finds_the_bar_in_a_preview(gprhyp, tmp_path):
    text = BAR.replace("z 0.096", "z 0.024").replace("rx: 0.132", "rx: 0.06")
    assert gprhyp("simulate", written(text, tmp_path), "-o", "scan.h5").status == 0
    (target,) = gprhyp("analyze", "scan.h5", "--json").json["profiles"][0]["targets"]
    assert target["x_m"]["value"] == pytest.approx(0.12, abs=0.003)
    assert target["cover_m"]["value"] == pytest.approx(0.066, rel=0.1)


@pytest.mark.gprmax
@pytest.mark.slow
def test_a_bar_passes_and_only_matching_output_is_reused(gprhyp, tmp_path):
    path = written(BAR, tmp_path)
    command = [sys.executable, "-m", "gprMax", "m.in", "-n", "2"]
    subprocess.run(command, cwd=path.parent, check=True, capture_output=True)
    before, call = set(path.parent.iterdir()), ("crosscheck", path, "--traces", 2, "--json")
    first = gprhyp(*call)
    assert (first.status, len(first.json["reused"])) == (0, 2)
    assert waves(first)["direct"]["misfit_percent"] < 2
    assert waves(first)["target"]["passed"] is True
    os.utime(path)
    second = gprhyp(*call)
    assert (second.json["reused"], second.json["waves"]) == ([], first.json["waves"])
    assert set(path.parent.iterdir()) == before
    assert "data:image/png" in next(Path().rglob("report.html")).read_text()


@pytest.mark.gprmax
@pytest.mark.slow
def test_cells_three_times_too_large_fail_and_smaller_ones_converge(gprhyp, tmp_path):
    """The antennas are clear of the PML, and the staircase hides the grid's lag."""
    text = BAR.replace("0.002", "0.006").replace("0.24 0.2 ", "0.24 0.27 ")
    outcome = gprhyp("crosscheck", written(text, tmp_path), "--traces", 1, "--converge", "--json")
    target = waves(outcome)["target"]
    assert (outcome.status, target["passed"]) == (1, False)
    assert {"cell size", "staircasing"} <= {r["cause"] for r in target["reasons"] if r["likely"]}
    assert outcome.json["advised_cell_m"] < 0.003
    direct, _, bar = outcome.json["parts"][1]["rows"]
    assert direct["1.5 mm"] < direct["6 mm"] / 2
    assert bar["1.5 mm"] < min(bar["3 mm"], bar["6 mm"])  # slowly, since its errors had cancelled


@pytest.mark.gprmax
@pytest.mark.slow
@pytest.mark.parametrize("text", [TE, ROUGH], ids=["te", "rough"])
def test_other_sources_and_grounds_agree_in_absolute_amplitude(gprhyp, tmp_path, text):
    path, t = written(text, tmp_path), np.linspace(0, 2e-9, 400)
    pulse = 2 * (t / 2e-10 - 5) * np.exp(-((t / 2e-10 - 5) ** 2))
    np.savetxt(path.with_name("pulse.txt"), np.c_[t, pulse], header="time v", comments="")
    outcome = gprhyp("crosscheck", path, "--json")
    assert outcome.status == 0
    assert all(one["misfit_percent"] < 5 for one in outcome.json["waves"])


POLYGONS = """\
#domain: 0.24 0.2 0.004
#dx_dy_dz: 0.004 0.004 0.004
#time_window: 4e-9
#material: 5 0.005 1 0 soil
#material: 9 0.01 1 0 fill
#add_dispersion_debye: 1 1.5 1e-10 fill
#waveform: ricker 1 0.8e9 w
#hertzian_dipole: z 0.1 0.132 0 w
#rx: 0.14 0.132 0
#box: 0 0 0 0.24 0.112 0.004 soil
#triangle: 0.16 0.112 0 0.24 0.112 0 0.24 0.128 0 0.004 soil
#box: 0.068 0.08 0 0.1 0.112 0.004 fill
#box: 0.12 0.064 0 0.16 0.08 0.004 pec
"""


@pytest.mark.gprmax
@pytest.mark.slow
def test_gprmax_converges_on_a_slope_a_trench_and_a_plate(gprhyp, tmp_path):
    found = gprhyp("crosscheck", written(POLYGONS, tmp_path), "--converge", "--json").json
    rows = found["parts"][1]["rows"]
    assert len(rows) >= 4
    for row in rows:  # a staircase's error falls in proportion to the cells
        assert row["1 mm"] < 0.65 * row["2 mm"] < 0.65**2 * row["4 mm"]
    assert found["advised_cell_m"] < 0.004
