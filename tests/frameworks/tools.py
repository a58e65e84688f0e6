"""One small model, written as a user of each tool would write it, behind a common face.

optimise  cost . x + offset   with   lower <= x <= upper,   least <= matrix @ x <= most
"""

from dataclasses import dataclass, field, replace

import numpy as np
import pytest


@dataclass(frozen=True)
class Spec:
    cost: list
    matrix: list
    most: list
    least: list = None
    lower: list = None
    upper: list = None
    integers: bool = False
    maximize: bool = True
    offset: float = 0.0
    fixed: dict = field(default_factory=dict)

    def filled(self):
        n, m = len(self.cost), len(self.most)
        given = {"least": [-np.inf] * m, "lower": [0.0] * n, "upper": [np.inf] * n}
        return replace(self, **{name: value for name, value in given.items() if getattr(self, name) is None})


def finite(value):
    return float(value) if np.isfinite(value) else None


class Gurobi:
    """The reference. The rows `cap` have the upper sides, and `floor` the lower ones."""

    def __init__(self, spec):
        import gurobipy as gp  # which the other tools must do without

        s, model = spec.filled(), gp.Model(env=gp.Env(params={"OutputFlag": 0, "MIPGap": 0}))
        columns, rows = range(len(s.cost)), range(len(s.most))
        lower, upper = ([s.fixed.get(j, ends[j]) for j in columns] for ends in (s.lower, s.upper))
        x = model.addVars(columns, lb=lower, ub=upper, vtype="I" if s.integers else "C", name="x")
        total = [gp.quicksum(a * x[j] for j, a in enumerate(row)) for row in s.matrix]
        model.addConstrs((total[i] <= s.most[i] for i in rows if s.most[i] < np.inf), "cap")
        model.addConstrs((total[i] >= s.least[i] for i in rows if s.least[i] > -np.inf), "floor")
        model.setObjective(
            gp.quicksum(c * x[j] for j, c in enumerate(s.cost)) + s.offset, -1 if s.maximize else 1
        )
        self.model, self.x = model, x


class Pyomo:
    name, has_constants = "Pyomo", True

    def __init__(self, spec):
        pyo = self.pyo = pytest.importorskip("pyomo.environ")
        s, m = spec.filled(), pyo.ConcreteModel()
        domain = pyo.Integers if s.integers else pyo.Reals
        m.x = pyo.Var(
            range(len(s.cost)), domain=domain, bounds=lambda _, j: (finite(s.lower[j]), finite(s.upper[j]))
        )
        for j, value in s.fixed.items():
            m.x[j].fix(value)

        def cap(m, i):  # a true range, if it has both sides
            return (
                finite(s.least[i]),
                sum(float(a) * m.x[j] for j, a in enumerate(s.matrix[i])),
                finite(s.most[i]),
            )

        m.cap = pyo.Constraint(range(len(s.most)), rule=cap)
        total = sum(float(c) * m.x[j] for j, c in enumerate(s.cost)) + s.offset
        m.goal = pyo.Objective(expr=total, sense=pyo.maximize if s.maximize else pyo.minimize)
        m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
        self.model, self.x, self.cap = m, m.x, m.cap

    def named(self, family, index):
        return f"{family}[{index}]"

    def variable(self, j):
        return self.x[j]

    def row(self, i):
        return self.cap[i]

    def values(self):
        return np.array([v.value for v in self.x.values()], dtype=float)

    def duals(self):
        return np.array([self.model.dual.get(row) for row in self.cap.values()], dtype=float)

    def looks_solved(self):
        return any(v.value is not None and not v.fixed for v in self.x.values())

    def set_upper(self, j, value):
        self.x[j].setub(value)

    def set_most(self, i, value):
        self.cap[i].set_value(self.cap[i].body <= value)

    def add_row(self, name, factors, most):
        self.model.add_component(
            name,
            self.pyo.Constraint(
                expr=self.pyo.sum_product(factors, self.x, index=range(len(factors))) <= most
            ),
        )

    def remove_row(self, name):
        self.model.del_component(name)

    def solve(self):
        self.pyo.SolverFactory("appsi_highs").solve(self.model)


