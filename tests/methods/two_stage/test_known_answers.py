import copy
import json
import pickle

import numpy as np
import pytest

import mb_lazy as mb

from .cases import CASES, CORNERS, published, stated

pytestmark = pytest.mark.filterwarnings("error::mb_lazy.ModelWarning")


@pytest.mark.quick_for_each("name", "solver")
@pytest.mark.parametrize("name", CASES)
def test_values(name, solver):
    robust, value = stated(name), CASES[name][-1]
    result = robust.optimize(solver=solver, gap=0)
    assert (result.status, result.method) == ("optimal", "scenarios")
    assert (result.objective, result.bound) == pytest.approx((value, value))
    assert (check := robust.check()).is_robust
    assert (check.objective, check.other_violations) == (pytest.approx(value), {})
    if solver == "gurobi":
        assert robust.model.ObjVal == pytest.approx(value)
        assert {
            x.VarName: x.X for x in robust.model.getVars() if x.VarName in result.solution
        } == result.solution


def cheapest_shipping(result, demand):
    model = published(demand)
    model.update()
    for x in model.getVars():
        if not x.VarName.startswith("ship"):
            x.LB = x.UB = result.solution[x.VarName]
    model.optimize()
    return model.ObjVal


def cost_of(values):
    model = published([0, 0, 0])
    model.update()
    return sum(x.Obj * values[x.VarName] for x in model.getVars())


def test_each_day_gets_its_cheapest_reply():
    result = stated("published").optimize()
    assert cost_of(result.solution) == pytest.approx(cheapest_shipping(result, [206, 274, 220]))
    for demand in ([230, 280, 200], [100, 300, 260]):
        assert cost_of(result.decide(demand=demand)) == pytest.approx(cheapest_shipping(result, demand))
    with pytest.raises(mb.InputError, match=r"no reply.*'R6'"):
        result.decide(demand=[400, 400, 400])


def test_scenarios_are_lines_of_the_set_and_the_dearest_comes_first():
    result = stated("published").optimize()
    lines = [206, 274, 220] + 40 * np.array(CORNERS)
    costs = [cost_of(result.decide(**scenario)) for scenario in result.scenarios]
    assert all(np.isclose(lines, list(scenario.values())).all(axis=1).any() for scenario in result.scenarios)
    assert list(result.scenarios[0]) == ["demand[0]", "demand[1]", "demand[2]"]
    assert costs == pytest.approx(sorted(costs, reverse=True))
    assert costs[0] == pytest.approx(33680)


def test_a_result_can_be_stored():
    result = stated("published").optimize()
    decided = result.decide(demand=[230, 280, 200])
    for twin in (pickle.loads(pickle.dumps(result)), copy.deepcopy(result)):
        assert cost_of(twin.decide(demand=[230, 280, 200])) == pytest.approx(cost_of(decided))
    stored = json.loads(result.to_json())
    assert (stored["ideal"], stored["scenarios"]) == (pytest.approx(33680), list(result.scenarios))


@pytest.mark.quick_for_each("money goods", "solver")
@pytest.mark.parametrize(("money", "goods"), [(1e-7, 1), (1e9, 1), (1, 1e-6), (1, 1e8), (1e6, 1e-5)])
def test_units_do_not_matter(money, goods, solver):
    def build(demand):
        matrix = [[-1, 1, 1], [0, -1, 0], [0, 0, -1]]
        cost = money / goods * np.array([1, 900, 0.001])
        return mb.builders.from_matrices(cost, matrix, [0, -demand[0], -demand[1]], solver=solver)

    robust = mb.trace(build, demand=goods * np.array([100, 110])).protect_against(
        "demand", mb.Bands.budget(0.5, 1)
    )
    result = robust.adapt(["x[1]", "x[2]"], rule="exact").optimize()
    assert (result.objective / money, result.solution["x[0]"] / goods) == pytest.approx((135265.11, 265))
