import signal

import gurobipy as gp
import numpy as np
import pytest

import mb_lazy as mb
from mb_lazy.methods import bounds
from mb_lazy.methods.two_stage import examination

from .cases import ENV, assemble, orders, spot, stated, vans

BUDGET = mb.Bands.budget(0.5, 2)


@pytest.mark.slow
def test_many_independent_days_are_proven_without_a_list():
    """Ordering the forecast is best, and the dearest 30 of 365 days are 10% off."""
    demand = np.random.default_rng(0).uniform(50, 150, 365)
    robust = mb.trace(orders, demand=demand).protect_against("demand", mb.Bands.budget(0.1, 30))
    robust.adapt(["over*", "short*"], rule="exact")
    for x, forecast in zip(robust.model.getVars(), demand, strict=False):
        x.LB = x.UB = forecast
    result = robust.optimize(solver="highs")
    assert (result.status, result.objective) == ("optimal", pytest.approx(0.1 * np.sort(demand)[-30:].sum()))


def test_a_callback_judges_the_plan():
    robust = stated("published")
    first = robust.model.getVarByName("open[0]")

    def forbid_the_first_depot(model, where):
        if where == gp.GRB.Callback.MIPSOL and model.cbGetSolution(first) > 0.5:
            model.cbLazy(first <= 0)

    result = robust.optimize(callback=forbid_the_first_depot, gap=0)
    assert (first.X, robust.model.ObjVal) == pytest.approx((0, result.objective))
    first.UB = 0
    assert result.objective == pytest.approx(robust.optimize(gap=0).objective)
    assert result.objective > 33680


def test_the_model_is_left_as_it_was():
    robust = stated("ring")
    before = robust.model.Fingerprint
    robust.optimize()
    robust.detach()
    assert robust.model.Fingerprint == before


def test_a_line_for_each_round(capfd):
    robust = stated("outages")
    robust.model.Params.OutputFlag = 1
    result = robust.optimize()
    lines = capfd.readouterr().out.splitlines()
    first = next(k for k, line in enumerate(lines) if "Best proven" in line) + 1
    rounds = [line.split() for line in lines[first : first + result.stats.rounds]]
    assert [int(words[0]) for words in rounds] == list(range(1, result.stats.rounds + 1))
    assert rounds[-1][2:4] == ["1875", "1875"]


def stopped_after(rounds, stop, monkeypatch):
    note_round = bounds.Bounds.note_round

    def noting(self, count):
        note_round(self, count)
        if self.progress.rounds == rounds:
            stop(self)

    monkeypatch.setattr(bounds.Bounds, "note_round", noting)


STOPS = {
    "time_limit": lambda found: setattr(found, "limit", 0.0),
    "interrupted": lambda _: signal.raise_signal(signal.SIGINT),
}


@pytest.mark.parametrize("status", STOPS)
def test_an_early_stop_gives_a_proven_plan_and_a_bound(status, monkeypatch):
    stopped_after(2, STOPS[status], monkeypatch)
    robust = stated("backlog")
    result = robust.optimize()
    assert result.status == status
    assert result.bound < 399.65 < result.objective
    assert robust.check(result).objective == pytest.approx(result.objective)


@pytest.mark.parametrize("status", STOPS)
def test_an_early_stop_without_a_plan_says_so(status, monkeypatch):
    stopped_after(1, STOPS[status], monkeypatch)
    robust = stated("outages")
    result = robust.optimize()
    assert (result.status, result.objective, result.solution) == (status, None, {})
    assert "no plan was proven" in result.reason
    assert 0 < result.bound < 1875
    assert robust.model.SolCount == 0


def test_a_plan_from_a_rule_is_proven_too(monkeypatch):
    monkeypatch.setattr(examination.Examination, "has_few_corners", False)
    robust = stated("assemble")
    result = robust.optimize(gap=0.5)
    assert result.status == "optimal"
    assert result.objective <= robust.check(result).objective + 1e-6 <= 1038.5 + 2e-6 <= result.bound + 3e-6


