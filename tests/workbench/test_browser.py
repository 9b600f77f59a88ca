"""Lines in the workbench, in a real headless Chromium."""

import csv
import shutil
from pathlib import Path

import numpy as np
import pytest
from at_the_page import Bench
from jobs_on_disk import result
from synthetic import DEMO, as_dzt, drawn_line

slow = pytest.mark.slow
HOSTILE = "<img src=x onerror=alert(1)>'&.DZT"
BARS = [(0.2, 0.06, 0.5), (0.6, 0.06, 0.5), (1.0, 0.06, 0.5)]
# Down the trace at x: the time of the brightest pixel between two times.
CREST = """([x, early, late]) => {
    const plot = bench.section, [[column, top], [, bottom]] = [early, late].map(
        time => plot.toPixels([x, time]).map(Math.round));
    const { data } = plot.pen.getImageData(column, top, 1, bottom - top);
    const greens = [...data].filter((_, k) => k % 4 === 1), most = Math.max(...greens);
    return plot.toData([0, top + (greens.indexOf(most) + greens.lastIndexOf(most)) / 2])[1];
}"""


def test_the_address_works_without_its_last_slash_and_loads_nothing_else(opened, page):
    address, asked = opened(DEMO, offset=0.04).address, []
    page.on("request", lambda request: asked.append(request.url))
    bench = Bench(page, address.removesuffix("/"))
    bench.click(bench.apex(3))
    assert (bench.title, bench.press("Reject")) == ("Target 3", "Rejected target 3.")
    assert all(url.startswith(address[:-1]) for url in asked)


@slow
def test_a_deck_opens_with_its_failing_bars_and_no_diagonal_one(view, deck_files, tmp_path):
    options = ("--line-spacing", 0.25, "--min-cover", "40mm", "--methods", "fermat", "--jobs", 1)
    bench, _ = view(deck_files, *options, "-o", tmp_path / "out")
    verdicts = [one["verdict"] for k in range(1, 7) for one in bench.targets(k).values()]
    sideways = [np.ptp(np.array(one["path"])[:, 0]) for one in bench.objects().values()]
    assert (verdicts.count("fail"), len(sideways), max(sideways) < 0.02) == (4, 7, True)
    assert bench.page.locator("#list .badge.fail").count() == 2


@slow
def test_a_core_stays_as_typed_and_the_curves_stay_on_their_echoes(opened, slab):
    bench = opened(slab)

    def lag():
        """Of an echo's crest behind its mark. Marks are drawn after this is read."""
        x, time = bench.apex(9)
        return bench.page.evaluate(CREST, [x + 0.03, time - 0.3, time + 0.4]) - time

    bench.page.uncheck("[name=curves]")
    bench.page.locator("#gain").fill("-6")
    bench.click(bench.apex(2))
    assert bench.page.input_value("[name=core]") == ""
    before, time = lag(), bench.apex(9)[1]
    assert bench.type("core", "45") == "Put a core of 45 mm on target 2."
    assert abs(bench.apex(9)[1] - time) > 0.1  # the core has moved time zero
    assert lag() == pytest.approx(before, abs=0.04)
    assert bench.page.input_value("[name=core]") == "45"
    assert (bench.keys("Enter"), len(bench.edits())) == ("The core is unchanged.", 1)
    bench.press("Save")
    assert result(bench.session.folder)["profiles"][0]["cores"][0][1] == 0.045


@slow
def test_a_cored_bar_keeps_its_core_in_view_when_it_is_dragged_or_nudged(opened, slab):
    bench = opened(slab)
    bench.click(bench.apex(5))
    bench.type("core", "45")
    x, time = bench.apex(5)
    bench.drag((x, time), (x + 0.025, time))
    bench.press("Set by eye")
    assert "take the core off first" in bench.type("x", f"{x + 0.005}")
    bench.keys("Escape")
    assert (bench.page.input_value("[name=core]"), bench.targets()[5]["cored"]) == ("45", True)
    bench.press("Take the core off")
    assert not bench.session.editor.line(1).state.cores


