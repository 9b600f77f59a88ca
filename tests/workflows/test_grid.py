import csv
from dataclasses import replace
from pathlib import Path

import cubes
import ezdxf
import numpy as np
import pytest
from cubes import Rod
from synthetic import as_dzt, drawn_line, holds

import gprhyp_plugin as gh
from gprhyp_plugin.formats.layout import read_layout
from gprhyp_plugin.model.antenna import Antenna
from gprhyp_plugin.model.ground import Ground
from gprhyp_plugin.model.oriented import Axis
from gprhyp_plugin.physics.rays.oriented import Stations, oriented_time
from gprhyp_plugin.processing.layout import between, parallel

LIMITS = [2, 2, 0.15, 0.1]  # azimuth, dip, length and permittivity
PIPE = Rod(0.4, 0.3, 0.1, 70, 0, 0.35, 0.01)
SMALL = {"width": 0.8, "lines": 21, "traces": 54, "window": 6}


def check(found, rod, permittivity=4):
    assert (np.abs(cubes.errors(found, rod, permittivity)[:4]) < LIMITS).all()
    assert all(map(holds, (found.x, found.y, found.cover), (rod.x, rod.y, rod.cover)))
    assert holds(found.permittivity, permittivity)


def test_travel_times_are_eq_1_and_eq_7():
    x, y = np.random.default_rng(0).uniform(-0.5, 0.5, (2, 50))
    theta, phi, h0, r, v = 1.0, 0.5, 0.4, 0.03, 0.299792458 / 2
    axis = Axis(0, 0, h0 / np.cos(phi), theta, phi, r, Ground(2.0))
    squares = (x * np.sin(phi) + h0 * np.cos(theta)) ** 2 + (
        y * np.sin(phi) + h0 * np.sin(theta)
    ) ** 2
    eq_1 = np.sqrt(squares + np.cos(phi) ** 2 * (x * np.sin(theta) - y * np.cos(theta)) ** 2) - r
    assert oriented_time(axis, Stations(x + 1j * y, np.ones(50), Antenna()))[0] == pytest.approx(
        2 * eq_1 / v
    )

    reach, cosine, d = np.hypot(x, h0) - r, x * np.sin(theta) / np.hypot(x, h0), 0.05
    eq_7 = sum(np.sqrt(reach**2 + d**2 + sign * 2 * reach * d * cosine) for sign in (1, -1)) / v
    across = Stations(1j * x * np.exp(1j * theta), np.ones(50), Antenna(offset=2 * d))
    assert oriented_time(axis._replace(depth=h0, dip=0), across)[0] == pytest.approx(eq_7)


@pytest.mark.parametrize("dip", [0, 30])
@pytest.mark.slow
def test_the_sandbox(dip):
    rods = cubes.sandbox(dip)
    found = gh.analyze_grid(cubes.grid(rods, 1.32, 28, 0.04, 67), line_spacing=0.04)
    assert found.to_dict()["compact_objects"] == []
    for cylinder, rod in zip(found.cylinders, rods, strict=True):
        check(cylinder, rod)


@pytest.mark.parametrize(
    "seed", [100, *(pytest.param(k, marks=pytest.mark.slow) for k in (101, 102, 103))]
)
@pytest.mark.slow
def test_random_orientations(seed):
    rng = np.random.default_rng(seed)
    rod, permittivity = cubes.random_rod(rng), rng.uniform(4, 9)
    lines = cubes.grid([rod], lines=41, traces=61, permittivity=permittivity, window=12)
    (found,) = gh.analyze_grid(lines, line_spacing=0.03).cylinders
    check(found, rod, permittivity)


@pytest.mark.parametrize(("azimuth", "dip", "permittivity"), [(70, 28, 4.5), (130, -12, 7)])
@pytest.mark.slow
def test_a_dipping_wire_in_the_near_field(azimuth, dip, permittivity):
    rod = Rod(0.6, 0.55, 0.15 + 0.25 * abs(np.sin(np.radians(dip))), azimuth, dip, 0.5, 0)
    (found,) = gh.analyze_grid(cubes.wire_grid(rod, permittivity), line_spacing=0.04).cylinders
    check(found, rod, permittivity)


