import copy

import gurobipy as gp
import pytest

import mb_lazy as mb

from ..conftest import slow
from ..enumeration import solve_by_enumeration
from ..models import attached, knapsack, random_case


@pytest.mark.parametrize("solver", ["highs", *slow("gurobi")])
def test_conflicts_are_infeasible_and_minimal(solver, env):
    def status(case, names):
        part = copy.copy(case)
        part.rows = [row for i, row in enumerate(case.rows) if f"r{i}" in names]
        return solve_by_enumeration(part, env)[0]

    cases = [case for case in map(random_case, range(150)) if not case.extras and len(case.rows) > 2]
    infeasible = [case for case in cases if (solve_by_enumeration(case, env) or [""])[0] == "infeasible"]
    assert len(infeasible) > 5
    for case in infeasible:
        conflict = attached(case, solver, env)[0].conflict()
        assert (conflict.is_minimal, status(case, conflict.rows)) == (True, "infeasible")
        assert all(status(case, set(conflict.rows) - {name}) != "infeasible" for name in conflict.rows)
    with pytest.raises(mb.InputError, match="no conflict"):
        attached(knapsack(), solver, env)[0].conflict()


def test_the_users_lazy_constraints_take_part(model):
    x = model.addVars(3, vtype="B", obj=[1, 2, 3], name="x")
    model.addConstr(10 * x[0] + 10 * x[1] <= 21, "cap")
    model.addConstr(x[2] >= 1, "orders")
    model.addConstr(x[0] <= 1, "idle")
    model.Params.LazyConstraints, model.Params.Cutoff = 1, 50

    def needs_both(model, where):
        if where == gp.GRB.Callback.MIPSOL and sum(model.cbGetSolution([x[0], x[1]])) < 1.5:
            model.cbLazy(x[0] + x[1] >= 2 * x[2])

    robust = mb.attach(model).protect("cap", mb.Bands.budget(0.2, 1))
    model.update()
    before = model.Fingerprint
    assert robust.conflict(callback=needs_both).rows == ("cap", "orders")
    assert (model.Fingerprint, model.Params.Cutoff) == (before, 50)
    assert robust.nominal(callback=needs_both).objective == 6
    with pytest.warns(mb.ModelWarning, match="callback="), pytest.raises(mb.InputError, match="no conflict"):
        robust.conflict()
    with pytest.warns(mb.ModelWarning, match="callback="):
        assert robust.nominal().objective == 3
