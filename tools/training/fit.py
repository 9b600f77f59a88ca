"""Training, resumable from a checkpoint."""

from collections import defaultdict
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from training.export import imported
from training.network import Network
from training.shards import Shard

PIXELS = 150_000  # in a batch
# Batches of one shape have statistics of their own, so the last steps use the common ones.
FROZEN = 0.75
RATES = (4e-3, 1e-3)  # of learning at the most: from nothing, and from earlier weights


def _loss(output: Tensor, labels: Tensor) -> Tensor:
    spots, weights, widths = labels.unbind(1)
    apexes = functional.binary_cross_entropy_with_logits(output[:, 0], spots, reduction="none")
    curves = functional.smooth_l1_loss(output[:, 1], widths, reduction="none", beta=0.1)
    return 100 * (apexes * weights * (1 + 2 * spots) + 0.5 * curves * spots).mean()


def _batch(
    rng: np.random.Generator, shards: list[Shard], alike: dict[tuple[int, ...], list[Shard]]
) -> tuple[Tensor, Tensor]:
    shape = shards[rng.integers(len(shards))].views.shape[2:]
    views, labels = [], []
    for _ in range(int(np.clip(PIXELS // np.prod(shape), 4, 20))):
        shard = alike[shape][rng.integers(len(alike[shape]))]
        number = rng.integers(len(shard.views))
        seen, wanted = shard.views[number], shard.labels[number]
        if rng.random() < 0.5:  # about an even column, which keeps the labels on their pixels
            seen, wanted = np.roll(seen[..., ::-1], -1, axis=-1), wanted[..., ::-1]
        views.append(seen)
        labels.append(wanted)
    inputs = torch.from_numpy(np.array(views)).float()
    return inputs.to(memory_format=torch.channels_last), torch.from_numpy(np.array(labels)).float()


def train(
    shards: list[Shard], steps: int, seed: int, checkpoint: Path, start: Path | None
) -> Network:
    """`start` is an exported network to go on from."""
    torch.manual_seed(seed)
    network = (imported(start) if start else Network()).to(memory_format=torch.channels_last)
    optimizer = torch.optim.AdamW(network.parameters(), weight_decay=0.04, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimizer, RATES[bool(start)], total_steps=steps, pct_start=0.05, anneal_strategy="linear"
    )
    parts = network, optimizer, schedule
    if checkpoint.exists():
        for part, state in zip(parts, torch.load(checkpoint), strict=True):
            part.load_state_dict(state)
    alike = defaultdict(list)
    for shard in shards:
        alike[shard.views.shape[2:]].append(shard)
    losses = []
    for step in range(schedule.last_epoch, steps):
        for layer in network.modules():
            if isinstance(layer, nn.BatchNorm2d):
                layer.momentum = 0.01
                layer.train(step < FROZEN * steps and not start)
        views, labels = _batch(np.random.default_rng([seed, step]), shards, alike)
        loss = _loss(network(views), labels)
        optimizer.zero_grad()
        loss.backward()
        nn.utils.clip_grad_norm_(network.parameters(), 3.0)
        optimizer.step()
        schedule.step()
        losses.append(loss.item())
        if (step + 1) % 250 == 0 or step + 1 == steps:
            torch.save([part.state_dict() for part in parts], checkpoint.with_suffix(".part"))
            checkpoint.with_suffix(".part").replace(checkpoint)
            print(f"step {step + 1} of {steps}: loss {np.mean(losses[-250:]):.3f}", flush=True)
    return network.eval()
