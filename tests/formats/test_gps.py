"""Position sentences, and logs with pauses and gaps."""

import functools
import operator

import numpy as np
import pytest
from radar_files import NORTH, START, cor, dzg, gga

import gprhyp_plugin as gh
from gprhyp_plugin.formats.gps import read_nmea
from gprhyp_plugin.formats.nmea import RTK, position

AT = "4730.000,S,12215.000,W"
STEP = 0.02  # m a scan


def signed(body):
    return f"${body}*{functools.reduce(operator.xor, body.encode()):02X}"


@pytest.mark.parametrize(
    ("body", "height", "precise"),
    [
        (f"GBGGA,120000,{AT},4,12,0.8,400.5,M,48,M,,", 400.5, True),
        (f"INGGA,120000,{AT},9,12,0.8,1300,F,48,M,,", np.nan, False),
        (f"GNGNS,120000,{AT},NRN,12,0.8,400.5,48,,,V", 400.5, True),
        (f"GAGNS,120000,{AT},FF,12,0.8,,,,", np.nan, False),
        (f"GNRMC,120000,A,{AT},0.5,0,010524,,,D,V", np.nan, False),
        (f"GPRMC,120000,A,{AT},0.5,0,010524,,", np.nan, False),
        (f"GLGLL,{AT},120000,A,A", np.nan, False),
        (f"GPGLL,{AT}", np.nan, False),
        (f"GPGGK,120000,050124,{AT},3,09,1.9,EHT150.7,M", np.nan, False),
        (f"PTNL,GGK,120000,050124,{AT},3,09,1.9,EHT150.7,M", np.nan, False),
        (f"PUBX,00,120000,{AT},546.5,G3,2.1,2.0", np.nan, False),
    ],
)
def test_every_position_sentence(body, height, precise):
    for sentence in (signed(body), f"${body}", signed(body).lower()):
        *place, quality = position(sentence)
        assert place == pytest.approx([-47.5, -122.25, height], nan_ok=True)
        assert (quality == RTK) == precise


@pytest.mark.parametrize(
    "body",
    [
        f"GNGNS,120000,{AT},NNN,00,,,,,",
        f"GPRMC,120000,V,{AT},0.5,0,010524,,",
        f"GPRMC,120000,A,{AT},0.5,0,010524,,,N",
        f"GPGLL,{AT},120000,V",
        f"GPWPL,{AT},HOME",
        f"GPGGA,120000,{AT}",
        "GPGGA,120000,4775.000,N,12215.000,W,1,12,0.8,400,M,48,M,,",
        f"PUBX,00,120000,{AT},546.5,NF,2.1,2.0",
    ],
)
def test_what_is_no_fix(body):
    assert position(signed(body)) is None


def walked(tmp_path, stops, jitter=0.0, skipped=()):
    """The most by which 1000 traces are misplaced in m, and the warnings. Each stop has its trace,
    and the scans for which the recording ran on and was paused."""
    moving, recorded = np.ones(1000), np.ones(1000, bool)
    for trace, running, paused in sorted(stops, reverse=True):
        moving = np.insert(moving, trace, np.zeros(running + paused))
        recorded = np.insert(recorded, trace, [True] * running + [False] * paused)
    north = STEP * np.cumsum(moving)
    noisy = north + np.random.default_rng(0).normal(0, jitter, north.size)
    (tmp_path / "a.DZG").write_text(
        "".join(
            f"$GSSIS,{k},-1\n{gga(START[0] + float(noisy[k]) / NORTH, START[1])}\n"
            for k in range(0, north.size, 10)
            if k not in skipped
        )
    )
    warnings = []
    track = read_nmea(tmp_path / "a.DZT", ".dzg", recorded.sum(), warnings)
    assert (np.diff(track.traces) > 0).all()
    read = np.interp(np.arange(recorded.sum()), track.traces, (track.latitude - START[0]) * NORTH)
    return np.abs(read - north[recorded])[:-10].max(), " ".join(warnings)


@pytest.mark.parametrize("jitter", [0, 0.02])
@pytest.mark.parametrize(
    "stops",
    [
        [(400, 0, 100)],
        [(0, 0, 150)],
        [(953, 0, 47)],
        [(300, 0, 5000)],
        [(203, 0, 84), (655, 0, 212)],
        [(500, 60, 100)],
        [(500, 0, 100), (1000, 0, 80)],
    ],
)
def test_pauses_are_taken_out(tmp_path, stops, jitter):
    miss, said = walked(tmp_path, stops, jitter)
    assert miss < 10 * STEP  # the walk between two fixes
    assert "paused where the receiver stood still" in said


def test_a_pause_without_fixes_is_taken_out(tmp_path):
    miss, said = walked(tmp_path, [(400, 0, 200)], skipped=range(400, 600))
    assert (miss < 10 * STEP, "no fix" in said) == (True, False)


def test_a_pause_among_stops_is_in_doubt(tmp_path):
    miss, said = walked(tmp_path, [(200, 250, 0), (600, 0, 100)])
    assert (miss < 10 * STEP, "not certain" in said) == (True, True)


@pytest.mark.parametrize("stops", [[(401, 200, 0)], [(1000, 0, 300)]])
def test_a_stop_that_was_recorded_or_came_after_the_end_moves_nothing(tmp_path, stops):
    assert walked(tmp_path, stops) == (pytest.approx(0, abs=1e-3), "")


def test_a_log_that_runs_on_with_no_stop_is_in_doubt(tmp_path):
    warnings = []
    read_nmea(dzg(tmp_path / "a.DZT", STEP * np.arange(500)), ".dzg", 400, warnings)
    assert "91 scans past the last trace; if" in warnings[0]


@pytest.mark.parametrize(
    ("skipped", "span"),
    [(range(200), "0 to 199"), (range(400, 600), "391 to 599"), (range(800, 1000), "791 to 999")],
)
def test_a_long_gap_is_named(tmp_path, skipped, span):
    assert f"no fix from trace {span}" in walked(tmp_path, [], skipped=skipped)[1]


@pytest.mark.parametrize(("old", "new"), [("31\t2024", "#DIV/0!\t2024"), ("31\t2024-05-02", "31")])
def test_a_bad_row_of_positions_is_named(tmp_path, old, new):
    path = cor(tmp_path)
    path.with_suffix(".cor").write_text(path.with_suffix(".cor").read_text().replace(old, new))
    assert gh.read(path).warnings == ("1 of 12 GPS fixes in line.cor are missing or bad (line 4)",)


@pytest.mark.parametrize("date", ["2 May 2024", "May 2, 2024", "2. März 2024"])
def test_a_month_spelled_out_shifts_no_column(tmp_path, date):
    path = cor(tmp_path)
    text = path.with_suffix(".cor").read_text().replace("2024-05-02", date)
    path.with_suffix(".cor").write_text(text, "utf-8")
    track = gh.read(path).track
    assert (track.latitude[0], track.longitude[0]) == pytest.approx(START)
