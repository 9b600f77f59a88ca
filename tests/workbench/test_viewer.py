import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import cubes
import numpy as np
import pytest
from matplotlib.backend_bases import KeyEvent, MouseEvent
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from synthetic import DATA, DEMO, DEMO_X, as_dzt, drawn_line

import gprhyp_plugin as gh
from gprhyp_plugin.cli.view import open_editor
from gprhyp_plugin.workbench.opening import SIZE, window_on


class User:
    """Mouse and keys, through the canvas's own event queue."""

    def __init__(self, files, folder, **given):
        self.editor = open_editor([str(file) for file in files], folder, given)
        self.canvas = FigureCanvasAgg(Figure(figsize=SIZE, dpi=60))
        self.window = window_on(self.canvas.figure, self.editor)
        self.canvas.draw()

    def key(self, *keys):
        for key in keys:
            self.canvas.callbacks.process(
                "key_press_event", KeyEvent("key_press_event", self.canvas, key)
            )

    def mouse(self, kind, axes, place, **more):
        x, y = axes.transData.transform(place)
        self.canvas.callbacks.process(
            f"{kind}_event", MouseEvent(f"{kind}_event", self.canvas, x, y, **more)
        )

    def drag(self, axes, *places, button=1):
        self.mouse("button_press", axes, places[0], button=button)
        for place in places[1:]:
            self.mouse("motion_notify", axes, place, button=button)
        self.mouse("button_release", axes, places[-1], button=button)

    def slide(self, name, value):
        self.drag(self.window.sliders[name].ax, (value, 0.5))

    @property
    def pixels(self):
        return np.array(self.canvas.buffer_rgba())


@pytest.fixture
def user(tmp_path):
    return User([DEMO], tmp_path, offset=0.04)


def test_dragging_moves_the_curve_and_undo_brings_it_back(user):
    before, axes = user.editor.state[2], user.window.axes
    user.mouse("button_press", axes, (0.55, before.apex_time), button=1)
    still = user.pixels
    user.mouse("motion_notify", axes, (0.58, 2.1), button=1)
    assert (user.pixels != still).any()
    user.mouse("button_release", axes, (0.58, 2.1), button=1)
    moved = user.editor.state[2]
    assert (moved.x.value, moved.apex_time) == pytest.approx((0.58, 2.1), abs=0.02)
    assert (moved.edited, moved.method) == (True, "manual")
    assert np.abs(moved.residuals).mean() > 0.2
    user.key("f")
    assert user.editor.state[2].cover.value == pytest.approx(0.1, rel=0.04)
    user.key("ctrl+z", "u")
    assert user.editor.state[2] is before
    assert not user.editor.unsaved


def test_sliders_change_the_selected_target(user):
    before = user.editor.state[1]
    user.key("n")
    user.slide("permittivity", 12)
    target = user.editor.state[1]
    assert target.permittivity.value == pytest.approx(12, abs=0.1)
    assert target.apex_time == pytest.approx(before.apex_time)
    user.slide("cover", 0.09)
    user.slide("radius", 0.02)
    assert user.editor.state[1].model[1::2] == pytest.approx((0.09, 0.02), abs=0.001)
    assert "misfit" in user.window.status.get_text()


def test_a_click_adds_a_missed_target_and_fits_it(user):
    before, axes = user.editor.state[3], user.window.axes
    user.drag(axes, (0.77, before.apex_time), button=3)
    assert len(user.editor.state) == 4
    user.drag(axes, (0.78, before.apex_time + 0.1))
    added = user.editor.state[3]
    assert (added.edited, added.method) == (True, "fermat")
    assert added.cover.value == pytest.approx(0.08, rel=0.04)
    user.drag(axes, (0.5, -0.2))
    assert (len(user.editor.state), "Not done" in user.window.status.get_text()) == (5, True)


def test_views_gain_zoom_and_help_change_the_picture(user):
    seen = [user.pixels]
    for key in ("1", "3", "2", "+", "h"):
        user.key(key)
        seen.append(user.pixels)
        assert (seen[-1] != seen[-2]).mean() > 0.02, key
    user.mouse("scroll", user.window.axes, (0.5, 2), step=3)
    assert np.ptp(user.window.axes.get_xlim()) < 0.6
    user.key("0")
    assert np.ptp(user.window.axes.get_xlim()) > 1