@slow
def test_hasty_actions_reach_the_targets_they_were_made_on(opened, slab):
    bench = opened(slab)
    before, page = set(bench.targets()), bench.page
    bench.click(bench.apex(3))
    with bench.session.lock:  # as if each fit took long
        bench.button("Accept").click()
        page.mouse.click(*bench.pixel(bench.apex(7)), button="right")
        page.mouse.click(*bench.pixel(bench.apex(9)))
        page.keyboard.press("x")
        page.keyboard.press("x")
        assert "2 more to do" in page.locator("#working:visible").inner_text()
        assert set(bench.targets()) == before
    bench.settle()
    bench.click(bench.apex(12))
    bench.button("Reject").dblclick()
    bench.settle()
    assert (before - set(bench.targets()), len(bench.edits())) == ({7, 9, 12}, 4)
    assert not page.is_visible("#working")


@slow
def test_a_mark_cannot_be_dragged_off_the_line(opened):
    bench = opened(DEMO, offset=0.04)
    x, time = bench.apex(4)
    bench.click((x, time))
    bench.page.keyboard.down("Shift")
    assert "beyond the end" in bench.drag(
        (x, time), (bench.page.evaluate("bench.section.view[1]") + 0.04, time)
    )
    assert "above the surface" in bench.drag((x, time), (x, -0.3))
    assert not bench.edits()
    assert bench.drag((x, time), (x + 0.02, time + 0.2)) == "Set target 4 by eye."


@slow
def test_a_restart_lists_the_unsaved_edits_and_a_stop_is_said(gprhyp, view):
    as_dzt(drawn_line(BARS), Path("day", HOSTILE))
    as_dzt(drawn_line([*BARS[:2], (1.1, 0.12, 0.022)]), Path("day/b.DZT"))
    options = ["day", "-o", "out", "--jobs", 1, "--offset", 0, "--min-confidence", 0.85]
    bench, first = view(*options)
    bench.click(bench.apex(2), button="right")
    bench.press("Add target")
    assert "no curve" in bench.click((1.37, 1.8))
    first.kill()
    assert "has stopped" in bench.page.locator("#stopped:visible").inner_text()

    bench, second = view(*options)
    page = bench.page
    assert "1 unsaved edit" in bench.settle()
    assert page.inner_text("#edits li").split("\n")[0] == f"{HOSTILE}: Rejected target 2"
    assert (page.locator("#edits :text-is('unsaved')").count(), page.locator("img").count()) == (
        1,
        0,
    )
    bench.press("Lines")
    bench.keys("PageDown", "i")
    assert "Added target 3" in bench.click((1.13, 2.3))
    assert [k.split(",")[0] for k in page.locator("#list small").all_inner_texts()] == [
        "2 targets",
        "3 targets",
    ]
    bench.press("Quit")
    bench.press("Save and quit")
    assert second.wait(60) == 0
    with open("out/targets.csv", newline="") as file:
        assert [round(float(row["x_m"]), 1) for row in csv.DictReader(file)] == [
            0.2,
            1.0,
            0.2,
            0.6,
            1.1,
        ]


@slow
def test_an_edit_that_cannot_be_written_changes_nothing_on_screen(opened, deck, monkeypatch):
    def full(*_, **__):
        raise OSError(28, "No space left on device")

    bench = opened(deck)
    bench.click(bench.apex(2))
    bench.button("Reject").hover()
    bench.settle()
    before = bench.targets(), bench.picture()
    monkeypatch.setattr("gprhyp_plugin.workflows.editing.editor.write_bytes", full)
    assert bench.press("Reject").startswith("Not done. The edit cannot be stored: No space")
    assert ((bench.targets(), bench.picture()), bench.edits()) == (before, [])
    bench.choose_object(3)
    assert (bench.press("Reject")[:9], 3 in bench.objects()) == ("Not done.", True)


@slow
def test_values_are_typed_in_any_unit_and_all_lines_share_one(opened, deck):
    bench = opened(deck)
    bench.click(bench.apex(2))
    for units, text, meters in (
        *(("mm", '2"', 0.0508), ("mm", "5", 0.005), ("mm", "4,5 cm", 0.045)),
        *(("in", "1 3/4", 0.04445), ("in", "0' 2 1/2\"", 0.0635)),
    ):
        bench.page.select_option("#units", units)
        bench.settle()
        bench.press("Set by eye")
        assert "nothing is stored" in bench.press("Apply")
        bench.type("cover", text)
        assert bench.targets()[2]["model"][1] == pytest.approx(meters)
    bench.keys("PageDown", ".")
    assert (" in (" in bench.fact("Cover"), bench.fact("Along")[-2:]) == (True, "ft")


