"""Folders without a project file: those that commit 2fb0618 wrote, and those of `save`."""

import os
import shutil
from pathlib import Path

import pytest
import released
from jobs_on_disk import QUICK, User, counts, result, write_deck, write_line
from synthetic import DATA

import gprhyp_plugin as gh


def older_job(kind):
    """It has moved since, and is opened from elsewhere."""
    Path("job").mkdir()
    os.chdir("job")
    released.write_inputs(kind)
    shutil.copytree(DATA / "2fb0618" / kind, kind)
    os.chdir("..")
    return Path("job", kind)


def edited(folder):
    document = result(folder)
    lists = [document["cylinders"]] if "cylinders" in document else None
    lists = lists or [one["targets"] for one in document["profiles"]]
    return [[(one["edited"], one["cover_m"]["status"]) for one in things] for things in lists]


@pytest.mark.parametrize(
    ("kind", "line"), [("line", 1), ("survey", 3), pytest.param("grid", 1, marks=pytest.mark.slow)]
)
@pytest.mark.slow
def test_it_becomes_a_project_with_all_its_edits(gprhyp, kind, line):
    folder = older_job(kind)
    then, originals = edited(folder), len([*folder.rglob("edits*.json")])
    assert "unsaved edits" in gprhyp("update", folder, "--jobs", 1).err
    assert edited(folder) == then
    assert "cover_check" in result(folder) | result(folder)["profiles"][0]
    assert len([*folder.glob("gprhyp-edits/version-1/**/edits*.json")]) == originals

    user = User(None, folder)
    user.session.save()
    assert sum(map(len, edited(folder))) == sum(map(len, then)) - 1
    user.do("undo", line=line)
    user.session.save()
    assert edited(folder) == then


@pytest.mark.slow
def test_its_lines_may_have_been_renamed_and_added_to(gprhyp):
    folder = older_job("survey")
    Path("job/deck/L1.DZT").rename("job/deck/L1 east.DZT")
    write_line("job/deck/L3.DZT", 9)
    gprhyp("update", folder, "--jobs", 1)
    assert list(counts(folder).items())[1:] == [
        ("deck/L1 east.DZT", 2),
        ("deck/L2.DZT", 3),
        ("deck/L3.DZT", 3),
    ]


@pytest.mark.slow
def test_its_data_folder_may_have_been_renamed(gprhyp):
    folder = older_job("survey")
    Path("job/deck").rename("job/span 2")
    gprhyp("update", folder, "--jobs", 1)
    assert list(counts(folder).values()) == [3, 2, 3]


@pytest.mark.slow
def test_its_grid_may_have_lost_a_line(gprhyp):
    folder = older_job("grid")
    then = edited(folder)
    gprhyp("update", folder)
    Path("job/rods/L20.DZT").unlink()
    gprhyp("update", folder)
    assert edited(folder) == then


def test_damaged_edits_are_named_and_stay(gprhyp):
    Path("out/lines/L0").mkdir(parents=True)
    Path("out/lines/L0/edits.json").write_text('{"data": "0"}')
    for command in (["analyze", *write_deck(count=2), "-o", "out", *QUICK], ["update", "out"]):
        assert "out/lines/L0/edits.json: is damaged" in gprhyp(*command).err
    assert Path("out/lines/L0/edits.json").exists()


def test_what_python_saved_goes_on(gprhyp):
    write_deck(count=2)
    gh.analyze_site("deck", offset=0, methods="fermat").save("out", min_cover="5cm")
    write_line("deck/L2.DZT", 2)
    assert "warning" not in gprhyp("update", "out", "--jobs", 1).err
    assert (len(counts()), result()["cover_check"]["min_cover_m"]) == (3, 0.05)
