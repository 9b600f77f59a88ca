"""What other programs make of our files, and what we make of their arrays."""

import functools
from dataclasses import replace
from pathlib import Path

import meshio
import numpy as np
import obspy
import pyproj
import pytest
import segyio
import xarray
from jobs_on_disk import QUICK, write_deck
from PIL import Image
from pypdf import PdfReader
from readgssi.dzt import readdzt
from synthetic import DEMO, as_dzt, drawn_line

import gprhyp_plugin as gh
from gprhyp_plugin.model.profile import LevelledTrack, Track

CHAIN = ["resample:interval=25ps", "crop:x=0.2:1,t=0.5:5", "dewow", "background", "agc"]
DATA_FILES = ["sgy", "DZT", "nc"]


@functools.cache
def processed():
    return replace(gh.process(DEMO, CHAIN, offset=0.04), marks=(3, 40))


def test_segyio_opens_the_seg_y(tmp_path):
    line = processed()
    with segyio.open(line.save(tmp_path / "a.sgy"), ignore_geometry=True) as file:
        assert np.array_equal(file.trace.raw[:].T, line.data)
        assert (segyio.dt(file), file.samples) == (25, pytest.approx(line.t))
        for field in (segyio.su.sx, segyio.su.gx, segyio.su.cdpx):
            x = file.attributes(field)[:] / -file.attributes(segyio.su.scalco)[:]
            assert x == pytest.approx(line.x)
        assert b"crop:x=0.2:1,t=0.5:5" in file.text[0]


def test_obspy_opens_the_seg_y_and_its_stream_is_a_profile_again(tmp_path):
    line = processed()
    stream = obspy.read(line.save(tmp_path / "a.sgy"))
    assert np.array_equal(np.transpose([trace.data for trace in stream]), line.data)
    assert stream[0].stats.delta == pytest.approx(25e-6)
    x = [trace.stats.segy.trace_header.source_coordinate_x / 1e4 for trace in stream]
    assert x == pytest.approx(line.x)
    again = gh.Profile.from_obspy(stream)
    assert (again.t, again.x) == (pytest.approx(line.t), pytest.approx(line.x))
    assert again.history == line.history
    stream.stats.textual_file_header = b""
    foreign = gh.Profile.from_obspy(stream)
    assert (foreign.sample_interval, foreign.x) == (pytest.approx(0.025), pytest.approx(line.x))
    assert [one.code for one in foreign.notices] == ["time_unit_guessed"]
    bare = obspy.Stream([obspy.Trace(trace, {"delta": 25e-12}) for trace in line.data.T])
    own = gh.Profile.from_obspy(bare, trace_spacing="8mm")
    assert (own.sample_interval, own.trace_spacing) == pytest.approx((0.025, 0.008))


def test_readgssi_opens_the_dzt_and_its_arrays_are_a_profile_again(tmp_path):
    line = processed()
    header, arrays, _ = readdzt(str(line.save(tmp_path / "a.DZT")))
    scale = np.abs(line.data[2:]).max() / np.abs(arrays[0][2:]).max()
    assert scale * arrays[0][2:] == pytest.approx(line.data[2:], abs=1e-6)
    assert header["rhf_range"] / header["rh_nsamp"] == pytest.approx(0.025)
    # Its speed of light comes from a permeability of four digits.
    assert 1e9 * header["ns_per_zsample"] == pytest.approx(0.025, rel=2e-4)
    assert (header["rhf_spm"], header["marks"]) == (pytest.approx(125), [3, 40])
    again = gh.Profile.from_readgssi(header, arrays)
    assert (again.x, again.history) == (pytest.approx(line.x), line.history)

    path = as_dzt(drawn_line([(0.3, 0.06, 0.5)]), tmp_path / "two.DZT", channels=2)
    header, arrays, _ = readdzt(str(path), zero=[0, 20, 0, 0])
    first, second = (gh.Profile.from_readgssi(header, arrays, k) for k in (1, 2))
    own = gh.read(path)
    assert np.array_equal(first.data, own.data) and np.array_equal(second.data, own.data[20:])
    assert (second.t, second.x) == (pytest.approx(own.t[20:]), pytest.approx(own.x))


def test_xarray_opens_the_netcdf_and_a_selection_is_a_profile_again(tmp_path):
    line = processed()
    with xarray.open_dataset(line.save(tmp_path / "a.nc")) as file:
        assert np.array_equal(file.amplitude, line.data)
        assert np.array_equal(file.t, line.t) and np.array_equal(file.x, line.x)
        assert (file.t.units, file.x.units, file.history.split()) == ("ns", "m", [*line.history])
    part = gh.Profile.from_xarray(line.to_xarray().sel(x=slice(0.4, None)).T)
    assert np.array_equal(part.data, line.data[:, 25:])
    assert (part.marks, part.offset, part.history) == ((15,), 0.04, line.history)
    assert gh.Profile.from_xarray(line.to_xarray() * 2).history == line.history
    times = ("time", line.t * 1e-9, {"units": "s"})
    foreign = gh.Profile.from_xarray(xarray.DataArray(line.data, {"time": times}, ("time", "k")))
    assert (foreign.t, foreign.x) == (pytest.approx(line.t), None)


