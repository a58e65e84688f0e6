"""Random model functions against one copy of the model for each scenario. MB_LAZY_MODELS sets how many."""

import itertools

import numpy as np
import pytest

import mb_lazy as mb

from ...conftest import batches
from ...models import build, protect
from .random_functions import random_function, solve_by_copies

BATCH = 20
pytestmark = pytest.mark.filterwarnings("ignore::mb_lazy.ModelWarning")


def traced(function, solver, env):
    def model(**given):
        values = {
            name: [given[name][d.key(e)] for e in range(len(d.values))] for name, d in function.data.items()
        }
        return build(function.case(values | {"as_written": True}), solver, env)

    robust = mb.trace(model, **{name: data.pack(data.values) for name, data in function.data.items()})
    _, x, rows = robust.built
    for name, data in function.data.items():
        robust.protect_against(
            name,
            mb.Bands(**data.bands),
            scale=data.scale and data.pack(data.scale),
            table=data.table and {data.key(e): entry for e, entry in enumerate(data.table)},
            certain=[rows[i] for i in data.certain] or None,
        )
    for j, seen in function.sees.items():
        on = {name: [data.key(e) for n, e in seen or () if n == name] for name, data in function.data.items()}
        robust.adapt(x[j], on=None if seen is None else on)
    return protect(robust, function.base, x, rows)


def worst_violation(function, result):
    """Of the decisions that the rules give, in the model built for each scenario."""
    worst = 0.0
    for corner in itertools.islice(
        itertools.product(*(d.points() for d in function.data.values())), 0, None, 7
    ):
        values = dict(zip(function.data, corner, strict=True))
        case = function.case(values)
        x = np.array(
            list(result.decide(**{n: function.data[n].pack(list(v)) for n, v in values.items()}).values())
        )
        rows = [
            row for row, written in zip(case.rows, function.base.rows, strict=True) if not written.uncertainty
        ]
        excesses = (max(row.a @ x - row.upper, row.lower - row.a @ x) for row in rows)
        worst = max(worst, *excesses, *(x - case.upper), *(case.lower - x))
    return worst


def disagreements(seed, env):
    function = random_function(seed)
    status, objective = solve_by_copies(function)
    objective = None if objective is None else pytest.approx(objective, rel=1e-5, abs=1e-4)
    for solver in ("gurobi", "highs"):
        with traced(function, solver, env) as robust:
            # In another order for each model, since a solve starts from the cuts of the one before.
            for method in np.roll(["auto", "cuts", "compact"], seed).tolist():
                result = robust.optimize(method, time_limit=20)
                agrees = (result.status, result.objective) == (status, objective)
                if agrees and result.solution:
                    check = robust.check(result)
                    agrees = check.is_robust and check.objective == objective
                    agrees = agrees and worst_violation(function, result) < 1e-4
                if not agrees:
                    yield seed, solver, method, status, objective, result.status, result.objective


@pytest.mark.parametrize("first", batches(1000, BATCH, quick=1))
def test_random_functions_match_their_copies(first, env):
    assert [found for seed in range(first, first + BATCH) for found in disagreements(seed, env)] == []
