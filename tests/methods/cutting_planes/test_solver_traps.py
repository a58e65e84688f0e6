"""The ways in which a hand-written robust callback returns a wrong answer without an exception."""

import traceback
from types import SimpleNamespace

import numpy as np
import pytest
from gurobipy import GRB

import mb_lazy as mb
from mb_lazy.methods.cutting_planes.lazy_callback import LazyCuts
from mb_lazy.separation.separator import Separator

from ...enumeration import Case, Row, Uncertainty, solve_by_enumeration, worst_excess
from ...models import attached, build, knapsack, protect

MIPSOL = GRB.Callback.MIPSOL
RAY = [
    Row(a, upper=3, uncertainty=Uncertainty({"deviations": [-0.1, 0.1], "upper": [1, 1]}))
    for a in ([2, -2], [-2, 2])
]


def optimum(case, env):
    return pytest.approx(solve_by_enumeration(case, env)[1])


def test_an_lp_is_solved_although_no_lazy_callback_fires(env):
    case = knapsack("CCCCC")
    robust, x, _ = attached(case, "gurobi", env)
    with pytest.raises(mb.UnsupportedError, match="LP"), robust.callback():
        pass
    result = robust.optimize("cuts")
    assert result.objective == optimum(case, env)
    assert robust.model.ObjVal == result.objective
    assert [v.X for v in x] == list(result.solution.values())


@pytest.mark.quick_for_each("error kinds", "method")
@pytest.mark.parametrize("error", [ZeroDivisionError, KeyboardInterrupt])
@pytest.mark.parametrize("kinds", ["BBBBB", "CCCCC"])
def test_an_error_in_the_users_callback_is_raised_with_its_traceback(error, kinds, method, env):
    def broken(model, where):
        raise error

    robust, _, _ = attached(knapsack(kinds), "gurobi", env)
    with pytest.raises(error) as caught:
        robust.optimize(method, callback=broken)
    assert traceback.extract_tb(caught.value.__traceback__)[-1].name == "broken"
    assert robust.model.SolCount == 0
    assert robust.optimize(method).objective == optimum(knapsack(kinds), env)


@pytest.mark.parametrize("error", [MemoryError, KeyboardInterrupt])
def test_an_error_in_our_callback_is_raised(error, env, monkeypatch):
    def broken(*_):
        raise error

    monkeypatch.setattr(LazyCuts, "at_candidate", broken)
    robust, _, _ = attached(knapsack(), "gurobi", env)
    with pytest.raises(error):
        robust.optimize("cuts")
    with pytest.raises(error), robust.callback() as cb:
        robust.model.optimize(cb)
    assert robust.model.SolCount == 0


def test_terminate_does_not_keep_the_candidate_under_test(env):
    robust, x, _ = attached(knapsack(), "gurobi", env)
    for variable, value in zip(x, [1, 1, 0, 1, 0], strict=True):
        variable.Start = value
    assert worst_excess(knapsack(), np.array([1, 1, 0, 1, 0])) > 0
    result = robust.optimize("cuts", callback=lambda model, where: where == MIPSOL and model.terminate())
    assert result.status == "interrupted"
    assert robust.model.SolCount == 0 or robust.check().is_robust
    assert not result.solution or worst_excess(knapsack(), np.array(list(result.solution.values()))) <= 0


@pytest.mark.quick_for_each("kinds", "solver method")
@pytest.mark.parametrize("kinds", ["BBBBB", "CCCCC"])
def test_a_nominal_solve_first_does_not_come_back(kinds, solver, method, env):
    model, x, rows = build(case := knapsack(kinds), solver, env)
    model.optimize()
    robust = protect(mb.attach(model), case, x, rows)
    assert not robust.check().is_robust
    assert robust.optimize(method).objective == optimum(case, env)
    assert robust.check().is_robust


def test_lazy_constraints_is_set_for_the_solve_and_then_restored(env):
    robust, _, _ = attached(knapsack(), "gurobi", env)
    robust.model.optimize()
    with robust.callback() as cb:
        robust.model.optimize(cb)
    assert cb.result.objective == robust.model.ObjVal == optimum(knapsack(), env)
    assert robust.model.Params.LazyConstraints == 0


