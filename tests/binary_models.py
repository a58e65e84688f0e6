"""Random 0-1 models with cliques, small enough to list all their points."""

import itertools
import random

import numpy as np

from .enumeration import Case, Row, Uncertainty, scenarios, uncertain_items
from .models import random_bands, random_uncertainty

SIZE = 5


def _uncertainty(rng, a, clique, is_row):
    u = random_uncertainty(rng, a, is_row=is_row)
    if rng.random() < 0.3 and sum(map(bool, a)) > 3:
        u = Uncertainty(random_bands(rng, 2), groups=[clique[:2]])
    return u


def binary_case(seed):
    """Lower counts, intervals, either sign, groups and tables all occur, and now and then a general integer."""
    rng = random.Random(seed)
    clique, upper = rng.sample(range(SIZE), 3), [1] * (SIZE - 1) + [rng.choice([1, 1, 1, 1, 2])]
    weight, limit = rng.choice([(1, 1), (1, 1), (3, 5), (1, 2)])  # the last is no clique
    rows = [Row([weight * (j in clique) for j in range(SIZE)], upper=limit)]
    for _ in range(rng.choice([0, 1, 1, 2])):
        a = [rng.choice([1, 2, 3, 5, 7, 0, *[-4, -1.5] * (seed % 3 == 0)]) for _ in range(SIZE)]
        row = Row(a, upper=rng.randint(4, 12)) if rng.random() < 0.6 else Row(a, lower=rng.randint(1, 4))
        row.uncertainty = _uncertainty(rng, a, clique, True)
        rows.append(row)
    cost = [rng.randint(1, 12) * rng.choice([1, 1, 1, -1][: 3 + seed % 2]) for _ in range(SIZE)]
    objective = _uncertainty(rng, cost, clique, False) if len(rows) == 1 or rng.random() < 0.3 else None
    rows.append(Row([1] * SIZE, lower=rng.randint(0, 3)))
    return Case(cost, [0] * SIZE, upper, "I" * SIZE, rows, rng.random() < 0.5, 2.5, objective)


def certain_points(case):
    """The integer points that meet the certain rows."""
    points = np.array(list(itertools.product(*(range(most + 1) for most in case.upper))), dtype=float)
    for row in case.rows:
        if row.uncertainty is None or not uncertain_items(row.a, row.uncertainty):
            points = points[(row.lower <= points @ row.a) & (points @ row.a <= row.upper)]
    return points


def worst_excesses(row, sign, points):
    """By point, for the side of the row that has this sign."""
    listed = scenarios(row.a, row.upper if sign > 0 else row.lower, row.uncertainty)
    return np.max([sign * (points @ a - b) for a, b in listed], axis=0)


def ranked_values(case):
    """The worst-case objective of each robust point, best first."""
    points, sense = certain_points(case), -1 if case.maximize else 1
    for row in case.rows:
        if row.uncertainty is not None:
            points = points[worst_excesses(row, 1 if row.upper < np.inf else -1, points) <= 1e-9]
    costs = worst_excesses(Row(case.cost, 0, 0, case.objective), sense, points)
    return (sense * np.sort(costs) + case.constant).tolist()
