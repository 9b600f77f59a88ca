"""Accuracy is tested on gprMax data alone. The solver's own data only test the search's logic."""

from dataclasses import replace

import numpy as np
import pytest
from synthetic import DEMO, DEMO_COVERS, exact_line, holds

import gprhyp_plugin as gh
from gprhyp_plugin.fitting.waveform.fit import fit_waveforms
from gprhyp_plugin.model.settings import Settings
from gprhyp_plugin.workflows.line import run


def test_radius_and_material_on_gprmax_data(tmp_path):
    analysis = gh.analyze(DEMO, offset=0.04, waveform=True)
    radii = (0.008, 0.008, 0.012, 0.01, 0.006)
    for target, cover, radius in zip(analysis.targets, DEMO_COVERS, radii, strict=True):
        assert (target.method, target.material) == ("waveform", "metal")
        assert target.cover.value == pytest.approx(cover, rel=0.03)
        assert target.radius.value == pytest.approx(radius, rel=0.25)
        assert holds(target.radius, radius)
        assert holds(target.permittivity, 7)
    assert "Residual" in (analysis.save(tmp_path) / "report.html").read_text()


@pytest.mark.parametrize("periods", [-1, 0.5, 1])
def test_a_start_on_the_wrong_cycle_is_put_right(periods):
    scene = gh.Scene(permittivity=7, offset=0.04, cylinders=[gh.Cylinder(0.2, 0.1, 0.012)])
    line = exact_line(scene, np.arange(0, 0.41, 0.01))
    prepared = run(line, Settings()).prepared
    (target,) = run(line, Settings()).targets
    skip = periods * prepared.section.wavelength / np.sqrt(7) / 2
    misled = replace(target, model=target.model._replace(cover=target.model.cover + skip))
    (fitted,), *_ = fit_waveforms(prepared, [misled], Settings(), {})
    assert (fitted.material, fitted.cover.value) == ("metal", pytest.approx(0.1, rel=0.01))


@pytest.mark.parametrize(("filling", "material"), [(1, "void"), (3, "plastic")])
def test_what_is_not_metal_is_told_apart(filling, material):
    scene = gh.Scene(
        permittivity=8, offset=0.04, cylinders=[gh.Cylinder(0.2, 0.09, 0.018, filling)]
    )
    line = exact_line(scene, np.arange(0, 0.41, 0.01), phase=1.0)
    assert [target.material for target in gh.analyze(line, waveform=True).targets] == [material]


def test_gain_is_not_mistaken_for_a_radius():
    scene = gh.Scene(
        permittivity=6, height=0.12, offset=0.04, cylinders=[gh.Cylinder(0.3, 0.08, 0.012)]
    )
    line = exact_line(scene, np.arange(0, 0.6, 0.015), noise=0.001)
    gained = replace(line, data=line.data * np.exp(0.25 * line.t)[:, None])
    (target,) = gh.analyze(gained, height=0.12, waveform=True).targets
    assert (target.method, target.radius.status) == ("fermat", "unresolved")


@pytest.mark.parametrize("name", ["simulated/gssi1500_bar.DZT", "public/iet-gpr/File____002.DZT"])
def test_a_real_antenna_keeps_its_ray_result(shared, name):
    line = gh.read(shared / "data" / name)
    line = replace(line, data=line.data[:, :320], x=line.x[:320])
    plain, tried = (gh.analyze(line, waveform=on) for on in (False, True))
    assert "does not explain" in tried.warnings[-1]
    for before, after in zip(plain.targets, tried.targets, strict=True):
        assert (after.cover, after.radius.value) == (before.cover, None)
        assert after.fits["waveform"].status == "failed"
