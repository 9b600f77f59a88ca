"""Channels that lie in files of their own share their line's place."""

from pathlib import Path
from types import SimpleNamespace

import pytest
import radar_files

import gprhyp_plugin as gh
from gprhyp_plugin.processing.layout import Arrangement
from gprhyp_plugin.workflows.site.cores import Instrument
from gprhyp_plugin.workflows.site.jobs import Failure
from gprhyp_plugin.workflows.site.places import laid_out, placings
from gprhyp_plugin.workflows.site.scans import Scan


def line(source, frequency=0.5, length=4.0):
    """With no more than its place depends on."""
    known = {"source": source, "channel": 1, "is_a_line": False, "extent": (0.0, length)}
    known |= {"walked": (0.0, length), "instrument": Instrument(None, 1, None, frequency)}
    return Scan(**dict.fromkeys(Scan.__dataclass_fields__) | known)


def placed(lines, spacing=1.0, zigzag=False, offsets=()):
    """Where each line starts, and the warnings."""
    options = SimpleNamespace(
        arrangement=Arrangement(spacing, zigzag), channel_offsets=offsets, as_grid=False
    )
    warnings = []
    (placing,) = placings(lines, options, warnings, by_name=True, laid={})
    return [course.places[0] for course in placing.courses.values()], " ".join(warnings)


@pytest.mark.parametrize(
    ("forms", "second"),
    [
        (("site_00{}_A01.iprb", "site_00{}_A02.iprb"), 0.5),
        (("site_000{}_0.iprb", "site_000{}_1.iprb"), 0.5),
        (("DAT_000{}_A1.rd3", "DAT_000{}_B1.RD3"), 0.5),
        (("site_00{}_A000.rd3", "site_00{}_A001.rd3"), 0.5),
        (("line{}-CH1.DT1", "line{}-ch2.DT1"), 0.5),
        (("DAT_000{}_1.rd7", "DAT_000{}_2.rd7"), 0.16),
        (("LID1000{}.dt", "LID2000{}.dt"), 0.16),
    ],
)
def test_channels_share_a_place_or_take_their_offsets(forms, second):
    lines = [
        one for k in (1, 2) for one in (line(forms[0].format(k)), line(forms[1].format(k), second))
    ]
    starts, said = placed(lines, zigzag=True)
    assert (starts, "taken for the channels" in said) == ([0, 0, 4 + 1j, 4 + 1j], True)
    assert placed(lines, offsets=(-0.1, 0.2))[0] == pytest.approx([-0.1j, 0.2j, 0.9j, 1.2j])
    assert placed(lines[:2], None, offsets=(-0.1, 0.2))[0] == pytest.approx([-0.1j, 0.2j])


@pytest.mark.parametrize(
    ("first", "second", "doubtful"),
    [
        (line("line_1.rd3"), line("line_2.rd3"), False),
        (line("grid_A1.iprb"), line("grid_A2.iprb"), False),
        (line("site_001_A01.DZT"), line("site_001_A02.DZT"), False),
        (line("a/site_001_A01.iprb"), line("b/site_001_A02.iprb"), False),
        (line("DAT_0001_1.rd3"), line("DAT_0001_2.rd3"), True),
        (line("site_2024_A1.rd3"), line("site_2024_A2.rd3", length=3), True),
    ],
)
def test_separate_lines_stay_apart(first, second, doubtful):
    starts, said = placed([first, second])
    assert (starts, "placed as separate lines" in said) == ([0, 1j], doubtful)


def test_a_channel_that_failed_takes_no_place_of_its_own():
    lines = [line("D_001_1.rd3"), Failure("D_001_2.rd3", "empty")]
    lines += [line("D_002_1.rd3"), line("D_002_2.rd3", 0.16)]
    assert placed(lines)[0] == [0, 1j, 1j]


def test_one_row_of_a_layout_places_all_channels(tmp_path):
    (tmp_path / "t.csv").write_text("s_001,0,1,4,1\ns_001_A03,0,2,4,2\n")
    paths = [Path(f"s_001_A0{k}.iprb") for k in (1, 2, 3)]
    assert [start for start, _ in laid_out(tmp_path / "t.csv", paths)] == [1j, 1j, 2j]


@pytest.mark.parametrize(("stem", "shared"), [("DAT_0001", True), ("road", False)])
def test_malas_channels_share_their_lines_gps(tmp_path, stem, shared):
    radar_files.cor(tmp_path)
    for suffix, channel in ((".rd3", "_2"), (".rad", "_2"), (".cor", "")):
        (tmp_path / f"line{suffix}").rename(tmp_path / f"{stem}{channel}{suffix}")
    assert (gh.read(tmp_path / f"{stem}_2.rd3").track is not None) == shared
