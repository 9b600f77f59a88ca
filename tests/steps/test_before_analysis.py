"""Steps and the analysis: its own chain, what it allows for, and projects with edits."""

import functools
import itertools
from pathlib import Path

import numpy as np
import pytest
from jobs_on_disk import QUICK, User, result, write_deck, write_grid
from scipy.interpolate import CubicSpline
from synthetic import DEMO, DEMO_COVERS, DEMO_X, drawn_line, holds, places

import gprhyp_plugin as gh
from gprhyp_plugin.model.settings import Settings
from gprhyp_plugin.processing.background import background_of
from gprhyp_plugin.steps.clock import prepared_anyhow


@functools.cache
def analyzed(*steps):
    return gh.analyze(DEMO, offset=0.04, methods="fermat", step=steps)


def codes(analysis):
    return {one.code for one in analysis.notices}


def covers(analysis):
    return [one.cover.value for one in analysis.targets]


def check_its_steps_give_its_section(line, found, likeness=0.95):
    section, again = found.section, gh.process(line, found.steps)
    assert (again.x, again.history) == (pytest.approx(section.x), section.history)
    inner = (section.t > 0) & (section.t < again.t[-1] - 0.1 * np.ptp(again.t))
    ours, theirs = CubicSpline(again.t, again.data)(section.t[inner]), section.data[inner]
    assert np.corrcoef(ours.ravel(), theirs.ravel())[0, 1] > likeness


def test_the_automatic_chain_is_a_list_that_runs_again(gprhyp):
    check_its_steps_give_its_section(gh.read(DEMO), analyzed())
    check_its_steps_give_its_section(gh.read(DEMO), analyzed("time-zero", "crop:x=0.2:"))
    printed = gprhyp("process", DEMO, "--step", "auto", "--offset", 0.04).out.split()
    listed = [word for flag, word in itertools.pairwise(printed) if flag == "--step"]
    assert [one.partition(":")[0] for one in listed] == [
        *(k.name for k in analyzed().steps),
        "gain",
    ]
    assert np.array_equal(gh.process(DEMO, listed).data, gh.process(DEMO, "auto", offset=0.04).data)


@pytest.mark.parametrize(
    "name", ["charisma/Lab_specimen_data.DZT", "gprpymini/utility_example.rd3"]
)
def test_up_to_the_background_it_gives_the_very_section_of_a_real_line(shared, name):
    line = gh.read(shared / "data/public" / name)
    check_its_steps_give_its_section(line, gh.analyze(line, background="none"), 0.9999)


@pytest.mark.parametrize(
    "name", ["charisma/Lab_specimen_data.DZT", "gprpymini/utility_example.rd3"]
)
def test_with_the_background_it_gives_the_section_in_which_the_search_begins(shared, name):
    line = gh.read(shared / "data/public" / name)
    section = prepared_anyhow(line, Settings()).section
    searched = (section.signal - background_of(section, section.signal)).real.T
    again = gh.process(line, gh.process(line, "auto").history[:-1])
    inner = (section.t > 0) & (section.t < 0.9 * again.t[-1])
    ours = CubicSpline(again.t, again.data)(section.t[inner])
    assert np.corrcoef(ours.ravel(), searched[inner].ravel())[0, 1] > 0.99


def test_a_second_crest_on_the_direct_wave_does_not_move_time_zero(shared):
    line = gh.read(shared / "data/public/gprpymini/utility_example.rd3")
    whole, *parts = (
        float(gh.process(line, [*crop, "time-zero"]).history[-1].values["at"])
        for crop in ([], ["crop:x=1:2"], ["crop:x=1:2,t=0:40"])
    )
    assert parts == pytest.approx([whole, whole], abs=0.15)


@pytest.mark.parametrize(
    ("steps", "said"),
    [
        (["dewow", "stack"], set()),
        (["time-zero:cut=off"], set()),
        (["time-zero", "background:median"], {"timed_before_steps", "layers_removed"}),
        (["gain:power=1"], {"timed_before_steps", "steps_change_amplitudes"}),
    ],
)
def test_the_fit_allows_for_steps_also_after_an_export(tmp_path, steps, said):
    exported = gh.process(DEMO, ["resample:interval=15ps", *steps], offset=0.04)
    for found in (analyzed(*steps), gh.analyze(exported.save(tmp_path / "a.sgy"))):
        assert codes(found) == said
        assert covers(found) == pytest.approx(covers(analyzed()), abs=0.003)
        for ours, plain, cover in zip(found.targets, analyzed().targets, DEMO_COVERS, strict=True):
            assert holds(ours.cover, cover)
            assert ours.cover_errors["time zero"] > 0.9 * plain.cover_errors["time zero"]
            assert (ours.amplitude is None) == bool(said)


def test_what_it_cannot_allow_for_is_said():
    assert "steps_change_curves" in codes(analyzed("fk:keep=-20:20"))
    assert "waveform_needs_raw_traces" in codes(gh.analyze(DEMO, step="dewow", waveform=True))
    whole, deep = (gh.analyze(drawn_line([(0.7, 0.2, 0.5)]), step=k) for k in ([], "crop:t=3:"))
    assert "top_cropped" in codes(deep)
    assert covers(deep) == pytest.approx(covers(whole), abs=0.001)
    assert deep.to_dict()["profiles"][0]["time_seen_ns"] == 0  # so that no hole is called clear


