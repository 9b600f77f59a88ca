"""Edits stay with their data and their object, and come back one at a time."""

import itertools
import os
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from jobs_on_disk import QUICK, User, counts, killed_at, result, write_deck, write_grid, write_line
from synthetic import as_dzt, drawn_line

import gprhyp_plugin as gh
from gprhyp_plugin.workflows.editing.objects import ObjectEditor
from gprhyp_plugin.workflows.editing.shapes import part


@pytest.fixture
def edited(gprhyp):
    """A deck whose L1 has lost a bar and has a core."""
    write_deck()
    gprhyp("analyze", "deck", "-o", "out", "--line-spacing", 0.2, *QUICK)
    user = User(None, "out")
    user.do("reject", 1, line=2)
    user.do("core", 2, line=2, cover="55mm")
    user.session.save()


def edited_lines():
    lines = [one for one in result()["profiles"] if one.get("edits")]
    assert all((len(one["targets"]), one["cores"][0][1]) == (2, 0.055) for one in lines)
    return [one["source"] for one in lines]


@pytest.mark.parametrize("command", [["update", "out"], ["analyze", "deck", "-o", "out"]])
@pytest.mark.slow
def test_edits_follow_a_renamed_line_and_leave_its_namesake_alone(gprhyp, edited, command):
    write_line("deck/day2/L1.DZT", 7)
    gprhyp(*command, *QUICK)
    assert edited_lines() == ["deck/L1.DZT"]
    for old, new in (("L1", "x"), ("L0", "L1"), ("x", "L0")):
        os.rename(f"deck/{old}.DZT", f"deck/{new}.DZT")
    gprhyp(*command, *QUICK)
    assert (edited_lines(), sum(counts().values())) == (["deck/L0.DZT"], 11)


@pytest.mark.slow
def test_edits_follow_their_samples_into_a_file_with_another_header(gprhyp, edited):
    content = bytearray(Path("deck/L1.DZT").read_bytes())
    content[600] ^= 1
    Path("deck/L1.DZT").unlink()
    Path("deck/L1b.DZT").write_bytes(content)
    gprhyp("update", "out", "--jobs", 1)
    assert edited_lines() == ["deck/L1b.DZT"]


@pytest.mark.slow
def test_a_copy_of_an_edited_line_is_another_line(gprhyp, edited):
    shutil.copy("deck/L1.DZT", "deck/A.DZT")
    gprhyp("update", "out", "--jobs", 1)
    assert edited_lines() == ["deck/L1.DZT"]


@pytest.mark.slow
def test_edits_without_their_line_are_reported_and_come_back_with_it(gprhyp, edited):
    shutil.move("deck/L1.DZT", "aside.DZT")
    write_line("deck/L1.DZT", 9)
    for _ in range(2):
        assert "the edits of deck/L1.DZT are not applied" in gprhyp("update", "out", *QUICK).err
        assert edited_lines() == []
    gprhyp("update", "out", "aside.DZT", "--jobs", 1)
    assert edited_lines() == ["aside.DZT"]


@pytest.mark.slow
def test_edits_that_cannot_be_applied_are_reported_and_kept(gprhyp, edited):
    said = gprhyp("update", "out", "--permittivity", 9, "--min-confidence", 1, "--jobs", 1).err
    assert "core of 55 mm at 0.50 m is not used" in said
    assert "edits or cores that the results showed are left out" in said
    User(None, "out").session.save()
    gprhyp("update", "out", "--without", "permittivity", "--without", "min-confidence", *QUICK)
    assert edited_lines() == ["deck/L1.DZT"]


@pytest.mark.slow
def test_ignoring_the_edits_keeps_a_copy_of_the_edited_result(gprhyp, edited):
    assert "gprhyp-earlier/1" in gprhyp("update", "out", "--ignore-edits", "--jobs", 1).err
    assert (sum(counts().values()), sum(counts("out/gprhyp-earlier/1").values())) == (9, 8)
    gprhyp("update", "out", "--jobs", 1)
    assert edited_lines() == ["deck/L1.DZT"]


@pytest.mark.slow
def test_a_damaged_file_of_edits_is_named_and_not_overwritten(gprhyp, edited):
    (file,) = Path("out/gprhyp-edits").glob("*_*.json")
    file.write_text(text := file.read_text()[:200])
    assert f"{file.name}: is damaged" in gprhyp("update", "out", "--jobs", 1).err
    with pytest.raises(gh.InputError, match="is damaged"):
        User(None, "out").do("reject", 1, line=2)
    assert file.read_text() == text


