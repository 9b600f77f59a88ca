"""What 0.1.0 offered and stored. The files in data/version_1 were written by it."""

import json
from pathlib import Path

import cubes
import interface
import numpy as np
import pytest
from synthetic import DATA, DEMO, as_dzt, holds

import gprhyp_plugin as gh

STORED = DATA / "version_1"
RELEASED = json.loads((STORED / "interface.json").read_text())


def within(old, new):
    """Whether every value of `old` is in `new`."""
    if isinstance(old, dict):
        return all(key in new and within(value, new[key]) for key, value in old.items())
    return old == new


def test_every_python_name_argument_and_option_stays():
    interface.check(RELEASED)


def test_every_setting_stays_with_its_default():
    keywords = interface.parameters(gh.analyze)
    assert {name: keywords[name][1] for name in RELEASED["settings"]} == RELEASED["settings"]


@pytest.mark.parametrize("command", RELEASED["json"], ids=lambda command: command.split()[0])
def test_every_json_key_stays(gprhyp, command):
    Path("slab.DZT").write_bytes(DEMO.read_bytes())
    x = np.linspace(-0.2, 0.2, 9)
    np.savetxt("picks.txt", np.c_[x, 17 * np.hypot(x, 0.1)])
    if command.startswith("grid"):
        rod = cubes.Rod(0.4, 0.3, 0.1, 70, 0, 0.35, 0.01)
        for k, line in enumerate(cubes.grid([rod], width=0.8, lines=21, traces=54, window=6)):
            as_dzt(line, Path(f"g/L{k}.DZT"), antenna=b"?")
    result = gprhyp(*command.split(), "--json").json
    assert not interface.missing_keys(RELEASED["json"][command], result)


def test_stored_targets_open_whole_and_get_their_model():
    (profile,) = json.loads((STORED / "line_result.json").read_text())["profiles"]
    assert len(profile["targets"]) == 5
    for entry in profile["targets"]:
        target = gh.Target.from_dict(entry)
        assert within(entry, target.to_dict())
        x, cover, permittivity, radius = target.model
        assert holds(target.radius, radius)
        scene = gh.Scene(
            permittivity=permittivity, offset=0.04, cylinders=[gh.Cylinder(x, cover, radius)]
        )
        assert gh.travel_time(scene, target.picks.x) == pytest.approx(target.picks.t, abs=0.04)


def test_stored_cylinders_open_whole_and_get_their_axis():
    (entry,) = json.loads((STORED / "grid_result.json").read_text())["cylinders"]
    again = gh.OrientedCylinder.from_dict(entry).to_dict()
    assert np.array(again.pop("ends_m")) == pytest.approx(np.array(entry.pop("ends_m")), abs=2e-5)
    assert within(entry, again)


def test_a_stored_result_still_serves_as_settings(gprhyp):
    outcome = gprhyp("analyze", DEMO, "--config", STORED / "line_result.json", "--json")
    assert outcome.json["profiles"][0]["offset_m"] == 0.04
    settings = json.loads((STORED / "grid_result.json").read_text())["settings"]
    with pytest.raises(gh.InputError, match="3 lines or more"):
        gh.analyze_grid([DEMO], line_spacing=0.03, **settings)


@pytest.mark.parametrize("name", ["scan.h5", "scan.DZT"])
def test_stored_simulations_open_with_their_geometry(name):
    scan = gh.read(STORED / name)
    assert (scan.offset, scan.height, scan.x[0]) == pytest.approx((0.04, 0, -0.14))
    (target,) = gh.analyze(scan).targets
    assert holds(target.cover, 0.06)
