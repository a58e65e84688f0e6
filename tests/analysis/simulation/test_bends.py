"""Data that enters affinely inside the stated bands, but not where the draws go."""

import gurobipy as gp
import numpy as np
import pytest
import scipy.stats

import mb_lazy as mb

from ...conftest import slow

pytestmark = pytest.mark.filterwarnings("error::mb_lazy.ModelWarning")
BANDS = mb.Bands.budget(0.1, 1)
PAST = np.random.default_rng(0).normal(100, 20, (150, 2))


def traced(env, need, other=lambda d: 0):
    def build(demand, price):
        model = gp.Model(env=env)
        model.addConstr(model.addVar(obj=1) >= need(demand, price), "need")
        model.addConstr(model.addVar(obj=1) >= other(demand), "other")
        return model

    return mb.trace(build, np.full(2, 100.0), 10.0).protect_against("demand", BANDS)


def overtime(demand, _=None):
    return demand.sum() + 4 * np.maximum(0, demand - 115).sum()


@pytest.mark.parametrize("source", [PAST, *slow(scipy.stats.norm(0, 0.2))])
def test_a_bend_that_changes_verdicts_is_refused(source, env):
    robust = traced(env, overtime)
    before = robust.optimize().objective
    with pytest.raises(mb.UnsupportedError, match=r"row 'need' affinely.*demand\["):
        robust.simulate(source, draws=150)
    with pytest.raises(mb.UnsupportedError, match="affinely"):
        robust.calibrate(source, 0.6, draws=150)
    (_, point) = robust.sweep(source, [1], budgets=[], draws=150).points
    assert point.protection is None
    assert "affinely" in point.error
    assert robust.model.ObjVal == pytest.approx(before) == robust.optimize().objective


def checked(demand, _):
    assert demand.min() > 70
    return demand.sum()


@pytest.mark.parametrize("need", [checked, lambda d, _: max(d.sum(), 170), lambda d, _: min(d.sum(), 230)])
def test_a_rejected_draw_or_a_bend_that_changes_no_verdict(need, env):
    robust = traced(env, need)
    assert robust.simulate(PAST, robust.optimize()).protection == pytest.approx(
        (PAST.sum(axis=1) <= 210).mean()
    )


def test_a_bend_in_a_row_that_is_not_tested(env):
    robust = traced(env, lambda d, _: d.sum(), lambda d: max(0, d[0] - 115))
    robust.optimize()
    assert robust.simulate(PAST, rows="need").protection == pytest.approx((PAST.sum(axis=1) <= 210).mean())
    with pytest.raises(mb.UnsupportedError, match="row 'other'"):
        robust.simulate(PAST)


def test_two_names_that_bend_only_together(env):
    robust = traced(env, lambda d, p: d.sum() + p + 50 * max(0, d[0] - 112) * max(0, p - 11.2))
    robust.protect_against("price", BANDS).optimize()
    with pytest.raises(mb.UnsupportedError, match="affinely"):
        robust.simulate({"demand": PAST, "price": PAST[::-1, 0] / 10})
    with pytest.raises(mb.UnsupportedError, match="affine"):
        robust.protect_against("price", BANDS.scaled(2)).protect_against("demand", BANDS.scaled(2))
    assert robust.optimize().objective == pytest.approx(222)
