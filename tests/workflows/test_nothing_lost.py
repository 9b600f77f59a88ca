"""What a run does with the files that are already in its way, and with slips of the hand."""

from pathlib import Path

import pytest
from jobs_on_disk import contents
from radar_files import LINE
from synthetic import as_dzt, drawn_line

import gprhyp_plugin as gh
from gprhyp_plugin.reports import report

QUICK = ["--methods", "fermat", "--jobs", 1]
ASIDE = Path("out/gprhyp-earlier/1")


def write(name, x=0.3):
    return as_dzt(drawn_line([(x, 0.07, 1)], length=0.8), Path(name))


def test_the_same_input_replaces_its_own_results(gprhyp):
    path = as_dzt(LINE, Path("a.DZT"))
    gprhyp("analyze", path, "-o", "out", *QUICK)
    outcome = gprhyp("analyze", path.absolute(), "-o", "out", "--permittivity", 6, *QUICK)
    assert outcome.err.strip() == ""
    assert set(map(str, contents())) == {
        "targets.csv",
        "radargram.png",
        "report.html",
        "result.json",
        "gprhyp-project.json",
    }


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("day1/a.DZT", "day2/a.DZT"),
        ("day1", "day2"),
        ("day1", "day2/a.DZT"),
        ("day1/a.DZT", "day2"),
    ],
)
def test_results_of_another_input_are_kept_whole(gprhyp, first, second):
    for name, x in (
        ("day1/a", 0.3),
        ("day1/b", 0.35),
        ("day2/a", 0.4),
        ("day2/b", 0.5),
    ):
        write(f"{name}.DZT", x)
    gprhyp("analyze", first, "-o", "out", *QUICK)
    before = contents()
    assert str(ASIDE) in gprhyp("analyze", second, "-o", "out", *QUICK).err
    assert contents(ASIDE) == before
    assert second in Path("out/targets.csv").read_text()


def test_new_data_under_an_old_name_are_another_input(gprhyp):
    gprhyp("analyze", write("a.DZT"), "-o", "out", *QUICK)
    before = contents()
    gprhyp("analyze", write("a.DZT", 0.5), "-o", "out", *QUICK)
    assert contents(ASIDE) == before


def test_a_survey_may_grow(gprhyp):
    for name in "abc":
        write(f"day/{name}.DZT")
        if name != "a":
            assert "warning" not in gprhyp("analyze", "day", "-o", "out", *QUICK).err
    assert not ASIDE.exists()


def test_files_of_a_user_are_kept(gprhyp):
    Path("out").mkdir()
    for name in ("targets.kml", "report.html", "result.json"):
        Path("out", name).write_text("mine")
    gprhyp("analyze", write("a.DZT"), "-o", "out", *QUICK)
    assert Path("out/targets.kml").read_text() == "mine"
    assert contents(ASIDE) == {Path("report.html"): b"mine", Path("result.json"): b"mine"}
    with Path("out/targets.csv").open("a") as table:
        table.write("cored on Monday")
    with pytest.warns(UserWarning, match=r"targets\.csv had been changed.* it moved"):
        gh.analyze("a.DZT", methods="fermat").save("out")
    assert "Monday" in (ASIDE.with_name("2") / "targets.csv").read_text()


def test_a_failed_write_changes_nothing(gprhyp, monkeypatch):
    gprhyp("analyze", write("a.DZT"), "-o", "out", *QUICK)
    before = contents()

    def full(*_, **__):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(report, "write_page", full)
    assert gprhyp("analyze", "a.DZT", "-o", "out", "--permittivity", 12, *QUICK).status == 1
    assert contents() == before


def test_fits_of_two_tables(gprhyp):
    for name, cover in (("a.csv", 1), ("b.csv", 2)):
        rows = (f"{k / 20},{(cover**2 + (k - 5) ** 2 / 2) ** 0.5}" for k in range(11))
        Path(name).write_text("\n".join(rows))
        for _ in range(2):
            gprhyp("fit", name, "-o", "out", "--methods", "fermat")
    assert "a.csv" in (ASIDE / "targets.csv").read_text()
    assert not ASIDE.with_name("2").exists()


def test_a_simulation_never_takes_a_recordings_place(gprhyp):
    scene = ["simulate", "--permittivity", 6, "--cylinder", "0:6cm:8mm", "--trace-spacing", "4cm"]
    recorded = write("out/field.DZT").read_bytes()
    for _ in range(2):
        assert "field-2.DZT" in gprhyp(*scene, "-o", "out/field.DZT").err
    assert (Path("out/field.DZT").read_bytes(), len(contents())) == (recorded, 2)
    for _ in range(2):
        assert gprhyp(*scene, "-o", "out/scan.h5").err.strip() == ""
    before = Path("out/scan.h5").read_bytes()
    gprhyp(*scene, "--offset", "4cm", "-o", "out/scan.h5")
    assert (ASIDE / "scan.h5").read_bytes() == before


def test_an_edited_model_is_kept(gprhyp):
    command = ["generate", "--scenario", 1, "--polarization", "e", "-o", "out"]
    assert gprhyp(*command).err == gprhyp(*command).err.strip() == ""
    Path("out/scenario_1_e.in").write_text("edited")
    assert "scenario_1_e.in moved" in gprhyp(*command).err
    assert contents(ASIDE) == {Path("scenario_1_e.in"): b"edited"}


def test_one_core_is_not_forced_on_several_lines(gprhyp):
    outcome = gprhyp("analyze", write("a.DZT"), write("b.DZT"), "--known", "0.3:7cm")
    assert (outcome.status, "which line was cored" in outcome.err) == (2, True)


@pytest.mark.parametrize(
    ("option", "value", "meant"),
    [
        ("--radius", "8", "8mm"),
        ("--offset", "59", "59mm"),
        ("--height", "20", "20cm"),
        ("--trace-spacing", "2", "2cm"),
        ("--known", "0.3:70", "70mm"),
    ],
)
def test_a_length_without_its_unit_is_questioned(gprhyp, option, value, meant):
    assert meant in gprhyp("analyze", write("a.DZT"), option, value, *QUICK).err
