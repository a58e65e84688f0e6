"""Second stages that fall into independent hours, against every scenario of each hour solved by scipy."""

import itertools

import gurobipy as gp
import numpy as np
import pytest
import scipy.optimize

import mb_lazy as mb
from mb_lazy.methods.two_stage.replies import Replies

from ...conftest import batches
from .cases import ENV

# The set, whether it is for each hour, and its scenarios in one hour.
SETS = [
    (mb.Bands.budget(0.3, 1), 0, [(0, 0), (0.3, 0), (-0.3, 0), (0, 0.3), (0, -0.3)]),
    (mb.Bands([-0.2, 0.4], lower=[1, 0], upper=[1, 1]), 0, [(-0.2, 0), (0, -0.2), (-0.2, 0.4), (0.4, -0.2)]),
    (mb.Bands([-0.3, 0.3]), None, list(itertools.product((-0.3, 0.3), repeat=2))),
]


class Hours:
    """In each hour, three plants of a size that is decided in advance meet two loads, and each unit of load pays."""

    def __init__(self, count, seed):
        random = np.random.default_rng(seed)
        self.load, self.pay = random.uniform(5, 15, (count, 2)), random.uniform(0, 9, (count, 2))
        self.cost, self.size = random.uniform(1, 9, (count, 3)), random.uniform(12, 30, 3)
        self.reach = np.array([[1, 0.5, 0], [0, 0.5, 1]])

    def build(self, load):
        m = gp.Model(env=ENV)
        size = m.addMVar(3, lb=self.size, ub=self.size, name="size")
        power = m.addMVar(self.cost.shape, obj=self.cost, name="power")
        m.addConstr(power <= size)
        m.addConstr(power @ self.reach.T == load)
        m.ObjCon = -(self.pay * load).sum()
        return m

    def worst(self, scenarios):
        def cost(hour, load):
            bounds = [(0, size) for size in self.size]
            found = scipy.optimize.linprog(self.cost[hour], A_eq=self.reach, b_eq=load, bounds=bounds)
            return found.fun - self.pay[hour] @ load if found.success else np.inf

        return sum(
            max(cost(t, load * (1 + np.array(s))) for s in scenarios) for t, load in enumerate(self.load)
        )


@pytest.mark.parametrize("first", batches(60, 6, quick=1))
def test_the_worst_case_is_found_without_climbing(first, monkeypatch):
    monkeypatch.setattr(Replies, "climb", lambda self, sets, starts, leaning: [self.to(sets.worst(leaning))])
    for seed in range(first, first + 6):
        hours, (bands, per, scenarios) = Hours(20, seed), SETS[seed % 3]
        robust = mb.trace(hours.build, load=hours.load.copy()).protect_against("load", bands, per=per)
        result, expected = (
            robust.adapt("power*", rule="exact").optimize(time_limit=60),
            hours.worst(scenarios),
        )
        if np.isinf(expected):
            assert result.status == "infeasible", seed
        else:
            assert (result.status, result.objective) == ("optimal", pytest.approx(expected)), seed
