"""Train the detector's network on simulations alone.

    pip install -e ".[train]"
    python tools/train_detector.py [--start WEIGHTS] [--cache FOLDER] [--seed N] [--output FILE]

It takes about an hour, and 9 GB of memory and of disk. A run that is stopped resumes from its
cache; empty that after a change to the simulations or to the network. Afterwards, run
`tools/fit_confidence.py`, and bring docs/model-card.md up to date.
"""

import os

os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import argparse
import hashlib
import json
from pathlib import Path

import joblib
import torch
from training.export import export
from training.fit import train
from training.provenance import commit
from training.shards import SCENES, make_shard, read_shard
from training.solved import solved

SHARDS = 440
WEIGHTS = Path(__file__).parents[1] / "gprhyp_plugin/detection/apexes.onnx"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--cache", type=Path, default=Path("gprhyp-results/training"))
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--steps", type=int, default=20_000)
    parser.add_argument("--start", type=Path, help="earlier weights to go on from")
    parser.add_argument("--jobs", type=int, default=-1, help="for the simulations")
    parser.add_argument("--output", type=Path, default=WEIGHTS)
    options = parser.parse_args()
    folder, seed, parallel = options.cache, options.seed, joblib.Parallel(options.jobs)
    folder.mkdir(parents=True, exist_ok=True)
    start = options.start and hashlib.sha256(options.start.read_bytes()).hexdigest()
    about = {"seed": seed, "commit": commit(), "steps": options.steps, "start_sha256": start}

    scenes = [(solver, number) for solver, count in SCENES.items() for number in range(count)]
    parallel(joblib.delayed(solved)(folder, seed, *scene) for scene in scenes)
    paths = parallel(joblib.delayed(make_shard)(folder, seed, k) for k in range(SHARDS))
    shards = [read_shard(path) for path in paths]
    torch.set_num_threads(1)  # the sums, and so the weights, would depend on their number
    torch.set_flush_denormal(True)
    network = train(shards, options.steps, seed, folder / f"checkpoint_{seed}.pt", options.start)
    export(network, {"training": json.dumps(about)}, options.output)
    print(f"{options.output}: {options.output.stat().st_size:,} bytes")


if __name__ == "__main__":
    main()
