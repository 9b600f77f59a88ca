"""Accuracy is tested on gprMax data alone. The solver's own data only test the search's logic."""

from dataclasses import replace

import numpy as np
import pytest
from synthetic import DEMO, DEMO_COVERS, drawn_line, exact_line, holds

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


def test_a_pipe_is_named_by_its_filling():
    pipes = [gh.Cylinder(0.8, 0.5, 0.05, 80, 0.006), gh.Cylinder(2.2, 0.5, 0.06, 1, 0.006)]
    scene = gh.Scene(permittivity=6, offset=0.16, cylinders=pipes)
    line = gh.simulate(scene, np.arange(0, 3, 0.05), frequency=0.35, window=45, noise=0.01)
    full, empty = gh.analyze(line, waveform=True).targets
    assert (full.material, empty.material in ("void", "plastic")) == ("wet filling", True)
    assert [full.cover.value, empty.cover.value] == pytest.approx([0.5, 0.5], rel=0.02)


def test_a_bar_under_gprmax_antenna_gets_its_radius(shared):
    (target,) = gh.analyze(shared / "data/simulated/gssi1500_bar.DZT", waveform=True).targets
    assert (target.method, target.material) == ("waveform", "metal")
    assert holds(target.cover, 0.05)
    assert target.radius.value == pytest.approx(0.008, rel=0.2)
    assert "16 mm" in target.fits["waveform"].values["bar_sizes"]


def test_an_antenna_unlike_its_model_moves_no_cover_and_asks_for_a_bar(shared):
    line = gh.read(shared / "data/public/charisma/Lab_specimen_data.DZT")
    plain, tried = (gh.analyze(line, waveform=on) for on in (False, True))
    assert [one.cover for one in tried.targets] == [one.cover for one in plain.targets]
    assert {(one.material, one.radius.value) for one in tried.targets} == {(None, None)}
    assert any("--known X:COVER:RADIUS" in warning for warning in tried.warnings)


def test_a_row_with_a_refused_bar_has_all_covers_from_arrival_times():
    bars = [gh.Cylinder(x, 0.06, 0.008) for x in (0.15, 0.45, 1.4)]
    scene = gh.Scene(permittivity=7, offset=0.04, cylinders=bars)
    result = run(exact_line(scene, np.arange(0, 1.55, 0.015)), Settings())
    first, second, apart = (one for one in result.targets if one.model.cover < 0.1)  # no multiple
    given = [first, replace(second, crossing_angle=60), apart]
    fitted, traces, warnings = fit_waveforms(result.prepared, given, Settings(), {})
    assert [one.method for one in fitted] == ["fermat", "fermat", "waveform"]
    assert (fitted[0].cover, fitted[0].material) == (first.cover, "metal")
    assert holds(fitted[0].radius, 0.008)
    assert fitted[0].model in traces
    assert "1 more in their rows" in warnings[0]


def test_a_drawn_curve_is_declined_without_blaming_an_antenna():
    (target,) = gh.analyze(drawn_line([(0.4, 0.08, 0.5)], length=0.8), waveform=True).targets
    assert (target.method, target.radius.value) == ("fermat", None)
    assert "antenna unlike" not in target.fits["waveform"].reason
