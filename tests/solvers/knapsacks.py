"""Integer knapsacks on Gurobi whose robust counterpart is small enough to write out."""

import itertools

import gurobipy as gp
import numpy as np

import mb_lazy as mb

BUDGET = mb.Bands.budget(0.3, 2)


def knapsacks(env, seed=1, n=14, m=5, kind="I", written_out=False):
    rng = np.random.default_rng(seed)
    weights = rng.integers(3, 30, (m, n)).astype(float)
    model = gp.Model(env=env)
    x = list(model.addVars(n, ub=2, vtype=kind, name="x").values())
    model.setObjective(gp.LinExpr(rng.integers(5, 40, n).tolist(), x), gp.GRB.MAXIMIZE)
    for i, row in enumerate(weights):
        model.addLConstr(gp.LinExpr(row, x), "<", round(0.9 * row.sum()), f"cap{i}")
        for pair in itertools.combinations(range(n), 2) if written_out else ():
            model.addLConstr(
                gp.LinExpr(row * (1 + 0.3 * np.isin(range(n), pair)), x), "<", round(0.9 * row.sum())
            )
    model.update()
    return model, x


def protected(model):
    return mb.attach(model).protect("cap*", BUDGET)


def optimum(model):
    model.optimize()
    return model.ObjVal