@pytest.mark.parametrize("step", ["migrate:permittivity=7", "envelope", "auto", "dewoww"])
def test_a_step_that_cannot_come_first_stops_the_run_before_it_starts(gprhyp, step):
    for command in ("analyze", "grid", "view"):
        outcome = gprhyp(command, DEMO, "--step", step, "-o", "out")
        assert (outcome.status, step.partition(":")[0] in outcome.err) == (2, True)
    assert not Path("out").exists()


def test_a_plot_has_picks_only_if_they_are_asked_for():
    found = analyzed()
    assert not found.plot(picks=False).axes[0].lines and not found.section.plot().axes[0].lines
    raw, cut = (k.plot(picks=found).axes[0].lines[0] for k in (gh.read(DEMO), found.section))
    zero = found.to_dict()["profiles"][0]["time_zero_ns"]
    assert cut.get_ydata()[0] == pytest.approx(found.targets[0].picks.measured[0], abs=1e-4)
    assert raw.get_ydata()[0] == pytest.approx(cut.get_ydata()[0] + zero, abs=1e-4)
    (tops,) = gh.process(DEMO, "depth:permittivity=7").plot(picks=found).axes[0].lines
    assert tops.get_ydata() == pytest.approx(covers(found), abs=0.002)


def test_a_velocity_stands_for_a_permittivity(gprhyp):
    held = gh.analyze(DEMO, velocity="10cm/ns", methods="fermat").targets[0].permittivity
    assert (held.value, held.status) == (pytest.approx(8.98755, abs=1e-5), "fixed")
    Path("a.toml").write_text('velocity = 0.1\nstep = ["crop:x=0:0.45"]')
    for options in (["--velocity", 0.1], ["--config", "a.toml"]):
        (entry,) = gprhyp("analyze", DEMO, *options, *QUICK, "--json").json["profiles"]
        assert entry["targets"][0]["permittivity"]["value"] == pytest.approx(held.value)
    assert gprhyp("analyze", DEMO, "--velocity", 0.1, "--permittivity", 9).status == 2


def found_at(folder="out"):
    return [target["x_m"]["value"] for target in result(folder)["profiles"][0]["targets"]]


@pytest.mark.slow
def test_a_project_keeps_its_steps_and_a_crop_moves_nothing_on_the_plan(gprhyp):
    write_deck()
    Path("plan.csv").write_text("".join(f"L{k}.DZT,5,{k / 10},5.99,{k / 10}\n" for k in range(3)))
    gprhyp("analyze", "deck", "--layout", "plan.csv", "--step", "crop:x=0.35:", "-o", "out", *QUICK)

    def objects():
        return sorted(one["path_m"][0][0] for one in result()["objects"])

    assert objects() == pytest.approx([5.5, 5.8], abs=0.01)
    assert result()["profiles"][0]["path_m"][0][1] == pytest.approx(5.35, abs=0.001)
    assert "Nothing has changed" in gprhyp("update", "out").out
    gprhyp("analyze", "deck/L0.DZT", "--config", "out/result.json", "-o", "again")
    assert found_at("again") == pytest.approx([0.5, 0.8], abs=0.005)
    gprhyp("update", "out", "--step", "crop:x=0.35:", "--step", "reverse", "--jobs", 1)
    assert objects() == pytest.approx([5.19, 5.49], abs=0.01)
    gprhyp("update", "out", "--without", "step", "--jobs", 1)
    assert objects() == pytest.approx([5.2, 5.5, 5.8], abs=0.01)


def test_edits_follow_their_targets_through_other_steps_and_none_is_lost(gprhyp):
    user = User(DEMO, "out", offset=0.04, methods="fermat")
    user.do("reject", 3)
    user.do("set", 1, cover=0.045)
    user.session.save()
    outcome = gprhyp("update", "out", "--step", "crop:x=0.24:", "--step", "time-zero")
    assert found_at() == pytest.approx([0.34, 0.77, 0.96], abs=0.005)
    assert "other processing steps" in outcome.err and "x = 0.14 m is not in" in outcome.err
    cropped = User(None, "out")
    cropped.do("reject", cropped.targets[2].id)
    cropped.session.save()
    gprhyp("update", "out", "--step", "reverse")
    end = gh.read(DEMO).x[-1]
    assert found_at() == pytest.approx(end - np.array(DEMO_X)[[3, 1, 0]], abs=0.005)
    gprhyp("update", "out", "--without", "step")
    assert found_at() == pytest.approx(np.array(DEMO_X)[[0, 1, 3]], abs=0.005)
    assert result()["profiles"][0]["targets"][0]["cover_m"]["value"] == 0.045
    assert places(analyzed("reverse")) == pytest.approx(end - np.array(DEMO_X[::-1]), abs=0.005)


@pytest.mark.slow
def test_a_grids_edits_follow_too(gprhyp):
    write_grid()
    user = User("rods", "out", as_grid=True, line_spacing=0.03)
    user.edit("rejected_one", user.owner(next(k.id for k in user.cylinders if k.axis.x > 0.7)))
    user.session.save()
    for step, left in (("crop:x=0.35:", [0.5]), ("reverse", [0.5, 0.8])):
        found = gprhyp("update", "out", "--step", step, "--json").json["cylinders"]
        assert sorted(one["x_m"]["value"] for one in found) == pytest.approx(left, abs=0.02)
