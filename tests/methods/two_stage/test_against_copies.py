"""Random two-stage models against a copy of the second stage for every corner. MB_LAZY_MODELS sets how many."""

import numpy as np
import pytest

import mb_lazy as mb
from mb_lazy.methods.two_stage import loop
from mb_lazy.methods.two_stage.proving import adversary

from ...conftest import batches
from ...models import build, protect
from .random_models import Listed, random_two_stage, solve_by_copies

BATCH = 8
pytestmark = pytest.mark.filterwarnings("ignore::mb_lazy.ModelWarning")


def traced(model, solver, env):
    function = model.function
    data = {name: list(data.values) for name, data in function.data.items()}
    robust = mb.trace(lambda **given: build(function.case(given), solver, env), **data)
    _, x, rows = robust.built
    for name, data in function.data.items():
        robust.protect_against(
            name,
            mb.Scenarios(data.lines) if isinstance(data, Listed) else mb.Bands(**data.bands),
            scale=data.scale,
            certain="objective" if name in model.certain_in_objective else None,
        )
    for j, seen in function.sees.items():
        robust.adapt(x[j], on={name: [e for n, e in seen if n == name] for name in function.data})
    return protect(robust.adapt([x[j] for j in model.exact], rule="exact"), function.base, x, rows)


def disagreement(seed, env, patch):
    """Solvers and methods take turns. So does a search that may neither list corners nor climb from random ones."""
    model, solver, method = (
        random_two_stage(seed),
        ("gurobi", "highs")[seed // 2 % 2],
        ("auto", "cuts", "compact")[seed % 3],
    )
    if seed // 4 % 2:
        for limit in ("_FEW_CORNERS", "_MOST_IN_PARTS"):
            patch.setattr(adversary, limit, 0)
        patch.setattr(adversary, "_NUMBERS_PER_CORNER", 10**6)
        patch.setattr(loop, "_FIRST_STARTS", 0)
        patch.setattr(loop, "_MORE_STARTS", 0)
    with traced(model, solver, env) as robust:
        if solver == "highs":
            robust.model.setOptionValue("mip_rel_gap", 0.0)
        result = robust.optimize(method, time_limit=30)
    # scipy's MIP solver errs on one in 300 of these, so Gurobi gives a second opinion.
    if agrees(model, result) or agrees(model, result, env):
        return None
    return seed, solver, method, solve_by_copies(model), result.status, result.objective, result.reason


def agrees(model, result, env=None):
    status, objective = solve_by_copies(model, env=env)
    if objective is None:
        return result.status == status and (result.reason is not None) == (status == "infeasible")
    # A shortfall within the solvers' tolerance of 1e-7 is worth about 1 at a price of 1e7.
    close = pytest.approx(objective, rel=1e-5, abs=1e-4 + 1e-7 * np.abs(model.function.base.cost).max())
    if (result.status, result.objective) != (status, close):
        return False
    return solve_by_copies(model, list(result.solution.values()), env) == (status, close)


@pytest.mark.parametrize("first", batches(400, BATCH, quick=1))
def test_random_models_match_their_copies(first, env):
    found = []
    for seed in range(first, first + BATCH):
        with pytest.MonkeyPatch.context() as patch:
            found.append(disagreement(seed, env, patch))
    assert [*filter(None, found)] == []
