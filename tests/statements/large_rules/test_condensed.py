"""Stock kept as a recurrence, against the same model with every slope written out."""

import json

import gurobipy as gp
import numpy as np
import pytest

import mb_lazy as mb
from benchmarks.planning_models import stock_alone
from mb_lazy.statements.large_rules import stated
from mb_lazy.statements.large_rules.chains import Chains

from ...conftest import slow

BANDS = [
    mb.Bands.budget(0.2, 2.5),
    mb.Bands.budget(0.1, 99),
    mb.Bands([(-0.05, 0.1), 0.3, -0.2], upper=[3, 1, 2]),
    mb.Bands([-0.1, 0.2], lower=[1, 1], upper=[3, 2]),
]


def stores(seed, env):
    rng = np.random.default_rng(seed)
    kept, size, twist = rng.choice([1, 0.9]), rng.choice([1, -2]), seed % 5

    def build(demand, inflow):
        m = gp.Model(env=env)
        make = m.addVars(2, 8, obj=rng_costs, name="make")
        stock = m.addVars(2, 8, ub=400, obj=0.3, name="stock")
        for p, t in stock:
            used = demand[p, t] - (twist == 1) * 0.5 * demand[p, t - 1]
            m.addConstr(
                size * (kept * stock.get((p, t - 1), 0) + make[p, t] + inflow[t] - stock[p, t]) == size * used
            )
        m.addConstr(-2 * stock[0, 5] + make[1, 2] <= -30)
        m.addRange(stock[1, 7], 5, 390)
        if twist == 2:
            m.addConstr(stock.sum("*", 4) <= 500)
        if twist == 3:
            m.setObjective(-gp.LinExpr(rng_costs, make.values()) - stock.sum(), gp.GRB.MAXIMIZE)
        return m

    rng_costs = rng.uniform(1, 9, 16).tolist()
    robust = mb.trace(build, rng.uniform(30, 90, (2, 8)), rng.uniform(1, 9, 8)).adapt("stock*")
    robust.protect_against("demand", BANDS[seed % 4], per=0 if seed % 3 else None)
    return robust.protect_against("inflow", BANDS[0], certain="objective" if seed % 7 == 0 else None)


@pytest.mark.parametrize("seed", [0, 1, 8, *slow(*range(2, 8), *range(9, 20))])
def test_the_same_answer_as_with_all_slopes(seed, env, monkeypatch):
    written = stores(seed, env).optimize(solver="highs")
    monkeypatch.setattr(stated, "_FEW_TO_BUILD", 0)
    result = (robust := stores(seed, env)).optimize()
    assert isinstance(result.rules, Chains) == (seed % 5 not in (1, 2) and seed % 4 != 3)
    assert result.objective == pytest.approx(written.objective)
    assert robust.check(result).is_robust
    assert all(result.rules[name] == pytest.approx(rule) for name, rule in written.rules.items())
    moved = result.decide(demand={(1, 3): 70}, inflow={0: 1})
    wanted = written.decide(demand={(1, 3): 70}, inflow={0: 1})["stock[1,6]"] - written.solution["stock[1,6]"]
    assert moved["stock[1,6]"] - result.solution["stock[1,6]"] == pytest.approx(wanted)
    assert json.loads(result.to_json())["rules"].keys() == written.rules.keys()


def test_a_long_horizon_stays_small():
    model = stock_alone(1500)
    result = model.robust.optimize(solver="highs")
    violation, cost = model.replay(result, 2)
    assert violation < 1e-6 and cost < result.objective
    assert result.solution["stock[1499]"] == pytest.approx(0.2 * np.sort(model.nominal)[-24:].sum())
    assert "equalities settle" in str(model.robust.describe())
