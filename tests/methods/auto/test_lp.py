"""Links, and the exact form for rows under rules, forced on every row of the random models."""

from dataclasses import replace

import numpy as np
import pytest

import mb_lazy as mb
from mb_lazy import builders
from mb_lazy.methods.auto import lp as tuned_lp
from mb_lazy.solvers.highs.workspace import HighsWorkspace

from ...conftest import batches
from ...enumeration import solve_by_enumeration
from ...models import attached, random_case

pytestmark = pytest.mark.filterwarnings("ignore::mb_lazy.ModelWarning")
BATCH = 10


def random_lp(seed, is_box):
    case = random_case(seed)
    for u in [case.objective, *(row.uncertainty for row in case.rows)]:
        if u and is_box:
            u.bands = {"deviations": u.bands["deviations"]}
    return replace(case, kinds="C" * len(case.kinds), extras=[])


def assert_matches_enumeration(case, env):
    if (expected := solve_by_enumeration(case, env)) is None:
        return
    for solver in ("gurobi", "highs"):
        robust = attached(case, solver, env)[0]
        result = robust.optimize()
        assert result.status == expected[0]
        if result.status != "optimal":
            continue
        assert result.objective == pytest.approx(expected[1], rel=1e-5, abs=1e-4)
        # The optimum is convex in a right-hand side, so a price lies between the slopes on either side.
        name, price = next(iter(robust.shadow_prices().items()), ("", 0))
        for step in (-1e-3, 1e-3) if name and not (row := case.rows[int(name[1:])]).uncertainty.rhs else ():
            step *= max(map(abs, row.a))
            moved = replace(row, lower=row.lower + step, upper=row.upper + step)
            _, value = solve_by_enumeration(
                replace(case, rows=[moved if r is row else r for r in case.rows]), env
            )
            assert value is None or (-1) ** case.maximize * (value - expected[1] - price * step) > -1e-5


@pytest.mark.parametrize("first", batches(400, BATCH, quick=1))
@pytest.mark.parametrize(("progress", "share"), [(np.inf, np.inf), (0, np.inf), (0, 0)])
def test_links_match_enumeration(first, progress, share, env, monkeypatch):
    """One by one, for whole columns, and with a hand-over."""
    for name, value in {"_ROUNDS": 1, "_FIRST_BATCH": 1, "_PROGRESS": progress, "_SHARE": share}.items():
        monkeypatch.setattr(tuned_lp, name, value)
    for seed in range(first, first + BATCH):
        assert_matches_enumeration(random_lp(seed, is_box=False), env)


@pytest.mark.parametrize("first", batches(200, BATCH, quick=1))
def test_independent_items_match_enumeration(first, env, every_row_is_compact):
    for seed in range(first, first + BATCH):
        assert_matches_enumeration(random_lp(seed, is_box=True), env)


@pytest.mark.parametrize("lower", [0, -1])
def test_long_rows_need_few_rounds_and_few_links(lower, solver, env):
    def solved(solver, method):
        built = builders.from_matrices(
            gain, uses, uses.sum(axis=1) / 4, lower=lower, upper=1, maximize=True, solver=solver, env=env
        )
        bands = mb.Bands([0.8, (0.1, 0.4), -0.1], lower=[0, 0, 5], upper=[6, 12, 20])
        return mb.attach(built.model).protect("*", bands, rhs=True).optimize(method), built.model

    rng = np.random.default_rng(0)
    gain, uses = rng.uniform(1, 10, 100), rng.uniform(1, 10, (5, 100))
    result, model = solved(solver, "auto")
    assert result.objective == pytest.approx(solved("highs", "compact")[0].objective)
    assert result.stats.rounds < 15
    assert solver == "highs" or 105 < model.NumVars < 400


def test_rounds_on_uncertain_costs_keep_the_basis(monkeypatch):
    def counting(workspace, *arguments):
        outcome = solve(workspace, *arguments)
        steps.append(workspace._highs.getInfo().simplex_iteration_count)
        return outcome

    steps, solve = [], HighsWorkspace.solve
    monkeypatch.setattr(HighsWorkspace, "solve", counting)
    gain, risk = np.random.default_rng(0).uniform(2, 12, (2, 300))
    built = builders.from_matrices(gain, np.ones((1, 300)), 30, upper=1, maximize=True, solver="highs")
    mb.attach(built.model).protect_objective(mb.Bands([-1, -0.5], upper=[5, 10]), scale=risk).optimize()
    assert len(steps) > 3
    assert max(steps) < 50  # from scratch, the last round takes over 100
