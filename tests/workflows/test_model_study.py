"""A folder of gprMax models, as a study of the truth against the result."""

import csv
import json
from dataclasses import replace
from pathlib import Path

import pytest
from radar_files import MODEL, merged

import gprhyp_plugin as gh
from gprhyp_plugin.workflows.site.model_study import Origin, are_separate_models

SECOND = "#cylinder: 1.0 0.112 0 1.0 0.112 0.002 0.008 pec\n"
ONE_BAR = MODEL.replace(SECOND, "")
EMPTY = MODEL.partition("#cylinder")[0]


def bar(x, y):
    return f"#cylinder: {x} {y} 0 {x} {y} 0.002 0.008 pec\n"


def models(**texts):
    """Each has the echoes of MODEL's two bars, whatever its input file says."""
    folder = Path("models")
    folder.mkdir(exist_ok=True)
    for name, text in texts.items():
        merged(folder, text).rename(folder / f"{name}_merged.out")
        (folder / "line.in").rename(folder / f"{name}.in")
    return [folder / f"{name}_merged.out" for name in texts]


def entry_of(path):
    return gh.analyze(path).to_dict()["profiles"][0]


@pytest.fixture(autouse=True)
def _in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(("ground", "outcome"), [(6.5, "missed"), (80, "beyond the record")])
def test_a_cylinder_out_of_reach_is_not_missed(ground, outcome):
    layer = f"#material: {ground} 0 1 0 lower\n#box: 0 0 0 1.4 0.1 0.002 lower\n"
    (path,) = models(a=MODEL + layer + bar(0.7, 0.012) + bar(1.38, 0.15))
    outcomes = [one["outcome"] for one in entry_of(path)["truth"]]
    assert outcomes == ["found", outcome, "found", "outside the line"]


def test_a_target_far_above_a_cylinder_is_not_its_own():
    entry = entry_of(models(a=MODEL.replace("0.4 0.132", "0.4 0.012"))[0])
    assert (entry["truth"][0]["outcome"], entry["false_targets"]) == ("missed", [1])


@pytest.mark.parametrize(
    ("more", "label"),
    [("", "2 (false)"), ("#box: 0.99 0.1 0 1.01 0.12 0.002 pec\n", "2 (unmatched)")],
)
def test_one_model_names_its_false_targets(gprhyp, more, label):
    outcome = gprhyp("analyze", models(a=ONE_BAR + more)[0], "-o", "out")
    assert label in outcome.out
    assert label in Path("out/report.html").read_text()


@pytest.mark.slow
def test_a_folder_is_a_study(gprhyp):
    models(a=MODEL, b=ONE_BAR + bar(0.7, 0.15), c=EMPTY, d=MODEL + "#python:\n#end_python:\n")
    outcome = gprhyp("analyze", "models", "-o", "out", "--jobs", "1")
    assert "3 of 4 cylinders found, 1 missed, and 3 false targets" in outcome.out
    document = json.loads(Path("out/result.json").read_text())
    study = document["study"]
    assert [(k["status"], k["found"], k["missed"], k["false"]) for k in study["models"]] == [
        ("compared", 2, 0, 0),
        ("compared", 1, 1, 1),
        ("compared", 0, 0, 2),
        ("failed", None, None, None),
    ]
    with Path("out/truth.csv").open() as file:
        rows = {(k["source"], k["cylinder"], k["method"]): k for k in csv.DictReader(file)}
    line = document["profiles"][0]
    cover = line["targets"][0]["fits"]["direct_lsq"]["cover_m"]
    error = float(rows[line["source"], "1", "direct_lsq"]["cover_error_m"])
    assert error == pytest.approx(cover - 0.06, abs=1e-5)
    page = Path("out/index.html").read_text()
    assert "survey" not in page.partition("<body>")[2].partition("<img")[0].lower()
    assert 'href="lines/b_merged/report.html"' in page
    assert [one.name for one in Path("out").glob("*.png")] == ["truth.png"]

    Path("models/d.in").write_text(MODEL)
    again = gprhyp("update", "out", "--jobs", "1", "--json").json["study"]
    assert again["models"][:3] == study["models"][:3]
    assert again["models"][3]["found"] == 2

    gprhyp("update", "out", "--jobs", "1", "--line-spacing", "10cm")
    assert "study" not in json.loads(Path("out/result.json").read_text())
    assert not Path("out/truth.csv").exists()
    assert len(list(Path("out").rglob("truth.csv"))) == 1


def test_an_interval_that_misses_is_counted_and_a_given_value_is_not():
    paths = models(a=MODEL, b=MODEL.replace("0.4 0.132", "0.4 0.112"))
    site = gh.analyze_site(paths, permittivity=6.5)
    study, cover = site.to_dict()["study"], site.lines[1].targets[0].cover
    assert cover.low < 0.06 < cover.high < 0.08
    default = {k["quantity"]: k for k in study["methods"] if k["method"] == "default"}
    assert (default["cover_m"]["intervals"], default["cover_m"]["intervals_holding"]) == (4, 3)
    assert default["cover_m"]["worst_error"] == pytest.approx(cover.value - 0.08, abs=1e-5)
    assert (default["permittivity"]["values"], default["permittivity"]["intervals"]) == (0, 0)


def test_a_core_counts_for_its_own_model_alone():
    paths = models(a=MODEL, b=MODEL)
    Path("cores.csv").write_text("line,x,cover\na_merged,0.4,0.066\n")
    cored, other = gh.analyze_site(paths, cores="cores.csv").lines
    alone = gh.analyze(paths[1]).targets[0].cover
    assert other.targets[0].cover == alone
    assert cored.targets[0].cover.value > alone.value + 0.003


def test_models_without_a_truth_are_listed_as_such():
    lines = [replace(gh.read(path), truth=(), scene=None) for path in models(a=MODEL, b=MODEL)]
    page = (gh.analyze_site(lines).save("out") / "index.html").read_text()
    assert page.count("truth unknown, 2 targets") == 2
    assert not Path("out/truth.png").exists()


def test_the_lines_of_one_model_in_3d_are_a_site():
    shifted = MODEL.replace("z 0.08", "z 0.09").replace("#rx: 0.12", "#rx: 0.13")
    paths = models(a=MODEL, b=shifted, c=ONE_BAR)
    flat = [Origin.of(gh.read(path)) for path in paths]
    first, beside, other = (one._replace(in_3d=True) for one in flat)
    assert are_separate_models(flat[:2])
    assert not are_separate_models([first, beside])
    assert are_separate_models([first, other])
    assert not are_separate_models([*flat, Origin.of(gh.read(gh.example_file()))])
