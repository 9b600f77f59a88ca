"""The plan and its objects in the workbench, in a real headless Chromium."""

from pathlib import Path

import numpy as np
import pytest
import shapely
from jobs_on_disk import result

pytestmark = pytest.mark.slow


def places(one):
    return np.array(one["path"])[:, :2] @ [1, 1j]


def length(one):
    return np.abs(np.diff(places(one))).sum()


def conduits(bench):
    found = (k for k in bench.objects().values() if (k["kind"], k["found"]) == ("pipe", True))
    return sorted(found, key=lambda one: places(one).imag.mean())


def draw(bench, *corners):
    bench.press("Draw")
    bench.page.uncheck("[name='Snap to the echo']")
    for corner in corners:
        bench.click(corner, "plan")
    bench.press("Done")
    if bench.state("offer"):
        bench.press("Use the new one")
    return bench.state("chosen.id")


def test_the_mesh_shows_its_conduits_and_wires_true_to_scale(opened, mesh):
    bench = opened(mesh)
    page, objects = bench.page, bench.objects().values()
    assert len(conduits(bench)) == 2
    assert "dashed in the plan" in page.locator("#warning-list:visible").inner_text()
    for one in (*conduits(bench), *(k for k in objects if k["kind"] == "point")):
        bench.click(one["path"][len(one["path"]) // 3], "plan")
        assert bench.title.startswith(f"Object #{one['id']}")
    bench.keys("Escape")
    read = "at => bench.plan.pen.getImageData(...bench.plan.toPixels(at), 1, 1).data[0]"
    wire = min(
        (k for k in objects if k["kind"] == "bar"), key=lambda k: abs(places(k).mean() - 0.3 - 0.6j)
    )
    x = np.interp(0.36, *np.array(wire["path"])[:, 1::-1].T)
    assert page.evaluate(read, [x, 0.36]) < 120 < 230 < page.evaluate(read, [x + 0.06, 0.36])
    for width, height in ((1366, 700), (1700, 560), (820, 1100)):
        page.set_viewport_size({"width": width, "height": height})
        page.evaluate("new Promise(go => requestAnimationFrame(() => requestAnimationFrame(go)))")
        (left, low), (right, high) = (bench.pixel(at, "plan") for at in ((0, 0), (1, 1)))
        assert right - left == pytest.approx(low - high)


def test_fitting_a_wire_again_never_cuts_it_to_a_stub(opened, mesh):
    bench = opened(mesh)
    wires = [k for k in bench.objects().values() if (k["kind"], k["found"]) == ("bar", True)]
    for wire in wires[:15]:
        bench.choose_object(wire["id"])
        bench.press("Fit again")
        assert length(bench.objects()[wire["id"]]) > 0.8 * length(wire)
    assert len(wires) >= 15 and bench.edits()


def test_a_click_on_a_conduit_in_its_slice_draws_all_of_it(opened, mesh):
    bench = opened(mesh)
    conduit = conduits(bench)[0]
    bench.choose_object(conduit["id"])
    bench.press("Reject")
    bench.type("#slice-depth", "18 cm")
    path = places(conduit)
    for share in np.linspace(0.08, 0.92, 7):
        at = np.interp(share * (path.size - 1), np.arange(path.size), path)
        bench.press("Draw")
        bench.click((at.real, at.imag), "plan")
        assert bench.press("Done").startswith("Drew")
        assert length(bench.objects()[bench.state("chosen.id")]) > 0.8 * length(conduit)
        bench.keys("Control+z")


def test_a_click_takes_the_pipe_that_is_drawn_there(opened, deck):
    bench = opened(deck)
    short = draw(bench, (0.16, 0.1), (0.24, 0.2))
    long = draw(bench, (0.35, 0.68), (0.85, 0.58))
    # This lies 8 mm beside the long one, and exactly on the short one's endless line.
    bench.click((0.592, 0.64), "plan")
    assert bench.state("chosen.id") == long != short


def test_a_dip_cannot_lift_a_bar_out_of_the_slab(opened, mesh):
    bench = opened(mesh)
    wire = next(k for k in bench.objects().values() if k["kind"] == "bar" and length(k) > 1)
    bench.choose_object(wire["id"])
    bench.press("4 panels")
    assert not bench.page.is_visible("#panels-note")
    bench.press("Set by eye")
    assert "above the surface" in bench.type("dip", "20°")
    assert not bench.edits()
    bench.type("dip", "2", enter=False)
    assert all(bench.state("draft.curves"))
    bench.press("Apply")
    covers = np.array(bench.objects()[wire["id"]]["path"])[:, 2]
    assert np.ptp(covers) == pytest.approx(length(wire) * np.tan(np.radians(2)), rel=0.1)


def test_a_legend_a_depth_axis_a_ruler_verdicts_and_lasting_numbers(opened, deck):
    bench = opened(deck)
    page = bench.page
    assert "Not scanned" in page.inner_text("#plan-key")
    assert "Under 40 mm" in page.inner_text("#section-key")
    assert page.locator("#list .badge").all_inner_texts()[::5] == ["pass", "fail"]
    title = page.evaluate("bench.section.hooks.axes().left.title")
    bench.click(bench.apex(3))
    depth = float(page.inner_text("#readout").split(", ")[1].split()[0])
    cover = 1e3 * bench.targets()[3]["model"][1]
    assert (title, depth) == ("Depth (mm)", pytest.approx(cover, abs=3))
    before = bench.apex(4)
    bench.press("Reject")
    assert bench.apex(4) == before
    bench.press("Ruler")
    bench.drag((0.1, 0.2), (0.4, 0.6), "plan")
    assert float(bench.fact("Distance").split()[0]) == pytest.approx(500, abs=6)


def test_the_section_follows_the_cursor_and_selections_are_linked(opened, deck):
    bench = opened(deck)

    def shown_at(y):
        bench.page.mouse.move(*bench.pixel((0.2, y), "plan"))
        bench.settle()
        return bench.page.inner_text("#line-name")

    assert [shown_at(y) for y in (0.52, 0.98)] == ["L3.DZT", "L5.DZT"]
    bench.keys("l")
    assert shown_at(0.1) == "L5.DZT"
    bench.click((0.7, 0.3), "plan")
    assert (bench.state("chosen"), bench.state("section.line")) == ({"kind": "object", "id": 4}, 2)
    before = bench.picture("plan")
    bench.click(bench.apex(6, line=2))
    assert bench.picture("plan") != before and bench.button("Object #6").is_visible()
    bench.press("3-D")
    bench.type("#slice-depth", "30")
    before = bench.picture("space")
    bench.drag((0, 0), (0.3, 0.1), "space")
    assert bench.picture("space") != before


def test_objects_are_split_joined_reshaped_extended_and_named(opened, deck):
    bench = opened(deck)
    bench.click((0.3, 0.6), "plan")
    bench.press("Split")
    assert bench.click((0.3, 0.85), "plan") == "Split into objects 2 and 8."
    bench.press("Join")
    bench.click((0.5, 0.1), "plan")
    assert bench.state("offer.reason") and len(bench.edits()) == 1
    assert bench.press("Keep the old one") == "Kept as it was."
    bench.press("Join")
    assert bench.click((0.3, 1.1), "plan") == "Joined objects 2 and 8."
    bench.press("Reshape")
    start = min(bench.objects()[2]["path"], key=lambda row: row[1])
    bench.drag(start[:2], (0.34, 0.12), "plan")
    bench.press("Apply")
    assert places(bench.objects()[2]).real.max() == pytest.approx(0.34, abs=0.005)
    bench.press("Extend")
    bench.page.uncheck("[name='Snap to the echo']")
    bench.click((0.38, 0.0), "plan")
    assert bench.press("Done") == "Extended object 2."
    bench.press("Name")
    bench.type("utility", "gas")
    bench.page.click("#export")
    with bench.page.expect_download() as download:
        bench.page.click("#files a:text-is('report.pdf')")
    assert Path(download.value.path()).read_bytes().startswith(b"%PDF")
    (named,) = [k for k in result(bench.session.folder)["objects"] if k["utility"] == "gas"]
    assert (named["id"], named["color"]) == (2, "#ffd400")


def test_a_day_is_reviewed_and_any_edit_is_taken_back(opened, deck):
    bench = opened(deck)
    page, count = bench.page, int(bench.page.inner_text("#doubt-count"))
    bench.keys("n", "x", "n", "a")
    assert int(page.inner_text("#doubt-count")) == count - 2
    bench.keys("c")
    assert page.locator("#list :text('checked')").count() == 1
    assert "Marked as checked" in page.inner_text("#undo")
    line = bench.state("site.edits[2].line")
    bench.press("Edits")
    page.locator("#edits button:text-is('Take back')").last.click()
    assert bench.settle().startswith("Took back")
    assert (len(bench.targets(line)), page.locator("#edits .gone").count()) == (7, 1)
    assert bench.keys("Control+z").startswith("Undone: Took back")
    assert (len(bench.targets(line)), "Took back" in page.inner_text("#redo")) == (6, True)


def test_a_hole_is_dragged_typed_and_proposed(opened, mesh):
    bench = opened(mesh)

    def verdict():
        return bench.page.get_attribute("#card .verdict", "data-verdict")

    bench.press("Hole")
    bench.type("diameter", "20", enter=False)
    bench.type("depth", "14 cm")
    bench.press("Find clear places")
    assert (verdict(), bench.fact("Clearance").endswith("mm")) == ("clear", True)
    at = [float(bench.page.input_value(f"#card [name={name}]")) for name in "xy"]
    wire = next(k for k in bench.objects().values() if k["kind"] == "bar")
    bench.drag(at, wire["path"][len(wire["path"]) // 2][:2], "plan")
    assert verdict() == "blocked"
    bench.type("x", "1.3")
    assert verdict() != "clear"
    bench.type("depth", "deep")
    assert (verdict(), "not a length" in bench.page.inner_text("#card .fault")) == ("", True)


def test_a_bar_in_the_way_of_a_hole_does_not_hide_a_conduit(opened, mesh):
    bench = opened(mesh)
    objects = bench.objects().values()
    conduit = next(one for one in objects if one["kind"] == "pipe" and one["found"])
    wires = shapely.MultiLineString([k["path"] for k in objects if k["kind"] == "bar"])
    crossing = shapely.get_coordinates(shapely.LineString(conduit["path"]) & wires)[2]
    bench.press("Hole")
    for name, text in (("diameter", "100"), ("depth", "250"), *zip("xy", crossing, strict=True)):
        bench.type(name, str(text))
    said = bench.page.inner_text("#card .verdict")
    assert -1 < said.find(f"pipe #{conduit['id']}") < said.find("bar")
    bench.press("Find clear places")
    assert bench.page.get_attribute("#card .verdict", "data-verdict") == "blocked"


def test_a_core_far_from_the_radars_cover_is_questioned_and_ctrl_z_takes_it_off(opened, slab):
    bench = opened(slab)
    for _ in range(5):
        bench.page.keyboard.press(".")
    bench.type("core", "35")
    assert "The radar gave" in bench.page.inner_text("#status")
    bench.page.keyboard.press("Control+z")
    bench.page.wait_for_selector("#status :text('Undone: Put a core of 35 mm')")


def test_no_hole_is_clear_by_the_covers_from_before_a_core(opened, mesh):
    bench = opened(mesh)
    target = bench.targets()[1]
    path = bench.objects()[target["object"]]["path"]

    def verdict():
        return bench.page.get_attribute("#card .verdict", "data-verdict")

    def try_hole(depth):
        bench.press("Hole")
        for name, text in (("diameter", 10), ("depth", depth), ("x", path[0][0]), ("y", 0.35)):
            bench.type(name, str(text))
        return verdict()

    assert try_hole(65) == "clear"
    bench.press("Close")
    bench.click(bench.apex(1, bench.state("line")), "section")
    bench.type("core", "70")
    assert try_hole(65) == "uncertain"
    bench.press("Save, and judge again")
    assert verdict() == "blocked"
    bench.type("depth", "10")
    assert verdict() == "clear"
    bench.page.click("#undo")
    bench.settle()
    assert verdict() == "uncertain"


def test_a_hole_shows_the_bars_of_other_slices_and_says_which_are_suspected(opened, mesh):
    bench = opened(mesh)
    bars = [k for k in bench.objects().values() if k["kind"] == "bar"]
    wire, doubted = (next(k for k in bars if k["found"] == found) for found in (True, False))
    x = np.interp(0.36, *np.array(wire["path"])[:, 1::-1].T)
    read = "at => [...bench.plan.pen.getImageData(...bench.plan.toPixels(at), 1, 1).data]"
    bench.type("#slice-depth", "30 cm")
    red, _, blue, _ = bench.page.evaluate(read, [x, 0.36])
    assert blue - red < 60
    bench.press("Hole")
    red, _, blue, _ = bench.page.evaluate(read, [x, 0.36])
    assert blue - red > 90
    bench.click(doubted["path"][len(doubted["path"]) // 2], "plan")
    assert f"suspected bar #{doubted['id']}" in bench.page.inner_text("#card .verdict")


def test_a_rejected_conduit_and_a_bent_one_lead_on(opened, mesh):
    bench = opened(mesh)
    straight, bent = conduits(bench)
    bench.choose_object(straight["id"])
    assert "To bring it back" in bench.press("Reject")
    bench.choose_object(straight["id"])
    bench.press("Bring it back")
    assert len(conduits(bench)) == 2
    bench.choose_object(bent["id"])
    bench.press("4 panels")
    assert "for straight bars and pipes" in bench.page.inner_text("#panels-note")
    bench.page.click("#panels-note button")
    assert (bench.state("view"), bench.state("slice") >= 0) == ("plan", True)


def test_an_offer_keeps_the_clicks(opened, deck):
    bench = opened(deck)
    bench.press("Draw")
    bench.page.uncheck("[name='Snap to the echo']")
    corners = [(0.3, 0.2), (0.3, 0.9)]  # along a bar that was found
    for corner in corners:
        bench.click(corner, "plan")
    bench.press("Done")
    assert np.array(bench.state("offer.stroke")) == pytest.approx(np.array(corners), abs=0.005)


def test_a_refusal_goes_with_its_tool(opened, slab):
    bench = opened(slab)
    bench.press("Add target")
    assert "Add it anyway" in bench.click((1.374, 4.47))
    assert bench.keys("Escape") == ""