@pytest.mark.slow
def test_antennas_in_the_air():
    rod = Rod(0.45, 0.45, 0.12, 50, 10, 0.5, 0.015)
    (found,) = gh.analyze_grid(
        cubes.grid([rod], 0.96, 25, 0.04, 41, height=0.12), line_spacing=0.04
    ).cylinders
    check(found, rod)


@pytest.mark.slow
def test_a_ball_is_no_cylinder_and_a_pipe_along_the_lines_runs_off_the_grid():
    rods = [Rod(0.3, 0.17, 0.1, 0, 0, 0, 0.03), Rod(0.4, 0.45, 0.08, 0, 0, 1.6, 0.008)]
    result = gh.analyze_grid(cubes.grid(rods, **SMALL), line_spacing=0.03).to_dict()
    (pipe,), (ball,) = result["cylinders"], result["compact_objects"]
    assert (ball["x_m"], ball["y_m"]) == pytest.approx((0.3, 0.17), abs=0.01)
    assert abs(np.sin(np.radians(pipe["azimuth_deg"]["value"]))) < 0.02
    assert (pipe["length_is_lower_bound"], pipe["length_m"]["high"]) == (True, None)
    assert 0.7 < pipe["length_m"]["value"] < 0.85


@pytest.mark.slow
def test_zigzag_files_of_unequal_length_in_natural_order(gprhyp):
    for k, line in enumerate(cubes.grid([PIPE], **SMALL)):
        data = (line.data[:, ::-1] if k % 2 else line.data)[:, : 54 - k % 3]
        late = np.roll(data, k % 4, axis=0)  # each line has its own time zero
        as_dzt(
            replace(line, data=late, x=line.x[: data.shape[1]]),
            Path(f"g/L{k + 1}.DZT"),
            antenna=b"?",
        )
    outcome = gprhyp(
        "grid",
        "g/*.DZT",
        "--line-spacing",
        "3cm",
        "--zigzag",
        "--offset",
        0.04,
        "-o",
        "out",
        "--json",
    )
    (found,) = outcome.json["cylinders"]
    assert [found[key]["value"] for key in ("x_m", "y_m", "length_m")] == pytest.approx(
        [0.4, 0.3, 0.35], abs=0.02
    )
    assert found["azimuth_deg"]["value"] == pytest.approx(70, abs=2)
    (axis,) = ezdxf.readfile("out/cylinders.dxf").modelspace().query("LINE")
    with Path("out/cylinders.csv").open() as file:
        (row,) = csv.DictReader(file)
    assert tuple(axis.dxf.end) == pytest.approx(
        (float(row["end_x_m"]), float(row["end_y_m"]), -float(row["end_depth_m"])), abs=1e-4
    )


@pytest.mark.slow
def test_a_layout_with_missing_shifted_and_cross_lines(gprhyp):
    ends = [
        ((0.02 * (k % 3), 0.03 * k), (0.02 * (k % 3) + 0.76, 0.03 * k))
        for k in range(21)
        if k not in (7, 12)
    ]
    ends += [((x, 0.68), (x, -0.08)) for x in (0.3, 0.4, 0.5)]
    rows = ["File;Start X (cm);End X (cm);Start Y (cm);End Y (cm)"]
    for k, (line, ((x0, y0), (x1, y1))) in enumerate(
        zip(cubes.grid([PIPE], **SMALL, ends=ends), ends, strict=True)
    ):
        as_dzt(line, Path(f"site/line {k}.DZT"), antenna=b"?")
        rows.append(
            f"line {k}.DZT;"
            + ";".join(f"{100 * v:.1f}".replace(".", ",") for v in (x0, x1, y0, y1))
        )
    Path("site/layout.csv").write_text("\n".join(rows), encoding="utf-16")
    (found,) = gh.analyze_grid(
        layout="site/layout.csv", offset=0.04, time_zero=cubes.LEAD_IN
    ).cylinders
    check(found, PIPE)
    outcome = gprhyp("grid", "site/line 1.DZT", "site/line 2.DZT", "--layout", "site/layout.csv")
    assert (outcome.status, "lists 22 lines" in outcome.err) == (1, True)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a.DZT,0,0,1,0\nb.DZT,0,x,1,1\n", "line 2: 'x' is no number for start y"),
        ("a.DZT 0 0 1 0\na.DZT 0 1 1 1\n", "listed twice"),
        ("a.DZT,0,0,1,5,0\n", "line 1: a row needs"),
        ("", "no line holds"),
        ("file,x1 (cm),y1,x2 (cm),y2\na.DZT,0,0,100,0\n", "only some titles"),
        ("file,x,x,x,y\na.DZT,0,0,1,0\n", "the header must name"),
        ("file,lat 1,lon 1,lat 2,lon 2\na.DZT,47,8,47,8.1\n", "names degrees"),
    ],
)
def test_a_bad_layout_is_refused(tmp_path, text, message):
    (tmp_path / "layout.csv").write_text(text)
    with pytest.raises(gh.InputError, match=message):
        read_layout(tmp_path / "layout.csv")


