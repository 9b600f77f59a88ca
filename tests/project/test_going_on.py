"""A job over days: files come, go and change names, the job moves, and commands are run again."""

import json
import os
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from jobs_on_disk import QUICK, User, contents, counts, result, write_deck, write_line
from PIL import Image
from radar_files import dzg

from gprhyp_plugin.detection import detect
from gprhyp_plugin.fitting import detected

COPY = Path("out/gprhyp-earlier/1")
DELIVERED = {"report.pdf", "plan.dxf", "plan.png", "cover_map.png"}


def covers(folder="out"):
    return [
        one["cover_m"]["value"] for line in result(folder)["profiles"] for one in line["targets"]
    ]


def cores(folder="out"):
    return {one["source"]: one["cores"] for one in result(folder)["profiles"] if one.get("cores")}


@pytest.fixture
def job(gprhyp, monkeypatch):
    """A deck with a core, a heading, a logo, inches and a PDF, in job/ and in job/out."""
    write_deck("job/deck")
    monkeypatch.chdir("job")
    Image.new("RGB", (40, 20), "navy").save("logo.png")
    Path("cores.csv").write_text("line,x,cover\nL1,0.5,0.054\n")
    Path("site.toml").write_text('client = "County roads"\nlogo = "logo.png"\noffset = 0\n')
    options = ["--cores", "cores.csv", "--config", "site.toml", "--units", "imperial", "--pdf"]
    assert not gprhyp(
        "analyze", "deck", "-o", "out", "--line-spacing", 0.2, *options, *QUICK
    ).status
    return Path.cwd()


def add_a_file(job):
    write_line(job / "deck/L3.DZT", 3)
    return job / "deck", job / "out"


def rename_the_folder(job):
    return (job / "deck").rename(job / "north span"), job / "out"


def change_directory(job):
    os.chdir(job.parent)
    return "job/deck", "job/out"


def move_the_job(job):
    os.chdir(job.parent)
    shutil.move(job, (moved := Path("archive/2026/pier")))
    return moved / "deck", moved / "out"


def move_the_results(job):
    return "deck", shutil.move("out", job.parent / "for the client/out")


@pytest.mark.parametrize(
    ("change", "command"),
    [
        (add_a_file, "view with files"),
        (move_the_job, "update"),
        pytest.param(rename_the_folder, "view with files", marks=pytest.mark.slow),
        pytest.param(change_directory, "view with files", marks=pytest.mark.slow),
        pytest.param(move_the_job, "view", marks=pytest.mark.slow),
        pytest.param(rename_the_folder, "update", marks=pytest.mark.slow),
        pytest.param(move_the_results, "update", marks=pytest.mark.slow),
    ],
)
@pytest.mark.slow
def test_options_and_files_outlast_a_change(gprhyp, job, change, command):
    before = covers()
    deck, out = change(job)
    if command == "update":
        assert "warning" not in gprhyp("update", out, "--jobs", 1).err
    else:
        User(deck if command == "view with files" else None, out).session.save()
    report = result(out)["report"]
    assert (report["client"], report["units"], report["pdf"]) == ("County roads", "imperial", True)
    assert covers(out)[:9] == pytest.approx(before, rel=0.02)
    assert len(covers(out)) == (12 if change is add_a_file else 9)
    assert {path.name for path in Path(out).iterdir()} >= DELIVERED
    assert 'alt="Logo"' in Path(out, "index.html").read_text()
    assert not Path(out, "gprhyp-earlier").exists()


@pytest.mark.slow
def test_a_copy_of_a_job_uses_its_own_files(gprhyp, job):
    shutil.copytree(job, copy := job.with_name("copy"))
    (copy / "deck/L2.DZT").unlink()
    gprhyp("update", copy / "out", "--jobs", 1)
    assert (len(counts(copy / "out")), len(counts(job / "out"))) == (2, 3)
    for name in ("cores.csv", "site.toml"):
        (copy / name).unlink()
    assert "--cores file is gone" in gprhyp("update", copy / "out").err
    (copy / "cores.csv").write_text("line,x,cover\nL1,0.5,0.062\n")
    assert "site.toml is gone" in gprhyp("update", copy / "out", "--jobs", 1).err
    (copy / "site.toml").write_text('client = "The state"')
    gprhyp("update", copy / "out", "--jobs", 1)
    assert result(copy / "out")["report"]["client"] == "The state"
    assert cores(copy / "out") == {"deck/L1.DZT": [[0.5, 0.062]]}


@pytest.mark.slow
def test_changes_of_mind(gprhyp, job):
    assert "--without cores" in gprhyp("update", "out", "--permittivity", 9).err
    write_line("other/X.DZT", 5)
    said = gprhyp("update", "out/lines/L1", "other", "--units", "metric", "--jobs", 1).err
    assert (len(counts()), "dropped" in said, COPY.exists()) == (4, False, False)
    assert "move it away" in gprhyp("update", "out", "--without", "deck/L0.DZT").err
    assert "gone: other/X.DZT" in gprhyp("update", "out", "--without", "other", "--jobs", 1).err
    assert "go on with it by gprhyp update out" in gprhyp("analyze", "out").err


