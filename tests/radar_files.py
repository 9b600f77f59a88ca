"""One line written in each instrument's format, from the formats' descriptions."""

import functools
import operator
import struct
import zipfile

import numpy as np
from scipy.interpolate import CubicSpline
from synthetic import LEAD_IN, as_dzt, drawn_line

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


def segy(folder, order=">", interval=27, text="", change=None):
    """`change` gets each trace's number and header."""
    head = bytearray(text.ljust(3200).encode("cp037")) + bytearray(400)
    struct.pack_into(f"{order}5H", head, 3216, interval, interval, 256, 256, 3)
    with (folder / "line.sgy").open("wb") as file:
        file.write(head)
        for k, trace in enumerate(WORDS):
            own = bytearray(240)
            struct.pack_into(f"{order}h4i", own, 70, -1000, 5000, 10 * k, 5000, 10 * k + 60)
            struct.pack_into(f"{order}2H", own, 114, 256, interval)
            if change:
                change(k, own)
            file.write(own + trace.astype(f"{order}i2").tobytes())
    return folder / "line.sgy"


def gga(latitude, longitude, quality=1, height=""):
    def minutes(degrees, digits):
        return f"{int(abs(degrees)):0{digits}}{60 * (abs(degrees) % 1):011.8f}"

    place = (
        f"{minutes(latitude, 2)},{'NS'[latitude < 0]},{minutes(longitude, 3)},{'EW'[longitude < 0]}"
    )
    body = f"GNGGA,120000,{place},{quality},09,0.9,{height},M,,M,,"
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


IPRH = f"""HEADER VERSION: 20
DATA VERSION: {{bits}}
ANTENNA: 1600 MHz
ANTENNA SEPARATION: 0.060
SAMPLES: 256
FREQUENCY: {256e3 / 7:.6f}
TIMEWINDOW: 7.000
LAST TRACE: 120
TRIG SOURCE: wheel
DISTANCE INTERVAL: 0.01
USER DISTANCE INTERVAL: 0.0101
"""


def impulseradar(folder, bits=16):
    (folder / "line_0.iprh").write_text(IPRH.format(bits=bits))
    (folder / "line.mrk").write_text("31\t0\n91\t0\n")
    WORDS.astype(f"<i{bits // 8}").tofile(folder / "line_0.iprb")
    return folder / "line_0.iprb"


def ids(folder):
    def text(*numbers):
        return "".join(f"{number:16.8E}" for number in numbers).encode()

    counts = struct.pack("<11i", 0, 0, 0, 120, 256, 0, 1, 0, 1, 0, 0)
    antennas = b"".join(text(x, 0, 0) + b" 1600" for x in (0, 0.06))
    records = [
        b"V\x04\0\0" + struct.pack("<H", 516),
        b"H\0\0\0" + counts + text(0, 0, 7e-9, 0, 0, 0, 0.01),
        b"ATR\0" + antennas,
        *(
            b"R" + bytes([8 * (k == 30), 0, 0]) + row.astype("<i2").tobytes()
            for k, row in enumerate(WORDS)
        ),
    ]
    (folder / "line.dt").write_bytes(b"".join(record.ljust(516, b"\0") for record in records))
    rows = "".join(f"{k + 1},0,0,500000.0,{5261000 + LINE.x[k]:.3f},0\n" for k in range(0, 120, 10))
    (folder / "line.gec").write_text(f"<UTM_ZONE>\n10,1\n<VALID_MARKERS_SWEEP>\n{rows}")
    return folder / "line.dt"


def gp2(folder, quality=9):
    rows = (
        f'{k + 1},0,{LINE.x[k]},"{gga(START[0] + float(LINE.x[k]) / NORTH, START[1], quality)}"\n'
        for k in range(0, 120, 10)
    )
    (folder / "LINE.GP2").write_text(";GPS@@@\ntraces,odo_tick,pos(m),GPS\n" + "".join(rows))
    return dt1(folder)


def gpz(folder):
    line = dt1(folder)
    with zipfile.ZipFile(folder / "line.gpz", "w", zipfile.ZIP_DEFLATED) as archive:
        for suffix in (".HD", ".DT1"):
            archive.write(line.with_suffix(suffix), f"Lines/line{suffix}")
    return folder / "line.gpz"


MODEL = """#title: two bars
#domain: 1.4 0.3 0.002
#dx_dy_dz: 0.002 0.002 0.002
#time_window: 1485
#material: 6.5 0 1 0 concrete
#waveform: ricker 1 1.5e9 pulse
#hertzian_dipole: z 0.08 0.2 0 pulse
#rx: 0.12 0.2 0
#src_steps: 0.01 0 0
#rx_steps: 0.01 0 0
#box: 0 0 0 1.4 0.2 0.002 concrete
#cylinder: 0.4 0.132 0 0.4 0.132 0.002 0.008 pec
#cylinder: 1.0 0.112 0 1.0 0.112 0.002 0.008 pec
"""


def merged(folder, model=MODEL, samples=1485):
    """As gprMax 3 merges its traces: with no positions."""
    import h5py

    step = 0.002 / 0.299792458 / np.sqrt(2)
    t = LEAD_IN - np.sqrt(2) / 1.5 - 0.04 / 0.3 + step * np.arange(samples)
    with h5py.File(folder / "line_merged.out", "w") as file:
        file.attrs.update(
            Title="two bars", gprMax="3.1.7", Iterations=samples, dt=step * 1e-9, nrx=1
        )
        file["rxs/rx1/Ez"] = CubicSpline(LINE.t, LINE.data)(np.minimum(t, LINE.t[-1])).astype("f4")
    (folder / "line.in").write_text(model)
    return folder / "line_merged.out"
