"""Growth, forced on for small models, against all slopes at once and against a copy for each scenario."""

import pickle

import gurobipy as gp
import numpy as np
import pytest

import mb_lazy as mb
from benchmarks.planning_models import ENV, depots, dispatch, production
from mb_lazy.methods import log_lines, progress
from mb_lazy.methods.growth import loop
from mb_lazy.methods.growth.loop import Growth
from mb_lazy.methods.routes import at_once
from mb_lazy.statements.extension import slopes

from ...conftest import batches, slow
from ...statements.named_data.test_against_copies import disagreements

pytestmark = pytest.mark.filterwarnings("ignore::mb_lazy.ModelWarning")
MODELS = {
    "production": lambda: production(2, 7),
    "dispatch": lambda: dispatch(6),
    "depots": lambda: depots(3, 5),
}


@pytest.mark.parametrize("first", batches(60, 3, quick=1))
def test_random_functions_match_their_copies(first, env):
    assert [found for seed in range(first, first + 3) for found in disagreements(seed, env)] == []


@pytest.mark.quick_for_each("name", "solver")
@pytest.mark.parametrize("name", MODELS)
def test_run_to_the_end_it_gives_the_optimum_of_all_slopes(name, solver):
    stated = MODELS[name]()
    whole = stated.robust.optimize("compact", solver=solver)
    result = stated.robust.optimize(solver=solver)
    assert (result.status, result.objective) == ("optimal", pytest.approx(whole.objective, rel=1e-4))
    assert result.rules.keys() == whole.rules.keys()


@pytest.mark.quick_for_each("name", "solver")
@pytest.mark.parametrize("name", MODELS)
def test_within_a_gap_the_plan_is_robust_and_the_bound_true(name, solver):
    stated = MODELS[name]()
    robust, best = stated.robust, stated.robust.optimize("compact", solver=solver).objective
    result = robust.optimize(gap=0.3, solver=solver)
    assert (result.status, result.method) == ("optimal", "growth")
    assert 0.7 * result.objective <= result.bound <= best * (1 + 1e-6) <= result.objective * (1 + 2e-4)
    violation, cost = stated.replay(result, 10)
    assert violation < 1e-5 and cost <= result.objective * (1 + 1e-9)
    check = robust.check()
    assert check.is_robust and check.objective == pytest.approx(result.objective)
    assert robust.simulate(stated.nominal.ravel() * np.full((5, 1), 1.01)).protection == 1
    assert pickle.loads(pickle.dumps(result)).ideal == result.bound
    if solver == "gurobi":
        assert robust.model.ObjVal == pytest.approx(result.objective)


def slow_to_ramp(demand):
    """A surprise of 20 takes four weeks to make up for, and the last week must end with no stock."""
    m = gp.Model(env=ENV)
    make, stock = m.addVars(10, lb=95, ub=105, obj=1, name="make"), m.addVars(10, lb=-50, name="stock")
    m.addConstrs(stock.get(t - 1, 0) + make[t] - stock[t] == demand[t] for t in range(10))
    m.addRange(stock[9], -0.5, 0.5)
    return m, make


def ramping(deviation=0.2):
    robust = mb.trace(slow_to_ramp, np.full(10, 100.0))
    robust.protect_against("demand", mb.Bands.budget(deviation, 1), scale={0: 100, 1: 100})
    return robust.adapt("stock*").adapt("make*", on={"demand": mb.past()})


def test_a_sparse_rule_that_is_infeasible_says_nothing(solver):
    short = ramping().adapt("make*", on={"demand": mb.past(memory=2)})
    assert short.optimize("compact", solver=solver).status == "infeasible"
    assert ramping().optimize(solver=solver).objective == pytest.approx(1000 + 20 - 0.5)
    for hopeless in (short, ramping(0.9)):
        result = hopeless.optimize(solver=solver, gap=0.1)
        assert (result.status, result.bound, result.solution) == ("infeasible", None, {})
    assert "no plan survives" in result.reason


def test_an_equality_that_no_slope_can_balance_is_refused():
    robust = ramping().adapt("stock*", on={"demand": mb.past()})
    with pytest.raises(mb.UnsupportedError, match="nothing in it is free to balance"):
        robust.optimize(gap=0.1)


@pytest.mark.parametrize("gap", [*slow(None), 0.3])
def test_the_users_callback_holds_in_every_round(gap):
    robust = depots(3, 5).robust
    model, opened = robust.model, robust.model.getVars()[:3]
    model.Params.LazyConstraints = 1

    def open_all(model, where):
        if where == gp.GRB.Callback.MIPSOL and sum(model.cbGetSolution(opened)) < 2.5:
            model.cbLazy(gp.quicksum(opened) >= 3)

    free, best = (robust.optimize("compact", callback=callback).objective for callback in (None, open_all))
    result = robust.optimize(callback=open_all, gap=gap)
    assert free < best and [x.X for x in opened] == pytest.approx([1, 1, 1])
    assert best * (1 - 2e-4) <= result.objective <= best / (1 - (gap or 2e-4))


