"""One model, given as plain data, as each modelling tool writes it.

OR-Tools brings its own HiGHS, so `python writers.py` runs it in a process of its own, on jobs from standard input.
"""

import json
import sys
from math import inf
from pathlib import Path


def finite(value):
    return value if abs(value) < inf else None


def total(coefficients, x, start=0):
    return sum((value * x[j] for j, value in enumerate(coefficients) if value), start)


def in_gurobi(data, env):
    import gurobipy as gp

    m = gp.Model(env=env)
    x = [m.addVar(lower, upper, vtype=kind, name=name) for name, kind, lower, upper in data["columns"]]
    for k, (row, lower, upper) in enumerate(data["rows"]):
        terms = total(row, x, gp.LinExpr())
        if lower == -inf or upper == inf or lower == upper:
            sense, side = ("<", upper) if lower == -inf else (">" if upper == inf else "=", lower)
            m.addLConstr(terms, sense, side, f"r[{k}]")
        else:
            m.addRange(terms, lower, upper, f"r[{k}]")
    squares = total(data["squares"], [v * v for v in x])
    m.setObjective(
        total(data["cost"], x, gp.LinExpr(data["constant"])) + squares, -1 if data["maximize"] else 1
    )
    m.update()
    return m


def by_gurobipy(data, path):
    import gurobipy as gp

    with gp.Env(params={"OutputFlag": 0}) as env, in_gurobi(data, env) as m:
        m.write(path)


def by_highspy(data, path):
    import highspy

    h = highspy.Highs()
    h.silent()
    for (name, kind, lower, upper), cost in zip(data["columns"], data["cost"], strict=True):
        h.addVariable(lower, upper, cost, highspy.HighsVarType("CISN".index(kind.replace("B", "I"))), name)
    for row, lower, upper in data["rows"]:
        used = [j for j, value in enumerate(row) if value]
        h.addRow(lower, upper, len(used), used, [row[j] for j in used])
    if any(data["squares"]):
        n = len(data["cost"])
        h.passHessian(n, n, 1, list(range(n + 1)), list(range(n)), [2 * value for value in data["squares"]])
    h.changeObjectiveOffset(data["constant"])
    h.changeObjectiveSense(highspy.ObjSense(-1 if data["maximize"] else 1))
    h.writeModel(path)


def by_pulp(data, path):
    import pulp

    problem = pulp.LpProblem("plan", -1 if data["maximize"] else 1)
    x = [
        pulp.LpVariable(name, finite(lower), finite(upper), "Continuous" if kind == "C" else "Integer")
        for name, kind, lower, upper in data["columns"]
    ]
    problem += total(data["cost"], x, pulp.LpAffineExpression())
    for row, lower, upper in data["rows"]:
        terms = total(row, x, pulp.LpAffineExpression())
        sides = [(0, lower)] if lower == upper else [(1, lower), (-1, upper)]
        for sense, side in sides:
            if abs(side) < inf:
                problem += pulp.LpConstraint(terms, sense, rhs=side)
    (problem.writeLP if path.endswith(".lp") else problem.writeMPS)(path)


def by_pyomo(data, path):
    import pyomo.environ as pyo

    m, columns = pyo.ConcreteModel(), {name: rest for name, *rest in data["columns"]}
    domains = {"C": pyo.Reals, "I": pyo.Integers, "B": pyo.Binary}
    m.x = pyo.Var(
        list(columns),
        domain=lambda _, name: domains[columns[name][0]],
        bounds=lambda _, name: tuple(map(finite, columns[name][1:])),
    )
    x = list(m.x.values())
    objective = total(data["cost"], x, data["constant"]) + total(data["squares"], [v * v for v in x])
    m.o = pyo.Objective(expr=objective, sense=pyo.maximize if data["maximize"] else pyo.minimize)
    m.c = pyo.ConstraintList()
    for row, lower, upper in data["rows"]:
        if any(row):
            m.c.add((finite(lower), total(row, x), finite(upper)))
    m.write(path, io_options={"symbolic_solver_labels": True})


def by_or_tools(data, path):
    from ortools.linear_solver import pywraplp

    solver = pywraplp.Solver.CreateSolver("SCIP")
    x = [solver.Var(lower, upper, kind != "C", name) for name, kind, lower, upper in data["columns"]]
    parts = [(solver.RowConstraint(lower, upper, ""), row) for row, lower, upper in data["rows"]]
    for part, coefficients in [*parts, (solver.Objective(), data["cost"])]:
        for variable, value in zip(x, coefficients, strict=True):
            part.SetCoefficient(variable, value)
    solver.Objective().SetOffset(data["constant"])
    solver.Objective().SetOptimizationDirection(data["maximize"])
    is_lp = path.endswith(".lp")
    Path(path).write_text(
        solver.ExportModelAsLpFormat(False) if is_lp else solver.ExportModelAsMpsFormat(False, False)
    )


if __name__ == "__main__":
    for job in json.load(sys.stdin):
        by_or_tools(*job)
