import re
from pathlib import Path

import numpy as np
import pypdf
import pytest
from PIL import Image
from report_text import page_text, pdf_text
from synthetic import DEMO, C, as_dzt, drawn_line, ricker

import gprhyp_plugin as gh

SITE = """project = "Pier <b>4</b> & Żory"
operator = "Team 2"
date = 2026-03-01
logo = "logo.png"
"""


def test_the_slab_fits_three_pages_and_explains_its_frequency(gprhyp, shared):
    gprhyp("analyze", shared / "data/public/charisma/Lab_specimen_data.DZT", "--pdf", "-o", "out")
    text = " ".join(pdf_text("out/report.pdf").split())
    assert len(pypdf.PdfReader("out/report.pdf").pages) <= 3
    assert text.index("14 bars or pipes") < text.index("under the antenna's nominal 1.6 GHz")


def test_a_client_sees_the_project_and_no_path_option_or_meter(gprhyp):
    Path("job").mkdir()
    Path("job/site.toml").write_text(SITE, encoding="utf-8")
    Image.new("RGB", (90, 30), "navy").save("job/logo.png")

    def overlay(t, x):
        return 0.6 * ricker(t - 2 * (0.1 + 0.02 * x) * np.sqrt(6.5) / C)

    day = Path("my day").absolute()
    for name in "ab":  # with warnings that name options
        as_dzt(drawn_line([(0.4, 0.2, 0.5)], extra=overlay), day / f"{name}.DZT", antenna=b"5100")
    (day / "c.DZT").write_bytes(b"broken")
    options = ["--config", "job/site.toml", "--units", "imperial", "--line-spacing", "1ft", "--pdf"]
    outcome = gprhyp("analyze", day, *options, "--min-cover", "2in", "-o", "out", "--jobs", 1)
    assert " --" in outcome.err
    texts = [
        pdf_text("out/report.pdf"),
        *map(page_text, ("out/index.html", "out/lines/a/report.html")),
    ]
    for text in texts:
        assert all(word in text for word in ("Żory", "Team 2", "2026-03-01", "Cover (in)"))
        assert not re.findall(r"--[a-z]+|my day|/tmp|\(m?m\)|[0-9] m?m\b", text)
    assert "c.DZT" in texts[0]
    assert not re.findall(r"; (check|give|add)|scan closer", texts[0])
    assert ("Pier <b>4</b>" in texts[0], "<b>4" in Path("out/index.html").read_text()) == (
        True,
        False,
    )
    assert all(Path("out", name).is_file() for name in ("layer_map.png", "slices.png"))
    assert "cover_in" in Path("out/targets.csv").read_text()


def test_each_cover_is_judged_by_its_whole_interval(gprhyp):
    (entry,) = gprhyp("analyze", DEMO, "--offset", 0.04, "--min-cover", "70mm", "--json").json[
        "profiles"
    ]
    assert [one["cover_check"] for one in entry["targets"]] == [
        "fail",
        "uncertain",
        "pass",
        "pass",
        "fail",
    ]
    assert entry["cover_check"]["shares"] == {"pass": 0.4, "fail": 0.4, "uncertain": 0.2}


@pytest.mark.parametrize(
    ("option", "cause"),
    [("--min-cover 45", "45mm"), ("--units feet", "imperial"), ("--config site.toml", "logo")],
)
def test_a_bad_limit_unit_or_logo_stops_it_early(gprhyp, option, cause):
    Path("site.toml").write_text('logo = "none.png"')
    outcome = gprhyp("analyze", DEMO, *option.split(), "-o", "out")
    assert (bool(outcome.status), cause in outcome.err, Path("out").exists()) == (True, True, False)


def test_a_pdf_that_is_dropped_or_signed_is_kept(tmp_path):
    line, pdf = gh.analyze(DEMO, offset=0.04), tmp_path / "report.pdf"
    line.save(tmp_path, pdf=True)
    with pytest.warns(UserWarning, match="dropped --pdf"):
        line.save(tmp_path)
    assert (pdf.exists(), (tmp_path / "gprhyp-earlier/1/report.pdf").exists()) == (False, True)
    line.save(tmp_path, pdf=True)
    pdf.write_bytes(signed := pdf.read_bytes() + b"signed")
    with pytest.warns(UserWarning, match=r"report\.pdf"):
        line.save(tmp_path, pdf=True)
    assert (tmp_path / "gprhyp-earlier/2/report.pdf").read_bytes() == signed
