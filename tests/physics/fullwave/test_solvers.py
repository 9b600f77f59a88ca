import csv
import gc
from dataclasses import replace

import h5py
import numpy as np
import pytest
from scipy.special import hankel1, jv
from synthetic import DATA

import gprhyp_plugin as gh
from gprhyp_plugin.physics.fullwave.bessel import bessels, hankels
from gprhyp_plugin.physics.fullwave.harmonic import HarmonicSolver, harmonic_field
from gprhyp_plugin.physics.fullwave.plane_waves import PlaneWaves

X = np.linspace(-0.3, 0.3, 7)
OTHER_SCENES = {
    "lossy, three kinds, on the ground": gh.Scene(
        permittivity=7,
        conductivity=0.02,
        offset=0.04,
        cylinders=[
            gh.Cylinder(0, 0.05, 0.01),
            gh.Cylinder(0.1, 0.08, 0.03, 1),
            gh.Cylinder(-0.2, 0.1, 0.04, 12),
        ],
    ),
    "close under the surface": gh.Scene(
        permittivity=9, height=0.002, cylinders=[gh.Cylinder(0, 0.02, 0.06)]
    ),
    "nearly touching": gh.Scene(
        permittivity=5,
        height=0.1,
        cylinders=[gh.Cylinder(0, 0.1, 0.02), gh.Cylinder(0.046, 0.1, 0.02)],
    ),
}


def apart(field, reference):
    return np.linalg.norm(field - reference) / np.linalg.norm(reference)


@pytest.mark.parametrize("polarization", "eh")
@pytest.mark.parametrize("number", range(1, 7))
def test_reference_fields(number, polarization):
    with (DATA / "table1_field.csv").open() as file:
        rows = [
            r
            for r in csv.DictReader(file)
            if (r["scenario"], r["polarization"]) == (str(number), polarization)
        ]
    f, x = (np.unique([float(row[key]) for row in rows]) for key in ("frequency_ghz", "x_m"))
    reference = np.array([complex(float(r["real"]), float(r["imag"])) for r in rows]).reshape(
        f.size, x.size
    )
    for solver, limit in (("harmonic", 1e-4), ("mom", 0.02)):
        assert (
            apart(gh.scattered_field(gh.scenario(number), x, f, solver, polarization), reference)
            < limit
        )


@pytest.mark.parametrize("polarization", "eh")
@pytest.mark.parametrize("name", OTHER_SCENES)
def test_the_solvers_agree_outside_table_1(name, polarization):
    exact, moments = (
        gh.scattered_field(OTHER_SCENES[name], X, [0.4, 1.5, 3], s, polarization)
        for s in ("harmonic", "mom")
    )
    assert apart(moments, exact) < 0.01


def test_mom_converges_at_third_order():
    exact = gh.scattered_field(gh.scenario(4), X, 2.0)
    errors = [
        apart(
            gh.scattered_field(gh.scenario(4), X, 2.0, "mom", sampling=n, surface_length=6), exact
        )
        for n in (8, 16, 32)
    ]
    assert errors[0] > 5 * errors[1] > 25 * errors[2]


@pytest.mark.parametrize(
    ("polarization", "size"), [("e", 2.404826), ("h", 1.841184), ("h", 3.831706)]
)
def test_mom_is_free_of_interior_resonances(polarization, size):
    f = size / (2 * 0.1) * 0.299792458 / (2 * np.pi)
    exact, moments = (
        gh.scattered_field(gh.scenario(1), X, f, s, polarization) for s in ("harmonic", "mom")
    )
    assert apart(moments, exact) < 0.01


@pytest.mark.parametrize("polarization", "eh")
@pytest.mark.parametrize("permittivity", [None, 1.5, 80])
def test_mom_holds_a_wire_far_thinner_than_the_wave(permittivity, polarization):
    scene = gh.Scene(permittivity=4, cylinders=[gh.Cylinder(0, 0.3, 3e-4, permittivity)])
    exact, moments = (
        gh.scattered_field(scene, X, [0.05, 0.3], s, polarization) for s in ("harmonic", "mom")
    )
    assert max(map(apart, moments, exact)) < 0.005


def test_mom_keeps_the_order_of_frequencies_and_positions_on_a_long_line():
    x, f = np.array([6, -0.1, 0.3, -6, 0.3]), np.roll(np.linspace(1.5, 3.5, 21), 5)
    exact, moments = (gh.scattered_field(gh.scenario(3), x, f, s) for s in ("harmonic", "mom"))
    assert apart(moments, exact) < 0.003


def test_free_space_is_the_textbook_series():
    scene = gh.Scene(permittivity=1, height=0.2, cylinders=[gh.Cylinder(0, 0.1, 0.05)])
    k, m = 2 * np.pi * 2 / 0.299792458, np.arange(-15, 16)[:, None]
    series = -0.25j * np.sum(
        jv(m, k * 0.05) / hankel1(m, k * 0.05) * hankel1(m, k * np.hypot(X, 0.35)) ** 2, 0
    )
    assert apart(gh.scattered_field(scene, X, 2)[0], series) < 1e-5


def test_a_cylinder_like_the_ground_is_invisible():
    scenes = (gh.Scene(permittivity=4, cylinders=[gh.Cylinder(0, 0.1, 0.05, e)]) for e in (4, 1))
    same, void = (np.abs(gh.scattered_field(scene, X, 1.5, "mom")).max() for scene in scenes)
    assert same < 0.01 * void


