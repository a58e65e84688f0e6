"""Random model functions, and their optimum from one copy of the model for each scenario. No mb_lazy here."""

import itertools
import random
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
import scipy.optimize

from ...enumeration import INF, Case, Row, Uncertainty, assignments, both_ends, limits, scenarios
from ...models import in_units, random_bands, random_deviation, times

# How to pack numbers into an argument, and the key of entry k.
CONTAINERS = [
    (list, lambda k: k),
    (tuple, lambda k: k),
    (np.array, lambda k: k),
    (lambda values: {f"k{k}": v for k, v in enumerate(values)}, lambda k: f"k{k}"),
    (lambda values: {("a", 7 - k): v for k, v in enumerate(values)}, lambda k: ("a", 7 - k)),
    (lambda values: pd.Series(values, index=[9 - k for k in range(len(values))]), lambda k: 9 - k),
]


@dataclass
class Data:
    values: list
    pack: object
    key: object
    bands: dict
    scale: list | None = None
    table: list | None = None
    certain: list = field(default_factory=list)  # rows

    def points(self):
        """Every corner of the set."""
        n, found = len(self.values), set()
        unit = [1] * n if self.table else self.scale or self.values
        for choice in assignments(n, *limits(self.bands, n)):
            ends = [
                {0}
                if k is None
                else both_ends((self.table[e] if self.table else self.bands["deviations"])[k])
                for e, k in enumerate(choice)
            ]
            found |= {tuple(np.add(self.values, np.multiply(d, unit))) for d in itertools.product(*ends)}
        return sorted(found)


@dataclass
class Function:
    """Each number of the model is a constant, plus for some a list of (name, entry, factor)."""

    base: Case
    data: dict
    terms: dict  # by (place, row or variable[, variable])
    sees: dict  # by adapting variable, None for everything or the (name, entry) pairs
    fixed: list

    def case(self, values):
        """`values` has a list of numbers for each name."""

        def number(constant, *cell):
            row = cell[1] if cell[0] in ("a", "row_lower", "row_upper") else None
            return constant + sum(
                factor * (values[name][e] - self.data[name].values[e])
                for name, e, factor in self.terms.get(cell, ())
                if values.get("as_written") or row not in self.data[name].certain
            )

        def numbers(constants, *place):
            return [number(constant, *place, j) for j, constant in enumerate(constants)]

        base = self.base
        rows = [
            Row(numbers(row.a, "a", i), number(row.lower, "row_lower", i), number(row.upper, "row_upper", i))
            for i, row in enumerate(base.rows)
        ]
        bounds = numbers(base.lower, "lower"), numbers(base.upper, "upper")
        return Case(
            numbers(base.cost, "cost"),
            *bounds,
            base.kinds,
            rows,
            base.maximize,
            number(base.constant, "constant", 0),
        )


def random_data(rng):
    while True:
        n, size = rng.randint(1, 3), rng.randint(1, 2)
        data = Data(
            [rng.choice([0, 2, 3, 5, -4, 2.5]) for _ in range(n)],
            *rng.choice(CONTAINERS),
            random_bands(rng, size),
        )
        if (kind := rng.random()) < 0.2:
            data.scale = [rng.choice([0, -2, 1, 3]) for _ in range(n)]
        elif kind < 0.35:
            data.table = [[random_deviation(rng, 0.2) for _ in range(size)] for _ in range(n)]
        if sum(limits(data.bands, n)[0]) <= n and len(data.points()) <= 14:
            return data


