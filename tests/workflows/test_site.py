"""Whole sites, from their lines to their objects and files."""

import csv
import json
from dataclasses import replace
from pathlib import Path

import cubes
import ezdxf
import numpy as np
import pytest
from drawn_sites import Drawn, Thing, mat, random_site, scored
from jobs_on_disk import User
from radar_files import NORTH, START, gga
from synthetic import as_dzt, drawn_line, dzt_bytes, exact_line, holds

import gprhyp_plugin as gh
from gprhyp_plugin.detection import detect
from gprhyp_plugin.detection.network import Apex
from gprhyp_plugin.formats.inputs import expand, natural_key
from gprhyp_plugin.model.context import Context, Support
from gprhyp_plugin.workflows.line import conclude
from gprhyp_plugin.workflows.site.slices import depth_slices

RAYS = ["--offset", 0, "--no-near-field", "--radius", 0]
PIPE = Thing([(0.1, -0.2, 0.1), (0.7, 0.8, 0.1)])
SMALL = Drawn((0.8, 0.6), 0.15, [PIPE], directions="x", depth=0.2, clutter=0)


def long(objects, status="found"):
    return [one for one in objects if one.kind != "point" and one.status == status]


def write_deck(bars=((0.3, 0.06, 0.5), (0.6, 0.06, 0.5), (0.9, 0.06, 0.5)), lines=4):
    for k in range(lines):
        as_dzt(drawn_line(list(bars), length=1.2), Path(f"day/L{k}.DZT"))
    return ["day", "--line-spacing", 0.2, *RAYS, "-o", "out"]


def test_a_street_with_a_bend_a_tee_an_end_and_a_stone(tmp_path):
    main = Thing([(-1, 0.8, 1.1), (2, 1.1, 1.1), (4, 2.2, 1.15), (5.5, 5, 1.2)], smooth=True)
    branch, cable = (
        Thing([(2, 1.1, 1.1), (1.6, 3.2, 1)]),
        Thing([(-1, 4, 0.5), (6, 0.3, 0.5)], -0.7),
    )
    soil = {"frequency": 0.4, "permittivity": 9, "depth": 1.6, "stones": [(3.1, 3.3, 0.7, 0.5)]}
    street = Drawn((5, 4), 0.5, [main, branch, cable], **soil)
    site = street.analyzed(tmp_path)
    score, pipes = scored(street, site.objects), long(site.objects)
    assert (len(pipes), score["whole"].all(), score["false"].mean() < 0.02) == (3, True, True)
    assert min(score["traced"].mean(), score["holds"].mean()) > 0.95
    tee = min(pipes, key=lambda one: one.length)
    assert tee.open_ends == 0
    ends = sorted(tee.path[[0, -1], :2].tolist(), reverse=True)
    assert np.array(ends) == pytest.approx(np.array([(2, 1.1), (1.6, 3.2)]), abs=0.3)
    points = np.array([one.path[0] for one in site.objects if one.kind == "point"])
    assert np.linalg.norm(points - (3.1, 3.3, 0.7), axis=1).min() < 0.08
    named = {(k.source, k.id): one.id for one in site.objects for k in one.targets}
    lines = site.to_dict()["profiles"]
    named |= {(k["source"], c["target"]): None for k in lines for c in k["clutter"] if c["target"]}
    assert named == {(k["source"], t["id"]): t["object"] for k in lines for t in k["targets"]}


def test_a_candidate_on_a_traced_pipe_becomes_its_target():
    scan = drawn_line([(0.3, 0.06, 0.5), (0.8, 0.1, 0.5)], length=1.2)
    line = gh.analyze(scan, near_field=False, radius=0)._result
    first, second = line.examined.found.detections
    apex = Apex(first.curve.x, first.time, 0.45, 0.05)
    found = replace(line.examined.found, detections=[second], candidates=[apex], proposals=[apex])
    doubtful = replace(line.examined, found=found)
    assert len(conclude(doubtful).targets) == 1
    heard = conclude(doubtful, Context(supports=(Support(apex.x, apex.time, 0.9),)))
    assert [one.x.value for one in heard.targets] == pytest.approx([0.3, 0.8], abs=0.005)
    assert heard.targets[0].cover.value == pytest.approx(0.06, rel=0.1)
    assert 0.5 <= heard.targets[0].confidence < 0.7 and not heard.candidates


def test_a_skew_mesh_is_two_groups_over_a_draped_tendon(tmp_path):
    size, tendon = (0.9, 0.8), Thing([(-0.2, 0.1, 0.19), (0.5, 0.4, 0.16), (1.1, 0.7, 0.11)], 0.6)
    slab = Drawn(size, 0.1, [*mat(size, 20, 0.2, 0.05), *mat(size, 110, 0.18, 0.066), tendon])
    objects = slab.analyzed(tmp_path).objects
    score = scored(slab, objects)
    assert min(score["traced"].mean(), score["holds"].mean()) > 0.95
    kinds = {(one.kind, one.group) for one in long(objects) if one.length > 0.5}
    assert kinds == {("bar", 1), ("bar", 2), ("pipe", None)}
    assert score["whole"].all()


