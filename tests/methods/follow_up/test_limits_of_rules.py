import gurobipy as gp
import numpy as np
import pytest
import scipy.optimize

import mb_lazy as mb

from ..two_stage.cases import CASES, ENV, stated

pytestmark = pytest.mark.filterwarnings("error::mb_lazy.ModelWarning")


def test_a_dear_rule_is_named_with_its_remedy():
    with pytest.warns(mb.ModelWarning, match=r"reach 120.* 20\..*rule='exact'"):
        result = stated("orders", "affine").optimize()
    assert (result.objective, result.ideal) == pytest.approx((120, 20))


def test_a_rule_that_loses_nothing_gets_no_warning():
    result = stated("ring", "affine").optimize()
    assert (result.objective, result.ideal) == pytest.approx((128, 128))


def test_stock_that_sees_all_is_not_blamed_for_the_lack_of_foresight():
    def build(demand):
        m = gp.Model(env=ENV)
        make, stock = m.addVars(4, obj=1, name="make"), m.addVars(4, obj=2, name="stock")
        m.addConstrs(stock.get(t - 1, 0) + make[t] - stock[t] == demand[t] for t in range(4))
        return m

    robust = (
        mb.trace(build, demand=[100.0] * 4).protect_against("demand", mb.Bands.budget(0.3, 2)).adapt("stock*")
    )
    for t in range(1, 4):
        robust.adapt(f"make[{t}]", on={"demand": range(t)})
    result = robust.optimize()
    assert result.ideal < 0.95 * result.objective


def test_without_adapting_variables_there_is_no_ideal():
    build, data, *_ = CASES["published"]
    assert mb.trace(build, **data).protect_against("demand", mb.Bands.budget(0.1, 1)).optimize().ideal is None


def test_rules_may_be_at_fault():
    assert "affine rules may be at fault" in stated("outages", "affine").optimize().reason


@pytest.mark.parametrize("rule", ["affine", "exact"])
def test_a_scenario_that_no_plan_survives(rule):
    robust = stated("outages", rule).protect_against("up", mb.Bands([-1], upper=[5]))
    reason = robust.optimize().reason
    assert reason.startswith("no plan survives the scenario up[")
    assert (reason.count(" = 0"), "'available[0]'" in reason) == (5, True)


def test_balances_that_must_sum_to_zero():
    def build(demand):
        m = gp.Model(env=ENV)
        flow = m.addVars(3, lb=-50, ub=50, name="flow")
        m.addConstrs((flow[k] - flow[(k + 1) % 3] == demand[k] for k in range(3)), "node")
        return m

    robust = mb.trace(build, demand=[-30.0, 10, 20]).adapt("flow*")
    assert "'node[0]', 'node[1]', 'node[2]' cannot all hold" in (
        robust.protect_against("demand", mb.Bands.budget(0.2, 2)).optimize().reason
    )
    result = robust.protect_against("demand", mb.Scenarios([[-30, 10, 20], [-40, 25, 15]])).optimize()
    flows = result.decide(demand=[-40, 25, 15])
    assert flows["flow[0]"] - flows["flow[1]"] == pytest.approx(-40)


@pytest.mark.parametrize(
    ("limit", "words"), [(5, "even at the nominal data"), (11, "no plan holds in every scenario")]
)
def test_the_reason_without_adapting_variables(limit, words, solver):
    built = mb.builders.from_matrices([1], [[10]], [limit], lower=1, solver=solver)
    reason = mb.attach(built.model).protect("*", mb.Bands([0.2])).optimize().reason
    assert words in reason
    assert "conflict()" in reason


def two_sites(demand, solver, integer):
    """Each site is served at a price of its own from a common capacity."""
    matrix, kinds = [[-1, 1, 1], [0, -1, 0], [0, 0, -1]], [integer, False, False]
    return mb.builders.from_matrices(
        [1, 5, 2], matrix, [0, -demand[0], -demand[1]], integer=kinds, solver=solver
    )


@pytest.mark.parametrize("integer", [False, True])
def test_the_ordinary_day_is_the_cheapest_among_equally_robust_rules(solver, integer):
    """Against two LPs over all four corners, in (size, two shipments, four slopes)."""
    corners, lifted = [(20, 0), (-20, 0), (0, 10), (0, -10)], lambda a, d: [*a, *np.outer(a[1:], d).ravel()]
    rows = [
        (lifted(a, d), b)
        for d in corners
        for a, b in (([-1, 1, 1], 0), ([0, -1, 0], -100 - d[0]), ([0, 0, -1], -50 - d[1]))
    ]
    costs = [lifted([1, 5, 2], d) for d in corners]
    a, b = [[*row, 0] for row, _ in rows] + [[*cost, -1] for cost in costs], [b for _, b in rows] + [0] * 4
    worst = scipy.optimize.linprog([0] * 7 + [1], a, b, bounds=(None, None)).fun
    usual = scipy.optimize.linprog(
        [1, 5, 2] + [0] * 5, a, b, bounds=[(None, None)] * 7 + [(worst, worst)]
    ).fun

    robust = mb.trace(two_sites, [100.0, 50], solver, integer).protect_against(
        "demand", mb.Bands.budget(0.2, 1)
    )
    result = robust.adapt(["x[1]", "x[2]"]).optimize()
    assert (result.objective, np.dot([1, 5, 2], list(result.solution.values()))) == pytest.approx(
        (worst, usual)
    )
    assert robust.check().objective == pytest.approx(worst)
    if solver == "gurobi":
        assert (robust.model.ObjVal, robust.built.x[1].X) == pytest.approx((worst, result.solution["x[1]"]))
    else:
        assert robust.model.getSolution().col_value == pytest.approx(list(result.solution.values()))
    if not integer:
        assert robust.shadow_prices()["row[0]"] == pytest.approx(-1)
