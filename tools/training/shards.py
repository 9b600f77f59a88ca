"""The examples in files of one shape each, so that making them can be shared and resumed."""

import pickle
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from gprhyp_plugin.model.units import FloatArray
from training.examples import example
from training.solved import solved

SIZE = 60  # examples in a shard
SCENES = {"exact": 600, "gprmax": 16}
# In turn: (rows, columns, solver). Short records, short lines and deep ones all have their share.
KINDS = (
    *[(112, 160, None)] * 6,
    *[(80, 208, None)] * 3,
    *[(112, 128, "exact")] * 3,
    *[(192, 128, None)] * 2,
    *[(48, 240, None)] * 2,
    (112, 112, "gprmax"),
    (320, 112, None),
    (256, 192, None),
    (64, 96, None),
    (96, 32, None),
    (96, 64, None),
)


@dataclass(frozen=True)
class Shard:
    views: FloatArray
    labels: FloatArray
    apexes: list[list[tuple[float, float, bool]]]


def make_shard(folder: Path, seed: int, number: int) -> Path:
    path = folder / f"shard_{seed}_{number}.pickle"
    if path.exists():
        return path
    rows, columns, solver = KINDS[number % len(KINDS)]
    rng, examples = np.random.default_rng([seed, number]), []
    for _ in range(SIZE):
        scene = solver and solved(folder, seed, solver, int(rng.integers(SCENES[solver])))
        examples.append(example(rng, (rows, columns), scene or None))
    shard = Shard(
        np.array([one.views for one in examples], np.float16),
        np.array([one.labels for one in examples], np.float16),
        [one.apexes for one in examples],
    )
    path.with_suffix(".part").write_bytes(pickle.dumps(shard))
    path.with_suffix(".part").replace(path)
    return path


def read_shard(path: Path) -> Shard:
    return pickle.loads(path.read_bytes())
