"""Models as people have them."""

import itertools

import gurobipy as gp
import highspy
import numpy as np
import pytest
from gurobipy import GRB

import mb_lazy as mb

from ..enumeration import INF, Case, Row, Uncertainty, expanded_rows, solve_by_enumeration
from ..models import BANDS, attached, build, knapsack, protect

TWO_SIDED = Uncertainty({"deviations": [-0.1, 0.1], "upper": [1, 1]})


def assert_matches(case, solver, method, env):
    robust, _, _ = attached(case, solver, env)
    result, (status, objective) = robust.optimize(method), solve_by_enumeration(case, env)
    assert result.status == status
    assert objective is None or result.objective == pytest.approx(objective, rel=1e-6)
    return robust, result


def robust_choices(case):
    a, b = map(np.array, zip(*expanded_rows(case), strict=True))
    return [x for x in itertools.product([0, 1], repeat=len(case.cost)) if (a @ x - b).max() <= 1e-9]


@pytest.mark.quick_for_each("sign kinds", "solver method")
@pytest.mark.parametrize("kinds", ["BBBBB", "CCCCC"])
@pytest.mark.parametrize("sign", [1, -1])
def test_uncertain_objective_with_a_constant(sign, kinds, solver, method, env):
    cost = [sign * c for c in knapsack().cost]
    case = knapsack(kinds, cost=cost, maximize=sign > 0, constant=7, objective=Uncertainty(BANDS))
    robust, result = assert_matches(case, solver, method, env)
    assert robust.check().objective == pytest.approx(result.objective)
    assert list(result.solution) == ["x0", "x1", "x2", "x3", "x4"]
    assert solver == "highs" or robust.model.ObjVal == pytest.approx(result.objective)


def test_ranged_rows_with_an_uncertain_right_hand_side(solver, method, env):
    row = Row(
        [4, 5, -2],
        30,
        50,
        Uncertainty({"deviations": [-0.1, 0.05], "lower": [0, 1], "upper": [2, 2]}, rhs=True),
    )
    _, result = assert_matches(
        Case([-3, 1, 1], [0, -INF, -3], [6, INF, 0], "CCI", [row]), solver, method, env
    )
    assert list(result.solution) == ["x0", "x1", "x2"]


@pytest.mark.parametrize(
    ("sense", "rhs", "span"), [("L", 40, 10), ("G", 30, 10), ("E", 30, 10), ("E", 40, -10)]
)
def test_every_way_to_write_a_range_in_mps(sense, rhs, span, solver, tmp_path):
    from ..conftest import CASES

    text = (CASES / "ranged.mps").read_text().replace(" L mix", f" {sense} mix")
    (tmp_path / "m.mps").write_text(text.replace("mix 40", f"mix {rhs}").replace("mix 10", f"mix {span}"))
    assert mb.solve_file(tmp_path / "m.mps", CASES / "ranged.toml", solver=solver).objective == pytest.approx(
        -16.32
    )


@pytest.mark.quick_for_each("unit kinds", "solver method")
@pytest.mark.parametrize("unit", [1e-6, 1e-3, 1e6, 1e9])
@pytest.mark.parametrize("kinds", ["BBBBB", "CCCCC"])
def test_badly_scaled_rows(unit, kinds, solver, method, env):
    rows = [
        Row([unit * a for a in row.a], upper=unit * row.upper, uncertainty=row.uncertainty)
        for row in knapsack().rows
    ]
    assert_matches(knapsack(kinds, rows=rows), solver, method, env)


@pytest.mark.quick_for_each("big", "solver method")
@pytest.mark.parametrize("big", [1e4, 1e6, 1e9])
def test_big_m(big, solver, method, env):
    rows = [
        Row([2, 3, -big], upper=0, uncertainty=TWO_SIDED),
        Row([1.5, 2.5, 0], lower=big / 10, uncertainty=TWO_SIDED),
    ]
    assert_matches(Case([1, 2, big], [0] * 3, [INF, INF, 1], "CCB", rows), solver, method, env)


@pytest.mark.parametrize("kinds", ["CCC", "IIC"])
def test_a_ray_does_not_hide_robust_infeasibility(kinds, solver, method, env):
    rows = [Row([2, 3, 0], 12, 12.5, TWO_SIDED)]
    _, result = assert_matches(Case([0, 0, -1], [0] * 3, [9, 9, INF], kinds, rows), solver, method, env)
    assert result.status == "infeasible"


