"""What users do around a solve: callbacks, limits, interrupts, detaching, threads and licences."""

import gc
import os
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import gurobipy as gp
import numpy as np
import pytest
from gurobipy import GRB

import mb_lazy as mb
from mb_lazy import builders
from mb_lazy.solvers.highs.workspace import HighsWorkspace

from .enumeration import Row, Uncertainty, solve_by_enumeration
from .models import BANDS, attached, build, knapsack, protect

FORCED = Uncertainty({"deviations": [-0.3, 0.05], "lower": [1, 0], "upper": [1, 1]})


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


@pytest.fixture
def size_limited(env):
    with gp.Model(env=env) as probe:
        probe.addVars(2001)
        try:
            probe.optimize()
        except gp.GurobiError:
            return
    pytest.skip("needs Gurobi's size-limited licence")


def test_the_users_lazy_constraints_hold_beside_ours(method, env):
    def at_most_one_of_the_first_three(model, where):
        if where == GRB.Callback.MIPSOL and sum(model.cbGetSolution(x[:3])) > 1.5:
            model.cbLazy(gp.quicksum(x[:3]) <= 1)

    robust, x, _ = attached(case := knapsack(), "gurobi", env)
    case.rows.append(Row([1, 1, 1, 0, 0], upper=1))
    expected = solve_by_enumeration(case, env)[1]
    assert robust.optimize(method).objective > expected
    assert robust.optimize(method, callback=at_most_one_of_the_first_three).objective == expected
    with robust.callback(at_most_one_of_the_first_three) as cb:
        robust.model.optimize(cb)
    assert cb.result.objective == expected


def test_highs_subscribers_run_and_their_errors_are_raised(method, env):
    robust, _, _ = attached(knapsack(), "highs", env)
    robust.model.cbMipImprovingSolution.subscribe(lambda event: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        robust.optimize(method)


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


def test_node_and_solution_limits(solver, method, env):
    names = {"gurobi": ("NodeLimit", "SolutionLimit"), "highs": ("mip_max_nodes", "mip_max_improving_sols")}
    for name, status in zip(names[solver], ("node_limit", "solution_limit"), strict=True):
        robust = hard_knapsack(solver, env)
        (robust.model.setParam if solver == "gurobi" else robust.model.setOptionValue)(name, 2)
        assert_stopped_safely(robust, robust.optimize(method), status)


def test_ctrl_c(solver, method, env):
    robust = hard_knapsack(solver, env)
    robust.optimize(time_limit=0)
    timer = threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT))
    before = signal.signal(
        signal.SIGINT, signal.default_int_handler
    )  # a background job starts with it ignored
    try:
        timer.start()
        assert_stopped_safely(robust, robust.optimize(method, time_limit=60), "interrupted")
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, before)


@pytest.mark.parametrize("fails", [False, True])
@pytest.mark.parametrize("kinds", ["BBBBB", "CCCCC"])
def test_detach_leaves_the_model_and_its_parameters_as_they_were(fails, kinds, solver, method, env, tmp_path):
    def written():
        if solver == "highs":
            model.writeModel(str(tmp_path / "m.mps"))
            model.writeOptions(str(tmp_path / "m.prm"))
        else:
            model.write(str(tmp_path / "m.mps"))
            model.write(str(tmp_path / "m.prm"))
        return (tmp_path / "m.mps").read_text(), (tmp_path / "m.prm").read_text()

    case = knapsack(kinds, objective=Uncertainty(BANDS))
    case.rows += [Row([2, 3, 4, 0, 0], 1, 8, FORCED), Row([2, 0, 4, 3, 3], lower=2, uncertainty=FORCED)]
    model, x, rows = build(case, solver, env)
    before = written()
    robust = protect(mb.attach(model), case, x, rows)
    assert robust.optimize(method, time_limit=100).status == "optimal"
    if fails:
        with pytest.raises((ZeroDivisionError, mb.UnsupportedError)):
            robust.optimize(method, time_limit=50, callback=lambda *_: 1 / 0)
    robust.detach()
    robust.detach()
    assert written() == before
    with pytest.raises(mb.InputError, match="detached"):
        robust.optimize()


def test_two_models_in_two_threads(solver, env):
    def solve_often(case):
        with gp.Env(params={"OutputFlag": 0}) as own:
            return {round(attached(case, solver, own)[0].optimize("cuts").objective, 6) for _ in range(15)}

    cases = [knapsack(), knapsack("CCCCC", cost=[1, 2, 3, 4, 5])]
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(solve_often, cases)) == [
            {round(solve_by_enumeration(c, env)[1], 6)} for c in cases
        ]


def test_a_second_attach(solver, env):
    robust, _, _ = attached(knapsack(objective=FORCED), solver, env)
    robust.optimize("compact")
    model = robust.model
    with pytest.raises(mb.InputError, match="already attached"):
        mb.attach(model)
    if solver == "gurobi":
        with pytest.raises(mb.InputError, match="copied or written while"):
            mb.attach(model.copy())
    del robust
    gc.collect()
    nominal = knapsack(rows=[Row(row.a, upper=row.upper) for row in knapsack().rows])
    assert mb.attach(model).optimize().objective == pytest.approx(solve_by_enumeration(nominal, env)[1])


def test_the_library_is_silent(solver, method, env, capfd):
    for kinds in ("BBBBB", "CCCCC"):
        attached(knapsack(kinds), solver, env)[0].optimize(method, time_limit=9)
    assert capfd.readouterr() == ("", "")


def test_the_licence_message_names_sizes_and_ways_out(size_limited, env):
    built = builders.power_assignment(95, 153, 11, env=env)
    robust = mb.attach(built.model).protect(built.rows, mb.Bands([-0.1, 0.1], upper=[2, 2]))
    with pytest.raises(
        mb.LicenceError, match=r"2,000 rows.*153 rows and 95 columns.*3,519 rows.*'cuts'.*HiGHS"
    ):
        robust.optimize("compact")
    assert robust.optimize().status == "optimal"


@pytest.mark.parametrize("method", ["auto", "cuts"])
def test_cuts_make_room_for_each_other_within_the_licence(size_limited, method, env):
    def solved(solver):
        built = builders.power_assignment(60, 1900, 8, solver=solver, env=env)
        return mb.attach(built.model).protect(built.rows, mb.Bands.budget(0.15, 3)).optimize(method)

    assert solved("gurobi").objective == pytest.approx(solved("highs").objective, rel=1e-5)


def test_auto_turns_to_highs_beyond_the_licence(size_limited, env, tmp_path):
    builders.power_assignment(30, 2100, 5, env=env).model.write(str(tmp_path / "big.lp"))
    (tmp_path / "u.toml").write_text('[[protect]]\nrows = "serve[*]"\ndeviation = 0.1\ngamma = 2\n')
    result = mb.solve_file(tmp_path / "big.lp", tmp_path / "u.toml")
    assert (result.status, result.solver, next(iter(result.solution))) == ("optimal", "highs", "power[0]")
    with pytest.raises(mb.LicenceError, match="2,100 rows"):
        mb.solve_file(tmp_path / "big.lp", tmp_path / "u.toml", solver="gurobi")


def test_a_disposed_model(env):
    with gp.Model(env=env) as model:
        robust = mb.attach(model)
    with pytest.raises(mb.InputError, match="disposed"):
        robust.optimize()
    robust.detach()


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
