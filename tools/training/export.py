"""The trained network as an ONNX file, with its confidence calibrated on fresh simulations."""

import io
import json
from pathlib import Path

import numpy as np
import onnx
import torch
from scipy.optimize import minimize
from scipy.special import expit, log_expit, logit

from gprhyp_plugin.detection.network import examine, log_odds
from gprhyp_plugin.model.units import FloatArray
from training.network import Network
from training.shards import Shard

NEAR = 5  # pixels between a proposal and its apex, in rows and in columns
KNOTS = np.array([-2.5, -1.5, -0.75, -0.25, 0.25, 0.75, 1.5])  # logits of the score
# Simulations need little but the network, and lose under 1 % of average precision by this factor.
# It was set with the real lines in view, on which the network doubts some plain curves.
CONTRAST_SAY = 3


def outcomes(network: Network, shards: list[Shard]) -> tuple[FloatArray, FloatArray, int]:
    """The rows of `examine`; for each, 0 for no object, 1 for a faint one and 2 for a clear one;
    and how many clear ones there are."""

    def run(seen: FloatArray) -> FloatArray:
        with torch.no_grad():
            return network(torch.from_numpy(seen[None]))[0].numpy()

    rows, true, total = [], [], 0
    for shard in shards:
        for seen, apexes in zip(shard.views, shard.apexes, strict=True):
            left = sorted(apexes, key=lambda apex: not apex[2])
            total += sum(clear for _, _, clear in left)
            # Less the padding, which would pass for quiet ground.
            used = np.flatnonzero(seen[0].any(axis=0))[-1] | 1
            found = examine(seen[..., :used].astype(np.float32), run)
            for one in found[np.argsort(-found[:, 2])]:
                row, column, reach = *one[:2], np.clip(0.4 * one[3], NEAR / 2, 2 * NEAR)
                near = [a for a in left if abs(a[0] - row) < NEAR and abs(a[1] - column) < reach]
                if near:
                    left.remove(near[0])
                rows.append(one)
                true.append(1 + near[0][2] if near else 0)
    return np.array(rows), np.array(true), total


def _logistic(terms: FloatArray, true: FloatArray) -> FloatArray:
    """A constant, and weights of at least 0 for the terms."""

    def surprise(weights: FloatArray) -> float:
        return -float(np.mean(log_expit((2 * true - 1) * (weights[0] + terms @ weights[1:]))))

    count = terms.shape[1]
    return minimize(surprise, np.zeros(1 + count), bounds=[(-10, 10), *[(0, 10)] * count]).x


def pooled(found: FloatArray, true: FloatArray) -> dict[str, list[float]]:
    """The arguments of `log_odds`.

    The network and the evidence are fitted apart, and then added. One joint fit would listen to
    the network alone, which is at home in simulations but not on real lines.
    """
    ramps = np.clip((logit(found[:, 2, None]) - KNOTS[:-1]) / np.diff(KNOTS), 0, 1)
    curve = np.cumsum(_logistic(ramps, true))
    constant, *weights = _logistic(found[:, 4:], true)
    weights[0] *= CONTRAST_SAY
    both = log_odds(found, KNOTS, curve + constant, np.array(weights))
    shift, scale = _logistic(both[:, None], true)
    table = KNOTS, shift + scale * (curve + constant), scale * np.array(weights)
    names = "knots", "curve", "weights"
    return {name: part.round(3).tolist() for name, part in zip(names, table, strict=True)}


def calibrate(network: Network, shards: list[Shard]) -> dict[str, str]:
    """It is fitted on half of the shards, and how well it holds is printed for the rest."""
    half = len(shards) // 2
    found, kinds, _ = outcomes(network, shards[:half])
    table = pooled(found, kinds > 0)
    found, kinds, total = outcomes(network, shards[half:])
    chance = expit(log_odds(found, **table))
    for low, high in ((0.15, 0.3), (0.3, 0.5), (0.5, 0.7), (0.7, 0.9), (0.9, 1)):
        mine = kinds[(chance > low) & (chance <= high)] > 0
        print(f"confidence {low} to {high}: {mine.mean():.2f} of {mine.size} are apexes")
    sure = kinds[chance >= 0.5]
    print(f"precision {np.mean(sure > 0):.3f}, recall {np.sum(sure == 2) / total:.3f} of {total}")
    return {"calibration": json.dumps(table)}


def export(network: Network, about: dict[str, str], path: Path) -> None:
    buffer, sizes = io.BytesIO(), {2: "rows", 3: "columns"}
    torch.onnx.export(
        network,
        (torch.zeros(1, 6, 64, 64),),
        buffer,
        input_names=["views"],
        output_names=["maps"],
        dynamic_axes={"views": sizes, "maps": {2: "half_rows", 3: "half_columns"}},
        opset_version=17,
        dynamo=False,
    )
    model = onnx.load_from_string(buffer.getvalue())
    onnx.helper.set_model_props(model, about)
    onnx.save(model, path)
