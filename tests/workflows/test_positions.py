import csv
import json
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import radar_files
from radar_files import NORTH, START
from synthetic import as_dzt, drawn_line, holds, places

import gprhyp_plugin as gh
from gprhyp_plugin.processing.distance import stops

BARS = [0.5, 1.5, 2.5, 3.5]
AS_DRAWN = {"radius": 0, "near_field": False}


def north_of_start(target):
    assert target["longitude"] == pytest.approx(START[1], abs=1e-8)
    return (target["latitude"] - START[0]) * NORTH


@pytest.mark.parametrize("write", [radar_files.dzt, radar_files.cor])
def test_targets_get_positions_and_map_layers(gprhyp, tmp_path, write):
    targets = gprhyp("analyze", write(tmp_path), "-o", "out", "--json").json["profiles"][0][
        "targets"
    ]
    assert list(map(north_of_start, targets)) == pytest.approx([0.3, 0.9], abs=0.004)
    point = json.loads(Path("out/targets.geojson").read_text())["features"][1]["geometry"]
    assert point["coordinates"] == [targets[1]["longitude"], targets[1]["latitude"]]
    marks = ElementTree.parse("out/targets.kml").findall(".//{*}coordinates")
    assert list(map(float, marks[1].text.split(","))) == pytest.approx(
        point["coordinates"], abs=1e-8
    )
    with Path("out/targets.csv").open() as file:
        assert float(next(csv.DictReader(file))["latitude"]) == targets[0]["latitude"]


def test_bad_fixes_warn_and_move_nothing(tmp_path):
    path = radar_files.dzt(tmp_path)
    lines = path.with_suffix(".DZG").read_text().splitlines()
    lines[7], lines[10] = radar_files.gga(10.0, 10.0, quality=0), radar_files.gga(47.6, -122.25)
    lines[13] = lines[13].replace("4730", "4731")  # so its checksum is wrong
    path.with_suffix(".DZG").write_text("\n".join(lines))
    analysis = gh.analyze(path)
    assert "3 of 12 GPS fixes" in analysis.warnings[0]
    assert north_of_start(analysis.targets[0].to_dict()) == pytest.approx(0.3, abs=0.004)


@pytest.fixture(scope="module")
def walk():
    """A line recorded by time, at a changing pace, with a stop on the flank of the second bar."""
    fine = drawn_line([(x, 0.08, 1) for x in BARS], length=4.01, step=0.002, noise=0)
    pace = 0.01 + 0.002 * np.sin(np.arange(600) / 70)
    pace[125:205] = 0
    x = np.r_[0, np.cumsum(pace)]
    x = x[x <= 4]
    data = fine.data[:, np.rint(x / 0.002).astype(int)]
    data = data + np.random.default_rng(0).normal(0, 0.01, data.shape)
    return replace(fine, data=data, x=x)


def test_gps_gives_a_line_by_time_its_distances(tmp_path, walk):
    jitter = np.random.default_rng(1).normal(0, 0.004, walk.traces)
    path = radar_files.dzg(as_dzt(walk, tmp_path / "walk.DZT", spm=0.0), walk.x + jitter, every=20)
    analysis = gh.analyze(path, offset=0, **AS_DRAWN)
    assert places(analysis) == pytest.approx(BARS, abs=0.02)
    assert all(holds(target.cover, 0.08) for target in analysis.targets)
    assert [north_of_start(target.to_dict()) for target in analysis.targets] == pytest.approx(
        BARS, abs=0.02
    )


def test_marks_give_it_its_distances_and_the_stop_is_squeezed_out(walk):
    marks = tuple(np.searchsorted(walk.x, [0, 0.98, 1.96, 2.94, 3.92]).tolist())
    by_time = replace(walk, x=None, marks=marks)
    analysis = gh.analyze(by_time, mark_spacing=0.98, **AS_DRAWN)
    assert all(holds(target.x, x) for target, x in zip(analysis.targets, BARS, strict=True))
    assert np.flatnonzero(stops(walk.data.T)).tolist() == list(range(126, 206))
    assert all(holds(target.cover, 0.08) for target in analysis.targets)
    with pytest.raises(gh.InputError, match="--mark-spacing"):
        gh.analyze(by_time)


def test_a_long_line_finds_each_bar_once_and_is_paged(tmp_path, monkeypatch):
    monkeypatch.setattr("gprhyp_plugin.detection.detect.BLOCK", 500)
    bars = np.arange(0.2, 23.9, 0.2)  # every seam falls on one
    analysis = gh.analyze(
        drawn_line([(x, 0.06, 1) for x in bars], length=24, window=5), methods="fermat"
    )
    assert places(analysis) == pytest.approx(bars, abs=0.003)
    pages = sorted((analysis.save(tmp_path) / "pages").iterdir())
    assert sum(page.read_text().count("<tr><td>") for page in pages) == bars.size
    assert f"pages/{pages[-1].name}" in (tmp_path / "report.html").read_text()


def test_a_long_line_is_the_same_on_two_cores_from_disk_and_in_other_blocks(gprhyp, monkeypatch):
    bars = np.arange(0.2, 23.9, 0.11)
    line = as_dzt(drawn_line([(x, 0.06, 1) for x in bars], length=24, window=4), Path("a.DZT"))

    monkeypatch.setattr("gprhyp_plugin.runtime.parallel.FEWEST", 2)
    options = ["--methods", "fermat", "--json", "-o"]  # each in a new folder, to be searched anew

    def targets(block, jobs):
        monkeypatch.setattr("gprhyp_plugin.detection.detect.BLOCK", block)
        outcome = gprhyp("analyze", line, "--jobs", jobs, *options, f"{block}-{jobs}")
        assert ("Picking" in outcome.err) == (block < 1000)
        return outcome.json["profiles"][0]["targets"]

    whole, blocks = targets(5000, 1), targets(500, 1)
    monkeypatch.setattr("gprhyp_plugin.runtime.large.LARGE", 1000)
    assert targets(500, 2) == blocks
    for key in ("x_m", "cover_m"):
        one, other = ([target[key]["value"] for target in own] for own in (whole, blocks))
        assert (len(one), one) == (bars.size, pytest.approx(other, abs=2e-6))


def test_an_uncertain_pace_widens_a_cover_but_does_not_move_it():
    line = replace(drawn_line([(0.7, 0.15, 0.5)]), antenna="3101", offset=0.05)
    (by_wheel,) = gh.analyze(line).targets
    by_time = replace(line, x=None, marks=tuple(range(0, 150, 25)))
    (by_marks,) = gh.analyze(by_time, mark_spacing=0.25).targets
    assert by_marks.cover.value == pytest.approx(by_wheel.cover.value, rel=0.02)
    assert by_marks.cover.low < 0.95 * by_wheel.cover.low