@pytest.mark.slow
@pytest.mark.parametrize("seed", [200, 201, 203, 1002, 1006])
def test_random_sites(tmp_path, seed):
    site = random_site(seed)
    score = scored(site, site.analyzed(tmp_path).objects)
    assert min(score["traced"].mean(), score["holds"].mean(), 1 - score["false"].mean()) > 0.95


@pytest.mark.slow
def test_analyze_and_grid_give_the_same_objects_and_draw_the_conduits(gprhyp, shared):
    mesh = shared / "data/field/conquest/mesh.gpz"
    site = gprhyp("analyze", mesh, "-o", "site", "--json", "--jobs", 1, "--methods", "fermat").json
    grid = gprhyp("grid", mesh, "-o", "grid", "--json").json
    assert site["objects"] == grid["objects"]
    assert {one["object"] for one in grid["cylinders"]} <= {one["id"] for one in site["links"]}
    for drawing in ("site/plan.dxf", "grid/plan.dxf", "grid/cylinders.dxf"):
        space = ezdxf.readfile(drawing).modelspace()
        legs = (leg for one in space.query("POLYLINE") for leg in one.virtual_entities())
        lines = [*space.query("LINE"), *legs]
        points = np.vstack([np.linspace(one.dxf.start, one.dxf.end, 200) for one in lines])
        for conduit in ((0.61, 0.47, -0.185), (0.44, 0.81, -0.185)):
            assert np.linalg.norm(points - conduit, axis=1).min() < 0.04, drawing


@pytest.mark.parametrize(
    "first", [0, *(pytest.param(k, marks=pytest.mark.slow) for k in range(1, 9))]
)
def test_any_five_lines_of_a_mesh_give_square_wires(shared, first):
    paths = expand([str(shared / "data/field/conquest/mesh.gpz")])
    lines = sorted((one for one in paths if "YLine" in one.name), key=natural_key)
    wires = gh.analyze_grid(lines[first : first + 5], line_spacing=0.1016).cylinders
    assert [one.azimuth.value for one in wires] == pytest.approx([90] * len(wires), abs=10)
    assert len(wires) >= 7


@pytest.mark.slow
def test_each_line_is_searched_once_also_over_a_change_of_mind(gprhyp, monkeypatch):
    searched, propose = [], detect.propose
    monkeypatch.setattr(detect, "propose", lambda one: searched.append(1) or propose(one))
    command = ["analyze", *write_deck(), "--jobs", 1, "--json"]
    first = gprhyp(*command).json
    next(Path("out/.gprhyp/steps").glob("*/detect-*")).write_bytes(b"damaged")
    Path("cores.csv").write_text("L0, 0.3 m, 66 mm")
    cored = gprhyp(*command, "--cores", "cores.csv").json
    assert [one["path_m"][-1][2] for one in cored["objects"]] == pytest.approx(
        [0.066] * 3, abs=0.002
    )
    assert (gprhyp(*command).json, len(searched)) == (first, 5)


@pytest.mark.slow
def test_a_rejected_bar_leaves_the_objects_and_an_edit_marks_its_own(gprhyp):
    gprhyp("analyze", *write_deck(), "--jobs", 1)
    user = User("day", "out")
    for line in range(1, 5):
        user.do("reject", 1, line)
    user.do("accept", 3, line=2)
    user.session.save()
    objects = json.loads(Path("out/result.json").read_text())["objects"]
    assert [(round(one["path_m"][0][0], 1), one["edited"]) for one in objects] == [
        (0.6, False),
        (0.9, True),
    ]


def test_cores_that_disagree_are_named(gprhyp):
    Path("cores.csv").write_text("L0, 0.3 m, 60 mm\nL1, 0.6 m, 61 mm\nL2, 0.9 m, 85 mm\n")
    outcome = gprhyp("analyze", *write_deck(), "--jobs", 1, "--cores", "cores.csv")
    assert "L2.DZT: its core of 85 mm at 0.90 m disagrees" in outcome.err
    assert "L0.DZT: its core" not in outcome.err


@pytest.mark.slow
def test_a_core_on_a_conduit_is_not_given_to_the_wire_above_it(shared, tmp_path):
    (tmp_path / "cores.csv").write_text("YLine 3, 0.185 m, 165 mm\n")
    mesh = shared / "data/field/conquest/mesh.gpz"
    site = gh.analyze_site(mesh, cores=tmp_path / "cores.csv", methods="fermat")
    assert any("165 mm at 0.18 m is not used" in text for text in site.warnings)
    assert max(one.path[:, 2].max() for one in long(site.objects) if one.kind == "bar") < 0.125