@pytest.mark.parametrize("suffix", DATA_FILES)
def test_gprhyp_opens_each_whole(tmp_path, suffix):
    line = processed()
    again = gh.read(line.save(tmp_path / f"a.{suffix}"))
    assert again.data[2:] == pytest.approx(line.data[2:], abs=1e-6)
    assert (again.t, again.x) == (pytest.approx(line.t), pytest.approx(line.x))
    assert (again.history, again.marks, again.offset) == (line.history, (3, 40), 0.04)
    assert [one.effects for one in again.history] == [one.effects for one in line.history]
    assert not again.warnings


def test_gps_and_uneven_positions_arrive_or_are_warned_of(tmp_path):
    line = gh.read(DEMO)
    fixes, north = np.array([0.0, line.traces - 1]), np.array([48, 48.00001])
    track = LevelledTrack.of(fixes, north, np.full(2, 9.0), np.array([7.0, 7.2]), np.ones(2, bool))
    line = gh.process(replace(line, x=line.x**1.2, track=track), "resample:interval=20ps")
    with segyio.open(line.save(tmp_path / "a.sgy"), ignore_geometry=True) as file:
        first = np.divide([file.header[0][k] for k in (segyio.su.sx, segyio.su.sy)], 100)
    assert first == pytest.approx(pyproj.Proj("EPSG:32632")(9, 48), abs=0.01)
    for again in map(gh.read, (tmp_path / "a.sgy", line.save(tmp_path / "a.nc"))):
        assert again.x == pytest.approx(line.x, abs=1e-4)
        assert again.track.latitude[[0, -1]] == pytest.approx(north, abs=1e-7)
        assert again.track.heights[[0, -1]] == pytest.approx([7, 7.2])
    with pytest.warns(UserWarning) as caught:
        assert gh.read(line.save(tmp_path / "a.DZT")).history[-1].name == "resample"
    assert ["even spacing" in str(caught[0].message), "GPS" in str(caught[1].message)] == [True] * 2


@pytest.mark.parametrize("suffix", DATA_FILES)
@pytest.mark.parametrize("step", ["migrate:permittivity=7", "depth:permittivity=7", "envelope"])
def test_an_image_is_never_analyzed_however_long_its_history(tmp_path, suffix, step):
    line = gh.process(DEMO, [CHAIN[0], step, *["crop:x=0:1"] * 100], time_zero=0.7)
    for one in (line, line.save(tmp_path / f"a.{suffix}")):
        with pytest.raises(gh.InputError, match="no travel times"):
            gh.analyze(one)


def test_an_export_that_another_program_has_cut_keeps_its_history(tmp_path):
    line = gh.process(DEMO, [CHAIN[0], "envelope"])
    stream = obspy.read(line.save(tmp_path / "a.sgy"))
    stream.traces = stream.traces[10:]
    stream.write(tmp_path / "cut.sgy", "SEGY")
    cut = gh.read(tmp_path / "cut.sgy")
    assert (cut.x, cut.t) == (pytest.approx(line.x[10:]), pytest.approx(line.t))
    assert [one.code for one in cut.notices] == ["export_changed_since"]
    with pytest.raises(gh.InputError, match="envelope"):
        gh.analyze(cut)


def test_process_names_each_line_and_channel_and_goes_on_after_a_bad_file(gprhyp):
    line = drawn_line([(0.3, 0.06, 0.5)], length=0.6)
    as_dzt(line, Path("day/a.DZT"), channels=2)
    as_dzt(line, Path("day/timed.DZT"), spm=0)
    Path("day/bad.DZT").write_bytes(b"?")
    outcome = gprhyp("process", "day", "--step", "crop:x=0:0.3", "-o", "out/{name}.nc")
    assert outcome.status == 1 and "bad.DZT" in outcome.err and "--trace-spacing" in outcome.err
    assert sorted(path.name for path in Path("out").iterdir()) == ["a-channel-2.nc", "a.nc"]
    spaced = ["--trace-spacing", "2cm", "--step", "crop:x=0:0.3", "--json"]
    assert gprhyp("process", "day/timed.DZT", *spaced).json["profiles"][0]["traces"] == 16
    xarray.Dataset({"rain": ("day", [1.0])}).to_netcdf("out/weather.nc", engine="h5netcdf")
    assert len(gprhyp("info", "out", "--json").json["profiles"]) == 2


