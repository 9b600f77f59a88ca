"""The method of moments on any shapes: against exact fields, or else against itself."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from scipy.special import hankel1

import gprhyp_plugin as gh
from gprhyp_plugin.model.cross_section import AIR, METAL, Body, CrossSection, Disc, Material
from gprhyp_plugin.model.units import C
from gprhyp_plugin.physics.fullwave.halfspace import direct_field
from gprhyp_plugin.physics.fullwave.regions import outlines
from gprhyp_plugin.physics.fullwave.regions.scenes import section_of
from gprhyp_plugin.physics.fullwave.regions.solver import line_fields
from gprhyp_plugin.physics.fullwave.regions.uniform import hankels
from gprhyp_plugin.physics.fullwave.transient import Transient

X, FREQUENCIES = np.linspace(-0.15, 0.15, 5), np.array([0.6, 1.2, 2.0])
SCENES = {
    "overlay": gh.Scene(
        permittivity=6,
        offset=0.04,
        height=0.01,
        layers=[(0.03, 4)],
        cylinders=[gh.Cylinder(0, 0.06, 0.008)],
    ),
    "slab over air": gh.Scene(
        permittivity=1,
        offset=0.04,
        layers=[(0.16, 7, 0.01)],
        cylinders=[gh.Cylinder(-0.1, 0.04, 0.008), gh.Cylinder(0.1, 0.07, 0.02, 1, 0.004)],
    ),
    "water pipe": gh.Scene(
        permittivity=9,
        conductivity=0.01,
        offset=0.06,
        height=0.1,
        layers=[(0.04, 4), (0.05, 6)],
        cylinders=[gh.Cylinder(0, 0.12, 0.025, 80, 0.003, 3, 0.05)],
    ),
}
BOUNDS, SOIL = (-0.2, -0.2, 0.2, 0.1), Material(5, 0.005, debye=((2.0, 0.1),))
GROUND = Body(shapely.box(-0.2, -0.2, 0.2, 0), SOIL)
WAVY = np.linspace(-0.2, 0.2, 41)
ROUGH = shapely.Polygon(
    [(-0.2, -0.2), *zip(WAVY, 0.008 * np.sin(70 * WAVY), strict=True), (0.2, -0.2)]
)
SHAPES = {
    "metal rectangle": [GROUND, Body(shapely.box(-0.02, -0.08, 0.03, -0.05), METAL)],
    "void triangle": [
        GROUND,
        Body(shapely.Polygon([(0, -0.03), (0.05, -0.1), (-0.04, -0.08)]), AIR),
    ],
    "open trench": [GROUND, Body(shapely.box(-0.03, -0.07, 0.04, 0), Material(10))],
    "bar across the surface": [GROUND, Body(Disc(-0.004j, 0.012), METAL)],
    "slope": [Body(shapely.Polygon([(-0.2, -0.2), (-0.2, -0.04), (0.2, 0.01), (0.2, -0.2)]), SOIL)],
    "rough surface": [Body(ROUGH, SOIL), Body(Disc(-0.06j, 0.01), METAL)],
}
SOURCES = np.array([-0.1 + 0.02j, -0.01 + 0.02j, 0.08 - 0.05j])
RECEIVERS = np.array([-0.05 + 0.02j, 0.06 + 0.03j, -0.08 + 0.02j])


def apart(ours, exact):
    return np.max(np.linalg.norm(ours - exact, axis=-1) / np.linalg.norm(exact, axis=-1))


@pytest.mark.parametrize("polarization", "eh")
@pytest.mark.parametrize("name", SCENES)
def test_layers_and_walled_pipes_agree_with_the_exact_solver(name, polarization):
    ours, exact = (
        gh.scattered_field(SCENES[name], X, FREQUENCIES, solver, polarization)
        for solver in ("mom", "harmonic")
    )
    assert apart(ours, exact) < 0.005


@pytest.mark.parametrize("polarization", "eh")
@pytest.mark.parametrize("gap", [outlines.LEAST_GAP, np.inf], ids=["in the kernel", "meshed"])
def test_the_whole_field_is_exact_however_the_interfaces_are_taken(monkeypatch, gap, polarization):
    monkeypatch.setattr(outlines, "LEAST_GAP", gap)
    scene, frequencies = SCENES["slab over air"], FREQUENCIES[:2]
    exact = gh.scattered_field(scene, X, frequencies, "harmonic", polarization)
    antenna = replace(scene.antenna, polarization=polarization)
    exact += direct_field(frequencies, scene.ground, antenna)[:, None]
    ours = line_fields(section_of(scene, X, polarization), X - 0.02, X + 0.02, frequencies)
    assert apart(ours, exact) < 0.005


@pytest.mark.parametrize("polarization", "eh")
@pytest.mark.parametrize("name", SHAPES)
def test_other_shapes_converge_and_are_reciprocal(name, polarization):
    section, pairs = CrossSection(BOUNDS, tuple(SHAPES[name]), polarization), SOURCES.size
    there, back = np.r_[SOURCES, RECEIVERS], np.r_[RECEIVERS, SOURCES]
    coarse, usual, fine = (
        line_fields(section, there, back, np.array([1.5]), refinement=one) for one in (0.5, 1, 3)
    )
    assert apart(usual, fine) < min(0.005, apart(coarse, fine))
    assert apart(usual[:, :pairs], usual[:, pairs:]) < 1e-5


@pytest.mark.parametrize("polarization", "eh")
def test_three_regions_that_meet_act_as_two_if_two_are_nearly_alike(polarization):
    like = replace(SOIL, permittivity=SOIL.permittivity + 1e-6)
    plain, parted = (
        line_fields(CrossSection(BOUNDS, bodies, polarization), SOURCES, RECEIVERS, FREQUENCIES)
        for bodies in ((GROUND,), (GROUND, Body(shapely.box(0, -0.2, 0.2, 0), like)))
    )
    assert apart(parted, plain) < 0.005


@pytest.mark.parametrize(("polarization", "sign"), [("e", -1), ("h", 1)])
@pytest.mark.parametrize("plate", [(-0.2, -0.2, 0.2, -0.1), (0.15, -0.2, 0.2, 0.1)], ids="yx")
def test_a_metal_plane_along_either_axis_mirrors_the_source(plate, polarization, sign):
    medium = Material(3, 0.01, permeability=2, debye=((4.0, 0.2),))
    bodies = Body(shapely.box(*BOUNDS), medium), Body(shapely.box(*plate), METAL)
    ours = line_fields(CrossSection(BOUNDS, bodies, polarization), SOURCES, RECEIVERS, FREQUENCIES)
    f = FREQUENCIES[:, None]
    permittivity = 3 + 4 / (1 - 0.4j * np.pi * f) + 0.01j / (2e9 * np.pi * f * 8.8541878e-12)
    k = 2 * np.pi * f / C * np.sqrt(2 * permittivity)
    images = SOURCES.conj() - 0.2j if plate[0] < 0 else 0.3 - SOURCES.conj()
    direct, mirrored = (hankel1(0, k * np.abs(RECEIVERS - one)) for one in (SOURCES, images))
    exact = 0.25j * (direct + sign * mirrored) * (2 if polarization == "e" else permittivity)
    assert apart(ours, exact) < 1e-3


def test_a_pulse_in_air_is_the_closed_form_of_a_line_source():
    t, distance = np.arange(1000) * 0.005, 0.3

    def pulse(time):
        return (1 - 2 * (4 * (time - 1.2)) ** 2) * np.exp(-((4 * (time - 1.2)) ** 2))

    transient, air = Transient.of(t, pulse(t)), CrossSection((-1, -1, 1, 1), ())
    fields = line_fields(air, np.zeros(1), np.full(1, distance), transient.frequencies)
    rapidity = (np.arange(4000) + 0.5) / 1000
    exact = pulse(t[:, None] - distance / C * np.cosh(rapidity)).sum(axis=1) / 2000 / np.pi
    assert apart(transient.traces(fields)[:, 0], exact) < 0.005


def test_a_pulse_over_layers_agrees_with_a_sum_over_real_frequencies():
    scene, t = SCENES["overlay"], np.arange(800) * 0.005
    pulse = (1 - 2 * (4 * (t - 1.2)) ** 2) * np.exp(-((4 * (t - 1.2)) ** 2))
    transient, real = Transient.of(t, pulse), (np.arange(100) + 0.5) / 20
    antennas = (X + side + 0.01j for side in (-0.02, 0.02))
    fields = line_fields(
        section_of(scene, X, "e"), *antennas, transient.frequencies, transient.highest
    )
    exact = (
        gh.scattered_field(scene, X, real)
        + direct_field(real, scene.ground, scene.antenna)[:, None]
    )
    waves = np.exp(2j * np.pi * np.outer(real, t))
    traces = (waves.conj().T @ (0.005 * (waves @ pulse)[:, None] * exact)).real / 10
    assert apart(transient.traces(fields).T, traces.T) < 0.005


def test_the_series_for_hankel_functions_agrees_with_scipy():
    z = np.outer(np.geomspace(0.01, 300, 200), np.exp(1j * np.linspace(0, 2.4, 7))).ravel()
    exact = hankel1([[0], [1]], z)
    assert hankels(z) == pytest.approx(exact, rel=5e-5, abs=1e-8)


def test_an_antenna_in_metal_is_refused():
    section = CrossSection(BOUNDS, tuple(SHAPES["metal rectangle"]))
    with pytest.raises(gh.InputError, match="lies in metal"):
        line_fields(section, np.array([-0.06j]), np.array([0.02j]), FREQUENCIES)
