import struct
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from readgssi.dzt import readdzt
from synthetic import as_dzt, drawn_line, dzt_bytes

import gprhyp_plugin as gh


def words(bits=16, channels=1, traces=12):
    values = np.random.default_rng(0).integers(-100, 100, (traces, channels, 64))
    values[:, :, :2] = 0
    return values * {8: 1, 16: 300, 32: 65536}[bits]


def write(folder, content, name="LINE.DZT"):
    (folder / name).write_bytes(content)
    return folder / name


@pytest.mark.parametrize("bits", [8, 16, 32])
@pytest.mark.parametrize("blocks", [None, 128])
def test_samples_come_back_signed_and_unshifted(tmp_path, bits, blocks):
    stored = words(bits)
    profile = gh.read(write(tmp_path, dzt_bytes(stored, bits, blocks=blocks, zero=16)))
    assert np.array_equal(profile.data[2:], stored[:, 0, 2:].T)
    assert profile.t == pytest.approx(np.arange(64) * 8 / 64)
    assert profile.x == pytest.approx(np.arange(12) / 100)


@pytest.mark.parametrize("channels", [2, 6])
def test_each_channel_has_its_own_samples_and_range(tmp_path, channels):
    stored = words(channels=channels)
    path = write(tmp_path, dzt_bytes(stored, ranges=(8.0, 40.0)))
    last = gh.read(path, channel=channels)
    assert np.array_equal(last.data[2:], stored[:, -1, 2:].T)
    assert (gh.read(path).sample_interval, last.sample_interval) == (8 / 64, 40 / 64)
    with pytest.raises(gh.InputError, match=f"has {channels}"):
        gh.read(path, channel=channels + 1)


@pytest.mark.parametrize(
    "oddity", [{"permittivity": 0.0}, {"antenna": b"\xff\xfe400"}, {"gain_offset": -5}]
)
def test_headers_that_readgssi_raises_on_still_read(tmp_path, oddity, capfd):
    assert gh.read(write(tmp_path, dzt_bytes(words(), **oddity), "line.dzt")).traces == 12
    assert capfd.readouterr().out == ""


def test_a_cut_off_trace_is_dropped_with_a_warning(tmp_path):
    profile = gh.read(write(tmp_path, dzt_bytes(words())[:-31]))
    assert profile.traces == 11
    assert "cut off" in profile.warnings[0]


def test_marks_come_from_the_second_word_and_are_not_signal(tmp_path):
    stored = words()
    stored[[3, 9], 0, 1] = 25600
    stored[:, 0, 0] = 30000
    profile = gh.read(write(tmp_path, dzt_bytes(stored)))
    assert profile.marks == (3, 9)
    assert np.array_equal(profile.data[0], profile.data[2])


def test_sidecars_give_marks_and_never_block_the_read(tmp_path):
    path = write(tmp_path, dzt_bytes(words()))
    point = "<WayPt><scan>5</scan><mark>User</mark></WayPt>"
    (tmp_path / "line.dzx").write_text(f'<DZX xmlns="urn:x"><File>{point}</File></DZX>')
    assert gh.read(path).marks == (5,)
    (tmp_path / "line.dzx").write_text("")
    (tmp_path / "LINE.DZG").write_bytes(b"\x00\xff$GSSIS,x")
    before = sorted(tmp_path.iterdir())
    assert "damaged" in gh.read(path).warnings[0]
    assert sorted(tmp_path.iterdir()) == before


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"notes", "fewer than a header"),
        (b"field notes\n" * 500, "not a DZT"),
        (dzt_bytes(words())[:1100], "before its first whole trace"),
        (dzt_bytes(words(), ranges=(0.0,)), "time range"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_radar_data_is_named(tmp_path, content, cause):
    with pytest.raises(gh.InputError, match=f"LINE.DZT.*{cause}"):
        gh.read(write(tmp_path, content))


@pytest.mark.parametrize(
    ("name", "shape", "window", "spacing"),
    [
        ("charisma/Lab_specimen_data.DZT", (512, 332), 8, 0.0084667),
        ("iet-gpr/File____002.DZT", (256, 1187), 10, 0.00125),
        ("gprpy/FILE____032.DZT", (512, 1040), 48, 0.02),
        ("impdar/test_gssi.DZT", (2048, 345), 2300, None),
    ],
)
def test_field_files(shared, name, shape, window, spacing):
    profile = gh.read(shared / "data/public" / name)
    assert profile.data.shape == shape
    assert profile.sample_interval == pytest.approx(window / shape[0])
    assert profile.trace_spacing == (spacing and pytest.approx(spacing, rel=1e-4))


@pytest.mark.parametrize(
    ("at", "wrong", "channels"),
    [(4, 512, 1), (4, 128, 1), (4, 300, 2), (6, 32, 1), (6, 8, 1), (52, 1, 2)],
)
def test_a_count_that_the_data_contradict_gives_way(tmp_path, at, wrong, channels):
    path = as_dzt(drawn_line([(0.5, 0.07, 1)]), tmp_path / "a.DZT", channels)
    right, content = gh.read(path, channel=channels), bytearray(path.read_bytes())
    for start in range(0, 1024 * channels, 1024):
        struct.pack_into("<H", content, start + at, wrong)
    path.write_bytes(content)
    profile = gh.read(path, channel=channels)
    assert np.array_equal(profile.data, right.data)
    assert np.array_equal(profile.t, right.t)
    assert "the header" in profile.warnings[0]


@pytest.mark.parametrize(("bits", "level"), [(8, 2**7), (16, 2**15), (32, 0)])
def test_samples_are_those_that_readgssi_reads(tmp_path, bits, level):
    path = write(tmp_path, dzt_bytes(words(bits, channels=2), bits))
    theirs = readdzt(str(path), zero=[0] * 4)[1]
    for channel in (1, 2):
        ours = gh.read(path, channel=channel).data
        assert np.array_equal(ours[2:], theirs[channel - 1][2:] - level)


def test_reading_in_threads_leaves_stdout_alone_and_prints_nothing(tmp_path, capfd):
    path, before, seen = write(tmp_path, dzt_bytes(words())), sys.stdout, set()

    def read(_):
        sys.setprofile(lambda *_: seen.add(sys.stdout))  # at every call, and not only afterward
        return gh.read(path).traces

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(read, range(32))) == [12] * 32
    assert seen == {before} == {sys.stdout}
    assert capfd.readouterr() == ("", "")


def test_two_like_channels_are_not_taken_for_shorter_traces(tmp_path):
    line = drawn_line([(0.4, 0.06, 1), (1.0, 0.09, 1)], step=0.005)
    stored = np.repeat(np.rint(4000 * line.data.T).astype(int)[:, None], 2, 1)
    profile = gh.read(write(tmp_path, dzt_bytes(stored)), channel=2)
    assert (profile.samples, profile.warnings) == (256, ())
