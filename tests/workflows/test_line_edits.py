"""Edits as the page makes them, and what later runs do with them."""

import json
import shutil
from pathlib import Path

import cubes
import numpy as np
import pytest
from jobs_on_disk import User
from synthetic import DATA, DEMO, DEMO_X, as_dzt, drawn_line

import gprhyp_plugin as gh


@pytest.fixture
def user(gprhyp):
    return User(DEMO, "out", offset=0.04)


def analyzed(gprhyp, *options):
    return gprhyp("analyze", DEMO, "-o", "out", "--json", *options).json["profiles"][0]


def places(entry):
    return [target["x_m"]["value"] for target in entry["targets"]]


def test_sliders_set_a_target_by_eye_and_undo_brings_it_back(user):
    before = user.targets[1]
    user.do("set", 2, permittivity=12)
    assert user.targets[1].apex_time == pytest.approx(before.apex_time)
    user.do("set", 2, cover=0.09)
    user.do("set", 2, radius=0.02)
    assert (len(user.targets), user.targets[1].model[1:]) == (5, (0.09, 12, 0.02))
    for _ in range(3):
        user.do("undo")
    assert (user.targets[1], user.session.unsaved) == (before, False)


def test_a_click_on_no_curve_adds_nothing(user):
    for x, time in [(0.5, -0.2), (0.45, 0.1), (1.2, 4.5), (0.65, 2.6), (9, 1)]:
        with pytest.raises(gh.InputError, match=r"no curve|that place lies"):
            user.do("add", x=x, time=time)
    assert not user.session.unsaved


def test_a_rejected_target_comes_back_as_it_was_found(user):
    before = user.targets[3]
    with pytest.raises(gh.InputError, match="already a target"):
        user.do("add", x=0.78, time=before.apex_time + 0.1)
    user.do("reject", 4)
    assert user.do("add", x=0.78, time=before.apex_time + 0.1) == (4,)
    assert user.targets[3].cover.value == pytest.approx(before.cover.value, rel=0.02)
    user.session.save()
    saved = json.loads(Path("out/result.json").read_text())["profiles"][0]["targets"][3]
    assert saved["fits"]["m1"]["cover_m"] == pytest.approx(
        before.fits["m1"].values["cover_m"], rel=0.05
    )


def test_a_candidate_is_accepted_or_dismissed(gprhyp):
    least, second = sorted(one.confidence for one in gh.analyze(DEMO, offset=0.04).targets)[:2]
    between = (least + second) / 2
    user = User(DEMO, "out", offset=0.04, min_confidence=between)
    ((x, time, _),) = user.session.editor.site.lines[0].candidates
    assert user.do("add", x=x, time=time, force=True) == (5,)
    assert not user.session.editor.site.lines[0].candidates
    assert [one.model.x for one in user.targets if one.edited] == [pytest.approx(x, abs=0.02)]
    user.do("undo")
    user.do("dismiss", x=x, time=time)
    user.session.save()
    assert analyzed(gprhyp, "--offset", 0.04, "--min-confidence", between)["candidates"] == []


def test_unsaved_edits_reopen_but_stay_out_of_results(user, gprhyp):
    user.do("reject", 1)
    user.do("set", 2, cover=0.05)
    again = User(DEMO, "out")
    assert [one.to_dict() for one in again.targets] == [one.to_dict() for one in user.targets]
    assert again.session.unsaved
    outcome = gprhyp("analyze", DEMO, "-o", "out", "--offset", 0.04)
    assert ("5 targets" in outcome.out, "unsaved edits in out" in outcome.err) == (True, True)


def test_edits_outlast_another_detector_and_other_settings(user, gprhyp):
    user.do("reject", 2)
    user.do("accept", 4)
    user.session.save()
    assert places(analyzed(gprhyp, "--min-confidence", 0.999)) == [pytest.approx(0.77, abs=0.003)]
    blind = User(DEMO, "out")  # it finds nothing, and must still remember what was rejected
    blind.do("accept", 4)
    blind.session.save()
    entry = analyzed(gprhyp, "--offset", 0.04, "--permittivity", 9)
    assert places(entry) == pytest.approx(np.delete(DEMO_X, 1), abs=0.003)
    assert entry["targets"][2]["permittivity"]["value"] == 9
    stretched = analyzed(gprhyp, "--offset", 0.04, "--trace-spacing", "9.6mm")
    assert places(stretched) == pytest.approx(1.2 * np.delete(DEMO_X, 1), abs=0.005)


def test_a_core_on_an_added_target_calibrates_the_other_lines(gprhyp):
    for name, strength in (("a", 0.022), ("b", 0.5)):
        as_dzt(drawn_line([(0.3, 0.06, 0.5), (0.8, 0.06, strength)]), Path(f"day/{name}.DZT"))
    user = User("day", "out", offset=0.0, min_confidence=0.85)
    assert len(user.targets) == 1
    user.do("add", x=0.8, time=1.05, force=True)
    user.do("core", 2, cover="57mm")
    user.session.save()
    a, b = json.loads(Path("out/result.json").read_text())["profiles"]
    assert (a["targets"][1]["cover_m"]["value"], b["calibration"]["elsewhere"]) == (0.057, True)
    assert b["targets"][0]["cover_m"]["value"] == pytest.approx(0.057, abs=0.002)


def test_edits_of_a_line_alone_reach_its_folders_results(gprhyp):
    for name in "ab":
        as_dzt(drawn_line([(0.3, 0.06, 0.5), (0.8, 0.06, 0.5)]), Path(f"day/{name}.DZT"))
    user = User("day/b.DZT", None)
    user.do("reject", 1)
    user.session.save()
    profiles = gprhyp("analyze", "day", "--jobs", 1, "--json").json["profiles"]
    assert [len(one["targets"]) for one in profiles] == [2, 1]


@pytest.mark.slow
def test_edits_of_format_1_open_whole(gprhyp):
    Path("out").mkdir()
    shutil.copy(DATA / "version_1/line_edits.json", "out/edits.json")
    (stored,) = json.loads(Path("out/edits.json").read_text())["targets"]
    targets = User(DEMO, "out").targets
    assert [target.x.value for target in targets] == pytest.approx(DEMO_X[1:], abs=0.003)
    assert targets[0].cover.to_dict() == stored["cover_m"]
    assert analyzed(gprhyp)["targets"][0]["cover_m"] == stored["cover_m"]

    rod = cubes.Rod(0.4, 0.3, 0.1, 70, 0, 0.35, 0.01)
    for k, line in enumerate(cubes.grid([rod], width=0.8, lines=21, traces=54, window=6)):
        as_dzt(line, Path(f"g/L{k}.DZT"), antenna=b"?")
    Path("old").mkdir()
    shutil.copy(DATA / "version_1/grid_edits.json", "old/edits.json")
    (one,) = User("g", "old").cylinders
    assert (one.azimuth.value, one.axis.ground.index) == pytest.approx((80, 2.5))


def test_edits_of_other_data_are_not_applied_or_overwritten(user):
    user.do("reject", 1)
    with pytest.raises(gh.InputError, match="edits of other data"):
        User(as_dzt(drawn_line([]), Path("other.DZT")), "out")
