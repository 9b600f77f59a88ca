"""A user's names for objects: their table, and which object each row means."""

import csv
import os
from dataclasses import replace
from pathlib import Path

import ezdxf
import numpy as np
import pytest
from jobs_on_disk import QUICK, User, result, write_grid, write_line
from report_text import page_text, pdf_text
from synthetic import as_dzt, drawn_line

from gprhyp_plugin.formats.object_names import read_names
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.objects import BuriedObject, NameRow
from gprhyp_plugin.reports.client.objects import worth_a_row
from gprhyp_plugin.workflows.site.naming import Naming


def table(tmp_path, text, warnings=None):
    (tmp_path / "names.csv").write_text(text, encoding="utf-8")
    return read_names(tmp_path / "names.csv", warnings)


def test_a_table_is_read_by_its_header_and_keeps_its_text(tmp_path):
    warnings = []
    rows = table(
        tmp_path,
        "Name;Northing (ft);Easting (ft);Depth (in);Utility type;Colour;Notes\n"
        '#4, 1½";10;2,5;;WATER\n'
        "# old;1;1;;gas\n"
        "\n"
        "1.500;0;0;10;steam;dark blue;seen in the pit\n",
        warnings,
    )
    assert rows == (
        NameRow(2, pytest.approx(0.762 + 3.048j), None, '#4, 1½"', "water", "#0060ff"),
        NameRow(5, 0j, pytest.approx(0.254), "1.500", "steam", "#00008b"),
    )
    assert [text[-6:] for text in warnings] == ["line 3"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "needs a header"),
        ("1,2,main", "the header has '1'"),
        ("x,y\n1,2", "needs a header"),
        ("x,y,name,label\n1,2,a,b", "names name twice"),
        ("latitude,longitude,name\n1,2,a", "x and y on the plan"),
        ("x (ft),y,name\n1,2,a", "'y' has no unit"),
        ("x,y,name\n1,,a", "line 2: '' is no number for y"),
        ("x,y,name\n1,2,#REF!", "line 2: '#REF!' is a spreadsheet's error"),
        ("x,y,name\n1,2,", "line 2: gives no name"),
        ("x,y,name\n1,2,gas, old", "line 2 has more cells"),
        ("x,y,color\n1,2,reddish", "line 2: 'reddish' is no color"),
        ("x,y,cover,name\n1,2,800,a", "line 2: a cover of 800 m"),
        ("x,y,name\n1,2," + "a" * 61, "longer than 60"),
        ("PK\x03\x04", "save the table as CSV"),
    ],
)
def test_a_bad_table_is_refused_with_its_cause(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        table(tmp_path, text)


def thing(number, kind, *rows):
    path = np.array(rows, dtype=float)
    return BuriedObject(number, kind, "found", path, 0.95 * path[:, 2], 1.05 * path[:, 2], 0.05)


# Two pipes that cross at 5, 0, a bar over the first, and a stone.
THINGS = [
    thing(1, "pipe", (0, 0, 0.6), (10, 0, 1.4)),
    thing(2, "pipe", (5, -5, 0.5), (5, 5, 0.5)),
    thing(3, "bar", (2, -5, 0.1), (2, 5, 0.1)),
    thing(4, "point", (8, 3, 0.3)),
]


@pytest.mark.parametrize(
    ("place", "cover", "utility", "meant"),
    [
        (7 + 0.2j, None, None, 1),
        (8.1 + 3j, None, None, 4),
        (7 + 0.3j, None, None, "no object lies"),
        (5.05 + 0.04j, None, "gas", "could mean object 1 or 2"),
        (5.05 + 0.04j, 0.55, "gas", 2),
        (5.05 + 0.04j, 1.0, "gas", 1),
        (9 + 0j, 0.7, None, "has that cover"),
        (2 + 0.1j, None, "gas", 1),
        (2 + 0.1j, None, None, 3),
        (2 + 3j, None, "gas", "only bars"),
        (2 + 3j, 0.1, "gas", 3),
    ],
)
def test_a_row_names_one_object_or_says_why_not(place, cover, utility, meant):
    row = NameRow(2, place, cover, "it", utility, None)
    objects, naming = Naming("names.csv", (row,), 0.5).applied(THINGS)
    named = [one.id for one in objects if one.name]
    if isinstance(meant, int):
        assert (named, naming.warnings) == ([meant], [])
    else:
        assert (named, [meant in one for one in naming.warnings]) == ([], [True])


def test_rows_that_differ_on_one_object_name_nothing():
    rows = [
        NameRow(k, 6 + k + 0j, None, None, one, None)
        for k, one in enumerate(["gas"] * 2 + ["water"])
    ]
    assert Naming("n", tuple(rows[:2]), 0.5).applied(THINGS)[0][0].utility == "gas"
    objects, naming = Naming("n", tuple(rows), 0.5).applied(THINGS)
    assert (objects[0].utility, len(naming.unused)) == (None, 3)


def write_pipes(*places):
    for k in range(3):
        as_dzt(drawn_line([(x + k / 500, 0.08, 0.5) for x in places]), Path(f"job/day/L{k}.DZT"))


def named(folder):
    return [(k["id"], round(k["path_m"][0][0], 1)) for k in result(folder)["objects"] if k["name"]]


@pytest.mark.slow
def test_a_name_follows_its_object_through_updates_and_a_move(gprhyp):
    write_pipes(1.0)
    Path("job/names.csv").write_text("x,y,name,type\n1.0,0.2,Feeder,electric\n")
    options = ["--line-spacing", 0.2, "--names", "job/names.csv", *QUICK]
    gprhyp("analyze", "job/day", "-o", "job/out", *options)
    assert named("job/out") == [(1, 1.0)]

    write_pipes(0.4, 1.0)
    os.rename("job", "moved")
    assert "names" not in gprhyp("update", "moved/out", "--jobs", 1).err
    assert named("moved/out") == [(2, 1.0)]

    os.rename("moved", "job")
    write_pipes(0.4)
    assert "line 2, 'Feeder', names no object" in gprhyp("update", "job/out", "--jobs", 1).err
    assert (named("job/out"), result("job/out")["unused_names"][0]["name"]) == ([], "Feeder")

    Path("job/names.csv").write_text("x,y,name,type\n0.4,0.2,Feeder,electric\n")
    assert "3 files were already done" in gprhyp("update", "job/out", "--jobs", 1).out
    with open("job/out/objects.csv") as file:
        assert [(k["name"], k["color"]) for k in csv.DictReader(file)] == [("Feeder", "#e00000")]
    assert "dropped --names" in gprhyp("update", "job/out", "--without", "names", "--jobs", 1).err


@pytest.mark.slow
def test_a_name_follows_the_edits_of_a_grid(gprhyp):
    write_grid()
    Path("names.csv").write_text("x,y,name\n0.2,0.1,first\n0.8,0.1,last\n")
    gprhyp(
        "grid",
        "rods",
        "--line-spacing",
        "3cm",
        "--offset",
        "4cm",
        "--names",
        "names.csv",
        "-o",
        "out",
    )
    assert named("out") == [(1, 0.2), (3, 0.8)]
    user = User(None, "out")
    user.edit("rejected_one", 1)
    user.session.save()
    assert named("out") == [(3, 0.8)]
    assert sum("'first', names no object" in one for one in result()["warnings"]) == 1
    texts = ezdxf.readfile("out/cylinders.dxf").modelspace().query('TEXT[layer=="LABELS"]')
    assert [one.dxf.text for one in texts] == ["cylinder 1", "cylinder 2, last"]


def test_names_without_a_plan_are_reported_and_a_bad_table_stops_the_run(gprhyp):
    write_line("L.DZT")
    Path("names.csv").write_text("x,y,name\n0.2,0,first\n")
    assert "names.csv is not used" in gprhyp("analyze", "L.DZT", "--names", "names.csv", *QUICK).err
    Path("names.csv").write_text("x,y,name\n0.2,?,first\n")
    outcome = gprhyp("analyze", "L.DZT", "--names", "names.csv", "-o", "out", *QUICK)
    assert (outcome.status, "line 2" in outcome.err, Path("out").exists()) == (1, True, False)


@pytest.mark.slow
def test_names_are_in_the_report_and_in_the_terminal(gprhyp):
    write_pipes(1.0)
    gprhyp("analyze", "job/day", "--line-spacing", 0.2, "--pdf", "-o", "out", *QUICK)
    Path("names.csv").write_text("x,y,name,type\n1.0,0.2,Feeder 3 m,electric\n")
    outcome = gprhyp("update", "out", "--names", "names.csv", "--units", "imperial", "--jobs", 1)
    for text in (outcome.out, page_text("out/index.html"), pdf_text("out/report.pdf")):
        text = " ".join(text.split())
        assert "Number 1 “Feeder 3 m (electric)”, a found" in text
        assert "1 Feeder 3 m (electric) pipe found" in text


def test_a_named_object_keeps_its_row_among_many():
    bars = [replace(THINGS[0], id=k, kind="bar", group=1) for k in range(1, 6)]
    bars[2] = replace(bars[2], name="tendon")
    assert [one.id for one in worth_a_row(bars, 3)] == [3]
