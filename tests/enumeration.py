"""Expected values by listing every scenario. Nothing here uses mb_lazy."""

import itertools
import math
import pickle
from dataclasses import dataclass, field
from fractions import Fraction

import gurobipy as gp
import numpy as np
from gurobipy import GRB

INF = math.inf
_ANSWERS = {}  # each solver and method asks about the same cases


@dataclass
class Uncertainty:
    """The arguments of Bands and protect, with variables as column numbers."""

    bands: dict
    variables: list | None = None
    exact: str | None = None
    scale: float | dict | None = None
    table: dict | None = None
    rhs: bool = False
    groups: list | None = None


@dataclass
class Row:
    a: list
    lower: float = -INF
    upper: float = INF
    uncertainty: Uncertainty | None = None


@dataclass
class Case:
    cost: list
    lower: list
    upper: list
    kinds: str
    rows: list
    maximize: bool = False
    constant: float = 0.0
    objective: Uncertainty | None = None
    extras: list = field(default_factory=list)


def limits(bands, n):
    size = len(bands["deviations"])
    lower, upper = bands.get("lower", [0] * size), bands.get("upper", [n] * size)
    if "lower_share" in bands:
        lower = [math.floor(Fraction(str(share)) * n) for share in bands["lower_share"]]
    if "upper_share" in bands:
        upper = [math.ceil(Fraction(str(share)) * n) for share in bands["upper_share"]]
    return lower, upper


def assignments(n, lower, upper):
    """Each coefficient's band, None for band zero."""
    for choice in itertools.product([None, *range(len(lower))], repeat=n):
        if all(lower[k] <= choice.count(k) <= upper[k] for k in range(len(lower))):
            yield choice


def both_ends(deviation):
    return set(deviation) if isinstance(deviation, tuple | list) else {deviation}


def uncertain_items(a, u):
    listed = u.table or (u.scale if isinstance(u.scale, dict) else None)
    columns = [j for j in range(len(a)) if (j in listed if listed else a[j] != 0)]
    columns = [j for j in columns if u.variables is None or j in u.variables]
    columns = [j for j in columns if not (u.exact == "unit" and abs(a[j]) == 1)]
    columns = [j for j in columns if not (u.exact == "integer" and a[j] == round(a[j]))]
    grouped = [[j for j in group if j in columns] for group in u.groups or []]
    alone = [[j] for j in columns if not any(j in group for group in grouped)]
    return [group for group in grouped if group] + alone + [["rhs"]] * u.rhs


def scenarios(a, b, u):
    """Every (coefficients, right-hand side) at a corner of the uncertainty set."""
    items = [] if u is None else uncertain_items(a, u)
    if not items:
        return {(tuple(a), b)}
    nominal, found = dict(enumerate(a)) | {"rhs": b}, set()

    def size(j):
        if u.table:
            return 1
        return nominal[j] if u.scale is None else u.scale[j] if isinstance(u.scale, dict) else u.scale

    for choice in assignments(len(items), *limits(u.bands, len(items))):
        options = [
            {0} if k is None else both_ends(u.table[item[0]][k] if u.table else u.bands["deviations"][k])
            for item, k in zip(items, choice, strict=True)
        ]
        for deviations in itertools.product(*options):
            actual = dict(nominal)
            for item, deviation in zip(items, deviations, strict=True):
                actual.update({j: nominal[j] + deviation * size(j) for j in item})
            found.add((tuple(actual[j] for j in range(len(a))), actual["rhs"]))
    return found


def add_extras(model, x, extras):
    """Returns the quadratic part of the objective, for a minimisation."""
    for extra in extras:
        if extra == "sos":
            model.addSOS(GRB.SOS_TYPE1, x[:2])
        elif extra == "indicator":
            model.addGenConstrIndicator(x[0], True, x[1] <= 1)
        elif extra == "second indicator":
            model.addGenConstrIndicator(x[0], False, x[1] >= 1)
        elif extra == "max":
            model.addGenConstrMax(x[-1], x[:1], 1.0)
        elif extra == "ball":
            model.addQConstr(x[0] * x[0] + x[1] * x[1] <= 30)
    return gp.quicksum(0.5 * v * v for v in x) if "quadratic" in extras else 0


def expanded_rows(case):
    for row in case.rows:
        for sign, bound in ((1, row.upper), (-1, row.lower)):
            if math.isfinite(bound):
                for a, b in scenarios(row.a, bound, row.uncertainty):
                    unit = max(map(abs, a)) or 1
                    yield sign * np.array(a) / unit, sign * b / unit


def solve_by_enumeration(case, env):
    """The status and the optimum; None if the scenarios are too many for a size-limited licence."""
    if (contents := pickle.dumps(case)) not in _ANSWERS:
        _ANSWERS[contents] = _solved(case, env)
    return _ANSWERS[contents]


def _solved(case, env):
    sense = -1 if case.maximize else 1
    rows = list(expanded_rows(case))
    costs = [sense * np.array(a) for a, _ in scenarios(case.cost, 0, case.objective)]
    if len(rows) + len(costs) > 1900 or (case.extras and len(rows) + len(costs) > 500):
        return None
    with gp.Model(env=env) as model:
        model.Params.FeasibilityTol = model.Params.IntFeasTol = 1e-8
        model.Params.Presolve = 0
        x = [
            model.addVar(0, 0) if kind in "SN" and lower > upper else model.addVar(lower, upper, vtype=kind)
            for lower, upper, kind in zip(case.lower, case.upper, case.kinds, strict=True)
        ]
        worst = model.addVar(-INF)
        quadratic = add_extras(model, x, case.extras)
        for a, b in rows:
            model.addLConstr(gp.LinExpr(a.tolist(), x) <= b)
        for a in costs:
            model.addLConstr(gp.LinExpr(a.tolist(), x) <= worst)
        model.optimize()
        if model.Status != GRB.OPTIMAL:
            return "infeasible", None
        model.setObjective(worst + quadratic)
        model.optimize()
        if model.Status in (GRB.UNBOUNDED, GRB.INF_OR_UNBD):
            return "unbounded", None
        assert model.Status == GRB.OPTIMAL
        return "optimal", sense * model.ObjVal + case.constant


def worst_excess(case, x):
    return max((a @ x - b for a, b in expanded_rows(case)), default=0.0)
