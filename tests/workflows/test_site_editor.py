"""One editor for a site: lasting numbers, one Undo, and edits that can be taken back singly."""

import json
import shutil
from pathlib import Path

import pytest
from jobs_on_disk import User, counts, result, write_deck
from synthetic import DEMO, DEMO_X

import gprhyp_plugin as gh
from gprhyp_plugin.delivery import site as delivery
from gprhyp_plugin.workflows.editing import editor as editors


@pytest.fixture
def user(gprhyp):
    return User(DEMO, "out", offset=0.04, methods="fermat")


@pytest.fixture
def deck(gprhyp):
    write_deck()
    return User("deck", "out", as_grid=False, line_spacing=0.1, methods="fermat", offset=0.0)


def numbers(targets):
    return [one.id for one in targets]


def listed(user):
    return [(k.deed.action, k.standing, k.saved) for k in user.session.editor.journal()]


def take_back(user, entry):
    with user.session.changing() as editor:
        line, deed, *_ = editor.journal()[entry]
        editor.take_back(line, deed.order)


def test_numbers_stay_through_edits_a_save_a_restart_and_other_options(user, gprhyp):
    user.do("reject", 2)
    with pytest.raises(gh.InputError, match="no target 2 now"):
        user.do("reject", 2)
    user.do("core", 3, cover="102mm")
    user.do("set", 1, x=0.85)
    assert numbers(user.targets) == [3, 4, 1, 5]
    user.session.save()
    assert numbers(User(None, "out").targets) == [3, 4, 1, 5]
    gprhyp("update", "out", "--trace-spacing", "8.2mm")
    assert [one["id"] for one in result()["profiles"][0]["targets"]] == [3, 4, 1, 5]


def test_edits_without_numbers_keep_those_from_left_to_right(user):
    user.do("reject", 2)
    user.do("accept", 4)
    (file,) = Path("out/gprhyp-edits").glob("*.json")
    stored = json.loads(file.read_text())
    for state in stored["steps"]:
        del state["numbers"]
    del stored["deeds"], stored["saved_deeds"]
    file.write_text(json.dumps(stored))
    older = User(None, "out")
    assert numbers(older.targets) == [1, 2, 3, 4]
    older.do("reject", 1)
    assert [(one.id, one.edited) for one in older.targets] == [(2, False), (3, True), (4, False)]
    assert [action for action, *_ in listed(older)] == ["earlier edit"] * 2 + ["reject"]


def test_any_one_edit_is_taken_back_and_the_others_stay(user):
    found = user.targets
    user.do("reject", 1)
    user.do("set", 2, cover=0.075)
    user.do("core", 3, cover="102mm")
    user.do("reject", 5)
    cored = user.targets[2].cover.value
    again = User(None, "out")
    take_back(again, 0)
    assert numbers(again.targets) == [1, 2, 3, 4]
    assert [one.cover.value for one in again.targets[1:]] == pytest.approx([0.075, 0.102, cored])
    take_back(again, 2)
    take_back(again, 1)
    assert [one.to_dict() for one in again.targets] == [one.to_dict() for one in found[:4]]
    again.do("undo")
    assert again.targets[1].cover.value == 0.075


def test_an_edit_that_a_later_one_builds_on_is_not_taken_back(user):
    user.do("set", 2, cover=0.075)
    user.do("set", 2, radius=0.01)
    with pytest.raises(gh.InputError, match="a later edit builds on that one"):
        take_back(user, 0)
    take_back(user, 1)
    take_back(user, 0)
    assert not any(one.edited for one in user.targets)


def test_one_undo_runs_through_all_lines_and_the_list_says_what_is_saved(deck):
    deck.do("reject", 1, line=3)
    deck.do("check", line=1)
    deck.session.save()
    assert [one.get("checked") for one in result()["profiles"]] == [True, None, None]
    deck.do("reject", 2, line=2)
    user = User(None, "out")
    assert [saved for *_, saved in listed(user)] == [True, True, False]
    assert [len(one.targets) for one in user.session.editor.site.lines] == [3, 2, 2]
    assert [user.do("undo")[0] for _ in range(2)] == [2, 1]
    assert listed(user) == [("reject", "in force", True), ("check", "undone", False)]
    assert [user.do("redo")[0] for _ in range(2)] == [1, 2]
    assert user.do("redo") is None


def test_a_cored_target_cannot_be_moved_off_its_core(user):
    user.do("core", 3, cover="102mm")
    user.do("reject", 2)
    for action, values in (("set", {"x": 0.56}), ("move", {"x": DEMO_X[1], "time": 1.3})):
        with pytest.raises(gh.InputError, match="has a core"):
            user.do(action, 3, **values)


@pytest.mark.parametrize("values", [{"x": 1.5}, {"x": -0.1}, {"time": -1}, {"cover": 5}])
def test_no_target_is_put_outside_the_record(user, values):
    with pytest.raises(gh.InputError, match="that place lies"):
        user.do("set", 1, **values)
    assert not user.session.unsaved


def test_an_offer_lapses_with_the_next_edit(user):
    offer = user.session.editor.line(1).refitted(2)
    assert offer.worse is None
    user.do("reject", 1)
    with pytest.raises(gh.InputError, match="since that was offered"):
        user.session.editor.apply(offer)


def test_an_edit_that_cannot_be_stored_does_not_show(deck, monkeypatch):
    def refuse(*_, **__):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(editors, "write_bytes", refuse)
    with pytest.raises(gh.InputError, match="cannot be stored"):
        deck.do("reject", 1)
    assert (len(deck.session.editor.site.targets), listed(deck)) == (9, [])


def test_a_window_takes_up_what_another_has_stored(deck):
    other = User(None, "out")
    assert len(other.on(2)) == 3
    deck.do("reject", 1, line=2)
    assert other.session.editor.refresh()
    assert (len(other.session.editor.site.targets), numbers(other.on(2))) == (8, [2, 3])
    assert not other.session.editor.refresh()


def test_a_hole_is_judged_with_the_unsaved_edits(user):
    def verdict():
        return user.session.editor.drilling(0.02, 0.1).answer([(DEMO_X[1], 0)])[0].verdict

    assert verdict() == "blocked"
    user.do("reject", 2)
    assert verdict() == "unseen"


def test_a_finished_site_opens_without_a_run_and_a_changed_one_does_not(deck, monkeypatch):
    deck.do("reject", 1, line=2)
    deck.session.save()
    runs, run_site = [], delivery.run_site
    monkeypatch.setattr(delivery, "run_site", lambda *k: runs.append(1) or run_site(*k))
    site = User(None, "out").session.editor.site
    assert [one.to_dict() for one in site.objects] == result()["objects"]
    assert ([len(one.targets) for one in site.lines], runs) == ([*counts().values()], [])
    shutil.copy("deck/L0.DZT", "deck/L3.DZT")
    assert len(User(None, "out").session.editor.site.lines) == 4
    (kept,) = Path("out/.gprhyp").rglob("found-*")
    kept.write_bytes(kept.read_bytes()[:1000])
    assert (len(User(None, "out").session.editor.site.lines), len(runs)) == (4, 2)


def test_a_target_that_was_added_on_no_echo_cannot_pass(gprhyp, shared):
    slab = shared / "data/public/charisma/Lab_specimen_data.DZT"
    user = User(slab, "out", min_cover=0.04, methods="fermat")
    (number,) = user.do("add", x=1.39, time=2.4, force=True)
    user.do("refit", 5)
    user.session.save()
    checks = {k["id"]: k["cover_check"] for k in result()["profiles"][0]["targets"]}
    assert (checks[number], checks[5]) == ("uncertain", "pass")