@pytest.mark.parametrize("solver", ["mom", "harmonic", "fdtd"])
def test_a_scene_too_large_is_refused_with_its_size(solver):
    scene = gh.Scene(permittivity=9, cylinders=[gh.Cylinder(0, 1, 400)])
    with pytest.raises(gh.InputError, match=r"would need [\d,.]+ GB"):
        gh.simulate(scene, [0, 0.1], solver, band="paper")


@pytest.mark.parametrize("mesh", [{"sampling": 1e30}, {"surface_length": 1e12}])
def test_a_mesh_too_large_is_refused_at_once(mesh):
    with pytest.raises(gh.InputError, match="would need"):
        gh.scattered_field(gh.scenario(1), X, 2, "mom", **mesh)


def test_noise_is_seeded_and_scaled_to_the_echo():
    def scan(**options):
        return gh.simulate(gh.scenario(4), X, band="paper", **options).data

    noise = scan(noise=0.1, seed=3) - scan()
    assert noise.std() == pytest.approx(0.1 * np.abs(scan(direct=False)).max(), rel=0.05)
    assert np.array_equal(scan(noise=0.1, seed=3), scan(noise=0.1, seed=3))
    assert not np.array_equal(scan(noise=0.1, seed=4), scan(noise=0.1, seed=3))


@pytest.mark.parametrize("waves", [[], ["--no-direct"], ["--band", "paper", "--polarization", "h"]])
@pytest.mark.parametrize("name", ["scan.h5", "scan.DZT"])
def test_analyze_reads_a_simulation_with_no_options(gprhyp, name, waves):
    assert gprhyp("simulate", "--scenario", 4, "--radius", "2cm", "-o", name, *waves).status == 0
    (profile,) = gprhyp("analyze", name, "--json").json["profiles"]
    (target,) = profile["targets"]
    assert (profile["height_m"], profile["offset_m"], profile["warnings"]) == (0.5, 0.1, [])
    assert target["x_m"]["value"] == pytest.approx(0, abs=0.002)
    assert target["cover_m"]["low"] < 0.1 < target["cover_m"]["high"]


@pytest.mark.gprmax
def test_gprmax_and_readgssi_open_a_simulation(gprhyp):
    from gprMax.toolboxes.Utilities.outputfiles_merge import get_output_data
    from readgssi.dzt import readdzt

    for name in ("scan.h5", "scan.DZT"):
        gprhyp("simulate", "--scenario", 1, "--band", "paper", "-o", name)
    data, step = get_output_data("scan.h5", 1, "Ez")
    header, channels, _ = readdzt("scan.DZT", zero=[0] * 4)
    with h5py.File("scan.h5") as file:
        assert data.shape == (file.attrs["Iterations"], 101)
    assert (step, header["rhf_spm"]) == pytest.approx((1e-11, 50))
    assert np.corrcoef(data[2:].ravel(), channels[0][2:].ravel())[0, 1] > 0.999999


def test_recurrences_give_scipys_bessel_functions():
    z, orders = np.array([0.01, 1, 7 + 0.3j, 60 + 9j, 0.4 + 12j]), np.arange(41)
    assert hankels(40, z) == pytest.approx(hankel1(orders, z[:, None]), rel=1e-9, abs=0)
    assert bessels(40, z) == pytest.approx(jv(orders, z[:, None]), rel=1e-9, abs=0)


@pytest.mark.parametrize("conductivity", [0, 0.5])
def test_single_precision_holds_a_cylinder_of_many_wavelengths(conductivity):
    thick = gh.Cylinder(0, 0.5, 0.5)
    scene = gh.Scene(permittivity=16, conductivity=conductivity, offset=0.1, cylinders=[thick])
    f = np.array([3.5, 0.05, 1.0])
    for usual, fine in zip(*(harmonic_field(scene, X, f, "e", d) for d in (5.5, 9)), strict=True):
        assert apart(usual, fine) < 1e-4


def test_a_solver_that_remembers_gives_each_scene_its_own_field():
    scene, f = OTHER_SCENES["lossy, three kinds, on the ground"], np.array([0.4, 1.5, 3])
    first, *others = scene.cylinders
    changes = [{"x": 0.01}, {"cover": 0.051}, {"radius": 0.011}, {"permittivity": 2.0}]
    scenes = [replace(scene, cylinders=[replace(first, **one), *others]) for one in changes]
    changes = [{"permittivity": 7.1}, {"conductivity": 0}, {"height": 1e-3}, {"offset": 0.041}]
    scenes += [replace(scene, **one) for one in changes] + [replace(scene, cylinders=[first])]
    solver = HarmonicSolver(X, f, "h", 5.5, memory=48)
    for one in (scene, *scenes, scene):
        assert apart(solver.field(one, one.ground), harmonic_field(one, X, f, "h")) < 1e-6


def test_what_a_solver_remembers_is_freed_with_it_and_needs_no_collector():
    scene, solver = gh.scenario(1), HarmonicSolver(X, np.array([1.0, 2.0]), "e", 3, memory=48)
    gc.collect()
    gc.disable()
    try:
        solver.field(scene, scene.ground)
        assert any(isinstance(one, PlaneWaves) for one in gc.get_objects(0))
        del solver
        assert not any(isinstance(one, PlaneWaves) for one in gc.get_objects(0))
    finally:
        gc.enable()
