"""Editing a site's objects: what each edit makes, and what a later run makes of it."""

import json
from dataclasses import replace

import numpy as np
import pytest
from drawn_again import editor_of, empty_strokes, found_on, made, redrawn
from drawn_sites import Drawn, Thing, scored

import gprhyp_plugin as gh
from gprhyp_plugin.model.objects import is_by_eye, places_of
from gprhyp_plugin.model.presentation import Presentation
from gprhyp_plugin.workflows.drilling.holes import Drilling
from gprhyp_plugin.workflows.editing.objects import ObjectEditor
from gprhyp_plugin.workflows.editing.shapes import feet, part

pytestmark = pytest.mark.slow

STRAIGHT = Thing([(0.15, -0.2, 0.08), (0.35, 1.1, 0.08)])
BENT = Thing([(0.55, -0.2, 0.13), (0.62, 0.4, 0.14), (1.1, 1.1, 0.13)], 0.8, smooth=True)
SLAB = Drawn((1.2, 0.9), 0.1, [STRAIGHT, BENT], depth=0.22, clutter=0.01)
SHALLOW, DEEP = (0.06, 0.1), (0.12, 0.16)
ON_THE_STRAIGHT = [0.2 + 0.02j, 0.3 + 0.88j]
ON_NOTHING = [1.0 + 0.05j, 1.1 + 0.5j]


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    site = found_on(SLAB, tmp_path_factory.mktemp("slab"))
    site = site.with_objects(site.links)  # less a few specks of clutter
    assert [(one.id, bool(one.cylinder)) for one in site.objects] == [(1, True), (2, False)]
    return site


@pytest.fixture
def editor(found, tmp_path):
    return editor_of(found, tmp_path)


def do(editor, method, *arguments, **keywords):
    proposal = getattr(editor, method)(*arguments, **keywords)
    assert proposal.worse is None
    editor.apply(proposal)
    return proposal.deed.numbers


def shown(editor):
    return [one.to_dict() for one in editor.objects]


def later(editor, objects):
    """As a run that finds these objects opens the edits."""
    numbered = [replace(one, id=k) for k, one in enumerate(objects, 1)]
    return ObjectEditor(editor.automatic.with_objects(numbered), editor.file)


def verdict(editor, place, depth):
    drilling = Drilling(editor.applied(editor.automatic).to_dict(), 0.02, depth, 0.0)
    return drilling.judged(np.array([place]))[0].verdict


@pytest.mark.parametrize("thing", [STRAIGHT, BENT])
def test_a_rough_stroke_or_a_click_gives_the_whole_pipe_with_honest_covers(found, tmp_path, thing):
    for score in redrawn(SLAB, found, thing, tmp_path).values():
        assert (score["whole"].all(), score["false"].any(), score["asks"].any()) == (1, 0, 0)
        assert (score["holds"].mean() > 0.95, score["width"].max() < 0.2) == (True, True)
        assert np.abs(score["error"]).max() < 0.06
        assert score["aside"].max() < 0.25


def test_a_stroke_over_nothing_is_refused_or_kept_as_drawn(editor, found, tmp_path):
    assert not any(empty_strokes(SLAB, found, tmp_path))
    with pytest.raises(gh.InputError, match="no echo"):
        editor.drawn(ON_NOTHING, DEEP)
    middle = np.mean(ON_NOTHING)
    assert verdict(editor, middle, 0.09) == "clear"
    (number,) = do(editor, "drawn", ON_NOTHING, DEEP, snap=False)
    one = editor.object(number)
    assert (is_by_eye(one), one.cylinder.cover.status) == (True, "fixed")
    assert np.r_[one.cover_low, one.cover_high] == pytest.approx(0.14)
    assert verdict(editor, middle, 0.09) == "blocked"
    checks = [site.cover_check(0.02) for site in (found, editor.applied(found))]
    assert [one["verdict"] for one in checks] == ["pass", "uncertain"]


