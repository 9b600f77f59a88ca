import struct
import zipfile

import numpy as np

import gprhyp_plugin as gh
from benchmarks.measure import timed
from gprhyp_plugin.formats.inputs import expand
from gprhyp_plugin.workflows.site.cores import cores_of

TRACES, SAMPLES = 50, 128
HEADER = (
    f"NUMBER OF TRACES = {TRACES}\nNUMBER OF PTS/TRC = {SAMPLES}\nTOTAL TIME WINDOW = 8\n"
    "STEP SIZE USED = 0.01\nPOSITION UNITS = m\n"
)
PLACE = '<Position X="{}" Y="{}" units="m" normalized_file_pos="{}"/>'


def write_project(path, count):
    trace = (1000 * np.sin(np.arange(SAMPLES) / 3)).astype("<i2").tobytes()
    line = b"".join(
        struct.pack("<6f104x", k + 1, 0.01 * k, SAMPLES, 0, 0, 2) + trace for k in range(TRACES)
    )
    entries = (
        f'<DataFile name="L{k}">{PLACE.format(k, 0, 0)}{PLACE.format(k, 0.49, 1)}</DataFile>'
        for k in range(count)
    )
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("Grid/Grid.gfp", f"<SSI_GFP>{''.join(entries)}</SSI_GFP>")
        for k in range(count):
            archive.writestr(f"Grid/L{k}/L{k}.DT1", line)
            archive.writestr(f"Grid/L{k}/L{k}.HD", HEADER)
    return path


def project(folder):
    """reading every line of a .gpz with 1,000 lines, against one with 100"""

    def seconds(count):
        # Each repeat has a file of its own, so that none is spared reading the zip's directory.
        paths = [write_project(folder / f"{count}-{k}.gpz", count) for k in range(3)]
        return timed(lambda: [gh.read(line).traces for line in expand([str(paths.pop())])])[0]

    few, many = seconds(100), seconds(1000)
    yield f"{few:.2f} s and {many:.2f} s: {many / few:.1f} times as long for 10 times the lines"


def cores(folder):
    """matching a core to each of 10,000 lines, against 1,000"""

    def seconds(count):
        (table := folder / "cores.csv").write_text("".join(f"L{k},1,0.05\n" for k in range(count)))
        return timed(lambda: cores_of(table, [folder / f"L{k}.DZT" for k in range(count)]))[0]

    few, many = seconds(1000), seconds(10_000)
    yield f"{few:.2f} s and {many:.2f} s: {many / few:.1f} times as long for 10 times the lines"
