"""Fit the confidence to the detector's network, on simulations that it was not trained on.

    python tools/fit_confidence.py [--cache FOLDER] [--seed N]

Run it after any change to the network or to a feature, and copy its figures to docs/model-card.md.
It takes about ten minutes on one core, and needs no PyTorch.
"""

import os

os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import argparse
import hashlib
import json
from collections.abc import Mapping
from itertools import pairwise
from pathlib import Path

import joblib
import numpy as np
from scipy.optimize import minimize
from scipy.special import expit, log_expit
from training.outcomes import CLEAR, NOTHING, Outcome, outcome, same_place, scene
from training.probe import probed
from training.provenance import commit

from gprhyp_plugin.detection.confidence import ECHOES_OF_OTHERS
from gprhyp_plugin.model.units import FloatArray

FOLDER = Path(__file__).parents[1] / "gprhyp_plugin/detection"
FITTED, TESTED, SITES = 1200, 300, 200  # scenes
BANDS = (0.15, 0.3, 0.5, 0.7, 0.9, 1.0)
SHARE = [0, 0.3, 0.6, 1]
# Each feature's curve bends at these knots, and can only rise (1) or only fall (-1).
CURVES = {
    "score": (1, [-2.5, -1.5, -0.75, -0.25, 0.25, 0.75, 1.5]),
    "top": (1, [-0.5, 0, 0.5, 1, 2]),
    "flank": (1, [-0.5, 0, 0.5, 1, 2]),
    "row": (1, [0, 1]),
    "trench": (1, [0, 1]),
    "index": (1, [0.8, 1.3, 2]),
    "time": (-1, [1, 2, 4, 8, 16]),
    "ring": (-1, SHARE),
    "late_ring": (-1, SHARE),
    "tail": (-1, SHARE),
    "bounce": (-1, SHARE),
    "shadow": (-1, SHARE),
}
# Real curves are stranger to the network than any simulated ones. So the measures of how far a
# curve stands out, and of whose echo it may be, count for more. These two factors were chosen with
# the real lines in view. Simulations do as well with them as without.
SAYS = {"top": 2, "flank": 2} | dict.fromkeys(ECHOES_OF_OTHERS, 3)
Curves = dict[str, list[list[float]]]


def ramps(values: FloatArray, way: int, knots: list[float]) -> FloatArray:
    return way * np.clip((values[:, None] - knots[:-1]) / np.diff(knots), 0, 1)


def logistic(terms: FloatArray, true: FloatArray, offset: FloatArray | float = 0) -> FloatArray:
    """A constant, and weights of at least 0. A weak prior keeps those of rare features finite."""
    design, sign = np.column_stack([np.ones(len(terms)), terms]), 2 * true - 1

    def surprise(weights: FloatArray) -> tuple[float, FloatArray]:
        margin, prior = sign * (offset + design @ weights), np.r_[0, weights[1:]] / 4
        slope = prior - design.T @ (sign * expit(-margin))
        return prior @ weights / 2 - log_expit(margin).sum(), slope

    bounds = [(None, None), *[(0, None)] * terms.shape[1]]
    return minimize(surprise, np.zeros(design.shape[1]), jac=True, bounds=bounds).x


def joined(lines: list[Outcome]) -> tuple[dict[str, FloatArray], FloatArray]:
    measured = {name: np.concatenate([one.measured[name] for one in lines]) for name in CURVES}
    return measured, np.concatenate([one.kinds for one in lines])


def fitted(measured: Mapping[str, FloatArray], true: FloatArray, names: list[str]) -> Curves:
    terms = [ramps(measured[name], *CURVES[name]) for name in names]
    constant, *weights = logistic(np.hstack(terms), true)
    parts = np.split(np.array(weights), np.cumsum([one.shape[1] for one in terms])[:-1])
    return {
        name: [CURVES[name][1], constant / len(names) + CURVES[name][0] * np.r_[0, part.cumsum()]]
        for name, part in zip(names, parts, strict=True)
    }


