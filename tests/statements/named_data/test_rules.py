"""Adapting variables, and the rest of the product on named data."""

import itertools
import json

import gurobipy as gp
import numpy as np
import pytest

import mb_lazy as mb
from mb_lazy.cli.main import main

from .cases import CASES, FORCED, WEEKS, inventory, traced

TWO = mb.Bands.budget(0.2, 2)
FILE = """
[[data]]
name = "demand"
rhs = "balance*"
deviation = 0.2
gamma = 2

[[adapt]]
variables = "stock*"
""" + "".join(
    f'\n[[adapt]]\nvariables = "make[{t}]"\non = {{ demand = {list(range(t))} }}\n' for t in range(1, 5)
)


def test_decisions_hold_in_every_scenario_and_never_see_the_future():
    result, costs = traced("replanned").optimize(), []
    for signs in itertools.product([-1, 0, 1], repeat=5):
        demand = np.array(WEEKS["demand"]) * (1 + 0.2 * np.array(signs))
        values = np.array(list(result.decide(demand=demand).values()))
        make, stock = values[:5], values[5:]
        assert stock == pytest.approx(np.cumsum(make - demand))
        assert result.decide(demand=dict(enumerate(demand[:3])))["make[3]"] == pytest.approx(make[3])
        if np.abs(signs).sum() <= 2:
            assert values.min() > -1e-6 and make.max() < 120 + 1e-6 and stock.max() < 90 + 1e-6
            costs.append(make @ [3, 4, 6, 4, 7])
    assert max(costs) == pytest.approx(result.objective)
    assert result.decide() == result.solution
    with pytest.raises(mb.InputError, match="Did you mean 'demand'"):
        result.decide(demands=demand)


def test_stock_that_only_follows_needs_no_column(env):
    def year(demand):
        m = gp.Model(env=env)
        make, stock = m.addVars(52, obj=1, name="make"), m.addVars(52, name="stock")
        m.addConstrs(stock.get(t - 1, 0) + make[t] - stock[t] == demand[t] for t in range(52))
        return m

    robust = mb.trace(year, np.arange(1, 53)).protect_against("demand", TWO).adapt("stock*")
    assert robust.optimize().objective == pytest.approx(52 * 53 / 2 + 0.2 * (52 + 51))
    assert robust.model.NumVars < 110


def test_bounds_need_not_hold_at_nominal_data_outside_the_set(env):
    def build(demand):
        m = gp.Model(env=env)
        make, left = m.addVar(obj=1), m.addVar(ub=50, name="left")
        m.addConstr(make - left == sum(demand))
        return m, left

    with mb.trace(build, [10, 10, 10]) as robust:
        result = robust.protect_against("demand", mb.Bands(**FORCED)).adapt("left").optimize()
        assert (result.objective, robust.built[1].X) == pytest.approx((28, -2))
        assert robust.nominal().objective == pytest.approx(30)
        assert robust.optimize().objective == pytest.approx(28)
    assert (robust.built[1].LB, robust.built[1].UB, robust.model.NumVars) == (0, 50, 2)


def test_check_names_the_data_that_breaks_the_nominal_plan():
    robust = traced("fixed_plan")
    check = robust.check(robust.nominal())
    assert not check.is_robust
    row = check.rows["stock[4].LB"]
    assert (row.nominal_slack, row.slack) == pytest.approx((0, -30))
    assert list(map(str, row.scenario)) == ["demand[2] +20%", "demand[4] +20%"]
    assert "demand[2] +20%" in str(check) and "demand[2] +20%" in check.to_pandas().scenario[0]


def test_check_adds_up_the_sets_of_a_row():
    row = traced("two_in_a_row").check([1, 1, 1]).rows["oven"]
    assert row.slack == pytest.approx(162 - (28 + 3 + 0.7 - 0.5))
    assert list(map(str, row.scenario)) == [
        "hours -10%",
        "minutes[0] +30%",
        "minutes[1] +10%",
        "minutes[2] -10%",
    ]


def test_a_solution_without_its_rules():
    robust = traced("depots")
    result = robust.optimize()
    assert robust.check(result.solution).is_robust
    check = traced("depots").check(result.solution)
    assert "has no rules" in str(check) and not check.other_violations
    with pytest.raises(mb.InputError, match="not allowed here"):
        traced("fixed_plan").check(traced("replanned").optimize())


def test_the_borrowed_callback():
    robust = traced("depots")
    with robust.callback() as callback:
        robust.model.optimize(callback)
    assert callback.result.objective == pytest.approx(CASES["depots"][-1])
    assert robust.check(callback.result).is_robust


