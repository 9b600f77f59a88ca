"""Many lines as one: cores, places, links, verdicts and maps."""

import json
from pathlib import Path
from types import SimpleNamespace

import ezdxf
import numpy as np
import pypdf
import pytest
from radar_files import NORTH, START, gga
from synthetic import C, as_dzt, drawn_line, exact_line, holds, ricker

import gprhyp_plugin as gh
from gprhyp_plugin.formats.cores import read_cores
from gprhyp_plugin.workflows.measures import conditions

RAYS = ["--offset", 0, "--no-near-field", "--radius", 0, "--jobs", 1]


def survey(gprhyp, *options):
    return gprhyp("analyze", "day", "-o", "out", "--json", *options).json


def covers(entry):
    return [target["cover_m"]["value"] for target in entry["targets"]]


def test_one_core_judges_a_deck_in_inches(gprhyp, shared):
    Path("cores.csv").write_text("L1.DZT, 0.4 m, 50 mm\n")
    options = "--cores cores.csv --line-spacing 1ft --min-cover 1.8in --units imperial --pdf -o out"
    outcome = gprhyp("analyze", shared / "data/files/deck", *options.split(), "--jobs", 1)
    assert "Least cover (in)" in outcome.out
    lines = json.loads(Path("out/result.json").read_text())["profiles"]
    for line, truth in zip(lines, (0.05, 0.042, 0.05), strict=True):
        assert covers(line) == pytest.approx([truth] * len(line["targets"]), abs=0.002)
    assert [line["cover_check"]["verdict"] for line in lines[:2]] == ["pass", "fail"]
    assert all(Path("out", name).is_file() for name in ("cover_map.png", "condition_map.png"))
    assert "minimum cover of 1.8 in" in pypdf.PdfReader("out/report.pdf").pages[0].extract_text()


def test_a_core_carries_with_an_allowance_that_grows_with_the_ground(gprhyp):
    for name, cover, permittivity in (("a", 0.06, 7), ("b", 0.045, 7), ("c", 0.06, 10.5)):
        bars = [gh.Cylinder(x, cover, 0.008) for x in (0.15, 0.4, 0.65)]
        line = exact_line(
            gh.Scene(permittivity=permittivity, offset=0.04, cylinders=bars),
            np.arange(0, 0.8, 0.01),
        )
        as_dzt(line, Path(f"day/{name}.DZT"))
    Path("cores.csv").write_text("Cover (cm);Line;Position (cm)\n6,0;A;40\n")
    options = ["--offset", 0.04, "--jobs", 1]
    plain, cored = (
        [
            gh.Estimate(**one["targets"][0]["cover_m"])
            for one in survey(gprhyp, *options, *more)["profiles"]
        ]
        for more in ([], ["--cores", "cores.csv"])
    )
    assert all(map(holds, cored, (0.06, 0.045, 0.06)))
    own, same, wetter = ((one.high - one.low) / one.value for one in cored)
    assert own < same < min(wetter, 0.75 * (plain[1].high - plain[1].low) / plain[1].value)
    again = gprhyp("analyze", "day", "-o", "out", "--config", "out/result.json", "--jobs", 1)
    assert "3 files were already done" in again.out


@pytest.mark.parametrize(
    "text",
    [
        "L1.DZT, 0.4 m, 50 mm\n",
        "L1.DZT 40cm 0.05m\n",
        "core,cover [mm],file,x (m),remark\n7,50,L1.DZT,0.4,by the 2 m mark\n",
        'line;x;depth\nL1.DZT;"0,4 m";5 cm\n',
    ],
)
def test_cores_are_read_by_header_or_by_their_units(tmp_path, text):
    (tmp_path / "cores.csv").write_text(text)
    assert [core[1:4] for core in read_cores(tmp_path / "cores.csv")] == [("L1.DZT", 0.4, 0.05)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a, 0.4, 50\n", "give its unit"),
        ("z, 0.4, 0.05\n", "none of the lines"),
        ("a, 0.4, 50 mm\nb, 0.4, 0.05\n", "only some"),
        ("a, 0.4, 0.05, 7\n", "header"),
    ],
)
def test_a_doubtful_table_of_cores_stops_the_run(gprhyp, text, cause):
    for name in "ab":
        as_dzt(drawn_line([]), Path(f"day/{name}.DZT"))
    Path("cores.csv").write_text(text)
    outcome = gprhyp("analyze", "day", "--cores", "cores.csv", "-o", "out")
    assert (outcome.status, cause in outcome.err, Path("out").exists()) == (1, True, False)