def test_matrix_api_with_pending_changes(model, method, env):
    case, bands = knapsack(), mb.Bands(**BANDS)
    robust = mb.attach(model)
    x = model.addMVar(5, vtype="B")
    rows = model.addConstr(np.array([row.a for row in case.rows]) @ x <= np.array([99, 22]))
    robust.protect(rows, bands, variables=x)
    rows[0].RHS = 27
    model.setObjective(np.array(case.cost) @ x, GRB.MAXIMIZE)
    assert (
        robust.optimize(method).objective
        == solve_by_enumeration(case, env)[1]
        == pytest.approx(x.X @ case.cost)
    )


@pytest.mark.parametrize(
    "select", [list, tuple, gp.tupledict, lambda rows: "same", lambda rows: ["sa?e", "s*"]]
)
def test_duplicate_names_and_containers(select, env):
    model, x, rows = build(knapsack(), "gurobi", env)
    model.setAttr("ConstrName", rows, ["same"] * 2)
    model.setAttr("VarName", x, ["x"] * 5)
    robust = mb.attach(model).protect(
        select(dict(enumerate(rows)) if select is gp.tupledict else rows), mb.Bands(**BANDS)
    )
    result = robust.optimize()
    assert result.objective == solve_by_enumeration(knapsack(), env)[1]
    assert list(result.solution) == ["x", "x#1", "x#2", "x#3", "x#4"]
    assert sorted(robust.check(result).rows) == ["same", "same#1"]


def test_brackets_in_patterns_are_plain_characters(model):
    x = model.addVar()
    model.addConstrs((2 * x <= 1 for i in (3, 4) for j in (0, 1)), name="cap")
    model.addConstr(x == 0, "cap[3,9]")
    assert sorted(mb.attach(model).protect("cap[3,*]", mb.Bands([0.1])).check([0]).rows) == [
        "cap[3,0]",
        "cap[3,1]",
    ]


def test_multiple_objectives_on_a_mip(method, env):
    robust, x, _ = attached(case := knapsack(), "gurobi", env)
    robust.model.setObjectiveN(gp.quicksum(x), 0, priority=2)
    robust.model.setObjectiveN(gp.LinExpr(case.cost, x), 1, priority=1)
    best = max(robust_choices(case), key=lambda choice: (sum(choice), np.dot(case.cost, choice)))
    assert list(robust.optimize(method).solution.values()) == pytest.approx(best)
    with pytest.raises(mb.UnsupportedError, match="multiple objectives"):
        robust.protect_objective(mb.Bands([0.1]))


@pytest.mark.parametrize("tolerance", [0, 0.3])
def test_multiple_objectives_on_an_lp(tolerance, method, env):
    def with_objectives(model, x):
        model.setObjectiveN(x[0] + x[1] + x[2], 0, priority=2, abstol=tolerance)
        model.setObjectiveN(gp.LinExpr(case.cost, x), 1, priority=1)

    robust, x, _ = attached(case := knapsack("CCCCC"), "gurobi", env)
    with_objectives(robust.model, x)
    result = robust.optimize(method)
    assert (result.status, robust.check().is_robust) == ("optimal", True)
    if tolerance:  # Gurobi applies it to reduced costs, so no other formulation can confirm the values
        assert result.method == "compact"
        return
    listed, y, _ = build(
        knapsack("CCCCC", rows=[Row(a, upper=b) for a, b in expanded_rows(case)]), "gurobi", env
    )
    with_objectives(listed, y)
    listed.optimize()
    assert np.dot(case.cost, [v.X for v in x]) == pytest.approx(np.dot(case.cost, [v.X for v in y]), rel=1e-5)


def test_the_pool_holds_exactly_the_robust_solutions(method, env):
    robust, x, _ = attached(knapsack(), "gurobi", env)
    model, pooled = robust.model, set()
    model.Params.PoolSearchMode, model.Params.PoolSolutions = 2, 40
    robust.optimize(method)
    assert model.Params.SolutionNumber == 0
    for number in range(model.SolCount):
        model.Params.SolutionNumber = number
        pooled.add(tuple(round(v.PoolNX) for v in x))
    assert pooled == set(robust_choices(knapsack()))


def test_a_mip_start_is_used_and_kept(method, env):
    robust, x, _ = attached(knapsack(), "gurobi", env)
    robust.model.setAttr("Start", x, start := [0, 0, 0, 1, 1])
    robust.model.Params.SolutionLimit = 1
    result = robust.optimize(method)
    assert (result.status, list(result.solution.values())) == ("solution_limit", start)
    assert [v.Start for v in x] == start


