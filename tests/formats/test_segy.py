"""SEG-Y's sample formats, byte orders and ways to state the sample interval."""

import struct

import numpy as np
import pytest
from radar_files import LINE, WORDS, segy

import gprhyp_plugin as gh

PS = "C 1 SAMPLE INTERVAL IN PICOSECONDS"
SMALL = np.rint(WORDS / np.abs(WORDS).max() * 120)
INTEGERS = {8: 1, 3: 2, 7: 3, 2: 4, 9: 8, 16: -1, 11: -2, 15: -3, 10: -4, 12: -8}  # minus: unsigned


def ibm(value, exponent=None):
    """Of a whole number."""
    exponent = exponent or len(f"{abs(value):x}")
    return value and (value < 0) << 31 | 64 + exponent << 24 | abs(value) << 4 * (6 - exponent)


def encoded(code, order, values):
    if code == 1:
        return np.vectorize(ibm)(values.astype(int).astype(object)).astype(f"{order}u4").tobytes()
    if code in (5, 6):
        return values.astype(f"{order}f{4 if code == 5 else 8}").tobytes()
    size, name = INTEGERS[code], "big" if order == ">" else "little"
    middle = 0 if size > 0 else 2 ** (-8 * size - 1)
    return b"".join(
        (int(one) + middle).to_bytes(abs(size), name, signed=size > 0) for one in values.ravel()
    )


def with_samples(folder, code, order, samples):
    path = segy(folder, order, text=PS)
    content = bytearray(path.read_bytes())
    struct.pack_into(f"{order}H", content, 3224, code)
    headers = np.frombuffer(content[3600:], "u1").reshape(120, -1)[:, :240]
    rows = np.hstack([headers, np.frombuffer(samples, "u1").reshape(120, -1)])
    path.write_bytes(content[:3600] + rows.tobytes())
    return path


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("code", [1, 5, 6, *INTEGERS])
def test_every_sample_format(tmp_path, code, order):
    values = {1: SMALL, 3: WORDS * 200, 8: WORDS * 2**32}.get(abs(INTEGERS.get(code, 0)), WORDS)
    profile = gh.read(with_samples(tmp_path, code, order, encoded(code, order, values)))
    assert np.array_equal(profile.data.T, values)
    assert (profile.sample_interval, profile.warnings) == (pytest.approx(0.027), ())


@pytest.mark.parametrize("endian", ["big", "little"])
def test_ibm_floats_as_segyio_writes_them(tmp_path, endian):
    import segyio

    spec = segyio.spec()
    spec.format, spec.samples, spec.tracecount, spec.endian = 1, range(256), 120, endian
    with segyio.create(tmp_path / "a.sgy", spec) as file:
        file.trace = np.ascontiguousarray(LINE.data.T, np.float32)
    profile = gh.read(tmp_path / "a.sgy", sample_interval=0.027)
    assert profile.data == pytest.approx(LINE.data, rel=2e-6)


def test_ibm_floats_that_are_not_normalized(tmp_path):
    words = np.array([ibm(int(one), 6) for one in WORDS.ravel()], ">u4")
    profile = gh.read(with_samples(tmp_path, 1, ">", words.tobytes()))
    assert (np.array_equal(profile.data.T, WORDS), profile.warnings) == (True, ())


@pytest.mark.parametrize(
    ("stated", "code", "order", "said"),
    [
        (1, 5, ">", "are IEEE"),
        (5, 1, ">", "are IBM"),
        (3, 11, ">", "are unsigned"),
        (11, 3, ">", "are signed"),
        *((code, code, "<", "other byte order") for code in (1, 2, 3, 5)),
    ],
)
def test_samples_that_disprove_their_header(tmp_path, stated, code, order, said):
    profile = gh.read(with_samples(tmp_path, stated, ">", encoded(code, order, WORDS)))
    assert np.array_equal(profile.data.T, WORDS)
    assert said in profile.warnings[0]


@pytest.mark.parametrize("code", [1, 3, 5, 11])
@pytest.mark.parametrize("values", [np.random.default_rng(0).normal(0, 900, WORDS.shape), SMALL])
@pytest.mark.parametrize("level", [0, 20000])
def test_noise_or_a_level_overrules_no_header(tmp_path, code, values, level):
    values = np.rint(values) + level
    path = with_samples(tmp_path, code, ">", encoded(code, ">", values))
    assert np.array_equal(gh.read(path, sample_interval=0.027).data.T, values)


def test_bytes_swapped_in_pairs(tmp_path):
    path = with_samples(tmp_path, 5, ">", encoded(5, ">", WORDS))
    content = bytearray(path.read_bytes())
    content[3296:3300] = 1, 2, 3, 4
    path.write_bytes(content[:3200] + np.frombuffer(content[3200:], "u2").byteswap().tobytes())
    profile = gh.read(path)
    assert (np.array_equal(profile.data.T, WORDS), profile.trace_spacing) == (True, 0.01)


def test_the_obsolete_format_is_named(tmp_path):
    with pytest.raises(gh.InputError, match="format 4"):
        gh.read(with_samples(tmp_path, 4, ">", bytes(120 * 1024)))


