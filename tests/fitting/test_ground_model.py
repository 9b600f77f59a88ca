from dataclasses import replace

import numpy as np
import pytest

from gprhyp_plugin.fitting.ground_model import local_index, reconciled, uniform_index
from gprhyp_plugin.model.evidence import IndexEvidence


def curves(x, time, permittivity, error=0.03, shared=0.0):
    x, time, permittivity = np.broadcast_arrays(x, time, permittivity)
    shifts, none = np.outer(np.ones(x.size), [shared, 0, 0, 0, 0, 0, 0]), np.zeros(x.size)
    return IndexEvidence(
        x + 0j, time + none, np.log(permittivity) / 2, none + error**2, shifts, none, none * np.nan
    )


def core(x, time, permittivity):
    return replace(curves([x], time, permittivity, 0.003), cover=np.array([0.05]))


def at(evidence, x, time):
    found = local_index(evidence, np.array([x + 0j]), np.array([time]))
    return np.exp(2 * found.value[0]), found.error[0]


def test_a_slab_and_the_soil_under_it_keep_their_own_speeds():
    x = np.linspace(0, 9, 30)
    both = IndexEvidence.joined([curves(x, 2.0, 11.0), curves(x[::3], 16.0, 6.0)])
    assert [at(both, 4, time)[0] for time in (2, 16)] == pytest.approx([11, 6], rel=0.04)


def test_noise_averages_out_and_a_shared_error_does_not():
    x = np.linspace(0, 1, 24)
    noisy, shifted = (at(curves(x, 2.0, 7.0, 0.06, shared), 0.5, 2.0)[1] for shared in (0, 0.06))
    assert noisy < 0.03
    assert shifted == pytest.approx(np.hypot(noisy, 0.06), rel=0.1)


def test_its_intervals_hold_on_ground_that_varies_along_a_line():
    rng, x, held = np.random.default_rng(0), np.linspace(0, 8, 40), []
    for _ in range(60):
        truth = rng.normal(1, 0.2) + rng.normal(0, 0.05) * np.sin(x / 2 + rng.uniform(0, 6))
        seen = curves(x, 2.0, np.exp(2 * (truth + rng.normal(0, 0.04, x.size))), 0.04)
        found = local_index(seen, seen.place, seen.time, np.arange(x.size))
        held.append(np.abs(found.value - truth) < 1.96 * found.error)
        assert np.std(found.value - truth) < 0.025
    assert 0.93 < np.mean(held) < 0.999


def test_one_wild_curve_moves_neither_its_neighbors_nor_the_uniform_limit():
    seen = curves(np.arange(12) * 0.2, 2.0, np.r_[[7.0] * 6, 2.5, [7.0] * 5])
    assert at(seen, 1.0, 2.0)[0] == pytest.approx(7, rel=0.03)
    assert np.exp(2 * uniform_index(seen).value) == pytest.approx(7, rel=0.03)


def test_a_core_corrects_what_the_curves_share_and_says_less_of_another_depth():
    seen = IndexEvidence.joined(
        [curves(np.arange(12) * 0.2, 2.0, 6.0, shared=0.1), core(1, 2.0, 8)]
    )
    (beside, near), (_, below) = at(seen, 1.6, 2.0), at(seen, 1.6, 16.0)
    assert (beside, near < 0.03 < below) == (pytest.approx(8, rel=0.03), True)


def test_only_the_cores_that_contradict_are_disputed():
    row = curves(np.arange(20) * 0.2, 2.0, 7.0, shared=0.05)
    agreeing = [core(x, 2.0, 7.2) for x in (0.2, 1.0, 3.0, 3.6)]
    assert not reconciled(IndexEvidence.joined([row, *agreeing]))[1].any()
    assert reconciled(IndexEvidence.joined([row, *agreeing, core(2.0, 2.0, 11)]))[1][-1]