def test_migration_focuses_each_curve_on_its_apex():
    from gprhyp_plugin.reports.pictures import migrated_image

    image = migrated_image(gh.analyze(drawn_line([(0.7, 0.1, 1)]), permittivity=6.5)._result)
    energy = np.sum(np.abs(image.values) > 0.5 * np.abs(image.values).max(), axis=0)
    wavelength = 0.3 / 1.5 / np.sqrt(6.5)
    assert np.abs(np.linspace(*image.x, energy.size)[energy > 0] - 0.7).max() < wavelength / 2


@pytest.mark.parametrize("save", [True, False])
def test_reopening_restores_edits_saved_or_not(user, tmp_path, save):
    user.key("delete")
    user.slide("cover", 0.05)
    if save:
        user.key("s")
        targets = json.loads((tmp_path / "result.json").read_text())["profiles"][0]["targets"]
        assert [target["edited"] for target in targets] == [True, False, False, False]
        assert "1*" in (tmp_path / "report.html").read_text()
    again = User([DEMO], tmp_path).editor
    assert [one.to_dict() for one in again.state] == [one.to_dict() for one in user.editor.state]
    assert again.unsaved is not save


def test_edits_of_format_1_open(tmp_path):
    shutil.copy(DATA / "version_1/line_edits.json", tmp_path / "edits.json")
    targets = User([DEMO], tmp_path).editor.state
    assert [target.x.value for target in targets] == pytest.approx(DEMO_X[1:], abs=0.003)
    assert targets[0].cover.value == pytest.approx(0.05, abs=0.001)


def test_edits_of_other_data_are_not_applied_or_overwritten(user, tmp_path):
    user.key("d")
    with pytest.raises(gh.InputError, match="edits of other data"):
        User([as_dzt(drawn_line([]), tmp_path / "other.DZT")], tmp_path)


def test_the_grid_window(tmp_path):
    rod = cubes.Rod(0.4, 0.3, 0.1, 70, 0, 0.35, 0.01)
    lines = cubes.grid([rod], width=0.8, lines=21, traces=54, window=6)
    files = [as_dzt(line, tmp_path / f"g/L{k}.DZT", antenna=b"?") for k, line in enumerate(lines)]
    user = User(files, tmp_path / "out", line_spacing=0.03, offset=0.04)
    automatic, plan = user.editor.state[0], user.window.top
    wanted = {"azimuth": 80, "dip": 10, "velocity": 0.13, "cover": 0.12, "radius": 0.02, "end": 0.3}
    for name, value in wanted.items():
        user.slide(name, value)
    user.drag(plan, (0.4, 0.3), (0.42, 0.31))
    edited = user.editor.state[0]
    assert (edited.azimuth.value, edited.dip.value) == pytest.approx((80, 10), abs=1)
    assert (edited.x.value, edited.length.value) == pytest.approx((0.42, 0.475), abs=0.02)
    assert edited.rms > 3 * automatic.rms

    user.key("d", "a")
    user.drag(plan, (0.41, 0.32))
    (added,) = user.editor.state
    assert (added.azimuth.value, added.dip.value) == pytest.approx((70, 0), abs=1)
    user.key("s")
    assert json.loads((tmp_path / "out/result.json").read_text())["cylinders"][0]["edited"]
    (restored,) = User(files, tmp_path / "out").editor.state
    assert restored.to_dict() == added.to_dict()

    (tmp_path / "old").mkdir()
    shutil.copy(DATA / "version_1/grid_edits.json", tmp_path / "old/edits.json")
    (stored,) = User(files, tmp_path / "old").editor.state
    assert (stored.azimuth.value, stored.axis.ground.index) == pytest.approx((80, 2.5))


def test_without_a_display_it_points_to_the_report(gprhyp):
    outcome = gprhyp("view", DEMO, "-o", "out")
    assert (outcome.status, "no window" in outcome.err) == (1, True)
    assert Path("out/report.html").is_file()


@pytest.mark.skipif(not shutil.which("xvfb-run"), reason="needs Xvfb")
def test_a_real_window_on_a_virtual_screen(tmp_path):
    pytest.importorskip("tkinter")
    call = ["xvfb-run", "-a", sys.executable, Path(__file__).parent / "drive_tk.py", DEMO, tmp_path]
    subprocess.run(call, env=os.environ | {"MPLBACKEND": "TkAgg"}, check=True, timeout=120)
    targets = json.loads((tmp_path / "result.json").read_text())["profiles"][0]["targets"]
    assert [target["edited"] for target in targets] == [False, False, True, False, False]
    assert targets[2]["x_m"]["value"] == pytest.approx(0.58, abs=0.005)
