"""The report says what was found, what was edited and what is not known, and no more."""

import csv
import io
from dataclasses import replace
from pathlib import Path

import numpy as np
import pypdf
import pytest
from drawn_sites import Drawn, Thing
from jobs_on_disk import QUICK, User, result, write_deck, write_grid
from PIL import Image
from report_text import page_text, pdf_text, sheet_rows
from synthetic import as_dzt, drawn_line

import gprhyp_plugin as gh
from gprhyp_plugin.model.presentation import PLAIN
from gprhyp_plugin.model.results import Candidate
from gprhyp_plugin.reports import pictures
from gprhyp_plugin.reports.client import site as site_report
from gprhyp_plugin.reports.report import LinePages
from gprhyp_plugin.workflows.site.lines import SiteLine

PLACES = (0.2, 0.45, 0.7, 0.95, 1.2)


def write_bars(name, covers):
    bars = [(x, cover, 0.5) for x, cover in zip(PLACES, covers, strict=True)]
    return as_dzt(drawn_line(bars, length=1.4), Path(name))


def test_rejections_are_disclosed_and_never_turn_the_answer_green(gprhyp):
    write_bars("a.DZT", [0.09, 0.04, 0.09, 0.09, 0.09])
    user = User("a.DZT", "out", min_cover=0.06, pdf=True, methods="fermat")
    user.session.save()
    assert "Not met: the minimum cover of 60 mm fails at 1 of 5" in page_text("out/report.html")
    found = user.targets[1].cover.value
    user.do("reject", 2)
    user.do("accept", 1)
    user.do("set", 5, cover=0.11)
    user.do("core", 3, cover="90mm")
    user.do("undo")
    user.session.save()
    changes = result()["profiles"][0]["changes"]
    assert [one["action"] for one in changes] == ["confirmed", "rejected", "set by eye"]
    assert changes[1]["cover_before_m"]["value"] == pytest.approx(found)
    for text in (page_text("out/report.html"), pdf_text("out/report.pdf")):
        assert "rejected 1 target" in text
        assert "As first found, 1 failed the minimum of 60 mm" in text
        assert f"rejected 0.45 {1e3 * found:.0f} (" in text
        assert "Not shown to be met" in text
        assert "1 cover was set by eye" in text
    assert [one["Edit"] for one in sheet_rows("out", "Edits")] == [k["action"] for k in changes]
    user.do("undo")
    user.do("core", 3, cover="90mm")
    user.session.save()
    text = page_text("out/report.html")
    assert "Met only after the analyst's edits" in text
    assert "entered 1 core" in text


def test_a_sites_report_discloses_each_lines_edits(gprhyp):
    write_deck()
    user = User("deck", "out", methods="fermat")
    user.do("reject", 3, line=2)
    user.session.save()
    assert "rejected L1.DZT 0.80" in page_text("out/index.html")


@pytest.mark.slow
def test_a_grids_report_discloses_a_rejected_cylinder(gprhyp):
    write_grid()
    user = User("rods", "out", as_grid=True, line_spacing=0.03, min_cover=0.15)
    user.session.save()
    (group,) = result()["reinforcement"]["groups"]
    assert (group["bars"], group["spacing_m"]) == (3, pytest.approx(0.3, abs=0.005))
    x = user.cylinders[1].axis.x
    user.edit("rejected_one", user.owner(2))
    user.edit("accepted", user.owner(1))
    user.session.save()
    assert [one["action"] for one in result()["changes"]] == ["confirmed", "rejected"]
    text = page_text("out/report.html")
    assert f"rejected {x:.2f}, " in text
    assert "The sections behind it" in text
    assert "fails at 2 of 2 straight objects" in text
    assert {round(one["x_m"], 1) for one in result()["reinforcement"]["failures"]} == {0.2, 0.8}