def test_no_recording_is_overwritten(gprhyp):
    for name in "ab":
        Path(f"{name}.DZT").write_bytes(DEMO.read_bytes())
    Path("link.DZT").symlink_to("a.DZT")
    for output in ("a.DZT", "link.DZT", "../cwd/{name}.DZT"):
        outcome = gprhyp("process", "a.DZT", "--step", "agc", "-o", output)
        assert (outcome.status, "is an input" in outcome.err) == (2, True)
    with pytest.raises(gh.InputError, match="is an input"):
        gh.process("a.DZT", "agc").save("a.DZT")
    assert "moved to" in gprhyp("process", "a.DZT", "--step", "agc", "-o", "b.DZT").err
    assert not gprhyp("process", "a.DZT", "--step", "dewow", "-o", "b.DZT").err
    (copy,) = Path().glob("*/*/b.DZT")
    assert Path("a.DZT").read_bytes() == copy.read_bytes() == DEMO.read_bytes()


def test_figures_carry_their_axes_and_history(gprhyp):
    figures = ["-o", "a.png", "-o", "a.svg", "-o", "a.pdf", "--draw-steps", "steps.svg"]
    assert gprhyp("process", DEMO, "--step", "depth", "--velocity", 0.1, *figures).status == 0
    with Image.open("a.png") as picture:
        assert picture.info["Description"].startswith("depth:permittivity=8.98")
        assert picture.width > 2000
    document = PdfReader("a.pdf")
    assert "Depth (m)" in document.pages[0].extract_text() and "depth" in document.metadata.subject
    assert ">Distance (m)<" in Path("a.svg").read_text()
    assert all(word in Path("steps.svg").read_text() for word in ("Before depth", "After depth"))


@pytest.mark.slow
def test_a_sites_volume_and_objects_open_in_xarray_and_as_vtk(gprhyp):
    write_deck(count=4)
    options = ["--line-spacing", "10cm", "--volume", "--json", "-o", "out"]
    objects = gprhyp("analyze", "deck", *options, *QUICK).json["objects"]
    with xarray.open_dataarray("out/volume.nc") as volume:
        first = volume.sel(x=slice(0, 0.35))
        peak = first.isel(first.argmax(...))
        assert (float(peak.x), float(peak.depth)) == pytest.approx((0.2, 0.06), abs=0.012)
        grid = meshio.read("out/volume.vtk")
        strongest = volume.isel(volume.argmax(...))
        x, y, z = grid.points[grid.point_data["envelope"].argmax()]
        assert float(volume.sel(x=x, y=y, depth=-z)) == float(strongest) == 1
    paths = np.vstack([one["path_m"] for one in objects]) * [1, 1, -1]
    assert len(objects) == 3
    assert meshio.read("out/objects.vtk").points == pytest.approx(paths, abs=1e-4)
    assert "Nothing has changed" in gprhyp("update", "out").out


def test_a_seg_y_keeps_the_fixes_of_a_receiver_that_stood_still(tmp_path):
    line = gh.read(DEMO)
    at = np.arange(line.traces, dtype=float)
    track = Track(at, 48 + 1e-7 * np.minimum(at, at[-7]), np.full(at.size, 11.0))
    again = gh.read(replace(line, track=track).save(tmp_path / "a.sgy")).track
    assert (again.traces, again.latitude) == (
        pytest.approx(at),
        pytest.approx(track.latitude, abs=9e-8, rel=0),  # the headers hold UTM in whole cm
    )


def test_a_dzt_says_when_its_marks_take_the_place_of_echoes(gprhyp):
    for step, lost in (("time-zero", True), ("time-zero:cut=off", False), ("dewow", False)):
        said = gprhyp("process", DEMO, "--step", step, "-o", "a.DZT").err
        assert ("first two samples" in said) == lost


def test_files_of_one_name_are_told_apart_by_folder_and_suffix(gprhyp):
    line = gh.read(DEMO)
    for name in ("in/day1/L1.DZT", "in/day2/L1.DZT", "in/day2/L2.DZT", "in/day2/L2.sgy"):
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        line.save(name)
    gprhyp("process", "in/day1", "in/day2", "-o", "out/{name}.nc")
    written = sorted(path.stem for path in Path("out").glob("*.nc"))
    assert written == ["L2-DZT", "L2-sgy", "day1-L1", "day2-L1"]


def test_a_depth_section_is_cropped_by_depth():
    whole = gh.process(DEMO, "depth:velocity=0.1")
    part = gh.process(whole, "crop:depth=2cm:10cm")
    inside = (whole.depth.round(6) >= 0.02) & (whole.depth.round(6) <= 0.1)
    assert np.array_equal(part.data, whole.data[inside])
    with pytest.raises(gh.InputError, match="put the step depth before"):
        gh.process(DEMO, "crop:depth=0:0.1")
