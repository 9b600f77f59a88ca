"""A gprMax output with the input file beside it."""

from dataclasses import replace
from pathlib import Path

import h5py
import numpy as np
import pytest
from radar_files import LINE, MODEL, merged
from synthetic import drawn_line

import gprhyp_plugin as gh


def test_a_merged_file_needs_no_options(tmp_path, gprhyp):
    outcome = gprhyp("analyze", merged(tmp_path), "-o", "out", "--json")
    (entry,) = outcome.json["profiles"]
    assert (entry["trace_spacing_m"], entry["offset_m"], entry["height_m"]) == (0.01, 0.04, 0)
    assert [one["x_m"]["value"] for one in entry["targets"]] == pytest.approx([0.4, 1], abs=0.003)
    truth = [
        (one["x_m"], one["cover_m"], one["permittivity"], one["target"]) for one in entry["truth"]
    ]
    assert truth == [(0.4, 0.06, 6.5, 1), (1, 0.08, 6.5, 2)]
    assert "own cylinders" in Path("out/report.html").read_text()


def test_the_truth_plays_no_part(tmp_path):
    def result(model):
        return gh.analyze(merged(tmp_path, model)).to_dict()["profiles"][0]

    moved = result(MODEL.replace("0.4 0.132", "0.7 0.05"))
    assert moved["targets"] == result(MODEL)["targets"]
    assert [one["target"] for one in moved["truth"]] == [None, 2]


def test_the_height_is_that_above_the_ground(tmp_path):
    profile = gh.read(merged(tmp_path, MODEL.replace("1.4 0.2 0.002", "1.4 0.17 0.002")))
    assert (profile.height, profile.truth[0].cover) == (0.03, 0.03)


def test_a_script_is_not_run(tmp_path):
    script = f"#python:\nopen({str(tmp_path / 'ran')!r}, 'w')\n#end_python:\n"
    profile = gh.read(merged(tmp_path, MODEL + script))
    assert (profile.x, (tmp_path / "ran").exists()) == (None, False)
    assert "scripted" in profile.warnings[0]
    with pytest.raises(gh.InputError, match=r"--trace-spacing.*scripted"):
        gh.analyze(profile)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("two bars", "another"),
        ("0.002 0.002 0.002", "0.001 0.001 0.002"),
        ("1485", "9e-9"),
        ("_steps: 0.01", "_steps: 0.02"),
        ("1.5e9", "0.4e9"),
        ("#src", "#rx: 0.14 0.2 0\n#src"),
    ],
)
def test_an_input_file_of_another_model_is_not_believed(tmp_path, old, new):
    profile = gh.read(merged(tmp_path, MODEL.replace(old, new)))
    assert (profile.x, profile.truth, "does not match" in profile.warnings[0]) == (None, (), True)


def series(folder, name="m", count=8, title="", pairs=((0.1, 0.14),), group="rxs/rx"):
    for k in range(count):
        with h5py.File(folder / f"{name}{k + 1}.out", "w") as file:
            file.attrs.update(Title=title, Iterations=256, dt=7e-9 / 256, nrx=len(pairs))
            for number, (source, receiver) in enumerate(pairs, 1):
                file[f"{group}{number}/{'Ez' if 'rx' in group else 'Vtotal'}"] = LINE.data[:, k]
                file[f"{group}{number}"].attrs["Position"] = (receiver + k / 100, 0.2, 0)
                file.create_group(f"srcs/src{number}").attrs["Position"] = (
                    source + k / 100,
                    0.2,
                    0,
                )
    return folder / f"{name}1.out"


def test_each_receiver_has_its_own_source(tmp_path):
    path = series(tmp_path, pairs=((0.1, 0.14), (0.6, 0.65)))
    assert gh.read(path, channel=2).offset == pytest.approx(0.05)