def test_only_a_pass_of_everything_is_worded_as_one(tmp_path):
    line = drawn_line([(x, 0.06, 0.5) for x in PLACES], length=1.4)
    bare = replace(line, data=line.data - drawn_line([], length=1.4, noise=0).data)

    def text(profile, limit=None):
        analysis = gh.analyze(profile, methods="fermat")
        limit = limit or analysis.targets[0].cover.value
        return page_text(analysis.save(tmp_path / str(limit), min_cover=limit) / "report.html")

    assert "Findings Met where it was measured" in text(line, 0.03)
    assert "Findings Not shown to be met: the minimum cover of" in text(line)
    assert "Findings Not shown to be met: nothing was found" in text(drawn_line([]), 0.04)
    guessed = text(bare, 0.01)
    assert "Findings Not shown to be met" in guessed
    assert "is only a guess. Such a cover may be less than its interval says" in guessed


@pytest.mark.slow
def test_a_line_says_whose_core_it_rests_on_and_that_cores_disagree(gprhyp):
    write_deck()
    for cores, disagree in (
        ("L0.DZT,0.5,60mm", False),
        ("L0.DZT,0.5,60mm\nL1.DZT,0.5,85mm", True),
    ):
        Path("cores.csv").write_text(cores)
        gprhyp(
            "analyze", "deck", "--cores", "cores.csv", "--line-spacing", 0.1, *QUICK, "-o", "out"
        )
        line, site = page_text("out/lines/L2/report.html"), page_text("out/index.html")
        assert "calibrated by a core on another line" in line
        assert "no cover was checked" not in line
        for text in (line, site[: site.index("Conclusions")]):
            assert ("The cores disagree with each other" in text) == disagree


def test_a_survey_lists_its_failures_and_prints_their_sections(gprhyp, monkeypatch):
    monkeypatch.setattr(site_report, "MOST_SECTIONS", 2)  # as for a large survey
    for name, third in (("a", 0.09), ("b", 0.088), ("c", 0.04)):
        write_bars(f"day/{name}.DZT", [0.09, 0.09, third, 0.09, 0.09])
    options = ["--line-spacing", 0.1, "--min-cover", "60mm", "--pdf", *QUICK]
    gprhyp("analyze", "day", *options, "-o", "out")
    for text in (page_text("out/index.html"), pdf_text("out/report.pdf")):
        assert "Findings Not met: the minimum cover of 60 mm fails at 1 of 15 readings" in text
        failures = text[text.index("Where the cover fails") : text.index("Reinforcement")]
        assert ("c.DZT 3 0.70" in failures, "0.70, 0.20" in failures) == (True, True)
        assert "a.DZT" not in failures
        assert "Red is under the minimum of 60 mm" in text
        assert text.index("c.DZT: The cover fails at target 3") < text.index("Each object is drawn")
    section = np.array(Image.open("out/lines/c/radargram.png"))
    printed = (one.image for page in pypdf.PdfReader("out/report.pdf").pages for one in page.images)
    assert any(np.array_equal(np.array(one), section) for one in printed)
    assert 'href="../../index.html"' in Path("out/lines/c/report.html").read_text()


def test_a_soil_survey_leads_with_its_pipe_and_says_nothing_of_concrete(tmp_path):
    pipe = Thing([(2, -2, 0.8), (2.3, 4, 0.8)])
    drawn = Drawn((4, 2), 0.5, [pipe], frequency=0.4, depth=1.6, directions="x")
    drawn.analyzed(tmp_path).save(tmp_path / "out")
    text = page_text(tmp_path / "out/index.html")
    assert text.index("Number 1, a pipe") < text.index("Each object is drawn")
    assert text.index("Each object is drawn") < text.index("is number 1 of the plan")
    assert text.index("is number 1 of the plan") < text.index("Cover map")
    assert not [word for word in ("chlorides", "slab", "Reinforcement") if word in text]
    assert not (tmp_path / "out/condition_map.png").exists()