@pytest.mark.parametrize("as_grid", [False, True])
@pytest.mark.slow
def test_a_damaged_file_neither_stops_the_workbench_nor_costs_an_edit(gprhyp, as_grid):
    write_grid()
    user = User("rods", "out", as_grid, line_spacing=0.03)
    user.edit("rejected_one", user.owner(1)) if as_grid else user.do("reject", 1)
    user.session.save()
    Path("rods/L99.DZT").write_text("damaged")
    for _ in range(2):
        user = User("rods", "out", line_spacing=0.03)
        user.session.save()
        assert (user.session.project.command == "grid") == as_grid
        assert len(user.cylinders if as_grid else user.targets) == 2
        Path("rods/L99.DZT").unlink(missing_ok=True)
    assert not Path("out/gprhyp-earlier").exists()


def test_undo_goes_back_one_edit_at_a_time_across_saves_and_restarts(gprhyp):
    user = User(write_line("a.DZT"), "out")
    user.do("core", 3, cover="55mm")
    user.do("reject", 1)
    user.session.save()
    user.do("reject", 2)
    seen = []
    for action in ("undo", "undo", "undo", "redo", "redo"):
        User(None, "out").do(action)
        seen.append([one.cover.value == 0.055 for one in User(None, "out").targets])
    no, yes = False, True
    assert seen == [[no, yes], [no, no, yes], [no, no, no], [no, no, yes], [no, yes]]
    user = User(None, "out")
    assert not user.session.unsaved
    user.do("accept", 2)
    user.do("undo")
    assert (len(user.targets), user.session.unsaved) == (2, False)


def test_a_line_that_is_renamed_keeps_its_edits_without_any_output_folder(gprhyp):
    user = User(write_line("a.DZT"), None, min_cover=0.05)
    user.do("reject", 1)
    user.session.save()
    Path("a.DZT").rename("b.DZT")
    user = User("b.DZT", None)
    assert (len(user.targets), user.session.shown.min_cover) == (2, 0.05)
    assert "takes its edits from gprhyp-results/a" in gprhyp("analyze", "b.DZT", *QUICK).err
    assert counts("gprhyp-results/b") == {"b.DZT": 2}


def test_cores_on_two_stacked_targets(gprhyp):
    line = drawn_line([(0.5, 0.05, 0.5), (0.5, 0.16, 0.5)], length=1.0)
    user = User(as_dzt(line, Path("a.DZT")), "out", offset=0.0)
    if len(user.targets) == 1:  # the lower one may pass for the upper one's bounce
        user.do("add", x=0.5, time=2.7, force=True)

    def core(upper, cover):
        target = (min if upper else max)(user.targets, key=lambda one: one.apex_time)
        user.do("core", target.id, cover=cover)

    def cores():
        ordered = sorted(User(None, "out").targets, key=lambda one: one.apex_time)
        return [one.cover.value if one.cover.status == "fixed" else None for one in ordered]

    core(True, "52mm"), core(False, "165mm")
    assert cores() == [0.052, 0.165]
    core(True, None)
    assert cores() == [None, 0.165]
    core(False, "85mm")  # nearer to the upper one's cover
    assert cores() == [None, 0.085]


def test_files_that_change_names_under_an_open_workbench(gprhyp):
    write_deck(count=2)
    user = User("deck", "out", methods="fermat")
    for old, new in (("L1", "x"), ("L0", "L1"), ("x", "L0")):
        os.rename(f"deck/{old}.DZT", f"deck/{new}.DZT")
    with pytest.raises(gh.InputError, match="holds other data now"):
        user.do("reject", 1)
    user.session.save()
    user.do("reject", 1)
    user.session.save()
    assert counts() == {"deck/L0.DZT": 2, "deck/L1.DZT": 3}


def test_two_windows_never_overwrite_each_other(gprhyp):
    first, second = (User(write_line("a.DZT"), "out") for _ in range(2))
    first.do("reject", 1)
    with pytest.raises(gh.InputError, match="another window"):
        second.do("reject", 3)
    second.do("reject", 3)
    first.session.save()
    assert [round(one["x_m"]["value"], 1) for one in result()["profiles"][0]["targets"]] == [0.5]


def test_a_save_that_is_killed_in_another_window_costs_no_edit(gprhyp):
    User(write_line("a.DZT"), "out").do("reject", 1)
    for step in itertools.count():
        first, second = User(None, "out"), User(None, "out")
        second.do("accept", 2)
        with killed_at(step):
            first.session.save()
        if not any(Path("out/gprhyp-edits").iterdir()):
            break
    with pytest.raises(gh.InputError, match="was cut off"):
        second.do("reject", 2)
    second.session.save()
    assert counts() == {"a.DZT": 2}


