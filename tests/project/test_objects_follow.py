"""Edits of objects reach every file, and outlast saves, later runs and earlier versions."""

import csv
import shutil
from pathlib import Path

import ezdxf
import pytest
from jobs_on_disk import User, result, write_deck, write_grid
from report_text import page_text
from synthetic import DATA

pytestmark = pytest.mark.slow


def deck(**given):
    write_deck(count=4)
    return User("deck", "out", False, line_spacing=0.1, methods="fermat", offset=0.0, **given)


def places():
    return {one["id"]: round(one["path_m"][0][0], 1) for one in result()["objects"]}


def test_they_reach_every_file_and_are_disclosed(gprhyp):
    user = deck(min_cover=0.1, volume=True, pdf=True)
    user.edit("rejected_one", 2)
    user.edit("named", 3, name="Feeder", utility="electric")
    assert user.edit("drawn", [0.35, 0.35 + 0.3j], (0.1, 0.14), snap=False) == 4
    assert "unsaved edits" in gprhyp("update", "out", "--jobs", 1).err
    assert places() == {1: 0.2, 2: 0.5, 3: 0.8}
    user.session.save()
    said = gprhyp("update", "out", "--jobs", 1, "--min-cover", "9cm")
    assert "8 fail" in said.out
    assert "edits" not in said.err
    assert list(places()) == [1, 3, 4]
    with open("out/objects.csv", encoding="utf-8-sig") as table:
        assert [(k["id"], k["name"]) for k in csv.DictReader(table)] == [
            ("1", ""),
            ("3", "Feeder"),
            ("4", ""),
        ]
    drawn = ezdxf.readfile("out/plan.dxf").modelspace()
    assert sum(one.dxf.layer == "TARGETS_REJECTED" for one in drawn) == 4
    changes = [(one["object"], one["action"]) for one in result()["changes"]]
    assert changes == [(4, "set by eye"), (2, "rejected"), (3, "named")]
    text = page_text("out/index.html")
    assert "rejected 1 object" in text
    assert "With the rejected objects went 4 readings" in text
    holes = gprhyp(
        "holes", "out", "--diameter", "2cm", "--depth", "8cm", "--json", "--at", "0.5,0.1"
    )
    assert holes.json["holes"][0]["verdict"] != "blocked"
    gprhyp("update", "out", "--ignore-edits", "--jobs", 1)
    assert places() == {1: 0.2, 2: 0.5, 3: 0.8}


def test_numbers_stay_when_edits_of_lines_have_the_site_traced_anew(gprhyp):
    user = deck()
    for line in range(1, 5):
        user.do("reject", 1, line=line)
    user.session.save()
    assert (places(), list(user.objects)) == ({2: 0.5, 3: 0.8}, [2, 3])
    gprhyp("update", "out", "--permittivity", 7, "--jobs", 1)
    assert places() == {2: 0.5, 3: 0.8}
    assert User(None, "out").edit("drawn", [0.35 + 0.1j], snap=False) == 4


def test_a_name_from_the_workbench_goes_before_the_table(gprhyp):
    Path("names.csv").write_text("x (m), y (m), name\n0.2, 0.1, West\n0.8, 0.1, East\n")
    user = deck(names="names.csv")
    user.edit("named", 1, name="Tendon")
    user.edit("named", 3, color="dark blue")
    user.session.save()
    names = [(one["name"], one["color"]) for one in result()["objects"]]
    assert names == [("Tendon", None), (None, None), ("East", "#00008b")]


def test_they_hold_from_analyze_to_grid_and_after_a_core(gprhyp):
    user = deck()
    user.edit("rejected_one", 1)
    user.edit("split", 2, 0.5 + 0.1j)
    user.session.save()
    Path("cores.csv").write_text("L1, 0.8, 0.075")
    options = ["--line-spacing", 0.1, "--offset", 0, "--cores", "cores.csv", "--json"]
    objects = gprhyp("grid", "deck", "-o", "out", *options).json["objects"]
    assert [one["id"] for one in objects] == [2, 3, 4]
    plain = gprhyp("grid", "deck", "-o", "plain", *options).json["objects"][1]["path_m"]
    ends = objects[2]["path_m"][0][2], objects[0]["path_m"][-1][2]
    assert ends == pytest.approx((plain[0][2], plain[-1][2]), rel=0.02)
    assert min(ends) > 1.1 * user.objects[2].path[0, 2]


def test_a_grids_edits_of_format_2_open_with_every_step(gprhyp):
    """Commit 4847482 set one rod by eye, accepted one, fitted one again, added one, saved, and
    rejected the second."""
    write_grid()
    shutil.copytree(DATA / "4847482", "out/gprhyp-edits")
    outcome = gprhyp("grid", "rods", "--line-spacing", "3cm", "-o", "out", "--json")
    assert "unsaved edits" in outcome.err
    assert list(places()) == [1, 2, 3, 4]
    covers = [one["cover_m"]["value"] for one in outcome.json["cylinders"]]
    assert covers == pytest.approx([0.07, 0.0981, 0.1683, 0.0981], abs=0.002)
    actions = [one["action"] for one in outcome.json["changes"]]
    assert actions == ["set by eye", "confirmed", "set by eye", "refitted"]
    user, steps = User(None, "out"), []
    for _ in range(6):
        steps.append("".join("*" if one.edited else "-" for one in user.cylinders))
        user.do("undo")
    assert steps == ["***", "****", "***", "**-", "*--", "---"]
    for _ in range(5):
        user.do("redo")
    user.edit("named", 3, name="Last")
    assert {k: one.name for k, one in User(None, "out").objects.items()} == {
        1: None,
        2: None,
        3: "Last",
    }
