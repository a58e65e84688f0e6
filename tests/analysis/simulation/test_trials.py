"""The user's lazy constraints in a sweep and in a calibration."""

from concurrent.futures import ThreadPoolExecutor

import pytest
import scipy.stats
from gurobipy import GRB

import mb_lazy as mb

NOISE = scipy.stats.norm(0, 0.05)


def at_most_one(model, where):
    if where == GRB.Callback.MIPSOL and sum(model.cbGetSolution(model._x).values()) > 1.5:
        model.cbLazy(model._x.sum() <= 1)


@pytest.fixture
def robust(model):
    model._x = model.addVars(3, vtype="B", obj=1)
    model.ModelSense, model.Params.LazyConstraints = GRB.MAXIMIZE, 1
    return mb.attach(model).protect(model.addConstr(2 * model._x.sum() <= 10), mb.Bands([0.1]))


def test_a_sweep_keeps_the_lazy_rows_or_warns(robust, model):
    with pytest.warns(mb.ModelWarning, match="callback="):
        assert robust.sweep(NOISE, [1], budgets=[]).points[1].objective == 3
    assert {point.objective for point in robust.sweep(NOISE, callback=at_most_one).points} == {1}
    assert (model.SolCount, model.NumConstrs, model.NumVars) == (0, 1, 3)
    with ThreadPoolExecutor(1) as thread, pytest.raises(mb.InputError, match="Drop executor"):
        robust.sweep(NOISE, callback=at_most_one, executor=thread)


def test_a_calibration_keeps_the_lazy_rows_or_warns(robust, model, capfd):
    with pytest.warns(mb.ModelWarning, match="callback="):
        robust.calibrate(NOISE, draws=200)
    model.Params.OutputFlag = 1
    found = robust.calibrate(NOISE, draws=200, callback=at_most_one)
    assert "Optimize a model" not in capfd.readouterr().out
    assert (found.result.objective, model.ObjVal, found.price) == (1, 1, 0)