def test_a_rejected_object_blocks_nothing_until_it_is_drawn_again(editor, found):
    old, place = editor.object(1), 0.25 + 0.45j
    assert (verdict(editor, place, 0.1), found.cover_check(0.1)["verdict"]) == ("blocked", "fail")
    do(editor, "rejected_one", 1)
    site = editor.applied(found)
    assert (verdict(editor, place, 0.1), site.cover_check(0.1)["verdict"]) == ("clear", "pass")
    lines = site.to_dict(Presentation(min_cover=0.1))["profiles"]
    assert {k["cover_check"]["counts"]["fail"] for k in lines} == {0}
    assert do(editor, "drawn", ON_THE_STRAIGHT, SHALLOW) == (3,)
    assert ([k.id for k in editor.objects], [k.id for k in editor.rejected]) == ([2, 3], [1])
    assert set(editor.object(3).targets) == set(old.targets)
    assert editor.applied(found).cover_check(0.1) == found.cover_check(0.1)


def test_a_drawing_neither_doubles_nor_deletes_an_object_unasked(editor):
    with pytest.raises(gh.InputError, match="object 1 already"):
        editor.drawn(ON_THE_STRAIGHT, SHALLOW)
    assert editor.drawn(ON_THE_STRAIGHT, SHALLOW, snap=False).worse.code == "drawn_twice"
    do(editor, "rejected_one", do(editor, "split", 1, 0.26 + 0.5j)[0])
    offer = editor.drawn(ON_THE_STRAIGHT, SHALLOW)
    assert (offer.worse.code, offer.deed.numbers) == ("drawn_over", (4, 3))
    assert [one.id for one in offer.state.objects] == [2, 4]


def test_a_split_loses_nothing_and_a_join_undoes_it(editor):
    old = editor.object(2)
    do(editor, "named", 2, name="Main")
    parts = [editor.object(k) for k in do(editor, "split", 2, 0.6 + 0.3j)]
    assert [(k.id, k.name, k.open_ends) for k in parts] == [(2, "Main", 1), (3, "Main", 1)]
    assert sorted(parts[0].targets + parts[1].targets) == sorted(old.targets)
    assert editor.joined(1, 2).worse.code in ("join_off_course", "join_at_other_cover")
    do(editor, "joined", 2, 3)
    new = editor.object(2)
    assert (new.length, set(new.targets)) == (pytest.approx(old.length), set(old.targets))
    assert (new.cover_low.min(), len(editor.objects)) == (old.cover_low.min(), 2)


def test_an_extension_follows_the_echo_and_stops_with_it(editor):
    do(editor, "rejected_one", do(editor, "split", 2, 0.66 + 0.5j)[1])
    assert editor.object(2).length < 0.6
    do(editor, "extended", 2, [0.78 + 0.7j, 0.95 + 0.88j])
    score = scored(replace(SLAB, things=[BENT]), [editor.object(2)])
    assert (score["traced"].mean() > 0.95, score["holds"].mean() > 0.95) == (True, True)
    with pytest.raises(gh.InputError, match="no echo"):
        editor.extended(2, [1.2 + 0.5j])


def test_only_the_rows_that_were_moved_are_set_by_eye(editor):
    old, rows = editor.object(2), editor.object(2).path.round(4)
    rows[4] += (0.02, 0, 0.01)
    do(editor, "reshaped", 2, rows)
    new = editor.object(2)
    assert np.flatnonzero(new.cover_low == new.cover_high).tolist() == [4]
    assert np.delete(new.cover_low, 4) == pytest.approx(np.delete(old.cover_low, 4), abs=1e-4)
    do(editor, "refitted", 2)
    assert not is_by_eye(editor.object(2))
    assert scored(replace(SLAB, things=[BENT]), [editor.object(2)])["aside"].max() < 0.25


def test_a_fit_that_would_cut_an_object_short_is_only_offered(editor):
    do(editor, "extended", 1, [0.35 + 0.9j, 1.1 + 0.9j], snap=False)
    assert editor.refitted(1).worse.code == "fit_shorter"


