"""Cases as solver models, and random ones."""

import random
from dataclasses import replace

import gurobipy as gp
import highspy
import numpy as np

import mb_lazy as mb

from .enumeration import INF, Case, Row, Uncertainty, add_extras, limits, uncertain_items

BANDS = {"deviations": [-0.1, 0.1, 0.25], "lower": [1, 0, 0], "upper": [2, 2, 1]}
# The kind of model, the argument `solver`, and the method.
RUNS = [
    (host, solver, method)
    for method in ("auto", "cuts", "compact")
    for host, solver in [("gurobi", None), ("highs", None), ("gurobi", "highs")]
]


def knapsack(kinds="BBBBB", **changes):
    rows = [
        Row([12, 9, 7, 6, 4], upper=27, uncertainty=Uncertainty(BANDS)),
        Row([3, 8, 5, 9, 6], upper=22, uncertainty=Uncertainty(BANDS)),
    ]
    fields = {"cost": [25, 18, 15, 11, 6], "lower": [0] * 5, "upper": [1] * 5, "rows": rows, "maximize": True}
    return Case(kinds=kinds, **fields | changes)


def build(case, solver, env):
    """The nominal model, its variables and its rows."""
    columns = list(zip(case.lower, case.upper, case.kinds, strict=True))
    if solver == "highs":
        model = highspy.Highs()
        model.silent()
        model.setOptionValue("mip_rel_gap", 0.0)
        x = [
            model.addVariable(
                lb, ub, case.cost[j], highspy.HighsVarType("CISN".index(kind.replace("B", "I"))), f"x{j}"
            )
            for j, (lb, ub, kind) in enumerate(columns)
        ]
        for i, row in enumerate(case.rows):
            used = np.flatnonzero(row.a)
            model.addRow(row.lower, row.upper, len(used), used, np.array(row.a, dtype=float)[used])
            model.passRowName(i, f"r{i}")
        model.changeObjectiveOffset(case.constant)
        if case.maximize:
            model.setMaximize()
        return model, x, model.getConstrs()
    model = gp.Model(env=env)
    x = [model.addVar(lb, ub, vtype=kind, name=f"x{j}") for j, (lb, ub, kind) in enumerate(columns)]
    model.update()  # which UpdateMode=0 needs
    sense = -1 if case.maximize else 1
    model.setObjective(
        gp.LinExpr(case.cost, x) + case.constant + sense * add_extras(model, x, case.extras), sense
    )
    rows = [add_gurobi_row(model, x, row, f"r{i}") for i, row in enumerate(case.rows)]
    model.update()
    return model, x, rows


def random_update_mode(rng, case):
    """gurobipy cannot hold a range under UpdateMode=0."""
    return int(rng.random() < 0.5 or any(0 < row.upper - row.lower < INF for row in case.rows))


def add_gurobi_row(model, x, row, name):
    left = gp.LinExpr(row.a, x)
    if row.lower == -INF:
        return model.addConstr(left <= row.upper, name)
    if row.upper == INF:
        return model.addConstr(left >= row.lower, name)
    if row.lower == row.upper:
        return model.addConstr(left == row.upper, name)
    return model.addRange(left, row.lower, row.upper, name)


def arguments(u, x):
    def by_variable(values):
        return (
            {j if j == "rhs" else x[j]: v for j, v in values.items()} if isinstance(values, dict) else values
        )

    return {
        "bands": mb.Bands(**u.bands),
        "variables": u.variables and [x[j] for j in u.variables],
        "exact": u.exact,
        "scale": by_variable(u.scale),
        "table": by_variable(u.table),
        "groups": u.groups and [[x[j] for j in group] for group in u.groups],
    }


def protect(robust, case, x, rows):
    for row, handle in zip(case.rows, rows, strict=True):
        if row.uncertainty:
            robust.protect(handle, rhs=row.uncertainty.rhs, **arguments(row.uncertainty, x))
    if case.objective:
        robust.protect_objective(**arguments(case.objective, x))
    return robust


def attached(case, solver, env):
    model, x, rows = build(case, solver, env)
    return protect(mb.attach(model), case, x, rows), x, rows


def random_deviation(rng, unit=0.05):
    low = rng.randint(-6, 6)
    return low * unit if rng.random() < 0.6 else (low * unit, (low + rng.randint(0, 5)) * unit)


