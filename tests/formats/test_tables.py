"""No row of a table is dropped without a word."""

import pytest
from radar_files import impulseradar

import gprhyp_plugin as gh
from gprhyp_plugin.formats.cores import read_cores
from gprhyp_plugin.formats.heights import read_heights, read_spot_heights
from gprhyp_plugin.formats.layout import layout_rows
from gprhyp_plugin.formats.picks import read_picks

# A header, a row, and how to count the rows that were read.
TABLES = {
    "heights": ("x,elevation", "{k},10.{k}", lambda *a: read_heights(*a)[0].size),
    "spots": ("x,y,z", "{k},1{k},10.{k}", lambda *a: read_spot_heights(*a)[1].size),
    "cores": ("line,x,cover", "L{k},0.{k},0.05", lambda *a: len(read_cores(*a))),
    "layout": ("file,x1,y1,x2,y2", "L{k},0,{k},4,{k}", lambda *a: len(layout_rows(*a))),
    "picks": ("x,t", "0.{k},2.{k}", lambda *a: read_picks(*a)[0].x.size),
    "named picks": ("bar,x,t", "A,0.{k},2.{k}", lambda *a: read_picks(*a)[0].x.size),
}
DAMAGE = [
    *(
        lambda cells, bad=bad: [bad, *cells[1:]]
        for bad in ("#DIV/0!", "#N/A", "#NV", "#¡VALOR!", "#NAME?", "#ЗНАЧ!", "#####")
    ),
    *(lambda cells, bad=bad: [bad] * len(cells) for bad in ("#REF!", "#####", "n/a", "-")),
    lambda cells: [*cells[:-1], "#DIV/0!"],
    lambda cells: [*cells[:-1], ""],
    lambda cells: cells[:1],
    lambda cells: ["#DIV/0!"],
]


def read(tmp_path, name, at, change, separator=",", warnings=None):
    header, form, count = TABLES[name]
    rows = [form.format(k=k).split(",") for k in range(1, 7)]
    rows[at] = change(rows[at])
    text = "".join(separator.join(row) + "\n" for row in [header.split(","), *rows])
    (tmp_path / "t.csv").write_text(text, "utf-8")
    return count(tmp_path / "t.csv", warnings)


@pytest.mark.parametrize("name", TABLES)
@pytest.mark.parametrize("separator", ",;\t ")
@pytest.mark.parametrize("at", [0, 2, 5])
def test_a_damaged_row_is_refused_by_its_line(tmp_path, name, separator, at):
    assert read(tmp_path, name, at, list, separator) == 6
    for change in DAMAGE:
        with pytest.raises(gh.InputError, match=f"line {at + 2}:"):
            read(tmp_path, name, at, change, separator)


@pytest.mark.parametrize("name", TABLES)
@pytest.mark.parametrize("at", [0, 2, 5])
def test_a_row_that_is_commented_out_is_named(tmp_path, name, at):
    warnings = []
    assert read(tmp_path, name, at, lambda row: ["# " + row[0], *row[1:]], ",", warnings) == 5
    assert [text.rpartition(": ")[2] for text in warnings] == [f"line {at + 2}"]


@pytest.mark.parametrize("name", TABLES)
@pytest.mark.parametrize("comment", ["# levelled on 2 May", "### part 2", "#TODO! check", "####"])
def test_a_comment_is_no_row(tmp_path, name, comment):
    warnings = []
    assert (read(tmp_path, name, 2, lambda _: [comment], ",", warnings), warnings) == (5, [])


@pytest.mark.parametrize("first", ["#A", "%L3", "//server/L3"])
def test_a_name_that_starts_like_a_comment_is_refused(tmp_path, first):
    with pytest.raises(gh.InputError, match=r"line 4: .* could be a name"):
        read(tmp_path, "cores", 2, lambda row: [first, *row[1:]])


def test_a_damaged_row_of_a_bars_size_is_no_comment(tmp_path):
    with pytest.raises(gh.InputError, match="line 4: 'oops'"):
        read(tmp_path, "named picks", 2, lambda row: ["#4", row[1], "oops"])


def test_a_lines_name_keeps_what_looks_like_a_unit(tmp_path):
    (tmp_path / "t.csv").write_text("line,x,cover\npier 3 m,0.4 m,50 mm\npier 3,0.5 m,40 mm\n")
    assert [core[1:4] for core in read_cores(tmp_path / "t.csv")] == [
        ("pier 3 m", 0.4, 0.05),
        ("pier 3", 0.5, 0.04),
    ]


def test_a_bad_row_of_marks_is_named(tmp_path):
    path = impulseradar(tmp_path)
    (tmp_path / "line.mrk").write_text("#REF!\t0\n31\t0\n")
    assert (gh.read(path).marks, "line 1)" in gh.read(path).warnings[0]) == ((30,), True)