def test_an_object_never_promises_more_cover_than_its_targets(tmp_path):
    result = SMALL.analyzed(tmp_path).to_dict()
    lows = [one["cover_m"]["low"] for line in result["profiles"] for one in line["targets"]]
    assert min(result["objects"][0]["cover_low_m"]) <= min(lows) + 5e-5


def test_slips_in_a_sites_options_are_named(gprhyp):
    Path("heights.csv").write_text("x,y,elevation (m)\n0,0,50\n1.2,0,50.5\n0,0.6,50\n")
    options = ["--slices=5:25:2", "--channel-offsets=-15cm,0,15cm", "--elevation=heights.csv"]
    outcome = gprhyp("grid", *write_deck(), *options)
    for cause in ("the record reaches only", "no line has a channel 2", "a slope of 42 %"):
        assert cause in outcome.err
    assert "too far apart to search under the bars" in outcome.out
    assert "highest_elevation_m" in Path("out/objects.csv").read_text()


def test_two_lines_link_what_crosses_both_squarely():
    line = drawn_line([(0.3, 0.06, 0.5), (0.7, 0.12, 0.5)], length=1.0)
    objects = gh.analyze_site([line, line], line_spacing=0.2, methods="fermat").objects
    assert [one.path[:, 0].mean() for one in long(objects)] == pytest.approx([0.3, 0.7], abs=0.01)


def test_a_core_does_not_carry_to_an_antenna_of_another_frequency(tmp_path):
    near = replace(drawn_line([(0.4, 0.06, 0.5)], length=0.8), source="a")
    far = replace(near, t=4 * near.t, x=4 * near.x, source="b")
    (tmp_path / "cores.csv").write_text("a, 0.4 m, 80 mm")
    site = gh.analyze_site([near, far], cores=tmp_path / "cores.csv")
    assert site.lines[1].targets[0].cover == gh.analyze(far).targets[0].cover
    assert "another antenna" in site.warnings[-1]


def test_the_channels_of_a_cart_have_their_own_places(gprhyp):
    lines = list(SMALL.lines())
    words = np.rint(np.stack([one.data.T for one in lines], axis=1) * 12000).astype(int)
    window, spacing = lines[0].samples * lines[0].sample_interval, lines[0].trace_spacing
    Path("cart.DZT").write_bytes(dzt_bytes(words, ranges=(window,), spm=1 / spacing, antenna=b"?"))
    known = [
        f"--{k.replace('_', '-')}={SMALL.options[k]}" for k in ("time_zero", "offset", "radius")
    ]
    command = ["analyze", "cart.DZT", *known, "--no-near-field", "--json"]
    result = gprhyp(*command, "--channel-offsets=-30cm,-15cm,0,15cm,30cm").json
    (pipe,) = result["links"]
    assert np.array(pipe["path_m"])[[0, -1]] == pytest.approx(
        np.array([(0.22, -0.3, 0.1), (0.58, 0.3, 0.1)]), abs=0.008
    )
    assert (
        "places 2 antennas, but it has a channel 3"
        in gprhyp(*command, "--channel-offsets=0,0.1").err
    )


@pytest.mark.slow
def test_x_and_y_lines_need_no_layout_under_a_drifting_gps(gprhyp):
    things = [Thing([(0.4, -1, 0.6), (3.4, 4.5, 0.6)]), Thing([(-1, 2.9, 1.0), (5, 0.9, 1.0)])]
    street, rng = Drawn((4, 3.5), 0.5, things, 0.4, 9, 1.4), np.random.default_rng(0)
    for line, (name, start, end) in zip(street.lines(), street.ends(), strict=True):
        path = as_dzt(line, Path(f"day/{name}.DZT"), antenna=b"?")
        errors = rng.normal(0, 0.04, (line.traces + 1, 2)) @ [1, 1j]
        places = (np.linspace(start, end, line.traces) + errors[1:] + 4 * errors[0]) / NORTH
        fixes = np.c_[places.imag, places.real / np.cos(np.radians(START[0]))] + START
        rows = (f"$GSSIS,{n},-1\n{gga(*fix)}\n" for n, fix in enumerate(fixes.tolist()))
        path.with_suffix(".DZG").write_text("".join(rows))
    known = [
        f"--{k.replace('_', '-')}={street.options[k]}" for k in ("time_zero", "offset", "radius")
    ]
    result = gprhyp("grid", "day", *known, "--no-near-field", "--json", "-o", "out").json
    assert (result["plan"]["from"], result["plan"]["staked"]) == ("GPS", True)
    assert sorted(one["azimuth_deg"] for one in result["links"]) == pytest.approx([61, 162], abs=4)
    assert all(0.2 < one["plan_error_m"] < 0.7 for one in result["objects"] if one["length_m"])
    assert len(json.loads(Path("out/links.geojson").read_text())["features"]) == 2


