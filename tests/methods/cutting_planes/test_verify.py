"""A big M must not turn the solver's tolerance for integers into a better optimum."""

import gurobipy as gp
import pytest

import mb_lazy as mb

MINUTES = {
    ("depot", "a"): 10,
    ("depot", "c"): 25,
    ("a", "b"): 10,
    ("b", "a"): 22,
    ("b", "c"): 44,
    ("c", "b"): 22,
}


def tour(minutes, big, env):
    model = gp.Model(env=env)
    drive, finish = model.addVars(minutes, vtype="B"), model.addVar(obj=1)
    arrive = model.addVars("abc", name="arrive")
    model.addConstrs(drive.sum("*", j) == 1 for j in "abc")
    model.addConstrs(drive.sum(i, "*") <= 1 for i in ["depot", *"abc"])
    model.addConstrs(
        (arrive[j] >= arrive.get(i, 0) + minutes[i, j] - big * (1 - drive[i, j]) for i, j in minutes), "leg"
    )
    model.addConstrs(finish >= arrive[j] for j in "abc")
    return model


def solved(big, method, solver, env):
    robust = mb.trace(tour, minutes=MINUTES, big=big, env=env).protect_against(
        "minutes", mb.Bands.budget(0.5, 1)
    )
    return robust.adapt("arrive*").optimize(method, solver=solver)


@pytest.mark.quick_for_each("big", "solver", "method")
@pytest.mark.parametrize("big", [1e6, 1e7])
def test_a_big_m_gives_the_true_optimum(big, method, solver, env):
    result = solved(big, method, solver, env)
    assert (result.status, result.objective) == ("optimal", pytest.approx(25 + 22 + 22 + 25 / 2, abs=0.02))


def test_if_the_solver_cannot_do_better_the_reason_names_the_row(env, monkeypatch):
    monkeypatch.setattr("mb_lazy.solvers.gurobi.workspace._HARDER", ())
    result = solved(1e7, "compact", "gurobi", env)
    assert result.status == "numeric"
    assert "leg[" in result.reason and "big M" in result.reason