def test_the_objective_can_be_certain():
    def build(demand):
        m = gp.Model(env=ENV)
        size, ship = m.addVar(obj=1, name="size"), m.addVar(obj=3, name="ship")
        m.addConstr(ship >= demand)
        m.addConstr(ship <= size)
        return m

    for rule in ("exact", "affine"):
        robust = mb.trace(build, demand=100.0).protect_against("demand", BUDGET, certain="objective")
        result = robust.adapt("ship", rule=rule).optimize()
        assert (result.objective, result.solution) == (
            pytest.approx(150 + 300),
            pytest.approx({"size": 150, "ship": 100}),
        )


@pytest.mark.parametrize("rule", ["exact", "affine"])
def test_a_certain_row_that_holds_no_data_speaks_of_the_ordinary_day(rule):
    def build(demand):
        m = gp.Model(env=ENV)
        make, left = m.addVar(obj=1, name="make"), m.addVar(name="left")
        m.addConstr(make - left == demand, "balance")
        m.addConstr(left <= 25, "usual")
        return m

    robust = mb.trace(build, demand=100.0).adapt("left", rule=rule)
    assert robust.protect_against(
        "demand", mb.Bands.budget(0.2, 1), certain="usual"
    ).optimize().objective == pytest.approx(120)
    assert (
        robust.protect_against("demand", mb.Bands.budget(0.3, 1), certain="usual").optimize().status
        == "infeasible"
    )


def test_a_plan_without_a_reply_to_the_nominal_data():
    def build(demand):
        m = gp.Model(env=ENV)
        m.addConstr(m.addVar(obj=1, name="size") >= (ship := m.addVar(name="ship")))
        m.addConstr(ship >= demand)
        return m

    robust = mb.trace(build, demand=100.0).protect_against("demand", mb.Scenarios([60, 80]))
    with pytest.warns(mb.ModelWarning, match="outside the set"):
        assert robust.adapt("ship", rule="exact").optimize().solution == pytest.approx(
            {"size": 80, "ship": 80}
        )
    assert pytest.approx(80) == robust.model.getVarByName("ship").X


class Ball:
    def worst_case(self, nominal, x):
        return nominal + x / (np.linalg.norm(x) or 1)


def test_what_cannot_be_proven_is_refused(tmp_path):
    def waiting(build, variables, bands=BUDGET, **data):
        robust = mb.trace(build, **data).adapt(variables, rule="exact")
        for name in data:
            robust.protect_against(name, bands)
        return robust

    with pytest.raises(mb.UnsupportedError, match=r"'hired\[0\]' is an integer.*point bands"):
        waiting(vans, ["hired*", "sent*"], parcels=[70, 100, 35, 150]).optimize()
    with pytest.raises(mb.UnsupportedError, match=r"multiplies the exact variable 'later\[0\]'.*Scenarios"):
        waiting(spot, "later*", demand=[30, 50, 20], price=[3.5, 4, 4.5]).optimize()
    with pytest.raises(mb.UnsupportedError, match="oracle"):
        waiting(assemble, "sell*", Ball(), demand=np.full(6, 40.0)).optimize()
    robust = stated("published")
    with pytest.raises(mb.UnsupportedError, match="no compact form"):
        robust.write_compact(tmp_path / "compact.lp")
    with pytest.raises(mb.UnsupportedError, match=r"optimize\(callback"), robust.callback():
        pass
    with pytest.raises(mb.InputError, match="takes no on="):
        robust.adapt("ship*", on={"demand": [0]}, rule="exact")
    with pytest.raises(mb.InputError, match="Did you mean 'exact'"):
        robust.adapt("ship*", rule="exakt")
    with pytest.raises(mb.UnsupportedError, match="out of protect_objective with variables="):
        robust.protect_objective(BUDGET).optimize()
    assert not list(tmp_path.iterdir())
