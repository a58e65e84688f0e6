"""Random two-stage models, and their optimum from a copy of the second stage for every corner. No mb_lazy here."""

import itertools
import random
from dataclasses import dataclass, field
from types import SimpleNamespace

import gurobipy as gp
import numpy as np
import scipy.optimize
import scipy.sparse

from ...enumeration import INF, Case, Row, Uncertainty, limits, scenarios
from ...models import random_bands
from ...statements.named_data.random_functions import Data, Function


@dataclass
class Listed(Data):
    lines: list = field(default_factory=list)

    def points(self):
        return sorted(set(map(tuple, self.lines)))


@dataclass
class TwoStage:
    function: Function  # whose `sees` has the affine variables
    exact: list
    certain_in_objective: list  # names


def random_set(rng, is_finite, most):
    while True:
        n = rng.randint(1, 4)
        values = [rng.choice([2, 3, 5, -4, 2.5, 0]) for _ in range(n)]
        if rng.random() < 0.2:
            lines = [
                [v + rng.choice([0, 0, 1, -1, 0.5, 2]) for v in values] for _ in range(rng.randint(1, 5))
            ]
            return Listed(values, list, int, {}, lines=lines)
        bands = random_bands(rng, rng.randint(1, 2))
        if is_finite:
            bands["deviations"] = [
                rng.choice(d) if isinstance(d, tuple | list) else d for d in bands["deviations"]
            ]
        data = Data(values, list, int, bands)
        data.scale = [rng.choice([1, 3, -2, 5]) for _ in range(n)] if rng.random() < 0.3 else None
        if sum(limits(bands, n)[0]) <= n and len(data.points()) <= most:
            return data


def random_two_stage(seed):
    rng = random.Random(seed)
    is_finite, names = rng.random() < 0.35, ["demand", "price"][: rng.choice([1, 1, 2])]
    data = {name: random_set(rng, is_finite, 40 if len(names) == 1 else 7) for name in names}
    entries = [(name, e) for name in data for e in range(len(data[name].values))]
    early, ruled, late = rng.randint(1, 3), int(rng.random() < 0.2), rng.randint(1, 4)
    kinds = "".join(rng.choice("CIB") for _ in range(early)) if rng.random() < 0.4 else "C" * early
    kinds += "C" * ruled + "".join(rng.choice("CIB" if is_finite and seed % 2 else "C") for _ in range(late))
    ends = [(0, 8), (-5, 5), (1, 6), (-7, 0), (0, 8), (0, INF), (0, INF), (-INF, INF)]
    bounds = [(0, 1) if kind == "B" else rng.choice(ends[: 5 if kind == "I" else None]) for kind in kinds]
    lower, upper = map(list, zip(*bounds, strict=True))
    point = [
        min(max(rng.randint(-2, 3), lb + (k == "C")), ub - (k == "C"))
        for (lb, ub), k in zip(bounds, kinds, strict=True)
    ]
    n, terms, rows = len(kinds), {}, []
    cost = [
        rng.randint(-6, 9) if np.isfinite(ub) or rng.random() < 0.2 else rng.randint(1, 9) for ub in upper
    ]

    def depend(chance, *cells):
        if rng.random() < chance:
            chosen = rng.sample(entries, min(rng.choice([1, 1, 2, 3]), len(entries)))
            terms.update(
                dict.fromkeys(cells, tuple((*entry, rng.choice([1, 1, -1, 0.5, 2])) for entry in chosen))
            )

    def may_be_multiplied(j):
        return j < early or (is_finite and j >= early + ruled)

    for j in range(n):
        if kinds[j] == "C":
            depend(0.12, ("lower", j))
            depend(0.12, ("upper", j))
        depend(0.2 * may_be_multiplied(j), ("cost", j))
    depend(0.1, ("constant", 0))
    height, slacks = rng.randint(1, 4), []
    for i in range(height):
        a = [rng.choice([0, 0, 1, -1, 2, 3, -2, 1.5]) for _ in range(n)]
        level, kind = float(np.dot(a, point)), rng.random()
        if kind < 0.25:
            j = rng.randrange(early + ruled, n)
            level, a[j] = level + (1 - a[j]) * point[j], 1
            rows.append(Row(a, level, level))
            depend(0.8, ("row_lower", i), ("row_upper", i))
        else:
            above, below = level + rng.randint(0, 6), level - rng.randint(1, 6) - 0.037
            rows.append(Row(a, below if kind > 0.6 else -INF, above if kind < 0.85 else INF))
            depend(0.6, ("row_lower", i))
            depend(0.6, ("row_upper", i))
            if rng.random() < 0.15:
                bands = {"deviations": [(-0.2, 0.1)], "upper": [1]}
                rows[-1].uncertainty = Uncertainty(
                    bands, variables=list(range(early)), rhs=rng.random() < 0.3
                )
        for j in range(n):
            depend(0.15 * may_be_multiplied(j), ("a", i, j))
        slacks += [(i, 1), (i, -1)] * (rng.random() < 0.35)
    penalty = rng.choice([10, 30, 1e7])
    for i, sign in slacks:
        for k, row in enumerate(rows):
            row.a.append(sign * (k == i))
    cost, kinds = cost + [penalty] * len(slacks), kinds + "C" * len(slacks)
    lower, upper, maximize = lower + [0] * len(slacks), upper + [INF] * len(slacks), rng.random() < 0.5
    objective = (
        Uncertainty({"deviations": [(-0.2, 0.1)], "upper": [1]}, list(range(early)))
        if rng.random() < 0.1
        else None
    )
    base = Case(
        [-c if maximize else c for c in cost],
        lower,
        upper,
        kinds,
        rows,
        maximize,
        rng.choice([0, 7.5]),
        objective,
    )
    sees = {early: rng.sample(entries, rng.randint(1, len(entries)))} if ruled else {}
    certain = [name for name in names if not ruled and rng.random() < 0.1]
    certain = [name for name in certain if tuple(data[name].values) in data[name].points()]
    return TwoStage(Function(base, data, terms, sees, []), list(range(early + ruled, len(kinds))), certain)