def random_bands(rng, size):
    bands = {"deviations": [random_deviation(rng) for _ in range(size)]}
    if rng.random() < 0.15:
        bands["deviations"] = [(-d, d) for d in rng.sample([0.05, 0.1, 0.2, 0.3, 0.4, 0.5], size)]
    if rng.random() < 0.25:
        bands["lower_share"] = [
            rng.choice([0, 0.1, 0.15]) if size > 3 else rng.choice([0, 0.3]) for _ in range(size)
        ]
        bands["upper_share"] = [rng.choice([0.3, 0.5, 1.0]) for _ in range(size)]
    else:
        bands["lower"] = [rng.choice([0, 0, 1]) for _ in range(size)]
        bands["upper"] = [least + rng.choice([0, 1, 1, 2, 9]) for least in bands["lower"]]
    return bands


def random_uncertainty(rng, a, unit=1.0, is_row=True):
    while True:
        size, columns = rng.randint(1, 3), range(len(a))
        u = Uncertainty(random_bands(rng, size), rhs=is_row and rng.random() < 0.2)
        listed = rng.sample(columns, rng.randint(1, len(a))) + ["rhs"] * u.rhs
        kind = rng.random()
        if kind < 0.1:
            u.scale = 2.0 * unit
        elif kind < 0.25:
            u.scale = {j: rng.choice([-2, 1, 3, 5]) * unit for j in listed}
        elif kind < 0.45:
            u.table = {j: [random_deviation(rng, 0.25 * unit) for _ in range(size)] for j in listed}
        if rng.random() < 0.2:
            u.variables = rng.sample(columns, rng.randint(1, len(a)))
        if rng.random() < 0.2:
            u.exact = rng.choice(["unit", "integer"])
        if not u.table and rng.random() < 0.2:
            u.groups = [rng.sample(columns, 2)]
        n = len(uncertain_items(a, u))
        if n == 0 or sum(limits(u.bands, n)[0]) <= n:
            return u


def random_row(rng, point, unit=1.0):
    a = [rng.choice([0, 1, -1, 2, 3, 5, 7, -4, 2.5, -1.5]) * unit for _ in point]
    level, kind = float(np.dot(a, point)), rng.random()
    above, below = level + rng.randint(-1, 12) * unit, level - rng.randint(2, 12) * unit
    if kind < 0.07:
        return Row(a, level, level)
    row = Row(a, upper=above) if kind < 0.55 else Row(a, lower=below) if kind < 0.8 else Row(a, below, above)
    row.uncertainty = random_uncertainty(rng, a, unit) if rng.random() < 0.85 else None
    return row


def random_case(seed, units=(1.0,) * 12 + (2.0**-13, 1e3, 1e6)):
    rng = random.Random(seed)
    n, discrete = rng.randint(2, 4), rng.random() < 0.5
    kinds = [rng.choice("CIIBSN" if discrete else "C") for _ in range(n)]
    extras = [rng.choice(["sos", "indicator", "max", "ball", "quadratic"])] if rng.random() < 0.15 else []
    if extras == ["indicator"]:
        kinds[0] = "B"
    if extras == ["max"]:
        kinds[-1] = "C"  # without presolve, Gurobi ignores the gap of a semi-integer resultant
    bounds = {
        "B": [(0, 1)],
        "S": [(1, 6)],
        "N": [(2, 5)],
        "I": [(0, 8), (-5, 5), (-6, 0), (0, INF)],
        "C": [(0, 8), (-5, 5), (-6, 0), (1, 4)] + [(0, INF), (-INF, INF), (-INF, 0)] * (not extras),
    }
    if extras:
        bounds["I"].pop()
    lower, upper = map(list, zip(*(rng.choice(bounds[kind]) for kind in kinds), strict=True))
    point = [min(max(rng.randint(-2, 3), lb), ub) for lb, ub in zip(lower, upper, strict=True)]
    rows = [random_row(rng, point, rng.choice(units)) for _ in range(rng.randint(1, 4))]
    cost = [rng.randint(-6, 9) for _ in range(n)]
    objective = random_uncertainty(rng, cost, is_row=False) if rng.random() < 0.3 else None
    return Case(
        cost, lower, upper, "".join(kinds), rows, rng.random() < 0.5, rng.choice([0, 7.5]), objective, extras
    )


def times(deviation, factor):
    return tuple(np.multiply(deviation, factor)) if np.ndim(deviation) else deviation * factor


