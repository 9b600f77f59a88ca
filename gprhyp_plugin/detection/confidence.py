"""The chance that a peak is a buried object's apex: one fitted sum over all that is known of it.

`tools/fit_confidence.py` fits its curves on simulations. docs/model-card.md describes them.
"""

import functools
import json
from collections.abc import Mapping
from importlib import resources
from typing import Any

import numpy as np
from scipy.special import expit, logit

from gprhyp_plugin.detection.evidence import on_the_waves
from gprhyp_plugin.detection.relations import among_the_peaks, beside_a_sure_one
from gprhyp_plugin.detection.views import COLUMNS_PER_WAVELENGTH
from gprhyp_plugin.model.units import FloatArray, Floats

ECHOES_OF_OTHERS = ("ring", "late_ring", "tail", "bounce", "shadow")


@functools.cache
def model() -> dict[str, Any]:
    return json.loads(resources.files(__package__).joinpath("confidence.json").read_text("utf-8"))


def features(seen: FloatArray, peaks: FloatArray, in_air: float = 0.0) -> dict[str, FloatArray]:
    """Of peaks as rows of (row, column, score, width), in the pixels of the views `seen`.

    The wave has spent so many periods `in_air`, if the antennas' height is known.
    """
    score, width = peaks.T[2:]
    waves = on_the_waves(seen, peaks)
    time = waves["time"]
    relations = among_the_peaks(peaks, time, waves["amplitude"], waves["wall"])
    # Another target's echo stands out as well as a target's own, so there contrast says nothing.
    own = 1 - np.max([relations[name] for name in ECHOES_OF_OTHERS], axis=0)
    return {
        "score": logit(score),
        "top": own * waves["top"],
        "flank": own * waves["flank"],
        **relations,
        "trench": beside_a_sure_one(peaks, own),
        "time": time - in_air,
        # That of the ground in which a point has this curve. Echoes from the air give 1.
        "index": np.sqrt(time + 0.25) * COLUMNS_PER_WAVELENGTH / 2 / width,
    }


def log_odds(measured: Mapping[str, FloatArray]) -> FloatArray:
    curves = model()["line"]
    return np.sum([np.interp(measured[name], *curves[name]) for name in curves], axis=0)


def on_a_site(confidence: Floats, beside: Floats) -> Floats:
    """`beside` is the mean confidence of the same echo on the two lines next to its own."""
    return expit(logit(confidence) + np.interp(beside, *model()["site"]))