def _corners(model, nominal_names=()):
    data = model.function.data
    points = ([d.values] if name in nominal_names else d.points() for name, d in data.items())
    return [dict(zip(data, corner, strict=True)) for corner in itertools.product(*points)]


def solve_by_copies(model, plan=None, env=None):
    """The status and the optimum; with a `plan`, that of its variables that are decided in advance.

    On scipy's HiGHS, or with an `env` on Gurobi.
    """
    function, base = model.function, model.function.base
    n, sense = len(base.cost), -1 if base.maximize else 1
    slopes = [(j, name, e) for j, seen in function.sees.items() for name, e in seen]
    copies = [(values, not model.certain_in_objective) for values in _corners(model)]
    if model.certain_in_objective:
        copies += [(values, True) for values in _corners(model, model.certain_in_objective)]
    # Columns: the variables, the slopes, the worst cost, and the exact variables again for each copy.
    worst, rows = n + len(slopes), []
    width = worst + 1 + len(copies) * len(model.exact)
    whole = np.zeros(width)
    whole[:n] = [kind != "C" and j not in model.exact for j, kind in enumerate(base.kinds)]
    for k, (values, is_priced) in enumerate(copies):
        case, lift = function.case(values), np.eye(n, width)
        for place, j in enumerate(model.exact, worst + 1 + k * len(model.exact)):
            lift[j, j], lift[j, place], whole[place] = 0, 1, base.kinds[j] != "C"
        for place, (j, name, e) in enumerate(slopes, n):
            lift[j, place] = values[name][e] - function.data[name].values[e]
        bounds = [Row(list(np.eye(n)[j]), case.lower[j], case.upper[j]) for j in range(n)]
        for row, written in zip(case.rows + bounds, base.rows + bounds, strict=True):
            for sign, limit, as_written in ((1, row.upper, written.upper), (-1, row.lower, written.lower)):
                for a, b in (
                    scenarios(written.a, as_written, written.uncertainty) if np.isfinite(limit) else ()
                ):
                    rows.append(
                        (sign * (np.add(row.a, a) - written.a) @ lift, sign * (limit + b - as_written))
                    )
        for cost, _ in scenarios(base.cost, 0, base.objective) if is_priced else ():
            row = sense * (np.add(case.cost, cost) - base.cost) @ lift
            rows.append((row - (np.arange(width) == worst), -sense * case.constant))
    a, b = map(np.array, zip(*rows, strict=True))
    cost = 1.0 * (np.arange(width) == worst)
    lower, upper = np.full(width, -np.inf), np.full(width, np.inf)
    for j in set(range(n)) - {*model.exact, *function.sees} if plan else ():
        lower[j], upper[j] = plan[j] - 1e-7 * (not whole[j]), plan[j] + 1e-7 * (not whole[j])

    def solve(cost, box, integrality, rhs):
        if env is not None:
            return _on_gurobi(env, cost, a, rhs, np.maximum(lower, -box), np.minimum(upper, box), integrality)
        return scipy.optimize.milp(
            cost,
            constraints=scipy.optimize.LinearConstraint(scipy.sparse.csr_array(a), ub=rhs),
            integrality=integrality,
            bounds=scipy.optimize.Bounds(np.maximum(lower, -box), np.minimum(upper, box)),
            options={"mip_rel_gap": 0, "time_limit": 5, "presolve": False},
        )

    if solve(0 * cost, np.inf, whole, b).status == 2:
        return "infeasible", None
    if not plan and solve(cost, 1, 0 * whole, 0 * b).fun < -1e-6:
        return "unbounded", None
    found = solve(cost, np.inf, whole, b)
    return ("optimal", sense * found.fun) if found.status == 0 else ("unknown", None)


def _on_gurobi(env, cost, a, b, lower, upper, integrality):
    with gp.Model(env=env) as model:
        model.Params.DualReductions, model.Params.IntFeasTol, model.Params.FeasibilityTol = 0, 1e-9, 1e-9
        model.addConstr(
            a @ model.addMVar(len(cost), lower, upper, cost, np.where(integrality, "I", "C")) <= b
        )
        model.optimize()
        status = {gp.GRB.OPTIMAL: 0, gp.GRB.INFEASIBLE: 2}.get(model.Status, 4)
        return SimpleNamespace(status=status, fun=None if status else model.ObjVal)
