"""Uncertain objectives, named data, and what a distribution means."""

import json

import gurobipy as gp
import numpy as np
import pytest
import scipy.stats
from scipy.special import ndtr, ndtri

import mb_lazy as mb

from ...statements.named_data.cases import traced

NOISE, COSTS = scipy.stats.norm(0, 0.1), np.array([10.0, 11, 12])


def purchase(env, maximize=False):
    built = mb.builders.from_matrices(COSTS, [np.ones(3)], 1, sense="==", maximize=maximize, env=env)
    return mb.attach(built.model).protect_objective(mb.Bands.budget(0.2, 1))


@pytest.mark.parametrize("sign", [1, -1])
def test_the_objectives_distribution_matches_the_normal_formula(sign, env):
    x = np.array([0.5, 0.3, 0.2])
    simulation = purchase(env, maximize=sign < 0).simulate(NOISE, x, draws=100_000)
    found, std = simulation.objective, 0.1 * np.linalg.norm(COSTS * x)
    expected = COSTS @ x, std, COSTS @ x + sign * ndtri(0.95) * std, COSTS @ x + sign
    assert (found.mean, found.std, found.quantile(), found.worst_case) == pytest.approx(expected, rel=0.01)
    assert simulation.protection == found.within == pytest.approx(ndtr(1 / std), abs=0.003)
    assert json.loads(simulation.to_json())["objective"]["quantile_95"] == found.quantile()


def test_a_sweep_finds_the_best_quantile(env):
    costs = COSTS * np.random.default_rng(0).normal(1, [0.3, 0.1, 0.01], (1000, 3))
    sweep = purchase(env).sweep(costs, [0.1, 1, mb.Bands([0.5], upper=[1])], budgets=[])
    quantiles = [np.sort(costs @ list(p.result.solution.values()))[949] for p in sweep.points]
    assert list(sweep.to_pandas().quantile_95) == pytest.approx(quantiles)
    assert sweep.best_quantile() is sweep.points[np.argmin(quantiles)] is sweep.points[3]
    assert len(repr(sweep)) < 80


def test_a_history_of_weights_says_nothing_of_the_profits(env):
    built = mb.builders.from_matrices([3, 4], [COSTS[:2]], 21, maximize=True, env=env)
    robust = mb.attach(built.model).protect("*", mb.Bands([0.1])).protect_objective(mb.Bands([-0.1]))
    weights, profits = np.array([[10, 10], [10, 12]]), np.array([[3, 5], [2, 4]])
    assert robust.simulate(weights, [1, 1]).objective is None
    both = robust.simulate({"*": weights, "objective": profits}, [1, 1])
    assert (both.protection, list(both.objective.values)) == (0.5, [8, 6])
    for source, message in [
        ({"objective": profits}, r"no entry for 'row\[0\]'"),
        ({"*": weights, "objectives": profits}, "Did you mean 'objective'"),
        ({"*": weights, "objective": profits[:1]}, "same occasions"),
    ]:
        with pytest.raises(mb.InputError, match=message):
            robust.simulate(source, [1, 1])


def test_under_fitted_bands_a_distribution_must_say_its_unit(env):
    built, x = mb.builders.from_matrices([1] * 3, [COSTS], 34, maximize=True, env=env), [1, 1, 1]
    past = COSTS * np.random.default_rng(0).normal(1, 0.1, (200, 3))
    robust = mb.attach(built.model).protect("*", mb.Bands([0.1]))
    before = robust.simulate(NOISE, x)
    robust.protect("*", mb.Bands.from_samples(past, nominal=COSTS))
    with pytest.warns(mb.ModelWarning, match="relative=True"):
        in_spreads = robust.simulate(NOISE, x)
    assert robust.simulate(NOISE, x, relative=False) == in_spreads
    assert robust.simulate(NOISE, x, relative=True) == before
    assert before.low < ndtr(1 / np.linalg.norm(0.1 * COSTS)) < before.high < in_spreads.low


def test_all_rows_share_one_draw_of_an_entry():
    def twice(weight):
        model = gp.Model()
        x = model.addVar(name="x")
        model.addConstrs((k * weight * x <= k * 10 for k in (1, 2, 3)), "cap")
        return model

    robust = mb.trace(twice, weight=10).protect_against("weight", mb.Bands([0.1]))
    simulation = robust.simulate(NOISE, [1], confidence=0.999)
    assert {row.protection for row in simulation.rows.values()} == {simulation.protection}
    assert simulation.low < 0.5 < simulation.high


def test_stock_follows_the_observed_demand():
    robust = traced("fixed_plan")
    make = np.array([robust.optimize().solution[f"make[{t}]"] for t in range(5)])
    demand = [40, 60, 80, 50, 70] * np.random.default_rng(0).normal(1, 0.2, (500, 5))
    stock = np.cumsum(make - demand, axis=1)
    expected = ((stock >= 0) & (stock <= 90)).all(axis=1).mean()
    for source in (demand, {"demand": demand}, {f"demand[{t}]": demand[:, t] for t in (4, 3, 2, 1, 0)}):
        assert robust.simulate(source).protection == expected
    nominal, half, full, _ = robust.sweep(demand, [0.5, 1], budgets=[1], solver="highs").points
    assert (full.objective, full.result.solver) == (pytest.approx(1390), "highs")
    assert nominal.protection < half.protection < full.protection


def test_two_names_take_a_dict_or_headed_columns():
    robust, x = traced("two_in_a_row"), [9, 6, 0]
    minutes, hours = np.array([[10, 7, 5], [11, 7, 5], [11, 7, 5], [10, 7, 5]]), np.array([3, 3, 2.8, 2.6])
    table = {f"minutes[{j}]": minutes[:, j] for j in range(3)} | {"hours": hours}
    for source in ({"minutes": minutes, "hours": hours}, table):
        assert robust.simulate(source, x).protection == ((minutes + 2) @ x <= 60 * hours).mean() == 0.5
    with pytest.raises(mb.InputError, match="no entry for 'hours'"):
        robust.simulate({"minutes": minutes}, x)


def test_a_column_that_varies_but_is_held_certain_is_named(env):
    past = COSTS * np.random.default_rng(0).normal(1, [0.1, 0.1, 0], (200, 3))
    built = mb.builders.from_matrices([1] * 3, [COSTS], 34, maximize=True, names=["a", "b", "c"], env=env)
    robust = mb.attach(built.model).protect("*", mb.Bands([0.1]), variables="a")
    with pytest.warns(mb.ModelWarning, match="leaves out 'b', which"):
        robust.simulate(dict(zip("abc", past.T, strict=True)), [1, 1, 1])

    robust = traced("forced_elsewhere").protect_against("weight", mb.Bands([1]), scale={0: 1, 1: 1})
    with pytest.warns(mb.ModelWarning, match=r"leaves out 'weight\[2\]', 'weight\[3\]'"):
        found = robust.calibrate([8, 6, 5, 9] * np.random.default_rng(0).normal(1, 0.1, (100, 4)), 0.8)
    assert "left out    'weight[2]'" in str(found)
