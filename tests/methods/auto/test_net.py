"""The hand-over to the RLP, and what leads to it."""

import itertools

import numpy as np
import pytest
from scipy.optimize import linprog

import mb_lazy as mb
from mb_lazy import builders
from mb_lazy.methods.auto import callback, lp, mip
from mb_lazy.solvers.highs.workspace import HighsWorkspace

from ...conftest import batches, slow
from ...enumeration import solve_by_enumeration
from ...models import attached, random_case

pytestmark = pytest.mark.filterwarnings("ignore::mb_lazy.ModelWarning")
BATCH = 10


def hand_over_early(monkeypatch):
    for name in ("_LEAST_WORK", "_WORK_PER_SIZE", "_NODES", "_SOLVES"):
        monkeypatch.setattr(mip, name, 0)
    monkeypatch.setattr(callback, "_CLOSING", 0)
    monkeypatch.setattr(lp, "_SHARE", 0)


@pytest.mark.parametrize("first", batches(400, BATCH, quick=1))
@pytest.mark.parametrize("root_cuts", [2, 1000])
def test_an_early_hand_over_matches_enumeration(first, root_cuts, env, monkeypatch):
    hand_over_early(monkeypatch)
    for name in ("_ROOT_CUTS", "_ROOT_CUTS_IF_BINARY"):
        monkeypatch.setattr(mip, name, root_cuts)
    for case in map(random_case, range(first, first + BATCH)):
        if (expected := solve_by_enumeration(case, env)) is None:
            continue
        for solver in ("gurobi",) if case.extras else ("gurobi", "highs"):
            result = attached(case, solver, env)[0].optimize()
            assert result.status == expected[0]
            assert result.status != "optimal" or result.objective == pytest.approx(
                expected[1], rel=1e-5, abs=1e-4
            )


def knapsack(solver, env, items=14, integer=True):
    weights = np.random.default_rng(1).integers(20, 60, (2, items))
    choices = {"upper": 1, "integer": integer, "maximize": True, "solver": solver, "env": env}
    return builders.from_matrices(weights.sum(axis=0) + 7, weights, 20 * items, **choices).model, weights


@pytest.mark.quick_for_each("is_early", "solver")
@pytest.mark.parametrize("is_early", [False, True])
def test_only_a_search_that_stalls_hands_over(is_early, solver, env, monkeypatch):
    if is_early:
        hand_over_early(monkeypatch)
    monkeypatch.setattr(mip, "_NODES", 0 if is_early else 10**6)
    monkeypatch.setattr(mip, "_ROOT_CUTS_IF_BINARY", 1000)
    monkeypatch.setattr(mip, "_SOLVES", 1000)  # so that on HiGHS a solution that is not robust has to do it
    model, weights = knapsack(solver, env)
    result = mb.attach(model).protect("*", mb.Bands([0.8, 0.3], upper=[1, 1])).optimize()
    points = np.array(list(itertools.product((0, 1), repeat=14)))
    loads = np.sort(weights[:, None] * points, axis=2) @ ([1] * 12 + [1.3, 1.8])
    assert result.objective == pytest.approx(
        (points @ (weights.sum(axis=0) + 7))[(loads <= 280).all(axis=0)].max()
    )
    assert (result.status, result.stats.compact_rows) == ("optimal", 2 * is_early)


@pytest.mark.parametrize("integer", [False, *slow(True)])
def test_a_hand_over_that_outgrows_the_licence_still_ends_at_the_optimum(integer, env, monkeypatch):
    def solved(method, idle_columns):
        bands = mb.Bands([0.8, 0.3], upper=[1, 1])
        model, _ = knapsack("gurobi", env, integer=integer)
        model.addVars(idle_columns, ub=1)
        return mb.attach(model).protect("*", bands).optimize(method)

    expected = solved("compact", 0).objective
    hand_over_early(monkeypatch)
    result = solved("auto", 1980)
    assert (result.status, result.stats.compact_rows) == ("optimal", 0)
    assert result.objective == pytest.approx(expected)


def test_listed_scenarios_are_written_out(solver, env, monkeypatch):
    hand_over_early(monkeypatch)
    lines = np.random.default_rng(0).uniform(1, 3, (40, 8))
    built = builders.from_matrices(
        np.ones(8), np.full((1, 8), 2.0), 10, maximize=True, solver=solver, env=env
    )
    result = mb.attach(built.model).protect("*", mb.Scenarios(lines)).optimize()
    assert result.objective == pytest.approx(-linprog(-np.ones(8), lines, np.full(40, 10)).fun)
    assert (result.stats.lazy_rows, result.stats.rounds) == (0, 3)


def portfolio():
    rng = np.random.default_rng(11)
    risk = rng.uniform(0.02, 0.3, 600)
    gain = 1 + 0.3 * risk + rng.normal(0, 0.003, 600)
    model = builders.from_matrices(gain, np.ones((1, 600)), [1], maximize=True, solver="highs").model
    return mb.attach(model).protect_objective(mb.Bands.budget(1, 30), scale=risk)


def test_weight_that_keeps_moving_to_other_columns_takes_few_rounds():
    result = portfolio().optimize()
    assert result.objective == pytest.approx(portfolio().optimize("compact").objective)
    assert result.stats.rounds < 20


@pytest.mark.parametrize(
    ("method", "given", "used"),
    [("auto", "choose", "off"), ("auto", "on", "on"), ("cuts", "choose", "choose")],
)
def test_presolve_gives_way_to_long_rows_only_in_auto_and_by_default(method, given, used, monkeypatch):
    def noting(workspace, *arguments):
        seen.add(workspace._option("presolve"))
        return solve(workspace, *arguments)

    seen, solve = set(), HighsWorkspace.solve
    monkeypatch.setattr(HighsWorkspace, "solve", noting)
    model, _ = knapsack("highs", None, 50, integer=False)
    model.setOptionValue("presolve", given)
    mb.attach(model).protect("*", mb.Bands.budget(0.2, 3)).optimize(method)
    assert seen == {used}
