from concurrent.futures import ThreadPoolExecutor

import pytest
import scipy.stats

import mb_lazy as mb

from ...enumeration import Row, Uncertainty, solve_by_enumeration
from ...models import BANDS, attached, knapsack

NOISE = scipy.stats.norm(0, 0.1)
SETTINGS = [0.5, mb.Bands([0.1], lower=[9]), 1.0, mb.Bands.budget(0.2, 2)]


def assert_sweep_is_right(sweep, env):
    def optimum(bands):
        rows = [
            Row(row.a, upper=row.upper, uncertainty=bands and Uncertainty(bands)) for row in knapsack().rows
        ]
        return solve_by_enumeration(knapsack("CCCCC", rows=rows), env)[1]

    nominal, half, failed, full, other, budget = sweep.points
    expected = [None, BANDS | {"deviations": [-0.05, 0.05, 0.125]}, BANDS]
    expected += [{"deviations": [(-d, d)], "upper": [gamma]} for d, gamma in ((0.2, 2), (0.25, 1))]
    assert [p.objective for p in (nominal, half, full, other, budget)] == pytest.approx(
        [*map(optimum, expected)]
    )
    assert full.price == pytest.approx(1 - full.objective / nominal.objective)
    assert nominal.protection < half.protection < full.protection
    assert "lower counts" in failed.error
    assert (sweep.cheapest(half.protection), sweep.cheapest(0.9, family="nominal")) == (half, None)


def test_sweep(solver, env):
    robust, _, _ = attached(knapsack("CCCCC"), solver, env)
    before = robust.optimize()
    sweep = robust.sweep(NOISE, SETTINGS, budgets=[1], method="cuts")
    assert_sweep_is_right(sweep, env)
    assert sweep.points[3].result.stats.reused_cuts > 0
    assert robust.check().objective == pytest.approx(before.objective)
    with ThreadPoolExecutor(2) as threads:
        assert_sweep_is_right(robust.sweep(NOISE, SETTINGS, budgets=[1], executor=threads), env)


@pytest.mark.slow
def test_sweep_on_dask(env):
    from distributed import Client, LocalCluster

    with (
        LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
        ) as cluster,
        Client(cluster) as client,
    ):
        for solver in ("gurobi", "highs"):
            robust, _, _ = attached(knapsack("CCCCC"), solver, env)
            assert_sweep_is_right(
                robust.sweep(NOISE, SETTINGS, budgets=[1], executor=client.get_executor()), env
            )


def test_workers_get_the_nonlinear_parts_too(env):
    case = knapsack(rows=knapsack().rows[:1], extras=["sos"], cost=[25, 28, 1, 1, 1])
    with ThreadPoolExecutor(1) as thread:
        sweep = attached(case, "gurobi", env)[0].sweep(NOISE, [1.0], budgets=[], executor=thread)
    assert sweep.points[1].objective == solve_by_enumeration(case, env)[1] < 50
