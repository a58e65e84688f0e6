"""Small models with known answers, and series that drift."""

import gurobipy as gp
import highspy
import numpy as np

import mb_lazy as mb

USES = np.array([[1, 1, 0, 0], [0, 1, 1, 1], [1, 0, 0, 1.0]])
PRICES = np.array([3.0, 2.0, 1.0])
ZONES = ["north", "east", "south", "west"]
NOMINAL = dict.fromkeys(ZONES, 100.0)
BANDS = mb.Bands.budget(0.1, 1)


def series(count, kind="steady", seed=0, width=4):
    rng, time = np.random.default_rng(seed), np.arange(count)[:, None]
    is_late = time > count / 2
    level = {"jump": 60 * is_late, "trend": 0.3 * time, "weekly": 25 * (time % 7 > 4)}.get(kind, 0)
    spread = 3 + 9 * is_late * (kind == "spread")
    return 100 + level + spread * (rng.normal(size=(count, width)) + rng.normal(size=(count, 1)))


class Builder:
    """The few calls that the models need, on either solver."""

    def __init__(self, solver, env):
        self.is_gurobi = solver == "gurobi"
        self.model = gp.Model(env=env) if self.is_gurobi else highspy.Highs()
        if not self.is_gurobi:
            self.model.silent()

    def variable(self, name, cost=0.0, upper=np.inf, is_integer=False):
        if self.is_gurobi:
            return self.model.addVar(0, upper, cost, "I" if is_integer else "C", name)
        kind = highspy.HighsVarType(int(is_integer))
        return self.model.addVariable(0, upper, cost, kind, name)

    def row(self, name, inequality):
        self.model.addConstr(inequality, name=name)


def feeders(solver, env, unit=None, most=np.inf):
    """Each feeder carries some zones. With a `unit`, capacity comes in whole ones."""

    def build(load):
        builder = Builder(solver, env)
        for k, uses in enumerate(USES):
            capacity = builder.variable(f"capacity[{k}]", PRICES[k] * (unit or 1), most, unit is not None)
            builder.row(f"feeder[{k}]", (unit or 1) * capacity >= float(uses @ [load[z] for z in ZONES]))
        return builder.model

    return mb.trace(build, load=NOMINAL).protect_against("load", BANDS)


def capacities(result):
    return np.array([result.solution[f"capacity[{k}]"] for k in range(len(USES))])


def column(run, name):
    return run.to_pandas()[name].to_numpy(float)


def dated(values, start="2024-01-01", step="D"):
    import pandas

    return pandas.DataFrame(values, pandas.date_range(start, periods=len(values), freq=step), ZONES)
