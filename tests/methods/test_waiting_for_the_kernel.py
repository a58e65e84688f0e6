"""A compilation in mid-solve counts against no time limit."""

import time

import gurobipy as gp
import pytest

import mb_lazy as mb
from mb_lazy.methods.cutting_planes.lazy_callback import LazyCuts
from mb_lazy.separation.compiled import switch


@pytest.mark.parametrize("borrowed", [False, True])
def test_a_wait_inside_the_callback_moves_the_limit(borrowed, model, monkeypatch):
    x = model.addVars(4, vtype="B")
    row = model.addConstr(2 * x.sum() <= 6)
    model.setObjective(x.sum(), gp.GRB.MAXIMIZE)
    model.Params.TimeLimit = 100
    limits, at_candidate, now = [], LazyCuts.at_candidate, time.perf_counter

    def after_an_hour_of_compiling(*arguments):
        if not limits:
            with switch.waiting():
                monkeypatch.setattr(time, "perf_counter", lambda: now() + 3600)
        limits.append(model.Params.TimeLimit)
        return at_candidate(*arguments)

    for name in ("_pause", "_has_changed"):  # to have them restored
        monkeypatch.setattr(switch, name, getattr(switch, name))
    monkeypatch.setattr(LazyCuts, "at_candidate", after_an_hour_of_compiling)
    with mb.attach(model) as robust:
        robust.protect(row, mb.Bands.budget(0.5, 1))
        if borrowed:
            with robust.callback(lambda *_: limits and limits.append(model.Params.TimeLimit)) as callback:
                model.optimize(callback)
        else:
            assert robust.optimize("cuts").stats.total_seconds < 3600
        assert (model.ObjVal, model.Params.TimeLimit) == (2, 100)
    assert limits[0] <= 100 < 3600 < limits[-1]