class PuLP:
    name, has_constants = "PuLP", True

    def __init__(self, spec):
        pulp = self.pulp = pytest.importorskip("pulp")
        s = spec.filled()
        problem = pulp.LpProblem("plan", pulp.LpMaximize if s.maximize else pulp.LpMinimize)
        kind = "Integer" if s.integers else "Continuous"
        x = [
            problem.add_variable(f"x_{j}", finite(s.lower[j]), finite(s.upper[j]), kind)
            for j in range(len(s.cost))
        ]
        for j, value in s.fixed.items():
            x[j].lowBound = x[j].upBound = value
        problem += pulp.lpSum(float(c) * v for c, v in zip(s.cost, x, strict=True)) + s.offset
        self.cap = {}
        for i, row in enumerate(s.matrix):
            if s.most[i] < np.inf:
                problem += pulp.lpDot(list(map(float, row)), x) <= s.most[i], f"cap_{i}"
                self.cap[i] = problem.get_constraint_by_name(f"cap_{i}")
            if s.least[i] > -np.inf:
                problem += pulp.lpDot(list(map(float, row)), x) >= s.least[i], f"floor_{i}"
        self.model, self.x = problem, x

    def named(self, family, index):
        return f"{family}_{index}"

    def variable(self, j):
        return self.x[j]

    def row(self, i):
        return self.cap[i]

    def values(self):
        return np.array([v.value() for v in self.x], dtype=float)

    def duals(self):
        return np.array([row.pi for row in self.cap.values()], dtype=float)

    def looks_solved(self):
        return getattr(self.model, "status", None) == 1 or any(v.value() is not None for v in self.x)

    def set_upper(self, j, value):
        self.x[j].upBound = value

    def set_most(self, i, value):
        self.cap[i].changeRHS(value)

    def add_row(self, name, factors, most):
        self.model += self.pulp.lpDot(factors, self.x) <= most, name

    def remove_row(self, name):
        self.model.get_constraint_by_name(name).changeRHS(1e30)  # PuLP 4 cannot remove one

    def solve(self):
        self.model.solve(self.pulp.HiGHS(msg=False))


class Linopy:
    name, has_constants = "linopy", False

    def __init__(self, spec):
        linopy, xr = pytest.importorskip("linopy"), pytest.importorskip("xarray")
        s, model = spec.filled(), linopy.Model()
        coords = {"j": np.arange(len(s.cost)), "i": np.arange(len(s.most))}

        def array(values, *dims):
            return xr.DataArray(np.array(values, dtype=float), {dim: coords[dim] for dim in dims}, dims)

        lower, upper = ([s.fixed.get(j, end) for j, end in enumerate(ends)] for ends in (s.lower, s.upper))
        x = model.add_variables(array(lower, "j"), array(upper, "j"), name="x", integer=s.integers)
        total, most, least = (array(s.matrix, "i", "j") * x).sum("j"), array(s.most, "i"), array(s.least, "i")
        self.cap = model.add_constraints(total <= most, name="cap", mask=most < np.inf)
        if (least > -np.inf).any():
            model.add_constraints(total >= least, name="floor", mask=least > -np.inf)
        model.add_objective((array(s.cost, "j") * x).sum(), sense="max" if s.maximize else "min")
        self.model, self.x, self.array = model, x, array

    def named(self, family, index):
        return f"{family}[{index}]"

    def variable(self, j):
        return self.x.loc[j]

    def row(self, i):
        return self.cap.loc[i]

    def values(self):
        return self.model.solution["x"].values

    def duals(self):
        data = self.model.constraints["cap"].data
        return data["dual"].values if "dual" in data else np.full(self.cap.shape, np.nan)

    def looks_solved(self):
        return (
            self.model.status == "ok"
            or "solution" in self.x.data
            or np.isfinite(self.model.objective.value or np.nan)
        )

    def set_upper(self, j, value):
        self.x.update(upper=self.x.upper.where(self.x.coords["j"] != j, value))

    def set_most(self, i, value):
        self.cap.update(rhs=self.cap.rhs.where(self.cap.coords["i"] != i, value))

    def add_row(self, name, factors, most):
        self.model.add_constraints((self.array(factors, "j") * self.x).sum() <= most, name=name)

    def remove_row(self, name):
        self.model.remove_constraints(name)

    def solve(self):
        self.model.solve("highs", output_flag=False, io_api="direct")


TOOLS = [Pyomo, PuLP, Linopy]