@pytest.mark.parametrize("solver", ["highs", *slow("gurobi")])
def test_the_time_limit_leaves_the_best_plan_and_a_bound(monkeypatch, solver):
    stated, late, clock, widen = dispatch(8), [0.0], progress.clock, Growth._wider

    def wider(*arguments):
        late[0] = 1000.0
        return widen(*arguments)

    best = stated.robust.optimize("compact", solver=solver).objective
    monkeypatch.setattr(progress, "clock", lambda: clock() + late[0])
    monkeypatch.setattr(Growth, "_wider", wider)
    result = stated.robust.optimize(time_limit=500, solver=solver)
    assert result.status == "time_limit" and result.bound <= best < result.objective
    assert stated.robust.check().is_robust and stated.replay(result, 4)[0] < 1e-5


@pytest.mark.parametrize(("limit", "takes_all_next"), [(1000, False), (1e9, True)])
def test_all_slopes_wait_for_another_round_if_they_would_run_out_of_time(monkeypatch, limit, takes_all_next):
    def slowly(growth, problem, open_job):
        late[0] += 100
        rounds.append(problem)
        return solve(growth, problem, open_job)

    robust, late, rounds, clock, solve = dispatch(24).robust, [0.0], [], progress.clock, Growth._solve
    monkeypatch.setattr(progress, "clock", lambda: clock() + late[0])
    monkeypatch.setattr(Growth, "_solve", slowly)
    monkeypatch.setattr(loop, "_WORTH_A_ROUND", 0.0)
    robust.optimize(time_limit=limit, gap=0, solver="highs")
    assert (len(rounds) == 1) == takes_all_next
    assert robust.check().is_robust


def test_the_total_time_counts_the_search_for_the_cheapest_ordinary_day(monkeypatch):
    def slowly(*arguments):
        late[0] += 1000
        return cheapest(*arguments)

    late, clock, cheapest = [0.0], progress.clock, at_once.cheapest_on_the_face
    monkeypatch.setattr(progress, "clock", lambda: clock() + late[0])
    monkeypatch.setattr(at_once, "cheapest_on_the_face", slowly)
    assert dispatch(6).robust.optimize("compact", solver="highs").stats.total_seconds >= 1000


def test_what_would_not_fit_in_memory_is_refused_beforehand(monkeypatch):
    robust = dispatch(12).robust
    monkeypatch.setattr(slopes, "usable_bytes", lambda: 3e6)
    for method in ("auto", "compact"):
        with pytest.raises(mb.InputError, match=r"\d+ slopes.*GB.*gap= or time_limit="):
            robust.optimize(method, solver="highs")
    result = robust.optimize(gap=0, solver="highs")
    assert result.status == "memory_limit" and result.bound < result.objective
    assert robust.check(result).is_robust and "up to" in str(robust.describe())


def test_check_refuses_a_slope_that_the_rules_do_not_allow():
    robust = production(2, 7).robust
    result = robust.optimize(gap=0.3)
    result.rules["make[0,3]"]["demand[0,2]"] += 0.5
    assert not robust.check(result).is_robust
    result.rules["make[0,3]"]["demand[0,5]"] = 1.0
    with pytest.raises(mb.InputError, match="not allowed here"):
        robust.check(result)


def test_the_log_has_a_line_for_each_round(tmp_path):
    robust = dispatch(6).robust
    robust.model.Params.LogToConsole, robust.model.Params.LogFile = 0, str(tmp_path / "log")
    robust.model.Params.OutputFlag = 1
    robust.optimize(solver="highs", time_limit=100)
    text = (tmp_path / "log").read_text()
    assert "Slopes" in text and text.count("Robust result") == text.count("Uncertain:") == 1


def test_a_long_step_shows_that_it_is_running(monkeypatch, capfd):
    monkeypatch.setattr(log_lines, "_QUIET", 1e-3)
    robust = dispatch(6).robust
    robust.model.Params.OutputFlag = 1
    robust.optimize(solver="highs", gap=0)
    assert "working" in capfd.readouterr().out


def test_all_slopes_are_not_built_if_there_is_no_time_for_them(monkeypatch):
    monkeypatch.setattr("mb_lazy.statements.large_rules.stated._SECONDS_PER_TERM", 10.0)
    robust = dispatch(6).robust
    result = robust.optimize("compact", time_limit=100)
    assert (result.status, result.objective) == ("time_limit", None) and "126 slopes" in result.reason
    result = robust.optimize(time_limit=100, gap=0)
    assert result.status == "time_limit" and robust.check().is_robust


@pytest.mark.parametrize("name", ["production", *slow("dispatch", "depots")])
def test_a_maximised_objective_has_its_bound_above(name):
    robust = MODELS[name]().robust
    best, model = robust.optimize("compact").objective, robust.model
    robust.model.setAttr("Obj", model.getVars(), [-x.Obj for x in model.getVars()])
    model.ModelSense = gp.GRB.MAXIMIZE
    for gap in (0.3, 0.001):
        result = robust.optimize(gap=gap)
        assert result.objective * (1 + 2e-4) <= -best <= result.bound + 2e-4 * best
        assert result.status == "optimal" and result.bound <= result.objective * (1 - gap)
