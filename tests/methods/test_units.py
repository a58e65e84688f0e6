"""Units must not matter: random models in units from 1e-8 to 1e12, against enumeration in ordinary ones."""

import random
from dataclasses import replace

import numpy as np
import pytest

from ..conftest import batches
from ..enumeration import solve_by_enumeration, uncertain_items, worst_excess
from ..models import RUNS, attached, in_units, random_case, random_units, with_big_m

BATCH = 4
FOOLS_GUROBI = 101  # a seed of with_a_big_m
pytestmark = pytest.mark.filterwarnings("ignore::mb_lazy.ModelWarning")


def known_case(seed, env):
    case = random_case(seed, units=[1.0])
    # Which coefficients are exact depends on the units, so they get listed; and a list cannot be empty.
    for row in case.rows:
        if row.uncertainty and uncertain_items(row.a, row.uncertainty) == [["rhs"]]:
            row.uncertainty = None
    expected = solve_by_enumeration(case, env)
    return (case, expected) if expected else known_case(seed + 10**6, env)


def faults(case, expected, changed, objective, by_column, run, env):
    """What is wrong with the answer to `changed`, which is `case` in other units."""
    host, solver, method = run
    if case.extras:
        host, solver = "gurobi", None
    robust, x, _ = attached(changed, host, env)
    result, (status, optimum) = robust.optimize(method, solver=solver, time_limit=20), expected
    if result.status != status:
        yield result.status, status, result.reason
    elif optimum is not None:
        value = pytest.approx(optimum, rel=1e-5, abs=1e-3 if case.extras else 1e-4)
        plan = np.array(list(result.solution.values()))
        if result.objective / objective != value:
            yield "objective", result.objective / objective, optimum
        if worst_excess(case, plan[: len(by_column)] * by_column) > 1e-4:
            yield ("plan",)
        check = robust.check(result)
        if not check.is_robust or check.other_violations:
            yield "check", check.max_violation, check.other_violations
        is_shown = host == "gurobi" and not solver
        if is_shown and not robust.model.SolCount:
            yield ("not shown",)
        elif is_shown and (
            not np.allclose(([v.X for v in x] - plan)[: len(by_column)] * by_column, 0, atol=1e-5)
            or robust.model.ObjVal / objective != value
        ):
            yield "shown", robust.model.ObjVal / objective, optimum
    robust.detach()


def in_other_units(seed, env, runs=RUNS):
    case, expected = known_case(seed, env)
    objective, by_row, by_column = random_units(random.Random(-seed), case)
    changed = in_units(case, objective, by_row, by_column)
    for run in runs:
        for fault in faults(case, expected, changed, objective, by_column, run, env):
            yield seed, run, *fault


def with_a_big_m(seed, env, runs=RUNS):
    rng, (case, expected) = random.Random(-seed), known_case(seed, env)
    # A right-hand side that deviates by a share of itself would deviate by a share of the big M.
    rows = [i for i, row in enumerate(case.rows) if not (row.uncertainty and row.uncertainty.rhs)]
    if rows and "max" not in case.extras and "quadratic" not in case.extras:
        big = rng.choice([1, -1]) * 10.0 ** rng.randint(4, 12)
        changed = with_big_m(case, rng.choice(rows), big, is_fixed=rng.random() < 0.5)
        for run in runs:
            for fault in faults(case, expected, changed, 1.0, [1.0] * len(case.cost), run, env):
                yield seed, run, big, *fault


def with_a_switch(seed, env, runs=RUNS):
    """A binary that earns 2 if a row holds, and otherwise switches it off by a big M."""
    rng, (case, kept) = random.Random(-seed), known_case(seed, env)
    row = case.rows[0]
    is_plain = (
        not case.extras and np.isfinite(case.lower + case.upper).all() and np.isinf(row.lower - row.upper)
    )
    if is_plain and not (row.uncertainty and row.uncertainty.rhs):
        big, sense = 10.0 ** rng.randint(4, 12) * (1 if row.lower == -np.inf else -1), 1 - 2 * case.maximize
        changed = with_big_m(case, 0, big, is_fixed=True)
        changed.lower[-1], changed.cost[-1] = 0, -2 * sense
        expected = solve_by_enumeration(without := replace(case, rows=case.rows[1:]), env)
        if kept[1] is not None:
            expected = "optimal", sense * min(sense * kept[1] - 2, sense * expected[1])
        for run in runs:
            for fault in faults(without, expected, changed, 1.0, [1.0] * len(case.cost), run, env):
                # The manual's limit: from 1e10 on, the compact form may give up, and must then blame the big M.
                gives_up = fault[0] == "numeric" and "big M" in (fault[2] or "")
                if not (gives_up and run[2] == "compact" and abs(big) >= 1e10):
                    yield seed, run, big, *fault


@pytest.mark.parametrize("trial", [in_other_units, with_a_big_m, with_a_switch])
@pytest.mark.parametrize("first", batches(200, BATCH, quick=1))
def test_random_models_keep_their_answers(trial, first, env):
    seeds = [seed for seed in range(first, first + BATCH) if (trial, seed) != (with_a_big_m, FOOLS_GUROBI)]
    assert [found for seed in seeds for found in trial(seed, env)] == []


@pytest.mark.xfail(reason="Gurobi itself calls this unbounded model optimal", raises=AssertionError)
def test_a_big_m_of_1e12_in_a_certain_equality(env):
    assert list(with_a_big_m(FOOLS_GUROBI, env)) == []


@pytest.mark.parametrize(
    "seed", [10525, 11872, 14311], ids=["wide semi-continuous", "tiny cost alone", "faint column"]
)
def test_rare_random_models(seed, env):
    assert list(in_other_units(seed, env)) == []