def test_a_core_scales_a_cylinder_under_close_lines(tmp_path):
    rod = cubes.Rod(0.4, 0.2, 0.1, 70, 0, 0.6, 0.01)
    lines = cubes.grid([rod], width=0.8, lines=14, traces=54, window=6)
    (tmp_path / "cores.csv").write_text("line8, 0.4 m, 115 mm")
    (found,) = gh.analyze_grid(lines, line_spacing=0.03, cores=tmp_path / "cores.csv").cylinders
    assert (found.cover.value, found.azimuth.value) == pytest.approx((0.115, 70), rel=0.03)


@pytest.mark.slow
def test_a_layer_is_allowed_for_under_a_grid():
    bar = [gh.Cylinder(0.3, 0.12, 0.008)]
    scene = gh.Scene(permittivity=10, offset=0.04, layers=[(0.06, 4)], cylinders=bar)
    line = exact_line(scene, np.arange(0, 0.6, 0.01))
    grid = gh.analyze_grid([line] * 3, line_spacing=0.15, layer="60mm:4")
    (found,) = grid.cylinders
    assert (found.cover.value, holds(found.cover, 0.12)) == (pytest.approx(0.12, rel=0.04), True)


def test_spot_heights_give_each_object_its_elevation(gprhyp):
    Path("heights.csv").write_text("x,y,elevation (m)\n0,0,50\n1.2,0,50.06\n0,1.2,49.94\n")
    command = ["grid", *write_deck(lines=7), "--json", "--elevation", "heights.csv"]
    for one in gprhyp(*command).json["objects"]:
        x, y, _ = np.transpose(one["path_m"])
        assert one["elevation_m"] == pytest.approx(50 + 0.05 * x - 0.05 * y - 0.06, abs=0.003)
    Path("heights.csv").write_text("x,y,elevation\n500,0,50\n501,0,50\n500,1,50\n")
    assert "no height lies near the line" in gprhyp(*command).err


def test_slices_reach_the_deepest_object_and_can_be_chosen(tmp_path):
    site = SMALL.analyzed(tmp_path)._site
    edges, levels = depth_slices(site)
    brightest = np.nanmax(levels, axis=(1, 2)).argmax()
    assert edges[0] == 0 < edges[brightest] < 0.11 and edges[brightest + 1] > 0.09
    chosen = replace(site, options=replace(site.options, slices="8cm:48cm:10cm"))
    edges, levels = depth_slices(chosen)
    assert (edges, np.isnan(levels[-1]).all()) == (pytest.approx(np.arange(0.08, 0.5, 0.1)), True)


@pytest.mark.parametrize(
    ("option", "cause"),
    [
        ("--slices=0:30cm", "FROM:TO:THICKNESS"),
        ("--slices=30cm:10cm:5cm", "between 0.3 and 0.1 m"),
        ("--slices=2cm:5cm:25cm", "no slice of 0.25 m fits"),
        ("--slices=0:300:5cm", "carry a unit"),
        ("--channel-offsets=0,75", "75mm"),
    ],
)
def test_a_bad_option_of_a_site_stops_it_early(gprhyp, option, cause):
    outcome = gprhyp("analyze", *write_deck(lines=2), option)
    assert (outcome.status, cause in outcome.err, Path("out").exists()) == (2, True, False)


@pytest.mark.slow
def test_python_saves_what_the_command_writes(gprhyp):
    written = gprhyp("analyze", *write_deck(), "--jobs", 1, "--json").json
    site = gh.analyze_site("day", line_spacing="20cm", offset=0, near_field=False, radius=0)
    assert [one.to_dict() for one in site.objects] == written["objects"]
    site.save("saved")
    files = [
        {k.relative_to(top) for k in Path(top).rglob("*.*") if k.suffix != ".npz"}
        for top in ("out", "saved")
    ]
    assert files[0] == files[1] | {Path("gprhyp-project.json")}
    with Path("saved/objects.csv").open() as file:
        assert next(csv.reader(file)) == list(site.to_dataframe().columns)
    assert site.plot().axes[0].get_xlabel() == "x (m)"
    with pytest.raises(gh.InputError, match="did you mean 'line_spacing'"):
        gh.analyze_site("day", linespacing=0.2)


@pytest.mark.slow
def test_a_site_with_nothing_under_it_and_lines_without_places(gprhyp):
    for command in ("analyze", "grid"):
        assert "Found: nothing" in gprhyp(command, *write_deck(bars=())).out
    write_deck()
    result = gprhyp("analyze", "day", "--jobs", 1, "--json").json
    assert (result["objects"], result["profiles"][0]["targets"][0]["object"]) == ([], None)
