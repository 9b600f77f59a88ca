"""What a user has typed or named reaches the client as it was, in any script."""

import json
from pathlib import Path

import openpyxl
import pypdf
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.t2CharStringPen import T2CharStringPen
from fontTools.pens.ttGlyphPen import TTGlyphPen
from jobs_on_disk import QUICK, result, write_line
from matplotlib import font_manager
from report_text import page_text, pdf_text, sheet_rows

from gprhyp_plugin.reports import fonts, plan_fonts

PROJECT, LINE = "東京駅 钢筋", "測線"
HOSTILE = {
    "project": '=HYPERLINK("x","y")',
    "client": "<r><t>rich</t></r>",
    "site": "{=1+1}",
    "operator": "http://example.invalid/a",
    "conclusions": "+Repair <b>bay</b> 4 & 5.\n\n@Then <font name='x'>core</font> it.",
}


def write_config(**values):
    lines = (f"{key} = {json.dumps(value)}" for key, value in values.items())
    Path("site.toml").write_text("\n".join(lines))
    return ["--config", "site.toml", "--pdf", *QUICK, "-o", "out"]


def write_font(path, letters, postscript, rights=0):
    """Each letter is a triangle."""
    names = {ord(letter): f"g{ord(letter)}" for letter in letters}
    built, glyphs = FontBuilder(1000, isTTF=not postscript), {}
    for name in (".notdef", *names.values()):
        pen = T2CharStringPen(1000, None) if postscript else TTGlyphPen(None)
        pen.moveTo((0, 0))
        pen.lineTo((500, 800))
        pen.lineTo((900, 0))
        pen.closePath()
        glyphs[name] = pen.getCharString() if postscript else pen.glyph()
    built.setupGlyphOrder(list(glyphs))
    built.setupCharacterMap(names)
    built.setupCFF("Test", {}, glyphs, {}) if postscript else built.setupGlyf(glyphs)
    built.setupHorizontalMetrics(dict.fromkeys(glyphs, (1000, 0)))
    built.setupHorizontalHeader()
    built.setupNameTable({"familyName": "Test", "styleName": "Regular"})
    built.setupOS2(fsType=rights)
    built.setupPost()
    built.save(path)
    return str(path)


def test_chinese_and_japanese_print_from_the_installed_fonts(gprhyp, monkeypatch, tmp_path):
    (tmp_path / "broken.ttf").write_bytes(b"no font")
    installed = [
        str(tmp_path / "broken.ttf"),
        write_font(tmp_path / "a.otf", "東京駅測線", postscript=True),
        write_font(tmp_path / "b.ttf", "京钢筋", postscript=False),
    ]
    monkeypatch.setattr(fonts, "installed", lambda: installed)
    write_line(f"day/{LINE}.DZT")
    write_line("day/b.DZT", 1)
    outcome = gprhyp("analyze", "day", *write_config(project=PROJECT), "--min-cover", "90mm")
    first = "".join(pypdf.PdfReader("out/report.pdf").pages[0].extract_text().split())
    assert first.count(PROJECT.replace(" ", "")) == 2  # in the heading, and in the footer
    assert f"{LINE}.DZT" in first
    assert ("font" in outcome.err, "□" in first) == (False, False)


def test_letters_without_a_font_get_a_warning_and_a_box(gprhyp, monkeypatch, tmp_path):
    restricted = write_font(tmp_path / "a.ttf", PROJECT, postscript=False, rights=2)
    monkeypatch.setattr(fonts, "installed", lambda: [restricted])
    outcome = gprhyp("analyze", write_line("a.DZT"), *write_config(project=f"Żory {PROJECT}"))
    assert all(word in outcome.err for word in ("report.pdf", "東", "钢", "no font"))
    assert "Żory □□□ □□ " in (text := pdf_text("out/report.pdf"))
    assert "Some letters could not be printed" in text
    assert PROJECT in page_text("out/report.html")


def test_users_text_is_no_formula_link_or_markup(gprhyp):
    write_line("day/=1+1.DZT")
    write_line("day/-<i>b.DZT", 1)
    gprhyp("analyze", "day", *write_config(**HOSTILE), "--min-cover", "90mm")
    typed = [line for value in HOSTILE.values() for line in value.splitlines() if line]
    book = openpyxl.load_workbook("out/tables.xlsx")
    cells = [cell for sheet in book for row in sheet.rows for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert not any(cell.hyperlink for cell in cells)
    assert {*typed} <= {cell.value for cell in cells}
    assert {one["Line"] for one in sheet_rows("out", "Failures")} == {"=1+1.DZT", "-<i>b.DZT"}
    for text in (page_text("out/index.html"), pdf_text("out/report.pdf")):
        assert [one for one in (*typed, "-<i>b.DZT") if one not in text] == []


def test_conclusions_follow_the_findings_and_cost_no_new_fit(gprhyp):
    write_line("day/a.DZT")
    write_line("day/b.DZT", 1)
    gprhyp("analyze", "day", *write_config(project="P"))
    text = pdf_text("out/report.pdf")
    assert text.index("Findings") < text.index("Conclusions") < text.index("Reinforcement")
    write_config(project="P", conclusions="Repair bay 4.")
    assert "2 files were already done" in gprhyp("update", "out", "--config", "site.toml").out
    assert "Conclusions Repair bay 4." in pdf_text("out/report.pdf")
    assert result()["report"]["conclusions"] == "Repair bay 4."


@pytest.mark.parametrize("value", ["[1, 2]", "1.5"])
def test_conclusions_that_are_no_text_are_refused(gprhyp, value):
    Path("site.toml").write_text(f"conclusions = {value}")
    outcome = gprhyp("analyze", write_line("a.DZT"), "--config", "site.toml")
    assert (outcome.status != 0, "conclusions must be text" in outcome.err) == (True, True)


@pytest.fixture
def only_fonts(monkeypatch):
    """Sets the machine's fonts. matplotlib's own list holds its usual font alone."""
    usual = [one for one in font_manager.fontManager.ttflist if one.name == plan_fonts.FONT]
    monkeypatch.setattr(font_manager.fontManager, "ttflist", usual)

    def install(*paths):
        monkeypatch.setattr(fonts, "installed", lambda: list(paths))
        plan_fonts._family_for.cache_clear()
        plan_fonts._installed_with.cache_clear()

    yield install
    install()


@pytest.mark.slow
def test_maps_and_sheets_use_an_installed_font_or_warn(gprhyp, only_fonts, tmp_path):
    for k in range(3):
        write_line(f"day/{LINE}{k}.DZT", k)

    def run(folder):
        site = gprhyp("analyze", "day", "--line-spacing", 0.1, *QUICK, "-o", folder)
        holes = gprhyp("holes", folder, "--diameter", "1cm", "--depth", "3cm", "--json").json
        return (
            site.err,
            holes,
            [Path(folder, k).read_bytes() for k in ("plan.png", "cover_map.png")],
        )

    only_fonts()
    said, holes, boxed = run("bare")
    assert f"plan.png shows boxes for {LINE}" in said
    assert result("bare")["undrawn_letters"] == LINE
    assert [(k["code"], k["values"]["letters"]) for k in holes["notices"]] == [
        ("letters_unprinted", LINE)
    ]
    only_fonts(write_font(tmp_path / "a.ttf", f"{LINE}012", postscript=False))
    said, holes, drawn = run("out")
    assert ("boxes" in said, holes["warnings"]) == (False, [])
    assert f"{LINE}0" in "".join(pdf_text(holes["sheet"]).split())
    assert not set(boxed) & set(drawn)