def test_a_quadratic_objective_on_highs(method, env):
    case = knapsack("CCCCC", cost=[-0.9, -0.8, -0.7, -0.9, -1], maximize=False, objective=TWO_SIDED)
    robust, _, _ = attached(case, "highs", env)
    robust.model.passHessian(5, 5, 1, np.arange(5), np.arange(5), np.ones(5))
    case.extras = ["quadratic"]
    case.rows = case.rows[:1]
    robust.model.deleteRows(1, np.array([1]))
    assert robust.optimize(method).objective == pytest.approx(solve_by_enumeration(case, env)[1], abs=1e-4)


def test_highs_shows_the_solution_as_usual(env):
    robust, x, _ = attached(knapsack("CCCCC"), "highs", env)
    result = robust.optimize()
    assert list(robust.model.vals(x)) == pytest.approx(list(result.solution.values()))
    assert robust.model.getObjectiveValue() == pytest.approx(result.objective)
    robust.model.changeColBounds(0, 9, 9)
    assert robust.optimize().status == "infeasible"
    assert not robust.model.getSolution().value_valid


def test_what_is_unsupported_is_refused_by_name(env):
    robust, x, _ = attached(knapsack(), "gurobi", env)
    with pytest.raises(mb.UnsupportedError, match="QConstr"):
        robust.protect(robust.model.addQConstr(x[0] * x[1] <= 1), mb.Bands([0.1]))
    robust.model.NumScenarios = 2
    with pytest.raises(mb.UnsupportedError, match="NumScenarios"):
        robust.optimize()
    robust, _, _ = attached(knapsack(), "highs", env)
    with pytest.raises(mb.UnsupportedError, match="callback="):
        robust.optimize(callback=print)
    objective = highspy.HighsLinearObjective()
    objective.coefficients = [1] * 5
    robust.model.addLinearObjective(objective)
    with pytest.raises(mb.UnsupportedError, match="Multiple objectives"):
        robust.optimize()


def test_a_model_without_rows_or_protection(solver, method, env):
    assert_matches(knapsack(rows=[], objective=TWO_SIDED), solver, method, env)
    assert_matches(knapsack("CCCCC", rows=[]), solver, method, env)
    assert (
        protect(mb.attach(build(Case([], [], [], "", []), solver, env)[0]), Case([], [], [], "", []), [], [])
        .optimize(method)
        .objective
        == 0
    )


@pytest.mark.quick_for_each("seed", "solver method")
@pytest.mark.parametrize("seed", [0, 2, 10, 11, 50, 163, 224, 225, 436])
def test_scaling_rows_and_columns_does_not_change_the_optimum(seed, solver, method, env):
    def optimum(rows, columns, solver, method):
        built = mb.builders.from_matrices(
            c * columns,
            a * rows[:, None] * columns,
            b * rows,
            upper=3 / columns,
            integer=whole,
            maximize=True,
            solver=solver,
            env=env,
        )
        return mb.attach(built.model).protect("*", bands).optimize(method).objective

    rng = np.random.default_rng(seed)
    m, n = rng.integers(2, 12), rng.integers(3, 14)
    a = rng.uniform(-3, 9, (m, n)) * (rng.random((m, n)) < 0.7)
    b, c = abs(a).sum(axis=1) * rng.uniform(0.1, 0.6, m) + 0.1, rng.uniform(1, 9, n)
    whole = (rng.random(n) < 0.5) & (seed % 2 == 0)
    bands = mb.Bands([-0.1, 0.05, 0.2], lower_share=[0.1, 0.2, 0], upper_share=[0.3, 0.5, 0.2])
    scaled = optimum(
        10.0 ** rng.integers(-6, 7, m), np.where(whole, 1, 10.0 ** rng.integers(0, 4, n)), solver, method
    )
    assert scaled == pytest.approx(optimum(np.ones(m), np.ones(n), "gurobi", "compact"), rel=2e-4)


def test_a_ray_that_only_a_fragile_choice_opens_is_not_reported(method, model):
    a, b, y = model.addVar(vtype="B"), model.addVar(vtype="B"), model.addVar(obj=-1)
    model.addGenConstrIndicator(b, False, y <= 5)
    model.addConstr(a == 0)
    extra = model.addVars(3, ub=0.001)
    row = model.addConstr(10 * a + 9 * b + 20 * extra.sum() <= 9.5)
    assert mb.attach(model).protect(row, mb.Bands([0.1], upper=[1])).optimize(method).objective == -5
