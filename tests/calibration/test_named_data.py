"""Plans are judged by calling the user's rules, or by the model's own arithmetic, on fresh data."""

import numpy as np
import pytest
import scipy.stats

import mb_lazy as mb

from ..named.cases import WEEKS, traced

DEMAND = np.array(WEEKS["demand"], dtype=float)


def weeks(count, seed=0):
    return DEMAND * np.random.default_rng(seed).normal(1, 0.08, (count, 5))


def test_rules_are_calibrated_with_the_plan():
    robust = traced("replanned")
    found = robust.calibrate(weeks(1000), 0.9)
    chosen = [found.result.decide(demand=demand) for demand in weeks(1500, seed=1)]
    make, stock = (
        np.array([[x[f"{name}[{t}]"] for t in range(5)] for x in chosen]) for name in ("make", "stock")
    )
    held = ((make >= -1e-6) & (make <= 120 + 1e-6) & (stock >= -1e-6) & (stock <= 90 + 1e-6)).all(axis=1)
    assert stock == pytest.approx(np.cumsum(make - weeks(1500, seed=1), axis=1), abs=1e-5)
    assert 0.89 < held.mean() < 0.97
    assert (make @ [3, 4, 6, 4, 7] <= found.result.objective).mean() > 0.87
    assert robust.simulate(weeks(1500, seed=1)).protection == pytest.approx(held.mean())
    assert robust.check().is_robust
    assert robust.optimize().objective == pytest.approx(found.result.objective)


def test_two_names_in_one_row_take_a_history_and_a_distribution():
    robust, rng = traced("two_in_a_row"), np.random.default_rng(0)
    minutes = [10, 7, 5] * rng.lognormal(0, 0.1, (42_000, 3))
    found = robust.calibrate({"minutes": minutes[:2000], "hours": scipy.stats.norm(0, 0.05)}, 0.9)
    x = np.array(list(found.result.solution.values()))
    assert 0.9 <= ((minutes[2000:] + 2) @ x <= 180 * rng.normal(1, 0.05, 40_000)).mean() < 0.94
    assert robust.optimize().objective == pytest.approx(found.result.objective)


@pytest.mark.slow
@pytest.mark.parametrize("solver", [None, "highs"])
def test_integer_sites_with_shipments_that_adapt(solver):
    robust, usual = traced("depots"), np.array([60, 45, 70, 55])
    demand = usual * np.random.default_rng(0).normal(1, 0.1, (400, 4))
    found = robust.calibrate(demand, 0.8, solver=solver)
    assert found.result.solver == (solver or "gurobi")
    assert robust.check().is_robust
    assert robust.simulate(demand).protection == robust.simulate(demand, found.result).protection > 0.8
    assert robust.optimize().objective == pytest.approx(found.result.objective, rel=1e-4)


def test_a_name_cannot_be_calibrated_in_some_of_its_rows():
    with pytest.raises(mb.InputError, match="wherever it stands"):
        traced("forced_elsewhere").calibrate(scipy.stats.norm(0, 0.1), rows="red")
