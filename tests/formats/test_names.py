"""Rows of cores and layouts find their lines."""

import os
import unicodedata
from pathlib import Path

import pytest

from gprhyp_plugin.formats.layout import read_layout
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.workflows.site.cores import cores_of
from gprhyp_plugin.workflows.site.places import laid_out

NFD = unicodedata.normalize("NFD", "Brücke/Süd.DZT")


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def paths(names):
    return [Path(name) for name in names]


def cores(rows, lines, former=(), **more):
    """For each line, the numbers of its rows."""
    text = "".join(f"{name},{k},0.05\n" for k, name in enumerate(rows))
    Path("t.csv").write_text("line,x,cover\n" + text, "utf-8")
    found = cores_of(Path("t.csv"), paths(lines), [paths(one) for one in former], **more)
    return [[x for x, _ in own] for own in found]


def layout(rows, lines, former=()):
    text = "".join(f"{name},{k},0,{k},1\n" for k, name in enumerate(rows))
    Path("t.csv").write_text("file,x1,y1,x2,y2\n" + text, "utf-8")
    found = laid_out(Path("t.csv"), paths(lines), [paths(one) for one in former])
    return [[start.real] for start, _ in found]


@pytest.mark.parametrize("match", [cores, layout])
class TestBothTables:
    @pytest.mark.parametrize(
        ("row", "line"),
        [
            ("Профиль №1.DZT", "a/Профиль №1.DZT"),
            ("Brücke/Süd.DZT", NFD),
            (NFD, "Brücke/Süd.DZT"),
            ("BRÜCKE\\SÜD", f"a/{NFD}"),
            ("测线\uff08\uff11\uff09.DZT", "测线\uff08\uff11\uff09.DZT"),
            ("5 m²", "5 m².DZT"),
        ],
    )
    def test_a_name_fits_in_any_form(self, match, row, line):
        assert match(["other", row], [line, "other.DZT"]) == [[1], [0]]

    def test_a_path_outranks_an_ending(self, match):
        assert match(["b/L1.DZT", "L1.DZT"], ["L1.DZT", "b/L1.DZT"]) == [[1], [0]]

    @pytest.mark.parametrize("former", [(), [["a/L1.DZT"], ["b/L1.DZT"]]])
    def test_a_name_of_two_lines_is_refused(self, match, former):
        with pytest.raises(InputError, match=r"line 2.*folder"):
            match(["L1.DZT"], ["a/L1.DZT", "b/L1.DZT"], former)

    def test_rows_follow_lines_that_swapped_names(self, match):
        assert match(["L1", "L2"], ["L1.DZT", "L2.DZT"], [["L2.DZT"], ["L1.DZT"]]) == [[1], [0]]

    @pytest.mark.parametrize("runs", [0, 1])
    def test_a_row_stays_with_the_line_that_had_its_name_first(self, match, runs):
        former = [["b/L1.DZT"] * runs, ["a/L1.DZT"] + ["a/north.DZT"] * runs]
        assert match(["L1.DZT", "b/L1"], ["b/L1.DZT", "a/north.DZT"], former) == [[1], [0]]

    def test_the_work_is_linear(self, match, monkeypatch):
        calls, real = [], os.path.realpath
        monkeypatch.setattr(os.path, "realpath", lambda p, **k: calls.append(p) or real(p, **k))
        names = [f"{k}/L1.DZT" for k in range(200)]
        assert match(names, names) == [[k] for k in range(200)]
        assert len(calls) <= 2 * len(names)


def test_cores_of_no_line_can_be_listed():
    unmatched = []
    assert cores(["gone", "L1"], ["L1.DZT"], unmatched=unmatched) == [[1]]
    assert unmatched == ["line 2: 'gone'"]


def test_a_layouts_row_places_one_file_with_all_its_channels():
    assert layout(["L1.DZT"], ["L1.DZT", "L1.DZT"]) == [[0], [0]]
    with pytest.raises(InputError, match="names another line too"):
        layout(["L1.DZT"], ["L1.DZT", "day2/L1.DZT"])


def test_a_layout_with_rows_for_a_lines_old_and_new_name_is_refused():
    with pytest.raises(InputError, match=r"has 2: 'old' on line 2, 'new\.DZT' on line 3"):
        layout(["old", "new.DZT"], ["new.DZT"], [["old.DZT"]])


def test_a_layout_may_keep_another_computers_folders():
    rows = ["D:\\job\\b\\L1.DZT", "D:\\job\\a\\L1.DZT"]
    assert layout(rows, ["a/L1.DZT", "b/L1.DZT"]) == [[1], [0]]


def test_a_layout_lists_its_files_as_the_disk_spells_them():
    Path(NFD).parent.mkdir()
    Path(NFD).touch()
    Path("t.csv").write_text("Brücke/Süd.DZT,0,0,1,0\n", "utf-8")
    assert [path.is_file() for path in read_layout(Path("t.csv"))] == [True]


def test_a_layouts_row_that_places_no_line_is_named():
    Path("t.csv").write_text("L1,0,0,1,0\nTotal,0,0,1,0\n")
    warnings = []
    assert laid_out(Path("t.csv"), [Path("L1.DZT")], (), warnings) == [(0, 1)]
    assert "line 2, 'Total'" in warnings[0]
