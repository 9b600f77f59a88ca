"""One line written in each instrument's format, from the formats' descriptions."""

import functools
import operator
import struct

import numpy as np
from synthetic import as_dzt, drawn_line

BARS = [(0.3, 0.06, 1), (0.9, 0.08, 1)]
LINE = drawn_line(BARS, length=1.2)
WORDS = np.rint(LINE.data.T * 8000)
START = (47.5, -122.25)
NORTH = 111_180.6  # m in a degree of latitude there

RAD = f"""SAMPLES:256
FREQUENCY:{256e3 / 7:.6f}
DISTANCE FLAG:1
DISTANCE INTERVAL: 0.010000
OPERATOR:Jörg
ANTENNAS:1.6 GHz
ANTENNA SEPARATION: 0.060000
TIMEWINDOW:7.000000
LAST TRACE:120
"""
HD = """1234
Baustelle Süd
NUMBER OF TRACES   = 120
NUMBER OF PTS/TRC  = 256
TOTAL TIME WINDOW  = 7.000
STARTING POSITION  = 0.0000
STEP SIZE USED     = {step}
POSITION UNITS     = {unit}
ANTENNA SEPARATION = {offset}
"""


def mala(folder, suffix=".rd3", text=RAD, encoding="cp1252"):
    (folder / "line.rad").write_bytes(text.encode(encoding))
    WORDS.astype("<i2" if suffix == ".rd3" else "<i4").tofile(folder / f"line{suffix}")
    return folder / f"line{suffix}"


def dt1(folder, unit="m", change=str, encoding="cp1252"):
    size = {"m": 1, "ft": 0.3048}[unit]
    text = HD.format(step=f"{0.01 / size:.8f}", unit=unit, offset=f"{0.06 / size:.8f}")
    (folder / "LINE.HD").write_bytes(change(text).encode(encoding))
    with (folder / "LINE.DT1").open("wb") as file:
        for k, trace in enumerate(WORDS):
            file.write(struct.pack("<6f104x", k + 1, 0.01 * k / size, 256, 0, 0, 2))
            file.write(trace.astype("<i2").tobytes())
    return folder / "LINE.DT1"


def segy(folder, order=">", interval=27, text=""):
    head = bytearray(text.ljust(3200).encode("cp037")) + bytearray(400)
    struct.pack_into(f"{order}5H", head, 3216, interval, interval, 256, 256, 3)
    with (folder / "line.sgy").open("wb") as file:
        file.write(head)
        for k, trace in enumerate(WORDS):
            own = bytearray(240)
            struct.pack_into(f"{order}h4i", own, 70, -1000, 5000, 10 * k, 5000, 10 * k + 60)
            struct.pack_into(f"{order}2H", own, 114, 256, interval)
            file.write(own + trace.astype(f"{order}i2").tobytes())
    return folder / "line.sgy"


def gga(latitude, longitude, quality=1):
    def minutes(degrees, digits):
        return f"{int(abs(degrees)):0{digits}}{60 * (abs(degrees) % 1):011.8f}"

    place = (
        f"{minutes(latitude, 2)},{'NS'[latitude < 0]},{minutes(longitude, 3)},{'EW'[longitude < 0]}"
    )
    body = f"GNGGA,120000,{place},{quality},09,0.9,,M,,M,,"
    return f"${body}*{functools.reduce(operator.xor, body.encode()):02X}"


def dzg(path, north, every=10):
    """Fixes for a line that runs due north, with `north` in m at each trace."""
    scans = range(0, len(north), every)
    lines = (
        f"$GSSIS,{k},-1\r\n{gga(START[0] + float(north[k]) / NORTH, START[1])}\r\n\r\n"
        for k in scans
    )
    path.with_suffix(".DZG").write_text("".join(lines), newline="")
    return path


def dzt(folder):
    (folder / "line.DZX").write_text("<DZX><WayPt><scan>5</scan><mark>User</mark></WayPt></DZX>")
    return dzg(as_dzt(LINE, folder / "line.DZT"), LINE.x)


def cor(folder):
    rows = (
        f"{k + 1}\t2024-05-02\t10:00:00\t{START[0] + LINE.x[k] / NORTH:.10f}\tN\t122.25\tW\r\n"
        for k in range(0, 120, 10)
    )
    (folder / "line.cor").write_text("".join(rows))
    return mala(folder)