def slanted_pipe(angle, with_gps=False):
    """Four lines that run north, 0.2 m apart, over a thin pipe under 0.1 m."""
    for k in range(4):
        apex = 0.45 + 0.2 * k / np.tan(np.radians(angle))

        def pipe(t, x, apex=apex):
            distance = np.hypot((x - apex) * np.sin(np.radians(angle)), 0.1)
            return 0.5 * (0.1 / distance) ** 2 * ricker(t - 2 * distance * np.sqrt(6.5) / C)

        path = as_dzt(drawn_line([], extra=pipe), Path(f"day/L{k}.DZT"))
        east = float(START[1] + 0.2 * k / NORTH / np.cos(np.radians(START[0])))
        fixes = (
            f"$GSSIS,{n},-1\n{gga(START[0] + n / 100 / NORTH, east)}\n" for n in range(0, 150, 7)
        )
        if with_gps:
            path.with_suffix(".DZG").write_text("".join(fixes))


def test_a_linked_pipe_gives_its_angle_and_so_its_cover(gprhyp):
    slanted_pipe(50)
    assert all(covers(line)[0] > 0.12 for line in survey(gprhyp, *RAYS)["profiles"])
    result = survey(gprhyp, *RAYS, "--line-spacing", 0.2)
    (pipe,) = result["links"]
    assert (pipe["azimuth_deg"], len(pipe["targets"])) == (pytest.approx(50, abs=1), 4)
    assert [covers(line)[0] for line in result["profiles"]] == pytest.approx([0.1] * 4, rel=0.04)
    own = json.loads(Path("out/lines/L2/result.json").read_text())["profiles"][0]
    assert covers(own) == covers(result["profiles"][2])
    drawn = ezdxf.readfile("out/plan.dxf").modelspace().query('POLYLINE[layer=="PIPE_FOUND"]')
    assert tuple(next(drawn[0].points())) == pytest.approx((0.45, 0, -0.1), abs=0.005)
    again = gprhyp("analyze", "day", "-o", "out", *RAYS, "--line-spacing", 0.2)
    assert ("4 files were already done" in again.out, "moved to" in again.err) == (True, False)


def test_gps_places_the_lines_and_draws_the_pipe_on_a_map(gprhyp):
    slanted_pipe(60, with_gps=True)
    result = survey(gprhyp, *RAYS)
    assert (result["plan"]["from"], result["links"][0]["crossing_angle_deg"]) == (
        "GPS",
        pytest.approx(60, abs=1.5),
    )
    (feature,) = json.loads(Path("out/links.geojson").read_text())["features"]
    assert (feature["geometry"]["type"], len(feature["geometry"]["coordinates"])) == (
        "LineString",
        4,
    )
    assert feature["geometry"]["coordinates"][0][1] == pytest.approx(
        START[0] + 0.6 / NORTH, abs=2e-6
    )
    assert "<LineString>" in Path("out/links.kml").read_text()


def test_a_failed_line_keeps_its_place_in_a_zigzag(gprhyp):
    for number, x in ((1, 0.3), (2, 1.19), (10, 1.19)):
        as_dzt(drawn_line([(x, 0.06, 0.5)]), Path(f"day/L{number}.DZT"))
    Path("day/L3.DZT").write_bytes(b"broken")
    lines = survey(gprhyp, *RAYS, "--line-spacing", 0.5, "--zigzag")["profiles"]
    found = [line["targets"][0]["plan_m"] for line in lines if "targets" in line]
    assert np.array(found) == pytest.approx(np.array([[0.3, 0], [0.3, 0.5], [0.3, 1.5]]), abs=0.005)


def test_amplitude_is_the_same_at_every_depth_and_falls_with_loss():
    def amplitudes(conductivity):
        bars = [gh.Cylinder(x, cover, 0.008) for x, cover in ((0.25, 0.05), (0.75, 0.14))]
        scene = gh.Scene(permittivity=7, conductivity=conductivity, offset=0.04, cylinders=bars)
        line = gh.simulate(scene, np.arange(0, 1, 0.01), frequency=1.5, window=5, noise=0.005)
        return np.array([one.amplitude for one in gh.analyze(line).targets])

    dry, damp = amplitudes(0), amplitudes(0.05)
    assert dry[0] == pytest.approx(dry[1], abs=2)
    two_ways = 2 * 8.686 * 0.05 * 376.7 / 2 / np.sqrt(7) * 0.09  # dB, over the extra depth
    assert np.diff(dry - damp)[0] == pytest.approx(two_ways, rel=0.2)


def test_the_condition_takes_off_the_loss_of_sound_ground():
    rng = np.random.default_rng(0)
    time, weak = rng.uniform(0.8, 1.8, 200), np.arange(200) < 40
    levels = -10 - 6 * time - 7 * weak + rng.normal(0, 0.3, 200)
    targets = [SimpleNamespace(apex_time=t, amplitude=k) for t, k in zip(time, levels, strict=True)]
    assert conditions(targets) == pytest.approx(-7.0 * weak, abs=1.5)
