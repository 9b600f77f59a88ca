"""What each release offered and stored, as tests/released.py recorded it with that release."""

import json
import shutil
from pathlib import Path

import interface
import pytest
import released
from synthetic import DATA

from gprhyp_plugin.cli.view import open_session

RELEASES = ("2fb0618", "0.2.0")


def offered(release):
    return json.loads((DATA / release / "interface.json").read_text())


@pytest.mark.parametrize("release", RELEASES)
def test_its_python_names_and_options_stay(release):
    interface.check(offered(release))


@pytest.mark.parametrize("kind", released.COMMANDS)
def test_its_json_keys_stay(gprhyp, kind):
    released.write_inputs(kind)
    result = gprhyp(*released.COMMANDS[kind].split(), "--json").json
    for release in RELEASES:
        assert not interface.missing_keys(offered(release)["json"][kind], result), release


def reopened(gprhyp, release, kind):
    """The stored result, a new one in the same folder, and that with the last edit saved."""
    files, result = released.write_inputs(kind), Path(kind, "result.json")
    shutil.copytree(DATA / release / kind, kind)
    then, outcome = (
        json.loads(result.read_text()),
        gprhyp(*released.COMMANDS[kind].split(), "--json"),
    )
    assert "unsaved edits" in outcome.err
    session = open_session([files], Path(kind), {}, jobs=1)
    session.load()
    assert (session.failure, session.unsaved) == (None, True)
    session.save()
    return then, outcome.json, json.loads(result.read_text())


def same(old, new):
    """The same things and edits. Covers that the user gave are exact, and fitted ones near."""
    assert [one["edited"] for one in new] == [one["edited"] for one in old]
    for before, after in zip(old, new, strict=True):
        cover = before["cover_m"]
        assert after["x_m"]["value"] == pytest.approx(before["x_m"]["value"], abs=0.005)
        assert after["cover_m"]["status"] == cover["status"]
        assert cover["low"] <= after["cover_m"]["value"] <= cover["high"]


@pytest.mark.parametrize(("kind", "counts"), [("line", [3]), ("survey", [3, 2, 2])])
@pytest.mark.parametrize("release", RELEASES)
def test_its_edited_lines_open_whole(gprhyp, release, kind, counts):
    then, now, saved = (one["profiles"] for one in reopened(gprhyp, release, kind))
    for before, after in zip(then, now, strict=True):
        same(before["targets"], after["targets"])
        assert after["cores"] == before["cores"]
    assert [len(one["targets"]) for one in saved] == counts


@pytest.mark.slow
def test_its_named_and_drawn_objects_keep_their_numbers(gprhyp):
    then, now, saved = (
        {one["id"]: one for one in result["objects"]}
        for result in reopened(gprhyp, "0.2.0", "survey")
    )
    assert now.keys() == then.keys()
    for objects in (now, saved):
        assert (objects[1]["name"], objects[1]["utility"]) == ("Feeder", "electric")
        assert objects[4]["path_m"] == then[4]["path_m"]


@pytest.mark.slow
@pytest.mark.parametrize("release", RELEASES)
def test_its_edited_grid_opens_whole(gprhyp, release):
    then, now, saved = (one["cylinders"] for one in reopened(gprhyp, release, "grid"))
    same(then, now)
    assert [one["azimuth_deg"]["value"] for one in saved] == [pytest.approx(70)]
