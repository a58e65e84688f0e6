"""Planning models at the sizes that people run. Each maker returns a handle on which all has been stated."""

from collections.abc import Callable
from typing import NamedTuple

import gurobipy as gp
import numpy as np

import mb_lazy as mb
from mb_lazy.core.arrays import Floats

from . import two_stage_models

ENV = gp.Env(params={"OutputFlag": 0})


class Stated(NamedTuple):
    robust: mb.RobustModel
    build: Callable[[Floats], gp.Model]
    name: str
    nominal: Floats
    deviation: float
    budget: int  # for each line of `nominal`

    def replay(self, result: mb.Result, scenarios: int) -> tuple[float, float]:
        """The largest violation and the highest cost, in the model that `build` gives for corners of the set."""
        rng, violation, cost = np.random.default_rng(0), 0.0, -np.inf
        for k in range(scenarios):
            # Every other scenario is one spell of high values, which is what plans find hardest.
            signs = np.zeros(np.atleast_2d(self.nominal).shape)
            signs[:, : self.budget] = rng.choice([-1, 1], self.budget) if k % 2 else 1
            signs = (
                rng.permuted(signs, axis=1) if k % 2 else np.roll(signs, rng.integers(signs.shape[1]), axis=1)
            )
            data = self.nominal * (1 + self.deviation * signs.reshape(self.nominal.shape))
            decided = result.decide(**{self.name: data})
            with self.build(data) as model:
                model.update()
                x = np.array([decided[name] for name in model.getAttr("VarName")])
                over, sense = model.getA() @ x - model.getAttr("RHS"), np.array(model.getAttr("Sense"))
                excesses = (
                    over[sense != ">"],
                    -over[sense != "<"],
                    model.getAttr("LB") - x,
                    x - model.getAttr("UB"),
                )
                violation = max(violation, np.concatenate(excesses).max())
                cost = max(cost, x @ model.getAttr("Obj"))
        return float(violation), float(cost)


def production(products: int, weeks: int, seed: int = 0) -> Stated:
    """Demand within 20%, any 4 weeks for each product. `make` may see earlier weeks, and `stock` this week too."""
    rng = np.random.default_rng(seed)
    season = 1 + 0.3 * np.sin(2 * np.pi * (np.arange(weeks) / 52 + rng.random((products, 1))))
    usual = rng.uniform(40, 160, (products, 1)) * season
    cost, hours = (
        rng.uniform(4, 8, (products, 1)) * rng.uniform(0.9, 1.1, weeks),
        rng.uniform(0.5, 1.5, products),
    )

    def build(demand: Floats) -> gp.Model:
        m = gp.Model(env=ENV)
        make, stock = (
            m.addMVar(usual.shape, obj=cost, name="make"),
            m.addMVar(usual.shape, obj=0.4, name="stock"),
        )
        m.addConstr(make[:, 0] - stock[:, 0] == demand[:, 0] - 0.5 * usual[:, 0], "first")
        m.addConstr(stock[:, :-1] + make[:, 1:] - stock[:, 1:] == demand[:, 1:], "balance")
        m.addConstr(hours @ make <= 1.25 * (hours @ usual).max(), "hours")
        return m

    robust = mb.trace(build, usual.copy()).protect_against("demand", mb.Bands.budget(0.2, 4), per=0)
    robust.adapt("make*", on={"demand": mb.past(own=True)}).adapt(
        "stock*", on={"demand": mb.past(0, own=True)}
    )
    return Stated(robust, build, "demand", usual, 0.2, 4)


def dispatch(hours: int, seed: int = 0) -> Stated:
    """Load within 10%, any 6 hours. `power`, `charge` and `level` may see the load up to their own hour."""
    rng = np.random.default_rng(seed)
    usual = 900 + 250 * np.sin(2 * np.pi * np.arange(hours) / 24) + rng.normal(0, 20, hours)
    size, price, ramp = (
        np.array([[500], [400], [300], [200]]),
        np.array([[20], [35], [60], [140]]),
        np.array([[25], [50], [90], [200]]),
    )

    def build(load: Floats) -> gp.Model:
        m = gp.Model(env=ENV)
        power = m.addMVar((4, hours), ub=size * np.ones(hours), obj=price * np.ones(hours), name="power")
        charge, level = (
            m.addMVar(hours, lb=-100, ub=100, name="charge"),
            m.addMVar(hours, ub=400, name="level"),
        )
        m.addConstr(power.sum(axis=0) - charge == load, "meet")
        m.addConstr(power[:, 1:] - power[:, :-1] <= ramp, "up")
        m.addConstr(power[:, :-1] - power[:, 1:] <= ramp, "down")
        m.addConstr(level[0] == 200 + charge[0], "first")
        m.addConstr(level[1:] == level[:-1] + charge[1:], "stored")
        return m

    robust = mb.trace(build, usual.copy()).protect_against("load", mb.Bands.budget(0.1, 6))
    return Stated(robust.adapt("*", on={"load": mb.past(0)}), build, "load", usual, 0.1, 6)


def depots(sites: int, customers: int, seed: int = 0) -> Stated:
    """Demand within 30%, a fifth of the customers at once. `ship` waits for all of it."""
    family = two_stage_models.depots(sites, customers, seed)
    return Stated(family.stated("affine"), family.build, "demand", family.values, 0.3, customers // 5)


def stock_alone(periods: int, seed: int = 0) -> Stated:
    """Demand within 20%, any 24 periods. `make` is decided in advance, and `stock` is what is left."""
    usual, cost = np.random.default_rng(seed).uniform(50, 150, periods), 5 + np.sin(np.arange(periods) / 4)

    def build(demand: Floats) -> gp.Model:
        m = gp.Model(env=ENV)
        make, stock = (
            m.addMVar(periods, ub=200, obj=cost, name="make"),
            m.addMVar(periods, obj=0.1, name="stock"),
        )
        m.addConstr(make[0] - stock[0] == demand[0], "first")
        m.addConstr(stock[:-1] + make[1:] - stock[1:] == demand[1:], "balance")
        return m

    robust = mb.trace(build, usual.copy()).protect_against("demand", mb.Bands.budget(0.2, 24))
    return Stated(robust.adapt("stock*"), build, "demand", usual, 0.2, 24)
