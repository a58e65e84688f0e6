import itertools

import gurobipy as gp
import numpy as np
import pytest
import scipy.sparse
from scipy.optimize import linear_sum_assignment

import mb_lazy as mb
from mb_lazy import builders
from mb_lazy.methods.auto import head_start
from mb_lazy.solvers.highs.workspace import HighsWorkspace
from mb_lazy.solvers.interface import Outcome

from ...binary_models import binary_case, ranked_values
from ...conftest import batches, slow
from ...models import attached, knapsack
from .test_net import hand_over_early

pytestmark = pytest.mark.filterwarnings("ignore::mb_lazy.ModelWarning")
BATCH = 10


def lose_patience(monkeypatch):
    hand_over_early(monkeypatch)
    monkeypatch.setattr(head_start, "_ROOT_ROUNDS", 1)


@pytest.mark.quick_for_each("is_patient", "solver")
@pytest.mark.parametrize("first", batches(400, BATCH, quick=1))
@pytest.mark.parametrize("is_patient", [True, False])
def test_random_binary_models_match_the_list_of_all_points(first, is_patient, solver, env, monkeypatch):
    if not is_patient:
        lose_patience(monkeypatch)
    for case in map(binary_case, range(first, first + BATCH)):
        result, values = attached(case, solver, env)[0].optimize(), ranked_values(case)
        assert result.status == ("optimal" if values else "infeasible")
        assert not values or (result.objective, result.bound) == pytest.approx([values[0]] * 2, abs=1e-5)


@pytest.mark.parametrize("first", batches(200, BATCH, quick=1))
def test_a_pool_and_a_borrowed_callback_see_all_solutions(first, env):
    for case in map(binary_case, range(first, first + BATCH)):
        robust, values = attached(case, "gurobi", env)[0], ranked_values(case)
        with robust.callback() as callback:
            robust.model.optimize(callback)
        assert callback.result.objective == (pytest.approx(values[0], abs=1e-5) if values else None)
        robust.model.Params.PoolSearchMode, robust.model.Params.PoolSolutions = 2, 100
        robust.optimize()
        assert robust.model.SolCount == len(values)


def assignment(n, solver, env):
    cost, risk = np.random.default_rng(n).uniform([[50], [5]], [[100], [90]], (2, n * n))
    sums = np.vstack([np.kron(np.eye(n), np.ones(n)), np.kron(np.ones(n), np.eye(n))])
    return (
        builders.from_matrices(cost, sums, 1, sense="==", upper=1, integer=True, solver=solver, env=env),
        cost,
        risk,
    )


@pytest.mark.parametrize("n", [7, 9, 10])
def test_an_assignment_matches_the_best_of_all_thresholds(n, solver, env):
    def at_threshold(theta):  # Bertsimas and Sim's algorithm
        costs = (cost + np.maximum(risk - theta, 0)).reshape(n, n)
        return 3 * theta + costs[linear_sum_assignment(costs)].sum()

    built, cost, risk = assignment(n, solver, env)
    result = mb.attach(built.model).protect_objective(mb.Bands.budget(1, 3), scale=risk).optimize()
    assert result.objective == pytest.approx(min(map(at_threshold, [0, *risk])))


@pytest.mark.parametrize("is_borrowed", [False, True])
def test_nothing_rests_on_a_solution_that_the_users_callback_rejects(is_borrowed, env):
    def forbid_the_best(model, where):
        if where == gp.GRB.Callback.MIPSOL and sum(model.cbGetSolution(chosen)) > 4.5:
            model.cbLazy(gp.quicksum(chosen) <= 4)

    built, cost, risk = assignment(5, "gurobi", env)
    picks = [np.arange(5) * 5 + order for order in itertools.permutations(range(5))]
    best, second, *_ = sorted((cost[pick].sum() + np.sort(risk[pick])[-2:].sum(), *pick) for pick in picks)
    chosen = [built.x[j] for j in best[1:]]
    robust = mb.attach(built.model).protect_objective(mb.Bands.budget(1, 2), scale=risk)
    if is_borrowed:
        with robust.callback() as ours:
            built.model.optimize(lambda *event: (ours(*event), forbid_the_best(*event)))
    result = ours.result if is_borrowed else robust.optimize(callback=forbid_the_best)
    assert result.objective == pytest.approx(second[0])


