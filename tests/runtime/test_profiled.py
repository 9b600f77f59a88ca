"""Dask's workers run under a profiler, which holds on to whichever frames it samples.

A frame that is held keeps its function's result alive. numpy then reuses the other side of a large
product, and a complex product's last bit depends on its order.
"""

import sys

import numpy as np

from gprhyp_plugin.processing.filters import advance


def test_moved_traces_keep_every_bit_while_the_frames_of_their_transform_are_held():
    parts = np.random.default_rng(0).standard_normal((200, 1024), dtype=np.float32)
    signal, samples, held = parts.view(np.complex64), np.linspace(-1, 1, 200), []

    def hold(frame, event, _):
        if event == "call" and frame.f_globals.get("__name__", "").startswith("scipy"):
            held.append(frame)

    before = sys.getprofile()
    sys.setprofile(hold)
    try:
        profiled = advance(signal, samples)
    finally:
        sys.setprofile(before)
    assert held
    assert np.array_equal(profiled, advance(signal, samples))
