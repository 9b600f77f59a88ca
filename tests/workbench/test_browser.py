"""The workbench and the report in a real headless Chromium."""

import csv
import json
from pathlib import Path

import cubes
import pytest
from jobs_on_disk import QUICK, write_line
from PIL import Image
from synthetic import DEMO, as_dzt, drawn_line

import gprhyp_plugin as gh

HOSTILE = "<img src=x onerror=alert(1)>'&.DZT"
BARS = [(0.2, 0.06, 0.5), (0.6, 0.06, 0.5), (1.0, 0.06, 0.5)]


def pixel(page, place, plot="bench.plot"):
    return page.evaluate(
        f"""at => {{ const box = {plot}.canvas.getBoundingClientRect();
        const [x, y] = {plot}.toPixels(...at); return [box.left + x, box.top + y]; }}""",
        list(place),
    )


def said(page, text):
    page.locator("#status", has_text=text).wait_for()
    page.evaluate("() => { document.getElementById('status').textContent = ''; }")


def drag(page, start, end, plot="bench.plot"):
    page.mouse.move(*pixel(page, start, plot))
    page.mouse.down()
    page.mouse.move(*pixel(page, end, plot), steps=4)
    page.mouse.up()


def slide(page, name, value):
    page.locator(f"#sliders [name={name}]").evaluate(
        "(input, value) => { input.value = value; input.oninput(); input.onchange(); }", value
    )
    said(page, "Set by eye")


def fact(page, name):
    return page.locator(f"#facts dt:has-text('{name}') + dd").first.inner_text()


def rows(path):
    with open(path, newline="") as file:
        return [
            (Path(row["source"]).name, round(float(row["x_m"]), 1), row["edited"])
            for row in csv.DictReader(file)
        ]


@pytest.mark.slow
def test_edits_survive_a_kill_and_reach_the_combined_table(gprhyp, page, view):
    as_dzt(drawn_line(BARS), Path("day", HOSTILE))
    as_dzt(drawn_line([*BARS[:2], (1.1, 0.12, 0.022)]), Path("day/b.DZT"))
    options = ["day", "-o", "out", "--jobs", 1, "--offset", 0, "--min-confidence", 0.85]
    first = view(*options)
    assert page.locator("#list span").first.inner_text() == HOSTILE
    assert not page.locator("img").count()

    page.mouse.click(*pixel(page, (0.6, 1.02)))
    page.locator("#selection", has_text="Target 2").wait_for()
    page.click("#reject")
    said(page, "Rejected")
    page.mouse.click(*pixel(page, (1.35, 4.5)))
    said(page, "no curve")
    first.kill()

    second = view(*options)
    said(page, "Unsaved edits were restored")
    page.click("#list button:has-text('b.DZT')")
    page.locator("#list [aria-pressed=true]", has_text="b.DZT").wait_for()
    page.mouse.click(*pixel(page, (1.13, 2.3)))
    said(page, "Added")
    page.click("#save")
    said(page, "Saved in")
    wanted = [(HOSTILE, 0.2, "False"), (HOSTILE, 1.0, "False")]
    wanted += [("b.DZT", 0.2, "False"), ("b.DZT", 0.6, "False"), ("b.DZT", 1.1, "True")]
    assert rows("out/targets.csv") == wanted
    page.click("#quit")
    assert second.wait(30) == 0

    view(*options)
    assert page.locator("#list button span:last-child").all_inner_texts() == ["2", "3"]
    gprhyp("analyze", *options, "--ignore-edits")
    assert [row[1] for row in rows("out/targets.csv")] == [0.2, 0.6, 1.0, 0.2, 0.6]
    gprhyp("analyze", *options)
    assert rows("out/targets.csv") == wanted
    page.goto(Path("out/index.html").absolute().as_uri())
    assert page.locator("td a").first.inner_text() == HOSTILE


@pytest.mark.slow
def test_one_line_is_dragged_cored_and_exported(page, view, tmp_path):
    view(DEMO, "--offset", "4cm", "--units", "imperial", "-o", tmp_path)
    seen = []
    for key in ("1", "3", "2", "+"):
        page.keyboard.press(key)
        while page.evaluate("() => bench.tiles.asked || bench.plot.pending"):
            page.wait_for_timeout(50)
        seen.append(page.locator("#section").screenshot())
    assert len(set(seen)) == 4

    page.keyboard.down("Shift")
    drag(page, (0.55, 1.83), (0.58, 2.1))
    page.keyboard.up("Shift")
    said(page, "Set by eye")
    assert (fact(page, "Position (ft)"), "given" in fact(page, "Cover")) == ("1.90", True)
    drag(page, (0.58, 2.1), (0.56, 1.9))
    said(page, "Fitted there")
    assert float(fact(page, "Cover (in)").split()[0]) == pytest.approx(3.94, abs=0.15)
    page.fill("#core-cover", "4.2")
    page.press("#core-cover", "Enter")
    said(page, "Done")
    assert page.input_value("#core-cover") == "4.2"
    page.click("#export")
    with page.expect_download() as download:
        page.click("#files a:has-text('report.pdf')")
    assert Path(download.value.path()).read_bytes().startswith(b"%PDF")
    targets = json.loads((tmp_path / "result.json").read_text())["profiles"][0]["targets"]
    assert targets[2]["cover_m"]["value"] == pytest.approx(0.10668)
    assert targets[3]["cover_m"]["value"] > 0.083

    page.click("#files button")
    page.keyboard.press("Control+z")
    said(page, "Undone")
    assert "not yet" in page.inner_text("#saved")


