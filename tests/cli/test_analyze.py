import csv
import json
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from pypdf import PdfReader
from synthetic import DEMO, DEMO_COVERS, DEMO_X, as_dzt, drawn_line

import gprhyp_plugin as gh
from gprhyp_plugin.examples import floor

FILES = [
    ".gprhyp",
    "gprhyp-project.json",
    "radargram.png",
    "report.html",
    "result.json",
    "targets.csv",
]


def test_the_demo_finds_what_was_simulated_and_keeps_its_hole_off_the_conduit(gprhyp):
    targets = gprhyp("demo", "-o", "demo", "--json").json["profiles"][0]["targets"]
    assert [t["x_m"]["value"] for t in targets] == pytest.approx(DEMO_X, abs=0.002)
    assert [t["cover_m"]["value"] for t in targets] == pytest.approx(DEMO_COVERS, rel=0.05)
    assert Path("demo/survey/report.pdf").is_file()

    objects = json.loads(Path("demo/site/result.json").read_text())["objects"]
    found = [one for one in objects if one["status"] == "found"]
    assert [one["kind"] for one in found] == ["pipe"] + 8 * ["bar"]
    covers = [floor.CONDUIT_COVER] + [cover for at, cover in floor.BARS.values() for _ in at]
    for one, cover in zip(found, covers, strict=True):
        assert max(one["cover_low_m"]) < cover < min(one["cover_high_m"])
    (sheet,) = Path("demo/site/holes").glob("*.pdf")
    text = PdfReader(sheet).pages[0].extract_text()
    assert "blocked" in text and "by object 1" in text and "clear" in text


def test_analyze_writes_its_four_files_and_leaves_the_input_alone(gprhyp, tmp_path):
    (tmp_path / "in").mkdir()
    path = Path(shutil.copy(DEMO, tmp_path / "in"))
    outcome = gprhyp("analyze", path, "--offset", "40mm", "-o", "out", "--json")
    assert outcome.status == 0
    assert sorted(file.name for file in Path("out").iterdir()) == FILES
    assert outcome.json == json.loads(Path("out/result.json").read_text())
    assert list(path.parent.iterdir()) == [path]
    assert path.read_bytes() == DEMO.read_bytes()
    (profile,) = outcome.json["profiles"]
    with Path("out/targets.csv").open() as file:
        covers = [float(row["cover_m"]) for row in csv.DictReader(file)]
    assert covers == [target["cover_m"]["value"] for target in profile["targets"]]
    assert len(profile["targets"][0]["fits"]) == 12
    assert profile["targets"] == gh.analyze(path, offset=0.04).to_dict()["profiles"][0]["targets"]


def test_result_json_is_enough_to_repeat_the_run(gprhyp):
    options = [
        "--offset",
        "4cm",
        "--picker",
        "envelope",
        "--band",
        "500MHz:4",
        "--known",
        "0.34:70mm",
    ]
    first = gprhyp("analyze", DEMO, *options, "--no-drift", "-o", "a", "--json")
    again = gprhyp("analyze", DEMO, "--config", "a/result.json", "-o", "b", "--json")
    assert again.json == first.json


def test_a_line_without_targets_is_a_result(gprhyp, tmp_path):
    outcome = gprhyp("analyze", as_dzt(drawn_line([]), tmp_path / "empty.DZT"), "-o", "out")
    assert (outcome.status, "0 targets" in outcome.out) == (0, True)
    assert sorted(file.name for file in Path("out").iterdir()) == FILES


def test_every_channel_is_analyzed_unless_one_is_named(gprhyp, tmp_path):
    path = as_dzt(drawn_line([(0.7, 0.1, 1)]), tmp_path / "two.DZT", channels=2)
    assert [p["channel"] for p in gprhyp("analyze", path, "--json").json["profiles"]] == [1, 2]
    assert [
        p["channel"] for p in gprhyp("info", path, "--channel", 2, "--json").json["profiles"]
    ] == [2]


def test_no_distance_scale_names_the_option_that_helps(gprhyp, tmp_path):
    path = as_dzt(drawn_line([(0.7, 0.1, 1)]), tmp_path / "by_time.DZT", spm=0.0)
    outcome = gprhyp("analyze", path, "--json")
    assert (outcome.status, outcome.json["profiles"][0]["status"]) == (1, "error")
    assert "by_time.DZT" in outcome.err
    assert "--trace-spacing" in outcome.err
    assert gprhyp("info", path, "--json").json["profiles"][0]["trace_spacing_m"] is None
    assert "0.700" in gprhyp("analyze", path, "--trace-spacing", "1cm").out


def test_a_single_trace_is_refused_and_earlier_results_stay(gprhyp, tmp_path):
    gprhyp("analyze", DEMO, "-o", "out")
    before = Path("out/result.json").read_bytes()
    (tmp_path / "one.DZT").write_bytes(DEMO.read_bytes()[: 1024 + 512])
    outcome = gprhyp("analyze", tmp_path / "one.DZT", "-o", "out")
    assert (outcome.status, "a single trace" in outcome.err) == (1, True)
    assert Path("out/result.json").read_bytes() == before


@pytest.mark.parametrize(
    "wrong",
    [
        ["--offset", "4 yards"],
        ["--offset", "-1"],
        ["--height", "nan"],
        ["--permittivity", "0.5"],
        ["--known", "0.3"],
        ["--known", "0.3:0.1", "--permittivity", "6"],
        ["--picker", "best"],
        ["--methods", "m3"],
        ["--channel", "0"],
        ["--no-such-option"],
    ],
    ids=" ".join,
)
def test_wrong_usage_is_one_line_and_status_2(gprhyp, wrong):
    outcome = gprhyp("analyze", DEMO, *wrong)
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (2, "", 1)


@pytest.mark.parametrize("wrong", [["--height", "40"], ["--frequency", "90"], ["--band", "5:9"]])
def test_a_value_in_the_wrong_unit_is_caught(gprhyp, wrong):
    outcome = gprhyp("analyze", DEMO, *wrong)
    assert (outcome.status, wrong[0] in outcome.err) == (1, True)


def test_text_from_files_stays_text(tmp_path):
    hostile = "=cmd|<script>alert(1)</script>$\\frac$.DZT"
    gh.analyze(replace(gh.read(DEMO), source=hostile, antenna="<img src=x>")).save(tmp_path)
    page = (tmp_path / "report.html").read_text()
    assert page.count("<script") == 1  # its own, for the zoom
    assert "<img src=x" not in page
    assert "http" not in page
    assert (tmp_path / "targets.csv").read_text().splitlines()[1].startswith("'=cmd")


def test_a_failed_write_leaves_the_old_file(tmp_path):
    from gprhyp_plugin.formats.atomic import replacing

    (tmp_path / "result.json").write_text("old")
    with pytest.raises(KeyboardInterrupt), replacing(tmp_path / "result.json") as scratch:
        scratch.write_text("half")
        raise KeyboardInterrupt
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_plot_shows_the_target_numbers():
    axes = gh.analyze(DEMO).plot().axes[0]
    assert [text.get_text() for text in axes.texts] == ["1", "2", "3", "4", "5"]


def test_help_loads_no_numerical_library():
    call = [sys.executable, "-X", "importtime", "-m", "gprhyp_plugin", "analyze", "--help"]
    done = subprocess.run(call, capture_output=True, text=True, check=True)
    assert "--trace-spacing" in done.stdout
    assert not any(name in done.stderr for name in ("numpy", "scipy", "matplotlib"))
