"""The reports in a real headless Chromium."""

from pathlib import Path

from jobs_on_disk import QUICK, write_line
from PIL import Image
from synthetic import DEMO

import gprhyp_plugin as gh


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
    page.click("text=Back to the main report")
    assert page.url == Path("out/index.html").absolute().as_uri()
    for picture in page.locator("img.map").all():  # their letters are 17 pixels or more
        assert picture.evaluate("one => one.width / one.naturalWidth") > 0.55
    plan = page.locator("img[alt=Plan]")
    plan.click(position={"x": 50, "y": 50})
    assert plan.bounding_box()["width"] <= 390