@pytest.mark.slow
def test_a_lost_gps_log_is_named_and_the_earlier_plan_is_kept(gprhyp):
    for path in write_deck():
        dzg(path, np.arange(100) / 100)
    gprhyp("analyze", "deck", "-o", "out", *QUICK)
    Path("deck/L1.DZG").unlink()
    said = gprhyp("update", "out", "--jobs", 1).err
    assert "on no map: L1.DZT" in said and "the positions of deck/L1.DZT are gone" in said
    assert (COPY / "plan.png").is_file()


@pytest.mark.slow
def test_a_logo_that_was_left_behind_is_still_shown(gprhyp, job):
    Path("logo.png").unlink()
    assert not gprhyp("update", "out", "--min-cover", "5cm", "--jobs", 1).status
    assert 'alt="Logo"' in Path("out/index.html").read_text()


def test_a_run_with_fewer_options_names_them_and_keeps_a_copy(gprhyp, job):
    before = contents()
    said = gprhyp("analyze", "deck", "-o", "out", *QUICK).err
    for word in ("--cores", "--pdf", "--units", "--line-spacing", "client", "plan.dxf", str(COPY)):
        assert word in said
    assert contents(COPY) == before
    assert not Path("out/report.pdf").exists()


@pytest.mark.slow
def test_only_what_changed_is_done_again(gprhyp, job, monkeypatch):
    before, searched = contents(), []
    propose = detect.propose
    monkeypatch.setattr(detect, "propose", lambda one: searched.append(1) or propose(one))
    assert "up to date" in gprhyp("update", "out").out
    assert gprhyp("update", "out", "--json").json["profiles"] == result()["profiles"]
    assert contents() == before

    Path("deck/L2.DZT").rename("deck/L2 checked.DZT")
    outcome = gprhyp("update", "out", "--jobs", 1)
    assert "renamed: deck/L2.DZT is now deck/L2 checked.DZT" in outcome.err
    assert "2 files were already done" in outcome.out
    assert sorted(os.listdir("out/lines")) == ["L0", "L1", "L2 checked"]
    with monkeypatch.context() as without_fits:
        without_fits.setattr(detected, "fit_line", None)
        assert not gprhyp("update", "out", "--min-cover", "5cm", "--jobs", 1).status
    assert (result()["cover_check"]["min_cover_m"], searched) == (0.05, [])
    write_line("day2/L3.DZT", 3)
    assert "new: day2/L3.DZT" in gprhyp("update", "out", "day2", "--jobs", 1).err
    assert (len(counts()), searched) == (4, [1])


@pytest.mark.slow
def test_the_settings_file_is_read_again_and_an_option_can_be_taken_out(gprhyp, job):
    Path("site.toml").write_text('client = "The state"\nlogo = "logo.png"\noffset = 0\n')
    assert "changed in site.toml: client" in gprhyp("update", "out", "--jobs", 1).err
    assert result()["report"]["client"] == "The state"
    Path("cores.csv").unlink()
    outcome = gprhyp("update", "out")
    assert (outcome.status, "--without cores" in outcome.err) == (1, True)
    assert "dropped --cores" in gprhyp("update", "out", "--without", "cores", "--jobs", 1).err
    assert cores() == {}
    assert gprhyp("update", "out", "--without", "coers").status == 2


@pytest.mark.slow
def test_a_core_follows_its_data(gprhyp, job):
    core = [[0.5, 0.054]]
    write_line("deck/day2/L1.DZT", 5)
    assert not gprhyp("update", "out", "--jobs", 1).status
    assert cores() == {"deck/L1.DZT": core}

    Path("deck/L1.DZT").rename("deck/L1 old.DZT")
    Path("cores.csv").rename("cores of May.csv")
    write_line("deck/L1.DZT", 6)
    assert "deck/L1.DZT means deck/L1 old.DZT" in gprhyp("update", "out", "--jobs", 1).err
    assert cores() == {"deck/L1 old.DZT": core}

    Path("deck/L1 old.DZT").unlink()
    assert "cores whose line is not here" in gprhyp("update", "out", "--jobs", 1).err
    assert cores() == {}


def test_a_core_that_fits_no_target_costs_a_warning_and_not_the_line(gprhyp, job):
    Path("cores.csv").write_text("line,x,cover\nL1,0.5,0.054\nL2,0.35,0.05\n")
    outcome = gprhyp("update", "out", "--jobs", 1)
    assert outcome.status == 0
    assert re.search(r"L2.DZT: its core of .* is not used: no target lies near", outcome.err)
    assert (list(counts().values()), list(cores())) == ([3, 3, 3], ["deck/L1.DZT"])