@pytest.mark.parametrize(
    ("method", "arguments", "message"),
    [
        ("set_by_eye", (1, {"dip": 20}), "rise above the surface"),
        ("set_by_eye", (1, {"y": 0.8}), "leave the scanned area"),
        ("set_by_eye", (1, {"depth": 0.1}), "must be one of"),
        ("set_by_eye", (2, {"cover": 0.1}), "not straight"),
        ("reshaped", (1, [(0.2, 0, 0.1), (0.3, 0.9, -0.01)]), "rise above the surface"),
        ("reshaped", (1, [(0.2, 0), (0.3, 0.9)]), "rows of x, y and cover"),
        ("drawn", ([0.5, 5],), "leave the scanned area"),
        ("drawn", ([np.nan],), "places on the plan"),
        ("drawn", ([0.5], (0.2, 0.1)), "top and then its bottom"),
        ("split", (1, 0.9 + 0.1j), "not on object 1"),
        ("split", (1, 0.18), "nothing on one side"),
        ("joined", (1, 1), "another object"),
        ("extended", (1, [0.25 + 0.45j]), "on the object already"),
        ("named", (1, None, None, "plaid"), "no color"),
        ("named", (1, None, None, None, "point"), "must be one of"),
        ("accepted", (7,), "select an object"),
    ],
)
def test_bad_input_is_refused_in_plain_words(editor, method, arguments, message):
    with pytest.raises(gh.InputError, match=message):
        getattr(editor, method)(*arguments)


def test_what_is_shown_is_what_is_stored_and_any_edit_can_be_taken_back(editor, found):
    do(editor, "set_by_eye", 1, {"cover": 0.09, "radius": 0.02})
    do(editor, "split", 2, 0.6 + 0.3j)
    do(editor, "drawn", ON_NOTHING, DEEP, snap=False)
    do(editor, "named", 4, utility="Gas")
    again = ObjectEditor(found, editor.file)
    assert json.dumps(shown(again)) == json.dumps(shown(editor))
    again.apply(again.taken_back(again.history.deeds[1].order))
    assert [(k.id, k.edited, k.color) for k in again.objects] == [
        (1, True, None),
        (2, False, None),
        (4, True, "#ffd400"),
    ]
    assert do(again, "drawn", [0.9 + 0.1j], DEEP, snap=False) == (5,)


def test_numbers_stay_when_a_later_run_finds_other_objects_in_another_order(editor, found):
    straight, bent = found.objects
    do(editor, "named", 2, name="Main")
    new = replace(straight, path=straight.path + np.array([0.7, 0, 0]), cylinder=None, targets=())
    objects = later(editor, [new, bent, straight]).objects
    assert [(k.id, k.name, k.path[0, 0]) for k in objects] == [
        (1, None, straight.path[0, 0]),
        (2, "Main", bent.path[0, 0]),
        (3, None, new.path[0, 0]),
    ]
    (warning,) = later(editor, [straight]).applied(found).left_out
    assert warning.code == "named_object_lost"


def test_what_was_accepted_stays_whatever_a_later_run_finds(found, tmp_path):
    straight, bent = found.objects
    editor = editor_of(found.with_objects([straight, replace(bent, status="suspected")]), tmp_path)
    do(editor, "accepted", 2)
    for objects in (editor.automatic.objects, [straight], [straight, part(bent, 0, 0.3)]):
        _, kept = later(editor, objects).objects
        assert (kept.id, kept.status, kept.edited) == (2, "found", True)
        assert [one.code for one in kept.notices] == ["accepted_by_user"]
        assert kept.path == pytest.approx(bent.path)


def test_an_edit_takes_nothing_that_the_user_has_not_seen(found, tmp_path):
    """A stub was rejected, and a later run finds a long pipe there."""
    straight, bent = found.objects
    editor = editor_of(found.with_objects([straight, part(bent, 0, 0.3)]), tmp_path)
    do(editor, "rejected_one", 2)
    _, rest = later(editor, found.objects).objects
    assert (rest.id, rest.length) == (3, pytest.approx(bent.length - 0.3, abs=0.06))


