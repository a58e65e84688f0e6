"""Every solver, method and engine against scenario enumeration. MB_LAZY_MODELS sets how many models."""

import numpy as np
import pytest

from ..conftest import batches
from ..enumeration import solve_by_enumeration, worst_excess
from ..models import attached, random_case

BATCH = 10
RUNS = [
    *(
        (solver, {"method": method})
        for solver in ("gurobi", "highs")
        for method in ("auto", "cuts", "compact")
    ),
    ("gurobi", {"method": "cuts", "separation": "flow", "node_cuts": "always"}),
    ("gurobi", {"method": "cuts", "separation": "networkx", "node_cuts": "root"}),
]


def disagreements(seed, env):
    case = random_case(seed)
    expected = solve_by_enumeration(case, env)
    while expected is None:
        case = random_case(seed := seed + 10**6)
        expected = solve_by_enumeration(case, env)
    for solver, options in RUNS:
        if solver == "highs" and case.extras:
            continue
        robust, _, _ = attached(case, solver, env)
        result = robust.optimize(**options, time_limit=20)
        # Quadratic parts are solved by barrier, which is less precise.
        value = (
            pytest.approx(expected[1], rel=1e-5, abs=1e-3 if case.extras else 1e-4)
            if expected[1] is not None
            else None
        )
        agrees = result.status == expected[0] and result.objective == value
        if agrees and result.solution:
            agrees = worst_excess(case, np.array(list(result.solution.values()))) < 1e-4
        if not agrees:
            yield seed, solver, options, expected, result.status, result.objective
        robust.detach()


@pytest.mark.parametrize("first", batches(400, BATCH, quick=1))
def test_random_models_match_enumeration(first, env):
    assert [found for seed in range(first, first + BATCH) for found in disagreements(seed, env)] == []
