"""What commit 2fb0618 offered and stored. tests/released.py recorded data/2fb0618 with it."""

import json
import shutil
from pathlib import Path

import interface
import pytest
import released
from synthetic import DATA

from gprhyp_plugin.cli.view import open_session

STORED = DATA / "2fb0618"
RELEASED = json.loads((STORED / "interface.json").read_text())


def test_its_python_names_and_options_stay():
    interface.check(RELEASED)


@pytest.mark.parametrize("kind", released.COMMANDS)
def test_its_json_keys_stay(gprhyp, kind):
    released.write_inputs(kind)
    result = gprhyp(*released.COMMANDS[kind].split(), "--json").json
    assert not interface.missing_keys(RELEASED["json"][kind], result)


def reopened(gprhyp, kind):
    """The stored result, a new one in the same folder, and that with the last edit saved."""
    files, result = released.write_inputs(kind), Path(kind, "result.json")
    shutil.copytree(STORED / kind, kind)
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
def test_its_edited_lines_open_whole(gprhyp, kind, counts):
    then, now, saved = (one["profiles"] for one in reopened(gprhyp, kind))
    for before, after in zip(then, now, strict=True):
        same(before["targets"], after["targets"])
        assert after["cores"] == before["cores"]
    assert [len(one["targets"]) for one in saved] == counts


@pytest.mark.slow
def test_its_edited_grid_opens_whole(gprhyp):
    then, now, saved = (one["cylinders"] for one in reopened(gprhyp, "grid"))
    same(then, now)
    assert [one["azimuth_deg"]["value"] for one in saved] == [pytest.approx(70)]
