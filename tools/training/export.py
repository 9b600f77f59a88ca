"""The trained network as an ONNX file, with its confidence calibrated on fresh simulations."""

import io
import json
from pathlib import Path

import numpy as np
import onnx
import torch
from scipy.optimize import minimize
from scipy.special import expit, log_expit, logit

from gprhyp_plugin.detection.network import peaks
from gprhyp_plugin.units import FloatArray
from training.network import Network
from training.shards import Shard

NEAR = 5  # pixels between a proposal and its apex, in rows and in columns
KNOTS = np.array([-3.5, -2, -1, -0.5, 0, 0.5, 1.2, 3])  # logits of the score


def _scores(network: Network, shards: list[Shard]) -> tuple[FloatArray, FloatArray, int]:
    """Each proposal's score and whether it is a clear apex, and how many such apexes there are."""
    outcomes, total = [], 0
    for shard in shards:
        seen = torch.from_numpy(shard.views).float()
        with torch.no_grad():
            ways = network(seen), network(seen.flip(3).roll(-1, 3)).flip(3)
        maps = sum(torch.stack([way[:, 0].sigmoid(), way[:, 1]], dim=1) for way in ways) / 2
        for one, apexes in zip(maps.numpy(), shard.apexes, strict=True):
            left = sorted(apexes, key=lambda apex: not apex[2])
            total += sum(clear for _, _, clear in left)
            for row, column, score, width in sorted(peaks(one).tolist(), key=lambda peak: -peak[2]):
                reach = max(NEAR / 2, min(0.4 * width, 2 * NEAR))
                near = [a for a in left if abs(a[0] - row) < NEAR and abs(a[1] - column) < reach]
                if near:
                    left.remove(near[0])
                if not near or near[0][2]:
                    outcomes.append((score, bool(near)))
    scores, true = np.array(outcomes).T
    return scores, true, total


def calibrate(network: Network, shards: list[Shard]) -> dict[str, str]:
    """A rising curve from score to chance, both as logits.

    It is fitted on half of the shards, and how well it holds is printed for the rest.
    """
    half = len(shards) // 2
    scores, true, _ = _scores(network, shards[:half])

    def surprise(steps: FloatArray) -> float:
        logits = np.interp(logit(scores), KNOTS, np.cumsum(steps))
        return -float(np.mean(log_expit((2 * true - 1) * logits)))

    bounds = [(-10, 0), *[(0.1, 3)] * (KNOTS.size - 1)]
    curve = np.cumsum(minimize(surprise, [-4, *[1] * (KNOTS.size - 1)], bounds=bounds).x)
    scores, true, total = _scores(network, shards[half:])
    chance = expit(np.interp(logit(scores), KNOTS, curve))
    for low, high in ((0.15, 0.3), (0.3, 0.5), (0.5, 0.7), (0.7, 0.9), (0.9, 1)):
        mine = true[(chance > low) & (chance <= high)]
        print(f"confidence {low} to {high}: {mine.mean():.2f} of {mine.size} are apexes")
    found = true[chance >= 0.5]
    print(f"precision {found.mean():.3f}, recall {found.sum() / total:.3f} of {total}")
    return {"calibration": json.dumps([KNOTS.tolist(), curve.round(3).tolist()])}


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
