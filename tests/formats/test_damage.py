"""Each reader, on files with changed bytes or a lost end."""

import contextlib
import tempfile
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
import radar_files
from hypothesis import given, settings
from hypothesis import strategies as st
from radar_files import dt1, gpz, ids, impulseradar, merged, segy

import gprhyp_plugin as gh
from gprhyp_plugin.model.settings import Settings
from gprhyp_plugin.workflows.description import preview

SIDECARS = (".dzg", ".dzx", ".cor", ".mrk", ".gec", ".gp2")
DAMAGED = [
    (radar_files.dzt, "line.DZT", (0, 128)),
    (radar_files.dzt, "line.DZG", (0, 900)),
    (radar_files.dzt, "line.DZX", (0, 50)),
    (radar_files.cor, "line.rad", (0, 170)),
    (radar_files.cor, "line.cor", (0, 600)),
    (radar_files.cor, "line.rd3", (0, 64)),
    (dt1, "LINE.HD", (0, 200)),
    (dt1, "LINE.DT1", (0, 32)),
    (segy, "line.sgy", (3212, 3300)),
    (segy, "line.sgy", (3500, 3720)),
    (radar_files.gp2, "LINE.GP2", (0, 500)),
    (ids, "line.dt", (0, 8)),
    (ids, "line.dt", (516, 680)),
    (ids, "line.dt", (1032, 1145)),
    (ids, "line.gec", (0, 200)),
    (impulseradar, "line_0.iprh", (0, 220)),
    (impulseradar, "line_0.iprb", (0, 64)),
    (impulseradar, "line.mrk", (0, 10)),
    (gpz, "line.gpz", (0, 260)),
    (gpz, "line.gpz", (-150, 0)),
    (merged, "line.in", (0, 420)),
    (merged, "line_merged.out", (0, 1400)),
]
changes = st.lists(
    st.tuples(
        st.floats(0, 0.999),
        st.sampled_from(list(b"\x00\xff\x7f\x809-,.e \n")) | st.integers(0, 255),
    ),
    max_size=4,
)


@pytest.mark.parametrize(
    ("write", "name", "span"), DAMAGED, ids=[f"{n}{s[0]}" for _, n, s in DAMAGED]
)
@settings(max_examples=30)
@given(changes, st.none() | st.floats(0, 1))
def test_damage_gives_a_result_or_a_clear_error(write, name, span, changes, kept):
    with tempfile.TemporaryDirectory() as folder:
        path, victim = write(Path(folder)), Path(folder, name)
        whole, content = gh.read(path), bytearray(victim.read_bytes())
        start, end = span[0] % len(content), min(span[1] or len(content), len(content))
        for place, byte in changes:
            content[start + int(place * (end - start))] = byte
        victim.write_bytes(content if kept is None else content[: int(kept**3 * len(content))])
        tracemalloc.start()
        try:
            profile = gh.read(path)
        except gh.InputError as error:
            assert str(error).lower().startswith(str(Path(folder, "line")).lower())
            assert victim.suffix.lower() not in SIDECARS
            return
        finally:
            assert tracemalloc.get_traced_memory()[1] < 5e7
            tracemalloc.stop()
    assert preview(profile, Settings())["status"] == "ok"
    if not (np.array_equal(profile.t, whole.t) and np.array_equal(profile.x, whole.x)):
        with contextlib.suppress(gh.InputError):
            gh.analyze(profile, methods="fermat").to_dict()
    if (not changes or victim != path) and profile.samples == whole.samples:
        assert np.array_equal(profile.data, whole.data[:, : profile.traces])