def test_model_and_model2_stay_apart(tmp_path):
    first, second = (
        series(tmp_path, "model", 25),
        series(tmp_path, "model2", 7, pairs=((0.5, 0.6),)),
    )
    assert (gh.read(first).traces, gh.read(second).traces) == (20, 7)
    assert gh.read(second).offset == pytest.approx(0.1)


def test_traces_of_an_earlier_run_are_left_out(tmp_path):
    series(tmp_path, count=12, title="old")
    profile = gh.read(series(tmp_path, count=7, title="new"))
    assert (profile.traces, "another model" in profile.warnings[0]) == (7, True)


def test_a_geometry_file_is_passed_over(tmp_path, gprhyp):
    series(tmp_path)
    with h5py.File(tmp_path / "geometry.h5", "w") as file:
        file["data"] = np.zeros((3, 3, 3))
    assert [one["traces"] for one in gprhyp("info", tmp_path, "--json").json["profiles"]] == [8]


def test_a_transmission_line_is_a_receiver(tmp_path):
    profile = gh.read(series(tmp_path, group="tls/tl"))
    assert profile.data == pytest.approx(LINE.data[:, :8])


def test_stored_steps_give_the_spacing(tmp_path):
    path = merged(tmp_path)
    (tmp_path / "line.in").unlink()
    with h5py.File(path, "a") as file:
        file.attrs.update(rxsteps=(5, 0, 0), srcsteps=(5, 0, 0), dx_dy_dz=(0.002,) * 3)
    assert gh.read(path).trace_spacing == 0.01


def test_a_window_that_cuts_an_echo_is_warned_of():
    line = replace(drawn_line([(0.7, 0.2, 1)]), facts={"component": "Ez"})
    assert gh.analyze(line).warnings == []
    cut = gh.analyze(replace(line, data=line.data[:180], t=line.t[:180]))
    assert any("time window ends" in warning for warning in cut.warnings)


def test_a_line_too_short_for_a_curve_is_warned_of():
    warnings = gh.analyze(drawn_line([(0.03, 0.2, 1)], length=0.06, step=0.004)).warnings
    assert any("too short" in warning for warning in warnings)


def test_a_published_model(shared):
    line = gh.analyze(shared / "data/public/gprmaxsim/cylinder_variation_5_merged.out")
    ((target,), (true,)) = line.targets, line.to_dict()["profiles"][0]["truth"]
    assert target.x.value == pytest.approx(true["x_m"], abs=0.003)
    assert target.cover.low < true["cover_m"] < target.cover.high


@pytest.mark.parametrize(
    "more",
    [
        "#triangle: 0 0.2 0 1.4 0.2 0 1.4 0.22 0 0.002 concrete",
        "#add_surface_roughness: 0 0.2 0 1.4 0.2 0.002 1.5 1 1 0.19 0.21 soil",
    ],
)
def test_an_uneven_surface_is_not_taken_for_a_flat_one(tmp_path, more):
    profile = gh.read(merged(tmp_path, MODEL + more))
    assert (profile.truth, "no flat surface" in profile.warnings[0]) == ((), True)


@pytest.mark.parametrize(
    ("more", "radii"),
    [
        ("#box: 0.3 0.1 0 0.5 0.2 0.002 concrete", [0.008]),
        ("#cylinder: 0.4 0.132 0 0.4 0.132 0.002 0.006 free_space", [0.008, 0.008]),
        ("#cylinder: 0.4 0.132 0 0.4 0.132 0.002 0.04 free_space", [0.04, 0.008]),
        (
            "#cylinder: 0.4 0.132 0 0.4 0.132 0.002 0.04 free_space\n"
            "#cylinder: 0.4 0.12 0 0.4 0.12 0.002 0.01 pec",
            [0.04, 0.01, 0.008],
        ),
    ],
    ids=["built over", "a bore", "replaced", "in a duct"],
)
def test_the_truth_follows_the_order_of_building(tmp_path, more, radii):
    assert [one.radius for one in gh.read(merged(tmp_path, MODEL + more)).truth] == radii
