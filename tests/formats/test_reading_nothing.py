import numpy as np
import pytest

import gprhyp_plugin as gh
from gprhyp_plugin.formats import reading
from gprhyp_plugin.formats.files import Format


def test_a_reader_that_gives_no_trace_is_refused_by_name(gprhyp, monkeypatch, tmp_path):
    empty = Format(lambda *_: [gh.Profile(np.zeros((64, 0)), np.arange(64.0), None)], (".none",))
    monkeypatch.setattr(reading, "all_formats", lambda: [*reading.FORMATS, empty])
    (path := tmp_path / "a.none").write_bytes(b"header")
    with pytest.raises(gh.InputError, match=r"a\.none: holds no trace"):
        gh.read(path)
    outcome = gprhyp("info", path, gh.example_file())
    assert "holds no trace" in outcome.err and "simulated_slab" in outcome.out
