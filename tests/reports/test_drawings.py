"""The plan in other programs. GDAL reads each format back, through pyogrio and rasterio."""

import csv
import html
import json
import os
import re
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import ezdxf
import numpy as np
import pyogrio
import pyproj
import pytest
import rasterio
import shapely
from drawn_sites import Drawn, Thing
from matplotlib.figure import Figure
from radar_files import NORTH, START, gga
from synthetic import DATA, as_dzt

import gprhyp_plugin as gh
from gprhyp_plugin.model.objects import BuriedObject
from gprhyp_plugin.model.presentation import Presentation
from gprhyp_plugin.model.results import Candidate
from gprhyp_plugin.reports.drawings.files import drawings
from gprhyp_plugin.reports.drawings.labels import Lettering
from gprhyp_plugin.reports.stored import Stored
from gprhyp_plugin.reports.units import METRIC

# Neither the site nor its pipes look the same when mirrored or turned.
GAS, DRAIN = [(0.5, -1, 0.5), (1.7, 3, 0.5)], [(3.3, -1, 0.8), (2.9, 3, 1.0)]
STREET = Drawn((4, 2), 0.5, [Thing(GAS), Thing(DRAIN)], 0.4, 9, 1.4, "x", clutter=0)
TRICKY = r'=A1 %%d ^J \U+0041 <img src="x"> $[name] $\x$ 水管 1½"'
FOOT = 0.3048
OLDER = (DATA / "2fb0618/survey", DATA / "2fb0618/grid", DATA / "0.1.1")


def on_earth(place):
    return START[0] + place.imag / NORTH, START[1] + place.real / NORTH / np.cos(
        np.radians(START[0])
    )


