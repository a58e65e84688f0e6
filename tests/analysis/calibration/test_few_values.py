"""Histories with ties, idle columns and rare events. Plans are judged by each history's own law."""

import gurobipy as gp
import numpy as np
import pytest

import mb_lazy as mb

from ...conftest import slow

pytestmark = pytest.mark.filterwarnings("ignore::mb_lazy.ModelWarning")


def links(env, usual, most=1e4, unit=1.0):
    def build(load):
        model = gp.Model(env=env)
        size = model.addVars(len(load), obj=1, ub=most)
        model.addConstrs((size[k] >= load[k] / unit for k in size), "link")
        return model

    return mb.trace(build, usual * unit).protect_against("load", mb.Bands.budget(0.2, 2))


def sizes(found):
    return np.array(list(found.result.solution.values()))


@pytest.mark.parametrize("unit", [1e-8, *slow(1, 1e12)])
def test_zeros_and_ones_where_the_model_allows_just_one(unit, env):
    history = unit * (np.random.default_rng(0).random((1000, 4)) < 0.1)
    assert sizes(links(env, np.full(4, 0.1), 1, unit).calibrate(history)) == pytest.approx(
        np.ones(4), abs=1e-5
    )


def test_links_that_were_idle_while_the_search_looked(env):
    history = 1 + 5.0 * (np.random.default_rng(0).random((200, 30)) < 0.003)
    assert 0.997 ** (sizes(links(env, np.ones(30)).calibrate(history)) < 6 - 1e-5).sum() >= 0.95


def test_data_that_never_moved_stays_uncertain(env):
    robust, history = links(env, np.full(2, 10.0)), np.full((100, 2), 10.0)
    assert sizes(robust.calibrate(history)) == pytest.approx([10, 10])
    assert robust.simulate(np.vstack([history, history + 1])).protection == 0.5


def test_the_cause_of_a_target_out_of_reach(env):
    history = np.random.default_rng(0).normal(10, 1, (200, 2))
    with pytest.raises(mb.InputError, match=r"infeasible.*more room"):
        links(env, np.full(2, 10.0), 11).calibrate(history)
    history[100::5, 1] = 500
    with pytest.raises(mb.InputError, match=r"link\[1\].*far beyond.*more observations") as error:
        links(env, np.full(2, 10.0)).calibrate(history, split="time")
    assert "room" not in str(error.value)


@pytest.mark.parametrize("usual", [0, *slow(1)])
def test_flows_that_follow_a_demand_which_is_often_zero(usual, env):
    def build(demand):
        model = gp.Model(env=env)
        size, flow = model.addVars(3, obj=1, name="size"), model.addVars(3, name="flow")
        model.addConstrs(flow[k] == demand[k] for k in range(3))
        model.addConstrs(flow[k] <= size[k] for k in range(3))
        return model

    rng = np.random.default_rng(0)
    demands = rng.normal(10, 1, (20_500, 3))
    demands[:, 1] = rng.exponential(3, len(demands)) * (rng.random(len(demands)) < 0.3)
    robust = mb.trace(build, [10, usual, 10]).protect_against("demand", mb.Bands.budget(0.2, 2), scale=1)
    found = robust.adapt("flow*").calibrate(demands[:500], 0.9)
    assert 0.9 <= (demands[500:] <= sizes(found)[:3]).all(axis=1).mean() < 0.97
    assert robust.optimize().objective == pytest.approx(found.result.objective)