def random_function(seed):
    rng = random.Random(seed)
    data = {name: random_data(rng) for name in ["demand", "price"][: rng.randint(1, 2)]}
    entries = [(name, e) for name in data for e in range(len(data[name].values))]
    early, late, is_mip = rng.randint(1, 3), rng.randint(0, 3), rng.random() < 0.4
    n, terms = early + late, {}
    kinds = "".join(rng.choice("CIB" if is_mip else "C") for _ in range(early)) + "C" * late
    choices = [(0, 8), (-5, 5), (1, 6), (-7, 0), (0, 8), (0, INF), (-INF, INF)]
    lower, upper = map(
        list, zip(*((0, 1) if kind == "B" else rng.choice(choices) for kind in kinds), strict=True)
    )
    point = [
        min(max(rng.randint(-2, 3), lb + (k == "C")), ub - (k == "C"))
        for lb, ub, k in zip(lower, upper, kinds, strict=True)
    ]

    def depend(chance, *cells):
        if rng.random() < chance:
            chosen = rng.sample(entries, min(rng.choice([1, 1, 2, 3]), len(entries)))
            factors = tuple((*entry, rng.choice([1, 1, -1, 0.5, 2])) for entry in chosen)
            terms.update(dict.fromkeys(cells, factors))

    sees = {j: rng.choice([None, rng.sample(entries, rng.randint(0, len(entries)))]) for j in range(early, n)}
    fixed, rows = [], []
    for j in range(n):
        if j >= early and rng.random() < 0.15:
            lower[j] = upper[j] = point[j]
            fixed.append(j)
            depend(1, ("lower", j), ("upper", j))
        elif kinds[j] == "C":
            depend(0.15, ("lower", j))
            depend(0.15, ("upper", j))
        if j < early:
            depend(0.25, ("cost", j))
    depend(0.1, ("constant", 0))
    balancing = [j for j in sees if j not in fixed and rng.random() < 0.5]
    for i in range(len(balancing) + rng.randint(1, 3)):
        a = [rng.choice([0, 1, -1, 2, 3, -2, 1.5]) for _ in range(n)]
        if i < len(balancing):  # triangular, so that each equality has a variable that can balance it
            a = [0 if j in balancing[i:] else value for j, value in enumerate(a)]
            a[balancing[i]], sees[balancing[i]] = rng.choice([1, -1, 2]), None
        level, kind = float(np.dot(a, point)), rng.random()
        above, below = level + rng.randint(0, 9), level - rng.randint(1, 9)
        if i < len(balancing):
            rows.append(Row(a, level, level))
            depend(0.7, ("row_lower", i), ("row_upper", i))
        else:
            rows.append(Row(a, below if kind > 0.5 else -INF, above if kind < 0.8 else INF))
            depend(0.4, ("row_lower", i))
            depend(0.4, ("row_upper", i))
            if rng.random() < 0.2:
                bands = {"deviations": [random_deviation(rng)], "upper": [1]}
                rows[-1].uncertainty = Uncertainty(
                    bands, variables=list(range(early)), rhs=rng.random() < 0.3
                )
        for j in range(early):
            depend(0.25, ("a", i, j))
        if rng.random() < 0.08:
            data[rng.choice(list(data))].certain.append(i)
    objective = (
        Uncertainty({"deviations": [(-0.2, 0.1)], "upper": [1]}, list(range(early)))
        if rng.random() < 0.15
        else None
    )
    cost = [rng.randint(-6, 9) for _ in range(n)]
    base = Case(cost, lower, upper, kinds, rows, rng.random() < 0.5, rng.choice([0, 7.5]), objective)
    function = Function(base, data, terms, sees, fixed)
    for name, own in data.items():  # in a row without the data, certain= would speak of the rules
        named, own.certain = own.certain, []
        nominal = {other: data[other].values for other in data}
        cases = [function.case(nominal | {name: point}) for point in own.points()]
        own.certain = [i for i in named if any(_moves(case.rows[i], rows[i]) for case in cases)]
    return function


def _moves(row, written):
    return not np.allclose([*row.a, row.lower, row.upper], [*written.a, written.lower, written.upper])