def test_an_edit_that_cannot_be_stored_is_not_shown(gprhyp):
    user = User(write_line("a.DZT"), "out")
    Path("out/gprhyp-edits").write_text("in the way")
    with pytest.raises(gh.InputError, match="cannot be stored"):
        user.do("reject", 1)
    assert (len(user.targets), user.session.unsaved) == (3, False)


@pytest.mark.slow
def test_a_grids_edits_move_with_its_lines(gprhyp):
    paths = write_grid(count=11)
    paths[0].rename("first.DZT")
    user = User("rods", "out", as_grid=True, line_spacing=0.03)
    user.edit("set_by_eye", user.owner(1), {"cover": 0.07, "y": 0.1})
    user.edit("rejected_one", user.owner(2))
    user.session.save()

    def shown():
        return [(k["y_m"]["value"], k["cover_m"]["value"]) for k in result()["cylinders"]]

    Path("first.DZT").rename(paths[0])
    gprhyp("update", "out")
    assert (len(shown()), shown()[0]) == (2, pytest.approx((0.13, 0.07)))
    gprhyp("update", "out", "--line-spacing", "3.3cm")
    assert (len(shown()), shown()[0]) == (2, pytest.approx((0.143, 0.07)))
    assert "they are kept, and apply again" in gprhyp("update", "out", "--zigzag").err
    gprhyp("update", "out", "--without", "zigzag", "--line-spacing", "3cm")
    assert (len(shown()), shown()[0]) == (2, pytest.approx((0.13, 0.07)))


@pytest.mark.slow
def test_a_fitted_cylinder_follows_a_new_permittivity(gprhyp):
    write_grid()
    user = User("rods", "out", as_grid=True, line_spacing=0.03)
    user.edit("accepted", user.owner(1))
    user.edit("refitted", user.owner(2))
    user.session.save()
    found = gprhyp("update", "out", "--permittivity", 12, "--json").json["cylinders"]
    assert [one["edited"] for one in found] == [True, True, False]
    covers = [one["cover_m"]["value"] for one in found]
    assert covers[:2] == pytest.approx([covers[2]] * 2, rel=0.05)
    assert covers[2] < 0.85 * user.cylinders[2].cover.value


@pytest.mark.slow
def test_an_edit_on_the_real_mesh_takes_no_other_wire(gprhyp, shared):
    user = User(shared / "data/field/conquest/mesh.gpz", "out", as_grid=True)
    first, second = (one.axis for one in user.cylinders[:2])
    beside = [complex(*first.point(k)[:2]) + 0.02 + 0.02j for k in (-0.2, 0.2)]
    user.edit("set_by_eye", user.owner(2), {"x": second.x + 0.088, "y": second.y + 0.088})
    user.edit("drawn", beside, (0.09, 0.12), snap=False)
    axes = [one.axis for one in user.cylinders]
    for _ in range(2):
        user = User(None, "out")
        assert [one.axis for one in user.cylinders] == axes
        user.session.save()
    assert [one["action"] for one in result()["changes"]] == ["set by eye"] * 2


def test_an_edit_beside_a_cylinder_does_not_take_it(gprhyp):
    write_grid()
    user = User("rods", "out", as_grid=True, line_spacing=0.03)
    user.edit("set_by_eye", user.owner(2), {"x": 0.21})
    user.edit("drawn", [0.81 + 0.02j, 0.81 + 0.25j], snap=False)
    assert [one.axis for one in User(None, "out").cylinders] == [k.axis for k in user.cylinders]
    assert len(user.cylinders) == 4


def test_a_removal_takes_all_pieces_of_its_cylinder_but_none_that_was_kept(gprhyp):
    write_grid()
    site = User("rods", "out", as_grid=True, line_spacing=0.03).session.editor.found
    whole, *others = site.objects
    halves = [part(whole, 0, whole.length / 2), part(whole, whole.length / 2, whole.length)]
    cut = site.with_objects([replace(one, id=k) for k, one in enumerate([*halves, *others], 1)])

    def lengths(edited, later):
        file = Path(f"out/gprhyp-edits/{len(edited.objects)}.json")
        if not file.exists():
            editor = ObjectEditor(edited, file)
            editor.apply(editor.rejected_one(1))
        return [one.length / whole.length for one in ObjectEditor(later, file).objects]

    assert lengths(site, cut) == pytest.approx([1, 1], abs=0.1)
    assert lengths(cut, cut) == pytest.approx([0.5, 1, 1], abs=0.1)
    assert lengths(cut, site) == pytest.approx([0.5, 1, 1], abs=0.1)
