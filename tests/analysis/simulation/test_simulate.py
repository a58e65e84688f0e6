import tracemalloc

import numpy as np
import pytest
import scipy.stats

import mb_lazy as mb

from ...enumeration import INF, Case, Row, Uncertainty
from ...models import BANDS, attached, knapsack

NOISE = scipy.stats.norm(0, 0.1)


def test_simulation_matches_the_normal_formula(solver, env):
    case, x = knapsack("CCCCC"), np.array([1, 1, 0, 0.7, 0.3])
    case.rows[1].lower = 16
    robust, _, _ = attached(case, solver, env)
    simulation = robust.simulate(NOISE, x, draws=200_000, confidence=0.999)
    expected = [
        np.diff(scipy.stats.norm.cdf([r.lower, r.upper], r.a @ x, 0.1 * np.linalg.norm(r.a * x)))[0]
        for r in case.rows
    ]
    assert all(
        simulation.rows[f"r{i}"].low < share < simulation.rows[f"r{i}"].high
        for i, share in enumerate(expected)
    )
    assert simulation.low < np.prod(expected) < simulation.high < simulation.low + 0.01
    assert (
        robust.simulate(NOISE, x, seed=1)
        == robust.simulate(NOISE, x, seed=1)
        != robust.simulate(NOISE, x, seed=2)
    )


def test_truncation_keeps_draws_within_the_bands(env):
    case = Case([1], [0], [INF], "C", [Row([10], upper=11, uncertainty=Uncertainty(BANDS))])
    simulation = attached(case, "gurobi", env)[0].simulate(
        NOISE, [1], draws=100_000, truncate=True, confidence=0.999
    )
    assert simulation.low < scipy.stats.truncnorm.cdf(1, -1, 2.5) < simulation.high


def test_simulation_on_observations_counts_them(solver, env):
    robust, _, _ = attached(case := knapsack(), solver, env)
    observed, x = case.rows[0].a * np.random.default_rng(0).normal(1, 0.1, (500, 5)), [1, 1, 0, 1, 0]
    held = int((observed @ x <= 27).sum())
    for source in (observed, {f"X{j}": observed[:, j] for j in reversed(range(5))}):
        simulation = robust.simulate(source, x, rows="r0")
        assert simulation.protection == held / 500
        assert (simulation.low, simulation.high) == pytest.approx(
            scipy.stats.binomtest(held, 500).proportion_ci()
        )
    with pytest.raises(mb.InputError, match="stands for both"):
        robust.simulate(observed, x)
    with pytest.raises(mb.InputError, match="no column for 'x1'"):
        robust.simulate({"x0": [1]}, x, rows="r0")


@pytest.mark.slow
def test_simulation_memory_does_not_grow_with_the_draws(env):
    robust, peaks = attached(knapsack(), "gurobi", env)[0], []
    for draws in (1_000_000, 8_000_000):
        tracemalloc.start()
        robust.simulate(NOISE, [1] * 5, draws=draws)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 2 * peaks[0]