def in_utm(x, y):
    code = 32601 + int((START[1] + 180) // 6)
    return pyproj.Transformer.from_crs(4326, code).transform(*on_earth(complex(x, y)))


@pytest.fixture(scope="module")
def street(tmp_path_factory):
    """Placed by GPS. One pipe is named, and its first line is given a candidate."""
    folder = tmp_path_factory.mktemp("street")
    for number, (line, (_, start, end)) in enumerate(
        zip(STREET.lines(), STREET.ends(), strict=True)
    ):
        path = as_dzt(line, folder / f"day/L{number} %%u&^I.DZT", antenna=b"?")
        places = enumerate(np.linspace(start, end, line.traces).tolist())
        rows = (f"$GSSIS,{n},-1\n{gga(*map(float, on_earth(place)))}\n" for n, place in places)
        path.with_suffix(".DZG").write_text("".join(rows))
    with (folder / "names.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([("x", "y", "name", "type"), (*in_utm(1.1, 1), TRICKY, "Gas")])
    site = gh.analyze_site(folder / "day", names=folder / "names.csv", **STREET.options)
    first, *others = site._site.listed
    doubtful = replace(first, candidates=(Candidate(2.0, 14.0, 0.3),))
    site._site = replace(site._site, listed=(doubtful, *others))
    site._run = site._run._replace(site=site._site)
    return site


@pytest.fixture(scope="module")
def out(street, tmp_path_factory):
    return street.save(tmp_path_factory.mktemp("out"), min_cover=0.68)


def read(path, **options):
    """Each feature's fields and its `shape`, from all layers."""
    features = []
    for layer, _ in pyogrio.list_layers(path):
        about, _, shapes, columns = pyogrio.raw.read(path, layer=layer, **options)
        for shape, *row in zip(shapely.from_wkb(shapes), *columns, strict=True):
            features.append(dict(zip(about["fields"], row, strict=True)) | {"shape": shape})
    return features


def points(features, source=None, target=None):
    rows = shapely.get_coordinates([one["shape"] for one in features], include_z=True)
    if source:
        moved = pyproj.Transformer.from_crs(source, target, always_xy=True).transform(*rows.T[:2])
        rows[:, :2] = np.transpose(moved)
    return rows


def on(features, layer):
    return [one for one in features if (one.get("Layer") or one["layer"]) == layer]


def result(folder):
    return json.loads((folder / "result.json").read_text())


def pipes(document):
    return [k for k in document["objects"] if (k["kind"], k["status"]) == ("pipe", "found")]


def written(folder, document):
    for name, content in drawings(document).items():
        (folder / name).write_bytes(content)
    return folder


def test_each_object_is_one_polyline_with_its_depths_along_it(out):
    document, drawing = result(out), ezdxf.readfile(out / "plan.dxf")
    assert (drawing.dxfversion, drawing.units, drawing.audit().has_errors) == ("AC1032", 6, False)
    drawn = {k.get_xdata("GPRHYP")[0].value: k for k in drawing.modelspace().query("POLYLINE")}
    assert (len(pipes(document)), len(drawing.modelspace().query("LINE"))) == (2, 0)
    for one in pipes(document):
        own = drawn[one["id"]]
        assert (own.is_3d_polyline, own.dxf.layer) == (True, "PIPE_FOUND")
        assert np.array([*own.points()]) == pytest.approx(
            np.multiply(one["path_m"], (1, 1, -1)), abs=1e-4
        )
    texts = drawing.modelspace().query('TEXT[layer=="PIPE_FOUND_TEXT"]')
    depths = [k for k in texts if re.fullmatch(r"[0-9.]+ m", k.dxf.text)]
    assert len(depths) >= 4
    paths = [shapely.LineString([(*in_utm(x, y), z) for x, y, z in k]) for k in (GAS, DRAIN)]
    for text in depths:
        place = shapely.Point(text.dxf.align_point.vec2)
        true = min(paths, key=place.distance)
        assert true.distance(place) < 0.2
        cover = true.interpolate(true.project(place)).z
        assert float(text.dxf.text[:-2]) == pytest.approx(cover, rel=0.06)


def test_layers_are_by_kind_status_and_group(out, tmp_path):
    document = result(out)
    one = pipes(document)[0] | {"color": None}
    changes = [{"kind": "bar", "group": 1}, {"kind": "bar", "group": 2}, {"status": "suspected"}]
    point = {key: one[key][:1] for key in ("path_m", "cover_low_m", "cover_high_m")}
    changes.append(point | {"kind": "point"})
    document["objects"] = [one | own | {"id": k} for k, own in enumerate(changes, 1)]
    drawing = ezdxf.readfile(written(tmp_path, document) / "plan.dxf")
    layers = [k.dxf.layer for k in drawing.modelspace() if k.has_xdata("GPRHYP")]
    assert layers == ["BAR_FOUND_GROUP_1", "BAR_FOUND_GROUP_2", "PIPE_SUSPECTED", "POINT_FOUND"]
    solid = [drawing.layers.get(name).dxf.linetype == "Continuous" for name in layers]
    assert solid == [True, True, False, True]


@pytest.mark.parametrize("name", ["plan.dxf", "plan.geojson", "plan.kml"])
def test_it_holds_tracks_outline_verdicts_and_candidates(out, name):
    document, features = result(out), read(out / name)
    crs = document["plan"]["crs"]
    moved = () if name.endswith("dxf") else (4326, crs)
    walked = [in_utm(k.real, k.imag) for _, *ends in STREET.ends() for k in ends]
    assert points(on(features, "SURVEY_LINES"), *moved)[:, :2] == pytest.approx(
        np.array(walked), abs=0.05
    )
    outline = shapely.Polygon(points(on(features, "SCANNED_OUTLINE"), *moved))
    assert outline.area == pytest.approx(4 * 2, rel=0.03)
    for verdict in ("pass", "fail"):
        targets = (one for line in document["profiles"] for one in line["targets"])
        own = [
            (*k["plan_m"], -k["model"]["cover_m"]) for k in targets if k["cover_check"] == verdict
        ]
        assert own
        drawn = points(on(features, f"TARGETS_{verdict.upper()}"), *moved)
        assert drawn == pytest.approx(np.array(own), abs=1e-3)
    *place, z = points(on(features, "CANDIDATES"), *moved)[0]
    assert place == pytest.approx(in_utm(2, 0), abs=0.05)
    assert 0.5 < -z < 14 * 0.1 / 2  # no deeper than its echo, at 0.1 m/ns


@pytest.mark.parametrize("name", ["plan.geojson", "plan.kml", "links.geojson", "links.kml"])
def test_the_maps_lie_on_the_dxf_with_the_same_depths(out, name):
    drawn = points(on(read(out / "plan.dxf"), "PIPE_FOUND"))
    mapped = points(on(read(out / name), "PIPE_FOUND"), 4326, (out / "plan.prj").read_text())
    assert drawn.size
    assert mapped == pytest.approx(drawn, abs=1e-3)


def test_maps_write_the_depths_and_the_targets_have_their_verdicts(out):
    marks = on(read(out / "plan.kml"), "PIPE_FOUND_TEXT")
    assert len(marks) >= 4
    assert [float(k["Name"][:-2]) for k in marks] == pytest.approx(-points(marks)[:, 2], abs=0.006)
    for name in ("targets.geojson", "targets.kml"):
        assert {"pass", "fail"} <= {one["cover_check"] for one in read(out / name)}


def test_the_slices_lie_on_the_dxf(out):
    with rasterio.open(out / "slices.tif") as raster:
        assert raster.crs.to_string() == result(out)["plan"]["crs"]
        assert raster.crs.to_epsg() == pyproj.CRS((out / "plan.prj").read_text()).to_epsg()
        assert np.isnan(raster.nodata)
        assert all(re.fullmatch(r"\S+ to \S+ m deep", one) for one in raster.descriptions)
        bottoms = [float(raster.tags(band)["bottom_m"]) for band in raster.indexes]
        levels = raster.read()
        for pipe in on(read(out / "plan.dxf"), "PIPE_FOUND"):
            for x, y, z in points([pipe])[1:-1]:
                row, column = raster.index(x, y)
                across = levels[np.searchsorted(bottoms, -z), row]
                assert raster.xy(row, np.nanargmax(across))[0] == pytest.approx(x, abs=0.08)
                assert across[column] > 5 * np.nanmedian(across)


def test_a_cell_of_the_slices_lies_where_the_volume_has_it(street, out):
    volume = street._site.underground.volume
    with rasterio.open(out / "slices.tif") as raster:
        assert raster.xy(0, 0) == pytest.approx((volume.x[0], volume.y[-1]), abs=1e-4)
        last = raster.xy(raster.height - 1, raster.width - 1)
        assert last == pytest.approx((volume.x[-1], volume.y[0]), abs=1e-4)


@pytest.mark.parametrize(("units", "size", "code"), [("metric", 1, 6), ("imperial", FOOT, 2)])
def test_a_dxf_states_its_units_and_its_coordinate_system(street, tmp_path, units, size, code):
    document = street._site.to_dict(Presentation(units=units))
    drawing = ezdxf.readfile(written(tmp_path, document) / "plan.dxf")
    true = np.vstack([one["path_m"] for one in pipes(document)]) * (1, 1, -1)
    drawn = on(read(tmp_path / "plan.dxf"), "PIPE_FOUND")
    assert (drawing.units, points(drawn) * size) == (code, pytest.approx(true, abs=1e-4))
    by_prj = points(drawn, (tmp_path / "plan.prj").read_text(), document["plan"]["crs"])
    assert by_prj[:, :2] == pytest.approx(true[:, :2], abs=1e-3)
    matrix, epsg = drawing.modelspace().get_geodata().get_crs_transformation()
    assert f"EPSG:{epsg}" == document["plan"]["crs"]
    assert matrix.transform(points(drawn)[-1]).xyz[:2] == pytest.approx(true[-1, :2], abs=0.01)
    texts = [k.dxf.text for k in drawing.modelspace().query('TEXT[layer=="PIPE_FOUND_TEXT"]')]
    assert all(bool(re.search(r" (in|ft)( deep)?$", k)) == (units == "imperial") for k in texts)


def test_a_name_stays_text_in_the_dxf(out):
    text = (out / "plan.dxf").read_text(encoding="utf-8")
    assert not re.search(r"%%|\\U\+|\^[^ ]", text.partition("\nOBJECTS\n")[0])
    shown = [one["Text"] for one in read(out / "plan.dxf", ENCODING="UTF-8") if one["Text"]]
    for typed in (f"{TRICKY} (gas)", "L0 %%u&^I.DZT"):
        assert any(typed.replace(" ", "") in one.replace(" ", "") for one in shown)
    drawn = ezdxf.readfile(out / "plan.dxf").modelspace().query("POLYLINE")
    assert [tuple(one.rgb) for one in drawn if one.rgb] == [(255, 212, 0)]


def test_a_name_stays_text_in_maps_and_tables(out):
    (named,) = (one for one in read(out / "plan.geojson") if one["utility"])
    assert (named["name"], named["utility"], named["color"]) == (TRICKY, "gas", "#ffd400")
    root = ElementTree.parse(out / "plan.kml")
    (mark,) = (k for k in root.iterfind(".//{*}Placemark") if TRICKY in k.findtext("{*}name"))
    balloon = mark.findtext("{*}description").replace("<br/>", "\n")
    assert (TRICKY in html.unescape(balloon), re.search(r"[<>$]", balloon)) == (True, None)
    style = root.find(f".//{{*}}Style[@id='{mark.findtext('{*}styleUrl')[1:]}']")
    assert style.findtext("{*}BalloonStyle/{*}text") == "$[description]"
    assert style.findtext("{*}LineStyle/{*}color") == "ff00d4ff"
    with (out / "objects.csv").open(encoding="utf-8") as file:
        rows = [(k["name"], k["utility"], k["color"]) for k in csv.DictReader(file) if k["name"]]
    assert rows == [(f"'{TRICKY}", "gas", "#ffd400")]


def test_the_picture_gives_each_pipe_its_name_and_depth(street):
    axes = Figure(figsize=(9, 6)).add_subplot()
    street.plot(axes)
    texts = [one.get_text() for one in axes.texts]
    assert any(re.search(rf"{re.escape(TRICKY)} \(gas\): 0\.[45].* m deep", k) for k in texts)
    assert any(re.fullmatch(r"#\d+: 0\.8\d to 0\.9\d m deep", one) for one in texts)
    assert "gas" in [one.get_text().strip() for one in axes.get_legend().get_texts()]


def test_no_depth_is_written_where_it_would_pass_for_another_pipes():
    def pipe(number, *rows):
        path = np.array(rows, dtype=float)
        return BuriedObject(number, "pipe", "found", path, path[:, 2], path[:, 2])

    deep = pipe(1, (0, 0, 2), (30, 0, 2))
    over, beside = pipe(2, (0, 0, 0.4), (10, 0, 0.4)), pipe(3, (10, 0.15, 0.4), (20, 0.15, 0.4))
    labels = Lettering((0.1, 0.1), [deep, over, beside]).depths(deep, METRIC)
    assert min(one.spot.real for one in labels) > 10
    assert {one.text for one in labels if one.spot.real < 20} == {"#1: 2.00 m"}
    assert {one.text for one in labels if one.spot.real > 21} == {"2.00 m"}


def test_a_line_alone_is_mapped_by_its_track(street, tmp_path):
    line = street._site.lines[0]
    document = {"profiles": [line.to_dict(Presentation(min_cover=0.68))], "objects": []}
    features = read(written(tmp_path, document) / "plan.geojson")
    assert {"line", "target", "candidate"} == {one["feature"] for one in features}
    assert points(on(features, "CANDIDATES"))[0, :2] == pytest.approx(
        on_earth(2 + 0j)[::-1], abs=1e-6
    )
    assert not (tmp_path / "plan.dxf").exists()


def test_another_process_writes_the_same_bytes(out):
    code = (
        "import json, pathlib; from gprhyp_plugin.reports.drawings.files import drawings\n"
        "files = drawings(json.loads(pathlib.Path('result.json').read_text()))\n"
        "print(len(files), [k for k in files if files[k] != pathlib.Path(k).read_bytes()])"
    )
    seeded = os.environ | {"PYTHONHASHSEED": "1"}
    done = subprocess.run([sys.executable, "-c", code], cwd=out, env=seeded, capture_output=True)
    assert done.stdout.decode().strip() == "8 []", done.stderr


def test_drawings_are_told_from_changed_ones_without_the_list_of_files(out, tmp_path):
    new = shutil.copytree(out, tmp_path / "new", ignore=shutil.ignore_patterns(".gprhyp"))
    older = [shutil.copytree(k, tmp_path / k.name) for k in OLDER]
    for folder in (new, *older):
        suffixes = (".dxf", ".prj", ".geojson", ".kml", ".tif", ".csv")
        names = [path.name for path in folder.iterdir() if path.suffix in suffixes]
        assert len(names) >= 2
        assert [name for name in names if not Stored(folder).is_as_written(name)] == []
        for name in names:
            Path(folder, name).write_bytes(Path(folder, name).read_bytes() + b"\n")
        assert [name for name in names if Stored(folder).is_as_written(name)] == []