def spelled_out(u, a, factors):
    """With the uncertain columns listed, and absolute sizes multiplied by `factors`, which has "rhs" too."""
    items = [j for item in uncertain_items(a, u) for j in item] if u else []
    if not items:
        return None
    scale = u.scale if isinstance(u.scale, dict) else u.scale and dict.fromkeys(items, u.scale)

    return replace(
        u,
        variables=[j for j in items if j != "rhs"],
        exact=None,
        scale=scale and {j: scale[j] * factors[j] for j in items},
        table=u.table and {j: [times(d, factors[j]) for d in u.table[j]] for j in items},
    )


def in_units(case, objective, by_row, by_column):
    """The same problem, with its objective, rows and columns multiplied. Its variables are `x / by_column`."""

    def multiplied(a, u, factor):
        factors = dict(enumerate(factor * np.array(by_column))) | {"rhs": factor}
        return [value * factors[j] for j, value in enumerate(a)], spelled_out(u, a, factors)

    rows = []
    for row, factor in zip(case.rows, by_row, strict=True):
        a, uncertainty = multiplied(row.a, row.uncertainty, factor)
        rows.append(Row(a, row.lower * factor, row.upper * factor, uncertainty))
    cost, uncertainty = multiplied(case.cost, case.objective, objective)
    lower, upper = (np.divide(bounds, by_column).tolist() for bounds in (case.lower, case.upper))
    constant = case.constant * objective
    return replace(
        case, cost=cost, constant=constant, objective=uncertainty, lower=lower, upper=upper, rows=rows
    )


def random_units(rng, case):
    """For the objective, the rows and the columns; no coefficient is multiplied beyond 1e-8 to 1e12."""

    def factor(chance, low=-8, high=12):
        return 10 ** rng.choice([low, high, rng.uniform(low, high)]) if rng.random() < chance else 1.0

    chance = rng.choice([0, 0.3, 1]) * (not case.extras)
    by_column = [factor(chance * (kind in "CS")) for kind in case.kinds]
    room = -8 - min(0, *np.log10(by_column)), 12 - max(0, *np.log10(by_column))
    chance = rng.choice([0, 0.3, 1])
    by_row = [factor(chance, *room) for _ in case.rows]
    return factor(0.6 * ("quadratic" not in case.extras), *room), by_row, by_column


def with_big_m(case, row, big, is_fixed):
    """`big * on` on both sides of that row, where a bound or a row holds the new binary `on` at 1."""
    plain = in_units(case, 1.0, [1.0] * len(case.rows), [1.0] * len(case.cost))
    rows = [replace(r, a=[*r.a, 0.0]) for r in plain.rows]
    rows[row] = Row(
        [*case.rows[row].a, big], rows[row].lower + big, rows[row].upper + big, rows[row].uncertainty
    )
    rows += [Row([0.0] * len(case.cost) + [1.0], lower=1.0)] * (not is_fixed)
    bounds = {"lower": [*case.lower, int(is_fixed)], "upper": [*case.upper, 1]}
    return replace(plain, cost=[*case.cost, 0.0], kinds=case.kinds + "B", rows=rows, **bounds)


def random_edit(rng, case, model, x, rows, kept_rows=(), kept_columns=()):
    """Turn a row around or move a bound, in the description and in the model alike."""
    on_gurobi = isinstance(model, gp.Model)
    i, j = rng.randrange(len(rows)), rng.randrange(len(x))
    row = case.rows[i]
    if rng.random() < 0.5 and i not in kept_rows and np.isinf([row.lower, row.upper]).sum() == 1:
        row.lower, row.upper = (row.upper, INF) if row.lower == -INF else (-INF, row.lower)
        if on_gurobi:
            rows[i].Sense = "<" if row.lower == -INF else ">"
        else:
            model.changeRowBounds(i, row.lower, row.upper)
    elif j not in kept_columns and case.kinds[j] != "B":
        lower = rng.randint(1, 4) if case.kinds[j] in "SN" else rng.randint(-4, 1)
        case.lower[j], case.upper[j] = lower, lower + rng.randint(-1 if case.kinds[j] in "SN" else 1, 7)
        if on_gurobi:
            x[j].LB, x[j].UB = case.lower[j], case.upper[j]
        else:
            model.changeColBounds(j, case.lower[j], case.upper[j])