@pytest.mark.slow
def test_a_layout_row_follows_its_data(gprhyp):
    write_deck()
    rows = (f"deck/L{k}.DZT,0,{y},0.99,{y}" for k, y in enumerate((0, 0.3, 0.4)))
    Path("layout.csv").write_text("\n".join(rows))
    gprhyp("analyze", "deck", "-o", "out", "--layout", "layout.csv", *QUICK)
    Path("deck/L1.DZT").rename("deck/middle.DZT")
    gprhyp("update", "out", "--jobs", 1)
    places = {one["source"]: one["path_m"][0][2] for one in result()["profiles"]}
    assert places == {"deck/L0.DZT": 0, "deck/L2.DZT": 0.4, "deck/middle.DZT": 0.3}


@pytest.mark.slow
def test_a_deleted_damaged_file_leaves_the_report_and_the_plan(gprhyp):
    write_deck()
    Path("deck/L0a.DZT").write_text("damaged")
    assert gprhyp("analyze", "deck", "-o", "out", "--line-spacing", 0.2, *QUICK).status == 1
    Path("deck/L0a.DZT").unlink()
    User("deck", "out").session.save()
    assert [one["path_m"][0][2] for one in result()["profiles"]] == [0, 0.2, 0.4]
    assert "L0a.DZT" not in Path("out/index.html").read_text()


@pytest.mark.slow
def test_a_line_that_moves_on_the_plan_is_named(gprhyp, job):
    Path("deck/L0.DZT").rename("deck/L9.DZT")
    assert "3 lines moved on the plan" in gprhyp("update", "out", "--jobs", 1).err


def test_files_that_were_named_one_by_one(gprhyp):
    paths = write_deck()
    gprhyp("analyze", *paths, "-o", "out", *QUICK)
    paths[0].rename("deck/first.DZT")
    paths[1].unlink()
    write_line("deck/L7.DZT", 7)
    said = gprhyp("update", "out", "--jobs", 1).err
    assert list(counts()) == ["deck/first.DZT", "deck/L2.DZT"]
    assert ("gone: deck/L1.DZT" in said, "passed over: deck/L7.DZT" in said) == (True, True)
    assert (COPY / "lines/L1/report.html").exists()


def test_a_pattern_takes_in_new_files_from_any_folder(gprhyp, monkeypatch):
    write_deck("job [2]/deck", 2)
    monkeypatch.chdir("job [2]")
    gprhyp("analyze", "deck/L*.DZT", "-o", "out", *QUICK)
    write_line("deck/L2.DZT", 2), write_line("deck/trial.DZT", 3)
    monkeypatch.chdir("out")
    gprhyp("update", ".", "--jobs", 1)
    assert list(counts(".")) == [f"deck/L{k}.DZT" for k in range(3)]


def test_with_its_inputs_gone_a_project_stays_as_it_is(gprhyp, job):
    before = contents()
    shutil.rmtree("deck")
    outcome = gprhyp("update", "out")
    assert (outcome.status, "none of its inputs is found (deck)" in outcome.err) == (1, True)
    assert contents() == before


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("{", "is damaged"),
        ("[" * 100_000, "is damaged"),
        ('{"format_version": 1}', "is damaged"),
        ('{"format_version": 99}', "later gprhyp"),
    ],
    ids=["cut", "nested", "empty", "newer"],
)
def test_a_project_file_that_cannot_be_read_is_named(gprhyp, text, cause):
    gprhyp("analyze", write_line("a.DZT"), "-o", "out", "--min-cover", "5cm", *QUICK)
    Path("out/gprhyp-project.json").write_text(text)
    outcome = gprhyp("update", "out")
    assert (outcome.status, cause in outcome.err) == (1, True)
    Path("out/gprhyp-project.json").unlink()
    assert json.loads(gprhyp("update", "out", "--json").out)["profiles"][0]["cover_check"]


def test_a_folder_that_is_no_project(gprhyp):
    write_deck()
    for name, cause in (("deck", "holds no project"), ("out", "no such folder")):
        assert cause in gprhyp("update", name).err
    assert sorted(os.listdir()) == ["deck"]


@pytest.mark.parametrize(
    "text",
    ["a = " + "[" * 5000, "a" + ".a" * 200_000 + " = 1", "a = " + "{a = " * 5000, '{"a":' * 50_000],
    ids=["lists", "keys", "tables", "json"],
)
def test_deeply_nested_settings_are_refused_by_name(gprhyp, text):
    Path("site.toml").write_text(text)
    outcome = gprhyp("analyze", write_line("a.DZT"), "--config", "site.toml")
    assert (outcome.status, "site.toml: is nested too deeply" in outcome.err) == (2, True)


def test_dots_and_brackets_in_text_are_no_nesting(gprhyp):
    Path("site.toml").write_text(f'site = "{"[." * 50}"  # {"[" * 50}\n')
    assert not gprhyp("analyze", write_line("a.DZT"), "--config", "site.toml", *QUICK).status
