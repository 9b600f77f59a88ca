"""A separate package adds a format and steps, and a broken one does no harm."""

import json
import os
import subprocess
import sys
import tomllib
from pathlib import Path

import numpy as np
import pytest
from synthetic import DEMO, drawn_line

import gprhyp_plugin as gh
from gprhyp_plugin.formats.reading import all_formats
from gprhyp_plugin.model.plugins import PluginWarning
from gprhyp_plugin.steps.plugins import plugged_steps

PACKAGE = Path(__file__).parents[1] / "plugin_package"
PROJECT = tomllib.loads((PACKAGE / "pyproject.toml").read_text())["project"]
BROKEN = {
    "gprhyp.formats": {"lost": "no_such_module:read", "dzt": "gprhyp_tables:read_table"},
    "gprhyp.steps": {"quits": "quitter:step", "dewow": "gprhyp_tables:scale", "pi": "math:pi"},
}


def install(folder, name, version, groups):
    """The record that pip leaves of a package."""
    record = folder / f"{name.replace('-', '_')}.dist-info"
    record.mkdir(parents=True, exist_ok=True)
    (record / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n")
    lines = [
        f"[{k}]\n" + "".join(f"{n} = {v}\n" for n, v in own.items()) for k, own in groups.items()
    ]
    (record / "entry_points.txt").write_text("".join(lines))
    all_formats.cache_clear()
    plugged_steps.cache_clear()


@pytest.fixture
def site(tmp_path, monkeypatch):
    install(folder := tmp_path / "site", PROJECT["name"], "1.0", PROJECT["entry-points"])
    for path in (folder, PACKAGE):
        monkeypatch.syspath_prepend(path)
    yield folder
    all_formats.cache_clear()
    plugged_steps.cache_clear()


def write_table(path):
    line = drawn_line([(0.3, 0.06, 0.5)], length=0.6)
    path.parent.mkdir(exist_ok=True)
    np.savetxt(path, np.block([[np.zeros((1, 1)), line.x], [line.t[:, None], line.data]]))
    return line


def test_its_format_and_its_step_work_as_gprhyps_own_do(site, gprhyp):
    line = write_table(Path("day/a.rtab"))
    assert gprhyp("process", "day", "--step", "scale:factor=3", "-o", "a.nc").status == 0
    again = gh.read("a.nc")
    assert again.history == ("scale:factor=3",)
    assert again.data == pytest.approx(3 * line.data)
    assert "scale: factor (from gprhyp-tables 1.0)" in gprhyp("process", "--list-steps").out
    found = gh.analyze("day/a.rtab", step=["scale"])
    assert [one.x.value for one in found.targets] == [pytest.approx(0.3, abs=0.005)]
    assert not found.warnings


def test_a_step_that_says_nothing_of_itself_is_warned_of_and_cannot_harm_its_input(site):
    line = drawn_line([(0.3, 0.06, 0.5)], length=0.6)
    before = line.data.copy()
    after = gh.process(line, ["dewow:window=2", "smear:traces=1"])
    assert (after.history, after.offset) == (("dewow:window=2", "smear:traces=1"), 0.0)
    assert "steps_unknown" in [one.code for one in gh.analyze(line, step="smear:1").notices]
    assert np.array_equal(line.data, before)
    with pytest.raises(gh.InputError, match="step smear needs traces"):
        gh.process(line, ["smear"])
    with pytest.raises(gh.InputError, match=r"smear of gprhyp-tables 1\.0 failed: TypeError"):
        gh.process(line, ["smear:traces=many"])


def test_a_file_that_a_plug_in_cannot_read_is_named(site, tmp_path):
    (tmp_path / "a.rtab").write_text("no numbers")
    with pytest.raises(gh.InputError, match=r"a\.rtab: the plug-in rtab cannot read it"):
        gh.read(tmp_path / "a.rtab")


def test_a_new_version_of_a_plug_in_is_not_taken_for_the_old_one(site, gprhyp):
    gprhyp("analyze", DEMO, "--step", "scale", "--methods", "fermat", "-o", "out")
    assert "Nothing has changed" in gprhyp("update", "out").out
    install(site, PROJECT["name"], "1.1", PROJECT["entry-points"])
    assert "Nothing has changed" not in gprhyp("update", "out").out


def test_each_broken_one_costs_a_warning(site, tmp_path):
    install(site, "broken", "0.1", BROKEN)
    (site / "quitter.py").write_text("raise SystemExit(3)")
    with pytest.warns(PluginWarning) as caught:
        assert gh.process(DEMO, ["scale", "dewow:window=2"]).history[1] == "dewow:window=2"
    assert len(caught) == 3

    paths = os.pathsep.join([str(site), str(PACKAGE), os.environ.get("PYTHONPATH", "")])
    call = [sys.executable, "-m", "gprhyp_plugin", "process", DEMO, "--step", "scale", "--json"]
    done = subprocess.run(
        call, env=os.environ | {"PYTHONPATH": paths}, capture_output=True, text=True
    )
    assert (done.returncode, json.loads(done.stdout)["profiles"][0]["history"]) == (0, ["scale"])
    lines = done.stderr.splitlines()
    assert [line.split()[:4] for line in lines] == [
        ["warning:", "the", "plug-in", name] for name in ("dzt", "lost", "dewow", "pi", "quits")
    ]