@pytest.mark.slow
def test_a_grid_is_fitted_by_eye(gprhyp, page, view):
    rod = cubes.Rod(0.4, 0.3, 0.1, 70, 0, 0.35, 0.01)
    for k, line in enumerate(cubes.grid([rod], width=0.8, lines=21, traces=54, window=6)):
        as_dzt(line, Path(f"g/L{k}.DZT"), antenna=b"?")
    options, plan = ["g", "--line-spacing", 0.03, "--offset", 0.04, "-o", "out"], "bench.plots[3]"
    view(*options)
    misfit = float(fact(page, "Misfit"))
    for name, value in {"azimuth": 80, "dip": 10, "velocity": 0.13, "radius": 0.02}.items():
        slide(page, name, value)
    drag(page, (0.4, 0.3), (0.44, 0.31), plan)
    said(page, "Set by eye")
    assert (fact(page, "Azimuth"), fact(page, "Dip")) == ("80.0 (given)", "10.0 (given)")
    assert float(fact(page, "x (m)")) == pytest.approx(0.44, abs=0.005)
    assert float(fact(page, "Misfit")) > 3 * misfit

    page.click("#reject")
    said(page, "Rejected")
    page.keyboard.press("a")
    page.mouse.click(*pixel(page, (0.41, 0.32), plan))
    said(page, "Added")
    page.keyboard.press("s")
    said(page, "Saved in")
    (one,) = gprhyp("grid", *options, "--json").json["cylinders"]
    assert (one["edited"], one["azimuth_deg"]["value"]) == (True, pytest.approx(70, abs=1))


def test_the_report_zooms_reads_out_and_prints_without_diagnostics(page, tmp_path):
    gh.analyze(DEMO, offset=0.04).save(tmp_path)
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.goto((tmp_path / "report.html").as_uri())
    figure = page.locator("[data-readout]")
    before = figure.locator(".tick").all_text_contents()
    figure.locator(".number", has_text="3").hover()
    assert page.inner_text(".controls output").startswith("0.55 m")
    page.click("text=Zoom in")
    assert figure.locator(".tick").all_text_contents() != before
    plain = figure.screenshot()
    page.locator(".controls input").fill("12")
    assert figure.screenshot() != plain
    assert [url for url in requests if not url.startswith("data:")] == [page.url]
    assert not page.locator(".card").first.is_visible()
    page.click(".diagnostics > summary")
    assert page.locator(".card").first.is_visible()
    page.emulate_media(media="print")
    assert not page.locator(".card").first.is_visible()


SMALLEST_LABEL = """() => Math.min(...[...document.querySelectorAll("svg text")]
    .filter(text => text.checkVisibility() && text.getBoundingClientRect().width)
    .map(text => parseFloat(getComputedStyle(text).fontSize) * Math.hypot(
        text.getScreenCTM().a, text.getScreenCTM().b)))"""
RIGHT_EDGES = "all => all.map(one => one.getBoundingClientRect().right)"


def test_the_reports_read_on_a_phone(page, gprhyp):
    for number in range(3):
        write_line(f"deck/Level 2, bay C4, from the north wall, line {number}.DZT", number)
    Image.new("RGB", (600, 60), "navy").save("logo.png")
    Path("site.toml").write_text(f'logo = "logo.png"\nproject = "{"Parkhaus" * 9}"')
    options = ["--config", "site.toml", "--line-spacing", 0.1, "--min-cover", "80mm", *QUICK]
    gprhyp("analyze", "deck", *options, "-o", "out")
    page.set_viewport_size({"width": 390, "height": 800})
    for path in (Path("out/index.html"), next(Path("out/lines").glob("*/report.html"))):
        page.goto(path.absolute().as_uri())
        assert page.evaluate("document.documentElement.scrollWidth") <= 390
        assert page.locator(".lead.fail").bounding_box()["y"] < 700
        edges = page.locator(".logo, td.fail").evaluate_all(RIGHT_EDGES)
        assert len(edges) > 4
        assert max(edges) <= 390
        assert page.evaluate(SMALLEST_LABEL) >= 10
    page.click("text=Back to the survey")
    assert page.url == Path("out/index.html").absolute().as_uri()
    for picture in page.locator("img.map").all():  # their letters are 17 pixels or more
        assert picture.evaluate("one => one.width / one.naturalWidth") > 0.55
    plan = page.locator("img[alt=Plan]")
    plan.click(position={"x": 50, "y": 50})
    assert plan.bounding_box()["width"] <= 390
