"""Random models with awkward features, edited between solves and stopped early, against enumeration."""

import random

import gurobipy as gp
import numpy as np
import pytest

import mb_lazy as mb

from ..conftest import batches
from ..enumeration import INF, add_extras, solve_by_enumeration, worst_excess
from ..models import RUNS, attached, random_case, random_edit, random_update_mode

BATCH = 3
pytestmark = pytest.mark.filterwarnings("ignore::mb_lazy.ModelWarning")


def is_right(result, case, expected):
    """A solve that ran out of time may know less, but nothing false."""
    (status, optimum), slack = expected, 1e-3 if case.extras else 1e-4
    if result.solution and worst_excess(case, np.array(list(result.solution.values()))) > 1e-4:
        return False
    if result.status != "time_limit":
        value = None if optimum is None else pytest.approx(optimum, rel=1e-5, abs=slack)
        return (result.status, result.objective) == (status, value)
    sense, least = 1 - 2 * case.maximize, {"infeasible": INF, "unbounded": -INF}.get(status)
    least = sense * optimum if least is None else least
    found, bound = result.objective, result.bound
    return (found is None or sense * found > least - slack) and (
        bound is None or sense * bound < least + slack
    )


def after_edits(seed, env, runs=RUNS):
    for host, solver, method in runs:
        rng, case = random.Random(-seed), random_case(seed, units=[1.0, 1.0, 2.0**-13, 1e-6, 1e3])
        for j, kind in enumerate(case.kinds):
            if kind in "SN" and rng.random() < 0.3:  # which leaves only 0
                case.lower[j], case.upper[j] = case.upper[j], case.lower[j]
        if case.extras:
            host, solver = "gurobi", None
        env.setParam("UpdateMode", random_update_mode(rng, case))
        robust, x, rows = attached(case, host, env)
        env.setParam("UpdateMode", 1)
        for step in range(3):
            if (expected := solve_by_enumeration(case, env)) is None:
                break
            limit = rng.choice([20, 20, 20, 0, 10 ** rng.uniform(-4, -2)])
            result = robust.optimize(method, solver=solver, time_limit=limit)
            if not is_right(result, case, expected) or (result.status == "time_limit" and limit == 20):
                yield (
                    seed,
                    (host, solver, method),
                    step,
                    expected,
                    result.status,
                    result.objective,
                    result.reason,
                )
            can_indicate = isinstance(robust.model, gp.Model) and not solver and case.kinds[0] == "B"
            if rng.random() < 0.5 and can_indicate and np.isfinite(case.lower + case.upper).all():
                case.extras.append(extra := "second indicator" if case.extras else "indicator")
                add_extras(robust.model, x, [extra])
            else:
                random_edit(rng, case, robust.model, x, rows)
        robust.detach()


@pytest.mark.parametrize("first", batches(150, BATCH, quick=1))
def test_random_models_match_enumeration_after_edits(first, env):
    assert [found for seed in range(first, first + BATCH) for found in after_edits(seed, env)] == []


def test_a_range_that_gurobipy_has_lost_is_refused(env):
    env.setParam("UpdateMode", 0)
    model = gp.Model(env=env)
    x = model.addVar(obj=1)
    model.update()
    model.addRange(2 * x, 1, 3, "row")
    with pytest.raises(mb.UnsupportedError, match="UpdateMode=0"):
        mb.attach(model).protect("row", mb.Bands.budget(0.1, 1)).optimize()
