import shutil

import numpy as np
import pytest
from synthetic import holds

import gprhyp_plugin as gh
from gprhyp_plugin.physics.antennas import TYPES

SCENE = "--permittivity 7 --conductivity 0.01 --cylinder 0:55mm:8mm"
LINE = "--start -0.21 --stop 0.21 --trace-spacing 14mm --noise 0.01"


def test_the_tables_are_compact():
    assert 0 < sum(one.table.stat().st_size for one in TYPES.values() if one.table) < 5e6


@pytest.mark.parametrize(("antenna", "suffix"), [("gssi-1500", "DZT"), ("mala-1200", "h5")])
def test_a_simulated_recording_names_its_antenna(gprhyp, antenna, suffix):
    gprhyp("simulate", *SCENE.split(), *LINE.split(), "--antenna", antenna, "-o", f"scan.{suffix}")
    analysis = gh.analyze(f"scan.{suffix}")
    (target,) = analysis.targets
    assert analysis.to_dict()["profiles"][0]["antenna_model"]["name"] == antenna
    assert target.cover.value == pytest.approx(0.055, rel=0.05)
    assert holds(target.permittivity, 7)


def test_a_users_own_table_serves_as_a_shipped_one(tmp_path):
    own = shutil.copy(TYPES["mala-1200"].table, tmp_path / "mine.npz")
    scene = gh.Scene(permittivity=6, cylinders=[gh.Cylinder(0, 0.06, 0.008)])
    line = gh.simulate(scene, np.arange(-14, 15) * 0.015, antenna=own, noise=0.01)
    shipped, mine = (gh.analyze(line, antenna=one).targets for one in ("mala-1200", own))
    assert [one.cover for one in mine] == [one.cover for one in shipped] != []


def test_a_file_that_is_no_table_is_named(tmp_path):
    np.savez(tmp_path / "other.npz", a=1)
    with pytest.raises(gh.InputError, match=r"other\.npz"):
        gh.analyze(gh.example_file(), antenna=tmp_path / "other.npz")


@pytest.mark.parametrize("options", ["--height 0.3", "--offset 0.1", "--solver mom"])
def test_what_a_table_cannot_do_is_refused(gprhyp, options):
    outcome = gprhyp("simulate", *SCENE.split(), "--antenna", "gssi-1500", *options.split())
    assert (outcome.status, "antenna" in outcome.err) == (2, True)
