import os
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import psutil
import pytest
from radar_files import WORDS, dt1

import gprhyp_plugin as gh
from gprhyp_plugin.formats.gpz import line_digest, lines_in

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


def scaled_lines(path, factors, header=str, packing=zipfile.ZIP_STORED):
    """A project with a line of each name, whose samples are multiplied by its factor."""
    line = dt1(path.parent, change=header)
    with zipfile.ZipFile(path, "w", packing) as archive:
        for name, factor in factors.items():
            records = np.fromfile(line, "<i2").reshape(120, -1)
            records[:, 64:] = WORDS // 100 * factor
            archive.writestr(f"{name}.DT1", records.tobytes())
            archive.write(line.with_suffix(".HD"), f"{name}.hd")
    return path


def holds(line, factor):
    return np.array_equal(gh.read(line).data.T, WORDS // 100 * factor)


def test_a_digest_follows_the_content_of_a_line_and_no_name(tmp_path):
    one = scaled_lines(tmp_path / "one.gpz", {"a": 1, "b": 2})
    other = scaled_lines(tmp_path / "two.gpz", {"G/c": 1, "b": 3}, packing=zipfile.ZIP_DEFLATED)
    edited = scaled_lines(tmp_path / "three.gpz", {"a": 1}, lambda text: text.replace("7.0", "8.0"))
    assert line_digest(one / "a.DT1") == line_digest(other / "G/c.DT1")
    lines = (one / "a.DT1", one / "b.DT1", other / "b.DT1", edited / "a.DT1")
    assert len(set(map(line_digest, lines))) == 4
    with pytest.raises(gh.InputError, match="holds no DT1 lines"):
        line_digest(one / "c.DT1")


def test_the_directory_and_the_layout_are_parsed_once_for_all_lines(tmp_path, monkeypatch):
    path, parsed = project(tmp_path, count=12), []

    def counting(real):
        return lambda source: parsed.append(real) or real(source)

    monkeypatch.setattr(zipfile, "ZipFile", counting(zipfile.ZipFile))
    monkeypatch.setattr(ElementTree, "fromstring", counting(ElementTree.fromstring))
    starts = [gh.read(line).facts["start_m"][0] for line in lines_in(path) if line_digest(line)]
    assert starts == pytest.approx(0.1524 * np.arange(12))
    assert len(parsed) == 2
    assert str(path) not in [one.path for one in psutil.Process().open_files()]


def test_a_project_that_changes_is_read_anew_though_its_size_and_time_stay(tmp_path):
    path = scaled_lines(tmp_path / "site.gpz", {"a": 1, "b": 2})
    before, digest = path.stat(), line_digest(path / "a.DT1")
    assert holds(path / "a.DT1", 1)
    scaled_lines(path, {"c": 1, "a": 3})
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert path.stat().st_size == before.st_size
    assert holds(path / "a.DT1", 3)
    assert [line_digest(line) == digest for line in lines_in(path)] == [True, False]


def test_threads_each_get_their_own_line(tmp_path):
    path = scaled_lines(tmp_path / "site.gpz", {f"L{k}": k for k in range(1, 21)})
    with ThreadPoolExecutor(8) as pool:
        assert all(pool.map(lambda k: holds(path / f"L{k}.DT1", k), [*range(1, 21)] * 3))


@pytest.mark.skipif(os.name == "nt", reason="its paths know no letter case")
def test_lines_whose_names_differ_only_in_case_stay_apart(tmp_path):
    path = scaled_lines(tmp_path / "site.gpz", {"line": 1, "LINE": 2})
    assert holds(path / "line.DT1", 1)
    assert holds(path / "LINE.DT1", 2)
