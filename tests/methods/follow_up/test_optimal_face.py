"""The ordinary day from the optimal face on HiGHS, against a second solve from cold on Gurobi."""

import highspy
import numpy as np
import pytest

import mb_lazy as mb
from benchmarks.planning_models import dispatch, production
from mb_lazy.methods.routes import at_once

from ...conftest import slow


@pytest.mark.filterwarnings("ignore::mb_lazy.ModelWarning")
@pytest.mark.parametrize("sense", [1, -1])
@pytest.mark.parametrize("make", [*slow(lambda: dispatch(8)), lambda: production(2, 6)])
def test_it_is_as_cheap_and_keeps_the_duals(make, sense, monkeypatch):
    stated = make()
    model = stated.robust.model
    cost = sense * np.array(model.getAttr("Obj"))
    model.setAttr("Obj", model.getVars(), cost)
    model.ModelSense = sense
    cold = stated.robust.optimize()
    monkeypatch.setattr(at_once, "cheapest_at_nominal", None)
    quick = stated.robust.optimize(solver="highs")
    assert quick.objective == pytest.approx(cold.objective)
    assert cost @ list(quick.solution.values()) == pytest.approx(
        cost @ list(cold.solution.values()), rel=1e-5
    )
    assert stated.robust.check(quick).is_robust


def test_a_highs_model_shows_that_plan_and_its_duals():
    def solved(first):
        h = highspy.Highs()
        h.silent()
        make, stock = (
            h.addVariables(4, obj=obj, name_prefix=name) for name, obj in (("make", 3), ("stock", 1))
        )
        for t, demand in enumerate([first, 60, 80, 50]):
            h.addConstr((stock[t - 1] if t else 0) + make[t] - stock[t] == demand, name=f"balance{t}")
        robust = mb.attach(h).protect_against("demand", mb.Bands.budget(9, 1), rhs="balance*", scale=1)
        return h, robust.adapt("stock*").adapt("make*", on={"demand": mb.past()}).optimize()

    h, result = solved(40)
    assert h.getSolution().col_value == pytest.approx(list(result.solution.values()))
    assert h.getSolution().row_dual[0] == pytest.approx(solved(41)[1].objective - result.objective)
