"""Lines over known surfaces, drawn from straight rays in the plane."""

import numpy as np
import pytest
from radar_files import NORTH, START, gga
from synthetic import LEAD_IN, C, as_dzt, holds, ricker

import gprhyp_plugin as gh
from gprhyp_plugin.formats.heights import read_heights

RAYS = {"near_field": False, "radius": 0, "offset": 0}
SLOPE = np.radians(15)


def over(surface, point, length=6.0):
    """`surface` maps the wheel's distance to level distance + i height."""
    x, t = np.arange(0, length, 0.03), np.arange(256) * 30 / 256
    distance = np.abs(surface(x) - point)
    after = t[:, None] - 4 * LEAD_IN
    data = 2 * ricker(after + 0 * x, 0.4)
    data += 0.5 * (distance.min() / distance) ** 2 * ricker(after - 2 * distance * 2.5 / C, 0.4)
    data += np.random.default_rng(1).normal(0, 0.005, data.shape)
    return gh.Profile(data, t, x, antenna="gprMax")


def ramp(x):
    return 100j + x * np.exp(1j * SLOPE)


def hill(x):
    return 1.5 + 100j + 4j * (np.exp(-1j * (x - 1.5) / 4) - 1)


def table(path, surface, length):
    x = np.linspace(0, length, 25)
    np.savetxt(path, np.column_stack([x, surface(x).imag]), header="x elevation", comments="")
    return path


def test_on_a_slope_the_hole_is_plumb(tmp_path):
    line = over(ramp, ramp(3.0) - 0.8j)
    (level,) = gh.analyze(line, **RAYS).targets
    (target,) = gh.analyze(line, elevation=table(tmp_path / "z.txt", ramp, 6), **RAYS).targets
    assert level.x.value == pytest.approx(3 - 0.8 * np.sin(SLOPE), abs=0.01)
    assert (level.elevation, target.x.value) == (None, pytest.approx(3, abs=0.015))
    assert target.cover.value == pytest.approx(0.8, rel=0.025)
    assert holds(target.elevation, ramp(3.0).imag - 0.8)
    assert gh.Target.from_dict(target.to_dict()).elevation.low == pytest.approx(
        target.elevation.low
    )


def test_a_hill_does_not_pass_for_faster_ground(tmp_path):
    line = over(hill, hill(1.5) - 0.8j, 3)
    (level,) = gh.analyze(line, **RAYS).targets
    (target,) = gh.analyze(line, elevation=table(tmp_path / "z.txt", hill, 3), **RAYS).targets
    assert level.cover.value > 0.86
    assert target.cover.value == pytest.approx(0.8, rel=0.025)


@pytest.mark.parametrize(
    ("quality", "setting", "used"),
    [(4, None, True), (1, None, False), (1, "gps", True), (4, "off", False)],
)
def test_gps_heights_count_if_they_are_precise_or_asked_for(tmp_path, quality, setting, used):
    line = over(ramp, ramp(3.0) - 0.8j)
    path = as_dzt(line, tmp_path / "line.DZT")
    fixes = (
        f"$GSSIS,{k},-1\n{gga(START[0] + at.real / NORTH, START[1], quality, f'{at.imag:.3f}')}\n"
        for k, at in list(enumerate(ramp(line.x).tolist()))[::9]
    )
    path.with_suffix(".DZG").write_text("".join(fixes))
    (target,) = gh.analyze(path, elevation=setting, **RAYS).targets
    assert (target.elevation is not None) == used
    assert holds(target.x, 3) == used


@pytest.mark.parametrize(
    "text",
    [
        "0 10\n2 10.5\n",
        "Elevation (cm);Distance (cm);remark\n1050;200;kerb\n1000;0;\n",
        "easting,northing,chainage,z\n500,70,0,10\n501,71,2,10.5\n",
    ],
)
def test_a_table_is_read_by_its_header(tmp_path, text):
    (tmp_path / "z.csv").write_text(text)
    assert np.array(read_heights(tmp_path / "z.csv")) == pytest.approx(
        np.array([[0, 2], [10, 10.5]])
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0 1 2\n6 1 2\n", "header"),
        ("x,y,z\n0,5,1\n6,5,1\n", "map coordinate"),
        ("0 1\n0 2\n6 1\n", "two heights"),
        ("20 1\n26 1\n", "the line's own"),
        ("0 0\n3 80\n6 155\n", "unit"),
    ],
)
def test_a_doubtful_table_is_refused(tmp_path, text, cause):
    (tmp_path / "z.csv").write_text(text)
    with pytest.raises(gh.InputError, match=cause):
        gh.analyze(over(ramp, ramp(3.0) - 0.8j), elevation=tmp_path / "z.csv", **RAYS)
