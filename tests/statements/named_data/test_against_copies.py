"""Random model functions against one copy of the model for each scenario. MB_LAZY_MODELS sets how many."""

import itertools
import random

import gurobipy as gp
import numpy as np
import pytest

import mb_lazy as mb

from ...conftest import batches
from ...enumeration import uncertain_items
from ...models import RUNS, build, protect, random_edit, random_units, random_update_mode
from .random_functions import function_in_units, random_function, solve_by_copies

BATCH = 4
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


def faults(robust, function, run, unit=1.0):
    (status, objective), result = (
        solve_by_copies(function),
        robust.optimize(run[2], solver=run[1], time_limit=20),
    )
    if result.status != status:
        yield run, result.status, status, result.reason
    elif objective is not None:
        check, wanted = robust.check(result), pytest.approx(objective, rel=1e-5, abs=1e-4)
        if [result.objective / unit, check.objective / unit] != [wanted] * 2 or not check.is_robust:
            yield run, objective, result.objective / unit, check.objective / unit, check.is_robust


def in_other_units(seed, env, runs=RUNS):
    rng, function = random.Random(-seed), random_function(seed)
    for row in function.base.rows:  # its list of uncertain variables would be empty
        if row.uncertainty and uncertain_items(row.a, row.uncertainty) == [["rhs"]]:
            row.uncertainty = None
    units = random_units(rng, function.base)
    by_data = {name: 10 ** rng.choice([0, 0, rng.uniform(-8, 12)]) for name in function.data}
    least = min(units[0], *units[1]) * min(units[2])
    for run in runs:
        try:
            with traced(function_in_units(function, *units, by_data), run[0], env) as robust:
                yield from ((seed, *fault) for fault in faults(robust, function, run, units[0]))
        except mb.UnsupportedError as error:
            # The solvers round the smallest numbers to 0 while the model is built, which is not affine.
            if "affine" not in str(error) or (least > 1e-6 and max(units[2]) < 1e10):
                raise


def after_edits(seed, env, runs=RUNS):
    for run in runs:
        rng, function = random.Random(-seed), random_function(seed)
        # What the data reaches may not be edited.
        rows = [cell[1] for cell in function.terms if cell[0] in ("a", "row_lower", "row_upper")]
        columns = [cell[1] for cell in function.terms if cell[0] in ("lower", "upper")]
        env.setParam("UpdateMode", random_update_mode(rng, function.base))
        with traced(function, run[0], env) as robust:
            env.setParam("UpdateMode", 1)
            robust.optimize(run[2], solver=run[1])
            for _ in range(2):
                random_edit(rng, function.base, *robust.built, rows, columns)
            yield from ((seed, *fault) for fault in faults(robust, function, run))


@pytest.mark.parametrize("trial", [in_other_units, after_edits])
@pytest.mark.parametrize("first", batches(200, BATCH, quick=1))
def test_random_functions_keep_their_answers(trial, first, env):
    seeds = range(first, first + BATCH)
    assert [found for seed in seeds for found in trial(seed, env, RUNS[seed % 4 :: 4])] == []


@pytest.mark.slow
def test_a_tiny_value_outside_its_bounds_on_the_ordinary_day_is_not_clipped(env):
    assert list(in_other_units(105, env)) == []


def test_a_slope_that_cancels_a_coefficient_leaves_the_model_unbounded(env):
    assert list(in_other_units(11247, env)) == []


@pytest.mark.parametrize(("size", "price"), [(1639.835165805099, 41.3), (854.603278654102, 3.0)])
def test_nor_does_the_last_bit_of_a_cancelled_coefficient_bound_it(size, price, env, method):
    def model(p):
        m = gp.Model(env=env)
        m.addConstr((size * (p - price) - size) * m.addVar(obj=-1) >= -1)
        return m

    robust = mb.trace(model, price).protect_against("p", mb.Bands([1.0], lower=[1]), scale=1)
    assert robust.optimize(method).status == "unbounded"


@pytest.mark.parametrize("first", batches(1000, BATCH, quick=1))
def test_random_functions_match_their_copies(first, env):
    assert [found for seed in range(first, first + BATCH) for found in disagreements(seed, env)] == []
