"""A user's own uncertainty set, against Gurobi's cone solver and against bands."""

import itertools

import gurobipy as gp
import numpy as np
import pytest

import mb_lazy as mb
from examples.ellipsoid import Ellipsoid

from ..enumeration import INF, Case, Row, Uncertainty, solve_by_enumeration
from ..models import build, knapsack


def cone_optimum(case, radius, env):
    model, x, _ = build(knapsack(case.kinds, rows=[]), "gurobi", env)
    for row in case.rows:
        norm = model.addVar()
        model.addQConstr(gp.quicksum((a * v) ** 2 for a, v in zip(row.a, x, strict=True)) <= norm * norm)
        model.addConstr(gp.LinExpr(row.a, x) + radius * norm <= row.upper)
    binaries, optima = [v for v, kind in zip(x, case.kinds, strict=True) if kind == "B"], []
    model.setAttr("VType", x, ["C"] * len(x))
    for values in itertools.product([0, 1], repeat=len(binaries)):
        for variable, value in zip(binaries, values, strict=True):
            variable.LB = variable.UB = value
        model.optimize()
        optima += [model.ObjVal] if model.SolCount else []
    return max(optima)


@pytest.mark.quick_for_each("kinds flipped", "solver method")
@pytest.mark.parametrize("method", ["auto", "cuts"])
@pytest.mark.parametrize("kinds", ["CCCCC", "BBBBB", "BBCCC"])
@pytest.mark.parametrize("flipped", [False, True])
def test_an_ellipsoid_matches_the_cone_program(kinds, flipped, method, solver, env):
    case = knapsack(kinds)
    rows = [Row([-a for a in row.a], lower=-row.upper) for row in case.rows] if flipped else case.rows
    robust = mb.attach(build(knapsack(kinds, rows=rows), solver, env)[0]).protect("*", Ellipsoid(0.3))
    assert robust.optimize(method).objective == pytest.approx(cone_optimum(case, 0.3, env), rel=1e-4)
    assert robust.check().is_robust
    assert not robust.check([1, 1, 0, 1, 0]).is_robust


class Box:
    def worst_case(self, nominal, x):
        return nominal + 0.1 * np.abs(nominal) * np.sign(x)


def test_an_oracle_for_the_objective_the_right_hand_side_and_rays(solver, env):
    box = {"deviations": [(-0.1, 0.1)]}
    rows = [Row(a, upper=3, uncertainty=Uncertainty(box, rhs=True)) for a in ([2, -2], [-2, 2])]
    case = Case([1, 2], [0, 0], [INF] * 2, "CC", rows, maximize=True, objective=Uncertainty(box))
    robust = mb.attach(build(case, solver, env)[0]).protect("*", Box(), rhs=True).protect_objective(Box())
    assert robust.optimize().objective == pytest.approx(solve_by_enumeration(case, env)[1])


@pytest.mark.parametrize(
    ("answer", "message"),
    [([1.0], "one number per coefficient"), ([np.nan] * 5, "nan"), (None, "finite|numbers")],
)
def test_bad_answers_are_refused(answer, message, env):
    class Broken:
        def worst_case(self, nominal, x):
            return answer

    robust = mb.attach(build(knapsack(), "gurobi", env)[0]).protect("*", Broken())
    with pytest.raises(mb.InputError, match=message):
        robust.optimize()
    with pytest.raises(mb.UnsupportedError, match="no compact form"):
        robust.optimize("compact")
