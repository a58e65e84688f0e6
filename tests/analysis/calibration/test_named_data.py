"""Plans are judged by calling the user's rules, or by the model's own arithmetic, on fresh data."""

import gurobipy as gp
import numpy as np
import pytest
import scipy.stats

import mb_lazy as mb

from ...statements.named_data.cases import WEEKS, traced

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
    assert (make @ [3, 4, 6, 4, 7] <= found.result.objective + 1e-6).mean() > 0.87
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


def test_a_frail_plan_among_equally_cheap_ones_does_not_end_the_testing():
    """Three legs in a row. Many rules for the stops cost the same, and some hold far less often."""

    def trip(minutes):
        model = gp.Model()
        model.Params.OutputFlag = 0
        arrive, finish = model.addVars(3, name="arrive"), model.addVar(obj=1, name="finish")
        model.addConstrs(arrive[j] >= arrive.get(j - 1, 0) + minutes[j] for j in range(3))
        model.addConstrs(finish >= arrive[j] for j in range(3))
        return model

    usual = np.array([25, 22, 22])
    robust = (
        mb.trace(trip, minutes=usual).protect_against("minutes", mb.Bands.budget(0.5, 1)).adapt("arrive*")
    )
    found = robust.calibrate(usual * np.random.default_rng(0).normal(1, 0.1, (2000, 3)))
    assert 1 < (found.result.objective - usual.sum()) / (1.645 * 0.1 * np.linalg.norm(usual)) < 1.25
