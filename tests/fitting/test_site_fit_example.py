"""The equations of docs/site-fit.md, followed step by step, give its example and the program's."""

from pathlib import Path

import numpy as np
import pytest
from scipy.stats import multivariate_normal

from gprhyp_plugin.fitting.ground_model import local_index
from gprhyp_plugin.model.evidence import IndexEvidence

PAGE = (Path(__file__).parents[2] / "docs/site-fit.md").read_text()
PLACES, TIME, INDEXES, NOISE, SHIFT = np.array([0, 0.2, 0.4]), 1.2, [2.66, 2.60, 2.62], 0.03, 0.02
GROUNDS = {"Even": (0.02, 0.025, 0.3), "Usual": (0.055, 0.11, 0.6), "Mixed": (0.17, 0.22, 0.1)}
SPOT, OWN, Y = 0.015 / np.sqrt(2), np.array([1, 0, 0]), np.log(INDEXES) - np.log(2.6)


def in_one_ground(across, by_depth, chance):
    """Its chance times its likelihood, its weights, and what they leave unexplained."""
    xi = np.sqrt(3) * np.abs(PLACES - PLACES[:, None]) / (40 * 0.299792458 * TIME / 2 / 2.6)
    k = 0.23**2 + across**2 * (1 + xi) * np.exp(-xi) + by_depth**2
    covariance = k + SHIFT**2 + np.eye(3) * (NOISE**2 + SPOT**2)
    w = np.linalg.solve(covariance, k[0] + SPOT**2 * OWN)
    w *= (1 - max(1 - w.sum() - 0.1, 0) / 0.9) / w.sum()
    left = k[0, 0] - 2 * w @ k[0] + w @ k @ w + SPOT**2 * (1 + w @ (w - 2 * OWN))
    return chance * multivariate_normal(cov=covariance).pdf(Y), w, left


def test_the_example():
    shares, weights, left = map(
        np.array, zip(*(in_one_ground(*k) for k in GROUNDS.values()), strict=True)
    )
    shares /= shares.sum()
    mean = shares @ weights
    value = np.log(2.6) + mean @ Y
    error = np.sqrt(shares @ (left + (weights @ Y - mean @ Y) ** 2) + mean @ mean * NOISE**2)

    shifts, each = np.zeros((3, 7)), np.ones(3)
    shifts[:, 0] = SHIFT
    curves = PLACES + 0j, TIME * each, np.log(INDEXES), NOISE**2 * each, shifts, 0 * each
    evidence = IndexEvidence(*curves, np.nan * each)
    found = local_index(evidence, evidence.place[:1], evidence.time[:1], np.array([0]))
    # The page rounds the site's own spread to 0.23.
    assert found.value[0] == pytest.approx(value, abs=1e-5)
    assert found.shifts[0, [0, -1]] == pytest.approx([SHIFT * mean.sum(), error], abs=1e-5)

    rows = [
        f"| {name} | {share:.2f} | {w[0]:.3f}, {w[1]:.3f}, {w[2]:.3f} | {np.log(2.6) + w @ Y:.4f} |"
        for name, share, w in zip(GROUNDS, shares, weights, strict=True)
    ]
    for text in (*rows, f"{value:.4f}", f"{np.exp(2 * value):.2f}", f"{error:.4f}"):
        assert text in PAGE