def test_a_later_run_that_finds_what_was_drawn_does_not_double_it(found, tmp_path):
    editor = editor_of(found.with_objects(found.objects[:1]), tmp_path)
    (number,) = do(editor, "drawn", [0.6 + 0.3j], DEEP)
    assert [one.id for one in later(editor, found.objects).objects] == [1, number]


def test_a_drawing_follows_a_new_ground_and_what_is_set_by_eye_does_not(editor, tmp_path):
    do(editor, "rejected_one", 2)
    do(editor, "drawn", [0.6 + 0.3j], DEEP)
    do(editor, "drawn", ON_NOTHING, DEEP, snap=False)
    slower = found_on(SLAB, tmp_path, permittivity=11)
    again = ObjectEditor(slower, editor.file)
    covers = [
        np.median(k.path[:, 2]) for k in (again.object(3), slower.objects[1], editor.object(3))
    ]
    assert covers[0] == pytest.approx(covers[1], rel=0.02)
    assert covers[0] < 0.85 * covers[2]
    assert again.object(4).path[:, 2] == pytest.approx(0.14)


def test_the_four_panels_need_no_cube_from_the_run(found, tmp_path):
    lean = replace(found, underground=replace(found.underground, cube=None, cleaned=None))
    editor = editor_of(lean, tmp_path)
    axis = editor.cylinder_of(1).axis
    cut, t = editor.views.cut(axis, across=False), editor.views.cube.whole.t
    crest = np.median(t[np.abs(cut.signal[30:-30]).argmax(axis=1)])
    assert crest == pytest.approx(np.nanmedian(cut.curve(axis)), abs=0.25 / SLAB.frequency)


def test_the_real_mesh(shared, tmp_path):
    found = gh.analyze_site(shared / "data/field/conquest/mesh.gpz", methods="fermat")._site
    editor = editor_of(found, tmp_path)
    wires = [one for one in found.links if one.kind == "bar"]
    assert len(wires) >= 14
    for wire in wires:
        offer = editor.refitted(wire.id)
        assert made(offer).length > 0.9 * wire.length
        shallower = wire.cover_low.min() < 0.8 * made(offer).cover_low.min()
        assert (offer.worse and offer.worse.code) == ("fit_promises_more" if shallower else None)
    for one in (one for one in found.links if one.kind == "pipe"):
        do(editor, "rejected_one", one.id)
    sites = json.loads((shared / "data/sites.json").read_text())
    for conduit in next(one for one in sites if one["id"] == "conquest")["conduits"]:
        true = np.linspace(*(complex(*row[:2]) for row in conduit["path"]), 21)
        clicks = [[place + 0.02j * (-1) ** k] for k, place in enumerate(true[1::3])]
        for places in (*clicks, true[[0, -1]] + 0.03j, true[[6, 14]] - 0.03j):
            offer = editor.drawn(places, (0.15, 0.2))
            apart = feet(places_of(made(offer)), true).distance
            assert (offer.worse, np.mean(apart < 0.05) >= 0.9) == (None, True)


def test_the_real_ring(shared, tmp_path):
    found = gh.analyze_site(shared / "data/field/splash-pad", methods="fermat")._site
    editor = editor_of(found, tmp_path)
    short, long = sorted((k for k in found.links if k.kind == "pipe"), key=lambda k: k.length)[-2:]
    do(editor, "rejected_one", short.id)
    stroke = places_of(short)[np.linspace(0, len(short.path) - 1, 8).astype(int)] + 0.1 + 0.1j
    again = made(editor.drawn(stroke, (0.75, 0.95)))
    assert np.median(feet(places_of(again), places_of(short)).distance) < 0.03
    assert again.length == pytest.approx(short.length, rel=0.1)
    assert len(set(again.targets) & set(short.targets)) >= 0.9 * len(short.targets)
    editor.undo()
    do(editor, "joined", long.id, short.id)
    assert set(editor.object(long.id).targets) >= {*short.targets, *long.targets}
    assert editor.object(long.id).length == pytest.approx(short.length + long.length, rel=0.05)
