"""One bar of known cover and radius sizes its row. Accuracy is tested on gprMax and real data."""

import json
import struct
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from synthetic import DEMO, DEMO_COVERS, as_dzt, holds

import gprhyp_plugin as gh
from gprhyp_plugin.fitting.mats import in_rows
from gprhyp_plugin.formats.cores import read_cores

# Those of tools/fdtd_rows.py, which made the file, as x, cover and radius.
BARS = ((0.096, 0.05, 0.008), (0.256, 0.064, 0.014), (0.416, 0.04, 0.004), (0.576, 0.044, 0.012))
OTHER = {"antenna": "gssi-2000", "offset": 0.076}  # which borrows the GSSI table


@pytest.fixture(scope="module")
def row():
    """gprMax's MALA antenna over the BARS."""
    stored = np.load(Path(__file__).parents[1] / "data/mala_row.npz")
    noise = np.random.default_rng(1).normal(0, 0.01, stored["data"].shape)
    return gh.Profile(stored["data"] + noise * stored["data"].max(), stored["t"], stored["x"])


def radii(analysis):
    return np.array([one.fits["waveform"].values["radius_m"] for one in analysis.targets])


@pytest.mark.parametrize("known", [BARS[:1], BARS[1:2], BARS[1:3]])
def test_unlike_bars_get_cover_and_radius_without_the_antennas_table(row, known, tmp_path):
    analysis = gh.analyze(row, known=known, waveform=True, **OTHER)
    for target, (_, cover, radius) in zip(analysis.targets, BARS, strict=True):
        assert target.cover.value == pytest.approx(cover, rel=0.1)
        assert holds(target.cover, cover)
        assert holds(target.radius, radius)
        assert holds(target.permittivity, 7)
    assert radii(analysis) == pytest.approx([bar[2] for bar in BARS], rel=0.25)
    assert "Residual" in (analysis.save(tmp_path) / "report.html").read_text()


@pytest.mark.parametrize("antenna", [{"antenna": "mala-1200"}, OTHER])
def test_bars_that_run_into_the_direct_wave_lie_in_their_intervals_with_no_core(row, antenna):
    targets = gh.analyze(row, methods="fermat", **antenna).targets
    assert [holds(one.cover, bar[1]) for one, bar in zip(targets, BARS, strict=True)] == [True] * 4


def test_a_weaker_coupling_is_no_thinner_bar(row):
    weaker = replace(row, data=row.data * np.interp(row.x, [0.1, 0.7], [1, 0.7]))
    even, uneven = (gh.analyze(k, known=[BARS[0]], waveform=True, **OTHER) for k in (row, weaker))
    assert radii(uneven) == pytest.approx(radii(even), rel=0.1)


def test_the_intervals_allow_for_a_gain_in_the_header(row, tmp_path):
    decibels = 6 * row.t
    path = as_dzt(replace(row, data=row.data * 10 ** (decibels[:, None] / 20)), tmp_path / "a.DZT")
    content = bytearray(path.read_bytes())
    struct.pack_into("<2H", content, 40, 128, 10)
    struct.pack_into("<H2f", content, 128, 2, 0, decibels[-1])
    path.write_bytes(content)
    targets = gh.analyze(path, known=[BARS[0]], waveform=True, **OTHER).targets
    assert all(holds(one.radius, bar[2]) for one, bar in zip(targets, BARS, strict=True))
    assert [one.radius.status for one in targets[1:3]] == ["unresolved"] * 2


@pytest.mark.parametrize(
    ("name", "gain"),
    [
        ("field/tu1208/400MHz-Limestone_2_rev.dzt", "-3 29 50 65 70"),
        ("field/gprpy/FILE____238.DZT", "-20 43 43"),
        ("public/iet-gpr/File____002.DZT", None),
    ],
)
def test_a_real_headers_gain_is_read(shared, name, gain):
    assert gh.read(shared / "data" / name).facts.get("header_gain_db") == gain