@pytest.mark.parametrize(
    "text",
    [
        "a.DZT,0,0.3048,3.048,0.3048",
        "file,northing 1,easting 1,northing 2,easting 2\na.DZT,0.3048,0,0.3048,3.048",
        "end x,end y,remark,start x,start y,file\n3.048,0.3048,wet,0,0.3048,a.DZT",
        "file,start x (feet),start y (feet),end x (feet),end y (feet)\na.DZT,0,1,10,1",
        'file,x1,y1,x2,y2\n,mm,mm,mm,mm\na.DZT,0,304.8,"3,048.0",304.8',
    ],
)
def test_a_layout_is_read_by_its_header(tmp_path, text):
    (tmp_path / "layout.csv").write_text(text)
    ends = read_layout(tmp_path / "layout.csv")[tmp_path / "a.DZT"]
    assert ends == pytest.approx((0.3048j, 3.048 + 0.3048j))


def test_a_line_that_counts_down_is_not_turned_twice():
    x = np.linspace(0, 1, 11)
    for back in (x, x[::-1]):
        place = parallel([x, back], 0.1, zigzag=True)[1]
        assert place.origin + place.direction * back == pytest.approx(x[::-1] + 0.1j)
        place = between("back", back, (1 + 0.1j, 0.1j), [])
        assert place.origin + place.direction * back == pytest.approx(x[::-1] + 0.1j)


def test_a_grid_needs_its_arrangement(gprhyp):
    outcome = gprhyp("grid", as_dzt(drawn_line([]), Path("a.DZT")))
    assert (outcome.status, "--line-spacing" in outcome.err) == (2, True)


@pytest.mark.parametrize("height", [0, 0.12])
def test_the_crossing_angle_corrects_a_single_line(height):
    rod, ends = Rod(0.7, 0, 0.15, 45, 0, 2.4, 0.018), [((0, 0), (1.4, 0))]
    (line,) = cubes.grid(
        [rod], traces=94, ends=ends, offset=0.1, height=height, permittivity=6, noise=0.01
    )
    (oblique,), (corrected,) = (
        gh.analyze(line, crossing_angle=a, near_field=False).targets for a in (90, 45)
    )
    assert oblique.model.permittivity < 0.6 * 6
    assert corrected.permittivity.value == pytest.approx(6, rel=0.1)
    assert (corrected.x.value, corrected.cover.value) == pytest.approx((0.7, 0.15), abs=0.008)


def test_no_cylinder_is_drawn_through_ground_without_lines(tmp_path):
    rod = Rod(0.4, 0.3, 0.1, 90, 0, 2, 0.01)
    lines = cubes.grid([rod], **SMALL | {"lines": 8})
    rows = [
        f"{one.source},0,{y},0.8,{y}"
        for one, y in zip(lines, [*0.03 * np.arange(7), 21], strict=True)
    ]
    (tmp_path / "typo.csv").write_text("\n".join(rows))
    found = gh.analyze_grid(lines, layout=tmp_path / "typo.csv")
    assert "line8 lies 20.8 m from any other line" in found.warnings[0]
    assert [one.length.value for one in found.cylinders] == pytest.approx([0.18], abs=0.05)
