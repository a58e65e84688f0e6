"""Solves that are stopped early."""

import os
import signal
import threading
import time
from contextlib import suppress
from itertools import count, pairwise

import numpy as np
import pytest
from gurobipy import GRB

import mb_lazy as mb
from mb_lazy import builders
from mb_lazy.solvers.gurobi.workspace import GurobiWorkspace
from mb_lazy.solvers.highs.workspace import HighsWorkspace

from ..models import attached, build, knapsack


def hard_knapsack(solver, env):
    weights = np.random.default_rng(0).integers(100, 1000, (12, 60))
    built = builders.knapsack(weights.mean(axis=0), weights, weights.sum(axis=1) / 2, solver=solver, env=env)
    if solver == "highs":
        built.model.setOptionValue("mip_rel_gap", 0.0)
    return mb.attach(built.model).protect(built.rows, mb.Bands.budget(0.05, 5), variables=built.x[:40])


def assert_stopped_safely(robust, result, status):
    assert result.status == status
    if result.solution:
        assert robust.check(result).is_robust
        assert result.bound is None or result.bound >= result.objective


@pytest.mark.quick_for_each("solver", "method")
def test_the_solvers_time_limit_is_respected_and_restored(solver, method, env):
    robust = hard_knapsack(solver, env)
    (robust.model.setParam if solver == "gurobi" else robust.model.setOptionValue)(
        "TimeLimit" if solver == "gurobi" else "time_limit", 0.3
    )
    assert_stopped_safely(robust, robust.optimize(method), "time_limit")
    assert solver == "highs" or robust.model.Params.TimeLimit == 0.3


def test_the_time_limit_covers_all_rounds_and_leaves_a_valid_bound(solver, env):
    class SlowBall:
        def worst_case(self, nominal, x):
            time.sleep(0.03)
            return nominal + 2 * x / (np.linalg.norm(x) or 1)

    model, _, rows = build(knapsack("CCCCC"), solver, env)
    robust = mb.attach(model).protect(rows[0], SlowBall())
    stopped = robust.optimize("cuts", time_limit=0.08)
    assert (stopped.status, stopped.solution) == ("time_limit", {})
    with pytest.raises(mb.InputError, match="no solution"):
        robust.check()
    assert stopped.bound is None or stopped.bound >= robust.optimize().objective


@pytest.mark.quick_for_each("solver", "method")
def test_node_and_solution_limits(solver, method, env):
    names = {"gurobi": ("NodeLimit", "SolutionLimit"), "highs": ("mip_max_nodes", "mip_max_improving_sols")}
    for name, status in zip(names[solver], ("node_limit", "solution_limit"), strict=True):
        robust = hard_knapsack(solver, env)
        (robust.model.setParam if solver == "gurobi" else robust.model.setOptionValue)(name, 2)
        assert_stopped_safely(robust, robust.optimize(method), status)


@pytest.fixture
def ctrl_c():
    before = signal.signal(
        signal.SIGINT, signal.default_int_handler
    )  # a background job starts with it ignored
    yield lambda: signal.raise_signal(signal.SIGINT)
    assert signal.signal(signal.SIGINT, before) is signal.default_int_handler


@pytest.mark.quick_for_each("solver", "method")
def test_ctrl_c(solver, method, env, ctrl_c):
    def press_once(*_):
        if not pressed:
            pressed.append(True)
            ctrl_c()

    robust, pressed, keywords = hard_knapsack(solver, env), [], {}
    if solver == "highs":
        robust.model.cbMipInterrupt.subscribe(press_once)
    else:
        keywords["callback"] = lambda _, where: where == GRB.Callback.MIP and press_once()
    assert_stopped_safely(robust, robust.optimize(method, **keywords), "interrupted")


@pytest.mark.parametrize("kinds", ["BBBBB", "CCCCC"])
def test_ctrl_c_is_heard_at_the_end_of_any_run(kinds, solver, env, ctrl_c, monkeypatch):
    def counting(workspace, *arguments):
        outcome = solve(workspace, *arguments)
        if next(runs) == last:
            ctrl_c()
        return outcome

    kind = GurobiWorkspace if solver == "gurobi" else HighsWorkspace
    solve, runs, last = kind.solve, count(), None
    monkeypatch.setattr(kind, "solve", counting)
    assert attached(knapsack(kinds), solver, env)[0].optimize().status == "optimal"
    for last in range(next(runs)):  # noqa: B007
        runs, robust = count(), attached(knapsack(kinds), solver, env)[0]
        assert_stopped_safely(robust, robust.optimize(), "interrupted")


def test_ctrl_c_is_heard_in_gurobis_last_moment(env, ctrl_c):
    def press_when_solved(model, where):
        if where == GRB.Callback.MESSAGE and "Optimal objective" in model.cbGet(GRB.Callback.MSG_STRING):
            ctrl_c()

    robust = attached(knapsack("CCCCC"), "gurobi", env)[0]
    assert robust.optimize("compact", callback=press_when_solved).status == "interrupted"


@pytest.mark.slow
@pytest.mark.parametrize("delay", np.linspace(0, 0.3, 13))
def test_ctrl_c_at_any_moment(delay, solver, env, ctrl_c):
    weights = np.random.default_rng(0).integers(100, 1000, (30, 250))  # it would take days
    built = builders.knapsack(weights.mean(axis=0), weights, weights.sum(axis=1) / 2, solver=solver, env=env)
    robust = mb.attach(built.model).protect(built.rows, mb.Bands.budget(0.3, 25))
    with suppress(KeyboardInterrupt):  # before the solve has begun
        threading.Timer(delay, os.kill, (os.getpid(), signal.SIGINT)).start()
        result = robust.optimize(time_limit=120)
        assert (result.status, result.stats.total_seconds < 120) == ("interrupted", True)


def test_the_search_for_rays_shares_one_time_limit(env, monkeypatch):
    def recording(workspace, seconds, *rest):
        granted.append(seconds)
        return solve(workspace, seconds, *rest)

    granted, solve = [], HighsWorkspace.solve
    monkeypatch.setattr(HighsWorkspace, "solve", recording)  # on Gurobi, only the rays go to HiGHS
    built = builders.from_matrices([1, 1, 1], [[-1, -1, -1]], 3, maximize=True, env=env)
    robust = mb.attach(built.model).protect("*", mb.Bands([-4], upper=[1]))  # one -1 may turn into 3
    robust.optimize("cuts", time_limit=50)
    assert len(granted) > 1
    assert all(later < earlier for earlier, later in pairwise(granted))
