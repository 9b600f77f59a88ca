import zipfile
from pathlib import Path

import numpy as np
import pytest
from radar_files import WORDS, dt1

import gprhyp_plugin as gh

ENTRY = """<Line><DataFile name="Line {k}" ext="HD+DT1">
<Position X="{x}" Y="0" Z="NA" units="ft" normalized_file_pos="0.0"/>
<Position X="{x}" Y="3.904" Z="NA" units="ft" normalized_file_pos="1.0"/></DataFile></Line>"""


def project(folder, grids=("Grid 1",), count=3, layout=None):
    line = dt1(folder)
    entries = "".join(ENTRY.format(k=k, x=k / 2) for k in range(count))
    with zipfile.ZipFile(folder / "site.gpz", "w", zipfile.ZIP_DEFLATED) as archive:
        for grid in grids:
            archive.writestr(f"{grid}/{grid}.gfp", layout or f"<SSI_GFP>{entries}</SSI_GFP>")
            for k in range(count):
                for suffix in (".DT1", ".HD"):
                    archive.write(line.with_suffix(suffix), f"{grid}/Line {k}/Line {k}{suffix}")
    line.unlink()
    return folder / "site.gpz"


def test_a_conquest_header_gives_words_of_each_trace_another_meaning(tmp_path):
    path = dt1(tmp_path, change=lambda text: text + "TRACEHEADERDEF_3 = PCD\nTRACEHEADERDEF_6=x\n")
    records = np.fromfile(path, "<f4").reshape(120, -1)
    records[:, 2], records[:, 5] = np.linspace(0, 9, 120), 4
    records.tofile(path)
    assert np.array_equal(gh.read(path).data, WORDS.T)


def test_a_project_holds_its_lines_and_their_places(tmp_path, gprhyp):
    path = project(tmp_path)
    assert np.array_equal(gh.read(path / "Grid 1/Line 1").data, WORDS.T)
    lines = gh.analyze_grid(path).to_dict()["lines"]
    ends = np.array([[one["start_m"], one["end_m"]] for one in lines]) @ [1, 1j]
    assert ends == pytest.approx(0.1524 * np.arange(3)[:, None] + [0, 1.19j], abs=1e-3)
    assert gh.read(path / "Grid 1/Line 2/Line 2.DT1").facts["start_m"] == [0.3048, 0]
    for named in (path, tmp_path):
        assert [one["traces"] for one in gprhyp("info", named, "--json").json["profiles"]] == [
            120
        ] * 3
    with pytest.raises(gh.InputError, match="holds 3 DT1 lines; name one"):
        gh.read(path)


def test_two_grids_are_not_laid_over_each_other(tmp_path):
    path = project(tmp_path, grids=("Grid 1", "Grid 2"))
    with pytest.raises(gh.InputError, match=r"2 grids.*Grid 2"):
        gh.analyze_grid(path)
    assert len(gh.analyze_grid(path / "Grid 2").to_dict()["lines"]) == 3


@pytest.mark.parametrize("layout", ["<SSI_GFP>", "<a>" + ENTRY.format(k=0, x="NA") + "</a>"])
def test_a_broken_layout_leaves_the_lines_readable(tmp_path, layout):
    path = project(tmp_path, layout=layout)
    assert "cannot be read" in gh.read(path / "Grid 1/Line 0").warnings[0]
    with pytest.raises(gh.InputError, match=r"no place of its own.*--layout"):
        gh.analyze_grid(path)


def test_a_damaged_project_is_named(tmp_path, gprhyp):
    path = project(tmp_path)
    path.write_bytes(path.read_bytes()[:5000])
    outcome = gprhyp("analyze", path)
    assert (outcome.status, "site.gpz: cannot be unpacked" in outcome.err) == (1, True)


def test_a_member_that_unpacks_to_far_more_than_traces_could_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "site.gpz", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as file:
        file.writestr("a.DT1", bytes(150_000_000))
    with pytest.raises(gh.InputError, match="over the limit"):
        gh.read(tmp_path / "site.gpz")


def test_a_member_cannot_be_written_outside_the_project(tmp_path, gprhyp):
    line = dt1(tmp_path)
    with zipfile.ZipFile("site.gpz", "w") as archive:
        for suffix in (".DT1", ".HD"):
            archive.write(line.with_suffix(suffix), f"../../escaped{suffix}")
    assert gh.read("site.gpz").traces == 120
    assert not [*tmp_path.parent.glob("escaped*"), *Path().glob("escaped*")]
