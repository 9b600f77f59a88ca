"""Confidence and steadiness on labelled real lines.

    python tools/real_lines.py LABELS.json...

Each file lists lines with `file`, `kind`, `args`, `x_tolerance`, `t_tolerance_ns`, and the apexes
`targets` and `maybe`, each an `x` and a `t_ns` on the file's own axis.
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import json
import sys
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import joblib
import numpy as np

import gprhyp_plugin as gh

BANDS = (0.15, 0.3, 0.5, 0.7, 0.9, 1.0)


def apexes(profile: gh.Profile) -> np.ndarray:
    """Rows of (x, time on the file's axis, confidence, cover), with NaN for a candidate's cover."""
    line = gh.analyze(profile, methods="fermat")
    zero = line.to_dict()["profiles"][0]["time_zero_ns"]
    rows = [
        (one.x.value, zero + one.apex_time, one.confidence, one.model.cover) for one in line.targets
    ]
    rows += [(one.x, zero + one.apex_time, one.confidence, np.nan) for one in line.candidates]
    return np.reshape(rows, (-1, 4))


def matches(case: dict[str, Any], wanted: np.ndarray, found: np.ndarray) -> list[int | None]:
    """For each wanted (x, time), the most confident row of `found` near it that is still free."""
    free, chosen = np.ones(len(found), dtype=bool), []
    for place in wanted:
        apart = np.abs(found[:, :2] - place[:2]) / [case["x_tolerance"], case["t_tolerance_ns"]]
        near = np.flatnonzero(free & (apart <= 1).all(axis=1))
        best = (
            near[np.argmin(apart[near].sum(axis=1) + np.isnan(found[near, 3]) * 2)]
            if near.size
            else None
        )
        chosen.append(best)
        free[[] if best is None else best] = False
    return chosen


def study(folder: Path, case: dict[str, Any]) -> dict[str, list[Any]]:
    profile = gh.read(folder / case["file"])
    if spacing := case["args"].removeprefix("--trace-spacing"):
        profile = replace(profile, x=float(spacing) * np.arange(profile.traces))
    profile = replace(profile, track=None, marks=())
    found = apexes(profile)
    labels = np.reshape(
        [(one["x"], one["t_ns"]) for one in case["targets"] + case["maybe"]], (-1, 2)
    )
    chosen, sure = matches(case, labels, found), len(case["targets"])
    results: dict[str, list[Any]] = {
        "labels": [0.0 if row is None else found[row, 2] for row in chosen[:sure]],
        "apexes": [
            (found[row, 2], row in chosen[:sure], row in chosen) for row in range(len(found))
        ],
    }
    targets = found[np.isfinite(found[:, 3])]
    changes = {
        "reversed": replace(profile, data=profile.data[:, ::-1]),
        "less its first trace": replace(profile, data=profile.data[:, 1:], x=profile.x[1:]),
    }
    for name, changed in changes.items():
        other = apexes(changed)
        other = other[np.isfinite(other[:, 3])]
        if name == "reversed":
            other[:, 0] = profile.x[0] + profile.x[-1] - other[:, 0]
        results[name] = [
            np.nan if row is None else abs(other[row, 3] / cover - 1)
            for row, cover in zip(matches(case, targets, other), targets[:, 3], strict=True)
        ]
        results[f"new, {name}"] = [len(other) - np.isfinite(results[name]).sum()]
    return results


def main() -> None:
    path = Path(sys.argv[1])
    cases = [case for name in sys.argv[1:] for case in json.loads(Path(name).read_text())]
    cases = [case for case in cases if case["kind"] in ("concrete", "soil")]
    studies = joblib.Parallel(-1)(joblib.delayed(study)(path.parent, case) for case in cases)
    kinds: dict[str, dict[str, list[Any]]] = defaultdict(lambda: defaultdict(list))
    for case, results in zip(cases, studies, strict=True):
        for name, values in results.items():
            kinds[case["kind"]][name] += values
            kinds["all"][name] += values
    for kind, results in kinds.items():
        labels, (confidence, sure, labelled) = (
            np.array(results["labels"]),
            np.transpose(results["apexes"]),
        )
        print(f"{kind}: of {labels.size} labels, {np.sum(labels >= 0.5)} are targets", end="")
        print(f" and {np.sum((labels > 0) & (labels < 0.5))} candidates")
        for low, high in pairwise(BANDS):
            mine = (confidence >= low) & (confidence < high + (high == 1))
            counts = f"{sure[mine].sum():.0f} sure, {(labelled - sure)[mine].sum():.0f} maybe"
            print(f"  confidence {low} to {high}: {mine.sum()} apexes, {counts}")
        for name in ("reversed", "less its first trace"):
            moves = np.array(results[name])
            kept, new = moves[np.isfinite(moves)], sum(results[f"new, {name}"])
            print(
                f"  {name}: {kept.size} of {moves.size} targets stay, {new}"
                f" are new, and {np.mean(kept < 0.02):.1%} of covers move by under 2 %"
            )


if __name__ == "__main__":
    main()
