"""After a solve in other units, the user's model is as it was and shows the answer in its own."""

import gurobipy as gp
import numpy as np
import pytest

import mb_lazy as mb
from mb_lazy.solvers.gurobi.workspace import GurobiWorkspace

from ..enumeration import solve_by_enumeration
from ..models import attached, in_units, knapsack

COSTS, ROWS, COLUMNS = 1e-6, [1e9, 1e-3], np.array([1e-2, 1, 1, 1, 1e3])


def odd(kinds, solver, env):
    return attached(in_units(knapsack(kinds), COSTS, ROWS, COLUMNS), solver, env)


def optimum(kinds, env):
    return pytest.approx(COSTS * solve_by_enumeration(knapsack(kinds), env)[1], rel=1e-6, abs=0)


def test_costs_in_billions(solver, env):
    robust, _, _ = attached(in_units(knapsack(), 1e9, [1, 1], [1] * 5), "gurobi", env)
    plain, _, _ = attached(knapsack(), "gurobi", env)
    found, wanted = (
        r.protect_objective(mb.Bands.budget(0.2, 2)).optimize(solver=solver) for r in (robust, plain)
    )
    assert (found.objective, found.bound) == pytest.approx((1e9 * wanted.objective,) * 2)
    assert found.stats.history[-1].bound >= found.objective * (1 - 1e-9)


def test_tiny_returns(model, method):
    returns = np.random.default_rng(1).uniform(1, 2, 40)
    x = model.addMVar(40, obj=1e-5 * returns)
    model.ModelSense = gp.GRB.MAXIMIZE
    model.addConstr(x.sum() == 1)
    mb.attach(model).protect_objective(mb.Bands.budget(0.9, 5)).optimize(method)
    # The best plan earns the same from each of the k best assets, of which five lose 90%.
    best = max((k - 4.5) / (1 / np.sort(returns)[-k:]).sum() for k in range(5, 41))
    assert model.ObjVal == pytest.approx(1e-5 * best, rel=1e-6, abs=0)


@pytest.mark.parametrize("kinds", ["CCCCC", "CBBBC"])
def test_the_model_is_left_as_it_was(kinds, method, env):
    robust, x, _ = odd(kinds, "gurobi", env)
    model, x[0].Start = robust.model, 50.0
    model.Params.Cutoff = 10 * COSTS
    model.update()
    before = model.Fingerprint
    assert robust.optimize(method).objective == optimum(kinds, env)
    assert (model.Status, model.ObjVal) == (gp.GRB.OPTIMAL, optimum(kinds, env))
    assert (model.Params.Cutoff, model.Params.Presolve, x[0].UB, x[0].Start) == (10 * COSTS, -1, 100, 50)
    robust.detach()
    assert (model.Fingerprint, model.NumVars, model.NumConstrs) == (before, 5, 2)


def test_an_error_leaves_the_model_as_it_was(env, monkeypatch):
    robust, _, _ = odd("CCCCC", "gurobi", env)
    before = robust.model.Fingerprint
    monkeypatch.setattr("mb_lazy.methods.cutting_planes.loop.Search.conclude", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        robust.optimize()
    robust.detach()
    assert robust.model.Fingerprint == before


def test_prices_are_in_the_users_units(solver, method, env):
    found = []
    for robust, x, _ in (odd("CCCCC", solver, env), attached(knapsack("CCCCC"), solver, env)):
        robust.optimize(method)
        reduced = [v.RC for v in x] if solver == "gurobi" else robust.model.getSolution().col_dual
        found.append((np.array(list(robust.shadow_prices().values())), np.array(reduced)))
    (prices, reduced), (plain_prices, plain_reduced) = found
    assert prices * ROWS / COSTS == pytest.approx(plain_prices)
    assert reduced / COLUMNS / COSTS == pytest.approx(plain_reduced, abs=1e-6)


def test_a_callback_sees_the_users_units_and_the_user_is_warned(env):
    with pytest.warns(mb.ModelWarning, match="cannot be rescaled because of your callback"):
        odd("CBBBC", "gurobi", env)[0].optimize(callback=lambda model, where: None)


def test_a_tiny_row_that_only_fixes_an_integer(solver, model):
    x, y = model.addVar(ub=5, obj=-1, vtype="I"), model.addVar(obj=-1)
    model.addConstr(1e-8 * x == 1e-8)
    robust = mb.attach(model).protect(model.addConstr(2 * y <= 5), mb.Bands.budget(0.25, 1))
    assert robust.optimize(solver=solver).objective == pytest.approx(-3)


def test_copies_made_during_a_solve_are_rescaled_once(env, monkeypatch):
    seen, solve = [], GurobiWorkspace.solve

    def spy(workspace, *arguments):
        seen.append((workspace._model.getVars()[1].Obj, workspace._model.Params.Cutoff))
        return solve(workspace, *arguments)

    monkeypatch.setattr(GurobiWorkspace, "solve", spy)
    robust, _, _ = odd("CBBBC", "gurobi", env)
    robust.model.Params.Cutoff = 9 * COSTS
    robust.optimize()
    assert len(seen) > 1 and len(set(seen)) == 1 and seen[0][0] == pytest.approx(2 * seen[0][1])
