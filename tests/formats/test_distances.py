"""From what each format records to distances, marks and GPS tracks."""

import struct
from dataclasses import replace

import numpy as np
import pytest
from radar_files import LINE, NORTH, RAD, START, WORDS, dt1, dzt, gp2, mala, segy
from synthetic import places

import gprhyp_plugin as gh
from gprhyp_plugin.formats.files import ReadOptions
from gprhyp_plugin.formats.reading import read_channels


def segy_at(folder, place, apart=lambda k: 0):
    """`place` gives a trace's x + iy in m, and `apart` its offset."""

    def change(k, header):
        x, y = round(place(k).real * 1000), round(place(k).imag * 1000)
        struct.pack_into(">4i", header, 72, x, y, x + round(1000 * apart(k)), y)

    return segy(folder, change=change)


def test_a_line_keeps_its_own_start_and_direction(tmp_path):
    assert gh.read(segy_at(tmp_path, lambda k: 10 + k / 100)).x == pytest.approx(10 + LINE.x)
    down = segy_at(tmp_path, lambda k: 10 - k / 100)
    assert places(gh.analyze(down)) == pytest.approx([9.1, 9.7], abs=0.003)
    text = RAD.replace(" 0.010000", "-0.01") + "START POSITION:10\n"
    assert gh.read(mala(tmp_path, text=text)).x == pytest.approx(10 - LINE.x)


@pytest.mark.parametrize(
    "fault",
    [
        lambda k, at: 0j if k < 3 or k == 50 else at(k),
        lambda k, at: at(k - k % 8),
        lambda k, at: at(k) + 0.004 * (np.random.default_rng(k).normal(size=2) @ [1, 1j]),
        lambda k, at: at(k) + 300 * (k == 70),
        lambda k, at: at(20 if 20 < k < 44 else k),
    ],
    ids=["missing", "held", "jitter", "stray", "dropout"],
)
def test_faulty_coordinates_do_not_change_distances(tmp_path, fault):
    def at(k):  # on a bend
        return 5000 + 7000j + 2 * np.exp(1j * k / 200)

    assert gh.read(segy_at(tmp_path, lambda k: fault(k, at))).x == pytest.approx(LINE.x, abs=0.02)


def test_two_lines_in_one_file_are_split(tmp_path, gprhyp):
    path = segy_at(tmp_path, lambda k: 3 + k % 60 / 100 + 1j * (1 + k // 60))
    first, second = read_channels(path, ReadOptions())
    assert np.array_equal(np.hstack([first.data, second.data]), WORDS.T)
    assert second.x == pytest.approx(3 + LINE.x[:60])
    assert "which line was cored" in gprhyp("analyze", path, "--known", "3.3:6cm").err


def test_a_zigzag_in_one_file_is_split(tmp_path):
    path = segy_at(tmp_path, lambda k: 3 + min(k, 119 - k) / 100 + 1j * (1 + 0.05 * (k >= 60)))
    assert gh.read(path, channel=2).x == pytest.approx(3 + LINE.x[59::-1])


def test_two_channels_in_one_file_are_split(tmp_path):
    path = segy(tmp_path, change=lambda k, header: struct.pack_into(">i", header, 12, 1 + k % 2))
    assert np.array_equal(gh.read(path, channel=2).data, WORDS[1::2].T)


def test_a_sounding_is_refused(tmp_path):
    with pytest.raises(gh.InputError, match="offset changes"):
        gh.read(segy_at(tmp_path, lambda k: 5 - k / 100 + 0j, lambda k: 0.1 + k / 50))


def test_zond_keeps_degrees_and_minutes_as_doubles(tmp_path):
    def change(k, header):
        header[70:88] = bytes(18)
        struct.pack_into(">2d", header, 182, -12215.0, 4730 + 60 * k / 100 / NORTH)

    targets = gh.analyze(segy(tmp_path, change=change)).targets
    assert [one.x.value for one in targets] == pytest.approx([0.3, 0.9], abs=0.005)
    assert (targets[0].latitude - START[0]) * NORTH == pytest.approx(0.3, abs=0.005)
    assert targets[0].longitude == pytest.approx(START[1])


def test_the_step_of_a_line_recorded_by_time_is_a_placeholder(tmp_path):
    path = gp2(tmp_path)
    dt1(tmp_path, change=lambda text: text.replace("0.01000000", "1") + "TRIGGER MODE = Free\n")
    assert gh.read(path).x is None
    assert places(gh.analyze(path)) == pytest.approx([0.3, 0.9], abs=0.005)


@pytest.mark.parametrize(("quality", "fixes"), [(1, 12), (4, 12), (9, 12), (0, 0)])
def test_gps_of_any_valid_quality(tmp_path, quality, fixes):
    track = gh.read(gp2(tmp_path, quality)).track
    assert (track.traces.tolist() if track else []) == list(range(0, 10 * fixes, 10))


@pytest.mark.parametrize(
    "row",
    [
        "{k}\t2024-05-02\t10:00:00\t{north:.9f}\tN\t122.25\tW\t12.5\tM\t0.8",
        "{k},2024-05-02,10:00:00:250,{north:.9f},N,122.25,W",
        "{k} 2024-05-02 10:00:00 AM {north:.9f} -122.25",
        "{k}\t2024-05-02\t10:00:00\t47{minutes:.7f}\tN\t12215.0\tW",
    ],
)
def test_cor_files_as_they_are_written(tmp_path, row):
    north = START[0] + LINE.x / NORTH
    rows = (row.format(k=k + 1, north=north[k], minutes=north[k] % 1 * 60) for k in (0, 50, 100))
    (tmp_path / "line.cor").write_text("\n".join(rows))
    track = gh.read(mala(tmp_path)).track
    assert track.latitude == pytest.approx(north[[0, 50, 100]], abs=1e-8)
    assert track.longitude == pytest.approx(START[1])


def test_marks_of_every_format(tmp_path):
    path, kinds = dzt(tmp_path), {3: "User", 5: "User", 40: "Combo", 60: "Distance"}
    points = "".join(f"<WayPt><scan>{k}</scan><mark>{v}</mark></WayPt>" for k, v in kinds.items())
    path.with_suffix(".DZX").write_text(f"<DZX>{points}</DZX>")
    assert gh.read(path).marks == (5, 40)
    (tmp_path / "line.mrk").write_text("6\t0\t1\n41\t0\t1\n")
    assert gh.read(mala(tmp_path)).marks == (5, 40)
    records = np.fromfile(dt1(tmp_path), "<f4").reshape(120, -1)
    records[[5, 40], 24] = 1
    records.tofile(tmp_path / "LINE.DT1")
    assert gh.read(tmp_path / "LINE.DT1").marks == (5, 40)


def test_a_mark_set_twice_is_one_step():
    line = replace(LINE, x=None, marks=(0, 40, 43, 80, 119))
    assert places(gh.analyze(line, mark_spacing=0.4)) == pytest.approx([0.3, 0.9], abs=0.015)


def test_static_shifts_are_undone():
    data = np.zeros((300, 120))
    for k in range(120):
        data[k // 3 : k // 3 + 256, k] = LINE.data[:, k]
    shifted = gh.analyze(replace(LINE, data=data, t=np.arange(300) * LINE.sample_interval))
    covers = [target.cover.value for target in gh.analyze(LINE).targets]
    assert [target.cover.value for target in shifted.targets] == pytest.approx(covers, rel=0.01)
    assert "static" in shifted.warnings[0]