@pytest.mark.parametrize("solver", ["gurobi", *slow("highs")])
def test_a_row_that_keeps_needing_cuts_turns_compact(solver, env, monkeypatch):
    def solved(method):
        built = builders.from_matrices(
            profit, weights, 500, upper=3, integer=True, maximize=True, solver=solver, env=env
        )
        robust = mb.attach(built.model).protect("*", mb.Bands([0.8, 0.3], upper=[2, 3]))
        result = robust.optimize(method)
        assert solver == "highs" or built.model.ObjVal == pytest.approx(result.objective)
        return result

    lose_patience(monkeypatch)
    weights = np.random.default_rng(1).integers(20, 60, (2, 14))
    profit = weights.sum(axis=0) + 7
    result = solved("auto")
    assert result.stats.compact_rows > 0
    assert result.objective == pytest.approx(solved("compact").objective)


def test_a_row_that_needs_many_cuts_in_the_relaxation_starts_compact(solver, env):
    def solved(method):
        built = builders.portfolio(means, 5, solver=solver, env=env)
        bands = mb.Bands([-2, -1], upper=[2, 2])
        return (
            mb.attach(built.model).protect(built.rows, bands, variables=built.x, scale=risks).optimize(method)
        )

    means, risks = np.random.default_rng(0).uniform([[0], [0.01]], [[0.03], [0.05]], (2, 10))
    result = solved("auto")
    assert (result.stats.compact_rows, result.stats.cuts) == (1, 0)
    assert result.objective == pytest.approx(solved("compact").objective, abs=1e-5)


@pytest.mark.parametrize(("upper", "share"), [(1, 0.97), (2, 0.85)])
def test_highs_stopped_early_has_a_good_solution(upper, share):
    rng = np.random.default_rng(0)
    weights, profits = rng.integers(5, 30, (25, 6)), rng.integers(1, 12, (25, 6))
    capacity, points = weights.sum(axis=1) // 2, np.array(list(itertools.product(range(upper + 1), repeat=6)))
    loads = np.sort(weights[:, None] * points, axis=2) @ [1, 1, 1, 1, 1.15, 1.3]
    optimum = np.where(loads <= capacity[:, None], profits @ points.T, 0).max(axis=1).sum()
    matrix = scipy.sparse.block_diag(list(weights[:, None]))
    built = builders.from_matrices(
        profits.ravel(), matrix, capacity, upper=upper, integer=True, maximize=True, solver="highs"
    )
    built.model.setOptionValue("mip_max_nodes", 0)
    result = mb.attach(built.model).protect("*", mb.Bands([0.3, 0.15], upper=[1, 1])).optimize()
    assert result.status == "node_limit"
    assert share * optimum <= result.objective <= optimum + 1e-6 <= result.bound + 2e-6


def test_without_a_solution_at_half_time_highs_turns_to_the_compact_form(monkeypatch):
    def timing_out_once(workspace, seconds, *rest):
        granted.append(seconds)
        return solve(workspace, seconds, *rest) if len(granted) > 2 else Outcome(mb.Status.time_limit)

    granted, solve, case = [], HighsWorkspace.solve, knapsack()
    monkeypatch.setattr(HighsWorkspace, "solve", timing_out_once)  # first the relaxation, then the model
    result = attached(case, "highs", None)[0].optimize(time_limit=1000)
    assert granted[1] <= 500 < granted[2]
    assert (result.status, result.stats.compact_rows) == ("optimal", 2)
    assert result.objective == pytest.approx(ranked_values(case)[0])


def test_a_second_solve_on_highs_starts_from_a_solution_without_the_added_columns():
    def plan(weight, demand):
        matrix, senses = [[*weight, 0], [1, 1, 1, 1, 1, -1]], ["<=", "=="]
        choices = {
            "upper": [1] * 5 + [9],
            "integer": [True] * 5 + [False],
            "maximize": True,
            "solver": "highs",
        }
        return builders.from_matrices([25, 18, 15, 11, 6, 0], matrix, [27, demand], sense=senses, **choices)

    robust = mb.trace(plan, weight=[12, 9, 7, 6, 4], demand=1.0).adapt("x[5]")
    robust.protect_against("weight", mb.Bands([0.05, 0.2], upper=[2, 1])).protect_against(
        "demand", mb.Bands([0.5])
    )
    assert [robust.optimize().objective for _ in range(2)] == pytest.approx([46, 46])