def summed(curves: Curves, measured: Mapping[str, FloatArray]) -> FloatArray:
    return np.sum([np.interp(measured[name], *curves[name]) for name in curves], axis=0)


def line_curves(lines: list[Outcome]) -> Curves:
    """The network's score and the other features are fitted apart, added, and calibrated last.

    One joint fit would trust the network as far as it deserves at home, in simulations.
    """
    measured, kinds = joined(lines)
    score, *others = CURVES
    curves = fitted(measured, kinds > NOTHING, [score]) | fitted(measured, kinds > NOTHING, others)
    for name, say in SAYS.items():
        curves[name][1] = say * curves[name][1]
    shift, scale = logistic(summed(curves, measured)[:, None], kinds > NOTHING)
    # Only the score's curve keeps a constant, so that the others read as gains and losses.
    starts = {name: values[0] for name, (_, values) in curves.items()}
    starts[score] -= sum(starts.values()) + shift / scale
    return {
        name: [knots, (scale * (np.array(values) - starts[name])).round(3).tolist()]
        for name, (knots, values) in curves.items()
    }


def beside(curves: Curves, line: Outcome, others: list[Outcome]) -> FloatArray:
    """The mean confidence that the `others` have at each of its peaks."""
    return np.mean(
        [
            np.max(near * expit(summed(curves, one.measured)), axis=1, initial=0)
            for one in others
            for near in [same_place(line.peaks, line.measured["index"], one.peaks)]
        ],
        axis=0,
    )


def site_curve(curves: Curves, sites: list[list[Outcome]]) -> list[list[float]]:
    """What the two lines next door add. They share its objects, reflectors and multiples."""
    measured, kinds = joined([line for line, *_ in sites])
    support = np.concatenate([beside(curves, line, others) for line, *others in sites])
    weights = logistic(ramps(support, 1, SHARE), kinds > NOTHING, summed(curves, measured))
    return [SHARE, weights.cumsum().round(3).tolist()]


def report(curves: Curves, lines: list[Outcome]) -> None:
    measured, kinds = joined(lines)
    chance, total = expit(summed(curves, measured)), sum(one.clear for one in lines)
    for low, high in pairwise(BANDS):
        mine = kinds[(chance > low) & (chance <= high)] > NOTHING
        print(f"confidence {low} to {high}: {mine.mean():.2f} of {mine.size} are apexes")
    sure = kinds[chance >= 0.5]
    recall = np.sum(sure == CLEAR) / total
    print(f"precision {np.mean(sure > NOTHING):.3f}, recall {recall:.3f} of {total}")
    for name, (_, values) in curves.items():
        print(f"{name}: {values[-1] - values[0]:+.1f}")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--cache", type=Path, default=Path("gprhyp-results/confidence"))
    parser.add_argument("--seed", type=int, default=3, help="not that of the network's training")
    parser.add_argument("--jobs", type=int, default=-1)
    options = parser.parse_args()
    options.cache.mkdir(parents=True, exist_ok=True)
    about = {
        "seed": options.seed,
        "commit": commit(),
        "network_sha256": hashlib.sha256((FOLDER / "apexes.onnx").read_bytes()).hexdigest(),
        "probe": probed(),
    }

    def searched(number: int, line: int) -> Outcome:
        return outcome(scene(options.cache, options.seed, number, line))

    parallel, search = joblib.Parallel(options.jobs), joblib.delayed(searched)
    lines = parallel(search(k, 0) for k in range(FITTED + TESTED))
    left, right = (parallel(search(k, side) for k in range(SITES)) for side in (1, 2))
    curves = line_curves(lines[:FITTED])
    site = site_curve(curves, [list(three) for three in zip(lines, left, right, strict=False)])
    report(curves, lines[-TESTED:])
    print(f"site: {site[1]}")
    parts = about | {"line": curves, "site": site}
    entries = ",\n".join(f" {json.dumps(name)}: {json.dumps(one)}" for name, one in parts.items())
    (FOLDER / "confidence.json").write_text(f"{{\n{entries}\n}}\n", "utf-8")


if __name__ == "__main__":
    main()
