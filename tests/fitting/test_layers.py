"""The logic of layers, on our own solver's lines. The solver itself is held to gprMax."""

import functools
import json

import numpy as np
import pytest
from synthetic import C, as_dzt, drawn_line, exact_line, holds, ricker

import gprhyp_plugin as gh

COVERS = [0.11, 0.13]


@functools.cache
def under_overlay(top=4, under=9, thickness=0.06):
    bars = [gh.Cylinder(x, cover, 0.008) for x, cover in zip((0.25, 0.65), COVERS, strict=True)]
    scene = gh.Scene(permittivity=under, offset=0.04, layers=[(thickness, top)], cylinders=bars)
    return exact_line(scene, np.arange(0, 0.9, 0.012))


@pytest.mark.parametrize("layer", [{}, {"layer": "auto"}, {"layer": "60mm"}, {"layer": "60mm:4"}])
def test_covers_count_through_a_layer(layer):
    analysis = gh.analyze(under_overlay(), **layer)
    for target, cover in zip(analysis.targets, COVERS, strict=True):
        assert target.cover.value == pytest.approx(cover, rel=0.04)
        assert holds(target.cover, cover)
    (found,) = analysis.to_dict()["profiles"][0]["layers"]
    assert found["thickness_m"]["value"] == pytest.approx(0.06, rel=0.05)
    assert found["permittivity"]["value"] == pytest.approx(4, rel=0.1)


def test_a_slow_layer_and_its_multiples_add_no_target():
    analysis = gh.analyze(under_overlay(12, 4, 0.05))
    assert len(analysis.targets) == 2
    assert all(map(holds, (one.cover for one in analysis.targets), COVERS))


def test_the_papers_methods_carry_a_caution():
    target = gh.analyze(under_overlay(), layer="60mm:4").targets[0]
    assert "uniform ground" in target.fits["ground_coupled"].caution
    assert target.radius.status == "unresolved"


def test_uniform_ground_has_no_layers():
    assert not gh.analyze(under_overlay(9, 9)).to_dict()["profiles"][0]["layers"]


def test_a_back_wall_is_followed_along_the_line():
    def wall(t, x):
        return 0.4 * ricker(t - 2 * (0.18 + 0.03 * x) * np.sqrt(6.5) / C)

    line = drawn_line([(0.3, 0.06, 0.5), (1.1, 0.06, 0.5)], extra=wall)
    analysis = gh.analyze(line, layer="auto", permittivity=6.5, near_field=False, radius=0)
    (layer,) = analysis.layers
    x, _, thickness = layer.along
    assert thickness == pytest.approx(0.18 + 0.03 * x, rel=0.04)


def test_a_layered_result_repeats_from_its_own_json(gprhyp, tmp_path):
    path = as_dzt(under_overlay(), tmp_path / "deck.DZT")
    gprhyp("analyze", path, "--offset", "4cm", "--layer", "6cm:4", "-o", "first")
    with open("first/result.json") as file:
        (first,) = json.load(file)["profiles"]
    (again,) = gprhyp("analyze", path, "--config", "first/result.json", "--json").json["profiles"]
    assert (again["layers"], again["targets"]) == (first["layers"], first["targets"])


@pytest.mark.parametrize("layer", ["0", "-5mm", "60mm:0.5", "60mm:4:1:2", "thick"])
def test_a_layer_that_cannot_be_is_refused(layer):
    with pytest.raises(gh.InputError, match="layer"):
        gh.analyze(under_overlay(), layer=layer)