@slow
def test_the_keyboard_alone_reaches_a_candidate_zooms_adds_and_moves(opened, slab):
    bench = opened(slab)
    bench.keys("n")
    assert bench.title == "Candidate"
    assert "Rejected the candidate" in bench.keys("x")
    bench.keys(".", ".", "x", ".", "m")
    apart = bench.pixel(bench.apex(3))[0] - bench.pixel(bench.apex(1))[0]
    steps = ["Shift+ArrowRight"] * int(apart / 2 // 40) + ["ArrowRight"] * int(apart / 2 % 40 / 4)
    assert bench.keys(*steps, "Enter") == "Moved target 1."
    assert bench.apex(1)[0] == pytest.approx(0.276, abs=0.01)
    assert "Added" in bench.keys("i", *(key.replace("Right", "Left") for key in steps), "Enter")
    assert len(bench.targets()) == 14
    before = bench.pixel(bench.apex(14))[0]
    bench.keys("+")
    assert bench.pixel(bench.apex(14))[0] > 1.3 * before


@slow
def test_a_finger_reaches_a_candidate_zooms_adds_and_moves(opened, slab, page):
    page.set_viewport_size({"width": 820, "height": 1100})
    bench = opened(slab)
    echo, second, third = bench.state("site.lines[0].candidates[0]"), bench.apex(2), bench.apex(3)
    bench.tap((echo["x"] + 0.04, echo["time"]))
    assert bench.title == "Candidate"
    readout = page.locator("#readout")
    assert readout.inner_text().endswith(" ns")
    assert readout.bounding_box()["x"] + readout.bounding_box()["width"] <= 820
    for place, name in ((second, "Reject"), (third, "Move"), (second, "Add target")):
        bench.tap(place)
        bench.button(name).tap()
        bench.settle()
    bench.tap(third)
    assert [text.split()[0] for text in bench.edits()] == ["Added", "Moved", "Rejected"]

    (x, y), fingers = bench.pixel(bench.apex(8)), page.context.new_cdp_session(page)
    for kind, spread in (("touchStart", 30), ("touchMove", 60), ("touchMove", 90), ("touchEnd", 0)):
        points = [{"x": x + side * spread, "y": y} for side in (-1, 1) if spread]
        fingers.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    bench.settle()
    left, right = page.evaluate("bench.section.view")[:2]
    assert right - left < 1.6  # of 2.8 m


@slow
def test_down_goes_past_a_damaged_line(gprhyp, opened, deck_files):
    Path("day").mkdir()
    for name in ("L1.DZT", "L3.DZT"):
        shutil.copy(deck_files / name, "day")
    Path("day/L2.DZT").write_bytes(b"damaged")
    gprhyp("analyze", "day", "-o", "out", "--jobs", 1, "--methods", "fermat")
    bench = opened(Path("out").absolute())
    bench.keys("ArrowDown")
    assert "L2.DZT" in bench.page.inner_text("#section-note")
    assert "L2.DZT" in bench.page.inner_text("#warning-list")
    bench.keys("ArrowDown")
    assert (bench.title, bench.state("section.line")) == ("L3.DZT", 3)


@slow
def test_steps_gain_and_colors_change_the_picture_and_no_fit(opened):
    bench = opened(DEMO, offset=0.04)
    targets, seen = bench.targets(), [bench.picture()]
    for change in (
        *(lambda key=key: bench.keys(key) for key in "234"),
        lambda: bench.type("step 4", "agc"),
        lambda: bench.page.locator("#gain").fill("12"),
        lambda: bench.page.select_option("#palette", "seismic"),
    ):
        change()
        bench.settle()
        seen.append(bench.picture())
    assert len(set(seen)) == len(seen)
    top = bench.state("section.times[0]")
    bench.type("step 4", "time-zero:at=0.5,cut=off")
    assert bench.state("section.times[0]") == pytest.approx(top)  # so marks stay on their echoes
    bench.type("step 4", "depth")
    assert "Marks are hidden" in bench.page.inner_text("#section-remark")
    bench.type("step 4", "dewoww")
    assert "did you mean dewow" in bench.page.inner_text("#section-note")
    assert (bench.targets(), bench.edits()) == (targets, [])