def test_a_wrapper_that_switches_lazy_constraints_off_is_caught(env):
    robust, _, _ = attached(knapsack(), "gurobi", env)
    with pytest.raises(Exception, match=r"(?i)lazy|robustness check"), robust.callback() as cb:
        robust.model.Params.LazyConstraints = 0
        robust.model.optimize(cb)
    assert robust.model.SolCount == 0


@pytest.mark.parametrize("kinds", ["CC", "II"])
def test_an_unbounded_nominal_model_is_bounded_by_cuts(kinds, solver, method, env):
    case = Case([1, 1], [0, 0], [np.inf] * 2, kinds, RAY, maximize=True)
    assert attached(case, solver, env)[0].optimize(method).objective == optimum(case, env)


@pytest.mark.parametrize(("rows", "status"), [(RAY, "optimal"), (RAY[:1], "unbounded")])
def test_the_lent_callback_copes_with_an_unbounded_nominal_model(rows, status, env):
    robust, _, _ = attached(Case([1, 1], [0, 0], [np.inf] * 2, "II", rows, maximize=True), "gurobi", env)
    with robust.callback() as cb:
        robust.model.optimize(cb)
    assert (cb.result.status, cb.result.objective) == (status, 14 if status == "optimal" else None)


def test_cuts_that_an_edit_makes_invalid_are_not_reused(env):
    robust, _, rows = attached(case := knapsack(), "gurobi", env)
    robust.optimize("cuts")
    for row, handle in zip(case.rows, rows, strict=True):
        row.uncertainty = Uncertainty({"deviations": [-0.1, 0.1, 0.25], "upper": [2, 0, 0]})
        robust.protect(handle, mb.Bands(**row.uncertainty.bands))
    assert robust.optimize("cuts").objective == optimum(case, env)


def fake_model(x):
    added = []
    return added, SimpleNamespace(
        cbGetSolution=lambda _: x,
        cbGet=lambda _: 0.0,
        cbLazy=lambda *cut: added.append(cut),
        terminate=lambda: None,
    )


def test_a_candidate_that_violates_a_known_cut_is_cut_again(env):
    robust, _, _ = attached(knapsack(), "gurobi", env)
    added, fake = fake_model([1, 1, 0, 1, 0])
    with robust.callback() as cb:
        cb(fake, MIPSOL)
        once = len(added)
        cb(fake, MIPSOL)
        robust.model.optimize(cb)
    assert len(added) == 2 * once > 0


def test_other_events_are_ignored(env):
    robust, _, _ = attached(knapsack(), "gurobi", env)
    with robust.callback() as cb:
        cb(None, GRB.Callback.POLLING)
        robust.model.optimize(cb, wheres=[MIPSOL])
    assert cb.result.objective == optimum(knapsack(), env)


def test_a_solver_that_ignores_cuts_ends_numeric_without_a_solution(solver, env, monkeypatch):
    honest = Separator.cuts
    monkeypatch.setattr(
        Separator, "cuts", lambda *arguments: (cuts := honest(*arguments))._replace(rhs=cuts.rhs + 50)
    )
    for kinds in ("CCCCC", "BBBBB"):
        robust, _, _ = attached(knapsack(kinds), solver, env)
        result = robust.optimize("cuts")
        assert result.status == "numeric"
        assert not result.solution or robust.check(result).is_robust
        assert solver == "highs" or robust.model.SolCount == 0


def test_misuse_of_the_lent_callback_is_reported(env):
    robust, _, rows = attached(knapsack(), "gurobi", env)
    with pytest.raises(mb.InputError, match="never ran"), robust.callback():
        robust.model.optimize()
    assert robust.model.SolCount == 0
    with pytest.raises(mb.SolverError, match="robustness check"), robust.callback() as cb:
        robust.model.optimize(cb)
        robust.model.reset()
        robust.model.optimize()
    with pytest.raises(mb.InputError, match="edited"), robust.callback() as cb:
        rows[0].RHS = 40
        robust.model.optimize(cb)
    with pytest.raises(mb.InputError, match="under way"), robust.callback():
        robust.optimize()