@pytest.mark.quick_for_each("solver", "method")
def test_shadow_prices_match_finite_differences(solver, method):
    def solved(demand):
        robust = (
            mb.trace(inventory, demand).protect_against("demand", TWO, scale=WEEKS["demand"]).adapt("stock*")
        )
        return robust, robust.optimize(method, solver=solver).objective

    robust, objective = solved(WEEKS["demand"])
    slopes = [(solved(WEEKS["demand"] + 1e-3 * unit)[1] - objective) / 1e-3 for unit in np.eye(5)]
    assert robust.shadow_prices() == pytest.approx({f"balance[{t}]": slope for t, slope in enumerate(slopes)})


def test_conflict_names_the_users_rows(solver):
    # Stock ranges over 2 * (20 + 30) after the second week, and only 90 fit.
    robust = (
        mb.trace(inventory, [40, 60, 8, 5, 7])
        .protect_against("demand", mb.Bands.budget(0.5, 2))
        .adapt("stock*")
    )
    assert robust.optimize(solver=solver).status == "infeasible"
    conflict = robust.conflict(solver=solver)
    assert conflict.rows == conflict.protected == ("balance[0]", "balance[1]", "stock[1].UB", "stock[1].LB")
    assert conflict.is_minimal


@pytest.mark.parametrize("suffix", [".mps", ".lp"])
@pytest.mark.parametrize("name", ["replanned", "two_in_a_row", "depots"])
def test_write_compact(name, suffix, env, tmp_path):
    traced(name).write_compact(path := tmp_path / f"rlp{suffix}")
    with gp.read(str(path), env) as model:
        model.optimize()
        assert model.ObjVal == pytest.approx(CASES[name][-1])


def test_files_and_the_command(solver, env, tmp_path, capfd, monkeypatch):
    monkeypatch.chdir(tmp_path)
    inventory(**WEEKS).write("weeks.lp")
    (tmp_path / "weeks.toml").write_text(FILE)
    files = ["weeks.lp", "-u", "weeks.toml", "--solver", solver]
    capfd.readouterr()
    assert main(["describe", *files]) == 0
    assert "'balance[0]', 'balance[1]' and 3 more" in capfd.readouterr().out
    assert main(["solve", *files, "-o", "plan.sol", "--json"]) == 0
    assert json.loads(capfd.readouterr().out)["rules"]["stock[0]"] == {"demand[0]": -1}
    assert main(["check", *files, "--solution", "plan.sol", "--json"]) == 0
    assert json.loads(capfd.readouterr().out)["objective"] == pytest.approx(CASES["replanned"][-1])
    with gp.read("weeks.lp", env) as model:
        model.read("plan.sol")  # to Gurobi the rules are comments
    robust = traced("replanned")
    robust.optimize(solver=solver)
    robust.write_solution("again.sol")
    assert traced("replanned").check("again.sol").is_robust


def test_highs_takes_only_linear_models_and_keeps_the_limits():
    robust = traced("depots")
    robust.model.Params.TimeLimit = 0
    assert robust.optimize(solver="highs").status == "time_limit"
    robust.model.addSOS(1, robust.model.getVars()[:2])
    with pytest.raises(mb.UnsupportedError, match=r"linear models.*SOS"):
        robust.optimize(solver="highs")


@pytest.mark.quick_for_each("solver", "method")
def test_a_range_with_data_on_one_side_keeps_the_other(solver, method, env):
    def build(most):
        m = gp.Model(env=env)
        m.addRange(m.addVar(obj=1), 4, most)
        return m

    robust = mb.trace(build, 10).protect_against("most", mb.Bands([-0.2], lower=[1]))
    assert robust.optimize(method, solver=solver).objective == pytest.approx(4)
    assert (
        robust.protect_against("most", mb.Bands([-0.7])).optimize(method, solver=solver).status
        == "infeasible"
    )


@pytest.mark.slow
def test_each_products_stock_follows_only_its_own_demand(env):
    def build(demand):
        m = gp.Model(env=env)
        make, stock = m.addVars(300, 16, obj=1, name="make"), m.addVars(300, 16, name="stock")
        m.addConstrs(stock.get((p, t - 1), 0) + make[p, t] - stock[p, t] == demand[p, t] for p, t in make)
        return m

    robust = mb.trace(build, np.full((300, 16), 10)).protect_against("demand", TWO).adapt("stock*")
    result = robust.optimize(solver="highs")  # all pairs of a variable and an entry would be 23 million
    assert result.objective == pytest.approx(300 * 164)
    assert result.rules["stock[7,1]"] == {"demand[7,0]": -1, "demand[7,1]": -1}