@pytest.mark.parametrize(
    ("text", "step"),
    [
        ("C 1 SAMPLE INTERVAL 0.027 NS", 0.027),
        ("Sample interval: 0,02734 ns, time window: 7 ns", 0.02734),
        ("SAMPLE INTERVAL 0.03 NS", 0.027),
        ("SAMPLE_INTERVAL_NS=.0273", 0.0273),
        ("sample interval (ns) ....... 0.0273", 0.0273),
        ("SAMPLE INTERVAL IN NANOSECONDS: 0.027", 0.027),
        ("NS=256 DT=27.3PS", 0.0273),
        ("dt = 2.734e-11 s", 0.02734),
        ("dt = 0.0000273 µs", 0.0273),
        ("TRACE INTERVAL 0.01 M  0.0273 NS/SAMPLE", 0.0273),
        ("C 2 0.0273 NS SAMPLE INTERVAL", 0.0273),
        ("SAMPLING FREQUENCY 36571 MHZ", 1 / 36.571),
        ("Abtastintervall 27,3 Pikosekunden", 0.0273),
        ("SAMPLE INTERVAL IN PS TIME WINDOW 7 NS", 0.027),
        ("ORIGINAL DT 13.5 PS; RESAMPLED TO DT 27 PS", 0.027),
        ("line 1\r\n" + "x" * 52 + " sample interval 0.0273 ns\r\n", 0.0273),
        ("x" * 60 + " sample interval 0.0273 ns", 0.0273),
    ],
)
def test_the_text_confirms_the_interval(tmp_path, text, step):
    profile = gh.read(segy(tmp_path, text=text))
    assert (profile.sample_interval, profile.warnings) == (pytest.approx(step), ())


@pytest.mark.parametrize(
    "text",
    [
        "NTR=120 NS=256 DT=27",
        "DT=27 NS=256",
        "dt 27 ns 256",
        "DT:27,NS:512",
        "SAMPLE INTERVAL 27 MICROSECONDS",
        "SAMPLE INTERVAL 27  RECORD LENGTH 7 NS",
        "SAMPLE INTERVAL = NS * 1000",
        "TRACE INTERVAL 0.1 S",
    ],
)
def test_a_text_that_gives_no_radar_unit_leaves_it_to_the_signal(tmp_path, text):
    profile = gh.read(segy(tmp_path, text=text))
    assert profile.sample_interval == pytest.approx(0.027)
    assert "names no time unit" in profile.warnings[0]


@pytest.mark.parametrize("text", ["DT 54 PS", "SAMPLE INTERVAL 0.27 NS", "DT 27 NS"])
def test_a_text_that_contradicts_the_headers_is_refused(tmp_path, text):
    with pytest.raises(gh.InputError, match="--sample-interval"):
        gh.read(segy(tmp_path, text=text))


def test_the_text_stands_in_for_empty_headers(tmp_path):
    profile = gh.read(segy(tmp_path, interval=0, text="DT 0.0273 NS"))
    assert profile.sample_interval == pytest.approx(0.0273)
    assert "its text's" in profile.warnings[0]


def as_rgpr(folder, window, east, north):
    def change(k, header):
        struct.pack_into("<h4i", header, 70, 1000, *[east(k), north] * 2)
        struct.pack_into("<H", header, 116, 27)

    return segy(folder, "<", window, change=change)


def test_a_window_in_the_files_header(tmp_path):
    profile = gh.read(as_rgpr(tmp_path, 7, lambda k: 10 * k, 0))
    assert (profile.sample_interval, profile.trace_spacing) == pytest.approx((0.027, 0.01))
    with pytest.raises(gh.InputError, match="as 27 and 40"):
        gh.read(as_rgpr(tmp_path, 40, lambda k: 10 * k, 0))


def test_whole_meters_under_a_scalar_of_1000(tmp_path):
    profile = gh.read(as_rgpr(tmp_path, 7, lambda k: 500_000 + k // 4, 5_200_000))
    assert profile.trace_spacing == pytest.approx(0.25)


@pytest.mark.parametrize(
    ("words", "offset"),
    [
        ("The distance from transmitter to receiver 50mm", 0.05),
        ("Antenna separation = 0,16 m", 0.16),
        ("Tx-Rx offset: 8 cm", 0.08),
        ("Antenna separation 5", None),
        ("Antenna offset 1 m; antenna separation 20 cm", None),
    ],
)
def test_an_offset_in_the_text_of_a_seg_file(tmp_path, words, offset):
    path = segy(
        tmp_path,
        text=PS.ljust(80) + words,
        change=lambda _, own: own.__setitem__(slice(80, 88), bytes(8)),
    )
    assert gh.read(path.rename(path.with_suffix(".seg"))).offset == offset


def test_seg_2_is_named(tmp_path):
    (path := tmp_path / "line.seg").write_bytes(b"\x55\x3a" + bytes(5000))
    with pytest.raises(gh.InputError, match="SEG-2"):
        gh.read(path)