def function_in_units(function, objective, by_row, by_column, by_data):
    """As `in_units` does for a case. The data of each name is multiplied too."""

    def factor(place, k, j=None):
        if place in ("a", "row_lower", "row_upper"):
            return by_row[k] * (1 if j is None else by_column[j])
        return {"cost": objective * by_column[k], "constant": objective}.get(place, 1 / by_column[k])

    def multiplied(data, unit):
        table = data.table and [[times(d, unit) for d in entry] for entry in data.table]
        scale = data.scale and [size * unit for size in data.scale]
        return replace(data, values=[value * unit for value in data.values], scale=scale, table=table)

    return replace(
        function,
        base=in_units(function.base, objective, by_row, by_column),
        data={name: multiplied(data, by_data[name]) for name, data in function.data.items()},
        terms={
            cell: [(name, e, slope * factor(*cell) / by_data[name]) for name, e, slope in terms]
            for cell, terms in function.terms.items()
        },
    )


def copies(function):
    """Rows `a @ z <= b` over z = (variables, a slope for each variable and entry, the worst objective)."""
    base, names = function.base, list(function.data)
    n, nominal = len(base.cost), {name: data.values for name, data in function.data.items()}
    corners = [
        dict(zip(names, p, strict=True))
        for p in itertools.product(*(d.points() for d in function.data.values()))
    ]
    entries = [(name, e) for name in names for e in range(len(nominal[name]))]
    # An equality holds for any data, even where forced bands make the set flat.
    moving = [(name, e) for name, e in entries if any(p[name][e] != nominal[name][e] for p in corners)]
    nudged = [nominal | {name: [v + (k == e) for k, v in enumerate(nominal[name])]} for name, e in moving]
    sees = np.array(
        [
            [
                j in function.fixed
                or (j in function.sees and (function.sees[j] is None or entry in function.sees[j]))
                for entry in entries
            ]
            for j in range(n)
        ]
    )
    sense = -1 if base.maximize else 1
    for values, is_scenario in [*((p, True) for p in corners), *((p, False) for p in (nominal, *nudged))]:
        case, shift = (
            function.case(values),
            np.array([values[name][e] - nominal[name][e] for name, e in entries]),
        )

        def lifted(a, worst=0.0, shift=shift):
            return np.concatenate([a, (np.outer(a, shift) * sees).ravel(), [worst]])

        bounds = [Row(list(np.eye(n)[j]), case.lower[j], case.upper[j]) for j in range(n)]
        for row, written in zip(case.rows + bounds, base.rows + bounds, strict=True):
            for sign, bound, as_written in ((1, row.upper, written.upper), (-1, row.lower, written.lower)):
                is_equality = (
                    row.lower == row.upper
                    and (written.lower == written.upper)
                    and (row not in bounds or bounds.index(row) in function.fixed)
                )
                if np.isfinite(bound) and (is_scenario or is_equality):
                    for a, b in scenarios(written.a, as_written, written.uncertainty):
                        yield sign * lifted(np.add(row.a, a) - written.a), sign * (bound + b - as_written)
        for cost, _ in scenarios(base.cost, 0, base.objective) if is_scenario else ():
            yield lifted(sense * (np.add(case.cost, cost) - base.cost), -1.0), -sense * case.constant


def solve_by_copies(function):
    a, b = map(np.array, zip(*copies(function), strict=True))
    whole = np.zeros(a.shape[1])
    whole[: len(function.base.kinds)] = [kind != "C" for kind in function.base.kinds]

    def solve(cost, bound, integrality, rhs):
        rows, bounds = scipy.optimize.LinearConstraint(a, ub=rhs), scipy.optimize.Bounds(-bound, bound)
        return scipy.optimize.milp(
            cost,
            constraints=rows,
            integrality=integrality,
            bounds=bounds,
            options={"mip_rel_gap": 0, "presolve": False},
        )

    cost = np.eye(a.shape[1])[-1]
    if solve(0 * cost, 1e4, whole, b).status == 2:
        return "infeasible", None
    if solve(cost, 1, 0 * whole, 0 * b).fun < -1e-7:
        return "unbounded", None
    return "optimal", (-1 if function.base.maximize else 1) * solve(cost, 1e6, whole, b).fun
