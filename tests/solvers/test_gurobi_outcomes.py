"""Statuses, bounds and pools, also where gurobipy lacks its newer features."""

import gurobipy as gp
import numpy as np
import pytest
from gurobipy import GRB

import mb_lazy as mb
from mb_lazy.solvers.gurobi import outcome

from .knapsacks import BUDGET, knapsacks, optimum, protected


def test_every_status_is_known():
    assert {name for name in dir(GRB.Status) if name.isupper()} <= {*outcome.STATUSES, *outcome.FAILURES}


def test_a_failure_carries_its_reason(env, monkeypatch):
    monkeypatch.setitem(outcome._NAMES, GRB.OPTIMAL, "SUBOPTIMAL")
    result = protected(knapsacks(env, n=4, m=1)[0]).optimize()
    assert (result.status, result.solution, result.bound) == ("numeric", {}, None)
    assert "SUBOPTIMAL" in result.reason


def nonconvex(env, written_out=False):
    model, x = knapsacks(env, n=12, m=2, kind="C", written_out=written_out)
    point = gp.MVar.fromlist(x)
    model.setObjective(point @ np.random.default_rng(0).normal(size=(12, 12)) @ point, GRB.MAXIMIZE)
    model.Params.MIPGap = 1e-6
    return model, x


def test_a_nonconvex_model_has_a_robust_pool(method, env):
    model, x = nonconvex(env)
    robust = protected(model)
    assert robust.optimize(method).objective == pytest.approx(optimum(nonconvex(env, True)[0]), rel=1e-5)
    for number in range(model.SolCount):
        model.Params.SolutionNumber = number
        assert robust.check(model.getAttr("PoolNX", x)).is_robust


def test_a_stopped_nonconvex_model_has_an_incumbent_and_a_bound(env):
    model, _ = nonconvex(env)
    model.Params.NodeLimit = 1
    result = protected(model).optimize("compact")
    assert result.status == "node_limit"
    assert result.objective - 1e-4 <= optimum(nonconvex(env, True)[0]) <= result.bound


def test_a_bound_of_zero_is_kept(model):
    x, y = model.addVar(ub=1), model.addVar(ub=1)
    model.addConstr(x + y <= 1)
    model.setObjective(5 - x * y)
    model.optimize()

    class Loose:
        ObjBound = 0.0

        def __getattr__(self, name):
            return getattr(model, name)

    assert outcome.read_outcome(Loose(), [x, y], False).bound == 0


def test_the_borrowed_callback_on_an_unbounded_model_with_logic(model):
    x, z, b = model.addVars(4, vtype="I", obj=-1), model.addVar(obj=-1), model.addVar(vtype="B")
    model.addConstr(x.prod({0: 3, 1: 4, 2: 5, 3: 6}) <= 40, "cap")
    model.addConstr((b == 1) >> (x[0] <= z))
    with mb.attach(model).protect("cap", BUDGET).callback() as callback:
        model.optimize(callback)
    assert callback.result.status == "unbounded"


class OlderModel(gp.Model):
    """Without what gurobipy 11 and 12 lack."""

    def optimize(self, callback=None):
        super().optimize(callback)

    def getAttr(self, name, *arguments):
        if name.startswith("PoolN"):
            raise AttributeError(name)
        return super().getAttr(name, *arguments)

    def getParamInfo(self, name):
        return None if name.startswith(("OptimalityTarget", "GURO_")) else super().getParamInfo(name)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("kind", "IC")
def test_without_the_newer_features(kind, method, env, monkeypatch):
    expected = optimum(knapsacks(env, n=6, m=2, kind=kind, written_out=True)[0])
    monkeypatch.setattr(gp, "Model", OlderModel)
    monkeypatch.setattr(outcome, "_HAS_POOL_N", False)
    model, _ = knapsacks(env, n=6, m=2, kind=kind)
    model.Params.PoolSearchMode = 2
    assert protected(model).optimize(method).objective == pytest.approx(expected)
    assert kind == "C" or model.SolCount == 10
