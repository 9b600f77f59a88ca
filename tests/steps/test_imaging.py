"""Migration, depth and topography against the exact solver, and against geometry."""

import functools
from dataclasses import replace

import numpy as np
import pytest
from synthetic import C, exact_line, ricker

import gprhyp_plugin as gh

X = np.arange(-0.45, 0.551, 0.01)
COVER, PERMITTIVITY = 0.15, 6.0
WAVELENGTH = C / 1.5 / PERMITTIVITY**0.5


@functools.cache
def scan(height, offset):
    """It starts before time zero, which it does not state."""
    wire = gh.Cylinder(0.07, COVER, 0.002)
    scene = gh.Scene(permittivity=PERMITTIVITY, height=height, offset=offset, cylinders=[wire])
    return exact_line(scene, X, window=9.0)


def image(height, offset, method, permittivity=PERMITTIVITY):
    migration = f"migrate:permittivity={permittivity},method={method}"
    chain = ["dewow", "background:median", migration, "depth", "envelope"]
    return gh.process(scan(height, offset), chain, height=height)


@pytest.mark.parametrize("method", ["stolt", "kirchhoff"])
@pytest.mark.parametrize(("height", "offset"), [(0, 0.02), (0, 0.1), (0.2, 0.05)])
def test_an_exact_solvers_hyperbola_focuses_at_its_true_place(height, offset, method):
    found = image(height, offset, method)
    row, column = np.unravel_index(found.data.argmax(), found.data.shape)
    assert found.x[column] == pytest.approx(0.07, abs=0.001)
    assert found.depth[row] == pytest.approx(COVER, abs=WAVELENGTH / 10)
    width = 0.01 * np.sum(found.data.max(axis=0) > found.data.max() / 2)
    assert width < (C / 1.5 if height else WAVELENGTH)


@pytest.mark.parametrize("method", ["stolt", "kirchhoff"])
def test_the_true_speed_focuses_best(method):
    peaks = [image(0, 0.02, method, k).data.max() for k in (3.5, PERMITTIVITY, 10)]
    assert np.argmax(peaks) == 1


@pytest.mark.parametrize("method", ["stolt", "kirchhoff"])
@pytest.mark.parametrize("dip", [0, 25])
def test_a_sloping_layer_moves_to_its_true_depth_and_keeps_its_wavelet(method, dip):
    t, x, speed, angle = np.arange(400) * 0.03, np.arange(300) * 0.005, 0.1, np.radians(dip)
    straight_down = 2 * (0.25 + (x - 0.75) * np.tan(angle)) / speed
    line = gh.Profile(ricker(t[:, None] - straight_down * np.cos(angle)), t, x, time_zero=0.0)
    migrated = gh.steps.migrate(line, velocity=speed, method=method)
    true = ricker((t[:, None] - straight_down) * np.cos(angle))
    assert migrated.data[:, 130:170] == pytest.approx(true[:, 130:170], abs=0.03)


def test_topography_makes_a_level_layer_level(tmp_path):
    t, x = np.arange(300) * 0.2, np.arange(100) * 0.1
    surface = 101 + 0.5 * np.sin(x / 2)
    data = ricker(t[:, None] - 2 * (surface - 99.2) / 0.1, 0.4)
    line = gh.Profile(data, t, x, time_zero=0.0)
    np.savetxt(tmp_path / "heights.csv", np.c_[x, surface], delimiter=",")
    hung = gh.process(line, f"topography:elevation={tmp_path / 'heights.csv'}", velocity=0.1)
    level = ricker(2 * (99.2 - hung.elevation) / 0.1, 0.4)[:, None]
    assert np.abs(hung.data - level).max() < 0.005
    same = gh.steps.topography(gh.steps.depth(line, velocity=0.1), elevation=surface)
    assert same.data == pytest.approx(hung.data, abs=1e-6)
    for suffix in ("sgy", "nc"):
        again = gh.read(gh.steps.crop(hung, x=(2, 5)).save(tmp_path / f"hung.{suffix}"))
        assert again.elevation == pytest.approx(hung.elevation)
        assert again.depth_scale.surface == pytest.approx(surface[20:51], abs=0.001)
    assert hung.plot().axes[0].get_ylabel() == "Elevation (m)"


def test_a_guessed_time_zero_is_said_and_an_image_is_not_migrated_again():
    t, x = np.arange(200) * 0.04, np.arange(80) * 0.01
    line = gh.Profile(ricker(t[:, None] - 20 * np.hypot(x - 0.4, 0.15)), t, x)
    migrated = gh.process(line, "migrate:velocity=0.1")
    row, column = np.unravel_index(gh.steps.envelope(migrated).data.argmax(), line.data.shape)
    assert (t[row], x[column]) == pytest.approx((3, 0.4), abs=0.05)
    assert [one.code for one in migrated.notices] == ["step_guessed_zero"]
    with pytest.raises(gh.InputError, match="migrated already"):
        gh.process(migrated, "migrate:velocity=0.1")


@pytest.mark.parametrize("antenna", [None, "gssi-1500"])
def test_a_history_gives_the_same_depths_where_the_offset_is_assumed(antenna):
    line = replace(scan(0, 0.06), offset=None, antenna=antenna)
    first = gh.process(line, ["time-zero", "background", "depth:permittivity=6"])
    assert gh.process(line, first.history).data == pytest.approx(first.data)


@pytest.mark.parametrize("named_by", ["header", "option"])
def test_a_given_time_zero_keeps_the_offset_of_a_known_antenna(named_by, tmp_path):
    line, named = replace(scan(0, 0.06), offset=None), {"antenna": "gssi-1500"}
    line, options = (replace(line, **named), {}) if named_by == "header" else (line, named)
    true = gh.process(line, ["background", "depth:6"], time_zero=1.0, offset=0.06).data
    direct = gh.process(line, ["background", "depth:6"], time_zero=1.0, **options)
    assert direct.data == pytest.approx(true)
    saved = gh.process(line, "background", time_zero=1.0, **options).save(tmp_path / "line.nc")
    assert gh.process(saved, "depth:6").data == pytest.approx(true, abs=1e-5 * np.abs(true).max())


def test_a_migration_after_depth_is_told_its_place():
    with pytest.raises(gh.InputError, match="put it before depth"):
        gh.process(scan(0, 0.02), ["depth:6", "migrate"])