def test_a_rough_cover_counts_as_the_least_and_has_a_possible_bound(gprhyp, shared):
    """With this offset the third bar's echo could come from the surface itself."""
    path = shared / "data/public/iet-gpr/File____002.DZT"
    outcome = gprhyp("analyze", path, "--offset", 0.14, *QUICK, "-o", "out")
    with open("out/targets.csv") as file:
        rows = sorted(csv.DictReader(file), key=lambda row: float(row["cover_m"]))
    assert rows[0]["cover_status"] == "unresolved"
    assert max(float(row["cover_high_m"]) for row in rows) < 0.3  # light's way in 2 ns
    cover = 1e3 * float(rows[0]["cover_m"])
    least = f"roughly {cover:.1f}" if cover < 9.95 else f"roughly {cover:.0f}"
    text = page_text("out/report.html")
    assert least in text[: text.index("Conclusions")]
    assert f"{least} (" in outcome.out


def test_a_long_lines_overview_shows_no_false_arches_and_every_candidate(monkeypatch):
    bars = [(0.1 + 0.2 * k, 0.06, 0.5) for k in range(40)]
    found = gh.analyze(drawn_line(bars, length=8.0), methods="fermat")._result
    # The bars' mean echo is put back, as a flat band along which an even mat must look even.
    signal = found.prepared.section.signal * (found.section.t > 0.8)
    with monkeypatch.context() as patch:
        patch.setattr(pictures, "COLUMNS", 42)  # about one for each bar, as on a line of 400 m
        mat = replace(found, section=replace(found.section, signal=signal))
        values = pictures.processed_image(mat, gain=np.ones(signal.shape[1])).values
    assert np.ptp(values[:, 3:-3], axis=1).max() < 0.2
    candidates = tuple(Candidate(x, 4.0, 0.3) for x in np.linspace(0.1, 7.9, 130))
    line = SiteLine.of(replace(found, candidates=candidates))
    picture = LinePages(line.result, line.to_dict(), PLAIN).radargram()
    red, green, blue = np.array(Image.open(io.BytesIO(picture))).astype(int).T
    yellow = ((red > 200) & (green > 170) & (blue < 90)).any(axis=1)
    assert np.count_nonzero(np.diff(yellow.astype(int)) == 1) == 130


@pytest.mark.slow
def test_a_failure_on_a_point_alone_says_so(gprhyp):
    for k in range(4):
        bars = [(x + k / 500, 0.09, 0.5) for x in (0.25, 1.15)]
        stone = [(0.7, 0.04, 0.5)] if k == 1 else []
        as_dzt(drawn_line(bars + stone, length=1.4), Path(f"day/L{k}.DZT"))
    options = ["--line-spacing", 0.3, "--min-cover", "60mm", *QUICK, "-o", "out"]
    said = gprhyp("analyze", "day", *options).out
    doubt = "The cover fails only on suspected objects or points (number 3)"
    assert doubt in said
    assert f"fails at 1 of 9 readings. {doubt}" in page_text("out/index.html")
    said = gprhyp("update", "out", "--min-cover", "150mm", "--jobs", 1).out
    assert "9 fail" in said and "fails only" not in said + page_text("out/index.html")


def test_the_terminal_says_why_covers_are_uncertain_and_which_lines_were_not_read(gprhyp):
    write_deck(count=2)
    said = gprhyp("analyze", "deck", "--min-cover", "60mm", *QUICK, "-o", "out").out
    assert "6 targets on 2 lines.\n" in said and "failed" not in said
    assert "6 covers are uncertain: the 95 % interval reaches both sides of the minimum" in said
    line = drawn_line([(x, 0.06, 0.5) for x in PLACES], length=1.4)
    bare = replace(line, data=line.data - drawn_line([], length=1.4, noise=0).data)
    as_dzt(bare, Path("deck/bare.DZT"))
    Path("deck/broken.DZT").write_bytes(b"broken")
    said = gprhyp("update", "out", "--min-cover", "1mm", "--jobs", 1).out
    assert "on 3 lines. 1 more line could not be analyzed." in said
    assert "5 covers are uncertain: time zero is a guess" in said