@pytest.mark.parametrize("radius", [0.01, 0.02])
def test_a_duct_in_the_row_is_no_bar(radius):
    cylinders = [gh.Cylinder(0.12, 0.07, 0.008), gh.Cylinder(0.4, 0.07, radius, 1)]
    scene = gh.Scene(permittivity=7, offset=0.06, cylinders=cylinders)
    line = gh.simulate(scene, np.arange(0, 0.53, 0.012), antenna="gssi-1500", noise=0.01, window=5)
    bar, duct = gh.analyze(line, known=[(0.12, 0.07, 0.008)], waveform=True).targets
    assert (duct.material, duct.radius.value) == (None, None)
    assert bar.method == duct.method == "fermat"


def test_the_real_slabs_like_bars_agree(shared):
    """The surface changes over the first two. The known values are assumed."""
    slab = shared / "data/public/charisma/Lab_specimen_data.DZT"
    analysis = gh.analyze(slab, known=["1.9:50mm:8mm"], waveform=True)
    assert {one.method for one in analysis.targets} == {"waveform"}
    found = radii(analysis)
    assert found[2:] == pytest.approx(np.median(found), rel=0.25)
    assert all(holds(one.radius, 0.008) for one in analysis.targets)


def test_under_a_bare_source_the_radius_is_only_held():
    known = [(0.34, DEMO_COVERS[1], 0.008)]
    other, given, *_ = gh.analyze(DEMO, offset=0.04, known=known, waveform=True).targets
    assert given.fits["waveform"].values["radius_m"] == pytest.approx(0.008)
    assert (given.radius.status, other.radius.status) == ("fixed", "resolved")


@pytest.mark.parametrize("given", [("--known", "0.096:50mm:8mm"), ("--cores", "cores.csv")])
def test_a_known_radius_survives_an_update(gprhyp, row, given):
    as_dzt(row, Path("day/row.DZT"), antenna=b"62000")
    Path("cores.csv").write_text("line,x,cover (mm),radius (mm)\nrow,0.096,50,8\n")
    source = "day" if "--cores" in given else "day/row.DZT"
    first = gprhyp("analyze", source, "--offset", "76mm", *given, "-o", "out", "--jobs", 1)
    assert "only with --waveform" in first.out + first.err
    assert gprhyp("update", "out", "--waveform", "--jobs", 1).status == 0
    targets = json.loads(Path("out/result.json").read_text())["profiles"][0]["targets"]
    assert targets[0]["radius_m"]["status"] == "fixed"
    assert targets[3]["fits"]["waveform"]["radius_m"] == pytest.approx(0.012, rel=0.25)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"known": ["0.34:70mm:8"]}, "carries a unit"),
        ({"known": ["0.34:70mm:0"]}, "a known radius"),
        ({"known": ["0.34:70mm:8mm:1"]}, "X:COVER:RADIUS"),
        ({"known": [(0.34, 0.07, 0.008, 1)]}, "x, cover, radius"),
        ({"known": ["0.34:70mm:8mm"], "radius": "6mm"}, "give one"),
    ],
)
def test_a_wrong_known_radius_is_named(options, cause):
    with pytest.raises(gh.InputError, match=cause):
        gh.analyze(DEMO, offset=0.04, **options)


def test_a_table_of_cores_may_give_some_radii(tmp_path):
    table = tmp_path / "cores.csv"
    table.write_text("line,x,cover,core radius,bar radius\na,1,0.05,25 mm,8 mm\nb,1,0.05,25 mm,\n")
    assert [core.radius for core in read_cores(table)] == [0.008, None]
    table.write_text("line,x,cover,radius\na,1,0.05,8\n")
    with pytest.raises(gh.InputError, match="line 2: a radius of 8 m"):
        read_cores(table)


def test_two_mats_and_a_far_bar_are_three_rows():
    x, cover = np.array([0, 0.1, 0.2, 0.3, 0.4, 1]), np.array([4, 14, 6, 15, 4, 4]) / 100
    assert np.unique(in_rows(x, cover), return_inverse=True)[1].tolist() == [0, 1, 0, 1, 0, 2]
